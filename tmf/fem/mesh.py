"""A mesh of quadratic bricks or tetrahedra, with named sets."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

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
}


@dataclass(frozen=True, eq=False)
class Mesh:
    """`points` (nodes, 3) in metres, all of them used; `cells` (cells, 20 or 10) in VTK's node order.

    `node_sets` holds every named set as its nodes. Sets of volume cells are in `cell_sets` as well.
    """

    points: Floats
    cells: Ints
    node_sets: Mapping[str, Ints] = field(default_factory=dict)
    cell_sets: Mapping[str, Ints] = field(default_factory=dict)

    @property
    def cell_type(self) -> str:
        """The cells' name in meshio."""
        return "hexahedron20" if self.cells.shape[1] == 20 else "tetra10"

    @cached_property
    def boundary_sides(self) -> Ints:
        """The faces that belong to one cell only, as rows (cell, side of that cell)."""
        local = FACES[self.cell_type]
        corners = np.sort(self.cells[:, local[:, : local.shape[1] // 2]], axis=2)
        rows = corners.reshape(-1, corners.shape[2])
        _, first, count = np.unique(rows, axis=0, return_index=True, return_counts=True)
        return np.column_stack(np.divmod(np.sort(first[count == 1]), len(local)))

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
        """The numbers of the cells whose nodes are all among `nodes`."""
        return np.flatnonzero(np.isin(self.cells, nodes).all(axis=1))
