"""Paris constants and their scatter from a study's crack growth tests, and what a report shows of them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tmf.analyses.outcome import Chart, Listing, Series
from tmf.arrays import Floats
from tmf.fracture.bodies import CompactTension, centre_crack
from tmf.fracture.paris_scatter import ParisFit, fit_paris
from tmf.notices import Notice
from tmf.readers.tables.growth_tests import read_growth_tests
from tmf.study.kinds.surface_crack import GrowthTests
from tmf.study.study import Study
from tmf.units import MM

_MOST_POINTS = 2000
_FEW_SPECIMENS = 10


@dataclass(frozen=True)
class FittedTests:
    fit: ParisFit
    values: dict[str, Any]
    warnings: list[str]

    def listing(self) -> Listing:
        rows = [[key, f"{value:.4g}"] for key, value in self.values.items() if value is not None]
        return Listing("Paris constants fitted to the tests (ΔK in MPa√m)", ["Constant", "Value"], rows)

    def chart(self) -> Chart:
        k, rate = self.fit.k_range, self.fit.rate
        shown, ends = slice(None, None, 1 + len(k) // _MOST_POINTS), np.array([k.min(), k.max()])
        series = [
            Series("Tests", k[shown], rate[shown], "points"),
            Series("Fit", ends, self.fit.law.rate(ends)),
        ]
        return Chart("Measured growth rates", "ΔK (MPa√m)", "da/dN (m/cycle)", series, log_x=True, log_y=True)


def fit_tests(study: Study, tests: GrowthTests, needs_scatter: bool) -> FittedTests:
    width, thickness, force = tests.width_mm * MM, tests.thickness_mm * MM, tests.force_range_kN / 1e3
    compact = CompactTension(width, thickness, force) if tests.geometry == "compact-tension" else None

    def k_range(length: Floats) -> Floats:
        if compact:
            return compact.intensity(length)
        return force / (width * thickness) * centre_crack(length, width / 2)

    curves, warnings = read_growth_tests(
        tests.table, tests.options, tests.specimens, width if compact else width / 2, not compact
    )
    fit = fit_paris(list(curves.values()), k_range, tests.match == "life")
    if not 0 < fit.law.exponent <= 20:
        problem = f"gives a Paris exponent of {fit.law.exponent:.3g}. Check its columns and the geometry."
        raise study.fault("fit.table", problem)
    if needs_scatter and fit.scatter is None:
        raise study.fault(
            "fit.table", "scatter needs 3 specimens or more. Add some, or remove [monte_carlo]."
        )
    if needs_scatter and len(curves) < _FEW_SPECIMENS:
        warnings.append(
            Notice(
                "few-specimens",
                f"The scatter is fitted to only {len(curves)} specimens, so its tails are uncertain.",
            )
        )
    lengths = np.concatenate([length for length, _ in curves.values()])
    if compact:
        warnings += compact.range_warnings(lengths.min(), lengths.max())
    elif lengths.max() > 0.4 * width:
        warnings.append(
            Notice(
                "test-k-range", "The test cracks span over 80% of the width, where the formula for K ends."
            )
        )
    scatter = fit.scatter
    values = {
        "specimens": len(curves),
        "coefficient_m_cycle": fit.law.coefficient,
        "exponent": fit.law.exponent,
        "exponent_sd": scatter and scatter.exponent_sd,
        "coefficient_log_sd": scatter and scatter.coefficient_log_sd,
        "pivot_MPa_sqrt_m": scatter and scatter.pivot,
        "rate_log_sd": scatter and scatter.rate_log_sd,
        "k_range_min_MPa_sqrt_m": fit.k_range.min(),
        "k_range_max_MPa_sqrt_m": fit.k_range.max(),
    }
    return FittedTests(fit, values, warnings)
