"""The estimate of a mesh's error. The true errors come from solving again on a much finer mesh."""

import re

import numpy as np
import pytest

from benchmarks.mesh_error import SHAPES, examine, pipe, shocks, slab
from helpers import ROOT
from tmf import analyses
from tmf.analyses.chain import MESH_CHECK
from tmf.analyses.specimen import HEAT, solve
from tmf.fem.columns import Site, graded_column, surface_excess
from tmf.fem.pipe import brick_grid
from tmf.fem.plane_stress import surface_response
from tmf.fem.surface_layer import depths_under, extrapolation_miss
from tmf.materials.plasticity import Plasticity
from tmf.materials.properties import Curve
from tmf.notices import Decisive
from tmf.study.study import load_study

EVEN, TENTH = [0, 25, 50, 75, 100], [0, 10, 30, 60, 100]
GRADED = [0, 0.2, 1.1, 3.1, 6.4, 11, 18, 26, 37, 50, 64, 81, 100]
SHOCK = "studies/thermal-shock"
THICK = {"pipe.outer_diameter_mm": 400, "pipe.wall_mm": 100}


def coarse_mesh_warning(study, store):
    values = analyses.analyse(study, store).values
    found = [text for text in values["warnings"] if "mesh is too coarse" in text]
    assert len(found) == values["mesh_error"]["too_coarse"]
    return found[0] if found else None


def test_extrapolation_misses_the_curvature_alone():
    """The line through x² at the two Gauss points of [0, h] is -h²/6 at 0."""
    mesh = brick_grid(np.array([0, 3.0, 4, 9]), np.arange(3.0), np.arange(3.0))
    x, y, _ = mesh.points.T
    face = np.flatnonzero(x == 0)
    assert extrapolation_miss(mesh, face) @ (x**2 + 5 * x - y) == pytest.approx(9 / 6)
    for node in face:
        assert depths_under(mesh, node, np.array([1.0, 0, 0])) == pytest.approx([0, 3, 4, 9])


def test_a_fine_column_carries_a_thermal_wave():
    """Under a surface that swings as a sine, the swing fades as exp(-x √(ω / 2a)) (Carslaw and Jaeger)."""
    times = np.linspace(0, 2 * np.pi, 201)[1:]
    zero, column = 0 * times, graded_column(0.4, 100)
    site = Site(zero + times[0], np.sin(times), zero, zero, zero, np.inf, False, 1.0, 2.0)
    excess = surface_excess(site, [column])[0]
    depth = column[1] * (0.5 + 12**-0.5)
    expected = np.exp(-depth) * np.sin(times - depth) - np.sin(times)
    assert excess[2] - excess[0] == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(("amplitude", "stress"), [(5e-4, 200e3 * 5e-4 / 0.7), (4e-3, 250)])
def test_a_surface_strained_alike_in_its_plane(amplitude, stress):
    """Hooke's law, or the yield stress, gives the stress; the bulk modulus then gives the volume."""
    steel = Plasticity(Curve.constant(200e3), 0.3, Curve.constant(0), yield_stress=Curve.constant(250))
    normal = np.array([[2, -1, 2]]) / 3
    along = normal[:, [0, 1, 2, 0, 1, 0]] * normal[:, [0, 1, 2, 1, 2, 2]]
    in_plane, zero = [1, 1, 1, 0, 0, 0] - along, np.zeros((2, 1))
    strain = np.array([-amplitude * in_plane, amplitude * in_plane])
    found = surface_response(
        steel, np.arange(3.0), strain + along, (0 * along, 0 * along), zero, normal, zero, 2
    )
    assert found[1][1] == pytest.approx(stress * in_plane, abs=0.1)
    assert found[0][1, 0, :3].sum() == pytest.approx(2 * stress * 0.4 / 200e3, rel=1e-3)


@pytest.mark.parametrize(("depths", "words"), [(EVEN, "25 mm deep"), (TENTH, "10 mm deep")])
def test_a_thick_wall_under_fast_shocks_is_warned_of(depths, words, tmp_path, store):
    case = slab(tmp_path, "wall", depths, {})
    warning, found = coarse_mesh_warning(case.study, store), examine(case, store)
    assert isinstance(warning, Decisive)
    assert re.search(rf"% too low.*times too long.*along \+x.*{words}; make it at most", warning)
    assert found.estimated.strain == pytest.approx(found.true.strain, abs=0.02)
    assert found.estimated.life == pytest.approx(found.true.life, rel=0.1)
    assert found.cured.is_within()


@pytest.mark.parametrize(("depths", "time"), [(GRADED, 3), (EVEN, 3000)])
def test_an_adequate_mesh_passes_whatever_its_share_of_the_wall(depths, time, tmp_path, store):
    case = slab(tmp_path, "wall", depths, {"phases": shocks(time, 8000 if time < 10 else 600)})
    assert coarse_mesh_warning(case.study, store) is None
    assert examine(case, store).true.is_within()


@pytest.mark.parametrize("shape", list(SHAPES)[1:])
def test_every_shape_is_judged(shape, tmp_path, store):
    found = examine(slab(tmp_path, "wall", TENTH, {}, shape, jitter=0.2), store)
    assert found.is_warned and found.is_too_coarse and found.cured.is_within()


def test_a_thin_first_element_does_not_excuse_a_deep_second(tmp_path, store):
    found = examine(slab(tmp_path, "wall", [0, 0.2, 50, 100], {}), store)
    assert found.is_warned and found.is_too_coarse and found.cured.is_within()


def test_a_crack_that_the_mesh_hides_under_the_endurance_limit(tmp_path, store):
    case = slab(tmp_path, "wall", EVEN, {"initiation.model": "nureg-6909"})
    assert np.isinf(examine(case, store).true.life)
    assert "would start a crack where this one starts none" in coarse_mesh_warning(case.study, store)


def test_a_small_error_in_strain_counts_near_the_endurance_limit(tmp_path, store):
    near = {"phases": shocks(3, 8000, 165), "initiation.model": "nureg-6909"}
    found = examine(slab(tmp_path, "wall", graded_column(3, 100), near), store)
    assert abs(found.true.strain) < 0.02 and found.is_too_coarse and found.is_warned


def test_an_existing_crack_is_judged_by_strain(tmp_path, store):
    study = slab(tmp_path, "wall", TENTH, {"crack.existing": True}).study
    assert "growth rate" in coarse_mesh_warning(study, store)


def test_the_key_that_a_pipe_is_told_to_set_cures_it(store):
    case = pipe("thick", SHOCK, THICK | {"phases": shocks(0.2, 40000)}, 4)
    key, value = re.search(
        r"on the bore.*Set (\S+) = ([\d.]+)\.$", coarse_mesh_warning(case.study, store)
    ).groups()
    assert coarse_mesh_warning(case.study.vary({key: float(value)}), store) is None
    found = examine(case, store)
    assert found.is_too_coarse and found.cured.is_within()


def test_a_pipe_past_any_refinement_is_told_so(store):
    changes = {"pipe.outer_diameter_mm": 1200, "pipe.wall_mm": 300, "phases": shocks(0.01, 500000)}
    study = pipe("thick", SHOCK, changes, 4).study
    assert "imported [mesh]" in coarse_mesh_warning(study, store)


@pytest.mark.parametrize("changes", [{}, {"solver.stress_cycles": 1}, {"solver.thermal_cycles": 1}])
def test_cycles_that_have_not_settled_are_not_blamed_on_the_mesh(changes, store):
    study = load_study(ROOT / f"{SHOCK}.toml", changes)
    assert abs(MESH_CHECK(study, store)["strain"]) < 0.005


def test_the_stored_stage_is_what_a_result_reports(tmp_path, store):
    case = slab(tmp_path, "wall", TENTH, {})
    stored, ranges = MESH_CHECK(case.study, store), []
    assert solve(case.study, store).mesh_check["life"] == stored["life"]
    for study in (case.study, case.refined):
        ranges.append(np.ptp(HEAT(study, store)["temperatures"], axis=0).max())
    reported = analyses.analyse(case.study, store).values["mesh_error"]
    assert reported["temperature_range_K"] == pytest.approx(ranges[0] - ranges[1], abs=0.5)
