"""What a result says of the crack's growth."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from tmf.analyses.life.crack_load import over_straining
from tmf.analyses.outcome import Chart, Series
from tmf.analyses.ranks import Decisive, Standing
from tmf.analyses.solution import Solution
from tmf.analyses.wording import anchoring, fronts
from tmf.arrays import Floats
from tmf.fracture.mixed_mode import energy_release_rate, kink_angle
from tmf.materials.properties import Curve
from tmf.study.toughness import toughness_assumptions
from tmf.units import MM

_MILESTONES = 9
_GROWTH_LAWS = {"paris": "Paris's law", "walker": "Walker's law", "asme-xi": "the ASME XI law in air"}
_RANGES = {
    "strain": "the strain range",
    "stress": "the stress range",
    "j": "an estimate of ΔJ from the stress and strain ranges",
}
_METHODS = {
    "weight-functions": "K is from a flat plate's weight functions, with the stress under the crack's site.",
    "mesh": "K is from meshes of the crack in the curved, elastic wall, with the stress over its whole face.",
}
_BEYOND_YIELD = {
    "strain": "The strain-based ΔK allows for that only roughly.",
    "stress": 'The stress-based ΔK then understates growth; try growth.range = "strain".',
    "j": "The estimate of ΔJ allows for that only roughly.",
}


def values(solution: Solution) -> dict[str, Any]:
    crack = solution.crack
    depths = np.unique(np.linspace(crack["depth"][0], crack["depth"][-1], _MILESTONES))
    started = np.isfinite(solution.crack_cycles()[0])
    return {
        "method": solution.spec.growth.method,
        "end": crack["end"] if started else "never starts",
        "angle_deg": np.round(crack["angle"], 2) + 0.0,
        "kink_deg": crack["kink_deg"],
        "depth_mm": depths / MM,
        "length_mm": 2 * np.interp(depths, crack["depth"], crack["half_length"]) / MM,
        "k_range_deepest_MPa_sqrt_m": np.interp(depths, crack["depth"], crack["k_range_deepest"]),
        "k_range_surface_MPa_sqrt_m": np.interp(depths, crack["depth"], crack["k_range_surface"]),
        "cycles": np.interp(depths, crack["depth"], solution.crack_cycles()) if started else depths + np.inf,
    } | (_meshed_values(solution, depths) if solution.spec.growth.method == "mesh" else {})


def _meshed_values(solution: Solution, depths: Floats) -> dict[str, Any]:
    """What only a mesh gives. `front` is the last one, from its right end to its left."""
    crack, material = solution.crack, solution.spec.material
    modes = crack["mode_ranges"][-1]
    modulus = _at_site(solution, material.mechanical().modulus)
    return {
        "centre_mm": np.interp(depths, crack["depth"], crack["centre"]) / MM,
        "meshes": crack["meshes"],
        "domain_spread": crack["domain_spread"],
        "front": {
            "angle_deg": np.degrees(crack["front_angles"]),
            "k_range_MPa_sqrt_m": crack["k_range_front"][-1],
            **{f"k{mode + 1}_range_MPa_sqrt_m": modes[:, mode] for mode in range(3)},
            "energy_release_rate_J_m2": 1e6 * energy_release_rate(modes, modulus, material.poisson_ratio),
            "kink_deg": kink_angle(modes[:, 0], modes[:, 1]),
        },
    }


def assumptions(solution: Solution) -> list[str]:
    spec = solution.spec
    return [
        f"Growth: {_GROWTH_LAWS[spec.growth.law]} on {_RANGES[spec.growth.range]} in the uncracked wall, for "
        f"one semi-elliptical crack whose depth starts at {spec.crack.aspect_ratio:g} times its half length.",
        "Every rainflow loop of K in the cycle counts, with its compressive part.",
        _METHODS[spec.growth.method],
        *toughness_assumptions(spec.material),
    ]


def warnings(solution: Solution) -> Iterator[str]:
    crack = solution.crack
    if np.isinf(solution.initiation):
        return
    if crack["end"] == "arrest":
        yield f"The crack stops at {crack['depth'][-1] / MM:.2f} mm, where ΔK is below the threshold or nil."
    if crack["end"] == "breakthrough":
        wall = solution.spot["path"][-1] / MM
        yield Decisive(
            f"The crack breaks through the {wall:.2f} mm wall before its target depth; the hours are to "
            f"that leak."
        )
    if crack["end"] == "toughness":
        yield Decisive(
            f"K reaches the toughness at a depth of {crack['depth'][-1] / MM:.2f} mm, so the crack would run "
            "before it is at its target depth. The hours are to that fracture."
        )
    yield from _small_scale_yielding(solution)
    yield from crack["warnings"].tolist()


def charts(solution: Solution) -> list[Chart]:
    crack, cycles = solution.crack, solution.crack_cycles()
    if np.isinf(cycles[0]) or len(cycles) == 1:
        return []
    label = "anchored" if solution.is_anchored else "unanchored"
    depths = [Series(label, cycles, crack["depth"] / MM), *anchoring.series(solution)]
    shape = [
        Series("surface length 2c", cycles, 2 * crack["half_length"] / MM),
        Series("depth a", cycles, crack["depth"] / MM, "dashed"),
    ]
    return [
        Chart("Crack depth", "Cycles", "Depth (mm)", depths),
        Chart("Crack shape", "Cycles", "Size (mm)", shape),
        *fronts.charts(solution),
    ]


def _at_site(solution: Solution, curve: Curve) -> float:
    spot = solution.spot
    return float(over_straining(curve(spot["path_temperature"][:, 0]), spot["path_strain"][:, 0]))


def _small_scale_yielding(solution: Solution) -> Iterator[str]:
    """The cyclic plastic zone, (ΔK / 2 yield)² / 3π, should be under a tenth of the crack's depth."""
    crack = solution.crack
    strength = _at_site(solution, solution.spec.material.mechanical().yield_stress)
    share = ((crack["k_range_deepest"] / (2 * strength)) ** 2 / (3 * math.pi) / crack["depth"]).max()
    if share > 0.1:
        cure = _BEYOND_YIELD[solution.spec.growth.range]
        yield (Decisive if solution.spec.growth.range == "stress" else Standing)(
            f"Small-scale yielding fails: the cyclic plastic zone is {share:.0%} of the crack's depth. {cure}"
        )
