"""Growth between meshes, with a stand-in for the mesh whose K is known in closed form."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from tmf.fracture.field import CrackField
from tmf.fracture.laws import Paris, Walker
from tmf.fracture.meshed_crack import grow_meshed
from tmf.fracture.newman_raju import shape_factor, tension_factor

WALL, LAW = 0.01, Paris(1e-11, 3.0)
ANGLES, ALONG, DEPTH = np.linspace(0, np.pi, 5), np.linspace(-0.06, 0.06, 61), np.linspace(0, WALL, 41)


def unit_k(a, c):
    return tension_factor(a / c, a / WALL, ANGLES) * np.sqrt(np.pi * a / shape_factor(a / c))


def mesh(a, c):
    """Newman-Raju's K, times the stress at each point of the front. Shear along the surface only tears."""
    shearing = np.zeros((2, 5, 5, 2))
    shearing[1, :, :, 0] = shearing[0, :, :, 1] = np.diag(unit_k(a, c))
    places = np.column_stack([c * np.cos(ANGLES), a * np.sin(ANGLES)])
    return SimpleNamespace(
        angles=ANGLES,
        places=places,
        opening=np.diag(unit_k(a, c)),
        shearing=None,
        both=shearing,
        domain_spread=0.0,
    )


def field(stress, mean=0.0, shear=None):
    cycle = np.array([-0.5, 0.5])[:, None, None] * np.broadcast_to(stress, (len(ALONG), len(DEPTH)))
    return CrackField(ALONG, DEPTH, cycle[None], cycle + mean, shear and cycle[None, ..., None] * shear, WALL)


def test_uneven_growth_with_few_meshes_agrees_with_scipy():
    def rates(a, state):
        left, right, _ = state
        places = np.array([right, (right - left) / 2, -left])
        rate = LAW.rate(unit_k(a, (left + right) / 2)[::2] * (200 + 3000 * places))
        return np.array([rate[2], rate[0], 1]) / rate[1]

    left, right, cycles = solve_ivp(rates, (2e-4, 6e-3), [8e-4, 8e-4, 0], rtol=1e-8, atol=1e-12).y[:, -1]
    found = grow_meshed(field(200 + 3000 * ALONG[:, None]), mesh, LAW, 2e-4, 8e-4, 6e-3)
    assert found.end == "target" and found.depth[-1] == 6e-3 and found.meshes < 10
    assert not (found.is_rough or found.is_closed) and found.held_at == np.inf
    assert found.cycles[-1] == pytest.approx(cycles, rel=0.01)
    assert found.half_length[-1] == pytest.approx((left + right) / 2, rel=0.01)
    assert found.centre[-1] == pytest.approx((right - left) / 2, rel=0.03)


def test_a_crack_breaks_through_and_says_that_its_last_k_is_extrapolated():
    found = grow_meshed(field(200.0), mesh, LAW, 4e-3, 5e-3, 0.02)
    assert found.end == "breakthrough" and found.depth[-1] == WALL


def test_a_crack_that_cannot_deepen_lengthens_and_then_stops():
    found = grow_meshed(field(400 * np.exp(-DEPTH / 1e-3)), mesh, Paris(1e-11, 3.0, 3.0), 3e-4, 4e-4, 5e-3)
    assert found.end == "arrest" and found.k_range_deepest[-1] <= 3.01 and 3e-4 < found.depth[-1] < 5e-3


def test_a_field_narrower_than_the_cells_of_the_front_is_warned_of():
    found = grow_meshed(field(200 * np.exp(-((ALONG[:, None] / 0.005) ** 2))), mesh, LAW, 2e-3, 0.03, 2e-3)
    assert found.is_rough


def test_no_load_takes_one_mesh():
    found = grow_meshed(field(0.0), mesh, LAW, 3e-4, 4e-4, 5e-3)
    assert found.end == "arrest" and found.meshes == 1 and len(found.cycles) == 1


def test_the_ratio_is_that_of_the_true_stress():
    reversing, from_zero = (
        grow_meshed(field(200.0, m), mesh, Walker(LAW), 2e-4, 4e-4, 1e-3) for m in (0, 100)
    )
    assert reversing.cycles[-1] / from_zero.cycles[-1] == pytest.approx(2**1.5, rel=1e-3)


@pytest.mark.parametrize(("shear", "gain", "kink"), [([0, 1], 2, 53.13), ([1, 0], 1 + 1 / 0.7, 0)])
def test_shear_adds_its_energy_and_sliding_turns_the_crack(shear, gain, kink):
    def sheared(a, c):
        found = mesh(a, c)
        found.shearing = found.both
        return found

    found = grow_meshed(field(200.0, shear=shear), sheared, LAW, 2e-4, 4e-4, 2e-4)
    assert found.k_range_front[0] == pytest.approx(200 * unit_k(2e-4, 4e-4) * gain**0.5)
    assert found.kink_deg == pytest.approx(kink, abs=0.01)
