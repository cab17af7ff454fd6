"""A mesh of quadratic elements, with named sets.

The elements (`cells`, as in meshio) are all tetrahedra, or all stored as bricks. Among bricks, a wedge,
pyramid or tetrahedron fills the 20 slots by repeating its nodes as `SLOTS` says, so that sums by node need no
special case.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from tmf.arrays import Floats, Ints

# Corners anticlockwise as seen from outside, then the mid-side nodes in the same turn.
FACES = {
    "hexahedron20": np.array(
        [
            [0, 3, 2, 1, 11, 10, 9, 8],
            [4, 5, 6, 7, 12, 13, 14, 15],
            [0, 1, 5, 4, 8, 17, 12, 16],
            [1, 2, 6, 5, 9, 18, 13, 17],
            [2, 3, 7, 6, 10, 19, 14, 18],
            [3, 0, 4, 7, 11, 16, 15, 19],
        ]
    ),
    "tetra10": np.array([[0, 2, 1, 6, 5, 4], [0, 1, 3, 4, 8, 7], [1, 2, 3, 5, 9, 8], [2, 0, 3, 6, 7, 9]]),
}

# The two corners of each mid-side node, in the order in which those nodes follow the corners.
EDGES = {
    "hexahedron20": np.array(
        [[0, 1], [1, 2], [2, 3], [3, 0], [4, 5], [5, 6], [6, 7], [7, 4], [0, 4], [1, 5], [2, 6], [3, 7]]
    ),
    "tetra10": np.array([[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]]),
    "wedge15": np.array([[0, 1], [1, 2], [2, 0], [3, 4], [4, 5], [5, 3], [0, 3], [1, 4], [2, 5]]),
    "pyramid13": np.array([[0, 1], [1, 2], [2, 3], [3, 0], [0, 4], [1, 4], [2, 4], [3, 4]]),
}

# Which of a shape's own nodes fills each of a brick's slots. These are ANSYS's patterns.
SLOTS = {
    "hexahedron20": np.arange(20),
    "wedge15": np.array([0, 1, 2, 2, 3, 4, 5, 5, 6, 7, 2, 8, 9, 10, 5, 11, 12, 13, 14, 14]),
    "pyramid13": np.array([0, 1, 2, 3, 4, 4, 4, 4, 5, 6, 7, 8, 4, 4, 4, 4, 9, 10, 11, 12]),
    "tetra10": np.array([0, 1, 2, 2, 3, 3, 3, 3, 4, 5, 2, 6, 3, 3, 3, 3, 7, 8, 9, 9]),
}


class Block(NamedTuple):
    """The elements of one `shape`: their `numbers` in the mesh, and the `slots` that hold their own nodes."""

    shape: str
    numbers: Ints
    slots: Ints


def own_slots(shape: str) -> Ints:
    """The first of a brick's slots that each of the shape's nodes fills."""
    return np.unique(SLOTS[shape], return_index=True)[1]


def blocks_of(cells: Ints) -> list[Block]:
    """The shapes among `cells` (cells, 20 or 10). One that repeats nodes in no way of `SLOTS` is a brick."""
    if cells.shape[1] == 10:
        return [Block("tetra10", np.arange(len(cells)), np.arange(10))]
    kinds = np.zeros(len(cells), int)
    for kind, shape in enumerate(SLOTS):  # a tetrahedron fits every pattern, so it comes last
        kinds[(cells[:, own_slots(shape)[SLOTS[shape]]] == cells).all(axis=1)] = kind
    blocks = [
        Block(shape, np.flatnonzero(kinds == kind), own_slots(shape)) for kind, shape in enumerate(SLOTS)
    ]
    return [block for block in blocks if len(block.numbers)] or blocks[:1]


def distinct(rows: Ints) -> Ints:
    """Each row of node numbers in rising order, with -1 in place of each repeat."""
    rows = np.sort(rows, axis=1)
    return np.sort(np.where(np.diff(rows, axis=1, prepend=-1) == 0, -1, rows), axis=1)


def linked_groups(links: Ints, count: int) -> tuple[Ints, Ints]:
    """Of `count` nodes and their `links` (n, 2): the first node of each group, and every node's group."""
    graph = sparse.coo_array((np.ones(len(links)), tuple(links.T)), shape=(count, count))
    groups = connected_components(graph, directed=False)[1]
    return np.unique(groups, return_index=True)[1], groups


@dataclass(frozen=True, eq=False)
class Mesh:
    """`points` (nodes, 3) in metres, all of them used; `cells` (cells, 20 or 10) in VTK's node order.

    `node_sets` holds every named set as its nodes. Sets of volume elements are in `cell_sets` as well.
    """

    points: Floats
    cells: Ints
    node_sets: Mapping[str, Ints] = field(default_factory=dict)
    cell_sets: Mapping[str, Ints] = field(default_factory=dict)

    @property
    def cell_type(self) -> str:
        """The name in meshio of the form in which the elements are stored."""
        return "hexahedron20" if self.cells.shape[1] == 20 else "tetra10"

    @cached_property
    def blocks(self) -> list[Block]:
        return blocks_of(self.cells)

    @cached_property
    def boundary_sides(self) -> Ints:
        """The faces that belong to one element only, as rows (cell, side of that cell).

        A side that is collapsed to a line or a point is no face.
        """
        local = FACES[self.cell_type]
        corners = local.shape[1] // 2
        rows = distinct(self.cells[:, local[:, :corners]].reshape(-1, corners))
        order = np.lexsort(rows.T)
        differs = np.count_nonzero(np.diff(rows[order], axis=0, prepend=-2, append=-2), axis=1) > 0
        single = np.sort(order[differs[:-1] & differs[1:]])
        return np.column_stack(np.divmod(single[rows[single, -3] >= 0], len(local)))

    @cached_property
    def boundary(self) -> Ints:
        """The nodes (faces, 8 or 6) of the boundary's faces, with outward normals."""
        return self.faces(self.boundary_sides)

    def faces(self, sides: Ints) -> Ints:
        """The nodes of each (cell, side) row."""
        return self.cells[sides[:, :1], FACES[self.cell_type][sides[:, 1]]]

    def sides_on(self, nodes: Ints) -> Ints:
        """The boundary's (cell, side) rows whose nodes are all among `nodes`."""
        return self.boundary_sides[np.isin(self.boundary, nodes).all(axis=1)]

    def faces_on(self, nodes: Ints) -> Ints:
        """The boundary faces whose nodes are all among `nodes`."""
        return self.faces(self.sides_on(nodes))

    def cells_on(self, nodes: Ints) -> Ints:
        """The numbers of the elements whose nodes are all among `nodes`."""
        return np.flatnonzero(np.isin(self.cells, nodes).all(axis=1))
