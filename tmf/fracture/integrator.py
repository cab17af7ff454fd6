"""The crack integrator: any number of cracks at once, each of one or two dimensions.

It steps in s = the sum of ln(size) over a crack's dimensions, not in cycles or time, so a step is a
fixed share of growth however fast the crack runs, and one dimension may rest while the other grows:

    d ln(size_i)/ds = (rate_i / size_i) / total,    d clock/ds = 1 / total,    total = sum of rate_i / size_i

Each crack has its own step, set by the Bogacki-Shampine 3(2) pair. SciPy's solvers share one step
and one stop among all equations, which would tie every sample to the hardest.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tmf.arrays import Bools, Floats, Ints
from tmf.errors import SolveError

Drive = Callable[[Floats, Floats, Ints], tuple[Floats, Mapping[str, Floats]]]
"""(size (dimensions, n) in m, clock (n,), which n samples) → growth rates like `size`, and limits.

A limit is the share (n,) of something used up, such as depth / target. Growth ends where one reaches 1.
"""

SLOWEST = 1e-20  # m per unit of the clock; anything slower is no growth
_WIDEST, _AT_THRESHOLD, _AT_ARREST, _NARROWEST = 0.5, 0.01, 1e-4, 1e-13
_ON_LIMIT = 1e-7
_MAX_STEPS = 5000
_BATCH = 8192  # keeps the working arrays in the processor's cache
_POINTS_PER_STEP = 4


@dataclass(frozen=True)
class Growth:
    """Where each crack ended: `size` (dimensions, n), `clock` (n,) and `end`, a limit's name or "arrest"."""

    size: Floats
    clock: Floats
    end: NDArray[np.str_]

    @property
    def life(self) -> Floats:
        """The clock at the end, infinite for a crack that arrests."""
        return np.where(self.end == "arrest", np.inf, self.clock)


@dataclass(frozen=True)
class Path:
    """The history of one crack: `size` (dimensions, points), `clock` (points,) and how it ended."""

    size: Floats
    clock: Floats
    end: str

    @property
    def life(self) -> float:
        """The clock at the end, infinite for a crack that arrests."""
        return np.inf if self.end == "arrest" else float(self.clock[-1])


def grow(drive: Drive, size: Floats, tolerance: float = 1e-4) -> Growth:
    """Grow the cracks `size` (dimensions, samples) to their ends. `tolerance` is relative, per step."""
    samples = np.arange(size.shape[1])
    batches = [
        _march(drive, size[:, which], 0.0, which, tolerance, None)
        for which in np.split(samples, samples[_BATCH::_BATCH])
    ]
    state = np.concatenate([state for state, _ in batches], axis=1)
    return Growth(np.exp(state[:-1]), state[-1], np.concatenate([end for _, end in batches]))


def trace(drive: Drive, size: Floats, clock: float = 0.0, tolerance: float = 1e-4) -> Path:
    """Grow one crack of `size` (dimensions,) and keep its history."""
    steps: list[Floats] = []
    last, end = _march(drive, size[:, None], clock, np.zeros(1, int), tolerance, steps)
    state = np.maximum.accumulate(np.concatenate([*steps, last], axis=1), axis=1)
    sizes = size[:, None] * np.exp(state[:-1] - state[:-1, :1])
    return Path(sizes, state[-1], str(end[0]))


def _march(
    drive: Drive, size: Floats, clock: float, which: Ints, tolerance: float, history: list[Floats] | None
) -> tuple[Floats, NDArray[np.str_]]:
    """The last state (ln sizes, then the clock) and the end of each crack."""
    state = np.vstack([np.log(size), np.full(len(which), clock)])
    slope, moving, limits = _slope(drive, state, which)
    names, used = np.array([*limits, "arrest"]), np.array(list(limits.values()))
    final, ends = np.empty_like(state), np.empty(len(which), int)
    live, step, stopped = np.arange(len(which)), np.full(len(which), 0.05), ~moving.any(axis=0)

    for _ in range(_MAX_STEPS):
        on_limit = used.max(axis=0) >= 1 - _ON_LIMIT
        if (done := on_limit | stopped).any():
            final[:, live[done]] = state[:, done]
            ends[live[done]] = np.where(on_limit, used.argmax(axis=0), -1)[done]
            if done.all():
                return final, names[ends]
            live, which, step = live[~done], which[~done], step[~done]
            state, slope, moving, used = state[:, ~done], slope[:, ~done], moving[:, ~done], used[:, ~done]

        second, moving_2, _limits = _slope(drive, state + step / 2 * slope, which)
        third, moving_3, _limits = _slope(drive, state + step * 3 / 4 * second, which)
        ahead = state + step / 9 * (2 * slope + 3 * second + 4 * third)
        slope_ahead, moving_ahead, limits = _slope(drive, ahead, which)
        used_ahead = np.array(list(limits.values()))

        error = np.abs(step / 72 * (-5 * slope + 6 * second + 8 * third - 9 * slope_ahead))
        error[-1] /= ahead[-1]
        excess = error.max(axis=0) / tolerance
        wanted = step * np.clip(0.9 / np.cbrt(excess + 1e-30), 0.2, 4.0)
        accept = (excess <= 1) | (step <= _NARROWEST)

        stages = np.array([moving_2, moving_3, moving_ahead])
        stalled = ~stages.any(axis=1).all(axis=0)
        stopped = stalled & (step <= _AT_ARREST)
        # A dimension that rides its threshold switches on and off at any step size, so no error
        # estimate settles there. Small fixed steps follow the threshold instead.
        switched = (stages != moving).any(axis=(0, 1))
        accept = (accept | (switched & (step <= _AT_THRESHOLD))) & ~stalled
        wanted = np.where(stalled, step / 3, np.where(switched, np.maximum(wanted, _AT_THRESHOLD), wanted))

        # Aim the next step at the nearest limit, by the secant through this step's two ends.
        reach = step * ((1 - used) / np.maximum(used_ahead - used, 1e-30)).min(axis=0)
        overshot = (used_ahead.max(axis=0) > 1 + _ON_LIMIT) & (step > _NARROWEST)
        accept &= ~overshot
        wanted = np.minimum(wanted, np.where(overshot, reach, np.where(accept, reach - step, np.inf)))

        if history is not None and accept[0]:
            history.append(_within_step(state, ahead, step * slope, step * slope_ahead))
        state, slope = np.where(accept, ahead, state), np.where(accept, slope_ahead, slope)
        moving, used = np.where(accept, moving_ahead, moving), np.where(accept, used_ahead, used)
        step = np.clip(wanted, _NARROWEST, _WIDEST)
    raise SolveError(
        f"The crack's growth did not converge in {_MAX_STEPS} steps. Check the growth constants and units."
    )


def _slope(drive: Drive, state: Floats, which: Ints) -> tuple[Floats, Bools, Mapping[str, Floats]]:
    size = np.exp(state[:-1])
    with np.errstate(over="ignore", invalid="ignore"):
        rates, limits = drive(size, state[-1], which)
    if not np.isfinite(rates).all():
        raise SolveError("The crack's growth rate is not finite. Check the growth constants and their units.")
    moving = rates > SLOWEST
    # A crack at rest keeps a direction, so that a trial step across its arrest stays finite.
    relative = np.where(moving, rates, SLOWEST * ~moving.any(axis=0)) / size
    slope = np.empty_like(state)
    slope[-1] = 1 / relative.sum(axis=0)
    slope[:-1] = relative * slope[-1]
    return slope, moving, limits


def _within_step(start: Floats, end: Floats, rise_start: Floats, rise_end: Floats) -> Floats:
    """Points along one step, by cubic Hermite interpolation. The step's end is left to the next."""
    t = np.arange(_POINTS_PER_STEP) / _POINTS_PER_STEP
    rise = end - start
    bow = t * (1 - t) * ((1 - t) * (rise_start - rise) - t * (rise_end - rise))
    return np.clip(start + t * rise + bow, start, end)
