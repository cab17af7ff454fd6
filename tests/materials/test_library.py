"""The library's stainless steels, against the sources that their files name."""

import numpy as np
import pytest

from tmf.study.material import LIBRARY, Material, curve, on_base

TABLES = (
    "conductivity_W_mK",
    "specific_heat_J_kgK",
    "expansion_per_K",
    "modulus_GPa",
    "yield_MPa",
    "tensile_strength_MPa",
)


def steel(name):
    return Material.model_validate(on_base({"base": name}, LIBRARY))


@pytest.mark.parametrize("name", ["304-hot", "316L"])
def test_every_table_reaches_from_20_to_800(name):
    for key in TABLES:
        rows = getattr(steel(name), key)
        assert (rows[0][0], rows[-1][0]) == (20, 800)


def test_the_hot_304_only_extends_the_papers():
    paper, hot = steel("304"), steel("304-hot")
    for key in TABLES:
        temperatures = np.linspace(0, getattr(paper, key)[-1][0], 200)
        assert curve(getattr(hot, key))(temperatures) == pytest.approx(
            curve(getattr(paper, key))(temperatures), rel=1e-14
        )
    others = {*TABLES, "base", "name", "assumed", "creep_from_C"}
    assert hot.model_dump(exclude=others) == paper.model_dump(exclude=others)


def test_316l_expands_at_the_instantaneous_rates_of_srlife():
    solid = steel("316L").mechanical()
    for temperature, rate in {200: 18.4, 300: 19.1, 400: 19.5, 500: 20.2, 600: 21.1}.items():
        grown = solid.thermal_strain(temperature + 25, temperature - 25)
        assert grown / 50 == pytest.approx(rate * 1e-6, rel=0.01)


@pytest.mark.parametrize(("name", "cold"), [("304H", 235), ("316H", 244)])
def test_the_hot_steels_have_an_annealed_proof_stress_below_the_tensile_strength(name, cold):
    material, temperatures = steel(name), np.linspace(20, 800, 40)
    proof = material.mechanical().pulled(temperatures)
    assert proof[0] == pytest.approx(cold, abs=1)
    assert (np.diff(proof) < 0).all()
    assert (proof < 0.6 * curve(material.tensile_strength_MPa)(temperatures)).all()


@pytest.mark.parametrize(
    ("name", "stress", "temperature", "per_hour"),
    [  # Blackburn's law for 304, and NEML's function for srlife's 316H
        ("304H", 150, 550, 3.083e-7),
        ("304H", 100, 650, 8.858e-6),
        ("304H", 50, 750, 1.154e-5),
        ("316H", 150, 600, 2.146e-6),
        ("316H", 100, 650, 2.187e-6),
    ],
)
def test_the_hot_steels_creep_within_a_factor_of_3_of_their_sources(name, stress, temperature, per_hour):
    assert 1 / 3 < 3600 * steel(name).norton().rate(stress, temperature) / per_hour < 3


@pytest.mark.parametrize(
    ("name", "stress", "temperature", "hours"),
    [
        ("316H", 150, 600, 22570),
        ("316H", 100, 650, 17340),
        ("316H", 50, 750, 3758),
        ("304H", 117.2, 650, 1000),
    ],
)
def test_the_hot_steels_break_when_their_sources_say(name, stress, temperature, hours):
    held = np.full(2, 1800.0 * hours), np.full((2, 1), stress), np.full((2, 1), temperature)
    assert steel(name).rupture.law().damages(*held).sum() == pytest.approx(1, rel=0.01)


@pytest.mark.parametrize("key", ["cyclic_hardening", "creep", "rupture"])
def test_false_removes_a_part_of_the_base(key):
    without = Material.model_validate(on_base({"base": "304H", key: False}, LIBRARY))
    assert without.model_dump() == steel("304H").model_dump() | {key: None}


def test_linear_hardening_over_a_fitted_set_needs_its_own_yield_stress():
    linear = {"base": "316H", "plastic_modulus_MPa": 5000.0}
    with pytest.raises(ValueError, match="Give yield_MPa too"):
        on_base(linear, LIBRARY)
    assert Material.model_validate(on_base(linear | {"yield_MPa": 250.0}, LIBRARY)).chaboche is None
