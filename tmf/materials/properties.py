"""Temperature-dependent properties, in the units used inside tmf: m, s, MPa, °C, W and J."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from tmf.arrays import Floats


@dataclass(frozen=True)
class Curve:
    """A property against temperature (°C): linear between its points and constant outside them.

    A fluid's temperature against time is one too. It may have `steps`: two points at one time.
    """

    temperatures: tuple[float, ...]
    values: tuple[float, ...]

    @classmethod
    def constant(cls, value: float) -> "Curve":
        return cls((20.0,), (value,))

    @cached_property
    def rows(self) -> Floats:
        """The temperatures, and then the values."""
        return np.array([self.temperatures, self.values], float)

    @cached_property
    def steps(self) -> tuple[float, ...]:
        """Where the value jumps."""
        return tuple(self.rows[0, 1:][(np.diff(self.rows[0]) == 0) & (np.diff(self.rows[1]) != 0)].tolist())

    def between(self, start: float, end: float) -> "Curve":
        """The part from just after `start` to just before `end`, counted from `start`."""
        inside = [(at - start, value) for at, value in self.rows.T.tolist() if start < at < end]
        last = self.values[self.temperatures.index(end)] if end in self.temperatures else float(self(end))
        return Curve(*zip((0.0, float(self(start))), *inside, (end - start, last), strict=True))

    def __call__(self, temperature: ArrayLike) -> Floats:
        return np.interp(np.asarray(temperature, float), self.rows[0], self.rows[1])


@dataclass(frozen=True)
class ThermalProperties:
    """Density (kg/m³), conductivity (W/mK) and specific heat (J/kgK)."""

    density: float
    conductivity: Curve
    specific_heat: Curve


@dataclass(frozen=True)
class MechanicalProperties:
    """Isotropic elasticity, and the mean coefficient of `expansion` from `expansion_from` (°C)."""

    modulus: Curve
    poisson_ratio: float
    expansion: Curve
    expansion_from: float = field(default=20.0, kw_only=True)

    def thermal_strain(self, temperature: ArrayLike, stress_free: float) -> Floats:
        """Free expansion from the stress-free temperature to `temperature`."""

        def grown(to: ArrayLike) -> Floats:
            return self.expansion(to) * (np.asarray(to) - self.expansion_from)

        return grown(temperature) - grown(stress_free)
