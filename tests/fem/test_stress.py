from dataclasses import replace

import numpy as np
import pytest

from benchmarks.validation import stress_cases as cases
from tmf.errors import SolveError
from tmf.fem.response import STRESS
from tmf.fem.stress import Effort
from tmf.materials.law import inelastic_strain
from tmf.materials.plasticity import BackStress
from tmf.materials.properties import Curve

ONCE = np.ones(1)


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
        return cases.under_steady_loads(solver, np.full((2, len(solver.structure.mesh.points)), 20.0), 1)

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
    loaded = solver.step(cold, 1, cold.steps.temperatures[0], solver.cold_displacements[0], ONCE)
    state_before, hot, still = (
        loaded.state.copy(),
        20 + 800 * (radius / 0.05 - 1) ** 2,
        0 * cold.displacements[:, 0],
    )

    small = loaded
    for temperature in np.linspace(cold.steps.temperatures[0], hot, 9)[1:]:
        small = solver.step(small, 1, temperature, still, ONCE)
    whole = solver.step(loaded, 8, hot, still, ONCE)

    iterate, is_cut = solver._iterate, []

    def fails_after_trying(old, steps, *rest):
        found = iterate(old, steps, *rest)
        is_cut.append(np.abs(steps.temperatures - old.steps.temperatures).max() >= 101)
        return None if is_cut[-1] else found

    monkeypatch.setattr(solver, "_iterate", fails_after_trying)
    cut = solver.step(loaded, 8, hot, still, ONCE)
    assert sum(is_cut) == 7
    assert cut.steps.dt == [1]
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
    (together,) = solver.advance(solver.unloaded(), solver.steps(np.ones(6), temperatures, amounts), still)
    alone = solver.unloaded()
    for now, (temperature, amount) in enumerate(zip(temperatures, amounts, strict=True)):
        alone = solver.step(alone, 1, temperature, still[:, 0], amount)
        assert solver.fields(together)[:, STRESS, :, now] == pytest.approx(stress_of(solver, alone), abs=0.05)
    assert alone.accumulated.max() > 0.005
    assert together.accumulated == pytest.approx(alone.accumulated, abs=1e-6)


def test_the_tangent_takes_over_when_the_elastic_factor_stalls():
    def stress_with(effort):
        solver = cases.cylinder(150, cases.solid(200, hardening=500), replace(effort, tolerance=1e-6, cuts=0))
        cold = solver.unloaded()
        return stress_of(
            solver, solver.step(cold, 1, cold.steps.temperatures[0], solver.cold_displacements[0], ONCE)
        )

    assert stress_with(Effort(elastic_iterations=2)) == pytest.approx(
        stress_with(Effort(elastic_iterations=999, tangents=0)), abs=0.05
    )


def test_the_tangent_is_the_slope_of_the_return_map():
    material, random = cases.solid(200, hardening=9000), np.random.default_rng(0)
    properties = material.table(np.full((50, 1), 20.0))
    virgin = material.initial_state(np.zeros((50, 6)), properties)
    old = cases.return_map(material, random.normal(0, 1e-3, (50, 6)), virgin, properties)[1]
    strain = random.normal(0, 1e-3, (50, 6))
    stress, new = cases.return_map(material, strain, old, properties)
    slopes = [
        (cases.return_map(material, strain + 1e-9 * unit, old, properties)[0] - stress) / 1e-9
        for unit in np.diag([1, 1, 1, 0.5, 0.5, 0.5])
    ]
    assert np.stack(slopes, axis=2) == pytest.approx(material.tangent(properties, 0, old, new), abs=2)


def test_chaboche_terms_saturate_as_in_closed_form():
    terms = [(2e5, 2000), (2e4, 200), (2000, 0)]
    backs = tuple(BackStress(Curve.constant(c), Curve.constant(gamma)) for c, gamma in terms)
    material = replace(cases.solid(200), back_stresses=backs)
    properties = material.table(np.array([[20.0]]))
    state = material.initial_state(np.zeros((1, 6)), properties)
    for strain in np.linspace(0, 0.008, 4000):
        stress, state = cases.return_map(
            material, strain * np.array([[1, -0.5, -0.5, 0, 0, 0]]), state, properties
        )
    plastic = inelastic_strain(state)[0, 0]
    exact = 200 + 2000 * plastic + sum(c / gamma * (1 - np.exp(-gamma * plastic)) for c, gamma in terms[:2])
    assert stress[0, 0] - stress[0, 1] == pytest.approx(exact, rel=1e-4)
