"""Creep damage by time fraction, and its interaction with fatigue damage (as in ASME III-5).

    (1) creep damage of a cycle = integral of dt / (time to rupture at the von Mises stress and temperature)
    (2) a crack starts when the two damages reach the envelope through (0, 1), the knee and (1, 0)

Compression counts as much as tension. No factor of safety is applied to the stress.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from tmf.arrays import Floats
from tmf.units import HOUR, KELVIN


@dataclass(frozen=True)
class Rupture:
    """The Larson-Miller `parameters` at rising `stresses` (MPa), and the `knee` as (fatigue, creep)."""

    constant: float
    stresses: tuple[float, ...]
    parameters: tuple[float, ...]
    knee: tuple[float, float] = (0.3, 0.3)

    def log_seconds(self, stress: Floats, temperature: Floats) -> Floats:
        """The natural logarithm of the time to rupture, at MPa and °C."""
        rows, at = np.log(self.stresses), np.log(np.maximum(stress, 1e-6))
        piece = np.clip(np.searchsorted(rows, at) - 1, 0, len(rows) - 2)
        slopes = np.diff(self.parameters) / np.diff(rows)
        parameter = np.take(self.parameters, piece) + slopes[piece] * (at - rows[piece])
        return np.log(10) * (parameter / (temperature + KELVIN) - self.constant) + np.log(HOUR)

    def damages(self, steps: Floats, stress: Floats, temperature: Floats) -> Floats:
        """That of each of the `steps` (s) which lead up to the instants of a repeating von Mises `stress` and
        `temperature` (instants, points). The damage's rate is taken as exponential within a step."""
        now = -self.log_seconds(stress, temperature)
        before = np.roll(now, 1, axis=0)
        return steps[:, None] * np.exp(np.maximum(now, before)) * scipy.special.exprel(-np.abs(now - before))

    def life(self, fatigue: Floats, creep: Floats) -> Floats:
        """The cycles to the envelope, from the two damages of one cycle."""
        across, up = self.knee
        with np.errstate(divide="ignore"):  # the envelope is two lines, and a life ends on the further
            return 1 / np.minimum(fatigue + creep * (1 - across) / up, creep + fatigue * (1 - up) / across)
