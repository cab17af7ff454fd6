"""A table's columns, and their cells as numbers, words or settings."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from tmf.arrays import Floats
from tmf.errors import InputError, suggestion
from tmf.readers.tables.cells import BOOLEANS, Cell, Row, decimal_marks, is_gap, is_number, number, split_unit
from tmf.readers.tables.headings import Heading, bracketed, matching, read_heading
from tmf.readers.tables.spellings import known_unit

Setting = float | int | bool | str

# Instruments write ±9.9E+37 for a reading that is out of range.
_OVER_RANGE = 1e30


@dataclass(frozen=True, eq=False)
class Table:
    """A column is found by its place, or by name whatever its case, spacing or unit.

    `lines` has each row's line in the file, and `short_rows` the lines that stop before a column of numbers.
    `above` and `left_out` are the rows that were not taken as data. `notes` are sentences on what was
    inferred or left out. `decimal` is the declared decimal mark, and `usual_decimal` the one that holds when
    no number proves either.
    """

    path: Path
    headings: list[str]
    lines: list[int]
    notes: list[str]
    columns: list[Sequence[Cell]]
    unit_row: list[str]
    decimal: str | None = None
    usual_decimal: str | None = None
    heading_line: int = 0
    above: Sequence[Row] = ()
    left_out: Sequence[Row] = ()
    asides: Sequence[Row] = ()  # `above` and `left_out`, with all their cells
    short_rows: list[int] = field(default_factory=list)

    def has(self, name: str) -> bool:
        return bool(matching(name, self.headings, self.unit_row))

    def place(self, name: str | int) -> int:
        if isinstance(name, int):
            return name
        found = matching(name, self.headings, self.unit_row)
        if not found:
            hint = suggestion(name, self.headings)
            raise InputError(" ".join([f"{self.path}: has no column '{name}'. {hint}", *self.notes]))
        if len(found) > 1:
            both = " and ".join(f"{column + 1} ('{self.headings[column]}')" for column in found[:2])
            raise InputError(f"{self.path}: '{name}' could mean columns {both}. Give them distinct names.")
        return found[0]

    def heading(self, name: str) -> str:
        """The heading that `name` means."""
        return self.headings[self.place(name)]

    def marked(self, name: str | int) -> tuple[str, str]:
        """The heading, and the cell under it in the row of units."""
        column = self.place(name)
        return self.headings[column], self.unit_row[column]

    def parsed(self, name: str | int, dimension: str | None = None) -> Heading:
        """The column's name, unit and scale, if it is thought to hold a `dimension`."""
        return read_heading(*self.marked(name), dimension)

    def has_numbers(self, place: int) -> bool:
        return any(map(is_number, self.columns[place]))

    def unit(self, name: str | int) -> str | None:
        """The unit in the heading or the row of units: °C, K, °F, s, mm and so on, else as written."""
        read = self.parsed(name)
        if read.doubt:
            raise self.column_fault(name, read.doubt)
        return read.unit or bracketed(read.name)

    def texts(self, name: str | int) -> list[str]:
        return [str(cell) for cell in self.columns[self.place(name)]]

    def labels(self, name: str | int) -> list[str]:
        """Names that may stand in the first row of their group only. A workbook makes 7 into 7.0."""
        last = ""
        return [last := text.removesuffix(".0") or last for text in self.texts(name)]

    def cell_unit(self, name: str | int) -> str | None:
        """The known unit that follows the first of the column's numbers that is written as text."""
        texts = (cell for cell in self.columns[self.place(name)] if isinstance(cell, str) and is_number(cell))
        return known_unit(split_unit(next(texts, ""))[1] or "")

    def numbers(self, name: str | int, gaps: bool = False, unit: str | None = None) -> Floats:
        """The numbers as written, which may have `unit` or the heading's after them.

        With `gaps`, empty cells and over-range marks are NaN instead of errors.
        """
        column = self.place(name)
        values = np.empty(len(self.lines))
        for row, cell in enumerate(self.columns[column]):
            value = self._number(cell, row, column, unit)
            if value is None and not is_gap(cell):
                problem = "is not a number. Write the number alone, and any unit in the heading."
                bound = "is only a bound. Enter the value that is to be assumed, or delete the row."
                raise self.fault(row, column, bound if str(cell)[0] in "<>≤≥" else problem)
            if value is None or not abs(value) < _OVER_RANGE:
                if not gaps:
                    raise self.fault(row, column, "gives no value. Enter a number, or delete the row.")
                value = math.nan
            values[row] = value
        return values

    def entries(self, name: str | int, unit: str | None = None) -> list[Setting | None]:
        """The column as TOML would give it: whole numbers, other numbers, true or false, words, or None."""
        column = self.place(name)
        values: list[Setting | None] = []
        for row, cell in enumerate(self.columns[column]):
            value = self._number(cell, row, column, unit)
            if str(cell).startswith("#") or not math.isfinite(value or 0):
                raise self.fault(row, column, "gives no value. Enter one, or delete the row.")
            if value is None:
                values.append(BOOLEANS.get(str(cell).lower(), str(cell) or None))
            else:
                values.append(int(value) if value % 1 == 0 and abs(value) < 2**53 else value)
        return values

    def fault(self, row: int, name: str | int, problem: str) -> InputError:
        """An error about the cell in a row (from 0). `problem` goes on from the cell's value."""
        column = self.place(name)
        cell = str(self.columns[column][row])
        shown = repr(cell[:60]) if cell else "the empty cell"
        return InputError(
            f"{self.path}: line {self.lines[row]}, column '{self.headings[column]}': {shown} {problem}"
        )

    def column_fault(self, name: str | int, problem: str) -> InputError:
        """An error about a whole column. `problem` goes on from its heading."""
        return InputError(f"{self.path}: column '{self.headings[self.place(name)]}' {problem}")

    @cached_property
    def _proven_decimals(self) -> list[set[str]]:
        """For each column, the decimal marks that it proves, or failing that the table's."""
        own = [decimal_marks(cells[:: 1 + len(cells) // 5000]) for cells in self.columns]
        return [marks or set().union(*own) or {*filter(None, [self.usual_decimal])} for marks in own]

    def _number(self, cell: Cell, row: int, column: int, own: str | None) -> float | None:
        if not isinstance(cell, str):
            return cell
        point, comma = number(cell, "."), number(cell, ",")
        if point is None and comma is None:
            digits, unit = split_unit(cell)
            is_own_unit = unit is not None and (known_unit(unit) or unit) == (own or self.unit(column))
            return self._number(digits, row, column, own) if is_own_unit else None
        if self.decimal:
            value = point if self.decimal == "." else comma
            if value is None:
                raise self.fault(
                    row, column, f'does not fit decimal = "{self.decimal}". Correct one of them.'
                )
            return value
        if point is None or comma is None or point == comma:
            return comma if point is None else point
        if len(self._proven_decimals[column]) != 1:
            cure = 'Set decimal = "." or ",", or give it a fourth decimal or no thousands mark.'
            raise self.fault(row, column, f"could be {point:g} or {comma:g}. {cure}")
        return point if "." in self._proven_decimals[column] else comma
