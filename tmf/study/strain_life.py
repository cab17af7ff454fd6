"""A material's strain-life curve: its constants, or the tests to fit them to."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from tmf.study.section import BadKey, Celsius, Positive, Section, StudyFile
from tmf.study.sources import TableSource
from tmf.study.tabulated import Property, within

ELASTIC_LINE = ("strength_coefficient_MPa", "strength_exponent")
PLASTIC_LINE = ("ductility_coefficient", "ductility_exponent")


class StrainLifeTests(TableSource):
    file: StudyFile
    """Reversed axial tests: strain amplitude and cycles, with any stress amplitudes, °C and run-outs."""
    run_out_marks: list[str] | None = None
    """The cells that mean a run-out, such as `["DL"]`: in the column `run_out`, `failed` or `status`, or
    without one in any column. `[]`: none does. Left out: yes or no under such a heading, or plain words."""
    temperature_C: Celsius | None = None
    """The temperature of the tests, if the table has no such column. Left out: 20, unless a title differs."""
    run_out_cycles: Positive | None = None
    """A test of this many cycles or more was stopped unbroken. Left out: only those that are so marked."""
    leave_out_lines: list[int] = Field(default_factory=list)
    """The lines of the file whose tests are not to be fitted."""


class StrainLifeConstants(Section):
    """Each constant is a number or [°C, value] rows. A table is read at the surface's peak temperature."""

    strength_coefficient_MPa: Annotated[Property, within(0, 1e6, above=True)] | None = None
    """Basquin's fatigue strength coefficient."""
    strength_exponent: Annotated[Property, within(-1, -0.01)] | None = None
    """Basquin's exponent b, on reversals."""
    ductility_coefficient: Annotated[Property, within(0, 5, above=True)] | None = None
    """Coffin and Manson's fatigue ductility coefficient, as a strain (not percent)."""
    ductility_exponent: Annotated[Property, within(-2, -0.01)] | None = None
    """Coffin and Manson's exponent c, on reversals."""
    tests: StrainLifeTests | None = None
    """Tests to fit the curve to. They replace the base's ductility constants."""

    @model_validator(mode="after")
    def _given_or_fitted(self) -> Self:
        for key in PLASTIC_LINE if self.tests else (*ELASTIC_LINE, *PLASTIC_LINE):
            if self.tests and getattr(self, key) is not None:
                raise BadKey(
                    key,
                    "is fitted to the tests, so it cannot be given too. Remove one of them. To scale or "
                    "scatter a fitted life, use initiation.life_factor.",
                )
            if not self.tests and getattr(self, key) is None:
                raise BadKey(key, "is missing. Add it.")
        return self
