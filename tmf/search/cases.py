"""What every search shares: how it asks for cases, ranks them and reports them."""

import math
import traceback
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, Protocol, TypeVar

from tmf import analyses
from tmf.analyses.labels import label, setting
from tmf.analyses.outcome import Headline, Listing, Outcome
from tmf.analyses.stage import Stage
from tmf.errors import InputError, RunawayError, SolveError
from tmf.notices import Decisive, Notice, Standing, as_notice
from tmf.store import Store
from tmf.study.keys import value_at
from tmf.study.study import Study

T = TypeVar("T")
Case = dict[str, Any]  # a run's result fields with its `overrides`; without a result, `Failure.fields`
# Each headline result as a sentence's subject, and its unit as it follows a number.
SUBJECTS = {
    "hours": ("The time to the target depth", " h"),
    "life_hours": ("The life", " h"),
    "life_cycles": ("The life", " cycles"),
    "margin": ("The least margin on area", ""),
}


@dataclass(frozen=True)
class Failure:
    """Stands in for the result of a case that could not be solved. One whose wall runs away has not failed:
    it is known to be outside the limits."""

    message: str
    is_runaway: bool = False

    @property
    def fields(self) -> Case:
        runaway = {"runaway": True, "valid": False} if self.is_runaway else {}
        return {"error": self.message, "feasible": False} | runaway


class Evaluate(Protocol):
    def __call__(
        self,
        job: Callable[[Study, Store], T],
        studies: Iterable[Study],
        count: int,
        after: Sequence[Stage] = (),
    ) -> list[T | Failure]:
        """`job` on each study, in their order, once the stages `after` are solved.

        `count` is what they add to the progress bar: their number, or 0 for a quick look-up.
        """


@dataclass(frozen=True)
class Request:
    """What a command works with: its study, where its files go, and how to ask for cases."""

    study: Study
    out: Path
    store: Store
    evaluate: Evaluate


@dataclass(frozen=True)
class Findings:
    """A command's outcome. `shown` is the study whose fields go with it; `files` are further texts by name,
    and `sheet` is a page for the operator."""

    outcome: Outcome
    shown: Study | None = None
    files: Mapping[str, str] = field(default_factory=dict)
    sheet: Outcome | None = None


def attempt(job: Callable[[], T]) -> T | Failure:
    """Run one case, so that its failure does not stop the others."""
    try:
        return job()
    except (SolveError, InputError) as error:
        source = traceback.extract_tb(error.__traceback__)[-1]  # failures of one kind come from one place
        return Failure(Notice(f"{source.name}:{source.lineno}", str(error)), isinstance(error, RunawayError))
    except MemoryError:
        return Failure("There is not enough memory. Use fewer --workers or a coarser mesh.")
    except Exception as error:
        return Failure(f"A fault in tmf stopped this case: {error!r}")


def in_turn(store: Store) -> Evaluate:
    """Solves one case after another in this thread, without Prefect."""

    def evaluate(
        job: Callable[[Study, Store], T], studies: Iterable[Study], count: int, after: Sequence[Stage] = ()
    ) -> list[T | Failure]:
        return [attempt(partial(job, study, store)) for study in studies]

    return evaluate


def solve_cases(study: Study, changes: Sequence[Mapping[str, Any]], evaluate: Evaluate) -> list[Case]:
    """The full analysis of the study under each set of changed keys."""
    studies = (study.vary(change) for change in changes)
    results = evaluate(result_of, studies, len(changes), analyses.of(study).stages)
    return list(map(as_case, changes, results))


def as_case(change: Mapping[str, Any], found: dict[str, Any] | Failure) -> Case:
    return {"overrides": dict(change)} | (found.fields if isinstance(found, Failure) else found)


def result_of(study: Study, store: Store) -> dict[str, Any]:
    return analyses.analyse(study, store).values


def outcome_of(study: Study, evaluate: Evaluate) -> Outcome:
    """One study's whole outcome, which must not fail."""
    (outcome,) = evaluate(analyses.analyse, [study], 0, analyses.of(study).stages)
    if isinstance(outcome, Failure):
        raise (RunawayError if outcome.is_runaway else SolveError)(outcome.message)
    return outcome


def result(case: Case, headline: Headline) -> float:
    """The headline result, infinite for "never"."""
    value = value_at(case, headline.result)
    return math.inf if value is None else float(value)


def has_failed(case: Case) -> bool:
    return "error" in case and not case.get("runaway")


def is_feasible(case: Case) -> bool:
    """Within its limits, or for flaws accepted."""
    return bool(case.get("feasible", case.get("accepted", True)))


def is_ruled_out(case: Case) -> bool:
    """Not feasible whatever its temperatures: not valid, not accepted, or broken before its target depth."""
    return False in (case.get("valid"), case.get("accepted")) or value_at(case, "crack.end") == "toughness"


def best_of(cases: Iterable[Case], headline: Headline) -> Case | None:
    """The best feasible case. Where the lowest result is wanted, one that never ends does not count."""
    feasible = [case for case in cases if is_feasible(case)]
    if headline.best == "highest":
        return max(feasible, key=lambda case: result(case, headline), default=None)
    finite = [case for case in feasible if math.isfinite(result(case, headline))]
    return min(finite, key=lambda case: result(case, headline), default=None)


def nearest_miss(cases: Iterable[Case]) -> Case | None:
    missed = [
        case
        for case in cases
        if case.get("margin_C") is not None and not is_ruled_out(case) and not is_feasible(case)
    ]
    return max(missed, key=lambda case: case["margin_C"], default=None)


def described(changes: Mapping[str, Any]) -> str:
    return ", ".join(setting(key, value) for key, value in changes.items())


def case_listing(title: str, cases: Sequence[Case], best: Case | None, headline: Headline) -> Listing:
    """One row a case: its keys, its results, and the temperature at each limited place."""
    keys = list(dict.fromkeys(key for case in cases for key in case["overrides"]))
    solved = next((case for case in cases if "error" not in case), {})
    columns = {key: heading for key, heading in headline.columns.items() if key.split(".")[0] in solved}

    def limited(case: Case) -> dict[str, Any]:
        peaks = {}
        for each in case.get("limits", []):
            place, key = each["limit"].split(".")
            end = key.split("_")[0]
            peaks[f"{end.capitalize()} at {place} (°C)"] = each[f"{end}_C"]
        if peaks:
            return peaks | {"Margin (°C)": round(case["margin_C"], 1)}
        return {"Hottest (°C)": case["hottest_C"]} if "hottest_C" in case else {}

    def row(case: Case) -> list[Any]:
        changed = [str(case["overrides"].get(key, "")) for key in keys]
        if "error" in case:
            status = "failed" if has_failed(case) else "runs away"
            return [*changed, *[""] * (len(columns) + len(limited(solved))), status]
        return [
            *changed,
            *(value_at(case, key) for key in columns),
            *(limited(case).get(h, "") for h in limited(solved)),
            _status(case, best),
        ]

    return Listing(
        title, [*map(label, keys), *columns.values(), *limited(solved), ""], [row(case) for case in cases]
    )


def _status(case: Case, best: Case | None) -> str:
    if case is best:
        return "best"
    if case.get("valid") is False:
        return "not valid"
    if is_ruled_out(case) and "crack" in case:
        return "fractures"
    return "" if not case.get("limits") else "feasible" if is_feasible(case) else "not feasible"


def gathered_warnings(cases: Sequence[Case], already: Sequence[str]) -> list[str]:
    """Failures and warnings of the cases: each kind once at each rank, leaving out those `already` given."""
    groups: dict[tuple[str, str], list[tuple[Case, Notice]]] = {}
    for case in cases:
        for text in map(as_notice, [case["error"]] if "error" in case else case["warnings"]):
            groups.setdefault((text.kind, text.rank), []).append((case, text))
    known, found = {(text.kind, text.rank) for text in map(as_notice, already)}, list[str]()
    for (kind, level), ((case, text), *others) in groups.items():
        if (kind, level) not in known:
            # What decides another case does not decide this one, but a case that failed may have been best.
            rank = Decisive if has_failed(case) else Standing if isinstance(text, Standing) else Notice
            more = len({id(other) for other, _ in others if other is not case})
            verdict = "it failed. " if has_failed(case) else "it is outside the limits. " * ("error" in case)
            where = described(case["overrides"]) + f" (and {more} more)" * bool(more)
            found.append(rank(kind, f"At {where}: {verdict}{text}"))
    return found


def heading_of(headline: Headline) -> str:
    return headline.columns.get(headline.result, headline.result)
