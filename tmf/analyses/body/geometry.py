"""From a study to its body and probes. Cases that share a mesh share one copy of it."""

from collections.abc import Hashable
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import cast

import numpy as np
from scipy import sparse

from tmf.analyses.body.body import Body, check_roles, with_roles
from tmf.arrays import Floats
from tmf.fem import pipe as pipes
from tmf.fem.locate import locate
from tmf.notices import Decisive
from tmf.readers.meshes.files import import_mesh
from tmf.readers.meshes.joints import lost
from tmf.readers.meshes.stamps import mesh_stamp
from tmf.readers.understood import note, remembered
from tmf.study.kinds.specimen.rig import Held, MeshFile, Probe
from tmf.study.kinds.specimen.spec import SpecimenSpec
from tmf.study.section import BadKey
from tmf.study.study import Study
from tmf.threads import made_once
from tmf.units import LENGTH, MM

MAX_PIPE_CELLS = 70_000  # about the 300,000 nodes allowed in a mesh file
_PROBE_TOLERANCE = 0.1 * MM  # elements only approximate a curved surface
_OFF_SURFACE = 0.2  # the weight of inner nodes: a few per cent of an element's depth

_PIPE_ROLES = MeshFile.model_construct(
    file=Path(),
    length_unit="m",
    heated=["band"],
    wetted=["wetted"],
    exposed=["outside"],
    held=Held(y=["pin"]),
    symmetry={"x": ["symmetry_x"], "z": ["symmetry_z"]},
    loaded=["end"],
    pressurised=["bore"],
)


def spec_of(study: Study) -> SpecimenSpec:
    return cast(SpecimenSpec, study.spec)


def body_of(study: Study) -> Body:
    spec = spec_of(study)
    try:
        if spec.mesh:
            return _file_body(spec.mesh, mesh_stamp(spec.mesh.file))
        refinement = spec.solver.density * spec.solver.mesh_refinement
        return _pipe_body(pipe_of(spec), refinement, spec.cycle.is_stratified)
    except BadKey as fault:
        raise study.fault(fault.key, str(fault)) from None


def pipe_of(spec: SpecimenSpec) -> pipes.Pipe:
    pipe, cycle = spec.pipe, spec.cycle
    assert pipe
    band = cycle.is_powered and cycle.heater.band_mm
    radius, wall, length = (size * MM for size in (pipe.bore_radius_mm, pipe.wall_mm, pipe.length_mm))
    layers = [cycle.heater.skin_depth_mm * MM / 3] if band and cycle.heater.skin_depth_mm else []
    if cycle.outside_varies:
        layers.append(0.0)
    return pipes.Pipe(
        radius, wall, length, band * MM if band else np.inf, cycle.levels, min(layers, default=np.inf)
    )


def probe_points(spec: SpecimenSpec) -> Floats:
    """Where the probes are (probes, 3), in metres."""

    def place(probe: Probe) -> list[float | None]:
        if not spec.pipe:
            return [probe.x_mm, probe.y_mm, probe.z_mm]
        depth = spec.pipe.wall_mm if probe.depth_mm == "wall" else probe.depth_mm or 0
        radius, angle = spec.pipe.bore_radius_mm + depth, np.radians(probe.angle_deg or 0)
        return [radius * np.sin(angle), -radius * np.cos(angle), probe.axial_mm or 0]

    return MM * np.array([place(probe) for probe in spec.probes.values()], float).reshape(-1, 3)


def probe_matrix(study: Study) -> sparse.csr_array:
    """Turns nodal values into values at the probes."""
    spec = spec_of(study)
    matrix, outside = _located(body_of(study), tuple(probe_points(spec).ravel()))
    for name, distance in zip(spec.probes, outside, strict=True):
        if spec.mesh and distance > _PROBE_TOLERANCE:
            raise study.fault(f"probes.{name}", "is outside the mesh. Check its place, and mesh.length_unit.")
    return matrix


def chosen_site(study: Study) -> sparse.csr_array | None:
    """The row that turns nodal values into the value at `crack.at`, if the study gives one."""
    spec, body = spec_of(study), body_of(study)
    if spec.crack.at is None:
        return None
    row = probe_matrix(study)[[list(spec.probes).index(spec.crack.at)]]
    on_surface = sparse.csr_array(row * np.isin(np.arange(row.shape[1]), body.surface))
    if abs(row - on_surface).sum() > _OFF_SURFACE:
        raise study.fault(
            "crack.at", f"the probe '{spec.crack.at}' is inside the wall. Name one on a free surface."
        )
    return on_surface / on_surface.sum()


@lru_cache(maxsize=4)
def _located(body: Body, coordinates: tuple[float, ...]) -> tuple[sparse.csr_array, Floats]:
    return locate(body.mesh, body.folded(np.reshape(coordinates, (-1, 3))))


@made_once(maxsize=4)
def _pipe_body(pipe: pipes.Pipe, refinement: float, is_stratified: bool) -> Body:
    if (cells := pipes.cell_count(pipe, refinement)) > MAX_PIPE_CELLS:
        raise BadKey(
            "solver.mesh_refinement", f"gives {cells:,} elements; the limit is {MAX_PIPE_CELLS:,}. Lower it."
        )
    body = with_roles(pipes.pipe_mesh(pipe, refinement), _PIPE_ROLES)
    bore = body.pressurised
    angles = np.arctan2(np.abs(body.mesh.points[bore, 0]), -body.mesh.points[bore, 1])
    edges = pairwise([0, *pipe.water_angles, np.pi])
    *under, above = (bore[(low - 1e-9 <= angles) & (angles <= high + 1e-9)] for low, high in edges)
    strips = (*under, above if is_stratified else above[:0])
    return replace(body, strips=strips, is_even_along=pipe.is_even_along, is_even_round=pipe.is_even_round)


@remembered(maxsize=2)
def _file_body(roles: MeshFile, _stamp: Hashable) -> Body:
    imported = import_mesh(roles.file, LENGTH[roles.length_unit])
    if (unit := imported.unit) and unit.name != roles.length_unit:
        cure = f'Set it to "{unit.name}"' if unit.name in LENGTH else "Export the mesh in mm"
        raise BadKey(
            "mesh.length_unit",
            f'is "{roles.length_unit}", but {roles.file.name} says "{unit.words}", whose length unit is '
            f'"{unit.name}". {cure}, or take that statement out of the file if it is wrong.',
        )
    body = with_roles(imported.mesh, roles)
    warnings = list(lost(imported.joints, [body.end, *map(np.flatnonzero, body.held.T)]))
    check_roles(body, roles)
    if len(names := imported.materials) > 1:
        warnings.append(
            f"{roles.file.name} gives its solid elements {len(names)} materials ({', '.join(names[:6])}"
            f"{', …' * (len(names) > 6)}), but all are solved as the study's one steel. Where materials that "
            "expand differently meet, the stress is missed and the life may be far shorter. If one steel is "
            "meant, give all the elements one material in the file."
        )
    body = replace(body, notes=(*body.notes, *(Decisive(text, text) for text in warnings)))
    note(roles.file, *body.notes)
    return body
