"""Which columns of a table of crack growth tests are lengths, which are cycles, and which neither.

A specimen's column may be headed by any label, so here the numbers are weighed as well as the heading.
"""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from tmf.errors import InputError
from tmf.readers.tables.cells import is_gap, is_number
from tmf.readers.tables.columns import Column, read_column, stated_places
from tmf.readers.tables.headings import matching
from tmf.readers.tables.quantities import COUNT_SIGNS, Quantity, is_harmless, meaning, pointed_key, words
from tmf.readers.tables.spellings import FOREIGN
from tmf.readers.tables.table import Table, TableOptions, read_table
from tmf.readers.tables.unused_columns import offer
from tmf.units import DIMENSION

_SPECIMEN = Quantity(
    "specimen", None, ["specimen ID", "specimen no", "sample", "test", "test no", "coupon", "panel", "ID"]
)
_COUNTS = ("N", "number of cycles", "cycle count", "total cycles", "load cycles", "elapsed cycles")
_CYCLES = Quantity("cycles", "cycles", _COUNTS, {"2N": 0.5}, COUNT_SIGNS, total=True, gaps=True)
_NAMES = ("size", "depth", "l", "mean length", "average length", "a mean", "a avg")
_WHOLE = ("total length", "full length", "overall length", "whole length", "tip to tip", "tip to tip length")
_HALVES = {"a": 1, "c": 1, "half length": 1, "2a": 0.5, "2c": 0.5} | dict.fromkeys(_WHOLE, 0.5)
_SIGNS = {"half": "length_mm", "2a|2c|tip tip|(total|full|overall|whole) length": "total_length_mm"}
_CENTRE_CRACK = Quantity("length_mm", "mm", _NAMES, _HALVES, _SIGNS, total=True, gaps=True)
_EDGE_CRACK = Quantity("length_mm", "mm", [*_NAMES, *_WHOLE], {"a": 1}, total=True, gaps=True)

# These match the words of a heading. The first is for what is worked out from the readings, steps included.
_DERIVED = re.compile(
    r"(range|d) ?(k|j|n|a|cycles)( .*)?|k ?(maximum|max|minimum|min|range|eff)( .*)?|da ?dn( .*)?|a w"
    r"|(.* )?(rate|intensity|ratio|increments?|incremental|interval|per|sif|compliance|log|ln|time)( .*)?"
)
_LOAD = re.compile(r"(.* )?(load|force|stress)( .*)?|(range |d)?[pf] ?(maximum|max|minimum|min)|(range |d)?p")
_CONDITION = re.compile(r"[rft]")
_OTHER_LENGTH = re.compile(
    r"[wb]|w a|(.* )?(width|thickness|ligament|cm?od|opening|displacement|notch)( .*)?"
)
_PART_OF_IT = re.compile(r"(.* )?(left|right|front|back|side|extension|growth)( .*)?")
_UNREAD_SCALE = re.compile(r"(?i)cyc|kilo|(?<!\d)1000+(?!\d)|[(\[×*]\s*10\d|\S.*(?<![a-z])[kx]\b")


def growth_columns(
    path: Path, options: TableOptions, specimens: Sequence[str], centre_cracked: bool
) -> tuple[Table, list[Column], list[Column], list[Column]]:
    """The table; its columns of a (mm) and of cycles; and the one, if any, that names each row's specimen."""
    crack = _CENTRE_CRACK if centre_cracked else _EDGE_CRACK
    given = [*specimens, *(options.columns or {}).values()]

    def is_wanted(heading: str) -> bool:
        is_named = any(matching(name, [heading]) for name in given)
        return is_named or bool(meaning(crack, heading) or meaning(_CYCLES, heading))

    table = read_table(path, options, is_wanted)
    named = stated_places(table, options.columns or {}, [crack, _CYCLES, _SPECIMEN])
    stated, keys = {name: place for name, (place, _) in named.items()}, dict(named.values())
    free = [place for place in range(len(table.headings)) if place not in stated.values()]
    lengths = _lengths(table, crack, stated, free)
    free = [place for place in free if place not in lengths]
    label = _label(table, stated, free) if len(lengths) == 1 else []
    free = [place for place in free if place not in label and table.has_numbers(place)]
    counts = [stated["cycles"]] if "cycles" in stated else _counts(table, free, specimens)
    # A specimen's label may stand beside the symbol, as in "S2 2a (mm)".
    keys = {place: pointed_key(crack, *table.marked(place)) or "" for place in lengths} | keys
    return (
        table,
        [read_column(table, place, crack, keys[place]) for place in lengths],
        [read_column(table, place, _CYCLES, keys.get(place)) for place in counts],
        [read_column(table, place, _SPECIMEN) for place in label],
    )


def is_load(table: Table, place: int) -> bool:
    unit = table.parsed(place).unit or ""
    is_named = _says(_LOAD, table, place) or DIMENSION.get(unit) == "force"
    return is_named and not _says(_DERIVED, table, place) and table.has_numbers(place)


def _says(pattern: re.Pattern[str], table: Table, place: int, dimension: str | None = None) -> bool:
    return bool(pattern.fullmatch(" ".join(words(table.parsed(place, dimension).name))))


def _lengths(table: Table, crack: Quantity, stated: Mapping[str, int], free: list[int]) -> list[int]:
    marked = [
        place
        for place in free
        if DIMENSION.get(table.parsed(place, "length").unit or "") == "length"
        if not (_says(_DERIVED, table, place, "length") or _says(_OTHER_LENGTH, table, place, "length"))
    ]
    unmarked = [place for place in free if meaning(crack, *table.marked(place))]
    places = [stated["length_mm"]] if "length_mm" in stated else marked or unmarked
    if not places:
        raise InputError(
            f"{table.path}: has no column of crack lengths. One needs a unit of length in its heading, as in "
            f"a_mm or Crack length (in). The headings are: {', '.join(table.headings)}."
        )
    for place in places:
        if "2a" in words(table.headings[place]) and "2a" not in crack.multiples:
            raise table.column_fault(place, "is 2a, which a C(T) specimen has not. Check `geometry`.")
        is_plain = "length_mm" in stated or meaning(crack, *table.marked(place))
        is_twice = {"2", "total", "whole", "full", "tip", "overall"} & {*words(table.headings[place])}
        is_twice = is_twice if crack is _CENTRE_CRACK and len(places) == 1 else set()
        if not is_plain and (is_twice or _says(_PART_OF_IT, table, place, "length")):
            cure = f"Head it a or 2a, or say which it is, as in {offer(table, place, crack)}."
            raise table.column_fault(place, f"may be more or less than the length a. {cure}")
    return places


def _label(table: Table, stated: Mapping[str, int], free: list[int]) -> list[int]:
    """A column that only numbers the rows names no specimens."""
    if "specimen" in stated:
        return [stated["specimen"]]
    named = [place for place in free if meaning(_SPECIMEN, table.headings[place])]
    return [place for place in named if 2 * len({*table.texts(place)} - {""}) <= len(table.lines)][:1]


def _counts(table: Table, free: list[int], specimens: Sequence[str]) -> list[int]:
    chosen = {place for name in specimens for place in matching(name, table.headings, table.unit_row)}
    plain = [place for place in free if meaning(_CYCLES, *table.marked(place))]
    places = [
        place
        for place in free
        if place in chosen or place in plain or not _is_other(table, place, bool(plain))
    ]
    if not places:
        raise InputError(f"{table.path}: has no column of cycles. Add one for each specimen.")
    reads = {place: table.parsed(place, "count") for place in places}
    for place, read in reads.items():
        is_counted = read.unit in DIMENSION or re.fullmatch(r"(?i)n[\W_]*\d+", read.name)
        if plain and not (is_counted or place in plain or place in chosen):
            raise table.column_fault(
                place,
                f"could be a second specimen beside '{table.headings[plain[0]]}'. If it is, add (cycles) "
                f'to its heading. If not, set ignore = ["{table.headings[place]}"].',
            )
    if not plain and all(_UNREAD_SCALE.search(read.name) for read in reads.values()):
        raise table.column_fault(places[0], "may have a scale. Write it as in N (10^3 cycles), or remove it.")
    return places


def _is_other(table: Table, place: int, beside_plain: bool) -> bool:
    """Whether a column of numbers is plainly not cycles. `beside_plain`: another is headed just that."""
    heading = table.headings[place]
    unit = table.parsed(place, "count").unit or ""
    if _says(_DERIVED, table, place, "count") or FOREIGN.fullmatch(unit):
        return True
    if unit in DIMENSION:
        return DIMENSION[unit] != "count"
    if _rises(table, place):
        return False
    is_label = not beside_plain and re.search(r"\d|\s[A-Z]$", heading)  # as in Test 2, with a slip in it
    return not is_label and (is_harmless(heading) or is_load(table, place) or _says(_CONDITION, table, place))


def _rises(table: Table, place: int) -> bool:
    """Whether a column could be total cycles: rising on the whole, and faster than a count of the rows."""
    if not all(is_number(cell) or is_gap(cell) for cell in table.columns[place]):
        return False
    values = table.numbers(place, gaps=True)
    steps = np.diff(values[np.isfinite(values)])
    return bool(len(steps) and (steps > 0).mean() > 0.7 and steps.mean() > 1)
