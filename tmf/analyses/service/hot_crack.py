"""What the creep-crack and creep-fatigue analyses share: the model, its assumptions and its limits."""

import math
from collections.abc import Iterator
from dataclasses import replace

from tmf.analyses.service.crack_words import table_warnings
from tmf.fracture.creep import HRR_EXPONENTS, HotCrack
from tmf.fracture.integrator import Path
from tmf.notices import Decisive, Notice, Standing
from tmf.readers.tables.h1 import read_h1
from tmf.study.kinds.hot_crack import HotCrackSpec
from tmf.study.toughness import toughness, toughness_assumptions
from tmf.units import MM

TOLERANCE = 1e-5
_SAME_TEMPERATURE = 5.0
_LOW_STRESS = 100.0  # MPa that a pressure steel bears for a moment at any temperature of service
_LONGEST_HOURS = 1e6


def build(spec: HotCrackSpec) -> tuple[HotCrack, list[str]]:
    """The study in inside units, and the warnings that its inputs earn."""
    material, model = spec.material, spec.creep
    creep, temperature = material.creep, model.temperature_C
    assert creep is not None
    limit, warnings = toughness(material, temperature)
    warnings += table_warnings(material, temperature, "modulus_GPa", "tensile_strength_MPa")
    law = creep.law()
    if creep.temperature_C not in (None, temperature) and (norton := creep.against_temperature()):
        law = replace(law, coefficient=float(norton.rate(1.0, temperature)))
    elif creep.temperature_C is not None and abs(creep.temperature_C - temperature) > _SAME_TEMPERATURE:
        warnings.append(
            Decisive(
                "creep-temperature",
                f"The creep constants are for {creep.temperature_C:g} °C and are used unchanged at "
                f"{temperature:g} °C. Creep is very sensitive to temperature: enter constants for this one, "
                "or their activation_kJ_mol.",
            )
        )
    if creep.exponent > HRR_EXPONENTS[-1]:
        warnings.append(
            Standing(
                "hrr-range", f"The HRR constant is tabulated to n = {HRR_EXPONENTS[-1]}; that value is used."
            )
        )
    h1 = None
    if model.c_star == "h1" and model.h1_table:
        h1, notes = read_h1(model.h1_table, model.options, creep.exponent)
        warnings += notes
    crack = HotCrack(
        body=spec.body(),
        modulus=1e3 * material.at("modulus_GPa", temperature),
        poisson_ratio=material.poisson_ratio,
        creep=law,
        growth=spec.growth_law()[1].law(),
        zone_factor=model.zone_factor,
        target=spec.crack.target_depth_mm * MM,
        h1=h1,
        toughness=limit,
        strength=material.at("tensile_strength_MPa", temperature),
    )
    return crack, warnings


def path_warnings(spec: HotCrackSpec, crack: HotCrack, path: Path, hours: float) -> Iterator[str]:
    """Where the crack's history leaves the range of the formulae."""
    ends = path.size[0, [0, -1]]
    yield from crack.body.range_warnings(*ends)
    first, last = ends / crack.body.width
    if crack.h1 is not None and (first < crack.h1[0, 0] - 1e-6 or last > crack.h1[0, -1] + 1e-6):
        yield Notice(
            "h1-range",
            f"The crack runs from a/W = {first:.3g} to {last:.3g}, and the h1 table from "
            f"{crack.h1[0, 0]:g} to {crack.h1[0, -1]:g}. Outside the table its nearest value is used.",
        )
    stress = crack.body.reference_stress(ends)[-1]
    if stress > (strength := spec.material.at("yield_MPa", spec.creep.temperature_C)):
        yield Notice(
            "above-yield",
            f"The reference stress reaches {stress:.0f} MPa, above the yield stress of {strength:.0f} "
            "MPa. The model leaves out plasticity, so the last part of the life is uncertain.",
        )
    if math.isinf(crack.strength) and stress > _LOW_STRESS:
        yield Decisive(
            "collapse-unchecked",
            f"The reference stress reaches {stress:.0f} MPa, and collapse is not checked. Give "
            "material.tensile_strength_MPa and material.yield_MPa.",
        )
    if _LONGEST_HOURS < hours < math.inf:
        yield Decisive(
            "endless-creep",
            "The life is over a million hours, beyond any creep test. Other damage will come first.",
        )


def assumptions(spec: HotCrackSpec, crack: HotCrack) -> list[str]:
    route = "the reference stress" if crack.h1 is None else "the table of h1"
    unchecked = {"fracture (no toughness)": crack.toughness, "collapse (no tensile strength)": crack.strength}
    missing = " or ".join(name for name, limit in unchecked.items() if math.isinf(limit))
    notes = [
        f"Creep growth follows the material's law '{spec.growth_law()[0]}', with C* from {route}.",
        "The material is elastic with secondary creep, in plane strain. Primary and tertiary creep, "
        "thermal and residual stress, and creep rupture of the ligament are left out.",
    ]
    if spec.cylinder:
        notes.append("The crack is taken as endless along the axis, which is severe for a short one.")
    if missing:
        notes.append(f"The material's data allow no check for {missing}.")
    return notes + toughness_assumptions(spec.material) + spec.material.assumed
