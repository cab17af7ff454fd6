"""Finding points in a mesh, to read nodal fields there."""

import numpy as np
from scipy import sparse

from tmf.arrays import Floats
from tmf.fem.elements import assemble, reference_nodes, shape_functions
from tmf.fem.mesh import Mesh
from tmf.fem.tapered import nearest_inside


def locate(mesh: Mesh, points: Floats) -> tuple[sparse.csr_array, Floats]:
    """The matrix that interpolates nodal values at `points` (n, 3), and how far (m) each lies outside.

    A point just outside takes the values at the surface. The distance is infinite for one far from the mesh.
    """
    nodes = mesh.points[mesh.cells]
    low, high = nodes.min(axis=1), nodes.max(axis=1)
    pad = 0.15 * (high - low).max(axis=1, keepdims=True)
    low, high = low - pad, high + pad
    near = np.flatnonzero(
        ((low <= points.max(axis=0, initial=-np.inf)) & (high >= points.min(axis=0, initial=np.inf))).all(
            axis=1
        )
    )
    point, among = np.nonzero(((points[:, None] >= low[near]) & (points[:, None] <= high[near])).all(axis=2))
    cell = near[among]

    values = np.zeros((len(cell), mesh.cells.shape[1]))
    for shape, numbers, slots in mesh.blocks:
        pairs = np.flatnonzero(np.isin(cell, numbers))
        values[pairs[:, None], slots] = _values_at(shape, nodes[cell[pairs]][:, slots], points[point[pairs]])
    misses = np.linalg.norm(points[point] - np.einsum("pa,pai->pi", values, nodes[cell]), axis=1)

    ranked = np.argsort(misses, kind="stable")
    best = ranked[np.unique(point[ranked], return_index=True)[1]]
    outside = np.full(len(points), np.inf)
    outside[point[best]] = misses[best]
    size = (len(points), len(mesh.points))
    return assemble(values[best, None], point[best, None], mesh.cells[cell[best]], size), outside


def _values_at(shape: str, nodes: Floats, points: Floats) -> Floats:
    """The shape functions of n elements with `nodes` (n, nodes, 3), each at or near its `points` (n, 3)."""
    at = np.tile(reference_nodes(shape).mean(axis=0), (len(points), 1))
    for _ in range(8):  # Newton's method, kept near the element, where its map is one to one
        values, slopes = shape_functions(shape, at)
        miss = points - np.einsum("pa,pai->pi", values, nodes)
        jacobian = slopes @ nodes
        squared = jacobian @ jacobian.swapaxes(1, 2)
        squared += 1e-14 * squared.max(axis=(1, 2), keepdims=True) * np.eye(3)  # a tip's map is singular
        at = np.clip(at + np.linalg.solve(squared, jacobian @ miss[:, :, None])[:, :, 0], -0.2, 1.2)
        if shape == "pyramid13":  # its functions have a pole in the plane of its apex
            at = nearest_inside(shape, at)
    return shape_functions(shape, nearest_inside(shape, at))[0]


def thickness_along(mesh: Mesh, start: Floats, direction: Floats) -> float:
    """How far a ray from a point on the surface runs inside the body, to about 1 part in 1000."""
    size = float(np.linalg.norm(np.ptp(mesh.points, axis=0)))
    distances = np.geomspace(1e-5 * size, 1.01 * size, 60)
    for _ in range(3):
        outside = locate(mesh, start + distances[:, None] * direction)[1] > 5e-4 * distances
        first = max(int(outside.argmax()), 1)
        distances = np.linspace(distances[first - 1], distances[first], 16)
    return float(distances[0])
