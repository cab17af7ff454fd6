"""The life of every surface node, and the hot spot where it is shortest."""

from typing import Any

import numpy as np
from scipy import sparse

from tmf.analyses.body.geometry import chosen_site, spec_of
from tmf.analyses.history import History
from tmf.analyses.life import damage
from tmf.analyses.life.damage import Damage, Exposure
from tmf.arrays import Floats
from tmf.fatigue import models, tensors
from tmf.fatigue.rupture import CreepSum
from tmf.fem.locate import locate, thickness_along
from tmf.store import Arrays
from tmf.study.initiation import LifeModel
from tmf.study.study import Study

_PATH = np.linspace(0, 1, 41) ** 2  # through the wall, closest at the cracked surface
_COMPARED = 40  # the nodes of shortest life by `morrow`, at which `multiaxial` is tried too


def hot_spots(study: Study, history: History) -> list[Arrays]:
    """The sites at which the crack may start: `crack.at`, or else that of the shortest life. Where creep
    has moved that away from the shortest fatigue life, the latter is a second.

    Each has the nodal `amplitude`, `fatigue_damage` and `cycles` (both NaN inside), `rupture` (the cycles
    to a creep damage of 1) and `creep_damage` (its mean over the site's life). `multiaxial_life` is what that
    model would give for `morrow`. The rest is as in `_site`.
    """
    body, (distinct, stand_in) = history.body, np.unique(history.alike, return_inverse=True)
    surface = np.intersect1d(body.surface, distinct)
    amplitude = tensors.largest_range(history.strain[:, distinct].astype(float))[0][stand_in]
    nodes = sparse.eye_array(len(amplitude), format="csr")
    on_surface, everywhere = np.full((2, len(amplitude)), np.nan), _life_at(study, history, nodes[surface])[1]
    on_surface[:, surface] = everywhere.cycles, everywhere.fatigue
    cycles, fatigue = on_surface[:, distinct][:, stand_in]
    sites = [compared := chosen_site(study)]
    if compared is None:
        # Along an even pipe only round-off would choose, so the crack is put at mid-length.
        among = surface[~(body.is_even_along & (body.mesh.points[surface, body.axis] != 0))]
        order = among[np.lexsort((-amplitude[among], cycles[among]))]
        compared, tired = nodes[order[:_COMPARED]], order[fatigue[order].argmax()]
        sites = [compared[:1], *[nodes[[tired]]] * bool(fatigue[tired] > 1.001 * fatigue[order[0]])]
    creep = creep_at(study, history, nodes[distinct])
    shared: Arrays = {
        "amplitude": amplitude,
        "cycles": cycles,
        "fatigue_damage": fatigue,
        "rupture": _rupture(study, creep)[stand_in],
    }
    second = _life_at(study, history, compared, "multiaxial")[1].cycles if _is_compared(study) else cycles
    spots = [{**shared, **_site(study, history, site)} for site in sites]
    return [
        spot | {"creep_damage": creep.mean(spot["life"])[stand_in], "multiaxial_life": np.nanmin(second)}
        for spot in spots
    ]


def _site(study: Study, history: History, site: sparse.csr_array) -> Arrays:
    """Its `point`, its nearest `node`, its `life`, `site_amplitude` and `site_fatigue`, its `site_creep` in
    the `creep_cycles`, the surface's outward `normal`, the `plane` and `opening` normals, and the fields
    (instants, points, ...) along the `path` into the wall from it."""
    mesh, (local, found) = history.body.mesh, _life_at(study, history, site)
    start, inward = (site @ mesh.points)[0], -local.normals[0]
    path = _PATH * thickness_along(mesh, start, inward)
    along = locate(mesh, start + path[:, None] * inward)[0]
    creep = creep_at(study, history, site)
    return {
        "point": start,
        "node": site.argmax(axis=1)[0],
        "life": found.cycles[0],
        "site_amplitude": tensors.largest_range(local.strain)[0][0],
        "site_fatigue": found.fatigue[0],
        "site_creep": creep.damages[:, 0],
        "creep_cycles": creep.cycles,
        "normal": local.normals[0],
        "plane": found.plane[0],
        "opening": local.opening[0],
        "path": path,
        "path_temperature": at(along, history.temperature),
        "path_strain": at(along, history.strain),
        "path_stress": at(along, history.stress),
        "path_rupture": _rupture(study, creep_at(study, history, along)),
    }


def _life_at(
    study: Study, history: History, places: sparse.csr_array, model: LifeModel | None = None
) -> tuple[models.SurfaceHistory, Damage]:
    normals = places @ history.body.normals
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    local = models.SurfaceHistory(at(places, history.strain), at(places, history.stress), normals)
    return local, damage_at(study, history, places, local, model)


def damage_at(
    study: Study,
    history: History,
    places: sparse.csr_array,
    local: models.SurfaceHistory,
    model: LifeModel | None = None,
) -> Damage:
    """Of places that go through the strains of `local`. Their creep damage is the history's own."""
    met = Exposure(history.steps, at(places, history.temperature), history.is_wet[:, places.argmax(axis=1)])
    return damage.damage(study, local, met, model, creep_at(study, history, places))


def at(places: sparse.csr_array, field: Floats) -> Floats:
    """A field (instants, nodes, ...) at the places that a matrix interpolates."""
    return np.array([places @ instant for instant in field])


def creep_at(study: Study, history: History, places: sparse.csr_array) -> CreepSum:
    if not (rupture := spec_of(study).material.rupture):
        return CreepSum.steady(np.zeros(places.shape[0]))
    earlier, last = at(places, history.earlier_stress), tensors.mises_stress(at(places, history.stress))
    law, temperature = rupture.law(), at(places, history.temperature)
    stresses = [*np.moveaxis(earlier, -1, 0), last]
    damages = [law.damages(history.steps, each, temperature).sum(axis=0) for each in stresses]
    return CreepSum(history.cycles, np.array(damages))


def _rupture(study: Study, creep: CreepSum) -> Floats:
    """The cycles in which creep damage alone reaches 1."""
    return damage.life_from(study, 0 * creep.damages[0], creep)[0]


def _is_compared(study: Study) -> bool:
    spec = spec_of(study)
    return spec.initiation.model == "morrow" and not spec.crack.existing


def inputs(study: Study) -> Any:
    spec = spec_of(study)
    site = spec.probes.get(spec.crack.at or "")
    return damage.inputs(study, _is_compared(study)), site and site.read()
