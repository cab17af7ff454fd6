"""Anchoring: one factor on initiation life and one on growth life, from cracks measured on the rig."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from tmf.analyses.body.geometry import spec_of
from tmf.analyses.chain import INITIATION
from tmf.analyses.measured.earlier import (
    Record,
    anchor_records,
    steel_differences,
)
from tmf.analyses.measured.growth_curves import curve_of, distances, is_beyond_model, readings_of, wall_of
from tmf.inference.history import InspectionHistory
from tmf.inference.pooling import SpecimenFit, fitted, pooled
from tmf.inference.posterior import Sizing, certain
from tmf.inference.prior import PLAIN, Prior
from tmf.store import Store
from tmf.study.study import Study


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
    left_out: Sequence[str]  # the specimens whose crack the model never grows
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
    if not records:
        return Factors(None, None, left_out)

    sizing = Sizing(spec.anchor.sizing_sd_mm, spec.forecast.detectable_mm)
    fits = fitted(histories, sizing, spec.crack.target_depth_mm)
    specimens = list(map(Measured, records, histories, fits))
    apart = distances(curve_of(study, store), [curve for each in histories for curve in each.curves])
    prior = pooled(fits, apart, same_steel=not steel_differences(study))
    return Factors(
        prior.initiation.median,
        prior.growth.median,
        left_out,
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
