"""A laboratory's tests, each run as a coupon, with the predicted life beside the measured one."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from tmf.analyses.coupon.cycling import run_test
from tmf.analyses.coupon.run import Run
from tmf.analyses.coupon.waves import phases_of
from tmf.errors import SolveError, suggestion
from tmf.fatigue.tables import ROOM_TEMPERATURE
from tmf.readers.tables.coupon_tests import CouponTest, read_coupon_tests
from tmf.study.kinds.coupon import CouponPhase, CouponTests
from tmf.study.study import Study


@dataclass(frozen=True, eq=False)
class Comparison:
    """The `tests` of the `source`, each with its run, and the reader's `notes`."""

    source: CouponTests
    tests: list[CouponTest]
    runs: list[Run]
    notes: list[str]

    def values(self) -> dict[str, Any]:
        """The shares are of the tests that failed, since a run-out's life is not known."""
        rows = [_row(test, run) for test, run in zip(self.tests, self.runs, strict=True)]
        ratios = np.array([row["ratio"] for row in rows if not row["run_out"]])
        factors = np.maximum(ratios, 1 / ratios)
        shares = {"within_2": factors <= 2, "within_3": factors <= 3, "over_3_too_long": ratios > 3}
        return {
            "failures": len(ratios),
            "run_outs": len(rows) - len(ratios),
            **{name: is_so.mean() if len(ratios) else math.nan for name, is_so in shares.items()},
            "median_ratio": np.median(ratios) if len(ratios) else math.nan,
            "rows": rows,
        }


def compare(study: Study, source: CouponTests, is_rehearsal: bool = False) -> Comparison:
    tests, cycles, notes = planned(study, source)
    runs = []
    for test, phases in zip(tests, cycles, strict=True):
        try:
            runs.append(run_test(study, phases, is_rehearsal))
        except SolveError as error:
            raise SolveError(f"{source.file.name}, line {test.line}: {error}") from None
    return Comparison(source, tests, runs, notes)


def planned(study: Study, source: CouponTests) -> tuple[list[CouponTest], list[list[CouponPhase]], list[str]]:
    """The tests that are chosen, the phases of each, and the reader's notes."""
    name, endings = source.file.name, (source.run_out_marks, source.run_out_cycles, source.leave_out_lines)
    tests, notes = read_coupon_tests(source.file, source.options, *endings, source.temperature_C is not None)
    if strays := sorted({*source.leave_out_lines} - {test.line for test in tests}):
        raise study.fault(
            "tests.leave_out_lines", f"{name} has no test on line {strays[0]}. Count from its top."
        )
    tests = _of_one_steel(study, source, [test for test in tests if test.line not in source.leave_out_lines])
    if not tests:
        raise study.fault("tests.leave_out_lines", f"{name} has no other tests. Shorten the list.")
    lacking = [test for test in tests if not test.has_temperature]
    if source.temperature_C is not None and not lacking:
        raise study.fault("tests.temperature_C", f"{name} has its own temperatures. Remove this key.")
    if source.temperature_C is None and 0 < len(lacking) < len(tests):
        raise study.fault(
            "tests.temperature_C",
            f"is missing, and line {lacking[0].line} of {name} has none. Give one of them.",
        )
    temperature = ROOM_TEMPERATURE if source.temperature_C is None else source.temperature_C
    cycles = [phases_of(test, source, temperature) for test in tests]
    for test, phases in zip(tests, cycles, strict=True):
        if phases[0].time_s <= 0:
            raise study.fault(
                "tests.period_s",
                f"leaves no time for the ramps on line {test.line} of {name}. Give the whole cycle's time.",
            )
    return tests, cycles, notes


def _of_one_steel(study: Study, source: CouponTests, tests: list[CouponTest]) -> list[CouponTest]:
    steels, name = list(dict.fromkeys(test.steel for test in tests if test.steel)), source.file.name
    if source.steel is None and len(steels) > 1:
        raise study.fault(
            "tests.steel",
            f"is missing, and {name} has tests of {', '.join(steels)}, while the study has one material. "
            f'Choose one, as in steel = "{steels[0]}". If all are of that material, ignore the column.',
        )
    if source.steel is not None and source.steel not in steels:
        raise study.fault(
            "tests.steel", f"{name} has no test of '{source.steel}'. {suggestion(source.steel, steels)}"
        )
    return [test for test in tests if source.steel in (None, test.steel)]


def _row(test: CouponTest, run: Run) -> dict[str, Any]:
    strain, shear = 50 * np.ptp(run.last.strains[run.last.own], axis=0)
    stress, shear_stress = np.ptp(run.last.stresses[run.last.own].round(3), axis=0) / 2
    return {
        "line": test.line,
        "name": test.name,
        "low_C": run.programme.temperature.min(),
        "high_C": run.programme.temperature.max(),
        "strain_amplitude_percent": round(strain, 6),
        "shear_amplitude_percent": round(shear, 6),
        "measured_cycles": test.cycles,
        "run_out": not test.failed,
        "life_cycles": run.life,
        "ratio": run.life / test.cycles,
        "fatigue_damage": run.damage.fatigue[0],
        "creep_damage": run.damage.creep[0],
        "stress_amplitude_MPa": stress,
        "shear_stress_amplitude_MPa": shear_stress,
        "measured_stress_amplitude_MPa": test.given.get("stress_amplitude_MPa"),
        "measured_shear_stress_amplitude_MPa": test.given.get("shear_stress_amplitude_MPa"),
    }
