"""Rows that do not line up with the headings: too long, too short, or of another table above them."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from tmf.errors import InputError
from tmf.readers.tables.cells import Row, is_number, is_value
from tmf.readers.tables.headings import read_heading
from tmf.readers.tables.layout import Layout, lines_named
from tmf.units import DIMENSION

_MOST_BROKEN = 0.3  # of a log's rows; beyond this the fault is not a few lost characters


def check_alignment(layout: Layout, path: Path, spaced: bool) -> None:
    """Refuse a row that is too long. Where spaces part the columns, a short one cannot be lined up either."""
    width = len(layout.headings)
    if spaced and len(layout.units) != width:
        raise _misaligned(path, Row(layout.heading_line + 1, [*layout.units]), layout)
    for row in layout.rows:
        if _is_long(row, layout) or (spaced and len(row.cells) != width):
            raise _misaligned(path, row, layout)


def check_one_table(layout: Layout, path: Path, is_wanted: Callable[[str], bool]) -> None:
    """Refuse numbers above the headings that stand in columns of their own, as an earlier table's do."""
    wanted: set[int] = set()
    widths: set[int] = set()
    for row in layout.above:
        filled = [place for place, cell in enumerate(row.cells) if cell != ""]
        numbers = {place for place in filled if is_number(row.cells[place])}
        if not numbers:
            widths.add(filled[-1])
            wanted |= {place for place in filled if _heads_numbers(str(row.cells[place]), is_wanted)}
        elif numbers & wanted or (
            len(numbers) > 1 and (filled[-1] in widths or 2 * len(numbers) > len(filled))
        ):
            raise above_headings(path, row, layout.heading_line)


def _heads_numbers(cell: str, is_wanted: Callable[[str], bool]) -> bool:
    # A title may mention a unit too, but at greater length.
    return is_wanted(cell) or (len(cell.split()) < 5 and read_heading(cell).unit in DIMENSION)


def above_headings(path: Path, row: Row, heading_line: int) -> InputError:
    return InputError(
        f"{path}: line {row.line} looks like data, but stands above the headings on line {heading_line}. "
        "Keep one table in the file, with its headings on top."
    )


def without_broken_rows(layout: Layout, path: Path, unfinished: int | None) -> Layout:
    """A log without the rows that lost or gained cells, whose readings could go to the wrong probe.

    `unfinished` is the number of the last line, if it has no line end.
    """
    lengths = Counter(len(row.cells) for row in layout.rows)
    usual = max(lengths, key=lambda length: (lengths[length], length))
    # A row may stop before columns of remarks, but not before one of readings.
    sample = layout.rows[:: 1 + len(layout.rows) // 2000]
    filled = Counter(place for row in sample for place, cell in enumerate(row.cells) if is_value(cell))
    needed = 1 + max((place for place in filled if place < max(usual, len(layout.headings))), default=0)
    broken = [row.line for row in layout.rows if len(row.cells) < needed or _is_long(row, layout)]
    if len(broken) > max(_MOST_BROKEN * len(layout.rows), 1) or len(broken) == len(layout.rows):
        raise _misaligned(path, next(row for row in layout.rows if row.line == broken[0]), layout)
    notes, dropped = [], set(broken)
    if broken[-1:] == [unfinished]:
        notes.append(f"{path}: line {broken.pop()} is cut short, and was left out.")
    if broken:
        notes.append(f"{path}: rows with too few or too many cells were left out: {lines_named(broken)}.")
    rows = [row for row in layout.rows if row.line not in dropped]
    return replace(layout, rows=rows, notes=layout.notes + notes)


def _is_long(row: Row, layout: Layout) -> bool:
    if len(row.cells) <= len(layout.headings):
        return False
    named = max(place for place, heading in enumerate(layout.headings) if heading or not place) + 1
    return any(cell != "" for cell in row.cells[named:])


def _misaligned(path: Path, row: Row, layout: Layout) -> InputError:
    return InputError(
        f"{path}: line {row.line} has {len(row.cells)} cells, but line {layout.heading_line} has "
        f"{len(layout.headings)} headings. Give each column a heading and each row a cell for it, "
        "and put quotes round a cell that holds the separator."
    )
