"""Fields as PyVista grids, mirrored into the whole body."""

import numpy as np
import pyvista as pv

from tmf.arrays import Floats, Ints
from tmf.fem.fields import Fields
from tmf.fem.mesh import Mesh, blocks_of
from tmf.results.field_styles import checked_time

# A reflected cell is inside out until its nodes are taken in this order.
_TURNED = {
    "hexahedron20": [0, 3, 2, 1, 4, 7, 6, 5, 11, 10, 9, 8, 15, 14, 13, 12, 16, 19, 18, 17],
    "wedge15": [0, 2, 1, 3, 5, 4, 8, 7, 6, 11, 10, 9, 12, 14, 13],
    "pyramid13": [0, 3, 2, 1, 4, 8, 7, 6, 5, 9, 12, 11, 10],
    "tetra10": [0, 2, 1, 3, 6, 5, 4, 7, 9, 8],
}
_CELL_TYPES = {
    "hexahedron20": pv.CellType.QUADRATIC_HEXAHEDRON,
    "wedge15": pv.CellType.QUADRATIC_WEDGE,
    "pyramid13": pv.CellType.QUADRATIC_PYRAMID,
    "tetra10": pv.CellType.QUADRATIC_TETRA,
}


class Mirrored:
    """The mesh reflected in the planes `mirrors`, each an (axis, coordinate) pair, and joined along them.

    `source` gives the solved node behind each node, and `signs` (nodes, 3) the directions that are reversed.
    `cells` are in the form in which a `Mesh` stores them, and `grid` has each in its own shape.
    """

    def __init__(self, fields: Fields, mirrors: list[tuple[int, float]]) -> None:
        points, stored = fields.points, fields.cells
        turned = _TURNED[Mesh(points, stored).cell_type]
        blocks = {shape: fields.cells[numbers][:, slots] for shape, numbers, slots in blocks_of(fields.cells)}
        self.source: Ints = np.arange(len(points))
        self.signs: Floats = np.ones_like(points)
        for axis, plane in mirrors:
            off = np.flatnonzero(np.abs(points[:, axis] - plane) > 1e-6 * np.ptp(points, axis=0).max())
            twin = np.arange(len(points))
            twin[off] = len(points) + np.arange(len(off))
            flip = np.where(np.arange(3) == axis, -1, 1)
            blocks = {
                shape: np.vstack([cells, twin[cells][:, _TURNED[shape]]]) for shape, cells in blocks.items()
            }
            stored = np.vstack([stored, twin[stored][:, turned]])
            points = np.vstack([points, points[off] * flip + plane * (1 - flip)])
            self.source = np.concatenate([self.source, self.source[off]])
            self.signs = np.vstack([self.signs, self.signs[off] * flip])
        self.fields, self.points, self.cells = fields, points, stored
        self.grid = pv.UnstructuredGrid(
            {_CELL_TYPES[shape]: cells for shape, cells in blocks.items()}, points
        )

    def values(self, name: str, time: float) -> Floats:
        """A field at every node, linear in time between the solved instants."""
        fields = self.fields
        if name in fields.steady:
            return fields.steady[name][self.source]
        place = float(np.interp(time, fields.times, np.arange(len(fields.times))))
        before = min(int(place), len(fields.times) - 2)
        first, second = fields.series[name][before : before + 2]
        values = (first + (place - before) * (second - first))[self.source]
        if name.startswith("stress_"):
            return values * self.signs[:, "xyz".index(name[7])] * self.signs[:, "xyz".index(name[8])]
        return values * self.signs if values.ndim == 2 else values


def grid_at(fields: Fields, time: float | None, mirrored: bool) -> pv.UnstructuredGrid:
    whole, time = Mirrored(fields, fields.marks["mirrors"] if mirrored else []), checked_time(fields, time)
    for name in (*fields.series, *fields.steady):
        whole.grid.point_data[name] = whole.values(name, time)
    return whole.grid
