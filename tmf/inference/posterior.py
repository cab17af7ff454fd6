"""Bayes' rule for the two factors, by the midpoint rule over their logarithms.

A reading is the true depth plus a normal sizing error, and one below the detectable depth is "nothing found".
A measured depth confines the factors to a thin, curved ridge that an even grid would miss. So each row of
the grid has one growth factor, and its cells are bounded by the initiation factors that give chosen depths
at the last reading. The rows are then drawn together where the weight lies.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import ArrayLike

from tmf.arrays import Floats
from tmf.inference.history import NEVER, Curve, InspectionHistory
from tmf.inference.prior import NINETY, Prior

SHARES = (0.1, 0.5, 0.9)
_ROWS, _ROWS_ALONE = 48, 400  # with cells in each, and where growth is the only unknown
_PASSES = 6
_IMPOSSIBLE = -1e12  # as a logarithm
_HUGE = 1e200


@dataclass(frozen=True)
class Sizing:
    """The standard deviation of a reading, one for all or one each, and the least depth that is seen."""

    sd: float | Floats
    detectable: float


@dataclass(frozen=True, eq=False)
class Spread:
    """The distribution of a quantity: rising `values`, and the share `below` each."""

    values: Floats
    below: Floats

    def at(self, shares: ArrayLike = SHARES) -> Floats:
        found = np.interp(np.asarray(shares, float), self.below, self.values)
        return np.where(found < _HUGE**0.5, found, np.inf)

    def chance_below(self, value: float) -> float:
        return float(np.interp(min(value, _HUGE / 2), self.values, self.below, left=0.0, right=1.0))


@dataclass(frozen=True, eq=False)
class Posterior:
    """Pairs of factors (n,) with weights that sum to 1, and each pair's `depths` (k, n) at the readings."""

    history: InspectionHistory
    initiation: Floats
    growth: Floats
    weight: Floats
    depths: Floats

    def spread(self, values: Floats) -> Spread:
        """Of a quantity (n,), which may be infinite."""
        order = np.argsort(values)
        weight = self.weight[order]
        return Spread(np.minimum(values[order], _HUGE), np.cumsum(weight) - weight / 2)

    def log_sd(self, factor: Floats) -> float:
        """That of the lognormal with the same 10 and 90 % points, which the long tails do not sway."""
        low, _, high = self.spread(factor).at()
        return max(float(np.log(high / low)) / (2 * NINETY), 1e-6)

    @cached_property
    def expected_depths(self) -> Floats:
        """The mean depth (k,) at each reading."""
        return self.depths @ self.weight

    def depth_now(self, curve: Curve) -> Floats:
        if len(self.depths):
            return self.depths[-1]
        return np.full(len(self.weight), curve.depth[0] * self.history.existing)

    def cycles_to(self, depth: float, curve: Curve) -> Floats:
        """The further cycles (n,) at the schedule of `curve`. Negative where the depth is passed."""
        now = self.depth_now(curve)
        left = np.maximum(self.initiation - self.history.damage[-1], 1e-12)
        growing = curve.cycles_to(depth) - curve.cycles_to(now)
        growing = np.where(growing < NEVER, self.growth * growing, np.inf)
        return np.where(now > 0, 0.0, left * curve.initiation) + growing

    def reaching(self, depth: float) -> Floats:
        """The cycle (n,) at which the crack has `depth`, if the last schedule goes on."""
        history = self.history
        cycles = history.now + self.cycles_to(depth, history.curves[-1])
        for curve, end, then in reversed(list(zip(history.curves, history.cycles, self.depths, strict=True))):
            since = self.growth * (curve.cycles_to(then) - curve.cycles_to(depth))
            cycles = np.where(then >= depth, end - since, cycles)
        return cycles


def certain(history: InspectionHistory, initiation: float, growth: float) -> Posterior:
    """With one pair of factors taken as known."""
    factors = np.array([initiation]), np.array([growth])
    return Posterior(history, *factors, np.ones(1), history.true_depths(*factors))


def posterior(prior: Prior, history: InspectionHistory, sizing: Sizing) -> Posterior:
    count = _ROWS_ALONE if history.existing else _ROWS
    rows = prior.growth.edges(count + 1)
    for _ in range(_PASSES):
        logs, initiation, growth, depths = _weighed(prior, history, sizing, rows)
        weight = np.exp(logs - logs.max())
        weight /= weight.sum()
        if weight.sum(axis=1).max() < 4 / count:
            break
        rows = _drawn_together(rows, weight.sum(axis=1))
    kept = weight > 1e-10
    return Posterior(history, initiation[kept], growth[kept], weight[kept], depths[:, kept])


def misses(history: InspectionHistory, depths: Floats, sizing: Sizing) -> Floats:
    """By how many sizing errors (k,) the readings differ from `depths`."""
    unseen = np.maximum(depths - sizing.detectable, 0)
    return np.where(history.depths > 0, np.abs(depths - history.depths), unseen) / sizing.sd


def _weighed(prior: Prior, history: InspectionHistory, sizing: Sizing, rows: Floats) -> tuple[Floats, ...]:
    """The logarithm of each cell's weight (rows, cells), its two factors, and its depths (k, rows, cells)."""
    middles = (rows[1:] + rows[:-1])[:, None] / 2
    logs, growth = prior.growth.log_density(middles) + np.log(np.diff(rows))[:, None], np.exp(middles)
    if history.existing:
        initiation = np.full(growth.shape, prior.initiation.median)
    else:
        edges = _cell_edges(prior, history, sizing, growth)
        cells, widths = (edges[:, 1:] + edges[:, :-1]) / 2, np.diff(edges)
        logs = logs + prior.initiation.log_density(cells) + np.log(np.maximum(widths, 1e-300))
        initiation, growth = np.exp(cells), np.broadcast_to(growth, cells.shape)
    depths = history.true_depths(initiation, growth)
    sds = np.broadcast_to(sizing.sd, history.depths.shape)
    for true, read, sd in zip(depths, history.depths, sds, strict=True):
        if read > 0:
            logs += np.where(true > 0, -(((true - read) / sd) ** 2) / 2, _IMPOSSIBLE)
        else:
            logs[true > 0] += scipy.special.log_ndtr((sizing.detectable - true[true > 0]) / sd)
    return logs, initiation, growth, depths


def _cell_edges(prior: Prior, history: InspectionHistory, sizing: Sizing, growth: Floats) -> Floats:
    """Rising logarithms of the initiation factor (rows, edges), for `growth` (rows, 1)."""
    used = np.log(history.damage[history.damage > 0])  # a reading's likelihood jumps at each of these
    if not len(used):
        return np.tile(prior.initiation.edges(161), (len(growth), 1))
    last = int(np.flatnonzero(history.depths)[-1]) if history.depths.any() else len(history.depths) - 1
    first, read = history.curves[0].depth[0], history.depths[last]
    sd = np.broadcast_to(sizing.sd, history.depths.shape)[last]
    if read > 0:
        depths = max(read, first) + sd * np.sinh(np.linspace(-3, 3, 61))
        shared = [prior.initiation.edges(41), used]
    else:  # the next stop hangs on cracks that are about to start
        depths = np.linspace(first, max(first, sizing.detectable) + 5 * sd, 21)
        shared = [prior.initiation.edges(61), used, used[-1] + np.geomspace(0.002, 4, 50)]
    factors = history.factor_to_start_at(history.start(last, np.maximum(depths, first), growth))
    own = np.log(np.maximum(factors, 1e-6 * history.damage[-1]))
    # Without these, one cell would span all the early starts, which differ little in depth.
    shared.append(used[-1] - np.linspace(0.25, 6, 24))
    return np.sort(np.hstack([own, np.tile(np.concatenate(shared), (len(growth), 1))]), axis=1)


def _drawn_together(rows: Floats, weight: Floats) -> Floats:
    """As many edges, spaced by the cube root of the density so that the tails keep some."""
    density = np.pad(weight / np.diff(rows), 1)
    # A peak narrower than a row may lie in its neighbour.
    density = np.maximum(density[1:-1], np.maximum(density[:-2], density[2:]) / 8)
    shares = np.append(0.0, np.cumsum(np.cbrt(density / density.max() + 1e-15) * np.diff(rows)))
    return np.interp(np.linspace(1e-3, 1 - 1e-3, len(rows)), shares / shares[-1], rows)
