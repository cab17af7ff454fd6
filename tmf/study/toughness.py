"""Fracture toughness, measured or estimated from Charpy energy."""

import math

from tmf.notices import Notice
from tmf.study.material import Material
from tmf.study.section import BadKey
from tmf.units import INTENSITY, KSI

_FOOT_POUND = 1.3558179483
_VALID = (44.0, 55.0)


def toughness(material: Material, temperature: float) -> tuple[float, list[str]]:
    """K_Ic in MPa√m, infinite if the material gives none, and the warnings that go with it.

    From Charpy energy it is (K / σy)² = 5 (CVN / σy − 0.05) in ksi, in and ft lb (O.-S. Lee, eq. 1).
    A study's validator calls this, so that an energy too low for the formula is refused there.
    """
    if material.charpy_J is None:
        return material.at("toughness_MPa_sqrt_m", temperature), []
    material.require("yield_MPa")
    energy, strength = material.at("charpy_J", temperature), material.at("yield_MPa", temperature)
    least = 0.05 * strength / KSI * _FOOT_POUND
    if energy <= least:
        raise BadKey(
            "material.charpy_J",
            f"the correlation gives no toughness below {least:.3g} J at this yield stress, and {energy:g} J "
            "is given. Measure the toughness and enter it as toughness_MPa_sqrt_m.",
        )
    estimate = math.sqrt(5 * strength / KSI * (energy - least) / _FOOT_POUND) * INTENSITY["ksi sqrt(in)"]
    place = "within" if _VALID[0] <= estimate <= _VALID[1] else "outside"
    doubt = (
        f"The toughness, {estimate:.1f} MPa√m, is estimated from Charpy energy by a correlation for the "
        f"upper shelf. It lies {place} the {_VALID[0]:g} to {_VALID[1]:g} MPa√m for which Lee accepts it. "
        "For an embrittled steel the correlation is unproven, and Lee halves the estimate."
    )
    return estimate, [Notice("charpy", doubt)]


def toughness_assumptions(material: Material) -> list[str]:
    """What a result that used `toughness` must say of it."""
    if material.charpy_J is None:
        return []
    return [
        "The toughness is estimated from Charpy energy by a correlation for the upper shelf. In the "
        "transition range or below it, the true toughness can be much lower."
    ]
