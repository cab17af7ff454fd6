import numpy as np
import pytest

from benchmarks.validation import heat_cases as cases
from tmf.errors import SolveError
from tmf.fem import heat
from tmf.fem.elements import volume_rule
from tmf.fem.heat import HeatLoad, HeatSolver
from tmf.fem.heat_cycle import thermal_cycle
from tmf.materials.properties import Curve, ThermalProperties


def test_nafems_t3():
    assert cases.nafems_t3() == pytest.approx(36.6031, abs=0.02)


def test_third_order_in_space_and_second_in_time():
    space, time = cases.orders_of_convergence()
    assert space == pytest.approx(3, abs=0.15)
    assert time == pytest.approx(2, abs=0.15)


@pytest.mark.parametrize("film", [4000, 30000])
def test_a_quench_follows_the_closed_form_without_ringing(film):
    computed, exact = cases.quenched_surface(film)
    assert (np.diff(computed) < 0).all()
    # The exact curve starts as the root of time, which no first step resolves; the second has forgotten it.
    assert exact[2] < computed[1] < exact[0]
    assert np.abs(computed - exact)[2:].max() < 1


def test_the_periodic_cycle_loses_the_heat_that_it_gains():
    assert cases.energy_lost_over_supplied() == pytest.approx(1, abs=0.003)


def test_an_insulated_pipe_stores_all_the_heat():
    solver, _, cold = cases.rig()
    mesh, rule = solver.body.mesh, volume_rule(solver.body.mesh)
    final = thermal_cycle(solver, [cases.even_phase(HeatLoad(30e6, ()), 60, 6)], cold, 1).temperatures[-1]
    rise = final[mesh.cells] @ rule.values.T - 20
    stored = np.sum(7900 * (502 * rise + (646 - 502) / 740 * rise**2 / 2) * rule.weights)
    assert stored == pytest.approx(30e6 * np.pi * (0.0445**2 - 0.0368**2) * 0.03 / 4 * 60, rel=0.001)


def test_acceleration_finds_the_state_that_marching_does():
    solver, phases, cold = cases.rig()
    quick, marched = (thermal_cycle(solver, phases, cold, cycles) for cycles in (None, 60))
    assert quick.cycles <= 8
    assert np.abs(quick.temperatures - marched.temperatures).max() < 0.2


def test_a_sharp_peak_in_specific_heat_is_crossed():
    solver, _, cold = cases.rig()
    peaked = ThermalProperties(7850, Curve.constant(30), Curve((20, 700, 735, 770), (500, 500, 5000, 500)))
    solver.body.source = solver.body.residual(
        0, np.outer(0 * cold - 1, [1, 0])
    )  # all over, so it stays uniform
    phase = cases.even_phase(HeatLoad(7850 * (500 * 880 + 4500 * 35) / 100, ()), 100, 10)
    final = thermal_cycle(HeatSolver(solver.body, peaked), [phase], cold, 1).temperatures[-1]
    assert final == pytest.approx(900, abs=0.5)


def test_a_solve_that_stalls_is_an_error(monkeypatch):
    monkeypatch.setattr(heat, "_MAX_ITERATIONS", 0)
    solver, phases, cold = cases.rig()
    with pytest.raises(SolveError, match="does not converge"):
        thermal_cycle(solver, phases, cold, 1)
