"""What the uncracked wall carries across the crack's plane, over the cycle."""

import numpy as np
from scipy import sparse

from tmf.analyses.body.geometry import spec_of
from tmf.analyses.history import History
from tmf.analyses.life.crack_site import Site
from tmf.analyses.life.initiation import at
from tmf.arrays import Floats
from tmf.fatigue.tensors import dyad, resolved
from tmf.fem.locate import locate
from tmf.fracture.field import CrackField
from tmf.materials.law import equivalent_strain
from tmf.materials.properties import MechanicalProperties
from tmf.store import Arrays
from tmf.study.study import Study

_POINTS_AT_ONCE = 400


def field_on_path(study: Study, history: History, spot: Arrays, across: Floats) -> CrackField:
    """Along the line into the wall from the site, for the plane whose normal is `across`."""
    inward = -spot["normal"]
    fields = (spot[f"path_{name}"] for name in ("temperature", "strain", "stress"))
    axes = np.array([np.cross(inward, across), inward, across])
    return _field(study, history, spot, np.zeros((1, 1)), spot["path"], axes, *fields)


def field_on_face(
    study: Study, history: History, spot: Arrays, site: Site, along: Floats, depth: Floats
) -> CrackField:
    """At the places in the crack's plane that `along` and `depth` broadcast to. They may cross mirrors."""
    body = history.body
    places = np.stack(np.broadcast_arrays(along, depth, 0.0), axis=-1).reshape(-1, 3)
    points = site.points(places)
    folded = body.folded(points)
    batches = np.array_split(folded, 1 + len(folded) // _POINTS_AT_ONCE)
    reader = sparse.vstack([locate(body.mesh, batch)[0] for batch in batches], format="csr")
    temperature, strain, stress = (
        at(reader, f) for f in (history.temperature, history.strain, history.stress)
    )
    # A shear changes sign in a mirror that is square to one of its two directions, and is nil on it.
    sides = np.ones_like(points)
    for axis, plane in body.mirrors.items():
        arms = points[:, axis] - plane
        sides[:, axis] = np.sign(arms * (folded[:, axis] - plane)) * (np.abs(arms) > 1e-7)
    signs = np.where(np.arange(6) < 3, 1, dyad(sides, sides) / 2)
    fields = temperature, signs * strain, signs * stress
    return _field(study, history, spot, along, depth, site.axes(places), *fields)


def _field(
    study: Study, history: History, spot: Arrays, along: Floats, depth: Floats, axes: Floats, *fields: Floats
) -> CrackField:
    """`fields` are the temperature, strain and stress (instants, places, ...) at the grid's places."""
    spec, (temperature, strain, stress) = spec_of(study), fields
    sideways, inward, across = np.moveaxis(axes, -2, 0)
    pseudo = _pseudo_stress(spec.material.mechanical(), strain, stress, temperature)
    driving = np.array({"strain": [pseudo], "stress": [stress], "j": [pseudo, stress]}[spec.growth.range])
    shear = np.stack([resolved(driving, across, each) for each in (sideways, inward)], axis=-1)
    # Fluid enters a crack in a pressurised surface, and pushes its faces apart.
    on_faces = history.pressure[:, None] * (spot["node"] in history.body.pressurised)
    grid = (len(stress), len(along), len(depth))
    return CrackField(
        along[:, 0],
        depth,
        (resolved(driving, across, across) + on_faces).reshape(-1, *grid),
        (resolved(stress, across, across) + on_faces).reshape(grid),
        shear.reshape(-1, *grid, 2) if spec.growth.mixed_mode else None,
        thickness=float(spot["path"][-1]),
        poisson_ratio=spec.material.poisson_ratio,
    )


def _pseudo_stress(
    material: MechanicalProperties, strain: Floats, stress: Floats, temperature: Floats
) -> Floats:
    """What the mechanical strain would carry in an elastic wall: stress + 2 G plastic strain.

    One G serves the whole cycle, so that a steady plastic offset adds nothing to the range.
    """

    def deviator(tensor: Floats) -> Floats:
        return tensor - tensor[..., :3].mean(axis=-1, keepdims=True) * (np.arange(6) < 3)

    twice_shear = material.modulus(temperature)[..., None] / (1 + material.poisson_ratio)
    plastic = deviator(strain) - deviator(stress) / twice_shear
    return stress + over_straining(twice_shear[..., 0], strain)[..., None] * plastic


def over_straining(history: Floats, strain: Floats) -> Floats:
    """A property's mean (...) over a cycle (instants, ...), weighted by how far the `strain` moves in each
    step. Unlike a mean over time or over the instants, neither a hold nor the choice of steps changes it."""
    moves = equivalent_strain(strain - np.roll(strain, 1, axis=0)) + 1e-30
    return np.average((history + np.roll(history, 1, axis=0)) / 2, axis=0, weights=moves)
