"""The four solved steps of one specimen, and the quantities read straight from them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tmf.analyses.body.body import Body
from tmf.analyses.body.geometry import body_of, probe_matrix, spec_of
from tmf.analyses.life.curve import FittedTests, fitted_tests, life_log_sd
from tmf.analyses.measured.anchor import Factors
from tmf.arrays import Floats
from tmf.inference.prior import PLAIN, Prior
from tmf.store import Arrays
from tmf.study.kinds.specimen.spec import SpecimenSpec
from tmf.study.study import Study
from tmf.units import HOUR


@dataclass(frozen=True)
class Solution:
    study: Study
    heat: Arrays
    stress: Arrays
    spot: Arrays
    crack: Arrays
    factors: Factors | None
    mesh_check: Arrays

    @property
    def spec(self) -> SpecimenSpec:
        return spec_of(self.study)

    @cached_property
    def body(self) -> Body:
        return body_of(self.study)

    @property
    def node(self) -> int:
        """The node at, or nearest to, the crack's site."""
        return int(self.spot["node"])

    @property
    def period(self) -> float:
        """The length of the cycle as solved, in seconds."""
        return float(self.heat["times"][-1])

    @property
    def durations(self) -> Floats:
        """The length of each phase as solved, in seconds."""
        return np.diff(self.heat["times"][self.heat["ends"]], prepend=0).round(9)

    @property
    def site_temperatures(self) -> Floats:
        """Those of the crack's site over the cycle, in °C."""
        return self.spot["path_temperature"][:, 0]

    @property
    def wall(self) -> float:
        """The thickness at the crack's site, in m."""
        return float(self.spot["path"][-1])

    @property
    def cold_yield(self) -> float:
        return float(self.spec.material.strength()(self.spec.ambient.temperature_C))

    @property
    def tests(self) -> FittedTests | None:
        """The strain-life tests on which the initiation life rests, if there are any."""
        return None if self.spec.crack.existing else fitted_tests(self.study)

    @property
    def initiation(self) -> float:
        """The model's cycles to the initial depth."""
        return float(self.crack["initiation"])

    @cached_property
    def damages(self) -> dict[str, Floats]:
        """The `fatigue` and the `creep` damage of a cycle at each node, on the way to the initial depth."""
        return {
            "fatigue": self.spot["fatigue_damage"] / self.crack["share"],
            "creep": self.spot["creep_damage"],
        }

    @property
    def fractures(self) -> bool:
        """Whether a crack starts, and runs before it is at its target depth."""
        return bool(self.crack["end"] == "toughness" and np.isfinite(self.initiation))

    @property
    def is_anchored(self) -> bool:
        return bool(self.factors and self.factors.initiation)

    @cached_property
    def prior(self) -> Prior:
        """The factors on the model's lives, with their spread from one specimen to the next."""
        prior = self.factors.prior if self.factors else PLAIN
        return prior.with_scatter(life_log_sd(self.study) or 0.0)

    def at_probes(self, history: Floats) -> dict[str, Floats]:
        """A nodal history (instants, nodes) at each probe."""
        return dict(zip(self.spec.probes, probe_matrix(self.study) @ history.T, strict=True))

    def scales(self, anchored: bool = True) -> tuple[float, float]:
        """The factors on initiation and growth life."""
        if anchored and self.factors:
            return self.factors.initiation or 1.0, self.factors.growth or 1.0
        return 1.0, 1.0

    def crack_cycles(self, anchored: bool = True) -> Floats:
        """The cycles, from the start of the test, at each depth of the crack's history."""
        initiation, growth = self.scales(anchored)
        return initiation * self.initiation + growth * self.crack["cycles"]

    def lives(self, anchored: bool = True) -> dict[str, float]:
        initiation_factor, growth_factor = self.scales(anchored)
        initiation = initiation_factor * self.initiation
        never = self.crack["end"] == "arrest" or np.isinf(initiation)
        growth = np.inf if never else growth_factor * float(self.crack["cycles"][-1])
        return {
            "initiation_cycles": initiation,
            "growth_cycles": growth,
            "hours": (initiation + growth) * self.period / HOUR,
        }
