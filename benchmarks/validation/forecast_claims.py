"""The validation rows of the forecast, all from simulated specimens.

A specimen is the anchored one-film pipe with its two factors drawn from the forecast's own prior, and is read
with a normal sizing error. So the rows check the inference and the choice of stops, and not the physics.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from benchmarks.validation.claim import Claim
from tmf.arrays import Floats
from tmf.inference.history import Curve, InspectionHistory
from tmf.inference.posterior import Posterior, Sizing
from tmf.inference.prior import Prior
from tmf.inference.stops import Advice, Goal, advice, followed, rounded_down
from tmf.search.forecast import outlook_of, plan
from tmf.search.population import percentiles
from tmf.store import Store
from tmf.study.study import Study, load_study

SETTINGS = {"forecast.sizing_sd_mm": 0.05, "forecast.tolerance_mm": 0.15}
_STUDY = Path(__file__).parents[2] / "studies" / "one-film-pipe.toml"
_TEST = "tests/forecast/test_simulated_specimens.py::test_"
_MOST_STOPS = 40  # a test that is not finished by then counts as a miss


@dataclass(frozen=True)
class Rig:
    """All that the operator knows."""

    prior: Prior
    curve: Curve
    sizing: Sizing
    goal: Goal


@dataclass(frozen=True)
class Specimen:
    """The truth: the cycle at which its crack starts, and its factor on growth life."""

    rig: Rig
    start: float
    growth: float
    noise: np.random.Generator

    def depth(self, cycles: float) -> float:
        curve = self.rig.curve
        grown = (cycles - self.start) / self.growth
        return float(np.interp(grown, curve.cycles, curve.depth, left=0.0))

    def life(self) -> float:
        return self.start + self.growth * float(self.rig.curve.cycles_to(self.rig.goal.target))

    def reading(self, cycles: float) -> float:
        depth = self.depth(cycles)
        read = depth + float(self.rig.sizing.sd) * self.noise.standard_normal()
        return read if depth and read >= self.rig.sizing.detectable else 0.0


Readings = tuple[tuple[float, float], ...]  # cycles and depth
Operator = Callable[[Specimen], tuple[float, int]]  # the cycles at which the test ends, and its stops


def rig_of(study: Study, store: Store) -> Rig:
    outlook = outlook_of(plan(study.vary(SETTINGS)), store)
    return Rig(outlook.solution.prior, outlook.curve, outlook.sizing, outlook.goal)


def specimens(rig: Rig, count: int, initiation_error: float = 1.0, seed: int = 0) -> list[Specimen]:
    """The same ones for every operator. `initiation_error` is a factor that the prior knows nothing of."""
    random = np.random.default_rng(seed)
    starts = initiation_error * rig.curve.initiation * rig.prior.initiation.drawn(random, count)
    growths = rig.prior.growth.drawn(random, count)
    return [Specimen(rig, *each) for each in zip(starts, growths, random.spawn(count), strict=True)]


def forecasts(specimen: Specimen, most_stops: int) -> Posterior:
    """The last of them, when the specimen is run from each advised stop to the next."""
    readings: Readings = ()
    while True:
        found, given = _forecast(specimen.rig, readings)
        if given.finished or len(readings) == most_stops:
            return found
        readings += ((given.stop, specimen.reading(given.stop)),)


@lru_cache(maxsize=256)  # until their cracks are found, all specimens have the same readings
def _forecast(rig: Rig, readings: Readings) -> tuple[Posterior, Advice]:
    cycles, depths = np.reshape(readings, (-1, 2)).T
    found = followed(rig.prior, InspectionHistory([rig.curve] * len(readings), cycles, depths), rig.sizing)[0]
    return found, advice(found, rig.curve, rig.goal)


def by_forecast(specimen: Specimen) -> tuple[float, int]:
    history = forecasts(specimen, _MOST_STOPS).history
    return history.now, len(history.cycles)


def by_fixed_plan(rig: Rig) -> Operator:
    """A baseline that no command offers: a plan made once, from samples of the same prior.

    The first stop is the 10 % point of initiation. Until a crack is found, each run is half the 10 % point of
    growth; after that, the 10 % point of the cycles left. The test ends on a reading within two sizing errors
    of the target.
    """
    depths = np.linspace(rig.curve.depth[0], rig.goal.target, 9)
    lives = np.array([one.start + one.growth * rig.curve.cycles_to(depths) for one in specimens(rig, 2000)])
    left = percentiles(lives[:, -1:] - lives)[0]
    first, interval = rounded_down(percentiles(lives)[0, 0], 2), rounded_down(left[0] / 2, 2)

    def operate(specimen: Specimen) -> tuple[float, int]:
        cycles, stops = float(first), 1
        while (
            read := specimen.reading(cycles)
        ) < rig.goal.target - 2 * rig.sizing.sd and stops < _MOST_STOPS:
            cycles += float(np.interp(read, depths, left)) if read else interval
            stops += 1
        return cycles, stops

    return operate


def coverage(rig: Rig, count: int) -> float:
    """The share of specimens whose remaining life is inside the band, after one to five stops in turn."""

    def is_inside(number: int, specimen: Specimen) -> bool:
        found = forecasts(specimen, 1 + number % 5)
        low, _, high = found.spread(found.cycles_to(rig.goal.target, rig.curve)).at()
        return bool(low <= specimen.life() - found.history.now <= high)

    return float(np.mean([is_inside(*each) for each in enumerate(specimens(rig, count))]))


def endings(operator: Operator, batch: list[Specimen]) -> tuple[float, float, float]:
    """The shares that end within tolerance and too deep, and the median number of stops."""
    goal, ends = batch[0].rig.goal, [operator(each) for each in batch]
    depths: Floats = np.array([each.depth(cycles) for each, (cycles, _) in zip(batch, ends, strict=True)])
    within = (goal.lowest <= depths) & (depths <= goal.highest)
    return within.mean(), (depths > goal.highest).mean(), float(np.median([stops for _, stops in ends]))


def claims(store: Store) -> Iterator[Claim]:
    rig = rig_of(load_study(_STUDY, {"solver.resolution": "coarse"}), store)
    yield Claim(
        "Simulation, 1,000 specimens from the prior: the 10 to 90 % band holds the remaining life",
        "75 to 85 % (target)",
        f"{100 * coverage(rig, 1000):.1f} %",
        _TEST + "the_band_holds_the_truth_four_times_in_five",
    )
    plain = by_fixed_plan(rig)
    for words, count, error, test in (
        ("from the prior", 1000, 1.0, "following_the_stops_ends_on_size"),
        ("that start five times sooner", 300, 0.2, "a_model_five_times_off_is_survived"),
        ("that start five times later", 300, 5.0, "a_model_five_times_off_is_survived"),
    ):
        fixed, ours = (_worded(*endings(each, specimens(rig, count, error))) for each in (plain, by_forecast))
        yield Claim(
            f"Simulation, {count:,} specimens {words}, sized to 0.05 mm: within 0.15 mm of 1 mm",
            "90 % in 6 stops (target); " * (error == 1) + f"a fixed plan, which tmf does not offer: {fixed}",
            ours,
            _TEST + test,
        )
    cautious = replace(rig, goal=replace(rig.goal, limit=0.01))
    for words, batch in (
        ("another 1,000, on which the default was not chosen", specimens(rig, 1000, seed=2026)),
        ("the first 1,000 with `overshoot_limit` at 1 %, not 1.5 %", specimens(cautious, 1000)),
    ):
        ending = _worded(*endings(by_forecast, batch))
        yield Claim(
            f"Simulation, {words}",
            "90 % in 6 stops (target)",
            ending,
            _TEST + "following_the_stops_ends_on_size",
        )


def _worded(within: float, too_deep: float, stops: float) -> str:
    return f"{100 * within:.1f} % in a median of {stops:g} stops, {100 * too_deep:.1f} % too deep"
