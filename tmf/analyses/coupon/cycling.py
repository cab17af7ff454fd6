"""A coupon's test, marched cycle by cycle to the one that is reported, and the life that this one gives."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, cast

import numpy as np

from tmf.analyses.coupon.loop import Loop
from tmf.analyses.coupon.steps import Programme
from tmf.analyses.life.damage import Damage
from tmf.arrays import Floats, Ints
from tmf.errors import SolveError
from tmf.fem.bar import LARGEST_STRAIN, BarFails, Cycles, Loading, cycle_bar
from tmf.materials.law import Law
from tmf.study.kinds.coupon import CouponPhase, CouponSpec, is_steady
from tmf.study.study import Study

STRAIN_LIMIT = 0.1  # a bar that has ratcheted so far is no longer the small-strain bar of the model
MOST_STEPS = 3e7  # about ten seconds

_SETTLED = 1e-3  # the share of the largest stress by which the loop may still be going to change
_NOISE = 1e-3  # MPa
_PAST_THE_START = 128  # cycles, after which a change that slows down is trusted to go on slowing
_LONGEST = 1e9  # cycles; an endless life is looked ahead to as if it were this

Stop = Literal["as asked", "half life", "settled", "strain limit", "unsettled"]


def spec_of(study: Study) -> CouponSpec:
    return cast(CouponSpec, study.spec)


@dataclass(frozen=True, eq=False)
class Run:
    """The `first` loop, the `last` one, which is that of the `cycle` reported, and why it is that one.

    `peaks` has a row for each cycle that was marched, as in `Cycles`. `drift` (2,) is the axial and the
    engineering shear strain that each cycle adds.
    """

    study: Study
    phases: list[CouponPhase]
    programme: Programme
    first: Loop
    last: Loop
    peaks: Floats
    cycle: int
    stop: Stop

    @cached_property
    def damage(self) -> Damage:
        return self.last.damage(self.study)

    @property
    def life(self) -> float:
        return float(self.damage.cycles[0])

    @property
    def period(self) -> float:
        return float(self.programme.time.sum())

    @property
    def is_steady(self) -> bool:
        return is_steady(self.phases)

    @cached_property
    def drift(self) -> Floats:
        recent = self.peaks[1:, :, :2][len(self.peaks) * 3 // 4 - 1 :].mean(axis=1)
        if len(recent) < 2:
            return (self.last.strains[-1] - self.last.strains[0]) * (self.cycle > 1)
        return (recent[-1] - recent[0]) / (len(recent) - 1)

    @cached_property
    def cycles_to_limit(self) -> float:
        """When a strain that the machine leaves free reaches `STRAIN_LIMIT`, at its last rate."""
        is_free = self.programme.is_stress.all(axis=0)
        reached = np.abs(self.peaks[:, :, :2]).max(axis=1) * is_free / [1, math.sqrt(3)]
        if (is_past := reached.max(axis=1) > STRAIN_LIMIT).any():
            return float(is_past.argmax() + 1)
        rate = np.abs(self.drift) * is_free / [1, math.sqrt(3)]
        left = ((STRAIN_LIMIT - reached[-1]) / np.maximum(rate, 1e-300)).min()
        return len(self.peaks) + float(left) if rate.max() > 1e-12 else math.inf


def run_test(study: Study, phases: list[CouponPhase], most: float = math.inf) -> Run:
    """Marches no further than `most` cycles, which serves a rehearsal."""
    spec, programme = spec_of(study), Programme.of(phases)
    law, asked = spec.material.mechanical(), spec.solver.stress_cycles
    opening = _Machine(study, phases, law, *programme.loading(law, spec.solver.step_refinement, True))
    machine = _Machine(study, phases, law, *programme.loading(law, spec.solver.step_refinement))
    bar = opening.cycled(None, 0, 1)
    first = Loop.of(law, opening.loading, bar, None)
    run = Run(study, phases, programme, first, first, bar.peaks, 1, "as asked")
    affordable, change = max(MOST_STEPS // len(machine.loading.dt), 100), math.inf
    goal, judged = float(asked or 2), 0  # the first cycle is no closed loop, so it gives a life only if asked
    while run.cycle < min(0.99 * goal, most) or (asked and run.cycle < min(asked, most)):
        if run.cycle >= affordable and asked:
            raise SolveError(
                f"The bar is still changing after {run.cycle:,} cycles, and {asked:,} would take too long. "
                "Lower solver.stress_cycles or solver.step_refinement."
            )
        if run.cycle >= affordable:
            return replace(run, stop="unsettled")
        # The life changes on the way to half of it, so that is approached from below.
        count = min(run.cycle, (goal - run.cycle) * (1 if asked else 0.8), affordable - run.cycle)
        count = math.ceil(count if asked else min(count, max(run.cycles_to_limit - run.cycle, 1)))
        before = machine.cycled(bar, run.cycle, count - 1) if count > 1 else bar
        bar, earlier = machine.cycled(before, run.cycle + count - 1, 1), run
        peaks = np.concatenate([run.peaks, before.peaks[: count - 1], bar.peaks])
        run = replace(run, last=Loop.of(law, machine.loading, bar, before), peaks=peaks, cycle=len(peaks))
        if not asked:
            if run.cycles_to_limit <= run.cycle:
                return replace(run, stop="strain limit")
            if run.cycle >= min(8 * judged, goal / 4):  # a life costs as much as tens of cycles
                goal, judged = min(run.life / 2, _LONGEST), run.cycle
        if earlier.cycle > 1 and run.cycle < goal:
            change, last_change = run.last.change_from(earlier.last, with_drift=bool(asked)), change
            is_slowing = not asked and count == earlier.cycle >= _PAST_THE_START and change < last_change
            ahead = math.log2(goal / run.cycle) if is_slowing else (goal - run.cycle) / count
            is_repeated = change < _NOISE and run.cycle >= _PAST_THE_START
            if is_repeated or change * max(ahead, 1) < _SETTLED * np.abs(run.last.stress).max() / (
                10 if asked else 1
            ):
                return replace(run, cycle=asked) if asked else replace(run, stop="settled")
    return run if asked else replace(run, stop="half life")


@dataclass(frozen=True)
class _Machine:
    study: Study
    phases: list[CouponPhase]
    law: Law
    loading: Loading
    phase_of: Ints

    def cycled(self, bar: Cycles | None, done: int, count: int) -> Cycles:
        try:
            return cycle_bar(self.law, self.loading, count, bar)
        except BarFails as failure:
            number, cycle = int(self.phase_of[failure.step]), done + failure.cycle
            name = self.phases[number].name
            cure = "Lower the stress, or check the material's yield stress, hardening and creep"
            raise SolveError(
                f"In phase {f'{name!r}' if name else number + 1} of cycle {cycle:,}, at "
                f"{self.loading.temperature[failure.step]:.0f} °C, the bar cannot carry its load: it "
                f"stretches or twists by over {LARGEST_STRAIN:.0%}. {cure}"
                + ", or lower solver.stress_cycles"
                * bool(cycle > 1 and spec_of(self.study).solver.stress_cycles)
                + "."
            ) from None
