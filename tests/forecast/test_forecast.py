import json
import subprocess
import sys

import pytest

import tmf
from helpers import COARSE, ROOT, STUDY
from tmf import analyses, job
from tmf.analyses.measured.anchor import studies_to_check
from tmf.analyses.specimen import GROWTH
from tmf.errors import InputError
from tmf.study.study import load_study

HARSHER = {"heating.time_s": 70}
EXACT = {"forecast.sizing_sd_mm": 0.002}


def seen(*readings):
    keys = ("cycles", "depth_mm", "set")
    return {"inspections": [dict(zip(keys, each, strict=False)) for each in readings]}


@pytest.fixture(scope="module")
def forecast(coarse, search):
    return lambda changes: search("forecast", coarse.vary(changes)).outcome


@pytest.fixture(scope="module")
def cycles_to(coarse, store):
    """The anchored model's cycles to 0.2, 0.3, ... 1 mm."""
    return lambda changes: analyses.analyse(coarse.vary(changes), store).values["crack"]["cycles"]


def warned(outcome, words):
    return any(words in warning for warning in outcome.values["warnings"])


def test_without_inspections_it_plans_the_first_stop(forecast):
    values = forecast({}).values
    band = values["remaining_cycles"]
    assert values["depth_now_mm"] == {"p10": 0, "p50": 0, "p90": 0}
    assert 0 < values["next_stop_cycles"] < band["p10"] < 16000 < band["p90"]
    assert values["remaining_hours"]["p50"] == pytest.approx(band["p50"] * 90 / 3600)
    assert values["if_found"][0]["depth_mm"] == 0 and values["if_found"][-1]["finished"]


def test_exact_readings_on_the_models_curve_give_its_remaining_life(forecast, cycles_to):
    model = cycles_to({})
    outcome = forecast(EXACT | seen((8000, 0), (model[1], 0.3), (model[4], 0.6)))
    assert outcome.values["remaining_cycles"]["p50"] == pytest.approx(16000 - model[4], rel=0.01)
    assert outcome.values["next_stop_cycles"] == pytest.approx(16000, abs=40)
    assert not outcome.values["disagrees"]
    assert {"next stop", "target", "nothing found"} < {series.label for series in outcome.charts[0].series}


def test_a_schedule_that_is_set_holds_from_now_and_an_inspections_held_before(forecast, cycles_to):
    usual, harsh = cycles_to({}), cycles_to(HARSHER)
    asked = forecast(EXACT | HARSHER | seen((usual[1], 0.3), (usual[4], 0.6))).values
    assert asked["remaining_cycles"]["p50"] == pytest.approx(harsh[-1] - harsh[4], rel=0.01)
    assert asked["remaining_hours"]["p50"] == pytest.approx(asked["remaining_cycles"]["p50"] * 100 / 3600)
    assert any("holds from now on" in warning for warning in asked["warnings"])
    mixed = forecast(EXACT | seen((harsh[1], 0.3, HARSHER), (harsh[1] + usual[4] - usual[1], 0.6))).values
    assert mixed["remaining_cycles"]["p50"] == pytest.approx(usual[-1] - usual[4], rel=0.01)
    assert mixed["initiation_factor"]["p50"] == pytest.approx(asked["initiation_factor"]["p50"], rel=0.01)


def test_a_crack_started_harshly_grows_on_where_a_new_one_would_not(forecast):
    threshold = {"anchor": None, "material.paris.threshold_MPa_sqrt_m": 21}
    fresh = forecast(threshold)
    assert fresh.values["remaining_cycles"]["p50"] is None and "no crack reaches" in fresh.answer
    assert fresh.values["next_stop_cycles"] is None and not fresh.values["finished"]
    harsh = {"heating.power_density_MW_m3": 70}
    assert forecast(threshold | seen((5000, 0.8, harsh))).values["remaining_cycles"]["p90"]


@pytest.mark.parametrize(
    ("readings", "words"),
    [
        ([(100000, 0)], "initiation life is about"),
        ([(10000, 0.3), (60000, 0.6)], "growth life is about"),
        ([(10000, 0.3), (10500, 0.9), (30000, 0.92)], "no factors fit"),
    ],
)
def test_disagreement_is_said(forecast, readings, words):
    outcome = forecast(seen(*readings) | {"forecast.sizing_sd_mm": 0.05})
    assert outcome.values["disagrees"] and warned(outcome, words) and "disagree" in outcome.answer


def test_it_says_when_to_stop_for_good(forecast):
    for depth, words in ((1.0, "within 0.9 to 1.1 mm"), (1.6, "has passed 1.1 mm")):
        outcome = forecast(seen((16000, depth)) | {"forecast.sizing_sd_mm": 0.05})
        assert outcome.values["finished"] and outcome.values["next_stop_cycles"] is None
        assert "Stop for good" in outcome.answer and words in outcome.answer
    assert warned(forecast(seen((16000, 1.0)) | {"forecast.sizing_sd_mm": 0.3}), "hardly resolves")


def test_a_notch_needs_no_initiation(forecast, cycles_to):
    notch = {"crack.existing": True, "crack.initial_depth_mm": 1.5, "crack.target_depth_mm": 2.5}
    values, model = forecast(notch).values, cycles_to(notch)
    assert values["depth_now_mm"]["p50"] == 1.5 and values["initiation_factor"] is None
    assert values["remaining_cycles"]["p50"] == pytest.approx(model[-1], rel=0.01)
    slower = forecast(notch | EXACT | seen((2 * model[4], 2.0))).values
    assert slower["remaining_cycles"]["p50"] == pytest.approx(2 * (model[-1] - model[4]), rel=0.01)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (seen((8000, 0), (4000, 0)), r"inspections.2.cycles.*from the start of the test"),
        (seen((8000, 0.9), (9000, 0.25)), r"inspections.2.depth_mm.*cannot shrink"),
        (seen((8000, 0.9), (9000, 0)), "cannot shrink"),
        (seen((0, 0.5)), "crack.existing"),
        (seen((8000, 600)), "deeper than the 7.7 mm wall"),
        (seen((8000, 0, {"pipe.wall_mm": 5})), "not a setting that can change"),
        (seen((8000, 0), (9000, 0, {"cooling.tme_s": 5})), r"'time_s'.*\n.*inspection 2"),
        (seen((10, 0)) | {"crack": {"existing": True, "initial_depth_mm": 0.9}}, "with the notch"),
    ],
)
def test_impossible_inspections_are_refused_without_solving(coarse, changes, message):
    with pytest.raises(InputError, match=message):
        job.check(coarse.vary(changes))


def test_what_cannot_be_forecast_is_refused(forecast, tmp_path):
    with pytest.raises(InputError, match="never grows the measured crack"):
        forecast(seen((8000, 0.5, {"heating.power_density_MW_m3": 0})))
    with pytest.raises(InputError, match="no credible factors"):
        forecast(seen((1, 5)))
    with pytest.raises(InputError, match="follows a"):
        tmf.forecast(ROOT / "studies" / "rotor-flaws.toml", out=tmp_path)


def test_the_command_writes_a_run_sheet_without_slow_imports(tmp_path, store):
    script = (
        "import sys; from tmf.cli import main; assert not main(sys.argv[1:]); "
        "assert not {'prefect', 'scipy.stats', 'pyvista'} & sys.modules.keys()"
    )
    changes = [f"--set={key}={value}" for key, value in COARSE.items()]
    changes.append("--set=inspections=[{cycles=8000,depth_mm=0},{cycles=12000,depth_mm=0.6}]")
    arguments = ["forecast", STUDY, "--json", "--out", tmp_path, "--store", store.folder, *changes]
    done = subprocess.run(
        [sys.executable, "-c", script, *arguments], capture_output=True, text=True, check=True
    )
    result = json.loads(done.stdout)
    assert result == dict(tmf.open_result(tmp_path)) and 0 < result["chance_of_overshoot"] <= 0.015
    sheet = (tmp_path / "run-sheet.html").read_text(encoding="utf-8")
    assert f"{result['next_stop_cycles']:,}" in sheet and "Set the rig to" in sheet and "next stop" in sheet


def test_phases_that_end_on_temperature(coarse, search, tmp_path):
    text = STUDY.read_text(encoding="utf-8")
    phases = """
        [heater]
        band_mm = 27.64
        [[phases]]
        time_s = 200.0
        power_density_MW_m3 = 31.39
        until = { probe = "outer_top", temperature_C = 640 }
        [[phases]]
        time_s = 30.0
        water_C = 20.0
        water_level = 0.7
        film_W_m2K = 4034.0
    """
    (tmp_path / "phases.toml").write_text(
        text[: text.index("\n[heating]")] + text[text.index("\n[ambient]") :] + phases, encoding="utf-8"
    )
    study = load_study(tmp_path / "phases.toml", COARSE | {"calibrate": None})
    assert GROWTH.key(studies_to_check(study)[0]) == GROWTH.key(
        studies_to_check(coarse)[0]
    )  # the recorded short form
    with pytest.raises(InputError, match=r"phases\.1\.time_s"):
        studies_to_check(study.vary({"anchor.rig": {}}))
    switched = study.vary({"anchor.rig": {}, "anchor.heating_s": None, "anchor.cooling_s": None})
    values = search("forecast", switched.vary(seen((12000, 0.4)))).outcome.values
    assert 80 < values["period_s"] < 100
    assert values["run_hours"] == pytest.approx(values["run_cycles"] * values["period_s"] / 3600)
