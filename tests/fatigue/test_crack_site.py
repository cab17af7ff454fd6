"""`crack.existing` and `crack.at`."""

import pytest

from benchmarks.mesh_export import write_abaqus
from helpers import ROOT
from tmf import InputError, analyses
from tmf.fem.pipe import Pipe, pipe_mesh
from tmf.study.study import load_study

NOTCH = {"crack.initial_depth_mm": 3.0, "crack.target_depth_mm": 3.85}


def said(values, words):
    return any(words in text for text in values["warnings"])


def at(**place):
    return {"probes.site": place, "crack.at": "site"}


@pytest.fixture
def own_mesh(tmp_path):
    write_abaqus(pipe_mesh(Pipe(0.0368, 0.0077, 0.5, 0.03, 0.7), 0.5), tmp_path / "mesh.inp")
    return load_study(ROOT / "meshes" / "plain-pipe.toml", {"mesh.file": tmp_path / "mesh.inp"})


def test_an_existing_crack_only_has_to_grow(result):
    new, existing = result(), result({"crack.existing": True})
    assert existing["initiation_cycles"] == existing["crack"]["cycles"][0] == 0
    assert existing["growth_cycles"] == new["growth_cycles"]
    assert existing["hours"] == pytest.approx(new["growth_cycles"] * 90 / 3600)
    assert not said(existing, "under 100 cycles")


def test_a_starter_notch_points_to_crack_existing(result):
    assert said(result(NOTCH), "crack.existing")
    assert not said(result(NOTCH | {"crack.existing": True}), "crack.existing")
    assert not said(result(), "crack.existing")


def test_a_notch_where_no_crack_would_start_still_grows_if_it_exists(result):
    quiet = NOTCH | {"crack.at": "outer_top", "initiation.model": "nureg-6909"}
    waiting = result(quiet)
    assert waiting["initiation_cycles"] is None
    for words in ("No crack starts at outer_top", "crack.existing", "sooner elsewhere"):
        assert said(waiting, words)
    existing = result(quiet | {"crack.existing": True})
    assert existing["initiation_cycles"] == 0 < existing["growth_cycles"]


@pytest.mark.parametrize(("depth", "angle", "axial"), [(0, 37, 4.3), (7.7, 150, 11)])
def test_the_hot_spot_fields_are_those_of_the_probe(result, depth, angle, axial):
    values = result(at(depth_mm=depth, angle_deg=angle, axial_mm=axial))
    spot = values["hot_spot"]
    assert spot["depth_mm"] == depth
    assert (spot["angle_deg"], spot["axial_mm"]) == pytest.approx((angle, axial), abs=0.1)
    assert spot["peak_C"] == pytest.approx(values["probes"]["site"]["peak_C"], abs=0.5)
    assert values["initiation_cycles"] > result()["initiation_cycles"]
    assert said(values, "sooner elsewhere")


@pytest.mark.parametrize("side", [1, -1])
def test_a_probe_on_the_hot_spot_or_its_mirror_image_changes_nothing(result, side):
    free = result()
    chosen = result(at(depth_mm=0, angle_deg=side * free["hot_spot"]["angle_deg"]))
    for key in ("initiation_cycles", "growth_cycles"):
        assert chosen[key] == pytest.approx(free[key], rel=1e-4)
    assert not said(chosen, "sooner elsewhere")


def test_an_own_mesh_takes_both_keys(own_mesh, store):
    quick = {"solver.thermal_cycles": 1, "solver.stress_cycles": 1, "solver.step_refinement": 0.3}
    study = own_mesh.vary(quick | {"crack.at": "inner_mid", "crack.existing": True})
    values = analyses.analyse(study, store).values
    assert [values["hot_spot"][key] for key in ("x_mm", "y_mm", "z_mm")] == pytest.approx(
        [36.8, 0, 0], abs=0.1
    )
    assert values["hot_spot"]["peak_C"] == pytest.approx(values["probes"]["inner_mid"]["peak_C"], abs=0.5)
    assert values["initiation_cycles"] == 0 < values["growth_cycles"]


def test_a_site_inside_the_wall_is_refused(coarse, own_mesh):
    on_a_mirror_plane = at(x_mm=0, y_mm=40, z_mm=0)
    for study in (coarse.vary(at(depth_mm=0.3, angle_deg=37)), own_mesh.vary(on_a_mirror_plane)):
        with pytest.raises(InputError, match=r"crack\.at: the probe 'site' is inside the wall"):
            analyses.check(study)
