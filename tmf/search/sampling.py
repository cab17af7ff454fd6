"""`tmf scatter`: the spread of a result, from samples of the keys in [scatter]."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import scipy

from tmf import analyses
from tmf.analyses.body.geometry import spec_of
from tmf.analyses.labels import label as key_label
from tmf.analyses.labels import name_and_unit
from tmf.analyses.outcome import Chart, Listing, Series, as_json, cell_text
from tmf.arrays import Floats
from tmf.errors import InputError, SolveError
from tmf.search import cases as shared
from tmf.search import forecast
from tmf.search.cases import Case, Findings, Request
from tmf.search.distributions import hypercube, sampled, straightened
from tmf.search.forecast import instructions, scattered, words
from tmf.search.population import NoSurrogate, Population, drawn_population, percentiles, solved_population
from tmf.store import Store
from tmf.study.kinds.specimen.cycle import SPLIT
from tmf.study.study import Study


@dataclass(frozen=True)
class _Spread:
    """The keys' `values` (samples, keys), the `results` there, and the chance of `breaking` a limit."""

    values: Floats
    results: Floats
    breaking: float
    specimens: Population | None = None
    surrogate: dict[str, Any] = field(default_factory=dict)
    warnings: Sequence[str] = ()


def plan(study: Study) -> list[dict[str, float]]:
    """The drawn values of each sample, all of them checked."""
    section = study.spec.scatter
    if not section or not section.distributions:
        example = '"section.key" = { distribution = "lognormal", log_sd = 0.15 }'
        raise study.fault("scatter", f"is missing. Add [scatter] with distributions, as in {example}.")
    values = hypercube(study, section, section.samples)
    draws = [dict(zip(section.distributions, row, strict=True)) for row in values.tolist()]
    try:
        for draw in draws:
            sampled(study, draw)
    except InputError as error:
        raise InputError(
            f"{error}\nThat value was drawn by [scatter]. Give its distribution a min or max."
        ) from None
    if study.spec.kind == "specimen":
        forecast.plan(study)  # the run sheet is the forecast's
        section.read("draws")  # only a specimen has a surrogate
    return draws


def studies(study: Study, draws: list[dict[str, float]]) -> Iterator[Study]:
    yield study
    yield from (sampled(study, draw) for draw in draws)


def scatter(request: Request, draws: list[dict[str, float]]) -> Findings:
    study, evaluate = request.study, request.evaluate
    headline = analyses.of(study).headline
    nominal = shared.outcome_of(study, evaluate)
    # Before the samples, so that inspections which cannot be forecast are refused at once.
    planned = forecast.plan(study) if study.spec.kind == "specimen" else None
    outlook = forecast.outlook_of(planned, request.store) if planned else None
    found = evaluate(_sample, (sampled(study, draw) for draw in draws), len(draws), analyses.of(study).stages)
    cases = list(map(shared.as_case, draws, found))
    solved = [case for case in cases if "error" not in case]
    if not solved:
        raise SolveError(f"No sample could be solved. {cases[0]['error']}")

    spread_of = _spread(study, nominal.values, cases)
    results, breaking, label = spread_of.results, spread_of.breaking, shared.heading_of(headline)
    spread, importance = percentiles(results), _importance(list(draws[0]), spread_of.values, results)
    leader = next((key for key, correlation in importance.items() if correlation), None)
    subject, unit = shared.SUBJECTS[headline.result]
    points = [cell_text(value) + unit * math.isfinite(value) for value in spread]
    answer = (
        f"{subject} is {points[1]} at the median. Of {len(results):,} samples, four in five lie between "
        f"{points[0]} and {points[2]}."
    )
    if nominal.values.get("limits"):
        answer += f" The chance of breaking a limit is {breaking:.0%}."
    if "accepted" in nominal.values:
        answer += f" The chance that a flaw is not accepted is {breaking:.0%}."
    if leader:
        answer += f" The scatter of the {name_and_unit(leader)[0]} matters most."

    if len(results) > len(solved):
        answer += (
            f" The samples come from a surrogate of {len(solved):,} full solves, which misses those that it "
            f"did not see by {spread_of.surrogate['error_rms']:.1%} rms, and "
            f"{spread_of.surrogate['error_worst']:.1%} at worst."
        )

    warnings = [*nominal.values["warnings"], *shared.gathered_warnings(cases, nominal.values["warnings"])]
    warnings += spread_of.warnings
    sheet, stops, tables, charts, assumed = None, {}, [], [], []
    if planned and outlook and (specimens := spread_of.specimens):
        if not outlook.solution.is_anchored:
            answer += " The life is not anchored, and the model's own error comes on top of that."
        answer += f" {words.next_stop(outlook)}"
        warnings += [*words.warnings(outlook, planned.past, request.store), *planned.notes]
        warnings += scattered.outrun(outlook, specimens)
        sheet = instructions.run_sheet(outlook, nominal.values, warnings, breaking)
        tables, assumed = [*sheet.listings], words.assumptions(outlook)
        if math.isfinite(spread[0]):  # or else not even the fastest tenth reaches the target
            stops = {"run_sheet": scattered.sheet_values(outlook, specimens)}
            tables.append(scattered.expected(stops["run_sheet"]))
            charts.append(_depth_chart(specimens))
    values = {
        headline.result: dict(zip(("p10", "p50", "p90"), spread, strict=True)),
        "chance_of_breaking_limit": breaking,
        "importance": importance,
        "most_important": leader,
        **({"surrogate": spread_of.surrogate} if spread_of.specimens else {}),
        "nominal": nominal.values,
        **stops,
        "cases": [
            {key: value for key, value in case.items() if key not in ("crack", "limits", "warnings")}
            for case in cases
        ],
        "failed": sum(map(shared.has_failed, cases)),
        "warnings": warnings,
    }
    outcome = replace(
        nominal,
        values=as_json(values),
        answer=answer,
        assumptions=[
            "The band holds only the scatter that [scatter] lists, with its keys independent; the model's "
            "own error is not in it."
            + (" Anchor factors are those of the unscattered study." if "anchor" in nominal.values else ""),
            *assumed,
            *nominal.assumptions,
        ],
        listings=[
            Listing(
                "What matters",
                ["Input", f"Rank correlation with {label.lower()}"],
                [[key_label(key), round(value, 2)] for key, value in importance.items()],
                "From −1 to 1. The further from 0, the more of the scatter comes from that input.",
            ),
            *tables,
            *nominal.listings,
        ],
        charts=[
            Chart(
                f"Scatter of {label.lower()}",
                label,
                "Samples at or below (%)",
                _shares(results, np.array([shared.result(case, headline) for case in solved])),
            ),
            *charts,
            *nominal.charts,
        ],
    )
    return Findings(outcome, study, sheet=sheet)


def _spread(study: Study, nominal: Mapping[str, Any], cases: Sequence[Case]) -> _Spread:
    """A specimen's comes from the surrogate, if that is good. The other kinds can afford to solve
    thousands."""
    solved, section = [case for case in cases if "error" not in case], study.spec.scatter
    assert section
    own = _Spread(
        np.array([list(case["overrides"].values()) for case in solved]),
        np.array([shared.result(case, analyses.of(study).headline) for case in solved]),
        float(np.mean([_breaks_a_limit(case) for case in cases if not shared.has_failed(case)])),
    )
    if "initiation_cycles" not in nominal:
        return own
    specimens = solved_population(_depths(study, nominal), solved)
    own = replace(own, specimens=specimens, surrogate={"draws": 0, "error_rms": None, "error_worst": None})
    if section.draws <= section.samples:
        return own
    values = hypercube(study, section, section.draws)
    try:
        if len(solved) < len(cases) or any(map(shared.is_ruled_out, solved)):
            raise NoSurrogate("some samples failed, ran away, fractured or are not valid")
        drawn, check = drawn_population(
            specimens, straightened(section, own.values), straightened(section, values)
        )
    except NoSurrogate as fault:
        warning = (
            f"No surrogate is used, since {fault}. The band is that of the {len(solved):,} solved samples "
            "alone, so its 10 and 90 % points are rough. Raise scatter.samples."
        )
        return replace(
            own, surrogate=own.surrogate | (vars(fault.check) if fault.check else {}), warnings=[warning]
        )
    breaking = float((drawn.margins < 0).any(axis=1).mean())
    return _Spread(values, drawn.hours, breaking, drawn, {"draws": section.draws, **vars(check)})


def _shares(results: Floats, solved: Floats) -> list[Series]:
    """The share of the samples at or below each result, and of the solved ones if those are not all."""

    def rising(name: str, values: Floats, most: int, *style: Any) -> Series:
        every = math.ceil(len(values) / most)
        ranks = np.arange(every // 2, len(values), every)
        return Series(name, np.sort(values)[ranks], 100 * (ranks + 0.5) / len(values), *style)

    return [
        rising("samples", results, 400),
        *[rising("full solves", solved, 100, "points")] * (len(solved) < len(results)),
    ]


def _depths(study: Study, nominal: Mapping[str, Any]) -> Floats:
    """Those at which the specimens are compared, in mm."""
    if nominal["crack"]["end"] == "breakthrough":
        return np.array(nominal["crack"]["depth_mm"])
    crack = spec_of(study).crack
    return np.unique(np.linspace(crack.initial_depth_mm, crack.target_depth_mm, 9))


def _depth_chart(specimens: Population) -> Chart:
    depths, (early, likely, late) = specimens.depths, percentiles(specimens.cycles)
    series = [
        Series("cycles, 10 to 90 %", depths, early, "band", late),
        Series("cycles, median", depths, likely),
    ]
    return Chart("Cycles to reach each depth", "Depth (mm)", "Cycles", series)


def _breaks_a_limit(case: Case) -> bool:
    """The limit itself: the safety margin is there to be used up by scatter."""
    return shared.is_ruled_out(case) or (case.get("margin_C") or 0) < 0


def _sample(study: Study, store: Store) -> dict[str, Any]:
    """Only what the summary needs of a result, since there may be very many."""
    kept = (
        analyses.of(study).headline.result,
        "feasible",
        "accepted",
        "valid",
        "period_s",
        "margin_C",
        "limits",
        *SPLIT,
        "crack",
        "warnings",
    )
    return {key: value for key, value in shared.result_of(study, store).items() if key in kept}


def _importance(keys: Sequence[str], values: Floats, results: Floats) -> dict[str, float]:
    """Spearman's correlation of each key with the result, the strongest first."""
    varies = np.ptp(np.minimum(results, 1e200)) > 1e-6 * np.abs(results).min()
    correlations = {
        key: float(scipy.stats.spearmanr(column, results).statistic) if varies else 0.0
        for key, column in zip(keys, values.T, strict=True)
    }
    return dict(sorted(correlations.items(), key=lambda item: -abs(item[1])))
