"""Charts and sketches: what is drawn is where the numbers put it."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest

from helpers import ROOT
from tmf.analyses import analyse
from tmf.analyses.outcome import Chart, Series, as_json
from tmf.analyses.sketch import Mark, Panel, Shape, Sketch, box
from tmf.analyses.wording.rig_sketch import Crack, crack_facts, rig_sketch
from tmf.results.charts import Axis, bezier_handles, plot
from tmf.results.sketches import drawing
from tmf.study.study import load_study


def area(shape):
    """By the shoelace formula, in which a hole counts against it."""
    paths = [np.transpose(path) for path in shape.paths]
    return abs(sum(x @ np.roll(y, -1) - y @ np.roll(x, -1) for x, y in paths)) / 2


def by_role(panel):
    return {shape.role: shape for shape in panel.shapes}


def test_a_sketch_has_one_scale_both_ways_and_its_bar_is_true():
    panel = Panel("<b>", [Shape("steel", [box(0, 0, 300, 120)])], [Mark("probe", (0, 0), "</svg>")])
    root = ElementTree.fromstring(drawing(as_json(Sketch([panel]))).views[0].markup)
    corners = np.reshape(re.findall(r"[\d.]+", root[0].get("d")), (-1, 2)).astype(float)
    bar = float(re.search(r"h([\d.]+)", root[-2].get("d"))[1]) / float(root[-1].text.removesuffix(" mm"))
    assert np.ptp(corners, axis=0) / bar == pytest.approx([300, 120], rel=0.005)


def test_the_pipe_is_drawn_with_its_band_water_and_probes(paper):
    side, end = rig_sketch(paper).panels
    assert area(by_role(side)["heated"]) == pytest.approx(2 * 7.7 * 27.64)
    assert area(by_role(end)["steel"]) == pytest.approx(np.pi * (44.5**2 - 36.8**2), rel=0.005)
    # A circle filled to 0.7 of its height is 74.77 % full.
    assert area(by_role(end)["water"]) == pytest.approx(0.7477 * np.pi * 36.8**2, rel=0.005)
    assert np.array([mark.at for mark in end.marks]) == pytest.approx(np.array([[36.8, 0], [0, 44.5]]))


def test_a_mesh_is_drawn_by_its_outline():
    side, end = rig_sketch(load_study(ROOT / "meshes" / "plain-pipe.toml")).panels
    half = np.pi * (44.5**2 - 36.8**2) / 2
    assert [area(by_role(end)[role]) for role in ("steel", "heated")] == pytest.approx([half] * 2, rel=0.01)
    assert np.ptp(np.vstack(by_role(side)["water"].paths)[:, 1]) == pytest.approx(0.7 * 73.6, rel=0.001)


@pytest.mark.parametrize(
    ("angle", "words", "extent"),
    [(0, "circumferential", [0, 4]), (-89.9, "axial", [4, 0]), (30, "slanted, 30°", [2, 3.46])],
)
def test_the_crack_is_drawn_and_described_where_and_as_it_runs(paper, angle, words, extent):
    crack = Crack(np.array([44.5, 0, -12]), 7.7, angle, np.array([0.2, 1]), np.array([0.8, 4]))
    place, direction, _ = (text for _, text in crack_facts(paper, crack))
    assert (
        place.startswith("on the outside; 12 mm from mid-length") and "90° up from the bottom (70 mm" in place
    )
    assert direction.startswith(words)
    slit = by_role(rig_sketch(paper, crack).panels[2])["slit"].paths[0]
    assert np.ptp(slit, axis=0) == pytest.approx(extent, abs=0.01)
    assert slit.mean(axis=0) == pytest.approx([12, 44.5 * np.pi / 2])


def test_a_flaw_is_drawn_inside_the_depths_at_which_it_fails(store):
    outcome = analyse(load_study(ROOT / "studies" / "rotor-flaws.toml"), store)
    depths = {
        role: -np.min(shape.paths[0][:, 1]) for role, shape in by_role(outcome.sketch.panels[0]).items()
    }
    values = outcome.values
    wanted = [
        max(flaw["depth_mm"] for flaw in values["flaws"]),
        values["threshold_depth_mm"],
        values["critical_depth_mm"],
    ]
    assert [depths[role] for role in ("crack", "limit", "failure")] == pytest.approx(wanted)


def test_a_smooth_line_stays_between_its_points():
    points = np.random.default_rng(1).normal(size=(200, 2)).cumsum(axis=0).repeat([1, 2] * 100, axis=0)
    low, high = np.minimum(points[:-1], points[1:]), np.maximum(points[:-1], points[1:])
    for handles in bezier_handles(points):  # a Bézier curve lies within the hull of its control points
        assert np.all((low - 1e-12 <= handles) & (handles <= high + 1e-12))


@pytest.mark.parametrize("is_log", [False, True])
def test_an_axis_of_any_span_has_a_few_ticks_within_it(is_log):
    for low, ratio in zip(np.geomspace(1e-9, 1e9, 200), 1 + np.geomspace(1e-8, 1e12, 200), strict=True):
        axis = Axis.over(np.array([low, low * ratio]), is_log)
        shares = axis.share(axis.ticks())
        assert 2 <= len(shares) <= 9 and shares.min() > -1e-6 and shares.max() < 1 + 1e-6


@pytest.mark.parametrize("style", ["line", "points", "band", "smooth"])
@pytest.mark.parametrize("y", [[], [5.0], [np.inf] * 2, [0, 0, 0], [1, np.nan, -2, 3, 4]])
def test_what_cannot_be_drawn_leaves_a_gap(style, y):
    series = Series("a", np.arange(len(y)), y, style, y)
    markup = plot(as_json(Chart("</svg>", "<x>", "&", [series], log_y=True))).markup
    assert not re.search("nan|inf", markup) and ElementTree.fromstring(markup).get("aria-label") == "</svg>"
