import tomllib

import numpy as np
import pytest

from benchmarks.validation.cycle_cases import CYLINDERS, cylinder
from benchmarks.validation.synthetic_log import LOG_KEYS, TRUTH, write_log
from helpers import COARSE, STUDY
from tmf import InputError
from tmf.analyses.body.geometry import probe_matrix
from tmf.analyses.specimen import HEAT
from tmf.search.calibration.calibrated_study import calibrated_text
from tmf.search.fitting import Parameter, fit
from tmf.study.study import load_study

WRONG = {"heating.power_density_MW_m3": 20, "cooling.film_W_m2K": 2500}


def fitted(findings):
    return {key: each["value"] for key, each in findings.outcome.values["parameters"].items()}


def test_the_shipped_values_are_what_calibration_gives(paper, search, tmp_path):
    found = search("calibrate", paper.vary(WRONG | {"heating.band_mm": 40}), tmp_path)
    assert fitted(found) == pytest.approx({key: paper.number(key, "") for key in fitted(found)}, rel=0.01)
    (text,) = found.files.values()
    recorded = tomllib.loads(text)["anchor"]["rig"]
    assert fitted(found).items() < recorded.items()
    assert ["heating.power_density_MW_m3", "heating.band_mm"] in found.outcome.values["inseparable"]
    assert any("do not fix the quench" in warning for warning in found.outcome.values["warnings"])


@pytest.mark.parametrize("from_cold", [False, True])
def test_a_noisy_log_gives_back_power_and_film(search, tmp_path, from_cold):
    (tmp_path / "study.toml").write_text(STUDY.read_text(encoding="utf-8"), encoding="utf-8")
    write_log(load_study(STUDY, COARSE), tmp_path / "log.csv", from_cold)
    section = {
        "fit": list(TRUTH),
        "logs": [{"file": "log.csv", **LOG_KEYS}],
    }
    found = search(
        "calibrate",
        load_study(tmp_path / "study.toml", COARSE | WRONG | {"calibrate": section}),
        tmp_path / "out",
    )
    values = found.outcome.values
    assert fitted(found) == pytest.approx(TRUTH, rel=0.05)
    assert values["rms_C"] == pytest.approx(2, rel=0.25)
    assert values["inseparable"] == []
    _, residuals, quench = found.outcome.charts
    misses = np.concatenate([series.y for series in residuals.series if series.style == "points"])
    assert np.nanstd(misses) == pytest.approx(2, rel=0.25)
    bore = next(series for series in quench.series if series.label == "inner_mid, fitted")
    assert np.ptp(bore.x) < 30 and bore.y[0] - bore.y[-1] > 150
    assert all(0 < each["standard_error"] < 0.05 * each["value"] for each in values["parameters"].values())

    ((name, text),) = found.files.items()
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / name).write_text(text, encoding="utf-8")
    written = load_study(tmp_path / "out" / name)  # and so its log is found from its new folder
    assert written.spec.cooling.film_W_m2K == fitted(found)["cooling.film_W_m2K"]
    assert "# water depth over the bore diameter" in text


def test_one_peak_cannot_fix_two_keys(coarse, search, tmp_path):
    (tmp_path / "peaks.csv").write_text("heating_s;cooling_s;peak_C\n60;30;612,5\n")
    section = {
        "fit": ["heating.power_density_MW_m3", "ambient.emissivity"],
        "peak_table": {"file": tmp_path / "peaks.csv", "probe": "outer_top"},
    }
    values = search("calibrate", coarse.vary({"calibrate": section}), tmp_path).outcome.values
    assert values["rms_C"] < 0.5
    assert values["inseparable"] == [section["fit"]]
    assert np.isfinite(values["parameters"]["ambient.emissivity"]["standard_error"])
    assert "ambient.emissivity" in values["not_determined"]


def quench_log(store, path, probe, seconds):
    """A log of a cycle that ends on a switch, made with a critical flux of 3 MW/m² on finer steps."""
    keys = CYLINDERS["a coil's skin, a dwell and switches"][0] | {
        "phases.3.boiling": True,
        "solver.mesh_refinement": 0.3,
    }
    study = cylinder(
        keys | {"probes.under": {"depth_mm": 0.5, "angle_deg": 90}, "solver.resolution": "coarse"}
    )
    heat = HEAT(study.vary({"phases.3.critical_flux_MW_m2": 3, "solver.step_refinement": 3}), store)
    history = (probe_matrix(study) @ heat["temperatures"].T)[list(study.spec.probes).index(probe)]
    read = np.interp((seconds + 11) % heat["times"][-1], heat["times"], history)
    read += np.random.default_rng(3).normal(0, 1, len(read))
    np.savetxt(path, np.transpose([seconds, read]), "%.3f", ",", header=f"time_s,{probe}", comments="")
    return study.vary({"calibrate": {"fit": ["phases.3.critical_flux_MW_m2"], "logs": [{"file": path}]}})


def test_a_quick_log_near_the_bore_gives_the_critical_flux(search, store, tmp_path):
    found = search(
        "calibrate", quench_log(store, tmp_path / "log.csv", "under", np.arange(0, 50, 0.1)), tmp_path
    )
    assert fitted(found) == pytest.approx({"phases.3.critical_flux_MW_m2": 3}, rel=0.05)
    assert not any("hardly see" in text for text in found.outcome.values["warnings"])


def test_a_poor_fit_is_said_in_the_answer_and_in_the_file(search, store, tmp_path):
    study = quench_log(store, tmp_path / "log.csv", "outside", np.arange(0, 50, 1.0))
    wrong = {"phases.1.power_kW": 2.5, "calibrate.fit": {"phases.3.critical_flux_MW_m2": [3, 3.1]}}
    found = search("calibrate", study.vary(wrong), tmp_path)
    (text,) = found.files.values()
    assert found.outcome.answer.startswith("The fit is poor") and text.startswith("# POOR FIT")
    assert any("hardly see" in text for text in found.outcome.values["warnings"])


@pytest.mark.parametrize(
    ("spacing", "message"), [(0.1, "cannot hold a cycle of 90 s"), (2000, "cannot follow")]
)
def test_a_log_whose_times_cannot_be_the_schedule_is_refused(coarse, search, tmp_path, spacing, message):
    rows = "".join(f"{spacing * row:.4f},{300 + row}\n" for row in range(46))
    (tmp_path / "log.csv").write_text(f"time_s,inner_mid\n{rows}")
    log = {"file": tmp_path / "log.csv", "heating_s": 60, "cooling_s": 30}
    with pytest.raises(InputError, match=f"calibrate.logs: log.csv .*{message}.*time_unit"):
        search("calibrate", coarse.vary({"calibrate": {"fit": list(TRUTH), "logs": [log]}}), tmp_path)


def test_a_key_that_the_log_cannot_fix_is_not_determined_and_is_not_written(search, store, tmp_path):
    study = quench_log(store, tmp_path / "log.csv", "outside", np.arange(0, 50, 1.0))
    keys = ["phases.1.power_kW", "phases.3.film_W_m2K.3.2"]
    film = study.spec.phases[2].film_W_m2K
    film = film if isinstance(film, float) else film[-1][1]
    table = [[20, film], [1500, film], [2000, 1234.5]]  # the wall never reaches the last row
    study = study.vary({"phases.3.film_W_m2K": table, "phases.3.critical_flux_MW_m2": 3})
    found = search("calibrate", study.vary({"calibrate.fit": keys}), tmp_path)
    values, answer = found.outcome.values, found.outcome.answer
    assert values["not_determined"] == keys[1:]
    assert [each["determined"] for each in values["parameters"].values()] == [True, False]
    assert "The phase 3 film coefficient in the 3rd row is not determined." in answer
    assert answer.count("±") == 1
    row = ["Phase 3 film coefficient in the 3rd row (W/m²K)", "not determined", "", "1234.5"]
    assert found.outcome.listings[0].rows[1] == row
    (text,) = found.files.values()
    assert text.startswith(f"# NOT DETERMINED: {keys[1]},")
    assert tomllib.loads(text)["phases"][2]["film_W_m2K"] == table


@pytest.mark.parametrize(
    ("misfit", "undetermined", "expected"),
    [
        (lambda a, b: [100 * np.log(a / 2), 0.0], ["b"], (2, 1)),
        # One standard error of b is a factor of 3.5, and noise draws it away from its start.
        (lambda a, b: [100 * np.log(a / 2), 0.8 * np.log(b) - 1], ["b"], (2, 1)),
        # The second key only shifts the first by a little, which follows it back to its start.
        (lambda a, b: [100 * np.log(a * b**0.05 / 2), 0.8 * np.log(b) - 1], ["b"], (2, 1)),
        # Only the product is measured. The pull to the start shares it equally.
        (lambda a, b: [100 * np.log(a * b / 4), 0.0], ["a", "b"], (2, 2)),
        (lambda a, b: [100 * np.log(a / 2), 10 * np.log(b / 3)], [], (2, 3)),
    ],
)
def test_what_a_fit_leaves_undetermined(misfit, undetermined, expected):
    parameters = [Parameter(key, 1.0, 0.05, 20.0) for key in "ab"]
    found = fit(parameters, lambda trials: [np.array(misfit(**each)) for each in trials], 2)
    assert found.undetermined == undetermined
    assert tuple(found.values.values()) == pytest.approx(expected, rel=0.01)


def test_a_jump_in_the_residuals_does_not_stall_the_fit():
    def misfits(trials):
        return [np.array([30 * np.log(each["a"] / 0.5), 0.0 if each["a"] == 1 else 8.0]) for each in trials]

    assert fit([Parameter("a", 1.0, 0.05, 20.0)], misfits, 2).values["a"] == pytest.approx(0.5, rel=0.01)


def test_a_fitted_row_is_written_into_an_inherited_table_and_into_the_anchors(tmp_path):
    ramp = {"cooling.water_C": [[0, 20], [9, 30]], 'anchor.rig."cooling.water_C"': [[0, 20], [9, 30]]}
    rows = {"cooling.water_C.2.2": 41.0, "material.conductivity_W_mK.1.2": 17.0}
    text = calibrated_text(load_study(STUDY, ramp), rows, [], None, tmp_path)
    (tmp_path / "study.toml").write_text(text, encoding="utf-8")
    spec = load_study(tmp_path / "study.toml").spec
    assert spec.cooling.water_C == spec.anchor.rig["cooling.water_C"] == [[0, 20], [9, 41]]
    library = load_study(STUDY).spec.material.conductivity_W_mK
    assert spec.material.conductivity_W_mK == [[library[0][0], 17], *library[1:]]

    # The shipped rig is recorded whole, without a skin depth, so the fitted one must be added to it.
    text = calibrated_text(load_study(STUDY), {"heating.skin_depth_mm": 4.0}, [], None, tmp_path)
    assert tomllib.loads(text)["anchor"]["rig"]["heating.skin_depth_mm"] == 4

    another = ramp | {'anchor.rig."cooling.water_C"': [[0, 60], [9, 30]]}
    text = calibrated_text(load_study(STUDY, another), rows, [], None, tmp_path)
    assert tomllib.loads(text)["anchor"]["rig"]["cooling.water_C"] == [[0, 60], [9, 30]]


def test_a_note_lasts_until_its_key_is_determined(tmp_path):
    film, path = {"cooling.film_W_m2K": 5000.0}, tmp_path / "study.toml"
    path.write_text(calibrated_text(load_study(STUDY), film, list(film), None, tmp_path), encoding="utf-8")
    noted = load_study(path)
    assert calibrated_text(noted, film, list(film), None, tmp_path).count("NOT DETERMINED") == 1
    assert "NOT DETERMINED" in calibrated_text(noted, {"heating.band_mm": 30.0}, [], None, tmp_path)
    assert "NOT DETERMINED" not in calibrated_text(noted, film, [], None, tmp_path)
