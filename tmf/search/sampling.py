"""`tmf scatter`: seeded Latin hypercube samples of the keys in [scatter]."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import scipy

from tmf import analyses
from tmf.analyses.labels import label as key_label
from tmf.analyses.labels import name_and_unit
from tmf.analyses.outcome import Chart, Listing, Series, as_json, cell_text
from tmf.arrays import Floats
from tmf.errors import InputError, SolveError
from tmf.search import cases as shared
from tmf.search.cases import Case, Failure, Findings, Request
from tmf.search.run_sheet import percentiles, run_sheet
from tmf.store import Store
from tmf.study.keys import value_at
from tmf.study.searches import Distribution
from tmf.study.study import Study

_SUBJECTS = {
    "hours": ("The time to the target depth", " h"),
    "life_hours": ("The life", " h"),
    "life_cycles": ("The life", " cycles"),
    "margin": ("The least margin on area", ""),
}


def plan(study: Study) -> list[dict[str, float]]:
    """The drawn values of each sample, all of them checked."""
    section = study.spec.scatter
    if not section or not section.distributions:
        example = '"section.key" = { distribution = "lognormal", log_sd = 0.15 }'
        raise study.fault("scatter", f"is missing. Add [scatter] with distributions, as in {example}.")
    shares = scipy.stats.qmc.LatinHypercube(len(section.distributions), rng=section.seed).random(
        section.samples
    )
    columns = {
        key: _drawn(study, key, distribution, share).tolist()
        for (key, distribution), share in zip(section.distributions.items(), shares.T, strict=True)
    }
    draws = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    try:
        for draw in draws:
            _sampled(study, draw)
    except InputError as error:
        raise InputError(
            f"{error}\nThat value was drawn by [scatter]. Give its distribution a min or max."
        ) from None
    return draws


def studies(study: Study, draws: list[dict[str, float]]) -> Iterator[Study]:
    yield study
    yield from (_sampled(study, draw) for draw in draws)


def scatter(request: Request, draws: list[dict[str, float]]) -> Findings:
    study, evaluate = request.study, request.evaluate
    headline = analyses.headline(study.spec.kind)
    nominal = shared.outcome_of(study, evaluate)
    found = evaluate(
        _sample, (_sampled(study, draw) for draw in draws), len(draws), analyses.stages(study.spec.kind)
    )
    cases = [
        {"overrides": draw} | ({"error": each.message} if isinstance(each, Failure) else each)
        for draw, each in zip(draws, found, strict=True)
    ]
    solved = [case for case in cases if "error" not in case]
    if not solved:
        raise SolveError(f"Every sample failed. {cases[0]['error']}")

    results = np.array([shared.result(case, headline) for case in solved])
    spread, label = percentiles(results), shared.heading_of(headline)
    breaking = float(np.mean([_breaks_a_limit(case) for case in solved]))
    importance = _importance(solved, results)
    leader = next((key for key, correlation in importance.items() if correlation), None)
    subject, unit = _SUBJECTS[headline.result]
    words = [cell_text(value) + unit * math.isfinite(value) for value in spread]
    answer = (
        f"{subject} is {words[1]} at the median. Of {len(solved):,} samples, four in five lie between "
        f"{words[0]} and {words[2]}."
    )
    if nominal.values.get("limits"):
        answer += f" The chance of breaking a limit is {breaking:.0%}."
    if "accepted" in nominal.values:
        answer += f" The chance that a flaw is not accepted is {breaking:.0%}."
    if leader:
        answer += f" The scatter of the {name_and_unit(leader)[0]} matters most."

    warnings = [*nominal.values["warnings"], *shared.gathered_warnings(cases, nominal.values["warnings"])]
    sheet = None
    if "initiation_cycles" in nominal.values:
        sheet = run_sheet(study, nominal.values, solved, breaking, request.store)
        if not nominal.values.get("anchor", {}).get("initiation_factor"):
            answer += " The life is not anchored, and the model's own error comes on top of that."
    values = {
        headline.result: dict(zip(("p10", "p50", "p90"), spread, strict=True)),
        "chance_of_breaking_limit": breaking,
        "importance": importance,
        "most_important": leader,
        "nominal": nominal.values,
        **({"run_sheet": sheet.values["run_sheet"]} if sheet else {}),
        "cases": [
            {key: value for key, value in case.items() if key not in ("crack", "warnings")} for case in cases
        ],
        "failed": len(cases) - len(solved),
        "warnings": warnings,
    }
    shares = 100 * (np.arange(len(results)) + 0.5) / len(results)
    outcome = replace(
        nominal,
        values=as_json(values),
        answer=answer,
        assumptions=[
            "The band holds only the scatter that [scatter] lists, with its keys independent; the model's "
            "own error is not in it."
            + (" Anchor factors are those of the unscattered study." if "anchor" in nominal.values else ""),
            *nominal.assumptions,
        ],
        listings=[
            Listing(
                "What matters",
                ["Input", f"Rank correlation with {label.lower()}"],
                [[key_label(key), round(value, 2)] for key, value in importance.items()],
                "From −1 to 1. The further from 0, the more of the scatter comes from that input.",
            ),
            *(sheet.listings if sheet else []),
            *nominal.listings,
        ],
        charts=[
            Chart(
                f"Scatter of {label.lower()}",
                label,
                "Samples at or below (%)",
                [Series("samples", np.sort(results), shares)],
            ),
            *([_depth_chart(sheet.values["run_sheet"])] if sheet else []),
            *nominal.charts,
        ],
    )
    return Findings(outcome, study, sheet=sheet)


def _depth_chart(sheet: Mapping[str, Any]) -> Chart:
    depths, cycles = sheet["depth_mm"], sheet["cycles"]
    series = [
        Series("cycles, 10 to 90 %", depths, cycles["p10"], "band", cycles["p90"]),
        Series("cycles, median", depths, cycles["p50"]),
    ]
    return Chart("Cycles to reach each depth", "Depth (mm)", "Cycles", series)


def _sampled(study: Study, draw: Mapping[str, float]) -> Study:
    """For a property that is a table against temperature, the draw is a factor on all its values."""
    inputs = study.inputs()
    return study.draw(
        {
            key: [[at, entry * value] for at, entry in rows]
            if _is_table(rows := value_at(inputs, key))
            else value
            for key, value in draw.items()
        }
    )


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], list)


def _breaks_a_limit(case: Case) -> bool:
    """The limit itself: the safety margin is there to be used up by scatter."""
    return False in (case.get("accepted"), case.get("valid")) or (case.get("margin_C") or 0) < 0


def _sample(study: Study, store: Store) -> dict[str, Any]:
    """Only what the summary needs of a result, since there may be very many."""
    kept = (
        analyses.headline(study.spec.kind).result,
        "feasible",
        "accepted",
        "valid",
        "period_s",
        "margin_C",
        "heating_s",
        "cooling_s",
        "crack",
        "warnings",
    )
    return {key: value for key, value in shared.result_of(study, store).items() if key in kept}


def _drawn(study: Study, key: str, given: Distribution, shares: Floats) -> Floats:
    low, high = (
        default if end is None else end for end, default in ((given.min, -math.inf), (given.max, math.inf))
    )
    if _is_table(value_at(study.inputs(), key)):
        if given.distribution != "lognormal" or given.median is not None:
            raise study.fault(
                f"scatter.{key}", "is a table, which scatters by a factor. Make it lognormal, with no median."
            )
        given = given.model_copy(update={"median": 1.0})
    if given.distribution == "uniform":
        return low + shares * (high - low)
    median = study.number(key, "scatter") if given.median is None else given.median
    if given.distribution == "normal":
        shape, sign = scipy.stats.norm(median, given.sd), 1
    elif median:
        shape, sign = scipy.stats.lognorm(given.log_sd, scale=abs(median)), int(math.copysign(1, median))
    else:
        raise study.fault(
            f"scatter.{key}", "is lognormal about zero. Give a median, or another distribution."
        )
    first, last = sorted(shape.cdf([sign * low, sign * high]))
    if last - first < 1e-9:
        raise study.fault(
            f"scatter.{key}", "has min and max that cut off the whole distribution. Widen them."
        )
    return sign * shape.ppf(first + shares * (last - first))


def _importance(cases: Sequence[Case], results: Floats) -> dict[str, float]:
    """Spearman's correlation of each key with the result, the strongest first."""
    varies = len(set(results.tolist())) > 1
    correlations = {
        key: float(scipy.stats.spearmanr([case["overrides"][key] for case in cases], results).statistic)
        if varies
        else 0.0
        for key in cases[0]["overrides"]
    }
    return dict(sorted(correlations.items(), key=lambda item: -abs(item[1])))
