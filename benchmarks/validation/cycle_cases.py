"""Cycles with known answers: four cylinders beside a one-dimensional solver, and beams in closed form."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from tmf import analyses
from tmf.analyses.body.geometry import body_of, probe_matrix
from tmf.analyses.specimen import STRESS
from tmf.store import Store
from tmf.study.keys import value_at
from tmf.study.study import Study, load_study

_FIELDS = (
    "period_s",
    "probes.bore.peak_C",
    "probes.bore.low_C",
    "probes.outside.peak_C",
    "probes.outside.low_C",
    "probes.bore.axial_strain_range",
    "probes.bore.axial_stress_range_MPa",
    "hot_spot.strain_amplitude",
)


def _cylinder(
    diameter: float, wall: float, air: float, load: dict[str, float], **keys: Any
) -> dict[str, Any]:
    sizes = {"outer_diameter_mm": diameter, "wall_mm": wall, "length_mm": 40}
    return {"pipe": sizes, "ambient.film_W_m2K": air, "load": {"control": "force", **load}, **keys}


# Cylinders of the library's 304 with plane, free ends, and their `_FIELDS` from a separate one-dimensional
# solver: finite volumes and elements, 160 cells, 120 instants a phase.
CYLINDERS: dict[str, tuple[dict[str, Any], tuple[float, ...]]] = {
    "a boiling quench": (
        _cylinder(
            60,
            10,
            10,
            {"axial_kN": 30},
            phases=None,
            heating={"time_s": 55, "band_mm": 40, "power_density_MW_m3": 30},
            cooling={"time_s": 40, "water_level": 1, "film_W_m2K": 2000, "boiling": True},
        ),
        (95, 476.7, 81.1, 475.6, 117.1, 0.005707, 644.0, 0.005082),
    ),
    "hot and cold flow, with ramps": (
        _cylinder(
            55,
            15.2,
            0,
            {"pressure_MPa": 17.2},
            phases=[
                {"time_s": 240, "water_C": [[0, 38], [3, 343]], "film_W_m2K": 25000},
                {"time_s": 240, "water_C": [[0, 343], [3, 38]], "film_W_m2K": 25000},
            ],
        ),
        (480, 343.0, 38.0, 342.7, 38.5, 0.008262, 638.7, 0.008239),
    ),
    "a held outside, a film table and a cycling load": (
        _cylinder(
            48,
            14,
            10,
            {},
            phases=[
                {"time_s": 45, "outside_C": 400},
                {
                    "time_s": 10,
                    "outside_C": 400,
                    "water_C": 25,
                    "film_W_m2K": [[100, 5000], [150, 25000], [400, 8000]],
                    "axial_kN": 100,
                },
            ],
        ),
        (55, 394.4, 108.8, 400, 400, 0.00448, 558.9, 0.003893),
    ),
    "a coil's skin, a dwell and switches": (
        _cylinder(
            89,
            7.7,
            10,
            {"axial_kN": -20},
            heater={"band_mm": 40, "skin_depth_mm": 3},
            phases=[
                {"time_s": 300, "power_kW": 4, "until": {"probe": "outside", "temperature_C": 450}},
                {"time_s": 5},
                {
                    "time_s": 300,
                    "water_C": 20,
                    "film_W_m2K": 6000,
                    "until": {"probe": "outside", "temperature_C": 120},
                },
            ],
        ),
        (52.11, 425.6, 59.7, 450, 120, 0.002701, 586.7, 0.002032),
    ),
}

MODULUS, EXPANSION = 2e5, 1e-5
ELASTIC = {
    "base": "304",
    "modulus_GPa": MODULUS / 1e3,
    "expansion_per_K": EXPANSION,
    "yield_MPa": 1e4,
    "tensile_strength_MPa": 1e4,
}


def cylinder(changes: Mapping[str, Any]) -> Study:
    plain = dict.fromkeys(("limits", "sweep", "optimize", "crack", "growth")) | {"material.base": "304"}
    return load_study(Path(__file__).parents[2] / "studies" / "thermal-shock.toml", plain | dict(changes))


def cylinder_misses(store: Store, name: str) -> dict[str, float]:
    """Ours less the reference: in °C for temperatures, and else as a share of it."""
    changes, expected = CYLINDERS[name]
    found = analyses.analyse(cylinder(changes), store).values
    return {
        key: (value_at(found, key) - value) / (1 if key.endswith("_C") else value)
        for key, value in zip(_FIELDS, expected, strict=True)
    }


def thin_pipe(load: Mapping[str, Any], *phases: Mapping[str, Any]) -> Study:
    """An elastic pipe of mean radius 50 mm and wall 1 mm, with probes in mid-wall at its bottom and top."""
    return cylinder(
        {
            "pipe": {"outer_diameter_mm": 101, "wall_mm": 1, "length_mm": 40},
            "material": ELASTIC,
            "phases": phases,
            "load": load,
            "solver": {"resolution": "coarse", "stress_cycles": 1},
            "probes": {
                name: {"depth_mm": 0.5, "angle_deg": at} for name, at in (("bottom", 0), ("top", 180))
            },
        }
    )


def stratified(store: Store, level: float, bending: str) -> tuple[list[float], list[float]]:
    """Axial stress (MPa) at the bottom and the top, and the curvature (1/m), of a thin pipe whose upper fluid
    is 100 K the hotter: computed, and by beam theory (Boley and Weiner, Theory of Thermal Stresses, ch. 10).

    Plane sections give σ = E α (mean T + b y − T), where b y is the linear part of T if the pipe may bow.
    """
    fluids = {"water_C": 20, "above_C": 120, "film_W_m2K": 2e4, "water_level": level}
    study = thin_pipe({"control": "force", "bending": bending}, {"time_s": 60, **fluids})
    hot_half_angle = np.pi - np.arccos(1 - 2 * level)
    mean, linear = hot_half_angle / np.pi, 2 * np.sin(hot_half_angle) / np.pi * (bending == "free")
    exact = (
        100 * EXPANSION * np.array([MODULUS * (mean - linear), MODULUS * (mean + linear - 1), linear / 0.05])
    )
    return _beam(study, store), exact.tolist()


def bent(store: Store, bending: str) -> tuple[list[float], list[float]]:
    """The same three under 1 kN m, against M y / I and M / E I."""
    study = thin_pipe({"moment_kNm": 1, "bending": bending}, {"time_s": 1})
    second_moment = np.pi / 4 * (0.0505**4 - 0.0495**4)
    return _beam(study, store), (1e-3 / second_moment * np.array([-0.05, 0.05, 1 / MODULUS])).tolist()


def _beam(study: Study, store: Store) -> list[float]:
    fields, body = STRESS(study, store), body_of(study)
    _, height, length = body.mesh.points[body.end].T
    tilt = np.polyfit(height, fields["displacement"][-1, body.end, 2], 1)[0]
    return [*(probe_matrix(study) @ fields["stress"][-1, :, 2]), tilt / length[0]]
