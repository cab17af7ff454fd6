"""One phase of a cycle, marched on graded steps.

A step is halved where a curved film would sweep the wall through too much of its curve, or where a switch
would throw the wall past its fluid. A phase that ends on a temperature cuts its last step to land there.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from tmf.arrays import Floats
from tmf.errors import RunawayError
from tmf.fem.heat import HOTTEST, HeatLoad, HeatSolver

_ON_SWITCH = 0.02  # K
_SHOCK, _OVERSHOOT = 20.0, 0.5  # K: a wall so far from its fluid may not end so far beyond it
_MOST_HALVINGS = 6
_MOST_TRIALS = 30


@dataclass(frozen=True)
class Switch:
    """Ends a phase when `probe` (nodes,) times the nodal temperatures crosses `temperature`, `after` so many
    seconds."""

    probe: Floats
    temperature: float
    after: float = 0.0

    def excess(self, temperatures: Floats) -> float:
        return float(self.probe @ temperatures) - self.temperature


@dataclass(frozen=True)
class Phase:
    """One load, held for `duration` (s) or `until` a switch. `grade` gives the ends of the steps over a time.

    `swing` (K) is the most that a wall under a curved film may move in one step.
    """

    load: HeatLoad
    duration: float
    grade: Callable[[float], Floats]
    until: Switch | None = None
    swing: float = np.inf


@dataclass
class Marcher:
    """Steps through one phase, cycle after cycle. `_rises` (2, nodes) of each step predict the next
    cycle's. `is_blanketed` if the phase last ended with some of the wall still under vapour."""

    solver: HeatSolver
    phase: Phase
    plan: list[float] = field(default_factory=list)
    has_switched: bool = False
    is_blanketed: bool = False
    _lasted: float | None = None
    _rises: dict[float, tuple[float, Floats]] = field(default_factory=dict)

    def march(self, start: Floats) -> list[tuple[float, Floats]]:
        """The time and the temperatures at the end of each step."""
        self.plan = self.plan or self._graded()
        before, self._rises = self._rises, {}
        until, marched = self.phase.until, [(0.0, start)]
        last, surprise, halvings = np.zeros((2, len(start))), np.zeros((2, len(start))), 0
        while len(marched) <= len(self.plan):
            (time, now), goal = marched[-1], self.plan[len(marched) - 1]
            if known := before.get(time):
                expected = known[1] * (goal - time) / known[0]
                guess = expected + surprise
            else:
                guess = last * (goal - time) / (time - marched[-2][0]) if time else last
            stages = self._step(now, time, goal, guess)
            if halvings < _MOST_HALVINGS and self._is_too_long(now, stages[1], time, goal):
                self.plan.insert(len(marched) - 1, (time + goal) / 2)
                halvings += 1
                continue
            self.has_switched = False
            if until and goal > until.after and _crosses(until, now, stages[1]):
                landed = self._landed(until, now, time, goal, stages)
                if landed[0] > until.after:
                    self.has_switched, (goal, stages) = True, landed
            if stages[1].max() > HOTTEST:
                raise RunawayError(
                    f"The wall passes {HOTTEST:.0f} °C and would melt. Lower the power or the heating time, "
                    "and check the sizes and that the water reaches the wall."
                )
            last, halvings = stages - now, 0
            surprise = last - expected if known else 0 * last
            self._rises[time] = goal - time, last
            marched.append((goal, stages[1]))
            if self.has_switched:
                break
        self._lasted, end = marched[-1]
        self.is_blanketed = any(
            (end[self.solver.body.surfaces[each.surface].nodes] > each.peak[0]).any()
            for each in self.phase.load.at(self._lasted).exchanges
            if each.boiling
        )
        return marched[1:]

    def _graded(self) -> list[float]:
        """Steps for as long as the phase lasted the time before, and on from there in case it lasts
        longer."""
        longest = self.phase.duration
        expected = min(longest, 1.05 * (self._lasted or longest))
        spare = self.phase.grade(longest)
        return [*self.phase.grade(expected).tolist(), *spare[spare > expected].tolist()]

    def _step(self, now: Floats, time: float, goal: float, guess: Floats) -> Floats:
        return np.array(self.solver.step(now, self.phase.load, time, goal - time, guess))

    def _is_too_long(self, now: Floats, then: Floats, time: float, goal: float) -> bool:
        load, surfaces = self.phase.load, self.solver.body.surfaces
        for exchange in load.exchanges:
            nodes = surfaces[exchange.surface].nodes
            fluids = [exchange.fluid_after(time), exchange.fluid(goal)]
            if exchange.is_curved and np.abs(then - now)[nodes].max(initial=0) > self.phase.swing:
                return True
            # Only a switch excites what the rule overshoots on. Later, a shorter step would cure nothing.
            if not time or abs(fluids[0] - exchange.fluid(time)) > _OVERSHOOT:
                past = np.where(
                    now[nodes] > max(fluids), min(fluids) - then[nodes], then[nodes] - max(fluids)
                )
                if past[np.abs(now[nodes] - fluids[0]) > _SHOCK].max(initial=0) > _OVERSHOOT:
                    return True
        return False

    def _landed(
        self, until: Switch, now: Floats, time: float, goal: float, stages: Floats
    ) -> tuple[float, Floats]:
        """The step cut short to end on the switch.

        The Illinois rule narrows a bracket until a trial is as near as the solver can tell. Each trial is
        only that accurate, so the last of the way is interpolated between the bracket's ends.
        """
        (early, before), (late, after) = (time, np.array([now, now])), (goal, stages)
        short, over = until.excess(now), until.excess(stages[1])
        if short * over > 0:  # it ends just short of the switch
            return goal, stages
        for _ in range(_MOST_TRIALS):
            if abs(over) < self.solver.tolerance:
                break
            trial = (early * over - late * short) / (over - short)
            tried = self._step(now, time, trial, (after - now) * (trial - time) / (late - time))
            excess = until.excess(tried[1])
            early, before, short = (late, after, over) if excess * over < 0 else (early, before, short / 2)
            late, after, over = trial, tried, excess
        share = over / (over - until.excess(before[1]))
        return late + share * (early - late), after + share * (before - after)


def _crosses(until: Switch, now: Floats, then: Floats) -> bool:
    before, after = until.excess(now), until.excess(then)
    return abs(before) >= _ON_SWITCH and (before * after < 0 or abs(after) < _ON_SWITCH)
