import numpy as np
import pytest

from tmf import analyses
from tmf.analyses.outcome import Outcome
from tmf.errors import RunawayError, SolveError


@pytest.fixture
def closed_form(monkeypatch):
    """Stands a formula in for the finite elements, so that the true optimum is known."""

    def use(hours, peak):
        def slack(study, _store):
            value = peak(study.spec.heating.time_s, study.spec.cooling.time_s)
            return {"inner_mid.peak_min_C": value - 400, "inner_mid.peak_max_C": 450 - value}

        def analyse(study, store):
            margin = min(slack(study, store).values())
            found = hours(study.spec.heating.time_s, study.spec.cooling.time_s)
            return Outcome({"hours": found, "margin_C": margin, "feasible": margin >= 0, "warnings": []}, "")

        monkeypatch.setattr(analyses, "slack", slack)
        monkeypatch.setattr(analyses, "analyse", analyse)

    return use


def test_an_optimum_on_a_limit(closed_form, paper, search):
    # On heating = 50 + cooling, the limit, hours are least at cooling = 20; ten degrees move the line by 2 s.
    closed_form(
        lambda h, c: 100 * np.exp(-(h - c - 50) / 20 + np.log(c / 20) ** 2), lambda h, c: 200 + 5 * (h - c)
    )
    outcome = search("optimize", paper).outcome
    found, rows = outcome.values, outcome.listings[0].rows
    feasible = sorted(case["hours"] for case in found["cases"] if case["feasible"])
    assert [row[2] for row in rows[: len(feasible)]] == feasible and rows[0][-1] == "best"
    assert 100 <= found["best"]["hours"] < 101
    assert found["binding_limit"] == "inner_mid.peak_max_C"
    assert found["ten_degrees_hours"] == pytest.approx(100 * (1 - np.exp(-0.1)), rel=0.1)
    assert found["saving_hours"] == pytest.approx(found["own"]["hours"] - found["best"]["hours"])
    assert found["evaluations"] <= 30


def test_an_optimum_inside_the_limits_on_a_coarse_dial(closed_form, paper, search):
    closed_form(lambda h, c: 100 + (h - 56) ** 2 / 4 + (c - 34) ** 2 / 4, lambda h, c: 425 + (h - c) / 10)
    dials = {
        "optimize": {
            key: {"min": low, "max": high, "step": 5}
            for key, low, high in (("heating.time_s", 30, 90), ("cooling.time_s", 10, 60))
        }
    }
    found = search("optimize", paper.vary(dials)).outcome.values
    assert found["best"]["overrides"] == {"heating.time_s": 55, "cooling.time_s": 35}
    assert found["binding_limit"] is None


def test_failed_and_endless_points_are_passed_over(closed_form, paper, search):
    def peak(heating, cooling):
        if heating > 85:
            raise SolveError("It melts.")
        return 350 + 2 * heating - cooling

    closed_form(lambda h, c: None if c > 55 else 1e4 / h + c, peak)
    found = search("optimize", paper).outcome.values
    assert found["best"]["hours"] == pytest.approx(
        np.sqrt(8e4) - 100, rel=0.01
    )  # least on the limit, c = 2 h - 100
    assert any("It melts" in warning for warning in found["warnings"])


def test_the_search_goes_up_to_the_edge_of_a_runaway(closed_form, paper, search):
    def peak(heating, cooling):
        if heating > 70:
            raise RunawayError("The quench is lost.")
        return 425

    closed_form(lambda h, c: 1e4 / h + c / 100, peak)
    found = search("optimize", paper).outcome.values
    assert 68 <= found["best"]["overrides"]["heating.time_s"] <= 70
    assert not any("failed" in warning for warning in found["warnings"])


def test_with_nothing_feasible_the_nearest_miss_is_shown(closed_form, paper, search):
    closed_form(lambda h, c: 100.0, lambda h, c: 200 + h - c)
    found = search("optimize", paper).outcome.values
    assert found["best"] is None
    assert found["nearest_miss"]["overrides"] == {"heating.time_s": 90, "cooling.time_s": 10}


def test_the_pipe_keeps_a_safety_margin_on_every_limit(coarse, search, store):
    study = coarse.vary({"limits.hottest.peak_max_C": 700, "limits.safety_margin_C": 5})
    found = search("optimize", study).outcome.values
    best = found["best"]
    assert best["hottest_C"] <= 695 and 405 <= best["probes"]["inner_mid"]["peak_C"] <= 445
    assert best["margin_C"] < 6 and best["hours"] < found["own"]["hours"] and found["evaluations"] <= 30
    assert analyses.analyse(study.vary(best["overrides"]), store).values["hours"] == best["hours"]
