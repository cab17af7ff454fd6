"""The time of each row of a log, from elapsed times, clock times or dates."""

import re

import numpy as np

from tmf.arrays import Floats
from tmf.errors import InputError
from tmf.readers import understood
from tmf.readers.tables.clock import DATE_ORDERS, DAY, Stamp, day_number, parse_stamp
from tmf.readers.tables.headings import matching
from tmf.readers.tables.rows import RECEIVED
from tmf.readers.tables.spellings import known_unit
from tmf.readers.tables.table import Table
from tmf.units import DIMENSION, convert

_BRIEFEST = 0.1  # s; a log that is shorter is in days, whatever its mark
_SLOWEST = 100.0  # s a row; unmarked times that are further apart are as likely milliseconds
# In order of preference, where a log has several.
TIME_HEADINGS = (
    *("elapsed time", "elapsed", "relative time", "test time", "run time", "경과 시간", "X_Value"),
    *("time", "timestamp", "date time", "date and time", "time of day", "clock", "unix time", "epoch"),
    *("seconds", "minutes", "Zeit", "Uhrzeit", "temps", "heure", "tiempo", "tempo"),
    *("시간", "시각", "일시", "時間", "時刻", "时间", "время"),
)
_DATE_HEADINGS = ("date", "Datum", "fecha", "날짜", "일자", "日付", "日期")
_MILLISECOND_HEADINGS = ("ms", "msec", "milliseconds")


def find_time_column(table: Table) -> str:
    """The heading of the column that holds the time."""
    for name in TIME_HEADINGS:
        if found := matching(name, table.headings):
            return table.headings[found[0]]
    distinct = [name for name in table.headings if table.headings.count(name) == 1]
    clocks = [name for name in distinct if ":" in table.texts(name)[0] and parse_stamp(table.texts(name)[0])]
    units = {name: known_unit(name) or table.parsed(name).unit for name in distinct}
    timed = [name for name in distinct if name == "t" or DIMENSION.get(units[name] or "") == "time"]
    # When a terminal received a line is the last resort: lines come to it in bursts.
    for candidates in (timed, clocks) if clocks == [RECEIVED] else (clocks, timed):
        if len(candidates) == 1:
            return candidates[0]
    if table.headings[0] == "column 1" and re.fullmatch(r"\d{10}([.,]\d+)?", table.texts("column 1")[0]):
        return "column 1"  # PicoLog gives its Unix times no heading
    raise InputError(
        f"{table.path}: it is not clear which column holds the time. "
        f"Set time_column to one of: {', '.join(table.headings)}."
    )


def row_times(
    table: Table, column: str, unit: str | None, date_order: str | None
) -> tuple[Floats, slice, list[str]]:
    """Seconds from the earliest row, rising; the slice that puts the rows in that order; and notes."""
    notes: list[str] = []
    texts = table.texts(column)
    if any(parse_stamp(text) for text in texts[:3]):
        times = _clock_times(table, column, unit, date_order, notes)
        understood.describe(table.path, None, {column: understood.Use("time", "clock")})
    else:
        times = _counted_times(table, column, unit, notes)
    times = np.round(times - times[0], 6)
    steps = np.diff(times)
    order = slice(None, None, -1 if (steps < 0).sum() > (steps > 0).sum() else 1)
    if (back := np.flatnonzero(steps * order.step < 0)).size:
        raise table.fault(
            int(back[0]) + 1,
            column,
            f"is out of order after '{texts[back[0]]}'. Keep one run in the file, in order of time.",
        )
    if not times[-1]:
        raise InputError(f"{table.path}: column '{column}' has only one time. A log needs at least two.")
    if order.step < 0:
        notes.append("the rows run from last to first, and were turned round.")
    steps = np.abs(steps)
    if steps.max() > max(100 * np.median(steps[steps > 0]), 60):
        notes.append(f"the log pauses for {steps.max():g} s at line {table.lines[steps.argmax() + 1]}.")
    times = times[order] - times[order][0]
    if not steps.all():
        notes.append("rows that share a time were spread evenly up to the clock's next tick.")
        times = _spread(times)
    return times, order, notes


def _counted_times(table: Table, column: str, unit: str | None, notes: list[str]) -> Floats:
    read = table.parsed(column, "time")
    mark = known_unit(column) or table.unit(column) or read.unit or table.cell_unit(column)
    is_marked = DIMENSION.get(mark or "") == "time"
    values = table.numbers(column, unit=mark) * read.scale
    evident, meaning = _evident_unit(values, mark if is_marked else None)
    is_fleeting = mark == "s" and column != "X_Value" and 0 < np.ptp(values) < _BRIEFEST
    if is_marked and unit not in (None, mark, evident) and not (is_fleeting and unit == "d"):
        raise table.column_fault(column, f'is marked {mark}, but time_unit is "{unit}". Correct one of them.')
    if unit is None and evident:
        unit = evident
        said = f"is marked {mark}, but holds" if is_marked else "has no unit and was taken as"
        notes.append(f"column '{column}' {said} {meaning}. If not, set time_unit.")
    elif unit is None:
        step = np.ptp(values) / max(len(values) - 1, 1)
        is_open = mark or values.min() > 4e9 or 0 < step < 1e-3 or (step >= _SLOWEST and values.min() < 1e9)
        if is_fleeting or (is_open and not is_marked):
            raise InputError(
                f"{table.path}: the unit of column '{column}' is not clear. "
                'Set time_unit to "ms", "s", "min", "h" or "d" (a spreadsheet\'s times are in days).'
            )
        unit = mark or "s"
        if not is_marked:
            meaning = "Unix seconds" if values.min() > 1e9 else "seconds"
            notes.append(f"column '{column}' has no unit and was taken as {meaning}. If not, set time_unit.")
    understood.describe(table.path, None, {column: understood.Use("time", unit, read.scale)})
    times = convert(values - values[0], unit, "s")
    if unit == "d":
        times = np.round(_unwrapped(times, DAY) if values.max() < 1 else times, 3)
    return times + _milliseconds(table, column, times)


def _evident_unit(values: Floats, mark: str | None) -> tuple[str | None, str]:
    """The unit that the numbers' size shows, and what they are. Loggers mark dates "(Sec)" too."""
    span, start, steps = np.ptp(values), values.min(), len(values) - 1
    # A fast log by the second of the day is of that size as well, so against a mark more is asked.
    is_dates = span < min(2.0, 9e-4 * steps) if mark else span < 0.01 * steps
    if 30_000 < start < 80_000 and is_dates and mark != "d":
        return "d", "a spreadsheet's dates, in days"
    if 1e12 < start < 4e12 and mark in (None, "s"):
        return "ms", "Unix milliseconds"
    return None, ""


def _clock_times(
    table: Table, column: str, unit: str | None, date_order: str | None, notes: list[str]
) -> Floats:
    stamps = _stamps(table, column)
    times = np.array([stamp.seconds for stamp in stamps], dtype=float)
    period = DAY
    forms = np.array([stamp.form for stamp in stamps])
    if "either" in forms and _ends_in_seconds(table, column, unit, set(forms)):
        times[forms == "either"] /= 60
        period = 3600.0
    if (forms == "mm:ss").any():
        period = 3600.0
    times += _milliseconds(table, column, times)
    dated = column
    if not stamps[0].date:
        dated = next((name for name in _DATE_HEADINGS if table.has(name)), column)
        if dated == column or len(set(table.texts(dated)) - {""}) < 2 or "" in table.texts(dated):
            return _unwrapped(times, period)
        understood.describe(table.path, None, {table.heading(dated): understood.Use("date")})
        if not parse_stamp(table.texts(dated)[0]):  # a spreadsheet's day numbers
            return times + DAY * np.floor(table.numbers(dated))
        stamps = _stamps(table, dated)
    return _with_dates(table, dated, [stamp.date for stamp in stamps], times, date_order, notes)


def _stamps(table: Table, column: str) -> list[Stamp]:
    stamps = []
    for row, text in enumerate(table.texts(column)):
        if not (stamp := parse_stamp(text)):
            raise table.fault(
                row, column, "is not a time such as 2024-01-31 14:05:09. Correct or delete the row."
            )
        stamps.append(stamp)
    return stamps


def _ends_in_seconds(table: Table, column: str, unit: str | None, forms: set[str]) -> bool:
    """Whether 12:34 is minutes and seconds, rather than hours and minutes."""
    mark = (table.unit(column) or "").lower()
    if "mm:ss" in forms or unit == "s" or (unit is None and re.match(r"m+(in)?:s", mark)):
        return True
    if unit == "min" or (unit is None and re.fullmatch(r"h+:m+(in)?", mark)):
        return False
    raise table.fault(
        next(row for row, text in enumerate(table.texts(column)) if text.count(":") == 1),
        column,
        "could be minutes:seconds or hours:minutes. "
        'Set time_unit to "s" for the first or "min" for the second.',
    )


def _milliseconds(table: Table, column: str, times: Floats) -> Floats | float:
    """The seconds in a column of milliseconds that completes a clock of whole seconds."""
    for name in _MILLISECOND_HEADINGS:
        if table.has(name) and table.heading(name) != column and not (times % 1).any():
            values = table.numbers(name)
            if ((values >= 0) & (values < 1000)).all():
                understood.describe(table.path, None, {table.heading(name): understood.Use("time", "ms")})
                return values / 1000
    return 0.0


def _unwrapped(times: Floats, period: float) -> Floats:
    """A clock that passes midnight (or the hour) starts again from zero."""
    return np.unwrap(times, period=period) if times.max() < period else times


def _with_dates(
    table: Table, column: str, dates: list[str], times: Floats, order: str | None, notes: list[str]
) -> Floats:
    distinct = list(dict.fromkeys(dates))
    if len(distinct) == 1:
        return times
    readings: dict[str, Floats] = {}
    unread = 0
    for trial in [order] if order else DATE_ORDERS:
        days = {date: day_number(date, trial) or 0 for date in distinct}
        numbers = np.array([days[date] for date in dates])
        if not numbers.all():
            unread = max(unread, int(numbers.argmin()))
            continue
        reading = times + DAY * (numbers - numbers[0])
        if not any(np.array_equal(reading, other) for other in readings.values()):
            readings[trial] = reading
    if not readings:
        expected = f'in the order date_order = "{order}"' if order else "in the form of the others"
        raise table.fault(unread, column, f"has no date {expected}. Write dates as 2024-01-31.")
    if len(readings) == 1:
        return next(iter(readings.values()))
    unbroken = [trial for trial, reading in readings.items() if np.abs(np.diff(reading)).max() < DAY]
    if len(unbroken) != 1:
        raise table.fault(
            dates.index(distinct[1]),
            column,
            'could have the day or the month first. Set date_order to "dmy", "mdy" or "ymd".',
        )
    notes.append(f'dates were read in the order "{unbroken[0]}", the only one that leaves no gap of days.')
    return readings[unbroken[0]]


def _spread(times: Floats) -> Floats:
    """Rows that share a stamp, spaced evenly within its tick. The first and last ticks may be part full."""
    stamps, first, counts = np.unique(times, return_index=True, return_counts=True)
    ticks = np.minimum(np.diff(stamps, append=np.inf), np.median(np.diff(stamps)))
    usual = np.median(counts[1:-1]) if len(counts) > 2 else counts.max()
    slots = counts.astype(float)
    slots[[0, -1]] = np.maximum(slots[[0, -1]], usual)
    places = (np.arange(len(times)) - np.repeat(first, counts)).astype(float)
    places[: counts[0]] += slots[0] - counts[0]
    spread = times + places * np.repeat(ticks / slots, counts)
    return spread - spread[0]
