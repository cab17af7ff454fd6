"""The heat that a wall loses to a fluid: convection, radiation, and the boiling of subcooled water.

Temperatures are in °C, fluxes in W/m² and film coefficients in W/m²K.

The boiling curve is for atmospheric pressure, with s = 100 − water:

    critical flux    1.107e6 (1 + 0.0475 s)        Zuber, with Ivey and Morris's factor for subcooling
    nucleate flux    1e6 ((wall − 100) / 22.65)²   Thom; added to the single-phase flux in quadrature
    vapour film      from 201 + 8 s                Dhir and Purohit; its 400 W/m²K is assumed

From its peak the flux falls to the vapour film's as a square (Bjornard and Griffith). These are steady
correlations, taken from transcriptions or recalled, and a quench uses them at or past their range.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from tmf.arrays import Floats, Ints
from tmf.kernels.compiled import inlined, kernel
from tmf.materials.properties import Curve

STEFAN_BOLTZMANN = 5.670374419e-8
KELVIN = 273.15
SATURATION = 100.0
_THOM = 22.65  # K of superheat at 1 MW/m²
_VAPOUR_FILM = 400.0
_ROUNDING = 1e-12  # the share of a time that adding up its steps may lose

# The film's rows (2, n), then the arguments of `_flux` that follow the film.
_Terms = tuple[Floats, float, float, float, float]


def critical_flux(water: float) -> float:
    """The correlation's peak of the boiling curve."""
    return 1.107e6 * (1 + 0.0475 * (SATURATION - water))


@dataclass(frozen=True)
class Exchange:
    """What a numbered surface exchanges with a fluid.

    The fluid's `temperature` may be a curve against time (s), and the `film` one against the wall's
    temperature. With `boiling`, `peak_flux` replaces the correlation's critical flux.
    """

    surface: int
    temperature: float | Curve
    film: float | Curve
    emissivity: float = 0.0
    boiling: bool = False
    peak_flux: float | None = None

    @property
    def is_curved(self) -> bool:
        """Whether the film coefficient changes with the wall's temperature, radiation aside."""
        return self.boiling or isinstance(self.film, Curve)

    def fluid(self, time: float = 0.0) -> float:
        """At a step in the curve, the temperature before it, since a time step that ends there has not met
        it. A step at time zero has been taken."""
        if not isinstance(self.temperature, Curve):
            return self.temperature
        return float(self.temperature(time * (1 - _ROUNDING)))

    def fluid_after(self, time: float) -> float:
        """At a step in the curve, the temperature after it."""
        return self.fluid(time * (1 + 2 * _ROUNDING))

    def at(self, time: float) -> "Exchange":
        """With the fluid held as it is at that time."""
        if not isinstance(self.temperature, Curve):
            return self
        return _held(self, self.fluid(time))

    def flux(self, wall: Floats) -> Floats:
        """The heat lost by a few walls. It is not compiled, so that a study can be checked without delay."""
        films = self.film(wall) if isinstance(self.film, Curve) else np.full(np.shape(wall), self.film)
        return np.vectorize(_flux.py_func, otypes=[float])(wall, films, *self._terms[1:])  # type: ignore[attr-defined]

    @property
    def peak(self) -> tuple[float, float]:
        """The wall temperature at which a boiling curve peaks, and its flux there. That is the critical flux,
        unless the film coefficient alone draws more."""
        return self._terms[3:]

    def flux_at(self, temperatures: Floats, nodes: Ints) -> Floats:
        """The heat lost at some nodes."""
        return _fluxes(temperatures, nodes, self._terms)

    def stiffness_at(self, temperatures: Floats, nodes: Ints) -> float:
        """The mean slope of the flux at some nodes. Where it falls, a quarter of the secant stands in."""
        return _stiffness(temperatures, nodes, self._terms)

    @cached_property
    def _terms(self) -> _Terms:
        film = self.film if isinstance(self.film, Curve) else Curve.constant(self.film)
        fluid, at_peak, top = float(self.fluid()), 0.0, 0.0
        if self.boiling:
            critical = self.peak_flux or critical_flux(fluid)
            at_peak = SATURATION + _THOM * math.sqrt(critical / 1e6)
            top = max(critical, float(film(at_peak)) * (at_peak - fluid))
        return film.rows, fluid, float(self.emissivity), at_peak, top


@lru_cache(maxsize=256)
def _held(exchange: Exchange, fluid: float) -> Exchange:
    return replace(exchange, temperature=fluid)


@inlined
def _flux(wall: float, film: float, fluid: float, emissivity: float, at_peak: float, top: float) -> float:
    """A boiling curve has its `top` at the wall temperature `at_peak`. Without boiling, `top` is 0."""
    flux = film * (wall - fluid)
    if top and wall >= at_peak:
        at_film = 201 + 8 * (SATURATION - fluid)
        wet = (max(at_film - wall, 0.0) / (at_film - at_peak)) ** 2
        flux = wet * top + (1 - wet) * _VAPOUR_FILM * (wall - fluid)
    elif top and wall > SATURATION:
        flux = min(top, math.hypot(flux, 1e6 * ((wall - SATURATION) / _THOM) ** 2))
    return flux + emissivity * STEFAN_BOLTZMANN * ((wall + KELVIN) ** 4 - (fluid + KELVIN) ** 4)


@inlined
def _film(rows: Floats, wall: float) -> float:
    """As `Curve` interpolates."""
    for i in range(rows.shape[1]):
        if wall < rows[0, i]:
            share = (rows[0, i] - wall) / (rows[0, i] - rows[0, i - 1]) if i else 0.0
            return rows[1, i] + share * (rows[1, i - 1] - rows[1, i])
    return rows[1, -1]


@inlined
def _lost(wall: float, terms: _Terms) -> float:
    rows, fluid, emissivity, at_peak, top = terms
    return _flux(wall, _film(rows, wall), fluid, emissivity, at_peak, top)


@kernel
def _fluxes(temperatures: Floats, nodes: Ints, terms: _Terms) -> Floats:
    fluxes = np.empty(len(nodes))
    for i in range(len(nodes)):
        fluxes[i] = _lost(temperatures[nodes[i]], terms)
    return fluxes


@kernel
def _stiffness(temperatures: Floats, nodes: Ints, terms: _Terms) -> float:
    total, fluid = 0.0, terms[1]
    for node in nodes:
        wall = temperatures[node]
        excess = wall - fluid if abs(wall - fluid) >= 1 else 1.0
        slope = _lost(wall + 0.5, terms) - _lost(wall - 0.5, terms)
        total += max(slope, _lost(fluid + excess, terms) / excess / 4)
    return total / max(len(nodes), 1)
