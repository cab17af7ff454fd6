"""What a result says of the cycle: its phases, the rig's settings, and what the heat model assumes."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tmf.analyses.body.geometry import body_of, probe_matrix, spec_of
from tmf.analyses.mechanics.heat import HEAT, fluids_of, heated_volume, last_change, power_density
from tmf.analyses.mechanics.stress import STRESS
from tmf.analyses.mechanics.stretches import curve_of, ramps_of
from tmf.analyses.outcome import Listing, cell_text
from tmf.analyses.ranks import Decisive
from tmf.analyses.solution import Solution
from tmf.arrays import Floats
from tmf.fem.exchange import Exchange, critical_flux
from tmf.store import Arrays, Store
from tmf.study.kinds.specimen.cycle import Cycle, Phase, Rows, entries, level_of
from tmf.study.study import Study

_WOULD_BOIL = 200.0  # °C
_UNDERSHOOT = 2.0  # K
_LOAD_WORDS = {
    "axial_kN": "axial load {:g} kN",
    "pressure_MPa": "pressure {:g} MPa",
    "moment_kNm": "moment {:g} kN m",
}


def described(study: Study) -> str:
    """The schedule as a phrase, such as "60 s heating and 30 s cooling"."""
    parts = [
        f"{phase.name} {_length(phase)}" if phase.until else f"{_length(phase)} {phase.name}"
        for phase in spec_of(study).cycle.phases
    ]
    if len(parts) > 5:
        return f"a cycle of {len(parts)} phases"
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def settings(study: Study, store: Store) -> list[tuple[str, str]]:
    """What to set on the rig, in a rig's words and units: one row a phase, then the steady loads."""
    spec, heat, stress, rows = spec_of(study), HEAT(study, store), STRESS(study, store), []
    loads = _loads(study, heat, stress)
    for number, (phase, time) in enumerate(zip(spec.cycle.phases, _durations(heat), strict=True)):
        length = _length(phase) + (
            f" (about {time:.3g} s; at most {phase.time_s:g} s)" if phase.until else ""
        )
        reached = [f"{each[number]} by its end" for each in loads if len(set(each)) > 1]
        rows.append(
            (phase.name[0].upper() + phase.name[1:], "; ".join([length, *_actions(study, phase), *reached]))
        )
    if band := spec.cycle.is_powered and spec.cycle.heater.band_mm:
        rows.append(("Heated band", f"{band:g} mm wide, at mid-length"))
    if steady := "; ".join(each[0] for each in loads if len(set(each)) == 1):
        rows.append(("Steady load", steady + " (negative is compression)" * ("axial load -" in steady)))
    rows.append(("Ends", ends(study)))
    if "axial_force" in stress and spec.load.control == "displacement":
        low, high = (cell_text(round(float(each(stress["axial_force"])), 2)) for each in (np.min, np.max))
        rows.append(("Axial force that results", f"{low} to {high} kN (negative is compression)"))
    return rows


def _loads(study: Study, heat: Arrays, stress: Arrays) -> list[list[str]]:
    """Each load that acts, in words at the end of each phase.

    With fixed ends, a rig can apply only a steady, elastic axial load as a force. Any other is a strain.
    """
    spec = spec_of(study)
    given = {key: spec.cycle.loads(key) for key in _LOAD_WORDS if any(spec.cycle.loads(key))}
    strength = spec.material.mechanical().yield_stress(spec.ambient.temperature_C)
    is_no_force = _cycles(spec.cycle, "axial_kN") or stress["fixed_stress"] > strength
    found = []
    if spec.cycle.has_end_strain or ("axial_kN" in given and spec.load.control != "force" and is_no_force):
        given.pop("axial_kN", None)
        strains = (100 * stress["end_strain"][heat["ends"]]).round(6) + 0.0
        found.append([f"ends at {each:.3g} % strain" for each in strains])
    return found + [[_LOAD_WORDS[key].format(each) for each in values] for key, values in given.items()]


def ends(study: Study) -> str:
    spec = spec_of(study)
    if not len(body_of(study).end):
        return "free, since no face is named in mesh.loaded"
    along = "fixed at the displacement that the load gives when cold"
    if spec.cycle.has_end_strain or spec.load.control == "force":
        along = "fixed at the given strain" if spec.cycle.has_end_strain else "free to move"
    return f"plane, {along}, and " + ("free to tilt" if spec.load.bending == "free" else "not free to tilt")


def axial_force(solution: Solution) -> dict[str, float] | None:
    """None for a body that has no loaded end."""
    force = solution.stress.get("axial_force")
    return None if force is None else {"lowest": force.min(), "highest": force.max()}


def values(solution: Solution) -> dict[str, Any]:
    """`cooling_s` is the time in which water cools the bore, and `heating_s` the rest."""
    times, cools = _durations(solution.heat), np.array(solution.spec.cycle.cools)
    return {
        "heating_s": round(times[~cools].sum(), 9),
        "cooling_s": round(times[cools].sum(), 9),
        "period_s": round(solution.period, 9),
        "phases": phases(solution),
    }


def phases(solution: Solution) -> list[dict[str, Any]]:
    pairs = zip(solution.spec.cycle.phases, _durations(solution.heat).tolist(), strict=True)
    return [{"name": phase.name, "time_s": time} for phase, time in pairs]


def end_of_heating(solution: Solution) -> float:
    """The time at which the first cooling begins, or else at which the wall is hottest."""
    cools, heat = solution.spec.cycle.cools, solution.heat
    last = [end for end, now, then in zip(heat["ends"], cools, np.roll(cools, -1), strict=True) if then > now]
    return round(float(heat["times"][last[0] if last else heat["temperatures"].mean(axis=1).argmax()]), 9)


def listings(solution: Solution) -> list[Listing]:
    """The phases, unless the answer has said all there is to say of them."""
    cycle = solution.spec.cycle
    if len(cycle.phases) <= 2 and not any(phase.until for phase in cycle.phases):
        return []
    return [Listing("Cycle", ["Phase", "Time (s)"], [list(each.values()) for each in phases(solution)])]


def assumptions(solution: Solution) -> Iterator[str]:
    cycle = solution.spec.cycle
    if cycle.is_powered:
        skin = cycle.heater.skin_depth_mm
        yield "The heat source is even over its band, and " + (
            f"fades into the wall with a skin depth of {skin:g} mm." if skin else "through the wall."
        )
    for phase in (phase for phase in cycle.phases if phase.boiling):
        own = f"{critical_flux(entries(phase.water_C)[0]) / 1e6:.2g} MW/m², the correlation's"
        peak = f"{phase.critical_flux_MW_m2:g} MW/m²" if phase.critical_flux_MW_m2 else own
        if raised := _raised_peak(phase):
            peak = f"{raised[0]:.3g} MW/m², which its film coefficient sets"
        yield (
            f"In {phase.name}, the water follows a steady boiling curve that peaks at {peak}. Real quenches "
            "may peak as low as 2 MW/m², which can double the life to a first crack."
        )
    if any(phase.is_wet and not phase.boiling for phase in cycle.phases):
        yield "Water without `boiling` has only the film coefficient that the study gives it."
    if solution.spec.load.control == "displacement" and _cycles(cycle, "axial_kN"):
        yield (
            "The axial load cycles as a displacement: the one that it would cause in the cold, elastic pipe."
        )
    yield f"The ends are {ends(solution.study)}."


def warnings(solution: Solution) -> Iterator[str]:
    spec, heat, body = solution.spec, solution.heat, solution.body
    yield from body.notes
    if not len(body.end) and spec.load.control == "displacement":
        yield Decisive(
            "The ends are free, not locked: no face is named in mesh.loaded. Name one to lock it, or set "
            'load.control = "force" if they are meant to be free.'
        )
    for key, phase, end in zip(spec.cycle.keys, spec.cycle.phases, heat["ends"], strict=True):
        if phase.until:
            reached = _at(solution.study, phase.until.probe, heat["temperatures"][end])
            if abs(reached - phase.until.temperature_C) > 0.1:
                yield Decisive(
                    f"In {phase.name}, {phase.until.probe} never crosses {phase.until.temperature_C:g} °C, "
                    f"so "
                    f"the phase runs for its whole {phase.time_s:g} s and ends at {reached:.0f} °C. Raise "
                    f"{key}.time_s, or change {key}.until."
                )
    if (wall := _unboiled(solution)) and not solution.is_anchored:
        yield Decisive(
            f"Water meets a wall at {wall:.0f} °C with one film coefficient, where it would boil. On the "
            "published rig that makes the life to a first crack ten times too long. Set boiling = true."
        )
    yield from _ramps_cut_short(solution)
    yield from _boiling(solution)
    yield from _undershoot(solution)


def _boiling(solution: Solution) -> Iterator[str]:
    cycle, heat = solution.spec.cycle, solution.heat
    boils = [phase.boiling for phase in cycle.phases]
    for number, (place, phase) in enumerate(zip(cycle.keys, cycle.phases, strict=True)):
        if not phase.boiling:
            continue
        if raised := _raised_peak(phase):
            peak, critical = raised
            given = f"{place}.critical_flux_MW_m2" if phase.critical_flux_MW_m2 else "the correlation"
            yield Decisive(
                f"In {phase.name}, the boiling curve peaks at {peak:.3g} MW/m², not at the {critical:.3g} "
                f"MW/m² of {given}, because {place}.film_W_m2K alone draws that much. Lower it to that of "
                "the water without boiling, or raise the critical flux."
            )
        if boils[(number + 1) % len(boils)] and not all(boils):  # the quench goes on
            continue
        end, waters = heat["temperatures"][heat["ends"][number]], fluids_of(solution.study, phase)
        walls = [
            (float(end[solution.body.strips[each.surface]].max()), each.at(_durations(heat)[number]).peak[0])
            for each in waters
            if each.boiling
        ]
        wall, at_peak = max(walls, default=(0.0, 0.0))
        if wall > at_peak:
            yield Decisive(
                f"The quench is lost to a vapour film: {phase.name} ends with part of the wetted bore still "
                f"at {wall:.0f} °C, above the boiling curve's peak at {at_peak:.0f} °C. The result rests on "
                "the least certain part of that curve. Use colder water, a longer quench or less heat."
            )


def _raised_peak(phase: Phase) -> tuple[float, float] | None:
    """The boiling curve's peak and the critical flux, in MW/m², if the film coefficient alone draws more."""
    given, film = phase.critical_flux_MW_m2, curve_of(phase.film_W_m2K or 0.0)
    for water in sorted(set(entries(phase.water_C))):
        critical = given or critical_flux(water) / 1e6
        curve = Exchange(0, water, film, boiling=True, peak_flux=1e6 * critical)
        peak = float(curve.flux(np.linspace(water, curve.peak[0], 100)).max()) / 1e6
        if peak > 1.01 * critical:
            return peak, critical
    return None


def _ramps_cut_short(solution: Solution) -> Iterator[str]:
    cycle = solution.spec.cycle
    for place, phase, time in zip(cycle.keys, cycle.phases, _durations(solution.heat).tolist(), strict=True):
        for key, ramp in ramps_of(phase).items():
            if (last := last_change(ramp)) > time + 1e-6 or time in ramp.steps:
                reached = ramp.between(0, time).values[-1]
                yield Decisive(
                    f"{place}.{key} is cut short: its rows run to {ramp.values[-1]:g} °C at {last:g} s, but "
                    f"{phase.name} ends after {time:.4g} s, with it at {reached:.0f} °C. Times count from "
                    "the start of the phase."
                )


def _undershoot(solution: Solution) -> Iterator[str]:
    spec = solution.spec
    sinks = [
        t for p in spec.cycle.phases for rows in (p.water_C, p.above_C, p.outside_C) for t in entries(rows)
    ]
    coldest, low = min([spec.ambient.temperature_C, *sinks]), float(solution.heat["temperatures"].min())
    if low < coldest - _UNDERSHOOT:
        yield Decisive(
            f"The wall falls to {low:.0f} °C, below the {coldest:g} °C of anything that cools it: the cells "
            f"are "
            "too coarse for so sharp a quench, and the strains there are too large. Refine them, or check "
            "the "
            "film coefficient."
        )


def _unboiled(solution: Solution) -> float | None:
    """The temperature of a wall on which cold water under no pressure is given one film coefficient."""
    cycle, heat, wetted = solution.spec.cycle, solution.heat, solution.body.strips[0]
    for phase, start in zip(cycle.phases, [0, *heat["ends"]], strict=False):
        is_plain = isinstance(phase.film_W_m2K, float) and phase.film_W_m2K and not phase.boiling
        if is_plain and not any(cycle.loads("pressure_MPa")) and max(entries(phase.water_C)) < 100:
            wall = float(heat["temperatures"][start, wetted].max(initial=0))
            if wall > _WOULD_BOIL and level_of(phase):
                return wall
    return None


def _at(study: Study, probe: str, temperatures: Floats) -> float:
    return float((probe_matrix(study) @ temperatures)[list(spec_of(study).probes).index(probe)])


def _durations(heat: Arrays) -> Floats:
    return np.diff(heat["times"][heat["ends"]], prepend=0).round(9)


def _cycles(cycle: Cycle, load: str) -> bool:
    return len(set(cycle.loads(load))) > 1


def _length(phase: Phase) -> str:
    if phase.until:
        return f"until {phase.until.probe} is at {phase.until.temperature_C:g} °C"
    return f"{phase.time_s:g} s"


def _actions(study: Study, phase: Phase) -> Iterator[str]:
    spec = spec_of(study)
    if phase.is_powered:
        yield f"{power_density(study, phase) * heated_volume(body_of(study)) / 1e3:.3g} kW into the pipe"
    elif spec.cycle.is_powered:
        yield "heater off"
    if phase.outside_C is not None:
        yield f"outside held at {_ramp(phase.outside_C)}"
    if phase.water_C is None:
        yield "bore dry"
    else:
        level = f", to {level_of(phase):.0%} of the bore's height" * (level_of(phase) < 1)
        yield f"water at {_ramp(phase.water_C)}{level}"
    if phase.above_C is not None:
        yield f"fluid above it at {_ramp(phase.above_C)}"


def _ramp(rows: Rows) -> str:
    if not isinstance(rows, list):
        return f"{rows:g} °C"
    if len(rows) > 4:
        return f"{min(entries(rows)):g} to {max(entries(rows)):g} °C, as the study's table has it"
    return " then ".join(
        f"a step to {value:g} °C" if time == before else f"{value:g} °C" + f" by {time:g} s" * bool(time)
        for (time, value), before in zip(rows, [-1.0, *(row[0] for row in rows)], strict=False)
    )
