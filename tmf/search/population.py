"""The simulated specimens of a scatter: those that were solved, or thousands drawn from a surrogate of them.

The surrogate gives the logarithms of the period and of the cycles from each depth to the next, which are
nearly linear in the keys, and the margin to each limit. Each draw also gets the error of one unseen sample,
so the scatter that the surrogate cannot explain stays in the band.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tmf.arrays import Floats
from tmf.search.cases import Case
from tmf.search.regression import predicted_unseen, quadratic
from tmf.units import HOUR

# A surrogate is used if it misses unseen hours by less than either: a share of the samples' own spread, at
# which it still beats their sampling error, and what the solver's tolerances leave anyway.
_GOOD_SHARE, _GOOD_ERROR = 1 / 3, 0.01
_SPARE_SAMPLES = 5  # beyond one a key
_HUGE = 1e200  # stands for "never" in sums, where infinity would give NaN


@dataclass(frozen=True)
class Population:
    """For each specimen, its `hours`, its `period` (s), its `cycles` (n, depths) to each of the `depths`
    (mm), and its `margins` (n, limits) in °C."""

    depths: Floats
    hours: Floats
    period: Floats
    cycles: Floats
    margins: Floats

    def cycles_to(self, depths: Floats) -> Floats:
        """Each specimen's cycles (n, depths) to other depths, linearly between its own."""
        weights = np.array([np.interp(depths, self.depths, each) for each in np.eye(len(self.depths))])
        found = np.minimum(self.cycles, _HUGE) @ weights.round(9)  # so that a depth of its own is exact
        return np.where(found < _HUGE**0.5, found, np.inf)


@dataclass(frozen=True)
class Check:
    """How far the surrogate's hours are from those of samples that it did not see, as shares of them."""

    error_rms: float
    error_worst: float


class NoSurrogate(Exception):
    """Its text is the reason. `check` is there if a surrogate was tried."""

    def __init__(self, reason: str, check: Check | None = None) -> None:
        super().__init__(reason)
        self.check = check


def percentiles(samples: Floats) -> Floats:
    """The 10, 50 and 90 % points along the first axis, where an infinite sample means "never"."""
    found = np.quantile(np.minimum(samples, _HUGE), [0.1, 0.5, 0.9], axis=0, method="hazen")
    return np.where(found < _HUGE**0.5, found, np.inf)


def solved_population(depths: Floats, cases: Sequence[Case]) -> Population:
    return Population(
        depths,
        np.array([np.inf if case["hours"] is None else case["hours"] for case in cases]),
        np.array([case["period_s"] for case in cases]),
        np.array([_cycles_to(depths, case["crack"]) for case in cases]),
        np.array([[limit["margin_C"] for limit in case["limits"]] for case in cases]),
    )


def drawn_population(solved: Population, inputs: Floats, wanted: Floats) -> tuple[Population, Check]:
    """The specimens at the keys `wanted` (draws, keys), from those `solved` at `inputs` (samples, keys)."""
    if len(inputs) < inputs.shape[1] + _SPARE_SAMPLES:
        raise NoSurrogate(f"{len(inputs)} samples are too few for {inputs.shape[1]} keys")
    if not (np.isfinite(solved.cycles).all() and np.isfinite(solved.hours).all()):
        raise NoSurrogate("some samples never reach the target")
    # The hours are those to the last depth, unless the target itself scatters.
    rest = solved.hours * HOUR / np.maximum(solved.period * solved.cycles[:, -1], 1e-300)
    sizes = np.column_stack([rest, solved.period, np.diff(solved.cycles, prepend=0)])
    is_there = sizes.min(axis=0) > 0  # an existing crack takes no cycles to start
    if (sizes[:, ~is_there] > 0).any() or not is_there[0]:
        raise NoSurrogate("the samples' cracks do not all pass through the same depths")
    outputs = np.column_stack([np.log(np.where(is_there, sizes, 1.0)), solved.margins])

    def population(rows: Floats) -> Population:
        found = np.exp(rows[:, : len(is_there)]) * is_there
        period, cycles = found[:, 1], np.cumsum(found[:, 2:], axis=1)
        hours = found[:, 0] * period * cycles[:, -1] / HOUR
        return Population(solved.depths, hours, period, cycles, rows[:, len(is_there) :])

    middle, spread = wanted.mean(axis=0), wanted.std(axis=0)
    inputs, wanted = ((each - middle) / np.where(spread > 0, spread, 1) for each in (inputs, wanted))
    unseen = predicted_unseen(inputs, outputs)
    errors = np.log(population(unseen).hours / solved.hours)
    check = Check(float(np.sqrt(np.mean(errors**2))), float(np.abs(np.expm1(errors)).max()))
    if not check.error_rms <= max(_GOOD_SHARE * np.log(solved.hours).std(), _GOOD_ERROR):
        raise NoSurrogate(
            f"it misses the hours of samples that it did not see by {check.error_rms:.0%} rms", check
        )
    missed = (outputs - unseen)[np.arange(len(wanted)) % len(inputs)]
    return population(quadratic(inputs, outputs)(wanted) + missed), check


def _cycles_to(depths: Floats, crack: Mapping[str, Any]) -> Floats:
    if crack["cycles"][0] is None:
        return depths + np.inf
    beyond = np.inf if crack["end"] == "arrest" else None
    return np.interp(depths * (1 - 1e-9), crack["depth_mm"], crack["cycles"], right=beyond)
