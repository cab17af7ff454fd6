"""A pipe that is the same all round is solved on a wedge, and shown whole."""

import numpy as np
import pytest

from benchmarks.validation.cycle_cases import ELASTIC, EXPANSION, MODULUS, cylinder
from tmf import analyses
from tmf.analyses.body.geometry import body_of
from tmf.analyses.mechanics import sector as model
from tmf.analyses.specimen import HEAT, STRESS
from tmf.store import Store


def test_lames_cylinder_at_every_node_round_the_pipe(store):
    study = cylinder(
        {
            "pipe": {"outer_diameter_mm": 200, "wall_mm": 50, "length_mm": 40},
            "material": ELASTIC,
            "phases": [{"time_s": 1e4, "water_C": 120, "film_W_m2K": 1e4}],
            "ambient.film_W_m2K": 0,
            "load": {"pressure_MPa": 90, "axial_kN": 100, "control": "force", "bending": "free"},
        }
    )
    points, fields = body_of(study).mesh.points, STRESS(study, store)
    assert len(model.stress_model(study).solved.mesh.points) < len(points) / 5
    radius = np.hypot(*points[:, :2].T)
    (cos, sin), mean = points[:, :2].T / radius, 90 / 3
    radial, hoop = mean * (1 - (0.1 / radius) ** 2), mean * (1 + (0.1 / radius) ** 2)
    axial = mean + 0.1 / (np.pi * (0.1**2 - 0.05**2)) + 0 * radius
    in_plane = radial * cos**2 + hoop * sin**2, radial * sin**2 + hoop * cos**2
    exact = np.column_stack([*in_plane, axial, (radial - hoop) * sin * cos, 0 * axial, 0 * axial])
    assert np.abs(fields["stress"][-1] - exact).max() < 0.01 * hoop.max()
    swelling = (hoop - 0.3 * (radial + axial)) / MODULUS + 100 * EXPANSION
    assert fields["displacement"][-1, :, :2] == pytest.approx(swelling[:, None] * points[:, :2], abs=1e-7)


def test_a_heated_band_gives_what_the_quarter_pipe_does(coarse, store, tmp_path, monkeypatch):
    """Only along the pipe: in x and y, the quarter's own stresses err by a third of a cell's arc squared."""
    study = coarse.vary({"cooling.water_level": 1, "anchor": None, "solver.mesh_refinement": 1.2})
    wedge, spot = HEAT(study, store) | STRESS(study, store), analyses.analyse(study, store).values["hot_spot"]
    monkeypatch.setattr(model, "_sector", model._whole)
    quarter = HEAT(study, Store(tmp_path)) | STRESS(study, Store(tmp_path))
    slide = (quarter["displacement"] - wedge["displacement"]).mean(axis=1, keepdims=True) * [0, 1, 0]
    quarter["displacement"] = quarter["displacement"] - slide  # it is pinned at its wall, not on its axis
    for name, share in (("temperatures", 0.001), ("displacement", 0.005)):
        assert np.abs(wedge[name] - quarter[name]).max() < share * np.abs(quarter[name]).max()
    for name in ("stress", "strain"):
        assert np.abs(wedge[name] - quarter[name])[..., [2, 4, 5]].max() < 0.005 * np.abs(quarter[name]).max()
    assert np.abs(wedge["stress"][..., 4:]).max() > 10  # so the shears are no mere zeros
    assert spot["angle_deg"] == 0


def test_a_moment_or_a_water_line_needs_the_quarter_pipe(coarse):
    full = coarse.vary({"cooling.water_level": 1})
    bent = full.vary({"load.moment_kNm": 1})
    is_wedge = [
        [of(study).rings is not None for of in (model.heat_model, model.stress_model)]
        for study in (full, bent, coarse)
    ]
    assert is_wedge == [[True, True], [True, False], [False, False]]
