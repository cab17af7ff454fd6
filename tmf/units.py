"""The units in which constants and tables may be given, as multiples of m, MPa and s."""

import math
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

MM = 1e-3
INCH = 0.0254
KSI = 6.894757293168
HOUR = 3600.0
KELVIN = 273.15  # at 0 °C

LengthUnit = Literal["m", "cm", "mm", "in"]
LENGTH = {"m": 1.0, "cm": 1e-2, "mm": MM, "in": INCH}

RateUnit = Literal["m/cycle", "mm/cycle", "in/cycle"]
RATE = {"m/cycle": 1.0, "mm/cycle": MM, "in/cycle": INCH}

IntensityUnit = Literal["MPa sqrt(m)", "MPa sqrt(mm)", "ksi sqrt(in)"]
INTENSITY = {"MPa sqrt(m)": 1.0, "MPa sqrt(mm)": MM**0.5, "ksi sqrt(in)": KSI * INCH**0.5}

_LENGTHS = LENGTH | {"μm": 1e-6, "mil": INCH / 1000, "ft": 12 * INCH}
_POUND_FORCE = 4.4482216152605
_FACTORS = {
    "length": _LENGTHS,
    "area": {f"{unit}²": factor**2 for unit, factor in _LENGTHS.items()},
    "stress": {"Pa": 1e-6, "kPa": 1e-3, "MPa": 1.0, "GPa": 1e3, "bar": 0.1, "psi": KSI / 1e3, "ksi": KSI}
    | {"kgf/mm²": 9.80665, "kgf/cm²": 0.0980665},
    "force": {"kN": 1e3, "MN": 1e6, "kgf": 9.80665, "lbf": _POUND_FORCE, "kip": 1e3 * _POUND_FORCE},
    "angle": {"rad": 1.0, "deg": math.pi / 180, "o'clock": math.pi / 6},
    "time": {"μs": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": HOUR, "d": 24 * HOUR},
    "temperature": {"°C": 1.0, "K": 1.0, "°F": 1 / 1.8},
    "count": {"cycles": 1.0, "reversals": 0.5},
    "ratio": {"fraction": 1.0, "%": 1e-2, "‰": 1e-3, "microstrain": 1e-6},
}
_FREEZING = {"K": KELVIN, "°F": 32.0}

DIMENSION = {unit: dimension for dimension, units in _FACTORS.items() for unit in units}


def convert(values: ArrayLike, unit: str, to: str) -> NDArray[np.float64]:
    """`values` in another unit of the same dimension. Temperatures are levels, not differences."""
    given = np.asarray(values, dtype=np.float64)
    if unit == to:
        return given
    factors = _FACTORS[DIMENSION[unit]]
    return (given - _FREEZING.get(unit, 0.0)) * (factors[unit] / factors[to]) + _FREEZING.get(to, 0.0)
