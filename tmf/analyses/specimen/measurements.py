"""The temperatures that [calibrate] lists, read from the study and its files."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from tmf.analyses.specimen.geometry import spec_of
from tmf.arrays import Floats
from tmf.errors import InputError, suggestion
from tmf.study.calibration import CalibrationLog, Peak
from tmf.study.logs import Log, read_log
from tmf.study.study import Study
from tmf.study.tables import read_table

_MOST_READINGS = 3000  # a longer log is thinned evenly


@dataclass(frozen=True)
class Measurement:
    """Readings (°C) by probe at one schedule: one peak each if `times` is None, else a log with NaN gaps."""

    source: str
    heating: float
    cooling: float
    readings: Mapping[str, Floats]
    times: Floats | None = None
    from_cold: bool = False
    notes: list[str] = field(default_factory=list)

    @property
    def period(self) -> float:
        return self.heating + self.cooling

    def is_of(self, study: Study) -> bool:
        """Whether it was taken at the study's schedule."""
        spec = spec_of(study)
        return (self.heating, self.cooling) == (spec.heating.time_s, spec.cooling.time_s)


def measurements(study: Study) -> list[Measurement]:
    """All that [calibrate] lists."""
    spec = spec_of(study)
    if not spec.calibrate:
        return []
    peaks = [("calibrate.peaks", peak) for peak in spec.calibrate.peaks]
    notes: list[str] = []
    if source := spec.calibrate.peak_table:
        columns = ("heating_s", "cooling_s", "peak_C")
        table = read_table(source.file, source, columns)
        notes += table.notes
        probes = [source.probe] * len(table.lines) if source.probe else table.texts("probe")
        for row, (probe, *numbers) in enumerate(
            zip(probes, *(table.numbers(c) for c in columns), strict=True)
        ):
            if min(numbers[:2]) <= 0:
                raise table.fault(row, columns[int(np.argmin(numbers[:2]))], "must be positive.")
            peaks.append(
                (
                    "calibrate.peak_table",
                    Peak.model_construct(probe=probe, **dict(zip(columns, map(float, numbers), strict=True))),
                )
            )
    found = []
    for key, peak in peaks:
        if peak.probe not in spec.probes:
            raise study.fault(key, f"'{peak.probe}' is not a probe. {suggestion(peak.probe, spec.probes)}")
        found.append(
            Measurement("peak", *_schedule(study, peak), {peak.probe: np.array([peak.peak_C])}, notes=notes)
        )
    return found + [_logged(study, source) for source in spec.calibrate.logs]


def _schedule(study: Study, measured: Peak | CalibrationLog) -> tuple[float, float]:
    """A measurement without a schedule was made at the file's, whichever schedule is being tried now."""
    if not (measured.heating_s and measured.cooling_s):
        study = study.with_only({})
    spec = spec_of(study)
    return measured.heating_s or spec.heating.time_s, measured.cooling_s or spec.cooling.time_s


def _logged(study: Study, source: CalibrationLog) -> Measurement:
    spec, (heating, cooling) = spec_of(study), _schedule(study, source)
    log = _read(source, tuple(spec.probes), source.file.stat().st_mtime_ns)
    kept = np.flatnonzero((log.times >= source.from_s) & (log.times <= (source.until_s or np.inf)))
    kept = kept[np.unique(np.linspace(0, len(kept) - 1, min(len(kept), _MOST_READINGS)).astype(int))]
    times, readings = log.times[kept], {probe: values[kept] for probe, values in log.temperatures.items()}
    for probe, values in readings.items():
        if np.isfinite(values).sum() < 5:
            raise InputError(f"{source.file}: {probe} has fewer than 5 readings. Check from_s and until_s.")

    period, notes = heating + cooling, list(log.notes)
    first = max(values[np.isfinite(values)][0] for values in readings.values())
    is_cold = bool(first < spec.ambient.temperature_C + 15)
    unsettled = np.ptp(times) > 2 * period and any(
        abs(
            np.nanmax(v[times < times[0] + period], initial=-np.inf)
            - np.nanmax(v[times > times[-1] - period], initial=-np.inf)
        )
        > 15
        for v in readings.values()
    )
    from_cold = (
        source.start == "cold" if source.start else is_cold and (unsettled or np.ptp(times) <= 2 * period)
    )
    if not source.start:
        notes.append(
            f"{source.file.name} is taken to begin {'with a cold pipe' if from_cold else 'in settled cycles'}."
        )
    if unsettled and not from_cold:
        notes.append(
            f"The first and last peaks of {source.file.name} differ. Keep only settled cycles, with from_s and until_s."
        )
    return Measurement(source.file.name, heating, cooling, readings, times, bool(from_cold), notes)


@lru_cache(maxsize=8)
def _read(source: CalibrationLog, probes: tuple[str, ...], _modified: int) -> Log:
    return read_log(source, probes)
