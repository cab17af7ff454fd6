"""The crack's successive fronts, like the beach marks on a broken face, and ΔK along them."""

from typing import Any

import numpy as np

from tmf.analyses.life.crack_site import site_of
from tmf.analyses.outcome import as_json
from tmf.analyses.solution import Solution
from tmf.arrays import Floats
from tmf.store import Arrays
from tmf.units import MM

_FRONTS = 7
_ANGLES = np.linspace(0, np.pi, 41)


def marks(solution: Solution) -> dict[str, Any]:
    """JSON data for drawing the crack, in mm in the body's frame. The crack may cross the body's mirrors.

    `site_mm` is where it starts, and `axes` are the unit vectors there `along` the surface, `inward`, and
    `across` its plane. `curvature_per_mm` is the cracked surface's along the crack, positive in a bore.
    Each of the `fronts`, from first to last, has its `cycles` (null if no crack starts), and for each of its
    points `points_mm`, `along_mm`, `depth_mm` and `k_range_MPa_sqrt_m`. Weight functions give ΔK at the
    surface and the deepest point alone, and then `k_range_interpolated` is true.
    """
    crack, site = solution.crack, site_of(solution.study, solution.spot)
    size = crack["depth"] + crack["half_length"]
    chosen = np.unique(np.linspace(size[0], size[-1], _FRONTS))

    def at_fronts(history: Floats) -> Floats:
        return np.apply_along_axis(lambda column: np.interp(chosen, size, column), 0, history)

    start, per_cycle = solution.crack_cycles()[0], solution.scales()[1]
    histories = (crack["cycles"], crack["depth"], crack["half_length"], crack.get("centre", 0 * size))
    fronts = []
    for cycles, depth, half_length, centre, k_range in zip(
        *map(at_fronts, (*histories, _k_range_along(crack))), strict=True
    ):
        places = np.column_stack(
            [centre + half_length * np.cos(_ANGLES), depth * np.sin(_ANGLES), 0 * _ANGLES]
        )
        fronts.append(
            {
                "cycles": start + per_cycle * cycles,
                "points_mm": np.round(site.points(places) / MM, 5),
                "along_mm": np.round(places[:, 0] / MM, 5),
                "depth_mm": np.round(places[:, 1] / MM, 5),
                "k_range_MPa_sqrt_m": np.round(k_range, 3),
            }
        )
    found = {
        "method": solution.spec.growth.method,
        "site_mm": site.origin / MM,
        "axes": dict(zip(("along", "inward", "across"), site.axes(np.zeros(3)), strict=True)),
        "wall_mm": site.wall.thickness / MM,
        "curvature_per_mm": site.crack_wall.curvature_along * MM,
        "k_range_interpolated": "k_range_front" not in crack,
        "fronts": fronts,
    }
    return dict(as_json(found))


def _k_range_along(crack: Arrays) -> Floats:
    """ΔK (history, angles). Between two known points it follows a buried ellipse's, times a blend."""
    if "k_range_front" in crack:
        return np.array([np.interp(_ANGLES, crack["front_angles"], each) for each in crack["k_range_front"]])
    aspect, sine = (crack["depth"] / crack["half_length"])[:, None], np.sin(_ANGLES)
    surface, deepest = crack["k_range_surface"][:, None] / np.sqrt(aspect), crack["k_range_deepest"][:, None]
    return np.sqrt(np.hypot(sine, aspect * np.cos(_ANGLES))) * (
        deepest + (surface - deepest) * (1 - sine) ** 2
    )
