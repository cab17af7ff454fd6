"""The scatter's surrogate, on lives whose distribution is known."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from tmf.search.population import NoSurrogate, Population, drawn_population, percentiles
from tmf.search.regression import predicted_unseen


def normal(count, keys=4):
    return stats.norm.ppf(stats.qmc.LatinHypercube(keys, rng=count).random(count))


def specimens(x, start=None):
    """The start is a noncentral chi-squared power of the first key, and the growth lognormal."""
    start = 1e4 * np.exp(0.05 * (x[:, 0] + 4) ** 2) if start is None else start
    cycles = np.column_stack([start, start + 5e3 * np.exp(0.3 * x[:, 1] - 0.4 * x[:, 2])])
    return Population(np.array([0.2, 1]), cycles[:, 1] / 40, 90 + 0 * start, cycles, 5 - 10 * x[:, 3:])


def test_forty_samples_give_the_tails_of_known_distributions():
    drawn, check = drawn_population(specimens(normal(40)), normal(40), normal(4000))
    shares = [0.1, 0.5, 0.9]
    start = 1e4 * np.exp(0.05 * stats.ncx2(1, 16).ppf(shares))
    assert percentiles(drawn.cycles[:, 0]) == pytest.approx(start, rel=0.003)
    assert percentiles(np.diff(drawn.cycles)[:, 0]) == pytest.approx(
        stats.lognorm(0.5, 0, 5e3).ppf(shares), rel=0.03
    )
    assert (drawn.margins < 0).mean() == pytest.approx(stats.norm.sf(0.5), abs=0.002)
    assert check.error_rms < check.error_worst < 0.005


def test_the_error_is_that_of_samples_which_the_fit_did_not_see():
    noise = np.random.default_rng(0).normal(size=(20, 1))
    assert (
        predicted_unseen(normal(20, 6), noise) - noise
    ).std() > noise.std()  # 28 terms could fit it exactly


def test_a_crack_that_is_there_from_the_start():
    drawn, _ = drawn_population(specimens(normal(40), np.zeros(40)), normal(40), normal(400))
    assert not drawn.cycles[:, 0].any() and drawn.hours == pytest.approx(drawn.cycles[:, 1] / 40)


def test_lives_that_no_smooth_surrogate_can_give_are_refused():
    x = normal(40)
    with pytest.raises(NoSurrogate, match="did not see by") as refusal:
        drawn_population(specimens(x, np.where(np.abs(x[:, 0]) < 0.6, 1e4, 1e5)), x, normal(400))
    assert refusal.value.check.error_rms > 0.3
    with pytest.raises(NoSurrogate, match="never reach"):
        drawn_population(replace(specimens(x), hours=np.where(x[:, 0] > 1.5, np.inf, 1)), x, normal(400))
    with pytest.raises(NoSurrogate, match="too few"):
        drawn_population(specimens(x[:8]), x[:8], normal(400))
