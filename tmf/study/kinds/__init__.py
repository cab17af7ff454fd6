"""The kinds of study, each with the class that checks it. `tmf.analyses` has the analysis of each."""

from tmf.study.base import StudySpec
from tmf.study.kinds.coupon import CouponSpec
from tmf.study.kinds.creep_crack import CreepCrackSpec
from tmf.study.kinds.creep_fatigue import CreepFatigueSpec
from tmf.study.kinds.flaw_acceptance import FlawAcceptanceSpec
from tmf.study.kinds.specimen.spec import SpecimenSpec
from tmf.study.kinds.surface_crack import SurfaceCrackSpec

KINDS: dict[str, type[StudySpec]] = {
    "specimen": SpecimenSpec,
    "coupon": CouponSpec,
    "creep-crack": CreepCrackSpec,
    "creep-fatigue": CreepFatigueSpec,
    "surface-crack": SurfaceCrackSpec,
    "flaw-acceptance": FlawAcceptanceSpec,
}
