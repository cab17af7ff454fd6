"""Smaller batches than the validation page's, so the bounds allow three standard errors of sampling."""

import pytest

from benchmarks.validation.forecast_claims import (
    by_fixed_plan,
    by_forecast,
    coverage,
    endings,
    rig_of,
    specimens,
)


@pytest.fixture(scope="module")
def rig(coarse, store):
    return rig_of(coarse, store)


def test_the_band_holds_the_truth_four_times_in_five(rig):
    assert coverage(rig, 150) == pytest.approx(0.8, abs=3 * (0.8 * 0.2 / 150) ** 0.5)


def test_following_the_stops_ends_on_size(rig):
    within, _, stops = endings(by_forecast, specimens(rig, 60))
    assert within > 0.9 - 3 * (0.9 * 0.1 / 60) ** 0.5
    assert stops <= 7 < endings(by_fixed_plan(rig), specimens(rig, 60))[2]


@pytest.mark.parametrize("error", [0.2, 5])
def test_a_model_five_times_off_is_survived(rig, error):
    within, _, stops = endings(by_forecast, specimens(rig, 20, error))
    assert within > 0.5 and stops < 25
