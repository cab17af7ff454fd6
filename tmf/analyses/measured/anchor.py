"""Anchoring: one factor on initiation life and one on growth life, from cracks measured on the rig."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from tmf.analyses.body.geometry import spec_of
from tmf.analyses.chain import INITIATION
from tmf.analyses.measured.earlier import (
    Record,
    anchor_records,
    rig_differences,
    steel_differences,
    unrecorded_sections,
)
from tmf.analyses.measured.growth_curves import curve_of, distances, is_beyond_model, readings_of, wall_of
from tmf.inference.history import InspectionHistory
from tmf.inference.pooling import SpecimenFit, fitted, pooled
from tmf.inference.posterior import Sizing, certain
from tmf.inference.prior import PLAIN, SPECIMEN_SD, Prior
from tmf.notices import Decisive, Notice
from tmf.store import Store
from tmf.study.study import Study

__all__ = ["Factors", "anchor_factors", "rig_differences", "studies_to_check"]

_OTHER_FORM = dict.fromkeys(("heating", "cooling", "phases", "heater"), "cycle") | {
    "pipe": "body",
    "mesh": "body",
}
_CREDIBLE = 50.0
_APART = 3.0  # standard deviations between specimens


@dataclass(frozen=True)
class Residual:
    """One reading, the depth that the anchored model has then, and the cycles at which it has that depth."""

    specimen: str
    cycles: float
    depth_mm: float
    model_depth_mm: float
    model_cycles: float | None


@dataclass(frozen=True)
class Measured:
    """One earlier specimen, and the factors that it gives alone."""

    record: Record
    history: InspectionHistory
    fit: SpecimenFit


@dataclass(frozen=True)
class Factors:
    """What the model's lives are multiplied by; None where the model cannot be anchored.

    `prior` holds the same factors with their spread for the next specimen.
    """

    initiation: float | None
    growth: float | None
    warnings: tuple[str, ...] = ()
    by_construction: bool = False  # the case is the one that was measured, and it fits
    prior: Prior = PLAIN
    specimens: Sequence[Measured] = ()
    residuals: Sequence[Residual] = ()


def studies_to_check(study: Study) -> list[Study]:
    """The rig at each setting at which the measured cracks were grown."""
    return list(dict.fromkeys(each for record in anchor_records(study) for each in record.studies))


def anchor_factors(study: Study, store: Store) -> Factors | None:
    spec = spec_of(study)
    if not spec.anchor:
        return None
    records, histories, left_out = [], [], []
    for record in anchor_records(study):
        first = record.studies[0]
        history = readings_of(record, store, spec_of(first).crack.existing)
        if is_beyond_model(history) or history.depths.max() > wall_of(first, store) * 1.01:
            left_out.append(record.name)
        else:
            records.append(record)
            histories.append(history)
    unreached = "At the anchor's schedule the model never grows the measured crack"
    if not records:
        return Factors(None, None, (f"{unreached}, so lives are unanchored.",))

    sizing = Sizing(spec.anchor.sizing_sd_mm, spec.forecast.detectable_mm)
    fits = fitted(histories, sizing, spec.crack.target_depth_mm)
    specimens = list(map(Measured, records, histories, fits))
    steel = steel_differences(study)
    apart = distances(curve_of(study, store), [curve for each in histories for curve in each.curves])
    prior = pooled(fits, apart, same_steel=not steel)
    warnings = [
        *(f"{unreached} of specimen {name}, so that is left out." for name in left_out),
        *_misfits(specimens, prior),
        *_gaps(study, specimens),
        *_borrowing(study, prior, list(steel)),
    ]
    return Factors(
        prior.initiation.median,
        prior.growth.median,
        tuple(warnings),
        _is_measured_case(study, specimens),
        prior,
        specimens,
        [residual for each in specimens for residual in _residuals(each, prior)],
    )


def _residuals(specimen: Measured, prior: Prior) -> Iterator[Residual]:
    history = specimen.history
    model = certain(history, prior.initiation.median, prior.growth.median)
    for seen, depth in zip(specimen.record.readings, model.expected_depths.tolist(), strict=True):
        cycles = model.reaching(seen.depth_mm)[0] if seen.depth_mm else None
        yield Residual(specimen.record.name, seen.cycles, seen.depth_mm, depth, cycles)


def _is_measured_case(study: Study, specimens: Sequence[Measured]) -> bool:
    def growing(case: Study) -> object:
        spec = spec_of(case)
        return spec.material.paris, spec.growth, spec.crack.model_dump(exclude={"target_depth_mm"})

    (only, *others), key = specimens, INITIATION.key(study)
    if others or only.fit.basis == "misfit" or not only.history.depths.any():
        return False
    return all(
        INITIATION.key(each) == key and growing(each) == growing(study) for each in set(only.record.studies)
    )


def _misfits(specimens: Sequence[Measured], prior: Prior) -> Iterator[str]:
    centre = np.array([prior.initiation.median, prior.growth.median])
    for each in specimens:
        history, fit = each.history, each.fit
        whose = f" of specimen {each.record.name}" if specimens[1:] else ""
        if fit.basis == "misfit":
            worst = np.abs(fit.depths - history.depths).argmax()
            yield (
                Notice(
                    "anchor-misfit",
                    f"The model does not fit the measured cracks{whose}: at {history.cycles[worst]:,.0f} "
                    f"cycles it has {fit.depths[worst]:.2f} mm where {history.depths[worst]:g} was "
                    "measured. It is held to the reading nearest the target. Check the readings and their "
                    "schedule against the residuals.",
                )
            )
        deviations = np.abs(np.log(fit.factors / centre)) / SPECIMEN_SD * (np.array(fit.precisions) > 1)
        if deviations.max() > _APART:
            which = int(deviations.argmax())
            yield (
                Notice(
                    "anchor-outlier",
                    f"The {('initiation', 'growth')[which]} factor{whose} is {fit.factors[which]:.3g} "
                    f"against {centre[which]:.3g} for all: more than specimens scatter. The model may not "
                    "carry from one schedule to another.",
                )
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
        yield (
            Notice(
                "anchor-one-depth",
                "One measured depth does not separate initiation from growth. Growth stays near its law's "
                "own, and initiation takes up the rest. Add a reading at another depth.",
            )
        )
    if all(each.history.existing for each in specimens) and not spec_of(study).crack.existing:
        yield Notice(
            "anchor-no-initiation",
            "The measured cracks grew from existing ones, so initiation is unanchored.",
        )


def _borrowing(study: Study, prior: Prior, steel: Sequence[str]) -> Iterator[str]:
    if any(not 1 / _CREDIBLE < each.median < _CREDIBLE for each in (prior.initiation, prior.growth)):
        yield Decisive(
            "anchor-incredible",
            f"An anchor factor is beyond {_CREDIBLE:g} either way, so the measured cracks can hardly be from "
            "this rig. Record theirs in anchor.rig, or remove [anchor].",
        )
    asked = {*study.overrides, *study.draws}
    edited = [key for key in rig_differences(study) if key not in asked and key not in steel]
    # A rig that is recorded in the other form of the cycle, or of the body, cannot be compared key by key.
    if edited := list(
        dict.fromkeys(
            _OTHER_FORM.get(key.split(".")[0], key) if key.split(".")[0] not in study.data else key
            for key in edited
        )
    ):
        yield (
            Notice(
                "anchor-other-rig",
                f"The measured cracks were grown with another {', '.join(edited)} (see anchor.rig), so the "
                "factors are borrowed from that rig. Put in your own cracks when you have any.",
            )
        )
    if sections := unrecorded_sections(study):
        yield Decisive(
            "anchor-unrecorded",
            f"anchor.rig does not record [{'], ['.join(sections)}], so the measured cracks are taken to "
            "have had this file's. If they did, add those keys to anchor.rig; if not, add the values that "
            "they had.",
        )
    if steel:
        yield (
            Notice(
                "anchor-other-steel",
                f"The measured cracks were grown in another steel (see anchor.rig; it differs in "
                f"{', '.join(steel)}), so the factors are borrowed from that steel.",
            )
        )
    shared = [key for key in study.overrides if key.split(".")[0] in ("initiation", "growth")]
    changed_steel = [key for key in study.overrides if key.split(".")[0] == "material"]
    anchor = spec_of(study).anchor
    assert anchor
    unrecorded = changed_steel if "material.base" not in anchor.rig and not steel else []
    if shared or unrecorded:
        cure = ', or record their steel as "material.base" in anchor.rig' if unrecorded else ""
        yield (
            Notice(
                "anchor-shared-change",
                f"The change to {', '.join(unrecorded + shared)} applies to the measured cracks too. "
                f"Compare the unanchored lives{cure}.",
            )
        )
