"""Strain-life curves fitted to a laboratory's tests."""

from dataclasses import replace

import numpy as np
import pytest
import scipy

from tmf import InputError
from tmf.analyses import specimen
from tmf.analyses.chain import INITIATION
from tmf.analyses.life.curve import fitted_tests, life_curve, life_log_sd
from tmf.analyses.values import result_values
from tmf.analyses.wording import initiation as words
from tmf.analyses.wording import life_fit
from tmf.fatigue.curves import StrainLife
from tmf.fatigue.fit import Bars, fit_curve
from tmf.readers.tables.strain_life import read_fatigue_tests
from tmf.readers.tables.table import TableOptions
from tmf.study.rewriting import rewritten
from tmf.study.study import load_study

LIBRARY_304 = StrainLife(1267, -0.139, 0.174, -0.415, 197000, 330)
TESTS = "material.strain_life.tests"
LIVES = np.geomspace(300, 3e5, 7)
# Tests of 304 at room temperature, from a log in github.com/sunwhale/python: amplitude (%) and cycles.
# The last three failed far sooner than the trend of the others, for no stated reason.
LOGGED = [(0.3, 23860), (0.35, 11903), (0.4, 5026), (0.45, 5047), (0.5, 2301), (0.55, 2261), (0.6, 1422)]
LOGGED += [(0.7, 1185), (0.8, 500), (0.15, 8239), (0.2, 10874), (0.25, 8442)]


def text_of(rows, headings="strain amplitude (%),cycles"):
    return "\n".join([headings, *(",".join(map(str, row)) for row in rows)]) + "\n"


def bars_of(amplitude, cycles, failed=True):
    return Bars(amplitude, cycles, np.broadcast_to(failed, len(cycles)), np.full(len(cycles), np.nan))


@pytest.fixture
def with_tests(coarse, tmp_path):
    def make(text, **keys):
        (tmp_path / "tests.csv").write_text(text, encoding="utf-8")
        return coarse.vary({"anchor": None, "scatter": None, TESTS: {"file": tmp_path / "tests.csv", **keys}})

    return make


def test_a_steel_with_no_elastic_line_has_one_from_its_tensile_strength(with_tests):
    study = with_tests(text_of(LOGGED[:5]))
    own = {key: value for key, value in study.inputs()["material"].items() if value and key != "base"}
    bare = study.vary(
        {"material": own | {"strain_life": {"tests": {"file": study.spec.material.strain_life.tests.file}}}}
    )
    assert fitted_tests(bare).isotherms[0].fit.elastic_line == "estimated"


def test_lives_that_reject_the_elastic_line_give_all_four_constants():
    fit = fit_curve(
        bars_of(900 / 197000 * (2 * LIVES) ** -0.09 + 0.5 * (2 * LIVES) ** -0.6, LIVES), LIBRARY_304
    )
    found = fit.curve.strength, fit.curve.b, fit.curve.ductility, fit.curve.c
    assert (fit.elastic_line, found) == ("lives", pytest.approx((900, -0.09, 0.5, -0.6), rel=1e-3))


@pytest.mark.parametrize(
    "cycles", [[9000, 4300, 1600, 650, 300], [9000, 4300, 1600, 650], [8000, 5200, 1300, 800, 280]]
)
def test_a_few_hot_tests_lower_a_cold_elastic_line(cycles):
    """The last set is the first, scattered by up to 25 %. The curve must miss by no more than that."""
    bars = bars_of(np.array([0.15, 0.2, 0.3, 0.5, 0.75])[: len(cycles)] / 100, np.array(cycles, float))
    fit = fit_curve(bars, LIBRARY_304)
    assert (fit.elastic_line, fit.curve.b, fit.at_bound) == ("lives", LIBRARY_304.b, False)
    assert np.sqrt(np.mean(bars.misses(fit.curve) ** 2)) < np.log(1.25)


def test_five_tests_return_the_level_of_their_elastic_line():
    truth = replace(LIBRARY_304, strength=700, ductility=0.4, c=-0.65)
    fit = fit_curve(bars_of(truth.amplitude(LIVES[:5]), LIVES[:5]), LIBRARY_304)
    assert (fit.curve.strength, fit.curve.ductility, fit.curve.c) == pytest.approx(
        (700, 0.4, -0.65), rel=1e-3
    )


def test_without_an_elastic_line_the_fit_is_the_regression_of_ln_life_on_ln_strain():
    amplitude, cycles = np.array(LOGGED[:5]).T / [[100], [1]]
    fit = fit_curve(bars_of(amplitude, cycles), replace(LIBRARY_304, strength=1e-9))
    line = scipy.stats.linregress(np.log(amplitude), np.log(cycles))
    misses = np.log(cycles) - line.intercept - line.slope * np.log(amplitude)
    assert (1 / fit.curve.c, fit.log_sd) == pytest.approx((line.slope, misses.std(ddof=2)), rel=1e-4)


def test_run_outs_give_scipys_censored_estimate():
    """Two amplitudes, each with the same lives about its own median, so that both are one censored sample."""
    sample = np.array([-0.6, -0.1, 0.2, 0.3, 0.3])
    failed = sample < 0.3
    mean, sd = scipy.stats.norm.fit(scipy.stats.CensoredData.right_censored(sample, ~failed))
    medians = np.repeat([1e3, 1e5], 5)
    bars = bars_of(LIBRARY_304.amplitude(medians), medians * np.exp(np.tile(sample, 2)), np.tile(failed, 2))
    fit = fit_curve(bars, LIBRARY_304)
    assert np.log(fit.curve.morrow(bars.amplitude) / medians) == pytest.approx(mean, abs=1e-3)
    assert fit.log_sd == pytest.approx(sd * np.sqrt(6 / 4), rel=1e-3)


def test_stresses_and_temperatures_give_a_row_of_constants_each(with_tests):
    truth = {20: (1000, -0.11, 0.2, -0.45, 197e3), 649: (600, -0.08, 0.3, -0.6, 145e3)}
    rows = [
        (100 * (s / modulus * (2 * n) ** b + e * (2 * n) ** c), n, s * (2 * n) ** b, at)
        for at, (s, b, e, c, modulus) in truth.items()
        for n in LIVES[::2]
    ]
    table = life_curve(with_tests(text_of(rows, "εa (%),Nf,σa (MPa),T (°C)")))
    for at, constants in truth.items():
        assert list(vars(table.at(at)).values())[:5] == pytest.approx(constants, rel=1e-3)


def test_hot_tests_without_stresses_return_their_own_lives(with_tests):
    amplitude = 1267 / 197000 * (2 * LIVES[:5]) ** -0.139 + 0.1 * (2 * LIVES[:5]) ** -0.5
    study = with_tests(text_of(zip(100 * amplitude, LIVES[:5], strict=True)), temperature_C=600)
    assert life_curve(study).at(650).morrow(amplitude) == pytest.approx(LIVES[:5], rel=1e-4)


@pytest.mark.parametrize(
    "text",
    [
        "Strain amplitude (%),Cycles to failure,Run-out (Y/N)\n0.5,2000,\n0.3,2e4,N\n0.1,1e6,Y\n",
        "Specimen;Δε [%];2Nf;Failed\nA;1,0;4000;1\nB;0,6;40000;1\nC;0,2;2000000;0\n",
        "strain_amplitude,N\n0.005,2000\n0.003,20000\n0.001,>1000000\n",
        "Δε/2 (%),Life (10^3 cycles),Status\n0.5,2,failed\n0.3,20,Failure\n0.1,1000,runout\n",
        "strain range,Reversals to failure,Remarks\n1%,4000,\n0.6%,40000,cracked\n0.2%,2e6,Did not fail\n",
    ],
)
def test_spellings_of_one_table(tmp_path, text):
    (tmp_path / "tests.csv").write_text(text, encoding="utf-8")
    tests = read_fatigue_tests(tmp_path / "tests.csv", TableOptions())
    assert tests.amplitude == pytest.approx([0.005, 0.003, 0.001])
    assert (list(tests.cycles), list(tests.failed)) == ([2e3, 2e4, 1e6], [True, True, False])


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (text_of(LOGGED[:3]), {}, "needs 4 failures.*there are 3"),
        (text_of(LOGGED[:5]), {"run_out_cycles": 1e4}, "needs 4 failures"),
        (text_of(LOGGED, "strain amplitude,cycles"), {}, r"line 2.*Put \(%\) in the heading"),
        (text_of(LOGGED, "plastic strain amplitude (%),cycles"), {}, "has no column 'strain_amplitude'"),
        (text_of(LOGGED, "strain (%),cycles"), {}, "has no column 'strain_amplitude'"),
        (text_of((0.5, n) for _, n in LOGGED), {}, "nearly one amplitude"),
        (text_of((a, 1e4 * a) for a, _ in LOGGED), {}, "hardly falls"),
        (text_of(LOGGED), {"leave_out_lines": [1]}, "no test on line 1"),
        (text_of([(*row, "buckled") for row in LOGGED], "εa (%),N,status"), {}, "how the test ended"),
        (
            text_of([(*row, 20) for row in LOGGED], "εa (%),N,T (°C)"),
            {"temperature_C": 300},
            "Remove this key",
        ),
        (text_of([(a, n, a / 2) for a, n in LOGGED[:5]], "εa (%),N,σa (MPa)"), {}, "Check their unit"),
    ],
)
def test_tests_that_give_no_curve_are_refused(with_tests, text, keys, message):
    with pytest.raises(InputError, match=message):
        life_curve(with_tests(text, **keys))


def test_a_fitted_constant_cannot_be_set_too(with_tests):
    with pytest.raises(InputError, match=r"ductility_coefficient.*initiation\.life_factor"):
        with_tests(text_of(LOGGED)).vary({"material.strain_life.ductility_coefficient": 0.2})


def test_the_result_shows_the_fit_and_names_stray_tests(with_tests, store):
    solution = specimen.solve(with_tests(text_of(LOGGED)), store)
    (fields,) = result_values(solution, [])["strain_life_fit"]["curves"]
    assert (fields["failures"], fields["out_of_line"]) == (12, [11, 12, 13])
    assert any("lines 11, 12, 13, far out of line" in text for text in words.warnings(solution))
    assert life_fit.listings(solution)[0].rows[0][:3] == [20, 12, 0]
    assert [len(series.x) for series in life_fit.charts(solution)[0].series[1:3]] == [9, 3]


def test_few_tests_and_extrapolation_are_warned_of(with_tests, store):
    study = with_tests(text_of([(0.28, 100000), *LOGGED[1:9:2], LOGGED[-1]]), leave_out_lines=[7])
    solution = specimen.solve(study, store)
    said = " ".join(words.warnings(solution))
    for doubt in (
        "only 5 bars",
        "outside the 0.28 to 0.7 %",
        "tests are at 20 °C",
        "(line 2) looks like a run-out",
    ):
        assert doubt in said
    assert f"log_sd = {life_log_sd(study):.2g}" in " ".join(words.assumptions(solution))
    # Five tests and two constants: Student's t at 90 % is 1.638 for 3 degrees of freedom, the normal's 1.282.
    widened = fitted_tests(study).isotherms[0].fit.log_sd * np.sqrt(1 + 2 / 5) * 1.638 / 1.282
    assert life_log_sd(study) == pytest.approx(widened, rel=1e-3)


def test_an_edited_file_is_fitted_and_solved_again(with_tests):
    before = INITIATION.key(with_tests(text_of(LOGGED[:5])))
    assert INITIATION.key(with_tests(text_of(LOGGED[:5]).replace("2301", "2310"))) != before


def test_a_material_file_finds_its_tests_beside_itself(coarse, tmp_path):
    (lab := tmp_path / "lab").mkdir()
    (lab / "tests.csv").write_text(text_of(LOGGED[:5]), encoding="utf-8")
    heat = 'base = "304"\nstrain_life.tests = { file = "tests.csv", leave_out_lines = [2] }\n'
    (lab / "heat.toml").write_text(heat, encoding="utf-8")
    (tmp_path / "steel.toml").write_text('base = "lab/heat.toml"\n', encoding="utf-8")
    study = coarse.vary({"material.base": tmp_path / "steel.toml", "scatter": None})
    assert fitted_tests(study).path.samefile(lab / "tests.csv")
    (tmp_path / "copy.toml").write_text(rewritten(study, {}, tmp_path), encoding="utf-8")
    assert life_curve(load_study(tmp_path / "copy.toml")) == life_curve(study)
    (tmp_path / "other.csv").write_text(text_of(LOGGED[:5]), encoding="utf-8")
    assert fitted_tests(study.vary({f"{TESTS}.file": tmp_path / "other.csv"})).isotherms[0].failures == 5
    own = {"ductility_coefficient": 0.2, "ductility_exponent": -0.5}
    assert life_log_sd(study.vary({"material.strain_life": own})) is None
