"""A crack is as deep, at the least, as the layer whose creep damage has reached 1.

Growth by fatigue knows nothing of creep, and under a steady load gives none at all. So the crack comes to
each depth no later than when its whole path down to there has ruptured, and goes on by fatigue from there.
That is a bound from the uncracked wall's stress. A real creep crack concentrates the stress, and is quicker.
"""

from typing import Any

import numpy as np

from tmf.arrays import Floats
from tmf.store import Arrays

_LEAST = 1e-3  # of the cycles to the initial depth, for each e-fold of depth: a crack's history must rise
_LONGEST, _CRAWL = 1e12, 1e-18  # cycles, and m a cycle


def least_rate(spot: Arrays, target: float) -> float:
    """A rate of growth that keeps a crack from arresting if creep will take it to the `target` depth (m), so
    that its shape and K are found on the way. It is too slow to count for anything else."""
    return _CRAWL if _ruptured(spot, np.array([target]))[0] < _LONGEST else 0.0


def within_rupture(crack: dict[str, Any], spot: Arrays) -> dict[str, Any]:
    """The crack's `cycles`, and whether it gets to its last depth sooner `by_creep`."""
    depth, started, cycles = crack["depth"], crack["initiation"], [0.0]
    if not np.isfinite(spot["path_rupture"][0] + started):
        return {"by_creep": False}
    latest = np.maximum(_ruptured(spot, depth) - started, _LEAST * started * np.log(depth / depth[0]))
    for by_fatigue, by_creep in zip(np.diff(crack["cycles"]), latest[1:], strict=True):
        cycles.append(min(cycles[-1] + by_fatigue, max(by_creep, cycles[-1] * (1 + 1e-9))))
    return {"by_creep": cycles[-1] < 0.99 * crack["cycles"][-1], "cycles": np.array(cycles)}


def _ruptured(spot: Arrays, depths: Floats) -> Floats:
    """The cycles after which the site's path has ruptured down to each of the `depths`."""
    logarithms = np.maximum.accumulate(np.log(np.minimum(spot["path_rupture"], 1e300)))
    return np.exp(np.interp(depths, spot["path"], logarithms))
