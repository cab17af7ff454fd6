"""Shape functions and quadrature, laid out as arrays in VTK's node order.

A wedge, pyramid or tetrahedron that is stored as a brick has its own shape functions, each in the first slot
of its node. The brick's, summed over repeated nodes, would neither hold a quadratic field nor agree across a
triangular face.
"""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
import skfem
from scipy import sparse
from skfem.quadrature import get_quadrature

from tmf.arrays import Floats, Ints
from tmf.fem import tapered
from tmf.fem.mesh import EDGES, Block, Mesh

_SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]]
_CORNERS = {
    "hexahedron20": np.array([[*corner, z] for z in (0, 1) for corner in _SQUARE], float),
    "tetra10": np.vstack([np.zeros(3), np.eye(3)]),
    "wedge15": np.array([[x, y, z] for z in (0, 1) for x, y in [(0, 0), (1, 0), (0, 1)]], float),
    "pyramid13": np.array([*([*corner, 0] for corner in _SQUARE), [0, 0, 1]], float),
}
_VOLUME = {"hexahedron20": skfem.ElementHexS2(), "tetra10": skfem.ElementTetP2()}
_FACE = {8: skfem.ElementQuadS2(), 6: skfem.ElementTriP2()}
# The powers of x, y and z in the field that is fitted to an element's points, to extrapolate to its nodes.
_PLANE = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)]
_FITTED = {
    "hexahedron20": [*_PLANE, (1, 0, 1), (0, 1, 1), (1, 1, 0), (1, 1, 1)],
    "wedge15": [*_PLANE, (1, 0, 1), (0, 1, 1)],
    "pyramid13": _PLANE,
    "tetra10": _PLANE,
}
# Polynomial degrees: 27 or 14 points integrate the heat capacity; 8 or 4 keep plastic flow from locking.
_FULL, _REDUCED = 5, 2


@dataclass(frozen=True)
class Rule:
    """Quadrature over elements: `values` (points, nodes), `gradients` (cells, points, 3, nodes) in 1/m,
    and `weights` (cells, points) in m³, negative where an element is inside out.

    Where shapes are mixed, a point that an element has no use for has no weight in it.
    """

    values: Floats
    gradients: Floats
    weights: Floats


@dataclass(frozen=True)
class FaceRule:
    """Quadrature over faces: `values` (points, nodes) and outward `areas` (faces, points, 3) in m².

    Where triangles and quadrilaterals are mixed, each has points of its own, and no area at the others.
    """

    values: Floats
    areas: Floats

    @property
    def weights(self) -> Floats:
        return np.linalg.norm(self.areas, axis=2)


class _Points(NamedTuple):
    """Which of a rule's points a block has, where they lie in its shape, and their weights."""

    places: slice
    at: Floats
    weights: Floats


def reference_nodes(cell_type: str) -> Floats:
    """Where an element's nodes lie in the unit cube, or in the part of it that the shape fills."""
    corners = _CORNERS[cell_type]
    return np.vstack([corners, corners[EDGES[cell_type]].mean(axis=1)])


def shape_functions(cell_type: str, at: Floats) -> tuple[Floats, Floats]:
    """Values (points, nodes) and slopes (points, 3, nodes) at reference coordinates (points, 3)."""
    if cell_type not in _VOLUME:
        return tapered.shape_functions(cell_type, reference_nodes(cell_type), at)
    powers = np.stack([np.ones_like(at), at, at * at], axis=2)
    terms = powers[:, 0, :, None, None] * powers[:, 1, None, :, None] * powers[:, 2, None, None, :]
    found = np.tensordot(terms.reshape(len(at), 27), _polynomials(cell_type), 1)
    return found[:, 0], found[:, 1:]


@cache
def _polynomials(cell_type: str) -> Floats:
    """scikit-fem's functions and their slopes (27, 4, nodes) in powers of x, y and z, which is far
    quicker."""
    element, lattice = _VOLUME[cell_type], np.indices((3, 3, 3)).reshape(3, -1).T
    order = np.linalg.norm(reference_nodes(cell_type)[:, None] - element.doflocs, axis=2).argmin(axis=1)
    values, slopes = _evaluate(element, lattice / 2)
    known = np.concatenate([values[:, None], slopes], axis=1)[:, :, order]
    terms = np.prod((lattice[:, None] / 2) ** lattice, axis=2)
    return np.tensordot(np.linalg.inv(terms), known, 1).round()  # they are whole numbers


def volume_rule(mesh: Mesh, reduced: bool = False) -> Rule:
    values, layouts = _reduced_points(mesh) if reduced else _full_points(mesh)
    weights = np.zeros((len(mesh.cells), len(values)))
    gradients = np.zeros((*weights.shape, 3, mesh.cells.shape[1]))
    for block, points in zip(mesh.blocks, layouts, strict=True):
        slopes = _in_slots(shape_functions(block.shape, points.at)[1], block.slots, mesh.cells.shape[1])
        jacobian = slopes @ mesh.points[mesh.cells[block.numbers]][:, None]
        cofactors = np.cross(jacobian[:, :, [1, 2, 0]], jacobian[:, :, [2, 0, 1]])
        determinant = np.sum(cofactors[:, :, 0] * jacobian[:, :, 0], axis=2)
        with np.errstate(divide="ignore", invalid="ignore"):  # a flat element shows in its weights
            inverse = (cofactors / determinant[:, :, None, None]).swapaxes(2, 3)
            gradients[block.numbers, points.places] = inverse @ slopes
        weights[block.numbers, points.places] = determinant * points.weights
    return Rule(values, gradients, weights)


def least_jacobians(mesh: Mesh) -> Floats:
    """Each element's least Jacobian determinant (m³) over the points of both rules."""
    least = np.empty(len(mesh.cells))
    for block, *rules in zip(mesh.blocks, _full_points(mesh)[1], _reduced_points(mesh)[1], strict=True):
        nodes = mesh.points[mesh.cells[block.numbers][:, block.slots]]
        at = np.vstack([points.at[points.weights > 0] for points in rules])
        slopes = shape_functions(block.shape, at)[1]
        least[block.numbers] = np.min([np.linalg.det(slope @ nodes) for slope in slopes], axis=0)
    return least


def face_rule(mesh: Mesh, faces: Ints) -> FaceRule:
    values, areas = [], []
    for numbers, slots in _face_blocks(faces):
        element = _FACE[len(slots)]
        own, slopes, weights = _face_points(element)
        tangents = slopes @ mesh.points[faces[numbers][:, slots]][:, None]
        values.append(_in_slots(own, slots, faces.shape[1]))
        areas.append(np.zeros((len(faces), len(own), 3)))
        areas[-1][numbers] = np.cross(tangents[:, :, 0], tangents[:, :, 1]) * weights[:, None]
    return FaceRule(np.vstack(values), np.hstack(areas))


def nodal_areas(mesh: Mesh, faces: Ints) -> Floats:
    """Each node's consistent share (nodes, 3) of the faces' outward area, in m²."""
    rule = face_rule(mesh, faces)
    areas = np.zeros_like(mesh.points)
    np.add.at(areas, faces, np.einsum("qa,fqi->fai", rule.values, rule.areas))
    return areas


def outward_normals(mesh: Mesh, faces: Ints) -> Floats:
    """Unit normals (nodes, 3), averaged over the faces that meet at a node; zero off the faces."""
    normals = np.zeros_like(mesh.points)
    for numbers, slots in _face_blocks(faces):
        element, nodes = _FACE[len(slots)], faces[numbers][:, slots]
        tangents = _evaluate(element, element.doflocs)[1] @ mesh.points[nodes][:, None]
        np.add.at(normals, nodes, _unit(np.cross(tangents[:, :, 0], tangents[:, :, 1])))
    return _unit(normals)


def nodal_recovery(mesh: Mesh) -> sparse.csr_array:
    """The matrix that extrapolates values from the reduced rule's points to the nodes and averages them."""
    values, layouts = _reduced_points(mesh)
    numbers = np.arange(len(mesh.cells) * len(values)).reshape(len(mesh.cells), -1)
    owned = [mesh.cells[block.numbers][:, block.slots] for block in mesh.blocks]
    sharing = np.bincount(np.concatenate(owned, axis=None))
    recovery = sparse.csr_array((len(mesh.points), numbers.size))
    for block, points, nodes in zip(mesh.blocks, layouts, owned, strict=True):
        at_points, at_nodes = (
            np.prod(at[:, None] ** np.array(_FITTED[block.shape]), axis=2)
            for at in (points.at, reference_nodes(block.shape))
        )
        weighted = at_points.T * points.weights
        shares = at_nodes @ np.linalg.solve(weighted @ at_points, weighted) / sharing[nodes][:, :, None]
        recovery += assemble(shares, nodes, numbers[block.numbers], recovery.shape)
    return recovery


def assemble(blocks: Floats, rows: Ints, columns: Ints, shape: tuple[int, int]) -> sparse.csr_array:
    """Sum blocks (cells, i, j) into a sparse matrix at `rows` (cells, i) and `columns` (cells, j)."""
    i, j = np.broadcast_arrays(rows[:, :, None], columns[:, None, :])
    return sparse.csr_array((blocks.ravel(), (i.ravel(), j.ravel())), shape=shape)


def _full_points(mesh: Mesh) -> tuple[Floats, list[_Points]]:
    """The rule's `values`, and each block's points. The blocks' points follow one another."""
    values, layouts, start = [], [], 0
    for block in mesh.blocks:
        shape = block.shape
        at, weights = _quadrature(_VOLUME[shape], _FULL) if shape in _VOLUME else tapered.full_points(shape)
        values.append(_values(mesh, block, at))
        layouts.append(_Points(slice(start, start + len(at)), at, weights))
        start += len(at)
    return np.vstack(values), layouts


def _reduced_points(mesh: Mesh) -> tuple[Floats, list[_Points]]:
    """The rule's `values`, and each block's points.

    Each point carries a plastic state, so the blocks share them: they lie in the cube, and collapse with it.
    Mixed shapes then share the brick's `values` too. In a collapsed element these miss a field's curvature by
    about a sixth of what the extrapolation to the nodes does in any element.
    """
    cube, weights = _quadrature(_VOLUME[mesh.cell_type], _REDUCED)
    if mesh.cell_type == "tetra10":
        layouts = [_Points(slice(None), cube, weights)]
    else:
        cube, rules = tapered.shared_points(cube, [block.shape for block in mesh.blocks])
        layouts = [_Points(slice(None), *rule) for rule in rules]
    if len(layouts) == 1:
        return _values(mesh, mesh.blocks[0], layouts[0].at), layouts
    return shape_functions(mesh.cell_type, cube)[0], layouts


def _values(mesh: Mesh, block: Block, at: Floats) -> Floats:
    return _in_slots(shape_functions(block.shape, at)[0], block.slots, mesh.cells.shape[1])


def _in_slots(own: Floats, slots: Ints, count: int) -> Floats:
    spread = np.zeros((*own.shape[:-1], count))
    spread[..., slots] = own
    return spread


def _face_blocks(faces: Ints) -> list[tuple[Ints, Ints]]:
    """The faces of each form, as their numbers and the slots that hold their own nodes."""
    forms, kinds = [np.arange(faces.shape[1])], np.zeros(len(faces), int)
    for side in range(4 if faces.shape[1] == 8 else 0):  # the side that is collapsed
        corners = (side + np.arange(1, 4)) % 4
        kinds[(faces[:, [corners[0], side + 4]] == faces[:, [side]]).all(axis=1)] = len(forms)
        forms.append(np.concatenate([corners, corners + 4]))
    return [(np.flatnonzero(kinds == kind), forms[kind]) for kind in np.unique(kinds).tolist() or [0]]


@cache
def _face_points(element: skfem.Element) -> tuple[Floats, Floats, Floats]:
    at, weights = _quadrature(element, _FULL)
    return *_evaluate(element, at), weights


@cache
def _quadrature(element: skfem.Element, degree: int) -> tuple[Floats, Floats]:
    at, weights = get_quadrature(element.refdom, degree)
    return at.T, weights


def _evaluate(element: skfem.Element, at: Floats) -> tuple[Floats, Floats]:
    values, slopes = zip(*(element.lbasis(at.T, i) for i in range(len(element.doflocs))), strict=True)
    return np.array(values).T, np.array(slopes).T


def _unit(vectors: Floats) -> Floats:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300)
