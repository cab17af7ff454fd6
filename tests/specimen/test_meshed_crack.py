import json

import numpy as np
import pytest

from benchmarks.validation.crack_cases import AXIAL
from benchmarks.validation.cracked_pipe import as_k, j_ranges, solve_cracked
from helpers import ROOT
from tmf import InputError, analyses
from tmf.analyses.body.geometry import body_of
from tmf.analyses.fronts import marks
from tmf.analyses.life.crack_load import field_on_face
from tmf.analyses.life.crack_site import check_crack_site, check_smooth, site_of
from tmf.analyses.mechanics import history_of
from tmf.analyses.specimen import GROWTH, INITIATION, solve
from tmf.study.study import load_study

MESH = {"anchor": None, "growth.method": "mesh", "growth.refinement": 0.6}


def still(depth_mm, aspect):
    """A crack that is at its target already, and so takes one mesh."""
    sizes = {"initial_depth_mm": depth_mm, "target_depth_mm": depth_mm, "aspect_ratio": aspect}
    return MESH | {f"crack.{key}": value for key, value in sizes.items()}


def test_a_small_crack_grows_as_by_weight_functions(coarse, store):
    flat, meshed = (analyses.analyse(coarse.vary(each), store).values for each in ({"anchor": None}, MESH))
    assert meshed["growth_cycles"] == pytest.approx(flat["growth_cycles"], rel=0.1)
    assert meshed["crack"]["length_mm"] == pytest.approx(flat["crack"]["length_mm"], rel=0.04)
    assert meshed["crack"]["meshes"] <= 3 and len(meshed["warnings"]) == len(flat["warnings"])


def test_a_crack_above_the_water_runs_towards_it_and_weight_functions_warn(coarse, store):
    probe = {"depth_mm": 0, "angle_deg": 120, "axial_mm": 0}
    placed = {"anchor": None, "probes.dry": probe, "crack.at": "dry", "crack.angle_deg": 0}
    study = coarse.vary(placed | {"crack.initial_depth_mm": 2, "crack.target_depth_mm": 3})
    assert 'growth.method = "mesh"' in " ".join(analyses.analyse(study, store).values["warnings"])
    first, *_, last = (
        np.array(each["points_mm"]) for each in marks(solve(study.vary(MESH), store))["fronts"]
    )
    lower, upper = np.sort(last[[0, -1], 1]) - np.sort(first[[0, -1], 1])
    assert -lower > 2 * upper > 0


def test_pressure_opens_an_axial_crack_as_in_the_table(coarse, store):
    """Lamé's hoop stress and the pressure on the faces, with Raju and Newman's coefficients for Ri/t = 4."""
    phases = [{"time_s": 10, "outside_C": 20, "pressure_MPa": pressure} for pressure in (10, 0)]
    unheated = dict.fromkeys(["heating", "cooling", "limits", "calibrate", "sweep", "optimize", "scatter"])
    rig = {"pipe.outer_diameter_mm": 100, "pipe.wall_mm": 10, "phases": phases, "load.control": "force"}
    placed = {"crack.existing": True, "crack.at": "inner_mid", "crack.angle_deg": 90}
    crack = GROWTH(coarse.vary(unheated | rig | placed | still(5, 0.4)), store)
    x = np.linspace(0, 1, 20)
    powers = np.polynomial.polynomial.polyfit(x, 10 + 10 * 16 / 9 * (1 + (50 / (40 + 5 * x)) ** 2), 3)
    deepest, surface = AXIAL[4, 0.4, 0.5] @ powers * np.sqrt(np.pi * 0.005)
    assert crack["k_range_deepest"][0] == pytest.approx(deepest, rel=0.04)
    assert crack["k_range_surface"][0] == pytest.approx(surface, rel=0.08)


def test_loading_the_faces_gives_the_j_of_the_heated_cracked_pipe(coarse, store):
    elastic = {"material.yield_MPa": 1e5, "material.tensile_strength_MPa": 2e5, "material.modulus_GPa": 185}
    study = coarse.vary(elastic | still(2, 1) | {"crack.at": "inner_mid", "crack.angle_deg": 0})
    solved = solve_cracked(study, store, 1, 0.6)
    heated, unheated = (as_k(j_ranges(solved, thermal)[:, 5], study, store) for thermal in (True, False))
    assert heated == pytest.approx(GROWTH(study, store)["k_range_deepest"][0], rel=0.04)
    assert np.ptp(heated) < np.ptp(unheated) / 5


def test_a_slanted_crack_slides_at_its_ends_and_tears_at_its_bottom(coarse, store):
    study = coarse.vary(still(0.5, 1) | {"crack.angle_deg": 45, "growth.mixed_mode": True})
    front = analyses.analyse(study, store).values["crack"]["front"]
    sliding, tearing = front["k2_range_MPa_sqrt_m"], front["k3_range_MPa_sqrt_m"]
    assert sliding[0] > 2 * tearing[0] and tearing[5] > 5 * sliding[5]
    assert front["kink_deg"][0] > 10 > front["kink_deg"][5]


def test_shear_changes_sign_across_a_mirror(coarse, store):
    study = coarse.vary({"crack.at": "inner_mid", "crack.angle_deg": 90, "growth.mixed_mode": True})
    spot = INITIATION(study, store)
    load = field_on_face(
        study, history_of(study, store), spot, site_of(study, spot), np.c_[[-0.01, 0.01]], np.array([1e-3])
    )
    (left, right), shear = load.stress[..., 0].T, load.shear[0, :, :, 0]
    assert left == pytest.approx(right) and np.abs(shear[..., 0]).max() > 5
    assert shear[:, 0] == pytest.approx(shear[:, 1] * [-1, 1], abs=1e-3)


def test_the_fronts_of_weight_functions_are_ellipses_in_the_bore(coarse, store):
    solution = solve(coarse, store)
    fronts = json.loads(json.dumps(marks(solution)))["fronts"]
    assert [fronts[i]["cycles"] for i in (0, -1)] == pytest.approx(solution.crack_cycles()[[0, -1]])
    last = {name: np.array(values) for name, values in fronts[-1].items()}
    assert np.hypot(*last["points_mm"][:, :2].T) == pytest.approx(36.8 + last["depth_mm"], abs=1e-4)
    half_length = 1e3 * solution.crack["half_length"][-1]
    assert np.hypot(last["along_mm"] / half_length, last["depth_mm"]) == pytest.approx(1, abs=1e-4)
    known = [solution.crack[f"k_range_{point}"][-1] for point in ("surface", "deepest")]
    assert last["k_range_MPa_sqrt_m"][[0, 20]] == pytest.approx(known, abs=1e-3)


def test_a_crack_too_long_for_the_pipe_is_refused(coarse, store):
    with pytest.raises(InputError, match=r"crack.aspect_ratio: makes the crack 240 mm long"):
        GROWTH(coarse.vary(still(6, 0.05)), store)


@pytest.mark.parametrize("name", ["plain", "tetra"])
def test_an_own_mesh_of_a_pipe_is_smooth_until_its_end(name):
    study = load_study(ROOT / "meshes" / f"{name}-pipe.toml", MESH | {"crack.angle_deg": 90})
    body = body_of(study)
    node = np.linalg.norm(body.mesh.points - [0.0368, 0, 0], axis=1).argmin()
    spot = {
        "point": body.mesh.points[node],
        "normal": body.normals[node],
        "path": [0.0077],
        "opening": np.ones(3),
    }
    site = site_of(study, spot)
    assert site.crack_wall.curvature_across == pytest.approx(1 / 0.0368, rel=1e-3)
    assert site.crack_wall.curvature_along == pytest.approx(0, abs=0.05)
    check_smooth(study, site, 0.02, 0.02)
    with pytest.raises(InputError, match="an edge"):
        check_smooth(study, site, 0.02, 0.247)


def test_a_groove_is_refused_before_any_solve():
    def at(z_mm, x_mm):
        placed = {"probes.site": {"x_mm": x_mm, "y_mm": 0, "z_mm": z_mm}, "crack.at": "site"}
        return load_study(ROOT / "meshes" / "grooved-pipe.toml", MESH | placed)

    check_crack_site(at(-9, 36.8))
    for study in (at(7, 37.8), at(0, 36.8)):
        with pytest.raises(InputError, match=r'growth.method: "mesh" needs a smooth wall.*weight-functions'):
            check_crack_site(study)
