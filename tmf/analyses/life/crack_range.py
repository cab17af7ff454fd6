"""Whether a crack grown by weight functions stays where they agree with a meshed one.

Both limits come from `python -m benchmarks.crack_survey`, which grows cracks by both methods.
"""

from typing import Any

import numpy as np

from tmf.analyses.history import History
from tmf.analyses.life.crack_load import field_on_face
from tmf.analyses.life.crack_site import site_of
from tmf.fracture.wall_crack import CrackHistory
from tmf.store import Arrays
from tmf.study.study import Study

EVEN_WITHIN = 0.1  # the driving range under the crack's ends, against that under its middle
_READ_AT = 0.1  # of the crack's depth: an end's K feels the field near the surface most
_LEAST_RANGE = 1.0  # MPa, below which a field's evenness is noise
_SIZES = 33


def departure(study: Study, history: History, spot: Arrays, crack: CrackHistory) -> dict[str, Any]:
    """The depth (m) that the crack `departs_at`, or infinity, and whether it `is_too_long` there."""
    site, sizes = site_of(study, spot), crack.depth + crack.half_length
    chosen = np.linspace(sizes[0], sizes[-1], _SIZES)
    depths, half_lengths = (np.interp(chosen, sizes, each) for each in (crack.depth, crack.half_length))
    along = np.outer([-1, 0, 1], half_lengths)
    left, middle, right = field_on_face(study, history, spot, site, along, _READ_AT * depths).driving_range
    unevenness = np.abs([left - middle, right - middle]).max(axis=0) / np.maximum(middle, _LEAST_RANGE)
    is_too_long = half_lengths > site.wall.thickness
    is_out = is_too_long | (unevenness > EVEN_WITHIN)
    return {"departs_at": depths[is_out].min(initial=np.inf), "is_too_long": is_too_long[is_out.argmax()]}
