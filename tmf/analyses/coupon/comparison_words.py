"""What a result says and shows of a table of tests."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from tmf.analyses.coupon import words
from tmf.analyses.coupon.comparison import Comparison
from tmf.analyses.coupon.run import Run, spec_of
from tmf.analyses.coupon.waves import ASSUMED_RATE, turns, wave_of
from tmf.analyses.labels import name_and_unit
from tmf.analyses.life.curve import fitted_tests
from tmf.analyses.outcome import Chart, Listing, Series, cell_text
from tmf.notices import Decisive, Notice, as_notice
from tmf.readers.tables.coupon_tests import PROPERTIES, CouponTest
from tmf.readers.tables.layout import lines_named
from tmf.study.kinds.coupon import CouponTests
from tmf.study.study import Study

Rows = Sequence[Mapping[str, Any]]

_STRESSES = {"stress_amplitude_MPa": "axial", "shear_stress_amplitude_MPa": "shear"}
_UNLIKE = 0.1  # the share by which a table's property may differ from the material's unremarked


def answer(found: Comparison, values: Mapping[str, Any]) -> str:
    name, count = found.source.file.name, values["failures"]
    text = f"No test in {name} failed."
    if count:
        text = (
            f"Of the {count} test{'s' * (count > 1)} that failed in {name}, {values['within_2']:.0%} are "
            f"predicted within a factor of 2 and {values['within_3']:.0%} within 3, and "
            f"{values['over_3_too_long']:.0%} over 3 times too long. The median of predicted over measured "
            f"life is {cell_text(values['median_ratio']).replace('never', 'endless')}."
        )
    if outlived := [row["ratio"] < 1 for row in values["rows"] if row["run_out"]]:
        text += f" Of the {len(outlived)} that ran out, {sum(outlived)} would have failed by the prediction."
    return text


def understood(source: CouponTests, tests: list[CouponTest]) -> Iterator[str]:
    run_outs = [test.line for test in tests if not test.failed]
    yield (
        f"{len(tests)} of the table's tests are predicted{f', those of {source.steel}' * bool(source.steel)}"
        f"{f', with run-outs on {lines_named(run_outs)}' * bool(run_outs)}."
    )
    if waves := sorted({wave_of(test, source) for test in tests if not test.points}):
        yield f"The tests' waves are {' or '.join(waves)}, and their strains mechanical."
    if any(test.points for test in tests):
        yield "A test's points are evenly spaced in time, and joined by straight lines."
    if source.temperature_C is None and not any(test.has_temperature for test in tests):
        yield f"{source.file.name} gives no temperature, so its tests are at 20 °C."


def assumptions(study: Study, found: Comparison) -> Iterator[str]:
    yield from understood(found.source, found.tests)
    if not spec_of(study).phases:
        yield "The study has no phases, so life_cycles is the median of its tests' predicted lives."


def warnings(study: Study, found: Comparison) -> Iterator[str]:
    source, name, pairs = (
        found.source,
        found.source.file.name,
        list(zip(found.tests, found.runs, strict=True)),
    )
    yield from found.notes
    for wave, path, other in (("sine", "an ellipse", "triangular"), ("triangular", "a diamond", "sine")):
        lines = [test.line for test in found.tests if turns(test) and wave_of(test, source) == wave]
        if lines and not source.wave:
            yield Notice(
                f"assumed-{wave}",
                f"{name}: the waves on {lines_named(lines, 5)} are taken as {wave}, so the strain's path is "
                f"{path}. With {other} waves the life would differ. Set tests.wave.",
            )
    untimed = [
        t.line for t, run in pairs if _creeps(run) and not (t.given.get("period_s") or source.period_s)
    ]
    if untimed:
        yield Notice(
            "assumed-rate",
            f"{name}: creep matters on {lines_named(untimed, 5)}, where the strain rate is taken as "
            f"{100 * ASSUMED_RATE:g} % a second. Give tests.period_s, or a column period_s.",
        )
    yield from _unlike_the_material(study, found)
    if study.spec.sweep and not spec_of(study).phases:
        yield Notice(
            "swept-tests",
            "A sweep calls the case with the longest lives the best, not that closest to the tests. Compare "
            "the cases by their shares within 2 and 3.",
        )
    if (fitted := fitted_tests(study)) and fitted.path.resolve() == source.file.resolve():
        yield Notice(
            "own-tests", f"The strain-life curve is fitted to {name} too, so its tests do not check it."
        )
    by_kind: dict[str, dict[int, Notice]] = {}
    for test, run in pairs:
        for notice in map(as_notice, words.warnings(run)):
            by_kind.setdefault(notice.kind, {}).setdefault(test.line, notice)
    for kind, notices in by_kind.items():
        (line, notice), *others = notices.items()
        if len(notices) == len(pairs) and len(set(notices.values())) == 1:
            yield notice
        else:
            alike = f" The like holds on {lines_named([at for at, _ in others], 5)}." if others else ""
            yield type(notice)(kind, f"{name}, line {line}: {notice}{alike}")


def _creeps(run: Run) -> bool:
    return bool(run.damage.creep[0] > 0.05 * run.damage.fatigue[0])


def _unlike_the_material(study: Study, found: Comparison) -> Iterator[str]:
    """The table's own properties are not used, but they show a test of another steel."""
    material = spec_of(study).material
    law = material.mechanical()
    for key in PROPERTIES:
        odd = {}
        for test, run in zip(found.tests, found.runs, strict=True):
            peak = float(run.programme.temperature.max())
            if key in test.given:
                own = float(law.pulled(peak)) if key == "yield_MPa" else material.at(key, peak)
                if np.isfinite(own) and abs(test.given[key] - own) > _UNLIKE * own:
                    odd[test.line] = test.given[key], own
        if odd:
            (theirs, own), (what, unit) = next(iter(odd.values())), name_and_unit(f"material.{key}")
            yield Decisive(
                f"other-{key}",
                f"{found.source.file.name}: the {what} on {lines_named([*odd], 5)} is unlike the material's "
                f"({theirs:g} against {f'{own:.3g} {unit}'.strip()}), which is the one used. Correct "
                "[material], or leave out the tests of another steel.",
            )


def listing(rows: Rows) -> Listing:
    def measured(row: Mapping[str, Any]) -> Any:
        return f">{cell_text(row['measured_cycles'])}" if row["run_out"] else row["measured_cycles"]

    def span(row: Mapping[str, Any]) -> str:
        return " to ".join(dict.fromkeys(f"{row[key]:.0f}" for key in ("low_C", "high_C")))

    def column(key: str) -> list[Any]:
        return ["" if row[key] is None else row[key] for row in rows]

    columns = {
        "Line": column("line"),
        "Test": column("name"),
        "At (°C)": [*map(span, rows)],
        "Strain (±%)": column("strain_amplitude_percent"),
        "Shear (±%)": column("shear_amplitude_percent"),
        "Measured (cycles)": [*map(measured, rows)],
        "Predicted (cycles)": column("life_cycles"),
        "Ratio": ["" if row["run_out"] else row["ratio"] for row in rows],
    }
    for key, name in _STRESSES.items():
        if any(column(f"measured_{key}")):
            columns[f"Measured {name} (±MPa)"] = [cell or "" for cell in column(f"measured_{key}")]
            columns[f"Predicted {name} (±MPa)"] = [cell or "" for cell in column(key)]
    shown = {heading: cells for heading, cells in columns.items() if any(cells)}
    note = "The ratio is the predicted life over the measured one."
    return Listing("Tests", list(shown), [list(row) for row in zip(*shown.values(), strict=True)], note)


def charts(found: Comparison, rows: Rows) -> Iterator[Chart]:
    groups: dict[str, list[tuple[float, float]]] = {}
    for row, run in zip(rows, found.runs, strict=True):
        group = "run-outs" if row["run_out"] else _kind_of(run)
        groups.setdefault(group, []).append((row["measured_cycles"], row["life_cycles"]))
    lives = np.array([life for pairs in groups.values() for pair in pairs for life in pair])
    ends = np.array([lives.min() / 1.5, 1.5 * lives[np.isfinite(lives)].max()])
    series = [
        Series("prediction, within 3", ends, ends / 3, "band", 3 * ends),
        Series("prediction, within 2", ends, ends / 2, "band", 2 * ends),
        Series("prediction, exact", ends, ends),
        *(_points(name, pairs) for name, pairs in groups.items()),
    ]
    note = "Above the line, the predicted life is too long." + " A run-out's true place is further right." * (
        "run-outs" in groups
    )
    yield Chart(
        "Predicted against measured life",
        "Measured (cycles)",
        "Predicted (cycles)",
        series,
        True,
        True,
        note=note,
    )
    stresses = {
        name: pairs
        for key, name in _STRESSES.items()
        if (pairs := [(row[f"measured_{key}"], row[key]) for row in rows if row[f"measured_{key}"]])
    }
    if stresses:
        ends = np.array([0, max(np.max(pairs) for pairs in stresses.values())])
        series = [
            Series("exact", ends, ends),
            *(_points(name, pairs) for name, pairs in stresses.items()),
        ]
        yield Chart(
            "Predicted against measured stress amplitude", "Measured (MPa)", "Predicted (MPa)", series
        )


def _points(name: str, pairs: list[tuple[float, float]]) -> Series:
    return Series(name, [x for x, _ in pairs], [y for _, y in pairs], "points")


def _kind_of(run: Run) -> str:
    if np.ptp(run.programme.temperature):
        return "TMF"
    axial, shear = np.ptp(run.programme.target, axis=0) > 0
    if not (axial and shear):
        return "axial" if axial else "torsion"
    return "in phase" if abs(np.corrcoef(run.programme.target.T).flat[1]) > 0.99 else "out of phase"
