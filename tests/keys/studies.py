"""Small studies in which, between them, every key of every kind has something to act on.

Each study comes with a pattern of the keys that are tried on it.
"""

import tomllib

import numpy as np

from helpers import ROOT


def shipped(name, *without):
    content = tomllib.loads((ROOT / "studies" / f"{name}.toml").read_text(encoding="utf-8"))
    return {key: value for key, value in content.items() if key not in ("sweep", "scatter", *without)}


def block(depths):
    """A bar along x of 10 by 10 mm, with a set for each face."""
    points = [(x, y, z) for x in depths for y in (0, 5, 10) for z in (0, 10)]
    lines = [
        "*NODE",
        *(f"{n}, {x}, {y}, {z}" for n, (x, y, z) in enumerate(points, 1)),
        "*ELEMENT, TYPE=C3D8",
    ]
    firsts = [6 * layer + 2 * row + 1 for layer in range(len(depths) - 1) for row in (0, 1)]
    for number, first in enumerate(firsts, 1):
        lines.append(", ".join(map(str, [number, *(first + np.array([0, 6, 8, 2, 1, 7, 9, 3]))])))
    sets = {
        "ALL": lambda x, y, z: True,
        "REAR": lambda x, y, z: x >= depths[-2],
        "FRONT": lambda x, y, z: x == 0,
        "LOW": lambda x, y, z: x == 0 and y <= 5,
        "HIGH": lambda x, y, z: x == 0 and y >= 5,
        "BACK": lambda x, y, z: x == depths[-1],
        "Y0": lambda x, y, z: y == 0,
        "Y1": lambda x, y, z: y == 10,
        "Z0": lambda x, y, z: z == 0,
        "Z1": lambda x, y, z: z == 10,
    }
    for name, holds in sets.items():
        lines += [f"*NSET, NSET={name}", *(f"{n}," for n, point in enumerate(points, 1) if holds(*point))]
    return "\n".join(lines) + "\n"


def table(heading, rows):
    return "\n".join([heading, *(",".join(f"{cell:.6g}" for cell in row) for row in rows)]) + "\n"


def growth_tests(rate):
    lengths = np.linspace(10, 40, 12)
    cycles = [(lengths[0] ** -power - lengths**-power) * rate * 10**power for power in (0.5, 0.6, 0.75, 0.9)]
    return table("a (mm),A,B,C,D", zip(lengths, *cycles, strict=True))


def loops(level):
    """Five loops of a bar that hardens, with 50 mm² and a gauge length of 10 mm."""
    rows, way = [], np.linspace(0, 1, 20)[1:]
    for half in range(10):
        stress, sign = level * (1 - 0.3 * 0.7**half) * (2 * way - 1), (-1) ** half
        strain = stress / 197e3 + 0.002 * (2 * way**5 - 1)
        rows += zip(10 * sign * strain, sign * stress / 20, strict=True)
    return table("Extension (mm),Force (kN)", rows)


BARS = [(0.8, 1200), (0.6, 2500), (0.4, 8000), (0.3, 21000), (0.25, 45000), (0.2, 120000)]
LOG = [(time, 100 + 90 * np.sin(time * np.pi / 15)) for time in range(0, 70, 2)]
TUBE_TABLE = """steel,strain_amplitude_percent,shear_amplitude_percent,shear_lag_deg,cycles,Remark
A,0.4,0.6,90,900,S
A,0.2,0,0,200000,R
A,0.25,0,0,150000,
B,0.4,0,0,3000,
"""
FILES = {
    "block.inp": block([0, 1, 3, 8]),
    "other.inp": block([0, 1, 3, 9]),
    "bars.csv": table("Strain amplitude (%),Cycles to failure", BARS),
    "other-bars.csv": table("Strain amplitude (%),Cycles to failure", [(a, 2 * n) for a, n in BARS]),
    "marked.csv": "Strain amplitude (%),Cycles to failure,Remark\n"
    + "".join(f"{a},{n},{'R' if n > 1e5 else 'S' * (n == 45000)}\n" for a, n in BARS),
    "loops.csv": loops(300),
    "other-loops.csv": loops(330),
    "tubes.csv": TUBE_TABLE,
    "other-tubes.csv": TUBE_TABLE.replace("900", "800"),
    "growth.csv": growth_tests(3e5),
    "other-growth.csv": growth_tests(4e5),
    "other-h1.csv": table("a_over_W,h1", [(0.2, 1.0), (0.8, 0.9)]),
    "other-flaws.csv": table("area_mm2", [(2.0,)]),
    "inspections.csv": table("Cycles,Depth (mm)", [(9000, 0.4)]),
    "cases.csv": table("heating.time_s", [(19,), (21,)]),
    "peaks.csv": table("heating_s,cooling_s,peak_C", [(20, 10, 300)]),
    "other-peaks.csv": table("heating_s,cooling_s,peak_C", [(20, 10, 320)]),
    "log.csv": table("Time (s),bore (C)", LOG),
    "other-log.csv": table("Time (s),bore (C)", [(time, 1.1 * value) for time, value in LOG]),
}

PARIS = {"coefficient": 5e-12, "exponent": 3.2, "rate_unit": "m/cycle", "k_unit": "MPa sqrt(m)"}
TWO_SLOPES = PARIS | {"knee_MPa_sqrt_m": 30.0, "lower_exponent": 4.0}
CREEP = {
    "coefficient": 1e-20,
    "exponent": 7.0,
    "rate_unit": "1/h",
    "stress_unit": "MPa",
    "temperature_C": 538.0,
}
CREEP_GROWTH = {"coefficient": 0.01, "exponent": 0.8, "rate_unit": "mm/h", "ct_unit": "kJ/m2 h"}
SCATTER = {"exponent_sd": 0.2, "pivot_MPa_sqrt_m": 20.0, "rate_log_sd": 0.1, "lower_exponent_sd": 0.2}
UNREAD = {"creep": CREEP, "creep_growth": {"mine": CREEP_GROWTH}, "paris_scatter": SCATTER}
QUICK = {"resolution": "coarse", "mesh_refinement": 0.3, "step_refinement": 0.5, "stress_cycles": 2}
PROBES = {
    "bore": {"depth_mm": 0.0, "angle_deg": 30.0, "axial_mm": 1.0},
    "outside": {"depth_mm": "wall", "angle_deg": 100.0, "axial_mm": 2.0},
}
RING = {
    "pipe": {"outer_diameter_mm": 60.0, "wall_mm": 6.0, "length_mm": 12.0},
    "material": {"base": "304", "paris": TWO_SLOPES, **UNREAD},
    "heating": {"time_s": 20.0, "power_density_MW_m3": 70.0, "band_mm": 12.0},
    "cooling": {"time_s": 10.0, "film_W_m2K": 8000.0},
    "load": {"control": "force"},
    "solver": QUICK,
    "probes": PROBES,
}
PHASE = {"time_s": 10.0, "water_C": 30.0, "film_W_m2K": 5000.0, "water_level": 0.5}
STRATIFIED = {key: value for key, value in RING.items() if key not in ("heating", "cooling")} | {
    "heater": {"band_mm": 8.0, "skin_depth_mm": 5.0},
    "phases": [
        {"time_s": 60.0, "power_kW": 0.7, "until": {"probe": "outside", "temperature_C": 260.0}},
        PHASE | {"above_C": 200.0, "above_film_W_m2K": 900.0},
    ],
    "load": {"pressure_MPa": 5.0, "moment_kNm": 0.1, "axial_kN": 5.0},
    "crack": {"angle_deg": 30.0},
    "solver": QUICK | {"thermal_cycles": 2},
}
OVEN = STRATIFIED | {
    "phases": [
        {"time_s": 5.0, "outside_C": 300.0, "end_strain_percent": 0.9, "pressure_MPa": 1.0},
        {"time_s": 5.0, "outside_C": 250.0, "pressure_MPa": 0.0},
    ],
    "load": {"end_strain_percent": 0.1},
    "initiation": {"model": "nureg-6909"},
    "growth": {"law": "asme-xi"},
    "solver": QUICK,
}
BLOCK = {key: value for key, value in STRATIFIED.items() if key != "pipe"} | {
    "mesh": {
        **{"file": "block.inp", "length_unit": "mm", "heated": "ALL", "wetted": "LOW", "above": "HIGH"},
        **{"exposed": "BACK", "held": {"x": "BACK", "y": "Y0"}, "symmetry": {"z": "Z0"}, "loaded": "Z1"},
        "pressurised": "FRONT",
    },
    "heater": {},
    "phases": [
        {"time_s": 10.0, "power_density_MW_m3": 60.0},
        {"time_s": 10.0, "water_C": 30.0, "film_W_m2K": 9000.0, "above_C": 90.0},
    ],
    "load": {"pressure_MPa": 5.0, "end_caps": False, "bending": "free"},
    "probes": {"inside": {"x_mm": 1.0, "y_mm": 4.0, "z_mm": 5.0}},
}
FREE_BLOCK = BLOCK | {
    "mesh": BLOCK["mesh"] | {"loaded": [], "symmetry": {}, "held": dict.fromkeys("xyz", "BACK")},
    "load": {},
}
READINGS = [{"cycles": 10000.0, "depth_mm": 0.3}, {"cycles": 16000.0, "depth_mm": 0.9}]
TIMES = {"heating_s": 20.0, "cooling_s": 10.0}
MEASURED = RING | {
    "anchor": TIMES
    | {"observed": [*READINGS, {"cycles": 17000.0, "depth_mm": 1.2}]}
    | {"specimens": [TIMES | {"observed": READINGS}]},
    "inspections": [{"cycles": 8000.0, "depth_mm": 0.3}],
    "limits": {"hottest": {"peak_min_C": 100.0, "peak_max_C": 800.0, "low_min_C": 10.0, "low_max_C": 700.0}},
}
SEARCHED = RING | {
    "crack": {"target_depth_mm": 0.25},
    "sweep": {"cooling.time_s": [9.0, 10.0]},
    "optimize": {"heating.time_s": {"min": 15.0, "max": 20.0, "step": 1.0}},
    "scatter": {
        "samples": 10,
        "draws": 50,
        "initiation.life_factor": {"distribution": "lognormal", "log_sd": 0.3, "min": 0.7, "max": 1.5},
        "initiation.surface_factor": {"distribution": "normal", "sd": 0.1, "median": 1.0},
    },
}
CALIBRATED = RING | {
    "calibrate": {
        "fit": {"heating.power_density_MW_m3": [69.0, 70.0]},
        "peaks": [TIMES | {"probe": "bore", "peak_C": 300.0}],
        "peak_table": {"file": "peaks.csv", "probe": "bore"},
        "logs": [TIMES | {"file": "log.csv", "start": "periodic"}],
    }
}


def ring(**sections):
    return RING | {name: RING.get(name, {}) | keys for name, keys in sections.items()}


def service(name, *without, material=None, **sections):
    content = shipped(name, *without)
    content["material"] = content["material"] | (material or {})
    return content | {key: content.get(key, {}) | keys for key, keys in sections.items()}


HOT = {"paris": TWO_SLOPES, "paris_scatter": SCATTER, "modulus_GPa": [[20, 210], [600, 160]]}
TOUGHNESS = {"toughness_MPa_sqrt_m": [[0, 100], [400, 150]]}
SAMPLED = {"samples": 20, "stress_ranges_MPa": [150.0]}
PLATE = service(
    "degraded-vessel",
    material={"paris": TWO_SLOPES | {"knee_MPa_sqrt_m": 60.0}, **TOUGHNESS, **UNREAD},
    monte_carlo=SAMPLED,
) | {
    "blocks": [
        {"cycles": 10.0, "tension_max_MPa": 200.0, "tension_min_MPa": 20.0},
        {"tension_max_MPa": 100.0, "bending_max_MPa": 90.0},
    ]
}
BARE = {key: value for key, value in PLATE.items() if key != "monte_carlo"} | {
    "blocks": [{"tension_max_MPa": 200.0}]
}
FIT = {"table": "growth.csv", "width_mm": 150.0, "thickness_mm": 2.5, "force_range_kN": 20.0}
CYLINDER = {"inner_radius_mm": 381.0, "wall_mm": 76.2, "pressure_MPa": 13.79}
COMPACT = {"width_mm": 25.4, "thickness_mm": 11.4, "force_kN": 5.0}
CHABOCHE = [{"modulus_MPa": 50000.0, "recall": 300.0}]
REAL_STEEL = {
    "cyclic_hardening": {"saturation_MPa": 50.0, "rate": 5.0},
    "creep": CREEP | {"activation_kJ_mol": 300.0},
    "rupture": {"constant": 17.0, "larson_miller": [[50, 21000], [200, 18000]]},
}
LOOPS = {"file": "loops.csv", "gauge_length_mm": 10.0, "temperature_C": 100.0, "last_cycle": 3}
BY_AREA, BY_DIAMETER = LOOPS | {"area_mm2": 50.0}, LOOPS | {"diameter_mm": 8.0}
COUPON = {
    "material": {"base": "316H"},
    "phases": [
        {"time_s": 60.0, "temperature_C": 650.0, "strain_percent": 0.4, "shear_percent": 0.1},
        {"time_s": 60.0, "temperature_C": 500.0, "strain_percent": -0.1, "shear_percent": 0.6},
        {"time_s": 60.0, "temperature_C": 300.0, "strain_percent": -0.4, "shear_percent": -0.5},
    ],
    "solver": {"stress_cycles": 2, "step_refinement": 0.2},
}
BY_STRESS = [{"time_s": 5.0, "stress_MPa": 200.0 * sign, "shear_MPa": 50.0 * sign} for sign in (1, -1)]
TUBES = {"file": "tubes.csv", "steel": "A", "temperature_C": 600.0, "period_s": 60.0, "run_out_marks": ["R"]}

STUDIES = {
    "specimen": {
        "ring": (RING, "pipe|material|heating|cooling|ambient|solver|crack|initiation|growth|limits"),
        "stratified": (STRATIFIED, r"phases|heater|load|probes|material\.tensile|growth\.mixed|crack\.a"),
        "oven": (OVEN, r"phases|heater|ambient|load|initiation|material\.(paris\.|strain_life)"),
        "block": (BLOCK, r"mesh|probes|solver\.mesh"),
        "free block": (FREE_BLOCK, r"mesh\.(held\.z|axis)"),
        "boiled": (ring(cooling={"boiling": True}), r"cooling\.crit"),
        "boiled phase": (
            OVEN
            | {
                "phases": [
                    {"time_s": 20.0, "outside_C": 400.0},
                    PHASE | {"water_level": 1.0, "boiling": True},
                ],
                "load": {},
            },
            r"phases\.\*\.(boil|crit)",
        ),
        "in water": (ring(initiation={"model": "nureg-6909"}), "initiation"),
        "multiaxial": (STRATIFIED | {"initiation": {"model": "multiaxial"}}, r"initiation\.nonp"),
        "fatemi-socie": (ring(initiation={"model": "fatemi-socie"}), "initiation"),
        "brown-miller": (ring(initiation={"model": "brown-miller"}), "initiation"),
        "walker": (
            ring(growth={"law": "walker"}, material={"chaboche": CHABOCHE}),
            r"material\.(paris\.w|chab)",
        ),
        "meshed": (
            ring(growth={"method": "mesh", "refinement": 0.5}, crack={"target_depth_mm": 0.21}),
            r"growth\.ref",
        ),
        "bars": (ring(material={"strain_life": {"tests": {"file": "bars.csv"}}}), r"material\.strain_life"),
        "marked": (
            ring(material={"strain_life": {"tests": {"file": "marked.csv", "run_out_marks": ["R"]}}}),
            r".*run_out_marks",
        ),
        "real steel": (
            ring(material=REAL_STEEL, heating={"power_density_MW_m3": 150.0}, solver={"stress_cycles": 9}),
            r"material\.(cyclic|creep(_to|\.)|rupture)|solver\.jump",
        ),
        "loops": (
            ring(material={"loops": BY_AREA | {"others": [BY_DIAMETER | {"temperature_C": 200.0}]}}),
            r"material\.loops",
        ),
        "other loops": (
            ring(material={"loops": BY_DIAMETER | {"others": [BY_AREA]}}),
            r"material\.loops.*(area|diam)",
        ),
        "measured": (MEASURED, "anchor|inspections|forecast|limits"),
        "searched": (SEARCHED, "sweep|optimize|scatter"),
        "calibrated": (CALIBRATED, "calibrate"),
    },
    "coupon": {
        "tmf": (COUPON, "phases|solver|initiation"),
        "by stress": (COUPON | {"phases": BY_STRESS}, r"phases\.\*\.(stress|shear)_MPa"),
        "table": (
            {"material": {"base": "316H"}, "solver": COUPON["solver"], "tests": TUBES},
            "tests",
        ),
    },
    "creep-crack": {
        "header": (service("boiler-header", material=HOT), ""),
        "compact": (service("weld-creep-fatigue", "cycle", material=HOT), "compact|creep"),
    },
    "creep-fatigue": {
        "weld": (service("weld-creep-fatigue", material=HOT), ""),
        "cycled header": (
            service("boiler-header", material=HOT, cycle={"hold_s": 300.0})
            | {"creep": {"temperature_C": 538.0, "growth_law": "mean"}},
            r"cylinder|creep\.growth",
        ),
    },
    "surface-crack": {
        "vessel": (PLATE, ""),
        "by exponent": (PLATE | {"monte_carlo": SAMPLED | {"method": "exponent"}}, r"material\.paris_"),
        "bare": (BARE, r"crack\.(shape|target)"),
        "fitted": (PLATE | {"fit": FIT}, r"fit|material\.paris"),
    },
    "flaw-acceptance": {
        "rotor": (service("rotor-flaws", material={"paris": PARIS, **TOUGHNESS, **UNREAD}), ""),
        "no angles": (service("rotor-flaws", "part", flaws={"table": "other-flaws.csv"}), r"part\..*radius"),
    },
}

# What to try for a key, by the end of its pattern, where a tenth less than it has will not do.
VALUES = {
    "sheet": ["Other"],
    "decimal": [","],
    "encoding": ["utf-16"],
    "ignore": [["Other"]],
    "columns": [{"depth_mm": "Other"}],
    "time_column": ["Other"],
    "density_kg_m3": [7000.0],
    "conductivity_W_mK": [12.0],
    "specific_heat_J_kgK": [450.0],
    "modulus_GPa": [140.0],
    "expansion_per_K": [2e-5],
    "yield_MPa": [60.0],
    "tensile_strength_MPa": [0.5],
    "plastic_modulus_MPa": [5000.0],
    "creep_from_C": [100.0],
    "creep_to_C": [100.0],
    "activation_kJ_mol": [250.0],
    "rupture.knee": [[0.2, 0.1]],
    "curve_depth_mm": [0.5],
    "toughness_MPa_sqrt_m": [10.0],
    "charpy_J": [9.0, 20.0],
    "paris.threshold_MPa_sqrt_m": [100.0],
    "tests.file": ["other-bars.csv", "other-tubes.csv"],
    "nonproportional_factor": [0.2],
    "tests.steel": ["B"],
    "phases.*.stress_MPa": [150.0],
    "phases.*.shear_MPa": [20.0],
    "tests.temperature_C": [300.0],
    "loops.file": ["other-loops.csv"],
    "others.*.file": ["other-loops.csv"],
    "run_out_cycles": [1e5],
    "run_out_marks": [["R", "S"]],
    "leave_out_lines": [[2]],
    "power_kW": [0.9],
    "power_density_MW_m3": [65.0],
    "skin_depth_mm": [4.0],
    "water_level": [0.6],
    "critical_flux_MW_m2": [3.0],
    "outside_C": [200.0],
    "water_C": [25.0],
    "until.probe": ["bore"],
    "axial_kN": [8.0],
    "pressure_MPa": [6.0],
    "moment_kNm": [0.2],
    "end_strain_percent": [0.8],
    "emissivity": [0.8],
    "mesh_refinement": [0.8],
    "step_refinement": [1.0],
    "thermal_cycles": [1],
    "probes.*.depth_mm": [1.0],
    "crack.angle_deg": [45.0],
    "crack.at": ["outside"],
    "dissolved_oxygen_ppm": [0.01],
    "growth.refinement": [0.7],
    "growth.method": ["mesh"],
    "safety_margin_C": [600.0],
    "mesh.file": ["other.inp"],
    "mesh.length_unit": ["in"],
    "heated": ["REAR"],
    "wetted": [["LOW", "Y1"]],
    "above": [["HIGH", "Y1"]],
    "exposed": ["Y1"],
    "held.x": ["Y0"],
    "held.y": ["Y1"],
    "held.z": [["BACK", "Z0"]],
    "symmetry": [{"z": "Z0", "y": "Y0"}],
    "loaded": [[]],
    "pressurised": ["LOW"],
    "up": ["x"],
    "set": [{"cooling.water_C": 30.0}],
    "rig": [{"cooling.water_C": 30.0}],
    "name": ["Other"],
    "anchor.sizing_sd_mm": [1.0],
    "forecast.table": ["inspections.csv"],
    "sweep.table": ["cases.csv"],
    "seed": [1],
    "median": [1.1],
    "calibrate.fit": [{"cooling.film_W_m2K": [7990.0, 8000.0]}],
    "probe": ["outside"],
    "peak_table.file": ["other-peaks.csv"],
    "logs.*.file": ["other-log.csv"],
    "from_s": [4.0],
    "until_s": [62.0],
    "growth_law": ["upper_bound"],
    "h1_table": ["other-h1.csv"],
    "ratio": [0.2],
    "ramps_s": [5.0],
    "crack.target_half_length_mm": [41.0],
    "crack.target_depth_mm": [0.9, 31.0],
    "detectable_mm": [0.35],
    "optimize.*.min": [14.0],
    "tension_min_MPa": [5.0],
    "bending_min_MPa": [5.0],
    "bending_max_MPa": [50.0],
    "stress_ranges_MPa": [[120.0]],
    "plate.temperature_C": [400.0],
    "fit.table": ["other-growth.csv"],
    "specimens": [["A", "B", "C"]],
    "flaws.table": ["other-flaws.csv"],
    "outer_radius_mm": [500.0],
    "bore_radius_mm": [1.0],
    "part.thickness_mm": [20.0],
    "required_margin": [1e6],
    "threshold_shape_factor": [1.0],
    "fracture_shape_factor": [1.0],
}

# The keys beside it that the schema makes change with a key.
TOGETHER = {
    "crack.shape": {"initial_depth_mm": None},
    "scatter.*.distribution": {"log_sd": None, "sd": None, "median": None, "min": 0.8, "max": 1.2},
}

# Keys that are read, and rightly change nothing in that one study.
IDLE = {
    "ring": ["material.tensile_strength_MPa"],  # no load is set against it
    "oven": ["load.bending"],  # a pipe that is the same all round does not bow
    "rotor": ["part.bore_radius_mm"],  # the same flaws are joined at any radius
}
