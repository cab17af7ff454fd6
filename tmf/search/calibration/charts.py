"""A calibration's charts: each log with its fit, its residuals and its quench; and the peaks' residuals."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from tmf.analyses.measured.temperatures import Measurement
from tmf.analyses.outcome import Chart, Series
from tmf.arrays import Bools, Floats
from tmf.search.calibration.readings import Readings

_RESIDUAL = "Model less measurement (°C)"
_MOST_OF_THE_FALL = 0.8
_FEWEST = 6  # readings in the close view, on from the fastest fall


def charts(measured: Sequence[Measurement], model: Readings, accuracy: float) -> Iterator[Chart]:
    peaks: dict[str, list[tuple[float, float]]] = {}
    for each, fitted in zip(measured, model, strict=True):
        if each.times is not None:
            yield from _of_a_log(each, each.times, fitted, accuracy)
            continue
        for probe, read in each.readings.items():
            peaks.setdefault(probe, []).append((read[0], fitted[probe][0] - read[0]))
    if peaks:
        points = {probe: np.transpose(pairs) for probe, pairs in peaks.items()}
        series = [Series(probe, x, y, "points") for probe, (x, y) in points.items()]
        band = _within(accuracy, np.concatenate([x for x, _ in points.values()]))
        yield Chart("Residuals of the peak temperatures", "Measured (°C)", _RESIDUAL, [*series, band])


def quench(times: Floats, histories: Sequence[Floats]) -> Bools:
    """The readings from just before the fastest fall of any probe until most of that fall is over."""
    rates = -np.diff(histories, axis=1) / np.maximum(np.diff(times), 1e-9)
    probe, fastest = np.unravel_index(rates.argmax(), rates.shape)
    history = np.asarray(histories[probe])
    rising = np.flatnonzero(rates[probe] <= 0)
    top = int(rising[rising < fastest].max(initial=-1)) + 1
    bottom = int(rising[rising > fastest].min(initial=len(times) - 1))
    fallen = history[top] - history[top : bottom + 1]
    end = max(top + int(np.argmax(fallen >= _MOST_OF_THE_FALL * fallen[-1])), int(fastest) + _FEWEST)
    numbers = np.arange(len(times))
    return (numbers >= top - max(2, (end - top) // 5)) & (numbers <= end)


def _of_a_log(log: Measurement, times: Floats, fitted: Mapping[str, Floats], accuracy: float) -> list[Chart]:
    def compared(title: str, shown: Bools, note: str = "") -> Chart:
        series = [
            Series(f"{p}, logged", times[shown], read[shown], "points") for p, read in log.readings.items()
        ]
        series += [Series(f"{p}, fitted", times[shown], read[shown]) for p, read in fitted.items()]
        return Chart(title, "Time (s)", "Temperature (°C)", series, note=note)

    misses = [Series(probe, times, fitted[probe] - read, "points") for probe, read in log.readings.items()]
    pattern = "Noise scatters evenly about zero. A pattern that repeats each cycle is the model's error."
    close = quench(times, list(fitted.values()))
    return [
        compared(log.source, np.full(len(times), True)),
        Chart(
            f"Residuals of {log.source}",
            "Time (s)",
            _RESIDUAL,
            [*misses, _within(accuracy, times)],
            note=pattern,
        ),
        compared(
            f"The quench in {log.source}, close up", close, "The fit is drawn at the logged times only."
        ),
    ]


def _within(accuracy: float, x: Floats) -> Series:
    label = f"thermocouples' accuracy, ± {accuracy:g} °C"
    return Series(label, [x.min(), x.max()], [-accuracy] * 2, "band", [accuracy] * 2)
