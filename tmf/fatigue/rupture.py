"""Creep damage by time fraction, and its interaction with fatigue damage (as in ASME III-5).

    (1) creep damage of a cycle = integral of dt / (time to rupture at the von Mises stress and temperature)
    (2) a crack starts when the two damages reach the envelope through (0, 1), the knee and (1, 0)

Compression counts as much as tension. No factor of safety is applied to the stress.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import scipy

from tmf.arrays import Floats, Ints
from tmf.units import HOUR, KELVIN

_LONGEST = 1e30  # cycles


@dataclass(frozen=True)
class Rupture:
    """The Larson-Miller `parameters` at rising `stresses` (MPa), and the `knee` as (fatigue, creep)."""

    constant: float
    stresses: tuple[float, ...]
    parameters: tuple[float, ...]
    knee: tuple[float, float] = (0.3, 0.3)

    def parameter(self, stress: Floats) -> Floats:
        rows, at = np.log(self.stresses), np.log(np.maximum(stress, 1e-6))
        piece = np.clip(np.searchsorted(rows, at) - 1, 0, len(rows) - 2)
        slopes = np.diff(self.parameters) / np.diff(rows)
        return np.take(self.parameters, piece) + slopes[piece] * (at - rows[piece])

    def log_seconds(self, stress: Floats, temperature: Floats) -> Floats:
        """The natural logarithm of the time to rupture, at MPa and °C."""
        return np.log(10) * (self.parameter(stress) / (temperature + KELVIN) - self.constant) + np.log(HOUR)

    def damages(self, steps: Floats, stress: Floats, temperature: Floats) -> Floats:
        """That of each of the `steps` (s) which lead up to the instants of a repeating von Mises `stress` and
        `temperature` (instants, points). The damage's rate is taken as exponential within a step."""
        now = -self.log_seconds(stress, temperature)
        before = np.roll(now, 1, axis=0)
        return steps[:, None] * np.exp(np.maximum(now, before)) * scipy.special.exprel(-np.abs(now - before))

    def life(self, fatigue: Floats, creep: Floats) -> Floats:
        """The cycles to the envelope, if each does these two damages."""
        across, up = self.knee
        with np.errstate(divide="ignore"):  # the envelope is two lines, and a life ends on the further
            return 1 / np.minimum(fatigue + creep * (1 - across) / up, creep + fatigue * (1 - up) / across)

    def summed_life(self, fatigue: Floats | float, creep: "CreepSum") -> Floats:
        """The same where the creep damage changes from cycle to cycle, by bisection."""
        low, high = (self.life(np.asarray(fatigue), pick(creep.damages, axis=0)) for pick in (np.max, np.min))
        is_endless, low, high = (
            np.isinf(low),
            np.log(np.minimum(low, _LONGEST)),
            np.log(np.minimum(high, _LONGEST)),
        )
        for _ in range(30 * (len(creep.cycles) > 1)):
            middle = (low + high) / 2
            lasts = self.life(np.asarray(fatigue), creep.mean(np.exp(middle))) > np.exp(middle)
            low, high = np.where(lasts, middle, low), np.where(lasts, high, middle)
        return np.where(is_endless, np.inf, np.exp(low))


@dataclass(frozen=True)
class CreepSum:
    """The creep `damages` (cycles, points) of the `cycles` with these rising numbers.

    Between them the damage is a power of the cycle's number, and outside them it is constant.
    """

    cycles: Ints
    damages: Floats

    @classmethod
    def steady(cls, damage: Floats) -> "CreepSum":
        return cls(np.ones(1, int), damage[None])

    def mean(self, count: Floats | float) -> Floats:
        """The mean damage (points,) of the first so many cycles."""
        middles, upto = self.cycles - 0.5, np.clip(count, 1e-300, _LONGEST)
        logs = np.log(np.maximum(self.damages, 1e-300))
        total = self.damages[0] * np.minimum(upto, middles[0]) + self.damages[-1] * np.maximum(
            upto - middles[-1], 0
        )
        for at, (start, end) in enumerate(pairwise(middles)):
            power, span = (
                (logs[at + 1] - logs[at]) / np.log(end / start),
                np.log(np.clip(upto, start, end) / start),
            )
            total = total + self.damages[at] * start * span * scipy.special.exprel((power + 1) * span)
        return total / upto
