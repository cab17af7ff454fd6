"""What a result says of the steel's law and tables, and of creep damage. It serves any kind of study."""

from collections.abc import Iterator, Mapping

import numpy as np

from tmf.analyses.labels import name_and_unit
from tmf.analyses.life.damage import Exposure, creep_damage
from tmf.analyses.outcome import Chart, Series
from tmf.arrays import Floats
from tmf.fatigue.tensors import mises_stress
from tmf.notices import Decisive, Notice
from tmf.study.initiation import life_spec_of
from tmf.study.material import Material
from tmf.study.study import Study
from tmf.study.tabulated import curve

MECHANICAL_TABLES = ("modulus_GPa", "yield_MPa", "plastic_modulus_MPa")
LIFE_MODELS = {
    "morrow": "Coffin-Manson on the von Mises strain amplitude, with Morrow's mean stress",
    "multiaxial": "Coffin-Manson on a strain amplitude that grows where the strain's axes turn, with "
    "Morrow's mean stress",
    "swt": "Smith-Watson-Topper on the plane of the largest strain range",
    "triaxiality": "Coffin-Manson with Morrow's mean stress and Manson and Halford's loss of ductility",
    "fatemi-socie": "Fatemi-Socie on its critical plane",
    "brown-miller": "Brown-Miller on the plane of the largest shear",
    "nureg-6909": "the NUREG/CR-6909 mean curve, whose failure is a crack of about 3 mm",
}
_TABLE_GRACE = 10.0  # °C by which a table may be passed unremarked
_CREEP_FROM = 540.0  # °C, assumed for a steel that gives no creep_from_C
_NOTABLE = 0.1  # the share of all damage from which creep's is worth a warning


def assumptions(material: Material) -> Iterator[str]:
    has = {
        "cyclic hardening": bool(material.cyclic_hardening),
        "creep": bool(material.norton()),
        "oxidation": False,
    }
    *first, last = [name for name in has if not has[name]]
    law = "kinematic and cyclic hardening" if has["cyclic hardening"] else "kinematic hardening"
    creep = ", with secondary creep" * has["creep"]
    yield f"Small strains and {law}{creep}; no {', '.join(first)}{' or ' * bool(first)}{last}."
    if has["cyclic hardening"]:
        yield "The steel hardens by the same amount at any strain amplitude, and no more where the axes turn."
    if material.rupture:
        knee = material.rupture.knee
        yield (
            "Creep damage is the time fraction at the von Mises stress, in tension and compression alike, "
            f"with no factor of safety. It meets fatigue damage on a diagram whose knee is ({knee[0]:g}, "
            f"{knee[1]:g})."
        )


def creep_onset(material: Material) -> float:
    return _CREEP_FROM if material.creep_from_C is None else material.creep_from_C


def creep_left_out(material: Material) -> str | None:
    """What the life lacks if the steel gets hot enough to creep, as the subject of a sentence."""
    if material.rupture:
        return None
    return "creep damage, which needs material.rupture," if material.norton() else "creep, which is left out,"


def creep_warnings(study: Study, stress: Floats, met: Exposure, fatigue: float) -> Iterator[str]:
    """On the creep damage of one point, with its `stress` (instants, 1, 6) and its `fatigue` damage."""
    material = life_spec_of(study).material
    steps, mises = creep_damage(study, stress, met)[:, 0], mises_stress(stress)[:, 0]
    if not material.rupture or (total := steps.sum()) <= _NOTABLE * (total + fatigue):
        return
    if not material.norton():
        yield Decisive(
            "no-relaxation",
            "Creep damage is counted, but the stress does not relax, so the life may be far too short. Give "
            "material.creep with its activation_kJ_mol.",
        )
    low, *_, high = material.rupture.law().stresses
    if (outside := steps[(mises < low) | (mises > high)].sum() / total) > 0.25:
        yield Notice(
            "rupture-table",
            f"{outside:.0%} of the creep damage is done at stresses outside material.rupture's rows, which "
            f"run from {low:g} to {high:g} MPa. The curve is continued there as a straight line.",
        )


def table_warnings(
    material: Material, keys: tuple[str, ...], low: float, high: float, what: str
) -> Iterator[str]:
    """On properties that `what` needs beyond their tables, since it runs from `low` to `high` °C."""
    tables = {key: getattr(material, key) for key in keys}
    for term in material.chaboche or []:
        tables["chaboche"] = term.modulus_MPa
    if material.cyclic_hardening:
        tables["cyclic_hardening"] = material.cyclic_hardening.saturation_MPa
    spans = {
        key: curve(table).temperatures
        for key, table in tables.items()
        if isinstance(table, list) and table[1:]
    }
    left = [
        f"{name_and_unit(key)[0]} is given only from {span[0]:g} to {span[-1]:g} °C"
        for key, span in spans.items()
        if low < span[0] - _TABLE_GRACE or high > span[-1] + _TABLE_GRACE
    ]
    if left:
        yield Notice(
            "property-tables",
            f"{what} runs from {low:.0f} to {high:.0f} °C, but {', and '.join(left)}. A property is "
            "taken as constant outside its table.",
        )
    if (material.norton() or material.rupture) and high > (material.creep_to_C or np.inf) + _TABLE_GRACE:
        yield Notice(
            "creep-range",
            f"{what} reaches {high:.0f} °C, but the creep constants hold only to {material.creep_to_C:g} °C. "
            "They are extrapolated beyond.",
        )


def interaction_chart(material: Material, points: Mapping[str, tuple[float, float, float]]) -> list[Chart]:
    """Each named point has the fatigue and the creep damage of a cycle, and is drawn after so many cycles."""
    if not material.rupture:
        return []
    across, up = material.rupture.knee
    series = [Series("end of life", [0, across, 1], [1, up, 0])]
    series += [
        Series(name, [fatigue * cycles], [creep * cycles], "points")
        for name, (fatigue, creep, cycles) in points.items()
        if np.isfinite(cycles)
    ]
    note = "Each point is the damage at the end of the life to a crack, before any factor on that life."
    return [Chart("Creep-fatigue interaction", "Fatigue damage", "Creep damage", series, note=note)]
