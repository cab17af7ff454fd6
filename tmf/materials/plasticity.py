"""Von Mises plasticity with Chaboche's kinematic hardening, by backward Euler.

Properties are those at the end of the step.

    (1) stress = D(T) : (strain - plastic strain)
    (2) back stress X = 2/3 sum of C_i(T) A_i
    (3) dA_i = d(plastic strain) - gamma_i(T) A_i dp
    (4) mises(stress - X) <= yield(T), with flow normal to that surface

The state holds A, not X, so that the back stress follows C when the temperature changes.
With z_i = 1 / (1 + gamma_i dp), a step reduces to one equation in dp:

    (5) mises(trial - 2/3 sum of z_i C_i A_i) - (3 G + sum of z_i C_i) dp = yield
"""

import math
from dataclasses import dataclass

import numpy as np

from tmf.arrays import Floats
from tmf.kernels.compiled import inlined
from tmf.kernels.lanes import entry, largest, load, spread
from tmf.materials import law
from tmf.materials.law import equivalent_strain, inelastic_strain, isotropic_moduli, layout
from tmf.materials.properties import Curve

# The last name of each repeats for every back stress: its C and gamma, and its A.
ROW, SLOT = layout(law.ROW, yield_stress=1, back_stress=2), layout(law.SLOT, back_strain=6)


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

    def initial_state(self, plastic: Floats, table: Floats) -> Floats:
        """The back stresses are taken as if the strain had been reached in one pull."""
        recovery = table[:, ROW.back_stress + 1 :: 2, -1].T.astype(float)
        recovered = np.maximum(recovery * equivalent_strain(plastic), 1e-12)[:, :, None]
        return np.hstack([plastic, *(-np.expm1(-recovered) / recovered * plastic)])

    def tangent(self, table: Floats, dt: float, old: Floats, new: Floats) -> Floats:
        """It is exact for linear hardening, and symmetric. With dynamic recovery it is an upper bound."""
        table, flow = table[:, :, 0].astype(float), inelastic_strain(new) - inelastic_strain(old)
        shear, terms, dp = table[:, ROW.shear_modulus], table[:, ROW.back_stress :], equivalent_strain(flow)
        hardening = np.sum(terms[:, ::2] / (1 + terms[:, 1::2] * dp[:, None]), axis=1)
        across = 1 - 3 * shear * dp / (table[:, ROW.yield_stress] + (3 * shear + hardening) * dp)
        # The floor keeps a perfectly plastic body's matrix positive definite.
        along = np.where(dp > 0, np.maximum(hardening / (3 * shear + hardening), 1e-4), 1.0)
        normal = flow / (math.sqrt(1.5) * np.maximum(dp, 1e-300))[:, None]
        softening = (2 * shear * (along - across))[:, None, None] * normal[:, :, None] * normal[:, None]
        return isotropic_moduli(shear * across, table[:, ROW.bulk_modulus]) + softening

    @staticmethod
    @inlined
    def stays_elastic(stress: Floats, table: Floats, p: int, dt: Floats, state: Floats) -> bool:
        """Whether (4) holds at every instant."""
        row, slot = table.shape[1] * p, state.shape[1] * p + SLOT.back_strain
        mean, squares = (load(stress, 0) + load(stress, 1) + load(stress, 2)) * (1 / 3), spread(0.0)
        for k in range(6):
            normal = 1.0 if k < 3 else 0.0
            relative = load(stress, k) - normal * mean
            for i in range((table.shape[1] - ROW.back_stress) // 2):
                modulus = load(table, row + ROW.back_stress + 2 * i)
                relative -= modulus * (2 / 3 * entry(state, slot + 6 * i + k))
            squares += relative * relative * (3.0 - 1.5 * normal)
        strength = 1.0 * load(table, row + ROW.yield_stress)
        return largest(squares - strength * strength) <= 0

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
        """The return map."""
        shear, terms = np.float64(table[p, ROW.shear_modulus, now]), (table.shape[1] - ROW.back_stress) // 2
        dilation, relative = strain[0, now] + strain[1, now] + strain[2, now], work
        for k in range(6):  # the trial deviator
            elastic = strain[k, now] - state[p, SLOT.inelastic_strain + k]
            stress[k, now] = 2 * shear * (elastic - (dilation / 3 if k < 3 else 0.0))

        dp, mises = 0.0, 0.0
        for iteration in range(61):  # Newton's method on (5)
            stiffness = slope = 3 * shear
            for k in range(6):
                relative[k] = stress[k, now]
            for i in range(terms):
                z = 1 / (1 + table[p, ROW.back_stress + 2 * i + 1, now] * dp)
                hardening = z * table[p, ROW.back_stress + 2 * i, now]
                stiffness += hardening
                slope += z * hardening
                for k in range(6):
                    relative[k] -= 2 / 3 * hardening * state[p, SLOT.back_strain + 6 * i + k]
            squares = 0.0
            for k in range(6):
                squares += relative[k] * relative[k] * (1.5 if k < 3 else 3.0)
            mises = math.sqrt(squares)
            excess = mises - stiffness * dp - table[p, ROW.yield_stress, now]
            if (excess <= 0 and iteration == 0) or abs(excess) < 1e-10 * mises:
                break
            for i in range(terms):
                row, slot = ROW.back_stress + 2 * i, SLOT.back_strain + 6 * i
                recovery = np.float64(table[p, row + 1, now])
                if recovery > 0:
                    aligned = 0.0
                    for k in range(6):
                        aligned += relative[k] * state[p, slot + k] * (1.0 if k < 3 else 2.0)
                    slope -= table[p, row, now] * recovery / (1 + recovery * dp) ** 2 * aligned / mises
            dp = max(dp + excess / max(slope, 3 * shear), dp / 2)
            if iteration == 60:
                stress[0, now] = math.nan

        if dp > 0:
            for k in range(6):
                relative[k] *= 1.5 * dp / mises  # now the plastic strain of the step
                stress[k, now] -= 2 * shear * relative[k]
                state[p, SLOT.inelastic_strain + k] += relative[k]
            for i in range(terms):
                z, slot = 1 / (1 + table[p, ROW.back_stress + 2 * i + 1, now] * dp), SLOT.back_strain + 6 * i
                for k in range(6):
                    state[p, slot + k] = z * (state[p, slot + k] + relative[k])
        for k in range(3):
            stress[k, now] += table[p, ROW.bulk_modulus, now] * dilation
        return dp
