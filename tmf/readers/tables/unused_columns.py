"""Whatever a reader does not use must plainly not matter: columns, rows, and the words round the table.

`units` is, throughout, the unit of each column of numbers that is used, by its place.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from difflib import SequenceMatcher

import numpy as np

from tmf.arrays import Floats
from tmf.errors import InputError
from tmf.readers.tables.alignment import above_headings
from tmf.readers.tables.cells import Cell, Row, is_gap, is_number, is_value, number
from tmf.readers.tables.headings import read_heading
from tmf.readers.tables.layout import SUMMARY
from tmf.readers.tables.quantities import Quantity, is_harmless, is_unlike, pointed_key, resembles
from tmf.readers.tables.spellings import FOREIGN, known_unit
from tmf.readers.tables.table import Table
from tmf.units import DIMENSION

_MEASURE = re.compile(
    r"[~<>±+-]?\d[\d.,]*(?:[eE][-+]?\d+)?(?:\s?[^\W\d_]|\s+\S|\s?[°×*±]|\s?[-/]\s?[\d.,]+$)"
)
_STATISTICS: dict[str, list[Callable[[Floats], float]]] = {
    "total|sum|합계": [np.sum],
    "av|mean|평균": [np.mean],
    "median": [np.median],
    "max": [np.max],
    "min": [np.min],
    "std": [np.std, lambda values: float(np.std(values, ddof=len(values) > 1))],
    "count": [len],
}


def offer(table: Table, place: int | None, quantity: Quantity) -> str:
    """The `columns` that reads a column as the quantity: each choice, where the heading points to none."""
    pointed = None if place is None else pointed_key(quantity, *table.marked(place))
    keys = [pointed] if pointed else dict.fromkeys(filter(None, [quantity.name, *quantity.signs.values()]))
    heading = "its heading" if place is None else table.headings[place].replace('"', '\\"')
    return "columns = " + " or ".join(f'{{ {key} = "{heading}" }}' for key in keys)


def check_column(
    table: Table, place: int, quantities: Sequence[Quantity], lacking: Sequence[Quantity]
) -> None:
    """Refuse an unused column of numbers that has a quantity's words, or could be one that is `lacking`."""
    heading, below = table.marked(place)
    cells = [cell for cell in table.columns[place] if not is_gap(cell)]
    numeric = [quantity for quantity in quantities if quantity.unit is not None]
    if not any(re.search(r"\d", str(cell)) for cell in cells):
        return
    read = read_heading(heading, below)
    unit = read.unit or table.cell_unit(place)
    same = [each for each in numeric if each.dimension == DIMENSION.get(unit or "", "")]
    # A peak amplitude is an echo's, unless it is in MPa.
    if any(is_unlike(each, heading) for each in numeric) and all(each.dimension != "stress" for each in same):
        return
    numbers = any(is_number(cell) or _MEASURE.match(str(cell)) for cell in cells)
    is_known = unit in DIMENSION or bool(FOREIGN.fullmatch(unit or ""))
    if (read.doubt or "/" in read.name) and not is_harmless(heading):
        is_known = False  # only part of a unit such as kN/cm² was recognised
    harmless = is_harmless(heading) and (is_known or not unit)
    # Words or dates under "Flaw type" or "Date of sizing" are no measurement; "9 x 40" under "Size" is.
    if harmless and not (numbers and (same or not is_known)):
        return
    suspects = [each for each in numeric if resembles(each, heading)]
    suspects = [each for each in same if each in suspects or each in lacking] or suspects
    # Of the units, only h has a second meaning: a place round a pipe, by the clock.
    is_open = numbers and (not is_known or unit == "h") and not (suspects or harmless or _counts_rows(cells))
    otherwise = f'If it does not matter, set ignore = ["{heading}"].'
    if is_open and (names := ", ".join(each.name for each in lacking if each in numeric)):
        cure = f"If it is one of {names}, name it in `columns`. {otherwise}"
        raise table.column_fault(place, f"holds numbers that could matter. {cure}")
    if suspects:
        suspects.sort(key=lambda each: -SequenceMatcher(None, each.name.lower(), heading.lower()).ratio())
        names = " or ".join(each.name for each in suspects)
        cure = f"If it is, set {offer(table, place, suspects[0])}. {otherwise}"
        raise table.column_fault(place, f"looks like {names}, but is not plainly that. {cure}")


def check_rows(table: Table, units: Mapping[int, str], keyed: Sequence[int]) -> None:
    """Refuse a row that was left out though it looks like data, and one whose cells may have slipped.

    `keyed` are the places of columns of settings. A table of those alone may have rows commented out.
    """
    is_of_cases = not units
    units = {**units, **{place: "" for place in keyed if all(map(is_number, table.columns[place]))}}
    for row in table.left_out:
        if is_of_cases and str(row.cells[0]).startswith(("#", "//")):
            continue
        if _looks_like_data(table, row, units) and not _is_summary(table, row, units):
            raise InputError(
                f"{table.path}: line {row.line} looks like data, but does not fit the table. "
                "Write it as the other rows are, or delete it."
            )
    for row in table.above:
        # "Job, 4711" is a setting, and "W7, 90" a flaw.
        numbered = sum(map(is_number, row.cells)) > 1 or re.search(r"\d", str(row.cells[0]))
        if numbered and _looks_like_data(table, row, units):
            raise above_headings(table.path, row, table.heading_line)
    for line in table.short_rows:
        raise InputError(
            f"{table.path}: line {line} has fewer cells than there are headings, so it is not clear which is "
            "missing. Give it a separator for each empty cell."
        )


def check_stated_units(
    table: Table, units: Mapping[int, str], quantities: Mapping[int, Quantity], unused: Sequence[int]
) -> None:
    """Refuse a unit, scale or multiple that is stated outside the headings, and that they do not share."""
    for place in unused:
        stated = [known_unit(str(cell)) for cell in table.columns[place] if not is_gap(cell)]
        if all(stated) and "unit" in table.headings[place].lower() and (odd := _odd(stated, units)):
            raise table.column_fault(
                place, f"says {odd}, and the headings do not. Give every row in the headings' units."
            )
    for row in table.left_out:
        for cell in row.cells:
            if not isinstance(cell, str) or re.search(r"\d ?[^\W\d]", cell) or row.line > table.lines[-1]:
                continue
            reads = [read_heading(cell, "", DIMENSION.get(unit)) for unit in set(units.values())]
            if _odd([read.unit for read in reads], units):
                raise _unheeded(table, row, cell)
    over = [row for row in table.above[-1:] if row.line == table.heading_line - 1]
    for row in (row for row in over if not any(map(is_value, row.cells))):
        for place, quantity in quantities.items():
            if cell := str(row.cells[place]) * bool(place or any(row.cells[1:])):
                heading, below = table.marked(place)
                upper = read_heading(f"({cell})", "", quantity.dimension)
                is_scaled = upper.scale not in (1, read_heading(heading, below, quantity.dimension).scale)
                own = pointed_key(quantity, heading, below) or quantity.name
                is_other = pointed_key(quantity, f"{cell} {heading}", below) not in (None, own)
                if is_scaled or is_other or _odd([upper.unit], {0: units[place]}):
                    raise _unheeded(table, row, cell)


def _unheeded(table: Table, row: Row, cell: str) -> InputError:
    return InputError(
        f"{table.path}: line {row.line}: '{cell[:60]}' seems to change what the numbers mean. "
        f"Say that in the headings on line {table.heading_line}, and delete it here."
    )


def _odd(found: Sequence[str | None], units: Mapping[int, str]) -> str | None:
    """The first of `found` that measures what a used column does, in another unit."""
    for unit in found:
        if any(unit != own and DIMENSION.get(unit or "", "") == DIMENSION.get(own) for own in units.values()):
            return unit
    return None


def _counts_rows(cells: Sequence[Cell]) -> bool:
    counts = [number(str(cell), ".") for cell in cells]
    return len(counts) > 2 and counts in ([*range(len(counts))], [*range(1, len(counts) + 1)])


def _looks_like_data(table: Table, row: Row, units: Mapping[int, str]) -> bool:
    cells = [row.cells[place] for place in units if place < len(row.cells)]
    if cells and cells[0] == row.cells[0]:
        cells[0] = str(cells[0]).lstrip("#/ ")
    if any(map(is_number, cells)) and all(is_number(cell) or is_gap(cell) for cell in cells):
        return True
    filled = [str(cell) for cell in row.cells if cell != ""]
    if not filled or row.line < table.heading_line or str(row.cells[0]).startswith(("#", "//")):
        return False
    if row.line < table.lines[0] and row.cells[0] == "" and any(cell != "" for cell in cells):
        return True  # a unit or a second line of the heading that was not understood
    # A row with another separator, or a name whose sizes are missing.
    pieces = re.split(r"[\s;|,]+", filled[0])
    count = sum(map(is_number, pieces))
    is_name = bool(re.search(r"\d", filled[0])) and len(filled[0]) < 12 and 0 not in units
    is_name &= not filled[0].endswith(":") and (len(filled) > 1 or not is_harmless(filled[0]))
    is_remark = count <= 2 and len(pieces) > 1 and is_harmless(pieces[0]) and 2 * count <= len(pieces)
    is_dense = 3 * count >= len(pieces) or bool(re.fullmatch(r"\d+\.\d+", pieces[-1]))
    return is_name or (count >= max(len(units), 1) and is_dense and not is_remark)


def _is_summary(table: Table, row: Row, units: Mapping[int, str]) -> bool:
    """Whether a row called a total, a mean or the like is that of the rows, to the digits that it has."""
    label = next((str(cell).lower() for cell in row.cells if SUMMARY.fullmatch(str(cell))), None)
    if label is None or row.line < table.lines[-1]:
        return False
    statistics = next(each for name, each in _STATISTICS.items() if re.search(name, label))
    for place, unit in units.items():
        text = str(row.cells[place]) if place < len(row.cells) else ""
        stated = [value for mark in ".," if (value := number(text, mark)) is not None]
        values = table.numbers(place, True, unit) if stated else np.empty(0)
        if (values := values[np.isfinite(values)]).size:
            known = [statistic(values) for statistic in statistics]
            digit = 10.0 ** -len(re.sub(r"^[^.,]*.?", "", text))
            if not np.isclose(np.array(stated)[:, None], known, rtol=1e-6, atol=0.51 * digit).any():
                return False
    return True
