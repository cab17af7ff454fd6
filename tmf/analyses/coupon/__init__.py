"""The coupon: a test bar or thin tube, as one point of the material law, and its life.

1. `steps.py` cuts the phases into time steps.
2. `cycling.py` marches the bar to the cycle that is reported.
3. `loop.py` hands that cycle to the life models.
"""

import math

from tmf.analyses.coupon import charts, words
from tmf.analyses.coupon.cycling import run_test, spec_of
from tmf.analyses.coupon.values import result_values
from tmf.analyses.life.curve import fitted_tests, life_curve
from tmf.analyses.outcome import Headline, Outcome
from tmf.analyses.wording import life_fit
from tmf.store import Store
from tmf.study.study import Study

HEADLINE = Headline(
    "life_cycles",
    "highest",
    {
        "life_cycles": "Life (cycles)",
        "life_hours": "Life (h)",
        "stress_max_MPa": "Highest stress (MPa)",
        "stress_min_MPa": "Lowest stress (MPa)",
    },
)


def analyse(study: Study, store: Store | None = None, most_cycles: float = math.inf) -> Outcome:
    run = run_test(study, spec_of(study).phases or [], most_cycles)
    values, fitted = result_values(run), fitted_tests(study)
    return Outcome(
        values | {"warnings": list(words.warnings(run))},
        words.answer(run, values),
        list(words.assumptions(study, run)),
        [*charts.listings(run, values), *life_fit.fit_listings(fitted)],
        [*charts.charts(run), *life_fit.fit_charts(fitted, run.last.amplitude, "the coupon")],
    )


def rehearse(study: Study) -> None:
    analyse(study, most_cycles=2)


def check(study: Study) -> None:
    life_curve(study)  # reads and fits any strain-life tests
