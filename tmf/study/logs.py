"""Thermocouple logs as times and temperatures."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from tmf.arrays import Floats
from tmf.errors import InputError, suggestion
from tmf.study.log_times import TIME_HEADINGS, find_time_column, row_times
from tmf.study.section import StudyFile
from tmf.study.table_headings import TEMPERATURE_UNITS, known_unit
from tmf.study.tables import Table, TableOptions, read_table

# No thermocouple reads beyond these, in °C. Loggers write numbers such as -9999 for a broken one.
COLDEST, HOTTEST = -200.0, 3000.0


def _letter(unit: object) -> object:
    """`"°C"` and `"degC"` mean `"C"`."""
    return (known_unit(unit) or unit).removeprefix("°") if isinstance(unit, str) else unit


class LogSource(TableOptions):
    file: StudyFile
    """The log: delimited text, an .xlsx workbook or a LabVIEW .lvm file."""
    columns: Annotated[dict[str, str], Field(min_length=1)] | None = None
    """The heading of each probe's column. Left out: the headings that match probe names."""
    time_column: str | None = None
    """The heading of the column of times. Left out: the one with a usual name, or with clock times."""
    time_unit: Literal["ms", "s", "min", "h", "d"] | None = None
    """The unit of times that are numbers, or of the last field in 12:34. Left out: as marked, else s."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year. Needed only where the dates leave it open and it matters."""
    temperature_unit: Annotated[Literal["C", "K", "F"], BeforeValidator(_letter)] | None = None
    """The unit of the readings. Left out: as marked in the headings or the row of units, else °C."""


@dataclass(frozen=True, eq=False)
class Log:
    """`times` in s from the first row, strictly rising. `temperatures` in °C by probe, NaN in gaps.

    `notes` are sentences for the user on what was inferred or left out.
    """

    times: Floats
    temperatures: dict[str, Floats]
    notes: list[str]


def read_log(source: LogSource, probes: Sequence[str]) -> Log:
    """Read the histories of those of `probes` that the log holds."""
    for probe in source.columns or {}:
        if probe not in probes:
            raise InputError(
                f"{source.file}: columns.{probe}: there is no such probe. {suggestion(probe, probes)}"
            )
    names = list(source.columns.values() if source.columns else probes)
    table = read_table(
        source.file, source, [*names, *([source.time_column] if source.time_column else TIME_HEADINGS)]
    )
    columns = source.columns or {probe: probe for probe in probes if table.has(probe)}
    if not columns:
        problem = (
            f"{table.path}: no heading matches a probe ({', '.join(probes)}). Say which is which, as in "
            f'columns = {{ {probes[0] if probes else "probe"} = "{table.headings[-1]}" }}. '
            f"The headings are: {', '.join(table.headings)}."
        )
        raise InputError(" ".join([problem, *table.notes]))
    time_column = table.heading(source.time_column) if source.time_column else find_time_column(table)
    times, order, notes = row_times(table, time_column, source.time_unit, source.date_order)
    if not source.columns and (absent := [probe for probe in probes if probe not in columns]):
        notes.append(f"has no column for {', '.join(absent)}.")
    temperatures = {}
    for probe, name in columns.items():
        if table.heading(name) == time_column:
            raise InputError(f"{table.path}: '{name}' cannot be both a probe and the time. Set time_column.")
        temperatures[probe] = _temperatures(table, table.heading(name), source.temperature_unit, notes)[order]
    return Log(times, temperatures, table.notes + [f"{table.path}: {note}" for note in notes])


def _temperatures(table: Table, column: str, letter: str | None, notes: list[str]) -> Floats:
    unit = _unit(table, column, known_unit(letter or ""), notes)
    values = table.numbers(column, gaps=True)
    celsius = {"°C": values, "K": values - 273.15, "°F": (values - 32) / 1.8}[unit]
    impossible = (celsius < COLDEST) | (celsius > HOTTEST)
    # One code that repeats is a logger's mark for a fault; many different values mean a wrong unit.
    if len(np.unique(values[impossible])) > 2 or impossible.all():
        raise table.fault(
            int(impossible.argmax()),
            column,
            f"{unit} is outside {COLDEST:g} to {HOTTEST:g} °C. Check the column, its unit and `decimal`.",
        )
    celsius = np.where(impossible, np.nan, celsius)
    gaps = np.flatnonzero(np.isnan(celsius))
    if len(gaps) == len(celsius):
        raise InputError(f"{table.path}: column '{column}' has no readings. Leave it out with `columns`.")
    if len(gaps):
        notes.append(
            f"column '{column}' is empty or over range in {len(gaps)} of {len(celsius)} rows, "
            f"first on line {table.lines[gaps[0]]}."
        )
    return celsius


def _unit(table: Table, column: str, given: str | None, notes: list[str]) -> str:
    mark = table.unit(column)
    if mark in TEMPERATURE_UNITS:
        if given not in (None, mark):
            raise InputError(
                f"{table.path}: column '{column}' is marked {mark}, but temperature_unit is {given}. "
                "Correct one of them."
            )
        if mark != "°C" and not given:
            notes.append(f"column '{column}' was converted from {mark}.")
        return mark
    if mark and not given:
        raise InputError(
            f"{table.path}: column '{column}' is marked '{mark}', which is not °C, K or °F. "
            'If it does hold temperatures, set temperature_unit to "C", "K" or "F".'
        )
    if not given:
        notes.append(f"column '{column}' has no unit and was taken as °C. If not, set temperature_unit.")
    return given or "°C"
