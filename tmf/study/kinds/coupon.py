"""The coupon study: a test bar or thin tube under a cycle of temperature, tension and torsion."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from tmf.study.base import StudySpec
from tmf.study.initiation import InitiationModel, LifeModel
from tmf.study.material import StudyMaterial
from tmf.study.section import BadKey, Celsius, Section, StudyFile
from tmf.study.strain_life import StrainLifeTests

CHANNELS = (("strain_percent", "stress_MPa"), ("shear_percent", "shear_MPa"))

_Strain = Annotated[float, Field(ge=-20, le=20)]
_Stress = Annotated[float, Field(ge=-1e4, le=1e4)]


class CouponPhase(Section):
    """Each value is reached linearly by the phase's end. The temperature, the tension or the torsion is held
    in a phase that leaves it out. Tension or torsion that no phase gives is free of stress."""

    descriptive = ("name",)

    name: str | None = None
    """Shown in the report. A search may use it for the phase's number, as in `phases.hold.time_s`."""
    time_s: float = Field(ge=1e-6, le=1e10)
    """How long the phase lasts."""
    temperature_C: Celsius | None = None
    """The temperature. If no phase gives one, it is 20."""
    strain_percent: _Strain | None = None
    """The mechanical axial strain: the total strain less the thermal strain."""
    stress_MPa: _Stress | None = None
    """The axial stress, in place of `strain_percent`."""
    shear_percent: _Strain | None = None
    """The engineering shear strain."""
    shear_MPa: _Stress | None = None
    """The shear stress, in place of `shear_percent`."""

    @model_validator(mode="after")
    def _one_control(self) -> Self:
        for strain, stress in CHANNELS:
            if None not in (getattr(self, strain), getattr(self, stress)):
                raise BadKey(
                    stress, f"cannot stand beside {strain}, since only one can be controlled. Keep one."
                )
        return self


def is_steady(phases: Sequence[CouponPhase]) -> bool:
    """Whether nothing changes once the load is on, as in a test of creep or of relaxation."""
    given = [dict(phase) for phase in phases]
    return all(
        len({(key, phase[key]) for phase in given for key in keys if phase[key] is not None}) <= 1
        for keys in (*CHANNELS, ["temperature_C"])
    )


class CouponSolver(Section):
    stress_cycles: Annotated[int, Field(ge=1, le=10**9)] | None = None
    """The cycle that is reported, and whose damage gives the life. Left out: that at half life, or the
    settled one if it comes sooner."""
    step_refinement: float = Field(1.0, ge=0.1, le=50)
    """A factor on the number of time steps."""


class CouponInitiation(InitiationModel):
    model: LifeModel = "multiaxial"
    """The life model."""


class CouponTests(StrainLifeTests):
    file: StudyFile
    """Strain-controlled tests of the material, one a row, in any layout of [the coupon's page](coupon.md)."""
    leave_out_lines: list[int] = Field(default_factory=list)
    """The lines of the file whose tests are left out."""
    steel: str | None = None
    """Whose tests to take, if the table's column `steel` or `material` names several."""
    wave: Literal["sine", "triangular"] | None = None
    """The shape of the waves. Left out: triangular, but sine for isothermal tension and torsion out of
    phase."""
    period_s: Annotated[float, Field(ge=1e-3, le=1e9)] | None = None
    """The time of a cycle with its holds, where the table gives none. Left out: that at 0.1 % a second."""


class CouponSpec(StudySpec):
    material: StudyMaterial
    """The material."""
    phases: Annotated[list[CouponPhase], Field(min_length=1, max_length=1000)] | None = None
    """The cycle, one entry a phase. The test starts unstrained, at the last phase's temperature."""
    tests: CouponTests | None = None
    """A table of tests, whose lives are predicted and set beside the measured ones."""
    solver: CouponSolver = CouponSolver()
    """Steps and cycles."""
    initiation: CouponInitiation = CouponInitiation()
    """How the life is found."""

    @property
    def is_cracked(self) -> bool:
        return False

    @property
    def is_wetted(self) -> bool:
        return False

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.phases:
            self._check_phases(self.phases)
        elif not self.tests:
            raise BadKey("phases", "is missing. Add [[phases]], or [tests] for a table of tests.")
        elif self.optimize or self.scatter:
            raise BadKey("phases", "is missing, and [optimize] and [scatter] work on its life. Add it.")
        self.material.require("modulus_GPa", "yield_MPa")
        self.material.require("chaboche" if self.material.chaboche else "plastic_modulus_MPa")
        if self.initiation.model != "nureg-6909" and (self.tests or not is_steady(self.phases or [])):
            self.material.require("strain_life")
        return self

    @staticmethod
    def _check_phases(phases: list[CouponPhase]) -> None:
        if all(getattr(phase, key) is None for phase in phases for keys in CHANNELS for key in keys):
            raise BadKey(
                "phases",
                "put no load on the bar. Give strain_percent, stress_MPa, shear_percent or shear_MPa. For a "
                "bar that is clamped as it heats, give minus its thermal strain as strain_percent.",
            )
        names = [phase.name for phase in phases]
        for number, name in enumerate(names, start=1):
            if name and ("." in name or name.isdecimal() or name in names[: number - 1]):
                raise BadKey(
                    f"phases.{number}.name", "must be the phase's own, with no dot, and no number. Change it."
                )
