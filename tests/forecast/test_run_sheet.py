"""One rule gives the stops of every command."""

import html
import re

import pytest

from tmf import InputError
from tmf.analyses.outcome import as_json
from tmf.notices import ranked
from tmf.results.report import sheet_page
from tmf.search import sampling

SPREAD = {"samples": 10, "draws": 0, "initiation.life_factor": {"distribution": "lognormal", "log_sd": 0.1}}
ROUGH = {"forecast": {"sizing_sd_mm": 0.15, "detectable_mm": 0.55, "tolerance_mm": 0.3}}
STUDIES = {
    "anchored": {},
    "unanchored, with rough inspection": {"anchor": None} | ROUGH,
    "inspected": {"inspections": [{"cycles": 8000, "depth_mm": 0}, {"cycles": 12000, "depth_mm": 0.5}]},
    "a notch too small to see": {"crack.existing": True, "crack.initial_depth_mm": 0.3} | ROUGH,
    "finished": {"inspections": [{"cycles": 16000, "depth_mm": 1.0}], "forecast.sizing_sd_mm": 0.05},
    "never seen before the target": {"forecast.detectable_mm": 1.2},
}


def text_of(sheet):
    record = as_json(sheet) | {"title": "", "ranked": ranked(sheet.values["warnings"])}
    body = sheet_page(record).partition("<body>")[2]
    return html.unescape(re.sub("<[^>]*>", " ", body))


@pytest.mark.parametrize("name", STUDIES)
def test_scatter_and_forecast_give_the_same_stops(coarse, search, name):
    study = coarse.vary({"scatter": SPREAD} | STUDIES[name])
    spread, ahead = search("scatter", study), search("forecast", study)
    sheet, advice = spread.outcome.values["run_sheet"], ahead.outcome.values
    stop = advice["next_stop_cycles"]
    assert sheet["first_stop_cycles"] == sheet["first_look_cycles"] == stop
    assert (stop is None) == (name == "finished")
    runs = {
        each["depth_mm"]: 0 if each["finished"] else each["next_stop_cycles"] - stop
        for each in advice["if_found"]
    }
    assert (0 in runs) == (name not in ("inspected", "finished"))
    assert sheet["interval_cycles"] == runs.pop(0, advice["run_cycles"])
    assert dict(zip(sheet["depth_mm"], sheet["run_at_most_cycles"], strict=True)) == (runs or {1: 0})
    assert min(sheet["depth_mm"]) >= study.spec.forecast.detectable_mm
    assert text_of(spread.sheet) == text_of(ahead.sheet)
    assert not re.search(r"\w_(s|C|mm|kN|m3)\b|=|\[|model|anchor", text_of(spread.sheet))


def test_the_stops_allow_for_the_models_error(coarse, search):
    sheet = search("scatter", coarse.vary({"scatter": SPREAD, "anchor": None})).outcome.values["run_sheet"]
    # The growth factor's 10 % point is exp(−1.28 × 0.73) = 0.39 (docs/forecast.md); a run risks less.
    growth = sheet["cycles"]["p50"][-1] - sheet["cycles"]["p50"][0]
    assert 0 < sheet["run_at_most_cycles"][0] < 0.5 * growth
    assert sheet["first_stop_cycles"] < 0.39 * sheet["cycles"]["p10"][-1]


def test_a_scatter_wider_than_the_forecast_allows_for_is_said(coarse, search):
    keys = ("initiation.life_factor", "material.paris.coefficient")
    wide = {key: {"distribution": "lognormal", "log_sd": 1.5} for key in keys}
    found = search("scatter", coarse.vary({"scatter": {"samples": 10} | wide}))
    assert any("so wide a scatter" in text for text in ranked(found.outcome.values["warnings"])["decisive"])
    assert "First ask whoever planned the test" in text_of(found.sheet)


def test_scatter_refuses_impossible_inspections_before_it_solves(coarse):
    with pytest.raises(InputError, match="deeper than the"):
        sampling.plan(coarse.vary({"inspections": [{"cycles": 8000, "depth_mm": 600}]}))
