"""Every shipped assessment runs, with its sweep, and gives a report something whole to show."""

import json

import numpy as np
import pytest

from tmf.analyses import ANALYSES, analyse, check
from tmf.store import Store
from tmf.study.keys import value_at

NAMES = ["boiler-header", "weld-creep-fatigue", "degraded-vessel", "rotor-flaws"]


@pytest.mark.parametrize("name", NAMES)
def test_the_outcome_is_complete(cases, tmp_path, name):
    study = cases.shipped(name)
    check(study)
    outcome, shown = analyse(study, Store(tmp_path)), ANALYSES[study.spec.kind].headline
    assert json.loads(json.dumps(outcome.values, allow_nan=False)) == outcome.values
    assert all(value_at(outcome.values, key) is not None for key in [shown.result, *shown.columns])
    assert all([outcome.answer, outcome.assumptions, outcome.listings, outcome.charts, outcome.sketch.panels])
    assert all(len(row) == len(listing.headings) for listing in outcome.listings for row in listing.rows)
    for series in (series for chart in outcome.charts for series in chart.series):
        assert np.isfinite([series.x, series.y]).all()


@pytest.mark.parametrize("name", NAMES)
def test_each_swept_and_scattered_key_moves_the_result(cases, name):
    study = cases.shipped(name, {"monte_carlo": None} if name == "degraded-vessel" else {})
    field = ANALYSES[study.spec.kind].headline.result
    varied = {
        key: [study.number(key, "scatter") * f for f in (1, 1.05)] for key in study.spec.scatter.distributions
    }
    for key, values in [*varied.items(), *study.spec.sweep.lists.items()]:
        assert len({cases.result(study.vary({key: value}))[field] for value in values}) == len(values)


@pytest.mark.parametrize("steel", ["2.25cr-1mo-exposed", "2.25cr-1mo-new"])
def test_the_other_header_steels_run_on_the_general_laws(run, steel):
    lives = [
        run("boiler-header", {"material.base": steel, "creep.growth_law": law})
        for law in ("upper_bound", "mean")
    ]
    assert 0 < lives[0]["life_hours"] < lives[1]["life_hours"]
