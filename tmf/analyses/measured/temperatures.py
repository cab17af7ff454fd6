"""The temperatures that [calibrate] lists, read from the study and its files."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from tmf.analyses.body.geometry import spec_of
from tmf.arrays import Floats
from tmf.errors import InputError, suggestion
from tmf.readers.logs.log import Log, read_log
from tmf.readers.tables.peaks import read_peaks
from tmf.readers.understood import note, remembered
from tmf.study.keys import value_at
from tmf.study.kinds.specimen.calibration import CalibrationLog, PeakTable
from tmf.study.study import Study

MOST_READINGS = 3000  # a longer log is thinned evenly
_ALIKE = 15.0  # °C within which a first reading is cold, and two peaks are those of settled cycles


@dataclass(frozen=True)
class Measurement:
    """Readings (°C) by probe: one peak each if `times` is None, else a log with NaN gaps.

    `changes` are the dotted keys that make the study into the schedule at which they were taken.
    """

    source: str
    changes: Mapping[str, Any]
    readings: Mapping[str, Floats]
    times: Floats | None = None
    from_cold: bool = False
    notes: list[str] = field(default_factory=list)

    def is_of(self, study: Study) -> bool:
        """Whether it was taken at the study's schedule, as far as that can be told."""
        inputs = study.inputs()
        moved = any(key.startswith("phases") and key not in self.changes for key in study.overrides)
        return not moved and all(value_at(inputs, key) == value for key, value in self.changes.items())


@remembered(maxsize=4)  # the check, the plan and the fit all ask
def measurements(study: Study) -> list[Measurement]:
    """All that [calibrate] lists."""
    spec = spec_of(study)
    if not spec.calibrate:
        return []
    for name in ("peaks", "logs"):
        for number, schedule in enumerate(getattr(spec.calibrate, name), start=1):
            if fault := schedule.wrong_times(bool(spec.phases)):
                raise study.fault(f"calibrate.{name}.{number}.{fault[0]}", fault[1])
    found = [
        Measurement("peak", each.settings, {each.probe: np.array([each.peak_C])})
        for each in spec.calibrate.peaks
    ]
    found += _tabulated(study, spec.calibrate.peak_table) if spec.calibrate.peak_table else []
    for probe in (probe for each in found for probe in each.readings if probe not in spec.probes):
        raise study.fault("calibrate", f"'{probe}' is not a probe. {suggestion(probe, spec.probes)}")
    return found + [_logged(study, source) for source in spec.calibrate.logs]


def check_measurements(study: Study) -> None:
    """Read them all. A log that only `tmf calibrate` would refuse does not stop the other commands."""
    calibrate = spec_of(study).calibrate
    logs = [each for each in measurements(study) if each.times is not None]
    for source, log in zip(calibrate.logs if calibrate else [], logs, strict=True):
        note(source.file, *log.notes)
        if problem := why_unusable(study, log):
            note(source.file, f"`tmf calibrate` will refuse it: {problem}")


def longest_period(study: Study) -> tuple[float, bool]:
    """The sum of the phases' times, and whether that is the period, as it is unless one ends on a switch."""
    phases = spec_of(study).cycle.phases
    return sum(phase.time_s for phase in phases), not any(phase.until for phase in phases)


def why_unusable(study: Study, log: Measurement) -> str | None:
    """Why a log's times cannot be those of its schedule, as when their unit was misread."""
    if log.times is None:
        return None
    at_schedule = study.vary(log.changes)
    period, is_exact = longest_period(at_schedule)
    shortest = sum(phase.time_s for phase in spec_of(at_schedule).cycle.phases if not phase.until)
    span, spacing = np.ptp(log.times), np.median(np.diff(log.times))
    cycle = f"a cycle of {'at most ' * (not is_exact)}{period:g} s"
    cure = "Check its schedule, time_column and time_unit"
    if span + 2 * spacing < 0.98 * shortest:
        return f"{log.source} spans {span:.3g} s, which cannot hold {cycle}. {cure}, or log a whole cycle."
    if spacing > period / 4:
        return f"{log.source} has readings {spacing:.4g} s apart, which cannot follow {cycle}. {cure}."
    return None


def check_times(study: Study, path: Path, settings: Mapping[str, Any], required: bool = False) -> None:
    """A table's heating and cooling times are only for a study without phases, which may require them."""
    has_phases = bool(spec_of(study).phases)
    for name in ("heating", "cooling"):
        if has_phases and f"{name}.time_s" in settings:
            cure = "Head it by its key, such as phases.1.time_s."
            raise InputError(f"{path}: has a column of {name} time, but the study has [[phases]]. {cure}")
        if required and not has_phases and f"{name}.time_s" not in settings:
            raise InputError(f"{path}: gives no {name} time for a peak. Add it, in a column {name}_s.")


def _tabulated(study: Study, source: PeakTable) -> list[Measurement]:
    readings, notes = read_peaks(source.file, source.options, list(spec_of(study).probes), source.probe)
    for each in readings:
        check_times(study, source.file, each.settings, required=True)
    return [
        Measurement(source.file.name, each.settings, {each.probe: np.array([each.peak])}, notes=notes)
        for each in readings
    ]


def _logged(study: Study, source: CalibrationLog) -> Measurement:
    spec, name, changes = spec_of(study), source.file.name, source.settings
    log = _read(source, tuple(spec.probes), source.file.stat().st_mtime_ns)
    kept = np.flatnonzero((log.times >= source.from_s) & (log.times <= (source.until_s or np.inf)))
    kept = kept[np.linspace(0, len(kept) - 1, min(len(kept), MOST_READINGS)).round().astype(int)]
    times, readings = log.times[kept], {probe: values[kept] for probe, values in log.temperatures.items()}
    for probe, values in readings.items():
        if np.isfinite(values).sum() < 5:
            raise InputError(f"{source.file}: {probe} has fewer than 5 readings. Check from_s and until_s.")

    notes = list(log.notes)
    period, is_exact = longest_period(study.vary(changes))
    drift = _peak_drift(times, readings.values(), period) if is_exact else np.nan
    from_cold = source.start == "cold"
    if not source.start:
        first = max(values[np.isfinite(values)][0] for values in readings.values())
        from_cold = bool(first < spec.ambient.temperature_C + _ALIKE and not drift < _ALIKE)
        notes += [
            f"{name} is taken to begin with a cold pipe; its key `start` can say otherwise."
        ] * from_cold
    if drift > _ALIKE and not from_cold:
        notes.append(
            f"The peaks in {name} drift by {drift:.0f} °C. Keep only settled cycles, with from_s and until_s."
        )
    return Measurement(name, changes, readings, times, from_cold, notes)


def _peak_drift(times: Floats, histories: Iterable[Floats], period: float) -> float:
    """The most that a peak differs between the first and the last cycle; NaN for a log too short to tell."""
    if np.ptp(times) < 2 * period:
        return np.nan
    first, last = times <= times[0] + period, times >= times[-1] - period
    return float(np.fmax.reduce([abs(np.fmax.reduce(v[first]) - np.fmax.reduce(v[last])) for v in histories]))


@remembered(maxsize=8)
def _read(source: CalibrationLog, probes: tuple[str, ...], _modified: int) -> Log:
    return read_log(source.file, source.options, probes)
