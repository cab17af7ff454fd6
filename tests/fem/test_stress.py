from dataclasses import replace

import numpy as np
import pytest

from benchmarks.validation import stress_cases as cases
from tmf.errors import SolveError
from tmf.fem.plasticity import properties_at, return_map, tangent, virgin_state
from tmf.fem.response import STRESS
from tmf.fem.stress import Effort
from tmf.fem.stress_cycle import stress_cycle
from tmf.materials.properties import BackStress, Curve


def stress_of(solver, found):
    return solver.fields(found)[:, STRESS, :, -1]


@pytest.mark.parametrize("case", "ABC")
def test_hsnv125(case):
    found = cases.hsnv125(case)
    for time, (stress, shear) in cases.HSNV125[case][1].items():
        assert found[time][0] == pytest.approx(stress, abs=0.05)
        assert found[time][1] == pytest.approx(shear, rel=2e-4)


@pytest.mark.parametrize(("pressure", "bore_excess"), [(100, 0), (0, 100)])
def test_thick_cylinder(pressure, bore_excess):
    assert cases.cylinder_error(pressure, bore_excess) < 0.01


def test_a_cylinder_collapses_at_its_limit_pressure():
    limit = 2 / np.sqrt(3) * 200 * np.log(2)

    def solve(pressure):
        solver = cases.cylinder(pressure, cases.solid(200))
        return stress_cycle(solver, np.full((2, len(solver.structure.mesh.points)), 20.0), 1)

    assert solve(0.98 * limit).regime == "shakedown"
    with pytest.raises(SolveError, match="collapse"):
        solve(1.02 * limit)


@pytest.mark.parametrize(("loads", "regime"), cases.BREE.items())
def test_bree(loads, regime):
    found = cases.bree(*loads)
    assert (found.regime, found.settled) == (regime, True)
    if regime == "ratcheting":
        assert found.drift == pytest.approx(cases.bree_ratchet(*loads), rel=0.02)


def test_a_forced_cut_back_gives_the_small_step_answer(monkeypatch):
    solver = cases.cylinder(60, cases.solid(200, hardening=5000), Effort(tolerance=1e-7))
    radius = np.hypot(*solver.structure.mesh.points[:, :2].T)
    cold = solver.unloaded()
    loaded = solver.step(cold, cold.steps.temperatures[0], solver.cold_displacements[0])
    state_before, hot, still = (
        loaded.state.copy(),
        20 + 800 * (radius / 0.05 - 1) ** 2,
        0 * cold.displacements[:, 0],
    )

    small = loaded
    for temperature in np.linspace(cold.steps.temperatures[0], hot, 9)[1:]:
        small = solver.step(small, temperature, still)
    whole = solver.step(loaded, hot, still)

    iterate = solver._iterate

    def fails_after_trying(old, steps, *rest):
        found = iterate(old, steps, *rest)
        return found if np.abs(steps.temperatures - old.steps.temperatures).max() < 101 else None

    monkeypatch.setattr(solver, "_iterate", fails_after_trying)
    cut = solver.step(loaded, hot, still)
    assert solver.cuts == 7
    assert np.abs(stress_of(solver, cut) - stress_of(solver, small)).max() < 0.01
    assert (
        np.abs(stress_of(solver, whole) - stress_of(solver, small)).max() > 0.5
    )  # so the size of the step does matter here
    assert np.array_equal(loaded.state, state_before)


def test_steps_solved_together_give_what_they_do_one_by_one():
    backs = (BackStress(Curve((20, 800), (6e4, 2e4)), Curve.constant(300)),)
    material = replace(cases.solid(200), modulus=Curve((20, 800), (2e5, 1.4e5)), back_stresses=backs)
    solver = cases.cylinder(60, material, Effort(tolerance=1e-6, elastic_iterations=200), cells=4)
    radius = np.hypot(*solver.structure.mesh.points[:, :2].T)
    temperatures = 20 + np.outer([0, 300, 700, 200, 0, 500], (radius / 0.05 - 1) ** 2)
    amounts, still = np.array([[1, 1, 0.5, 0, -0.5, 1]]).T, np.zeros((solver.structure.size, 6))
    (together,) = solver.advance(solver.unloaded(), solver.steps(temperatures, amounts), still)
    alone = solver.unloaded()
    for now, (temperature, amount) in enumerate(zip(temperatures, amounts, strict=True)):
        alone = solver.step(alone, temperature, still[:, 0], amount)
        assert solver.fields(together)[:, STRESS, :, now] == pytest.approx(stress_of(solver, alone), abs=0.05)
    assert alone.flowed.max() > 0.005
    assert together.flowed == pytest.approx(alone.flowed, abs=1e-6)


def test_the_tangent_takes_over_when_the_elastic_factor_stalls():
    def stress_with(effort):
        solver = cases.cylinder(150, cases.solid(200, hardening=500), replace(effort, tolerance=1e-6, cuts=0))
        cold = solver.unloaded()
        return stress_of(solver, solver.step(cold, cold.steps.temperatures[0], solver.cold_displacements[0]))

    assert stress_with(Effort(elastic_iterations=2)) == pytest.approx(
        stress_with(Effort(elastic_iterations=999, tangents=0)), abs=0.05
    )


def test_the_tangent_is_the_slope_of_the_return_map():
    material, random = cases.solid(200, hardening=9000), np.random.default_rng(0)
    properties = properties_at(material, np.full((50, 1), 20.0))
    old = return_map(random.normal(0, 1e-3, (50, 6)), virgin_state(material, 50), properties)[1]
    strain = random.normal(0, 1e-3, (50, 6))
    stress, new = return_map(strain, old, properties)
    slopes = [
        (return_map(strain + 1e-9 * unit, old, properties)[0] - stress) / 1e-9
        for unit in np.diag([1, 1, 1, 0.5, 0.5, 0.5])
    ]
    assert np.stack(slopes, axis=2) == pytest.approx(tangent(properties, new[:, 0] - old[:, 0]), abs=2)


def test_chaboche_terms_saturate_as_in_closed_form():
    terms = [(2e5, 2000), (2e4, 200), (2000, 0)]
    backs = tuple(BackStress(Curve.constant(c), Curve.constant(recall)) for c, recall in terms)
    material = replace(cases.solid(200), back_stresses=backs)
    properties, state = properties_at(material, np.array([[20.0]])), virgin_state(material, 1)
    for strain in np.linspace(0, 0.008, 4000):
        stress, state = return_map(strain * np.array([[1, -0.5, -0.5, 0, 0, 0]]), state, properties)
    plastic = state[0, 0, 0]
    exact = (
        200 + 2000 * plastic + sum(c / recall * (1 - np.exp(-recall * plastic)) for c, recall in terms[:2])
    )
    assert stress[0, 0] - stress[0, 1] == pytest.approx(exact, rel=1e-4)
