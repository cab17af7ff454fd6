"""A strain-life curve fitted to reversed axial tests at one temperature.

The amplitude is what a test sets and the life is what scatters, so ln N is taken as normal about the curve,
and the constants are those of largest likelihood. A run-out counts as a life of at least its cycles.

Total strains alone seldom tell the elastic line from the plastic one. So the elastic line comes from the
tests' stresses, or else is kept as given unless the tests reject it: by their likelihood, or by needing a
plastic line that no metal has, as hot tests do beside a cold elastic line. Few tests move only its level.
"""

from dataclasses import dataclass, replace
from itertools import combinations
from typing import Literal

import numpy as np
import scipy

from tmf.arrays import Bools, Floats
from tmf.errors import SolveError
from tmf.fatigue.curves import ENDLESS, PIVOT, StrainLife

FEWEST = 4  # failures: two constants, and two more for a scatter
FAR_OUT = 3.5  # a test is out of line beyond this factor on life, and this many standard deviations
_LEAST_SD = 1e-3  # keeps the likelihood of tests that lie on the curve finite
_B_BOUNDS, _C_BOUNDS = (-0.25, -0.03), (-1.5, -0.2)
# Metals have c near -0.5 to -0.7, and a ductility near their fracture strain.
_STEEPEST, _MOST_DUCTILE = -1.0, 5.0

ElasticLine = Literal["given", "estimated", "stresses", "lives"]


@dataclass(frozen=True)
class Bars:
    """Each test's strain `amplitude`, `cycles`, whether it `failed`, and its `stress` amplitude or NaN."""

    amplitude: Floats
    cycles: Floats
    failed: Bools
    stress: Floats

    def of(self, chosen: Bools) -> "Bars":
        return Bars(*(each[chosen] for each in vars(self).values()))

    def misses(self, curve: StrainLife) -> Floats:
        """ln of each life over the curve's."""
        return np.log(self.cycles / np.minimum(curve.cycles(self.amplitude), ENDLESS))


@dataclass(frozen=True)
class CurveFit:
    """`log_sd` is the standard deviation of ln life about the curve, of which `constants` were fitted to
    the lives. A fit `at_bound` wanted a plastic line that no metal has."""

    curve: StrainLife
    log_sd: float
    constants: int
    elastic_line: ElasticLine
    out_of_line: Bools
    at_bound: bool


def has_stresses(bars: Bars) -> bool:
    """Whether enough failures give a stress to draw the elastic line."""
    return len(np.unique(bars.cycles[bars.failed & np.isfinite(bars.stress)])) >= 3


def basquin_line(bars: Bars) -> tuple[float, float]:
    """The strength coefficient (MPa) and exponent, by least squares on ln stress."""
    known = bars.of(bars.failed & np.isfinite(bars.stress))
    slope, level = np.polyfit(np.log(2 * known.cycles), np.log(known.stress), 1)
    return float(np.exp(level)), float(slope)


def fit_curve(bars: Bars, start: StrainLife) -> CurveFit:
    """`start` gives the modulus and yield stress, and the elastic line if the tests have no stresses."""
    source: ElasticLine = "given"
    if has_stresses(bars):
        strength, b = basquin_line(bars)
        start, source = replace(start, strength=strength, b=b), "stresses"
    failures, constants = int(bars.failed.sum()), 2
    curve, sd, likelihood, at_bound = _likeliest(bars, start, constants)
    for more in (4, 3) if source == "given" else ():
        if failures >= 2 * more - 2:
            free = _likeliest(bars, start, more)
            # The F test at 5 %, written in likelihoods so that run-outs count.
            f = (failures - more) / (more - 2) * np.expm1(2 * (free[2] - likelihood) / failures)
            if f > scipy.special.fdtri(more - 2, failures - more, 0.95) or (more == 3 and at_bound > free[3]):
                (curve, sd, _, at_bound), source, constants = free, "lives", more
                break
    unbiased = sd * float(np.sqrt(failures / (failures - constants)))
    return CurveFit(curve, unbiased, constants, source, _out_of_line(bars, curve), at_bound)


def _likeliest(bars: Bars, start: StrainLife, constants: int) -> tuple[StrainLife, float, float, bool]:
    """The curve, its standard deviation and log likelihood, and whether no metal has its plastic line.

    The unknowns are each line's slope and its logarithm at `PIVOT`, which are nearly independent.
    """

    def curve_of(x: Floats) -> StrainLife:
        curve = replace(start, ductility=np.exp(x[0]) / PIVOT ** x[1], c=x[1])
        b = x[3] if constants == 4 else start.b
        return replace(curve, strength=np.exp(x[2]) / PIVOT**b, b=b) if constants > 2 else curve

    def residuals(x: Floats, sd: float) -> Floats:
        """Their squares sum to twice the negative log likelihood, less what depends on `sd` alone."""
        z = bars.misses(curve_of(x)) / sd
        return np.where(bars.failed, z, np.sqrt(-2 * scipy.special.log_ndtr(-z)))

    def cost(log_sd: float, x: Floats) -> float:
        return float(np.sum(residuals(x, np.exp(log_sd)) ** 2) / 2 + bars.failed.sum() * log_sd)

    stress = np.log(start.strength * PIVOT**start.b)
    bounds = np.array([np.log([1e-5, 0.1]), _C_BOUNDS, stress + np.log([0.25, 2]), _B_BOUNDS])[:constants].T
    first = np.array([np.log(2e-3), -0.5, stress, start.b])[:constants]
    x, sd = first.clip(*bounds), 0.3
    for _ in range(100):
        x = scipy.optimize.least_squares(residuals, x, bounds=bounds, args=(sd,), x_scale="jac").x
        best = scipy.optimize.minimize_scalar(cost, bounds=(np.log(_LEAST_SD), 4), args=(x,))
        sd, before = float(np.exp(best.x)), sd
        if abs(sd / before - 1) < 1e-4:
            curve = curve_of(x)
            is_odd = curve.c < _STEEPEST or curve.ductility > _MOST_DUCTILE
            return curve, sd, -best.fun, bool(is_odd or np.abs(bounds - x)[:, :2].min() < 1e-3)
    raise SolveError("The fit to the strain-life tests does not settle. Check the tests, and their run-outs.")


def _out_of_line(bars: Bars, curve: StrainLife) -> Bools:
    """The tests that are far from the curve that most of them follow.

    A few stray tests pull a fit towards them and widen its scatter, and so hide. They are judged instead
    by the curve through two tests that has the least median miss (Rousseeuw's method).
    """
    broken = bars.of(bars.failed)
    count, log_reversals = len(broken.cycles), np.log(2 * broken.cycles)
    plastic = broken.amplitude - replace(curve, ductility=0.0).amplitude(broken.cycles)
    pairs = list(combinations(np.flatnonzero(plastic > 0)[:: 1 + count // 30], 2))
    curves = [curve]
    for i, j in pairs:
        if log_reversals[i] != log_reversals[j]:
            c = np.log(plastic[i] / plastic[j]) / (log_reversals[i] - log_reversals[j])
            if _C_BOUNDS[0] <= c <= _C_BOUNDS[1]:
                curves.append(replace(curve, ductility=plastic[i] / np.exp(c * log_reversals[i]), c=c))
    medians = [np.sort(np.abs(broken.misses(each)))[count // 2 + 1] for each in curves]
    robust_sd = 1.4826 * min(medians)
    misses = bars.misses(curves[np.argmin(medians)])
    return np.where(bars.failed, np.abs(misses), misses) > max(FAR_OUT * robust_sd, np.log(FAR_OUT))
