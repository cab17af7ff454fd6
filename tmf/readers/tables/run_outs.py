"""Which fatigue tests were stopped unbroken. Only a plain statement makes a run-out; a doubt is refused."""

import re
from collections.abc import Sequence
from itertools import product

import numpy as np

from tmf.arrays import Bools
from tmf.errors import InputError
from tmf.readers.tables.cells import is_value
from tmf.readers.tables.columns import Columns
from tmf.readers.tables.quantities import Quantity, is_harmless, meaning, phrases

_FLAGS = "(y/n) (yes/no) (1/0) (0/1) flag"
_NAMES = {
    "run_out": phrases("run-out, runout, is runout, RO, censored, survived", _FLAGS),
    "failed": phrases("failed, failure, broke, broken, cracked, fractured", _FLAGS),
    "status": ["result", "test result", "outcome"],
}
QUANTITIES = {name: Quantity(name, None, names, required=False) for name, names in _NAMES.items()}
_YES, _NO = {"y", "yes", "true", "x", "1", "✓", "✔"}, {"n", "no", "false", "0"}
_ANSWERS = {"run_out": (_YES, _NO), "failed": (_NO, _YES), "status": (set(), set())}  # ran out, failed
_RUN_OUT = re.compile(
    r"\b(run[\s_-]?out|r/?o|dnf|no (failure|crack)|not (failed|broken)|did not (fail|break)|un(broken|failed)"
    r"|survived|suspended|censored)\b"
)
# A drop in load is the usual criterion of failure under strain control.
_FAILED = re.compile(r"fail(ed|ure)?|broken?|crack(ed)?|fractured?|(load|stress|force) drop|drop in load")
_PADDING = re.compile(r"\b(test|stopped|at|after|cycles|in gauge)\b|\de(?=[\d+])|[\W\d]")
_REMARKS = re.compile(r"(?i)remark|comment|note|descr|status|result|verdict|fail")
_CODE = re.compile(r"\S*\d\S*")  # such as a bar's or a heat's number


def ran_out(found: Columns, marks: Sequence[str] | None, asked: Bools) -> tuple[Bools, list[str]]:
    """By `>` on the cycles, and `marks` or else plain words, with notes. Only `asked` rows must be clear."""
    table, own = found.table, {found.columns[name].place: name for name in _ANSWERS if name in found}
    columns = {at: [t.casefold().removesuffix(".0") for t in table.texts(at)] for at in (*own, *found.unused)}
    given, marked = {mark.strip().casefold() for mark in marks or ()}, own or found.unused
    if absent := given.difference(*(columns[at] for at in marked)):
        raise InputError(f"{table.path}: no test is marked '{min(absent)}'. Correct run_out_marks.")
    for key, opposite in (("run_out", "failed"), ("failed", "run_out")):
        if marks is None and key in found and meaning(QUANTITIES[opposite], found.heading(key)):
            raise table.column_fault(found.heading(key), f"reads as {opposite}. Name it so in `columns`.")
    verdicts = dict.fromkeys(np.flatnonzero(found.marked("cycles")).tolist(), True)
    rows, unread = [row for row in np.argsort(-found["cycles"]).tolist() if asked[row]], list[str]()
    for row, (place, column) in product(rows, columns.items()):
        text, name = column[row], own.get(place)
        verdict = _verdict(text, name)
        if marks is not None and place in marked:
            is_open, verdict = bool(verdict and text not in given), text in given or None
        elif name:
            is_open = verdict is None and bool(text.strip("-") or name == "failed")
        else:
            is_open = verdict is None and marks is None and _sets_apart(found, place, column, row)
        if is_open and (name or not verdicts.get(row)):
            raise table.fault(
                row,
                place,
                "leaves a doubt about how the test ended. List the cells that mean a run-out in "
                "run_out_marks ([] if none does), or the lines of invalid tests in leave_out_lines. If the "
                f'column does not matter, set ignore = ["{table.headings[place]}"].',
            )
        if verdict is not None and verdicts.setdefault(row, verdict) != verdict:
            raise table.fault(row, place, "contradicts another cell of its row. Correct one of them.")
        if _verdict(text, name) is None and not (name or verdicts.get(row) or _is_label(text, column)):
            unread.append(f"'{table.texts(place)[row]}'")
    note = f"{table.path.name}: the fit takes no account of {', '.join(dict.fromkeys(unread))}."
    return np.array([verdicts.get(row, False) for row in range(len(found))]), [note] * bool(unread)


def _verdict(text: str, name: str | None) -> bool | None:
    """Whether the test ran out, if the cell says how it ended and no more. `name` is its column's, if any."""
    if name and text in {"stopped", "f"}.union(*_ANSWERS[name]):
        return text in {"stopped", *_ANSWERS[name][0]}
    if _RUN_OUT.search(text) and not _PADDING.sub("", _RUN_OUT.sub("", text)):
        return True
    return False if _FAILED.fullmatch(" ".join(_PADDING.sub(" ", text).split())) else None


def _is_label(text: str, column: list[str]) -> bool:
    """Whether the cell is empty, a number, a date or a code, or a letter in a column of distinct names."""
    is_name = len(text) == 1 and text.isalpha() and len({*column} - {""}) == len(column)
    return is_name or not text.strip("-") or is_value(text) or bool(_CODE.fullmatch(text))


def _sets_apart(found: Columns, place: int, column: list[str], row: int) -> bool:
    """Whether only some tests have this row's remark, or only the longest-lived have none."""
    heading, same, lives = found.table.headings[place], np.array(column) == column[row], found["cycles"]
    if _RUN_OUT.search(column[row]):
        return True
    if {*column} <= {*_YES, *_NO, "", "-"}:
        return bool({*column} & _YES and {*column} - _YES)
    if same.all() or (is_harmless(heading) and not _REMARKS.search(heading)):
        return False
    if not column[row].strip("-"):
        return bool(same.mean() < 0.5 and lives[same].min() > lives[~same].max())
    return not _is_label(column[row], column)
