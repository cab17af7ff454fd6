"""Growth counts every loop of K, and ends at the toughness."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers import under_the_site
from tmf.fracture.front import growth_per_cycle, largest_range
from tmf.fracture.laws import AsmeAustenitic, Paris, Walker
from tmf.fracture.wall_crack import grow_in_wall
from tmf.loops import count_loops

CUBE = Paris(1.0, 3.0)
LAWS = [CUBE, Paris(1.0, 3.0, threshold=2.5), Walker(CUBE), AsmeAustenitic(300.0)]


def growth(law, k, true=None):
    k = np.array(k, float)
    return growth_per_cycle(law, k[None, None, :, None], np.array(k if true is None else true)[:, None], 0.3)[
        0
    ]


def test_the_repeating_history_of_the_standard():
    # ASTM E1049's example, counted as a repeating history (its section 5.4.5): ranges of 3, 4, 7 and 9.
    history = np.array([-2.0, 1, -3, 5, -1, 3, -4, 4])[:, None]
    assert sorted(count_loops(history).range(history)) == [3, 4, 7, 9]
    assert growth(CUBE, history[:, 0]) == 3**3 + 4**3 + 7**3 + 9**3


def test_equal_peaks_and_a_steady_history():
    assert growth(CUBE, [10, 5, 10, 10, 0]) == 5**3 + 10**3
    assert growth(CUBE, [4, 4, 4]) == 0


def test_each_loop_has_its_own_ratio_and_meets_the_threshold_alone():
    # Walker with an exponent of 0.5 is Paris on sqrt(ΔK Kmax).
    assert growth(Walker(CUBE), [0, 10, 7, 9]) == pytest.approx((10 * 10) ** 1.5 + (2 * 9) ** 1.5)
    assert growth(Paris(1.0, 3.0, threshold=2.5), [0, 10, 7, 9]) == 10**3


def test_small_loops_of_pure_shear_count_beside_a_large_opening():
    wobble = [(10, 0, 0), (10, 4, 0)] * 20
    k = np.array([(0, 0, 0), *wobble, (10, 0, 0)], float).T[None, :, :, None]
    found = growth_per_cycle(CUBE, k, k[0, 0], 0.3)[0]
    assert found == pytest.approx(np.hypot(10, 4) ** 3 + 19 * 4**3)


@given(st.integers(0, 10**6), st.sampled_from(LAWS), st.sampled_from([1, 3]), st.integers(1, 2))
def test_growth_is_the_same_however_the_cycle_is_written(seed, law, modes, fields):
    random = np.random.default_rng(seed)
    k = 10 * random.normal(size=(fields, modes, 12, 2))
    true = k[-1, 0] + 5
    times, start = random.integers(2, 6), random.integers(12)
    order = np.roll(np.tile(np.arange(12), times), start)
    once = growth_per_cycle(law, k, true, 0.3)
    assert growth_per_cycle(law, k[:, :, order], true[order], 0.3) == pytest.approx(times * once)
    assert (growth_per_cycle(CUBE, k, true, 0.3) >= largest_range(k, 0.3) ** 3 * (1 - 1e-9)).all()


def test_a_crack_runs_where_k_meets_the_toughness_of_that_instant():
    # A long, shallow edge crack has K = 1.12 σ sqrt(π a) (Tada); at a/c = 0.05 it is about 2 % less.
    x, stress = np.array([0, 1.0]), np.array([[0.0, 0], [200, 200]])
    law = Paris(1e-11, 3.0)

    def grown(toughness, depth):
        return grow_in_wall(
            under_the_site(x, stress, stress, toughness=np.array(toughness)), law, depth, 0.05, 0.01
        )

    broken = grown([[500, 500], [20, 20]], 2.4e-3)
    assert broken.end == "toughness"
    assert broken.depth[-1] == pytest.approx((20 / 1.12 / 200) ** 2 / np.pi, rel=0.06)
    assert grown([[20, 20], [500, 500]], 2.4e-3).end == "target"
    assert grown([[500, 500], [20, 20]], 5e-3).cycles.tolist() == [0]
