import numpy as np
import pytest

from benchmarks.fit_chaboche import CYCLIC_CURVES
from benchmarks.validation import pipe_cases as cases
from helpers import SOLVER_NOISE
from tmf import analyses
from tmf.analyses.limits import margins
from tmf.study.keys import value_at


@pytest.mark.parametrize("name", cases.CALCULIX, ids="AB")
def test_calculix(name, store):
    changes, expected = cases.CALCULIX[name]
    found = cases.solved(store, changes)
    for key, value in expected.items():
        allowed = (
            1.5 if key.endswith("_C") else value * (0.08 if key.endswith("_MPa") else 0.03)
        )  # as the README says
        assert value_at(found, key) == pytest.approx(value, abs=allowed), key


def test_the_hot_spot_is_on_the_bore_just_below_the_water_line(store):
    spot = cases.solved(store)["hot_spot"]
    assert (spot["depth_mm"], spot["axial_mm"]) == (0, 0)
    assert spot["angle_deg"] == pytest.approx(102.6, abs=4)  # CalculiX; the water line is at 113.6


def test_the_experiment(store):
    found = cases.unanchored(store)
    measured = cases.MEASURED_INITIATION, cases.MEASURED_INITIATION + cases.MEASURED_GROWTH
    ratios = np.cumsum([found["initiation_cycles"], found["growth_cycles"]]) / measured
    assert np.abs(np.log(ratios)).max() < np.log(1.5)


def test_the_readme_says_what_the_pipe_gives(store):
    """Regression values, since they are tmf's own figures."""
    text = " ".join((cases.ROOT / "README.md").read_text(encoding="utf-8").split())
    own, one_film = cases.unanchored(store), cases.unanchored(store, name=cases.ONE_FILM)
    mild = cases.unanchored(store, {"cooling.critical_flux_MW_m2": 2})
    assert f"gives {own['initiation_cycles'] / cases.MEASURED_INITIATION:.2f} times its cycles" in text
    assert own["growth_cycles"] / cases.MEASURED_GROWTH == pytest.approx(0.5, abs=0.03)
    assert cases.unanchored(store, {"growth.range": "j"})["growth_cycles"] == pytest.approx(6000, rel=0.05)
    assert mild["initiation_cycles"] / own["initiation_cycles"] == pytest.approx(2, abs=0.2)
    assert one_film["initiation_cycles"] / cases.MEASURED_INITIATION == pytest.approx(10, abs=0.5)
    assert analyses.analyse(cases.pipe({"cooling.time_s": 20}, cases.BOILING), store).answer in text


def test_table_4s_temperatures_with_one_film(store):
    studies = [cases.pipe({"heating.time_s": on, "cooling.time_s": off}) for on, off in cases.TABLE_4]
    peaks = np.array([margins(study, store)[0].peak_C for study in studies])
    misses = (peaks - cases.PAPER[:, 3])[~cases.FITTED_ROWS]
    assert np.sqrt(np.mean(misses**2)) < 6 and np.abs(misses).max() < 10


def test_table_4(store):
    """Its seven feasible schedules. `make run` solves all sixteen."""
    times = np.array(list(cases.TABLE_4))[cases.FEASIBLE_ROWS].tolist()
    results = [cases.unanchored(store, {"heating.time_s": on, "cooling.time_s": off}) for on, off in times]
    _, _, hours, peaks = cases.PAPER[cases.FEASIBLE_ROWS].T
    assert np.abs(np.log([each["hours"] for each in results] / hours)).max() < np.log(1.5)
    worst = np.abs([each["probes"]["inner_mid"]["peak_C"] for each in results] - peaks).max()
    assert worst == pytest.approx(12.1, abs=1)  # a regression value: the table's own model does not boil
    best = min((each for each in results if each["feasible"]), key=lambda each: each["hours"])
    assert (best["heating_s"], best["cooling_s"]) == (60, 20)
    assert not any("is given only" in warning for warning in best["warnings"])


def test_standard_resolution_is_enough(store):
    standard, fine = cases.unanchored(store), cases.unanchored(store, {"solver.resolution": "fine"})
    assert fine["nodes"] > 2 * standard["nodes"]
    assert standard["hot_spot"]["strain_amplitude"] == pytest.approx(
        fine["hot_spot"]["strain_amplitude"], rel=0.03
    )
    assert standard["hours"] == pytest.approx(fine["hours"], rel=0.1)


def test_the_one_film_pipe_gives_what_release_1_0_gave(store):
    found = cases.solved(store, {"cooling.time_s": 20})  # regression values, from that release's own page
    lives = [
        each[key] for each in (found, found["unanchored"]) for key in ("initiation_cycles", "growth_cycles")
    ]
    assert lives[:3] == pytest.approx([5022, 4293, 50280], rel=SOLVER_NOISE)
    # That release had 3,979. It averaged the shear modulus over the instants, so a hold moved its growth.
    assert lives[3] == pytest.approx(4062, rel=SOLVER_NOISE)


def test_the_exported_pipe_gives_the_built_in_result(store):
    read, built_in = cases.from_mesh(store, "plain-pipe")
    for key in (
        "hours",
        "growth_cycles",
        "hot_spot.strain_amplitude",
        "hot_spot.angle_deg",
        "probes.inner_mid.peak_C",
    ):
        assert value_at(read, key) == pytest.approx(value_at(built_in, key), rel=0.01)


def test_tetrahedra_agree_with_bricks(store):
    read, built_in = cases.from_mesh(store, "tetra-pipe")
    assert read["hot_spot"]["strain_amplitude"] == pytest.approx(
        built_in["hot_spot"]["strain_amplitude"], rel=0.08
    )


def test_the_grooved_pipe_cracks_at_the_groove(store):
    grooved, plain = cases.from_mesh(store, "grooved-pipe")
    spot = grooved["hot_spot"]
    assert (np.hypot(spot["x_mm"], spot["y_mm"]), spot["z_mm"]) == pytest.approx((37.8, 7), abs=0.01)
    assert grooved["hours"] < plain["hours"] / 3


@pytest.mark.parametrize("temperature", CYCLIC_CURVES)
def test_the_chaboche_fit_follows_the_cyclic_curves(temperature):
    material = cases.pipe({"material.base": "304-chaboche"}).spec.material.mechanical()
    strength, exponent = CYCLIC_CURVES[temperature]
    plastic = np.array([2e-4, 2e-3, 1e-2])
    back = sum(
        t.modulus(temperature) / t.recovery(temperature) * np.tanh(t.recovery(temperature) * plastic)
        for t in material.back_stresses
    )
    assert material.yield_stress(temperature) + back == pytest.approx(strength * plastic**exponent, rel=0.02)
