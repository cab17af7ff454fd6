"""Life of a crack under load cycles with a hold, after Baek, Yoon, Lee and Suh (2000)."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from tmf.analyses.outcome import Chart, Headline, Listing, Outcome, Series, Span
from tmf.analyses.service.crack_words import ending, millimetres, rounded
from tmf.analyses.service.hot_crack import TOLERANCE, assumptions, build, path_warnings
from tmf.analyses.service.sketches import hot_crack_sketch
from tmf.fracture.creep import HeldCycle
from tmf.fracture.integrator import Path, grow, trace
from tmf.notices import Decisive, Notice
from tmf.store import Store
from tmf.study.kinds.creep_fatigue import CreepFatigueSpec, HoldCycle
from tmf.study.study import Study
from tmf.units import HOUR, MM

HEADLINE = Headline(
    "life_cycles",
    "highest",
    {
        "life_cycles": "Life (cycles)",
        "life_hours": "Life (h)",
        "creep_share": "Creep's share",
        "end": "Ends by",
    },
)
_HOLDS = 10.0 ** np.arange(7)


def check(study: Study) -> None:
    build(cast(CreepFatigueSpec, study.spec))


def analyse(study: Study, store: Store | None = None) -> Outcome:
    spec = cast(CreepFatigueSpec, study.spec)
    assert spec.material.paris is not None
    crack, warnings = build(spec)
    cycle, hold = HeldCycle(crack, spec.material.paris.law(), spec.cycle.ratio), spec.cycle.hold_s
    start = np.array([spec.crack.initial_depth_mm * MM])
    path = trace(cycle.drive(np.array([hold])), start, tolerance=TOLERANCE)
    depth = path.size[0]
    by_fatigue, by_creep = cycle.rates(depth, hold)

    holds = np.union1d([0.0, hold], _HOLDS)
    lives = grow(cycle.drive(holds), np.tile(start, (1, len(holds))), tolerance=TOLERANCE).life
    hours = np.multiply(
        lives, (holds + spec.cycle.ramps_s) / HOUR, out=lives.copy(), where=np.isfinite(lives)
    )
    life_hours = float(hours[holds == hold][0])
    answer, unusual = ending(path, f"{rounded(path.life)} cycles ({rounded(life_hours)} hours)")
    share = np.nan
    if len(depth) > 1:
        share = float(np.trapezoid(by_creep / (by_creep + by_fatigue), depth) / np.ptp(depth))
        answer += f" Creep in the holds makes {share:.0%} of the growth, and fatigue the rest."
    warnings += _warnings(path, life_hours, lives[0])
    rows = list(zip(holds, lives, hours, strict=True))
    values = {
        "life_cycles": path.life,
        "life_hours": life_hours,
        "end": path.end,
        "final_depth_mm": millimetres(depth[-1]),
        "fatigue_share": 1 - share,
        "creep_share": share,
        "life_by_hold": [
            dict(zip(("hold_s", "life_cycles", "life_hours"), row, strict=True)) for row in rows
        ],
        "warnings": [*unusual, *warnings, *path_warnings(spec, crack, path, life_hours)],
    }
    notes = [
        "Fatigue and creep growth add, and each unloading fully restores the small-scale creep transient.",
        "The Paris constants are used as given, whatever the load ratio and the ramp time.",
        *assumptions(spec, crack),
    ]
    ramps = f"{spec.cycle.ramps_s:,.10g} s to fall to {spec.cycle.ratio:.0%} of it and rise again"
    sketch = hot_crack_sketch(spec, path, ("Cycle", f"{hold:,.10g} s at that load, then {ramps}"))
    if len(depth) == 1:
        return Outcome(values, answer, notes, sketch=sketch)
    by_hold = Listing(
        "Life against hold time",
        ["Hold (s)", "Life (cycles)", "Life (h)"],
        [[f"{row[0]:,.10g}", *map(rounded, row[1:])] for row in rows],
    )
    rates = [
        Series(name, depth / MM, rate / MM)
        for name, rate in (("Fatigue", by_fatigue), ("Creep in the hold", by_creep))
        if rate.any()
    ]
    against_hold = [Series("Life", holds[1:], lives[1:])]
    charts = [
        Chart("Crack size against cycles", "Cycles", "Depth (mm)", [Series("Crack", path.clock, depth / MM)]),
        Chart("The two parts of growth", "Depth (mm)", "Growth (mm/cycle)", rates, log_y=True),
        Chart(by_hold.title, "Hold (s)", "Life (cycles)", against_hold, log_x=True, log_y=True),
    ]
    return Outcome(values, answer, notes, [by_hold], charts + _cycle_chart(spec.cycle), sketch=sketch)


def _warnings(path: Path, hours: float, life_without_hold: float) -> Iterator[str]:
    if hours == 0 < path.life:
        yield Notice(
            "no-cycle-time", "The cycle takes no time, so the life in hours is 0. Give cycle.ramps_s."
        )
    if 0 < path.life < 10:
        yield Decisive(
            "few-cycles",
            "The life is under ten cycles, too few for a mean rate. Run a creep-crack study too.",
        )
    if np.isinf(life_without_hold) and path.end != "arrest":
        yield Notice(
            "below-threshold", "Without a hold the crack is below the fatigue threshold, and would not grow."
        )


def _cycle_chart(cycle: HoldCycle) -> list[Chart]:
    """Nothing for a cycle that takes no time."""
    times, low = np.cumsum([0, cycle.ramps_s / 2, cycle.hold_s, cycle.ramps_s / 2]), 100 * cycle.ratio
    spans = [Span("rise", times[0], times[1], "rests"), Span("hold", times[1], times[2], "heats")]
    chart = Chart(
        "The cycle, by phase",
        "Time (s)",
        "Load (% of the highest)",
        [Series("load", times, [low, 100, 100, low])],
        phases=[*spans, Span("fall", times[2], times[3], "rests")],
        is_cycle=True,
        note="The study gives the rise and the fall only together. They are drawn alike.",
    )
    return [chart] if times[-1] else []
