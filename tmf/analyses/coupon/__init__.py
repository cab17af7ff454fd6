"""The coupon: a test bar or thin tube, as one point of the material law, and its life.

1. `steps.py` cuts the phases into time steps.
2. `cycling.py` marches the bar to the cycle that is reported.
3. `loop.py` hands that cycle to the life models.

A table of tests is so many coupons: `waves.py` gives each its phases, and `comparison.py` runs them.
"""

from typing import Any

import numpy as np

from tmf.analyses.coupon import charts, comparison_words, words
from tmf.analyses.coupon.comparison import compare, planned
from tmf.analyses.coupon.cycling import run_test
from tmf.analyses.coupon.run import spec_of
from tmf.analyses.coupon.values import result_values
from tmf.analyses.life.curve import fitted_tests, life_curve
from tmf.analyses.outcome import Chart, Headline, Listing, Outcome
from tmf.analyses.values import fit_values
from tmf.analyses.wording import life_fit
from tmf.analyses.wording.loop_fit import with_loop_fit
from tmf.readers.understood import note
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
        "tests.within_2": "Share of tests within 2",
        "tests.within_3": "Share within 3",
    },
)


def analyse(study: Study, store: Store | None = None, is_rehearsal: bool = False) -> Outcome:
    spec, fitted = spec_of(study), fitted_tests(study)
    run = run_test(study, spec.phases, is_rehearsal) if spec.phases else None
    values, answers, listings, plots, warnings = (
        dict[str, Any](),
        [],
        list[Listing](),
        list[Chart](),
        list[str](),
    )
    assumptions = list(words.assumptions(study, run))
    if run:
        values = result_values(run)
        answers.append(words.answer(run, values))
        listings += charts.listings(run, values)
        plots += charts.charts(run)
        warnings += words.warnings(run)
    if spec.tests:
        found = compare(study, spec.tests, is_rehearsal)
        tests = values["tests"] = found.values()
        values.setdefault("life_cycles", np.median([each.life for each in found.runs]))
        answers.append(comparison_words.answer(found, tests))
        assumptions += comparison_words.assumptions(study, found)
        listings.append(comparison_words.listing(tests["rows"]))
        plots += comparison_words.charts(found, tests["rows"])
        warnings += comparison_words.warnings(study, found)
    values |= fit_values(fitted)
    listings += life_fit.fit_listings(fitted)
    plots += life_fit.fit_charts(fitted, run.last.amplitude if run else 0.0, "the coupon")
    values["warnings"] = list(dict.fromkeys(warnings))
    outcome = Outcome(values, " ".join(answers), assumptions, listings, plots)
    return with_loop_fit(outcome, study, (run.last.amplitude, run.last.temperature) if run else None)


def rehearse(study: Study) -> None:
    analyse(study, is_rehearsal=True)


def check(study: Study) -> None:
    spec = spec_of(study)
    life_curve(study)  # reads and fits any strain-life tests
    if spec.phases:
        note(study.path, *words.understood(spec.phases))
    if spec.tests:
        note(spec.tests.file, *comparison_words.understood(spec.tests, planned(study, spec.tests)[0]))
