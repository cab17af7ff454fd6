"""Marching a coupon, cycle by cycle, to the one that is reported.

That is `solver.stress_cycles`, or else the first cycle whose number is half the life that it gives. The march
goes in blocks that double in length, and stops sooner if the loop's change over a block, carried on to that
cycle, would be too small to matter.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from tmf.analyses.coupon.loop import Loop
from tmf.analyses.coupon.run import Run, spec_of
from tmf.analyses.coupon.steps import TO_MISES, Programme
from tmf.arrays import Floats, Ints
from tmf.errors import SolveError
from tmf.fem.bar import LARGEST_STRAIN, BarFails, Cycles, Loading, cycle_bar
from tmf.materials.law import Law
from tmf.study.kinds.coupon import CouponPhase, is_steady
from tmf.study.study import Study

MOST_STEPS, _MOST_CYCLES = 5e7, 2**19  # of one march, which then takes about ten seconds

_SETTLED, _REPEATS = 1e-3, 1e-4  # of the largest stress: what the loop may still be going to change
_NOISE = 1e-3  # MPa
_PAST_THE_START = 128  # cycles, after which a change that slows down is trusted to go on slowing
_LONGEST = 1e9  # cycles; an endless life is looked ahead to as if it were this


def run_test(study: Study, phases: list[CouponPhase], is_rehearsal: bool = False) -> Run:
    """A rehearsal stops after the first cycle."""
    spec, programme = spec_of(study), _within_rupture(study, phases)
    law, refinement, asked = (
        spec.material.mechanical(),
        spec.solver.step_refinement,
        spec.solver.stress_cycles,
    )
    machine = _Machine(phases, law, *programme.loading(law, refinement, is_first=True))
    first = machine.loop()
    run = Run(study, phases, programme, first, first, machine.peaks)
    if not asked and run.is_steady and not run.is_creep_test:
        return replace(run, stop="not cycled")
    if is_rehearsal:
        return run
    machine.loading, machine.phase_of = programme.loading(law, refinement)
    return _to_cycle(machine, run, asked) if asked else _to_half_life(machine, run)


def _within_rupture(study: Study, phases: list[CouponPhase]) -> Programme:
    """A creep test's phases may be given far more time than the bar lasts. They are then shortened."""
    programme, rupture = Programme.of(phases), spec_of(study).material.rupture
    if spec_of(study).solver.stress_cycles or not (
        rupture and is_steady(phases) and programme.is_stress.all()
    ):
        return programme
    stress = np.linalg.norm(programme.target[-1:] * TO_MISES[1], axis=1)
    spare = float(rupture.law().log_seconds(stress, programme.temperature[-1:])[0]) - math.log(
        programme.time.sum()
    )
    return replace(programme, time=programme.time * math.exp(min(spare, 0)))


def _to_cycle(machine: "_Machine", run: Run, cycle: int) -> Run:
    while run.cycle < cycle:
        if run.cycle >= machine.affordable:
            raise SolveError(
                f"The bar is still changing after {run.cycle:,} cycles, and {cycle:,} would take too long. "
                "Lower solver.stress_cycles or solver.step_refinement."
            )
        count = min(run.cycle, cycle - run.cycle)
        earlier, run = run, machine.further(run, count, ", or lower solver.stress_cycles")
        if earlier.cycle > 1:
            to_come = run.last.change_from(earlier.last, with_drift=True) * (cycle - run.cycle) / count
            if to_come <= _REPEATS * np.abs(run.last.stress).max():
                break
    return replace(run, cycle=cycle)


def _to_half_life(machine: "_Machine", run: Run) -> Run:
    goal, judged, change = 2.0, 0, math.inf  # the first cycle is no closed loop, so it gives no life
    while run.cycle < 0.99 * goal:
        if run.cycle >= machine.affordable:
            return replace(run, stop="unsettled")
        # The life changes on the way to half of it, so that is approached from below.
        count = math.ceil(min(run.cycle, 0.8 * (goal - run.cycle), max(run.cycles_to_limit - run.cycle, 1)))
        earlier, run = run, machine.further(run, count)
        if run.cycles_to_limit <= run.cycle:
            return replace(run, stop="strain limit")
        if run.cycle >= min(8 * judged, goal / 16):  # a life costs as much as a hundred cycles
            goal, judged = min(run.life / 2, _LONGEST), run.cycle
        if earlier.cycle > 1 and 2 * run.cycle < goal:
            change, last_change = run.last.change_from(earlier.last, with_drift=False), change
            is_slowing = count == earlier.cycle >= _PAST_THE_START and change < last_change
            blocks = math.log2(goal / run.cycle) if is_slowing else (goal - run.cycle) / count
            is_noise = change < _NOISE and run.cycle >= _PAST_THE_START
            if is_noise or change * blocks < _SETTLED * np.abs(run.last.stress).max():
                return replace(run, stop="settled")
    return replace(run, stop="half life")


@dataclass
class _Machine:
    """Holds the `bar` as the last cycle left it."""

    phases: list[CouponPhase]
    law: Law
    loading: Loading
    phase_of: Ints
    bar: Cycles | None = None
    peaks: Floats = field(default_factory=lambda: np.empty((0, 2, 4)))

    @property
    def affordable(self) -> float:
        return min(max(MOST_STEPS // len(self.loading.dt), 100), _MOST_CYCLES)

    def further(self, run: Run, count: int, cure: str = "") -> Run:
        if count > 1:
            self._cycle(count - 1, cure)
        return replace(run, last=self.loop(cure), peaks=self.peaks, cycle=len(self.peaks))

    def loop(self, cure: str = "") -> Loop:
        before = self.bar
        return Loop.of(self.law, self.loading, self._cycle(1, cure), before)

    def _cycle(self, count: int, cure: str) -> Cycles:
        try:
            self.bar = cycle_bar(self.law, self.loading, count, self.bar)
        except BarFails as failure:
            index = int(self.phase_of[failure.step])
            phase, cycle = self.phases[index].name or index + 1, len(self.peaks) + failure.cycle
            raise SolveError(
                f"In phase {phase} of cycle {cycle:,}, at "
                f"{self.loading.temperature[failure.step]:.0f} °C, the bar cannot carry its load: it "
                f"stretches or twists by over {100 * LARGEST_STRAIN:g} %. Lower the stress, or check the "
                f"material's yield stress, hardening and creep{cure}."
            ) from None
        self.peaks = np.concatenate([self.peaks, self.bar.peaks])
        return self.bar
