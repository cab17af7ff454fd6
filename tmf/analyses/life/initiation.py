"""The life of every surface node, and the hot spot where it is shortest."""

from typing import Any

import numpy as np
from scipy import sparse

from tmf.analyses.body.geometry import chosen_site, spec_of
from tmf.analyses.history import History
from tmf.analyses.life import damage
from tmf.analyses.life.damage import Damage, Exposure
from tmf.arrays import Floats, Ints
from tmf.fatigue import models, tensors
from tmf.fem.locate import locate, thickness_along
from tmf.store import Arrays
from tmf.study.initiation import LifeModel
from tmf.study.study import Study

_PATH = np.linspace(0, 1, 41) ** 2  # through the wall, closest at the cracked surface
_COMPARED = 40  # the nodes of shortest life by `morrow`, at which `multiaxial` is tried too


def hot_spot(study: Study, history: History) -> Arrays:
    """Gives nodal `amplitude`, `creep_damage`, `fatigue_damage` and `cycles` (the last two NaN inside), and
    the crack's site: the hot spot, or `crack.at`.

    The site has a `point`, its nearest `node`, its `life`, `site_amplitude`, `site_fatigue` and `site_creep`,
    the surface's outward `normal`, the `plane` and `opening` normals, and the fields (instants, points, ...)
    along the `path` into the wall from it. `multiaxial_life` is what that model would give for `morrow`.
    """
    body, temperature, strain, stress = history.body, history.temperature, history.strain, history.stress

    def life_at(
        places: sparse.csr_array, model: LifeModel | None = None
    ) -> tuple[models.SurfaceHistory, Damage]:
        normals = places @ body.normals
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        local = models.SurfaceHistory(at(places, strain), at(places, stress), normals)
        met = Exposure(history.steps, at(places, temperature), history.is_wet[:, places.argmax(axis=1)])
        return local, damage.damage(study, local, met, model)

    distinct, stand_in = np.unique(history.alike, return_inverse=True)
    surface = np.intersect1d(body.surface, distinct)
    amplitude = tensors.largest_range(strain[:, distinct].astype(float))[0][stand_in]
    nodes = sparse.eye_array(len(amplitude), format="csr")
    on_surface, everywhere = np.full((2, len(amplitude)), np.nan), life_at(nodes[surface])[1]
    on_surface[:, surface] = everywhere.cycles, everywhere.fatigue
    cycles, fatigue = on_surface[:, distinct][:, stand_in]
    site = compared = chosen_site(study)
    if site is None:
        # Along an even pipe only round-off would choose, so the crack is put at mid-length.
        among = surface[~(body.is_even_along & (body.mesh.points[surface, body.axis] != 0))]
        compared = nodes[among[np.lexsort((-amplitude[among], cycles[among]))[:_COMPARED]]]
        site = compared[:1]
    local, found = life_at(site)
    second = life_at(compared, "multiaxial")[1] if _is_compared(study) else found

    start, inward = (site @ body.mesh.points)[0], -local.normals[0]
    path = _PATH * thickness_along(body.mesh, start, inward)
    along = locate(body.mesh, start + path[:, None] * inward)[0]
    return {
        "amplitude": amplitude,
        "cycles": cycles,
        "fatigue_damage": fatigue,
        "creep_damage": creep_at(study, history, distinct)[stand_in],
        "point": start,
        "node": site.argmax(axis=1)[0],
        "life": found.cycles[0],
        "multiaxial_life": second.cycles.min(),
        "site_fatigue": found.fatigue[0],
        "site_creep": found.creep[0],
        "site_amplitude": tensors.largest_range(local.strain)[0][0],
        "normal": local.normals[0],
        "plane": found.plane[0],
        "opening": local.opening[0],
        "path": path,
        "path_temperature": at(along, temperature),
        "path_strain": at(along, strain),
        "path_stress": at(along, stress),
    }


def at(places: sparse.csr_array, field: Floats) -> Floats:
    """A field (instants, nodes, ...) at the places that a matrix interpolates."""
    return np.array([places @ instant for instant in field])


def exposure_of(history: History, nodes: Ints) -> Exposure:
    return Exposure(history.steps, history.temperature[:, nodes], history.is_wet[:, nodes])


def creep_at(study: Study, history: History, nodes: Ints) -> Floats:
    """The creep damage of one cycle."""
    if not spec_of(study).material.rupture:
        return np.zeros(len(nodes))
    return damage.creep_damage(study, history.stress[:, nodes], exposure_of(history, nodes)).sum(axis=0)


def _is_compared(study: Study) -> bool:
    spec = spec_of(study)
    return spec.initiation.model == "morrow" and not spec.crack.existing


def inputs(study: Study) -> Any:
    spec = spec_of(study)
    site = spec.probes.get(spec.crack.at or "")
    return damage.inputs(study, _is_compared(study)), site and site.read()
