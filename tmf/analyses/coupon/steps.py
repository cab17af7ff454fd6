"""From a coupon's phases to its time steps.

The law is integrated by backward Euler, whose error goes with a step's share of the loop. So each phase gets
steps for its share of the range of strain or stress, and for its change of temperature. Where the steel
creeps, a slow phase that follows a quick one starts with short steps, which grow as the stress relaxes.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tmf.arrays import Bools, Floats, Ints
from tmf.fatigue.tables import ROOM_TEMPERATURE
from tmf.fem.bar import Loading
from tmf.materials.creep_plasticity import CreepPlasticity
from tmf.materials.law import Law
from tmf.study.kinds.coupon import CHANNELS, CouponPhase

_BY_STRAIN, _BY_STRESS = 150, 600  # steps across the whole range; near saturation a little stress goes far
_WIDEST_STRAIN = 1e-4  # of one step
_WIDEST_TEMPERATURE = 2.5  # °C
_IN_A_HOLD = 10  # the fewest steps, if the steel creeps
_GROWTH = 0.1  # of one step over the last, as the stress relaxes
TO_MISES = np.array([[1, 1 / math.sqrt(3)], [1, math.sqrt(3)]])  # of strains, and of stresses


@dataclass(frozen=True)
class Programme:
    """What the machine is told: each phase's `time` (s), and the `temperature` (°C) at its end.

    `target`, `is_stress` and `is_held` are (phases, 2), for tension and torsion, as in `Loading`.
    """

    time: Floats
    temperature: Floats
    target: Floats
    is_stress: Bools
    is_held: Bools

    @classmethod
    def of(cls, phases: Sequence[CouponPhase]) -> "Programme":
        def column(key: str) -> Floats:
            return np.array([getattr(phase, key) for phase in phases], float)

        def carried_on(values: Floats, otherwise: float) -> Floats:
            """Each gap filled from the last phase that has a value, round the cycle."""
            given = np.flatnonzero(~np.isnan(values))
            before = np.searchsorted(given, np.arange(len(values)), side="right") - 1
            return values[given[before]] if len(given) else np.full(len(values), otherwise)

        target, is_stress, is_held = [], [], []
        for strain, stress in CHANNELS:
            by_stress = ~np.isnan(column(stress))
            given = np.where(by_stress, column(stress), column(strain) / 100)
            target.append(carried_on(given, 0.0))
            is_stress.append(carried_on(np.where(np.isnan(given), np.nan, by_stress), 1.0) > 0)
            is_held.append(np.isnan(given))
        temperature = carried_on(column("temperature_C"), ROOM_TEMPERATURE)
        return cls(
            column("time_s"), temperature, np.array(target).T, np.array(is_stress).T, np.array(is_held).T
        )

    def loading(self, law: Law, refinement: float, is_first: bool = False) -> tuple[Loading, Ints]:
        """The steps of the first cycle or of any other, and the phase of each."""
        start = np.roll(self.temperature, 1)
        creeping = law if isinstance(law, CreepPlasticity) and law.creep else None
        by_temperature = np.abs(self.temperature - start) / _WIDEST_TEMPERATURE
        counts = np.maximum(self._by_load(is_first), by_temperature)
        counts = np.maximum(counts, _IN_A_HOLD if creeping else 1)
        counts = np.ceil(refinement * counts - 1e-9).astype(int)
        even, marks = self.time / counts, []
        for phase, count in enumerate(counts):
            first = even[phase]
            if creeping:
                quickest = creeping.relaxation_time(max(start[phase], self.temperature[phase]))
                first = max(0.01 * quickest / refinement, even[phase - 1] / 2)
            marks.append(_graded(count, first / self.time[phase], 1 + _GROWTH / refinement))
        of = np.repeat(np.arange(len(marks)), [len(each) - 1 for each in marks])
        before, after = np.concatenate([m[:-1] for m in marks]), np.concatenate([m[1:] for m in marks])
        loading = Loading(
            (after - before) * self.time[of],
            start[of] + after * (self.temperature - start)[of],
            ((after - before) / (1 - before))[:, None] * ~self.is_held[of],
            self.target[of],
            self.is_stress[of],
        )
        return loading, of

    def _by_load(self, is_first: bool) -> Floats:
        """The steps that each phase needs for its change of strain or stress."""
        level = self.target * np.where(self.is_stress, TO_MISES[1], TO_MISES[0])
        if is_first:
            level = level * (np.cumsum(~self.is_held, axis=0) > 0)
        before = np.vstack([level[-1] * (not is_first), level[:-1]])
        # Where the control changes, the way to the target is not known beforehand.
        is_switched = self.is_stress != np.roll(self.is_stress, 1, axis=0)
        needs = []
        for by_stress, whole in ((False, _BY_STRAIN), (True, _BY_STRESS)):
            own = self.is_stress == by_stress
            change = np.linalg.norm((level - before) * (own & ~is_switched), axis=1)
            span = max(np.ptp(level * own, axis=0).max(), change.max(), 1e-300)
            needs += [whole * change / span, whole * (own & is_switched).any(axis=1)]
            needs += [change / _WIDEST_STRAIN] * (not by_stress)
        return np.max(needs, axis=0)


def _graded(count: int, first: float, growth: float) -> Floats:
    """Shares of a phase from 0 to 1: steps that grow from `first` until they are as long as 1 / `count`."""
    if first * count > 1 / 3:
        return np.linspace(0, 1, count + 1)
    first = max(first, 1e-10)
    early = np.cumsum(first * growth ** np.arange(math.log(1 / (count * first), growth)))
    early = early[early < 1 - 0.5 / count]
    return np.r_[0, early[:-1], np.linspace(early[-1], 1, math.ceil((1 - early[-1]) * count) + 1)]
