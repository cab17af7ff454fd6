"""Whether a crack grown by weight functions stays where they agree with a meshed one.

Both limits come from `python -m benchmarks.crack_survey`, which grows cracks by both methods.
"""

import numpy as np

from tmf.analyses.life.crack_load import load_on_face
from tmf.analyses.life.crack_site import site_of
from tmf.fracture.wall_crack import CrackHistory
from tmf.store import Arrays, Store
from tmf.study.study import Study
from tmf.units import MM

EVEN_WITHIN = 0.1  # the driving range under the crack's ends, against that under its middle
_READ_AT = 0.1  # of the crack's depth: an end's K feels the field near the surface most
_LEAST_RANGE = 1.0  # MPa, below which a field's evenness is noise
_SIZES = 33


def departure(study: Study, store: Store, spot: Arrays, history: CrackHistory) -> tuple[float, str] | None:
    """The first depth (m) found at which the crack is out of that range, and why."""
    site, sizes = site_of(study, spot), history.depth + history.half_length
    chosen = np.linspace(sizes[0], sizes[-1], _SIZES)
    depths, half_lengths = (np.interp(chosen, sizes, each) for each in (history.depth, history.half_length))
    along = np.outer([-1, 0, 1], half_lengths)
    left, middle, right = load_on_face(study, store, spot, site, along, _READ_AT * depths).driving_range
    unevenness = np.abs([left - middle, right - middle]).max(axis=0) / np.maximum(middle, _LEAST_RANGE)
    for depth, half_length, uneven in zip(depths, half_lengths, unevenness, strict=True):
        if half_length > site.wall.thickness:
            return depth, "the crack is longer than twice the wall's thickness"
        if uneven > EVEN_WITHIN:
            return (
                depth,
                f"the field under an end of the crack is over {EVEN_WITHIN:.0%} off that under its middle",
            )
    return None


def range_warnings(study: Study, store: Store, spot: Arrays, history: CrackHistory) -> list[str]:
    if (found := departure(study, store, spot, history)) is None:
        return []
    return [
        f"From a depth of {found[0] / MM:.2g} mm, {found[1]}. There the weight functions can differ from a "
        'meshed crack by over 10% in ΔK; check with growth.method = "mesh".'
    ]
