"""A steel that hardens and creeps: in cylinders with known answers, by jumps and by marching, and in the
pipe."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from benchmarks.validation import stress_cases
from benchmarks.validation.claim import Claim
from benchmarks.validation.cycle_cases import cylinder
from benchmarks.validation.pipe_cases import MEASURED_GROWTH, MEASURED_INITIATION, unanchored
from benchmarks.validation.tables import table
from tmf import analyses
from tmf.fem.stress_cycle import stress_cycle
from tmf.materials.creep_plasticity import CreepPlasticity, Norton
from tmf.store import Store
from tmf.study.keys import value_at

_TESTS = "tests/specimen/test_real_steel.py::test_"

# These constants are for the checks, and describe no one steel.
HARDENING: dict[str, Any] = {
    "base": "304",
    "yield_MPa": [[20, 125.6], [275, 97.6], [550, 90.9], [750, 71.4]],
    "chaboche": [
        {"recall": 1400.0, "modulus_MPa": [[20, 156000], [275, 100000], [550, 64000], [750, 56000]]},
        {"recall": 47.0, "modulus_MPa": [[20, 6100], [275, 5600], [550, 5200], [750, 4100]]},
    ],
    "cyclic_hardening": {"saturation_MPa": [[20, 153], [550, 150], [750, 58]], "rate": 6.9},
}
CREEPING = HARDENING | {
    "creep": {"coefficient": 5e-26, "exponent": 9.0, "rate_unit": "1/h", "stress_unit": "MPa"}
    | {"temperature_C": 600, "activation_kJ_mol": 400},
    "rupture": {
        "constant": 17.16,
        "larson_miller": [
            [20, 23122],
            [50, 21215],
            [100, 19755],
            [150, 18785],
            [200, 18012],
            [300, 16764],
            [450, 15289],
        ],
    },
}
_AT_REST = {"ambient.film_W_m2K": 0, "load": {"control": "force"}}
SHOCKS = _AT_REST | {
    "pipe": {"outer_diameter_mm": 60, "wall_mm": 12, "length_mm": 40},
    "material": HARDENING,
    "phases": [
        {"time_s": 120, "water_C": [[0, 40], [2, 340]], "film_W_m2K": 20000},
        {"time_s": 120, "water_C": [[0, 340], [2, 40]], "film_W_m2K": 20000},
    ],
}
HEADER = _AT_REST | {
    "pipe": {"outer_diameter_mm": 300, "wall_mm": 50, "length_mm": 40},
    "material": CREEPING,
    "phases": [
        {"time_s": 900, "water_C": [[0, 250], [300, 620]], "film_W_m2K": 3000, "pressure_MPa": 18},
        {"time_s": 360000, "water_C": 620, "film_W_m2K": 3000, "pressure_MPa": 18},
        {"time_s": 3600, "water_C": [[0, 620], [120, 250]], "film_W_m2K": 3000, "pressure_MPa": 2},
    ],
}
FIELDS = {
    "probes.bore.axial_strain_range": "strain range",
    "probes.bore.axial_stress_range_MPa": "stress range",
    "hot_spot.strain_amplitude": "amplitude",
    "hot_spot.creep_damage": "creep damage",
}
# The keys, the cycle, and `FIELDS` from a separate one-dimensional solver that marched through every cycle.
CYLINDERS: dict[str, tuple[dict[str, Any], int, tuple[float, ...]]] = {
    "thermal shocks on a hardening steel": (SHOCKS, 300, (0.007363, 742.0, 0.006679)),
    "a start, a hold of 100 h at 620 °C and a trip": (HEADER, 100, (0.007162, 628.8, 0.006561, 0.017)),
}
PIPE: dict[str, dict[str, Any]] = {
    "As shipped: linear hardening, `morrow`": {},
    "`multiaxial`": {"initiation.model": "multiaxial"},
    "The curve's life ends at 3 mm": {"crack.curve_depth_mm": 3.0},
}
_COLD_CURVE = {"strength_coefficient_MPa": 1267.0, "ductility_coefficient": 0.174}
for _name, _off in {
    "304H: its kinematic hardening alone": ("cyclic_hardening", "creep", "rupture"),
    "and cyclic hardening": ("creep", "rupture"),
    "and creep": ("rupture",),
    "and creep damage": (),
}.items():
    PIPE[_name] = {"material": {"base": "304H", "strain_life": _COLD_CURVE, **dict.fromkeys(_off, False)}}
PIPE["and its hot fatigue curve: all of 304H"] = {"material.base": "304H"}
PIPE["and `multiaxial`"] = PIPE["`multiaxial`"] | {"material.base": "304H"}
PIPE["and a curve that ends at 3 mm"] = PIPE["and `multiaxial`"] | {"crack.curve_depth_mm": 3.0}
PIPE["All of 316H, with `morrow`"] = {"material.base": "316H"}


def solved(store: Store, keys: Mapping[str, Any], **solver: Any) -> dict[str, Any]:
    changes = {f"solver.{key}": value for key, value in solver.items()}
    return analyses.analyse(cylinder({**keys, **changes}), store).values


def misses(found: Mapping[str, Any], expected: Mapping[str, Any] | tuple[float, ...]) -> dict[str, float]:
    """Each of `FIELDS` over its expected value, less 1."""
    values = expected if isinstance(expected, tuple) else [value_at(expected, key) for key in FIELDS]
    pairs = zip(FIELDS.items(), values, strict=False)
    return {name: value_at(found, key) / value - 1 for (key, name), value in pairs if value}


def bailey(exponent: float = 5.0, pressure: float = 50.0) -> tuple[float, int]:
    """The largest error in the hoop stress of a thick cylinder in steady creep, over the largest, and the
    cycles solved. A cycle relaxes so little that thousands pass before the stress is shared out."""
    creep = Norton(1e-7 / 100**exponent, exponent, 20, 1e5)
    solver = stress_cases.cylinder(pressure, CreepPlasticity(**vars(stress_cases.solid(1e4)), creep=creep))
    points = solver.structure.mesh.points
    found = stress_cycle(solver, np.arange(3.0), np.full((3, len(points)), 20.0), None, np.ones((3, 1)))
    side, power = np.abs(points[:, 1]) < 1e-9, 2 / exponent
    ratio = stress_cases.OUTSIDE / np.abs(points[side, 0])
    exact = pressure * (1 + (power - 1) * ratio**power) / (ratio.max() ** power - 1)
    return float(np.abs(found.stress[-1, side, 1] - exact).max() / exact.max()), found.solved


def claims(store: Store) -> Iterator[Claim]:
    def text(found: Mapping[str, float]) -> str:
        return ", ".join(f"{name} {miss:+.1%}" for name, miss in found.items())

    for name, (keys, cycle, expected) in CYLINDERS.items():
        jumped = solved(store, keys, stress_cycles=cycle)
        marched = solved(store, keys, stress_cycles=cycle, jump_cycles=False)
        settled = solved(store, keys)
        source = "a separate one-dimensional solver"
        yield Claim(
            f"A cylinder with {name}, at cycle {cycle}",
            source,
            text(misses(jumped, expected)),
            _TESTS + "cylinders",
        )
        yield Claim(
            f"The same by jumps, with {jumped['solved_stress_cycles']} cycles solved",
            "tmf, through every cycle",
            text(misses(jumped, marched)),
            _TESTS + "jumping_agrees_with_marching",
        )
        yield Claim(
            f"Its settled state, with {settled['solved_stress_cycles']} cycles solved",
            "tmf, through each of 2,000 cycles",
            text(misses(settled, solved(store, keys, stress_cycles=2000, jump_cycles=False))),
            _TESTS + "the_settled_state_is_where_marching_leads",
        )
    error, count = bailey()
    yield Claim(
        "Hoop stress of a thick cylinder in steady creep",
        "Bailey's closed form",
        f"within {error:.1%}, with {count} cycles solved",
        _TESTS + "a_thick_cylinder_creeps_to_baileys_stresses",
    )


def pipe_table(store: Store) -> str:
    rows = []
    for name, changes in PIPE.items():
        found = unanchored(store, changes)
        spot, creep = found["hot_spot"], value_at(found, "worst_damage.creep.damage")
        lives = found["initiation_cycles"], found["growth_cycles"]
        sizes = 100 * spot["strain_amplitude"], found["probes"]["inner_mid"]["axial_stress_range_MPa"]
        total = sum(lives) / (MEASURED_INITIATION + MEASURED_GROWTH)
        rows.append([name, *sizes, *lives, total, creep * sum(lives) if creep else "", found["regime"]])
    rows.append(["**Measured**", "", "", MEASURED_INITIATION, MEASURED_GROWTH, 1, "", ""])
    headings = [
        "Model",
        "Amplitude (%)",
        "Stress range (MPa)",
        "Initiation",
        "Growth",
        "Total over the measured",
    ]
    return table([*headings, "Worst creep damage at the end", "Regime"], rows)
