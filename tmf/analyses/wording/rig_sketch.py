"""The rig drawn to scale: the pipe or mesh with its heated band, water, probes and crack."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from tmf.analyses.body.body import Body
from tmf.analyses.body.geometry import body_of, probe_points, spec_of
from tmf.analyses.projection import outlines
from tmf.analyses.sketch import Mark, Panel, Shape, Sketch, arc, box, length, mm, thumbnail
from tmf.analyses.solution import Solution
from tmf.arrays import Floats
from tmf.fem.mesh import Mesh
from tmf.study.kinds.specimen.spec import SpecimenSpec
from tmf.study.study import Study
from tmf.units import MM

_SQUARE = 10.0  # degrees within which a crack is called circumferential or axial
_SITE = "where the crack starts"


@dataclass(frozen=True)
class Crack:
    """In mm. It lies at `point` (3,) in a `wall`, `angle` degrees from circumferential. `depths` and
    `lengths` are its first and last."""

    point: Floats
    wall: float
    angle: float
    depths: Floats
    lengths: Floats


def crack_of(solution: Solution) -> Crack | None:
    """None if no crack starts."""
    if np.isinf(solution.initiation):
        return None
    crack, spot = solution.crack, solution.spot
    depths, lengths = crack["depth"][[0, -1]] / MM, 2 * crack["half_length"][[0, -1]] / MM
    return Crack(spot["point"] / MM, float(spot["path"][-1] / MM), float(crack["angle"]), depths, lengths)


def rig_sketch(study: Study, crack: Crack | None = None) -> Sketch:
    """Its facts name the specimen and the steel."""
    spec = spec_of(study)
    if pipe := spec.pipe:
        panels = _pipe_panels(spec, body_of(study), crack)
        sizes = (mm(size) for size in (pipe.outer_diameter_mm, pipe.wall_mm, pipe.length_mm))
        what = ("Pipe", "{} outside diameter, {} wall, {} long".format(*sizes))
    else:
        assert spec.mesh
        panels, what = (
            _mesh_panels(spec, body_of(study), crack),
            ("Specimen", f"the mesh {spec.mesh.file.name}"),
        )
    steel = spec.material.name or "as the study gives it, without a name"
    return Sketch([*panels, *([_broken_open(crack)] if crack else [])], [what, ("Steel", steel)])


def crack_facts(study: Study, crack: Crack | None) -> list[tuple[str, str]]:
    """Where the crack is, which way it runs and how long it is, in words."""
    if crack is None:
        return []
    spec, body, off = spec_of(study), body_of(study), abs(crack.angle)
    if spec.pipe:
        place, round_, along = _place_on_pipe(spec, body, crack), "round the pipe", "along the pipe"
    else:
        place = ", ".join(
            f"{name} = {round(at, 1) + 0:g} mm" for name, at in zip("xyz", crack.point, strict=True)
        )
        planes = " and ".join(
            f"{'xyz'[axis]} = {round(at / MM, 3) + 0:g}" for axis, at in body.mirrors.items()
        )
        place += f"; and its mirror image in {planes}" * bool(planes)
        round_, along = (f"{way} the {'xyz'[body.axis]} axis" for way in ("round", "along"))
    runs = f"slanted, {off:.0f}° from circumferential"
    if off <= _SQUARE or off >= 90 - _SQUARE:
        runs = f"circumferential: it runs {round_}" if off < 45 else f"axial: it runs {along}"
    sizes = (
        f"{c:.2g} mm long when {a:.3g} mm deep" for a, c in zip(crack.depths, crack.lengths, strict=True)
    )
    return [("Crack's place", place), ("Its direction", runs), ("Its size", "; ".join(dict.fromkeys(sizes)))]


def crack_sentence(study: Study, crack: Crack | None) -> str:
    """The same place and direction, for the answer."""
    (_, place), (_, runs), _ = crack_facts(study, crack)
    at = "" if spec_of(study).pipe else "at "
    return f"The crack is {at}{place.replace('; ', ', ')}. It is {runs}."


def _on_pipe(spec: SpecimenSpec, point: Floats) -> tuple[bool, float, float]:
    """Whether a point is nearer the outside, its degrees from the bottom, and that surface's radius."""
    assert spec.pipe
    is_outside = bool(np.hypot(*point[:2]) > spec.pipe.bore_radius_mm + spec.pipe.wall_mm / 2)
    angle = float(np.degrees(np.arctan2(abs(point[0]), -point[1])))
    return is_outside, angle, spec.pipe.bore_radius_mm + is_outside * spec.pipe.wall_mm


def _place_on_pipe(spec: SpecimenSpec, body: Body, crack: Crack) -> str:
    (is_outside, angle, radius), axial = _on_pipe(spec, crack.point), round(abs(crack.point[2]), 1)
    along = f"{axial:g} mm from mid-length, towards either end" if axial else "at mid-length"
    round_ = {0: "at the bottom", 180: "at the top"}.get(round(angle)) or (
        f"{angle:.0f}° up from the bottom ({np.radians(angle) * radius:.0f} mm round that surface), "
        "on either side"
    )
    parts = [
        "on the outside" if is_outside else "in the bore",
        "anywhere along the pipe" if body.is_even_along else along,
        "at any angle" if body.is_even_round else round_,
    ]
    return "; ".join(parts)


def _pipe_panels(spec: SpecimenSpec, body: Body, crack: Crack | None) -> list[Panel]:
    assert spec.pipe
    bore, outer, end = spec.pipe.bore_radius_mm, spec.pipe.outer_diameter_mm / 2, spec.pipe.length_mm / 2
    cycle, ring = spec.cycle, [arc(outer, outer), arc(bore, bore)[::-1]]
    band = min((cycle.heater.band_mm or np.inf) / 2, end) * cycle.is_powered

    def walls(half: float) -> list[Floats]:
        return [box(-half, bore, half, outer), box(-half, -outer, half, -bore)]

    side, section = [Shape("steel", walls(end))], [Shape("steel", ring)]
    if band:
        side.append(Shape("heated", walls(band), f"heated band, {mm(2 * band)} wide"))
        section.append(Shape("heated", ring))
    if cycle.is_stratified:
        lowest = cycle.levels[0]
        side.append(Shape("fluid", [box(-end, bore * (2 * lowest - 1), end, bore)], "second fluid"))
        section.append(Shape("fluid", [arc(bore, bore, _wetted(lowest), 360 - _wetted(lowest))]))
    # Drawn over a lower level, a full bore would hide it. The settings give the level of each phase.
    levels = [level for level in cycle.levels if 0 < level < 1] or [each for each in cycle.levels if each]
    for level in levels:
        label = "water, to " + " or ".join(f"{each:.0%}" for each in cycle.levels) + " of the bore's height"
        side.append(Shape("water", [box(-end, -bore, end, bore * (2 * level - 1))], label))
        section.append(Shape("water", [arc(bore, bore, -_wetted(level), _wetted(level))]))
    side.append(Shape("centre", [[[0, -outer], [0, outer]]], "mid-length"))

    probes = dict(zip(spec.probes, probe_points(spec) / MM, strict=True))
    if crack and body.is_even_along:  # the solver's choice among like places means nothing
        crack = replace(crack, point=crack.point * [1, 1, 0])
    site = "one of many like places for a crack" if body.is_even_along or body.is_even_round else _SITE
    sites = [crack.point * [x, 1, z] for x in (1, -1) for z in (1, -1)] if crack else []
    sizes = [length((end, -outer), (-end, -outer)), length((-end, -outer), (-end, outer))]
    panels = [
        Panel("From the side", side, _marks(probes, sites, [2, 1], site), sizes, wide=end > 2 * outer),
        Panel("From the end", section, _marks(probes, sites, [0, 1], site)),
    ]
    return panels + ([_unrolled(spec, crack, band, levels)] if crack and not body.is_even_round else [])


def _wetted(level: float) -> float:
    """The degrees from the bottom to the water line."""
    return float(np.degrees(np.arccos(1 - 2 * level)))


def _unrolled(spec: SpecimenSpec, crack: Crack, band: float, levels: list[float]) -> Panel:
    """The cracked surface laid flat, from the bottom of the pipe up to its top."""
    assert spec.pipe
    (is_outside, angle, radius), axial = _on_pipe(spec, crack.point), abs(crack.point[2])
    top, height, half = np.pi * radius, np.radians(angle) * radius, crack.lengths[-1] / 2
    reach = min(max(0.6 * top, 1.3 * band, 1.3 * axial + half), spec.pipe.length_mm / 2)
    shapes = [Shape("steel", [box(-reach, 0, reach, top)])]
    shapes += [Shape("heated", [box(-band, 0, band, top)])] * bool(band)
    for level in levels * (not is_outside):
        shapes.append(Shape("water", [box(-reach, 0, reach, np.radians(_wetted(level)) * radius)]))
    way = np.outer([-1, 1], [-np.sin(np.radians(crack.angle)), np.cos(np.radians(crack.angle))])
    slit, guide = (np.array([axial, height]) + size * way for size in (half, max(half, top / 6)))
    shapes += [
        Shape("centre", [np.array([[0, 0], [0, top]])]),
        Shape("guide", [guide, guide * [-1, 1]], "the way the crack runs"),
        Shape("slit", [slit, slit * [-1, 1]]),
    ]
    sizes = [length((reach, round(height)), (reach, 0), f"({angle:.0f}°)")] * (round(height) > 0)
    sizes += [length((0, top), (round(axial, 1), top), "from mid-length")] * bool(round(axial, 1))
    return Panel(f"The {'outside' if is_outside else 'bore'} laid flat, bottom to top", shapes, (), sizes)


def _broken_open(crack: Crack) -> Panel:
    (first, last), halves = crack.depths, crack.lengths / 2
    reach = max(1.25 * halves[1], 0.6 * crack.wall)
    shapes = [
        Shape("steel", [box(-reach, -crack.wall, reach, 0)]),
        Shape("grown", [thumbnail(last, halves[1])], f"crack at the end, {last:.3g} mm deep"),
        Shape("crack", [thumbnail(first, halves[0])], f"at first, {first:.3g} mm deep"),
    ]
    half, wall = float(f"{halves[1] * 2:.2g}") / 2, float(f"{crack.wall:.3g}")
    sizes = [length((-half, 0), (half, 0), "long"), length((reach, 0), (reach, -wall), "wall")]
    return Panel("The crack, broken open", shapes, (), sizes)


def _mesh_panels(spec: SpecimenSpec, body: Body, crack: Crack | None) -> list[Panel]:
    probes = dict(zip(spec.probes, body.folded(probe_points(spec)) / MM, strict=True))
    panels = []
    for name, plane in (("side", (body.axis, body.up)), ("end", (3 - body.axis - body.up, body.up))):
        shapes, (left, bottom, right, top) = _mesh_shapes(body, plane, spec.cycle.is_powered)
        panels.append(
            Panel(
                f"From the {name}: {'xyz'[plane[0]]} across, {'xyz'[plane[1]]} up",
                shapes,
                _marks(probes, [crack.point] if crack else [], list(plane)),
                [length((right, bottom), (left, bottom)), length((left, bottom), (left, top))],
                wide=right - left > 2 * (top - bottom),
            )
        )
    return panels


@lru_cache(maxsize=4)
def _mesh_shapes(body: Body, plane: tuple[int, int], is_powered: bool) -> tuple[list[Shape], list[float]]:
    """The meshed part as if of glass, so that the band and the water show from every side; and its box."""
    mesh, points = body.mesh, body.mesh.points[:, plane] / MM
    shapes = [Shape("steel", outlines(points, mesh.boundary, is_closed=True))]
    if is_powered:
        heated = Mesh(mesh.points, mesh.cells[body.heated]).boundary
        shapes.append(Shape("heated", outlines(points, heated, is_closed=True), "heated"))
    shapes.append(Shape("water", outlines(points, mesh.faces_on(body.wetted), is_closed=False), "wetted"))
    corners = np.array([points.min(axis=0), points.max(axis=0)])
    for axis, at in body.mirrors.items():
        if axis in plane:
            shapes.append(
                Shape("centre", [np.where(np.equal(plane, axis), at / MM, corners)], "mirror plane")
            )
    return [shape for shape in shapes if shape.paths], corners.ravel().tolist()


def _marks(
    probes: dict[str, Floats], sites: Sequence[Floats], plane: list[int], site: str = _SITE
) -> list[Mark]:
    return [
        *(Mark("probe", point[plane], name) for name, point in probes.items()),
        *(Mark("site", point[plane], site) for point in sites),
    ]
