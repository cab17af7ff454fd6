"""When to stop and look, and when to stop for good."""

import math
from dataclasses import dataclass, replace

import numpy as np

from tmf.inference.history import Curve, InspectionHistory
from tmf.inference.posterior import Posterior, Sizing, misses, posterior
from tmf.inference.prior import Prior

_MISFIT = 3.0  # sizing errors
_WORTH_A_STOP = 0.05  # the least gain in the chance of ending within tolerance


@dataclass(frozen=True)
class Goal:
    """The depths between which the crack must end, and the chance of passing them that a run may take."""

    lowest: float
    target: float
    highest: float
    limit: float


@dataclass(frozen=True)
class Advice:
    """`stop` counts from the start of the test. It is infinite if the test is `finished` or leads nowhere.

    `overshoot` is the chance of being too deep at that stop, or now. `within` is that of being right now.
    """

    stop: float
    finished: bool
    overshoot: float
    within: float


def followed(prior: Prior, history: InspectionHistory, sizing: Sizing) -> tuple[Posterior, bool]:
    """The posterior, and whether the readings stray from every curve that the model can give.

    If they do, the earlier ones count for less, since it is from the last that the crack goes on.
    """
    found = posterior(prior, history, sizing)
    worst = misses(history, found.expected_depths, sizing).max(initial=0.0)
    if worst <= _MISFIT:
        return found, False
    sds = sizing.sd * np.where(history.cycles < history.now, worst, 1.0)
    return posterior(prior, history, replace(sizing, sd=sds)), True


def advice(found: Posterior, curve: Curve, goal: Goal) -> Advice:
    """Run for as long as the chance of overshoot stays under its limit, but not past the likely target."""
    lowest, target, highest = (
        found.spread(found.cycles_to(depth, curve)) for depth in (goal.lowest, goal.target, goal.highest)
    )
    run = max(0.0, min(float(highest.at(goal.limit)), float(target.at(0.5))))
    if 0 < run < math.inf:
        run = rounded_down(run, 3)

    depth = found.depth_now(curve)
    short, over = (float(found.weight @ each) for each in (depth < goal.lowest, depth > goal.highest))
    within = max(0.0, 1 - short - over)
    gain = lowest.chance_below(run) - highest.chance_below(run) - within
    if short < 0.5 and (math.isinf(run) or not run or gain < _WORTH_A_STOP):
        return Advice(math.inf, True, over, within)
    return Advice(found.history.now + run, False, highest.chance_below(run), within)


def rounded_down(cycles: float, figures: int) -> int:
    """As a counter would be set, and at least 1."""
    unit = 10 ** max(0, math.floor(math.log10(max(cycles, 1))) + 1 - figures)
    return max(1, int(cycles // unit) * unit)
