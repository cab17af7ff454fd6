"""The `multiaxial` life model against closed forms and its invariances.

The constants of the curve are those of Lee, Choi, An and Lee (2008), Table 3.
"""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from scipy.special import ellipe

from tmf.fatigue import curves, models, tensors
from tmf.fatigue.paths import StrainPath

MODULUS = 197000
CURVE = curves.StrainLife(1267, -0.139, 0.174, -0.415, MODULUS, 330)
ANGLE = np.linspace(0, 2 * np.pi, 96, endpoint=False)
SINE, COSINE = np.sin(ANGLE), np.cos(ANGLE)
AXIAL, NORMAL = np.array([1.0, 0, 0, 0, 0, 0]), np.array([[0, 0, 1.0]])
SQUARE = np.array([[1, 1, -1, -1], [1, -1, -1, 1]])
CROSS = np.array([[1, 0, -1, 0, 0, 0, 0, 0], [0, 0, 0, 0, 1, 0, -1, 0]])


def surface(stress, plastic):
    """Hooke's law on top of the `plastic` strain. Both are (instants, 6), and the normal is z."""
    elastic = (1.3 * stress - 0.3 * stress[:, :3].sum(axis=1, keepdims=True) * [1, 1, 1, 0, 0, 0]) / MODULUS
    return models.SurfaceHistory((elastic + plastic)[:, None], stress[:, None], NORMAL)


def tube(axial, shear, size=0.004):
    """A tube whose strain is all plastic. The `shear` is in units of von Mises strain."""
    plastic = np.outer(axial, [1, -0.5, -0.5, 0, 0, 0]) + np.outer(shear, [0, 0, 0, 3**0.5 / 2, 0, 0])
    return surface(0 * plastic, size * plastic)


def life(history, sensitivity=0.85):
    return models.multiaxial(history, CURVE, sensitivity).cycles[0]


def nonproportionality(axial, shear):
    history = tube(axial, shear)
    return StrainPath.of(history.strain, history.ranges[0], NORMAL).nonproportionality()[0]


@pytest.mark.parametrize("cycles", [100, 1e4, 1e7])
@pytest.mark.parametrize("poisson", [0, 0.3, 0.49])
@pytest.mark.parametrize("mean", [-100, 0, 200])
def test_a_bar_has_the_life_of_its_curve_with_morrows_mean_stress(cycles, poisson, mean):
    stress, plastic = (1267 - mean) * (2 * cycles) ** -0.139, 0.174 * (2 * cycles) ** -0.415
    lateral = -poisson * stress / MODULUS - plastic / 2
    strain = np.outer(SINE, [stress / MODULUS + plastic, lateral, lateral, 0, 0, 0])
    history = models.SurfaceHistory(strain[:, None], np.outer(stress * SINE + mean, AXIAL)[:, None], NORMAL)
    assert life(history) == pytest.approx(cycles, rel=1e-9)


def test_a_bar_under_tmf_has_the_life_of_its_axial_strain():
    """Its modulus changes, and its stress peaks before its strain does."""
    stress = 300 * np.sin(ANGLE + 0.6)
    lateral = -0.002 * SINE + 0.2 * stress / (170000 - 25000 * SINE)
    strain = np.outer(0.004 * SINE, AXIAL) + np.outer(lateral, [0, 1, 1, 0, 0, 0])
    history = models.SurfaceHistory(strain[:, None], np.outer(stress, AXIAL)[:, None], NORMAL)
    assert CURVE.amplitude(life(history)) == pytest.approx(0.004, rel=1e-4)


@pytest.mark.parametrize("ratio", [1, 0.3, 0.1])
def test_nonproportionality_follows_the_perimeter_of_an_ellipse(ratio):
    expected = (2 * ellipe(1 - ratio**2) - 2) / (np.pi - 2)
    assert nonproportionality(SINE, ratio * COSINE) == pytest.approx(expected, abs=0.003)


@pytest.mark.parametrize("path", [SQUARE, CROSS])
def test_nonproportionality_follows_the_perimeter_of_a_square_hull(path):
    assert nonproportionality(*path) == pytest.approx((8**0.5 - 2) / (np.pi - 2), abs=0.003)


def test_a_circle_raises_the_amplitude_by_the_sensitivity():
    assert CURVE.amplitude(life(tube(SINE, COSINE), 0.6)) == pytest.approx(1.6 * 0.004, rel=0.002)


def test_life_falls_smoothly_as_a_path_opens_into_a_circle():
    lives = np.array([life(tube(SINE, ratio * COSINE)) for ratio in np.linspace(0, 1, 21)])
    steps = lives[1:] / lives[:-1]
    assert steps.min() > 0.88 and steps.max() < 1
    assert lives[2] > 0.9 * lives[0]


def test_torsion_is_relieved_of_plastic_strain_only():
    assert CURVE.amplitude(life(tube(0 * SINE, SINE))) == pytest.approx((1 - models.TORSION_RELIEF) * 0.004)
    elastic = surface(np.outer(SINE, [0, 0, 0, 150, 0, 0]), 0)
    assert CURVE.amplitude(life(elastic)) == pytest.approx(2.6 * 150 / MODULUS / 3**0.5)


@pytest.mark.parametrize("ratio", [0, 0.5, 1])
@pytest.mark.parametrize("plastic", [0, 0.003])
def test_biaxial_tension_adds_its_dilatation_to_the_von_mises_strain(ratio, plastic):
    direction = np.array([1, ratio, 0, 0, 0, 0])
    flow = 1.5 * direction - (1 + ratio) / 2 * np.array([1, 1, 1, 0, 0, 0])
    history = surface(np.outer(250 * SINE, direction), np.outer(plastic * SINE, flow))
    von_mises = (2.6 / 3 * 250 / MODULUS + plastic) * (1 - ratio + ratio**2) ** 0.5
    assert CURVE.amplitude(life(history)) == pytest.approx(von_mises + 0.4 / 3 * (1 + ratio) * 250 / MODULUS)
    assert life(history) < models.morrow(history, CURVE).cycles[0]


def test_loops_add_by_miners_rule():
    lives = CURVE.cycles(np.array([0.004, 0.002]))
    assert life(tube([1, -1, 0.5, -0.5], np.zeros(4))) == pytest.approx(1 / (1 / lives).sum())
    assert life(tube(np.tile(SINE, 3), np.tile(COSINE, 3))) == pytest.approx(life(tube(SINE, COSINE)) / 3)


def test_loops_across_the_longest_chord_are_counted():
    """Twenty twists lie square to one larger pull."""
    history = tube([1, 0, -1, 0] + [0] * 41, [0] * 4 + [0.8, -0.8] * 20 + [0])
    assert life(history, 0) == pytest.approx(CURVE.cycles(np.array(0.0032)) / 20)


@pytest.mark.parametrize("seed", range(4))
def test_life_depends_neither_on_the_axes_nor_on_the_start_nor_on_the_sampling(seed):
    random = np.random.default_rng(seed)
    stress = random.normal(0, 150, (7, 6)) * [1, 1, 0, 1, 0, 0]
    plastic = random.normal(0, 2e-3, (7, 6)) * [1, 1, 0, 1, 0, 0]
    plastic[:, 2] = -plastic[:, :2].sum(axis=1)
    history = surface(stress, plastic)
    turn = Rotation.random(random_state=seed).as_matrix()

    def otherwise(field):
        turned = (turn @ tensors.as_matrix(field) @ turn.T)[..., [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]
        return np.roll(turned, 3, axis=0)

    moved = models.SurfaceHistory(otherwise(history.strain), otherwise(history.stress), NORMAL @ turn.T)
    assert life(moved) == pytest.approx(life(history), rel=1e-9)

    def finer(field):
        instants = np.sort(np.r_[np.arange(7), np.linspace(0, 2.6, 40) ** 2])
        return np.transpose([np.interp(instants, np.arange(7), column, period=7) for column in field.T])

    # A minor loop's mean stress is read at the instants within it.
    assert life(surface(finer(stress), finer(plastic))) == pytest.approx(life(history), rel=0.01)


def test_each_node_has_its_own_path_curve_and_sensitivity():
    paths = [tube(0 * SINE, 0 * SINE), tube(SINE, np.sin(4 * ANGLE)), tube(SINE, COSINE)]
    strain = np.concatenate([each.strain for each in paths], axis=1)
    history = models.SurfaceHistory(strain, 0 * strain, NORMAL.repeat(3, axis=0))
    curve = curves.StrainLife(1267, -0.139, np.array([0.3, 0.174, 0.174]), -0.415, MODULUS, 330)
    cycles = models.multiaxial(history, curve, np.array([0.1, 0.4, 0.7])).cycles
    assert cycles == pytest.approx([np.inf, life(paths[1], 0.4), life(paths[2], 0.7)])


def test_sensitivity_grows_with_the_hardening_in_a_tensile_test():
    found = models.nonproportional_sensitivity(np.array([1100, 950, 800, 400]), np.array(1000))
    assert found == pytest.approx([0.4, 0.4, 0.6, models.TYPICAL_SENSITIVITY])


def test_the_estimated_elastic_line_agrees_with_the_uniform_material_law():
    """That is another published estimate for steels: 1.5 times the tensile strength, and b = -0.087."""
    strength, b = curves.elastic_line(650, 205000)
    assert strength * curves.PIVOT**b == pytest.approx(1.5 * 650 * curves.PIVOT**-0.087, rel=0.1)


@pytest.mark.parametrize("name", ["morrow", "smith_watson_topper", "multiaxial"])
def test_a_mean_shear_stress_is_harmful_in_either_order_and_sense(name):
    steel = curves.StrainLife(948.0, -0.092, 0.26, -0.445, 2e5, 380.0)

    def life(*shears):
        stress = np.outer(shears, np.eye(6)[4])[:, None]
        history = models.SurfaceHistory(1.3 * stress / 2e5, stress, np.array([[1.0, 0, 0]]))
        return getattr(models, name)(history, steel, *[0.85] * (name == "multiaxial")).cycles[0]

    assert [life(-110, 210), life(-210, 110), life(110, -210)] == pytest.approx([life(210, -110)] * 3)
    assert life(210, -110) < 0.8 * life(160, -160)
