"""Thermocouple logs as times and temperatures."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tmf.arrays import Floats, Ints
from tmf.errors import InputError, suggestion
from tmf.readers import understood
from tmf.readers.logs.long_form import widened
from tmf.readers.logs.spikes import find_faults
from tmf.readers.logs.times import TIME_HEADINGS, find_time_column, row_times
from tmf.readers.tables.headings import read_heading, simplified
from tmf.readers.tables.layout import lines_named
from tmf.readers.tables.quantities import Quantity, meaning
from tmf.readers.tables.spellings import known_unit
from tmf.readers.tables.table import Table, TableOptions, read_table
from tmf.units import DIMENSION, convert

# No thermocouple reads beyond these, in °C. Loggers write numbers such as -9999 for a broken one.
COLDEST, HOTTEST = -200.0, 3000.0
_ELECTRICAL = re.compile(r"(?i)[mμu]?v(olts?|dc)?|ma|k?(Ω|ohms?)")
_MOST_FAULTS = 0.1  # of the readings


@dataclass(frozen=True, kw_only=True)
class LogOptions(TableOptions):
    """What the user says of a log. `columns` has the heading of each probe's column."""

    time_column: str | None = None
    time_unit: str | None = None
    date_order: str | None = None
    temperature_unit: str | None = None


@dataclass(frozen=True, eq=False)
class Log:
    """`times` in s from the first row, strictly rising. `temperatures` in °C by probe, NaN in gaps.

    `notes` are sentences for the user on what was inferred or left out.
    """

    times: Floats
    temperatures: dict[str, Floats]
    notes: list[str]


def read_log(path: Path, options: LogOptions, probes: Sequence[str]) -> Log:
    """Read the histories of those of `probes` that the log holds."""
    for probe in options.columns or {}:
        if probe not in probes:
            raise InputError(f"{path}: columns.{probe}: there is no such probe. {suggestion(probe, probes)}")
    names = list(options.columns.values() if options.columns else probes)
    expected = [*names, *([options.time_column] if options.time_column else TIME_HEADINGS)]
    table = read_table(path, options, expected, is_log=True)
    time_column = table.heading(options.time_column) if options.time_column else find_time_column(table)
    uses = dict.fromkeys(table.headings, understood.IGNORED)
    table, lines = widened(table, time_column, names)
    columns = options.columns or _probe_columns(table, time_column, probes)
    times, order, notes = row_times(table, time_column, options.time_unit, options.date_order)
    if not options.columns and (absent := [probe for probe in probes if probe not in columns]):
        notes.append(f"the log has no column for {', '.join(absent)}.")
    temperatures, probe_of = {}, dict[str, str]()
    for probe, name in columns.items():
        column = table.heading(name)
        if column == time_column:
            raise InputError(f"{table.path}: '{name}' cannot be both a probe and the time. Set time_column.")
        if (other := probe_of.setdefault(column, probe)) != probe:
            raise table.column_fault(column, f"is both {other} and {probe}. Give each its own in `columns`.")
        unit, scale = _unit(table, column, known_unit(options.temperature_unit or ""), notes)
        uses[column] = understood.Use(probe, unit, scale)
        own = np.array(lines.get(column, table.lines))
        celsius = _temperatures(table, column, unit, scale, own.tolist(), notes)
        temperatures[probe] = _without_faults(times, celsius[order], own[order], column, notes)
    understood.describe(path, None, uses)
    understood.note(path, *notes)
    return Log(times, temperatures, table.notes + [f"{table.path}: {note}" for note in notes])


def _probe_columns(table: Table, time_column: str, probes: Sequence[str]) -> dict[str, str]:
    """Each probe's heading. One that is nearly a probe's name is refused rather than passed over."""
    columns = {probe: table.heading(probe) for probe in probes if table.has(probe)}
    for probe in (probe for probe in probes if probe not in columns):
        free = [heading for heading in table.headings if heading not in (time_column, *columns.values())]
        quantity = Quantity(f"{probe} temperature", "°C", [f"{probe} T", f"{probe} TC"])
        if len(found := [heading for heading in free if meaning(quantity, heading)]) == 1:
            columns[probe] = found[0]
    for heading in table.headings:
        if heading != time_column and heading not in columns.values():
            for probe in (probe for probe in probes if probe not in columns and _is_near(probe, heading)):
                raise table.column_fault(
                    heading,
                    f'looks like the probe {probe}. If it is, set columns = {{ {probe} = "{heading}" }}, '
                    f'with the other probes. If not, set ignore = ["{heading}"].',
                )
    if not columns:
        others = [heading for heading in table.headings if heading != time_column]
        offered = others[0] if len(others) == 1 else "its heading"
        problem = (
            f"{table.path}: no heading matches a probe ({', '.join(probes)}). Say which is which, as in "
            f'columns = {{ {probes[0] if probes else "probe"} = "{offered}" }}. '
            f"The headings are: {', '.join(table.headings)}."
        )
        raise InputError(" ".join([problem, *table.notes]))
    return columns


def _is_near(probe: str, heading: str) -> bool:
    read = read_heading(heading)
    wanted, name = simplified(probe), simplified(read.name)
    numbers = [{*map(int, re.findall(r"\d{1,9}", each))} for each in (wanted, name)]
    if not numbers[0] <= numbers[1] or (read.unit and DIMENSION.get(read.unit) != "temperature"):
        return False
    return (len(wanted) > 2 and wanted in name) or difflib.SequenceMatcher(None, wanted, name).ratio() > 0.85


def _without_faults(times: Floats, celsius: Floats, lines: Ints, column: str, notes: list[str]) -> Floats:
    faulty, doubtful = find_faults(times, celsius)
    if faulty.any():
        named = lines_named(sorted(lines[faulty].tolist()))
        notes.append(f"column '{column}' has spikes or drop-outs, which were left out: {named}.")
    if doubtful.any():
        notes.append(
            f"column '{column}' dips and leaves no cooling behind, at "
            f"{lines_named(sorted(lines[doubtful].tolist()))}. That was kept as a quench; if it is a "
            "drop-out, empty those cells."
        )
    return np.where(faulty, np.nan, celsius)


def _temperatures(
    table: Table, column: str, unit: str, scale: float, lines: Sequence[int], notes: list[str]
) -> Floats:
    values = table.numbers(column, True, unit)
    celsius = convert(values * scale, unit, "°C")
    impossible = (celsius < COLDEST) | (celsius > HOTTEST)
    # A few values, or one code that repeats, mark faults. Many different ones mean a wrong unit.
    is_common = impossible.sum() > _MOST_FAULTS * np.isfinite(values).sum()
    if (len(np.unique(values[impossible])) > 2 and (is_common or unit == "K")) or impossible.all():
        raise table.fault(
            int(impossible.argmax()),
            column,
            f"{unit} is outside {COLDEST:g} to {HOTTEST:g} °C. Check the column, its unit and `decimal`.",
        )
    celsius = np.where(impossible, np.nan, celsius)
    if np.isnan(celsius).all():
        raise table.column_fault(column, "has no readings. Leave it out with `columns` or `ignore`.")
    # In a log with a row to each reading, a channel has no line at the others' times.
    if gaps := [line for line, value in zip(lines, celsius, strict=True) if line and np.isnan(value)]:
        notes.append(
            f"column '{column}' is empty or over range in {len(gaps)} of {len(celsius)} rows: "
            f"{lines_named(gaps)}."
        )
    return celsius


def _unit(table: Table, column: str, given: str | None, notes: list[str]) -> tuple[str, float]:
    """The unit of a probe's readings, and their scale."""
    mark = table.unit(column) or table.cell_unit(column)
    scale = table.parsed(column).scale
    if mark and DIMENSION.get(mark) == "temperature":
        if given not in (None, mark):
            raise table.column_fault(
                column, f"is marked {mark}, but temperature_unit is {given}. Correct one of them."
            )
        if mark != "°C" and not given:
            notes.append(f"column '{column}' was converted from {mark}.")
        return mark, scale
    if mark and _ELECTRICAL.fullmatch(mark):
        raise table.column_fault(column, f"is in {mark}. Export what is marked '{mark}' as °C, K or °F.")
    if scale != 1:
        raise table.column_fault(column, "has a scale but no unit. Write it as in (0.1 °C).")
    if given:
        return given, 1.0
    cure = 'set temperature_unit to "C", "K" or "F".'
    if mark:
        raise table.column_fault(
            column, f"is marked '{mark}', which is not °C, K or °F. If it does hold temperatures, {cure}"
        )
    # A last letter may be a label or a thermocouple's type, and a line above may speak of another column.
    hints = [read_heading(column, "", "temperature").unit]
    hints += [read_heading(str(cell)).unit for row in table.above for cell in row.cells]
    if "°F" in hints or hints[0] == "K":
        raise table.column_fault(
            column, f"has no plain unit, and the file hints at one other than °C. To be sure, {cure}"
        )
    notes.append(f"column '{column}' has no unit and was taken as °C. If not, set temperature_unit.")
    return "°C", 1.0
