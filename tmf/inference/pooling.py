"""The anchor: the factors of each earlier specimen, and from them those of the rig.

A specimen's curve passes exactly through the reading nearest the target, so the life to the target never
contradicts a measurement. Its growth factor is fitted to the other readings by least squares on the relative
error in cycles. One depth leaves it as it was, as far as the cycles allow, and readings that no factors fit
give it the posterior's median. The rig's factors are the geometric means of the specimens', each weighted by
how far its readings narrow the posterior.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from tmf.arrays import Floats
from tmf.inference.history import InspectionHistory
from tmf.inference.posterior import Sizing, misses, posterior
from tmf.inference.prior import HEAT_SD, MODEL_SD, PLAIN, SPECIMEN_SD, Belief, Prior

# Assumed errors of carrying factors to another test, as standard deviations of their logarithms: at the
# least, and for each unit by which the logarithm of the model's life differs from the measured case's.
_CARRIED_SD, _CARRIED_SHARE = 0.2, 0.3
_MISFIT = 2.0  # sizing errors
_MOSTLY = 0.9  # the most of a life that is put down to growth where the readings do not say

Basis = Literal["fitted", "one depth", "no growth", "misfit"]


@dataclass(frozen=True)
class SpecimenFit:
    """One specimen's (initiation, growth) `factors`, what its readings add to the precision of their
    logarithms, and the `depths` (k,) that they give at the readings."""

    factors: tuple[float, float]
    precisions: tuple[float, float]
    depths: Floats
    basis: Basis


def fitted(histories: Sequence[InspectionHistory], sizing: Sizing, target: float) -> list[SpecimenFit]:
    """Those that say most go first, and lend their growth factor to those that leave it open."""
    fits: dict[int, SpecimenFit] = {}
    for number in sorted(range(len(histories)), key=lambda n: -len(set(histories[n].depths) - {0})):
        fits[number] = _fit(pooled(list(fits.values())), histories[number], sizing, target)
    return [fits[number] for number in range(len(histories))]


def pooled(
    fits: Sequence[SpecimenFit], distances: Sequence[float] = (0, 0), same_steel: bool = True
) -> Prior:
    """The prior of the next specimen, whose model lives differ from theirs by `distances` in logarithm."""
    if not fits:
        return PLAIN

    def belief(which: int, widest: Belief) -> Belief:
        scatter, heats = SPECIMEN_SD[which] ** 2, HEAT_SD[which] ** 2
        precisions = np.array([fit.precisions[which] for fit in fits])
        weights = precisions / (1 + precisions * scatter)
        centre = np.average(np.log([fit.factors[which] for fit in fits]), weights=weights + 1e-12)
        rig = 1 / (1 / (MODEL_SD[which] ** 2 + heats) + weights.sum())
        carried = _CARRIED_SD**2 + (_CARRIED_SHARE * distances[which]) ** 2 + (0 if same_steel else 2 * heats)
        return Belief(math.exp(centre), min(math.sqrt(scatter + rig + carried), widest.log_sd))

    return Prior(belief(0, PLAIN.initiation), belief(1, PLAIN.growth))


def _fit(prior: Prior, history: InspectionHistory, sizing: Sizing, target: float) -> SpecimenFit:
    found = posterior(prior, history, sizing)
    initiation, likely = (float(found.spread(each).at(0.5)) for each in (found.initiation, found.growth))
    growth = prior.growth.median
    has_grown = bool(history.depths.max() > history.curves[0].depth[0] * (1 + 1e-9))
    basis: Basis = "no growth"
    if has_grown:
        start, growth, basis = _through_readings(history, sizing, target, growth, likely)
    else:
        start = history.cycles[np.argmax(history.depths > 0)]
    if history.depths.any() and not history.existing:
        initiation = float(history.factor_to_start_at(np.array(start)))
    depths = history.true_depths(np.array(initiation), np.array(growth))

    def precision(factor: Floats, before: Belief, is_seen: bool) -> float:
        return max(0.0, found.log_sd(factor) ** -2 - before.log_sd**-2) if is_seen else 0.0

    precisions = (
        precision(found.initiation, prior.initiation, not history.existing),
        precision(found.growth, prior.growth, basis in ("fitted", "misfit")),
    )
    return SpecimenFit(
        (initiation, growth), precisions, depths, "misfit" if _strays(history, depths, sizing) else basis
    )


def _through_readings(
    history: InspectionHistory, sizing: Sizing, target: float, usual: float, likely: float
) -> tuple[float, float, Basis]:
    """The cycle at which the crack starts, and the growth factor. `usual` is the prior's median of that, and
    `likely` the posterior's."""
    seen = np.flatnonzero(history.depths)
    shares = _shares_nearest(history.curves[seen[-1]].cycles_to([*history.depths[seen], target]))

    def starts(growth: float) -> Floats:
        return np.array([history.start(k, history.depths[k], np.array(growth)) for k in seen.tolist()])

    def start(growth: float) -> float:
        return float(shares @ starts(growth))

    def is_possible(growth: float) -> bool:
        """It starts after cycle 0, and is too small to see wherever nothing was found."""
        if growth <= 0 or start(growth) <= 0:
            return False
        depths = history.true_depths(history.factor_to_start_at(np.array(start(growth))), np.array(growth))
        return not (misses(history, depths, sizing)[history.depths == 0] > _MISFIT).any()

    slowest = _least_squares(lambda growth: np.array([start(growth)]), likely)  # it then starts at cycle 0
    if history.existing:
        return 0.0, slowest, "fitted"
    if len(set(history.depths[seen])) > 1:
        growth = _least_squares(lambda each: (starts(each) - start(each)) / history.cycles[seen], likely)
        basis: Basis = "fitted" if is_possible(growth) else "misfit"
    else:
        growth, basis = min(usual, _MOSTLY * slowest), "one depth"
    if not is_possible(growth):
        growth, basis = min(likely, _MOSTLY * slowest), "fitted" if basis == "one depth" else basis
    return start(growth), growth, basis


def _shares_nearest(cycles: Floats) -> Floats:
    """Weights on the readings that interpolate to the target, from the model's cycles to each and to it."""
    *read, target = cycles
    shares, after = np.zeros(len(read)), int(np.searchsorted(read, target))
    if after in (0, len(read)):
        shares[min(after, len(read) - 1)] = 1
    else:
        share = (target - read[after - 1]) / (read[after] - read[after - 1])
        shares[after - 1 : after + 1] = 1 - share, share
    return shares


def _least_squares(residuals: Callable[[float], Floats], factor: float) -> float:
    """Gauss and Newton's method. At one schedule the residuals are linear, and the first step is exact."""
    for _ in range(20):
        here = residuals(factor)
        slope = (residuals(factor * 1.001) - here) / (factor * 0.001)
        step = -float(slope @ here / (slope @ slope)) if slope.any() else 0.0
        factor = max(factor + step, factor / 10)
        if abs(step) < 1e-12 * factor:
            break
    return factor if factor > 1e-9 else 0.0


def _strays(history: InspectionHistory, depths: Floats, sizing: Sizing) -> bool:
    """A crack that is due just after it was found misses that reading by its growth, not its whole depth."""
    begun = np.where(history.depths > 0, np.maximum(depths, history.curves[0].depth[0]), depths)
    return bool(misses(history, begun, sizing).max() > _MISFIT)
