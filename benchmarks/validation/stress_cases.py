"""Elastic and plastic problems with known answers, solved by tmf."""

import numpy as np
from scipy.optimize import fsolve

from tmf.arrays import Floats
from tmf.fem.elements import nodal_areas
from tmf.fem.pipe import Pipe, brick_grid, mesh_on_lines
from tmf.fem.stress import Effort, StressSolver
from tmf.fem.stress_cycle import StressCycle, stress_cycle
from tmf.fem.structure import Structure, Supports
from tmf.kernels.compiled import kernel
from tmf.materials.law import Law, update
from tmf.materials.plasticity import BackStress, Plasticity
from tmf.materials.properties import Curve

MODULUS, EXPANSION, BORE, OUTSIDE = 2e5, 1e-5, 0.05, 0.1

# Time (s): axial stress (MPa) and 1000 × shear strain. A and C are code_aster's at 1 s steps; B is an
# independent integrator's at 0.1 s.
HSNV125: dict[str, tuple[float, dict[float, tuple[float, float]]]] = {
    "A": (1.0, {421: (-469.04, 14.761), 447: (351.29, 14.849), 481: (-180.28, 17.542)}),
    "B": (
        0.1,
        {421: (-72.86, 5.4507), 453.4: (200.52, 5.5393), 471.4: (6.10, 5.8913), 481: (-74.77, 8.3526)},
    ),
    "C": (
        1.0,
        {421: (-415.04, 11.591), 455: (369.52, 12.099), 465: (290.92, 12.360), 481: (-118.98, 15.214)},
    ),
}


def solid(yield_stress: float, hardening: float = 0.0, poisson_ratio: float = 0.3) -> Plasticity:
    constant = Curve.constant
    terms = (BackStress(constant(hardening), constant(0)),)
    return Plasticity(constant(MODULUS), poisson_ratio, constant(EXPANSION), constant(yield_stress), terms)


def return_map(material: Law, strain: Floats, old: Floats, table: Floats) -> tuple[Floats, Floats]:
    """The stress (MPa) and the new state, after a sudden step to the mechanical strains (points, 6)."""
    stress, new = np.empty((len(strain), 6, 1)), old.copy()
    material.compiled(_return_map)(strain.reshape(stress.shape), table, stress, new, np.empty(old.shape[1]))
    return stress[:, :, 0], new


@kernel
def _return_map(strain: Floats, table: Floats, stress: Floats, state: Floats, work: Floats) -> None:
    for p in range(len(strain)):
        update(strain[p], table, p, 0, 0.0, stress[p], state, work)


def under_steady_loads(solver: StressSolver, temperatures: Floats, cycles: int | None) -> StressCycle:
    """The cycle of `temperatures` (instants, nodes), a second apart."""
    count = len(temperatures)
    return stress_cycle(solver, np.arange(float(count)), temperatures, cycles, np.ones((count, 1)))


def hsnv125(case: str) -> dict[float, tuple[float, float]]:
    """One point under a steady shear stress, with its temperature and axial strain cycled together."""
    temperatures = np.linspace(100, 1060, 601)
    h = (temperatures - 100) / 960

    def curve(values: Floats | float) -> Curve:
        return Curve(tuple(temperatures), tuple(values + 0 * h))

    strength, hardening, recall = {
        "A": (curve(500 - 250 * h), curve(0), curve(0)),
        "B": (curve(100), curve(40000 - 25000 * h), curve(0)),
        "C": (curve(100), curve(2e6 - 1.925e6 * h), curve(5000 - 4500 * h)),
    }[case]
    material = Plasticity(
        curve(2e5 - 1e5 * h**2), 0.3, curve(1e-5 + 1e-5 * h**4), strength, (BackStress(hardening, recall),)
    )
    step, wanted = HSNV125[case]
    state = material.initial_state(np.zeros((1, 6)), material.table(np.array([[20.0]])))
    free, found = np.zeros(2), {}

    def respond(lateral_and_shear: Floats) -> tuple[Floats, Floats]:
        lateral, shear = lateral_and_shear
        return return_map(material, np.array([[axial, lateral, lateral, shear, 0, 0]]), state, properties)

    def unbalanced(lateral_and_shear: Floats, shear_stress: float) -> Floats:
        return respond(lateral_and_shear)[0][0, [1, 3]] - [0, shear_stress]

    for time in np.concatenate([np.arange(1, 11) / 10, 1 + step * np.arange(1, round(480 / step) + 1)]).round(
        6
    ):
        share = abs(max(time - 1, 0) % 120 / 60 - 1)
        temperature = np.array([100 + 960 * share])
        axial = 0.0008 + 0.02 * share - material.thermal_strain(temperature, 20)[0]
        properties = material.table(temperature[None])
        free = fsolve(unbalanced, free + 1e-7, (100 * min(time, 1),), xtol=1e-11, full_output=True)[0]
        stress, state = respond(free)
        if time in wanted:
            found[float(time)] = (float(stress[0, 0]), 1000 * float(free[1]))
    return found


def cylinder(pressure: float, material: Law, effort: Effort | None = None, cells: int = 8) -> StressSolver:
    """A slice of a thick cylinder with capped ends that stay plane."""
    lines = (
        np.geomspace(BORE, OUTSIDE, cells + 1),
        np.linspace(0, np.pi, 2 * cells + 1),
        np.array([0, 0.005, 0.01]),
    )
    mesh = mesh_on_lines(Pipe(BORE, OUTSIDE - BORE, 0.02, 0.02, 1), *lines)
    held = np.zeros(mesh.points.shape, bool)
    for axis, name in enumerate(("symmetry_x", "pin", "symmetry_z")):
        held[mesh.node_sets[name], axis] = True
    structure = Structure(mesh, Supports(held, mesh.node_sets["end"]), material.poisson_ratio)
    load = structure.gather(-pressure * nodal_areas(mesh, mesh.faces_on(mesh.node_sets["bore"])))
    load[-1] += pressure * np.pi * BORE**2 / 2
    return StressSolver(structure, material, 20, load, hold_end=False, effort=effort)


def cylinder_error(pressure: float, bore_excess: float) -> float:
    """The largest error of the radial, hoop and axial stress, over the largest stress, against Lamé's
    solution
    plus Timoshenko's for a bore that is hotter by `bore_excess` under steady conduction."""
    solver = cylinder(pressure, solid(1e6), cells=16)
    points = solver.structure.mesh.points
    radius = np.hypot(points[:, 0], points[:, 1])
    log, whole, ratio = np.log(OUTSIDE / radius), np.log(OUTSIDE / BORE), BORE**2 / (OUTSIDE**2 - BORE**2)
    temperature = 20 + bore_excess * log / whole
    stress = under_steady_loads(solver, np.array([temperature] * 2), 1).stress[-1]

    inverse, scale = (OUTSIDE / radius) ** 2, MODULUS * EXPANSION * bore_excess / (2 * 0.7 * whole)
    radial = pressure * ratio * (1 - inverse) - scale * (log + ratio * (1 - inverse) * whole)
    hoop = pressure * ratio * (1 + inverse) + scale * (1 - log - ratio * (1 + inverse) * whole)
    axial = pressure * ratio + scale * (1 - 2 * log - 2 * ratio * whole)
    side = np.abs(points[:, 1]) < 1e-9  # there, x is radial and y is hoop
    exact = np.column_stack([radial, hoop, axial])[side]
    return float(np.abs(stress[side, :3] - exact).max() / np.abs(exact).max())


def bree(primary: float, thermal: float) -> StressCycle:
    """A thin strip under a steady stress `primary` × yield and a gradient across it that comes and goes,
    whose elastic stress at the edge is `thermal` × yield. It is perfectly plastic, with a yield of 200
    MPa."""
    width, thickness = 0.01, 2e-5
    mesh = brick_grid(np.array([0, thickness]), np.linspace(0, width, 41), np.array([0, width / 40]))
    held = mesh.points == 0
    held[:, 1] &= held[:, 0] & held[:, 2]
    structure = Structure(mesh, Supports(held, np.flatnonzero(mesh.points[:, 2] == width / 40)), 0.3)
    load = np.zeros(structure.size)
    load[-1] = primary * 200 * width * thickness
    solver = StressSolver(structure, solid(200), 20, load, hold_end=False, effort=Effort(tolerance=1e-6))
    gradient = thermal * 200 / (MODULUS * EXPANSION) * (2 * mesh.points[:, 1] / width - 1)
    return under_steady_loads(
        solver, 20 + np.outer([0, 0.25, 0.5, 0.75, 1, 0.75, 0.5, 0.25, 0], gradient), None
    )


BREE: dict[tuple[float, float], str] = {
    (0.3, 0.6): "elastic",
    (0.3, 1.5): "shakedown",
    (0.7, 0.9): "shakedown",
    (0.1, 3.0): "alternating",
    (0.5, 3.0): "ratcheting",
    (0.8, 1.5): "ratcheting",
}


def bree_ratchet(x: float, y: float) -> float:
    """Bree's ratchet strain a cycle."""
    return 200 / MODULUS * (2 * y * (1 - 2 * np.sqrt((1 - x) / y)) if y * (1 - x) < 1 else 2 * (x * y - 1))
