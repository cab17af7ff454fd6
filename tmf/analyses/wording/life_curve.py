"""What a result says of the strain-life curve that it used, and of the factors on life.

The `curve_` functions serve any kind of study.
"""

from collections.abc import Iterator

from tmf.analyses.checks import harsher_temperature
from tmf.analyses.life.curve import fitted_tests, life_curve
from tmf.analyses.solution import Solution
from tmf.arrays import Floats
from tmf.notices import Notice
from tmf.study.initiation import life_spec_of
from tmf.study.study import Study

_GRACE = 10.0  # °C by which a table may be passed unremarked


def assumptions(solution: Solution) -> Iterator[str]:
    return curve_assumptions(solution.study, float(solution.site_temperatures.max()), "at the crack")


def warnings(solution: Solution) -> Iterator[str]:
    hottest = solution.heat["temperatures"][1:, solution.body.surface].max()
    amplitude = float(solution.spot["site_amplitude"])
    return curve_warnings(solution.study, solution.site_temperatures, amplitude, "The crack's site", hottest)


def curve_assumptions(study: Study, peak: float | None, where: str) -> Iterator[str]:
    """`peak` is the highest temperature (°C) `where` the life is found, if that is one place."""
    chosen, table = life_spec_of(study).initiation, life_curve(study)
    if table and (tabulated := _tabulated(study)):
        read = f"The strain-life tables ({', '.join(tabulated)}) are read at each point's peak temperature"
        if peak is not None:
            read += f", {peak:.0f} °C {where}, with Young's modulus at {table.tested_at(peak):.0f} °C"
        yield f"{read}."
    if chosen.surface_factor != 1:
        yield f"Initiation life is divided by {chosen.surface_factor:g} for the surface finish."
    if chosen.life_factor != 1:
        yield f"Initiation life is multiplied by {chosen.life_factor:g} (initiation.life_factor)."


def curve_warnings(
    study: Study, passed: Floats, amplitude: float, what: str, hottest: float | None = None
) -> Iterator[str]:
    """For `what` has that strain `amplitude`, and has `passed` those temperatures. Another point of the
    surface may be the `hottest`."""
    factor = life_spec_of(study).initiation.surface_factor
    if factor < 1 and "initiation.surface_factor" not in study.draws:
        yield Notice(
            "surface-factor",
            f"initiation.surface_factor divides life, so {factor:g} makes it longer than a polished "
            "bar's. A rough surface takes a factor above 1.",
        )
    if not life_curve(study):
        return
    peak = passed.max()
    if left := [
        f"{key} ({low:g} to {high:g} °C)"
        for key, (low, high) in _tabulated(study).items()
        if peak < low - _GRACE or (hottest or peak) > high + _GRACE
    ]:
        elsewhere = "" if hottest is None else f" and the hottest surface at {hottest:.0f} °C"
        yield Notice(
            "strain-life-tables",
            f"{what} peaks at {peak:.0f} °C{elsewhere}, but the strain-life constants are given only for "
            f"{', '.join(left)}. They are taken as constant outside their tables.",
        )
    if (harsher := harsher_temperature(study, passed, amplitude)) is not None:
        yield Notice(
            "harsher-temperature",
            f"The strain-life curve is read at the peak, {peak:.0f} °C, but gives a shorter life at "
            f"{harsher:.0f} °C, which the cycle passes too. The life may be too long.",
        )


def _tabulated(study: Study) -> dict[str, tuple[float, float]]:
    """The first and last temperature of each constant that is entered as a table."""
    given = () if fitted_tests(study) else life_spec_of(study).material.strain_life or ()
    return {key: (rows[0][0], rows[-1][0]) for key, rows in given if isinstance(rows, list)}
