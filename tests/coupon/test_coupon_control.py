"""How a coupon is driven, which cycle it reports, and what it says when the bar gives way."""

import math

import numpy as np
import pytest

from benchmarks.validation.coupon_cases import CREEPING, HARDENING, phase, solved
from tmf.analyses.coupon import analyse, cycling
from tmf.errors import InputError, SolveError
from tmf.study.study import load_study

BARE = {"modulus_GPa": 200.0, "yield_MPa": 200.0, "plastic_modulus_MPa": 2000.0}
CURVE = {
    "strength_coefficient_MPa": 1000.0,
    "strength_exponent": -0.1,
    "ductility_coefficient": 0.2,
    "ductility_exponent": -0.5,
}
LINEAR = BARE | {"strain_life": CURVE}
HOLD = [
    phase(70, 650, strain_percent=0.4),
    {"name": "hold", "time_s": 1800},
    phase(70, 300, strain_percent=-0.4),
]


def reversed_at(key, level, temperature=20):
    return [phase(5, temperature, **{key: sign * level}) for sign in (1, -1)]


def study_of(material, phases, **sections):
    return load_study({"kind": "coupon", "material": material, "phases": phases, **sections})


def kinds(values):
    return {each.kind for each in values["warnings"]}


def test_a_reversed_bar_gives_back_its_strain_life_curve():
    amplitude = 1000 / 200e3 * 4000**-0.1 + 0.2 * 4000**-0.5
    found = solved(LINEAR, reversed_at("strain_percent", 100 * amplitude))
    assert found["life_cycles"] == pytest.approx(2000, rel=1e-3)
    assert found["life_hours"] == pytest.approx(2000 * 10 / 3600, rel=1e-3)
    plastic = (amplitude - 200 / 200e3) / (1 + 2000 / 200e3)
    assert found["inelastic_strain_range_percent"] == pytest.approx(200 * plastic, rel=1e-3)
    assert (found["cycle_is"], found["shear_stress_range_MPa"], found["warnings"]) == ("settled", 0, [])


@pytest.mark.parametrize("hardening", [2000.0, 2.0])
def test_stress_control_follows_linear_hardening_however_flat(hardening):
    stress, material = 200 + 0.01 * hardening, LINEAR | {"plastic_modulus_MPa": hardening}
    found = solved(material, reversed_at("stress_MPa", stress))
    assert found["strain_max_percent"] == pytest.approx(1 + stress / 2000, rel=1e-3)
    found = solved(material, reversed_at("shear_MPa", stress / math.sqrt(3)))
    exact = 2 * (math.sqrt(3) + 2.6 * stress / math.sqrt(3) / 2000)
    assert found["shear_range_percent"] == pytest.approx(exact, rel=1e-3)
    assert found["stress_max_MPa"] == 0


def test_yield_is_found_after_steps_that_needed_no_iteration():
    """Without Poisson's effect, an elastic step under strain control is in balance at once."""
    phases = [phase(1, 20, stress_MPa=50), phase(1, 20, strain_percent=-1), phase(1, 20, strain_percent=0.1)]
    found = solved(LINEAR | {"poisson_ratio": 0.0}, phases, stress_cycles=1)
    assert found["stress_min_MPa"] == pytest.approx(-(200 + 2000 * 0.01) / 1.01, rel=1e-4)
    assert found["strain_min_percent"] == -1


def test_a_softening_bar_snaps_through_to_its_hardening_branch():
    material = LINEAR | {"cyclic_hardening": {"saturation_MPa": -60.0, "rate": 500.0}}
    turning = [
        phase(1, 20, stress_MPa=168.0, shear_MPa=126 / math.sqrt(3)),
        phase(1, 20, stress_MPa=0, shear_MPa=0),
    ]
    found = solved(material, turning, stress_cycles=1)
    assert found["strain_max_percent"] == pytest.approx(0.8 * 100 * (210 - 140) / 2000 + 168 / 2000, rel=1e-3)


def test_a_ratchet_follows_armstrong_and_frederick_and_is_no_silent_life():
    """A cycle adds ln((s² - low²) / (s² - high²)) / gamma, for a back stress that saturates at s."""
    material = {key: value for key, value in LINEAR.items() if key != "plastic_modulus_MPa"}
    material["chaboche"] = [{"modulus_MPa": 60000.0, "recall": 300.0}]
    phases = [phase(1, 20, stress_MPa=300) | {"name": "pull"}, phase(1, 20, stress_MPa=-250)]
    outcome = analyse(study_of(material, phases))
    exact = math.log((200**2 - 50**2) / (200**2 - 100**2)) / 300
    assert outcome.values["ratchet_percent"] == pytest.approx(100 * exact, rel=0.01)
    assert outcome.values["strain_limit_cycles"] == pytest.approx(0.1 / exact, rel=0.04)
    assert not outcome.values["valid"] and outcome.answer.startswith("The bar ratchets")
    assert "phase pull" in outcome.values["warnings"][0]
    with pytest.raises(SolveError, match=r"phase pull of cycle 6\d\d.*lower solver.stress_cycles"):
        solved(material, phases, stress_cycles=5000)


def test_a_load_that_cannot_be_carried_names_its_phase():
    with pytest.raises(SolveError, match=r"phase 2 of cycle 1, at 20 °C.*Lower the stress"):
        solved(LINEAR | {"plastic_modulus_MPa": 0.0}, [phase(1, 20, stress_MPa=s) for s in (100, -201)])
    found = solved(LINEAR | {"tensile_strength_MPa": 205.0}, reversed_at("stress_MPa", 210))
    assert "overload" in kinds(found) and not found["valid"]


def test_an_omitted_key_is_held_and_control_may_change():
    written = [HOLD[0], phase(1800, 650, strain_percent=0.4), HOLD[2]]
    short, full = (solved(CREEPING, phases, stress_cycles=3) for phases in (HOLD, written))
    assert short["creep_damage"] == pytest.approx(full["creep_damage"], rel=1e-6)
    switched = [HOLD[0], {"time_s": 1, "stress_MPa": 120}, {"time_s": 36000}, HOLD[2]]
    _, lowered, held, end = solved(CREEPING, switched, stress_cycles=2)["phases"]
    rate = 5e-26 * 120.0**9 * math.exp(400e3 / 8.314462 * (1 / 873.15 - 1 / 923.15))
    assert held["strain_percent"] - lowered["strain_percent"] == pytest.approx(100 * 10 * rate, rel=1e-3)
    assert (held["stress_MPa"], held["temperature_C"], end["strain_percent"]) == (120, 650, -0.4)


def test_the_total_strain_adds_the_thermal_strain():
    found = solved(LINEAR | {"expansion_per_K": 2e-5}, HOLD, stress_cycles=1)
    assert found["total_strain_max_percent"] == pytest.approx(0.4 + 100 * 2e-5 * 350)
    assert found["total_strain_min_percent"] == pytest.approx(-0.4)
    without = solved(LINEAR, HOLD, stress_cycles=1)
    assert "total_strain_max_percent" not in without and {"no-expansion", "creep"} <= kinds(without)


def test_the_cycle_reported_is_at_half_life_and_the_steps_have_converged():
    found = solved(CREEPING, HOLD)
    assert found["cycle_is"] == "half life"
    assert found["cycle"] == pytest.approx(found["life_cycles"] / 2, rel=0.02)
    assert found["life_cycles"] == pytest.approx(
        1 / (found["creep_damage"] + 7 / 3 * found["fatigue_damage"])
    )
    fine = solved(CREEPING, HOLD, stress_cycles=found["cycle"], step_refinement=6.0)
    for key in ("stress_max_MPa", "stress_min_MPa", "creep_damage", "life_cycles"):
        assert found[key] == pytest.approx(fine[key], rel=0.003)


def test_slow_hardening_is_not_taken_for_a_settled_loop(monkeypatch):
    slow = LINEAR | {"cyclic_hardening": {"saturation_MPa": 50.0, "rate": 0.05}}
    phases, saturated = reversed_at("strain_percent", 0.3), (250 + 2000 * 0.003) / 1.01
    found = solved(slow, phases, stress_cycles=10**7, step_refinement=0.1)
    assert found["cycle"] == 10**7 and found["stress_max_MPa"] == pytest.approx(saturated, rel=2e-4)
    monkeypatch.setattr(cycling, "MOST_STEPS", 1e4)
    assert "unsettled" in kinds(solved(slow, phases))
    with pytest.raises(SolveError, match="still changing"):
        solved(slow, phases, stress_cycles=10**7)


def test_creep_without_a_rupture_curve_is_not_an_endless_life():
    outcome = analyse(study_of(BARE | {"creep": CREEPING["creep"]}, [phase(3600, 600, stress_MPa=150)]))
    assert outcome.values["strain_limit_cycles"] == pytest.approx(
        (0.1 - 150 / 200e3) / (5e-26 * 150.0**9), rel=0.01
    )
    assert outcome.answer.startswith("The bar creeps") and {"ratchet", "creep"} <= kinds(outcome.values)


def test_another_model_is_warned_of_where_the_axes_turn():
    angles = np.linspace(0, 2 * np.pi, 25)[1:]
    circle = [phase(1, 20, strain_percent=0.4 * np.sin(at), shear_percent=0.7 * np.cos(at)) for at in angles]
    default, morrow = (
        analyse(study_of(HARDENING, circle, initiation=keys)).values for keys in ({}, {"model": "morrow"})
    )
    assert morrow["life_cycles"] > 2 * default["life_cycles"]
    assert (kinds(default), kinds(morrow)) == (set(), {"models-differ"})
    assert "few-cycles" in kinds(solved(LINEAR, reversed_at("strain_percent", 3)))


@pytest.mark.parametrize(
    ("material", "phases", "fault"),
    [
        (LINEAR, None, "phases: is missing"),
        (LINEAR, [phase(1, 500)], "put no load"),
        (LINEAR, [phase(1, 20, strain_percent=1, stress_MPa=5)], "phases.1.stress_MPa: cannot stand"),
        (LINEAR, [HOLD[0], HOLD[1], HOLD[1]], "phases.3.name"),
        (LINEAR, [HOLD[0] | {"name": "2"}], "phases.1.name: must"),
        (BARE, HOLD, "material.strain_life: is missing"),
    ],
)
def test_a_faulty_study_is_refused(material, phases, fault):
    with pytest.raises(InputError, match=fault):
        study_of(material, phases)


def test_the_searches_want_a_long_life(search):
    scatter = {"samples": 10, "phases.hold.time_s": {"distribution": "lognormal", "log_sd": 0.5}}
    study = study_of(
        CREEPING,
        HOLD,
        solver={"stress_cycles": 2, "step_refinement": 0.2},
        sweep={"phases.hold.time_s": [3600, 60, 600]},
        optimize={"phases.hold.time_s": {"min": 100, "max": 400, "step": 100}},
        scatter=scatter,
    )
    assert search("sweep", study).outcome.values["best"]["overrides"] == {"phases.hold.time_s": 60}
    assert search("optimize", study).outcome.values["best"]["overrides"] == {"phases.hold.time_s": 100}
    assert search("scatter", study).outcome.values["importance"]["phases.hold.time_s"] == pytest.approx(-1)
