"""Time steps that grade themselves to a switch, and to each corner of a fluid's ramp.

After a switch the wall answers over a *response time*, and steps are evenly spaced in
log(1 + t / response time). A corner of a ramp restarts that clock by as much as it is sharp.
"""

import math
from collections.abc import Sequence

import numpy as np

from tmf.arrays import Floats
from tmf.fem.exchange import Exchange
from tmf.materials.properties import Curve, ThermalProperties

_GROWTH = math.log(1.5)  # from one step to the next, at most
_NOTICED = 0.03  # the share of a ramp's whole swing by which a corner must show
_ABOVE_FLUID = np.geomspace(5, 600, 60)  # K: the walls over which a film's strength is sought


def diffusion_time(material: ThermalProperties, depth: float, temperature: float) -> float:
    """depth² / diffusivity, in seconds."""
    capacity = material.density * float(material.specific_heat(temperature))
    return depth**2 * capacity / float(material.conductivity(temperature))


def response_time(material: ThermalProperties, wall: float, exchange: Exchange) -> float:
    """The seconds over which a `wall` (m) first answers a fluid that reaches it."""
    fluid = exchange.fluid()
    through_wall = diffusion_time(material, wall, fluid)
    film = float(np.mean(exchange.flux(fluid + _ABOVE_FLUID) / _ABOVE_FLUID))
    # A strong quench chills the skin in the time (k / h)² / diffusivity, long before the wall follows.
    biot = film * wall / float(material.conductivity(fluid))
    return through_wall * max(1 / (25 + 5 * biot**2), 5e-4)


def graded_times(
    duration: float, response: float, count: int, refinement: float = 1.0, ramps: Sequence[Curve] = ()
) -> Floats:
    """The ends of the steps of a phase, which land on every row of the fluids' `ramps` (°C against s).

    Their number stays `count` unless they would grow by over half, so results vary smoothly with duration.
    """
    starts, clocks = _legs(duration, response, ramps)
    spans = np.log1p(np.diff([*starts, duration]) / clocks)
    times = []
    for start, clock, span in zip(starts, clocks, spans, strict=True):
        steps = math.ceil(refinement * max(count * (span / spans.sum()), span / _GROWTH))
        times.append(start + clock * np.expm1(np.linspace(0, span, steps + 1)[1:]))
    return np.append(np.concatenate(times)[:-1], duration)


def _legs(duration: float, response: float, ramps: Sequence[Curve]) -> tuple[list[float], Floats]:
    """When each straight leg of the ramps starts, and the response time by which its steps are graded."""
    rows = {time for ramp in ramps for time in ramp.temperatures if 0 < time < duration * (1 - 1e-6)}
    starts = [0.0, *sorted(rows)]
    times, sharpness = np.array([*starts, duration]), np.zeros(len(rows))
    for ramp in ramps:
        corners = np.abs(np.diff(np.diff(ramp(times)) / np.diff(times)))
        sharpness = np.maximum(sharpness, corners / (_NOTICED * np.ptp(ramp.values) or 1.0))
    clocks = [response]
    for length, rate in zip(np.diff(starts), sharpness, strict=True):
        clocks.append(min(clocks[-1] + length, max(1 / rate if rate else math.inf, response)))
    return starts, np.array(clocks)
