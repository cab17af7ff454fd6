"""What a result says of the crack's site and the life to a first crack."""

from collections.abc import Iterator

import numpy as np

from tmf.analyses.checks import RIVAL, furthest_rival
from tmf.analyses.life.handover import LEAST_SHARE
from tmf.analyses.mechanics.heat import under_water
from tmf.analyses.solution import Solution
from tmf.analyses.wording import life_curve, life_fit, steel
from tmf.fatigue.curves import NUREG_HOTTEST, WATER_FACTOR_HOTTEST
from tmf.notices import Decisive, Notice
from tmf.units import MM

_APART, _NEVER = 2.0, 1e8  # a factor between two models' lives, and cycles beyond which it is of no account
_NOTABLE = 0.2  # growth over initiation
_DEEPEST_START = 0.5  # mm; a deeper initial crack is more likely a notch than the end of initiation


def assumptions(solution: Solution) -> list[str]:
    crack, model = solution.spec.crack, solution.spec.initiation.model
    if crack.existing:
        site = crack.at or "the hot spot"
        return [f"A sharp {crack.initial_depth_mm:g} mm crack is there from the start, at {site}."]
    site = f" at {crack.at}" if crack.at else ""
    return [
        f"Initiation of a {crack.initial_depth_mm:g} mm crack{site}: {steel.LIFE_MODELS[model]}.",
        _curve_depth(solution),
        *life_fit.assumptions(solution),
        *life_curve.assumptions(solution),
    ]


def _curve_depth(solution: Solution) -> str:
    crack = solution.spec.crack
    if crack.curve_depth_mm is None:
        return (
            f"The strain-life curve's life is taken to end at a depth of {crack.initial_depth_mm:g} mm, and "
            "growth is added to it. If its bars were tested until they broke, that counts growth twice: "
            "see crack.curve_depth_mm."
        )
    basis = "By assumption" if solution.crack["sped_up"] > 1 else "By the growth law"
    return (
        f"The strain-life curve's life ends at a depth of {crack.curve_depth_mm:g} mm. {basis}, a "
        f"bar reaches {crack.initial_depth_mm:g} mm after {solution.crack['share']:.0%} of that life."
    )


def warnings(solution: Solution) -> Iterator[str]:
    if not solution.spec.crack.existing:
        yield from _on_the_life(solution)
        yield from _on_the_handover(solution)
        yield from life_fit.warnings(solution)
        yield from life_curve.warnings(solution)
        yield from _rivals(solution)
    if np.isfinite(solution.initiation):
        yield from _on_the_site(solution)


def _on_the_life(solution: Solution) -> Iterator[str]:
    crack, chosen, cycles = solution.spec.crack, solution.spec.initiation, solution.initiation
    if np.isinf(cycles):
        where = f" at {crack.at}: its" if crack.at else ": the largest"
        amplitude = solution.spot["site_amplitude"]
        yield Notice(
            "no-crack",
            f"No crack starts{where} strain amplitude, {100 * amplitude:.3f} %, does no fatigue damage.",
        )
    if crack.initial_depth_mm > _DEEPEST_START:
        wait = "never to form" if np.isinf(cycles) else f"to need {cycles:,.0f} unanchored cycles to form"
        yield Decisive(
            "deep-start",
            f"The {crack.initial_depth_mm:g} mm crack is taken {wait}. "
            "If it is a starter notch or a known flaw, set crack.existing = true.",
        )
    own, other = (
        float(solution.spot["life"] if crack.at else np.nanmin(solution.spot["cycles"])),
        float(solution.spot["multiaxial_life"]),
    )
    if chosen.model == "morrow" and max(own, other) > _APART * min(own, other) and min(own, other) < _NEVER:
        ratio = f"{other / own:.2g} times" if own < np.inf else "a small part of"
        yield Decisive(
            "life-models",
            f"The life model `multiaxial` gives {ratio} the life to a first crack that `morrow` does. It is "
            "nearer to tests on bars and tubes, though neither has been tested under a quench's "
            'equibiaxial strain. Compare with initiation.model = "multiaxial".',
        )
    if cycles < 100:
        yield Decisive(
            "few-cycles", "The initiation life is under 100 cycles, outside the range of strain-life curves."
        )
    if chosen.model == "nureg-6909" and np.isfinite(cycles):
        peak = solution.site_temperatures.max()
        wet = chosen.water_factor and under_water(solution.study, solution.heat)[:, solution.node].any()
        if peak > (WATER_FACTOR_HOTTEST if wet else NUREG_HOTTEST):
            yield Notice(
                "nureg-temperature",
                f"The hot spot reaches {peak:.0f} °C. NUREG/CR-6909's air curve holds to "
                f"{NUREG_HOTTEST:.0f} °C and its water factor to {WATER_FACTOR_HOTTEST:.0f} °C.",
            )


def _on_the_handover(solution: Solution) -> Iterator[str]:
    crack, lives = solution.spec.crack, solution.lives(anchored=False)
    if (factor := solution.crack["sped_up"]) > 1:
        yield Decisive(
            "slow-growth-law",
            f"By the growth law, a bar's crack would need {factor * (1 - LEAST_SHARE):.0%} of the curve's "
            f"whole life to grow from {crack.initial_depth_mm:g} to {crack.curve_depth_mm:g} mm. So growth "
            f"is sped up {factor:.3g} times, and initiation is assumed to take {LEAST_SHARE:.0%} of the "
            "life. Give growth constants for this steel and temperature.",
        )
    is_to_failure = solution.tests or solution.spec.initiation.model == "nureg-6909"
    added = lives["growth_cycles"] / lives["initiation_cycles"] if np.isfinite(lives["hours"]) else 0.0
    if is_to_failure and crack.curve_depth_mm is None and added > _NOTABLE and not solution.is_anchored:
        yield Decisive(
            "growth-twice",
            "The curve's bars were most likely tested until they broke, but their life is taken to end at "
            f"{crack.initial_depth_mm:g} mm, and growth adds {added:.0%} to it. Set crack.curve_depth_mm to "
            "the depth at which the tests ended; about 3 mm is usual.",
        )


def _on_the_site(solution: Solution) -> Iterator[str]:
    spec, body, node = solution.spec, solution.body, solution.node
    if any(phase.is_wet for phase in spec.cycle.phases) and node not in body.wetted and not spec.crack.at:
        yield Notice("dry-site", "The crack starts away from the quenched surface: see the hot spot's place.")
    if spec.mesh and (body.is_restrained(node) or node in body.end):
        yield Decisive(
            "on-support",
            "The hot spot is on a support, where the strain depends on the mesh. Move the support "
            "further away.",
        )


def _rivals(solution: Solution) -> Iterator[str]:
    if solution.spec.crack.at:
        if (first := np.nanmin(solution.spot["cycles"])) * RIVAL < solution.spot["life"]:
            yield Decisive(
                "earlier-site",
                f"A crack starts sooner elsewhere than at {solution.spec.crack.at}, after {first:,.0f} "
                "unanchored cycles: see the life field.",
            )
        return
    if (furthest := furthest_rival(solution)) > 3 * solution.wall:
        yield Notice(
            "rival-site",
            f"A crack may start almost as soon {furthest / MM:.0f} mm from the hot spot. Only the first "
            "is grown, and the other may grow faster: see the life field.",
        )
