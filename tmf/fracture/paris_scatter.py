"""The scatter of Paris constants between specimens: fitted from tests, and sampled (Kwon, 1989)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import scipy

from tmf.arrays import Floats, Ints
from tmf.fracture.laws import Paris

Method = Literal["linked", "coefficient", "exponent"]
LEAST_EXPONENT = 0.1


@dataclass(frozen=True)
class ParisScatter:
    """m is normal, and the lines of different m cross at ΔK = `pivot`: C = A B^m with B = 1 / pivot.

    `rate_log_sd` is the scatter of ln da/dN that remains at the pivot; Kwon takes it as zero.
    """

    exponent_sd: float
    pivot: float
    rate_log_sd: float = 0.0
    lower_exponent_sd: float = 0.0

    @property
    def coefficient_log_sd(self) -> float:
        """The standard deviation of ln C, with ΔK in MPa√m."""
        return float(np.hypot(self.exponent_sd * np.log(self.pivot), self.rate_log_sd))


def sample_laws(law: Paris, scatter: ParisScatter, method: Method, samples: int, seed: int) -> Paris:
    """A Latin hypercube of laws about `law`, by one of Kwon's three methods.

    "linked": m varies and C follows it. "coefficient": only ln C varies. "exponent": only m varies.
    """
    random = np.random.default_rng(seed)
    levels = scipy.special.ndtri((np.arange(samples) + 0.5) / samples)
    upper, level, lower = (random.permutation(levels) for _ in range(3))
    if method == "coefficient":
        return replace(law, coefficient=law.coefficient * np.exp(scatter.coefficient_log_sd * level))
    exponent = np.maximum(law.exponent + scatter.exponent_sd * upper, LEAST_EXPONENT)
    varied = replace(law, exponent=exponent)
    if law.lower_exponent is not None:
        slope = np.maximum(law.lower_exponent + scatter.lower_exponent_sd * lower, LEAST_EXPONENT)
        varied = replace(varied, lower_exponent=slope)
    if method == "exponent":
        return varied
    shift = scatter.pivot ** (law.exponent - exponent) * np.exp(scatter.rate_log_sd * level)
    return replace(varied, coefficient=law.coefficient * shift)


def some_of(laws: Paris, which: Ints) -> Paris:
    """The samples `which` of a law whose constants may be arrays."""
    return replace(laws, **{key: value[which] for key, value in vars(laws).items() if np.ndim(value)})


@dataclass(frozen=True)
class ParisFit:
    """The mean law, its scatter (None with under three specimens), and the `k_range` and `rate` of each
    secant that they were fitted to."""

    law: Paris
    scatter: ParisScatter | None
    k_range: Floats
    rate: Floats


def fit_paris(
    tests: Sequence[tuple[Floats, Floats]], k_range: Callable[[Floats], Floats], match_life: bool = True
) -> ParisFit:
    """Fit a line to each test's (crack length in m, cycles), by the secant method of ASTM E647.

    A line through ln da/dN follows the geometric mean of the rates, but a life sums their reciprocals,
    so the line understates its own test's life, the more so the noisier the readings. `match_life`
    keeps each slope and sets C so that the line gives the test's measured cycles.
    """
    ks = [k_range((length[1:] + length[:-1]) / 2) for length, _ in tests]
    rates = [np.diff(length) / np.diff(cycles) for length, cycles in tests]
    m, log_c = np.transpose([np.polyfit(np.log(k), np.log(r), 1) for k, r in zip(ks, rates, strict=True)])
    if match_life:
        for at, (length, cycles) in enumerate(tests):
            log_c[at] = np.log(np.sum(np.diff(length) / ks[at] ** m[at]) / np.ptp(cycles))
    k_all, scatter = np.concatenate(ks), None
    if len(tests) >= 3:
        spread = float(m.std(ddof=1))
        # Parallel lines never cross, and any pivot then describes them equally well.
        log_pivot = -np.cov(m, log_c)[0, 1] / spread**2 if spread > 1e-6 else np.log(k_all).mean()
        log_pivot = np.clip(log_pivot, -50, 50)
        scatter = ParisScatter(spread, float(np.exp(log_pivot)), float((log_c + m * log_pivot).std(ddof=1)))
    law = Paris(float(np.exp(log_c.mean())), float(m.mean()))
    return ParisFit(law, scatter, k_all, np.concatenate(rates))
