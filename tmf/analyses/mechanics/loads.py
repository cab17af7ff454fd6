"""The mechanical loads: how the end is held, the forces of a unit of each load, and how much of it acts."""

from dataclasses import dataclass

import numpy as np

from tmf.analyses.body.body import Body
from tmf.analyses.body.geometry import body_of, spec_of
from tmf.analyses.mechanics.sector import Model, stress_model
from tmf.arrays import Floats
from tmf.fem.elements import face_rule, nodal_areas
from tmf.fem.rigid import free_motions
from tmf.fem.stress import StressSolver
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
    """The forces (`LOADS`, unknowns) in MN of 1 kN of tension, 1 MPa of pressure and 1 kN m of moment.

    The ends' strain acts as the tension that would cause it in the cold, elastic body.
    """
    body, motions, cycle = stress_model(study).solved, end_of(study).motions, spec_of(study).cycle
    loads = np.zeros((len(LOADS), structure.size))
    axial, pressure, moment, strain = loads
    pressure += structure.gather(-nodal_areas(body.mesh, body.mesh.faces_on(body.pressurised)))
    if motions:
        (shift, per_kN), (area, arm) = _shift(study), cap(study)
        axial[shift] = strain[shift] = per_kN
        pressure[shift] += 1e3 * per_kN * area
        if TILT in motions:
            tilt, reach = motions.index(TILT) - len(motions), np.abs(_arms(body)).max()
            moment[tilt] = per_kN / reach
            pressure[tilt] += 1e3 * per_kN * area * arm / reach
    used = [*(any(cycle.loads(key)) for key in LOADS[:-1]), cycle.has_end_strain]
    return loads * np.array(used)[:, None]


def load_history(study: Study, heat: Arrays, solver: StressSolver) -> Floats:
    """The amounts (instants, `LOADS`) of the unit loads: linear between the ends of the phases."""
    cycle, ends = spec_of(study).cycle, [0, *heat["times"][heat["ends"]]]
    at_ends = [cycle.loads(key) for key in LOADS]
    amounts = np.column_stack([np.interp(heat["times"], ends, [each[-1], *each]) for each in at_ends])
    if cycle.has_end_strain:  # whatever the other loads would add to it
        strains = end_strains(study, solver)
        amounts[:, -1] = (amounts[:, -1] / 100 - amounts[:, :-1] @ strains[:-1]) / strains[-1]
    return amounts


def end_strains(study: Study, solver: StressSolver) -> Floats:
    """How far a unit of each load moves the end of the cold, elastic body outwards, over its length."""
    body, (shift, per_kN) = stress_model(study).solved, _shift(study)
    return np.sign(per_kN) * solver.cold_displacements[:, shift] / np.ptp(body.mesh.points[:, body.axis])


def axial_force(study: Study, solver: StressSolver, amounts: Floats, end_forces: Floats) -> Floats:
    """What the rig pulls with (instants,), in kN: the force in the wall, less the pressure's own thrust."""
    shift, per_kN = _shift(study)
    return (end_forces[:, shift] - amounts[:, 1] * solver.loads[1, shift]) / per_kN


def _shift(study: Study) -> tuple[int, float]:
    """The index of the end's shift, from the last unknown, and the force on it of 1 kN on the whole body."""
    model, motions = stress_model(study), end_of(study).motions
    body = model.solved
    outward = np.sign(nodal_areas(body.mesh, body.mesh.faces_on(body.end))[:, body.axis].sum())
    share = outward * model.share * 0.5 ** len(body.mirrors.keys() - {body.axis})
    return motions.index(SHIFT) - len(motions), share / 1e3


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
