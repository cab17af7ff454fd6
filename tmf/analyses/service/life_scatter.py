"""Monte Carlo lives of a plate's crack over the scatter of its Paris constants: P-S-N curves."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from tmf.analyses.outcome import Chart, Listing, Series
from tmf.analyses.service.crack_words import rounded
from tmf.arrays import Floats
from tmf.fracture.integrator import grow
from tmf.fracture.laws import GrowthLaw, Paris
from tmf.fracture.paris_scatter import LEAST_EXPONENT, ParisScatter, sample_laws, some_of
from tmf.fracture.plate_crack import PlateCrack
from tmf.notices import Notice, Standing
from tmf.study.kinds.surface_crack import MonteCarlo

_PERCENTS = (5, 50, 95)
_LIVES = ("life_p5_cycles", "life_p50_cycles", "life_p95_cycles")
_METHODS = {
    "linked": "m is normal and C follows it by C = A B^m",
    "coefficient": "m is fixed and ln C is normal",
    "exponent": "m is normal and C, for ΔK in MPa√m, is fixed",
}


@dataclass(frozen=True)
class LifeScatter:
    """`lives` are at the study's own load, which `own` sums up; `psn` sums up each level of the curves."""

    lives: Floats
    own: dict[str, Any]
    psn: list[dict[str, Any]]
    assumption: str
    warnings: list[str]

    def listing(self) -> Listing:
        headings = [
            "Stress range (MPa)",
            *(f"{percent} % failed (cycles)" for percent in _PERCENTS),
            "Ends by",
        ]
        levels = {level["stress_range_MPa"]: level for level in [*self.psn, self.own]}
        rows = [
            [f"{stress:g}", *(rounded(level[key]) for key in _LIVES), ", ".join(level["ends"])]
            for stress, level in sorted(levels.items())
        ]
        return Listing("Life under scatter", headings, rows)

    def charts(self) -> list[Chart]:
        charts, percents = [], np.linspace(0.5, 99.5, 199)
        lives = _percentiles(self.lives, percents)
        if (shown := np.isfinite(lives) & (lives > 0)).any():
            failed = [Series("Samples", lives[shown], percents[shown])]
            charts.append(Chart("Probability of failure", "Cycles", "Failed (%)", failed, log_x=True))
        if levels := [level for level in self.psn if all(0 < level[key] < np.inf for key in _LIVES)]:
            stresses = [level["stress_range_MPa"] for level in levels]
            curves = [
                Series(
                    f"{p} % failed",
                    [level[key] for level in levels],
                    stresses,
                    "line" if p == 50 else "dashed",
                )
                for p, key in zip(_PERCENTS, _LIVES, strict=True)
            ]
            charts.append(
                Chart("P-S-N curves", "Cycles", "Stress range (MPa)", curves, log_x=True, log_y=True)
            )
        return charts


def sample_lives(
    plate: PlateCrack,
    size: Floats,
    paris: Paris,
    scatter: ParisScatter,
    as_law: Callable[[Paris], GrowthLaw],
    sampling: MonteCarlo,
    most_samples: int,
) -> LifeScatter:
    """Every stress range takes the same samples, so the curves are smooth."""
    samples = min(sampling.samples, most_samples)
    laws = sample_laws(paris, scatter, sampling.method, samples, sampling.seed)
    sizes = np.tile(size[:, None], samples)

    def at(loaded: PlateCrack, stress_range: float) -> tuple[Floats, dict[str, Any]]:
        growth = grow(loaded.drive(lambda which: as_law(some_of(laws, which))), sizes)
        lives, (ends, counts) = growth.life, np.unique(growth.end, return_counts=True)
        ordinary = np.all(np.isfinite(lives) & (lives > 0))
        return lives, {
            "stress_range_MPa": stress_range,
            **dict(zip(_LIVES, _percentiles(lives, np.array(_PERCENTS)), strict=True)),
            "life_log_sd": np.log(lives).std(ddof=1) if ordinary else None,
            "ends": {str(end): count / samples for end, count in zip(ends, counts, strict=True)},
        }

    lives, own = at(plate, plate.stress_range)
    psn = [at(plate.at_stress_range(level), level)[1] for level in sorted(set(sampling.stress_ranges_MPa))]
    assumption = (
        f"Over {samples:,} samples, {_METHODS[sampling.method]}. Load, crack size, threshold and "
        "toughness do not scatter. The size history shown is that of the mean constants."
    )
    return LifeScatter(lives, own, psn, assumption, list(dict.fromkeys(_warnings(own, psn, laws))))


def _warnings(own: dict[str, Any], psn: list[dict[str, Any]], laws: Paris) -> Iterator[str]:
    for level in [own, *psn]:
        where = f"At a stress range of {level['stress_range_MPa']:g} MPa"
        if share := level["ends"].get("arrest"):
            yield Notice(
                "some-arrest",
                f"{where}, {share:.1%} of the cracks are below the threshold and never fail.",
            )
        if level["life_p50_cycles"] == 0:
            yield Notice("past-limit", f"{where}, the crack is already past its limit.")
    if through := [level["stress_range_MPa"] for level in psn if "breakthrough" in level["ends"]]:
        yield Standing(
            "psn-breakthrough",
            f"Up to {max(through):g} MPa the P-S-N curves end at breakthrough. K is extrapolated over "
            "the last fifth of the thickness.",
        )
    slopes = [slope for slope in (laws.exponent, laws.lower_exponent) if isinstance(slope, np.ndarray)]
    if floored := int(np.sum(np.array(slopes) == LEAST_EXPONENT)):
        yield Notice(
            "exponents-floored",
            f"{floored} sampled exponents fell below {LEAST_EXPONENT:g} and were raised to it.",
        )


def _percentiles(lives: Floats, percents: Floats) -> Floats:
    # Each is one of the samples, because interpolating towards an endless life has no meaning.
    return np.percentile(lives, percents, method="inverted_cdf")
