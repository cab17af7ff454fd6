"""Transient heat conduction with temperature-dependent properties.

The equation is written in enthalpy H(T) and Kirchhoff's potential U(T), the integral of conductivity:

    M dH/dt + K U + sum over surfaces of B q(T) = source

H, U and the surface flux q are interpolated from their nodal values, so M, K and B never change and
energy is conserved exactly. Time is stepped by Alexander's two-stage SDIRK rule, which is second order
and L-stable, and needs no history across a switch of the loads.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tmf.arrays import Floats
from tmf.errors import SolveError
from tmf.fem.exchange import Exchange
from tmf.fem.linear.anderson import Anderson
from tmf.fem.linear.triangular import Factor
from tmf.fem.thermal_body import ThermalBody
from tmf.kernels.compiled import kernel
from tmf.materials.properties import ThermalProperties

HOTTEST = 3000.0  # °C: past any metal's melting point, so the heating has run away
INNER_STAGE = 1 - math.sqrt(0.5)  # as a share of its step

_COLDEST = -300.0
_TABLE = np.arange(_COLDEST, HOTTEST + 1)
_MAX_ITERATIONS = 60


@dataclass(frozen=True)
class HeatLoad:
    """`power` (W/m³) as the mean over the heated elements, and what the surfaces exchange."""

    power: float
    exchanges: tuple[Exchange, ...]

    def at(self, time: float) -> "HeatLoad":
        return HeatLoad(self.power, tuple(exchange.at(time) for exchange in self.exchanges))


class HeatSolver:
    """Steps nodal temperatures (°C), iterating each stage until it moves by less than `tolerance` (K)."""

    def __init__(self, body: ThermalBody, material: ThermalProperties, tolerance: float = 0.02) -> None:
        self.body, self.material, self.tolerance = body, material, tolerance
        self._tables = _integrals(material)
        self._rises = np.diff(self._tables, axis=0)
        self._zero = np.zeros(len(body.mesh.points))
        self._mixer = Anderson(len(body.mesh.points), depth=5)

    def step(
        self, start: Floats, load: HeatLoad, time: float, duration: float, guess: Floats, cuts: int = 8
    ) -> tuple[Floats, Floats]:
        """The temperatures at the inner stage and at the end of one step from `time`.

        `guess` (2, nodes) is the expected rise at each. A step that stalls is cut in two.
        """
        implicit = INNER_STAGE * duration
        early, late = load.at(time + implicit), load.at(time + duration)
        factor = self._factor(start, [(1.0, late, start + guess[1])], implicit)
        before = self.enthalpy(start)
        inner = self._stage(start + guess[0], before, early, implicit, factor)
        if inner is not None:
            known = before + (1 - INNER_STAGE) / INNER_STAGE * (self.enthalpy(inner) - before)
            # Whatever the guess missed at the inner stage, it is likely to miss again at the end.
            end = self._stage(
                guess[1] + start + 2 * (inner - start - guess[0]), known, late, implicit, factor
            )
            if end is not None:
                return inner, end
        if not cuts:
            raise SolveError(
                f"The heat solve does not converge, near {start.max():.0f} °C. Check the power density, "
                "and the material's conductivity and specific heat."
            )
        half = duration / 2
        middle = self.step(start, load, time, half, 0 * guess, cuts - 1)[1]
        return (start + middle) / 2, self.step(middle, load, time + half, half, 0 * guess, cuts - 1)[1]

    def still_to_come(
        self, drift: Floats, end: Floats, steps: Sequence[tuple[float, HeatLoad, Floats]]
    ) -> Floats:
        """How much further the slow modes will go, given that a cycle raised them by `drift`.

        `steps` holds each step's duration, load and temperatures.
        """
        period = sum(duration for duration, *_ in steps)
        factor = self._factor(end, [(span / period, load, wall) for span, load, wall in steps], math.inf)
        pairs, conductivity = self._looked_up(end, self.enthalpy(end - drift), 1 / period)
        return factor.solve(self.body.residual(0.0, pairs * [-1, 0])) / conductivity

    def enthalpy(self, temperature: Floats) -> Floats:
        """In J/m³."""
        return self._looked_up(temperature, self._zero, 1.0)[0][:, 0].copy()

    def _looked_up(self, temperature: Floats, known: Floats, rate: float) -> tuple[Floats, Floats]:
        pairs, conductivity = np.empty((len(temperature), 2)), np.empty(len(temperature))
        _look_up(self._tables, temperature, known, rate, pairs, conductivity)
        return pairs, conductivity

    def _stage(
        self, temperature: Floats, known: Floats, load: HeatLoad, implicit: float, factor: Factor
    ) -> Floats | None:
        """Solve M (H(T) - known) / implicit + K U(T) + losses = source, or give None."""
        self._mixer.restart()
        for iteration in range(_MAX_ITERATIONS):
            pairs, conductivity = self._looked_up(temperature, known, 1 / implicit)
            residual = self.body.residual(load.power, pairs)
            for exchange in load.exchanges:
                surface = self.body.surfaces[exchange.surface]
                surface.take(exchange.flux_at(temperature, surface.nodes), residual)
            step = factor.solve(residual)
            largest = _as_temperatures(step, conductivity)
            if not largest < 1e6:
                return None
            is_last = largest < self.tolerance
            if is_last and not iteration:  # there is nothing to mix
                return temperature + step
            temperature = self._mixer.next(temperature, step, residual)
            if is_last:
                return temperature
        return None

    def _factor(
        self, near: Floats, shares: Sequence[tuple[float, HeatLoad, Floats]], implicit: float
    ) -> Factor:
        """A factor for the potential, with properties typical of the temperatures `near`, and the films
        that the loads have, by their shares, at the temperatures beside them."""
        typical = float(near.max() + near.min()) / 2
        capacity, conductivity = self._slopes(typical)
        films, one_wall = [0.0] * len(self.body.surfaces), (np.array([typical]), np.zeros(1, int))
        for share, load, walls in shares:
            for exchange in load.exchanges:
                at = (walls, self.body.surfaces[exchange.surface].nodes) if exchange.is_curved else one_wall
                films[exchange.surface] += (
                    share * exchange.stiffness_at(*at) / self._slopes(exchange.fluid())[1]
                )
        return self.body.factor_near(capacity / conductivity / implicit, films)

    def _slopes(self, temperature: float) -> list[float]:
        """The heat capacity (J/m³K) and the conductivity."""
        degree = int(min(temperature - _COLDEST, len(_TABLE) - 2)) if temperature > _COLDEST else 0
        return self._rises[degree].tolist()


@lru_cache(maxsize=4)
def _integrals(material: ThermalProperties) -> Floats:
    """Enthalpy (J/m³) and Kirchhoff's potential (W/m) at each degree of `_TABLE`, as (degrees, 2)."""
    slopes = np.column_stack(
        [material.density * material.specific_heat(_TABLE), material.conductivity(_TABLE)]
    )
    return np.cumsum(np.vstack([[0, 0], (slopes[1:] + slopes[:-1]) / 2]), axis=0)


@kernel
def _look_up(
    tables: Floats, temperature: Floats, known: Floats, rate: float, pairs: Floats, conductivity: Floats
) -> None:
    """`pairs` (nodes, 2) become the `rate` times the enthalpy above that `known`, and the potential."""
    for node in range(len(temperature)):
        place = temperature[node] - _COLDEST
        i = np.uint64(min(place, len(tables) - 2) if place > 0 else 0)
        after, past = i + np.uint64(1), place - i
        pairs[node, 0] = rate * (tables[i, 0] + past * (tables[after, 0] - tables[i, 0]) - known[node])
        conductivity[node] = tables[after, 1] - tables[i, 1]
        pairs[node, 1] = tables[i, 1] + past * conductivity[node]


@kernel
def _as_temperatures(step: Floats, conductivity: Floats) -> float:
    """Turn a step of the potential into one of temperature, in place. Gives its largest, or NaN."""
    most = sums = 0.0
    for node in range(len(step)):
        step[node] /= conductivity[node]
    for node in range(len(step)):
        most, sums = max(most, abs(step[node])), sums + step[node]
    return most + 0 * sums
