"""The operator's run sheet: what to set, what to expect, and when to stop and look."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tmf.analyses.labels import at_place
from tmf.analyses.outcome import Listing, Outcome
from tmf.analyses.specimen import solve
from tmf.analyses.specimen.geometry import spec_of
from tmf.analyses.specimen.rig_sketch import crack_facts, crack_of, rig_sketch
from tmf.analyses.specimen.solution import Solution
from tmf.analyses.specimen.words import cycle
from tmf.arrays import Floats
from tmf.inference.prior import NINETY
from tmf.inference.stops import rounded_down
from tmf.search.population import Population
from tmf.store import Store
from tmf.study.study import Study
from tmf.units import HOUR

BETWEEN_ROWS = "Between two rows take the deeper, but if it says to stop, ask whoever planned the test."
_FORM = ("Planned (cycles)", "Cycles run", "Date", "Depth (mm)", "Length (mm)", "Where", "Peak (°C)", "By")
_FORM_ROWS, _PLANNED, _PAST = 8, 4, 3


@dataclass(frozen=True, kw_only=True)
class Sheet(Outcome):
    """`listings` and `charts` say when to stop, and `form` is for the operator to fill in."""

    settings: Listing
    form: Listing


def sheet_of(
    stops: Outcome,
    solution: Solution,
    nominal: Mapping[str, Any],
    store: Store,
    planned: Sequence[int],
    readings: Sequence[tuple[float, float]] = (),
) -> Sheet:
    """The sheet round what says when to stop. `planned` are the next stops, in cycles, and `readings` the
    cycles and depths (mm) so far."""
    study, crack = solution.study, crack_of(solution)
    drawn = rig_sketch(study, crack)
    rows = [
        ["", f"{cycles:,.0f}", "", f"{depth:g}" if depth else "none"] for cycles, depth in readings[-_PAST:]
    ]
    rows += [[f"{stop:,}"] for stop in planned]
    rows += [[]] * (_FORM_ROWS - len(rows))
    form = Listing(
        "",
        _FORM,
        [row + [""] * (len(_FORM) - len(row)) for row in rows],
        "Write down a stop with no crack too. Hand each reading to whoever planned the test: with it, tmf "
        "forecast brings this sheet up to date.",
    )
    settings = [*drawn.facts, *cycle.settings(study, store), *_temperatures(nominal)]
    notes = ["Repeat the cycle without a pause."]
    if solution.spec.cycle.is_powered:
        notes.append("Power is the heat that reaches the pipe, so the supply will show more.")
    if nominal["probes"]:
        notes.append("Readings are those of a settled cycle, at the numbered points of the drawing.")
    place = crack_facts(study, crack) or [("Crack's place", "none: no crack starts at these settings")]
    return Sheet(
        **vars(replace(stops, sketch=replace(drawn, facts=place))),
        settings=Listing("Set the rig to", ["", "Setting"], settings, " ".join(notes)),
        form=form,
    )


def unanchored(solution: Solution) -> str:
    """How wide the life is left without a measured crack, as a sentence for the headline."""
    first, growth = _widths(solution)
    starting = "" if solution.spec.crack.existing else f"come {first:.1f} times sooner or later, and "
    return (
        f"No measured crack anchors this life, so the crack may {starting}grow {growth:.1f} times faster or "
        "slower than the model says."
    )


def _widths(solution: Solution) -> tuple[float, float]:
    """The factors on initiation and on growth within which four specimens in five fall, either way."""
    prior = solution.prior
    return math.exp(NINETY * prior.initiation.log_sd), math.exp(NINETY * prior.growth.log_sd)


def percentiles(samples: Floats) -> Floats:
    """The 10, 50 and 90 % points along the first axis, where an infinite sample means "never"."""
    huge = 1e200
    found = np.quantile(np.minimum(samples, huge), [0.1, 0.5, 0.9], axis=0, method="hazen")
    return np.where(found < 1e100, found, np.inf)


def sheet_depths(study: Study, nominal: Mapping[str, Any]) -> Floats:
    """Those of the sheet's tables, in mm."""
    if nominal["crack"]["end"] == "breakthrough":
        return np.array(nominal["crack"]["depth_mm"])
    crack = spec_of(study).crack
    return np.unique(np.linspace(crack.initial_depth_mm, crack.target_depth_mm, 9))


def run_sheet(
    study: Study, nominal: Mapping[str, Any], specimens: Population, breaking: float, store: Store
) -> Sheet | None:
    """`breaking` is the chance of breaking a limit. None if not even the fastest tenth reaches the target."""
    solution = solve(study, store)
    crack, depths, cycles = solution.spec.crack, specimens.depths, specimens.cycles
    band = percentiles(cycles)
    if math.isinf(band[0, -1]):
        return None
    hours = percentiles(cycles * specimens.period[:, None] / HOUR)
    first, interval, remaining = fixed_stops(cycles)

    def count(stop: int) -> str:
        time = stop * nominal["period_s"] / HOUR
        return f"{stop:,} cycles ({time:,.{0 if time >= 10 else 1}f} h)"

    start = interval if crack.existing else first
    if not solution.is_anchored:
        start = rounded_down(start / _widths(solution)[crack.existing], 2)
    sentences = [
        f"Run {cycle.described(study)}.",
        f"Size the crack before the start. Stop and inspect at {count(start)}."
        if crack.existing
        else f"Stop and inspect at {count(start)}, then every {count(interval)} until a crack is found.",
        f"Then go by the table “Once a crack is measured”, and stop for good at {depths[-1]:.3g} mm deep.",
    ]
    planned = [0, start] if crack.existing else sorted({start + stop * interval for stop in range(_PLANNED)})
    if not nominal["feasible"]:
        sentences.insert(0, "This schedule is not feasible: do not run it as it stands.")
    if not solution.is_anchored:
        sentences += [
            unanchored(solution),
            "The first stop is that much earlier; the tables are the model's.",
        ]
    if breaking:
        sentences.append(f"Watch the temperatures: the chance of breaking a limit is {breaking:.0%}.")

    values = {
        "first_stop_cycles": first,
        "first_look_cycles": start,
        "interval_cycles": interval,
        "depth_mm": depths,
        "cycles": dict(zip(("p10", "p50", "p90"), band, strict=True)),
        "hours": dict(zip(("p10", "p50", "p90"), hours, strict=True)),
        "run_at_most_cycles": remaining[0],
    }
    assumption = (
        f"Inspection can find a crack {depths[0]:g} mm deep. Each stop is set by the fastest tenth of the "
        "simulated specimens, so one crack in ten may be further on."
    )
    stops = Outcome(
        {"run_sheet": values, "warnings": nominal["warnings"]},
        " ".join(sentences),
        [assumption],
        _listings(depths, nominal["crack"], band, hours[1], remaining),
    )
    return sheet_of(stops, solution, nominal, store, planned)


def _listings(
    depths: Floats, crack: Mapping[str, Any], band: Floats, hours: Floats, remaining: Floats
) -> list[Listing]:
    sizes = [f"{depth:.3g}" for depth in depths]
    lengths = [f"{each:.2g}" for each in np.interp(depths, crack["depth_mm"], crack["length_mm"])]
    measured = Listing(
        "Once a crack is measured",
        ["Depth found (mm)", "Likely length (mm)", "Run at most (cycles)", "Likely to the end (cycles)"],
        [
            *zip(sizes[:-1], lengths, np.floor(remaining[0]), remaining[1].round(), strict=False),
            (sizes[-1], lengths[-1], "stop", ""),
        ],
        f"Count from that inspection, then look again. {BETWEEN_ROWS}",
    )
    expected = Listing(
        "When to expect each depth",
        ["Depth (mm)", "Early (cycles)", "Likely (cycles)", "Late (cycles)", "Likely (h)"],
        list(zip(sizes, *band, hours, strict=True)),
        "From the start. One simulated specimen in ten is earlier than early, and one later than late.",
    )
    return [measured, expected]


def fixed_stops(cycles: Floats) -> tuple[int, int, Floats]:
    """From the `cycles` (samples, depths) to each depth: the first stop, the interval until a crack is found,
    and the percentiles (3, depths) of the cycles from each depth to the last."""
    soonest = percentiles(cycles)[0]
    remaining = percentiles(
        np.subtract(cycles[:, -1:], cycles, out=np.full_like(cycles, np.inf), where=np.isfinite(cycles))
    )
    # A crack just too small to find at one stop is then at most halfway there, in cycles, at the next.
    return rounded_down(soonest[0], 2), rounded_down(min(remaining[0, 0], soonest[-1]) / 2, 2), remaining


def _temperatures(nominal: Mapping[str, Any]) -> list[tuple[str, str]]:
    """Those to expect, and those to keep within."""
    expected = [
        f"{name} {probe['low_C']:.0f} to {probe['peak_C']:.0f} °C"
        for name, probe in nominal["probes"].items()
    ]
    bounds: dict[str, list[str]] = {}
    for each in nominal["limits"]:
        place, _, key = each["limit"].rpartition(".")
        side = "at least" if "_min_" in key else "at most"
        bounds.setdefault(f"{key.split('_')[0]} {at_place(place)}", []).append(
            f"{side} {each['limit_C']:g} °C"
        )
    kept = [f"the {what} {' and '.join(sides)}" for what, sides in bounds.items()]
    rows = {"Expect to read": expected, "Always keep": kept}
    return [(name, "; ".join(texts)) for name, texts in rows.items() if texts]
