"""One cycle of a coupon, and the damage that it does."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tmf.analyses.life.damage import Damage, Exposure, creep_damage, damage
from tmf.arrays import Floats, Ints
from tmf.fatigue.models import SurfaceHistory
from tmf.fatigue.rupture import CreepSum
from tmf.fatigue.tensors import largest_range
from tmf.fem.bar import AXIAL, SHEAR, Cycles, Loading
from tmf.materials.law import IDENTITY, Law, equivalent_strain
from tmf.study.initiation import LifeModel
from tmf.study.study import Study

_NORMAL = np.array([[1.0, 0, 0]])
_ENOUGH = 120  # instants, besides the turning points, for a life model or a chart


@dataclass(frozen=True, eq=False)
class Loop:
    """`time` (s) and `temperature` (°C) at the cycle's start and after each step, with the mechanical
    `strain` and the `stress` (instants, 6). The first cycle, which starts unstrained, `is_first`."""

    law: Law
    time: Floats
    temperature: Floats
    strain: Floats
    stress: Floats
    is_first: bool

    @classmethod
    def of(cls, law: Law, loading: Loading, bar: Cycles, before: Cycles | None) -> "Loop":
        strain, stress = (before.strain[-1], before.stress[-1]) if before else np.zeros((2, 6))
        return cls(
            law,
            np.r_[0, np.cumsum(loading.dt)],
            np.r_[loading.temperature[-1], loading.temperature],
            np.vstack([strain, bar.strain]),
            np.vstack([stress, bar.stress]),
            before is None,
        )

    @property
    def strains(self) -> Floats:
        """The axial and the engineering shear strain (instants, 2)."""
        return self.strain[:, [AXIAL, SHEAR]] * [1, 2]

    @property
    def stresses(self) -> Floats:
        return self.stress[:, [AXIAL, SHEAR]]

    @property
    def own(self) -> slice:
        """The instants without the start, if that is the last cycle's end."""
        return slice(0 if self.is_first else 1, None)

    @property
    def total_strain(self) -> Floats:
        """The axial strain that an extensometer reads, if it is zeroed as the test starts."""
        return self.strain[:, AXIAL] + self.law.thermal_strain(self.temperature, self.temperature[0])

    @cached_property
    def inelastic(self) -> Floats:
        poisson, trace = self.law.poisson_ratio, self.stress[:, :3].sum(axis=1, keepdims=True)
        elastic = (1 + poisson) * self.stress - poisson * trace * IDENTITY
        return self.strain - elastic / self.law.modulus(self.temperature)[:, None]

    @property
    def inelastic_range(self) -> float:
        """The von Mises range of plastic and creep strain."""
        return 2 * float(largest_range(self.inelastic[self.kept, None])[0][0])

    @cached_property
    def closed(self) -> Floats:
        """The strain without the cycle's ratchet, which is no part of a fatigue loop. That is taken out in
        step with the inelastic strain."""
        flowed = np.r_[0, np.cumsum(equivalent_strain(np.diff(self.inelastic, axis=0)))]
        if self.is_first or not flowed[-1]:
            return self.strain
        return self.strain - np.outer(flowed / flowed[-1], self.strain[-1] - self.strain[0])

    @property
    def amplitude(self) -> float:
        """The strain amplitude of a plain bar that has the same von Mises amplitude."""
        path = self.closed[self.kept, None]
        return float(max(largest_range(path)[0][0], np.ptp(path[..., AXIAL]) / 2))

    @cached_property
    def kept(self) -> Ints:
        """Enough instants to draw the cycle and to count its loops: every turning point, and some between."""
        curves = np.column_stack([1e5 * self.strains, self.stresses, self.temperature])
        senses = np.sign(np.diff(curves, axis=0).round(3))
        turns = 1 + np.flatnonzero((senses[1:] != senses[:-1]).any(axis=1))
        return np.union1d(turns, np.linspace(0, len(self.time) - 1, _ENOUGH).round().astype(int))

    @property
    def exposure(self) -> Exposure:
        return Exposure(np.diff(self.time, prepend=0), self.temperature[:, None])

    def damage(self, study: Study, model: LifeModel | None = None) -> Damage:
        kept, creep = self.kept, creep_damage(study, self.stress[:, None], self.exposure).sum(axis=0)
        local = SurfaceHistory(self.closed[kept, None], self.stress[kept, None], _NORMAL)
        met = Exposure(np.diff(self.time[kept], prepend=0), self.temperature[kept, None])
        return damage(study, local, met, model, CreepSum.steady(creep))

    def change_from(self, earlier: "Loop", with_drift: bool) -> float:
        """The most that the stress has changed, or the strain times the modulus, in MPa. Without the drift,
        a loop that has only moved along the axis of strain is the same loop."""
        moved = self.strain - earlier.strain
        moved = np.abs(moved if with_drift else moved - moved[0]).max()
        stiffness = float(self.law.modulus(self.temperature[0]))
        return float(max(np.abs(self.stress - earlier.stress).max(), stiffness * moved))
