"""The figures by which a solved specimen is set against the model's assumptions."""

import math

import numpy as np

from tmf.analyses.life.crack_load import over_straining
from tmf.analyses.life.curve import life_curve
from tmf.analyses.mechanics.heat import fluids_of
from tmf.analyses.solution import Solution
from tmf.arrays import Floats
from tmf.fem.exchange import Exchange, critical_flux
from tmf.fem.heat_cycle import TOO_HOT
from tmf.materials.properties import Curve
from tmf.study.kinds.specimen.cycle import RAMPS, Phase, level_of
from tmf.study.study import Study
from tmf.study.tabulated import curve, entries, number_or_curve

RIVAL = 1.2  # a life within this factor of the shortest could as well be the first
_NOTABLY = 1.2  # a factor on life
_WOULD_BOIL = 200.0  # °C


def beyond_the_model(solution: Solution) -> dict[str, tuple[float, ...]]:
    """Each reason why this case's lives mean nothing, with its figures. Such a case is never feasible."""
    found: dict[str, tuple[float, ...]] = {}
    if (hottest := solution.heat["temperatures"].max()) > TOO_HOT:
        found["too-hot"] = (hottest,)
    if (steady := solution.stress["steady_stress"]) > solution.cold_yield:
        found["steady-load"] = steady, solution.cold_yield
    elif (table := solution.spec.material.tensile_strength_MPa) and (
        burst := overload(solution, curve(table))
    ):
        found["burst"] = burst
    return found


def overload(solution: Solution, table: Curve) -> tuple[float, float, float] | None:
    """The primary stress, the strength and the wall's highest temperature, if the one passes the other."""
    stress, hottest = solution.stress["primary_stress"], solution.heat["temperatures"].max(axis=1)
    strength = table(hottest)
    worst = (stress / strength).argmax()
    return (stress[worst], strength[worst], hottest[worst]) if stress[worst] > strength[worst] else None


def boiling_peak(phase: Phase) -> tuple[float, float]:
    """The peak of a phase's boiling curve and its critical flux, in MW/m². They differ if the film
    coefficient alone draws more, at one of the water's temperatures."""
    found, film = [], number_or_curve(phase.film_W_m2K or 0.0)
    for water in entries(phase.water_C):
        critical = phase.critical_flux_MW_m2 or critical_flux(water) / 1e6
        boiling = Exchange(0, water, film, boiling=True, peak_flux=1e6 * critical)
        peak = float(boiling.flux(np.linspace(water, boiling.peak[0], 100)).max()) / 1e6
        found.append((peak if peak > 1.01 * critical else critical, critical))
    return next((each for each in found if each[0] > each[1]), found[0])


def under_vapour(solution: Solution, number: int) -> tuple[float, float] | None:
    """If a quench ends with this phase while the bore is still past the boiling curve's peak, the
    temperatures of the bore and of that peak."""
    heat, boils = solution.heat, [phase.boiling for phase in solution.spec.cycle.phases]
    if boils[(number + 1) % len(boils)] and not all(boils):  # the quench goes on
        return None
    end, time = heat["temperatures"][heat["ends"][number]], solution.durations[number]
    walls = [
        (float(end[solution.body.strips[each.surface]].max()), each.at(time).peak[0])
        for each in fluids_of(solution.study, solution.spec.cycle.phases[number])
        if each.boiling
    ]
    wall, at_peak = max(walls, default=(0.0, 0.0))
    return (wall, at_peak) if wall > at_peak else None


def unboiled_wall(solution: Solution) -> float | None:
    """The temperature of a wall on which cold water under no pressure is given one film coefficient."""
    cycle, heat, wetted = solution.spec.cycle, solution.heat, solution.body.strips[0]
    for phase, start in zip(cycle.phases, [0, *heat["ends"]], strict=False):
        is_plain = isinstance(phase.film_W_m2K, float) and phase.film_W_m2K and not phase.boiling
        if is_plain and not any(cycle.loads("pressure_MPa")) and max(entries(phase.water_C)) < 100:
            wall = float(heat["temperatures"][start, wetted].max(initial=0))
            if wall > _WOULD_BOIL and level_of(phase):
                return wall
    return None


def coldest_sink(solution: Solution) -> float:
    """No part of the wall can fall below this, in °C."""
    spec = solution.spec
    fluids = [each for phase in spec.cycle.phases for key in RAMPS for each in entries(getattr(phase, key))]
    return min([spec.ambient.temperature_C, *fluids])


def furthest_rival(solution: Solution) -> float:
    """How far from the hot spot a crack starts almost as soon, in m."""
    body = solution.body
    apart = body.mesh.points - body.mesh.points[solution.node]
    # Where nothing varies along or round a pipe, sites that differ only in that way are the same site.
    apart *= [not body.is_even_round] * 2 + [not body.is_even_along]
    is_rival = solution.spot["cycles"] < RIVAL * solution.spot["life"]
    return float(np.linalg.norm(apart, axis=1)[is_rival].max(initial=0))


def worst_damages(solution: Solution) -> dict[str, int]:
    """The node at which each kind of damage is worst. Of several alike, it is the nearest to the crack."""
    points, found = solution.body.mesh.points, {}
    for name in ("fatigue", "creep"):
        damage = np.nan_to_num(solution.damages[name])
        worst = np.flatnonzero(damage >= (1 - 1e-4) * damage.max())
        found[name] = int(worst[np.linalg.norm(points[worst] - points[solution.node], axis=1).argmin()])
    return found


def harsher_temperature(study: Study, passed: Floats, amplitude: float) -> float | None:
    """One of those `passed` at which the strain-life curve gives a notably shorter life than at the peak."""
    if (table := life_curve(study)) is None:
        return None
    lives = table.at(passed).morrow(np.full(len(passed), amplitude))
    return float(passed[lives.argmin()]) if _NOTABLY * lives.min() < lives[passed.argmax()] else None


def plastic_zone(solution: Solution) -> float:
    """The most that the cyclic plastic zone, (ΔK / 2 yield)² / 3π, is of the crack's depth."""
    crack, strength = solution.crack, at_site(solution, solution.spec.material.strength())
    return float(((crack["k_range_deepest"] / (2 * strength)) ** 2 / (3 * math.pi) / crack["depth"]).max())


def at_site(solution: Solution, quantity: Curve) -> float:
    """A property's one value for the cycle, at the crack's site."""
    return float(over_straining(quantity(solution.site_temperatures), solution.spot["path_strain"][:, 0]))
