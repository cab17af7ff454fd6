"""`tmf optimize`: the best setting of the keys in [optimize], and what holds it there."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from tmf.analyses.labels import limit_words, name_and_unit
from tmf.analyses.measured.anchor import studies_to_check
from tmf.analyses.outcome import Headline, Listing, Map, as_json, cell_text
from tmf.notices import Decisive, Notice
from tmf.search import cases as shared
from tmf.search.cases import Case, Findings, Request
from tmf.search.limits import limit_names, margin_note, safety_margin
from tmf.search.surrogate import Point, Space
from tmf.search.trials import Trials
from tmf.study.study import Study

MAX_KEYS = 6
_ANALYSES_PER_KEY = 12
_EASING_C = 10.0


def plan(study: Study) -> Space:
    """The space to search, with every corner checked."""
    bounds = study.spec.optimize
    if not bounds:
        raise study.fault(
            "optimize", 'is missing. Add [optimize], with bounds such as "section.key" = [30, 90].'
        )
    if len(bounds) > MAX_KEYS:
        raise study.fault("optimize", f"has {len(bounds)} keys; the limit is {MAX_KEYS}. Fix some of them.")
    space = Space(bounds)
    for corner in space.corners():
        study.vary(corner)
    return space


def optimize(request: Request, space: Space) -> Findings:
    study, evaluate = request.study, request.evaluate
    trials = Trials(study, space, evaluate)
    converged = trials.search(budget=_ANALYSES_PER_KEY * len(trials.space.bounds))
    binding, gain = _binding_limit(trials)
    point, cases = trials.best(), list(trials.cases.values())
    best = trials.cases[point] if point else None
    miss = None if any(map(shared.is_feasible, cases)) else shared.nearest_miss(cases)
    featured = best or miss or next((case for case in cases if "error" not in case), cases[0])
    shown = study.vary(featured["overrides"])
    detail = shared.outcome_of(shown, evaluate)
    (own,) = shared.solve_cases(study, [{}], evaluate)

    headline = trials.headline
    before = math.nan if "error" in own else shared.result(own, headline)
    sentences = [f"The best setting is {shared.described(featured['overrides'])}.", detail.answer]
    if not best:
        why = "is feasible. The nearest miss is" if miss else "that was tried succeeds; one is"
        sentences[0] = f"No setting within the bounds {why} {shared.described(featured['overrides'])}."
    elif 0 < before < math.inf:
        outside = "" if shared.is_feasible(own) else ", which is not feasible,"
        ratio = shared.result(best, headline) / before
        then = cell_text(before) + shared.SUBJECTS[headline.result][1]
        sentences.append(
            f"The study's own setting{outside} gives {then}; the best is {ratio:.3g} times that."
        )
    if best and best.get("limits") and (safety := safety_margin(study)):
        sentences.append(f"The search keeps a safety margin of {safety:g} °C from every limit.")
    if binding:
        given = next((each for each in featured.get("limits", []) if each["limit"] == binding), None)
        limit = limit_words(binding, given["limit_C"]) if given else binding
        sentences.append(
            f"The nearest limit binds ({limit}): easing it alone by 10 °C would save {cell_text(gain)} h."
        )

    values: dict[str, Any] = {
        "best": best,
        "nearest_miss": miss,
        "own": own,
        "evaluations": _analyses_used(study, cases, own),
    }
    if headline.result == "hours":
        values |= {
            "saving_hours": before - shared.result(best, headline) if best else None,
            "binding_limit": binding,
            "ten_degrees_hours": gain,
            "heat_solves": len({*trials.slacks, *trials.failed, *trials.runaways}),
        }
    values |= {
        "cases": cases,
        "warnings": [*_search_warnings(trials, point, converged), *detail.values["warnings"]],
    }
    outcome = replace(
        detail,
        values=as_json(values),
        answer=" ".join(sentences),
        listings=[_listing(study, cases, best, headline), *detail.listings],
        maps=[_map(trials, point, safety_margin(shown))] if point and len(point) > 1 else [],
    )
    return Findings(outcome, shown)


def _listing(study: Study, cases: list[Case], best: Case | None, headline: Headline) -> Listing:
    """The feasible cases from the best down, then the others from the nearest miss, then the failed."""

    def rank(case: Case) -> tuple[int, float]:
        if "error" in case:
            return 3 + shared.has_failed(case), 0
        if not shared.is_feasible(case):
            return 1 + (case.get("valid") is False), -(case.get("margin_C") or 0)
        return 0, shared.result(case, headline) * (1 if headline.best == "lowest" else -1)

    listing = shared.case_listing("Full analyses, the best first", sorted(cases, key=rank), best, headline)
    return replace(listing, note=margin_note(study, cases))


def _binding_limit(trials: Trials) -> tuple[str | None, float]:
    """The nearest limit, if easing it by ten degrees gives a better result, and that gain, solved in full."""
    point = trials.best()
    if not point or not trials.slacks[point]:
        return None, 0.0
    name = min(trials.slacks[point], key=trials.slacks[point].__getitem__)
    for _ in range(2):
        trials.solve(trials.improvement({name: _EASING_C}))
    within, eased = (
        shared.result(trials.cases[trials.best(e) or point], trials.headline)
        for e in (None, {name: _EASING_C})
    )
    return (name, abs(within - eased)) if within != eased else (None, 0.0)


def _analyses_used(study: Study, cases: list[Case], own: Case) -> int:
    """The study's own setting takes one more, and so does each of the anchor's unless it is among the
    others."""
    anchors = [case["anchor"] for case in (*cases, own) if "anchor" in case]
    measured = len(studies_to_check(study)) if anchors else 0
    return len(cases) + 1 + measured - any(anchor["by_construction"] for anchor in anchors)


def _search_warnings(trials: Trials, point: Point | None, converged: bool) -> Iterator[str]:
    if not converged:
        yield Decisive(
            "unsettled-search", "The search used all its analyses before it settled. Narrow the bounds."
        )
    for (key, bounds), value in zip(trials.space.bounds.items(), point or (), strict=False):
        if value in (bounds.min, bounds.max):
            name, unit = name_and_unit(key)
            at = f"{value:g} {unit}".rstrip()
            yield Decisive("at-bound", f"The best {name} is at its bound, {at}. A wider bound may do better.")
    for kind, points, what in (
        ("trials-failed", trials.failed, "failed and were passed over"),
        ("trials-run-away", trials.runaways, "are outside the limits, since the wall runs away"),
    ):
        if points:
            first, message = next(iter(points.items()))
            where = shared.described(trials.space.changes(first))
            yield Notice(kind, f"{len(points)} trial points {what}. At {where}: {message}")


def _map(trials: Trials, best: Point, safety: float) -> Map:
    """The splines over two keys, through the best point, and only near the limits, where they were taught.

    Any further keys are held at their best values. An analysis at other values of those is not marked, since
    the shading and the limits there are not the ones that are drawn. So the two keys are those whose slice
    holds the most analyses.
    """
    space, keys = trials.space, list(trials.space.bounds)

    def within(pair: tuple[int, ...]) -> list[list[float]]:
        return [
            [point[i] for i in pair]
            for point, case in trials.cases.items()
            if "error" not in case and all(point[i] == best[i] for i in range(len(keys)) if i not in pair)
        ]

    times_first = sorted(range(len(keys)), key=lambda i: not keys[i].endswith(".time_s"))
    pair = max(itertools.combinations(times_first, 2), key=lambda each: len(within(each)))
    unit = np.tile(space.unit([best]), (41**2, 1))
    unit[:, pair] = np.indices((41, 41)).reshape(2, -1).T / 40
    slack, sign = trials.slack_model()(unit), 1 if trials.headline.best == "lowest" else -1
    estimate = np.where(slack.min(axis=1) > -2 * _EASING_C, np.exp(sign * trials.cost_model()(unit)), np.nan)
    x, y = space.settings(unit)[:, pair].T
    label = shared.heading_of(trials.headline)
    solved, others = within(pair), [i for i in range(len(keys)) if i not in pair]
    limits = slack if trials.slacks[best] else None
    named = limit_names(trials.cases[best], safety)
    names, marked = [named.get(key, key) for key in trials.slacks[best]], [best[i] for i in pair]
    title = f"{label}, interpolated between the full analyses"
    if others:
        held = shared.described({keys[i]: best[i] for i in others})
        title = (
            f"{label} at {held}, interpolated between all the full analyses. Only those in this slice are "
            f"marked: {len(solved)} of {len(trials.cases)}."
        )
    return Map(title, keys[pair[0]], keys[pair[1]], label, x, y, estimate, limits, solved, marked, names)
