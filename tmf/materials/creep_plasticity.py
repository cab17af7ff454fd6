"""The plasticity of `plasticity.py`, with Voce's cyclic hardening and with Norton's creep in series.

    (1) inelastic strain = plastic strain + creep strain
    (2) mises(stress - X) <= yield(T) + Q(T) (1 - exp(-u)),   du = b(T) dp
    (3) creep rate = (mises(stress) / s(T))^n, along the stress's deviator; it does not add to p

The state holds u, which grows at a steady rate from cycle to cycle, and so can be carried over a jump.

Creep shrinks a step's deviator by a factor w, just as a shear modulus of w G would. So a step is the plastic
return map with that modulus, inside one equation in w:

    (4) w (1 + 3 G dt (mean creep rate) / mises(stress)) = 1

Where the creep rate falls, its mean takes stress^(1 - n) as linear in time. That is exact for relaxation,
whatever the stiffness of the surroundings, so a hold needs few steps. Where it rises, the mean is the rate
at the step's end (backward Euler), which keeps long steps from oscillating.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tmf.arrays import Floats
from tmf.kernels.compiled import inlined
from tmf.kernels.lanes import entry, largest, load, spread
from tmf.materials import law
from tmf.materials.law import equivalent_strain, inelastic_strain, layout
from tmf.materials.plasticity import (
    Plasticity,
    add_pressure,
    flow_moduli,
    is_inside,
    move_back_stresses,
    return_map,
    trial_deviator,
)
from tmf.materials.properties import Curve
from tmf.units import KELVIN

# `fluidity` is 1 / s, and the slot `latest` is mises(stress) / s at the end of the last step.
ROW = layout(law.ROW, yield_stress=1, saturation=1, rate=1, fluidity=1, exponent=1, back_stress=2)
SLOT = layout(law.SLOW, back_strain=6)
_BACK = ROW.back_stress, SLOT.back_strain, 0.5  # creep damage magnifies an error in stress sevenfold or more

_GAS_CONSTANT = 8.314462  # J/mol K
_UNFELT = 1e-7  # MPa of relaxation over a lot of steps, which is taken as none


@dataclass(frozen=True)
class Voce:
    """The `saturation` Q (MPa) and the `rate` b."""

    saturation: Curve
    rate: Curve


@dataclass(frozen=True)
class Norton:
    """Strain per second = `coefficient` MPa^`exponent` at `temperature` (°C); `activation` is in J/mol."""

    coefficient: float
    exponent: float
    temperature: float
    activation: float

    def fluidity(self, temperature: ArrayLike) -> Floats:
        """1 / s, in 1/MPa. Unlike the coefficient, it fits in single precision."""
        colder = 1 / (np.asarray(temperature, float) + KELVIN) - 1 / (self.temperature + KELVIN)
        logarithm = (math.log(self.coefficient) - self.activation / _GAS_CONSTANT * colder) / self.exponent
        return np.exp(np.clip(logarithm, -40, 40))

    def rate(self, stress: ArrayLike, temperature: ArrayLike) -> Floats:
        return (np.asarray(stress) * self.fluidity(temperature)) ** self.exponent


@dataclass(frozen=True)
class CreepPlasticity(Plasticity):
    hardening: Voce | None = None
    creep: Norton | None = None

    rows, slots, evolves = ROW, SLOT, True

    @property
    def depends_on_time(self) -> bool:  # type: ignore[override]
        return self.creep is not None

    def properties(self, temperature: Floats) -> dict[str, list[Floats]]:
        none, voce, creep = np.zeros_like(temperature), self.hardening, self.creep
        return super().properties(temperature) | {
            "saturation": [voce.saturation(temperature) if voce else none],
            "rate": [voce.rate(temperature) if voce else none],
            "fluidity": [creep.fluidity(temperature) if creep else none],
            "exponent": [none + (creep.exponent if creep else 2.0)],
        }

    def pulled(self, temperature: ArrayLike, plastic_strain: float = 0.002) -> Floats:
        stress, voce = super().pulled(temperature, plastic_strain), self.hardening
        if not voce:
            return stress
        return stress - voce.saturation(temperature) * np.expm1(-voce.rate(temperature) * plastic_strain)

    def relaxation_time(self, temperature: float) -> float:
        """The seconds in which a hardened bar that is held at 0.5 % of plastic strain begins to relax."""
        if not self.creep:
            return math.inf
        gained = max(float(self.hardening.saturation(temperature)), 0.0) if self.hardening else 0.0
        stress = float(self.pulled(temperature, 0.005)) + gained
        falling = float(self.modulus(temperature) * self.creep.rate(stress, temperature))
        return stress / max((self.creep.exponent - 1) * falling, 1e-300)

    def tangent(self, table: Floats, dt: float, old: Floats, new: Floats) -> Floats:
        """That of a body with the secant across the flow, and along it the stiffer of creep and hardening."""
        table, flow = table[:, :, 0].astype(float), inelastic_strain(new) - inelastic_strain(old)
        shear, terms = table[:, ROW.shear_modulus], table[:, ROW.back_stress :]
        size, level = np.maximum(equivalent_strain(flow), 1e-300), new[:, SLOT.latest]
        crept = new[:, SLOT.crept] - old[:, SLOT.crept]
        dp = np.maximum(size - crept, 0)
        hardening = np.sum(terms[:, ::2] / (1 + terms[:, 1::2] * dp[:, None]), axis=1)
        radius = table[:, ROW.yield_stress] - table[:, ROW.saturation] * np.expm1(-new[:, SLOT.hardening])
        viscous = 3 * shear * crept * table[:, ROW.fluidity] / np.maximum(level, 1e-300)
        plastic = np.where(dp > 0.5 * size, 3 * shear / np.maximum(hardening, 1e-300), 0.0) * (size > 1e-14)
        along = np.maximum(1 / (1 + plastic + table[:, ROW.exponent] * viscous), 1e-4)
        across = 1 / (1 + viscous + 3 * shear * dp / (radius + hardening * dp))
        return flow_moduli(table, flow, along, across)

    @staticmethod
    @inlined
    def stays_elastic(stress: Floats, table: Floats, p: int, dt: Floats, state: Floats) -> bool:
        row, slot = table.shape[1] * p, state.shape[1] * p
        hardened = -math.expm1(-entry(state, slot + SLOT.hardening))
        radius = 1.0 * load(table, row + ROW.yield_stress) + hardened * load(table, row + ROW.saturation)
        if not is_inside(stress, table, p, state, _BACK, radius):
            return False
        mean, squares = (load(stress, 0) + load(stress, 1) + load(stress, 2)) * (1 / 3), spread(0.0)
        for k in range(6):
            deviator = load(stress, k) - (mean if k < 3 else 0.0 * mean)
            squares += deviator * deviator * (1.5 if k < 3 else 3.0)
        fluidity, time = 1.0 * load(table, row + ROW.fluidity), 0.0
        for step in dt:
            time += step
        level = max(math.sqrt(largest(squares * fluidity * fluidity)), entry(state, slot + SLOT.latest))
        return 3 * table[p, ROW.shear_modulus, 0] * time * level ** table[p, ROW.exponent, 0] < _UNFELT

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
        """The secant method on the logarithm of (4), kept within a bracket."""
        shear, n = np.float64(table[p, ROW.shear_modulus, now]), np.float64(table[p, ROW.exponent, now])
        saturation, b = np.float64(table[p, ROW.saturation, now]), np.float64(table[p, ROW.rate, now])
        lacking = saturation * math.exp(-state[p, SLOT.hardening])
        radius = (table[p, ROW.yield_stress, now] + saturation, lacking, b)
        w, log_w, low, high = 1.0, 0.0, -60.0, 0.0
        dp = mises = level = viscous = move = last = 0.0
        for iteration in range(81):
            trial_deviator(strain, p, now, w * shear, stress, state)
            dp = return_map(table, p, now, w * shear, radius, _BACK, stress, state, work)
            squares = 0.0
            for k in range(6):
                stress[k, now] -= 2 * w * shear * work[k]
                squares += stress[k, now] * stress[k, now] * (1.5 if k < 3 else 3.0)
            mises = math.sqrt(squares)
            level = mises * table[p, ROW.fluidity, now]
            if not level * dt > 0:
                viscous = 0.0
                break
            viscous = 3 * shear * dt * _mean_rate(state[p, SLOT.latest], level, n) / mises
            excess = log_w + math.log1p(viscous)
            if abs(excess) < 1e-8 or high - low < 1e-12:
                break
            low, high = (low, log_w) if excess > 0 else (log_w, high)
            slope = (excess - last) / move if move else 1 + (dp == 0) * (n - 1) * viscous / (1 + viscous)
            move, last = -excess / max(slope, 1.0), excess
            if not low < log_w + move < high:
                move = (low + high) / 2 - log_w
            log_w += move
            w = math.exp(log_w)
            if iteration == 80:
                stress[0, now] = math.nan

        for k in range(6):
            state[p, SLOT.inelastic_strain + k] += work[k] + viscous * stress[k, now] / (2 * shear)
        if dp > 0:
            move_back_stresses(table, p, now, dp, _BACK, state, work)
        state[p, SLOT.hardening] += b * dp
        state[p, SLOT.crept] += viscous * mises / (3 * shear)
        state[p, SLOT.forgotten] += n * viscous + (dp > 0)
        state[p, SLOT.latest] = level
        add_pressure(strain, table, p, now, stress)
        return dp + viscous * mises / (3 * shear)


@inlined
def _mean_rate(before: float, level: float, n: float) -> float:
    """The creep rate over a step in which mises(stress) / s goes from `before` to `level`."""
    rate, fall = level**n, before / level
    if fall < 1 + 1e-9:
        return rate
    return rate * (n - 1) * (fall - 1) / -math.expm1((1 - n) * math.log(fall))
