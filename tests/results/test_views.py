"""What the views draw, on small bodies and cracks whose shapes are known."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
import pyvista as pv
from mixed_meshes import box, deck, read_deck

import tmf
from helpers import ROOT
from tmf.fem.fields import Fields
from tmf.fem.pipe import Pipe, pipe_mesh
from tmf.results.cutaway import Cutaway
from tmf.results.field_files import read_fields
from tmf.results.field_styles import phase_at
from tmf.results.pictures import pictures_of
from tmf.results.skin import Skin
from tmf.results.viewer import Viewer

pytestmark = pytest.mark.xdist_group("result")


def pipe(level=0.7, band=0.03, turn=0, radius=36.8):
    """A quarter pipe in mm whose hot spot is at its side. Each `turn` passes x, y and z on by one."""
    mesh = pipe_mesh(Pipe(0.0368, 0.0077, 0.5, band, (level,)), 0.5)
    points, nodes = 1e3 * mesh.points, np.arange(len(mesh.points))
    wetted, heated = mesh.node_sets["wetted"], mesh.cells[mesh.cell_sets["band"]]
    marks = {
        "axis": (2 + turn) % 3,
        "up": (1 + turn) % 3,
        "mirrors": [[turn, 0.0], [(2 + turn) % 3, 0.0]],
        "heating_s": 1.0,
        "hot_spot_node": np.linalg.norm(points - [radius, 0, 0], axis=1).argmin(),
        "probes": {},
    }
    series = {"temperature_C": np.array([points[:, 1], points[:, 1]])}
    steady = {"wetted": 1.0 * np.isin(nodes, wetted), "heated": 1.0 * np.isin(nodes, heated)}
    return Fields(np.roll(points, turn, axis=1), mesh.cells, np.array([0.0, 2]), series, steady, marks)


def on_screen(plotter, points):
    """From -1 to 1 across the picture."""
    matrix = plotter.camera.GetCompositeProjectionTransformMatrix(
        plotter.renderer.GetTiledAspectRatio(), 0, 1
    )
    seen = np.column_stack([points, np.ones(len(points))]) @ pv.array_from_vtkmatrix(matrix).T
    return seen[:, :2] / seen[:, 3:]


def words(plotter):
    texts = [each for each in plotter.renderer.GetViewProps() if each.IsA("vtkTextActor")]
    return [text.GetInput() for text in texts if text.GetVisibility()]


@pytest.fixture
def plotter(drawable):
    plotter = pv.Plotter(off_screen=True, window_size=[560, 320])
    yield plotter
    plotter.close()


@pytest.fixture(scope="module")
def fields(result):
    return read_fields(result.path.parent, result._fields())


def test_the_skin_of_mixed_cells_carries_a_quadratic_field_exactly(tmp_path):
    mesh = read_deck(tmp_path, deck(*box("bsw", [0, 0.3, 0.7, 1], [0, 0.5, 1], [0, 1]), collapsed=True))
    skin = Skin(mesh.points, mesh.cells)
    surface = skin.surface()
    x, y, z = mesh.points.T
    at_x, at_y, at_z = surface.points.T
    assert skin.spread(x * y + z**2 - y**2).ravel() == pytest.approx(at_x * at_y + at_z**2 - at_y**2)
    assert surface.area == pytest.approx(6)
    assert np.sum(surface.active_normals * (surface.points - 0.5), axis=1) == pytest.approx(0.5)
    ends = mesh.points[skin.edges[skin.is_sharp]]
    assert np.linalg.norm(ends[:, 2] - ends[:, 0], axis=1).sum() == pytest.approx(12)


def test_a_coarse_bore_is_lit_as_a_cylinder():
    surface = Cutaway(pipe()).outside.surface()
    radial = surface.points * [1, 1, 0] / np.hypot(*surface.points.T[:2])[:, None]
    facing = np.sum(surface.active_normals * radial, axis=1)
    # The parabola through a 60° arc is 1.8° off at its ends. Two flat facets would be 15° off.
    assert np.abs(facing[np.abs(surface.active_normals[:, 2]) < 0.5]).min() > np.cos(np.radians(1.8))


@pytest.mark.parametrize(
    ("level", "band", "lines"),
    [(0.7, 0.03, ["water line", "heated band"]), (1.0, 0.03, ["heated band"]), (0.0, np.inf, [])],
)
def test_only_the_lines_that_apply_are_drawn(plotter, level, band, lines):
    assert Viewer(pipe(level, band), plotter, "temperature_C", None, 0).body.legend == lines


def test_the_lines_are_at_the_water_level_and_the_edges_of_the_band():
    cutaway = Cutaway(pipe())
    assert cutaway.whole.points[cutaway.borders("wetted"), 1] == pytest.approx(0.4 * 36.8)
    assert np.abs(cutaway.whole.points[cutaway.borders("heated"), 2]) == pytest.approx(15)


@pytest.mark.parametrize(("turn", "radius"), [(0, 36.8), (1, 36.8), (2, 36.8), (1, 44.5)])
def test_the_hot_spot_is_in_plain_sight_on_any_axis_and_side(plotter, turn, radius):
    fields = pipe(turn=turn, radius=radius)
    Viewer(fields, plotter, "temperature_C", None, 0)
    cutaway, eye = Cutaway(fields), np.array(plotter.camera.position)
    hits, _ = cutaway.skin.surface().ray_trace(eye, cutaway.hot_spot + 0.003 * (eye - cutaway.hot_spot))
    assert not len(hits) and 0.6 < np.abs(on_screen(plotter, cutaway.framed)).max() < 0.9
    assert (cutaway.skin is cutaway.outside) == (radius == 44.5)  # only a bore needs a window


@pytest.mark.parametrize("sizes", [(1, 1, 1), (900, 4, 700), (0.02, 0.05, 0.02)])
def test_a_solid_block_is_framed_whole(plotter, tmp_path, sizes):
    mesh = read_deck(tmp_path, deck(*box("b", *([5, 5 + size] for size in sizes))))
    blank = np.zeros(len(mesh.points))
    marks = {"axis": 2, "mirrors": [], "heating_s": 1.0, "hot_spot_node": 0, "probes": {}}
    series, steady = {"temperature_C": np.array([blank, blank])}, {"wetted": blank, "heated": blank + 1}
    Viewer(
        Fields(mesh.points, mesh.cells, np.arange(2), series, steady, marks), plotter, "temperature_C", 0, 0
    )
    assert 0.6 < np.abs(on_screen(plotter, mesh.points)).max() < 0.9


def test_the_caption_names_the_phase(plotter):
    phases = [
        {"name": name, "time_s": time} for name, time in [("soak", 0.1), ("$a^2$ | b", 0.2), ("dry", 1.7)]
    ]
    assert [phase_at({"phases": phases}, t) for t in (0, 0.1, 0.3, 0.31, 2)] == [
        phases[number]["name"] for number in (0, 0, 1, 2, 2)
    ]
    assert [phase_at({"heating_s": 70}, t) for t in (70, 71)] == [
        "heating",
        "cooling",
    ]  # as release 1.0 has it
    fields = pipe()
    viewer = Viewer(
        replace(fields, marks=fields.marks | {"phases": phases}), plotter, "temperature_C", 0.2, 0
    )
    assert viewer.body.caption.GetInput() == "0.2 s, $a^2$ | b"
    sizes = np.zeros((2, 2))
    for size, text in zip(sizes, ("$aaaa$", "aaaa"), strict=True):
        viewer.body.text(text, (0, 0)).GetSize(plotter.renderer, size)
    assert sizes[0, 0] > sizes[1, 0] + 12  # the dollars are printed, not read as mathematics


def test_the_crack_is_labelled_with_the_lives_of_the_result(plotter, fields, result):
    Viewer(fields, plotter, "crack", None, 0)
    first, last = result["initiation_cycles"], result["initiation_cycles"] + result["growth_cycles"]
    said = words(plotter)
    assert {f"{first:,.0f}\ncycles", f"{last:,.0f}\ncycles", "bore", "ΔK (MPa√m)"} <= set(said)
    assert any("1 mm deep" in each for each in said) and any("outside" in each for each in said)
    assert [picture.field == "crack" for picture in pictures_of(result._fields()["marks"])] == [True] + 4 * [
        False
    ]


@pytest.mark.parametrize(("times", "has_water"), [(0.1, False), (6, True)])
def test_the_water_line_is_shown_with_a_crack_that_comes_near_it(plotter, fields, times, has_water):
    crack = fields.marks["crack"]
    fronts = [
        each | {key: np.multiply(each[key], times) for key in ("along_mm", "depth_mm")}
        for each in crack["fronts"]
    ]
    Viewer(
        replace(fields, marks=fields.marks | {"crack": crack | {"fronts": fronts}}), plotter, "crack", None, 0
    )
    assert ("water line" in words(plotter)) == has_water
    assert ("outside (wall 7.7 mm)" in words(plotter)) == has_water  # the small one is shown closer


def test_a_crack_that_never_starts_is_not_marked(plotter, fields):
    crack = fields.marks["crack"]
    marks = fields.marks | {"crack": crack | {"fronts": [crack["fronts"][0] | {"cycles": None}]}}
    viewer = Viewer(replace(fields, marks=marks), plotter, "life_cycles", None, 0)
    assert "hot spot" in words(plotter) and "crack" not in words(plotter)
    viewer.choose("crack")
    assert any("never reached" in each for each in words(plotter))
    assert not any(picture.field == "crack" for picture in pictures_of(marks))


def test_a_result_of_release_1_has_no_crack_to_show(tmp_path):
    result = tmf.open_result(shutil.copytree(ROOT / "tests" / "fixtures" / "format-1", tmp_path / "copy"))
    with pytest.raises(tmf.InputError, match="Run the study again to see the crack"):
        result.view("crack", screenshot=tmp_path / "crack.png")
    assert len(pictures_of(result._fields()["marks"])) == 4
