"""Phases, the quench, the coil and loads that cycle."""

import numpy as np
import pytest
from scipy.integrate import quad

from benchmarks.validation import cycle_cases as cases
from tmf import InputError, analyses
from tmf.analyses.body.geometry import probe_matrix
from tmf.analyses.specimen import GROWTH, HEAT, STAGES
from tmf.errors import RunawayError
from tmf.fem.exchange import Exchange
from tmf.fem.time_steps import graded_times
from tmf.materials.properties import Curve

BOILING, FLOW, HELD, SWITCHED = (changes for changes, _ in cases.CYLINDERS.values())
ROUGH = {"solver.mesh_refinement": 0.4}
BAND = {"band_mm": 50, "skin_depth_mm": 5}
BANDED = {
    "pipe": {"outer_diameter_mm": 168.3, "wall_mm": 12.77, "length_mm": 500},
    "material.base": "316L",
    "ambient": {},
    "load": {"control": "force"},
    "solver.resolution": "coarse",
}


@pytest.fixture(scope="module")
def run(store):
    return lambda changes: analyses.analyse(cases.cylinder(changes | ROUGH), store).values


def warned(result, words):
    return any(words in warning for warning in result["warnings"])


@pytest.mark.parametrize("name", cases.CYLINDERS, ids=["boiling", "flow", "held", "switched"])
def test_cylinders(name, store):
    for key, miss in cases.cylinder_misses(store, name).items():
        allowed = {"C": 3, "s": 0.02, "MPa": 0.08}.get(key.rpartition("_")[2], 0.05)
        assert abs(miss) < allowed, key


@pytest.mark.parametrize(("level", "bending"), [(0.5, "locked"), (0.5, "free"), (0.75, "free")])
def test_stratification(store, level, bending):
    found, exact = cases.stratified(store, level, bending)
    assert found[:2] == pytest.approx(exact[:2], abs=2)  # 1 % of E α ΔT
    assert found[2] == pytest.approx(exact[2], rel=0.01, abs=1e-6)


@pytest.mark.parametrize("bending", ["locked", "free"])
def test_bending(store, bending):
    found, exact = cases.bent(store, bending)
    assert found == pytest.approx(exact, rel=0.01)


@pytest.mark.parametrize("sign", [1, -1], ids=["in phase", "out of phase"])
def test_a_load_in_and_out_of_phase_with_the_heat(store, sign):
    # The ends are moved by F L / E A, so the mechanical strain is that less the thermal strain.
    hot = {"time_s": 100, "water_C": [[0, 20], [100, 70]], "film_W_m2K": 1e5, "axial_kN": sign * 100}
    cold = {"time_s": 100, "water_C": [[0, 70], [100, 20]], "film_W_m2K": 1e5}
    found = analyses.analyse(cases.thin_pipe({}, hot, cold), store).values
    stretch = sign * 100e3 / (np.pi * 100) / cases.MODULUS
    assert found["probes"]["top"]["axial_strain_range"] == pytest.approx(
        abs(stretch - 50 * cases.EXPANSION), rel=0.005
    )


def test_pressure_acts_on_the_faces_of_a_crack(store):
    # Lamé's hoop stress at the bore is 2.6 p here. Newman and Raju's K for a shallow crack with a/c = 0.5 is
    # 1.085 σ sqrt(π a / 1.4665); without the pressure on its faces, K would be 28 % lower.
    pulses = [{"time_s": 1, "pressure_MPa": 50}, {"time_s": 1}]
    crack = {"existing": True, "initial_depth_mm": 0.05, "angle_deg": 90}
    keys = {"pipe.wall_mm": 10, "material": cases.ELASTIC, "load": {}, "phases": pulses, "crack": crack}
    k = GROWTH(cases.cylinder(keys | {"solver.resolution": "coarse"}), store)["k_range_deepest"][0]
    assert k == pytest.approx(1.085 * 50 * 3.6 * np.sqrt(np.pi * 5e-5 / 1.4665), rel=0.03)


def test_a_skin_heats_as_steady_conduction_says(run):
    heat = {"time_s": 1e4, "power_kW": 1, "water_C": 20, "film_W_m2K": 1e4}
    steady = {
        "phases": [heat],
        "heater": {"band_mm": 40, "skin_depth_mm": 4},
        "material.conductivity_W_mK": 20,
    }
    probes = run(steady | {"load": {}})["probes"]

    def outside(radius):
        return quad(lambda r: r * np.exp(-2 * (0.03 - r) / 0.004), radius, 0.03)[0]

    per_radian = 1e3 / 0.04 / (2 * np.pi)
    through_wall = quad(lambda r: per_radian * outside(r) / outside(0.018) / (20 * r), 0.018, 0.03)[0]
    assert probes["bore"]["peak_C"] == pytest.approx(20 + per_radian / 0.018 / 1e4, abs=0.1)
    assert probes["outside"]["peak_C"] - probes["bore"]["peak_C"] == pytest.approx(through_wall, rel=0.005)


def test_the_boiling_curve():
    # Regression values, worked by hand from the correlations.
    curve = Exchange(0, 20, 2000, boiling=True)
    walls = np.array([60, 122.65, 152.21, 496.6, 900])
    expected = [8e4, np.hypot(1e6, 205300), 5.3136e6, 5.3136e6 / 4 + 0.75 * 400 * 476.6, 400 * 880]
    assert curve.flux(walls) == pytest.approx(expected, rel=1e-3)
    lowered = Exchange(0, 20, 2000, boiling=True, peak_flux=2e6).flux(np.arange(0, 1000, 0.01))
    assert lowered.max() == pytest.approx(2e6, rel=1e-3) and np.abs(np.diff(lowered)).max() < 2e3


def test_steps_land_on_each_corner_of_a_ramp_and_start_small_there():
    times = graded_times(200, 0.1, 13, ramps=[Curve((0, 50, 51, 500), (300, 300, 40, 40))])
    steps, at = np.diff(times), times.tolist().index(pytest.approx(50))
    assert pytest.approx(51) in times.tolist() and times[-1] == 200
    assert steps[at] < 0.1 < 5 < steps[at - 1]


def shocks(*phases):
    """Water through a lagged pipe: hot for 60 s, and then as these (seconds, water) say."""
    listed = [(60, [[0, 40], [4, 280]]), *phases]
    return {"phases": [{"time_s": time, "water_C": water, "film_W_m2K": 2e4} for time, water in listed]}


def test_a_step_gives_what_two_phases_give(run):
    stepped, apart = run(shocks((60, [[0, 280], [10, 280], [10, 40]]))), run(shocks((10, 280), (50, 40)))
    assert stepped["hours"] == pytest.approx(apart["hours"], rel=1e-3)
    assert stepped["hours"] < 0.95 * run(shocks((60, [[10, 280], [14, 40]])))["hours"]


def test_a_time_step_that_ends_on_a_step_has_not_met_it():
    water = Exchange(0, Curve((0, 0, 0.3, 0.3), (20, 280, 280, 40)), 1e4)
    assert [water.fluid(0), water.fluid(0.1 + 0.2), water.fluid_after(0.3)] == [280, 280, 40]


def test_a_wall_lags_behind_a_ramp_of_its_outside_as_conduction_says(store):
    # A plate with one insulated face settles to a lag of rate × thickness² / (2 × diffusivity): 1.25 K here.
    phases = [{"time_s": 20, "outside_C": [[0, a], [20, b]]} for a, b in ((100, 300), (300, 100))]
    steel = {"density_kg_m3": 8000, "conductivity_W_mK": 16, "specific_heat_J_kgK": 500}
    study = cases.thin_pipe({}, *phases).vary({f"material.{key}": value for key, value in steel.items()})
    heat = HEAT(study, store)
    hottest = heat["temperatures"][heat["ends"][0]]
    assert (hottest.max(), np.ptp(hottest)) == pytest.approx((300, 1.25), abs=0.02)


def test_a_ramp_that_is_cut_short_is_warned_of(run):
    short = shocks((3, [[0, 280], [4, 40]]))
    analyses.check(cases.cylinder(short))
    assert warned(run(short), "phases.2.water_C is cut short: its rows run to 40 °C at 4 s")
    assert not warned(run(shocks((4, [[0, 280], [4, 40], [90, 40]]))), "cut short")
    switched = shocks((60, [[0, 280], [50, 40]])) | {
        "phases.2.until": {"probe": "bore", "temperature_C": 200}
    }
    assert warned(run(switched), "cut short")


def test_a_search_may_shorten_a_phase_to_before_its_ramp(search):
    study = cases.cylinder(shocks((60, [[10, 280], [14, 40]])) | ROUGH | {"sweep": {"phases.2.time_s": [8]}})
    found = search("sweep", study).outcome.values
    assert found["failed"] == 0 and warned(found, "cut short")


def test_a_quench_without_a_level_fills_the_bore(run):
    assert run(BOILING | {"cooling.water_level": None})["hours"] == run(BOILING)["hours"]


@pytest.mark.parametrize(("power", "switch"), [(10, 525), (8, 400), (24, 600), (13, 575)])
def test_a_phase_lands_on_its_switch_while_the_solve_is_still_rough(store, power, switch):
    heat = {"time_s": 120, "power_kW": power, "until": {"probe": "outside", "temperature_C": switch}}
    quench = {"time_s": 14, "water_C": 15, "film_W_m2K": 4000, "boiling": True}
    study = cases.cylinder(BANDED | {"heater": BAND, "phases": [heat, {"time_s": 2}, quench]})
    found = HEAT(study, store)
    outside = (probe_matrix(study) @ found["temperatures"][found["ends"][0]])[1]
    assert outside == pytest.approx(switch, abs=0.02)


def test_a_lost_quench_is_named(run, store):
    rig = BANDED | {
        "phases": None,
        "heating": {"time_s": 15, "power_kW": 15.5, **BAND},
        "cooling": {"time_s": 7, "water_C": 60, "film_W_m2K": 4000, "boiling": True},
    }
    with pytest.raises(RunawayError, match=r"lost to a vapour film.*runs away"):
        HEAT(cases.cylinder(rig), store)
    # Marching from cold, which takes no leaps, agrees.
    assert HEAT(cases.cylinder(rig | {"solver.thermal_cycles": 45}), store)["temperatures"].max() > 900
    under_vapour = BOILING | {"heating.power_density_MW_m3": 16, "cooling.water_C": 95}
    assert warned(run(under_vapour), "lost to a vapour film") and not warned(run(BOILING), "vapour")


def test_a_film_that_outdraws_the_critical_flux_is_named(run):
    # The curve peaks at 122.65 °C, where the film alone draws 20,000 × 102.65 W/m².
    found = run(BOILING | {"cooling.critical_flux_MW_m2": 1, "cooling.film_W_m2K": 2e4})
    assert warned(found, "peaks at 2.05 MW/m², not at the 1 MW/m² of cooling.critical_flux_MW_m2")
    assert not warned(run(BOILING), "peaks at")


def test_the_short_form_is_two_phases(coarse):
    phases = [
        {"time_s": 60, "power_density_MW_m3": 31.39},
        {"time_s": 30, "water_C": 20, "water_level": 0.7, "film_W_m2K": 4034},
    ]
    written_out = coarse.vary(
        {"heating": None, "cooling": None, "phases": phases, "heater.band_mm": 27.64, "anchor": None}
    )
    assert [stage.key(written_out) for stage in STAGES] == [stage.key(coarse) for stage in STAGES]


def test_a_key_of_power_displaces_the_other(run):
    kilowatts = 30e3 * np.pi * (0.03**2 - 0.02**2) * 0.04
    assert run(BOILING | {"heating.power_kW": kilowatts})["hours"] == pytest.approx(
        run(BOILING)["hours"], rel=2e-3
    )


@pytest.mark.parametrize(
    "changes",
    [
        BOILING | {"heating.time_s": 10, "cooling.time_s": 2},
        SWITCHED | {"phases.3.boiling": True, "phases.3.until": {"probe": "bore", "temperature_C": 130}},
    ],
    ids=["near burn-out", "switched on the bore"],
)
def test_acceleration_finds_the_state_that_marching_does(store, changes):
    quick, marched = (
        HEAT(cases.cylinder(changes | ROUGH | {"solver.thermal_cycles": n}), store) for n in (None, 40)
    )
    assert quick["cycles"] <= 10 and quick["times"][-1] == pytest.approx(marched["times"][-1], rel=0.002)
    assert quick["temperatures"][-1] == pytest.approx(marched["temperatures"][-1], abs=0.3)


@pytest.mark.parametrize(
    "changes",
    [
        {"cooling.film_W_m2K": 1e6, "cooling.boiling": False},
        {"cooling.critical_flux_MW_m2": 15},
        {"cooling.film_W_m2K": 1e5},
    ],
)
def test_no_quench_throws_the_wall_below_the_water(store, changes):
    assert HEAT(cases.cylinder(BOILING | ROUGH | changes), store)["temperatures"].min() > 19.5


def test_phases_report_their_own_times(run):
    found = run(SWITCHED | {"phases.1.name": "heat"})
    heat, dwell, quench = found["phases"]
    assert (heat["name"], dwell) == ("heat", {"name": "phase 2", "time_s": 5})
    assert (found["heating_s"], found["cooling_s"]) == pytest.approx((heat["time_s"] + 5, quench["time_s"]))
    cycles = found["initiation_cycles"] + found["growth_cycles"]
    assert found["hours"] == pytest.approx(cycles * found["period_s"] / 3600)
    assert not warned(found, "never crosses") and found["hot_spot"]["axial_mm"] == 0
    cut_short = run(SWITCHED | {"phases.3.time_s": 4})
    assert cut_short["phases"][2]["time_s"] == 4 and warned(cut_short, "never crosses 120 °C")


def test_limits_on_a_low_and_on_the_hot_spot(run):
    found = run(BOILING | {"limits": {"outside": {"low_max_C": 100}, "hot_spot": {"peak_max_C": 500}}})
    margins = {each["limit"]: each["margin_C"] for each in found["limits"]}
    assert margins == pytest.approx(
        {"outside.low_max_C": 100 - 117.1, "hot_spot.peak_max_C": 500 - 476.7}, abs=3
    )
    assert not found["feasible"]


def test_searches_reach_into_phases(search):
    spread = {
        "samples": 10,
        "phases.quench.critical_flux_MW_m2": {"distribution": "lognormal", "log_sd": 0.3},
    }
    study = cases.cylinder(
        SWITCHED | {"solver.mesh_refinement": 0.3, "solver.resolution": "coarse", "solver.stress_cycles": 2}
    )
    study = study.vary({"phases.3.name": "quench", "phases.3.boiling": True, "scatter": spread})
    found = search("scatter", study).outcome.values
    assert found["importance"]["phases.quench.critical_flux_MW_m2"] < -0.9
    assert np.median([next(iter(case["overrides"].values())) for case in found["cases"]]) == pytest.approx(
        5.31, rel=0.1
    )

    dials = {
        "optimize": {"phases.1.until.temperature_C": [400, 500]},
        "phases.3.boiling": False,
        "scatter": None,
        "limits.bore.peak_max_C": 450,
    }
    assert 0 <= search("optimize", study.vary(dials)).outcome.values["best"]["margin_C"] < 2


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            BOILING | {"load.pressure_MPa": 1},
            r"cooling.boiling.*atmospheric pressure.*Give film_W_m2K as rows",
        ),
        (BOILING | {"cooling.water_C": 100}, r"cooling.boiling.*below 100 °C"),
        (SWITCHED | {"phases.3.boiling": True, "phases.2.pressure_MPa": 2}, r"phases.3.boiling.*under 2 MPa"),
        (BOILING | {"cooling.boiling": False, "cooling.critical_flux_MW_m2": 3}, "acts only with boiling"),
        (BOILING | {"phases": [{"time_s": 1}]}, r"heating.*cannot stand beside \[\[phases"),
        ({"phases": None}, r"heating: is missing.*or \[\[phases"),
        (SWITCHED | {"heater": None}, "heater.band_mm: is missing"),
        (SWITCHED | {"phases.1.until.probe": "outsde"}, "phases.1.until.probe.*Did you mean 'outside'"),
        (SWITCHED | {"phases.2.film_W_m2K": 100}, "phases.2.water_C: is missing"),
        ({"phases.hot.film_W_m2K": None}, "phases.1.film_W_m2K: is missing"),
        ({"phases.hot.above_C": 50}, "phases.1.water_level: is missing"),
        ({"phases.hot.water_C": [[3, 20], [1, 40]]}, "must rise from row to row"),
        ({"phases.hot.water_C": [[3, 20], [3, 30], [3, 40]]}, "twice for a step"),
        ({"phases.hot.film_W_m2K": [[100, 20], [100, 40]]}, "Give each once"),
        (shocks((60, [[60, 280], [64, 40]])), r"phases.2.water_C: its row at 64 s is never.*Subtract 60 s"),
        (shocks((60, [[0, 280], [60, 280], [60, 40]])), "its row at 60 s is never reached"),
        (shocks((90, [[60, 280], [150, 40]])), "its row at 150 s is never reached"),
        ({"phases.hot.outside_C": [[200, 20], [210, 40]]}, "phases.1.outside_C.*Give earlier times"),
        ({"phases.warm.time_s": 5}, "there is no 'warm'"),
        ({"limits.bore": {"low_min_C": 90, "low_max_C": 50}}, "above low_max_C"),
    ],
)
def test_a_cycle_that_cannot_be_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        analyses.check(cases.cylinder(changes))
