"""Solving one cycle after another on an inelastic body, and judging whether its response has settled."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from tmf.arrays import Floats
from tmf.fem.stress import Equilibrium, StressSolver
from tmf.kernels.lanes import LANES
from tmf.materials.law import equivalent_strain, inelastic_strain

Regime = Literal["elastic", "shakedown", "alternating", "ratcheting"]

SETTLED_WITHIN = 0.005  # the change in strain range from one cycle to the next, over the largest range
MAX_CYCLES = 40
_SMALL_FLOW = 0.01  # inelastic strain per cycle, over the largest strain range, that counts as none
_RAMP_STEPS = 3
# The first two cycles cost most, and only lead up to those that count. So their tolerance is wider. That of
# the next is wider too, by as many times as the strain ranges have just changed by `_ROUGH_CHANGE`.
_ROUGHEST, _ROUGH, _ROUGH_CHANGE = 15, 5, 0.02
_LEAD = 3  # the most by which it narrows from one cycle to the next, before the last two that are allowed
_CARRIED_ON = 0.5  # the share of the last change in a step's move that is expected again
_STEADY_DRIFT = 0.95  # a drift that shrinks more slowly than this, cycle on cycle, is a ratchet


@dataclass(frozen=True)
class Verdict:
    """The state is that of cycle number `cycles`. `drift` is the largest net inelastic strain of that cycle,
    and `range_change` the relative change of the strain ranges since the one before (NaN after only one).

    After jumps to the settled state, `range_change` is that of stresses too, and over a doubling of the
    cycles. After jumps to a given cycle it is 0, since that cycle is wanted, settled or not. Only so many
    were `solved`, and from the cycle `hardened` on the largest stress range was within 2 % of its last value.
    The quickest creep still changes by the share `creep_change` over a doubling.
    """

    cycles: int
    regime: Regime
    drift: float
    range_change: float
    settled: bool
    solved: int
    hardened: int = 1
    creep_change: float = 0.0


@dataclass(frozen=True)
class Cycle:
    """The cycle of that `number`: its equilibria, led by its start, and how far the unknowns `moved` through
    each lot of steps."""

    number: int
    history: list[Equilibrium]
    moved: list[Floats]

    @cached_property
    def extremes(self) -> Floats:
        """As `Response.extremes`."""
        return np.max([found.extremes for found in self.history[1:]], axis=0)

    @cached_property
    def ranges(self) -> Floats:
        """Of the strains (points, 6)."""
        return self.extremes[:, :, :6].sum(axis=1)

    @property
    def scale(self) -> float:
        return max(float(self.ranges.max()), 1e-4)

    @cached_property
    def net_flow(self) -> Floats:
        """The inelastic strain (points,) that the cycle leaves behind."""
        return equivalent_strain(inelastic_strain(self.history[-1].state - self.history[0].state))

    @property
    def drift(self) -> float:
        return float(self.net_flow.max())

    @property
    def is_drifting(self) -> bool:
        return self.drift > _SMALL_FLOW * self.scale

    def ratchets(self, before: "Cycle | None") -> bool:
        return before is not None and self.is_drifting and self.drift > _STEADY_DRIFT * before.drift

    def regime(self, before: "Cycle | None") -> Regime:
        start, end = self.history[0], self.history[-1]
        if self.ratchets(before):
            return "ratcheting"
        if (end.accumulated - start.accumulated - self.net_flow).max() / 2 > _SMALL_FLOW * self.scale:
            return "alternating"
        return "shakedown" if end.accumulated.any() else "elastic"


class Cycler:
    """Solves the `temperatures` (instants, nodes) and the loads' `amounts` (instants, loads), over time steps
    `dt`. The cold body is brought to the first instant in no time."""

    def __init__(self, solver: StressSolver, dt: Floats, temperatures: Floats, amounts: Floats) -> None:
        self.solver, self._effort, self._first = solver, solver.effort, (temperatures[0], amounts[0])
        lots = np.array_split(1 + np.arange(len(dt)), math.ceil(len(dt) / LANES))
        self._lots = [solver.steps(dt[lot - 1], temperatures[lot], amounts[lot]) for lot in lots]
        # Until a cycle has been solved, only the elastic moves under the loads are known.
        self._elastic = [((amounts[lot] - amounts[lot[0] - 1]) @ solver.cold_displacements).T for lot in lots]
        self.solved = 0

    def first(self, cycles: int | None) -> Cycle:
        """The first of so many."""
        self._loosen(rough := _roughness(_ROUGHEST, (cycles or MAX_CYCLES) - 1))
        return self.starting(self._ramp(), self._elastic, 1, rough)

    def following(self, last: Cycle, before: Cycle | None, rough: float = 1) -> Cycle:
        """The cycle after the `last`, to which the one `before` led."""
        guesses = last.moved
        if before and last.number > 2:
            guesses = [
                now + _CARRIED_ON * (now - was) for now, was in zip(guesses, before.moved, strict=True)
            ]
        return self.starting(last.history[-1], guesses, last.number + 1, rough)

    def starting(self, start: Equilibrium, guesses: list[Floats], number: int, rough: float) -> Cycle:
        """One cycle from the `start`, at `rough` times the solver's tolerance."""
        self._loosen(rough)
        history, moved = [start], list[Floats]()
        for steps, guess in zip(self._lots, guesses, strict=True):
            found = self.solver.advance(history[-1], steps, guess)
            reached = np.hstack([each.displacements[:, : len(each.steps)] for each in found])
            moved.append(reached - history[-1].displacements[:, -1:])
            history += found
        self.solved += 1
        return Cycle(number, history, moved)

    def balanced(self, end: Equilibrium) -> Equilibrium:
        """The end of a cycle, solved again in no time."""
        steps = end.steps
        return self.solver.step(
            end, 0.0, steps.temperatures[-1], 0 * end.displacements[:, -1], steps.amounts[-1]
        )

    def _loosen(self, rough: float) -> None:
        self.solver.effort = replace(self._effort, tolerance=rough * self._effort.tolerance)

    def _ramp(self) -> Equilibrium:
        solver, (temperature, amounts) = self.solver, self._first
        cold, count = solver.unloaded(), _RAMP_STEPS + 1
        warming = np.linspace(cold.steps.temperatures[0], temperature, count)
        steps = solver.steps(np.zeros(count), warming, np.tile(amounts, (count, 1)))
        return solver.advance(cold, steps, (steps.amounts @ solver.cold_displacements).T)[-1]


def march(cycler: Cycler, last: Cycle, cycles: int | None) -> tuple[Cycle, Verdict]:
    """From the first cycle, solve every one up to so many `cycles`, or with None until the ranges settle and
    the regime is plain."""
    before, change, settled, most = None, math.nan, False, cycles or MAX_CYCLES
    for number in range(2, most + 1):
        rough = _roughness(_ROUGHEST if number == 2 else min(_ROUGH, change / _ROUGH_CHANGE), most - number)
        before, last = last, cycler.following(last, before, rough)
        change = float(np.abs(last.ranges - before.ranges).max()) / last.scale
        settled = change < SETTLED_WITHIN and (last.ratchets(before) or not last.is_drifting)
        if settled and not cycles and rough == 1:
            break
    return last, Verdict(last.number, last.regime(before), last.drift, change, settled, cycler.solved)


def _roughness(wanted: float, left: int) -> float:
    """The factor on the tolerance of a cycle after which so many are `left`."""
    return max(1, min(wanted, _LEAD ** min(left - 1, 4)))
