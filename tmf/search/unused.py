"""Keys that do nothing. One that the user gives is warned of, and one that a search would vary is refused."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from tmf import analyses
from tmf.errors import InputError, SolveError
from tmf.notices import Decisive, Notice
from tmf.search.cases import Case, is_feasible, result
from tmf.study.keys import parts_of
from tmf.study.reads import Reads, given_keys, watching
from tmf.study.study import Study

Changes = Sequence[Mapping[str, Any]]

_BELONGS_TO = {"inspections": "forecast"}  # any other command's keys are in the section of its own name


def warnings(by_plans: Reads, searches: Mapping[str, Changes], commands: Collection[str]) -> list[str]:
    """`searches` has the changes that each planned command tries, and `by_plans` what their plans read.

    The section of one of the other `commands` waits for that command, so it is not judged.
    """
    study, given, unused = by_plans.study, [], []
    for key in given_keys(study):
        section = parts_of(key)[0]
        if (command := _BELONGS_TO.get(section, section)) not in commands:
            given.append(key)
        elif command in searches and by_plans.has(key):
            unused.append(by_plans.unread(key))

    cases: list[Mapping[str, Any]] = [{}]
    for command, changes in searches.items():
        keys = list(dict.fromkeys(key for change in changes for key in change))
        varied = [key for key in keys if any(change.get(key) != changes[0].get(key) for change in changes)]
        for key in _never_read(study, varied, changes):
            raise study.fault(
                f'{command}."{key}"',
                f"this analysis does not read {key}, so varying it would change nothing. Remove it from "
                f"[{command}], or choose the model or option that uses it.",
            )
        given, cases = given + keys, cases + list(changes)
    unused += _never_read(study, given, cases).values()
    return [
        Notice("unused-key", f"{key} is given, but nothing in this analysis reads it, so it has no effect.")
        for key in dict.fromkeys(filter(None, unused))
    ]


def all_alike(study: Study, cases: Sequence[Case]) -> list[str]:
    """Keys that are read can still leave every case of a search with the same result and the same verdict."""
    headline, solved = analyses.of(study).headline, [case for case in cases if "error" not in case]
    found = {(f"{result(case, headline):.9g}", is_feasible(case), case.get("margin_C")) for case in solved}
    if len(found) != 1 or len(solved) < max(len(cases), 2):
        return []
    keys = ", ".join(dict.fromkeys(key for case in solved for key in case["overrides"]))
    return [
        Decisive(
            "all-alike",
            f"Every case has the same {headline.result}, so changing {keys} makes no difference to it here.",
        )
    ]


def _never_read(study: Study, keys: Sequence[str], changes: Changes) -> dict[str, str]:
    """Those of the keys that a case has and none reads, each with the name to report it by."""
    left, names, seen = set(keys), {}, set()
    for change in changes:
        # Which keys are read hangs on choices and on zeros, but not on a number's size.
        choices = repr({k: bool(v) if isinstance(v, int | float) else v for k, v in change.items()})
        if not left or choices in seen:
            continue
        seen.add(choices)
        try:
            with watching(case := study.vary(change)) as reads:
                analyses.of(case).rehearse(case)
        except (InputError, SolveError):  # the case will say so itself
            continue
        for key in filter(reads.has, list(left)):
            if name := reads.unread(key):
                names[key] = name
            else:
                left.remove(key)
    return {key: names[key] for key in keys if key in left and key in names}
