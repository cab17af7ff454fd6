"""The sweep: every combination of the lists in [sweep], for every row of its table."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from tmf import analyses
from tmf.analyses.labels import name_and_unit
from tmf.analyses.outcome import Chart, Headline, Map, Outcome, Series
from tmf.readers.tables.cases import read_cases
from tmf.search import cases as shared
from tmf.search.cases import Case, Findings, Request
from tmf.search.limits import limit_names, margin_note, safety_margin
from tmf.study.searches import MAX_CASES
from tmf.study.study import Study


def plan(study: Study) -> list[dict[str, Any]]:
    """The changed keys of each case, all of them checked."""
    section = study.spec.sweep
    if not section or not (section.lists or section.table):
        raise study.fault(
            "sweep", 'is missing. Add [sweep], with lines such as "section.key" = [50, 60, 70].'
        )
    # A key that is overridden is held at that value.
    lists = {
        key: [study.overrides[key]] if key in study.overrides else values
        for key, values in section.lists.items()
    }
    rows: list[dict[str, Any]] = [{}]
    if section.table:
        rows = read_cases(section.table, section.options)[0]
        for key in rows[0].keys() & {*lists, *study.overrides}:
            raise study.fault(key, f"is given twice, once in {section.table.name}. Keep one of them.")
    if (count := len(rows) * math.prod(map(len, lists.values()))) > MAX_CASES:
        raise study.fault("sweep", f"has {count:,} cases; the limit is {MAX_CASES:,}. Shorten its lists.")
    changes = [
        row | dict(zip(lists, values, strict=True))
        for row in rows
        for values in itertools.product(*lists.values())
    ]
    for change in changes:
        study.vary(change)
    return changes


def sweep(request: Request, changes: list[dict[str, Any]]) -> Findings:
    study, evaluate = request.study, request.evaluate
    headline = analyses.of(study).headline
    cases = shared.solve_cases(study, changes, evaluate)
    best = shared.best_of(cases, headline)
    miss, solved = shared.nearest_miss(cases), [case for case in cases if "error" not in case]
    featured = best or miss or next(iter(solved), None)
    shown = study.vary(featured["overrides"]) if featured else None
    detail = shared.outcome_of(shown, evaluate) if shown else Outcome({"warnings": []}, "")

    if best:
        verdict = f"The best of {len(cases)} cases is {shared.described(best['overrides'])}."
    elif not featured:
        verdict = "Every case failed." if all(map(shared.has_failed, cases)) else "No case is feasible."
    else:
        has_feasible = any(map(shared.is_feasible, cases))
        none = "No feasible case reaches the target" if has_feasible else "No case is feasible"
        which = "The nearest miss" if miss else "The first"
        verdict = f"{none}. {which} is {shared.described(featured['overrides'])}."
    if failed := sum(map(shared.has_failed, cases)):
        verdict += f" {failed} of {len(cases)} cases failed."
    if runaways := sum(bool(case.get("runaway")) for case in cases):
        verdict += f" In {runaways} of {len(cases)} cases the wall runs away, which is outside the limits."
    section = study.spec.sweep
    notes = read_cases(section.table, section.options)[1] if section and section.table else []
    shown_warnings = detail.values["warnings"]
    warnings = [*notes, *shown_warnings, *shared.gathered_warnings(cases, shown_warnings)]
    maps, charts = _overview(study, solved, featured, best, headline) if featured else ([], [])
    listing = shared.case_listing("Cases", cases, best, headline)
    outcome = replace(
        detail,
        values={"cases": cases, "best": best, "failed": failed, "warnings": warnings},
        answer=f"{verdict} {detail.answer}".strip(),
        listings=[replace(listing, note=margin_note(study, cases)), *detail.listings],
        charts=[*charts, *detail.charts],
        maps=maps,
    )
    return Findings(outcome, shown)


def _overview(
    study: Study, cases: Sequence[Case], featured: Case, best: Case | None, headline: Headline
) -> tuple[list[Map], list[Chart]]:
    """A map over two numeric keys, or a curve over one. Any other keys are held as `featured` has them."""
    keys, drawn = _slice(cases, featured)
    if not keys:
        return [], []
    held = {
        key: value
        for key, value in featured["overrides"].items()
        if key not in keys and any(case["overrides"][key] != value for case in cases)
    }
    label, results = shared.heading_of(headline), [shared.result(case, headline) for case in drawn]
    title = f"{label} over the sweep"
    if held:
        title += f" at {shared.described(held)}: {len(drawn)} of {len(cases)} cases"
    x, *rest = ([case["overrides"][key] for case in drawn] for key in keys)
    if not rest:
        inside = [y if shared.is_feasible(case) else math.nan for y, case in zip(results, drawn, strict=True)]
        series = [Series("all cases", x, results), Series("feasible", x, inside, "points")]
        return [], [Chart(title, keys[0], label, series)]
    slack, names = _limits(study, drawn)
    points = list(zip(x, rest[0], strict=True))
    marked = [best["overrides"][key] for key in keys] if best else None
    return [Map(title, keys[0], keys[1], label, x, rest[0], results, slack, points, marked, names)], []


def _slice(cases: Sequence[Case], featured: Case) -> tuple[Sequence[str], list[Case]]:
    """Two numeric keys, or else one, and in order the cases that differ from `featured` in those alone."""
    own = featured["overrides"]
    numeric = [key for key in own if all(type(case["overrides"][key]) in (int, float) for case in cases)]
    numeric.sort(key=lambda key: not key.endswith(".time_s"))
    for keys in (*itertools.combinations(numeric, 2), *itertools.combinations(numeric, 1)):
        within = {
            tuple(case["overrides"][key] for key in keys): case
            for case in cases
            if all(case["overrides"][key] == value for key, value in own.items() if key not in keys)
        }
        if all(len(set(axis)) > 1 for axis in zip(*within, strict=True)):
            return keys, [within[at] for at in sorted(within)]
    return (), []


def _limits(study: Study, cases: Sequence[Case]) -> tuple[list[list[float]] | None, list[str]]:
    """Each case's slack to each limit, and the limits' names. A limit or the safety margin may be swept."""
    if not cases[0].get("limits"):
        return None, []
    margins = [safety_margin(study.vary(case["overrides"])) for case in cases]
    pairs = list(zip(cases, margins, strict=True))
    first, *others = (limit_names(case, safety) for case, safety in pairs)
    names = [
        name if all(each[key] == name for each in others) else name_and_unit(key)[0]
        for key, name in first.items()
    ]
    return [[each["margin_C"] - safety for each in case["limits"]] for case, safety in pairs], names
