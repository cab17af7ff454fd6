"""From a study to its strain-life curve: as entered, or fitted to a laboratory's tests."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import scipy

from tmf.arrays import Bools, Floats, Ints
from tmf.fatigue.curves import elastic_line
from tmf.fatigue.fit import FEWEST, Bars, CurveFit, ElasticLine, fit_curve, has_stresses
from tmf.fatigue.tables import ROOM_TEMPERATURE, StrainLifeTable
from tmf.materials.properties import Curve
from tmf.readers.tables.strain_life import FatigueTests, read_fatigue_tests
from tmf.readers.text import read_bytes
from tmf.readers.understood import remembered
from tmf.study.initiation import life_spec_of
from tmf.study.material import curve
from tmf.study.section import BadKey
from tmf.study.strain_life import StrainLifeTests
from tmf.study.study import Study

TESTS = "material.strain_life.tests"
SAME_TEMPERATURE = 10.0  # °C
_NARROWEST = 1.2  # the largest amplitude over the smallest
_FLATTEST = -0.5  # of ln life against ln amplitude, which is -2 to -10 for metals


@dataclass(frozen=True, eq=False)
class Isotherm:
    """The tests at one `temperature` (°C), their `lines` in the file, and the curve fitted to them."""

    temperature: float
    lines: Ints
    bars: Bars
    fit: CurveFit

    @property
    def failures(self) -> int:
        return int(self.bars.failed.sum())

    @property
    def tested(self) -> tuple[float, float]:
        """The smallest and largest amplitude that broke a bar."""
        amplitudes = self.bars.amplitude[self.bars.failed]
        return float(amplitudes.min()), float(amplitudes.max())


@dataclass(frozen=True, eq=False)
class FittedTests:
    """A table of tests, from the coldest up, with the reader's `notes`."""

    path: Path
    isotherms: list[Isotherm]
    notes: list[str]

    @property
    def log_sd(self) -> float:
        """The log_sd of a lognormal whose 10 to 90 % band is that of the next bar's life.

        It is the pooled scatter, widened for the error of the curve and, by Student's t, of the scatter.
        """
        counts, constants, sds = np.transpose(
            [(t.failures, t.fit.constants, t.fit.log_sd) for t in self.isotherms]
        )
        pooled = np.sqrt(np.average(sds**2, weights=counts - constants))
        student = scipy.special.stdtrit((counts - constants).sum(), 0.9) / scipy.special.ndtri(0.9)
        return float(pooled * np.sqrt(1 + constants.sum() / counts.sum()) * student)


def life_curve(study: Study) -> StrainLifeTable | None:
    """None for a life model that has a curve of its own."""
    given, tests = _entered(study), fitted_tests(study)
    if not (given and tests):
        return given
    temperatures = tuple(each.temperature for each in tests.isotherms)
    rows = [(c.strength, c.b, c.ductility, c.c) for c in (each.fit.curve for each in tests.isotherms)]
    strength, b, ductility, c = (Curve(temperatures, tuple(column)) for column in np.array(rows).T.tolist())
    return replace(given, strength=strength, b=b, ductility=ductility, c=c)


def fitted_tests(study: Study) -> FittedTests | None:
    """None unless the study's curve is fitted to tests."""
    given, constants = _entered(study), life_spec_of(study).material.strain_life
    if not (given and constants and constants.tests):
        return None
    line: ElasticLine | None = "given"
    if None in (constants.strength_coefficient_MPa, constants.strength_exponent):
        tensile = life_spec_of(study).material.at("tensile_strength_MPa", ROOM_TEMPERATURE)
        line = "estimated" if np.isfinite(tensile) else None
        if line:
            strength, b = map(Curve.constant, elastic_line(tensile, float(given.modulus(ROOM_TEMPERATURE))))
            given = replace(given, strength=strength, b=b)
    try:
        return _fitted(constants.tests, given, line, read_bytes(constants.tests.file))
    except BadKey as fault:
        raise study.fault(fault.key, f"{constants.tests.file.name}: {fault}") from None


def life_log_sd(study: Study) -> float | None:
    """The standard deviation of ln(initiation life) that the study's own tests give, if it has any."""
    tests = fitted_tests(study)
    return tests.log_sd if tests else None


def _entered(study: Study) -> StrainLifeTable | None:
    """With 0 for a constant that is left to the tests."""
    spec = life_spec_of(study)
    given, solid = spec.material.strain_life, spec.material.mechanical()
    if not given or spec.initiation.model == "nureg-6909":
        return None
    return StrainLifeTable(
        curve(given.strength_coefficient_MPa or 0.0),
        curve(given.strength_exponent or 0.0),
        curve(given.ductility_coefficient or 0.0),
        curve(given.ductility_exponent or 0.0),
        solid.modulus,
        spec.material.strength(),
    )


@remembered(maxsize=16)
def _fitted(
    source: StrainLifeTests, given: StrainLifeTable, line: ElasticLine | None, _content: bytes
) -> FittedTests:
    endings = source.run_out_marks, source.run_out_cycles, source.leave_out_lines
    tests = read_fatigue_tests(source.file, source.options, *endings, source.temperature_C is not None)
    if strays := sorted(set(source.leave_out_lines) - set(tests.line.tolist())):
        raise BadKey(
            f"{TESTS}.leave_out_lines", f"has no test on line {strays[0]}. Count from the file's top."
        )
    kept = ~np.isin(tests.line, source.leave_out_lines)
    if not kept.any():
        raise BadKey(f"{TESTS}.leave_out_lines", "has no other tests. Shorten the list.")
    bars = Bars(tests.amplitude, tests.cycles, tests.failed, tests.stress)
    temperatures = _temperatures(tests, source)
    isotherms = []
    for rows in _by_temperature(temperatures, kept):
        temperature, chosen = round(float(np.median(temperatures[rows])), 1), bars.of(rows)
        _check(chosen, temperature, bool(line))
        # A line that is carried over from another temperature keeps its strains, not its stresses.
        start, modulus = given.at(temperature), float(given.modulus(temperature))
        start = replace(start, strength=start.strength * modulus / start.modulus, modulus=modulus)
        fit = fit_curve(chosen, start)
        if fit.elastic_line == "stresses":
            _check_stresses(chosen, fit, temperature)
        elif line and fit.elastic_line == "given":
            fit = replace(fit, elastic_line=line)
        isotherms.append(Isotherm(temperature, tests.line[rows], chosen, fit))
    return FittedTests(source.file, isotherms, tests.notes)


def _temperatures(tests: FatigueTests, source: StrainLifeTests) -> Floats:
    if np.isnan(tests.temperature).all():
        stated = ROOM_TEMPERATURE if source.temperature_C is None else source.temperature_C
        return np.full(len(tests.line), stated)
    if source.temperature_C is not None:
        raise BadKey(
            f"{TESTS}.temperature_C", "has a column of temperatures. Remove this key, or ignore that."
        )
    return tests.temperature


def _by_temperature(temperatures: Floats, left: Bools) -> list[Bools]:
    groups = []
    while left.any():
        groups.append(left & (temperatures <= temperatures[left].min() + SAME_TEMPERATURE))
        left = left & ~groups[-1]
    return groups


def _check(bars: Bars, temperature: float, has_line: bool) -> None:
    broken, where = bars.of(bars.failed), f"at {temperature:g} °C"
    if len(broken.cycles) < FEWEST:
        raise BadKey(
            TESTS,
            f"a fit needs {FEWEST} failures at each temperature, and there are {len(broken.cycles)} {where}. "
            "Add tests, or name these in leave_out_lines.",
        )
    if broken.amplitude.max() < _NARROWEST * broken.amplitude.min():
        raise BadKey(
            TESTS,
            f"the failures {where} are at nearly one amplitude, so they give no slope. Add tests at "
            "another, or scale the material's curve with initiation.life_factor.",
        )
    if np.polyfit(np.log(broken.amplitude), np.log(broken.cycles), 1)[0] > _FLATTEST:
        raise BadKey(
            TESTS, f"life {where} hardly falls as the amplitude rises. Check the columns and the rows."
        )
    if not (has_line or has_stresses(bars)):
        raise BadKey(
            TESTS,
            f"has no stress amplitudes {where} to draw the elastic line. Add them, or give "
            "strength_coefficient_MPa and strength_exponent in [material.strain_life], or the "
            "tensile_strength_MPa from which to estimate them.",
        )


def _check_stresses(bars: Bars, fit: CurveFit, temperature: float) -> None:
    elastic = (bars.stress / fit.curve.modulus / bars.amplitude)[bars.failed]
    if not (fit.curve.b < -0.01 and 0.02 < np.nanmedian(elastic) < 1.1):
        raise BadKey(
            TESTS,
            f"the stresses at {temperature:g} °C do not fall with life, or do not go with the strains "
            "and the modulus. Check their unit, or name their column in `ignore`.",
        )
