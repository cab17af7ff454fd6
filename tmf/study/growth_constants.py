"""Crack growth constants, entered with their units."""

from pydantic import Field

from tmf.study.section import Positive, Section
from tmf.study.units import IntensityUnit, RateUnit


class ParisConstants(Section):
    coefficient: Positive
    """C in da/dN = C ΔK^m, in `rate_unit` with ΔK in `k_unit`."""
    exponent: float = Field(gt=0, le=20)
    """The exponent m."""
    rate_unit: RateUnit
    """The unit of da/dN."""
    k_unit: IntensityUnit
    """The unit of ΔK."""
