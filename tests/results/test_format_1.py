"""What a release stored must open, whole, in every later one. Never write the fixtures again."""

import shutil

import pytest

import tmf
from helpers import ROOT, SOLVER_NOISE
from tmf.study.keys import flattened
from tmf.study.study import load_study

FOLDER = ROOT / "tests" / "fixtures" / "format-1"


def test_the_result_opens_with_its_fields_and_its_report(tmp_path):
    result = tmf.open_result(shutil.copytree(FOLDER, tmp_path / "copy"))
    best = result["best"]
    assert (len(result["cases"]), best["overrides"]) == (4, {"heating.time_s": 70, "cooling.time_s": 20})
    assert best["hours"] == pytest.approx(181.398, rel=1e-5)
    assert result.grid()["strain_amplitude"].max() == pytest.approx(best["hot_spot"]["strain_amplitude"])
    assert result.grid(70)["temperature_C"].max() == pytest.approx(612.748, abs=0.001)
    page = result.report().read_text(encoding="utf-8")
    assert "Hours over the sweep" in page and "Hysteresis loop" in page


def test_the_study_gives_what_it_gave(search):
    now = search("sweep", load_study(FOLDER / "study.toml")).outcome.values["cases"]
    for found, stored in zip(now, tmf.open_result(FOLDER)["cases"], strict=True):
        assert flattened(found).keys() >= flattened(stored).keys()
        assert found["initiation_cycles"] == pytest.approx(stored["initiation_cycles"], rel=SOLVER_NOISE)
        # Its 2 MPa now act on the crack's faces too, which raises the R of Walker's law.
        assert 0.95 < found["unanchored"]["growth_cycles"] / stored["unanchored"]["growth_cycles"] < 1


def test_the_study_means_what_it_meant():
    tmf.check(FOLDER / "study.toml")
    then = flattened(tmf.open_result(FOLDER)._record["inputs"])
    now = flattened(load_study(FOLDER / "study.toml").inputs())
    del then["material.assumed"]
    assert {key: now[key] for key in then} == then


def test_what_release_1_1_stored_opens_and_its_study_still_runs(search, tmp_path):
    folder = shutil.copytree(FOLDER.with_name("release-1.1"), tmp_path / "copy")
    run, forecast = (tmf.open_result(folder / f"{name}.json") for name in ("run", "forecast"))
    assert forecast["next_stop_cycles"] == 10210 and "Hysteresis loop" in run.report().read_text("utf-8")
    assert run.grid()["strain_amplitude"].max() == pytest.approx(run["hot_spot"]["strain_amplitude"])
    for name, stored in (("run", run), ("forecast", forecast)):
        now = search(name, load_study(folder / "study.toml")).outcome.values
        assert flattened(now).keys() >= flattened(stored).keys()
    assert now["period_s"] == pytest.approx(forecast["period_s"], rel=SOLVER_NOISE)
