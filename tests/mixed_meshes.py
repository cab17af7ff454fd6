"""Boxes meshed with bricks, wedges, pyramids and tetrahedra together, written as decks."""

from itertools import permutations, product

import numpy as np

from tmf.fem.mesh import EDGES, FACES, Mesh
from tmf.readers.meshes.files import import_mesh

CUBE = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]])
# In ANSYS a wedge is I J K K M N O O, a pyramid I J K L M M M M, and a tetrahedron I J K K M M M M.
COLLAPSES = {
    8: range(8),
    6: [0, 1, 2, 2, 3, 4, 5, 5],
    5: [0, 1, 2, 3, 4, 4, 4, 4],
    4: [0, 1, 2, 2, 3, 3, 3, 3],
}
SHAPES = {8: "hexahedron20", 6: "wedge15", 5: "pyramid13", 4: "tetra10"}
_SIGNED = (
    np.eye(3)[list(axes)] * signs for axes in permutations(range(3)) for signs in product([1, -1], repeat=3)
)
# The 24 ways to number one brick.
TURNS = [
    [CUBE.tolist().index(corner) for corner in ((CUBE - 0.5) @ turn + 0.5).tolist()]
    for turn in _SIGNED
    if np.linalg.det(turn) > 0
]


def box(kinds, x, y, z):
    """Corners and cells between the lines. The columns along z take `kinds` in turn.

    "b" stays bricks, "w" is cut into wedges, and "s" into pyramids round each brick's centre. A pyramid that
    meets no other column is halved into tetrahedra.
    """
    points = [*product(x, y, z)]
    numbers = np.arange(len(points)).reshape(len(x), len(y), len(z))
    cells = []
    for i, j, k in np.ndindex(len(x) - 1, len(y) - 1, len(z) - 1):
        brick, kind = numbers[tuple((CUBE + np.array([i, j, k])).T)], kinds[(i + j) % len(kinds)]
        if kind != "s":
            cells += [brick] if kind == "b" else [brick[[0, 1, 2, 4, 5, 6]], brick[[0, 2, 3, 4, 6, 7]]]
            continue
        points.append(np.mean([points[node] for node in brick], axis=0))
        outer = [True, True, j == 0, i == len(x) - 2, j == len(y) - 2, i == 0]
        for side, halved in zip(FACES["hexahedron20"][:, 3::-1], outer, strict=True):
            base = np.roll(brick[side], -brick[side].argmin())
            cells += [
                np.append(part, len(points) - 1)
                for part in ([base[:3], base[[0, 2, 3]]] if halved else [base])
            ]
    return np.array(points, float), cells


def deck(points, cells, collapsed=False, quadratic=False, bend=lambda points: points):
    """The cells by their own types, or as bricks that are numbered every way round."""
    points, middles, lines, random = list(points), {}, [], np.random.default_rng(1)

    def middle(a, b):
        if a != b and frozenset((a, b)) not in middles:
            middles[frozenset((a, b))] = len(points)
            points.append((points[a] + points[b]) / 2)
        return middles.get(frozenset((a, b)), a)

    for label, cell in enumerate(cells, 1):
        nodes = cell[COLLAPSES[len(cell)]][TURNS[random.integers(24)]] if collapsed else cell
        if quadratic:
            nodes = [*nodes, *(middle(a, b) for a, b in nodes[EDGES[SHAPES[len(nodes)]]])]
        entries = [str(number) for number in (label, *np.add(nodes, 1))]
        lines += [
            f"*ELEMENT, TYPE=C3D{len(nodes)}, ELSET=body",
            ",".join(entries[:16]),
            ",".join(entries[16:]),
        ]
    nodes = [
        f"{label}, {x!r}, {y!r}, {z!r}" for label, (x, y, z) in enumerate(bend(np.array(points)).tolist(), 1)
    ]
    return "\n".join(["*NODE", *nodes, *lines, ""])


def read_mesh(path, metres_per_unit) -> Mesh:
    return import_mesh(path, metres_per_unit).mesh


def read_deck(folder, text, name="mesh.inp") -> Mesh:
    (folder / name).write_text(text)
    return read_mesh(folder / name, 1.0)
