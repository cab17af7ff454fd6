"""What a result says of its anchor."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from tmf.analyses.body.geometry import spec_of
from tmf.analyses.measured.anchor import Measured
from tmf.analyses.measured.earlier import rig_differences, steel_differences, unrecorded_sections
from tmf.analyses.outcome import Listing, Series
from tmf.analyses.solution import Solution
from tmf.inference.prior import NINETY, SPECIMEN_SD, Belief, Prior
from tmf.notices import Decisive, Notice
from tmf.study.study import Study

_CREDIBLE = 50.0
_APART = 3.0  # standard deviations between specimens


def basis(solution: Solution) -> str:
    """What the hours rest on, for the answer."""
    if not (solution.factors and solution.is_anchored):
        return "unanchored: not calibrated to any measured crack"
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
    unreached = "At the anchor's schedule the model never grows the measured crack"
    if (factors := solution.factors) and not factors.specimens:
        yield Notice("anchor-unreached", f"{unreached}, so lives are unanchored.")
    elif factors:
        for name in factors.left_out:
            yield Notice("anchor-left-out", f"{unreached} of specimen {name}, so that is left out.")
        yield from _misfits(factors.specimens, factors.prior)
        yield from _gaps(solution.study, factors.specimens)
        yield from _borrowing(solution.study, factors.prior)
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


def _misfits(specimens: Sequence[Measured], prior: Prior) -> Iterator[str]:
    centre = np.array([prior.initiation.median, prior.growth.median])
    for each in specimens:
        history, fit = each.history, each.fit
        whose = f" of specimen {each.record.name}" if specimens[1:] else ""
        if fit.basis == "misfit":
            worst = np.abs(fit.depths - history.depths).argmax()
            yield Notice(
                "anchor-misfit",
                f"The model does not fit the measured cracks{whose}: at {history.cycles[worst]:,.0f} "
                f"cycles it has {fit.depths[worst]:.2f} mm where {history.depths[worst]:g} was "
                "measured. It is held to the reading nearest the target. Check the readings and their "
                "schedule against the residuals.",
            )
        deviations = np.abs(np.log(fit.factors / centre)) / SPECIMEN_SD * (np.array(fit.precisions) > 1)
        if deviations.max() > _APART:
            which = int(deviations.argmax())
            yield Notice(
                "anchor-outlier",
                f"The {('initiation', 'growth')[which]} factor{whose} is {fit.factors[which]:.3g} "
                f"against {centre[which]:.3g} for all: more than specimens scatter. The model may not "
                "carry from one schedule to another.",
            )


def _gaps(study: Study, specimens: Sequence[Measured]) -> Iterator[str]:
    bases = {each.fit.basis for each in specimens}
    if not any(each.history.depths.any() for each in specimens):
        yield Notice(
            "anchor-uncracked",
            "The anchor's specimens did not crack, so the initiation factor rests on a lower bound alone.",
        )
    if bases == {"no growth"}:
        yield Notice(
            "anchor-no-growth", "No measured crack is deeper than the initial one, so growth is unanchored."
        )
    elif bases <= {"no growth", "one depth"}:
        yield Notice(
            "anchor-one-depth",
            "One measured depth does not separate initiation from growth. Growth stays near its law's "
            "own, and initiation takes up the rest. Add a reading at another depth.",
        )
    if all(each.history.existing for each in specimens) and not spec_of(study).crack.existing:
        yield Notice(
            "anchor-no-initiation",
            "The measured cracks grew from existing ones, so initiation is unanchored.",
        )


def _borrowing(study: Study, prior: Prior) -> Iterator[str]:
    if any(not 1 / _CREDIBLE < each.median < _CREDIBLE for each in (prior.initiation, prior.growth)):
        yield Decisive(
            "anchor-incredible",
            f"An anchor factor is beyond {_CREDIBLE:g} either way, so the measured cracks can hardly be from "
            "this rig. Record theirs in anchor.rig, or remove [anchor].",
        )
    asked, steel = {*study.overrides, *study.draws}, steel_differences(study)
    edited = [key for key in rig_differences(study) if key not in asked and key not in steel]
    if edited := list(dict.fromkeys(_recorded_as(study, key) for key in edited)):
        yield Notice(
            "anchor-other-rig",
            f"The measured cracks were grown with another {', '.join(edited)} (see anchor.rig), so the "
            "factors are borrowed from that rig. Put in your own cracks when you have any.",
        )
    if sections := unrecorded_sections(study):
        yield Decisive(
            "anchor-unrecorded",
            f"anchor.rig does not record [{'], ['.join(sections)}], so the measured cracks are taken to "
            "have had this file's. If they did, add those keys to anchor.rig; if not, add the values that "
            "they had.",
        )
    if steel:
        yield Notice(
            "anchor-other-steel",
            f"The measured cracks were grown in another steel (see anchor.rig; it differs in "
            f"{', '.join(steel)}), so the factors are borrowed from that steel.",
        )
    shared = [key for key in study.overrides if key.split(".")[0] in ("initiation", "growth")]
    changed_steel = [key for key in study.overrides if key.split(".")[0] == "material"]
    anchor = spec_of(study).anchor
    assert anchor
    unrecorded = changed_steel if "material.base" not in anchor.rig and not steel else []
    if shared or unrecorded:
        cure = ', or record their steel as "material.base" in anchor.rig' if unrecorded else ""
        yield Notice(
            "anchor-shared-change",
            f"The change to {', '.join(unrecorded + shared)} applies to the measured cracks too. "
            f"Compare the unanchored lives{cure}.",
        )


def _recorded_as(study: Study, key: str) -> str:
    """A rig that is recorded in the other form of the cycle or the body cannot be compared key by key."""
    if (section := key.split(".")[0]) in study.data or section in ("load", "ambient"):
        return key
    return "body" if section in ("pipe", "mesh") else "cycle"
