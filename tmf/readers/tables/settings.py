"""Columns that are headed by dotted keys of a study, such as `cooling.time_s`."""

import re

from tmf.readers import understood
from tmf.readers.tables.contents import Setting, Table
from tmf.readers.tables.headings import bracketed, read_heading, simplified
from tmf.readers.tables.spellings import known_unit
from tmf.units import DIMENSION, convert

_KEY = re.compile(r"[a-z_]{2,}(?:\.\w+)+")


def key_of(heading: str) -> str | None:
    """The dotted key that a heading begins with."""
    found = _KEY.match(heading)
    return found[0] if found else None


def read_setting(table: Table, place: int, key: str) -> list[Setting | None]:
    """The column's values, None where empty. Numbers marked with a unit are put into the key's own."""
    heading, below = table.marked(place)
    own = _own_unit(key)
    label = heading.removeprefix(key_of(heading) or "")
    if label != heading:
        mark = label.strip(" ()[]/,") if label else _own_unit(heading)
        label = "" if mark is None else f"({mark})"
    read = read_heading(label, below, DIMENSION.get(own or ""))
    unit = read.unit or bracketed(label)
    is_spelt = bool(unit) and simplified(key).endswith(simplified(unit or "") or "-")
    if is_spelt and unit not in DIMENSION:
        unit = None  # one such as W/m²K, which the key spells too
    if read.doubt:
        raise table.column_fault(place, read.doubt)
    convertible = own and DIMENSION.get(unit or "") == DIMENSION[own]
    if unit and unit != "-" and not (convertible or is_spelt):
        raise table.column_fault(place, f"is marked {unit}, which is not the unit of {key}. Give it in that.")
    understood.describe(
        table.path, len(table.lines), {heading: understood.Use(key, unit or own or "", read.scale)}
    )
    values = table.entries(place, unit if convertible else own)
    if read.scale == 1 and not (convertible and unit != own):
        return values
    numbers = table.numbers(place, True, unit) * read.scale
    numbers = convert(numbers, unit, own) if unit and own and convertible else numbers
    rounded = [float(f"{value:.12g}") for value in numbers]
    return [
        None if entry is None else int(value) if value % 1 == 0 else value
        for entry, value in zip(values, rounded, strict=True)
    ]


def _own_unit(key: str) -> str | None:
    """The unit that a key ends in, unless that is the tail of a longer one, as in `_MPa_sqrt_m`."""
    *before, last = key.rpartition(".")[2].split("_")
    is_tail = bool(before) and (before[-1] in ("sqrt", "per", "W", "MW", "J", "kg") or known_unit(before[-1]))
    return known_unit(last) if before and not is_tail else None
