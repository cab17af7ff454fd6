"""The elastic half of a cracked wall, with E = 1, under many loads at once."""

import numpy as np
from scipy import linalg, sparse

from tmf.arrays import Bools, Floats
from tmf.errors import SolveError
from tmf.fem.crack.mesh import CrackedMesh
from tmf.fem.elements import volume_rule
from tmf.fem.linear.cholesky import cholesky
from tmf.fem.linear.elimination import Elimination
from tmf.fem.mesh import Mesh
from tmf.fem.rigid import rigid_motions
from tmf.fem.structure import element_stiffness, strain_operator
from tmf.kernels.lanes import LANES
from tmf.materials.law import isotropic_moduli, shear_and_bulk

_TOLERANCE = 1e-5  # of the displacement, in the energy norm
_MAX_ITERATIONS = 40


def supports(crack: CrackedMesh, sheared: bool, buried: bool = False) -> Bools:
    """The displacements (nodes, 3) that are zero when the crack opens, or when it is `sheared`.

    With `buried`, the cracked surface is a mirror too, which makes the crack a whole ellipse. The rigid
    motions that remain are stopped at as many far nodes. Loads on the faces put no force on those.
    """
    mesh = crack.mesh
    held = np.zeros(mesh.points.shape, bool)
    held[mesh.node_sets["mirror"]] = [sheared, sheared, not sheared]
    held[mesh.node_sets["surface"], 1] |= buried
    motions = rigid_motions(mesh.points / np.abs(mesh.points).max())
    free = motions.reshape(-1, 6) @ linalg.null_space(motions[held].T @ motions[held], rcond=1e-12)
    if free.size:
        held.flat[linalg.qr(free.T, mode="r", pivoting=True)[1][: free.shape[1]]] = True
    return held


def cell_stiffness(mesh: Mesh, poisson_ratio: float) -> Floats:
    """The matrices (cells, 60, 60), whose rows run through the nodes for each direction in turn."""
    rule = volume_rule(mesh, reduced=True)
    if not rule.weights.min() > 0:
        raise SolveError(
            'The crack is too large to mesh in so curved a wall. Use growth.method = "weight-functions".'
        )
    moduli = isotropic_moduli(*shear_and_bulk(1.0, poisson_ratio))
    return element_stiffness(strain_operator(rule.gradients), moduli, rule.weights)


def displacements(crack: CrackedMesh, matrices: Floats, held: Bools, forces: Floats) -> Floats:
    """The answers to nodal `forces` (loads, nodes, 3), by conjugate gradients on one Cholesky factor."""
    numbers = np.where(held, -1, np.cumsum(~held).reshape(held.shape) - 1)
    unknowns = numbers[crack.mesh.cells].swapaxes(1, 2).reshape(-1, 60)
    factor = cholesky(
        Elimination(Mesh(_straightened(crack), crack.mesh.cells), unknowns), matrices.__getitem__
    )
    rows = np.flatnonzero(unknowns >= 0)
    scatter = sparse.csr_array(
        (np.ones(len(rows)), (rows, unknowns.flat[rows])), (unknowns.size, numbers.max() + 1)
    )

    scales = np.maximum(np.abs(forces).max(axis=(1, 2)), 1e-300)  # the factor is in single precision
    residual = forces[:, ~held].T / scales
    found, direction, before = np.zeros_like(residual), np.zeros_like(residual), np.ones(len(forces))
    for iteration in range(_MAX_ITERATIONS):
        lots = np.hsplit(
            np.pad(residual, ((0, 0), (0, -len(forces) % LANES))), range(LANES, len(forces), LANES)
        )
        step = np.hstack([factor.solve(lot) for lot in lots], dtype=float)[:, : len(forces)]
        size = np.einsum("ul,ul->l", step, residual)
        if not iteration:
            enough = _TOLERANCE**2 * size
        if (size <= enough).all():
            answers = np.zeros_like(forces)
            answers[:, ~held] = ((found + step) * scales).T
            return answers
        direction, before = step + size / before * direction, size
        pushed = scatter.T @ (matrices @ (scatter @ direction).reshape(len(matrices), 60, -1)).reshape(
            unknowns.size, -1
        )
        length = size / np.einsum("ul,ul->l", direction, pushed)
        found, residual = found + length * direction, residual - length * pushed
    raise SolveError('The meshed crack\'s solve does not converge. Use growth.method = "weight-functions".')


def _straightened(crack: CrackedMesh) -> Floats:
    """The nodes in elliptic polar coordinates, whose cuts follow the mesh lines and shrink the factor."""
    half_length, depth = crack.flat[crack.front, :2].max(axis=0)
    focus = np.sqrt(max(half_length**2 - depth**2, 1e-4 * depth**2))
    elliptic = np.arccosh((crack.flat[:, 0] + 1j * np.abs(crack.flat[:, 1])) / focus)
    around = elliptic.real * np.exp(1j * elliptic.imag)
    return np.column_stack([around.real, around.imag, 1e3 * crack.flat[:, 2] / depth])
