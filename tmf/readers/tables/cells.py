"""What one cell of a table holds: a number in either decimal convention, a gap, a time or a word."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

# Only a workbook has cells that are numbers already.
Cell = str | float


class Row(NamedTuple):
    line: int
    cells: list[Cell]


BOOLEANS = {"true": True, "false": False}

_GROUPS = {".": ", '\u2019", ",": ". '\u2019"}
_NUMBER = {
    mark: re.compile(
        rf"[-+]? *(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{groups}][0-9]{{3}})+)(?:[{mark}][0-9]*)?|[{mark}][0-9]+)"
        r"(?:[eE][-+]?[0-9]+)?"
    )
    for mark, groups in _GROUPS.items()
}
_PLAIN = {mark: str.maketrans(mark, ".", groups) for mark, groups in _GROUPS.items()}
_GAP = re.compile(
    r"[-+*#?_\u2014]+|#[A-Z/0]+[!?]?|n/?a|n\.a\.|null|none|err(or)?|open|burn ?out|o\.?l\.?"
    r"|[-+]?(nan|inf(inity)?|∞|1\.#[a-z]+0*|ovld|ovf|(over|under) ?(range|load|flow)?)",
    re.IGNORECASE,
)
_TIME = re.compile(
    r"(?:오전|오후)? ?\d+:\d\d|\d{1,4}[-/.년 ] ?(?:\d\d?|[A-Za-z]{3,9})[-/.월 ] ?\d+|[A-Z][a-z]{2} \d+, "
)
_WITH_UNIT = re.compile(r"([-+]?[0-9][0-9.,]*) ?([^\s\d.,:+-]\S{0,7})")


def tidy(text: str) -> str:
    """`text` trimmed, with typographic and full-width characters as plain ones."""
    if text.isascii():
        return text.strip()
    text = re.sub(r"(?<=[0-9])(?=[⁺⁻⁰¹²³⁴-⁹])", "^", text)  # or 10³ would become 103
    text = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°"))
    return re.sub("[\u2212\u2013]", "-", text).replace("\u200b", "").strip()


def number(text: str, decimal: str) -> float | None:
    """The value of `text` with `decimal` as its decimal mark, or None if it is no such number."""
    return float(text.translate(_PLAIN[decimal])) if _NUMBER[decimal].fullmatch(text) else None


def split_unit(text: str) -> tuple[str, str | None]:
    """`20.5 °C` as its number and its unit."""
    found = _WITH_UNIT.fullmatch(text)
    return (found[1], found[2]) if found and not _is_number(text) else (text, None)


def is_gap(cell: Cell) -> bool:
    """Whether the cell is empty, or one of the marks for a missing or over-range reading."""
    return isinstance(cell, str) and (not cell or bool(_GAP.fullmatch(cell)))


def is_value(cell: Cell) -> bool:
    """Whether the cell looks like data rather than a heading or a note."""
    if not isinstance(cell, str):
        return True
    return _is_number(cell) or bool(_TIME.match(cell) or _has_unit(cell)) or cell.lower() in BOOLEANS


def is_number(cell: Cell) -> bool:
    """Whether the cell is a number, in either convention, with or without a unit or a sign such as `>`."""
    return not isinstance(cell, str) or _is_number(split_unit(cell.lstrip("~<>=≈≤≥ "))[0])


def is_list(cell: Cell) -> bool:
    """Whether the cell is four or more numbers parted by spaces, as the points of a path are."""
    parts = str(cell).split()
    return len(parts) > 3 and all(map(_is_number, parts))


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that some cell proves, by being a number in that convention only."""
    marks = set()
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            fitting = [mark for mark, form in _NUMBER.items() if form.fullmatch(split_unit(cell)[0])]
            if len(fitting) == 1:
                marks.add(fitting[0])
    return marks


def _is_number(text: str) -> bool:
    return bool(_NUMBER["."].fullmatch(text) or _NUMBER[","].fullmatch(text))


def _has_unit(text: str) -> bool:
    return bool(re.fullmatch(r"[-+]?[0-9][0-9.,]* ?(°[CF]?|K|m?s|min|[cmμ]m2?|MPa|ksi|%)", text))
