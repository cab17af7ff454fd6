"""What would cure a mesh that is too coarse for its transient.

The cure is the coarsest of a row of trial meshes whose columns (`estimate.py`) are well within the limits.
What a column cannot explain of the error comes from the elements' width, and falls as its square.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from tmf.analyses.body.geometry import MAX_PIPE_CELLS, pipe_of, spec_of
from tmf.analyses.mesh_error.estimate import Error, Estimate, estimate
from tmf.arrays import Floats
from tmf.fem.columns import graded_column
from tmf.fem.pipe import cell_count, mesh_lines
from tmf.store import Arrays, Store
from tmf.study.study import Study

_AIMS = 0.5, 0.9  # a cure is only an estimate, so it uses half of the limits unless no trial can
_SIZES = np.outer(10.0 ** np.arange(0, -7, -1), [8, 6, 5, 4, 3, 2.5, 2, 1.5, 1.2, 1]).ravel()  # m
_TRIALS = 24  # sizes, which span a factor of 250
_REFINEMENTS = (0.5, 0.7, 1.0, 1.25, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0)  # up to solver.mesh_refinement's limit
_NARROWINGS = np.array([1, 1.5, 2, 3, 4, 6, 8])
_SHAPES = 0.5, 2.0  # how much less or more than a brick of its depth another shape may lose


def check_mesh(study: Study, store: Store, spot: Arrays) -> Arrays:
    """Gives the errors in `strain`, `life` and `temperature`, their `node`, and the `depth` of its element.

    A mesh that is `too_coarse` needs elements of the `wanted_depth` there, `narrower` by a factor. A pipe's
    own mesh gets them from the `refinement` and `is_fine` resolution, unless that refinement is NaN.
    """
    found = estimate(study, store, spot)
    # A mesh cannot spoil an endless life, unless the finer one ends it.
    is_idle = found.error.life == 1 and np.isinf(spot["life"]) and not spec_of(study).crack.existing
    too_coarse = not (is_idle or found.error.is_within())
    return {
        **found.error._asdict(),
        "temperature": found.temperature,
        "node": found.node,
        "depth": found.depths[1],
        "too_coarse": too_coarse,
    } | (_cure(study, found) if too_coarse else {})


def _cure(study: Study, found: Estimate) -> dict[str, Any]:
    # Deeper elements may be at fault, so the first trial keeps the first element and only grades the rest.
    sizes = _SIZES[1.001 * found.depths[1] >= _SIZES][:_TRIALS]
    own, *trials = _logs(found.errors_with([graded_column(size, found.depths[-1]) for size in sizes]))
    whole = _logs([found.error])[0]
    gain = float(np.clip(whole[0] / own[0], *_SHAPES)) if own[0] else 1.0
    by_width = (whole - gain * own) * (gain in _SHAPES or not own[0])
    narrower = _NARROWINGS[_first_good(by_width / _NARROWINGS[:, None] ** 2)]
    size = _first_good(max(gain, 1) * np.array(trials) + by_width * (sizes / found.depths[1])[:, None] ** 2)
    cure = {"wanted_depth": sizes[size], "narrower": narrower}
    return cure | (_pipe_cure(study, found, max(gain, 1), by_width) if spec_of(study).pipe else {})


def _pipe_cure(study: Study, found: Estimate, gain: float, by_width: Floats) -> dict[str, Any]:
    """The resolution is raised only where `solver.mesh_refinement` is not enough."""
    spec = spec_of(study)
    pipe, solver = pipe_of(spec), spec.solver
    fine, most = solver.model_copy(update={"resolution": "fine"}).density, solver.density * _REFINEMENTS[-1]
    trials = [(solver.density * each, each, False) for each in _REFINEMENTS if each > solver.mesh_refinement]
    trials += [(fine * each, each, True) for each in _REFINEMENTS if fine * each > most]
    trials = [trial for trial in trials if cell_count(pipe, trial[0]) <= MAX_PIPE_CELLS]
    radii = [mesh_lines(pipe, total)[0] for total, *_ in trials]
    columns = [each[-1] - each[::-1] if found.site.is_outside else each - each[0] for each in radii]
    widths = solver.density * solver.mesh_refinement / np.array([total for total, *_ in trials])
    left = gain * _logs(found.errors_with(columns))[1:] + np.outer(widths**2, by_width)
    _, refinement, is_fine = [*trials, (0, math.nan, False)][_first_good(left)]
    return {"refinement": refinement, "is_fine": is_fine}


def _logs(errors: Sequence[Error]) -> Floats:
    """As logarithms (errors, 2), which can be added and scaled."""
    return np.log(np.clip([(1 + each.strain, each.life) for each in errors], 1e-6, 1e6))


def _first_good(logs: Floats) -> int:
    """The first trial from which on all are good, since a coarse one can be right by chance; or else -1."""
    for share in _AIMS:
        good = [Error(math.expm1(strain), math.exp(life)).is_within(share) for strain, life in logs]
        if good and good[-1]:
            return next(first for first in range(len(good)) if all(good[first:]))
    return -1


def inputs(study: Study) -> Any:
    return spec_of(study).crack.existing, spec_of(study).solver.density
