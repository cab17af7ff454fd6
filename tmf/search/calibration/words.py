"""A calibration in sentences and tables."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from tmf.analyses.body.geometry import spec_of
from tmf.analyses.labels import label, name_and_unit
from tmf.analyses.measured.temperatures import MOST_READINGS, Measurement
from tmf.analyses.outcome import Listing
from tmf.notices import Decisive, Notice
from tmf.search.fitting import LOOSE, Parameter, ParameterFit
from tmf.study.study import Study

POOR = 3.0  # residuals over the accuracy
TWINNED = 0.95  # a correlation
_SEES_FLUX_MM, _SEES_FLUX_S = 1.0, 0.1
_RESIDUALS = (
    "Source",
    "Probe",
    "Heating (s)",
    "Cooling (s)",
    "Readings",
    "Mean (°C)",
    "rms (°C)",
    "Worst (°C)",
)


def answer(values: Mapping[str, Any], is_poor: bool, file: str) -> str:
    fitted = [
        f"{name} {each['value']:g} ± {_error(each):g} {unit}".rstrip()
        for key, each in values["parameters"].items()
        if each["determined"]
        for name, unit in [name_and_unit(key)]
    ]
    sentences = [
        f"The fit{' is poor: it' * is_poor} differs from the measurements by {values['rms_C']:.1f} °C rms.",
        *[f"It gives {', '.join(fitted)}."] * bool(fitted),
        *(f"The {_name(key)} is not determined." for key in values["not_determined"]),
        f"The calibrated study is {file}.",
    ]
    return " ".join(sentences)


def listings(values: Mapping[str, Any]) -> list[Listing]:
    fitted = [
        [
            label(key),
            *((f"{each['value']:g}", _error(each)) if each["determined"] else ("not determined", "")),
            f"{each['start']:g}",
        ]
        for key, each in values["parameters"].items()
    ]
    return [
        Listing("Fitted", ["Input", "Value", "Standard error", "Start"], fitted),
        Listing("Model less measurement", _RESIDUALS, [list(row.values()) for row in values["residuals"]]),
    ]


def fit_warnings(
    parameters: Sequence[Parameter], found: ParameterFit, measured: Sequence[Measurement], misfit: float
) -> Iterator[str]:
    if not found.converged:
        yield Decisive("unconverged", "The fit did not converge. Start nearer the answer, or fit fewer keys.")
    if misfit > POOR:
        yield Decisive(
            "poor-fit",
            f"The residuals are {misfit:.0f} times the thermocouples' accuracy. Check the schedule, the "
            "units and the probes' places, or fit more keys.",
        )
    for each in parameters:
        (name, unit), value = name_and_unit(each.key), found.values[each.key]
        at, cure = f"{value:.4g} {unit}".rstrip(), "Measure where it acts, or give it a known value."
        if each.key in found.undetermined:
            written = (
                f"keeps its starting value, {at}"
                if value == each.start
                else f"has {at}, which is only one of many values that fit"
            )
            yield Decisive(
                "not-determined",
                f"The {name} is not determined by the data. The calibrated study {written}. {cure}",
            )
            continue
        if min(abs(each.scaled(value) - each.scaled(end)) for end in (each.low, each.high)) < 1e-3:
            yield Decisive(
                "at-bound", f"The {name} ended at its bound, {at}. The best fit may lie beyond it."
            )
        if found.looseness[each.key] > LOOSE:
            yield Decisive("weakly-determined", f"The data hardly fix the {name}. {cure}")
    for (first, second), correlation in found.correlations.items():
        if abs(correlation) > TWINNED:
            pair = f"the {_name(first)} from the {_name(second)}"
            yield Notice("inseparable", f"The data cannot tell {pair} (correlation {correlation:+.2f}).")
    if len({probe for each in measured if each.times is not None for probe in each.readings}) < 2:
        yield Decisive(
            "quench-unfixed",
            "Peaks or one thermocouple do not fix the quench: a probe a little nearer the water line with "
            "a much higher film coefficient fits about as well, and life depends strongly on it. Log two "
            "probes, one on the wetted wall.",
        )
    yield from dict.fromkeys(note for each in measured for note in each.notes)


def unseen_flux(study: Study, fitted: Mapping[str, float], measured: Sequence[Measurement]) -> Iterator[str]:
    """The peak of the boiling curve passes in a few tenths of a second, and is felt a millimetre deep."""
    spec = spec_of(study)

    def is_near(probe: str) -> bool:
        depth = spec.probes[probe].depth_mm
        return depth is None or (depth != "wall" and depth <= _SEES_FLUX_MM)

    quick = [m for m in measured if m.times is not None and np.median(np.diff(m.times)) < 1.01 * _SEES_FLUX_S]
    if not any(is_near(probe) for log in quick for probe in log.readings):
        for key in (key for key in fitted if key.endswith("critical_flux_MW_m2")):
            yield Notice(
                "flux-unseen",
                f"These readings can hardly see the {_name(key)}. That takes a thermocouple within "
                f"{_SEES_FLUX_MM:g} mm of the wetted bore, read every {_SEES_FLUX_S:g} s. A log is "
                f"thinned to {MOST_READINGS:,} readings, so shorten a long one with from_s and until_s.",
            )


def _name(key: str) -> str:
    return name_and_unit(key)[0]


def _error(parameter: Mapping[str, Any]) -> float:
    return float(f"{parameter['standard_error']:.2g}")
