"""What a result says of the crack's growth."""

from collections.abc import Iterator

import numpy as np

from tmf.analyses import fronts
from tmf.analyses.checks import plastic_zone
from tmf.analyses.life.crack_range import EVEN_WITHIN
from tmf.analyses.outcome import Chart, Series
from tmf.analyses.solution import Solution
from tmf.analyses.wording import anchoring
from tmf.fracture import meshed_crack, weight_functions
from tmf.fracture.laws import ASME_HOTTEST
from tmf.notices import Decisive, Notice, Standing
from tmf.store import Arrays
from tmf.study.toughness import toughness, toughness_assumptions
from tmf.units import MM

_QUICKER = 0.9  # a share of the growth life that is worth a warning
_STRAIGHT_DEG = 20.0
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
        yield Notice(
            "arrest",
            f"The crack stops at {crack['depth'][-1] / MM:.2f} mm, where ΔK is below the threshold or nil.",
        )
    if crack["end"] == "breakthrough":
        wall = solution.wall / MM
        yield Decisive(
            "breakthrough",
            f"The crack breaks through the {wall:.2f} mm wall before its target depth; the hours are to "
            f"that leak.",
        )
    if crack["end"] == "toughness":
        yield Decisive(
            "toughness",
            f"K reaches the toughness at a depth of {crack['depth'][-1] / MM:.2f} mm, so the crack would run "
            "before it is at its target depth. The hours are to that fracture.",
        )
    if crack["square_share"] < _QUICKER:
        yield Decisive(
            "tied-planes",
            "The strain range is nearly the same in both directions at the hot spot, so the crack may well "
            f"run square to the one given. It would then need only {crack['square_share']:.0%} of the "
            "cycles of growth. Compare with crack.angle_deg = "
            f"{(round(float(crack['angle'])) + 179) % 180 - 89}.",
        )
    if (share := plastic_zone(solution)) > 0.1:
        cure = _BEYOND_YIELD[solution.spec.growth.range]
        yield (Decisive if solution.spec.growth.range == "stress" else Standing)(
            "small-scale-yielding",
            f"Small-scale yielding fails: the cyclic plastic zone is {share:.0%} of the crack's depth. "
            f"{cure}",
        )
    if len(crack["cycles"]) > 1:
        yield from _ranges_of_k(solution)
        yield from _on_the_load(solution)
    yield from (_on_the_mesh if solution.spec.growth.method == "mesh" else _on_the_weight_functions)(crack)
    yield from toughness(solution.spec.material, solution.spot["path_temperature"].min())[1]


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
    found, along = fronts.marks(solution), "Along the surface (mm)"
    note = ", interpolated between its ends and its deepest point" if found["k_range_interpolated"] else ""

    def lines(name: str) -> list[Series]:
        return [
            Series(f"{each['cycles']:,.0f} cycles", each["along_mm"], each[name]) for each in found["fronts"]
        ]

    return [
        Chart("Crack depth", "Cycles", "Depth (mm)", depths),
        Chart("Crack shape", "Cycles", "Size (mm)", shape),
        Chart("Crack fronts", along, "Depth (mm)", lines("depth_mm")),
        Chart(f"ΔK along the front{note}", along, "ΔK (MPa√m)", lines("k_range_MPa_sqrt_m")),
    ]


def _ranges_of_k(solution: Solution) -> Iterator[str]:
    """Where the crack leaves the range of its method, which each gives by the same three constants."""
    crack, is_meshed = solution.crack, solution.spec.growth.method == "mesh"
    method, holds = (
        (meshed_crack, "The crack is meshed")
        if is_meshed
        else (weight_functions, "The weight functions hold")
    )
    aspect, deepest = crack["depth"] / crack["half_length"], crack["depth"][-1] / solution.wall
    if aspect.min() < method.MIN_ASPECT * 0.999 or aspect.max() > method.MAX_ASPECT * 1.001:
        yield Notice(
            "k-aspect-range",
            f"The crack's depth over half length runs from {aspect.min():.2g} to {aspect.max():.2g}. "
            f"{holds} from {method.MIN_ASPECT:g} to {method.MAX_ASPECT:g}; beyond that K is "
            "extrapolated.",
        )
    if deepest > method.MAX_RELATIVE_DEPTH * 1.001:
        yield Notice(
            "k-depth-range",
            f"The crack reaches {deepest:.0%} of the wall. {holds} to {method.MAX_RELATIVE_DEPTH:.0%}; "
            "beyond that K is extrapolated and probably too low.",
        )


def _on_the_mesh(crack: Arrays) -> Iterator[str]:
    if np.isfinite(crack["held_at"]):
        yield Notice(
            "crack-held",
            "The crack runs along the surface as far as it can be followed, "
            f"{crack['held_at'] / MM:.3g} mm from its site, and is held there. A longer one would "
            "deepen faster.",
        )
    if crack["is_rough"]:
        yield Notice(
            "rough-front",
            "The field changes too quickly along this long crack for the elements of its front, so ΔK "
            "at the deepest point is rough. Raise growth.refinement.",
        )
    if (spread := crack["domain_spread"]) > meshed_crack.DOMAINS_AGREE:
        yield Notice(
            "domain-spread",
            f"The meshed crack's K differs by {spread:.0%} between the domains of its integral. Raise "
            "growth.refinement.",
        )


def _on_the_weight_functions(crack: Arrays) -> Iterator[str]:
    if np.isfinite(crack["departs_at"]):
        why = f"the stress range at an end of the crack is over {EVEN_WITHIN:.0%} off that at its middle"
        why = "the crack is longer than twice the wall's thickness" if crack["is_too_long"] else why
        yield Notice(
            "weight-functions-range",
            f"From a depth of {crack['departs_at'] / MM:.2g} mm, {why}. There the weight functions can "
            'differ from a meshed crack by over 10% in ΔK; check with growth.method = "mesh".',
        )


def _on_the_load(solution: Solution) -> Iterator[str]:
    crack, peak = solution.crack, solution.site_temperatures.max()
    if solution.spec.growth.law == "asme-xi" and peak > ASME_HOTTEST:
        yield Notice(
            "asme-temperature",
            f"The ASME growth law holds to {ASME_HOTTEST:g} °C, but is used at {peak:.0f} °C.",
        )
    if (kink := crack.get("largest_kink_deg", crack["kink_deg"])) > _STRAIGHT_DEG:
        yield Notice(
            "kink", f"Shear would turn the crack by {kink:.0f}°, but it is grown in its first plane."
        )
    if crack["is_closed"]:
        yield Notice(
            "crack-closed",
            "Over part of its growth the crack's deepest point is pressed shut for the whole cycle, "
            "so a law that counts the full range of K overstates the growth there.",
        )
