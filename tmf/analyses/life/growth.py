"""A semi-elliptical crack grown from the hot spot, through the uncracked wall's field."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from tmf.analyses.body.geometry import spec_of
from tmf.analyses.history import History
from tmf.analyses.life.crack_load import field_on_face, field_on_path
from tmf.analyses.life.crack_range import departure
from tmf.analyses.life.crack_site import Site, check_smooth, crack_normal, site_of
from tmf.analyses.life.creep_front import least_rate, within_rupture
from tmf.analyses.life.handover import handover
from tmf.arrays import Floats
from tmf.fatigue.tensors import resolved
from tmf.fem.crack.influence import influence_of
from tmf.fem.crack.plane import graded
from tmf.fracture.laws import AsmeAustenitic, GrowthLaw
from tmf.fracture.meshed_crack import MeshedHistory, grow_meshed
from tmf.fracture.wall_crack import grow_in_wall
from tmf.store import Arrays
from tmf.study.kinds.specimen.spec import SpecimenSpec
from tmf.study.section import BadKey
from tmf.study.study import Study
from tmf.study.toughness import toughness
from tmf.units import MM

_NEARLY_TIED = 0.95  # of the strain range across the chosen plane: the mesh and the time steps leave as much
_LONGEST = 60.0  # target depths to either side of the site, for which a meshed crack is followed
_MOST_OF_THE_WAY = 0.85  # or this share of the way round a pipe


def grown_crack(study: Study, history: History, spot: Arrays, may_mesh: bool = True) -> Arrays:
    """Gives the crack's history, its plane's `angle`, the `stress` and `strain` (instants, points) across
    that plane, the `driving_range` (points,), and what `handover` and `within_rupture` do."""
    spec = spec_of(study)
    if spec.crack.initial_depth_mm * MM >= spot["path"][-1]:
        wall = spot["path"][-1] / MM
        raise study.fault(
            "crack.initial_depth_mm", f"must be less than the wall at the hot spot, {wall:.3g} mm."
        )
    angle, across = crack_normal(study, spot)
    strength = _toughness(study, spot["path_temperature"])
    field = replace(field_on_path(study, history, spot, across), toughness=strength)
    law = _law(spec, float(spot["path_temperature"][:, 0].max()))
    if may_mesh and spec.growth.method == "mesh":
        found = vars(_by_mesh(study, history, spot, law, strength))
    else:
        crack = grow_in_wall(replace(field, least_rate=least_rate(spot, _sizes(spec)[2])), law, *_sizes(spec))
        found = vars(crack) | departure(study, history, spot, crack)
    found["square_share"] = _square_share(study, history, spot, across, law)
    found |= handover(study, spot, field, law)
    found["cycles"] = found["cycles"] / found["sped_up"]
    found |= within_rupture(found, spot)
    stress, strain = (resolved(spot[f"path_{name}"], across, across) for name in ("stress", "strain"))
    return found | {
        "angle": angle,
        "driving_range": field.driving_range[0],
        "stress": stress,
        "strain": strain,
    }


def soonest(study: Study, history: History, spots: list[Arrays]) -> Arrays:
    """Of the sites, that whose crack ends first, by weight functions."""

    def cycles(spot: Arrays) -> float:
        crack = grown_crack(study, history, spot, may_mesh=False)
        return np.inf if crack["end"] == "arrest" else float(crack["initiation"] + crack["cycles"][-1])

    return min(spots, key=cycles) if spots[1:] else spots[0]


def _square_share(study: Study, history: History, spot: Arrays, across: Floats, law: GrowthLaw) -> float:
    """Where tmf chose the plane and it was a near thing, the growth life of a crack square to it over its
    own, both by weight functions. Otherwise 1."""
    spec, planes = spec_of(study), (across, np.cross(spot["normal"], across))
    own, other = (float(np.ptp(resolved(spot["path_strain"][:, 0], each, each))) for each in planes)
    if spec.crack.angle_deg is not None or other <= _NEARLY_TIED * own:
        return 1.0
    cracks = [grow_in_wall(field_on_path(study, history, spot, each), law, *_sizes(spec)) for each in planes]
    own, other = (np.inf if each.end == "arrest" else each.cycles[-1] for each in cracks)
    return other / own if other < own else 1.0


def _by_mesh(
    study: Study, history: History, spot: Arrays, law: GrowthLaw, strength: Floats | None
) -> MeshedHistory:
    spec, site = spec_of(study), site_of(study, spot)
    (depth, half_length, target), wall, growth = _sizes(spec), site.crack_wall, spec.growth
    refinement = growth.refinement
    if spec.mesh:
        check_smooth(study, site, half_length, half_length)
    room = min(_LONGEST * target, _MOST_OF_THE_WAY * wall.room(0), _to_pipe_end(spec, site))
    if half_length >= room:
        raise study.fault(
            "crack.aspect_ratio",
            f"makes the crack {2 * half_length / MM:.3g} mm long, where the wall has room to mesh "
            f'{2 * room / MM:.3g} mm. Raise it, or use growth.method = "weight-functions".',
        )
    along, depths = _lines_along(room, wall.thickness), spot["path"][: spot["path"].searchsorted(target) + 2]
    curvature = max(abs(wall.curvature_along), abs(wall.curvature_across))
    field = replace(
        field_on_face(study, history, spot, site, along[:, None], depths),
        bending_length=math.sqrt(wall.thickness / max(curvature, 1e-9)),
        least_rate=least_rate(spot, target),
        toughness=None if strength is None else strength[:, : len(depths)],
    )
    mesh = partial(
        influence_of, wall, poisson_ratio=field.poisson_ratio, shear=growth.mixed_mode, refinement=refinement
    )
    crack = grow_meshed(field, mesh, law, depth, half_length, target, refinement)
    if spec.mesh:
        check_smooth(study, site, *(crack.half_length[-1] + crack.centre[-1] * np.array([-1, 1])))
    return crack


def _sizes(spec: SpecimenSpec) -> tuple[float, float, float]:
    """The first depth and half length, and the target depth."""
    depth = spec.crack.initial_depth_mm * MM
    return depth, depth / spec.crack.aspect_ratio, spec.crack.target_depth_mm * MM


def _to_pipe_end(spec: SpecimenSpec, site: Site) -> float:
    """How far the crack can run before it meets an end of the built-in pipe."""
    slope = abs(math.sin(site.turn))
    return (
        (spec.pipe.length_mm * MM / 2 - abs(site.origin[2])) / slope
        if spec.pipe and slope > 1e-3
        else math.inf
    )


def _lines_along(room: float, thickness: float) -> Floats:
    """Where the field is read along the surface: closely by the site, and never far apart for the wall."""
    side = graded(
        0, room, min(thickness, room) / 40, 1.12, lambda distance: max(thickness / 5, distance / 25)
    )
    return np.concatenate([-side[:0:-1], side])


def _law(spec: SpecimenSpec, peak_temperature: float) -> GrowthLaw:
    paris = spec.material.paris
    if spec.growth.law == "asme-xi":
        return AsmeAustenitic(peak_temperature, paris.threshold_MPa_sqrt_m if paris else 0.0)
    assert paris
    return paris.walker_law() if spec.growth.law == "walker" else paris.law()


def _toughness(study: Study, temperatures: Floats) -> Floats | None:
    """The toughness at each of the temperatures, if the material has one."""
    material, grid = spec_of(study).material, np.linspace(temperatures.min(), temperatures.max(), 200)
    try:
        values = [toughness(material, each)[0] for each in grid.tolist()]
    except BadKey as fault:
        raise study.fault(fault.key, str(fault)) from None
    return None if math.isinf(values[0]) else np.interp(temperatures, grid, values)


def inputs(study: Study) -> Any:
    spec = spec_of(study)
    growth, material = spec.growth, spec.material
    method = growth.method, growth.range, growth.mixed_mode, growth.method == "mesh" and growth.refinement
    strength = material.toughness_MPa_sqrt_m, material.charpy_J
    curve_depth = None if spec.crack.existing else spec.crack.curve_depth_mm
    return (
        _sizes(spec),
        curve_depth,
        spec.crack.existing,
        spec.crack.angle_deg,
        method,
        _law(spec, 0.0),
        strength,
    )
