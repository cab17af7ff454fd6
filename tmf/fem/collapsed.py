"""Recognising the wedges, pyramids and tetrahedra among bricks that repeat nodes, whichever way they lie."""

from functools import cache
from itertools import permutations

import numpy as np

from tmf.arrays import Bools, Floats, Ints
from tmf.fem.mesh import EDGES, FACES, SLOTS, blocks_of, distinct, linked_groups

_SHAPE_BY_NODES = {4: "tetra10", 5: "pyramid13", 6: "wedge15", 8: "hexahedron20"}
_SHAPE_BY_NODES |= {10: "tetra10", 13: "pyramid13", 15: "wedge15", 20: "hexahedron20"}
_BRICK_EDGES = EDGES["hexahedron20"]
_COINCIDENT = 1e-7  # of an element's extent


def brick_slots(nodes: int) -> Ints:
    """Which node of an element with that many, linear or quadratic, fills each of a brick's 8 or 20 slots."""
    return SLOTS[_SHAPE_BY_NODES[nodes]][: 8 if nodes <= 8 else 20]


def merged_nodes(points: Floats, cells: Ints) -> Ints:
    """For each node, the first of those that lie at its place in a brick with an edge of no length."""
    corners = points[cells[:, :8]]
    near = _COINCIDENT * np.ptp(corners, axis=1).max(axis=1)
    short = np.linalg.norm(np.diff(corners[:, _BRICK_EDGES], axis=2), axis=3).min(axis=(1, 2)) < near
    first, second = np.triu_indices(cells.shape[1], 1)
    cells, near = cells[short], near[short]
    pairs = []
    for a, b in zip(first, second, strict=True):
        same = np.linalg.norm(points[cells[:, a]] - points[cells[:, b]], axis=1) < near
        pairs.append(cells[same][:, [a, b]])
    firsts, groups = linked_groups(np.vstack(pairs), len(points))
    return firsts[groups]


def standardised(cells: Ints) -> Ints:
    """Bricks (cells, 8 or 20), with those that are another shape in that shape's pattern of `SLOTS`."""
    cells = cells.copy()
    collapsed = np.flatnonzero(distinct(cells)[:, 0] < 0)
    repeats = cells[collapsed]
    patterns, kinds = np.unique(
        (repeats[:, :, None] == repeats[:, None]).argmax(axis=2), axis=0, return_inverse=True
    )
    for kind, pattern in enumerate(patterns.tolist()):
        if order := _standard_order(tuple(pattern)):
            cells[collapsed[kinds.ravel() == kind]] = repeats[kinds.ravel() == kind][:, order]
    return cells


def misshapen(cells: Ints) -> Bools:
    """The quadratic elements that repeat more nodes than their shape does."""
    found = np.zeros(len(cells), bool)
    for _, numbers, slots in blocks_of(cells):
        found[numbers] = distinct(cells[numbers][:, slots])[:, 0] < 0
    return found


@cache
def _standard_order(pattern: tuple[int, ...]) -> list[int] | None:
    """The slots from which to fill the standard pattern. `pattern` names each node by its first slot."""
    corners = sorted(set(pattern[:8]))
    if len(corners) not in (4, 5, 6):
        return None
    shape, faces = _SHAPE_BY_NODES[len(corners)], _faces(pattern)
    turns = (np.array(order) for order in permutations(corners))
    own = next((own for own in turns if _faces(tuple(own[SLOTS[shape][:8]].tolist())) == faces), None)
    if own is None:
        return None
    if len(pattern) == 20:
        on_edges = [
            (frozenset(pattern[end] for end in ends), pattern[8 + edge])
            for edge, ends in enumerate(_BRICK_EDGES)
        ]
        middles = {ends: middle for ends, middle in on_edges if len(ends) == 2}
        # A collapsed edge has no middle, and meshers fill its slot with any other node of the element.
        kept = {*corners, *middles.values()}
        if any(middles.get(ends, middle) != middle or middle not in kept for ends, middle in on_edges):
            return None
        own = np.append(own, [middles[frozenset(ends)] for ends in own[EDGES[shape]].tolist()])
    return own[SLOTS[shape][: len(pattern)]].tolist()


def _faces(nodes: tuple[int, ...]) -> set[tuple[int, ...]]:
    """A brick's faces that have an area, each as its corners in turn from the lowest."""
    faces = set()
    for side in FACES["hexahedron20"][:, :4].tolist():
        ring = [nodes[slot] for place, slot in enumerate(side) if nodes[slot] != nodes[side[place - 1]]]
        if len(set(ring)) >= 3:
            start = ring.index(min(ring))
            faces.add((*ring[start:], *ring[:start]))
    return faces
