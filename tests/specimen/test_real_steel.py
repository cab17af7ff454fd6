"""Cyclic hardening, creep, creep damage and the depth at which a curve's life ends, in a specimen."""

import numpy as np
import pytest

from benchmarks.validation import steel_cases as cases
from benchmarks.validation.cycle_cases import cylinder
from tmf import analyses
from tmf.analyses.life.growth import soonest
from tmf.analyses.life.initiation import hot_spots
from tmf.analyses.mechanics import history_of
from tmf.errors import InputError
from tmf.fatigue.rupture import CreepSum, Rupture

SHOCKS, HEADER = cases.SHOCKS, cases.HEADER
RUPTURE = cases.CREEPING["rupture"]


def kinds(values):
    return {getattr(each, "kind", None) for each in values["warnings"]}


@pytest.mark.parametrize("name", cases.CYLINDERS, ids=["shocks", "header"])
def test_cylinders(name, store):
    keys, cycle, expected = cases.CYLINDERS[name]
    found = cases.solved(store, keys, stress_cycles=cycle)
    assert found["stress_cycles"] == cycle > 2 * found["solved_stress_cycles"]
    allowed = {"stress range": 0.08, "creep damage": 0.2}
    for field, miss in cases.misses(found, expected).items():
        assert abs(miss) < allowed.get(field, 0.05), field


@pytest.mark.parametrize(("keys", "cycle"), [(SHOCKS, 12), (HEADER, 100)], ids=["shocks", "header"])
def test_jumping_agrees_with_marching(keys, cycle, store):
    marched = cases.solved(store, keys, stress_cycles=cycle, jump_cycles=False)
    assert marched["solved_stress_cycles"] == cycle
    found = cases.misses(cases.solved(store, keys, stress_cycles=cycle), marched)
    assert max(map(abs, found.values())) < 0.02


def test_the_settled_state_is_where_marching_leads(store):
    """The steel hardens so slowly that its ranges change by 0.01 % a cycle, and by a half in the end."""
    slow = SHOCKS | {"material.cyclic_hardening.rate": 0.01}
    saturated = cases.solved(store, SHOCKS, stress_cycles=300)
    found = cases.solved(store, slow)
    assert max(map(abs, cases.misses(found, saturated).values())) < 0.02
    assert found["solved_stress_cycles"] < 40 and "not-yet-settled" in kinds(found)
    assert "not-yet-settled" not in kinds(cases.solved(store, SHOCKS))


def test_a_thick_cylinder_creeps_to_baileys_stresses():
    error, solved = cases.bailey()
    assert error < 0.02 and solved < 40


def test_the_interaction_diagram():
    """With the knee of ASME III-5 for 316H, life = 1 / (larger + 7/3 smaller)."""
    rupture = Rupture(20, (50, 200), (21000, 18000))
    lives = rupture.life(np.array([1e-4, 2e-5, 0, 1e-3, 0]), np.array([2e-5, 1e-4, 1e-2, 1e-3, 0]))
    assert lives == pytest.approx([6818, 6818, 100, 300, np.inf], rel=1e-4)
    lopsided = Rupture(20, (50, 200), (21000, 18000), (0.1, 0.01))
    assert lopsided.life(np.array(1e-3), np.array(1e-4)) == pytest.approx(100)


def test_rupture_is_linear_in_log_stress_and_goes_on_beyond_its_rows():
    rupture = Rupture(20, (50, 200), (21000, 18000))
    hours = np.exp(rupture.log_seconds(np.array([12.5, 100, 800]), np.array(726.85))) / 3600
    assert hours == pytest.approx([1e4, 10**-0.5, 1e-5])


def test_creep_damage_shortens_the_life_and_is_shown(store):
    outcome = analyses.analyse(cylinder(HEADER | {"solver.stress_cycles": 100}), store)
    found, spot = outcome.values, outcome.values["hot_spot"]
    assert found["initiation_cycles"] == pytest.approx(
        1 / (spot["creep_damage"] + 7 / 3 * spot["fatigue_damage"])
    )
    assert found["worst_damage"]["creep"]["depth_mm"] == 0 and "creep-growth" in kinds(found)
    assert "creep" not in kinds(found)
    charts = {chart.title: chart for chart in outcome.charts}
    first, last = charts["The first and the last loop at the hot spot"].series
    assert np.ptp(last.y) > 1.4 * np.ptp(first.y)
    envelope, site = charts["Creep-fatigue interaction"].series
    assert np.interp(site.x, envelope.x, envelope.y) == pytest.approx(site.y)
    assert "Where each damage is worst" in [each.title for each in outcome.listings]


def test_half_a_creep_model_is_said_to_be(store):
    steel = cases.CREEPING
    stiff = cases.solved(
        store, HEADER | {"material": cases.HARDENING | {"rupture": RUPTURE}}, stress_cycles=2
    )
    assert "no-relaxation" in kinds(stiff)
    unharmed = cases.solved(
        store, HEADER | {"material": cases.HARDENING | {"creep": steel["creep"]}}, stress_cycles=2
    )
    assert "creep" in kinds(unharmed) and unharmed["hot_spot"]["creep_damage"] == 0


def test_a_changing_creep_damage_is_summed():
    """Damage of 0.01 / √x at the middle x of each cycle sums to about 0.02 √N, less 0.007 for the first
    half."""
    cycles = np.array([1, 3, 50, 10**5])
    falling = CreepSum(cycles, 0.01 / np.sqrt(cycles - 0.5)[:, None])
    life = Rupture(20, (50, 200), (21000, 18000)).summed_life(0.0, falling)
    assert life == pytest.approx(((1 + 0.01 / np.sqrt(2)) / 0.02) ** 2)


# An even steel at 600 °C, whose time to rupture is 10,000 h (100 MPa / stress)^6.
MODULUS, NORTON = 170e3, 1e-22
STEADY = {
    "pipe": {"outer_diameter_mm": 60, "wall_mm": 10, "length_mm": 40},
    "material": {
        **{"base": "304", "modulus_GPa": MODULUS / 1e3, "yield_MPa": 400},
        "creep": cases.CREEPING["creep"] | {"coefficient": NORTON, "exponent": 8},
        "rupture": {"constant": 20, "larson_miller": [[100, 24 * 873.15], [1000, 18 * 873.15]]},
    },
    "ambient.temperature_C": 600,
    "solver.resolution": "coarse",
}


@pytest.mark.parametrize("period", [10, 360_000])
def test_a_tube_under_pressure_ruptures_at_baileys_stress_whatever_the_period(period, store):
    held = {
        "phases": [{"time_s": period, "outside_C": 600}],
        "load": {"pressure_MPa": 40, "control": "force"},
    }
    found = cases.solved(store, STEADY | held)
    radii = np.array([20.0, 21.0])  # of the bore and of the target depth
    mises = np.sqrt(3) * 40 / 8 * (30 / radii) ** 0.25 / (1.5**0.25 - 1)
    hours = found["initiation_cycles"] * period / 3600, found["hours"]
    # The elastic stresses of the first hours do a little more damage than the steady ones.
    assert hours == pytest.approx(1e4 * (100 / mises) ** 6, rel=0.05)
    assert found["crack"]["end"] == "target" and "creep-growth" in kinds(found)


def test_a_crack_that_creep_drives_can_still_fracture(store):
    held = {"phases": [{"time_s": 3.6e6, "outside_C": 600}], "load": {"pressure_MPa": 40, "control": "force"}}
    keys = {
        "crack.target_depth_mm": 6,
        "material.toughness_MPa_sqrt_m": 5,
        "material.paris.threshold_MPa_sqrt_m": 3,
    }
    found = cases.solved(store, STEADY | held | keys)
    assert found["crack"]["end"] == "toughness" and not found["feasible"]


@pytest.mark.parametrize("hold", [1000, 3000])
def test_jumps_stay_stable_where_creep_undoes_a_shakedown(hold, store):
    """The bore stops yielding, and begins again as creep relaxes the residual stress that had stopped it."""
    water = ([[0, 580], [200, 700]], 300), (700, hold), (580, 120)
    keys = {
        "pipe": {"outer_diameter_mm": 80, "wall_mm": 8, "length_mm": 40},
        "material": {"base": "316H"},
        "phases": [{"time_s": time, "water_C": each, "film_W_m2K": 5000} for each, time in water],
        "load": {"pressure_MPa": 3, "control": "force"},
        "solver.resolution": "coarse",
    }
    settled = cases.solved(store, keys)
    marched = cases.solved(store, keys, stress_cycles=settled["stress_cycles"], jump_cycles=False)
    assert settled["initiation_cycles"] == pytest.approx(marched["initiation_cycles"], rel=0.15)


def test_the_damage_of_a_stress_that_relaxes_is_counted_from_the_start(store):
    """By σ^-7 = σ0^-7 + 7 E A t, the time fraction is (σ^-1 - σ0^-1) / (1e16 E A) with t in hours."""
    slow, first = NORTON / 100, 0.00125 * MODULUS
    held = {"phases": [{"time_s": 36_000, "outside_C": 600}], "load": {"end_strain_percent": 0.125}}
    found = cases.solved(store, STEADY | held | {"material.creep.coefficient": slow})
    last = (first**-7 + 7 * MODULUS * slow * 10 * found["initiation_cycles"]) ** (-1 / 7)
    assert (1 / last - 1 / first) / (1e16 * MODULUS * slow) == pytest.approx(1, rel=0.1)


HOT_TOP = {"anchor": None, "scatter": None, "material.base": "304H", "heating.time_s": 80}
HOT_TOP |= {"solver.stress_cycles": 3, "solver.mesh_refinement": 0.6}
WEAK = {"material.rupture": {"constant": 20, "larson_miller": [[30, 23500], [120, 20500]]}}


def test_creep_damage_never_lengthens_the_test(coarse, store):
    """Creep starts the first crack at the dry top, where fatigue would hardly grow it."""
    with_it, without = (
        analyses.analyse(coarse.vary(HOT_TOP | each), store).values
        for each in (WEAK, {"material.rupture": False})
    )
    assert with_it["hot_spot"]["angle_deg"] > 130 > without["hot_spot"]["angle_deg"]
    assert with_it["hours"] < without["hours"]


def test_the_crack_that_is_done_first_is_followed_though_another_starts_sooner(coarse, store):
    study = coarse.vary(HOT_TOP | WEAK)
    history = history_of(study, store)
    top, bore = hot_spots(study, history)
    assert top["life"] < bore["life"] and soonest(study, history, [top, bore]) is top
    skin_deep = top | {"path_rupture": 1e6 * top["path_rupture"]}
    assert soonest(study, history, [skin_deep, bore]) is bore


def test_a_rough_surface_does_no_creep_damage(store):
    smooth, rough = (
        cases.solved(store, HEADER | {"initiation.surface_factor": each}, stress_cycles=100)["hot_spot"]
        for each in (1, 3)
    )
    assert rough["creep_damage"] == smooth["creep_damage"]
    assert rough["fatigue_damage"] == pytest.approx(3 * smooth["fatigue_damage"])


BAR = {
    "pipe": {"outer_diameter_mm": 200, "wall_mm": 20, "length_mm": 40},
    "phases": [{"time_s": 2, "end_strain_percent": strain} for strain in (0.4, -0.4)],
    "load": {"control": "displacement"},
    "initiation.model": "multiaxial",
    "solver.resolution": "coarse",
}


@pytest.mark.parametrize(
    ("paris", "start", "is_slow"), [(3e-11, 0.2, False), (1e-13, 0.2, True), (3e-11, 1.0, False)]
)
def test_a_bar_reaches_the_curves_depth_in_the_curves_life(paris, start, is_slow, store):
    sizes = {
        "crack.initial_depth_mm": start,
        "crack.target_depth_mm": 1.0,
        "material.paris.coefficient": paris,
    }
    plain = cases.solved(store, BAR | sizes)
    found = cases.solved(store, BAR | sizes | {"crack.curve_depth_mm": 1.0})
    assert found["initiation_cycles"] + found["growth_cycles"] == pytest.approx(
        plain["initiation_cycles"], rel=0.01
    )
    assert ("slow-growth-law" in kinds(found)) == is_slow
    assert (found["growth_cycles"] < 0.99 * plain["growth_cycles"]) == is_slow


def test_a_curve_that_ends_short_of_the_initial_depth_has_growth_added(store):
    sizes = {"crack.target_depth_mm": 1.0, "crack.aspect_ratio": 0.85}
    early = cases.solved(store, BAR | sizes | {"crack.initial_depth_mm": 0.1})
    late = cases.solved(store, BAR | sizes | {"crack.initial_depth_mm": 0.4, "crack.curve_depth_mm": 0.1})
    assert late["hours"] == pytest.approx(early["hours"], rel=0.02)


def test_morrow_is_doubted_where_the_multiaxial_model_differs(store):
    mild = SHOCKS | {"material": {"base": "304"}, "phases.1.water_C": 140, "phases.2.water_C": 40}
    own, other = (cases.solved(store, mild | {"initiation.model": each}) for each in ("morrow", "multiaxial"))
    assert own["initiation_cycles"] > 2 * other["initiation_cycles"]
    assert "life-models" in kinds(own) - kinds(other)
    assert "life-models" not in kinds(cases.solved(store, SHOCKS))


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"solver.jump_cycles": False}, "solver.jump_cycles"),
        ({"material": {"base": "304"}, "solver.stress_cycles": 501}, "solver.stress_cycles"),
        ({"material.cyclic_hardening.saturation_MPa": -100}, "saturation_MPa"),
        ({"material.creep.temperature_C": None}, "creep.temperature_C"),
        ({"material.rupture.larson_miller": [[50, 21.2], [200, 18.0]]}, "larson_miller"),
        ({"material.rupture.larson_miller": [[50, 18000], [200, 21000]]}, "larson_miller"),
        ({"material.rupture.larson_miller": [[50, 38200], [200, 32400]]}, "Rankine"),
        (
            {"material": {"base": "316H", "rupture": {"larson_miller": [[50, 23850], [200, 20650]]}}},
            "constant",
        ),
        ({"material": {"base": "316H", "creep": {"coefficient": 1e-20, "exponent": 7}}}, "temperature_C"),
        ({"material.rupture.knee": [0.6, 0.6]}, "knee"),
    ],
)
def test_bad_keys_are_refused_by_name(changes, key):
    with pytest.raises(InputError, match=key):
        cylinder(HEADER | changes)
