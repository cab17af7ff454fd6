"""Logs with a row to each reading: a time, a channel's name and a value."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

from tmf.readers import understood
from tmf.readers.tables.cells import Cell, is_number
from tmf.readers.tables.headings import matching
from tmf.readers.tables.quantities import Quantity, meaning, phrases
from tmf.readers.tables.table import Table

_MOST_CHANNELS = 200
_CHANNELS = phrases("channel, ch, probe, sensor, thermocouple, TC, tag, variable, signal", "name ID")
_CHANNEL = Quantity("channel", None, [*_CHANNELS, "name", "ID"])
_READING = Quantity("temperature", "°C", ["T", "value", "reading", "measurement"])


def widened(table: Table, time_column: str, names: Sequence[str]) -> tuple[Table, dict[str, list[int]]]:
    """The table with a column to each channel, and its lines (or 0). A wide table stays as it is."""
    channel = _channel_column(table, time_column, names)
    if channel is None:
        return table, {}
    time = table.place(time_column)
    places = [place for place in range(len(table.headings)) if place not in (channel, time)]
    readings = [place for place in places if meaning(_READING, *table.marked(place))]
    readings = readings or [place for place in places if any(map(is_number, table.columns[place][:100]))]
    if len(readings) != 1:
        raise table.column_fault(
            channel,
            "names each row's channel, but it is not clear which column holds the reading. Head it "
            "temperature, and add any other to `ignore`.",
        )
    units = matching("unit", table.headings) or matching("units", table.headings)
    shared = [time, *matching("date", table.headings)[: table.headings[time].lower() != "date"]]
    labels = [text.removesuffix(".0") for text in table.texts(channel)]
    # A row of the wide table holds each channel's first, second or later reading at one time.
    slots: dict[tuple[object, ...], int] = {}
    cells: dict[str, dict[int, int]] = {label: {} for label in labels}
    firsts: list[int] = []
    repeats: Counter[tuple[object, ...]] = Counter()
    for row, label in enumerate(labels):
        moment = tuple(table.columns[place][row] for place in shared)
        repeats[label, moment] += 1
        slot = slots.setdefault((repeats[label, moment], moment), len(slots))
        firsts += [row] * (slot == len(firsts))
        cells[label][slot] = row
    values = table.columns[readings[0]]
    marks = [_mark(table, readings[0], units, rows.values()) for rows in cells.values()]
    uses = {table.headings[channel]: "probe", table.headings[readings[0]]: "temperature"}
    understood.describe(table.path, None, {heading: understood.Use(use) for heading, use in uses.items()})
    wide = replace(
        table,
        headings=[*(table.headings[place] for place in shared), *cells],
        unit_row=[*(table.unit_row[place] for place in shared), *marks],
        lines=[table.lines[row] for row in firsts],
        columns=[
            *([table.columns[place][row] for row in firsts] for place in shared),
            *(
                [values[rows[at]] if at in rows else "" for at in range(len(firsts))]
                for rows in cells.values()
            ),
        ],
    )
    lines = {
        label: [table.lines[rows[at]] if at in rows else 0 for at in range(len(firsts))]
        for label, rows in cells.items()
    }
    return wide, lines


def _channel_column(table: Table, time_column: str, names: Sequence[str]) -> int | None:
    """A column of a few labels that repeat, which is called a channel or holds the names looked for."""
    if any(table.has(name) and not meaning(_READING, name) for name in names):
        return None
    for place, heading in enumerate(table.headings):
        labels = list({*table.columns[place]})
        is_few = 1 < len(labels) <= min(len(table.lines) / 2, _MOST_CHANNELS)
        if is_few and heading != time_column and "" not in labels and _is_label(labels):
            words = [str(label) for label in labels if not is_number(label)]
            if meaning(_CHANNEL, heading) or any(matching(name, words) for name in names):
                return place
    return None


def _is_label(labels: Sequence[Cell]) -> bool:
    return all(not is_number(label) or str(label).removesuffix(".0").isdecimal() for label in labels)


def _mark(table: Table, reading: int, units: list[int], rows: Collection[int]) -> str:
    """A channel's unit: that of its rows, or else of the column of readings."""
    own = {str(table.columns[place][row]) for place in units for row in rows} - {""}
    if len(own) > 1:
        raise table.column_fault(units[0], "gives one channel several units. Keep one.")
    if own:
        return own.pop()
    unit, scale = table.unit(reading) or "", table.parsed(reading).scale
    return unit if scale == 1 else f"{scale:g} {unit}"
