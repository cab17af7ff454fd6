"""The inference on made-up curves, whose answers are known in closed form or by brute force."""

import numpy as np
import pytest
from scipy.special import ndtr

from tmf.inference.history import Curve, InspectionHistory
from tmf.inference.pooling import fitted, pooled
from tmf.inference.posterior import Sizing, certain, posterior
from tmf.inference.prior import PLAIN, Belief, Prior
from tmf.inference.stops import Goal, advice, followed

PRIOR = Prior(Belief(1.0, 0.55), Belief(1.0, 0.55))
SIZING, GOAL = Sizing(0.05, 0.2), Goal(0.9, 1.0, 1.1, 0.02)


def steady(initiation, cycles_per_mm):
    return Curve.joined(initiation, [(np.array([0.2, 1.2]), np.array([0, cycles_per_mm]))], arrested=False)


HARSH, MILD = steady(10000, 5000), steady(40000, 20000)


def history(*readings, existing=False):
    cycles, depths = np.reshape([each[:2] for each in readings], (-1, 2)).T
    return InspectionHistory([each[2] if each[2:] else HARSH for each in readings], cycles, depths, existing)


def remaining(found, curve=HARSH):
    return found.spread(found.cycles_to(1.0, curve)).at()


def test_damage_and_depth_carry_across_schedules():
    # Half the life goes at HARSH, so MILD starts the crack at 25,000; it adds 0.25 mm, and HARSH 0.2.
    legs = history((5000, 0), (30000, 0.45, MILD), (31000, 0.65))
    known = certain(legs, 1.0, 1.0)
    assert known.expected_depths == pytest.approx([0, 0.45, 0.65])
    assert legs.start(2, np.array(0.65), np.array(1.0)) == pytest.approx(25000)
    assert [known.reaching(depth)[0] for depth in (0.3, 0.55, 1.0)] == pytest.approx([27000, 30500, 32750])
    assert known.cycles_to(1.0, MILD) == pytest.approx(7000)
    assert certain(history((5000, 0)), 1.0, 1.0).cycles_to(1.0, MILD) == pytest.approx(20000 + 16000)


@pytest.mark.parametrize(
    "readings",
    [
        [],
        [(9000, 0), (14000, 0)],
        [(12000, 0.6)],
        [(8000, 0), (11000, 0.3), (13000, 0.55)],
        [(3000, 0.4), (4000, 0.7)],
    ],
)
def test_the_quadrature_agrees_with_weighted_random_draws(readings):
    random = np.random.default_rng(1)
    start, pace = 10000 * PRIOR.initiation.drawn(random, 10**6), 5000 * PRIOR.growth.drawn(random, 10**6)
    weight, now = np.ones(10**6), readings[-1][0] if readings else 0
    for cycles, read in readings:
        depth, begun = 0.2 + (cycles - start) / pace, cycles > start
        seen, unseen = np.exp(-(((depth - read) / 0.05) ** 2) / 2), ndtr((0.2 - depth) / 0.05)
        weight *= begun * seen if read else np.where(begun, unseen, 1)
    left = start + 0.8 * pace - now
    shares = [
        weight @ (left < each) / weight.sum()
        for each in remaining(posterior(PRIOR, history(*readings), SIZING))
    ]
    assert shares == pytest.approx([0.1, 0.5, 0.9], abs=0.02)


@pytest.mark.parametrize("initiation", [0.01, 0.1, 10, 100])
@pytest.mark.parametrize("growth", [0.1, 1, 10])
def test_readings_overrule_a_model_that_is_far_off(initiation, growth):
    readings = [(10000 * initiation + 5000 * growth * (depth - 0.2), depth) for depth in (0.3, 0.5, 0.7)]
    found, strays = followed(PRIOR, history(*readings), Sizing(0.005, 0.2))
    low, median, high = remaining(found)
    assert not strays and median == pytest.approx(1500 * growth, rel=0.03) and low < 1500 * growth < high


def test_an_existing_crack_tells_of_growth_alone():
    found = posterior(PLAIN, history((4000, 0.6), existing=True), Sizing(0.01, 0.2))
    assert remaining(found)[1] == pytest.approx(4000, rel=0.01) and np.ptp(found.initiation) == 0


def test_the_stop_is_as_late_as_the_limit_allows():
    found = posterior(PRIOR, history((12000, 0.5)), SIZING)
    stops = [advice(found, HARSH, Goal(0.9, 1.0, 1.1, limit)) for limit in (0.01, 0.05, 0.2)]
    assert [each.overshoot for each in stops] == pytest.approx([0.01, 0.05, 0.2], rel=0.05)
    assert all(each.overshoot <= limit for each, limit in zip(stops, (0.01, 0.05, 0.2), strict=True))
    assert 12000 < stops[0].stop < stops[1].stop < stops[2].stop


@pytest.mark.parametrize(("read", "finished"), [(0.8, False), (0.9, False), (1.0, True), (1.5, True)])
def test_when_to_stop_for_good(read, finished):
    given = advice(posterior(PRIOR, history((13000, read)), SIZING), HARSH, GOAL)
    assert given.finished == finished == np.isinf(given.stop) and (given.overshoot > 0.9) == (read > 1.1)


def test_readings_that_no_curve_fits_lean_on_the_last():
    found, strays = followed(PRIOR, history((10000, 0.3), (11000, 0.8), (30000, 0.85)), SIZING)
    assert strays and found.expected_depths[-1] == pytest.approx(0.85, abs=0.05)


def test_a_crack_grows_on_beyond_a_stretch_where_it_is_stalled():
    pieces = [(np.array([0.2]), np.zeros(1)), (np.array([0.5, 1.2]), np.array([0, 7000.0]))]
    stalling = Curve.joined(40000, pieces, arrested=False)
    shallow, deep = (certain(history((cycles, 1)), 1.0, 1.0) for cycles in (10500, 12000))
    assert np.isinf(shallow.cycles_to(1.0, stalling)) and deep.cycles_to(1.0, stalling) == pytest.approx(4000)


def test_an_earlier_specimen_whose_schedule_changed_gives_back_its_factors():
    # With factors 2 and 3: the crack starts at 20,000, gains 0.2 mm at HARSH and then 0.5 at MILD.
    (fit,) = fitted([history((23000, 0.4), (53000, 0.9, MILD))], SIZING, 1.0)
    assert fit.factors == pytest.approx((2, 3)) and fit.basis == "fitted"


def test_more_specimens_narrow_the_prior_and_lend_their_growth():
    whole, single = history((20000, 0.2), (32000, 1.0)), history((26000, 0.6))
    fits = fitted([single, whole, whole, whole], SIZING, 1.0)
    assert fits[0].factors == pytest.approx((2, 3))
    widths = [
        each.initiation.log_sd for each in (pooled(fits), pooled(fits[1:2]), pooled(fits[1:2], (1, 1)), PLAIN)
    ]
    assert widths == sorted(set(widths)) and widths[0] > 0.37


def test_a_steels_own_scatter_only_widens_the_prior():
    assert PRIOR.with_scatter(0.2) == PRIOR
    assert PRIOR.with_scatter(0.8).initiation.log_sd ** 2 == pytest.approx(0.55**2 - 0.37**2 + 0.8**2)
