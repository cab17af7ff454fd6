"""Sentences and material checks that the crack assessments share."""

import math

from tmf.fracture.integrator import Path
from tmf.notices import Decisive, Notice
from tmf.study.material import Material
from tmf.units import MM

_LIMITS = {
    "target": "the target size",
    "toughness": "the size at which K equals the toughness",
    "breakthrough": "the far side of the wall",
    "severed": "the edges of the plate",
    "collapse": "the size at which the ligament collapses",
}


def rounded(value: float) -> str:
    """Three figures, which is more than a crack's life is known to."""
    if math.isinf(value):
        return "unlimited"
    return f"{float(f'{value:.3g}'):,.0f}" if 100 <= value < 1e9 else f"{value:.3g}"


def millimetres(size: float) -> float:
    """A size in m as a result field, without the integrator's last digits."""
    return float(f"{size / MM:.6g}")


def ending(path: Path, life: str) -> tuple[str, list[str]]:
    """How the growth ends, as the answer; and as a warning too if that is not an ordinary life."""
    first, last = path.size[0, [0, -1]] / MM
    at_once = len(path.clock) == 1
    if path.end == "arrest":
        what = "does not grow" if at_once else f"stops growing at {last:.3g} mm"
        answer = (
            f"The {first:.3g} mm crack {what}: its load is below the threshold, or too small to drive it."
        )
    elif at_once:
        answer = f"No life is left: the {first:.3g} mm crack is already at or past {_LIMITS[path.end]}."
    else:
        return f"The crack grows from {first:.3g} to {last:.3g} mm, {_LIMITS[path.end]}, in {life}.", []
    return answer, [Decisive("no-ordinary-life", answer)]


def table_warnings(material: Material, temperature: float, *keys: str) -> list[str]:
    """One warning for each of these tables that does not span the temperature."""
    return [
        Notice(
            f"table-of-{key}",
            f"material.{key} is tabulated from {rows[0][0]:g} to {rows[-1][0]:g} °C; at {temperature:g} °C "
            "the nearest value is used.",
        )
        for key in (*keys, "yield_MPa", "toughness_MPa_sqrt_m", "charpy_J")
        if isinstance(rows := getattr(material, key), list) and not rows[0][0] <= temperature <= rows[-1][0]
    ]
