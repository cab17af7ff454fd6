"""A table read for stated quantities, each returned in a stated unit.

    DEPTH = Quantity("depth_mm", "mm", names=["size", "a"])
    CYCLES = Quantity("cycles", "cycles", names=["N"], multiples={"2N": 0.5})
    found = read_columns(source.file, source.options, [CYCLES, DEPTH])
    found.demand("depth_mm", found["depth_mm"] >= 0, "is negative. Give 0 where nothing was found.")

A column is scaled by its key in the user's `columns`, or else by a heading that is just one of its names.
A heading that contradicts the key is refused. So is an unused column that looks like a quantity, and a
row that looks like data (`unused_columns.py`).
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from tmf.arrays import Bools, Floats
from tmf.errors import InputError, suggestion
from tmf.readers import understood
from tmf.readers.tables.cells import is_gap, split_unit
from tmf.readers.tables.contents import Setting
from tmf.readers.tables.headings import Heading, read_heading, simplified
from tmf.readers.tables.quantities import Meaning, Quantity, key_meaning, meaning, pointed_key, resembles
from tmf.readers.tables.settings import key_of, read_setting
from tmf.readers.tables.table import Table, TableOptions, read_table
from tmf.readers.tables.unused_columns import check_column, check_rows, check_stated_units, offer
from tmf.units import DIMENSION, convert

_UNMARKED = {"count": "cycles", "ratio": "fraction"}


@dataclass(frozen=True, eq=False)
class Column:
    """The column at `place` as a quantity. `values` are in its unit, or None for words."""

    place: int
    quantity: Quantity
    meaning: Meaning
    values: Floats | None


@dataclass(frozen=True, eq=False)
class Columns:
    """`found[name]` is a quantity's array, and `name in found` whether the table has it.

    `settings` has, by dotted key, each row's value in that key's unit, or None for an empty cell.
    `notes` belong among the result's warnings. `unused` are the places of the columns that do not matter.
    """

    table: Table
    columns: Mapping[str, Column]
    settings: Mapping[str, list[Setting | None]]
    notes: list[str]
    unused: Sequence[int] = ()

    def __len__(self) -> int:
        return len(self.table.lines)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def __getitem__(self, name: str) -> Floats:
        """All NaN for an optional quantity that the table lacks."""
        values = self.columns[name].values if name in self else None
        return np.full(len(self), np.nan) if values is None else values

    def texts(self, name: str) -> list[str]:
        """All empty for an optional quantity that the table lacks."""
        return self.table.texts(self.columns[name].place) if name in self else [""] * len(self)

    def heading(self, name: str) -> str:
        return self.table.headings[self.columns[name].place]

    def marked(self, name: str) -> Bools:
        """Which cells bear the quantity's `marks`."""
        marks = self.columns[name].quantity.marks
        return np.array([bool(re.search(marks, text)) for text in self.texts(name)])

    def rows_of_settings(self) -> list[dict[str, Setting]]:
        """Each row's dotted keys, with those that the quantities `heating_s` and `cooling_s` stand for."""
        columns = dict(self.settings)
        for name in sorted({"heating_s", "cooling_s"} & {*self.columns}):
            if (key := name.replace("_s", ".time_s")) in columns:
                raise self.table.column_fault(self.heading(name), f"gives {key} a second time. Keep one.")
            columns[key] = [None if np.isnan(time) else time for time in self[name].tolist()]
        return [
            {key: value for key, values in columns.items() if (value := values[row]) is not None}
            for row in range(len(self))
        ]

    def demand(self, name: str, good: Bools, problem: str) -> None:
        """Refuse the first row that is not `good`. `problem` goes on from its cell's value."""
        if name in self and not good.all():
            raise self.table.fault(int(good.argmin()), self.columns[name].place, problem)


def read_columns(
    path: Path, options: TableOptions, quantities: Sequence[Quantity], settings: bool = False
) -> Columns:
    """Read the quantities. With `settings`, columns headed by dotted keys of a study are read too."""
    return take_columns(table_of(path, options, quantities), options, quantities, settings)


def table_of(path: Path, options: TableOptions, quantities: Sequence[Quantity]) -> Table:
    """The table in the file whose headings name most of the quantities."""
    numeric = [quantity for quantity in quantities if quantity.unit is not None]
    stated = {simplified(heading) for heading in (options.columns or {}).values()}

    def is_wanted(heading: str) -> bool:
        is_stated = bool(stated & {simplified(heading), simplified(read_heading(heading).name)})
        return is_stated or any(meaning(quantity, heading) for quantity in numeric)

    return read_table(path, options, is_wanted)


def take_columns(
    table: Table, options: TableOptions, quantities: Sequence[Quantity], settings: bool = False
) -> Columns:
    """The second half of `read_columns`, for a reader that has looked at the table to choose its form."""
    stated = dict(options.columns or {})
    keyed = _keyed(table, stated, quantities) if settings else {}
    places = stated_places(table, {key: name for key, name in stated.items() if key not in keyed}, quantities)
    if len(taken := {*(at for at, _ in places.values()), *keyed.values()}) < len(places) + len(keyed):
        raise InputError(f"{table.path}: `columns` names one column for two things. Give each its own.")
    columns, displaced, unused = {}, [], [at for at in range(len(table.headings)) if at not in taken]
    for quantity in quantities:
        named = [place for place in unused if meaning(quantity, *table.marked(place))]
        if quantity.name in places:
            displaced += named
            place, key = places[quantity.name]
            columns[quantity.name] = read_column(table, place, quantity, key)
        elif named:
            columns[quantity.name] = read_column(table, _only(table, named, quantity), quantity)
            unused.remove(columns[quantity.name].place)
    lacking = [quantity for quantity in quantities if quantity.name not in columns]
    for quantity in (quantity for quantity in lacking if quantity.required):
        raise _missing(table, quantity, unused)
    for place in (place for place in unused if place not in displaced):
        check_column(table, place, quantities, lacking)
    found = {key: read_setting(table, place, key) for key, place in keyed.items()}
    notes = account(table, columns.values(), unused, list(keyed.values()))
    return Columns(table, columns, found, notes, unused)


def read_column(table: Table, place: int, quantity: Quantity, key: str | None = None) -> Column:
    """One column as the quantity, or as the multiple of it that `key` names."""
    if quantity.unit is None:
        return Column(place, quantity, Meaning(Heading("", "")), None)
    found = _meaning(table, place, quantity, key)
    (pattern, value), marks = quantity.worded, re.compile(quantity.marks)
    worded = [bool(re.fullmatch(pattern, text, re.IGNORECASE)) for text in table.texts(place)]
    bare = [marks.sub("", cell) if isinstance(cell, str) else cell for cell in table.columns[place]]
    cells = [0.0 if is_word else cell for cell, is_word in zip(bare, worded, strict=True)]
    table = replace(table, columns=[*table.columns[:place], cells, *table.columns[place + 1 :]])
    unit = _unit(table, place, quantity, found.heading)
    factor = 1.0 if unit == "reversals" else found.factor  # "2Nf (reversals)" says the same thing twice
    values = table.numbers(place, quantity.gaps, unit) * found.heading.scale
    values = (convert(values, unit, quantity.unit) if quantity.unit else values) * factor
    found = Meaning(replace(found.heading, unit=unit), found.called, factor)
    return Column(place, quantity, found, np.where(worded, value, values))


def _meaning(table: Table, place: int, quantity: Quantity, key: str | None) -> Meaning:
    """What `key` says of a column, or else its heading. A heading never outranks a key, but may refuse it."""
    plain, pointed = meaning(quantity, *table.marked(place)), pointed_key(quantity, *table.marked(place))
    said = (key_meaning(quantity, key) if key else plain) or Meaning(Heading("", ""))
    read = plain.heading if plain else table.parsed(place, quantity.dimension)
    if read.doubt:
        raise table.column_fault(place, read.doubt)
    if quantity.is_increment(" ".join(table.marked(place))):
        raise table.column_fault(place, "reads as increments, but totals are needed. Add a column of them.")
    if pointed == "" and not plain:
        raise table.column_fault(place, f"does not seem to hold {quantity.name}. If it does, head it so.")
    headed = key_meaning(quantity, pointed) if pointed and read.unit != "reversals" else None
    if headed and headed.factor != said.factor:
        cure = f"Set {offer(table, place, quantity)}, or correct the heading."
        raise table.column_fault(place, f"is taken as {key or quantity.name}, but reads as {pointed}. {cure}")
    return replace(said, heading=read)


def account(
    table: Table, used: Iterable[Column], unused: Sequence[int], keyed: Sequence[int] = ()
) -> list[str]:
    """Refuse rows of data that were left out or may be misaligned, report the columns, and give the notes."""
    uses, units, measured = {}, {}, {}
    for column in used:
        read = column.meaning.heading
        scale = read.scale * column.meaning.factor
        uses[table.headings[column.place]] = understood.Use(column.quantity.name, read.unit or "", scale)
        if column.values is not None:
            units[column.place], measured[column.place] = read.unit or "", column.quantity
    check_rows(table, units, keyed)
    check_stated_units(table, units, measured, unused)
    names = [table.headings[place] for place in unused]
    understood.describe(table.path, len(table.lines), dict.fromkeys(names, understood.IGNORED) | uses)
    # Only numbers could have mattered, so only they are worth a warning.
    numeric = [table.headings[place] for place in unused if table.has_numbers(place)]
    note = f"{table.path.name}: these columns are not used: {', '.join(numeric)}."
    return table.notes + [note] * bool(numeric)


def _keyed(table: Table, stated: Mapping[str, str], quantities: Sequence[Quantity]) -> dict[str, int]:
    """The place of each dotted key's column."""
    keyed = {key: table.place(heading) for key, heading in stated.items() if "." in key}
    named = {table.place(heading) for heading in stated.values()}
    for place, heading in enumerate(table.headings):
        key = key_of(heading)
        if key and place not in named and not any(meaning(each, heading) for each in quantities):
            if key in keyed:
                raise table.column_fault(place, f"gives {key} a second time. Keep one, or ignore it.")
            keyed[key] = place
    return dict(sorted(keyed.items(), key=lambda item: item[1]))


def stated_places(
    table: Table, stated: Mapping[str, str], quantities: Sequence[Quantity]
) -> dict[str, tuple[int, str]]:
    """The place and the key of each quantity that the user has given a column, by any of its names."""
    places = {}
    for key, heading in stated.items():
        fitting = [each for each in quantities if each.name == key]
        fitting = fitting or [each for each in quantities if key_meaning(each, key)]
        if len(fitting) != 1:
            known = [name for each in quantities for name in (each.name, *each.signs.values()) if name]
            hint = suggestion(key, list(dict.fromkeys(known)))
            raise InputError(f"{table.path}: columns.{key}: is not a quantity of this table. {hint}")
        if (name := fitting[0].name) in places:
            raise InputError(f"{table.path}: columns.{key}: gives {name} a second time. Keep one.")
        places[name] = table.place(heading), key
    return places


def _only(table: Table, places: list[int], quantity: Quantity) -> int:
    """Of rival columns, the one that holds anything. Of rival labels, the first will do."""
    first, *others = [place for place in places if not all(map(is_gap, table.columns[place]))] or places[:1]
    if others and (quantity.unit is not None or quantity.required):
        raise InputError(
            f"{table.path}: it is ambiguous whether '{table.headings[first]}' or "
            f"'{table.headings[others[0]]}' is {quantity.name}. Say which, as in "
            f"{offer(table, others[0], quantity)}, and there too what the other is, if it matters."
        )
    return first


def _missing(table: Table, quantity: Quantity, unused: list[int]) -> InputError:
    """Only a column that resembles the quantity, and can be read as it, is offered."""
    offers = []
    for place in unused:
        if (key := pointed_key(quantity, *table.marked(place))) or resembles(quantity, table.headings[place]):
            with suppress(InputError):
                read_column(table, place, quantity, key)
                offers.append(offer(table, place, quantity))
    return InputError(
        f"{table.path}: has no column '{quantity.name}'. Add it, or name it as in "
        f"{', or '.join(offers) or offer(table, None, quantity)}. "
        f"{'Totals are needed, not increments. ' * quantity.total}"
        f"The headings are: {', '.join(table.headings)}."
    )


def _unit(table: Table, place: int, quantity: Quantity, read: Heading) -> str:
    """The unit of a column's numbers: in its heading, after each of them, or else assumed."""
    cells = [cell for cell in table.columns[place] if not is_gap(cell) and cell != 0]
    own = table.cell_unit(place) if all(split_unit(str(cell))[1] for cell in cells) else None
    unit = read.unit or own or _UNMARKED.get(quantity.dimension or "", "" if cells else quantity.unit or "")
    if DIMENSION.get(unit) == quantity.dimension and (quantity.unit or not unit):
        return unit
    if not quantity.unit:
        raise table.column_fault(place, f"is marked {unit}, but {quantity.name} is a pure number.")
    known = ", ".join(each for each, dimension in DIMENSION.items() if dimension == quantity.dimension)
    raise table.column_fault(
        place,
        f"needs a unit of {quantity.dimension} ({known}){f', not {unit}' if unit else ''}. "
        f"Put it in the heading or under it, as in {read.name or quantity.name} ({quantity.unit}).",
    )
