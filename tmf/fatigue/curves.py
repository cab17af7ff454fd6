"""Strain-life curves, solved for cycles. Strains are amplitudes, not ranges and not percent."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tmf.arrays import Floats, Ints

ENDLESS = 1e15  # cycles; a longer life is taken as infinite
PIVOT = 1e4  # reversals: the middle of the lives that low-cycle tests cover
NUREG_HOTTEST = 400.0  # °C, for the air curve
WATER_FACTOR_HOTTEST = 325.0

Constant = float | Floats
_Term = tuple[Constant, Constant]  # coefficient and exponent


@dataclass(frozen=True)
class StrainLife:
    """amplitude = strength / modulus (2N)^b + ductility (2N)^c, with stresses in MPa.

    `modulus` and `yield_stress` are those at the temperature of the fatigue tests. Each constant is one
    number, or one for each point.
    """

    strength: Constant
    b: Constant
    ductility: Constant
    c: Constant
    modulus: Constant
    yield_stress: Constant

    def of(self, points: Ints) -> "StrainLife":
        """The curves of these points."""
        return StrainLife(*(each[points] if np.ndim(each) else each for each in vars(self).values()))

    def amplitude(self, cycles: Floats) -> Floats:
        """The strain amplitude of a reversed uniaxial test that lasts so long."""
        return self.strength / self.modulus * (2 * cycles) ** self.b + self.ductility * (2 * cycles) ** self.c

    def cycles(self, amplitude: Floats) -> Floats:
        """The inverse of `amplitude`. It takes few steps, since a fit calls it thousands of times."""
        return _cycles(amplitude, self._terms(1, 1), steps=7)

    def morrow(
        self, amplitude: Floats, mean_stress: ArrayLike = 0.0, ductility_loss: ArrayLike = 1.0
    ) -> Floats:
        """Coffin-Manson with Morrow's mean stress in the elastic term (Lee et al. 2008, eq. 2)."""
        elastic = (self.strength - np.asarray(mean_stress)) / self.modulus
        return _cycles(amplitude, [(elastic, self.b), (self.ductility / np.asarray(ductility_loss), self.c)])

    def smith_watson_topper(self, amplitude: Floats, peak_stress: Floats) -> Floats:
        """peak stress × amplitude = strength (2N)^b × the plain curve. A cycle never in tension is
        harmless."""
        return _cycles(peak_stress * amplitude, self._times(self._terms(1, 1), self.strength))

    def fatemi_socie(self, shear_amplitude: Floats, peak_stress: Floats, k: float) -> Floats:
        """shear amplitude (1 + k peak normal stress / yield), against what a uniaxial test gives for it."""
        shear = self._terms(1.3, 1.5)
        terms = shear + self._times(shear, k * self.strength / (2 * self.yield_stress))
        return _cycles(shear_amplitude * (1 + k * peak_stress / self.yield_stress), terms)

    def brown_miller(self, shear_amplitude: Floats, normal_range: Floats, s: float) -> Floats:
        """shear amplitude + S × normal strain range, against what a uniaxial test gives for it."""
        return _cycles(shear_amplitude + s * normal_range, self._terms(1.3 + 0.7 * s, 1.5 + 0.5 * s))

    def _terms(self, elastic: float, plastic: float) -> list[_Term]:
        return [(elastic * self.strength / self.modulus, self.b), (plastic * self.ductility, self.c)]

    def _times(self, terms: list[_Term], factor: Constant) -> list[_Term]:
        """The terms times `factor` (2N)^b."""
        return [(factor * coefficient, exponent + self.b) for coefficient, exponent in terms]


def elastic_line(tensile_strength: float, modulus: float) -> tuple[float, float]:
    """An estimate of the strength coefficient (MPa) and its exponent b, from a tensile test in MPa.

    It is that of Muralidharan and Manson's modified universal slopes (1988), as recalled.
    """
    return 0.623 * modulus * (tensile_strength / modulus) ** 0.832, -0.09


def multiaxiality(triaxiality: Floats) -> Floats:
    """Manson and Halford's divisor of ductility, from (sum of principal stresses) / (von Mises stress)."""
    return np.where(triaxiality >= 1, triaxiality, 1 / (2 - np.minimum(triaxiality, 1)))


def nureg_air(amplitude: Floats) -> Floats:
    """The mean curve of NUREG/CR-6909 for austenitic steels in air, up to about 400 °C."""
    above_limit = np.maximum(100 * amplitude - 0.112, 1e-30)
    cycles = np.exp(6.891 - 1.920 * np.log(above_limit))
    return np.where(cycles < ENDLESS, cycles, np.inf)


def water_factor(temperature: Floats, rate: Floats, oxygen: float, reference_rate: float = 7.0) -> Floats:
    """Fen of NUREG/CR-6909 revision 1, for °C, a strain rate in %/s and the oxygen parameter O*.

    It holds up to 325 °C and is level beyond. The constants are recalled and only partly confirmed.
    """
    warmth = (np.clip(temperature, 100, WATER_FACTOR_HOTTEST) - 100) / 250
    return np.exp(-warmth * np.log(np.clip(rate, 4e-4, reference_rate) / reference_rate) * oxygen)


def _cycles(target: Floats, terms: Sequence[_Term], steps: int = 30) -> Floats:
    """N from target = sum of coefficient (2N)^exponent, and at least half a cycle.

    In logarithms the sum is convex and falling, so Newton's method from 2N = 1 rises to the root.
    """
    log_target = np.log(np.maximum(target, 1e-300))
    log_reversals, most = np.zeros_like(log_target), np.log(4 * ENDLESS)
    for _ in range(steps):
        parts = [
            np.maximum(coefficient, 0) * np.exp(exponent * log_reversals) for coefficient, exponent in terms
        ]
        slope = sum(part * exponent for part, (_, exponent) in zip(parts, terms, strict=True)) / sum(parts)
        log_reversals = np.clip(log_reversals + (log_target - np.log(sum(parts))) / slope, 0, most)
    cycles = np.exp(log_reversals) / 2
    return np.where(cycles < ENDLESS, cycles, np.inf)
