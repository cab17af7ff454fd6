"""From studies of what has run to the curves and histories that the inference works on."""

import math

import numpy as np

from tmf.analyses.body.geometry import spec_of
from tmf.analyses.chain import GROWTH, INITIATION
from tmf.analyses.measured.earlier import Record
from tmf.inference.history import NEVER, Curve, InspectionHistory
from tmf.store import Store
from tmf.study.study import Study
from tmf.units import MM

_RESTART = 1.1  # times the depth of an arrest
_NO_DRIVE = 1e-3  # MPa√m


def curve_of(study: Study, store: Store) -> Curve:
    """A crack that arrests is tried again from deeper down, where a harsher schedule may have left it."""
    spec, crack = spec_of(study), GROWTH(study, store)
    reach = min(spec.crack.target_depth_mm, wall_of(study, store))
    life, pieces = float(crack["initiation"]), [(crack["depth"] / MM, crack["cycles"])]
    while (
        crack["end"] == "arrest"
        and crack["k_range_deepest"][-1] > _NO_DRIVE
        and (deeper := _RESTART * float(pieces[-1][0][-1])) < reach
    ):
        crack = GROWTH(study.vary({"crack.initial_depth_mm": deeper}), store)
        pieces.append((crack["depth"] / MM, crack["cycles"]))
    return Curve.joined(life, pieces, arrested=bool(crack["end"] == "arrest"))


def readings_of(record: Record, store: Store, existing: bool) -> InspectionHistory:
    curves = {study: curve_of(study, store) for study in dict.fromkeys(record.studies)}
    cycles, depths = np.reshape([(seen.cycles, seen.depth_mm) for seen in record.readings], (-1, 2)).T
    return InspectionHistory([curves[study] for study in record.studies], cycles, depths, existing)


def wall_of(study: Study, store: Store) -> float:
    """The thickness at the crack's site, in mm."""
    return float(INITIATION(study, store)["path"][-1] / MM)


def is_beyond_model(history: InspectionHistory, allowance: float = 0.0) -> bool:
    """Whether no factors can give a crack that was found, less `allowance`, since the model's never comes."""
    for index in np.flatnonzero(history.depths).tolist():
        if not (history.existing or history.damage[index + 1]):
            return True
        reached = history.curves[0].depth[0]
        for curve in history.curves[: index + 1]:
            reached = float(curve.depth_after(curve.cycles_to(reached) + NEVER))
        if reached < history.depths[index] - allowance - 1e-3:
            return True
    return False


def distances(curve: Curve, others: list[Curve]) -> tuple[float, float]:
    """How far the logarithms of its initiation life and first growth rate are from the nearest of theirs."""

    def measures(each: Curve) -> tuple[float, float]:
        return each.initiation, float(each.cycles_to(1.1 * each.depth[0]))

    def apart(one: float, other: float) -> float:
        return abs(math.log(one / other)) if 0 < min(one, other) <= max(one, other) < math.inf else math.inf

    initiation, growth = (
        min(apart(measures(curve)[which], measures(other)[which]) for other in others) for which in (0, 1)
    )
    return initiation, growth
