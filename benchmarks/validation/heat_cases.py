"""Heat conduction problems with known answers, solved by tmf."""

from functools import partial

import numpy as np
from scipy.special import erfcx

from tmf.arrays import Floats
from tmf.fem.elements import face_rule, volume_rule
from tmf.fem.exchange import Exchange
from tmf.fem.heat import HeatLoad, HeatSolver
from tmf.fem.heat_cycle import thermal_cycle
from tmf.fem.heat_phase import Phase
from tmf.fem.locate import locate
from tmf.fem.pipe import Pipe, brick_grid, pipe_mesh
from tmf.fem.thermal_body import ThermalBody
from tmf.fem.time_steps import graded_times, response_time
from tmf.materials.properties import Curve, ThermalProperties

STEEL = ThermalProperties(7900, Curve((100, 500), (16.3, 21.5)), Curve((20, 760), (502, 646)))


def even_phase(load: HeatLoad, duration: float, steps: int) -> Phase:
    return Phase(load, duration, lambda span: np.linspace(0, span, steps + 1)[1:])


def _bar(lines: Floats, material: ThermalProperties, tolerance: float = 1e-7) -> HeatSolver:
    """A bar along x, whose two ends are surfaces 0 and 1."""
    side = np.array([0, np.diff(lines).min()])
    mesh = brick_grid(lines, side, side)
    ends = [np.flatnonzero(mesh.points[:, 0] == end) for end in lines[[0, -1]]]
    return HeatSolver(ThermalBody(mesh, np.arange(len(mesh.cells)), ends), material, tolerance)


def nafems_t3() -> float:
    """°C at 0.08 m and 32 s. The ends' temperatures are imposed through a very large film coefficient."""
    solver = _bar(np.linspace(0, 0.1, 21), ThermalProperties(7200, Curve.constant(35), Curve.constant(440.5)))
    mesh, times = solver.body.mesh, np.linspace(0, 32, 321)
    hot_end = Curve(tuple(times), tuple(100 * np.sin(np.pi * times / 40)))
    phases = [even_phase(HeatLoad(0, (Exchange(0, 0, 1e9), Exchange(1, hot_end, 1e9))), 32, 320)]
    final = thermal_cycle(solver, phases, np.zeros(len(mesh.points)), 1).temperatures[-1]
    return float((locate(mesh, np.array([[0.08, 0, 0]]))[0] @ final)[0])


def decay_error(cells: int, steps: int) -> float:
    """The rms error (K) of a cosine that fades in an insulated bar.

    Conductivity and heat capacity both rise as 1 + T / 500, so U = T + T² / 1000 obeys the linear equation.
    """
    rising = np.array([1.0, 3.0])
    solver = _bar(
        np.linspace(0, 0.1, cells + 1),
        ThermalProperties(8000, Curve((0, 1000), tuple(20 * rising)), Curve((0, 1000), tuple(500 * rising))),
    )
    mesh, rule = solver.body.mesh, volume_rule(solver.body.mesh)

    def exact(x: Floats, time: float) -> Floats:
        potential = 500 + 400 * np.cos(np.pi * x / 0.1) * np.exp(-5e-6 * (np.pi / 0.1) ** 2 * time)
        return 500 * (np.sqrt(1 + potential / 250) - 1)

    phase = even_phase(HeatLoad(0, ()), 200, steps)
    final = thermal_cycle(solver, [phase], exact(mesh.points[:, 0], 0), 1).temperatures[-1]
    error = final[mesh.cells] @ rule.values.T - exact(mesh.points[mesh.cells, 0] @ rule.values.T, 200)
    return float(np.sqrt(np.average(error**2, weights=rule.weights)))


def orders_of_convergence() -> tuple[float, float]:
    """In space and in time."""
    return np.log2(decay_error(4, 400) / decay_error(8, 400)), np.log2(
        decay_error(48, 4) / decay_error(48, 8)
    )


def quenched_surface(film: float) -> tuple[Floats, Floats]:
    """The surface of a thick wall, quenched from 500 to 20 °C on graded steps: computed, and exact."""
    material = ThermalProperties(8000, Curve.constant(16), Curve.constant(500))
    solver, water = _bar(np.append(0, np.geomspace(2e-4, 0.08, 14)), material, 0.02), Exchange(0, 20, film)
    phase = Phase(
        HeatLoad(0, (water,)),
        30,
        partial(graded_times, response=response_time(material, 0.0077, water), count=13),
    )
    cycle = thermal_cycle(solver, [phase], np.full(len(solver.body.mesh.points), 500.0), 1)
    return cycle.temperatures[:, 0], 20 + 480 * erfcx(film / 16 * np.sqrt(4e-6 * cycle.times))


def rig(step_refinement: float = 1.0) -> tuple[HeatSolver, list[Phase], Floats]:
    """A coarse quarter pipe that is heated, quenched and radiates; and its cold temperatures."""
    mesh = pipe_mesh(Pipe(0.0368, 0.0077, 0.3, 0.03, 0.7), 0.5)
    body = ThermalBody(mesh, mesh.cell_sets["band"], [mesh.node_sets["wetted"], mesh.node_sets["outside"]])
    air, water = Exchange(1, 20, 10, 0.6), Exchange(0, 20, 4000)
    phases = [
        Phase(HeatLoad(30e6, (air,)), 60, lambda time: graded_times(time, 4, 9, step_refinement)),
        Phase(HeatLoad(0, (air, water)), 30, lambda time: graded_times(time, 0.5, 13, step_refinement)),
    ]
    return HeatSolver(body, STEEL), phases, np.full(len(mesh.points), 20.0)


def energy_lost_over_supplied() -> float:
    """Over the periodic cycle, with the losses integrated afresh from the surface temperatures."""
    solver, phases, cold = rig(step_refinement=4)
    mesh, cycle = solver.body.mesh, thermal_cycle(solver, phases, cold, None)
    switch, lost = cycle.ends[0], 0.0
    for name, first in (("outside", 0), ("wetted", switch)):
        faces = mesh.faces_on(mesh.node_sets[name])
        rule = face_rule(mesh, faces)
        wall = cycle.temperatures[first:, faces] @ rule.values.T
        radiated = 0.6 * 5.670374e-8 * ((wall + 273.15) ** 4 - 293.15**4)
        flux = 4000 * (wall - 20) if name == "wetted" else 10 * (wall - 20) + radiated
        lost += np.trapezoid(np.sum(flux * rule.weights, axis=(1, 2)), cycle.times[first:])
    return lost / (30e6 * np.pi * (0.0445**2 - 0.0368**2) * 0.03 / 4 * 60)
