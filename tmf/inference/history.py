"""One specimen's way through its schedules.

Until a crack starts, each cycle uses up its share of that schedule's initiation life (Miner's rule), and
the depth is 0. From then on the crack follows each schedule's own curve from the depth that it has reached.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from tmf.arrays import Floats

NEVER = 1e9  # cycles of growth, beyond which a crack counts as arrested
_STALLED = 1e13  # cycles per mm where a crack does not grow: finite, so that a curve can go on beyond it
_FAR = 1e3  # mm


@dataclass(frozen=True, eq=False)
class Curve:
    """The model at one schedule: its `initiation` life, and the `cycles` (n,) from there to each `depth`."""

    initiation: float
    depth: Floats
    cycles: Floats

    @classmethod
    def joined(cls, initiation: float, pieces: Sequence[tuple[Floats, Floats]], arrested: bool) -> "Curve":
        """From stretches of growth (depth, cycles), each from cycle 0, between which the crack is stalled.

        Beyond the last it goes on at its last rate, unless it is `arrested`.
        """
        depth, cycles = pieces[0]
        for more_depth, more_cycles in pieces[1:]:
            cycles = np.append(cycles, cycles[-1] + _STALLED * (more_depth[0] - depth[-1]) + more_cycles)
            depth = np.append(depth, more_depth)
        before = np.searchsorted(depth, depth[-1] * (1 - 1e-6)) - 1
        stalled = arrested or before < 0
        pace = _STALLED if stalled else (cycles[-1] - cycles[before]) / (depth[-1] - depth[before])
        return cls(
            initiation, np.append(depth, depth[-1] + _FAR), np.append(cycles, cycles[-1] + _FAR * pace)
        )

    def cycles_to(self, depth: ArrayLike) -> Floats:
        return np.interp(np.asarray(depth, float), self.depth, self.cycles)

    def depth_after(self, cycles: Floats) -> Floats:
        return np.interp(cycles, self.cycles, self.depth)


@dataclass(frozen=True, eq=False)
class InspectionHistory:
    """Readings of `depths` (k,), 0 for nothing found, at rising `cycles` (k,), and the curve that was in
    force before each. An `existing` crack is there at cycle 0."""

    curves: Sequence[Curve]
    cycles: Floats
    depths: Floats
    existing: bool = False

    @property
    def now(self) -> float:
        return float(self.cycles[-1]) if len(self.cycles) else 0.0

    @cached_property
    def damage(self) -> Floats:
        """The share of the model's initiation life that is used up (k + 1,), at cycle 0 and each reading."""
        lives = np.array([np.inf if self.existing else curve.initiation for curve in self.curves])
        return np.append(0.0, np.cumsum(np.diff(self.cycles, prepend=0.0) / lives))

    def then(self, curve: Curve, cycles: float, depth: float = 0.0) -> "InspectionHistory":
        """With one more reading."""
        return InspectionHistory(
            [*self.curves, curve],
            np.append(self.cycles, cycles),
            np.append(self.depths, depth),
            self.existing,
        )

    def sampled(self, cycles: Floats) -> "InspectionHistory":
        """The same schedules, looked at after other `cycles` too."""
        every = np.union1d(cycles, self.cycles)
        curves = [self.curves[leg] for leg in np.searchsorted(self.cycles, every)]
        return InspectionHistory(curves, every, np.zeros(len(every)), self.existing)

    def factor_to_start_at(self, cycles: Floats) -> Floats:
        """The initiation factor with which a crack starts after so many cycles."""
        return np.interp(cycles, np.append(0.0, self.cycles), self.damage)

    def true_depths(self, initiation: Floats, growth: Floats) -> Floats:
        """The depth (k, ...) at each reading, for factors of one shape."""
        start: Floats = np.zeros(np.shape(initiation))
        if not self.existing:
            due = initiation * (1 - 1e-12)  # so that rounding does not hide a crack that starts at a reading
            start = np.interp(due, self.damage, np.append(0.0, self.cycles), right=np.inf)
        grown: Floats = np.zeros(start.shape)  # the model's cycles along the present curve
        depths, before = np.zeros((len(self.cycles), *start.shape)), 0.0
        for leg, (curve, end) in enumerate(zip(self.curves, self.cycles, strict=True)):
            if leg and curve is not self.curves[leg - 1]:
                grown = curve.cycles_to(depths[leg - 1])
            grown = grown + np.maximum(end - np.maximum(start, before), 0) / growth
            depths[leg], before = curve.depth_after(grown) * (start <= end), end
        return depths

    def start(self, reading: int, depth: Floats, growth: Floats) -> Floats:
        """The cycle at which a crack must start to have `depth` at that reading. It may be negative."""
        start: Floats = np.full(np.broadcast(depth, growth).shape, np.nan)
        end = self.cycles[reading]
        for leg in range(reading, -1, -1):
            curve = self.curves[leg]
            if leg and curve is self.curves[leg - 1]:
                continue
            begun = self.cycles[leg - 1] if leg else -np.inf
            needed = growth * curve.cycles_to(depth)
            start = np.where(np.isnan(start) & (end - needed >= begun), end - needed, start)
            depth, end = curve.depth_after((needed - (end - begun)) / growth), begun
        return start
