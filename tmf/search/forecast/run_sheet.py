"""The parts of the operator's run sheet that do not say when to stop: what to set, where to look, and the
form to fill in. The stops are in `instructions.py`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from tmf.analyses.labels import at_place
from tmf.analyses.outcome import Listing, Outcome
from tmf.analyses.wording import cycle
from tmf.analyses.wording.rig_sketch import crack_facts, crack_of, rig_sketch
from tmf.search.forecast.outlook import Outlook

_FORM = ("Planned (cycles)", "Cycles run", "Date", "Depth (mm)", "Length (mm)", "Where", "Peak (°C)", "By")
_FORM_ROWS, _PAST = 8, 3


@dataclass(frozen=True, kw_only=True)
class Sheet(Outcome):
    """`listings` and `charts` say when to stop, and `form` is for the operator to fill in."""

    settings: Listing
    form: Listing


def sheet_of(stops: Outcome, outlook: Outlook, nominal: Mapping[str, Any], planned: Sequence[int]) -> Sheet:
    """The sheet round what says when to stop. `planned` are the next stops, in cycles."""
    solution, history = outlook.solution, outlook.history
    study, crack = solution.study, crack_of(solution)
    drawn = rig_sketch(study, crack)
    readings = zip(history.cycles[-_PAST:], history.depths[-_PAST:], strict=True)
    rows = [["", f"{cycles:,.0f}", "", f"{depth:g}" if depth else "none"] for cycles, depth in readings]
    rows += [[f"{stop:,}"] for stop in planned]
    rows += [[]] * (_FORM_ROWS - len(rows))
    form = Listing(
        "",
        _FORM,
        [row + [""] * (len(_FORM) - len(row)) for row in rows],
        "Write down every stop, even if you find no crack. Hand each reading to whoever planned the test, "
        "and ask for a new sheet. Never run past the last stop that this sheet gives.",
    )
    settings = [*drawn.facts, *cycle.settings(solution), *_temperatures(nominal)]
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
