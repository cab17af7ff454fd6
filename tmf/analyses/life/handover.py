"""Where initiation hands over to growth, given the crack depth at which the strain-life curve's life ends.

A curve's life N is that of a bar, and includes the cycles G in which its crack grew from the initial depth to
the curve's. G is found by the study's own growth law, in a thick body strained throughout as the site's
surface.

    (1) cycles to the initial depth = N - G

If G would leave less than `LEAST_SHARE` of N, the growth law is slower than the bars were. Growth is then
sped up until it fits, so that a crack of the curve's depth still takes N cycles in such a bar.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from tmf.analyses.body.geometry import spec_of
from tmf.analyses.life.damage import life_from
from tmf.fatigue.rupture import CreepSum
from tmf.fracture.field import CrackField
from tmf.fracture.laws import GrowthLaw
from tmf.fracture.wall_crack import grow_in_wall
from tmf.store import Arrays
from tmf.study.study import Study
from tmf.units import MM

LEAST_SHARE = 0.1  # assumed


def handover(study: Study, spot: Arrays, field: CrackField, law: GrowthLaw) -> dict[str, Any]:
    """The cycles of `initiation`, the mean `fatigue` and `creep` damage of each, the `share` of the curve's
    life that they are, and the factor by which growth is `sped_up`."""
    spec, fatigue, share, sped_up = spec_of(study), spot["site_fatigue"], 1.0, 1.0
    if not spec.crack.existing and spec.crack.curve_depth_mm and fatigue:
        first, last = spec.crack.initial_depth_mm * MM, spec.crack.curve_depth_mm * MM
        shallow, deep = sorted((first, last))
        grown = grow_in_wall(
            _as_bar(field, 100 * deep), law, shallow, shallow / spec.crack.aspect_ratio, deep
        )
        if grown.end != "arrest":
            growing = np.sign(last - first) * grown.cycles[-1] * fatigue / spec.initiation.surface_factor
            share, sped_up = max(1 - growing, LEAST_SHARE), max(growing / (1 - LEAST_SHARE), 1.0)
    cycles, creep = life_from(study, fatigue / share, CreepSum(spot["creep_cycles"], spot["site_creep"]))
    started = {
        "initiation": 0.0 if spec.crack.existing else cycles,
        "fatigue": fatigue / share,
        "creep": creep,
    }
    return started | {"share": share, "sped_up": sped_up}


def _as_bar(field: CrackField, thickness: float) -> CrackField:
    return replace(
        field,
        depth=np.array([0, thickness]),
        driving=field.driving[..., [0, 0]],
        stress=field.stress[..., [0, 0]],
        shear=None if field.shear is None else field.shear[..., [0, 0], :],
        thickness=thickness,
        toughness=None,
    )
