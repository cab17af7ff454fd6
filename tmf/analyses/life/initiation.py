"""The life of every surface node, and the hot spot where it is shortest."""

from typing import Any

import numpy as np
from scipy import sparse

from tmf.analyses.body.geometry import chosen_site, spec_of
from tmf.analyses.history import History
from tmf.analyses.life.curve import life_curve
from tmf.arrays import Floats, Ints
from tmf.fatigue import models, tensors
from tmf.fem.locate import locate, thickness_along
from tmf.store import Arrays
from tmf.study.kinds.specimen.spec import SpecimenSpec
from tmf.study.study import Study

_PATH = np.linspace(0, 1, 41) ** 2  # through the wall, closest at the cracked surface


def hot_spot(study: Study, history: History) -> Arrays:
    """Gives nodal `amplitude` and `cycles` (NaN inside), and the crack's site: the hot spot, or `crack.at`.

    The site has a `point`, its nearest `node`, its `life` and `site_amplitude`, the surface's outward
    `normal`, the `plane` and `opening` normals, and the fields (instants, points, ...) along the `path`
    into the wall from it.
    """
    spec, body = spec_of(study), history.body
    temperature, strain, stress = history.temperature, history.strain, history.stress

    def life_at(places: sparse.csr_array) -> tuple[models.SurfaceHistory, models.Initiation]:
        normals = places @ body.normals
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        local = models.SurfaceHistory(at(places, strain), at(places, stress), normals)
        return local, lives(study, history, local, places.argmax(axis=1), at(places, temperature))

    distinct, stand_in = np.unique(history.alike, return_inverse=True)
    surface = np.intersect1d(body.surface, distinct)
    amplitude = tensors.largest_range(strain[:, distinct].astype(float))[0][stand_in]
    nodes = sparse.eye_array(len(amplitude), format="csr")
    cycles = np.full(len(amplitude), np.nan)
    factor = _factor(spec)
    cycles[surface] = factor * life_at(nodes[surface])[1].cycles
    cycles = cycles[distinct][stand_in]
    site = chosen_site(study)
    if site is None:
        # Along an even pipe only round-off would choose, so the crack is put at mid-length.
        among = surface[~(body.is_even_along & (body.mesh.points[surface, body.axis] != 0))]
        site = nodes[among[np.lexsort((-amplitude[among], cycles[among]))[:1]]]
    local, found = life_at(site)

    start, inward = (site @ body.mesh.points)[0], -local.normals[0]
    path = _PATH * thickness_along(body.mesh, start, inward)
    along = locate(body.mesh, start + path[:, None] * inward)[0]
    return {
        "amplitude": amplitude,
        "cycles": cycles,
        "point": start,
        "node": site.argmax(axis=1)[0],
        "life": factor * found.cycles[0],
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


def lives(
    study: Study, history: History, local: models.SurfaceHistory, nodes: Ints, temperature: Floats
) -> models.Initiation:
    """The lives of a polished surface that goes through `local`, at or by these nodes of the history."""
    model, constants, table = spec_of(study).initiation.model, _constants(study), life_curve(study)
    if table is None:
        if not constants:
            return models.nureg(local, np.ones(len(nodes)))
        (oxygen, rate), steps, is_wet = constants, history.steps, history.is_wet[:, nodes]
        return models.nureg(local, models.mean_water_factor(local, steps, temperature, oxygen, rate, is_wet))
    # Life mostly falls as steel gets hotter, so the peak's isothermal curve is the cautious one.
    curve = table.at(temperature.max(axis=0))
    match model:
        case "swt":
            return models.smith_watson_topper(local, curve)
        case "fatemi-socie":
            return models.fatemi_socie(local, curve, *constants)
        case "brown-miller":
            return models.brown_miller(local, curve, *constants)
        case _:
            return models.morrow(local, curve, triaxial=model == "triaxiality")


def _factor(spec: SpecimenSpec) -> float:
    """On the life to a first crack, which one that is already there does not have."""
    return 1.0 if spec.crack.existing else spec.initiation.life_factor / spec.initiation.surface_factor


def _constants(study: Study) -> list[float]:
    """What the chosen model takes besides its curve. For `nureg-6909` in water, those of Fen."""
    spec = spec_of(study)
    chosen, is_wet = spec.initiation, any(phase.is_wet for phase in spec.cycle.phases)
    match chosen.model:
        case "fatemi-socie":
            return [chosen.fatemi_socie_k]
        case "brown-miller":
            return [chosen.brown_miller_s]
        case "nureg-6909" if is_wet and chosen.water_factor:
            oxygen = 0.29 if chosen.sensitised or chosen.dissolved_oxygen_ppm < 0.1 else 0.14
            return [oxygen, chosen.reference_rate_percent_s]
    return []


def inputs(study: Study) -> Any:
    """The curve's constants stand for the content of a file of tests."""
    spec = spec_of(study)
    site = spec.probes.get(spec.crack.at or "")
    model = spec.initiation.model, _factor(spec), _constants(study)
    return model, life_curve(study), site and site.read()
