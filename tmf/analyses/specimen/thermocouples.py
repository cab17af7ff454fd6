"""What the model says that a thermocouple reads, for a log that may begin at any moment."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from tmf.analyses.outcome import Series
from tmf.analyses.specimen.geometry import probe_matrix, spec_of
from tmf.analyses.specimen.heat import HEAT, cold_solver, phases_of
from tmf.analyses.specimen.measurements import Measurement, measurements
from tmf.arrays import Floats
from tmf.fem.heat_cycle import thermal_cycle
from tmf.store import Store
from tmf.study.study import Study

Curves = Mapping[str, Callable[[Floats], Floats]]  # by probe: temperature against time since heating began

_MOST_WARM_UP_CYCLES = 25  # later cycles are taken to repeat the last of these


def modelled(measured: Measurement, study: Study, store: Store) -> dict[str, Floats]:
    """The model's value for each reading. `study` is at the measurement's schedule."""
    names, matrix = spec_of(study).probes, probe_matrix(study)
    if measured.times is not None and measured.from_cold:
        (solver, start), phases, cycles = cold_solver(study), phases_of(study), []
        for _ in range(min(math.ceil(np.ptp(measured.times) / measured.period) + 1, _MOST_WARM_UP_CYCLES)):
            cycle = thermal_cycle(solver, phases, start, 1)
            times, start = cycle.times, cycle.temperatures[-1]
            cycles.append(matrix @ cycle.temperatures.T)
    else:
        heat = HEAT(study, store)
        times, cycles = heat["times"], [matrix @ heat["temperatures"].T]
    histories = dict(zip(names, np.stack(cycles, axis=1), strict=True))
    if measured.times is None:
        return {probe: histories[probe][-1, 1:].max(keepdims=True) for probe in measured.readings}
    curves = {probe: _curve(measured, times, histories[probe]) for probe in measured.readings}
    since = _since_switch_on(measured, measured.times, curves)
    return {probe: curve(since) for probe, curve in curves.items()}


def measured_series(study: Study, times: Floats, probes: Mapping[str, Floats]) -> list[Series]:
    """The settled measurements at the study's own schedule, folded onto the model's cycle."""
    series = []
    for each in measurements(study):
        if not each.is_of(study) or each.from_cold:
            continue
        if each.times is None:
            for probe, read in each.readings.items():
                series.append(
                    Series(f"{probe}, measured peak", [times[probes[probe].argmax()]], read, "points")
                )
        else:
            curves = {probe: _curve(each, times, probes[probe][None]) for probe in each.readings}
            folded = _since_switch_on(each, each.times, curves) % each.period
            series += [
                Series(f"{probe}, logged", folded, read, "points") for probe, read in each.readings.items()
            ]
    return series


def _curve(measured: Measurement, times: Floats, cycles: Floats) -> Callable[[Floats], Floats]:
    """A smooth curve through `cycles` (cycles, instants), whose last cycle repeats."""
    from scipy.interpolate import PchipInterpolator

    # Each phase is interpolated alone, since the slope jumps at the switch.
    switch = int(np.abs(times - measured.heating).argmin())
    clock, values = [], []
    for phase in (slice(0, switch + 1), slice(switch, None)):
        steps = np.arange(len(times[phase]))
        clock.append(np.interp(np.linspace(0, steps[-1], 8 * steps[-1] + 1), steps, times[phase]))
        values.append(PchipInterpolator(times[phase], cycles[:, phase], axis=1)(clock[-1]))
    starts = measured.period * np.arange(len(cycles))
    all_times, all_values = (starts[:, None] + np.concatenate(clock)).ravel(), np.hstack(values).ravel()

    def temperature(time: Floats) -> Floats:
        is_warming = measured.from_cold & (time < starts[-1])
        return np.interp(
            np.where(is_warming, time, starts[-1] + time % measured.period), all_times, all_values
        )

    return temperature


def _since_switch_on(measured: Measurement, times: Floats, curves: Curves) -> Floats:
    """The log's times, counted from the start of heating that makes the model's shape fit best."""
    from scipy.optimize import minimize_scalar

    def misfit(start: float) -> float:
        return float(
            sum(np.nanvar(curves[probe](times - start) - read) for probe, read in measured.readings.items())
        )

    hottest = max(measured.readings.values(), key=np.nanmax)
    risen = times[np.argmax(hottest > 0.85 * np.nanmin(hottest) + 0.15 * np.nanmax(hottest))]
    starts, spacing = np.linspace(risen - measured.period, risen, 60, retstep=True)
    best = min(starts, key=misfit)
    return times - minimize_scalar(misfit, bounds=(best - spacing, best + spacing), method="bounded").x
