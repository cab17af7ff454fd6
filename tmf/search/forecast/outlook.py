"""What is known of a specimen after its inspections, and the result fields that say so."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from tmf.analyses.solution import Solution
from tmf.arrays import Floats
from tmf.inference.history import Curve, InspectionHistory
from tmf.inference.posterior import Posterior, Sizing
from tmf.inference.stops import Advice, Goal, advice, followed
from tmf.units import HOUR

_FAR_OFF = 3.0  # times the expected factor
_ROUND_STEPS = (0.02, 0.05, 0.1, 0.2, 0.25, 0.5, 1, 2, 5, 10, 20, 50)  # mm
_MOST_STEPS = 10


@dataclass(frozen=True)
class Outlook:
    """`solution` and `curve` are those of the schedule from now on. Depths are in mm.

    `strays` says that no factors fit all the readings.
    """

    solution: Solution
    wall: float
    sizing: Sizing
    goal: Goal
    curve: Curve
    found: Posterior
    strays: bool
    advice: Advice

    @property
    def history(self) -> InspectionHistory:
        return self.found.history

    @property
    def run(self) -> float:
        """The cycles from the last inspection to the next."""
        return self.advice.stop - self.history.now

    def hours(self, cycles: Any) -> Any:
        return cycles * self.solution.period / HOUR

    @cached_property
    def depth_now(self) -> Floats:
        """Like the next two, the 10, 50 and 90 % points."""
        return np.minimum(self.found.spread(self.found.depth_now(self.curve)).at(), self.wall)

    @cached_property
    def remaining(self) -> Floats:
        return np.maximum(self.found.spread(self.found.cycles_to(self.goal.target, self.curve)).at(), 0)

    @cached_property
    def factors(self) -> dict[str, Floats]:
        growth = {"growth": self.found.spread(self.found.growth).at()}
        if self.history.existing:
            return growth
        return {"initiation": self.found.spread(self.found.initiation).at()} | growth

    @cached_property
    def surprises(self) -> dict[str, float]:
        """The factors that the readings put far from what was expected, as a multiple of that."""
        prior = self.solution.prior
        ratios = {name: float(each[1]) / getattr(prior, name).median for name, each in self.factors.items()}
        return {name: ratio for name, ratio in ratios.items() if not 1 / _FAR_OFF < ratio < _FAR_OFF}

    @cached_property
    def if_found(self) -> list[tuple[float, Advice]]:
        """The advice that each reading at the next stop would bring."""
        if not 0 < self.run < math.inf:
            return []
        least = max(self.curve.depth[0], self.depth_now[0], self.sizing.detectable)
        step = next((each for each in _ROUND_STEPS if (self.goal.target - least) / each <= _MOST_STEPS), 100)
        depths = np.arange(self.goal.target, least - 1e-9, -step)[::-1].round(3).tolist() or [float(least)]
        is_plain_to_see = self.history.existing and self.curve.depth[0] >= self.sizing.detectable
        if not (is_plain_to_see or self.history.depths.any()):
            depths = [0.0, *depths]
        histories = [self.history.then(self.curve, self.advice.stop, depth) for depth in depths]
        founds = (followed(self.solution.prior, history, self.sizing)[0] for history in histories)
        return [
            (depth, advice(each, self.curve, self.goal)) for depth, each in zip(depths, founds, strict=True)
        ]


def result_values(outlook: Outlook) -> dict[str, Any]:
    history, given = outlook.history, outlook.advice
    return {
        "cycles_now": round(history.now),
        "depth_now_mm": _named(outlook.depth_now),
        "remaining_cycles": _named(outlook.remaining),
        "remaining_hours": _named(outlook.hours(outlook.remaining)),
        "next_stop_cycles": whole(given.stop),
        "run_cycles": whole(outlook.run),
        "run_hours": outlook.hours(outlook.run),
        "chance_of_overshoot": given.overshoot,
        "chance_within_tolerance": given.within,
        "finished": given.finished,
        "disagrees": outlook.strays or bool(outlook.surprises),
        "initiation_factor": None,
        **{f"{name}_factor": _named(each) for name, each in outlook.factors.items()},
        "inspections": [
            {"cycles": cycles, "depth_mm": read, "model_depth_mm": model}
            for cycles, read, model in zip(
                history.cycles, history.depths, expected_depths(outlook), strict=True
            )
        ],
        "if_found": [
            {"depth_mm": depth, "next_stop_cycles": whole(then.stop), "finished": then.finished}
            for depth, then in outlook.if_found
        ],
        "period_s": outlook.solution.period,
    }


def expected_depths(outlook: Outlook) -> list[float]:
    """The median depth at each inspection, in the light of them all."""
    return [min(float(outlook.found.spread(each).at(0.5)), outlook.wall) for each in outlook.found.depths]


def _named(points: Floats) -> dict[str, float]:
    return dict(zip(("p10", "p50", "p90"), points.tolist(), strict=True))


def whole(cycles: float) -> int | None:
    """A count of cycles as a result field, null for "never"."""
    return round(cycles) if math.isfinite(cycles) else None
