"""Crack growth constants, entered with their units."""

from typing import Self

from pydantic import Field, model_validator

from tmf.fracture.laws import Paris, Walker
from tmf.fracture.paris_scatter import Method, ParisScatter
from tmf.study.section import BadKey, NotNegative, Positive, Section
from tmf.units import INTENSITY, RATE, IntensityUnit, RateUnit


class ParisConstants(Section):
    coefficient: Positive
    """C in da/dN = C ΔK^m, in `rate_unit` with ΔK in `k_unit`."""
    exponent: float = Field(gt=0, le=20)
    """The exponent m."""
    rate_unit: RateUnit
    """The unit of da/dN."""
    k_unit: IntensityUnit
    """The unit of ΔK."""
    threshold_MPa_sqrt_m: NotNegative = 0.0
    """The ΔK at or below which a crack does not grow."""
    knee_MPa_sqrt_m: Positive | None = None
    """For a law of two slopes: the ΔK below which `lower_exponent` holds. The two lines meet there."""
    lower_exponent: float | None = Field(None, gt=0, le=20)
    """The slope below the knee."""
    walker_exponent: float = Field(0.5, ge=0, le=1)
    """Gamma of Walker's law, which takes C as measured at R = 0. The default is assumed, not measured."""

    @model_validator(mode="after")
    def _whole_second_slope(self) -> Self:
        if (self.knee_MPa_sqrt_m is None) != (self.lower_exponent is None):
            missing = "lower_exponent" if self.lower_exponent is None else "knee_MPa_sqrt_m"
            raise BadKey(missing, "is missing. A second slope needs both knee_MPa_sqrt_m and lower_exponent.")
        return self

    def law(self) -> Paris:
        """The law in m/cycle and MPa√m."""
        coefficient = self.coefficient * RATE[self.rate_unit] / INTENSITY[self.k_unit] ** self.exponent
        return Paris(
            coefficient, self.exponent, self.threshold_MPa_sqrt_m, self.knee_MPa_sqrt_m, self.lower_exponent
        )

    def walker_law(self) -> Walker:
        """The law with Walker's correction for the stress ratio."""
        return Walker(self.law(), self.walker_exponent)


class ParisScatterConstants(Section):
    exponent_sd: float = Field(ge=0, le=3)
    """The standard deviation of m."""
    pivot_MPa_sqrt_m: Positive
    """The ΔK at which the lines of different m cross: 1 / B in C = A B^m."""
    rate_log_sd: float = Field(0.0, ge=0, le=3)
    """The standard deviation of ln da/dN at the pivot."""
    lower_exponent_sd: float = Field(0.0, ge=0, le=3)
    """The standard deviation of the slope below the knee."""

    def scatter(self, method: Method, law: Paris) -> ParisScatter:
        """With only the constants that this method of sampling this law has a use for."""
        level = (1.0, 0.0) if method == "exponent" else (self.pivot_MPa_sqrt_m, self.rate_log_sd)
        lower = 0.0 if method == "coefficient" or law.knee is None else self.lower_exponent_sd
        return ParisScatter(self.exponent_sd, *level, lower)
