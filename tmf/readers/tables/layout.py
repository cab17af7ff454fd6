"""Finding the headings, units and data among the titles, settings and notes of a file."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise, zip_longest
from pathlib import Path

from tmf.errors import InputError
from tmf.readers.tables.cells import Cell, Row, is_gap, is_number, is_value
from tmf.readers.tables.headings import looks_like_unit, simplified
from tmf.readers.tables.rows import MAX_COLUMNS
from tmf.readers.tables.spellings import known_unit
from tmf.units import DIMENSION

_SEARCHED_ROWS = 1000
_DOTTED_KEY = re.compile(r"[A-Za-z_]+(\.\w+)+")
_COMMENT = re.compile(r"#(\s|[A-Za-z]{2})|//")
_TOTAL = re.compile(r"(?i)(grand )?(totals?|sum|summe|합계):?")
SUMMARY = re.compile(
    _TOTAL.pattern + r"|(average|avg|mean|median|max(imum)?|min(imum)?|std ?(dev)?|count|평균)\.?:?"
)
_PROCESSING = re.compile(r"Smp|Avg|Max|Min|Tot|Std|TMx|TMn|WVc|")  # Campbell's row under the units


@dataclass(frozen=True)
class Layout:
    """`units` is the row of units, or empty cells. `rows` are as long as they were written.

    `above` are the rows over the headings, and `left_out` the notes and totals among and below the data.
    """

    headings: list[str]
    units: list[str]
    rows: list[Row]
    notes: list[str]
    heading_line: int = 0
    above: list[Row] = field(default_factory=list)
    left_out: list[Row] = field(default_factory=list)


def find_layout(rows: list[Row], path: Path, is_wanted: Callable[[str], bool], is_log: bool) -> Layout:
    """The table in `rows`. `is_wanted` tells a heading that is looked for."""
    if not rows:
        raise InputError(f"{path}: has only empty cells. Save or export it again.")
    if max(len(row.cells) for row in rows) > MAX_COLUMNS:
        raise InputError(f"{path}: has over {MAX_COLUMNS} columns, the limit. Keep those that are needed.")
    top = _heading_row(rows[:_SEARCHED_ROWS], is_wanted, is_log)
    if top is None:
        raise InputError(f"{path}: line {rows[0].line}: the data have no headings. Add a row of them above.")
    top -= top > 0 and _is_continued(rows[top - 1], rows[top], is_wanted)
    header, below = rows[top], rows[top + 1 :]
    repeated = [header.cells]
    if below and _is_continued(header, below[0], is_wanted) and not _is_unit_row(below[0], header):
        repeated.append(below[0].cells)
        header = Row(header.line, [*_joined(header, below.pop(0))])
    headings = [" ".join(str(cell).split()) for cell in header.cells]
    headings[0] = headings[0].removeprefix("#").strip() or headings[0]
    units = [""] * len(headings)
    if below and _is_unit_row(below[0], header):
        repeated.append(below.pop(0).cells)
        units = [str(cell) for cell in repeated[-1]]
        if below and all(_PROCESSING.fullmatch(str(cell)) for cell in below[0].cells):
            repeated.append(below[0].cells)
    data, left_out = _data_rows([row for row in below if row.cells not in repeated], _filled(header))
    if not data:
        raise InputError(f"{path}: has no rows of data below the headings on line {header.line}. Add them.")
    notes = [f"{path}: notes or totals were left out: {lines_named([row.line for row in left_out])}."]
    return Layout(headings, units, data, notes * bool(left_out), header.line, rows[:top], left_out)


def lines_named(lines: list[int], most: int = 20) -> str:
    """`line 4`, or `lines 4, 9 and 3 more`."""
    more = f" and {len(lines) - most} more" if len(lines) > most else ""
    return f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:most]))}{more}"


def _filled(row: Row) -> int:
    return sum(cell != "" for cell in row.cells)


def _first(row: Row) -> Cell:
    return next(cell for cell in row.cells if cell != "")


def _has_values(row: Row) -> bool:
    return any(map(is_value, row.cells))


def _is_unit_row(row: Row, above: Row) -> bool:
    texts = [str(cell) for cell in row.cells if cell != ""]
    if _has_values(row) or _filled(above) < len(texts) - 1 or _filled(above) == 1 < len(texts):
        return False
    degrees = any(len(text) > 1 and DIMENSION.get(known_unit(text) or "") == "temperature" for text in texts)
    half = len(texts) - any(known_unit(text) not in (None, "cycles", "reversals") for text in texts)
    return degrees or 2 * sum(map(looks_like_unit, texts)) > half


def _joined(upper: Row, lower: Row) -> list[str]:
    return [f"{a} {b}".strip() for a, b in zip_longest(upper.cells, lower.cells, fillvalue="")]


def _is_continued(upper: Row, lower: Row, is_wanted: Callable[[str], bool]) -> bool:
    """Whether headings run over two rows: more of them are wanted when read so than in either row."""
    forms = (_joined(upper, lower), upper.cells, lower.cells)
    both, *alone = (sum(is_wanted(str(cell)) for cell in cells if cell) for cells in forms)
    return both > max(alone) and _filled(upper) > 1 and not (_has_values(upper) or _has_values(lower))


def _numbered_headings(rows: list[Row], place: int) -> bool:
    """Whether a row such as `Time, 101, 102` stands above the data."""
    row, first = rows[place], _first(rows[place])
    if is_value(first) or is_gap(first) or place + 1 == len(rows) or not is_value(_first(rows[place + 1])):
        return False
    return all(re.fullmatch(r"\d+", str(cell)) for cell in row.cells if is_value(cell))


def _heading_row(rows: list[Row], is_wanted: Callable[[str], bool], is_log: bool) -> int | None:
    """Runs of wordy rows alternate with runs of values. The best run of words has most wanted headings,
    spans its values, and has the most of them; within it the lowest row that is not units."""
    wordy = [not _has_values(row) or _numbered_headings(rows, place) for place, row in enumerate(rows)]
    edges = [0, *(place for place in range(1, len(rows)) if wordy[place] != wordy[place - 1]), len(rows)]
    runs = list(pairwise(edges))
    widest = max(map(_filled, rows))
    best: tuple[tuple[float, ...], int] | None = None
    for (start, stop), (_, end) in zip(runs, [*runs[1:], (0, len(rows))], strict=True):
        if not wordy[start]:
            continue
        body = rows[stop:end]
        span = sorted(map(_filled, body))[len(body) // 2] if body else widest
        values = sum(is_value(cell) for row in body for cell in row.cells) if widest > 1 else bool(body)
        # A logger lists its channels' settings in a block of their own, and a title opens the readings.
        titles = (at for at in range(start, stop - 1) if _filled(rows[at]) == 1 < _filled(rows[at + 1]))
        start = max(titles, default=start) if is_log and body else start
        for place in range(max(start, stop - 50) if body else start, min(stop, len(rows))):
            row, texts = rows[place], [str(cell) for cell in rows[place].cells]
            spans = _filled(row) >= min(span, max(2, span - 1))
            keys = all(_DOTTED_KEY.fullmatch(text) for text in texts if text)
            is_units = place > start and _is_unit_row(row, rows[place - 1])
            is_second = is_units and _filled(rows[place - 1]) >= _filled(row) > 2
            wanted = {simplified(text) for text in texts if text and not is_second and is_wanted(text)}
            rank = (
                bool(body) or all(wordy),
                len(wanted) if spans or _filled(row) > 1 else 0,
                spans,
                not is_units,
                not _has_values(row) or place == start,
                values,
                keys,
                -start,
                place if body and not keys else -place,
            )
            if best is None or rank > best[0]:
                best = (rank, place)
    if best is None or not best[0][0]:
        return None
    # A logger that is stopped and started writes its headings again.
    return next(place for place, row in enumerate(rows) if row.cells == rows[best[1]].cells)


def _data_rows(rows: list[Row], width: int) -> tuple[list[Row], list[Row]]:
    """The rows of data, and the remarks among them and the notes and totals below."""
    worded = [not (is_value(first) or is_gap(first)) for first in map(_first, rows)]
    # Where rows begin with a word, as a sweep's may, a leading word says nothing about a row.
    numeric = bool(rows) and not all(worded[:5])
    last = max((place for place, word in enumerate(worded) if not word), default=0)
    data, left_out = [], []
    set_apart = False
    for place, row in enumerate(rows):
        set_apart |= place > last and row.line > rows[place - 1].line + 1
        is_note = worded[place] and (
            bool(_COMMENT.match(str(row.cells[0])))
            or ((numeric or " " in str(_first(row))) and _filled(row) == 1 < width)
            or (place > last and _is_footer(row, width, numeric, set_apart))
        )
        if is_note:
            left_out.append(row)
        else:
            data.append(row)
    return data, left_out


def _is_footer(row: Row, width: int, numeric: bool, set_apart: bool) -> bool:
    """Whether a row below the data is a total or a note. In doubt it is data, and its cells are checked."""
    first = str(_first(row))
    prose = " " in first and not _has_values(row)
    if (
        _TOTAL.fullmatch(first)
        or (first.endswith(":") and _filled(row) <= 2 < width)
        or (prose and _filled(row) < width)
    ):
        return True
    if not numeric:
        return False
    is_sized = any(map(is_number, row.cells)) and bool(re.search(r"\d", first))  # as a flaw W7-A is
    return (
        bool(SUMMARY.fullmatch(first))
        or first.endswith(":")
        or (prose and width > 1)
        or (set_apart and (prose or (_filled(row) < width and not is_sized)))
    )
