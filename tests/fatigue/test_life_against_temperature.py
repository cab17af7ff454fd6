"""Strain-life constants as tables, and the factors on life."""

import numpy as np
import pytest

from tmf import InputError
from tmf.analyses.chain import INITIATION
from tmf.fatigue.tables import StrainLifeTable
from tmf.materials.properties import Curve

KEY = "material.strain_life."
LIBRARY_304 = {
    "strength_coefficient_MPa": 1267,
    "strength_exponent": -0.139,
    "ductility_coefficient": 0.174,
    "ductility_exponent": -0.415,
}


def table_of(*rows):
    """Each constant at 20 and 620 °C, with a modulus that falls from 200 to 150 GPa."""
    return StrainLifeTable(*(Curve((20, 620), row) for row in (*rows, (2e5, 1.5e5), (300, 150))))


def said(values, words):
    return any(words in text for text in values["warnings"])


def test_a_row_gives_the_equation_of_its_own_constants_and_modulus():
    table = table_of((1200, 700), (-0.13, -0.1), (0.2, 0.5), (-0.4, -0.65))
    cold, hot = 1200 / 2e5 * 1e5**-0.13 + 0.2 * 1e5**-0.4, 700 / 1.5e5 * 1e5**-0.1 + 0.5 * 1e5**-0.65
    lives = table.at([-50, 20, 620, 900]).morrow(np.array([cold, cold, hot, hot]))
    assert lives == pytest.approx([5e4] * 4, rel=1e-9)


def test_with_one_slope_a_coefficient_is_linear_between_rows():
    halfway = table_of((1200, 700), (-0.13, -0.13), (0.2, 0.1), (-0.4, -0.4)).at(320)
    assert (halfway.strength, halfway.ductility, halfway.modulus) == pytest.approx((950, 0.15, 1.75e5))


def test_between_rows_of_different_slopes_life_lies_between_theirs():
    # A linear coefficient would give 0.55 (2N)^-0.5 halfway, which is above both rows at these lives.
    table = table_of((1200, 700), (-0.13, -0.1), (0.1, 1.0), (-0.35, -0.65))
    for amplitude in (0.003, 0.004, 0.006):
        assert np.all(np.diff(table.at(np.linspace(20, 620, 7)).morrow(np.full(7, amplitude))) < 0)


def test_level_tables_give_exactly_the_life_of_numbers(result):
    level = result({KEY + key: [[20, value], [800, value]] for key, value in LIBRARY_304.items()})
    assert level["initiation_cycles"] == result()["initiation_cycles"]
    assert not said(level, "strain-life")


@pytest.mark.parametrize("model", ["morrow", "triaxiality", "swt", "fatemi-socie", "brown-miller"])
def test_every_model_reads_the_table_at_the_peak(result, model):
    site = {"initiation.model": model, "crack.at": "inner_mid", "crack.target_depth_mm": 0.2}
    tabulated = result(site | {KEY + "ductility_coefficient": [[0, 0.2], [1000, 0.1]]})
    at_peak = 0.2 - 1e-4 * tabulated["hot_spot"]["peak_C"]
    plain = result(site | {KEY + "ductility_coefficient": at_peak})
    assert tabulated["initiation_cycles"] == pytest.approx(plain["initiation_cycles"], rel=1e-5)


def test_each_point_has_its_own_temperature(result):
    brittle_when_hot = {"strength_coefficient_MPa": (1267, 100), "ductility_coefficient": (0.174, 0.001)}
    values = result({KEY + key: [[550, a], [600, b]] for key, (a, b) in brittle_when_hot.items()})
    assert result()["hot_spot"]["peak_C"] < 550 < values["hot_spot"]["peak_C"]


def test_a_table_that_is_left_or_is_worse_when_cold_is_warned_of(result):
    key = KEY + "ductility_coefficient"
    assert said(
        result({key: [[20, 0.174], [400, 0.1]]}), "given only for ductility_coefficient (20 to 400 °C)"
    )
    assert said(result({key: [[20, 0.1], [800, 0.3]]}), "The life may be too long")


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("ductility_coefficient", [[20, 17.4]], "at most 5"),
        ("ductility_coefficient", 0, "must be greater than 0"),
        ("strength_exponent", [[20, -0.1], [400, 0.1]], "must lie from -1 to -0.01"),
    ],
)
def test_a_constant_out_of_range_is_refused(paper, key, value, message):
    with pytest.raises(InputError, match=f"{key}.*{message}"):
        paper.vary({KEY + key: value})


@pytest.mark.parametrize("model", ["morrow", "nureg-6909"])
def test_the_factors_scale_initiation_alone(result, model):
    plain = result({"initiation.model": model})
    rough = result({"initiation.model": model, "initiation.surface_factor": 2.5, "initiation.life_factor": 2})
    assert rough["initiation_cycles"] == pytest.approx(0.8 * plain["initiation_cycles"])
    assert rough["growth_cycles"] == plain["growth_cycles"]


def test_a_surface_factor_meant_as_one_on_strength_is_warned_of(result):
    assert said(result({"initiation.surface_factor": 0.8}), "takes a factor above 1")


def test_a_changed_row_is_solved_again(coarse):
    studies = (coarse.vary({KEY + "strength_exponent": [[20, -0.14], [600, b]]}) for b in (-0.1, -0.11))
    assert len({INITIATION.key(study) for study in studies}) == 2
