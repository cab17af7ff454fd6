"""A forecast in sentences and tables."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from tmf.analyses.chain import INITIATION
from tmf.analyses.measured.earlier import Record
from tmf.analyses.outcome import Listing, cell_text
from tmf.inference.posterior import misses
from tmf.notices import Decisive, Notice
from tmf.search.cases import described
from tmf.search.forecast.instructions import choices
from tmf.search.forecast.outlook import Outlook, expected_depths
from tmf.store import Store
from tmf.study.kinds.specimen.measured import RIG_SECTIONS
from tmf.units import MM

_SURE = 0.8  # of ending within tolerance


def answer(outlook: Outlook, nominal: Mapping[str, Any]) -> str:
    sentences = [_state(outlook), _advice(outlook)]
    if outlook.strays or outlook.surprises:
        sentences.append("The readings and the model disagree: see the warnings.")
    if not nominal["valid"]:
        sentences.insert(0, "This schedule is beyond the model, so its forecast means nothing.")
    elif not (nominal["feasible"] or outlook.advice.finished):
        sentences.insert(0, "This schedule is not feasible: do not run it as it stands.")
    return " ".join(sentences)


def next_stop(outlook: Outlook) -> str:
    """The advice alone, for an answer that gives another band of life."""
    given, lead = outlook.advice, "The run sheet follows the forecast, which allows for the model's error"
    if given.finished:
        return f"{lead}: stop for good."
    if math.isinf(given.stop):
        return f"{lead}: at this schedule no crack reaches {outlook.goal.target:g} mm."
    return f"{lead}: stop and inspect at {given.stop:,.0f} cycles."


def _state(outlook: Outlook) -> str:
    history, (low, depth, high) = outlook.history, outlook.depth_now
    if not len(history.cycles):
        return "No inspection is recorded yet."
    if history.existing or history.depths.any():
        return f"At {history.now:,.0f} cycles the crack is {depth:.2f} mm deep ({low:.2f} to {high:.2f})."
    return f"No crack has been found by {history.now:,.0f} cycles."


def _advice(outlook: Outlook) -> str:
    goal, given, (soon, likely, late) = outlook.goal, outlook.advice, outlook.remaining
    window = f"{goal.lowest:g} to {goal.highest:g} mm"
    if given.finished and given.overshoot > 0.5:
        return (
            f"Stop for good: it has passed {goal.highest:g} mm, with a chance of {_percent(given.overshoot)}."
        )
    if given.finished:
        return f"Stop for good: the chance that it is within {window} is {_percent(given.within)}."
    if math.isinf(given.stop):
        return f"At this schedule no crack reaches {goal.target:g} mm. Choose a harsher one."
    left = (
        f"The target of {goal.target:g} mm is {cell_text(likely)} cycles away ({cell_text(soon)} to "
        f"{cell_text(late)}), or {cell_text(outlook.hours(likely))} h."
    )
    if not outlook.run:
        return (
            f"{left} Size the crack again before running on: the chance that it has passed "
            f"{goal.highest:g} mm is already {_percent(given.overshoot)}."
        )
    more = f", after {outlook.run:,.0f} more" * bool(outlook.history.now)
    return (
        f"{left} Stop and inspect at {given.stop:,.0f} cycles{more} "
        f"({cell_text(outlook.hours(outlook.run))} h); the chance of passing {goal.highest:g} mm by then is "
        f"{_percent(given.overshoot)}."
    )


def assumptions(outlook: Outlook) -> list[str]:
    sizing = outlook.sizing
    return [
        f"Depths are sized without bias and with a standard deviation of {sizing.sd:g} mm, and a crack "
        f"{sizing.detectable:g} mm deep is found one time in two. Ranges run from 10 to 90 %.",
        f"Each run may take a chance of {_percent(outlook.goal.limit)} of passing "
        f"{outlook.goal.highest:g} mm. Over a test those chances add up.",
        "The specimen follows the model's curve with one factor on initiation and one on growth, at every "
        "depth and schedule. Damage adds up linearly, whatever the order of the schedules.",
    ]


def warnings(outlook: Outlook, past: Record, store: Store) -> Iterator[str]:
    yield from _disagreement(outlook)
    given, goal, spec = outlook.advice, outlook.goal, outlook.solution.spec
    is_doubtful = given.finished and given.within < _SURE and given.overshoot < 0.5
    if outlook.sizing.detectable > goal.target:
        yield Decisive(
            "undetectable",
            "forecast.detectable_mm is deeper than the target, so the crack can pass that unseen.",
        )
    elif is_doubtful or not outlook.run:
        yield Decisive(
            "rough-sizing",
            f"Sizing to {outlook.sizing.sd:g} mm hardly resolves a tolerance of "
            f"{spec.forecast.tolerance_mm:g} mm. Measure again at this count and enter each reading, or "
            "widen forecast.tolerance_mm.",
        )
    changed = [key for key in outlook.solution.study.overrides if key.split(".")[0] in RIG_SECTIONS]
    if new := [key for key in changed if past.readings and key not in past.readings[-1].settings]:
        yield Decisive(
            "changed-schedule",
            f"The change to {', '.join(new)} holds from now on. If it was in force before the last "
            "inspection too, put it in that inspection's `set`.",
        )
    if goal.highest >= outlook.wall:
        yield Decisive(
            "leak",
            f"The tolerance reaches through the {outlook.wall:.3g} mm wall, so an overshoot here is a leak.",
        )
    sites = np.array([INITIATION(each, store)["point"] for each in dict.fromkeys(past.studies)]).reshape(
        -1, 3
    )
    moved = np.linalg.norm(sites - outlook.solution.spot["point"], axis=1).max(initial=0) / MM
    if moved > outlook.wall and np.isfinite(outlook.solution.spot["life"]):
        yield Notice(
            "site-moves",
            f"The hot spot moves by {moved:.0f} mm between these settings, yet their damage is added as "
            "if at one place. Name the crack's place with crack.at.",
        )


def _disagreement(outlook: Outlook) -> Iterator[str]:
    history = outlook.history
    if outlook.strays:
        depths = np.array(expected_depths(outlook))
        worst = misses(history, depths, outlook.sizing).argmax()
        read = f"{history.depths[worst]:g} mm" if history.depths[worst] else "nothing"
        yield Decisive(
            "readings-stray",
            "The readings and the model disagree: no factors fit them all. At "
            f"{history.cycles[worst]:,.0f} cycles {read} was found where the forecast has "
            f"{depths[worst]:.2f} mm. It leans on the last reading. Check the readings and their "
            "settings, and stop earlier than advised.",
        )
    model = "anchored model" if outlook.solution.is_anchored else "model"
    for name, ratio in outlook.surprises.items():
        pace = f"{ratio:.1f} times longer" if ratio > 1 else f"{1 / ratio:.1f} times shorter"
        yield Decisive(
            "readings-surprise",
            f"The readings and the model disagree: this specimen's {name} life is about {pace} than the "
            f"{model}'s. The forecast follows the readings. Check the rig's temperatures and the quench.",
        )


def listings(outlook: Outlook, past: Record) -> list[Listing]:
    state = [
        ["Depth now (mm)", *outlook.depth_now.round(2).tolist()],
        ["Cycles to the target", *outlook.remaining.tolist()],
        ["Hours to the target", *outlook.hours(outlook.remaining).tolist()],
        *([f"Factor on {name} life", *each.tolist()] for name, each in outlook.factors.items()),
    ]
    readings = [
        [seen.cycles, seen.depth_mm or "nothing", round(depth, 2), described(seen.settings)]
        for seen, depth in zip(past.readings, expected_depths(outlook), strict=True)
    ]
    tables = [
        Listing("Forecast", ["", "10 %", "50 %", "90 %"], state),
        Listing(
            "Inspections", ["Cycles", "Measured (mm)", "Forecast's (mm)", "Settings before it"], readings
        ),
    ]
    return [table for table in tables if table.rows] + choices(outlook)


def _percent(chance: float) -> str:
    return "under 0.1 %" if chance < 0.001 else "over 99 %" if chance > 0.99 else f"{100 * chance:.2g} %"
