"""A forecast of the memory that a mesh needs, so that one which cannot fit is refused before it is solved.

The factors are counted from the plan of the heat's factor: with three unknowns a node, the stiffness has
nine times its entries. The rest is in proportion to nodes, cells and instants, by sizes that were read off
the arrays and rounded up to cover measured runs (docs/performance.md).
"""

from typing import NamedTuple

import numpy as np

from tmf.analyses.body.geometry import body_of, spec_of
from tmf.fem.linear.elimination import nodal_plan
from tmf.fem.mesh import Mesh
from tmf.fem.thermal_body import FACTORS_SHARE, KEPT_SHARE
from tmf.machine import cores, memory
from tmf.study.study import Study

_PROGRAM = 0.65e9  # bytes: Python, the libraries and the drawing process
_HEAT_CELL, _STRESS_CELL = 11e3, 12e3  # of 20 nodes: matrices and gradients
_SOLVED_NODE, _SHOWN_NODE = 300.0, 250.0  # at each instant
_EARLIER_NODE = 150.0  # at each instant, for the cycles that jumps pass through
_STATE_CELL = 4e3  # for each instant's properties and states, and each of their terms, over eight instants
_KEPT_IN_JUMPS = 1.5  # a jump keeps more cycles' states
_HEAT_FACTORS = 12  # about as many as a cycle uses
_ANY_NODE = 200e3  # more than the factors of even a cube need, below the limit on nodes


class Need(NamedTuple):
    """Bytes: the `peak` of one case, and of the solve that follows the factor, what is `shared` and `each`
    adds."""

    peak: float
    shared: float
    each: float


def need_of(study: Study, mesh: Mesh, instants: int, with_stress: bool = True) -> Need:
    """For the `mesh` that is solved."""
    plan, cells = nodal_plan(mesh), mesh.cells.size / 20
    factors = min(_HEAT_FACTORS * plan.factor_bytes, FACTORS_SHARE * memory())
    shared = _PROGRAM + _HEAT_CELL * cells
    heat = shared + factors + plan.peak_bytes(cores()) + 80.0 * instants * len(mesh.points)
    if not with_stress:
        return Need(heat, shared + factors, heat - shared - factors)
    shared += _STRESS_CELL * cells + min(factors, KEPT_SHARE * memory())
    each = _per_case(study, mesh, instants)
    factoring, shared = shared + 9 * plan.peak_bytes(cores()), shared + 9 * plan.factor_bytes
    return Need(max(heat, factoring, shared + each), shared, max(each, heat - _PROGRAM - factors))


def check_memory(study: Study, mesh: Mesh, instants: int, with_stress: bool) -> None:
    if (
        _is_small(study, mesh, instants)
        or (need := need_of(study, mesh, instants, with_stress).peak) <= memory()
    ):
        return
    spec = spec_of(study)
    key, cure = ("mesh.file", "Mesh it coarser") if spec.mesh else ("solver.mesh_refinement", "Lower it")
    raise study.fault(
        key,
        f"gives {len(body_of(study).mesh.points):,} nodes, which over {instants} instants need about "
        f"{need / 1e9:.1f} GB of memory, and there are {memory() / 1e9:.1f} GB. {cure}, or use a larger "
        f"machine.",
    )


def cases_that_fit(study: Study, mesh: Mesh, instants: int) -> int:
    """Side by side on threads: at least one, and at most one a core."""
    if _is_small(study, mesh, instants * cores()):
        return cores()
    need = need_of(study, mesh, instants)
    return max(1, min(cores(), int((0.9 * memory() - need.shared) / need.each)))


def _is_small(study: Study, mesh: Mesh, instants: int) -> bool:
    """So small that it fits whatever its shape, and no plan need be made."""
    return _PROGRAM + _ANY_NODE * len(mesh.points) + _per_case(study, mesh, instants) < memory() / 2


def _per_case(study: Study, mesh: Mesh, instants: int) -> float:
    law = spec_of(study).material.mechanical()
    terms = law.initial_state(np.zeros((1, 6)), law.table(np.zeros((1, 1)))).size / 6
    terms *= _KEPT_IN_JUMPS if law.evolves else 1
    nodal = _SOLVED_NODE * len(mesh.points) + _SHOWN_NODE * len(body_of(study).mesh.points)
    nodal += _EARLIER_NODE * law.evolves * len(body_of(study).mesh.points)
    return instants * (nodal + _STATE_CELL / 8 * terms * mesh.cells.size / 20)
