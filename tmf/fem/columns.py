"""Conduction in columns of quadratic elements under points of a surface, to compare one mesh with another.

A column is a flat wall with constant properties and an insulated far face. It stands for what the element
sizes do to a transient, not for the body, so only differences between columns are used:

    (1) A site's first column has the mesh's own elements. It follows the surface temperature T that was
        solved there, which takes the flux q.
    (2) Any other column of that site meets the same fluid, so it takes the flux q - film (its own T - T).

Each column's modes are stepped by the rule of `heat.py`, whose first step after a shock shapes the layer.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tmf.arrays import Floats
from tmf.fem.heat import INNER_STAGE

GROWTH = 1.5  # from one element of a graded column to the next
_CYCLES = 2  # the layer that a cycle reaches forgets its start in about one

_MASS = np.array([[4, 2, -1], [2, 16, 2], [-1, 2, 4]]) / 30
_STIFFNESS = np.array([[7, -8, 1], [-8, 16, -8], [1, -8, 7]]) / 3
_POINTS, _WEIGHTS = 0.5 + math.sqrt(0.15) * np.array([-1, 0, 1]), np.array([5, 8, 5]) / 18
_SAMPLED = 0.5 + np.array([-0.5, -1 / math.sqrt(12), 1 / math.sqrt(12)])  # the surface, and the stress points
# The straight line through the values at the two stress points, at the surface.
EXTRAPOLATION = 0.5 + math.sqrt(0.75) * np.array([1, -1])


@dataclass(frozen=True)
class Site:
    """What a point of the surface goes through, at the end of each step of a cycle.

    It has a `temperature` (°C) and a `film` (W/m²K), which is the slope of the heat that it loses. Its
    fluid is hotter by `lag` (K) at the step's inner stage than at its end.

    The wall under it has a `conductivity` (W/mK), a `capacity` (J/m³K), and a mean `power` (W/m³). That fades
    over a `skin` depth (m), from this face if the site `is_outside` and else from the far one.
    """

    steps: Floats
    temperature: Floats
    film: Floats
    lag: Floats
    power: Floats
    skin: float
    is_outside: bool
    conductivity: float
    capacity: float

    def reach(self, time: float) -> float:
        """The diffusion length √(a t), in metres."""
        return math.sqrt(time * self.conductivity / self.capacity)


def graded_column(first: float, wall: float) -> Floats:
    """The depths of the ends of elements that grow by `GROWTH` from at most `first`."""
    count = max(1, math.ceil(math.log1p(wall / first * (GROWTH - 1)) / math.log(GROWTH)))
    depths = GROWTH ** np.arange(count + 1) - 1
    return wall * depths / depths[-1]


def surface_excess(site: Site, columns: Sequence[Floats]) -> Floats:
    """By how much (K) the wall is hotter than its mean, as (columns, 3, steps): at the surface, and at the
    first element's two stress points. Thermal strain follows this excess.

    Each column is the depths (m) of its elements' ends, from 0. The first is the mesh's own.
    """
    modes = np.zeros((6, len(columns), 2 * max(map(len, columns)) - 1))
    for number, depths in enumerate(columns):
        modes[:, number, : 2 * len(depths) - 1] = _modes(site, depths)
    (rates, source, mean, surface), sampled = modes[:4], modes[3:]
    implicit = INNER_STAGE * site.steps[:, None, None]
    damping = 1 / (1 + implicit * rates)
    by_flux = damping * implicit * surface
    by_flux /= 1 + site.film[:, None, None] * np.sum(by_flux * surface, axis=2, keepdims=True)

    # The means of the cycle set up a steady field, which adds to no range.
    temperature, power = (
        each - np.average(each, weights=site.steps) for each in (site.temperature, site.power)
    )

    def advance(state: Floats, step: int | slice, heat: Floats | float, fluxes: Sequence[Any]) -> Floats:
        """One step, with the `fluxes` that a surface at the mean temperature would take in each stage."""

        def stage(known: Floats, flux: Any) -> Floats:
            free = damping[step] * (known + heat)
            lost = site.film[step, None, None] * (free * surface).sum(axis=-1, keepdims=True)
            return free + (flux - lost) * by_flux[step]

        return stage(state + (1 / INNER_STAGE - 1) * (stage(state, fluxes[0]) - state), fluxes[1])

    state, states = np.zeros_like(rates), np.empty_like(damping)
    by_unit, heats = advance(state, slice(None), 0.0, (1.0, 1.0)), implicit * source * power[:, None, None]
    for step in [*range(len(site.steps))] * _CYCLES:
        state = advance(state, step, heats[step], (site.film[step] * site.lag[step], 0.0))
        flux = (temperature[step] - state[0] @ surface[0]) / (by_unit[step, 0] @ surface[0])  # (1)
        states[step] = state = state + flux * by_unit[step]  # (2)
    return np.einsum("scm,pcm->cps", states, sampled - mean)


def _modes(site: Site, depths: Floats) -> Floats:
    """Rows of each mode's rate of decay (1/s), its share of a unit source, its mean through the wall, and
    its values at the three sampled points. The modes have unit heat capacity."""
    sizes = np.diff(depths)
    nodes = 2 * np.arange(len(sizes))[:, None] + np.arange(3)
    mass, stiffness = np.zeros((2, 2 * len(sizes) + 1, 2 * len(sizes) + 1))
    pairs = nodes[:, :, None], nodes[:, None]
    np.add.at(mass, pairs, site.capacity * sizes[:, None, None] * _MASS)
    np.add.at(stiffness, pairs, site.conductivity / sizes[:, None, None] * _STIFFNESS)
    scaling = np.linalg.inv(np.linalg.cholesky(mass))
    rates, shapes = np.linalg.eigh(scaling @ stiffness @ scaling.T)
    shapes = scaling.T @ shapes

    # As in `ThermalBody`, the source is taken at the quadrature points and then scaled to its mean.
    under = (depths[:-1, None] + sizes[:, None] * _POINTS) * (1 if site.is_outside else -1)
    heat = sizes[:, None] * _WEIGHTS * np.exp(-2 * (under - under.min()) / site.skin)
    source = np.bincount(nodes.ravel(), (heat @ _values(_POINTS)).ravel()) * depths[-1] / heat.sum()
    mean = mass.sum(axis=0) / mass.sum()
    return np.array([rates, source @ shapes, mean @ shapes, *(_values(_SAMPLED) @ shapes[:3])])


def _values(at: Floats) -> Floats:
    return np.column_stack([(1 - at) * (1 - 2 * at), 4 * at * (1 - at), at * (2 * at - 1)])
