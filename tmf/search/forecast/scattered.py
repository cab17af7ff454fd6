"""The forecast's stops beside the simulated specimens of `tmf scatter`.

The specimens hold only the spreads in [scatter], and not the model's error, so they never set a stop.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from tmf.analyses.outcome import Listing
from tmf.notices import Decisive
from tmf.search.forecast.outlook import Outlook, whole
from tmf.search.population import Population, percentiles
from tmf.units import HOUR

_POINTS = ("p10", "p50", "p90")


def sheet_values(outlook: Outlook, specimens: Population) -> dict[str, Any]:
    """The result field `run_sheet`. Its depths are the rows of the sheet's table, or else the target."""
    stop = outlook.advice.stop
    runs = {depth: 0 if then.finished else whole(then.stop - stop) for depth, then in outlook.if_found}
    interval = runs.pop(0.0, whole(outlook.run))
    runs = runs or {outlook.goal.target: 0}
    depths = np.array(list(runs))
    cycles = specimens.cycles_to(depths)
    return {
        "first_stop_cycles": whole(stop),
        "first_look_cycles": whole(stop),
        "interval_cycles": interval,
        "depth_mm": depths,
        "cycles": dict(zip(_POINTS, percentiles(cycles), strict=True)),
        "hours": dict(zip(_POINTS, percentiles(cycles * specimens.period[:, None] / HOUR), strict=True)),
        "run_at_most_cycles": list(runs.values()),
    }


def expected(sheet: Mapping[str, Any]) -> Listing:
    sizes = [f"{depth:.3g}" for depth in sheet["depth_mm"]]
    return Listing(
        "When to expect each depth",
        ["Depth (mm)", "Early (cycles)", "Likely (cycles)", "Late (cycles)", "Likely (h)"],
        list(zip(sizes, *sheet["cycles"].values(), sheet["hours"]["p50"], strict=True)),
        "From the start. One simulated specimen in ten is earlier than early, and one later than late. The "
        "model's error and the inspections are not in this table, so do not plan stops from it.",
    )


def outrun(outlook: Outlook, specimens: Population) -> Iterator[str]:
    """A warning if [scatter] is so wide that its specimens reach the target sooner than the forecast allows.

    After an inspection they say nothing of this specimen.
    """
    found, goal, stop = outlook.found, outlook.goal, outlook.advice.stop
    if outlook.history.now or math.isinf(stop):
        return
    allowed = found.spread(found.cycles_to(goal.target, outlook.curve)).chance_below(stop)
    share = float(np.mean(specimens.cycles[:, -1] < stop))
    if share > allowed + goal.limit:
        yield Decisive(
            "scatter-outruns",
            f"Under [scatter], {share:.0%} of the specimens reach the target before the first stop, where "
            f"the forecast expects {allowed:.0%}. The stop does not allow for so wide a scatter. Lower "
            "forecast.overshoot_limit to stop sooner.",
        )
