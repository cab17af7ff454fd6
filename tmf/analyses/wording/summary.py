"""A specimen's result in words, tables, charts and a drawing."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from tmf.analyses.labels import at_place
from tmf.analyses.measured.thermocouples import measured_series
from tmf.analyses.outcome import Chart, Listing, Series, Span
from tmf.analyses.sketch import Sketch
from tmf.analyses.solution import Solution
from tmf.analyses.wording import anchoring, cycle, damage, growth, life_fit
from tmf.analyses.wording.caveats import void_reasons
from tmf.analyses.wording.rig_sketch import crack_facts, crack_of, crack_sentence, rig_sketch
from tmf.units import MM

_ENDS = {
    "target": "a crack {:g} mm deep",
    "breakthrough": "a leak",
    "toughness": "fracture, from a crack {:.2f} mm deep,",
}


def answer(solution: Solution, values: dict[str, Any]) -> str:
    schedule = cycle.described(solution.study)
    if reason := next(iter(void_reasons(solution).values()), None):
        return f"With {schedule}, the lives mean nothing and the case is not feasible. {reason}"
    target, hours = solution.spec.crack.target_depth_mm, values["hours"]
    if np.isinf(hours):
        life = f"With {schedule}, no crack reaches {target:g} mm."
    else:
        cycles = values["initiation_cycles"] + values["growth_cycles"]
        crack = _ENDS[str(solution.crack["end"])].format(solution.crack["depth"][-1] / MM)
        basis = anchoring.basis(solution)
        life = f"With {schedule}, {crack} takes {hours:,.0f} h, or {cycles:,.0f} cycles ({basis})."
        life += f" {crack_sentence(solution.study, crack_of(solution))}"
    if solution.fractures:
        return f"{life} The schedule is not feasible, since the crack runs before it is {target:g} mm deep."
    if not values["limits"]:
        return life
    nearest = min(values["limits"], key=lambda limit: limit["margin_C"])
    side = "inside" if nearest["margin_C"] >= 0 else "outside"
    state = "feasible" if values["feasible"] else "not feasible"
    if side == "inside" and not values["feasible"]:
        state += f" with the safety margin of {solution.spec.limits.safety_margin_C:g} °C"
    place, _, bound = nearest["limit"].rpartition(".")
    end, kind = bound.split("_")[0], "lower" if "_min_" in bound else "upper"
    what = "the peak" if end == "peak" else "the lowest temperature"
    return (
        f"{life} The schedule is {state}: {what} {at_place(place)} is {nearest[f'{end}_C']:.0f} °C, "
        f"{abs(nearest['margin_C']):.1f} °C {side} its {kind} limit of {nearest['limit_C']:g} °C."
    )


def sketch(solution: Solution) -> Sketch:
    study, crack = solution.study, crack_of(solution)
    drawn = rig_sketch(study, crack)
    return replace(drawn, facts=[*drawn.facts, *cycle.settings(solution), *crack_facts(study, crack)])


def listings(solution: Solution, values: dict[str, Any]) -> list[Listing]:
    spot = values["hot_spot"]
    place = damage.place_headings(solution)
    probes = [
        [
            name,
            probe["peak_C"],
            probe["low_C"],
            100 * probe["axial_strain_range"],
            probe["axial_stress_range_MPa"],
        ]
        for name, probe in values["probes"].items()
    ]
    tables = [
        *anchoring.listings(solution),
        *cycle.listings(solution),
        Listing(
            "Hot spot, where the crack starts",
            [
                *place.values(),
                "Strain amplitude (%)",
                "Peak (°C)",
                "Crack from circumferential (°)",
                "Regime",
            ],
            [
                [
                    *(round(spot[key], 2) for key in place),
                    100 * spot["strain_amplitude"],
                    spot["peak_C"],
                    values["crack"]["angle_deg"],
                    str(values["regime"]),
                ]
            ],
        ),
        *damage.listings(solution),
        Listing(
            "Probes",
            ["Probe", "Peak (°C)", "Low (°C)", "Axial strain range (%)", "Axial stress range (MPa)"],
            probes,
        ),
        *life_fit.listings(solution),
    ]
    return [table for table in tables if table.rows]


def charts(solution: Solution) -> list[Chart]:
    crack = solution.crack
    depth = solution.spot["path"] / MM
    profiles = [
        Series("highest stress", depth, crack["stress"].max(axis=0)),
        Series("lowest stress", depth, crack["stress"].min(axis=0)),
        Series(
            f"driving range ({solution.spec.growth.range}-based)",
            depth,
            crack["driving_range"],
            "dashed",
        ),
    ]
    return [
        _cycle_chart(solution),
        _loop_chart(solution),
        *damage.charts(solution),
        Chart("Through the wall at the hot spot", "Depth (mm)", "Stress across the crack (MPa)", profiles),
        *growth.charts(solution),
        *life_fit.charts(solution),
    ]


def _cycle_chart(solution: Solution) -> Chart:
    heat = solution.heat
    times, temperatures = heat["times"], heat["temperatures"]
    lines = [Series(name, times, history) for name, history in solution.at_probes(temperatures).items()]
    lines += [Series("hot spot", times, temperatures[:, solution.node], "dashed")]
    spans, mean = [], temperatures.mean(axis=1)
    for phase, (first, last) in zip(solution.spec.cycle.phases, pairwise([0, *heat["ends"]]), strict=True):
        acts, warms = (
            phase.is_powered or phase.is_wet or phase.outside_C is not None,
            mean[last] > mean[first],
        )
        spans.append(
            Span(phase.name, times[first], times[last], ("heats" if warms else "cools") if acts else "rests")
        )
    series = lines + measured_series(solution.study, heat)
    return Chart("The cycle, by phase", "Time (s)", "Temperature (°C)", series, phases=spans, is_cycle=True)


def _loop_chart(solution: Solution) -> Chart:
    """Each phase is interpolated alone, since the path turns at a switch. It starts where the cycle ends."""
    strain, stress = (
        solution.crack[name][np.r_[-1, : len(solution.crack[name])], 0] for name in ("strain", "stress")
    )
    ends = pairwise([0, *solution.heat["ends"]])
    series = [
        Series(phase.name, 100 * strain[first : last + 1], stress[first : last + 1], "smooth")
        for phase, (first, last) in zip(solution.spec.cycle.phases, ends, strict=True)
    ]
    return Chart(
        "Hysteresis loop at the hot spot",
        "Mechanical strain across the crack (%)",
        "Stress across the crack (MPa)",
        series,
        note="Dots are the solved instants of the last cycle. The line between them is interpolated.",
    )
