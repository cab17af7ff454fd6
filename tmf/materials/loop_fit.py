"""Chaboche's and Voce's constants, by least squares on the stresses of strain-controlled tests.

In a bar, the law of `creep_plasticity.py` without creep has an exact step. With s the sign of the flow,

    (1) s X_i -> C_i / gamma_i + (s X_i - C_i / gamma_i) exp(-gamma_i dp)
    (2) s (stress - sum of X_i) = k + Q (1 - exp(-b p))

So the constants do not depend on how densely a test was logged, and an unlogged cycle takes two steps.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from tmf.arrays import Floats
from tmf.kernels.compiled import kernel
from tmf.materials.measured_loops import Path

_STARTS = ((0.3, 3.0), (1.0, 0.3), (3.0, 30.0))  # a factor on the recalls, and b times the whole test's p
_PEAKS = 2.0  # how much more an error counts at a peak, where it sets the stress range
_PULL = 3e-4  # of a constant towards a usual value, which settles only what the loops leave open


@dataclass(frozen=True)
class Hardening:
    """k, Q and each C in MPa; `rate` is b, and `recalls` are the gammas."""

    radius: float
    saturation: float
    rate: float
    moduli: tuple[float, ...]
    recalls: tuple[float, ...]

    @property
    def proof(self) -> float:
        """The stress at 0.2 % of plastic strain, without cyclic hardening."""
        recalls = np.array(self.recalls)
        return self.radius - float(np.dot(self.moduli, np.expm1(-0.002 * recalls) / recalls))

    def along(self, path: Path, modulus: float) -> tuple[Floats, float]:
        """The stress at each step, and the accumulated plastic strain."""
        stress, terms = np.empty(len(path.strain)), np.array([self.moduli, self.recalls])
        voce = self.radius, self.saturation, self.rate
        return stress, _strain_bar(path.strain, path.repeats, modulus, *voce, terms, stress)


def fit_hardening(
    paths: Sequence[Path], modulus: float, terms: int, evolves: bool, slowest: float = 0.0
) -> Hardening:
    """The tests weigh alike. Q is 0 unless it `evolves`, and b is not below `slowest`."""
    level = max(float(np.nanmax(np.abs(path.stress))) for path in paths)
    plastic = [np.abs(np.diff(path.strain)) @ path.repeats[1:] for path in paths]
    whole, weights = max(float(np.max(plastic)), 1e-3) / 2, [_weights(path) for path in paths]
    recalls = np.geomspace(8, 0.5, terms) / max(path.amplitudes[-1] for path in paths)

    def constants(x: Floats) -> Hardening:
        """From the logarithms of k, k + Q, b, each C / gamma and each gamma."""
        (first, last, rate), sizes, gammas = np.split(np.exp(x), [3, 3 + terms])
        order = np.argsort(-gammas)
        rows = (tuple(each[order].tolist()) for each in (sizes * gammas, gammas))
        return Hardening(float(first), float(last - first) * evolves, float(rate), *rows)

    def start(factor: float, spent: float) -> Floats:
        return np.log([level / 2, level / 2, spent / whole, *[level / 2 / terms] * terms, *factor * recalls])

    def misses(x: Floats) -> Floats:
        law = constants(x)
        found = [
            (weight * (law.along(path, modulus)[0] - path.stress))[path.is_fitted]
            for path, weight in zip(paths, weights, strict=True)
        ]
        return np.concatenate([*found, _PULL * (x - usual)])

    usual = start(1.0, 3.0)
    slowest = np.clip(slowest, min(0.2 / whole, 10), 100)
    low = np.log([level / 8, level / 8, slowest, *[level / 1e3] * terms, *[1.0] * terms])
    high = np.log([level * 1.5, level * 3, 300, *[level * 10] * terms, *[2e4] * terms])
    fits = [
        scipy.optimize.least_squares(
            misses, np.clip(start(*each), low + 0.1, high - 0.1), bounds=(low, high), ftol=1e-6, max_nfev=60
        )
        for each in _STARTS
    ]
    return constants(min(fits, key=lambda fit: fit.cost).x)


def _weights(path: Path) -> Floats:
    """Each decade of cycles weighs alike. A reading's error is its distance from the loop as drawn in a
    square, so that the steep flanks, which show the modulus more than the hardening, do not rule the fit."""
    rows, level = np.flatnonzero(path.is_fitted), np.nanmax(np.abs(path.stress))
    cycles, which = np.unique(path.cycle[rows], return_inverse=True)
    share = np.gradient(np.log(cycles + 1))[which] if len(cycles) > 1 else np.ones(len(rows))
    across, up = np.gradient(path.strain[rows] / path.amplitudes[-1]), np.gradient(path.stress[rows] / level)
    flatness, peaks = np.abs(across) / np.maximum(np.hypot(across, up), 1e-12), path.is_peak[rows]
    weights = np.zeros(len(path.strain))
    weights[rows] = np.where(
        peaks,
        _PEAKS
        * np.sqrt(share / (share[peaks].sum() or 1))
        / np.maximum(np.abs(path.stress[rows]), level / 2),
        flatness * np.sqrt(share / share.sum()) / level,
    )
    return weights


@kernel
def _strain_bar(
    strain: Floats,
    repeats: Floats,
    modulus: float,
    k: float,
    q: float,
    b: float,
    terms: Floats,
    stress: Floats,
) -> float:
    """By Newton's method on (2). `terms` (2, back stresses) holds C and gamma."""
    back, plastic, p = np.zeros(terms.shape[1]), 0.0, 0.0
    for step in range(len(strain)):
        trial, dp = modulus * (strain[step] - plastic), 0.0
        sign = 1.0 if trial > back.sum() else -1.0
        for _ in range(50):
            lacking = q * math.exp(-b * (p + dp))
            excess, slope = sign * trial - modulus * dp - (k + q - lacking), modulus + b * lacking
            for i in range(len(back)):
                limit = terms[0, i] / terms[1, i]
                left = (limit - sign * back[i]) * math.exp(-terms[1, i] * dp)
                excess, slope = excess - (limit - left), slope + terms[1, i] * left
            if excess < 1e-10 and (dp == 0 or excess > -1e-10):
                break
            dp += excess / max(slope, modulus / 2)
        for i in range(len(back)):
            back[i] -= (sign * terms[0, i] / terms[1, i] - back[i]) * math.expm1(-terms[1, i] * dp)
        plastic, p = plastic + sign * dp, p + repeats[step] * dp
        stress[step] = trial - sign * modulus * dp
    return p
