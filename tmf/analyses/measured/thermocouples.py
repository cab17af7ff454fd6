"""What the model says that a thermocouple reads, for a log that may begin at any moment."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import scipy

from tmf.analyses.body.geometry import probe_matrix, spec_of
from tmf.analyses.measured.temperatures import Measurement, measurements
from tmf.analyses.mechanics.heat import HEAT, cycles_from_cold
from tmf.analyses.outcome import Series
from tmf.arrays import Floats
from tmf.store import Arrays, Store
from tmf.study.study import Study

_MOST_WARM_UP_CYCLES = 25  # later cycles are taken to repeat the last of these
_BETWEEN = 8  # points of the smooth curve to each step


@dataclass(frozen=True)
class _Trace:
    """The probes' `histories` at `times` from the first switch-on. The last `period` of them repeats."""

    times: Floats
    histories: Mapping[str, Floats]
    first_period: float
    period: float
    from_cold: bool

    def at(self, probe: str, time: Floats) -> Floats:
        settled = self.times[-1] - self.period
        folded = np.where(self.from_cold & (time < settled), time, settled + (time - settled) % self.period)
        return np.interp(folded, self.times, self.histories[probe])


def modelled(measured: Measurement, study: Study, store: Store) -> dict[str, Floats]:
    """The model's value for each reading. `study` is at the measurement's schedule."""
    if measured.times is None:
        peaks = (probe_matrix(study) @ HEAT(study, store)["temperatures"][1:].T).max(axis=1, keepdims=True)
        return {
            name: peak
            for name, peak in zip(spec_of(study).probes, peaks, strict=True)
            if name in measured.readings
        }
    cycles = _warm_up(study, float(np.ptp(measured.times))) if measured.from_cold else [HEAT(study, store)]
    trace = _trace(study, cycles, measured.from_cold)
    since = _since_switch_on(measured, measured.times, trace)
    return {probe: trace.at(probe, since) for probe in measured.readings}


def measured_series(study: Study, heat: Arrays) -> list[Series]:
    """The settled measurements at the study's own schedule, folded onto the model's cycle."""
    own = [each for each in measurements(study) if each.is_of(study) and not each.from_cold]
    series = []
    for each in own:
        if each.times is None:
            histories = dict(
                zip(spec_of(study).probes, probe_matrix(study) @ heat["temperatures"].T, strict=True)
            )
            series += [
                Series(f"{probe}, measured peak", [heat["times"][histories[probe].argmax()]], read, "points")
                for probe, read in each.readings.items()
            ]
        else:
            trace = _trace(study, [heat], from_cold=False)
            folded = _since_switch_on(each, each.times, trace) % trace.period
            series += [
                Series(f"{probe}, logged", folded, read, "points") for probe, read in each.readings.items()
            ]
    return series


def _warm_up(study: Study, span: float) -> list[Arrays]:
    """The cycles from cold that cover a span of time, and one more."""
    coming = cycles_from_cold(study)
    cycles: list[Arrays] = []
    while sum(cycle["times"][-1] for cycle in cycles[1:]) < span and len(cycles) < _MOST_WARM_UP_CYCLES:
        cycles.append(next(coming))
    return cycles


def _trace(study: Study, cycles: Sequence[Arrays], from_cold: bool) -> _Trace:
    """Each phase is interpolated alone, since the slope jumps at a switch."""
    times, values, began = [], [], 0.0
    for cycle in cycles:
        probes = probe_matrix(study) @ cycle["temperatures"].T
        for first, last in pairwise([0, *cycle["ends"]]):
            known, steps = cycle["times"][first : last + 1], last - first
            clock = np.interp(np.linspace(0, steps, _BETWEEN * steps + 1), np.arange(steps + 1), known)
            values.append(
                scipy.interpolate.PchipInterpolator(known, probes[:, first : last + 1], axis=1)(clock)
            )
            times.append(began + clock)
        began += cycle["times"][-1]
    histories = dict(zip(spec_of(study).probes, np.hstack(values), strict=True))
    return _Trace(
        np.concatenate(times),
        histories,
        float(cycles[0]["times"][-1]),
        float(cycles[-1]["times"][-1]),
        from_cold,
    )


def _since_switch_on(measured: Measurement, times: Floats, trace: _Trace) -> Floats:
    """The log's times, counted from the start of the cycle that makes the model's shape fit best."""

    def misfit(start: float) -> float:
        readings = measured.readings.items()
        return float(sum(np.nanvar(trace.at(probe, times - start) - read) for probe, read in readings))

    hottest = max(measured.readings.values(), key=np.nanmax)
    risen = times[np.argmax(hottest > 0.85 * np.nanmin(hottest) + 0.15 * np.nanmax(hottest))]
    starts, spacing = np.linspace(risen - trace.first_period, risen, 60, retstep=True)
    best = min(starts, key=misfit)
    bounds = (best - spacing, best + spacing)
    return times - scipy.optimize.minimize_scalar(misfit, bounds=bounds, method="bounded").x
