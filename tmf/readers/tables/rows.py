"""Cutting a text file or a workbook's sheet into rows of cells."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable
from itertools import islice
from pathlib import Path
from typing import Any

from tmf.errors import InputError, suggestion
from tmf.readers.tables.cells import Cell, Row, is_gap, is_list, is_value, tidy

MAX_ROWS = 1_000_000
MAX_COLUMNS = 2000
MAX_UNPACKED_MEGABYTES = 500

SPACES, ONE_COLUMN = " ", "\0"
# In order of precedence: a comma may also be a decimal mark, and a space may stand in any cell.
_SEPARATORS = ("\t", ";", "|", ",", SPACES)
RECEIVED = "received at"
# What a serial terminal puts before each line.
_RECEIPT = re.compile(
    r"(\d\d:\d\d:\d\d[.:]\d{3}) ?(?:->|>>?) ?|\[((?:[\d-]{10} )?\d\d:\d\d:\d\d(?:[.:]\d+)?)\] ?"
)
_WORD = re.compile(r'"([^"]*)"|([^\s(\[]\S*(?: [(\[][^)\]]*[)\]]| [AP]M\b)?|\S+)')


def text_rows(text: str, path: Path) -> tuple[list[Row], str]:
    """The rows that are not blank, and the separator between their cells."""
    lines = text.split("\n")
    if len(lines) > MAX_ROWS + 1:
        raise _too_many_rows(path)
    lines = ["" if line.startswith("```") else line for line in lines]
    if 2 * sum(bool(_RECEIPT.match(line)) for line in lines[:100]) > sum(map(bool, lines[:100])):
        return _received_rows(lines, path)
    return _cut_rows(lines, path)


def _received_rows(lines: list[str], path: Path) -> tuple[list[Row], str]:
    """A terminal's capture, with the time of each line as a first column."""
    receipts = [_RECEIPT.match(line) for line in lines]
    rows, separator = _cut_rows([_RECEIPT.sub("", line) for line in lines], path)
    stamps = [found[1] or found[2] if found else "" for found in receipts]
    return [
        Row(line, [stamps[line - 1] if any(map(is_value, cells)) else RECEIVED, *cells])
        for line, cells in rows
    ], separator


def _cut_rows(lines: list[str], path: Path) -> tuple[list[Row], str]:
    if declared := re.fullmatch(r'"?sep=([^"\w])"?[,;\t ]*', lines[0], re.IGNORECASE):
        lines[0], separator = "", declared[1]
    else:
        separator = _separator([line for line in lines if line.strip()])
    if separator == SPACES:
        return _spaced_rows(lines), separator
    rows = []
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            if reader.line_num > start and _swallows_rows(cells, separator):
                raise csv.Error
            if any(tidied := [tidy(cell) for cell in cells]):
                rows.append(Row(start, [*tidied]))
            start = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f'{path}: line {start}: a quote (") is not closed, or a cell is far too long. Correct that line.'
        ) from None
    return rows, separator


def _swallows_rows(cells: list[str], separator: str) -> bool:
    """Whether a quoted cell of several lines holds what look like rows of data."""
    inner = (line for cell in cells for line in cell.split("\n")[1:])
    return cells[-1].endswith("\n") or any(_fits(line, separator) for line in islice(inner, 20))


def _cut(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        return [tidy(quoted or bare) for quoted, bare in _WORD.findall(re.sub(r"^\s*[#%] ", "", line))]
    return [
        tidy(cell) for cell in next(csv.reader([line[:50_000]], delimiter=separator, skipinitialspace=True))
    ]


def _fits(line: str, separator: str) -> bool:
    """Whether cutting here gives several cells, some of them values, and leaves no jumble of digits."""
    cells = _cut(line, separator)
    if len(cells) < 2 or not any(map(is_value, cells)):
        return False
    if separator == "," and any(re.fullmatch(r"[\d:]+\s+[-+]?\d+", cell) for cell in cells):
        return False
    jumbles = (cell for cell in cells if re.fullmatch(r"[-+\d.,;\s]+", cell))
    return all(is_value(cell) or is_gap(cell) or is_list(cell) for cell in jumbles)


def _separator(lines: list[str]) -> str:
    sample = lines if len(lines) <= 300 else lines[:100] + lines[100 :: len(lines) // 100]
    fitting = {mark: [_fits(line, mark) for line in sample] for mark in _SEPARATORS}
    for mark in _SEPARATORS[:-1]:
        if any(fitting[mark]) and _has_heading(sample, fitting[mark], mark, sum(fitting[SPACES])):
            return mark
    whole = [is_value(tidy(line).strip('"')) and len(line.split()) == 1 for line in sample]
    # Titles such as "Run 7" may outnumber the rows of a short column, but they stand above its heading.
    spaced = fitting[SPACES][max(whole.index(True) - 1, 0) :] if any(whole) else [True]
    if any(spaced) and sum(fitting[SPACES]) > sum(whole):
        return SPACES
    if any(whole):
        return ONE_COLUMN
    for mark in _SEPARATORS:  # a table of words only
        widths = [len(_cut(line, mark)) for line in sample[-2:]]
        if widths and min(widths) == max(widths) > 1 and (mark != SPACES or " " in sample[0].strip()):
            return mark
    return next((mark for mark in _SEPARATORS[:-1] if any(fitting[mark])), ONE_COLUMN)


def _has_heading(lines: list[str], fits: list[bool], separator: str, spaced: int) -> bool:
    """Whether the separator cuts a fair share of the data, and a line of words above it."""
    commas = sum(_fits(line, ",") for line in lines)
    if 4 * sum(fits) < max(commas, spaced):
        return False
    last = max(place for place, fit in enumerate(fits) if fit)
    above = (_cut(line, separator) for line in lines[:last])
    return any(len(cells) > 1 and not is_value(cells[0]) for cells in above)


def _spaced_rows(lines: list[str]) -> list[Row]:
    """Columns parted by spaces. Headings may hold single spaces where wider ones part the columns."""
    cut = [(number, _cut(line, SPACES)) for number, line in enumerate(lines, 1) if line.strip()]
    widths = Counter(len(cells) for _, cells in cut if any(map(is_value, cells)))
    width = max(widths, key=widths.__getitem__, default=0)
    rows = []
    for number, cells in cut:
        if len(cells) > width and len(wide := re.split(r"\s{2,}", lines[number - 1].strip())) == width:
            cells = [tidy(cell) for cell in wide]
        if any(cells):
            rows.append(Row(number, [*cells]))
    return rows


def workbook_sheets(data: bytes, path: Path, sheet: str | None) -> dict[str, list[Row]]:
    """The rows of the named sheet, or of every visible sheet that holds anything."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_MEGABYTES * 1e6:
                raise InputError(
                    f"{path}: unpacks to over {MAX_UNPACKED_MEGABYTES} MB. Save the rows needed as CSV."
                )
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            pages = {page.title: page for page in book.worksheets}
            if sheet is not None and sheet not in pages:
                raise InputError(f"{path}: has no sheet '{sheet}'. {suggestion(sheet, pages)}")
            names = [sheet] if sheet else [name for name in pages if pages[name].sheet_state == "visible"]
            sheets = {name: _sheet_rows(pages[name], path) for name in names}
    except InputError:
        raise
    except Exception:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(f"{path}: is damaged, or not an .xlsx workbook. Save it as .xlsx or CSV.") from None
    return {name: rows for name, rows in sheets.items() if rows}


def _sheet_rows(page: Any, path: Path) -> list[Row]:
    page.reset_dimensions()  # some programs record a wrong size, which would cut the table short
    values: Iterable[tuple[Any, ...]] = page.iter_rows(values_only=True)
    rows = []
    for number, row in enumerate(values, 1):
        cells = [_workbook_cell(value) for value in row[:MAX_COLUMNS]]
        if any(cell != "" for cell in cells):
            rows.append(Row(number, cells))
        if len(rows) > MAX_ROWS:
            raise _too_many_rows(path)
    width = max((len(row.cells) for row in rows), default=0)
    return [Row(line, cells + [""] * (width - len(cells))) for line, cells in rows]


def _workbook_cell(value: Any) -> Cell:
    if isinstance(value, datetime.datetime) and value.year <= 1900:  # a time of day that ran past midnight
        value -= datetime.datetime(1899, 12, 31)
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value
    return "" if value is None else tidy(str(value))


def _too_many_rows(path: Path) -> InputError:
    return InputError(f"{path}: has over {MAX_ROWS:,} rows, the limit. Keep the part that is needed.")
