from dataclasses import replace

import numpy as np
import pytest

from helpers import ROOT
from tmf import InputError, analyses
from tmf.analyses.specimen import HEAT
from tmf.fem.pipe import Pipe, mesh_lines, mesh_on_lines, pipe_mesh
from tmf.results.mesh_export import write_abaqus
from tmf.study.study import load_study

PIPE = Pipe(0.0368, 0.0077, 0.5, 0.03, 0.7)
MESH = pipe_mesh(PIPE, 0.5)


@pytest.fixture
def study_on(tmp_path):
    def make(mesh=MESH, changes=None):
        write_abaqus(mesh, tmp_path / "mesh.inp")
        return load_study(
            ROOT / "meshes" / "plain-pipe.toml", {"mesh.file": tmp_path / "mesh.inp", **(changes or {})}
        )

    return make


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"mesh.wetted": "weted"}, r"mesh.wetted: the mesh has no set 'weted'. Did you mean 'wetted'"),
        ({"mesh.held": {}}, "not held: it can slide along y"),
        ({"mesh.heated": "bore"}, "mesh.heated: holds no whole cell"),
        ({"mesh.wetted": "pin"}, "holds no whole outer face"),
        ({"mesh.loaded": "outside"}, "mesh.loaded: must be a flat face"),
        ({"mesh.held": "end"}, "also held along z"),
        ({"mesh.symmetry.x": "bore"}, "mesh.symmetry.x: must be a flat face"),
        ({"mesh.length_unit": "m"}, "makes the body 250 m long"),
        ({"mesh.length_unit": "cm"}, "probes.inner_mid: is outside the mesh"),
        ({"heating.band_mm": 30}, r"heating.band_mm.*for \[pipe\] only"),
    ],
)
def test_a_mesh_that_cannot_work_is_refused(study_on, changes, message):
    with pytest.raises(InputError, match=message):
        analyses.check(study_on(changes=changes))


def test_cells_that_are_too_deep_are_warned_of(study_on, store):
    _, angles, axials = mesh_lines(PIPE, 0.5)
    two_layers = mesh_on_lines(PIPE, np.array([0.0368, 0.04065, 0.0445]), angles, axials)
    assert any(
        "Refine them" in text for text in analyses.analyse(study_on(two_layers), store).values["warnings"]
    )


def test_an_edited_mesh_file_is_solved_again(study_on):
    before = HEAT.key(study_on())
    assert HEAT.key(study_on()) == before
    assert HEAT.key(study_on(replace(MESH, points=MESH.points * [1, 1, 1.01]))) != before


def test_the_unit_and_the_frame_do_not_change_the_result(study_on, store):
    loads = {"load.pressure_MPa": 5, "probes": {}, "limits": {}}
    expected = analyses.analyse(study_on(changes=loads), store).values
    # Along -x, in inches, and away from the origin.
    points = (MESH.points[:, [2, 0, 1]] * [-1, -1, 1] + 0.1) / 25.4
    roles = {
        "mesh.length_unit": "in",
        "mesh.axis": "x",
        "mesh.symmetry": {"y": "symmetry_x", "x": "symmetry_z"},
        "mesh.held": {"z": "pin"},
    }
    found = analyses.analyse(study_on(replace(MESH, points=points), loads | roles), store).values
    assert found["hours"] == pytest.approx(expected["hours"], rel=0.01)
    assert np.abs(found["hot_spot"]["plane_normal"]) == pytest.approx([1, 0, 0], abs=0.02)
