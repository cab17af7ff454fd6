"""The result fields of a specimen, but for its warnings."""

from dataclasses import asdict
from typing import Any

import numpy as np

from tmf.analyses.checks import at_site, beyond_the_model, worst_damages
from tmf.analyses.life.curve import FittedTests, Isotherm
from tmf.analyses.limits import Margin
from tmf.analyses.solution import Solution
from tmf.arrays import Floats
from tmf.fracture.mixed_mode import energy_release_rate, kink_angle
from tmf.units import MM

_MILESTONES = 9


def result_values(solution: Solution, margins: list[Margin]) -> dict[str, Any]:
    spec, force = solution.spec, solution.stress.get("axial_force")
    margin = min((each.margin_C for each in margins), default=np.inf)
    is_valid = not beyond_the_model(solution)
    values = {
        **spec.cycle.split(solution.durations.tolist()),
        "period_s": round(solution.period, 9),
        "phases": phases(solution),
        **solution.lives(),
        "feasible": is_valid and not solution.fractures and margin >= spec.limits.safety_margin_C,
        "valid": is_valid,
        "margin_C": margin,
        "limits": [asdict(each) for each in margins],
        "hottest_C": solution.heat["temperatures"][1:].max(),
        "probes": _probes(solution),
        "hot_spot": _hot_spot(solution),
        "crack": _crack(solution),
        "axial_force_kN": None if force is None else {"lowest": force.min(), "highest": force.max()},
        "regime": solution.stress["regime"],
        "thermal_cycles": solution.heat["cycles"],
        "stress_cycles": solution.stress["cycles"],
        "solved_stress_cycles": solution.stress["solved"],
        "nodes": len(solution.body.mesh.points),
        "mesh_error": _mesh_error(solution),
    }
    if spec.material.rupture:
        values["worst_damage"] = _worst_damage(solution)
    values |= fit_values(solution.tests)
    if factors := solution.factors:
        values["unanchored"] = solution.lives(anchored=False)
        values["anchor"] = {
            "initiation_factor": factors.initiation,
            "growth_factor": factors.growth,
            "by_construction": factors.by_construction,
            "residuals": [asdict(each) for each in factors.residuals],
        }
    return values


def phases(solution: Solution) -> list[dict[str, Any]]:
    pairs = zip(solution.spec.cycle.phases, solution.durations.tolist(), strict=True)
    return [{"name": phase.name, "time_s": time} for phase, time in pairs]


def fit_values(tests: FittedTests | None) -> dict[str, Any]:
    """The strain-life curve of any kind of study, if it is fitted to tests."""
    if not tests:
        return {}
    curves = [fitted_curve(each) for each in tests.isotherms]
    return {"strain_life_fit": {"life_factor_log_sd": tests.log_sd, "curves": curves}}


def fitted_curve(each: Isotherm) -> dict[str, Any]:
    curve = each.fit.curve
    return {
        "temperature_C": each.temperature,
        "failures": each.failures,
        "run_outs": len(each.lines) - each.failures,
        "strength_coefficient_MPa": float(curve.strength),
        "strength_exponent": float(curve.b),
        "ductility_coefficient": float(curve.ductility),
        "ductility_exponent": float(curve.c),
        "elastic_line": each.fit.elastic_line,
        "log_sd": each.fit.log_sd,
        "strain_amplitudes": each.tested,
        "out_of_line": each.lines[each.fit.out_of_line].tolist(),
    }


def _probes(solution: Solution) -> dict[str, Any]:
    temperature = solution.at_probes(solution.heat["temperatures"][1:])
    strain, stress = (
        solution.at_probes(solution.stress[f][1:, :, solution.body.axis]) for f in ("strain", "stress")
    )
    return {
        name: {
            "peak_C": temperature[name].max(),
            "low_C": temperature[name].min(),
            "axial_strain_range": np.ptp(strain[name]),
            "axial_stress_range_MPa": np.ptp(stress[name]),
        }
        for name in solution.spec.probes
    }


def place_of(solution: Solution, point: Floats) -> dict[str, float]:
    """A point, in m, as the fields that say where it is."""
    pipe, (across, up, along) = solution.spec.pipe, np.roll(point / MM, 2 - solution.body.axis)
    depth = round(float(np.hypot(across, up)) - pipe.bore_radius_mm, 6) + 0.0 if pipe else 0.0
    angle = np.degrees(np.arctan2(across, -up))
    return {"depth_mm": depth, "angle_deg": angle, "axial_mm": along, **_place(point / MM)}


def _worst_damage(solution: Solution) -> dict[str, Any]:
    return {
        name: place_of(solution, solution.body.mesh.points[node]) | {"damage": solution.damages[name][node]}
        for name, node in worst_damages(solution).items()
    }


def _hot_spot(solution: Solution) -> dict[str, Any]:
    place, pipe = place_of(solution, solution.spot["point"]), solution.spec.pipe
    # Between nodes, the elements' faces lie a little off the round surface.
    is_outside = pipe and place["depth_mm"] > pipe.wall_mm / 2
    return {
        **place,
        "depth_mm": pipe.wall_mm if pipe and is_outside else 0.0,
        "fatigue_damage": solution.crack["fatigue"],
        "creep_damage": solution.crack["creep"],
        "strain_amplitude": solution.spot["site_amplitude"],
        "peak_C": solution.site_temperatures.max(),
        "plane_normal": solution.spot["plane"].round(4) + 0.0,
    }


def _crack(solution: Solution) -> dict[str, Any]:
    crack, method = solution.crack, solution.spec.growth.method
    depths = np.unique(np.linspace(crack["depth"][0], crack["depth"][-1], _MILESTONES))
    started = np.isfinite(solution.crack_cycles()[0])

    def at_depths(history: Floats) -> Floats:
        return np.interp(depths, crack["depth"], history)

    values = {
        "method": method,
        "end": crack["end"] if started else "never starts",
        "angle_deg": np.round(crack["angle"], 2) + 0.0,
        "kink_deg": crack["kink_deg"],
        "depth_mm": depths / MM,
        "length_mm": 2 * at_depths(crack["half_length"]) / MM,
        "k_range_deepest_MPa_sqrt_m": at_depths(crack["k_range_deepest"]),
        "k_range_surface_MPa_sqrt_m": at_depths(crack["k_range_surface"]),
        "cycles": at_depths(solution.crack_cycles()) if started else depths + np.inf,
    }
    if method == "mesh":
        values |= {"centre_mm": at_depths(crack["centre"]) / MM, "meshes": crack["meshes"]}
        values |= {"domain_spread": crack["domain_spread"], "front": _last_front(solution)}
    return values


def _last_front(solution: Solution) -> dict[str, Any]:
    """That of a meshed crack, from its right end to its left."""
    crack, material = solution.crack, solution.spec.material
    modes, modulus = crack["mode_ranges"][-1], at_site(solution, material.mechanical().modulus)
    return {
        "angle_deg": np.degrees(crack["front_angles"]),
        "k_range_MPa_sqrt_m": crack["k_range_front"][-1],
        **{f"k{mode + 1}_range_MPa_sqrt_m": modes[:, mode] for mode in range(3)},
        "energy_release_rate_J_m2": 1e6 * energy_release_rate(modes, modulus, material.poisson_ratio),
        "kink_deg": kink_angle(modes[:, 0], modes[:, 1]),
    }


def _mesh_error(solution: Solution) -> dict[str, Any]:
    check = solution.mesh_check
    return {
        "too_coarse": bool(check["too_coarse"]),
        "strain_amplitude": float(check["strain"]),
        "initiation_factor": float(check["life"]),
        "temperature_range_K": float(check["temperature"]),
        **_place(solution.body.mesh.points[check["node"]] / MM),
        "element_depth_mm": check["depth"] / MM,
        "needed_depth_mm": check["wanted_depth"] / MM if check["too_coarse"] else None,
    }


def _place(point: Floats) -> dict[str, float]:
    return dict(zip(("x_mm", "y_mm", "z_mm"), point, strict=True))
