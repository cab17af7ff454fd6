"""Step 1: the temperatures over one cycle of heating and quenching."""

from dataclasses import asdict
from functools import lru_cache
from typing import Any

import numpy as np

from tmf.analyses.specimen.body import Body
from tmf.analyses.specimen.geometry import body_of, spec_of
from tmf.analyses.stage import Stage
from tmf.arrays import Floats
from tmf.fem.elements import face_rule, volume_rule
from tmf.fem.heat import Exchange, HeatLoad, HeatSolver, ThermalBody
from tmf.fem.heat_cycle import Phase, graded_steps, response_times, thermal_cycle
from tmf.store import Arrays, Store
from tmf.study.study import Study

_WETTED, _EXPOSED = 0, 1
_HEATING_STEPS, _COOLING_STEPS = 9, 13


def phases_of(study: Study) -> list[Phase]:
    """Heating, then cooling, each with steps graded to how fast the wall answers the switch."""
    spec = spec_of(study)
    refinement = spec.solver.density * spec.solver.step_refinement

    air = Exchange(_EXPOSED, spec.ambient.temperature_C, spec.ambient.film_W_m2K, spec.ambient.emissivity)
    water = Exchange(_WETTED, spec.cooling.water_C, spec.cooling.film_W_m2K)
    heating, cooling = response_times(spec.material.thermal(), _typical_wall(body_of(study)), water)
    return [
        Phase(
            HeatLoad(spec.heating.power_density_MW_m3 * 1e6, (air,)),
            graded_steps(spec.heating.time_s, heating, _HEATING_STEPS, refinement),
        ),
        Phase(
            HeatLoad(0.0, (air, water)),
            graded_steps(spec.cooling.time_s, cooling, _COOLING_STEPS, refinement),
        ),
    ]


def cold_solver(study: Study) -> tuple[HeatSolver, Floats]:
    """The study's solver, and the temperatures that it starts from."""
    spec, body = spec_of(study), body_of(study)
    start = np.full(len(body.mesh.points), spec.ambient.temperature_C)
    return HeatSolver(_thermal_body(body), spec.material.thermal()), start


def check_cooling(study: Study) -> None:
    spec, body = spec_of(study), body_of(study)
    quenched = spec.cooling.film_W_m2K and len(body.mesh.faces_on(body.wetted))
    aired = (spec.ambient.film_W_m2K or spec.ambient.emissivity) and len(body.exposed)
    if not (quenched or aired or spec.solver.thermal_cycles):
        raise study.fault(
            "cooling.film_W_m2K",
            "nothing cools the body, so it has no periodic state. Give water or air a film coefficient.",
        )


@lru_cache(maxsize=2)
def _thermal_body(body: Body) -> ThermalBody:
    return ThermalBody(body.mesh, body.heated, [body.wetted, body.exposed])


@lru_cache(maxsize=4)
def _typical_wall(body: Body) -> float:
    """Twice the volume over the free surface: the thickness of a shell."""
    volume = volume_rule(body.mesh, reduced=True).weights.sum()
    return float(2 * volume / face_rule(body.mesh, body.free_faces).weights.sum())


def _inputs(study: Study) -> Any:
    spec = spec_of(study)
    sections = [section.model_dump() for section in (spec.heating, spec.cooling, spec.ambient)]
    steps = (spec.solver.density, spec.solver.step_refinement, spec.solver.thermal_cycles)
    return body_of(study).digest, asdict(spec.material.thermal()), sections, steps


def _solve(study: Study, _store: Store) -> Arrays:
    solver, start = cold_solver(study)
    cycle = thermal_cycle(solver, phases_of(study), start, spec_of(study).solver.thermal_cycles)
    return {
        "times": cycle.times,
        "temperatures": cycle.temperatures.astype(np.float32),
        "cycles": cycle.cycles,
    }


HEAT = Stage("heat", _inputs, _solve)
