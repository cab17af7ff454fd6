"""A column's heading as a name, a unit and a scale; and which of the headings a name means."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from tmf.readers.tables.cells import tidy
from tmf.readers.tables.spellings import AMBIGUOUS, ANY_UNIT, FOREIGN, SCALE, UNITS, known_unit, scale_of
from tmf.units import DIMENSION

_LONGEST = 200
_OTHER_UNITS = re.compile(
    r"[mkMGμ]?(V|W|N|Pa|Hz|m|J)\d?([/ ].+)?|A|-+|units?|[hms]+(:[hms.0]+)+|TS|RN|[(\[].*[)\]]"
)
_BRACKETED = re.compile(r"(.*?)\s*[(\[{]((?:[^()\[\]{}]|\([^()]*\))*)[)\]}]")
_EMPTIED = re.compile(r"(?i)[(\[{][\s\0,/-]*(?:(?:in|of|units?:?)[\s\0]+)*[)\]}]|(?<![a-z])(?:in|of)[\s_]+\0")
_WORD_START = re.compile(r"(?<![^\W\d_])|(?<=[a-z])(?=[A-Z])|(?![A-Za-zμ])")


@dataclass(frozen=True)
class Heading:
    """`name` is what is left without unit and scale, and `stem` the part of it before the unit.

    `unit` is a key of `DIMENSION`, or else as written. The column's numbers times `scale` are in it.
    `doubt` says why they cannot be trusted, as the end of a sentence about the column.
    """

    name: str
    stem: str
    unit: str | None = None
    scale: float = 1.0
    doubt: str = ""


class _Mark(NamedTuple):
    start: int
    stop: int
    unit: str


@lru_cache(maxsize=8192)
def read_heading(heading: str, below: str = "", dimension: str | None = None) -> Heading:
    """Read a heading, and the cell under it in a row of units.

    `dimension` is what the column is thought to hold. With it, `Depth in` is in inches and `Peak F` in °F.
    """
    if len(heading) > _LONGEST:
        return Heading(heading, heading)
    upper = _read(tidy(heading), dimension)
    if not (cell := re.sub(r"^[(\[](.*)[)\]]$", r"\1", below[:_LONGEST]).strip("- ")):
        return upper
    lower = _read(f"({cell})", dimension or DIMENSION.get(upper.unit or ""))
    if not lower.unit and lower.scale == 1:
        return upper if upper.unit else replace(upper, unit=cell)
    doubt = upper.doubt or lower.doubt
    if upper.unit and lower.unit and upper.unit != lower.unit:
        doubt = f"is marked both {upper.unit} and {lower.unit}. Remove the wrong one."
    elif 1 != upper.scale != lower.scale != 1:
        doubt = "has one scale in its heading and another under it. Remove the wrong one."
    scale = lower.scale if upper.scale == 1 else upper.scale
    return Heading(f"{upper.name} {lower.name}".strip(), upper.stem, upper.unit or lower.unit, scale, doubt)


def _read(text: str, dimension: str | None) -> Heading:
    scales = [found for found in SCALE.finditer(text) if _is_scale(found, dimension)]
    bare = _without(text, [found.span() for found in scales])
    marks = _marks(bare)
    units = [mark for mark in marks if _is_plain_unit(mark, bare)]
    units = units or [mark for mark in marks if _is_last_word(mark, bare, dimension)]
    # "Cycles" beside a unit of another kind is a name, as in "Time per cycle (s)".
    units = [mark for mark in units if DIMENSION.get(mark.unit) != "count"] or units
    doubt = ""
    if len(distinct := list(dict.fromkeys(mark.unit for mark in units))) > 1:
        if set(distinct) == {"cycles", "reversals"}:
            distinct = [units[-1].unit]
        else:
            doubt = f"is marked both {distinct[0]} and {distinct[1]}. Keep one unit in the heading."
    unit = distinct[-1] if distinct else None
    scale = 1.0
    if scales:
        scale = _scale(scales[0], bare, units, DIMENSION.get(unit or "", dimension))
        if not scale or len(scales) > 1:
            scale = 1.0
            doubt = "has a scale that could multiply or divide. Put it before the unit, as in (10^-3 m)."
    rest = _without(bare, [(mark.start, mark.stop) for mark in units])
    name = _trimmed(rest)
    return Heading(name, _trimmed(rest[: units[0].start]) or name if units else name, unit, scale, doubt)


def _without(text: str, spans: list[tuple[int, int]]) -> str:
    """`text` with NUL over the spans, so that places in it stay as they are."""
    for start, stop in spans:
        text = text[:start] + "\0" * (stop - start) + text[stop:]
    return text


def _trimmed(text: str) -> str:
    return " ".join(_EMPTIED.sub(" ", text).replace("\0", " ").split()).strip(" _,/([{:-")


@lru_cache(maxsize=8192)
def _marks(text: str) -> list[_Mark]:
    """Whatever spells a unit and is not part of a longer word or unit, from left to right."""
    marks: list[_Mark] = []
    for start in (found.start() for found in _WORD_START.finditer(text)):
        if (marks and start < marks[-1].stop) or text[start : start + 1] in " \0":
            continue
        known = UNITS.items() if ANY_UNIT.match(text, start) else ()
        found = [(form.match(text, start), unit) for unit, forms in known for form in forms]
        found += [(foreign, foreign[0]) for foreign in [FOREIGN.match(text, start)] if foreign]
        whole = [
            _Mark(start, match.end(), unit)
            for match, unit in found
            if match and not (match[0][-1].isalnum() and text[match.end() : match.end() + 1].isalnum())
        ]
        if whole:
            marks.append(max(whole, key=lambda mark: mark.stop))
    return marks


def _is_plain_unit(mark: _Mark, text: str) -> bool:
    """Whether it can only be a unit, or has brackets to itself."""
    before, after = text[: mark.start], text[mark.stop :]
    if before.endswith(("h:", "m:", "min:")) or after.startswith((":s", ":m")):
        return False  # hh:mm
    if not AMBIGUOUS.fullmatch(text[mark.start : mark.stop]):
        return True
    return bool(re.search(r"[(\[{](?:in |of |[\s\0])*$", before) and re.match(r"[\s\0]*[)\]}]", after))


def _is_last_word(mark: _Mark, text: str, dimension: str | None) -> bool:
    """Whether a letter or word that ends the heading is its unit. `Probe F` and `wall_min` have none."""
    before, word = text[: mark.start], text[mark.start : mark.stop].lower()
    if text[mark.stop :].strip("\0 .") or not before.strip("\0 ") or word in ("of", "ok"):
        return False
    if dimension:
        return DIMENSION[mark.unit] == dimension and not before[-1].isdigit()
    if re.fullmatch(r"(?i)t[_/]|.*(time|elapsed|zeit)\W*_?(in )?", before):
        return DIMENSION[mark.unit] == "time"
    if re.search(r"(?i)temp(erature)? ?$", before):
        return DIMENSION[mark.unit] == "temperature"
    return word not in ("min", "in", "d", "h", "day") and bool(re.search(r"(_|[/,]\s*| in )$", before))


def _is_scale(found: re.Match[str], dimension: str | None) -> bool:
    """A plain number is a label, as in `TC 10`, unless a sign, a bracket or "in" leads to it."""
    before, after = found.string[: found.start()], found.string[found.end() :]
    if found["letter"]:
        return dimension == "count"
    if not (found["plain"] or found["parts"]):
        return True
    if found["sign"]:
        return bool(before.strip()) or scale_of(found) >= 1000 or bool(after)
    unit_follows = bool(re.match(r"[\s_]*(of )?([^\W\d_]|[°%])", after))
    if found["plural"] or scale_of(found) >= 1000:
        is_count = bool(re.match(r"(?i)[\s_]*(cyc|rev)", after)) and not before[-1:].isalpha()
        if is_count or (found["plural"] and dimension == "count") or found["plain"][0] != "1":
            return True
    led = (scale_of(found) < 1 and bool(found["plain"])) or bool(re.search(r"(?i)([(\[{]|\bin )\s*$", before))
    return led and (unit_follows or (dimension == "count" and scale_of(found) >= 1000))


def _scale(found: re.Match[str], text: str, units: list[_Mark], dimension: str | None) -> float:
    """What the numbers are to be multiplied by, or 0 if that is open.

    `N × 10^-3` and `N (× 10^3)` both head thousands of cycles, since nobody counts thousandths of one. For a
    length, only a scale that is part of the unit is plain.
    """
    value = scale_of(found)
    leads_unit = any(
        re.fullmatch(r"[\s_]*(of )?(an? )?", text[found.end() : mark.start])
        for mark in units
        if mark.start >= found.end()
    )
    opens = not found["sign"] or found["sign"] == "/" or re.search(r"[(\[{,]\s*$", text[: found.start()])
    if dimension == "count" or (not units and dimension is None):
        return max(value, 1 / value)
    if dimension == "ratio" and not units:
        return min(value, 1 / value)
    return value if (leads_unit and opens) or (found["word"] and value > 1) else 0.0


def looks_like_unit(text: str) -> bool:
    """Whether a cell could belong to a row of units."""
    if known_unit(text) or _OTHER_UNITS.fullmatch(text):
        return True
    return len(text) < 40 and not read_heading(f"({text})").name


def bracketed(heading: str) -> str | None:
    """What stands in brackets at a heading's end, which may be a unit that is not known."""
    found = _BRACKETED.fullmatch(heading[:_LONGEST])
    return found[2].strip() or None if found else None


def simplified(name: str) -> str:
    """A name without case, spacing or punctuation, except what parts two numbers."""
    return re.sub(r"[^\w|]|_", "", re.sub(r"(?<=\d)[\W_]+(?=\d)", "|", tidy(name).casefold()))


def matching(name: str, headings: Sequence[str], units: Sequence[str] = ()) -> list[int]:
    """The columns that `name` means, by the strictest comparison that finds any. `units` is their row."""
    if exact := [column for column, heading in enumerate(headings) if heading == name]:
        return exact
    wanted = simplified(name)
    ranks: dict[int, list[int]] = {}
    for column, heading in enumerate(headings):
        forms = _forms(heading, units[column] if units else "")
        if wanted and wanted in forms:
            ranks.setdefault(forms.index(wanted), []).append(column)
    return ranks[min(ranks)] if ranks else []


@lru_cache(maxsize=8192)
def _forms(heading: str, below: str) -> list[str]:
    read = read_heading(heading, below)
    outside = found[1] if (found := _BRACKETED.fullmatch(heading[:_LONGEST])) else heading
    forms = [heading, read.name + (read.unit or ""), read.name, outside, read.stem]
    stem = stemmed[1] if (stemmed := _BRACKETED.fullmatch(read.stem)) else read.stem
    channel = re.fullmatch(r"(.*?)<(.*)>", stem)  # BenchLink: 101 <name> (C)
    return [simplified(form) for form in [*forms, stem, *(channel.groups() if channel else ())]]
