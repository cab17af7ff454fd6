"""What a result says of the cycle: its phases, the rig's settings, and what the heat model assumes."""

from collections.abc import Iterator

import numpy as np

from tmf.analyses.body.geometry import body_of, spec_of
from tmf.analyses.checks import boiling_peak, coldest_sink, unboiled_wall, under_vapour
from tmf.analyses.mechanics.heat import heated_volume, last_change, power_density
from tmf.analyses.mechanics.stretches import ramps_of
from tmf.analyses.outcome import Listing, cell_text
from tmf.analyses.solution import Solution
from tmf.analyses.values import phases
from tmf.notices import Decisive
from tmf.study.kinds.specimen.cycle import Cycle, Phase, level_of
from tmf.study.study import Study
from tmf.study.tabulated import Tabulated, entries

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


def settings(solution: Solution) -> list[tuple[str, str]]:
    """What to set on the rig, in a rig's words and units: one row a phase, then the steady loads."""
    study, spec, stress, loads, rows = solution.study, solution.spec, solution.stress, _loads(solution), []
    for number, (phase, time) in enumerate(zip(spec.cycle.phases, solution.durations, strict=True)):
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


def _loads(solution: Solution) -> list[list[str]]:
    """Each load that acts, in words at the end of each phase.

    With fixed ends, a rig can apply only a steady, elastic axial load as a force. Any other is a strain.
    """
    spec, heat, stress = solution.spec, solution.heat, solution.stress
    given = {key: spec.cycle.loads(key) for key in _LOAD_WORDS if any(spec.cycle.loads(key))}
    is_no_force = _cycles(spec.cycle, "axial_kN") or stress["fixed_stress"] > solution.cold_yield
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
        along = "fixed at the given strain" if spec.cycle.has_end_strain else "free to move along the axis"
    return (
        "gripped so that they can tilt" if spec.load.bending == "free" else "gripped square"
    ) + f", and {along}"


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
        flux, critical = boiling_peak(phase)
        peak = f"{flux:g} MW/m²" if phase.critical_flux_MW_m2 else f"{flux:.2g} MW/m², the correlation's"
        if flux > critical:
            peak = f"{flux:.3g} MW/m², which its film coefficient sets"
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
            "ends-free",
            "The ends are free, not locked: no face is named in mesh.loaded. Name one to lock it, or set "
            'load.control = "force" if they are meant to be free.',
        )
    for key, phase, end in zip(spec.cycle.keys, spec.cycle.phases, heat["ends"], strict=True):
        if phase.until:
            reached = solution.at_probes(heat["temperatures"])[phase.until.probe][end]
            if abs(reached - phase.until.temperature_C) > 0.1:
                yield Decisive(
                    "switch-missed",
                    f"In {phase.name}, {phase.until.probe} never crosses {phase.until.temperature_C:g} °C, "
                    f"so the phase runs for its whole {phase.time_s:g} s and ends at {reached:.0f} °C. Raise "
                    f"{key}.time_s, or change {key}.until.",
                )
    if (wall := unboiled_wall(solution)) and not solution.is_anchored:
        yield Decisive(
            "unboiled",
            f"Water meets a wall at {wall:.0f} °C with one film coefficient, where it would boil. On the "
            "rig of Lee et al. (2008) that makes the life to a first crack ten times too long. Set "
            f"{'cooling.' * (not spec.phases)}boiling = true.",
        )
    yield from _ramps_cut_short(solution)
    yield from _boiling(solution)
    if (low := heat["temperatures"].min()) < (coldest := coldest_sink(solution)) - _UNDERSHOOT:
        yield Decisive(
            "undershoot",
            f"The wall falls to {low:.0f} °C, below the {coldest:g} °C of anything that cools it. The "
            "elements are too coarse for so sharp a quench, and the strains there are too large. Refine "
            "them, or check the film coefficient.",
        )


def _boiling(solution: Solution) -> Iterator[str]:
    cycle = solution.spec.cycle
    for number, (place, phase) in enumerate(zip(cycle.keys, cycle.phases, strict=True)):
        if not phase.boiling:
            continue
        peak, critical = boiling_peak(phase)
        if peak > critical:
            given = f"{place}.critical_flux_MW_m2" if phase.critical_flux_MW_m2 else "the correlation"
            yield Decisive(
                "boiling-peak",
                f"In {phase.name}, the boiling curve peaks at {peak:.3g} MW/m², not at the {critical:.3g} "
                f"MW/m² of {given}, because {place}.film_W_m2K alone draws that much. Lower it to that of "
                "the water without boiling, or raise the critical flux.",
            )
        if found := under_vapour(solution, number):
            yield Decisive(
                "vapour-film",
                f"The quench is lost to a vapour film: {phase.name} ends with part of the wetted bore still "
                f"at {found[0]:.0f} °C, above the boiling curve's peak at {found[1]:.0f} °C. The result "
                "rests on the least certain part of that curve. Use colder water, a longer quench or less "
                "heat.",
            )


def _ramps_cut_short(solution: Solution) -> Iterator[str]:
    cycle = solution.spec.cycle
    for place, phase, time in zip(cycle.keys, cycle.phases, solution.durations.tolist(), strict=True):
        for key, ramp in ramps_of(phase).items():
            if (last := last_change(ramp)) > time + 1e-6 or time in ramp.steps:
                reached = ramp.between(0, time).values[-1]
                yield Decisive(
                    "ramp-cut-short",
                    f"{place}.{key} is cut short: its rows run to {ramp.values[-1]:g} °C at {last:g} s, but "
                    f"{phase.name} ends after {time:.4g} s, with it at {reached:.0f} °C. Times count from "
                    "the start of the phase.",
                )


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


def _ramp(rows: Tabulated) -> str:
    if not isinstance(rows, list):
        return f"{rows:g} °C"
    if len(rows) > 4:
        return f"{min(entries(rows)):g} to {max(entries(rows)):g} °C, as the study's table has it"
    return " then ".join(
        f"a step to {value:g} °C" if time == before else f"{value:g} °C" + f" by {time:g} s" * bool(time)
        for (time, value), before in zip(rows, [-1.0, *(row[0] for row in rows)], strict=False)
    )
