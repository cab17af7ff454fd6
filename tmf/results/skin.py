"""The outer faces of quadratic elements, cut into small flat patches that follow their shape functions.

Colours and normals come from those functions too, so a coarse element is shaded as smoothly as it is solved.
"""

import numpy as np
import pyvista as pv

from tmf.arrays import Bools, Floats, Ints
from tmf.fem.mesh import Mesh

_SHARP = np.cos(np.radians(35))  # faces whose normals differ by more meet at an edge of the body
_PATCHES = 16_000  # to aim for
_NODES = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [0, -1], [1, 0], [0, 1], [-1, 0]], float)


class Skin:
    """`faces` (faces, 8) are node numbers, in which a triangle repeats its third corner for its third side.

    `edges` (edges, 3) run from a corner through a mid-side node to a corner, between the faces `beside`.
    """

    def __init__(self, points: Floats, cells: Ints) -> None:
        self.points, self.faces = points, _as_quadrilaterals(Mesh(points, cells).boundary)
        self._is_triangle = self.faces[:, 2] == self.faces[:, 3]
        self._cuts = 2 * int(np.clip(np.sqrt(_PATCHES / len(self.faces)) / 2, 1, 4).round())
        ticks = np.linspace(-1, 1, self._cuts + 1)
        self._places = np.stack(np.meshgrid(ticks, ticks), axis=-1).reshape(-1, 2)

        sides = self.faces[:, [[0, 4, 1], [1, 5, 2], [2, 6, 3], [3, 7, 0]]].reshape(-1, 3)
        real = np.flatnonzero(sides[:, 0] != sides[:, 2])
        real = real[np.argsort(sides[real, 1], kind="stable")]
        pairs = np.column_stack([real[:-1], real[1:]])[np.diff(sides[real, 1]) == 0]
        self.edges, self.beside = sides[pairs[:, 0]], pairs // 4
        normals = self.normals(_NODES[4:]).reshape(-1, 3)[pairs]
        self.is_sharp: Bools = np.sum(normals[:, 0] * normals[:, 1], axis=1) < _SHARP

    def surface(self) -> pv.PolyData:
        """The patches, with their normals."""
        row = self._cuts + 1
        surface = sheet(self.spread(self.points).reshape(-1, row, row, 3))
        surface.point_data.active_normals = np.asarray(self.normals(self._places), float).reshape(-1, 3)
        return surface

    def spread(self, values: Floats, places: Floats | None = None) -> Floats:
        """Nodal values (nodes, ...) at the same `places` in each face: by default, the patches' corners."""
        u, v = (self._places if places is None else places).T[:, :, None]
        a, b = _NODES.T
        corners = (1 + a * u) * (1 + b * v) * (a * u + b * v - 1) / 4
        middles = np.where(a == 0, (1 - u**2) * (1 + b * v), (1 + a * u) * (1 - v**2)) / 2
        square = np.where(a * b != 0, corners, middles)
        # With this term, a collapsed square has the shape functions of a triangle.
        triangle = square + (1 - u**2) * (1 - v**2) * np.array([1, 1, 0, 0, -2, 0, 0, 0]) / 8
        weights = np.where(self._is_triangle[:, None, None], triangle, square)
        spread = weights @ values[self.faces].reshape(len(self.faces), 8, -1)
        return spread.reshape(*weights.shape[:2], *values.shape[1:])

    def bounded(self, values: Floats) -> Floats:
        """A scalar at the patches' corners, within each face's nodal values so that no peak is made up."""
        nodal = values[self.faces]
        return np.clip(self.spread(values), nodal.min(axis=1)[:, None], nodal.max(axis=1)[:, None]).ravel()

    def normals(self, places: Floats) -> Floats:
        """Outward normals (faces, places, 3), taken a little inside since a triangle's tip has none."""
        places = 0.99 * places
        here = self.spread(self.points, places)
        along_u, along_v = (self.spread(self.points, places + nudge) - here for nudge in 1e-3 * np.eye(2))
        normals = np.cross(along_u, along_v)
        return normals / np.maximum(np.linalg.norm(normals, axis=-1, keepdims=True), 1e-300)

    def normal_at(self, node: int) -> Floats:
        """The mean of the outward normals of the faces that meet at a node."""
        total = self.normals(_NODES)[self.faces == node].sum(axis=0)
        return total / max(float(np.linalg.norm(total)), 1e-300)

    def borders(self, values: Floats) -> Ints:
        """The edges at which a set of nodes stops on a smooth surface. One that ends with it has none."""
        first, second = values[self.faces].min(axis=1)[self.beside].T
        return self.edges[(first != second) & ~self.is_sharp]

    def curves(self, edges: Ints, points: Floats) -> Floats:
        """The points (edges, points, 3) of edges, which are those of the patches beside them."""
        t = np.linspace(-1, 1, self._cuts + 1)
        return np.column_stack([t * (t - 1) / 2, 1 - t**2, t * (t + 1) / 2]) @ points[edges]


def sheet(points: Floats) -> pv.PolyData:
    """The surface through a grid of points (rows, columns, 3), or through each of a stack of grids."""
    columns = points.shape[-2]
    first = np.arange(points.size // 3).reshape(points.shape[:-1])[..., :-1, :-1].reshape(-1, 1)
    corners = first + np.array([0, 1, columns + 1, columns])
    return pv.PolyData.from_regular_faces(np.asarray(points, float).reshape(-1, 3), corners)


def _as_quadrilaterals(faces: Ints) -> Ints:
    if faces.shape[1] == 6:
        return faces[:, [0, 1, 2, 2, 3, 4, 2, 5]]
    collapsed = (faces[:, :4] == np.roll(faces[:, :4], -1, axis=1)).argmax(axis=1)
    turned = (np.arange(4) + collapsed[:, None] - 2) % 4
    return np.take_along_axis(faces, np.hstack([turned, turned + 4]), axis=1)
