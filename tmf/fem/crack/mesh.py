"""A wall with a semi-elliptical surface crack, in 20-node bricks.

The crack's plane, z = 0, is a mirror of the wall, so one side of it is meshed. The lines of `plane.py` are
drawn out across the wall in layers. The front lies in a tube whose section is a spider's web, and the bricks
that touch it are collapsed to wedges with their mid-side nodes at the quarter points, so that they hold the
1/√r strain of a crack's tip.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from tmf.arrays import Floats, Ints
from tmf.fem.crack.plane import Layout, graded, with_middles
from tmf.fem.crack.wall import Wall
from tmf.fem.elements import reference_nodes
from tmf.fem.mesh import Mesh, linked_groups

_REACH = 12.0  # crack sizes, beyond which the wall does not feel a load on the crack's faces
_WIDEST_TURN = 0.6  # radians of the wall's curve in one element
_BRICK = np.rint(2 * reference_nodes("hexahedron20")).astype(int)


@dataclass(frozen=True)
class Extent:
    """How far (m) the mesh runs from the crack's middle, and its longest element at a distance from there."""

    along: float
    across: float
    height: float
    largest_along: Callable[[float], float]
    largest_across: Callable[[float], float]


@dataclass(frozen=True, eq=False)
class CrackedMesh:
    """`flat` (nodes, 3) gives each node's place in the wall, from the middle of the crack's mouth.

    The sets are `face`, `mirror` (the rest of the plane z = 0, front included) and `surface`.
    `tube` (along the front, round it, rings, 20) holds the nodes of the elements about the front, and `front`
    its own nodes, at the parametric `angles`. For the tube's nodes, `station` numbers the front's node in
    the same section, and `ring` counts the rings of elements from the front.
    """

    mesh: Mesh
    flat: Floats
    tube: Ints
    front: Ints
    angles: Floats
    station: Ints
    ring: Floats


def extent_about(wall: Wall, depth: float, half_length: float, refinement: float = 1.0) -> Extent:
    """As much of the wall as feels the crack. A pipe is meshed all the way round if that is within reach."""
    reach = _REACH * max(depth, half_length)
    along, across = min(reach, wall.room(0)), min(reach, wall.room(2))
    longest = [
        _WIDEST_TURN / refinement / abs(curvature) if curvature else math.inf
        for curvature in (wall.curvature_along, wall.curvature_across)
    ]
    height = min(reach, wall.thickness)
    return Extent(along, across, height, lambda _: longest[0], lambda _: longest[1])


def cracked_mesh(
    wall: Wall, depth: float, half_length: float, refinement: float = 1.0, extent: Extent | None = None
) -> CrackedMesh:
    """The mesh, with `refinement` times the standard number of elements in each direction."""
    extent = extent or extent_about(wall, depth, half_length, refinement)
    layout = Layout(depth, half_length, extent.height, refinement)
    fan, rings = max(1, round(1.3 * refinement)), max(3, round(3 * refinement))
    lattices = [_web(layout, fan, rings), *_layers(layout, fan, extent)]
    starts = np.cumsum([0, *(lattice[..., 0].size for lattice in lattices)])
    bricks = [start + _bricks(lattice) for start, lattice in zip(starts, lattices, strict=False)]

    used, among_used = np.unique(
        np.concatenate([each.reshape(-1, 20) for each in bricks]), return_inverse=True
    )
    flat = np.concatenate([lattice.reshape(-1, 3) for lattice in lattices])[used]
    points, tolerance = wall.bent(flat), 1e-7 * depth
    coincident = scipy.spatial.KDTree(points).query_pairs(tolerance, output_type="ndarray")
    kept, numbers = linked_groups(coincident, len(points))
    flat, points, cells = flat[kept], points[kept], numbers[among_used.reshape(-1, 20)]

    tube = cells[: bricks[0][..., 0].size].reshape(bricks[0].shape)
    station, ring = np.zeros(len(points), int), np.full(len(points), np.inf)
    station[tube], _, twice_ring = np.unravel_index(bricks[0], lattices[0].shape[:3])
    ring[tube] = twice_ring / 2
    front = np.flatnonzero(ring == 0)
    radius = np.hypot(flat[:, 0] / half_length, flat[:, 1] / depth)
    sets = {
        "face": (flat[:, 2] == 0) & (radius < 1 + 1e-9),
        "mirror": (np.abs(points[:, 2]) < tolerance) & ((radius > 1 - 1e-9) | (flat[:, 2] > 0)),
        "surface": flat[:, 1] < tolerance,
    }
    mesh = Mesh(points, cells, {name: np.flatnonzero(on) for name, on in sets.items()})
    return CrackedMesh(mesh, flat, tube, front[np.argsort(station[front])], layout.angles, station, ring)


def _web(layout: Layout, fan: int, rings: int) -> Floats:
    """The tube's lattice (along, round, outwards, 3). Its rim is half a square, of 4 `fan` elements."""
    side, top = np.linspace(0, 1, 2 * fan + 1), np.linspace(1, -1, 4 * fan + 1)
    ahead = np.concatenate([np.ones(2 * fan), top, -np.ones(2 * fan)])
    above = np.concatenate([side[:-1], np.ones(4 * fan + 1), side[-2::-1]])
    radii = with_middles(np.linspace(0, 1, rings + 1) ** 1.7)
    radii[1] = radii[2] / 4
    places = layout.offset(layout.tube * np.outer(ahead, radii))
    return np.concatenate(
        [places, (np.outer(above, radii) * layout.tube_height(places[..., 1]))[..., None]], -1
    )


def _layers(layout: Layout, fan: int, extent: Extent) -> list[Floats]:
    """The lattices of the other elements: beside the tube up to its height, and then over the whole plane."""
    around = [*layout.inside(), *layout.outside(extent.along, extent.largest_along)]
    over_tube = layout.offset(layout.tube * np.linspace(-1, 1, 4 * fan + 1))
    typical = float(np.sqrt(layout.tube_height(np.array([0, layout.depth])).prod()))
    lines = graded(0, extent.across, (layout.growth - 1) * typical, layout.growth, extent.largest_across)
    beyond = with_middles(lines)

    def drawn_out(patch: Floats, beside_tube: Floats) -> Floats:
        height = layout.tube_height(patch[..., 1:])
        across = np.concatenate([height * beside_tube, height * (1 - beyond / beyond[-1]) + beyond], axis=-1)
        places = np.broadcast_to(patch[:, :, None], (*across.shape, 2))
        return np.concatenate([places, across[..., None]], axis=-1)

    shares = np.linspace(0, 1, 2 * fan + 1)[:-1]
    return [*(drawn_out(patch, shares) for patch in around), drawn_out(over_tube, shares[:0])]


def _bricks(lattice: Floats) -> Ints:
    """The elements (i, j, k, 20) of a lattice, as indices into it, turned so that none is inside out."""
    shape = lattice.shape[:3]
    edges = [lattice[2, 1, 1] - lattice[0, 1, 1], lattice[1, 2, 1] - lattice[1, 0, 1]]
    handed = np.cross(*edges) @ (lattice[1, 1, 2] - lattice[1, 1, 0])
    brick = _BRICK if handed > 0 else _BRICK * [-1, 1, 1] + [2, 0, 0]
    corners = 2 * np.moveaxis(np.indices([size // 2 for size in shape]), 0, -1)
    return np.ravel_multi_index(tuple(np.moveaxis(corners[..., None, :] + brick, -1, 0)), shape)
