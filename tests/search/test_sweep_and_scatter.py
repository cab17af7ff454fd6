import numpy as np
import pytest

from helpers import ROOT
from tmf import analyses
from tmf.analyses.specimen import STRESS
from tmf.notices import Decisive, Notice, Standing
from tmf.search import grid, sampling
from tmf.search.cases import gathered_warnings
from tmf.study.study import load_study


def test_a_table_of_rows_is_multiplied_by_the_lists(coarse, tmp_path):
    (tmp_path / "rows.csv").write_text("heating.time_s;load.control\n55,5;force\n60;displacement\n")
    planned = grid.plan(
        coarse.vary({"sweep": {"table": tmp_path / "rows.csv", "cooling": {"time_s": [20, 30]}}})
    )
    assert [tuple(case.values()) for case in planned] == [
        (55.5, "force", 20),
        (55.5, "force", 30),
        (60, "displacement", 20),
        (60, "displacement", 30),
    ]


def test_a_runaway_is_outside_the_limits_and_the_others_finish(coarse, search):
    found = search("sweep", coarse.vary({"sweep": {"heating.power_density_MW_m3": [900, 31.39, 0]}})).outcome
    melted, good, cold = found.values["cases"]
    assert "would melt" in melted["error"] and melted["runaway"] and not melted["feasible"]
    assert cold["hours"] is None
    assert found.values["best"] is good and found.values["failed"] == 0
    assert "runs away" in found.answer and "failed" not in found.answer


def test_scatter_of_the_paris_constant_has_its_closed_form(coarse, search, store, monkeypatch):
    spread = {
        "samples": 12,
        "material.paris.coefficient": {"distribution": "lognormal", "log_sd": 0.4},
        "crack.aspect_ratio": {"distribution": "uniform", "min": 0.499, "max": 0.501},
    }
    study = coarse.vary({"scatter": spread})
    analyses.analyse(study, store)
    monkeypatch.setitem(vars(STRESS), "solve", None)  # no sample may solve it again
    found = search("scatter", study)
    values, growth = found.outcome.values, 6000 * np.exp(0.4 * 1.2816 * np.array([-1, 0, 1]))
    assert list(values["hours"].values()) == pytest.approx((10000 + growth) * 90 / 3600, rel=0.01)
    assert (values["most_important"], values["chance_of_breaking_limit"]) == ("material.paris.coefficient", 0)

    assert (values["surrogate"]["draws"], len(values["cases"])) == (4000, 12)
    assert values["surrogate"]["error_rms"] < 1e-3 and "surrogate of 12 full solves" in found.outcome.answer

    sheet = values["run_sheet"]
    assert [each[-1] for each in sheet["cycles"].values()] == pytest.approx(10000 + growth, rel=0.01)
    assert sheet["first_stop_cycles"] < sheet["cycles"]["p10"][-1]
    assert "Stop and inspect" in found.sheet.answer


def test_the_chance_of_breaking_a_limit(coarse, search, store):
    peak = analyses.analyse(coarse.vary({"heating.power_density_MW_m3": 32}), store).values["limits"][0][
        "peak_C"
    ]
    spread = {"samples": 10, "heating.power_density_MW_m3": {"distribution": "uniform", "min": 29, "max": 39}}
    study = coarse.vary({"scatter": spread, "limits.inner_mid": {"peak_max_C": peak}})
    assert search("scatter", study).outcome.values["chance_of_breaking_limit"] == pytest.approx(
        0.7, abs=0.005
    )
    alone = search("scatter", study.vary({"scatter.draws": 0})).outcome.values
    assert (alone["chance_of_breaking_limit"], alone["surrogate"]["draws"]) == (pytest.approx(0.7), 0)


def test_without_a_surrogate_the_band_is_that_of_the_solves_and_says_so(coarse, search):
    threshold = {"distribution": "uniform", "min": 0, "max": 40}  # the higher ones stop the crack
    study = coarse.vary({"scatter": {"samples": 10, "material.paris.threshold_MPa_sqrt_m": threshold}})
    values = search("scatter", study).outcome.values
    assert values["surrogate"]["draws"] == 0 and values["hours"]["p90"] is None
    assert any("No surrogate is used, since some samples never" in each for each in values["warnings"])


def test_using_up_the_safety_margin_breaks_no_limit_but_the_sheet_says_so(coarse, search):
    spread = {"samples": 10, "material.paris.coefficient": {"distribution": "lognormal", "log_sd": 0.1}}
    found = search("scatter", coarse.vary({"scatter": spread, "limits.safety_margin_C": 20}))
    assert found.outcome.values["chance_of_breaking_limit"] == 0
    assert found.sheet.answer.startswith("This schedule is not feasible")


def test_a_table_scatters_by_one_factor(paper):
    study = paper.vary({"scatter": {"material.yield_MPa": {"distribution": "lognormal", "log_sd": 0.1}}})
    draw = sampling.plan(study)[0]
    rows = np.array(sampling.sampled(study, draw).spec.material.yield_MPa)
    assert rows / paper.spec.material.yield_MPa == pytest.approx(
        np.tile([1, draw["material.yield_MPa"]], (6, 1))
    )


def test_rejected_flaws_are_not_feasible(search):
    study = load_study(
        ROOT / "studies" / "rotor-flaws.toml", {"acceptance.required_margin": 1e4, "scatter.samples": 10}
    )
    assert search("sweep", study).outcome.values["best"] is None
    assert search("scatter", study).outcome.values["chance_of_breaking_limit"] == 1


def test_an_overridden_key_is_held_in_a_sweep(paper):
    assert {case["cooling.time_s"] for case in grid.plan(paper.vary({"cooling.time_s": 25}))} == {25}


def test_the_seed_fixes_the_samples(paper):
    assert sampling.plan(paper) == sampling.plan(paper) != sampling.plan(paper.vary({"scatter.seed": 2}))


def test_a_negative_key_scatters_within_its_cut_off(paper):
    draws = sampling.plan(
        paper.vary({"scatter": {"load.axial_kN": {"distribution": "lognormal", "log_sd": 1, "min": -25}}})
    )
    assert all(-25 <= draw["load.axial_kN"] < 0 for draw in draws)


@pytest.mark.parametrize("name", ["boiler-header", "weld-creep-fatigue", "degraded-vessel", "rotor-flaws"])
def test_the_other_kinds_sweep_and_scatter(name, search):
    study = load_study(ROOT / "studies" / f"{name}.toml", {"scatter.samples": 10})
    headline = analyses.of(study).headline
    swept = search("sweep", study).outcome.values
    assert swept["failed"] == 0 and swept["best"] in swept["cases"]
    assert len({case[headline.result] for case in swept["cases"]}) > 1
    spread = search("scatter", study).outcome.values[headline.result]
    assert spread["p10"] < spread["p50"] < spread["p90"]


def test_warnings_are_gathered_by_kind_and_rank_whatever_their_words():
    mild, grave = Standing("creep", "Only the top is hot."), Decisive("creep", "The site is at 632 °C.")
    texts = [mild, grave, Decisive("creep", "It is hotter still."), Notice("other", "The site is at 7 °C.")]
    cases = [{"overrides": {"heating.time_s": time}, "warnings": [text]} for time, text in enumerate(texts)]
    assert gathered_warnings(cases, already=[mild]) == [
        "At heating time 1 s (and 1 more): The site is at 632 °C.",
        "At heating time 3 s: The site is at 7 °C.",
    ]
