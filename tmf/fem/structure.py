"""A supported mesh: its unknowns, and its stiffness."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from tmf.arrays import Bools, Floats, Ints
from tmf.fem.elements import nodal_recovery, volume_rule
from tmf.fem.linear.cholesky import cholesky
from tmf.fem.linear.elimination import Elimination
from tmf.fem.linear.triangular import Factor
from tmf.fem.mesh import Mesh
from tmf.materials.law import AS_MATRIX, isotropic_moduli, shear_and_bulk

_PARTS, _SMALL_PART = 16, 300  # elements


@dataclass(frozen=True)
class Supports:
    """`held` (nodes, 3) marks the displacements that are zero.

    Along `axis`, the nodes of `end` move only as a blend of the `motions` (end nodes, motions), such as a
    shift and a tilt. Left out, they move as one.

    With `rings` (nodes,), the body stays round about z: the nodes of a ring share one radial and one axial
    displacement.
    """

    held: Bools
    end: Ints
    axis: int = 2
    motions: Floats | None = None
    rings: Ints | None = None


class Parts(NamedTuple):
    """The elements in lots that threads can work on side by side, since each lot has copies of its nodes.

    `corners` (cells, n) numbers the copies, lot after lot. `spread` takes the unknowns to their x, y and z,
    and `gather` their forces back.
    """

    cells: list[Ints]
    first_copies: list[int]
    corners: Ints
    spread: sparse.csr_array
    gather: sparse.csr_array


class Structure:
    """Everything that the cases on one mesh share, the elastic factor above all.

    Displacements are vectors of the free unknowns, in metres; the end's motions are the last.
    Forces are in MN.
    """

    def __init__(self, mesh: Mesh, supports: Supports, poisson_ratio: float) -> None:
        as_one = np.ones((len(supports.end), min(len(supports.end), 1)))
        self.mesh, self.motions = mesh, as_one if supports.motions is None else supports.motions
        self.rule = volume_rule(mesh, reduced=True)
        self.recovery = nodal_recovery(mesh)
        self.gradients = self.rule.gradients.astype(np.float32)  # the kernels wait on memory

        self._numbers, self._shares = _numbered(mesh, supports)
        self._at_end = np.zeros((*mesh.points.shape, self.motions.shape[1]))
        self._at_end[supports.end, supports.axis] = self.motions
        free = np.flatnonzero(self._numbers >= 0)
        own = (self._shares.flat[free], (free, self._numbers.flat[free]))
        self._motion = sparse.hstack(
            [
                sparse.csr_array(own, (mesh.points.size, self._numbers.max() + 1)),
                sparse.csr_array(self._at_end.reshape(mesh.points.size, -1)),
            ],
            format="csr",
        )
        self.size = self._motion.shape[1]
        self.plan = self._planned(supports.end)
        self.parts = self._parted()

        # The area through which each unknown feels a stress, so that residual forces read as stresses.
        reach = np.einsum("cq,cqa->ca", self.rule.weights, np.linalg.norm(self.rule.gradients, axis=2))
        self.areas = abs(self._motion).T @ np.repeat(np.bincount(mesh.cells.ravel(), reach.ravel()), 3)

        self.unit_factor = self.factor(isotropic_moduli(*shear_and_bulk(1.0, poisson_ratio)))

    def gather(self, nodal: Floats) -> Floats:
        """Nodal forces (nodes, 3) summed onto the unknowns."""
        return self._motion.T @ nodal.ravel()

    def spread(self, displacement: Floats) -> Floats:
        """The unknowns (size, ...) as nodal displacements (nodes, 3, ...)."""
        return (self._motion @ displacement).reshape(-1, 3, *displacement.shape[1:])

    def at_points(self, nodal: Floats) -> Floats:
        """Nodal fields (nodes, n) at the quadrature points."""
        return (self.rule.values @ nodal[self.mesh.cells]).reshape(-1, nodal.shape[1])

    def factor(self, moduli: Floats) -> Factor:
        """The factor of the stiffness for the `moduli` (points, 6, 6), or (6, 6) at every point."""
        weights = self.rule.weights
        moduli = np.broadcast_to(moduli, (weights.size, 6, 6)).reshape(*weights.shape, 6, 6)

        def matrices_of(cells: Ints) -> Floats:
            own, operator = self.mesh.cells[cells], strain_operator(self.rule.gradients[cells])
            shares = self._shares[own].swapaxes(1, 2).reshape(len(cells), 1, -1)
            at_end = self._at_end[own].swapaxes(1, 2).reshape(len(cells), shares.shape[2], -1)
            strains = np.concatenate([operator * shares, operator @ at_end], axis=2)
            return element_stiffness(strains, moduli[cells], weights[cells])

        return cholesky(self.plan, matrices_of)

    def _planned(self, end: Ints) -> Elimination:
        cells, count = self.mesh.cells, self.motions.shape[1]
        tied = np.where(
            np.isin(cells, end).any(axis=1, keepdims=True), self.size - count + np.arange(count), -1
        )
        own = self._numbers[cells].swapaxes(1, 2).reshape(len(cells), -1)
        return Elimination(self.mesh, np.hstack([own, tied]), count)

    def _parted(self) -> Parts:
        order = self.plan.order
        lots = np.array_split(order, max(1, min(_PARTS, len(order) // _SMALL_PART)))
        corners, copied = np.empty(self.mesh.cells.shape, np.int64), np.zeros(0, int)
        firsts = [0]
        for lot in lots:
            nodes, numbers = np.unique(self.mesh.cells[lot], return_inverse=True)
            corners[lot] = len(copied) + numbers.reshape(len(lot), -1)
            copied = np.append(copied, nodes)
            firsts.append(len(copied))
        spread = self._motion[(3 * copied[:, None] + np.arange(3)).ravel()]
        return Parts(lots, firsts, corners, spread, spread.T.tocsr())


def strain_operator(gradients: Floats) -> Floats:
    """B (cells, 6 points, 3 nodes): engineering strains, from each direction's displacements in turn."""
    count, points, _, nodes = gradients.shape
    operator = np.zeros((count, points, 6, 3, nodes))
    operator[:, :, AS_MATRIX, np.arange(3)] = gradients[:, :, :, None]
    return operator.reshape(count, 6 * points, 3 * nodes)


def element_stiffness(operator: Floats, moduli: Floats, weights: Floats) -> Floats:
    """The sum of Bᵀ D B over each element's points, with the `moduli` D (..., 6, 6)."""
    stresses = moduli * weights[:, :, None, None] @ operator.reshape(*weights.shape, 6, -1)
    return operator.swapaxes(1, 2) @ stresses.reshape(operator.shape)


def _numbered(mesh: Mesh, supports: Supports) -> tuple[Ints, Floats]:
    """For each displacement (nodes, 3), the free unknown that it follows or else -1, and by what share."""
    slots, shares = np.arange(mesh.points.size).reshape(-1, 3), np.ones(mesh.points.shape)
    if supports.rings is not None:
        slots = 2 * supports.rings[:, None] + np.array([0, 0, 1])
        shares[:, :2] = mesh.points[:, :2] / np.linalg.norm(mesh.points[:, :2], axis=1, keepdims=True)
    free = ~supports.held
    free[supports.end, supports.axis] = False
    numbers = np.full(free.shape, -1)
    numbers[free] = np.unique(slots[free], return_inverse=True)[1]
    return numbers, shares
