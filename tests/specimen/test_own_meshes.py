from dataclasses import replace

import numpy as np
import pytest

from benchmarks.mesh_export import write_abaqus
from helpers import ROOT
from tmf import InputError, analyses
from tmf.analyses.mechanics.loads import cap
from tmf.analyses.specimen import HEAT
from tmf.fem.mesh import Mesh
from tmf.fem.pipe import Pipe, brick_grid, pipe_mesh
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
        ({"mesh.wetted": "symmetry_x"}, "mesh.wetted: lies wholly on a mirror plane"),
        ({"mesh.above": "bore"}, "mesh.above: shares faces"),
        ({"mesh.heated": []}, "mesh.heated.*is missing"),
        ({"load.moment_kNm": 1, "mesh.up": "x"}, "mirrored in x cannot bend"),
        ({"load.pressure_MPa": 1, "mesh.pressurised": "wetted"}, "all round a bore"),
        ({"mesh.held": {}}, "not held: it can slide along y"),
        ({"mesh.heated": "bore"}, "mesh.heated: holds no whole element"),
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


def test_an_own_mesh_takes_phases(study_on, store):
    fluids = {
        "time_s": 20,
        "water_C": 20,
        "film_W_m2K": 3000,
        "above_C": [[0, 20], [5, 200]],
        "moment_kNm": 1,
    }
    phases = [{"time_s": 99, "power_kW": 2, "until": {"probe": "outer_top", "temperature_C": 400}}, fluids]
    cycle = {"heating": None, "cooling": None, "phases": phases, "sweep": None, "load.bending": "free"}
    cycle |= {"heater": {"skin_depth_mm": 12}, "solver": {"thermal_cycles": 1, "stress_cycles": 1}}
    bore = MESH.node_sets["bore"]
    above = bore[MESH.points[bore, 1] > 0.4 * 0.0368 - 1e-9]
    own = study_on(
        replace(MESH, node_sets=MESH.node_sets | {"above": above}), cycle | {"mesh.above": "above"}
    )
    built_in = own.vary(
        {
            "mesh": None,
            "pipe": {"outer_diameter_mm": 89, "wall_mm": 7.7, "length_mm": 500},
            "probes": {
                "inner_mid": {"depth_mm": 0, "angle_deg": 90},
                "outer_top": {"depth_mm": "wall", "angle_deg": 180},
            },
            "heater.band_mm": 30,
            "phases.2.water_level": 0.7,
            "solver.mesh_refinement": 0.5,
        }
    )
    found, expected = (analyses.analyse(each, store).values for each in (own, built_in))
    assert found["period_s"] == pytest.approx(expected["period_s"], rel=0.005)
    assert found["probes"]["inner_mid"] == pytest.approx(expected["probes"]["inner_mid"], rel=0.02)


@pytest.mark.parametrize("mirrors", ["xy", "x"])
def test_the_cap_of_a_duct_is_as_large_as_its_bore(study_on, mirrors):
    # A 60 × 10 mm bore in a 4 mm wall, of which a quarter or a half is meshed.
    heights = [0, 5, 9] if mirrors == "xy" else [-9, -5, 5, 9]
    box = brick_grid(*(1e-3 * np.array(lines) for lines in ([0, 30, 34], heights, [0, 20])))
    centres = np.abs(box.points[box.cells].mean(axis=1))
    used, cells = np.unique(box.cells[(centres[:, 0] > 0.03) | (centres[:, 1] > 0.005)], return_inverse=True)
    x, y, z = np.round(1e3 * box.points[used].T, 6)
    sets = {
        "x": x == 0,
        "y": y == y.min(),
        "z": z == 0,
        "end": z == 20,
        "bore": (x <= 30) & (np.abs(y) <= 5),
        "all": z >= 0,
    }
    duct = Mesh(
        box.points[used],
        cells.reshape(-1, 20),
        {f"on_{name}": np.flatnonzero(on) for name, on in sets.items()},
    )
    roles = {
        "length_unit": "mm",
        "heated": "on_all",
        "wetted": "on_bore",
        "pressurised": "on_bore",
        "loaded": "on_end",
    }
    roles |= {
        "symmetry": {axis: f"on_{axis}" for axis in f"{mirrors}z"},
        "held": {"y": "on_y"},
        "exposed": [],
    }
    study = study_on(duct, {f"mesh.{key}": value for key, value in roles.items()} | {"load.pressure_MPa": 5})
    assert cap(study) == pytest.approx((600e-6, 0), abs=1e-9)


def test_faces_on_a_mirror_are_left_out_and_said_to_be(study_on, store):
    plain, with_cut = study_on(), study_on(changes={"mesh.wetted": ["wetted", "symmetry_z"]})
    assert HEAT.key(with_cut) == HEAT.key(plain)
    assert any(
        "lie on a mirror plane" in text for text in analyses.analyse(with_cut, store).values["warnings"]
    )


def test_ends_that_nothing_locks_are_said_to_be_free(study_on, store):
    outcome = analyses.analyse(
        study_on(changes={"mesh.loaded": [], "load.axial_kN": 0, "solver.stress_cycles": 1}), store
    )
    assert any("ends are free, not locked" in text for text in outcome.values["warnings"])
    assert not any("locked where" in text for text in outcome.assumptions)
