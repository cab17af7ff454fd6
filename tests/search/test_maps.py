"""Maps over three keys, with formulae in place of the finite elements."""

import numpy as np
import pytest

from tmf import analyses
from tmf.analyses.outcome import Outcome, as_json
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
    (drawn,), power = outcome.maps, outcome.values["best"]["overrides"][KEYS[2]]
    assert f"at power density {power:g} MW/m³" in drawn.title
    points = [list(case["overrides"].values()) for case in outcome.values["cases"]]
    assert drawn.solved == [at[:2] for at in points if at[2] == power] and len(drawn.solved) < len(points)
    assert np.ravel(drawn.slack) == pytest.approx(450 - peak(drawn.x, drawn.y, power), abs=0.01)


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
