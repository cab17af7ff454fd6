"""Jumping over cycles while a body hardens or creeps.

The state y at the end of a cycle obeys dy/dN = F(y) - y, where F solves one cycle. Its modes die away over
anything from one cycle to thousands, so carrying the last change straight on is stable for only a few cycles.
A jump is therefore one step of a Runge-Kutta-Chebyshev method (van der Houwen and Sommeijer, 1980), which
covers 1.3 s² cycles by solving s. It mixes whole states, so each of its stages starts from equilibrium.

    (1) error of a jump of M cycles = M² / 3 × the response's second derivative

The *response* is each point's ranges of strain and stress and its creep, over the largest of their kind. The
error sets the length of the next jump, and a jump whose error is too large is taken back.

Where only the settled state is wanted, the way to it hardly matters. Hardening, whose own feedback is weak,
then jumps further than the rest of the state, which is said to be *hastened*.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from tmf.arrays import Floats
from tmf.errors import SolveError
from tmf.fem.marching import Cycle, Cycler, Verdict
from tmf.fem.stress import Equilibrium
from tmf.materials.law import SLOW

SETTLED_WITHIN, CREEP_WITHIN = 0.01, 0.1  # over a doubling of the cycles: the response, and the creep rate
_REFUSED = 3  # times the tolerance
_DAMPING = 1.0  # each jump shrinks the quick modes by cosh(√(2 × this)) at least
_ROUGH = 3  # times the solver's tolerance, for cycles that only lead up to the last two
_HORIZON, _CREEP_HORIZON, _MOST_SOLVED = 10**5, 10**9, 34  # cycles, beyond which no settled state is sought
_HARDENED, _CREPT = 3.0, 0.002  # e-folds that all but saturate, and the creep strain that shares stress out
_SIMILAR = 0.02  # in the largest stress range


class _Pace(NamedTuple):
    """The `tolerance` on (1), and the weight of `creep` in it. A jump has at most so many `stages`, and is at
    the `longest` so many times the cycles before it, unless it changes the state by a `harmless` share."""

    tolerance: float
    creep: float
    stages: int
    longest: float = 1.0
    harmless: float = 0.0
    is_hastened: bool = False


_TO_A_CYCLE = _Pace(tolerance=0.02, creep=1.0, stages=100)
_TO_HARDEN = _Pace(tolerance=0.1, creep=0.1, stages=2, longest=2.0, is_hastened=True)
_TO_CREEP = _Pace(tolerance=0.1, creep=0.3, stages=9, harmless=0.1)


def jump(
    cycler: Cycler, first: Cycle, cycles: int | None, passing: Callable[[Cycle], None]
) -> tuple[Cycle, Verdict]:
    """From the `first` cycle to that of the number `cycles`, or with None to the settled state. Each cycle
    from which a jump set out is handed to `passing`."""
    path, change, creep_change = _Path(cycler, first, passing), 0.0, 0.0
    if cycles:
        deque(path.jumps(cycles - 2, _TO_A_CYCLE), maxlen=0)
    else:
        change, creep_change = _settle_hardening(path), _settle_creep(path)
    before, last = None, path.last
    for _ in range(cycles - last.number if cycles else 2):
        before, last = last, cycler.following(last, before)
        path.record(last)
    numbers, ranges = np.transpose(path.trace)
    unlike = np.flatnonzero(np.abs(ranges - ranges[-1]) > _SIMILAR * ranges[-1])
    hardened = int(numbers[unlike.max(initial=-1) + 1])
    found = last.number, last.regime(before), last.drift, change, change < SETTLED_WITHIN
    return last, Verdict(*found, cycler.solved, hardened, creep_change)


def _settle_hardening(path: "_Path") -> float:
    """Gives the share by which the ranges still change, over a doubling of the cycles. Each point counts by
    its share of the largest strain range."""
    for old, new in path.jumps(_HORIZON, _TO_HARDEN):
        if path.cycler.solver.material.depends_on_time and not _gain(new, SLOW.hardening).any():
            return 0.0  # what still changes is creep, which may not be hastened
        changes = np.abs(_difference(old, new, 0)).max(axis=1) * new.ranges.max(axis=1) / new.scale
        change = float(changes.max()) / math.log2(new.number / old.number)
        if change < SETTLED_WITHIN and not _is_early(new, new.number, SLOW.hardening, _HARDENED, _HORIZON):
            break
    return change


def _settle_creep(path: "_Path") -> float:
    """Gives the same share of the quickest creep, or 1 if the stress has yet to be shared out."""
    change, real = 0.0, path.real
    if _gain(path.last, SLOW.crept).max() < _quickest(path.last):
        return change
    for old, new in path.jumps(_CREEP_HORIZON, _TO_CREEP):
        change = abs(math.log(_quickest(new) / _quickest(old))) / math.log2(path.real / real)
        real = path.real
        if _is_early(new, real, SLOW.crept, _CREPT, _CREEP_HORIZON):
            change = math.inf
        ahead = _stages(min(real * _stiffness(new), _reach(_TO_CREEP.stages)))
        if change < CREEP_WITHIN or path.cycler.solved + ahead > _MOST_SOLVED:
            break
    return -math.expm1(-change)


class _Path:
    """The `last` cycle that a jump has reached, by when all of the state has been through so many `real`
    cycles. The `trace` has each such cycle's number and largest stress range."""

    def __init__(self, cycler: Cycler, first: Cycle, passing: Callable[[Cycle], None]) -> None:
        self.cycler, self.last, self.real, self._passing = cycler, first, 1, passing
        self.trace: list[tuple[int, float]] = []
        self._least_stiffness = 0.0
        self.record(first)

    def record(self, cycle: Cycle) -> None:
        self.trace.append((cycle.number, float(cycle.extremes[:, :, 6:].sum(axis=1).max())))

    def jumps(self, end: int, pace: _Pace) -> Iterator[tuple[Cycle, Cycle]]:
        """The two ends of each jump up to the cycle `end`."""
        size, slope, behind = (1 if self.last.number == 1 else math.inf), None, 0
        while (old := self.last).number < end:
            stiffness = max(_stiffness(old), self._least_stiffness)
            longest = pace.longest * (old.number if pace.is_hastened else self.real)
            longest = max(longest, pace.harmless / stiffness)
            cycles = max(1, int(min(size, longest, end - old.number)))
            real = min(cycles, int(_reach(pace.stages) / stiffness))
            cycles, stages = cycles if pace.is_hastened else real, _stages(real * stiffness)
            try:
                new, met = _leap(self.cycler, old, stages, real, cycles)
            except SolveError:
                if cycles == 1:
                    raise
                size = cycles / 4
                continue
            if real * met > _reach(stages):  # it was unstable, as when yielding sets in again
                self._least_stiffness = min(2 * met, 1.0)
                continue
            now, error = _difference(old, new, pace.creep) / cycles, 0.0
            if slope is not None:
                error = cycles**2 / 3 * np.abs(now - slope).max() * 2 / (cycles + behind)
            size = cycles * math.sqrt(pace.tolerance / max(error, 1e-12))
            if error < _REFUSED * pace.tolerance or cycles == 1:
                # The first cycle differs from the second by more than any rate.
                slope, behind, size = (now if old.number > 1 else None), cycles, max(size, 2)
                self.last, self.real = new, self.real + real
                self._passing(old)
                self.record(new)
                yield old, new


def _leap(cycler: Cycler, old: Cycle, stages: int, real: int, hardening: int) -> tuple[Cycle, float]:
    """The cycle that comes so many `real` ones after the `old`, with the `hardening` of so many, and the
    largest stiffness on the way."""
    shift, weight = _chebyshev(stages)
    values = np.cosh(np.arange(stages + 1) * math.acosh(shift))
    cycle, earlier, met = old, old.history[0], 0.0
    for stage in range(1, stages + 1):
        start, end = cycle.history[0], cycle.history[-1]
        share = (1 + (stage > 1)) * values[stage - 1] / values[stage]
        rate, kept = share * real * weight, share * shift
        mixed = _mixed((rate, end), (kept - rate, start), (1 - kept, earlier))
        mixed.state[:, SLOW.hardening] += rate * (hardening / real - 1) * _gain(cycle, SLOW.hardening)
        mixed.state[:, SLOW.latest] = end.state[:, SLOW.latest]
        if real > _reach(stages):  # so long a jump would magnify what the solver left out of balance
            mixed = cycler.balanced(mixed)
        cycle, earlier = cycler.starting(mixed, cycle.moved, old.number + hardening, _ROUGH), start
        met = max(met, _stiffness(cycle))
    return cycle, met


def _chebyshev(stages: int) -> tuple[float, float]:
    """The method's stability polynomial is T(first + second × z) / T(first), with Chebyshev's T."""
    shift = 1 + _DAMPING / stages**2
    angle = math.acosh(shift)
    return shift, math.sinh(angle) / (stages * math.tanh(stages * angle))


def _reach(stages: int) -> float:
    """The cycles that so many stages cover stably, if some modes die within a cycle."""
    shift, weight = _chebyshev(stages)
    return (1 + shift) / weight


def _stages(cycles: float) -> int:
    return next(stages for stages in count(1) if _reach(stages) >= cycles)


def _stiffness(cycle: Cycle) -> float:
    """The most of a mode that can die in one cycle."""
    return float(np.clip(_gain(cycle, SLOW.forgotten).max(), 1e-9, 1))


def _mixed(*terms: tuple[float, Equilibrium]) -> Equilibrium:
    """A weighted sum of equilibria at the end of a cycle."""
    return replace(
        terms[0][1],
        state=np.sum([weight * each.state for weight, each in terms], axis=0),
        accumulated=np.sum([weight * each.accumulated for weight, each in terms], axis=0),
        displacements=np.sum([weight * each.displacements for weight, each in terms], axis=0),
    )


def _difference(old: Cycle, new: Cycle, creep: float) -> Floats:
    """Of the response (points, 13), with this weight on `creep`."""
    was, now = old.extremes.sum(axis=1), new.extremes.sum(axis=1)
    ranges = (now - was) / np.repeat([new.scale, max(now[:, 6:].max(), 1.0)], 6)
    return np.column_stack(
        [ranges, creep * (_gain(new, SLOW.crept) - _gain(old, SLOW.crept)) / min(map(_quickest, (old, new)))]
    )


def _quickest(cycle: Cycle) -> float:
    """The most creep strain of a cycle, but no less than jumps could ever make felt."""
    return max(float(_gain(cycle, SLOW.crept).max()), _CREPT / _HORIZON * _stiffness(cycle))


def _gain(cycle: Cycle, slot: int) -> Floats:
    return cycle.history[-1].state[:, slot] - cycle.history[0].state[:, slot]


def _is_early(cycle: Cycle, number: int, slot: int, enough: float, horizon: int) -> bool:
    """Whether a slow change has barely begun, so that little change so far does not mean little to come."""
    gain = _gain(cycle, slot)
    fastest, so_far = gain.max(), cycle.history[-1].state[gain.argmax(), slot]
    return bool(fastest * horizon > 0.01 * enough and so_far < enough and fastest * number > 0.6 * so_far)
