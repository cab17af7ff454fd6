"""The coupon against other solvers and closed forms. The constants describe no one steel."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from benchmarks.validation.claim import Claim
from benchmarks.validation.steel_cases import CREEPING, HARDENING
from tmf.analyses.coupon import analyse
from tmf.study.study import load_study

Keys = dict[str, Any]

_TEST = "tests/coupon/test_coupon_references.py::test_"


def phase(time: float, temperature: float, **loads: float) -> Keys:
    return {"time_s": time, "temperature_C": temperature, **loads}


def solved(material: Keys, phases: list[Keys], **solver: float) -> Keys:
    return analyse(
        load_study({"kind": "coupon", "material": material, "phases": phases, "solver": solver})
    ).values


_SEPARATE = "a separate one-dimensional solver"
_DIAMOND = ((0.5, 0), (0, 0.866), (-0.5, 0), (0, -0.866))
# Each has its material, phases and cycle, and then the other solver's name and results.
REFERENCES: dict[str, tuple[Keys, list[Keys], int, str, Keys]] = {
    "cyclic hardening at ±0.6 %": (
        HARDENING,
        [phase(6, 20, strain_percent=0.6), phase(6, 20, strain_percent=-0.6)],
        20,
        _SEPARATE,
        {"stress_max_MPa": 397.5, "stress_min_MPa": -398.4},
    ),
    "tension and torsion out of phase": (
        HARDENING,
        [phase(5, 550, strain_percent=strain, shear_percent=shear) for strain, shear in _DIAMOND],
        50,
        f"NEML 1.5.4, and {_SEPARATE}",
        {"stress_max_MPa": 277.3, "stress_min_MPa": -277.3, "shear_stress_range_MPa": 324.4},
    ),
    "in-phase TMF with a hold": (
        CREEPING,
        [
            phase(70, 650, strain_percent=0.4),
            phase(1800, 650, strain_percent=0.4),
            phase(70, 300, strain_percent=-0.4),
        ],
        150,
        _SEPARATE,
        {"stress_max_MPa": 276.7, "stress_min_MPa": -334.5, "creep_damage": 0.002819},
    ),
}


def against(name: str) -> tuple[Keys, Keys]:
    """Ours, and the other solver's."""
    material, phases, cycle, _, theirs = REFERENCES[name]
    ours = solved(material, phases, stress_cycles=cycle)
    return {key: ours[key] for key in theirs}, theirs


def settled_loop() -> tuple[float, float]:
    """The stress amplitude (MPa), and k + Q + sum of (C / gamma) tanh(gamma × plastic strain amplitude)."""
    plastic = 0.003
    exact = (
        125.6 + 153 + sum(c / gamma * math.tanh(gamma * plastic) for c, gamma in ((156000, 1400), (6100, 47)))
    )
    strain = 100 * (plastic + exact / 197e3)
    ours = solved(HARDENING, [phase(1, 20, strain_percent=sign * strain) for sign in (1, -1)])
    return ours["stress_max_MPa"], exact


def relaxation(hours: float = 1000.0) -> tuple[float, float]:
    """The stress (MPa) after a hold from 300 MPa at 600 °C, and that of Norton's law at a fixed strain."""
    elastic = CREEPING | {"modulus_GPa": 150.0, "yield_MPa": 1000.0}
    ours = solved(elastic, [phase(1e-3, 600, strain_percent=0.2), {"time_s": 3600 * hours}], stress_cycles=1)
    return ours["phases"][-1]["stress_MPa"], (300.0**-8 + 8 * 150e3 * 5e-26 * hours) ** (-1 / 8)


def steady_creep() -> tuple[float, float]:
    """The strain in % an hour at 100 MPa and 650 °C, and that of Norton's and Arrhenius's laws."""
    ours = solved(CREEPING, [phase(3600, 650, stress_MPa=100)])
    return ours["ratchet_percent"], 100 * 5e-26 * 100.0**9 * math.exp(
        400e3 / 8.314462 * (1 / 873.15 - 1 / 923.15)
    )


def rupture(seconds: float = 3600.0) -> tuple[float, float]:
    """The hours to rupture at 150 MPa and 600 °C, and those of srlife's curve for 316H."""
    return solved(CREEPING, [phase(seconds, 600, stress_MPa=150)])["life_hours"], 22570.0


def claims() -> Iterator[Claim]:
    for name, (_, _, cycle, source, _) in REFERENCES.items():
        ours, theirs = against(name)
        yield Claim(
            f"Coupon: {name}, in cycle {cycle}",
            f"{_listed(theirs)} ({source})",
            _listed(ours),
            _TEST + "a_coupon_follows_another_solver",
        )
    for claim, source, unit, (value, exact), test in (
        ("the settled stress amplitude", "closed form", "MPa", settled_loop(), "the_settled_loop"),
        ("relaxation over 1,000 h", "closed form", "MPa", relaxation(), "relaxation"),
        ("creep at a constant stress", "closed form", "%/h", steady_creep(), "steady_creep"),
        ("the time to rupture", "srlife's curve for 316H", "h", rupture(), "the_time_to_rupture"),
    ):
        yield Claim(
            f"Coupon: {claim}", f"{exact:,.5g} {unit} ({source})", f"{value:,.5g} {unit}", _TEST + test
        )


def _listed(results: Mapping[str, float]) -> str:
    forms = {
        "stress_max_MPa": "{:.1f} MPa",
        "stress_min_MPa": "{:.1f} MPa",
        "shear_stress_range_MPa": "a shear range of {:.1f} MPa",
        "creep_damage": "a creep damage of {:.4g}",
    }
    return ", ".join(forms[key].format(value) for key, value in results.items())
