"""Step 3: the life of every surface node, and the hot spot where it is shortest."""

from typing import Any

import numpy as np
from scipy import sparse

from tmf.analyses.body.geometry import body_of, chosen_site, spec_of
from tmf.analyses.life.curve import life_curve
from tmf.analyses.mechanics.heat import HEAT, under_water
from tmf.analyses.mechanics.sector import stress_model
from tmf.analyses.mechanics.stress import STRESS
from tmf.analyses.stage import Stage
from tmf.arrays import Floats, Ints
from tmf.fatigue import models, tensors
from tmf.fem.locate import locate, thickness_along
from tmf.store import Arrays, Store
from tmf.study.study import Study

_PATH = np.linspace(0, 1, 41) ** 2  # through the wall, closest at the cracked surface


def _solve(study: Study, store: Store) -> Arrays:
    """Gives nodal `amplitude` and `cycles` (NaN inside), and the crack's site: the hot spot, or `crack.at`.

    The site has a `point`, its nearest `node`, its `life` and `site_amplitude`, the surface's outward
    `normal`, the `plane` and `opening` normals, and the fields (instants, points, ...) along the `path`
    into the wall from it.
    """
    spec, body = spec_of(study), body_of(study)
    heat, fields = HEAT(study, store), STRESS(study, store)
    temperature, strain, stress = heat["temperatures"][1:], fields["strain"][1:], fields["stress"][1:]

    def life_at(places: sparse.csr_array) -> tuple[models.SurfaceHistory, models.Initiation]:
        normals = places @ body.normals
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        history = models.SurfaceHistory(_at(places, strain), _at(places, stress), normals)
        return history, lives(study, heat, history, places.argmax(axis=1), _at(places, temperature))

    # Round an even pipe, the node at the bottom stands for its whole ring.
    model = stress_model(study)
    distinct, stand_in = np.unique(model.origins[model.sources], return_inverse=True)
    surface = np.intersect1d(body.surface, distinct)
    amplitude = tensors.largest_range(strain[:, distinct].astype(float))[0][stand_in]
    nodes = sparse.eye_array(len(amplitude), format="csr")
    cycles = np.full(len(amplitude), np.nan)
    factor = spec.initiation.life_factor / spec.initiation.surface_factor
    cycles[surface] = factor * life_at(nodes[surface])[1].cycles
    cycles = cycles[distinct][stand_in]
    site = chosen_site(study)
    if site is None:
        # Along an even pipe only round-off would choose, so the crack is put at mid-length.
        among = surface[~(body.is_even_along & (body.mesh.points[surface, body.axis] != 0))]
        site = nodes[among[np.lexsort((-amplitude[among], cycles[among]))[:1]]]
    history, found = life_at(site)

    start, inward = (site @ body.mesh.points)[0], -history.normals[0]
    path = _PATH * thickness_along(body.mesh, start, inward)
    along = locate(body.mesh, start + path[:, None] * inward)[0]
    return {
        "amplitude": amplitude,
        "cycles": cycles,
        "point": start,
        "node": site.argmax(axis=1)[0],
        "life": factor * found.cycles[0],
        "site_amplitude": tensors.largest_range(history.strain)[0][0],
        "normal": history.normals[0],
        "plane": found.plane[0],
        "opening": history.opening[0],
        "path": path,
        "path_temperature": _at(along, temperature),
        "path_strain": _at(along, strain),
        "path_stress": _at(along, stress),
    }


def _at(places: sparse.csr_array, history: Floats) -> Floats:
    return np.array([places @ instant for instant in history])


def lives(
    study: Study, heat: Arrays, history: models.SurfaceHistory, nodes: Ints, temperature: Floats
) -> models.Initiation:
    """The lives of a polished surface, at or by these nodes."""
    model, constants, table = spec_of(study).initiation.model, _constants(study), life_curve(study)
    if table is None:
        if not constants:
            return models.nureg(history, np.ones(len(nodes)))
        (oxygen, rate), steps, is_wet = constants, np.diff(heat["times"]), under_water(study, heat, nodes)
        return models.nureg(
            history, models.mean_water_factor(history, steps, temperature, oxygen, rate, is_wet)
        )
    # Life mostly falls as steel gets hotter, so the peak's isothermal curve is the cautious one.
    curve = table.at(temperature.max(axis=0))
    match model:
        case "swt":
            return models.smith_watson_topper(history, curve)
        case "fatemi-socie":
            return models.fatemi_socie(history, curve, *constants)
        case "brown-miller":
            return models.brown_miller(history, curve, *constants)
        case _:
            return models.morrow(history, curve, triaxial=model == "triaxiality")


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


def check(study: Study) -> None:
    """Read and fit any strain-life tests, so that their faults show before a solve."""
    life_curve(study)


def _inputs(study: Study) -> Any:
    """The curve's constants stand for the content of a file of tests."""
    spec = spec_of(study)
    site = spec.probes.get(spec.crack.at or "")
    model = spec.initiation.read("model", "life_factor", "surface_factor"), _constants(study)
    return STRESS.key(study), model, life_curve(study), site and site.read()


INITIATION = Stage("initiation", _inputs, _solve)
