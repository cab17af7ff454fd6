"""What the uncracked wall carries across the crack's plane, over the cycle."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from tmf.analyses.body.geometry import body_of, spec_of
from tmf.analyses.life.crack_site import Site
from tmf.analyses.mechanics.heat import HEAT
from tmf.analyses.mechanics.stress import STRESS
from tmf.arrays import Floats
from tmf.fatigue.tensors import dyad, resolved
from tmf.fem.locate import locate
from tmf.fem.plasticity import equivalent_strain
from tmf.materials.properties import MechanicalProperties
from tmf.store import Arrays, Store
from tmf.study.study import Study

_POINTS_AT_ONCE = 400


@dataclass(frozen=True)
class PlaneLoad:
    """The true `stress` (instants, ...) normal to the plane, and the one or two fields that drive growth:
    `driving` (fields, instants, ...), and with mixed mode their `shear` along the surface and into the wall,
    on a last axis. The normal ones include the pressure `on_faces` (instants, 1)."""

    stress: Floats
    driving: Floats
    shear: Floats | None
    on_faces: Floats

    @property
    def driving_range(self) -> Floats:
        return np.ptp(self.driving, axis=1).prod(axis=0) ** (1 / len(self.driving))


def load_on_path(study: Study, store: Store, spot: Arrays, across: Floats) -> PlaneLoad:
    """Along the line into the wall from the site, for the plane whose normal is `across`."""
    inward = -spot["normal"]
    fields = (spot[f"path_{name}"] for name in ("temperature", "strain", "stress"))
    return _load(study, store, spot, np.array([np.cross(inward, across), inward, across]), *fields)


def load_on_face(
    study: Study, store: Store, spot: Arrays, site: Site, along: Floats, depth: Floats
) -> PlaneLoad:
    """At the places in the crack's plane that `along` and `depth` broadcast to. They may cross mirrors."""
    body, solved = body_of(study), STRESS(study, store)
    places = np.stack(np.broadcast_arrays(along, depth, 0.0), axis=-1).reshape(-1, 3)
    points = site.points(places)
    folded = body.folded(points)
    batches = np.array_split(folded, 1 + len(folded) // _POINTS_AT_ONCE)
    reader = sparse.vstack([locate(body.mesh, batch)[0] for batch in batches], format="csr")
    temperature, strain, stress = (
        np.array([reader @ instant for instant in history[1:]], float)
        for history in (HEAT(study, store)["temperatures"], solved["strain"], solved["stress"])
    )
    # A shear changes sign in a mirror that is square to one of its two directions, and is nil on it.
    sides = np.ones_like(points)
    for axis, plane in body.mirrors.items():
        arms = points[:, axis] - plane
        sides[:, axis] = np.sign(arms * (folded[:, axis] - plane)) * (np.abs(arms) > 1e-7)
    signs = np.where(np.arange(6) < 3, 1, dyad(sides, sides) / 2)
    load = _load(study, store, spot, site.axes(places), temperature, signs * strain, signs * stress)
    grid = (len(stress), *np.broadcast_shapes(along.shape, depth.shape))
    shear = None if load.shear is None else load.shear.reshape(-1, *grid, 2)
    return PlaneLoad(load.stress.reshape(grid), load.driving.reshape(-1, *grid), shear, load.on_faces)


def _load(
    study: Study,
    store: Store,
    spot: Arrays,
    axes: Floats,
    temperature: Floats,
    strain: Floats,
    stress: Floats,
) -> PlaneLoad:
    spec = spec_of(study)
    along, inward, across = np.moveaxis(axes, -2, 0)
    pseudo = _pseudo_stress(spec.material.mechanical(), strain, stress, temperature)
    driving = np.array({"strain": [pseudo], "stress": [stress], "j": [pseudo, stress]}[spec.growth.range])
    shear = np.stack([resolved(driving, across, each) for each in (along, inward)], axis=-1)
    # Fluid enters a crack in a pressurised surface, and pushes its faces apart.
    on_faces = STRESS(study, store)["pressure"][1:, None] * (spot["node"] in body_of(study).pressurised)
    return PlaneLoad(
        resolved(stress, across, across) + on_faces,
        resolved(driving, across, across) + on_faces,
        shear if spec.growth.mixed_mode else None,
        on_faces,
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
