"""`tmf forecast`: one specimen, from its inspections to its next stop."""

from dataclasses import dataclass

from tmf import analyses, progress
from tmf.analyses.body.geometry import spec_of
from tmf.analyses.measured.earlier import Record, own_record
from tmf.analyses.measured.growth_curves import curve_of, is_beyond_model, readings_of, wall_of
from tmf.analyses.measured.inspections import inspections_of
from tmf.analyses.outcome import Outcome, as_json
from tmf.analyses.specimen import solve
from tmf.inference.posterior import Sizing, misses
from tmf.inference.stops import Goal, advice, followed
from tmf.search.cases import Findings, Request
from tmf.search.forecast import words
from tmf.search.forecast.chart import depth_chart
from tmf.search.forecast.instructions import run_sheet
from tmf.search.forecast.outlook import Outlook, result_values
from tmf.store import Store
from tmf.study.study import Study

_BEYOND_ERROR = 4.0  # sizing errors


@dataclass(frozen=True)
class Plan:
    """The study without its inspections, the same grown as deep as the forecast looks, and what has run."""

    nominal: Study
    ahead: Study
    past: Record
    notes: list[str]
    sizing: Sizing
    overshoot_limit: float


def plan(study: Study) -> Plan:
    if study.spec.kind != "specimen":
        raise study.fault(
            "kind", f'a forecast follows a "specimen", not a "{study.spec.kind}". Use `tmf run`.'
        )
    spec, (readings, notes) = spec_of(study), inspections_of(study)
    reach = max(
        [spec.crack.target_depth_mm + spec.forecast.tolerance_mm, *(each.depth_mm for each in readings)]
    )
    spec.read("inspections")  # the record holds them whole
    past = own_record(study, readings, reach)
    for each in dict.fromkeys(past.studies):
        analyses.check(each)
    if spec.pipe:
        _check_within(study, past, spec.pipe.wall_mm)
    nominal = study.vary({"inspections": None, "forecast.table": None})
    ahead, asked = nominal.vary({"crack.target_depth_mm": reach}), spec.forecast
    return Plan(
        nominal, ahead, past, notes, Sizing(asked.sizing_sd_mm, asked.detectable_mm), asked.overshoot_limit
    )


def forecast(request: Request, planned: Plan) -> Findings:
    store, stages = request.store, analyses.of(request.study).stages
    cases = [planned.nominal, *dict.fromkeys(planned.past.studies)]
    progress.expect(len(cases) * len(stages) + 1)
    for case in cases:
        for stage in stages:
            stage(case, store)
            progress.advance()
    outlook = outlook_of(planned, store)
    nominal = analyses.analyse(planned.nominal, store)
    progress.advance()

    warnings = [*words.warnings(outlook, planned.past, store), *planned.notes, *nominal.values["warnings"]]
    values = as_json(result_values(outlook) | {"feasible": nominal.values["feasible"], "warnings": warnings})
    outcome = Outcome(
        values,
        words.answer(outlook, nominal.values),
        [*words.assumptions(outlook), *nominal.assumptions],
        words.listings(outlook, planned.past),
        [depth_chart(outlook), *(chart for chart in nominal.charts if chart.is_cycle)],
        sketch=nominal.sketch,
    )
    return Findings(outcome, sheet=run_sheet(outlook, nominal.values, warnings))


def outlook_of(planned: Plan, store: Store) -> Outlook:
    solution, wall = solve(planned.nominal, store), round(wall_of(planned.nominal, store), 2)
    crack, asked = solution.spec.crack, solution.spec.forecast
    _check_within(planned.nominal, planned.past, wall)
    history = readings_of(planned.past, store, crack.existing)
    if is_beyond_model(history, _BEYOND_ERROR * asked.sizing_sd_mm):
        raise planned.nominal.fault(
            "inspections",
            "the model never grows the measured crack at the settings that were in force, so it can forecast "
            "nothing. Check each inspection's `set`, the rig's power and the steel's threshold.",
        )
    sizing, target = planned.sizing, min(crack.target_depth_mm, wall)
    lowest = max(target - asked.tolerance_mm, crack.initial_depth_mm)
    goal = Goal(lowest, target, min(target + asked.tolerance_mm, wall), planned.overshoot_limit)
    curve = curve_of(planned.ahead, store)
    found, strays = followed(solution.prior, history, sizing)
    if strays and misses(history, found.expected_depths, sizing)[-1] > _BEYOND_ERROR:
        raise planned.nominal.fault(
            "inspections",
            f"no credible factors bring the model to the last reading, at {history.now:,.0f} cycles. Check "
            "its cycles, its depth and its `set`.",
        )
    return Outlook(solution, wall, sizing, goal, curve, found, strays, advice(found, curve, goal))


def _check_within(study: Study, past: Record, wall: float) -> None:
    allowed = wall + _BEYOND_ERROR * spec_of(study).forecast.sizing_sd_mm
    for seen in past.readings:
        if seen.depth_mm > allowed:
            raise study.fault(
                "inspections",
                f"depth_mm = {seen.depth_mm:g} at {seen.cycles:,.0f} cycles is deeper than the {wall:.3g} mm "
                "wall. Check its unit.",
            )
