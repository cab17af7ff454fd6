"""The four in-service papers' own figures."""

import os
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from tmf.fracture.creep import zone_constant


def test_header_f(cases):
    assert cases.header_f(np.array([0.125, 0.25, 0.5])) == pytest.approx([4.88, 7.99, 17.31], rel=0.005)


def test_a_shallow_crack_in_the_header_tends_to_the_half_plane(cases):
    hoop_and_face_pressure = 2 * 457.2**2 / (457.2**2 - 381**2)
    half_plane = 1.12 * hoop_and_face_pressure * np.sqrt(np.pi * 0.04)
    assert cases.header_f(np.array([0.04])) == pytest.approx(half_plane, rel=0.01)


def test_header_ct(cases):
    small_scale, c_star = cases.header_coefficients()
    assert zone_constant(10.1, 0.3) == pytest.approx(0.259, rel=0.01)
    assert c_star / 1.0e-7 == pytest.approx(1, rel=0.01)
    assert 7.5 * small_scale == pytest.approx(0.157, rel=0.01)


@pytest.mark.parametrize("start_hours", [0.0, 1e-6, 1.0])
@pytest.mark.parametrize("depth_mm", [3.0, 12.9])
def test_singular_start(cases, start_hours, depth_mm):
    assert abs(cases.singular_start_error(start_hours, depth_mm)) < 1e-3


def test_weld_without_hold(cases):
    assert cases.weld_ratios(False) == pytest.approx([1] * 4, abs=0.12)
    shipped = cases.shipped("weld-creep-fatigue").spec.compact_tension.thickness_mm
    assert cases.fitted_weld_thickness() == pytest.approx(shipped, abs=0.05)


@pytest.mark.parametrize("c_star", ["h1", "reference-stress"])
def test_weld_holds_are_on_the_safe_side(cases, c_star):
    ratios = cases.weld_ratios(True, {"creep.c_star": c_star})
    assert len(ratios) == 9
    assert np.all((ratios > 0.1) & (ratios < 1))


def test_degraded_vessel(cases):
    degraded, recovered = cases.vessel_curves("degraded"), cases.vessel_curves("recovered")
    medians = [degraded[s]["life_p50_cycles"] / recovered[s]["life_p50_cycles"] for s in (100, 200, 300, 400)]
    assert medians[3] < medians[2] < medians[1] < 1
    # At 100 MPa both steels break through, and their mean laws differ only by m = 3.05 against 3.06.
    assert medians[0] == pytest.approx(1, abs=0.02)
    assert all(degraded[s]["life_log_sd"] > recovered[s]["life_log_sd"] for s in degraded)
    assert all(degraded[s]["life_p5_cycles"] < recovered[s]["life_p5_cycles"] for s in degraded if s > 50)


@pytest.mark.skipif("TMF_VIRKLER" not in os.environ, reason="set TMF_VIRKLER to the path of Virkler's table")
@pytest.mark.parametrize("first_half", [True, False])
def test_virkler_held_out(cases, first_half):
    values, measured = cases.held_out(Path(os.environ["TMF_VIRKLER"]), first_half)
    assert values["life_cycles"] == pytest.approx(np.median(measured), rel=0.05)


def test_rotor(cases):
    before, after = cases.rotor("embrittled", True), cases.rotor("treated", True)
    margins = [after["threshold_margin"], before["fracture_margin"], after["fracture_margin"]]
    assert margins == pytest.approx([63, 8.9, 47], rel=0.02)
    for papers_shape, tolerance in ((True, 0.02), (False, 0.04)):
        before, after = cases.rotor("embrittled", papers_shape), cases.rotor("treated", papers_shape)
        depths = [after["threshold_depth_mm"], before["critical_depth_mm"], after["critical_depth_mm"]]
        assert depths == pytest.approx([4.83, 1.80, 4.17], rel=tolerance)
        assert (after["accepted"], len(after["flaws"])) == (True, 15)


def test_every_claim_names_a_test_here(cases):
    for claim in import_module("benchmarks.validation.assessments").claims(None):
        file, name = claim.test.split("::")
        assert Path(__file__).as_posix().endswith(file)
        assert name in globals()
