"""Least squares for a few costly parameters, with what the data can and cannot say about them."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from tmf.arrays import Floats

_STEP = 0.02  # of the finite differences: large enough to rise above the heat solver's tolerance
_WIDE_STEP = 0.2  # for a second try, which looks past small jumps in the residuals
_POOR = 4.0  # the chi-square of each reading that calls for that try
_PULL = 0.3  # a weak pull to the start (one standard error is a factor of 28) holds what the data leave free
# Standard errors in scaled form. Beyond the first a key is hardly fixed. Beyond the second it is not
# determined at all, since two standard errors are then as large as its value.
LOOSE, _FREE = 0.25, 0.5
_REJECTED = 4.0  # the rise in chi-square at two standard errors


@dataclass(frozen=True)
class Parameter:
    """A key, searched by its logarithm if its bounds are positive, and else by its share of their span."""

    key: str
    start: float
    low: float
    high: float

    def scaled(self, value: float) -> float:
        return float(np.log(value)) if self.low > 0 else value / (self.high - self.low)

    def value(self, scaled: float) -> float:
        value = float(np.exp(scaled)) if self.low > 0 else scaled * (self.high - self.low)
        return min(max(value, self.low), self.high)

    def unit(self, value: float) -> float:
        """The change of the value for a unit change of its scaled form."""
        return value if self.low > 0 else self.high - self.low


@dataclass(frozen=True)
class ParameterFit:
    """`errors` are standard errors in the keys' units, and `looseness` the same in scaled form.

    A key that is `undetermined` has its start as its value, unless the data reject that, or fix a
    combination of it with other such keys.
    """

    values: dict[str, float]
    errors: dict[str, float]
    looseness: dict[str, float]
    correlations: dict[tuple[str, str], float]
    converged: bool
    undetermined: list[str]


def fit(
    parameters: Sequence[Parameter],
    misfits: Callable[[list[dict[str, float]]], list[Floats]],
    readings: float,
) -> ParameterFit:
    """`misfits` gives residuals in standard errors for several trials at once, NaN where one fails.

    `readings` is the number of independent readings among them.
    """
    keys = [each.key for each in parameters]
    start, low, high = np.array([[p.scaled(v) for v in (p.start, p.low, p.high)] for p in parameters]).T
    known: dict[bytes, Floats] = {}

    def values(x: Floats) -> dict[str, float]:
        return {each.key: each.value(float(at)) for each, at in zip(parameters, start + x, strict=True)}

    def residuals(x: Floats) -> Floats:
        if x.tobytes() not in known:
            known[x.tobytes()] = misfits([values(x)])[0]
        return np.concatenate([known[x.tobytes()], _PULL * x])

    def jacobian(x: Floats, size: float) -> Floats:
        sizes = np.minimum(size, (high - low) / 2)
        steps = np.where(start + x + sizes <= high, sizes, -sizes)
        moved = np.array(misfits([values(x + step) for step in np.diag(steps)]))
        slopes = np.nan_to_num(moved - residuals(x)[: -len(x)]).T / steps
        return np.vstack([slopes, _PULL * np.eye(len(x))])

    def descended(x: Floats, size: float) -> scipy.optimize.OptimizeResult:
        # By the move from `x`, since SciPy's first trust region is as small as a start that is near zero.
        found = scipy.optimize.least_squares(
            lambda move: residuals(x + move),
            0 * x,
            lambda move: jacobian(x + move, size),
            (np.minimum(low - start - x, 0), np.maximum(high - start - x, 0)),
            method="dogbox",
            xtol=1e-3,
            ftol=1e-3,
            max_nfev=30,
        )
        found.x = x + found.x
        return found

    found = descended(0 * start, _STEP)
    # The residuals are not quite smooth in the keys, and one jump can swamp a slope and stall the search.
    if 2 * found.cost > _POOR * readings and (wide := descended(found.x, _WIDE_STEP)).cost < 0.9 * found.cost:
        found = descended(wide.x, _STEP)
    misfit = found.fun[: -len(keys)]
    # Residuals larger than the thermocouples explain widen the errors; smaller ones do not narrow them.
    variance = max(1.0, misfit @ misfit / max(readings - len(keys), 1))
    covariance = variance * np.linalg.inv(found.jac.T @ found.jac)
    looseness = np.sqrt(covariance.diagonal())

    # Nor is a loose key determined if its bounds alone, as a uniform distribution, say as much.
    limits = np.clip((high - low) / 12**0.5, LOOSE, _FREE)
    free = np.flatnonzero(looseness > limits).tolist()
    x = found.x
    for each in free:
        # Noise alone moves a key that the data hardly feel, so it goes back to its start and the determined
        # keys follow. Undetermined keys that offset each other stay, since the data fix their combination.
        moving = [each, *(key for key in range(len(keys)) if key not in free)]
        column = variance * np.linalg.inv(found.jac[:, moving].T @ found.jac[:, moving])[0]
        if x[each] and column[0] > limits[each] ** 2:
            back = x.copy()
            back[moving] -= x[each] * (column / column[0])
            back = np.clip(back, low - start, high - start)
            if np.sum(residuals(back)[: -len(keys)] ** 2) <= misfit @ misfit + _REJECTED * variance:
                x = back
    best = values(x) | {keys[each]: parameters[each].start for each in free if not x[each]}
    return ParameterFit(
        best,
        {
            each.key: each.unit(best[each.key]) * float(sd)
            for each, sd in zip(parameters, looseness, strict=True)
        },
        dict(zip(keys, looseness.tolist(), strict=True)),
        {
            (keys[i], keys[j]): float(covariance[i, j] / (looseness[i] * looseness[j]))
            for i, j in itertools.combinations(range(len(keys)), 2)
        },
        found.status > 0,
        [keys[i] for i in free],
    )
