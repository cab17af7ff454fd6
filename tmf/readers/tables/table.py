"""The one reader of tables: a file in, its headings and cells out. `columns.py` says what they mean."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from tmf.errors import InputError, suggestion
from tmf.readers import understood
from tmf.readers.tables.alignment import check_alignment, check_one_table, without_broken_rows
from tmf.readers.tables.cells import Cell, Row, is_number
from tmf.readers.tables.contents import Table
from tmf.readers.tables.headings import matching, read_heading
from tmf.readers.tables.labview import SIGNATURE, labview_layout
from tmf.readers.tables.layout import Layout, find_layout
from tmf.readers.tables.rows import SPACES, text_rows, workbook_sheets
from tmf.readers.text import decode, read_bytes

__all__ = ["Table", "TableOptions", "read_table"]


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    """What the user says of a table, where the file leaves it open. `columns` has headings by quantity."""

    encoding: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    columns: Mapping[str, str] | None = None
    ignore: Sequence[str] | None = None


def read_table(
    path: Path,
    options: TableOptions | None = None,
    expect: Sequence[str] | Callable[[str], bool] = (),
    is_log: bool = False,
) -> Table:
    """Read delimited text, a workbook or a LabVIEW file, without the columns that are to be ignored.

    `expect` names headings that may be in it, or tells them. A log may lose a few broken rows.
    """
    options = options or TableOptions()
    is_wanted = expect if callable(expect) else lambda text: any(matching(each, [text]) for each in expect)
    data = read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        layout = _from_workbook(data, path, options, is_wanted, is_log)
        if not is_log:
            check_one_table(layout, path, is_wanted)
        return _table(path, layout, [], options)
    if options.sheet is not None:
        raise InputError(f"{path}: is not a workbook, so it has no sheet '{options.sheet}'. Remove `sheet`.")
    text, code_page = decode(data, path, options.encoding)
    notes = [f"{path}: it was read as {code_page}. If names look wrong, set `encoding`."] if code_page else []
    if text.startswith(SIGNATURE):
        layout, decimal = labview_layout(text, path)
        layout = without_broken_rows(layout, path, None) if is_log else layout
        return _table(path, layout, notes, replace(options, decimal=options.decimal or decimal))
    rows, separator = text_rows(text, path)
    layout = find_layout(rows, path, is_wanted, is_log)
    if is_log:
        layout = without_broken_rows(layout, path, None if text.endswith("\n") else rows[-1].line)
    else:
        check_one_table(layout, path, is_wanted)
    check_alignment(layout, path, spaced=separator == SPACES)
    # Where commas part the cells, a point that no comma stands beside is the decimal mark.
    plain = separator == "," and not any("," in str(cell) for row in layout.rows[:5000] for cell in row.cells)
    return _table(path, layout, notes, options, usual_decimal="." if plain else None)


def _from_workbook(
    data: bytes, path: Path, options: TableOptions, is_wanted: Callable[[str], bool], is_log: bool
) -> Layout:
    """The sheet with the most wanted headings. Except beside a log, no other may have one, or a unit."""
    layouts, faults = {}, []
    sheets = workbook_sheets(data, path, options.sheet)
    for name, rows in sheets.items():
        try:
            layouts[name] = find_layout(rows, path, is_wanted, is_log)
        except InputError as fault:
            faults.append(fault)
    if not layouts:
        raise faults[0] if faults else InputError(f"{path}: has only empty cells. Save it again.")
    found = {name: sum(map(is_wanted, layout.headings)) for name, layout in layouts.items()}
    least = max(found.values()) if is_log else min(max(found.values()), 1)
    measured = [name for name, layout in layouts.items() if not is_log and _has_units(layout)]
    best = [name for name in layouts if found[name] >= least or name in measured]
    if len(best) > 1:
        raise InputError(
            f'{path}: several sheets hold a table: {", ".join(best)}. Choose one, as in sheet = "{best[0]}".'
        )
    layout = layouts[best[0]]
    understood.note(path, f"the sheet '{best[0]}' was read.")
    others = [
        name
        for name, rows in sheets.items()
        if name != best[0] and any(is_number(cell) for row in rows for cell in row.cells)
    ]
    note = f"{path}: these sheets hold numbers too, and were not read: {', '.join(others)}."
    return replace(layout, notes=layout.notes + [note] * bool(others))


def _has_units(layout: Layout) -> bool:
    marks = zip(layout.headings, layout.units, strict=False)
    return any(read_heading(heading, below).unit for heading, below in marks)


def _table(
    path: Path, layout: Layout, notes: list[str], options: TableOptions, usual_decimal: str | None = None
) -> Table:
    """Columns with neither heading nor data are dropped; others without a heading are named by place."""
    width = len(layout.headings)
    padding: list[Cell] = [""] * width
    padded = (cells if len(cells) == width else (cells + padding)[:width] for _, cells in layout.rows)
    columns: list[Sequence[Cell]] = list(zip(*padded, strict=True))
    headings = [heading or f"column {at + 1}" for at, heading in enumerate(layout.headings)]
    units = (layout.units + [""] * width)[:width]
    ignored: set[int] = set()
    for name in options.ignore or ():
        if not (found := matching(name, headings, units)):
            raise InputError(f"{path}: ignore: there is no column '{name}'. {suggestion(name, headings)}")
        ignored.update(found)
    written = [at for at in range(width) if layout.headings[at] or any(cell != "" for cell in columns[at])]
    if not (kept := [at for at in written if at not in ignored]):
        raise InputError(f"{path}: ignore: leaves no column. Shorten the list.")

    def narrowed(rows: list[Row]) -> list[Row]:
        return [Row(line, [(cells + padding)[at] for at in kept]) for line, cells in rows]

    # A row may stop before columns of remarks. If it stops before numbers, any cell could be the missing one.
    shortest = min(len(cells) for _, cells in layout.rows)
    numeric = (at for at in range(shortest, width) if _is_for_numbers(columns[at], headings[at]))
    needed = 1 + max(numeric, default=-1)

    uses = {headings[at]: understood.IGNORED if at in ignored else understood.AS_WRITTEN for at in written}
    understood.describe(path, len(layout.rows), uses)
    understood.note(path, *notes, *layout.notes)
    return Table(
        path=path,
        headings=[headings[at] for at in kept],
        lines=[row.line for row in layout.rows],
        notes=notes + layout.notes,
        columns=[columns[at] for at in kept],
        unit_row=[units[at] for at in kept],
        decimal=options.decimal,
        usual_decimal=usual_decimal,
        heading_line=layout.heading_line,
        above=narrowed(layout.above),
        left_out=narrowed(layout.left_out),
        asides=layout.above + layout.left_out,
        short_rows=[line for line, cells in layout.rows if len(cells) < needed],
    )


def _is_for_numbers(cells: Sequence[Cell], heading: str) -> bool:
    return bool(read_heading(heading).unit) or any(map(is_number, cells[:5000]))
