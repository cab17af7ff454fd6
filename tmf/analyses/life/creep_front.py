"""A crack is as deep, at the least, as the layer whose creep damage has reached 1.

Growth by fatigue knows nothing of creep, and under a steady load gives none at all. So the crack's history is
shortened, in proportion, to end when every point of its path down to the target depth has ruptured. That is a
bound from the uncracked wall's stress. A real creep crack concentrates the stress, and is quicker.
"""

from typing import Any

import numpy as np

from tmf.store import Arrays

_LEAST = (
    1e-3  # of the cycles to the initial depth: the growth of a crack whose whole path has ruptured by then
)
_BY_SIZE = ("k_range_deepest", "k_range_surface", "centre", "k_range_front", "mode_ranges")


def within_rupture(crack: dict[str, Any], spot: Arrays, target: float) -> dict[str, Any]:
    """The changes to the `crack`, for a `target` depth in m. `by_creep` says whether there are any."""
    path, wall = spot["path"], spot["path"][-1]
    last = min(target, wall) if crack["end"] == "arrest" else crack["depth"][-1]
    depths = np.append(path[path < last], last)
    ruptured = np.exp(np.interp(depths, path, np.log(np.minimum(spot["path_rupture"], 1e300)))).max()
    left = max(ruptured - crack["initiation"], _LEAST * crack["initiation"])
    if not np.isfinite(spot["path_rupture"][0]) or ruptured > 1e15 or last <= crack["depth"][0]:
        return {"by_creep": False}
    if crack["end"] != "arrest":
        is_sooner = left < crack["cycles"][-1]
        return {"by_creep": is_sooner, "cycles": crack["cycles"] * min(left / crack["cycles"][-1], 1)}
    # The crack goes on in the shape in which fatigue left it.
    found = {name: np.concatenate([crack[name], crack[name][-1:]]) for name in _BY_SIZE if name in crack}
    for name in ("depth", "half_length"):
        found[name] = np.append(crack[name], crack[name][-1] * last / crack["depth"][-1])
    cycles = np.append(crack["cycles"] * min(0.5 * left / max(crack["cycles"][-1], 1e-300), 1), left)
    return found | {"by_creep": True, "cycles": cycles, "end": "target" if target < wall else "breakthrough"}
