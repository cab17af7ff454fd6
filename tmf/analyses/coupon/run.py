"""A coupon's test as it was solved, and the figures that follow from it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, cast

import numpy as np

from tmf.analyses.coupon.loop import Loop
from tmf.analyses.coupon.steps import TO_MISES, Programme
from tmf.analyses.life.damage import Damage
from tmf.arrays import Floats
from tmf.study.kinds.coupon import CouponPhase, CouponSpec, is_steady
from tmf.study.study import Study
from tmf.study.tabulated import curve

STRAIN_LIMIT = 0.1  # a bar that has ratcheted so far is no longer the small-strain bar of the model


def spec_of(study: Study) -> CouponSpec:
    return cast(CouponSpec, study.spec)


@dataclass(frozen=True, eq=False)
class Run:
    """The `first` loop, and the `last`, that of the `cycle` reported. `stop` says why it is that one.

    `peaks` has a row for each cycle that was marched, as in `Cycles`.
    """

    study: Study
    phases: list[CouponPhase]
    programme: Programme
    first: Loop
    last: Loop
    peaks: Floats
    cycle: int = 1
    stop: Literal["as asked", "half life", "settled", "strain limit", "unsettled", "not cycled"] = "as asked"

    @cached_property
    def is_steady(self) -> bool:
        return is_steady(self.phases)

    @property
    def is_creep_test(self) -> bool:
        return self.is_steady and bool(self.programme.is_stress.all())

    @property
    def period(self) -> float:
        return math.fsum(phase.time_s for phase in self.phases)

    @property
    def solved_share(self) -> float:
        """Of each phase's time. It is 1, unless the phases of a creep test outlast the bar."""
        return math.fsum(self.programme.time) / self.period

    @cached_property
    def damage(self) -> Damage:
        loop = self.last
        if self.is_steady:  # putting the load on is no fatigue cycle
            loop = replace(loop, strain=0 * loop.strain, time=loop.time / self.solved_share)
        return loop.damage(self.study)

    @property
    def life(self) -> float:
        return float(self.damage.cycles[0])

    @cached_property
    def drift(self) -> Floats:
        """The axial and the engineering shear strain (2,) that a cycle adds, over the last tenth of them."""
        if (count := len(self.peaks) // 10) < 2:
            return (self.last.strains[-1] - self.last.strains[0]) * (self.cycle > 1)
        return (self.peaks[-1, :, :2] - self.peaks[-1 - count, :, :2]).mean(axis=0) / count

    @cached_property
    def cycles_to_limit(self) -> float:
        """When a strain that the machine leaves free reaches `STRAIN_LIMIT`, at its last rate."""
        weights = self.programme.is_stress.all(axis=0) * TO_MISES[0]
        reached, rate = np.abs(self.peaks[:, :, :2]).max(axis=1) * weights, np.abs(self.drift) * weights
        if (is_past := reached.max(axis=1) > STRAIN_LIMIT).any():
            return float(is_past.argmax() + 1)
        left = ((STRAIN_LIMIT - reached[-1]) / np.maximum(rate, 1e-300)).min()
        return len(self.peaks) + float(left) if rate.max() > 1e-13 else math.inf

    @property
    def is_stretched(self) -> bool:
        """Whether the bar passes the strain limit before its life ends. A rupture curve allows for that."""
        return self.cycles_to_limit < self.life and not (self.is_creep_test and math.isfinite(self.life))

    @cached_property
    def overload(self) -> tuple[int, float] | None:
        """The phase whose stress lies furthest above the tensile strength, if any does, and that strength."""
        programme = self.programme
        asked = np.linalg.norm(programme.target * programme.is_stress * TO_MISES[1], axis=1)
        if not asked.any() or (table := spec_of(self.study).material.tensile_strength_MPa) is None:
            return None
        strength = curve(table)(programme.temperature)
        worst = int((asked / strength).argmax())
        return (worst, float(strength[worst])) if asked[worst] > strength[worst] else None

    def phase_name(self, index: int) -> str:
        return self.phases[index].name or str(index + 1)
