"""Von Mises plasticity with Chaboche's kinematic hardening, by backward Euler.

Properties are those at the end of the step.

    (1) stress = D(T) : (strain - plastic strain)
    (2) back stress X = 2/3 sum of C_i(T) A_i
    (3) dA_i = d(plastic strain) - gamma_i(T) A_i dp
    (4) mises(stress - X) <= yield(T), with flow normal to that surface

The state holds A, not X, so that the back stress follows C when the temperature changes.
With x_i = gamma_i dp and z_i = 1 / (1 + x_i + h x_i²), a step reduces to one equation in dp:

    (5) mises(trial - 2/3 sum of z_i C_i A_i) - (3 G + sum of (1 + h x_i) z_i C_i) dp = yield

Here h is 0. A law that shares the return map may take h = 1/2, which makes the recovery of second order.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tmf.arrays import Floats
from tmf.kernels.compiled import inlined
from tmf.kernels.lanes import entry, largest, load, spread
from tmf.materials import law
from tmf.materials.law import equivalent_strain, inelastic_strain, isotropic_moduli, layout
from tmf.materials.properties import Curve

# The last name of each repeats for every back stress: its C and gamma, and its A.
ROW, SLOT = layout(law.ROW, yield_stress=1, back_stress=2), layout(law.SLOT, back_strain=6)
Places = tuple[int, int, float]  # the first row and the first slot of the back stresses, and h
_BACK = ROW.back_stress, SLOT.back_strain, 0.0


@dataclass(frozen=True)
class BackStress:
    """One Armstrong-Frederick term: modulus C (MPa) and dynamic recovery gamma. Zero gamma is linear."""

    modulus: Curve
    recovery: Curve


@dataclass(frozen=True)
class Plasticity(law.Law):
    yield_stress: Curve
    back_stresses: tuple[BackStress, ...] = ()

    rows, slots, depends_on_time = ROW, SLOT, False

    def properties(self, temperature: Floats) -> dict[str, list[Floats]]:
        terms = [curve(temperature) for term in self.back_stresses for curve in (term.modulus, term.recovery)]
        return {"yield_stress": [self.yield_stress(temperature)], "back_stress": terms}

    def pulled(self, temperature: ArrayLike, plastic_strain: float = 0.002) -> Floats:
        """The stress at this plastic strain in a quick first pull. By default it is the proof stress."""
        stress = self.yield_stress(temperature)
        for term in self.back_stresses:
            recovered = np.maximum(term.recovery(temperature) * plastic_strain, 1e-12)
            stress = stress - term.modulus(temperature) * plastic_strain * np.expm1(-recovered) / recovered
        return stress

    def initial_state(self, plastic: Floats, table: Floats) -> Floats:
        """The back stresses are taken as if the strain had been reached in one pull."""
        recovery = table[:, self.rows.back_stress + 1 :: 2, -1].T.astype(float)
        recovered = np.maximum(recovery * equivalent_strain(plastic), 1e-12)[:, :, None]
        between = np.zeros((len(plastic), self.slots.back_strain - law.SLOT.end))
        return np.hstack([plastic, between, *(-np.expm1(-recovered) / recovered * plastic)])

    def tangent(self, table: Floats, dt: float, old: Floats, new: Floats) -> Floats:
        """It is exact for linear hardening, and symmetric. With dynamic recovery it is an upper bound."""
        table, flow = table[:, :, 0].astype(float), inelastic_strain(new) - inelastic_strain(old)
        shear, terms = table[:, ROW.shear_modulus], table[:, self.rows.back_stress :]
        dp = equivalent_strain(flow)
        hardening = np.sum(terms[:, ::2] / (1 + terms[:, 1::2] * dp[:, None]), axis=1)
        across = 1 - 3 * shear * dp / (table[:, ROW.yield_stress] + (3 * shear + hardening) * dp)
        # The floor keeps a perfectly plastic body's matrix positive definite.
        along = np.where(dp > 0, np.maximum(hardening / (3 * shear + hardening), 1e-4), 1.0)
        return flow_moduli(table, flow, along, across)

    @staticmethod
    @inlined
    def stays_elastic(stress: Floats, table: Floats, p: int, dt: Floats, state: Floats) -> bool:
        radius = 1.0 * load(table, table.shape[1] * p + ROW.yield_stress)
        return is_inside(stress, table, p, state, _BACK, radius)

    @staticmethod
    @inlined
    def update(
        strain: Floats,
        table: Floats,
        p: int,
        now: int,
        dt: float,
        stress: Floats,
        state: Floats,
        work: Floats,
    ) -> float:
        shear = np.float64(table[p, ROW.shear_modulus, now])
        trial_deviator(strain, p, now, shear, stress, state)
        radius = (np.float64(table[p, ROW.yield_stress, now]), 0.0, 0.0)
        dp = return_map(table, p, now, shear, radius, _BACK, stress, state, work)
        if dp > 0:
            for k in range(6):
                stress[k, now] -= 2 * shear * work[k]
                state[p, SLOT.inelastic_strain + k] += work[k]
            move_back_stresses(table, p, now, dp, _BACK, state, work)
        add_pressure(strain, table, p, now, stress)
        return dp


def flow_moduli(table: Floats, flow: Floats, along: Floats, across: Floats) -> Floats:
    """Where the shear modulus falls to these shares, `along` the `flow` and `across` it."""
    shear = table[:, ROW.shear_modulus]
    normal = flow / (math.sqrt(1.5) * np.maximum(equivalent_strain(flow), 1e-300))[:, None]
    softening = (2 * shear * (along - across))[:, None, None] * normal[:, :, None] * normal[:, None]
    return isotropic_moduli(shear * across, table[:, ROW.bulk_modulus]) + softening


@inlined
def is_inside(stress: Floats, table: Floats, p: int, state: Floats, back: Places, radius: Floats) -> bool:
    """Whether (4) holds in every lane."""
    row, slot = table.shape[1] * p + back[0], state.shape[1] * p + back[1]
    mean, squares = (load(stress, 0) + load(stress, 1) + load(stress, 2)) * (1 / 3), spread(0.0)
    for k in range(6):
        normal = 1.0 if k < 3 else 0.0
        relative = load(stress, k) - normal * mean
        for i in range((table.shape[1] - back[0]) // 2):
            relative -= load(table, row + 2 * i) * (2 / 3 * entry(state, slot + 6 * i + k))
        squares += relative * relative * (3.0 - 1.5 * normal)
    return largest(squares - radius * radius) <= 0


@inlined
def trial_deviator(strain: Floats, p: int, now: int, shear: float, stress: Floats, state: Floats) -> None:
    dilation = strain[0, now] + strain[1, now] + strain[2, now]
    for k in range(6):
        elastic = strain[k, now] - state[p, SLOT.inelastic_strain + k]
        stress[k, now] = 2 * shear * (elastic - (dilation / 3 if k < 3 else 0.0))


@inlined
def return_map(
    table: Floats,
    p: int,
    now: int,
    shear: float,
    radius: tuple[float, float, float],
    back: Places,
    trial: Floats,
    state: Floats,
    flow: Floats,
) -> float:
    """Gives dp, by Newton's method on (5), and the step's plastic strain in `flow`. It changes no state.

    The `radius` of the elastic range is its first number, less the second times exp(-third × dp).
    """
    terms, dp, mises = (table.shape[1] - back[0]) // 2, 0.0, 0.0
    for iteration in range(61):
        lacking = radius[1] * math.exp(-radius[2] * dp) if radius[1] and dp else radius[1]
        stiffness, slope = 3 * shear, 3 * shear + radius[2] * lacking
        for k in range(6):
            flow[k] = trial[k, now]  # for now the stress, less the back stress
        for i in range(terms):
            x = table[p, back[0] + 2 * i + 1, now] * dp
            z = 1 / (1 + x + back[2] * x * x)
            hardening = z * table[p, back[0] + 2 * i, now]
            stiffness += (1 + back[2] * x) * hardening
            slope += (1 + 2 * back[2] * x) * z * hardening
            for k in range(6):
                flow[k] -= 2 / 3 * hardening * state[p, back[1] + 6 * i + k]
        squares = 0.0
        for k in range(6):
            squares += flow[k] * flow[k] * (1.5 if k < 3 else 3.0)
        mises = math.sqrt(squares)
        excess = mises - stiffness * dp - (radius[0] - lacking)
        if (excess <= 0 and iteration == 0) or abs(excess) < 1e-10 * mises:
            break
        for i in range(terms):
            row, slot = back[0] + 2 * i, back[1] + 6 * i
            recovery = np.float64(table[p, row + 1, now])
            if recovery > 0:
                aligned = 0.0
                for k in range(6):
                    aligned += flow[k] * state[p, slot + k] * (1.0 if k < 3 else 2.0)
                x = recovery * dp
                falling = recovery * (1 + 2 * back[2] * x) / (1 + x + back[2] * x * x) ** 2
                slope -= table[p, row, now] * falling * aligned / mises
        dp = max(dp + excess / max(slope, 3 * shear), dp / 2)
        if iteration == 60:
            trial[0, now] = math.nan
    for k in range(6):
        flow[k] *= 1.5 * dp / mises if dp > 0 else 0.0
    return dp


@inlined
def move_back_stresses(
    table: Floats, p: int, now: int, dp: float, back: Places, state: Floats, flow: Floats
) -> None:
    """By (3)."""
    for i in range((table.shape[1] - back[0]) // 2):
        x, slot = table[p, back[0] + 2 * i + 1, now] * dp, back[1] + 6 * i
        z = 1 / (1 + x + back[2] * x * x)
        for k in range(6):
            state[p, slot + k] = z * (state[p, slot + k] + (1 + back[2] * x) * flow[k])


@inlined
def add_pressure(strain: Floats, table: Floats, p: int, now: int, stress: Floats) -> None:
    mean = table[p, ROW.bulk_modulus, now] * (strain[0, now] + strain[1, now] + strain[2, now])
    for k in range(3):
        stress[k, now] += mean
