"""Crack growth by creep, under a steady load (Yoon) or in the holds of a cycle (Baek et al., 2000).

The material is elastic with secondary creep. Ct and C* are in MPa m/s, times in s and sizes in m.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from tmf.arrays import Floats, Ints
from tmf.fracture.bodies import Body, steepness
from tmf.fracture.integrator import Drive
from tmf.fracture.laws import GrowthLaw

# The plane-strain HRR constant I_n against n.
HRR_EXPONENTS = (2, 3, 4, 5, 7, 10, 13)
_HRR_INTEGRALS = (5.939, 5.507, 5.221, 5.024, 4.766, 4.540, 4.401)
LEAST_CLOCK_POWER = 0.1


@dataclass(frozen=True)
class PowerLaw:
    """coefficient × x^exponent: creep strain rate from stress, or da/dt from Ct."""

    coefficient: float
    exponent: float

    def __call__(self, x: ArrayLike) -> Floats:
        return self.coefficient * np.asarray(x, float) ** self.exponent


def zone_constant(exponent: float, poisson_ratio: float) -> float:
    """Riedel and Rice's α, which scales the creep zone (Baek et al., below eq. 6)."""
    n = exponent
    integral = np.interp(-1 / n, -1 / np.array(HRR_EXPONENTS), _HRR_INTEGRALS)
    amplitude = (n + 1) / n * np.pi * (1 - poisson_ratio**2) / integral
    return float(((n + 1) ** 2 / (2 * n * amplitude)) ** (2 / (n - 1)) / (2 * np.pi))


@dataclass(frozen=True)
class HotCrack:
    """A loaded body, its creep, and the limits that end its life.

    `zone_factor` is β r̂c. `h1` is (2, rows): a/W and the EPRI function at the material's exponent.
    """

    body: Body
    modulus: float
    poisson_ratio: float
    creep: PowerLaw
    growth: PowerLaw
    zone_factor: float
    target: float
    h1: Floats | None = None
    toughness: float = np.inf
    strength: float = np.inf

    @property
    def decay(self) -> float:
        """The small-scale part of Ct falls as t to the minus this."""
        return (self.creep.exponent - 3) / (self.creep.exponent - 1)

    @cached_property
    def _small_scale_constant(self) -> float:
        n, plane_modulus = self.creep.exponent, self.modulus / (1 - self.poisson_ratio**2)
        zone = zone_constant(n, self.poisson_ratio) * (self.modulus * self.creep.coefficient) ** (2 / (n - 1))
        return 4 * self.zone_factor * zone / (plane_modulus * (n - 1) * self.body.width)

    def small_scale(self, depth: Floats) -> Floats:
        """The small-scale part of Ct one second after loading (Yoon's eq. 21)."""
        return self._small_scale_constant * self.body.intensity(depth) ** 4 * steepness(self.body, depth)

    def c_star(self, depth: Floats) -> Floats:
        """From h1 where there is a table, else by reference stress: stress × strain rate × (K / stress)²."""
        if self.h1 is None:
            stress = self.body.reference_stress(depth)
            return (
                self.creep.coefficient * stress ** (self.creep.exponent - 1) * self.body.intensity(depth) ** 2
            )
        length, stress = self.body.epri_scales(depth)
        h1 = np.exp(np.interp(depth / self.body.width, self.h1[0], np.log(self.h1[1])))
        return length * h1 * stress * self.creep(stress)

    def limits(self, depth: Floats) -> Mapping[str, Floats]:
        return {
            "target": depth / self.target,
            "toughness": self.body.intensity(depth) / self.toughness,
            "collapse": self.body.reference_stress(depth) / self.strength,
        }

    def inside(self, size: Floats) -> Floats:
        """The depth of an integrator's trial step, kept within the body."""
        return np.minimum(size[0], 0.99 * self.body.width)


@dataclass(frozen=True)
class SteadyLoad:
    """Growth from the time `start` after loading.

    At small times da/dt falls as t^−p, with p = decay × the growth exponent. The integrator's clock is
    therefore t^(1 − p) less its value at the start, against which the rate is finite even at t = 0.
    """

    crack: HotCrack
    start: float

    @property
    def clock_power(self) -> float:
        return max(1 - self.crack.decay * self.crack.growth.exponent, LEAST_CLOCK_POWER)

    def time(self, clock: Floats) -> Floats:
        """Seconds since loading."""
        return (clock + self.start**self.clock_power) ** (1 / self.clock_power)

    def elapsed(self, clock: Floats) -> Floats:
        """Seconds since the start."""
        return self.time(clock) - self.time(np.zeros_like(clock))

    def drive(self, size: Floats, clock: Floats, _which: Ints) -> tuple[Floats, Mapping[str, Floats]]:
        crack, time, power = self.crack, self.time(clock), self.clock_power
        depth = crack.inside(size)
        scaled = crack.small_scale(depth) + crack.c_star(depth) * time**crack.decay
        left_over = 1 - crack.decay * crack.growth.exponent - power
        return (crack.growth(scaled) * time**left_over / power)[None], crack.limits(depth)


@dataclass(frozen=True)
class HeldCycle:
    """Cycles between `ratio` times the load and the load, with a hold at the top."""

    crack: HotCrack
    fatigue: GrowthLaw
    ratio: float

    def average_ct(self, depth: Floats, hold: Floats) -> Floats:
        """(Ct)avg: Yoon's eq. 21 averaged over the hold, with ΔK for K (Baek et al., eq. 6)."""
        crack = self.crack
        transient = crack.small_scale(depth) * (1 - self.ratio) ** 4 * hold**-crack.decay
        return transient / (1 - crack.decay) + crack.c_star(depth)

    def rates(self, depth: Floats, hold: ArrayLike) -> tuple[Floats, Floats]:
        """Growth a cycle (m) by fatigue, and by creep during the hold."""
        hold = np.asarray(hold, float)
        by_fatigue = self.fatigue.rate((1 - self.ratio) * self.crack.body.intensity(depth), self.ratio)
        return by_fatigue, hold * self.crack.growth(self.average_ct(depth, np.where(hold > 0, hold, 1.0)))

    def drive(self, holds: Floats) -> Drive:
        """For the integrator, with one hold time a sample."""

        def drive(size: Floats, _cycles: Floats, which: Ints) -> tuple[Floats, Mapping[str, Floats]]:
            depth = self.crack.inside(size)
            return np.add(*self.rates(depth, holds[which]))[None], self.crack.limits(depth)

        return drive
