"""A material law that is added in this file alone: a Maxwell solid, which creeps at any stress.

    d(inelastic strain)/dt = deviator / (2 viscosity)

A bar under a steady stress creeps at stress / (3 viscosity). Held at a fixed length, its stress falls as
exp(-E t / (3 viscosity)).
"""

from dataclasses import dataclass, replace

import numpy as np
import pytest

from tmf.fem.pipe import brick_grid
from tmf.fem.plane_stress import surface_response
from tmf.fem.stress import Effort, StressSolver
from tmf.fem.stress_cycle import stress_cycle
from tmf.fem.structure import Structure, Supports
from tmf.kernels.compiled import inlined
from tmf.materials import law
from tmf.materials.law import IDENTITY, TWICE_SHEAR
from tmf.materials.properties import Curve

ROW, SLOT = law.layout(law.ROW, viscosity=1), law.layout(law.SLOT, dissipated=1)


@dataclass(frozen=True)
class Maxwell(law.Law):
    viscosity: Curve

    rows, slots = ROW, SLOT

    def properties(self, temperature):
        return {"viscosity": [self.viscosity(temperature)]}

    @staticmethod
    @inlined
    def update(strain, table, p, now, dt, stress, state, work):
        shear, fluidity = table[p, ROW.shear_modulus, now], dt / (2 * table[p, ROW.viscosity, now])
        dilation, squares = strain[0, now] + strain[1, now] + strain[2, now], 0.0
        for k in range(6):
            volumetric = IDENTITY[k] * dilation
            elastic = strain[k, now] - volumetric / 3 - state[p, SLOT.inelastic_strain + k]
            deviator = 2 * shear * elastic / (1 + 2 * shear * fluidity)  # by backward Euler
            stress[k, now] = deviator + table[p, ROW.bulk_modulus, now] * volumetric
            state[p, SLOT.inelastic_strain + k] += fluidity * deviator
            squares += TWICE_SHEAR[k] * deviator**2
        state[p, SLOT.dissipated] += fluidity * squares
        return fluidity * np.sqrt(2 / 3 * squares)


MODULUS, VISCOSITY, STRESS, SIDE = 2e5, 4e6, 100.0, 0.01
SOLID = Maxwell(Curve.constant(MODULUS), 0.3, Curve.constant(0), Curve((20, 620), (3 * VISCOSITY, VISCOSITY)))
RELAXATION_TIME = 3 * VISCOSITY / MODULUS


def bar(solid=SOLID, is_held=False):
    mesh = brick_grid(*[np.linspace(0, SIDE, 3)] * 3)
    structure = Structure(mesh, Supports(mesh.points == 0, np.flatnonzero(mesh.points[:, 2] == SIDE)), 0.3)
    load = STRESS * SIDE**2 * np.eye(structure.size)[-1]
    return StressSolver(structure, solid, 20, load, is_held, Effort(tolerance=1e-6))


def cycled(solver, times, temperatures, cycles):
    nodal = np.outer(temperatures, np.ones(len(solver.structure.mesh.points)))
    return stress_cycle(solver, times, nodal, cycles, np.ones((len(times), 1)))


def test_a_bar_creeps_through_uneven_steps_and_cycle_after_cycle():
    times = np.linspace(0, 10, 12) ** 2
    found = cycled(bar(), times, np.full(12, 620), 3)
    creep = STRESS / (3 * VISCOSITY) * (200 + times)
    assert found.strain[:, 0, 2] == pytest.approx(STRESS / MODULUS + creep, rel=1e-4)
    assert found.plastic_strain[:, 0] == pytest.approx(creep, rel=1e-4)
    assert found.regime == "ratcheting"


def test_a_held_bar_relaxes():
    times = np.linspace(0, RELAXATION_TIME, 201)
    found = cycled(bar(is_held=True), times, np.full(201, 620), 1)
    # Backward Euler errs by half a step over the relaxation time: 0.25 %.
    assert found.stress[:, 0, 2] == pytest.approx(STRESS * np.exp(-times / RELAXATION_TIME), rel=3e-3)


def test_a_cycle_that_repeats_in_all_but_its_times_is_solved_whole():
    found = cycled(bar(), np.array([0.0, 1, 11, 13, 53]), [620, 20, 620, 20, 620], None)
    assert found.drift == pytest.approx(STRESS / (3 * VISCOSITY) * (10 + 40 + (1 + 2) / 3), rel=1e-4)


def test_time_steps_follow_their_instants_when_a_cycle_is_solved_from_its_coldest():
    found = cycled(
        bar(replace(SOLID, expansion=Curve.constant(1e-5))),
        np.array([0.0, 6, 16, 56]),
        [620, 20, 620, 620],
        None,
    )
    assert found.drift == pytest.approx(STRESS / (3 * VISCOSITY) * (6 / 3 + 10 + 40), rel=1e-4)


def test_the_laws_own_state_is_carried_from_step_to_step():
    solver = bar()
    found, hot = solver.unloaded(), np.full(len(solver.structure.mesh.points), 620.0)
    for dt in (5.0, 25.0):
        found = solver.step(found, dt, hot, np.zeros(solver.structure.size), np.ones(1))
    assert found.state[:, SLOT.dissipated] == pytest.approx(STRESS**2 / (3 * VISCOSITY) * 30, rel=1e-4)


def test_a_sheared_surface_relaxes():
    shear, rest = MODULUS / 2.6, np.zeros((1, 6))
    times, strain = np.linspace(0, VISCOSITY / shear, 201), np.tile([0, 0, 0, 1e-3, 0, 0], (200, 1, 1))
    hot, normal = np.full((200, 1), 620.0), np.array([[0.0, 0, 1]])
    stress = surface_response(SOLID, times, strain, (rest, rest), hot, normal, 0 * hot, 1)[1]
    assert stress[:, 0, 3] == pytest.approx(2e-3 * shear * np.exp(-times[1:] * shear / VISCOSITY), rel=3e-3)
