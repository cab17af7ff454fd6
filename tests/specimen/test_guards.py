"""Cases that the model cannot speak for."""

import re

import pytest

from benchmarks.validation.cycle_cases import CYLINDERS, cylinder
from tmf import analyses

BOILING = CYLINDERS["a boiling quench"][0] | {"solver.mesh_refinement": 0.4}
PLAIN = BOILING | {"cooling.boiling": False, "cooling.film_W_m2K": 4000}
POWER = "heating.power_density_MW_m3"


def said(result):
    return " ".join(result["warnings"])


def overload(result, strength):
    return [
        float(each)
        for each in re.search(rf"give (\d+) MPa, above the {strength} of (\d+)", said(result)).groups()
    ]


def test_pressure_is_set_against_the_strength_of_the_hot_wall(coarse, store):
    # Barlow: 60 MPa × 40.65 / 7.7 = 317 MPa, which the wall would carry cold, but not at 650 °C.
    loads = {"anchor": None, "load": {"pressure_MPa": 60, "control": "force"}, "solver.stress_cycles": 1}
    outcome = analyses.analyse(coarse.vary(loads), store)
    assert overload(outcome.values, "tensile strength") == pytest.approx([317, 305], rel=0.01)
    assert not outcome.values["feasible"] and "mean nothing" in outcome.answer


def test_only_loads_that_yielding_does_not_relieve_count(store):
    def with_control(control):
        pull = {"phases.2.axial_kN": 400, "load.control": control, "solver.stress_cycles": 1}
        held = CYLINDERS["a held outside, a film table and a cycling load"][0]
        return analyses.analyse(cylinder(held | pull | {"solver.mesh_refinement": 0.4}), store).values

    # 400 kN over 1,495 mm², against the paper's table at 400 °C
    assert overload(with_control("force"), "yield stress") == pytest.approx([267.5, 183.1], abs=1)
    assert "above the" not in said(with_control("displacement"))


def test_a_case_whose_lives_mean_nothing_is_never_best(search):
    rough = {"solver.resolution": "coarse", "solver.stress_cycles": 2, "crack.target_depth_mm": 0.2}
    study = cylinder(PLAIN | rough | {"sweep": {POWER: [30, 90]}, "optimize": {POWER: [30, 90]}})
    swept = search("sweep", study).outcome
    mild, melted = swept.values["cases"]
    assert melted["hours"] < mild["hours"] and not melted["valid"] and not melted["feasible"]
    assert swept.values["best"] is mild and swept.listings[0].rows[1][-1] == "not valid"
    assert 880 < search("optimize", study).outcome.values["best"]["hottest_C"] <= 900


@pytest.mark.parametrize(("onset", "is_warned"), [(None, False), (400, True)])
def test_creep_is_warned_of_from_where_it_matters_for_the_steel(store, onset, is_warned):
    result = analyses.analyse(cylinder(BOILING | {"material.creep_from_C": onset}), store).values
    assert ("creep, which is left out" in said(result)) == is_warned


def test_what_is_left_of_an_undershoot_is_said(coarse, store):
    shock = {"anchor": None, "cooling.film_W_m2K": 1e6, "solver.thermal_cycles": 1, "solver.stress_cycles": 1}
    outcome = analyses.analyse(coarse.vary(shock), store)
    low = analyses.of(coarse.vary(shock)).export(coarse.vary(shock), store).series["temperature_C"].min()
    assert low > 0 and ("below the 20 °C" in said(outcome.values)) == (low < 18)
