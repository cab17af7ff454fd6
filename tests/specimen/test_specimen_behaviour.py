import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tmf import analyses
from tmf.analyses.specimen import GROWTH, HEAT, INITIATION, STAGES, STRESS
from tmf.errors import SolveError
from tmf.study.material import LIBRARY


@pytest.fixture(scope="module")
def run(coarse, store):
    return lambda changes=None: analyses.analyse(coarse.vary(changes or {}), store).values


def warned(result, words):
    return any(words in warning for warning in result["warnings"])


@pytest.mark.parametrize(
    "changes", [{}, {"load.axial_kN": 0}, {"anchor.rig": {"heating.power_density_MW_m3": 0.0}}]
)
def test_zero_power_gives_no_crack(run, changes):
    result = run({"heating.power_density_MW_m3": 0} | changes)
    assert (result["hours"], result["initiation_cycles"], result["growth_cycles"]) == (None, None, None)
    assert (result["regime"], result["feasible"], result["hottest_C"]) == ("elastic", False, 20)
    assert warned(result, "No crack starts")


@pytest.mark.parametrize("control", ["force", "displacement"])
def test_cold_loads_give_the_textbook_stress(coarse, store, control):
    loads = {"heating.power_density_MW_m3": 0, "load.control": control, "load.pressure_MPa": 10}
    axial = STRESS(coarse.vary(loads), store)["stress"][-1, :, 2]
    assert np.median(axial) == pytest.approx(
        (-20e3 + 10 * np.pi * 36.8**2) / (np.pi * (44.5**2 - 36.8**2)), rel=0.01
    )


def test_locked_ends_turn_uniform_heating_into_stress(coarse, store):
    uniform = {
        "heating.band_mm": 500,
        "heating.power_density_MW_m3": 2,
        "cooling.film_W_m2K": 0,
        "ambient.film_W_m2K": 0,
    }
    study = coarse.vary(uniform | {"solver.thermal_cycles": 1, "solver.stress_cycles": 1, "load.axial_kN": 0})
    temperature = HEAT(study, store)["temperatures"][-1].mean()
    assert temperature == pytest.approx(20 + 2e6 * 60 / 7900 / 506.7, abs=0.1)
    modulus = np.interp(temperature, [25, 204], [197e3, 183e3])
    assert STRESS(study, store)["stress"][-1, :, 2] == pytest.approx(
        -modulus * 17.3e-6 * (temperature - 20), rel=0.005
    )
    assert np.abs(STRESS(study.vary({"load.control": "force"}), store)["stress"]).max() < 0.2


def test_runaway_heating_is_an_error(run):
    with pytest.raises(SolveError, match="would melt"):
        run({"heating.power_density_MW_m3": 900})


def test_arrest_and_breakthrough_are_said(run):
    arrested = run({"anchor": None, "material.paris.threshold_MPa_sqrt_m": 50})
    assert (
        arrested["hours"] is None and arrested["initiation_cycles"] and warned(arrested, "stops at 0.20 mm")
    )
    through = run({"anchor": None, "crack.target_depth_mm": 9})
    assert through["crack"]["depth_mm"][-1] == pytest.approx(7.7, rel=0.005) and warned(
        through, "breaks through"
    )


def test_the_two_ranges_agree_until_the_wall_yields(run):
    def ratio(changes):
        strain, stress = (
            run(changes | {"anchor": None, "growth.range": each}) for each in ("strain", "stress")
        )
        return strain["growth_cycles"] / stress["growth_cycles"]

    assert ratio({"material.yield_MPa": 5000}) == pytest.approx(1, abs=0.01)
    assert ratio({}) < 0.7


def test_warnings_say_what_is_out_of_range(run):
    assert warned(run(), "Small-scale yielding fails") and len(run()["warnings"]) == 3
    assert warned(run({"heating.power_density_MW_m3": 70}), "creeps fast or melts")
    assert warned(run({"load.axial_kN": -800}), "It would cause 40")  # 800 kN over 1967 mm²
    assert warned(run({"heating.band_mm": 200, "heating.power_density_MW_m3": 15}), "almost as soon")
    assert not warned(run({"anchor": None, "material.yield_MPa": 5000}), "Small-scale")
    assert warned(run({"heating.time_s": 80, "cooling.time_s": 20}), "yield is given only from 25 to 760 °C")
    assert warned(run({"anchor": None, "solver.stress_cycles": 2}), "After 2 stress cycles")
    assert warned(run({"initiation.model": "nureg-6909"}), "water factor to 325")


@pytest.mark.parametrize(
    "changes",
    [
        *(
            {"initiation.model": name}
            for name in ("triaxiality", "fatemi-socie", "brown-miller", "nureg-6909")
        ),
        {"growth.law": "asme-xi"},
        {"crack.aspect_ratio": 0.1},
    ],
)
def test_models_that_are_harsher_on_this_pipe(run, changes):
    assert run(changes)["unanchored"]["hours"] < run()["unanchored"]["hours"]


def test_walker_discounts_compression_and_shear_adds_growth(run):
    def growth(changes):
        return run(changes | {"anchor": None})["growth_cycles"]

    assert growth({"growth.law": "walker"}) > growth({})
    assert growth({"growth.law": "walker", "material.paris.walker_exponent": 1}) == pytest.approx(growth({}))
    assert growth({"crack.angle_deg": 45, "growth.mixed_mode": True}) < growth({"crack.angle_deg": 45})


@settings(max_examples=5)
@given(st.floats(15, 35), st.floats(1.05, 1.2))
def test_more_power_never_lengthens_life(run, power, more):
    weak, strong = (run({"heating.power_density_MW_m3": each})["hours"] for each in (power, power * more))
    assert strong < weak


@given(
    st.sampled_from([("mm/cycle", 1e-3), ("in/cycle", 0.0254)]),
    st.sampled_from([("ksi sqrt(in)", 1.098843), ("MPa sqrt(mm)", 0.0316228)]),
)
def test_units_do_not_change_growth(run, rate, k):
    paris = {"coefficient": 5.61e-12 * k[1] ** 3.25 / rate[1], "rate_unit": rate[0], "k_unit": k[0]}
    assert run({"material.paris": paris})["unanchored"] == pytest.approx(run()["unanchored"], rel=1e-4)


@pytest.mark.parametrize(
    ("change", "first_touched"),
    [
        ({"title": "Another", "limits.inner_mid.peak_max_C": 500, "probes.inner_mid.angle_deg": 80}, None),
        ({"material.paris.coefficient": 1e-11}, GROWTH),
        ({"crack.target_depth_mm": 2}, GROWTH),
        ({"material.strain_life.ductility_coefficient": 0.2}, INITIATION),
        ({"load.axial_kN": 5}, STRESS),
        ({"material.plastic_modulus_MPa": 5000}, STRESS),
        ({"material.density_kg_m3": 8000}, HEAT),
        ({"cooling.water_level": 0.6}, HEAT),
        ({"pipe.length_mm": 400}, HEAT),
        ({"solver.step_refinement": 2}, HEAT),
    ],
)
def test_a_key_touches_only_the_stages_that_depend_on_it(coarse, change, first_touched):
    touched = tuple(stage for stage in STAGES if stage.key(coarse) != stage.key(coarse.vary(change)))
    assert touched == (STAGES[STAGES.index(first_touched) :] if first_touched else ())


def test_a_material_file_counts_by_its_content(coarse, tmp_path):
    path, text = tmp_path / "mine.toml", (LIBRARY / "304.toml").read_text(encoding="utf-8")
    path.write_text(text + "# a remark\n", encoding="utf-8")
    assert GROWTH.key(coarse.vary({"material.base": path})) == GROWTH.key(coarse)
    path.write_text(text.replace("[25, 330]", "[25, 300]"), encoding="utf-8")
    edited = coarse.vary({"material.base": path})
    assert HEAT.key(edited) == HEAT.key(coarse) and STRESS.key(edited) != STRESS.key(coarse)
