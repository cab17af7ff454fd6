"""The life models against closed forms, and against regression values where the name says so.

A regression value was computed from the formula under test. It guards against change, and proves nothing
about the formula. The constants are those of Lee, Choi, An and Lee (2008), Table 3.
"""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from tmf.fatigue import curves, models, tensors
from tmf.loops import count_loops

CURVE = curves.StrainLife(1267, -0.139, 0.174, -0.415, 197000, 330)
WAVE = np.sin(np.linspace(0, 2 * np.pi, 24, endpoint=False))
MODELS = {
    "morrow": lambda history: models.morrow(history, CURVE),
    "triaxiality": lambda history: models.morrow(history, CURVE, triaxial=True),
    "swt": lambda history: models.smith_watson_topper(history, CURVE),
    "fatemi-socie": lambda history: models.fatemi_socie(history, CURVE, 1.0),
    "brown-miller": lambda history: models.brown_miller(history, CURVE, 0.5),
    "nureg": lambda history: models.nureg(history, np.ones(1)),
}


def history_of(strain, stress, wave=WAVE, mean_stress=0.0):
    """A point of a surface whose normal is z."""
    shape = np.asarray(wave, float)[:, None, None]
    return models.SurfaceHistory(shape * strain, shape * stress + mean_stress, np.array([[0, 0, 1.0]]))


def uniaxial_test(cycles):
    """The strain and stress amplitudes of a specimen that lasts so long."""
    stress, plastic = 1267 * (2 * cycles) ** -0.139, 0.174 * (2 * cycles) ** -0.415
    lateral = -0.3 * stress / 197000 - 0.5 * plastic
    return np.array([stress / 197000 + plastic, lateral, lateral, 0, 0, 0]), np.array([stress, 0, 0, 0, 0, 0])


@pytest.mark.parametrize("cycles", [100, 11301, 1e7])
@pytest.mark.parametrize("mean", [-100, 0, 200])
def test_morrow_inverts_equation_2_of_lee(cycles, mean):
    amplitude = (1267 - mean) / 197000 * (2 * cycles) ** -0.139 + 0.174 * (2 * cycles) ** -0.415
    axial = np.array([1, 0, 0, 0, 0, 0])
    history = history_of(
        amplitude * np.array([1, -0.5, -0.5, 0, 0, 0]), 250 * axial, mean_stress=mean * axial
    )
    assert models.morrow(history, CURVE).cycles == pytest.approx([cycles], rel=1e-9)


@pytest.mark.parametrize("name", ["swt", "fatemi-socie", "brown-miller"])
def test_a_critical_plane_model_returns_the_uniaxial_test(name):
    # Fatemi-Socie's worst plane lies a few degrees off the plane of largest shear, which its curve assumes.
    lowest = 0.85 if name == "fatemi-socie" else 0.999
    assert lowest < MODELS[name](history_of(*uniaxial_test(20000))).cycles[0] / 20000 < 1.001


@pytest.mark.parametrize("name", ["morrow", "triaxiality"])
def test_a_von_mises_model_gives_more_than_the_uniaxial_tests_life(name):
    """Lee's eq. 3 takes Poisson's ratio as 0.5, so it counts 2 (1 + 0.3) / 3 of the elastic strain."""
    ratios = []
    for cycles in (1e3, 1e4, 1e5, 1e6, 1e7):
        strain, stress = uniaxial_test(cycles)
        counted = strain[0] - (1 - 2.6 / 3) * stress[0] / 197000
        life = MODELS[name](history_of(strain, stress)).cycles[0]
        assert uniaxial_test(life)[0][0] == pytest.approx(counted, rel=1e-9)
        ratios.append(life / cycles)
    assert ratios == pytest.approx([1.1, 1.2, 1.3, 1.5, 1.8], abs=0.05)  # as docs/initiation.md gives them


def test_equal_biaxial_stress_halves_the_ductility():
    amplitude = 1267 / 197000 * 2e4**-0.139 + 0.174 / 2 * 2e4**-0.415
    history = history_of(amplitude * np.array([0.5, 0.5, -1, 0, 0, 0]), np.array([300, 300, 0, 0, 0, 0]))
    assert MODELS["triaxiality"](history).cycles == pytest.approx([1e4], rel=1e-9)


def test_critical_planes_are_the_planes_of_shear():
    torsion = history_of(np.array([0, 0, 0, 0.004, 0, 0]), np.array([0, 0, 0, 150, 0, 0]))
    assert np.sort(np.abs(MODELS["brown-miller"](torsion).plane[0])) == pytest.approx([0, 0, 1], abs=1e-9)
    assert np.abs(MODELS["swt"](torsion).plane[0]) == pytest.approx([0.5**0.5, 0.5**0.5, 0])
    biaxial = history_of(np.array([0.002, 0.001, -0.003, 0, 0, 0]), np.array([300, 200, 0, 0, 0, 0]))
    assert np.abs(MODELS["fatemi-socie"](biaxial).plane[0]) == pytest.approx(
        [0.5**0.5, 0, 0.5**0.5], abs=1e-9
    )


def test_the_amplitude_is_half_the_largest_von_mises_difference():
    strain = np.random.default_rng(0).normal(0, 1e-3, (7, 5, 6))
    principal = np.linalg.eigvalsh(tensors.as_matrix(strain[:, None] - strain))
    # Lee's eq. 3
    equation_3 = np.sqrt(2) / 3 * np.linalg.norm(principal - np.roll(principal, 1, axis=-1), axis=-1)
    assert tensors.largest_range(strain)[0] == pytest.approx(equation_3.max(axis=(0, 1)) / 2)


def test_nureg_air_curve_regression_values():
    assert curves.nureg_air(np.array([0.002, 0.003, 0.005, 0.01])) == pytest.approx(
        [104548, 24341, 6056, 1235], rel=5e-4
    )
    assert curves.nureg_air(np.array([0.0011])) == [np.inf]


def test_the_nureg_air_curve_over_12_is_the_asme_design_curve():
    """ASME III's curve for austenitic steels (E = 195 GPa), from seamplex/piping-asme-fatigue. At short
    lives it is the mean curve with a factor of 12 on life."""
    cycles, stress = np.array([(20, 4300), (100, 1978), (500, 974), (1000, 745), (5000, 450)]).T
    assert curves.nureg_air(stress / 195000) / 12 == pytest.approx(cycles, rel=0.03)


def test_water_factor_regression_values():
    """Fen's formula is recalled, and one transcription confirms only a part of it."""
    factors = curves.water_factor(
        np.array([300, 300, 325, 200, 90]), np.array([0.01, 0.4, 4e-4, 0.001, 0.01]), 0.29
    )
    assert factors == pytest.approx([4.572, 1.943, 12.81, 2.793, 1], rel=5e-4)


def test_the_water_factor_counts_only_rising_strain():
    """4.572 is the regression value at 300 °C and 0.01 %/s."""
    history = history_of(np.array([0.002, -0.001, -0.001, 0, 0, 0]), np.zeros(6), [0, 1, 0, -1])
    steps = np.array([20, 20, 0.001, 0.001])  # up at 0.01 %/s, and down in a moment
    assert models.mean_water_factor(history, steps, np.full((4, 1), 300), 0.29, 7) == pytest.approx(
        [4.572], rel=5e-4
    )


@pytest.mark.parametrize("start", range(8))
def test_the_astm_history_counts_the_same_from_any_start(start):
    """ASTM E1049's example, from the tests of the `rainflow` package. The counts are worked out for an
    endless repeat, which pairs the standard's half cycles."""
    history = np.roll([-2.0, 1, -3, 5, -1, 3, -4, 4], start)[:, None]
    assert Counter(count_loops(history).range(history)) == {3: 1, 4: 1, 7: 1, 9: 1}


def test_miner_adds_the_damage_of_an_inner_loop():
    """The two lives are the regression values at 0.5 and 0.3 %."""
    history = history_of(np.array([0.005, -0.0025, -0.0025, 0, 0, 0]), np.zeros(6), [1, -0.6, 0.6, -1])
    assert MODELS["nureg"](history).cycles == pytest.approx([1 / (1 / 6056 + 1 / 24341)], rel=5e-4)


@pytest.mark.parametrize("name", MODELS)
@given(st.lists(st.floats(-1, 1), min_size=2, max_size=10), st.floats(1.01, 3), st.integers(0, 9))
def test_more_load_never_lengthens_life_and_the_start_is_immaterial(name, wave, more, start):
    strain, stress = uniaxial_test(3000)
    wave = np.array(wave) + np.arange(len(wave)) * 1e-4
    life = MODELS[name](history_of(strain, stress, wave)).cycles[0]
    assert MODELS[name](history_of(more * strain, stress, wave)).cycles[0] <= life
    assert MODELS[name](history_of(strain, stress, np.roll(wave, start))).cycles[0] == pytest.approx(life)


@pytest.mark.parametrize("name", MODELS)
def test_life_does_not_depend_on_the_frame(name):
    plain = history_of(np.array([0.003, 0.001, -0.0035, 0, 0, 0]), np.array([300, 180, 0, 0, 0, 0]))
    turn = Rotation.from_rotvec([0.3, -0.8, 0.5]).as_matrix()
    strain, stress = (
        (turn @ tensors.as_matrix(t) @ turn.T)[..., [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]
        for t in (plain.strain, plain.stress)
    )
    turned = models.SurfaceHistory(strain, stress, plain.normals @ turn.T)
    assert MODELS[name](turned).cycles == pytest.approx(MODELS[name](plain).cycles, rel=0.01)


@pytest.mark.parametrize("name", MODELS)
def test_no_load_no_crack(name):
    assert MODELS[name](history_of(np.zeros(6), np.zeros(6))).cycles == [np.inf]
