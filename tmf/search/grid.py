"""The sweep: every combination of the lists in [sweep], for every row of its table."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from tmf import analyses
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


def studies(study: Study, changes: list[dict[str, Any]]) -> Iterator[Study]:
    return map(study.vary, changes)


def sweep(request: Request, changes: list[dict[str, Any]]) -> Findings:
    study, evaluate = request.study, request.evaluate
    headline = analyses.headline(study.spec.kind)
    cases = shared.solve_cases(study, changes, evaluate)
    best = shared.best_of(cases, headline)
    featured = (
        best or shared.nearest_miss(cases) or next((case for case in cases if "error" not in case), None)
    )
    shown = study.vary(featured["overrides"]) if featured else None
    detail = shared.outcome_of(shown, evaluate) if shown else Outcome({"warnings": []}, "")

    if best:
        verdict = f"The best of {len(cases)} cases is {shared.described(best['overrides'])}."
    elif not featured:
        verdict = "Every case failed."
    else:
        none = (
            "No feasible case reaches the target"
            if any(map(shared.is_feasible, cases))
            else "No case is feasible"
        )
        which = "The nearest miss" if featured is shared.nearest_miss(cases) else "The first"
        verdict = f"{none}. {which} is {shared.described(featured['overrides'])}."
    if failed := sum("error" in case for case in cases):
        verdict += f" {failed} of {len(cases)} cases failed."
    section = study.spec.sweep
    notes = read_cases(section.table, section.options)[1] if section and section.table else []
    warnings = [
        *notes,
        *detail.values["warnings"],
        *shared.gathered_warnings(cases, detail.values["warnings"]),
    ]
    maps, charts = _overview(study, [case for case in cases if "error" not in case], best, headline)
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
    study: Study, cases: Sequence[Case], best: Case | None, headline: Headline
) -> tuple[list[Map], list[Chart]]:
    """A map over two numeric keys, or a curve over one. Where other keys vary too, each point is their
    best."""
    columns = {
        key: [case["overrides"][key] for case in cases] for key in (cases[0]["overrides"] if cases else {})
    }
    numeric = [
        key
        for key, seen in columns.items()
        if all(type(v) in (int, float) for v in seen) and len(set(seen)) > 1
    ]
    keys = sorted(numeric, key=lambda key: not key.endswith(".time_s"))[:2]
    groups: dict[tuple[float, ...], list[Case]] = {}
    for case in cases:
        groups.setdefault(tuple(case["overrides"][key] for key in keys), []).append(case)
    points = sorted(groups)
    picked = [
        shared.best_of(groups[at], headline) or shared.nearest_miss(groups[at]) or groups[at][0]
        for at in points
    ]
    label, results = shared.heading_of(headline), [shared.result(case, headline) for case in picked]
    title = f"{label} over the sweep" + (", best over the other keys" if len(points) < len(cases) else "")
    if len(keys) == 1:
        x = [at[0] for at in points]
        inside = [
            y if shared.is_feasible(case) else math.nan for y, case in zip(results, picked, strict=True)
        ]
        return [], [
            Chart(
                title,
                keys[0],
                label,
                [Series("all cases", x, results), Series("feasible", x, inside, "points")],
            )
        ]
    if not keys:
        return [], []
    safety = safety_margin(study)
    slack = (
        [[each["margin_C"] - safety for each in case["limits"]] for case in picked]
        if picked[0].get("limits")
        else None
    )
    names = list(limit_names(picked[0], safety).values())
    x, y = (list(axis) for axis in zip(*points, strict=True))
    marked = [best["overrides"][key] for key in keys] if best else None
    return [Map(title, keys[0], keys[1], label, x, y, results, slack, points, marked, names)], []
