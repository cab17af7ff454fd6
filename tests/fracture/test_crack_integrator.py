"""The integrator against closed forms, and the wall crack against SciPy's integrator.

SciPy is given the same weight functions, so it checks the integration and not K. Equations are numbered as
in Lee, Choi, An and Lee (2008).
"""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from helpers import under_the_site
from tmf.errors import SolveError
from tmf.fracture import weight_functions as weights
from tmf.fracture.integrator import grow, trace
from tmf.fracture.laws import AsmeAustenitic, Paris, Walker
from tmf.fracture.wall_crack import grow_in_wall

pytestmark = pytest.mark.filterwarnings("error")

LAW = Paris(5.61e-12, 3.25)
X = 7.7e-3 * np.linspace(0, 1, 17) ** 2
QUENCH = 600 * np.exp(-X / 1.5e-3) - 80


def paris_cycles(start, end, stress, c, m):
    return (start ** (1 - m / 2) - end ** (1 - m / 2)) / (c * (stress * np.sqrt(np.pi)) ** m * (m / 2 - 1))


def cycling(profile, shear=None):
    wave = np.sin(np.linspace(0, 2 * np.pi, 13))[:, None] / 2
    return under_the_site(
        X, wave * profile, wave * profile, shear and (wave * profile)[..., None] * shear[::-1]
    )


def test_closed_form_paris_for_many_samples_and_both_ends():
    stress, m = np.linspace(50, 400, 9000), np.linspace(2.2, 6, 9000)

    def drive(size, _, which):
        k = stress[which] * np.sqrt(np.pi * size)
        return Paris(1e-11, m[which]).rate(k), {"target": size[0] / 0.02, "toughness": k[0] / 60}

    growth = grow(drive, np.full((1, 9000), 1e-3))
    critical = (60 / stress) ** 2 / np.pi
    assert growth.life == pytest.approx(
        paris_cycles(1e-3, np.minimum(critical, 0.02), stress, 1e-11, m), 1e-4
    )
    assert list(growth.end) == list(np.where(critical < 0.02, "toughness", "target"))


def test_history_lies_on_the_closed_form():
    path = trace(
        lambda a, *_: (LAW.rate(200 * np.sqrt(np.pi * a)), {"target": a[0] / 0.01}), np.array([1e-3])
    )
    assert path.clock == pytest.approx(paris_cycles(1e-3, path.size[0], 200, 5.61e-12, 3.25), rel=2e-4)


def test_a_falling_k_arrests_at_the_threshold():
    law = Paris(1e-11, 3.0, threshold=5.0)
    growth = grow(lambda a, *_: (law.rate(0.5 / np.sqrt(a)), {"target": a[0]}), np.array([[1e-3, 0.02]]))
    assert growth.size[0] == pytest.approx([0.01, 0.02], rel=2e-4)
    assert list(growth.life) == [np.inf, np.inf]


def test_an_overflowing_rate_is_an_error():
    with pytest.raises(SolveError, match="not finite"):
        grow(lambda a, *_: (1e300 / a**9, {"target": a[0]}), np.array([[1e-3]]))


def test_wall_crack_agrees_with_scipy():
    def per_depth(a, state):
        da, dc = LAW.rate(np.abs(weights.as_ramps(X, QUENCH) @ weights.influence(X, a, state[0])))
        return [dc / da, 1 / da]

    exact = solve_ivp(per_depth, (2e-4, 1e-3), [2e-4, 0], rtol=1e-9, atol=1e-12, dense_output=True)
    history = grow_in_wall(cycling(QUENCH), LAW, 2e-4, 2e-4, 1e-3)
    assert (history.end, history.depth[-1], history.is_closed) == ("target", 1e-3, False)
    assert [history.half_length[-1], history.cycles[-1]] == pytest.approx(exact.y[:, -1], rel=3e-4)
    assert np.interp(5e-4, history.depth, history.cycles) == pytest.approx(exact.sol(5e-4)[1], rel=1e-3)


@pytest.mark.parametrize("law", [LAW, Walker(LAW), AsmeAustenitic(300)])
@pytest.mark.parametrize("stress", [0.0, 1e-9])
@pytest.mark.parametrize("shear", [None, [1.0, 1.0]])
def test_no_load_gives_one_point_and_arrest(law, stress, shear):
    history = grow_in_wall(cycling(np.full_like(X, stress), shear), law, 2e-4, 4e-4, 1e-3)
    assert (history.end, list(history.cycles), list(history.depth)) == ("arrest", [0], [2e-4])


def test_length_waits_below_the_threshold_while_depth_grows():
    history = grow_in_wall(cycling(np.full_like(X, 300)), Paris(1e-11, 3.0, 6.0), 2e-4, 2e-3, 1e-3)
    waiting = history.k_range_surface < 5.9
    assert waiting.sum() > 3
    assert history.half_length[waiting] == pytest.approx(2e-3, rel=1e-4)
    assert history.end == "target"
    assert history.half_length[-1] > 2e-3


def test_a_skin_stress_arrests_the_crack_with_both_points_at_or_below_threshold():
    history = grow_in_wall(cycling(600 * np.exp(-X / 3e-4) - 40), Paris(1e-11, 3.0, 6.0), 2e-4, 2e-4, 3e-3)
    assert history.end == "arrest"
    assert max(history.k_range_deepest[-1], history.k_range_surface[-1]) == pytest.approx(6.0, rel=2e-3)


def test_breakthrough_warns_of_the_solutions_range():
    history = grow_in_wall(cycling(np.full_like(X, 300)), LAW, 2e-4, 4e-4, 0.02)
    assert (history.end, history.depth[-1]) == ("breakthrough", X[-1])


def test_shear_raises_the_range_by_equation_6_and_kinks_the_crack():
    plain, sliding = (grow_in_wall(cycling(QUENCH, s), LAW, 2e-4, 4e-4, 1e-3) for s in (None, [1.0, 0.0]))
    assert sliding.k_range_deepest[0] / plain.k_range_deepest[0] == pytest.approx(np.sqrt(2))
    assert sliding.k_range_surface[0] / plain.k_range_surface[0] == pytest.approx(np.sqrt(1 + 1 / 0.7))
    assert (plain.kink_deg, sliding.kink_deg) == pytest.approx((0, 53.13), abs=0.01)  # eq. 7: arccos(0.6)


def test_the_true_stress_sets_only_the_ratio():
    field = cycling(QUENCH)
    pulsating = under_the_site(X, field.driving[0, :, 0], field.stress[:, 0] + QUENCH / 2)
    reversed_, from_zero = (grow_in_wall(f, Walker(LAW), 2e-4, 4e-4, 1e-3) for f in (field, pulsating))
    assert reversed_.cycles[-1] / from_zero.cycles[-1] == pytest.approx(2 ** (3.25 / 2), rel=1e-4)


def test_a_crack_that_can_only_lengthen_is_arrested():
    changes_sign = np.interp(X, [0, 2e-4, 1e-3], [500, 0, -300])
    history = grow_in_wall(cycling(changes_sign), Paris(1e-11, 3.0, 0.2), 2e-4, 4e-4, 4e-3)
    assert history.end == "arrest"
    assert history.k_range_deepest[-1] <= 0.2 < history.k_range_surface[-1]


@settings(derandomize=True, max_examples=40, deadline=None, database=None)
@given(st.lists(st.floats(-600, 600), min_size=5, max_size=5), st.floats(0, 8), st.floats(0.03, 3))
def test_any_field_gives_an_orderly_history(levels, threshold, aspect):
    profile = np.interp(X, [0, 2e-4, 1e-3, 3e-3, X[-1]], levels)
    history = grow_in_wall(cycling(profile), Paris(1e-11, 3.0, threshold), 2e-4, 2e-4 / aspect, 4e-3)
    for values in (history.cycles, history.depth, history.half_length):
        assert np.all(np.isfinite(values))
        assert np.all(np.diff(values) >= 0)
    assert (history.end == "target") == (history.depth[-1] == 4e-3)
