"""What a result says of its anchor."""

import math
from collections.abc import Iterator

from tmf.analyses.measured.anchor import Measured
from tmf.analyses.outcome import Listing, Series
from tmf.analyses.solution import Solution
from tmf.inference.prior import NINETY, Belief
from tmf.notices import Notice


def basis(solution: Solution) -> str:
    """What the hours rest on, for the answer."""
    if not (solution.factors and solution.is_anchored):
        return "unanchored"
    plain = f"{solution.lives(anchored=False)['hours']:,.0f} h unanchored"
    if any(each.fit.basis == "misfit" for each in solution.factors.specimens):
        return f"calibrated to measured cracks that the model fits poorly; {plain}"
    if not solution.factors.by_construction:
        return f"anchored to measured cracks; {plain}"
    found = [each.depth_mm for each in solution.factors.residuals if each.depth_mm]
    if min(found) <= solution.spec.crack.target_depth_mm <= max(found):
        return f"calibrated to cracks measured at this schedule, so it matches them exactly; {plain}"
    return f"calibrated to cracks of other depths at this schedule; {plain}"


def assumption(solution: Solution) -> str:
    prior, (initiation, growth) = solution.prior, solution.scales()
    starting = "" if solution.spec.crack.existing else f"{_width(prior.initiation)} on initiation and "
    spread = f"within a factor of {starting}{_width(prior.growth)} on growth"
    if not (solution.factors and solution.is_anchored):
        return (
            f"Lives are not anchored to a measured crack. With scatter and an assumed error of the model, "
            f"four specimens in five fall {spread}, either way."
        )
    first, *others = solution.factors.specimens
    source = f"in {len(others) + 1} specimens" if others else _schedule(first)
    return (
        f"Anchoring multiplies initiation life by {initiation:.3g} and growth life by {growth:.3g}, to meet "
        f"the cracks measured {source}. Agreement with them is not validation, and the further a case is "
        f"from them, the less sure its hours. Expect four specimens in five {spread}, either way."
    )


def warnings(solution: Solution) -> Iterator[str]:
    yield from solution.factors.warnings if solution.factors else ()
    if solution.spec.inspections or solution.spec.forecast.table:
        yield Notice(
            "inspected",
            "These are the lives of a new specimen. For the one that is inspected, use `tmf forecast`.",
        )


def listings(solution: Solution) -> list[Listing]:
    headings = ["", "Initiation (cycles)", "Growth (cycles)", "Hours"]
    plain = ["Unanchored", *solution.lives(anchored=False).values()]
    if not (solution.factors and solution.is_anchored):
        return [Listing("Life", headings, [plain])]
    rows = [["Anchored", *solution.lives().values()], plain, ["Anchor factor", *solution.scales(), ""]]
    specimens = solution.factors.specimens
    if specimens[1:]:
        rows += [
            [f"Factor of specimen {each.record.name} alone", *each.fit.factors, ""] for each in specimens
        ]
    residuals = [
        [
            each.specimen,
            each.cycles,
            each.depth_mm or "nothing",
            round(each.model_depth_mm, 2),
            round(each.model_depth_mm - each.depth_mm, 2) if each.depth_mm else "",
            "" if each.model_cycles is None else each.model_cycles,
        ]
        for each in solution.factors.residuals
    ]
    columns = [
        "Specimen",
        "Cycles",
        "Measured (mm)",
        "Model (mm)",
        "Residual (mm)",
        "Model reaches it (cycles)",
    ]
    return [Listing("Life", headings, rows), Listing("The anchor's residuals", columns, residuals)]


def series(solution: Solution) -> list[Series]:
    """The measured cracks, for the chart of depth."""
    specimens = solution.factors.specimens if solution.factors else ()
    return [
        Series(
            f"{f'specimen {each.record.name}' if specimens[1:] else 'measured'} {_schedule(each)}",
            each.history.cycles,
            each.history.depths,
            "points",
        )
        for each in specimens
    ]


def _schedule(specimen: Measured) -> str:
    settings = specimen.record.settings
    if len(set(specimen.record.studies)) > 1:
        return "at changing settings"
    if settings.keys() == {"heating.time_s", "cooling.time_s"}:
        return f"at {settings['heating.time_s']:g} s / {settings['cooling.time_s']:g} s"
    return "at the anchor's settings"


def _width(belief: Belief) -> str:
    return f"{math.exp(NINETY * belief.log_sd):.1f}"
