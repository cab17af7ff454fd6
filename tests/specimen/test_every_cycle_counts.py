"""What growth and initiation must count, and must not, in a whole specimen."""

import numpy as np
import pytest

from helpers import SOLVER_NOISE
from tmf import analyses
from tmf.study.study import load_study

SHOCK = [
    {"time_s": 60, "water_C": [[0, 40], [4, 280]], "film_W_m2K": 20000},
    {"time_s": 60, "water_C": [[0, 280], [4, 40]], "film_W_m2K": 20000},
]
RING = {
    "kind": "specimen",
    "pipe": {"outer_diameter_mm": 60, "wall_mm": 10, "length_mm": 20},
    "material": {"base": "304"},
    "ambient": {"film_W_m2K": 0},
    "load": {"control": "force"},
    "solver": {"resolution": "coarse"},
    "crack": {"initial_depth_mm": 0.25, "target_depth_mm": 2},
    "phases": SHOCK,
}
TUBE = RING | {
    "pipe": {"outer_diameter_mm": 10, "wall_mm": 1, "length_mm": 25},
    "material": {"base": "316L"},
    "ambient": {"temperature_C": 300, "film_W_m2K": 0},
    "load": {},
    "crack": {"initial_depth_mm": 0.1, "target_depth_mm": 0.5},
    "probes": {"gauge": {"depth_mm": "wall", "angle_deg": 90}},
    "phases": [
        {"time_s": 70, "outside_C": [[0, 300], [70, 650]], "axial_kN": 55},
        {"time_s": 300, "outside_C": 650, "axial_kN": 55},
        {"time_s": 70, "outside_C": [[0, 650], [70, 300]], "axial_kN": -20},
    ],
}


@pytest.fixture(scope="module")
def run(store):
    return lambda study, changes=None: analyses.analyse(load_study(study, changes), store).values


@pytest.mark.parametrize(
    "growth",
    [
        {},
        {"growth": {"law": "walker", "range": "j"}},
        {"growth.mixed_mode": True, "crack.angle_deg": 40},
        {"growth": {"method": "mesh", "refinement": 0.5}, "crack.target_depth_mm": 0.3},
    ],
)
def test_three_shocks_a_cycle_grow_a_crack_in_a_third_of_the_cycles(run, growth):
    one, three = run(RING, growth), run(RING | {"phases": SHOCK * 3}, growth)
    assert 3 * three["growth_cycles"] == pytest.approx(one["growth_cycles"], rel=SOLVER_NOISE)
    assert three["hours"] == pytest.approx(one["hours"], rel=SOLVER_NOISE)


def test_so_do_the_periods_of_a_sine_in_one_phase(run):
    def sine(periods):
        times = np.linspace(0, 40 * periods, 16 * periods + 1)
        rows = np.column_stack([times, 160 + 120 * np.sin(np.pi * times / 20)]).round(6)
        return run(RING | {"phases": [{"time_s": times[-1], "water_C": rows, "film_W_m2K": 20000}]})

    one, ten = sine(1), sine(10)
    assert 10 * ten["growth_cycles"] == pytest.approx(one["growth_cycles"], rel=SOLVER_NOISE)
    assert ten["hours"] == pytest.approx(one["hours"], rel=SOLVER_NOISE)


def test_a_hold_alone_does_not_lengthen_life(run):
    brief, long = (run(TUBE, {"phases.2.time_s": hold}) for hold in (1, 36000))
    for life in ("initiation_cycles", "growth_cycles"):
        assert long[life] == pytest.approx(brief[life], rel=0.002)


@pytest.mark.parametrize("method", [{}, {"method": "mesh", "refinement": 0.5}])
def test_toughness_ends_the_crack_and_the_case_is_not_feasible(store, method):
    # Elastic, so Kmax is ΔK: 200 kN over 1,571 mm² is 127 MPa, and the load falls to nothing.
    pull = {
        "phases": [{"time_s": 1, "axial_kN": 200}, {"time_s": 1}],
        "crack.existing": True,
        "growth": method,
    }
    study = load_study(RING, pull | {"crack.initial_depth_mm": 0.7, "material.toughness_MPa_sqrt_m": 5.5})
    outcome = analyses.analyse(study, store)
    crack = outcome.values["crack"]
    assert crack["end"] == "toughness" and crack["depth_mm"][-1] < 2 and not outcome.values["feasible"]
    largest = max(crack["k_range_deepest_MPa_sqrt_m"][-1], crack["k_range_surface_MPa_sqrt_m"][-1])
    assert largest == pytest.approx(5.5, rel=0.01)
    assert "fracture" in outcome.answer and "not feasible" in outcome.answer


def test_a_pipe_with_no_water_gets_no_water_factor(run):
    oven = [{"time_s": 100, "outside_C": 300, "axial_kN": force} for force in (450, -450)]
    dry = RING | {"phases": oven, "initiation": {"model": "nureg-6909"}}
    in_air = run(dry, {"initiation.water_factor": False})["initiation_cycles"]
    assert run(dry)["initiation_cycles"] == in_air

    def wet_in(phase):
        water = {f"phases.{phase}.water_C": 300, f"phases.{phase}.film_W_m2K": 1000}
        return run(dry, water)["initiation_cycles"]

    # NUREG/CR-6909: water does its harm while the strain rises, which here is in the first phase.
    assert wet_in(2) == pytest.approx(in_air, rel=SOLVER_NOISE) and wet_in(1) < in_air / 2


def test_the_ends_strain_is_given_and_the_force_reported(run):
    # Hooke: 0.1 % of 197 GPa on 1,571 mm², whatever the pressure's thrust would have added to the strain.
    phases = [{"time_s": 1, "end_strain_percent": strain} for strain in (0.1, -0.05)]
    pulled = RING | {"phases": phases, "load": {}}
    assert run(pulled)["axial_force_kN"] == pytest.approx({"lowest": -154.7, "highest": 309.4}, rel=0.002)
    # Lamé: 10 MPa in a bore of 20 mm radius adds 2 ν p π r² to the wall's force, of which caps take p π r².
    pressed = run(pulled, {"load.pressure_MPa": 10})["axial_force_kN"]
    assert pressed["highest"] == pytest.approx(309.4 - 0.4 * 12.57, rel=0.002)


def test_a_load_that_locked_ends_never_apply_does_not_void_the_case(store):
    loads = {f"phases.{number}.axial_kN": force for number, force in enumerate((14.5, 14.5, 20), start=1)}
    outcome = analyses.analyse(load_study(TUBE, loads), store)
    # 14.5 kN would be 513 MPa. The tube's 28.3 mm² carry a few hundred MPa at the most.
    assert outcome.values["valid"] and max(map(abs, outcome.values["axial_force_kN"].values())) < 8
    settings = " ".join(text for _, text in outcome.sketch.facts)
    assert "14.5 kN" not in settings and "% strain" in settings
    assert not analyses.analyse(load_study(TUBE, loads | {"load.control": "force"}), store).values["valid"]


@pytest.mark.parametrize(
    ("growth", "words"),
    [({}, "weight functions hold to 80%"), ({"method": "mesh", "refinement": 0.5}, "meshed to 90%")],
)
def test_a_crack_too_deep_for_its_method_is_warned_of(run, growth, words):
    deep = {"crack": {"existing": True, "initial_depth_mm": 9.2, "target_depth_mm": 9.3, "aspect_ratio": 1}}
    pull = {"phases": [{"time_s": 1, "axial_kN": 100}, {"time_s": 1}], "growth": growth}
    assert words in " ".join(run(RING | deep | pull)["warnings"])


def test_a_plane_that_is_nearly_tied_and_quicker_is_warned_of(run):
    # A thermal shock strains the bore almost alike both ways, and the loads raise R across one plane only.
    steps = ((30, 320, 286), (30, 40, 130), (10, 200, 195))
    phases = [{"time_s": t, "water_C": water, "film_W_m2K": 15000, "axial_kN": f} for t, water, f in steps]
    pulled = {"phases": phases, "material.base": "316L", "growth.law": "walker", "load.pressure_MPa": 15}
    chosen, planes = run(RING, pulled), [run(RING, pulled | {"crack.angle_deg": angle}) for angle in (0, 90)]
    quickest = min(planes, key=lambda each: each["growth_cycles"])
    share, said = quickest["growth_cycles"] / chosen["growth_cycles"], " ".join(chosen["warnings"])
    assert share < 0.9 and f"only {share:.0%} of the cycles" in said
    assert f"crack.angle_deg = {quickest['crack']['angle_deg']:g}" in said
    assert not any("both directions" in " ".join(each["warnings"]) for each in planes)


def test_a_mesh_that_misses_fast_ripples_on_a_slow_swing_is_caught(run):
    ripples = [{"time_s": 0.3, "water_C": water, "film_W_m2K": 15000} for water in (100, 220) * 20]
    swing = [
        {"time_s": 600, "water_C": [[0, a], [600, b]], "film_W_m2K": 15000} for a, b in ((220, 40), (40, 220))
    ]
    thick = RING | {"pipe": {"outer_diameter_mm": 300, "wall_mm": 60, "length_mm": 20}, "load": {}}
    rough = {"crack.existing": True, "solver.mesh_refinement": 0.3, "crack.target_depth_mm": 0.3}
    assert run(thick | {"phases": swing + ripples}, rough)["mesh_error"]["too_coarse"]
    assert not run(thick | {"phases": swing}, rough)["mesh_error"]["too_coarse"]
