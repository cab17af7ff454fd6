"""Maps over three keys, with formulae in place of the finite elements."""

import numpy as np
import pytest

from tmf import analyses
from tmf.analyses.labels import setting
from tmf.analyses.outcome import Outcome, as_json
from tmf.errors import RunawayError
from tmf.results.maps import as_svg

KEYS = ("heating.time_s", "cooling.time_s", "heating.power_density_MW_m3")


def peak(heating, cooling, power):
    return 100 + 4 * heating - 2 * cooling + 5 * power


@pytest.fixture
def study(monkeypatch, paper):
    def settings(study):
        return study.spec.heating.time_s, study.spec.cooling.time_s, study.spec.heating.power_density_MW_m3

    def slack(study, _store):
        return {"hottest.peak_max_C": 450 - peak(*settings(study)) - study.spec.limits.safety_margin_C}

    def analyse(study, store):
        if study.spec.heating.time_s > 100:
            raise RunawayError("The quench is lost.")
        (heating, cooling, power), read = settings(study), peak(*settings(study))
        limit = {"limit": "hottest.peak_max_C", "limit_C": 450, "peak_C": read, "margin_C": 450 - read}
        values = {
            "hours": 1e6 / (heating * power) + 1e4 / cooling + 10 * cooling,
            "limits": [limit],
            "margin_C": 450 - read,
            "feasible": min(slack(study, store).values()) >= 0,
        }
        return Outcome(values | {"warnings": []}, "")

    monkeypatch.setattr(analyses, "slack", slack)
    monkeypatch.setattr(analyses, "analyse", analyse)
    return paper


def test_the_optimisers_map_names_its_slice_and_marks_only_the_points_in_it(study, search):
    bounds = dict(zip(KEYS, ([30, 90], [10, 60], [20, 50]), strict=True))
    outcome = search("optimize", study.vary({"optimize": bounds})).outcome
    (drawn,), best = outcome.maps, outcome.values["best"]["overrides"]
    (held,) = set(KEYS) - {drawn.x_label, drawn.y_label}
    assert f"at {setting(held, best[held])}," in drawn.title
    points = [case["overrides"] for case in outcome.values["cases"]]
    assert drawn.solved == [[at[drawn.x_label], at[drawn.y_label]] for at in points if at[held] == best[held]]
    assert len(drawn.solved) == max(sum(at[key] == best[key] for at in points) for key in KEYS) < len(points)
    grid = best | {drawn.x_label: drawn.x, drawn.y_label: drawn.y}
    assert np.ravel(drawn.slack) == pytest.approx(450 - peak(*grid.values()), abs=0.01)


def test_a_sweeps_map_is_the_slice_through_its_best_case(study, search):
    lists = dict(zip(KEYS, ([40, 60, 80], [20, 40], [20, 30, 45]), strict=True))
    outcome = search("sweep", study.vary({"sweep": lists})).outcome
    (drawn,), power = outcome.maps, outcome.values["best"]["overrides"][KEYS[2]]
    assert drawn.title.endswith(f"at power density {power:g} MW/m³: 6 of 18 cases")
    assert np.ravel(drawn.slack).tolist() == [450 - peak(*at, power) for at in drawn.solved]
    assert b"not feasible" in as_svg(as_json(drawn))


def test_a_swept_safety_margin_moves_the_hatching(study, search):
    lists = {KEYS[0]: [50, 60], "limits.safety_margin_C": [0, 40]}
    outcome = search("sweep", study.vary({"sweep": lists})).outcome
    feasible = [case["feasible"] for case in outcome.values["cases"]]
    assert [slack >= 0 for (slack,) in outcome.maps[0].slack] == feasible == [True, True, True, False]


def test_rows_that_share_no_slice_give_a_curve_or_nothing(study, search, tmp_path):
    (tmp_path / "rows.csv").write_text(f"{','.join(KEYS)}\n40,20,30\n50,30,31\n60,45,32\n")
    table = {"table": tmp_path / "rows.csv"}
    outcome = search("sweep", study.vary({"sweep": table})).outcome
    assert not outcome.maps and not outcome.charts
    outcome = search("sweep", study.vary({"sweep": table | {"load.axial_kN": [-10, 0]}})).outcome
    assert not outcome.maps and outcome.charts[0].title.endswith("2 of 6 cases")


def test_a_case_that_runs_away_has_not_failed(study, search):
    outcome = search("sweep", study.vary({"sweep": {KEYS[0]: [50, 60, 200]}})).outcome
    assert outcome.values["failed"] == 0 and "In 1 of 3 cases the wall runs away" in outcome.answer
