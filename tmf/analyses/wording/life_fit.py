"""What a result says of a strain-life curve that is fitted to tests. The `fit_` functions serve any kind."""

from collections.abc import Iterator

import numpy as np

from tmf.analyses.life.curve import SAME_TEMPERATURE, TESTS, FittedTests, Isotherm
from tmf.analyses.outcome import Chart, Listing, Series
from tmf.analyses.solution import Solution
from tmf.analyses.values import fitted_curve
from tmf.arrays import Bools
from tmf.fatigue.tables import ROOM_TEMPERATURE
from tmf.notices import Notice, as_notice
from tmf.study.initiation import life_spec_of
from tmf.study.material import Material
from tmf.study.strain_life import ELASTIC_LINE
from tmf.study.study import Study

_FEW = 6  # failures
_STRONGEST, _STRONG = (
    3.0,
    1500.0,
)  # a strength coefficient over the tensile strength, and MPa to stand for that
_WIDE = 0.75  # twice the log_sd within one heat of stainless steel, which xLPR puts at 0.37
_USUAL_STOPS = (1e5, 2e5, 5e5, 1e6, 2e6, 3e6, 5e6, 1e7, 2e7, 5e7, 1e8)  # cycles
_ELASTIC_LINES = {
    "given": "as given",
    "estimated": "from the tensile strength",
    "stresses": "from the stresses",
    "lives": "from the lives",
}
_COLUMNS = {
    "temperature_C": "At (°C)",
    "failures": "Failures",
    "run_outs": "Run-outs",
    "strength_coefficient_MPa": "σf′ (MPa)",
    "strength_exponent": "b",
    "ductility_coefficient": "εf′",
    "ductility_exponent": "c",
    "log_sd": "SD of ln life",
}


def listings(solution: Solution) -> list[Listing]:
    return fit_listings(solution.tests)


def charts(solution: Solution) -> list[Chart]:
    return fit_charts(solution.tests, float(solution.spot["site_amplitude"]), "at the crack")


def assumptions(solution: Solution) -> Iterator[str]:
    return fit_assumptions(solution.tests, ", and a bar's failure as the start of the crack")


def warnings(solution: Solution) -> Iterator[str]:
    peak, amplitude = float(solution.site_temperatures.max()), float(solution.spot["site_amplitude"])
    return fit_warnings(solution.study, solution.tests, peak, amplitude, "The crack's site")


def fit_listings(tests: FittedTests | None) -> list[Listing]:
    if not tests:
        return []
    rows = [[fields[key] for key in _COLUMNS] for fields in map(fitted_curve, tests.isotherms)]
    return [Listing("Strain-life fit", list(_COLUMNS.values()), rows)]


def fit_charts(tests: FittedTests | None, amplitude: float, name: str) -> list[Chart]:
    """With a line of that `name` at the `amplitude`, unless it is nil."""
    if not tests:
        return []
    series = []
    for each in tests.isotherms:
        bars, odd, label = each.bars, each.fit.out_of_line, f"at {each.temperature:g} °C"
        cycles = np.geomspace(bars.cycles.min() / 2, 2 * bars.cycles.max(), 60)
        series.append(Series(f"fit {label}", cycles, 100 * each.fit.curve.amplitude(cycles)))
        kinds = {"failures": bars.failed & ~odd, "run-outs": ~bars.failed & ~odd, "out of line": odd}
        series += [
            Series(f"{kind} {label}", bars.cycles[rows], 100 * bars.amplitude[rows], "points")
            for kind, rows in kinds.items()
            if rows.any()
        ]
    lives = np.concatenate([each.bars.cycles for each in tests.isotherms])
    if (level := 100 * amplitude) > 0:
        series.append(Series(name, [lives.min() / 2, 2 * lives.max()], [level, level], "dashed"))
    return [Chart("Strain-life tests", "Cycles", "Strain amplitude (%)", series, log_x=True, log_y=True)]


def fit_assumptions(tests: FittedTests | None, ending: str = "") -> Iterator[str]:
    if not tests:
        return
    sources = " or ".join(dict.fromkeys(_ELASTIC_LINES[each.fit.elastic_line] for each in tests.isotherms))
    yield (
        f"The strain-life curve is fitted to {sum(len(each.lines) for each in tests.isotherms)} tests in "
        f"{tests.path.name}, in place of the material's, with its elastic line {sources}. They are taken as "
        f"fully reversed{ending}."
    )
    yield (
        'The life is the tests\' median. For their scatter, add to [scatter] "initiation.life_factor" = '
        f'{{ distribution = "lognormal", log_sd = {tests.log_sd:.2g} }}.'
    )


def fit_warnings(
    study: Study, tests: FittedTests | None, peak: float, amplitude: float, what: str
) -> Iterator[str]:
    """On the fit, and on using it for `what`, which has that `peak` (°C) and strain `amplitude`."""
    if not tests:
        return
    yield from tests.notes
    for each in tests.isotherms:
        for text in _doubts(each, life_spec_of(study).material):
            yield Notice(as_notice(text).kind, f"{tests.path.name}, {each.temperature:g} °C: {text}")
    yield from _beyond(tests, peak, amplitude, what)
    changed = {*study.overrides, *study.draws}
    # Where only its level is fitted, the elastic line keeps the given exponent.
    for key, most in zip(ELASTIC_LINE, (2, 3), strict=True):
        is_used = any(t.fit.elastic_line != "stresses" and t.fit.constants <= most for t in tests.isotherms)
        if not is_used and (name := f"material.strain_life.{key}") in changed:
            yield Notice(
                "elastic-line-fitted", f"{name} is changed, but the tests give the elastic line in its place."
            )


def _doubts(each: Isotherm, material: Material) -> Iterator[str]:
    def lines(rows: Bools) -> str:
        return f"line{'s' * int(rows.sum() > 1)} {', '.join(map(str, each.lines[rows]))}"

    bars, fit = each.bars, each.fit
    tensile = min(material.at("tensile_strength_MPa", ROOM_TEMPERATURE), _STRONG)
    if each.failures < _FEW:
        yield Notice(
            "few-bars",
            f"only {each.failures} bars failed, so the curve and its scatter are rough. Add tests.",
        )
    if fit.out_of_line.any():
        yield Notice(
            "outlying-bars",
            f"the fit includes {lines(fit.out_of_line)}, far out of line with the other tests. Correct "
            f"any slip, and name invalid tests in {TESTS}.leave_out_lines.",
        )
    elif fit.log_sd > _WIDE:
        yield Notice(
            "wide-scatter",
            f"ln life scatters by {fit.log_sd:.2f}, which is wide for one heat of steel. See the chart.",
        )
    if fit.at_bound:
        yield Notice(
            "odd-curve",
            "the tests do not have the shape of a strain-life curve, so the constants are unlike a metal's.",
        )
    elif fit.elastic_line == "lives" and fit.curve.strength > _STRONGEST * tensile:
        yield Notice(
            "high-strength-coefficient",
            f"the lives alone give a strength coefficient of {float(fit.curve.strength):,.0f} MPa, far "
            "above a real one. The curve follows the tests, but the harm of a mean stress is understated. "
            "Add the tests' stress amplitudes.",
        )
    if not bars.failed.all():
        yield Notice(
            "run-outs", f"the run-outs ({lines(~bars.failed)}) count as lives of at least their cycles."
        )
    if (
        stopped := bars.failed & (bars.cycles == bars.cycles.max()) & np.isin(bars.cycles, _USUAL_STOPS)
    ).any():
        yield Notice(
            "likely-run-out",
            f"{bars.cycles.max():,.0f} cycles ({lines(stopped)}) looks like a run-out, but counts as a "
            f"failure. If it is one, set {TESTS}.run_out_cycles.",
        )


def _beyond(tests: FittedTests, peak: float, amplitude: float, what: str) -> Iterator[str]:
    temperatures = [each.temperature for each in tests.isotherms]
    nearest = float(np.clip(peak, temperatures[0], temperatures[-1]))
    if abs(peak - nearest) > SAME_TEMPERATURE:
        yield Notice(
            "test-temperature",
            f"{what} peaks at {peak:.0f} °C, and the nearest strain-life tests are at "
            f"{nearest:g} °C; their curve is used.",
        )
    for each, weights in zip(tests.isotherms, np.eye(len(temperatures)), strict=True):
        low, high = each.tested
        if np.interp(peak, temperatures, weights) > 0 and not low <= amplitude <= high:
            yield Notice(
                "test-amplitude",
                f"The strain amplitude, {100 * amplitude:.3g} %, is outside the {100 * low:.3g} to "
                f"{100 * high:.3g} % at which bars failed at {each.temperature:g} °C, so the life is "
                "extrapolated.",
            )
