"""Step 1: the temperatures over one cycle."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any, cast

import numpy as np

from tmf.analyses.body.body import Body
from tmf.analyses.body.geometry import body_of, probe_matrix, spec_of
from tmf.analyses.mechanics.memory import check_memory
from tmf.analyses.mechanics.sector import heat_model
from tmf.analyses.mechanics.stretches import (
    Stretch,
    as_written,
    part,
    ramps_of,
    restarts,
    stretches,
)
from tmf.analyses.stage import Stage
from tmf.arrays import Bools, Floats
from tmf.fem import heat_phase
from tmf.fem.elements import face_rule, volume_rule
from tmf.fem.exchange import Exchange
from tmf.fem.heat import HeatLoad, HeatSolver
from tmf.fem.heat_cycle import thermal_cycle
from tmf.fem.thermal_body import ThermalBody
from tmf.fem.time_steps import diffusion_time, graded_times, response_time
from tmf.materials.creep_plasticity import CreepPlasticity
from tmf.materials.properties import Curve
from tmf.store import Arrays, Store
from tmf.study.kinds.specimen.cycle import LOADS, RAMPS, Phase, level_of
from tmf.study.study import Study
from tmf.study.tabulated import entries, number_or_curve
from tmf.threads import made_once
from tmf.units import MM

_DRY_STEPS, _WET_STEPS = 9, 13
_SWING = 100.0  # K that a wall may move through a curved film in one standard step
_SHORTEST, _NO_RELAXATION = 1e-5, 1e5  # the share of a hold, and the seconds, to which relaxation grades it
_HOLDING = 1e8  # W/m²K: a film that keeps a surface within 0.01 K at 1 MW/m²


def phases_of(study: Study) -> list[heat_phase.Phase]:
    """Each of the study's phases by itself: its load, and steps graded to how fast the wall answers it."""
    return _marched(study, spec_of(study).cycle.phases)


def cycles_from_cold(study: Study, at_a_time: int | None = 1) -> Iterator[Arrays]:
    """The last of every so many cycles, or with None the periodic one.

    Each has `temperatures` (instants, nodes) at `times`, and the instant at which each phase `ends`.
    """
    spec, model = spec_of(study), heat_model(study)
    joined = stretches(spec.cycle, is_periodic=not at_a_time)
    phases = _stretches_marched(study, joined)
    body = _thermal_body(model.solved, spec.cycle.heater.skin_depth_mm if spec.cycle.is_powered else None)
    solver, start = (
        HeatSolver(body, spec.material.thermal()),
        np.full(len(model.origins), spec.ambient.temperature_C),
    )
    while True:
        solved = thermal_cycle(solver, phases, start, at_a_time)
        start, cycle = solved.temperatures[-1], as_written(solved, joined)
        body.make_room()
        yield cycle | {"temperatures": model.scalars(cycle["temperatures"].astype(np.float32))}


def instants_of(study: Study) -> int:
    """About how many a cycle has; a boiling quench adds a few."""
    return sum(len(phase.grade(phase.duration)) for phase in phases_of(study)) + 1


def power_density(study: Study, phase: Phase) -> float:
    """The mean over the heated elements, in W/m³."""
    if phase.power_kW:
        return 1e3 * phase.power_kW / heated_volume(body_of(study))
    return 1e6 * (phase.power_density_MW_m3 or 0.0)


@lru_cache(maxsize=4)
def heated_volume(body: Body) -> float:
    """That of the whole, mirrored body, in m³."""
    return float(volume_rule(body.mesh).weights[body.heated].sum()) * 2 ** len(body.mirrors)


def last_change(ramp: Curve) -> float:
    """The time from which a ramp is constant."""
    return float(ramp.rows[0, 1:][np.diff(ramp.values) != 0].max(initial=0))


def check_cooling(study: Study) -> None:
    """Refuse a cycle whose temperatures cannot be those that were meant.

    A search does not call this for its cases, so it may shorten a phase as it likes.
    """
    _check_ramps(study)
    spec, body = spec_of(study), body_of(study)
    cycle = spec.cycle
    exchanges = [each for phase in cycle.phases for each in fluids_of(study, phase)]
    exchanges += [_outside(study, phase) for phase in cycle.phases if len(body.exposed)]
    cools = any(each.flux(each.fluid() + np.linspace(1, 600, 60)).any() for each in exchanges)
    if cycle.is_powered and not (cools or spec.solver.thermal_cycles):
        wet = [key for key, phase in zip(cycle.keys, cycle.phases, strict=True) if phase.is_wet]
        raise study.fault(
            f"{[*wet, 'ambient'][0]}.film_W_m2K",
            "nothing cools the body, so it has no periodic state. Give water or air a film coefficient.",
        )


def _stretches_marched(study: Study, joined: Sequence[Stretch]) -> list[heat_phase.Phase]:
    """The `until` of a stretch is that of its last phase, so it waits for the others to pass."""
    found = []
    for phase, stretch in zip(_marched(study, [each.phase for each in joined]), joined, strict=True):
        waits = max((time for time in stretch.ends.values() if time < math.inf), default=0.0)
        found.append(replace(phase, until=phase.until and replace(phase.until, after=waits)))
    return found


def _marched(study: Study, phases: Sequence[Phase]) -> list[heat_phase.Phase]:
    body = body_of(study)
    # An even wall passes the curve's peak everywhere at once, and its strain peaks sharply just then.
    swing = _SWING / _refinement(study) / (3 if body.is_even_along and body.is_even_round else 1)
    return [
        heat_phase.Phase(
            HeatLoad(power_density(study, phase), (_outside(study, phase), *fluids_of(study, phase))),
            phase.time_s,
            partial(_step_ends, study, phases[number - 1], phase),
            _switch(study, phase),
            swing,
        )
        for number, phase in enumerate(phases)
    ]


def _step_ends(study: Study, before: Phase, phase: Phase, duration: float) -> Floats:
    """Over the first `duration` seconds of a phase. They start small again at each of its restarts."""
    within = [time for time in restarts(phase, spec_of(study).cycle) if time < duration * (1 - 1e-6)]
    times = []
    for start, end in pairwise([0.0, *within, duration]):
        piece = part(phase, start, end)
        times.append(np.append(start + _graded(study, before, piece)[:-1], end))
        before = piece
    return np.concatenate(times)


def _graded(study: Study, before: Phase, phase: Phase) -> Floats:
    spec = spec_of(study)
    material, wall = spec.material.thermal(), _typical_wall(body_of(study))
    coldest = min((t for each in spec.cycle.phases for t in entries(each.water_C)), default=20.0)
    through_wall, sudden = diffusion_time(material, wall, coldest), fluids_of(study, phase)
    if phase.outside_C is not None and entries(phase.outside_C) != entries(before.outside_C)[-1:]:
        sudden.append(_outside(study, phase))
    responses = [through_wall / 4, *(response_time(material, wall, each) for each in sudden)]
    if phase.is_powered and (skin := spec.cycle.heater.skin_depth_mm):
        responses.append(max(diffusion_time(material, skin * MM, coldest), through_wall / 25))
    responses.append(max(_relaxation_time(study, phase), _SHORTEST * phase.time_s))
    ramps = [each.temperature for each in sudden if isinstance(each.temperature, Curve)]
    count = _WET_STEPS if sudden else _DRY_STEPS
    return graded_times(phase.time_s, min(responses), count, _refinement(study), ramps)


def _relaxation_time(study: Study, phase: Phase) -> float:
    """The seconds in which creep begins to relax a wall as hot as the phase's fluid, down to a power of two,
    so that a small change of the steel leaves the temperatures stored."""
    spec = spec_of(study)
    if not spec.material.norton():
        return math.inf
    fluids = [each for key in RAMPS for each in entries(getattr(phase, key))]
    law = cast(CreepPlasticity, spec.material.mechanical())
    seconds = law.relaxation_time(max([spec.ambient.temperature_C, *fluids]))
    return 2.0 ** math.floor(math.log2(seconds)) if seconds < _NO_RELAXATION else math.inf


def _refinement(study: Study) -> float:
    solver = spec_of(study).solver
    return solver.density * solver.step_refinement


def _check_ramps(study: Study) -> None:
    """A ramp that is only cut short gets a warning. One that never begins, or whose rows fit their phase only
    when they are counted from the start of the cycle, is refused."""
    cycle, began = spec_of(study).cycle, 0.0
    for place, phase in zip(cycle.keys, cycle.phases, strict=True):
        for key, ramp in ramps_of(phase).items():
            first, last = ramp.temperatures[0], last_change(ramp)
            never_begins = not np.ptp(ramp.between(0, phase.time_s).values)
            is_from_cycle = math.isclose(first, began) and last <= (began + phase.time_s) * (1 + 1e-9)
            is_cut_short = last > phase.time_s or phase.time_s in ramp.steps
            if is_cut_short and (never_begins or (began and is_from_cycle)):
                shift = f"Subtract {began:g} s from each time" if 0 < began < last else "Give earlier times"
                raise study.fault(
                    f"{place}.{key}",
                    f"its row at {last:g} s is never reached, since the phase ends after {phase.time_s:g} s. "
                    f"Times count from the start of the phase, not of the cycle. {shift}, or raise "
                    f"{place}.time_s.",
                )
        began += phase.time_s


def _outside(study: Study, phase: Phase) -> Exchange:
    air, surface = spec_of(study).ambient, len(body_of(study).strips)
    if phase.outside_C is not None:
        return Exchange(surface, number_or_curve(phase.outside_C), _HOLDING)
    return Exchange(surface, air.temperature_C, air.film_W_m2K, air.emissivity)


def fluids_of(study: Study, phase: Phase) -> list[Exchange]:
    """What each strip of the bore meets in a phase."""
    if phase.water_C is None or phase.film_W_m2K is None:
        return []
    top, peak = spec_of(study).cycle.levels.index(level_of(phase)), phase.critical_flux_MW_m2
    found = []
    for strip in _real_strips(body_of(study)):
        if strip <= top:
            water, film = number_or_curve(phase.water_C), number_or_curve(phase.film_W_m2K)
            found.append(Exchange(strip, water, film, boiling=phase.boiling, peak_flux=peak and 1e6 * peak))
        elif phase.above_C is not None:
            rows = phase.film_W_m2K if phase.above_film_W_m2K is None else phase.above_film_W_m2K
            found.append(Exchange(strip, number_or_curve(phase.above_C), number_or_curve(rows)))
    return found


def under_water(study: Study, heat: Arrays) -> Bools:
    """Whether a fluid reaches each node in each step (steps, nodes)."""
    body, phases = body_of(study), spec_of(study).cycle.phases
    is_wet = np.zeros((len(phases), len(body.mesh.points)), bool)
    for row, phase in zip(is_wet, phases, strict=True):
        for each in fluids_of(study, phase):
            row[body.strips[each.surface]] = True
    return np.repeat(is_wet, np.diff(heat["ends"], prepend=0), axis=0)


def _switch(study: Study, phase: Phase) -> heat_phase.Switch | None:
    if not phase.until:
        return None
    row = list(spec_of(study).probes).index(phase.until.probe)
    probe = heat_model(study).weights(probe_matrix(study)[[row]].toarray()[0])
    return heat_phase.Switch(probe, phase.until.temperature_C)


@lru_cache(maxsize=4)
def _real_strips(body: Body) -> list[int]:
    return [number for number, nodes in enumerate(body.strips) if len(body.mesh.sides_on(nodes))]


@made_once(maxsize=2)
def _thermal_body(body: Body, skin_depth_mm: float | None) -> ThermalBody:
    def under_the_skin(points: Floats) -> Floats:
        depths = _depths(body, points) / MM
        return np.exp(-2 * (depths - depths.min()) / (skin_depth_mm or np.inf))

    surfaces = [*body.strips, body.exposed]
    return ThermalBody(body.mesh, body.heated, surfaces, under_the_skin if skin_depth_mm else None)


def _depths(body: Body, points: Floats) -> Floats:
    """How far the points lie under the outer surface, along its normal at the nearest quadrature point."""
    from scipy.spatial import KDTree

    faces = body.mesh.faces_on(body.exposed)
    rule = face_rule(body.mesh, faces)
    real = rule.weights > 0  # among elements of mixed shapes, a rule has points of no weight
    on_surface = (rule.values @ body.mesh.points[faces])[real]
    outward = rule.areas[real] / rule.weights[real][:, None]
    nearest = KDTree(on_surface).query(points)[1]
    return np.abs(np.sum((on_surface[nearest] - points) * outward[nearest], axis=1))


@lru_cache(maxsize=4)
def _typical_wall(body: Body) -> float:
    """Twice the volume over the free surface: the thickness of a shell."""
    volume = volume_rule(body.mesh, reduced=True).weights.sum()
    return float(2 * volume / face_rule(body.mesh, body.free_faces).weights.sum())


def _inputs(study: Study) -> Any:
    spec = spec_of(study)
    cycle, thermal_keys = spec.cycle, Phase.model_fields.keys() - {"name", *LOADS}
    phases = [phase.read(*thermal_keys) for phase in cycle.phases]
    watched = [spec.probes[phase.until.probe].read() for phase in cycle.phases if phase.until]
    meets_air = len(body_of(study).exposed) and any(phase.outside_C is None for phase in cycle.phases)
    air = spec.ambient.read() if meets_air else spec.ambient.temperature_C
    rig = phases, watched, cycle.is_powered and cycle.heater.skin_depth_mm, air
    steps = (spec.solver.density, spec.solver.step_refinement, spec.solver.thermal_cycles)
    relaxation = [_relaxation_time(study, phase) for phase in cycle.phases]
    # The loads matter only in that a change of their rate keeps two phases apart.
    joined = [list(each.ends) for each in stretches(spec.cycle, not spec.solver.thermal_cycles)]
    return body_of(study).digest, asdict(spec.material.thermal()), rig, steps, relaxation, joined


def _solve(study: Study, _store: Store) -> Arrays:
    return next(cycles_from_cold(study, spec_of(study).solver.thermal_cycles))


def _check(study: Study) -> None:
    check_memory(study, heat_model(study).solved.mesh, instants_of(study), with_stress=False)


HEAT = Stage(
    "heat", ("kernels", "materials", "fem", "analyses/body", "analyses/mechanics"), _inputs, _solve, _check
)
