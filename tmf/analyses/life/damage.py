"""The fatigue and creep damage that one cycle does at points of a surface, and the life that follows."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tmf.analyses.life.curve import life_curve
from tmf.arrays import Bools, Floats
from tmf.fatigue import models
from tmf.fatigue.curves import ENDLESS
from tmf.fatigue.rupture import CreepSum
from tmf.fatigue.tensors import mises_stress
from tmf.study.initiation import LifeModel, life_spec_of
from tmf.study.study import Study
from tmf.study.tabulated import curve


@dataclass(frozen=True)
class Exposure:
    """What the points go through besides their strain: the `steps` (instants,) in seconds that lead up to
    each instant, and their `temperature` and whether each `is_wet`, both (instants, points)."""

    steps: Floats
    temperature: Floats
    is_wet: Bools | bool = False


@dataclass(frozen=True)
class Damage:
    """At each point, the `fatigue` and `creep` damage of one cycle, the `cycles` to a crack, and the normal
    of the `plane` on which fatigue would start it. A creep damage that changes is its mean over the life."""

    fatigue: Floats
    creep: Floats
    cycles: Floats
    plane: Floats


def damage(
    study: Study,
    local: models.SurfaceHistory,
    exposure: Exposure,
    model: LifeModel | None = None,
    creep: CreepSum | None = None,
) -> Damage:
    """By the study's own life model, or by another. `creep` is that damage, if it is known already."""
    found = _fatigue(study, local, exposure, model or life_spec_of(study).initiation.model)
    creep = creep or CreepSum.steady(creep_damage(study, local.stress, exposure).sum(axis=0))
    fatigue = _factors(study)[0] / found.cycles
    cycles, mean = life_from(study, fatigue, creep)
    return Damage(fatigue, mean, cycles, found.plane)


def life_from(study: Study, fatigue: Floats, creep: CreepSum) -> tuple[Floats, Floats]:
    """The cycles to a crack, from the `fatigue` damage of one, and the mean creep damage until then."""
    rupture = life_spec_of(study).material.rupture
    with np.errstate(divide="ignore"):
        cycles = rupture.law().summed_life(fatigue, creep) if rupture else np.divide(1, fatigue)
    return _factors(study)[1] * np.where(cycles < ENDLESS, cycles, np.inf), creep.mean(cycles)


def creep_damage(study: Study, stress: Floats, exposure: Exposure) -> Floats:
    """That of each step (instants, points), from the `stress` (instants, points, 6)."""
    if not (rupture := life_spec_of(study).material.rupture):
        return np.zeros(stress.shape[:2])
    return rupture.law().damages(exposure.steps, mises_stress(stress).astype(float), exposure.temperature)


def sensitivity(study: Study, temperature: Floats) -> Floats | float:
    """How much the `multiaxial` model adds to the strain where its axes turn."""
    spec = life_spec_of(study)
    if (given := _given_sensitivity(study)) is not None:
        return given
    if (strength := spec.material.tensile_strength_MPa) is None:
        return models.TYPICAL_SENSITIVITY
    proof = spec.material.mechanical().pulled(temperature)
    return models.nonproportional_sensitivity(proof, curve(strength)(temperature))


def _given_sensitivity(study: Study) -> float | None:
    """Where `multiaxial` is only a second opinion, the key is left unread."""
    chosen = life_spec_of(study).initiation
    return chosen.nonproportional_factor if chosen.model == "multiaxial" else None


def _fatigue(
    study: Study, local: models.SurfaceHistory, met: Exposure, model: LifeModel
) -> models.Initiation:
    constants, table = _constants(study), life_curve(study)
    if table is None:
        if not constants:
            return models.nureg(local, np.ones(len(local.normals)))
        oxygen, rate = constants
        water = models.mean_water_factor(local, met.steps, met.temperature, oxygen, rate, met.is_wet)
        return models.nureg(local, water)
    # Life mostly falls as steel gets hotter, so the peak's isothermal curve is the cautious one.
    peak = met.temperature.max(axis=0)
    isothermal = table.at(peak)
    match model:
        case "multiaxial":
            return models.multiaxial(local, isothermal, sensitivity(study, peak))
        case "swt":
            return models.smith_watson_topper(local, isothermal)
        case "fatemi-socie":
            return models.fatemi_socie(local, isothermal, *constants)
        case "brown-miller":
            return models.brown_miller(local, isothermal, *constants)
        case _:
            return models.morrow(local, isothermal, triaxial=model == "triaxiality")


def _factors(study: Study) -> tuple[float, float]:
    """On fatigue damage, and on life. A crack that is already there has neither."""
    spec = life_spec_of(study)
    return (1.0, 1.0) if spec.is_cracked else (spec.initiation.surface_factor, spec.initiation.life_factor)


def _constants(study: Study) -> list[float]:
    """What the chosen model takes besides its curve. For `nureg-6909` in water, those of Fen."""
    spec = life_spec_of(study)
    chosen = spec.initiation
    match chosen.model:
        case "fatemi-socie":
            return [chosen.fatemi_socie_k]
        case "brown-miller":
            return [chosen.brown_miller_s]
        case "nureg-6909" if spec.is_wetted and chosen.water_factor:
            oxygen = 0.29 if chosen.sensitised or chosen.dissolved_oxygen_ppm < 0.1 else 0.14
            return [oxygen, chosen.reference_rate_percent_s]
    return []


def inputs(study: Study, with_multiaxial: bool = False) -> Any:
    """All that `damage` reads. The curve's constants stand for the content of a file of tests."""
    spec, turning = life_spec_of(study), None
    if with_multiaxial or spec.initiation.model == "multiaxial":
        given = _given_sensitivity(study)
        turning = spec.material.tensile_strength_MPa if given is None else [given]
    rupture = spec.material.rupture and spec.material.rupture.law()
    return spec.initiation.model, _factors(study), _constants(study), turning, life_curve(study), rupture
