"""Creep and creep-fatigue growth against closed forms, and what they say outside their range."""

import numpy as np
import pytest
from scipy.integrate import quad

from tmf.errors import InputError
from tmf.fracture.bodies import CompactTension, Cylinder, steepness
from tmf.fracture.creep import HeldCycle
from tmf.fracture.laws import Paris
from tmf.study.creep_constants import CreepGrowthConstants

pytestmark = pytest.mark.filterwarnings("error")
HEADER, WELD = "boiler-header", "weld-creep-fatigue"


def test_an_activation_energy_carries_creep_to_the_cracks_temperature(run):
    cooler = {"creep.temperature_C": 500.0}
    plain, scaled = run(HEADER, cooler), run(HEADER, cooler | {"material.creep.activation_kJ_mol": 300.0})
    arrhenius = np.exp(-300e3 / 8.314462 * (1 / 773.15 - 1 / 811.15))
    assert scaled["initial_c_star_J_m2h"] == pytest.approx(arrhenius * plain["initial_c_star_J_m2h"])
    assert not any("constants are for" in each for each in scaled["warnings"])


def test_compact_tension_matches_the_astm_e399_table():
    k = CompactTension(1.0, 1.0, 1.0).intensity(np.array([0.45, 0.5, 0.55]))
    assert k == pytest.approx([8.34, 9.66, 11.36], abs=0.006)


@pytest.mark.parametrize(("wall", "api_579"), [(0.1, [1.216, 1.415, 2.428]), (0.05, [1.226, 1.444, 2.608])])
def test_thinner_cylinders_agree_with_api_579(wall, api_579):
    depth = wall * np.array([0.125, 0.25, 0.5])
    bore = 2 * (1 + wall) ** 2 / ((1 + wall) ** 2 - 1)
    factor = Cylinder(1.0, wall, 1.0).intensity(depth) / (bore * np.sqrt(np.pi * depth))
    assert factor == pytest.approx(api_579, rel=0.04)


@pytest.mark.parametrize("wall", [0.05, 0.13, 0.2])
def test_a_cylinders_k_rises_through_the_wall(wall):
    assert np.all(steepness(Cylinder(1.0, wall, 1.0), wall * np.linspace(0.001, 0.99, 200)) > 0)


def test_small_scale_creep_alone_separates_into_a_closed_form(cases, run):
    # At this pressure C* is nothing beside the transient: da / (b S(a)^q) = t^-p dt.
    changes = {"cylinder.pressure_MPa": 0.2, "creep.start_hours": 0.0, "crack.target_depth_mm": 3.001}
    changes["material.creep.coefficient"] = 1e-20
    crack = cases.header(changes)
    power = 1 - 0.751 * 7.1 / 9.1
    integral = quad(lambda a: 1 / crack.growth(crack.small_scale(np.array([a])))[0], 3e-3, 3.001e-3)[0]
    assert run(HEADER, changes)["life_hours"] == pytest.approx((power * integral) ** (1 / power) / 3600, 1e-3)


def test_steady_creep_of_a_specimen_by_hand(run, table):
    def hours_per_m(a, w=0.0254):
        ratio = 2 * a / (w - a)
        zeta = np.sqrt(ratio**2 + 2 * ratio + 2) - ratio - 1
        c_star = 1.235e-24 / (w - a) ** 9.18 * 0.6 * (5e-3 / (1.455 * zeta * 0.0114)) ** 10.18
        return 1e3 / (6.132e-3 * (1e3 * c_star) ** 0.791)

    h1 = table("a_over_W,h1", "0.3,0.6", "0.8,0.6")
    study = {
        "material.base": "1cr-0.5mo-weld",
        "cylinder": None,
        "compact_tension": {"width_mm": 25.4, "thickness_mm": 11.4, "force_kN": 5.0},
        "crack": {"initial_depth_mm": 13.0, "target_depth_mm": 16.0},
        "creep": {"temperature_C": 538.0, "c_star": "h1", "h1_table": h1, "zone_factor": 0.0},
    }
    assert run(HEADER, study)["life_hours"] == pytest.approx(quad(hours_per_m, 0.013, 0.016)[0], rel=1e-4)


def test_average_ct_is_the_time_average_of_ct(cases):
    crack, depth = cases.header(), np.array([5e-3])
    transient = quad(lambda t: 1.0, 0, 300, weight="alg", wvar=(-7.1 / 9.1, 0))[0] / 300
    average = HeldCycle(crack, Paris(0.0, 3.0), 0.0).average_ct(depth, np.array(300.0))
    assert average / (crack.small_scale(depth) * transient + crack.c_star(depth)) == pytest.approx(1)


def test_growth_constants_mean_the_same_in_any_units():
    # 1 in lb/in² is 175.127 J/m².
    inches = CreepGrowthConstants(coefficient=0.01, exponent=0.8, rate_unit="in/h", ct_unit="in lb/in2 h")
    metric = CreepGrowthConstants(
        coefficient=0.254 / 0.175127**0.8, exponent=0.8, rate_unit="mm/h", ct_unit="kJ/m2 h"
    )
    assert inches.law().coefficient == pytest.approx(metric.law().coefficient, rel=1e-5)


def test_the_upper_bound_and_a_deeper_crack_shorten_the_life(run):
    mean, upper = (run(HEADER, {"creep.growth_law": law}) for law in ("mean", "upper_bound"))
    assert mean["life_hours"] / upper["life_hours"] == pytest.approx(3.73e-2 / 8.74e-3, rel=0.01)
    assert np.all(np.diff([row["life_hours"] for row in mean["life_by_initial_depth"]]) < 0)


def test_longer_holds_cost_cycles_and_give_creep_the_larger_share(run):
    results = [run(WELD, {"cycle.hold_s": hold}) for hold in (0, 10, 1000)]
    assert 0 == results[0]["creep_share"] < results[1]["creep_share"] < results[2]["creep_share"] < 1
    by_hold = {row["hold_s"]: row["life_cycles"] for row in results[0]["life_by_hold"]}
    assert [result["life_cycles"] for result in results] == pytest.approx([by_hold[s] for s in (0, 10, 1000)])
    assert np.all(np.diff(list(by_hold.values())) < 0)


def test_h1_is_interpolated_in_n(run, table):
    rows = [f"{x},{n},{h1}" for x in (0, 0.5) for n, h1 in ((9.1, 4), (11.1, 9))]
    between = run(HEADER, {"creep.c_star": "h1", "creep.h1_table": table("a_over_W,n,h1", *rows)})
    given = run(HEADER, {"creep.c_star": "h1", "creep.h1_table": table("a_over_W,h1", "0.1,6", "0.5,6")})
    assert between["life_hours"] == pytest.approx(given["life_hours"])
    assert between["warnings"] == []
    assert "nearest value" in given["warnings"][0]


@pytest.mark.parametrize(
    ("name", "changes", "life", "words"),
    [
        (HEADER, {"crack.initial_depth_mm": 14.0}, 0, "already at or past the target"),
        (HEADER, {"material.toughness_MPa_sqrt_m": 5.0}, 0, "K equals the toughness"),
        (HEADER, {"cylinder.pressure_MPa": 60.0}, 0, "collapses"),
        (HEADER, {"cylinder.pressure_MPa": 0.0}, None, "does not grow"),
        (WELD, {"compact_tension.force_kN": 0.0}, None, "does not grow"),
        (WELD, {"cycle.hold_s": 0, "material.paris.threshold_MPa_sqrt_m": 50.0}, None, "below the threshold"),
    ],
)
def test_no_life_and_endless_life_are_said_plainly(run, name, changes, life, words):
    values = run(name, changes)
    assert values["life_hours"] == life
    assert words in values["warnings"][0]


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        (HEADER, {"creep.temperature_C": 500.0}, "constants are for 538"),
        (HEADER, {"cylinder.inner_radius_mm": 200.0}, "K is tabulated from"),
        (HEADER, {"crack.target_depth_mm": 70.0}, "above the yield stress"),
        (HEADER, {"cylinder.pressure_MPa": 3.0}, "million hours"),
        (WELD, {"crack.initial_depth_mm": 3.0}, "holds from 0.2"),
    ],
)
def test_leaving_a_formulas_range_is_warned(run, name, changes, words):
    assert words in " ".join(run(name, changes)["warnings"])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"crack.target_depth_mm": 80.0}, "crack.target_depth_mm.*Make it smaller"),
        ({"creep.growth_law": "upper"}, "Did you mean 'upper_bound'"),
        ({"creep.c_star": "h1"}, "creep.h1_table: is missing"),
        ({"material.base": "304"}, "material.creep .*: is missing"),
        ({"cylinder": None}, "exactly one"),
        ({"creep.start_hours": 0, "material.creep_growth.measured.exponent": 1.5}, "start_hours.*unbounded"),
    ],
)
def test_bad_creep_studies_are_refused(run, changes, words):
    with pytest.raises(InputError, match=words):
        run(HEADER, changes)


def test_a_high_stress_without_a_strength_to_check_it_is_warned_of(run):
    values = run(
        HEADER,
        {"material.base": "2.25cr-1mo-exposed", "creep.growth_law": "mean", "cylinder.pressure_MPa": 100},
    )
    assert any("collapse is not checked" in warning for warning in values["warnings"])
