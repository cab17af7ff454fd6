"""Step 2: the elastic-plastic strains and stresses that the cycle causes."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np
import scipy

from tmf.analyses.body.geometry import body_of, spec_of
from tmf.analyses.mechanics.heat import HEAT, instants_of
from tmf.analyses.mechanics.loads import (
    SHIFT,
    TILT,
    axial_force,
    end_of,
    end_strains,
    load_history,
    supports_of,
    unit_loads,
)
from tmf.analyses.mechanics.memory import check_memory
from tmf.analyses.mechanics.sector import Model, stress_model
from tmf.analyses.stage import Stage
from tmf.arrays import Floats
from tmf.fatigue.tensors import as_matrix, mises_stress
from tmf.fem.stress import StressSolver
from tmf.fem.stress_cycle import StressCycle, stress_cycle
from tmf.fem.structure import Structure
from tmf.store import Arrays, Store
from tmf.study.kinds.specimen.cycle import LOADS
from tmf.study.study import Study
from tmf.threads import made_once


def loaded_solver(study: Study) -> StressSolver:
    """Its loads are a unit of each of `LOADS`; `load_history` gives their amounts."""
    spec, end = spec_of(study), end_of(study)
    structure = _structure(stress_model(study), end.motions, spec.material.poisson_ratio)
    loads = unit_loads(study, structure)
    return StressSolver(structure, spec.material.mechanical(), spec.ambient.temperature_C, loads, end.held)


@made_once(maxsize=2)
def _structure(model: Model, motions: tuple[str, ...], poisson_ratio: float) -> Structure:
    return Structure(model.solved.mesh, supports_of(model, motions), poisson_ratio)


def _inputs(study: Study) -> Any:
    spec = spec_of(study)
    is_capped = any(spec.cycle.loads("pressure_MPa")) and spec.load.end_caps
    ends = spec.load.control, end_of(study), is_capped, spec.cycle.has_end_strain
    loads = ends, [spec.cycle.loads(key) for key in LOADS]
    return HEAT.key(study), asdict(spec.material.mechanical()), loads, _cycling(study)


def _cycling(study: Study) -> tuple[int | None, bool, bool]:
    """The cycle that is wanted, whether to jump towards it, and whether creep damage is summed on the way."""
    spec = spec_of(study)
    cycles, may_jump = (
        spec.solver.stress_cycles,
        spec.material.mechanical().evolves and spec.solver.jump_cycles,
    )
    return cycles, may_jump, may_jump and not cycles and bool(spec.material.rupture)


def _solve(study: Study, store: Store) -> Arrays:
    """Gives the last cycle's fields and the `pressure` at its instants. The first cycle's are kept for the
    surface alone.

    `primary_stress` (instants,) is the Tresca stress of the loads that no yielding relieves, and
    `steady_stress` the von Mises stress of their part that never goes away. `fixed_stress` is the most that
    a force or moment which only places the ends would give if it acted. All three are elastic. A body with an
    end has its `axial_force` (instants,), and the `end_strain` (instants,) at which it is or would be fixed.
    """
    heat, solver = HEAT(study, store), loaded_solver(study)
    model, amounts = stress_model(study), load_history(study, heat, solver)
    temperatures = heat["temperatures"][:, model.origins].astype(float, order="C")
    cycle = _cycled(solver, heat, temperatures, amounts, *_cycling(study))

    def typical(stress: Floats) -> float:
        """The root mean square over the volume, which a notch hardly moves."""
        return float(np.sqrt(np.average(stress**2, weights=solver.structure.rule.weights.ravel())))

    def tresca(acting: Floats) -> float:
        return typical(
            np.ptp(np.linalg.eigvalsh(as_matrix(np.tensordot(acting, solver.cold_stresses, 1))), axis=1)
        )

    end, at_end = end_of(study), {}
    is_primary = np.array([SHIFT in end.free, True, TILT in end.free, False])
    steady = np.clip(0, amounts.min(axis=0), amounts.max(axis=0)) * is_primary
    distinct, which = np.unique(amounts * is_primary, axis=0, return_inverse=True)
    fixed = np.unique(amounts[heat["ends"]] * ~is_primary * [1, 0, 1, 0], axis=0)
    if end.motions:
        force = axial_force(study, solver, amounts, cycle.end_forces)
        at_end = {"axial_force": force, "end_strain": amounts @ end_strains(study, solver)}
    fields = vars(cycle) | at_end
    for name in ("first_strain", "first_stress") if solver.material.evolves else ():
        fields[name] = model.tensors(fields[name])[:, body_of(study).surface]
    return fields | {
        "displacement": model.vectors(cycle.displacement),
        "strain": model.tensors(cycle.strain),
        "stress": model.tensors(cycle.stress),
        "plastic_strain": model.scalars(cycle.plastic_strain),
        "hardening": model.scalars(cycle.hardening[None])[0],
        "earlier_stress": model.scalars(cycle.earlier_stress),
        "pressure": amounts[:, LOADS.index("pressure_MPa")],
        "steady_stress": typical(mises_stress(np.tensordot(steady, solver.cold_stresses, 1))),
        "fixed_stress": max(tresca(each) if each.any() else 0.0 for each in fixed),
        "primary_stress": np.array([tresca(each) if each.any() else 0.0 for each in distinct])[which.ravel()],
    }


def _cycled(
    solver: StressSolver,
    heat: Arrays,
    temperatures: Floats,
    amounts: Floats,
    cycles: int | None,
    *options: bool,
) -> StressCycle:
    """An instant that only marks where a phase is cut is interpolated, as its temperatures are. Solving it
    would hide that the cycle repeats within itself."""
    times, solved = heat["times"], np.flatnonzero(heat["is_solved"])
    if cycles or len(solved) == len(times):
        return stress_cycle(solver, times, temperatures, cycles, amounts, *options)
    known = times[solved]
    if solved[0]:  # the cycle begins between two solved instants
        solved, known = np.append(solved, solved[0]), np.append(known, known[0] + times[-1])
    cycle = stress_cycle(solver, known, temperatures[solved], cycles, amounts[solved], *options)
    between = scipy.interpolate.make_interp_spline(known, np.eye(len(known)), k=1)
    weights = between(np.where(times < known[0], times + times[-1], times))
    histories = {name: field for name, field in vars(cycle).items() if np.ndim(field) > 1}
    interpolated: Any = {name: np.tensordot(weights.astype(f.dtype), f, 1) for name, f in histories.items()}
    return replace(cycle, **interpolated)


def _check(study: Study) -> None:
    check_memory(study, stress_model(study).solved.mesh, instants_of(study), with_stress=True)


STRESS = Stage("stress", ("fatigue/tensors.py",), _inputs, _solve, _check)
