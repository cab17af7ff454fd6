"""The mechanical loads: how the end is held, the forces of a unit of each load, and how much of it acts."""

from dataclasses import dataclass

import numpy as np

from tmf.analyses.specimen.body import Body
from tmf.analyses.specimen.geometry import body_of, spec_of
from tmf.analyses.specimen.model import Model, stress_model
from tmf.arrays import Floats
from tmf.fem.elements import face_rule, nodal_areas
from tmf.fem.rigid import free_motions
from tmf.fem.structure import Structure, Supports
from tmf.store import Arrays
from tmf.study.kinds.specimen.cycle import LOADS
from tmf.study.study import Study

SHIFT, TILT = "shift", "tilt"


@dataclass(frozen=True)
class End:
    """The `motions` of the loaded end that the solve knows of. The last `held` of them are locked."""

    motions: tuple[str, ...]
    held: int

    @property
    def free(self) -> tuple[str, ...]:
        return self.motions[: len(self.motions) - self.held]


def end_of(study: Study) -> End:
    spec, body = spec_of(study), body_of(study)
    if not len(body.end):
        return End((), 0)
    is_locked = {SHIFT: spec.load.control == "displacement"}
    may_bend = spec.load.bending == "free" or any(spec.cycle.loads("moment_kNm"))
    if may_bend and body.up not in body.mirrors and stress_model(study).rings is None:
        is_locked[TILT] = spec.load.bending == "locked"
    return End(tuple(sorted(is_locked, key=is_locked.__getitem__)), sum(is_locked.values()))


def supports_of(model: Model, motions: tuple[str, ...]) -> Supports:
    """A unit of tilt moves the end's furthest node by a unit, so that both motions are lengths."""
    body = model.solved
    columns = [
        _arms(body) / np.abs(_arms(body)).max() if each == TILT else body.end * 0 + 1.0 for each in motions
    ]
    return Supports(body.held, body.end, body.axis, np.transpose(columns) if motions else None, model.rings)


def unit_loads(study: Study, structure: Structure) -> Floats:
    """The forces (`LOADS`, unknowns) in MN of 1 kN of tension, 1 MPa of pressure and 1 kN m of moment."""
    model, motions = stress_model(study), end_of(study).motions
    body = model.solved
    loads = np.zeros((len(LOADS), structure.size))
    axial, pressure, moment = loads
    pressure += structure.gather(-nodal_areas(body.mesh, body.mesh.faces_on(body.pressurised)))
    if motions:
        outward = np.sign(nodal_areas(body.mesh, body.mesh.faces_on(body.end))[:, body.axis].sum())
        share = outward * model.share * 0.5 ** len(body.mirrors.keys() - {body.axis})
        shift = motions.index(SHIFT) - len(motions)
        axial[shift] = share / 1e3
        area, arm = cap(study)
        pressure[shift] += share * area
        if TILT in motions:
            tilt, reach = motions.index(TILT) - len(motions), np.abs(_arms(body)).max()
            moment[tilt] = share / 1e3 / reach
            pressure[tilt] += share * area * arm / reach
    used = [any(spec_of(study).cycle.loads(key)) for key in LOADS]
    return loads * np.array(used)[:, None]


def load_history(study: Study, heat: Arrays) -> Floats:
    """The loads (instants, `LOADS`) in their keys' units: linear between the ends of the phases."""
    cycle, ends = spec_of(study).cycle, [0, *heat["times"][heat["ends"]]]
    at_ends = [cycle.loads(key) for key in LOADS]
    return np.column_stack([np.interp(heat["times"], ends, [each[-1], *each]) for each in at_ends])


def check_loads(study: Study) -> None:
    spec, body, end = spec_of(study), body_of(study), end_of(study)
    cap(study)
    if any(spec.cycle.loads("moment_kNm")) and TILT not in end.motions:
        raise study.fault(
            "mesh.symmetry",
            f"a body that is mirrored in {'xyz'[body.up]} cannot bend that way. Mesh both halves, or set "
            f"mesh.up.",
        )
    if TILT in end.motions:
        allowed = supports_of(stress_model(study), end.motions).motions
        if free := free_motions(body.mesh, body.held, body.end, body.axis, allowed):
            raise study.fault(
                "mesh.held", f"once its end may tilt, the body can {' and '.join(free)}. Hold its other end."
            )


def cap(study: Study) -> tuple[float, float]:
    """The area (m²) of the whole end cap on which the pressure pushes, and the height of its centre over
    that of the end face. It is what the pressurised rim of that face encloses, by Green's theorem."""
    spec, body = spec_of(study), body_of(study)
    if not (any(spec.cycle.loads("pressure_MPa")) and spec.load.end_caps):
        return 0.0, 0.0
    faces = body.mesh.faces_on(body.end)
    corners = faces[:, : faces.shape[1] // 2]
    edges = np.stack([corners, faces[:, corners.shape[1] :], np.roll(corners, -1, axis=1)], axis=2)
    edges = edges.reshape(-1, 3)
    # An edge between two faces of the end is run both ways, so it cancels.
    rim = edges[np.isin(edges, body.pressurised).all(axis=1)]
    across = [axis for axis in body.mirrors if axis != body.axis]
    points = body.mesh.points.copy()
    points[:, across] -= [body.mirrors[axis] for axis in across]
    loose = np.setxor1d(rim[:, 0], rim[:, 2])
    if not len(rim) or not (np.abs(points[loose][:, across]) < 1e-7).any(axis=1).all():
        raise study.fault(
            "load.end_caps",
            "needs mesh.pressurised to meet mesh.loaded all round a bore. Set it to false, and add the "
            "thrust to load.axial_kN.",
        )
    at, weights = np.polynomial.legendre.leggauss(3)
    place = np.transpose([at * (at - 1) / 2, 1 - at**2, at * (at + 1) / 2]) @ points[rim]
    along = np.transpose([at - 0.5, -2 * at, at + 0.5]) @ points[rim]
    outward = np.sign(nodal_areas(body.mesh, faces)[:, body.axis].sum())
    swept = -outward * weights * np.cross(place, along)[:, :, body.axis] / 2  # thin triangles from the origin
    area = float(swept.sum())
    if body.up in body.mirrors or not area:
        return area * 2 ** len(across), 0.0
    return area * 2 ** len(across), float((swept * 2 / 3 * place[:, :, body.up]).sum()) / area - _centre(body)


def _arms(body: Body) -> Floats:
    """The height of each node of the end over the centre of its face."""
    return body.mesh.points[body.end, body.up] - _centre(body)


def _centre(body: Body) -> float:
    faces = body.mesh.faces_on(body.end)
    rule = face_rule(body.mesh, faces)
    return float(np.average(body.mesh.points[faces, body.up] @ rule.values.T, weights=rule.weights))
