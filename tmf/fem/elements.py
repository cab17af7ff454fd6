"""Shape functions and quadrature from scikit-fem, laid out as arrays in VTK's node order."""

from dataclasses import dataclass

import numpy as np
import skfem
from scipy import sparse
from skfem.quadrature import get_quadrature

from tmf.arrays import Floats, Ints
from tmf.fem.mesh import EDGES, Mesh

_SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]]
_CORNERS = {
    "hexahedron20": np.array([[*corner, z] for z in (0, 1) for corner in _SQUARE], float),
    "tetra10": np.vstack([np.zeros(3), np.eye(3)]),
}
_VOLUME = {"hexahedron20": skfem.ElementHexS2(), "tetra10": skfem.ElementTetP2()}
_LINEAR = {"hexahedron20": skfem.ElementHex1(), "tetra10": skfem.ElementTetP1()}
_FACE = {"hexahedron20": skfem.ElementQuadS2(), "tetra10": skfem.ElementTriP2()}
# Polynomial degrees: 27 or 14 points integrate the heat capacity; 8 or 4 keep plastic flow from locking.
_FULL, _REDUCED = 5, 2


@dataclass(frozen=True)
class Rule:
    """Quadrature over cells: `values` (points, nodes), `gradients` (cells, points, 3, nodes) in 1/m,
    and `weights` (cells, points) in m³, negative where a cell is inside out."""

    values: Floats
    gradients: Floats
    weights: Floats


@dataclass(frozen=True)
class FaceRule:
    """Quadrature over faces: `values` (points, nodes) and outward `areas` (faces, points, 3) in m²."""

    values: Floats
    areas: Floats

    @property
    def weights(self) -> Floats:
        return np.linalg.norm(self.areas, axis=2)


def reference_nodes(cell_type: str) -> Floats:
    """Where a cell's nodes lie in the unit cube or tetrahedron."""
    corners = _CORNERS[cell_type]
    return np.vstack([corners, corners[EDGES[cell_type]].mean(axis=1)])


def shape_functions(cell_type: str, at: Floats) -> tuple[Floats, Floats]:
    """Values (points, nodes) and slopes (points, 3, nodes) at reference coordinates (points, 3)."""
    element = _VOLUME[cell_type]
    distance = np.linalg.norm(reference_nodes(cell_type)[:, None] - element.doflocs, axis=2)
    values, slopes = _evaluate(element, at)
    order = distance.argmin(axis=1)
    return values[:, order], slopes[:, :, order]


def volume_rule(mesh: Mesh, reduced: bool = False) -> Rule:
    at, weights = _quadrature(_VOLUME[mesh.cell_type], _REDUCED if reduced else _FULL)
    values, slopes = shape_functions(mesh.cell_type, at)
    jacobian = slopes @ mesh.points[mesh.cells][:, None]
    cofactors = np.cross(jacobian[:, :, [1, 2, 0]], jacobian[:, :, [2, 0, 1]])
    determinant = np.sum(cofactors[:, :, 0] * jacobian[:, :, 0], axis=2)
    with np.errstate(divide="ignore", invalid="ignore"):  # readers call this to find flat cells
        gradients = (cofactors / determinant[:, :, None, None]).swapaxes(2, 3) @ slopes
    return Rule(values, gradients, determinant * weights)


def face_rule(mesh: Mesh, faces: Ints) -> FaceRule:
    element = _FACE[mesh.cell_type]
    at, weights = _quadrature(element, _FULL)
    values, slopes = _evaluate(element, at)
    tangents = slopes @ mesh.points[faces][:, None]
    return FaceRule(values, np.cross(tangents[:, :, 0], tangents[:, :, 1]) * weights[:, None])


def nodal_areas(mesh: Mesh, faces: Ints) -> Floats:
    """Each node's consistent share (nodes, 3) of the faces' outward area, in m²."""
    rule = face_rule(mesh, faces)
    areas = np.zeros_like(mesh.points)
    np.add.at(areas, faces, np.einsum("qa,fqi->fai", rule.values, rule.areas))
    return areas


def outward_normals(mesh: Mesh, faces: Ints) -> Floats:
    """Unit normals (nodes, 3), averaged over the faces that meet at a node; zero off the faces."""
    element = _FACE[mesh.cell_type]
    tangents = _evaluate(element, element.doflocs)[1] @ mesh.points[faces][:, None]
    normals = np.zeros_like(mesh.points)
    np.add.at(normals, faces, _unit(np.cross(tangents[:, :, 0], tangents[:, :, 1])))
    return _unit(normals)


def nodal_recovery(mesh: Mesh) -> sparse.csr_array:
    """The matrix that extrapolates values from the reduced rule's points to the nodes and averages them."""
    linear = _LINEAR[mesh.cell_type]
    at_points = _evaluate(linear, _quadrature(linear, _REDUCED)[0])[0]
    to_nodes = _evaluate(linear, reference_nodes(mesh.cell_type))[0] @ np.linalg.inv(at_points)
    points = np.arange(len(mesh.cells) * len(at_points)).reshape(len(mesh.cells), -1)
    shares = to_nodes / np.bincount(mesh.cells.ravel())[mesh.cells][:, :, None]
    return assemble(shares, mesh.cells, points, (len(mesh.points), points.size))


def assemble(blocks: Floats, rows: Ints, columns: Ints, shape: tuple[int, int]) -> sparse.csr_array:
    """Sum blocks (cells, i, j) into a sparse matrix at `rows` (cells, i) and `columns` (cells, j)."""
    i, j = np.broadcast_arrays(rows[:, :, None], columns[:, None, :])
    return sparse.csr_array((blocks.ravel(), (i.ravel(), j.ravel())), shape=shape)


def _quadrature(element: skfem.Element, degree: int) -> tuple[Floats, Floats]:
    at, weights = get_quadrature(element.refdom, degree)
    return at.T, weights


def _evaluate(element: skfem.Element, at: Floats) -> tuple[Floats, Floats]:
    values, slopes = zip(*(element.lbasis(at.T, i) for i in range(len(element.doflocs))), strict=True)
    return np.array(values).T, np.array(slopes).T


def _unit(vectors: Floats) -> Floats:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300)
