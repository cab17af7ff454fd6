"""A table of peak temperatures by schedule: a row to each probe, or a column to each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from tmf.readers.tables.columns import table_of, take_columns
from tmf.readers.tables.contents import Setting
from tmf.readers.tables.quantities import Quantity, meaning, phrases
from tmf.readers.tables.table import TableOptions

_OTHER_TIMES = ("period", "cycle time", "total time")
_HEATING = ("heating time", "heat", "heat time", "t heat")
_COOLING = ("cooling time", "cool", "cool time", "t cool", "quench", "quench time")
_SCHEDULE = (
    Quantity("heating_s", "s", _HEATING, unlike=_OTHER_TIMES, required=False),
    Quantity("cooling_s", "s", _COOLING, required=False),
)
_PEAK_NAMES = ("peak temperature", "maximum", "maximum temperature", "T max", "T peak", "temperature")
_OTHER_TEMPERATURES = phrases("ambient, room, water, air, minimum", "temperature")
_PEAK = Quantity("peak_C", "°C", _PEAK_NAMES, unlike=_OTHER_TEMPERATURES)
_PROBE = Quantity("probe", None, ["thermocouple", "sensor", "channel", "TC"])


@dataclass(frozen=True)
class PeakReading:
    """A probe's `peak` (°C), with the schedule's `settings` by dotted key."""

    probe: str
    settings: dict[str, Setting]
    peak: float


def read_peaks(
    path: Path, options: TableOptions, probes: Sequence[str], only: str | None = None
) -> tuple[list[PeakReading], list[str]]:
    """The readings and notes. `only` is the probe of every row, for a table that names none."""
    headed = {probe: [f"{probe} {name}" for name in ("peak", *_PEAK_NAMES)] for probe in probes}
    each = [replace(_PEAK, name=probe, names=headed[probe], required=False, gaps=True) for probe in probes]
    table = table_of(path, options, [*_SCHEDULE, _PEAK, *each])
    is_wide = bool({*probes} & {*(options.columns or ())}) or any(
        meaning(quantity, heading) for quantity in each for heading in table.headings
    )
    quantities = each if is_wide else [_PEAK, replace(_PROBE, required=not only)]
    read = take_columns(table, options, [*_SCHEDULE, *quantities], settings=True)
    for name in (each.name for each in _SCHEDULE):
        read.demand(name, read[name] > 0, "must be a positive time.")
    if is_wide:
        series = [([probe] * len(read), read[probe]) for probe in probes]
    else:
        names = [name or only or "" for name in read.texts("probe")]
        if only:
            is_only = np.array([len(set(names)) == 1 or name == only for name in names])
            read.demand("probe", is_only, f"is one of several probes, but `probe` says that all are {only}.")
        series = [([only or name for name in names], read["peak_C"])]
    readings = [
        PeakReading(probe, settings, float(peak))
        for names, peaks in series
        for probe, settings, peak in zip(names, read.rows_of_settings(), peaks, strict=True)
        if np.isfinite(peak)
    ]
    return readings, read.notes
