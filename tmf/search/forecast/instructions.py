"""A forecast as instructions to the operator. Every run sheet takes its stops from here."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from tmf.analyses.outcome import Listing, Outcome, cell_text
from tmf.analyses.wording import cycle
from tmf.inference.prior import NINETY
from tmf.inference.stops import Advice
from tmf.search.forecast.chart import depth_chart
from tmf.search.forecast.outlook import Outlook
from tmf.search.forecast.run_sheet import Sheet, sheet_of

_ASK = "ask whoever planned the test"


def run_sheet(
    outlook: Outlook, nominal: Mapping[str, Any], warnings: Sequence[str], breaking: float = 0.0
) -> Sheet:
    """`nominal` holds the schedule's result fields, and `breaking` is the chance of breaking a limit."""
    stop = outlook.advice.stop
    if not nominal["valid"]:  # its stops mean nothing
        refusal = f"This schedule is not feasible, and tmf cannot forecast it. Do not run it, and {_ASK}."
        return sheet_of(Outcome({"warnings": warnings}, refusal), outlook, nominal, [])
    stops = Outcome(
        {"warnings": warnings},
        " ".join(_headline(outlook, nominal, breaking)),
        listings=choices(outlook),
        charts=[depth_chart(outlook)],
    )
    planned = [0] * _is_unmeasured_notch(outlook) + ([round(stop)] if math.isfinite(stop) else [])
    return sheet_of(stops, outlook, nominal, planned)


def choices(outlook: Outlook) -> list[Listing]:
    """What to do for each depth that the next stop may show, if there is a next stop."""

    def action(then: Advice) -> tuple[Any, Any]:
        run = then.stop - outlook.advice.stop
        if then.finished:
            return "stop for good", ""
        if 0 < run < math.inf:
            return then.stop, outlook.hours(run)
        return "stop and ask" if run else "measure again", ""

    rows = [[depth or "nothing", *action(then)] for depth, then in outlook.if_found]
    title = f"At {cell_text(outlook.advice.stop)} cycles"
    headings = ["If you find (mm)", "Run on to (cycles)", "That is (h)"]
    note = (
        "Measure the depth into the wall. Between two rows, use the deeper one. If the crack is deeper than "
        f"the last row, or its row says to stop, stop and {_ASK}."
    )
    return [Listing(title, headings, rows, note)] if rows else []


def _headline(outlook: Outlook, nominal: Mapping[str, Any], breaking: float) -> Iterator[str]:
    given, goal, now = outlook.advice, outlook.goal, outlook.history.now
    if given.finished:
        yield f"Stop for good at {now:,.0f} cycles. The crack is about {outlook.depth_now[1]:.2f} mm deep."
        return
    if math.isinf(given.stop):
        yield f"Do not run this schedule: it will not grow a crack to {goal.target:g} mm. Ask for another."
        return
    if not outlook.run:
        yield f"Do not run on yet. Measure the crack's depth again at {now:,.0f} cycles, then {_ASK}."
        return
    if not nominal["feasible"]:
        yield f"This schedule is not feasible: do not run it as it stands, and {_ASK}."
        yield "The rest of this sheet holds only if they tell you to go on."
    if _is_unmeasured_notch(outlook):
        yield "Measure the crack's depth before you start."
    yield f"Run {cycle.described(outlook.solution.study)}."
    more = f", which is {outlook.run:,.0f} more" * bool(now)
    yield f"Stop and inspect at {given.stop:,.0f} cycles{more} ({cell_text(outlook.hours(outlook.run))} h)."
    yield "Then follow the table under “When to stop”."
    yield (
        f"The aim is to stop for good at {goal.target:g} mm deep, or between {goal.lowest:g} and "
        f"{goal.highest:g} mm."
    )
    if not (outlook.solution.is_anchored or outlook.history.depths.any()):
        yield f"Do not skip or delay a stop: the crack may {_surprise(outlook)} than expected."
    if breaking and nominal["limits"]:
        yield "Watch the temperatures, and stop if one leaves the limits under “Always keep”."


def _surprise(outlook: Outlook) -> str:
    """The factors within which four specimens in five fall, either way."""
    prior = outlook.solution.prior
    first, growth = (math.exp(NINETY * each.log_sd) for each in (prior.initiation, prior.growth))
    starting = "" if outlook.history.existing else f"come {first:.1f} times sooner or later, and "
    return f"{starting}grow {growth:.1f} times faster or slower"


def _is_unmeasured_notch(outlook: Outlook) -> bool:
    return outlook.history.existing and not len(outlook.history.cycles)
