"""A table of crack growth tests, in any of four forms.

- One column of lengths, and a column of cycles to each specimen.
- One column of cycles, and a column of lengths to each specimen.
- A pair of columns to each specimen.
- One column of each, and one that names the specimen of the row.
"""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from tmf.arrays import Floats, Ints
from tmf.errors import InputError, suggestion
from tmf.readers.tables.columns import Column, account
from tmf.readers.tables.growth_columns import growth_columns, is_load
from tmf.readers.tables.headings import matching
from tmf.readers.tables.quantities import meaning
from tmf.readers.tables.table import Table, TableOptions
from tmf.units import MM

_LEAST_READINGS = 4
_WIDEST_RATIO = 30.0  # of a specimen's life to the median, under one load
_FASTEST = 1e-5  # m a cycle, on average; fatigue tests end at about this rate


@dataclass(frozen=True)
class _Test:
    name: str
    length: Column
    cycles: Column
    rows: Ints


def read_growth_tests(
    path: Path, options: TableOptions, names: list[str] | None, longest: float, centre_cracked: bool
) -> tuple[dict[str, tuple[Floats, Floats]], list[str]]:
    """Each specimen's crack lengths a (m, below `longest`) and cycles, and notes. Gaps are skipped."""
    table, lengths, counts, label = growth_columns(path, options, names or [], centre_cracked)
    tests = _chosen(table, _paired(table, lengths, counts, label), names)
    used = {column.place: column for test in tests for column in (test.length, test.cycles, *label)}
    others = {column.place for column in (*lengths, *counts)}
    unused = [place for place in range(len(table.headings)) if place not in used.keys() | others]
    _check_load(table, unused)
    curves = {test.name: _curve(table, test, longest) for test in tests}
    notes = account(_without_ragged_ends(table, unused), used.values(), unused)
    return curves, notes + _check_lives(table, curves, is_chosen=bool(names))


def _paired(table: Table, lengths: list[Column], counts: list[Column], label: list[Column]) -> list[_Test]:
    every = np.arange(len(table.lines))
    if label and len(counts) == 1:
        owners = np.array(table.labels(label[0].place))
        return [
            _Test(name, lengths[0], counts[0], every[owners == name])
            for name in dict.fromkeys(owners.tolist())
        ]
    if len(lengths) == 1 or len(counts) == 1:
        pairs = [(length, count) for length in lengths for count in counts]
    elif len(lengths) == len(counts) and all(
        abs(a.place - n.place) == 1 for a, n in zip(lengths, counts, strict=True)
    ):
        pairs = list(zip(lengths, counts, strict=True))
    else:
        raise InputError(
            f"{table.path}: it is not clear which lengths go with which cycles. Give one column of either, "
            "or each specimen's two side by side."
        )
    tests = []
    for length, count in pairs:
        own = count if len(counts) > 1 or len(lengths) == 1 else length
        if own is length and meaning(length.quantity, *table.marked(length.place)):
            raise table.column_fault(
                length.place,
                "stands beside other lengths, which may be of the same crack. Name it in `columns`.",
            )
        name = table.headings[own.place]
        is_repeated = table.headings.count(name) > 1
        tests.append(_Test(f"{name}, column {own.place + 1}" if is_repeated else name, length, count, every))
    return tests


def _chosen(table: Table, tests: list[_Test], names: list[str] | None) -> list[_Test]:
    known = [test.name for test in tests]
    chosen = []
    for name in names or ():
        if not (found := matching(name, known)):
            raise InputError(f"{table.path}: has no specimen '{name}'. {suggestion(name, known)}")
        chosen += found
    return [tests[place] for place in dict.fromkeys(chosen)] or tests


def _curve(table: Table, test: _Test, longest: float) -> tuple[Floats, Floats]:
    assert test.length.values is not None and test.cycles.values is not None
    length, cycles = test.length.values[test.rows] * MM, test.cycles.values[test.rows]
    given = np.isfinite(length + cycles)
    rows, length, cycles = test.rows[given], length[given], cycles[given]
    longer, later = np.diff(length, prepend=0) > 0, np.diff(cycles, prepend=-1) > 0
    inside = (length > 0) & (length < longest)
    checks = [
        (test.length, inside, f"must give an a between 0 and {longest / MM:g} mm."),
        (test.length, longer, "is not above the length before it. Sort the rows, or name their specimens."),
        (test.cycles, later, "is not above the count before it. Give total cycles, rising."),
    ]
    for column, good, problem in checks:
        if not good.all():
            raise table.fault(int(rows[good.argmin()]), column.place, problem)
    if len(rows) < _LEAST_READINGS:
        raise InputError(
            f"{table.path}: specimen '{test.name}' has under {_LEAST_READINGS} readings, too few to fit. "
            "Leave it out."
        )
    return length, cycles


def _check_load(table: Table, unused: list[int]) -> None:
    """The fit takes one force range for every reading."""
    for place in unused:
        if is_load(table, place):
            values = table.numbers(place, gaps=True)
            if np.nanmax(values) - np.nanmin(values) > 0.05 * np.nanmax(np.abs(values)):
                raise table.column_fault(
                    place,
                    "shows a load that changes, and the fit takes one force range. Keep the rows at "
                    f'that range, or set ignore = ["{table.headings[place]}"].',
                )


def _without_ragged_ends(table: Table, unused: list[int]) -> Table:
    """Rows may grow shorter at the table's end, as specimens finish. Cycles rise, so a slip shows."""
    is_tail = table.short_rows == table.lines[len(table.lines) - len(table.short_rows) :]
    return replace(table, short_rows=[]) if is_tail and not unused else table


def _check_lives(table: Table, curves: dict[str, tuple[Floats, Floats]], is_chosen: bool) -> list[str]:
    """Refuse a column that cannot be a specimen like the others, and warn of cycles that may be thousands."""
    rates = np.array([np.ptp(length) / np.ptp(cycles) for length, cycles in curves.values()])
    odd = np.abs(np.log(rates / np.sort(rates)[(len(rates) - 1) // 2])) > np.log(_WIDEST_RATIO)
    if odd.any() and not is_chosen:
        name = list(curves)[odd.argmax()]
        raise InputError(
            f"{table.path}: '{name}' grows over {_WIDEST_RATIO:g} times as fast or slow as the others. If it "
            f'is a specimen, list those to fit in `specimens`. If not, set ignore = ["{name}"].'
        )
    if rates.min() <= _FASTEST:
        return []
    return [
        f"{table.path.name}: the cracks grow {rates.min() / MM:.2g} mm a cycle or more, which is hardly "
        "fatigue. If the cycles are in thousands, say so in the heading, as in N (kcycles)."
    ]
