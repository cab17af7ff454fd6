"""What a result says of the strain-life curve that it used, and of the factors on life."""

from collections.abc import Iterator

import numpy as np

from tmf.analyses.life.curve import fitted_tests, life_curve
from tmf.analyses.solution import Solution

_GRACE = 10.0  # °C by which a table may be passed unremarked
_NOTABLY = 1.2  # a factor on life


def assumptions(solution: Solution) -> Iterator[str]:
    chosen, table = solution.spec.initiation, life_curve(solution.study)
    if table and (tabulated := _tabulated(solution)):
        yield (
            f"The strain-life tables ({', '.join(tabulated)}) are read at each point's peak temperature, "
            f"{_peak(solution):.0f} °C at the crack, with Young's modulus at "
            f"{table.tested_at(_peak(solution)):.0f} °C."
        )
    if chosen.surface_factor != 1:
        yield f"Initiation life is divided by {chosen.surface_factor:g} for the surface finish."
    if chosen.life_factor != 1:
        yield f"Initiation life is multiplied by {chosen.life_factor:g} (initiation.life_factor)."


def warnings(solution: Solution) -> Iterator[str]:
    factor = solution.spec.initiation.surface_factor
    if factor < 1 and "initiation.surface_factor" not in solution.study.draws:
        yield (
            f"initiation.surface_factor divides life, so {factor:g} makes it longer than a polished bar's. "
            "A rough surface takes a factor above 1."
        )
    if not (table := life_curve(solution.study)):
        return
    peak = _peak(solution)
    hottest = solution.heat["temperatures"][1:, solution.body.surface].max()
    if left := [
        f"{key} ({low:g} to {high:g} °C)"
        for key, (low, high) in _tabulated(solution).items()
        if peak < low - _GRACE or hottest > high + _GRACE
    ]:
        yield (
            f"The crack's site peaks at {peak:.0f} °C and the hottest surface at {hottest:.0f} °C, "
            f"which leaves the strain-life tables of {', '.join(left)}; end values are used."
        )
    passed = solution.spot["path_temperature"][:, 0]
    lives = table.at(passed).morrow(np.full(len(passed), solution.spot["site_amplitude"]))
    if _NOTABLY * lives.min() < lives[passed.argmax()]:
        yield (
            f"The strain-life curve is read at the peak, {peak:.0f} °C, but gives a shorter life at "
            f"{passed[lives.argmin()]:.0f} °C, which the cycle passes too. The life may be too long."
        )


def _peak(solution: Solution) -> float:
    return float(solution.spot["path_temperature"][:, 0].max())


def _tabulated(solution: Solution) -> dict[str, tuple[float, float]]:
    """The first and last temperature of each constant that is entered as a table."""
    given = () if fitted_tests(solution.study) else solution.spec.material.strain_life or ()
    return {key: (rows[0][0], rows[-1][0]) for key, rows in given if isinstance(rows, list)}
