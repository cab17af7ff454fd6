"""Cheap stand-ins for solved results, and the best point that they promise on a lattice of settings."""

import itertools
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from tmf.arrays import Floats
from tmf.study.searches import Bounds

Point = tuple[float, ...]
Model = Callable[[Floats], Floats]  # from points (n, keys) in the unit box to (n,) or (n, outputs)


@dataclass(frozen=True)
class Space:
    """The keys to search. Points are settings that a rig can take; models work in the unit box."""

    bounds: Mapping[str, Bounds]

    @cached_property
    def _table(self) -> Floats:
        return np.array([(each.min, each.max, each.step_for(key)) for key, each in self.bounds.items()]).T

    @cached_property
    def cloud(self) -> Floats:
        """Points that fill the unit box, its corners first."""
        corners = list(itertools.product((0.0, 1.0), repeat=len(self.bounds)))
        return np.vstack(
            [corners, scipy.stats.qmc.Sobol(len(self.bounds), scramble=False).random_base2(11)[1:]]
        )

    def unit(self, points: list[Point] | Floats) -> Floats:
        low, high, _ = self._table
        return (np.array(points) - low) / (high - low)

    def settings(self, unit: Floats) -> Floats:
        low, high, _ = self._table
        return low + unit * (high - low)

    def snapped(self, unit: Floats) -> list[Point]:
        """The nearest multiples of each key's step, within the bounds."""
        low, high, step = self._table
        values = np.clip(np.round(self.settings(unit) / step) * step, low, high)
        return [tuple(float(f"{value:.12g}") for value in point) for point in values]

    def around(self, unit: Floats) -> Floats:
        """A block of lattice points about one point."""
        low, high, step = self._table
        reach = max(1, min(8, int(1500 ** (1 / len(step)) / 2)))
        moves = np.array(list(itertools.product(range(-reach, reach + 1), repeat=len(step))))
        return self.unit(self.snapped(unit + moves * step / (high - low)))

    def corners(self) -> list[dict[str, float]]:
        return [self.changes(corner) for corner in self.snapped(self.cloud[: 2 ** len(self.bounds)])]

    def changes(self, point: Point) -> dict[str, float | int]:
        return {
            key: int(value) if value.is_integer() else value
            for key, value in zip(self.bounds, point, strict=True)
        }


def fitted(unit: Floats, values: Floats) -> Model:
    """A cubic spline through scattered points, or their nearest value while they are too few for one."""
    if np.linalg.matrix_rank(unit - unit[0]) == unit.shape[1]:
        return scipy.interpolate.RBFInterpolator(unit, values, kernel="cubic", smoothing=1e-9)
    return lambda at: values[np.linalg.norm(at[:, None] - unit, axis=2).argmin(axis=1)]


def promising(space: Space, cost: Model, slack: Model, box: Floats, barred: set[Point]) -> Point | None:
    """The lattice point of least cost in `box` (2, keys) with no slack below zero, or else of most slack."""

    def ranked(points: Floats) -> Floats:
        shortfall = np.maximum(-slack(points).min(axis=1), 0)
        return points[np.lexsort((cost(points), shortfall))]

    start = ranked(box[0] + space.cloud * (box[1] - box[0]))[0]
    polished = scipy.optimize.minimize(
        lambda x: cost(x[None])[0],
        start,
        method="SLSQP",
        bounds=box.T,
        constraints={"type": "ineq", "fun": lambda x: slack(x[None])[0] / 100},
    )
    near = np.vstack([space.around(start), space.around(polished.x if polished.success else start)])
    near = near[((near >= box[0] - 1e-9) & (near <= box[1] + 1e-9)).all(axis=1)]
    settings = space.snapped(ranked(near)) if len(near) else []
    return next((point for point in settings if point not in barred), None)
