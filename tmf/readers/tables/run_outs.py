"""Which fatigue tests were stopped unbroken. Only a plain statement makes a run-out; a doubt is refused."""

import re
from collections.abc import Sequence
from itertools import product

import numpy as np

from tmf.arrays import Bools
from tmf.errors import InputError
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
_PADDING = re.compile(r"\b(test|stopped|at|after|cycles)\b|\de(?=[\d+])|[\W\d]")
_STOPS = "stop|interrupt|discontinu|terminat|abort|halted|remov|intact"
_DOUBT = re.compile(rf"{_RUN_OUT.pattern}|{_STOPS}|\b(not?|without|never) .*(fail|crack|brok|ture|drop)")


def ran_out(found: Columns, marks: Sequence[str] | None, asked: Bools) -> Bools:
    """By `>` on the cycles, and the user's `marks` or else plain words. Only `asked` rows must be clear."""
    table, own = found.table, {found.columns[name].place: name for name in _ANSWERS if name in found}
    places = (own or found.unused) if marks is not None else (*own, *found.unused)
    columns = {at: [text.casefold().removesuffix(".0") for text in table.texts(at)] for at in places}
    given = {mark.strip().casefold() for mark in marks or ()}
    if absent := given.difference(*columns.values()):
        raise InputError(f"{table.path}: no test is marked '{min(absent)}'. Correct run_out_marks.")
    for key, opposite in (("run_out", "failed"), ("failed", "run_out")):
        if marks is None and key in found and meaning(QUANTITIES[opposite], found.heading(key)):
            raise table.column_fault(found.heading(key), f"reads as {opposite}. Name it so in `columns`.")
    verdicts = dict.fromkeys(np.flatnonzero(found.marked("cycles")).tolist(), True)
    for (place, column), row in product(columns.items(), np.flatnonzero(asked).tolist()):
        text, name = column[row], own.get(place)
        verdict = _verdict(text, name)
        if marks is not None:
            is_open, verdict = bool(verdict and text not in given), text in given or None
        elif name:
            is_open = verdict is None and bool(text.strip("-") or name == "failed")
        else:
            is_apart = not own and _sets_apart(found, place, column, row)
            is_open = verdict is None and bool(is_apart or _DOUBT.search(text))
        if is_open and (name or row not in verdicts):
            cure = 'List the cells that mean a run-out, as in run_out_marks = ["DL"], or [] if none does.'
            raise table.fault(row, place, f"leaves a doubt about how the test ended. {cure}")
        if verdict is not None and verdicts.setdefault(row, verdict) != verdict:
            raise table.fault(row, place, "contradicts another cell of its row. Correct one of them.")
    return np.array([verdicts.get(row, False) for row in range(len(found))])


def _verdict(text: str, name: str | None) -> bool | None:
    """Whether the test ran out, if the cell says how it ended and no more. `name` is its column's, if any."""
    if name and text in {"stopped", "f"}.union(*_ANSWERS[name]):
        return text in {"stopped", *_ANSWERS[name][0]}
    if _RUN_OUT.search(text) and not _PADDING.sub("", _RUN_OUT.sub("", text)):
        return True
    return False if _FAILED.fullmatch(" ".join(_PADDING.sub(" ", text).split())) else None


def _sets_apart(found: Columns, place: int, column: list[str], row: int) -> bool:
    """Whether a column answers both yes and no, or has this row's words beside the longest lives alone."""
    if {*column} <= {*_YES, *_NO, "", "-"}:
        return bool({*column} & _YES and {*column} - _YES)
    heading, same, lives = found.table.headings[place], np.array(column) == column[row], found["cycles"]
    is_label = is_harmless(heading) and not re.search("(?i)remark|comment|note|status|result", heading)
    is_mark = not (is_label or re.search(r"\d", column[row])) and len({*column}) < len(column)
    is_few = same.mean() < (1 if column[row] else 0.5)
    return bool(is_mark and is_few and lives[same].min() > lives[~same].max())
