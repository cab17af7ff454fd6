"""Fatigue crack growth laws: da/dN in m/cycle from ΔK = Kmax − Kmin in MPa√m and R = Kmin / Kmax."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from tmf.arrays import Floats

ASME_HOTTEST = 430.0
HIGHEST_RATIO = 0.99


class GrowthLaw(Protocol):
    def rate(self, k_range: ArrayLike, ratio: ArrayLike) -> Floats:
        """Growth in m/cycle. `ratio` is −inf for a crack that never opens."""


@dataclass(frozen=True)
class Paris:
    """da/dN = C ΔK^m above the threshold, whatever the ratio.

    Below `knee` the line continues, without a jump, at the slope `lower_exponent`.
    The constants may be arrays with one entry a sample.
    """

    coefficient: float | Floats
    exponent: float | Floats
    threshold: float = 0.0
    knee: float | None = None
    lower_exponent: float | Floats | None = None

    def rate(self, k_range: ArrayLike, ratio: ArrayLike = 0.0) -> Floats:
        k = np.maximum(np.asarray(k_range, float), 0.0)
        if self.knee is None or self.lower_exponent is None:
            rate = self.coefficient * k**self.exponent
        else:
            slope = np.where(k < self.knee, self.lower_exponent, self.exponent)
            rate = self.coefficient * self.knee**self.exponent * (k / self.knee) ** slope
        return np.where(k > self.threshold, rate, 0.0)


@dataclass(frozen=True)
class Walker:
    """The law `at_zero_ratio`, its threshold included, entered with ΔK / (1 − R)^(1 − exponent).

    An exponent of 1 ignores the ratio; 0.5 gives the geometric mean of ΔK and Kmax.
    """

    at_zero_ratio: Paris
    exponent: float = 0.5

    def rate(self, k_range: ArrayLike, ratio: ArrayLike) -> Floats:
        opening = (1 - np.minimum(np.asarray(ratio, float), HIGHEST_RATIO)) ** (self.exponent - 1)
        return self.at_zero_ratio.rate(np.asarray(k_range, float) * opening)


@dataclass(frozen=True)
class AsmeAustenitic:
    """The ASME XI reference curve for austenitic steel in air, da/dN = C(T) S(R) ΔK^3.3, up to 430 °C.

    The constants were not checked against the Code itself, only between its two systems of units.
    """

    temperature: float
    threshold: float = 0.0

    def rate(self, k_range: ArrayLike, ratio: ArrayLike) -> Floats:
        t = self.temperature
        coefficient = 1e-3 * 10 ** (-8.714 + t * (1.34e-3 + t * (-3.34e-6 + t * 5.95e-9)))
        r = np.clip(np.asarray(ratio, float), 0.0, 1.0)
        factor = np.where(r <= 0.79, 1 + 1.8 * r, -43.35 + 57.97 * r)
        return factor * Paris(coefficient, 3.3, self.threshold).rate(k_range)
