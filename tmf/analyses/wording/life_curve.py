"""What a result says of the strain-life curve that it used, and of the factors on life."""

from collections.abc import Iterator

from tmf.analyses.checks import harsher_temperature
from tmf.analyses.life.curve import fitted_tests, life_curve
from tmf.analyses.solution import Solution
from tmf.notices import Notice

_GRACE = 10.0  # °C by which a table may be passed unremarked


def assumptions(solution: Solution) -> Iterator[str]:
    chosen, table = solution.spec.initiation, life_curve(solution.study)
    if table and (tabulated := _tabulated(solution)):
        peak = float(solution.site_temperatures.max())
        yield (
            f"The strain-life tables ({', '.join(tabulated)}) are read at each point's peak temperature, "
            f"{peak:.0f} °C at the crack, with Young's modulus at {table.tested_at(peak):.0f} °C."
        )
    if chosen.surface_factor != 1:
        yield f"Initiation life is divided by {chosen.surface_factor:g} for the surface finish."
    if chosen.life_factor != 1:
        yield f"Initiation life is multiplied by {chosen.life_factor:g} (initiation.life_factor)."


def warnings(solution: Solution) -> Iterator[str]:
    factor = solution.spec.initiation.surface_factor
    if factor < 1 and "initiation.surface_factor" not in solution.study.draws:
        yield Notice(
            "surface-factor",
            f"initiation.surface_factor divides life, so {factor:g} makes it longer than a polished "
            "bar's. A rough surface takes a factor above 1.",
        )
    if not life_curve(solution.study):
        return
    peak = solution.site_temperatures.max()
    hottest = solution.heat["temperatures"][1:, solution.body.surface].max()
    if left := [
        f"{key} ({low:g} to {high:g} °C)"
        for key, (low, high) in _tabulated(solution).items()
        if peak < low - _GRACE or hottest > high + _GRACE
    ]:
        yield Notice(
            "strain-life-tables",
            f"The crack's site peaks at {peak:.0f} °C and the hottest surface at {hottest:.0f} °C, but "
            f"the strain-life constants are given only for {', '.join(left)}. They are taken as "
            "constant outside their tables.",
        )
    if (harsher := harsher_temperature(solution)) is not None:
        yield Notice(
            "harsher-temperature",
            f"The strain-life curve is read at the peak, {peak:.0f} °C, but gives a shorter life at "
            f"{harsher:.0f} °C, which the cycle passes too. The life may be too long.",
        )


def _tabulated(solution: Solution) -> dict[str, tuple[float, float]]:
    """The first and last temperature of each constant that is entered as a table."""
    given = () if fitted_tests(solution.study) else solution.spec.material.strain_life or ()
    return {key: (rows[0][0], rows[-1][0]) for key, rows in given if isinstance(rows, list)}
