import shutil

import numpy as np
import pytest
import pyvista as pv
from PIL import Image

import tmf
from tmf.results.field_files import read_fields
from tmf.results.field_styles import FIELD_STYLES
from tmf.results.viewer import Viewer

pytestmark = pytest.mark.xdist_group("result")

VOLUME = np.pi * (44.5**2 - 36.8**2) * 500


def share_of(image, colour, within=45):
    return np.mean(np.abs(np.asarray(image)[..., :3].astype(int) - colour).max(axis=-1) < within)


def test_the_grid_is_the_whole_pipe(result):
    grid = result.grid()
    volumes = grid.tessellate(max_n_subdivide=1, merge_points=False).compute_cell_sizes()["Volume"]
    assert volumes.min() > 0 and volumes.sum() == pytest.approx(VOLUME, rel=0.02)
    assert grid.bounds == pytest.approx((-44.5, 44.5, -44.5, 44.5, -250, 250), abs=0.3)
    assert grid["temperature_C"][grid.find_closest_point([0, 44.5, 0])] == pytest.approx(
        result["probes"]["outer_top"]["peak_C"], abs=0.01
    )
    assert grid["strain_amplitude"].max() == pytest.approx(result["hot_spot"]["strain_amplitude"])
    assert np.nanmin(grid["life_cycles"]) == pytest.approx(result["initiation_cycles"])

    right, left = (grid.find_closest_point([x, 25, 12]) for x in (30, -30))
    assert grid["stress_xy_MPa"][right] == -grid["stress_xy_MPa"][left] != 0
    assert grid["displacement_mm"][right] * [-1, 1, 1] == pytest.approx(grid["displacement_mm"][left])


def test_vtk_reads_the_series_after_the_folder_is_moved(result, tmp_path):
    moved = shutil.copytree(result.path.parent, tmp_path / "moved", ignore=shutil.ignore_patterns("store"))
    reader = pv.XdmfReader(next(moved.glob("fields/*.xdmf")))
    assert (reader.time_values[0], reader.time_values[-1]) == pytest.approx((0, 90))
    reader.set_active_time_value(min(reader.time_values, key=lambda time: abs(time - 60)))
    read = reader.read()
    grid = read[0] if isinstance(read, pv.MultiBlock) else read
    assert set(grid.celltypes) == {pv.CellType.QUADRATIC_HEXAHEDRON}
    assert grid.tessellate(max_n_subdivide=1, merge_points=False).volume == pytest.approx(
        VOLUME / 4, rel=0.02
    )  # only if the nodes are in order
    assert grid["temperature_C"].max() == pytest.approx(result["hottest_C"])
    assert tmf.open_result(moved).grid(mirrored=False).n_points == result["nodes"]


def test_screenshot_and_movie(drawable, tmp_path):
    drawable.view(screenshot=tmp_path / "hot.png", movie=tmp_path / "cycle.gif")
    picture = Image.open(tmp_path / "hot.png")
    assert share_of(picture, (13, 8, 135)) > 0.1  # the cold pipe
    assert share_of(np.asarray(picture)[:400], (235, 235, 35)) > 2e-4  # its hot top
    assert (
        share_of(picture, (255, 0, 0)) > 2e-5 and share_of(picture, (0, 180, 230)) > 3e-4
    )  # hot spot, water line
    with Image.open(tmp_path / "cycle.gif") as movie:
        hot = []
        for frame in (0, 32, 47):
            movie.seek(frame)
            hot.append(share_of(np.asarray(movie.convert("RGB"))[:400], (235, 235, 35)))
    assert hot[0] < hot[1] > hot[2]


def test_the_slider_and_the_buttons_change_the_picture(drawable):
    plotter = pv.Plotter(off_screen=True, window_size=[800, 500])
    viewer = Viewer(read_fields(drawable.path.parent, drawable._fields()), plotter, "temperature_C", None, 0)
    viewer.add_controls()
    plotter.disable_anti_aliasing()
    plotter.show(auto_close=False)

    def click(x, y):
        plotter.iren._mouse_left_button_press(x, y)
        plotter.iren._mouse_left_button_release(x, y)
        plotter.render()
        return plotter.screenshot().astype(int)[100:350, 250:]

    heated = click(790, 480)
    quenched = click(535, 460)
    assert viewer.time > 75 and np.abs(quenched - heated).mean() > 1
    stressed = click(20, 20 + 24 * list(reversed(FIELD_STYLES)).index("stress_zz_MPa"))
    assert viewer.field == "stress_zz_MPa" and viewer.body.bar.title.GetInput() == "Stress zz (MPa)"
    assert share_of(stressed, (13, 8, 135)) < 0.01 < share_of(quenched, (13, 8, 135))  # no cold blue left
    broken = click(20, 20)
    assert viewer.field == "crack" and share_of(broken, (150, 157, 166), 20) > 0.3  # the broken ligament
    assert np.array_equal(click(20, 20 + 24 * list(reversed(FIELD_STYLES)).index("stress_zz_MPa")), stressed)
    plotter.close()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"field": "temperature"}, "Did you mean 'temperature_C'"),
        ({"warp": float("nan")}, "must be a finite number"),
        ({"field": "crack", "movie": "a.gif"}, "not a movie"),
        ({"time_s": 91}, "Give 0 to 90"),
        ({"screenshot": "a.txt"}, "must end in .png"),
    ],
)
def test_bad_views_are_refused(result, tmp_path, options, message):
    with pytest.raises(tmf.InputError, match=message):
        result.view(**{"screenshot": tmp_path / "a.png"} | options)
