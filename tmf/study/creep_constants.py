"""Creep, creep rupture and creep crack growth constants, entered with their units."""

from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from tmf.fatigue.rupture import Rupture
from tmf.fracture.creep import PowerLaw
from tmf.materials.creep_plasticity import Norton
from tmf.study.section import BadKey, Celsius, Positive, Section
from tmf.study.tabulated import Tabulated, entries, number_or_rows
from tmf.units import HOUR, INCH, KELVIN, KSI, MM

_STRESS = {"MPa": 1.0, "ksi": KSI}
_STRAIN_RATE = {"1/h": 1 / HOUR, "1/s": 1.0}
_SPEED = {"mm/h": MM / HOUR, "m/h": 1 / HOUR, "in/h": INCH / HOUR, "mm/s": MM, "m/s": 1.0}
CT = {
    "J/m2 h": 1e-6 / HOUR,
    "kJ/m2 h": 1e-3 / HOUR,
    "MJ/m2 h": 1 / HOUR,
    "W/m2": 1e-6,
    "in lb/in2 h": 1e-3 * KSI * INCH / HOUR,
}


class CreepConstants(Section):
    coefficient: Positive
    """A in Norton's law, strain rate = A σ^n, in `rate_unit` with σ in `stress_unit`."""
    exponent: float = Field(gt=3, le=30)
    """The exponent n. The small-scale part of Ct dies away only for n above 3."""
    rate_unit: Literal["1/h", "1/s"]
    """The unit of strain rate (not percent)."""
    stress_unit: Literal["MPa", "ksi"]
    """The unit of stress."""
    temperature_C: Celsius | None = None
    """Where the constants hold. A creep crack at another temperature gets a warning."""
    activation_kJ_mol: Annotated[float, Field(ge=10, le=2000)] | None = None
    """Q, by which A follows temperature as exp(-Q / RT). A stress solve has creep only with it."""

    @model_validator(mode="after")
    def _has_a_temperature(self) -> Self:
        if self.activation_kJ_mol and self.temperature_C is None:
            raise BadKey("temperature_C", "is missing, and activation_kJ_mol needs it. Add it.")
        return self

    def against_temperature(self) -> Norton | None:
        if not self.activation_kJ_mol:
            return None
        assert self.temperature_C is not None
        return Norton(self.law().coefficient, self.exponent, self.temperature_C, 1e3 * self.activation_kJ_mol)

    def law(self) -> PowerLaw:
        """Strain per second from MPa."""
        scale = _STRAIN_RATE[self.rate_unit] / _STRESS[self.stress_unit] ** self.exponent
        return PowerLaw(self.coefficient * scale, self.exponent)


class RuptureConstants(Section):
    constant: float = Field(ge=5, le=50)
    """C in the Larson-Miller parameter, P = T (C + log10 of the hours to rupture), with T in kelvin."""
    larson_miller: Annotated[Tabulated, number_or_rows("stresses", "[[50, 21200], [200, 18000]]", 0.1)]
    """Rows of [MPa, P]. P is linear in the logarithm of stress, between the rows and beyond them."""
    knee: Annotated[list[Annotated[float, Field(gt=0, lt=1)]], Field(min_length=2, max_length=2)] = Field(
        [0.3, 0.3]
    )
    """[fatigue damage, creep damage] at the corner of the interaction diagram."""

    @model_validator(mode="after")
    def _falls(self) -> Self:
        values = entries(self.larson_miller)
        if len(values) < 2 or any(later >= first for first, later in pairwise(values)):
            raise BadKey(
                "larson_miller", "needs two or more rows of [MPa, P], with P falling as stress rises."
            )
        kelvin = float(self.law().parameter(np.array(100.0))) / (self.constant + 4)
        if not 400 < kelvin < 1450:
            raise BadKey(
                "larson_miller",
                f"with a constant of {self.constant:g}, has 100 MPa last 10,000 h at {kelvin - KELVIN:,.0f} "
                "°C, which is no steel's. Give P in kelvin (not Rankine) and whole (not in thousands).",
            )
        if sum(self.knee) > 1:
            raise BadKey("knee", "adds up to more than 1, as if each damage made up for the other. Lower it.")
        return self

    def law(self) -> Rupture:
        assert isinstance(self.larson_miller, list)
        stresses, parameters = zip(*self.larson_miller, strict=True)
        return Rupture(self.constant, stresses, parameters, (self.knee[0], self.knee[1]))


class CreepGrowthConstants(Section):
    coefficient: Positive
    """b in da/dt = b Ct^q, in `rate_unit` with Ct in `ct_unit`."""
    exponent: float = Field(gt=0, le=2)
    """The exponent q."""
    rate_unit: Literal["mm/h", "m/h", "in/h", "mm/s", "m/s"]
    """The unit of da/dt."""
    ct_unit: Literal["J/m2 h", "kJ/m2 h", "MJ/m2 h", "W/m2", "in lb/in2 h"]
    """The unit of Ct and C*. MJ/m2 h is MPa m/h, and kJ/m2 h is N/mm h."""

    def law(self) -> PowerLaw:
        """m/s from MPa m/s."""
        scale = _SPEED[self.rate_unit] / CT[self.ct_unit] ** self.exponent
        return PowerLaw(self.coefficient * scale, self.exponent)
