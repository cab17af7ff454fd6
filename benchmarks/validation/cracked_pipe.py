"""The built-in pipe with a circumferential crack at mid-length, solved elastic-plastically through its cycle.

ΔJ is taken from the instant at which the crack is most closed, with the changes Δ of every field since then:

    ΔJ ∫ |q| ds = ∫ [(Δσ_ij Δu_i,k − ΔW δ_jk) q_k,j + Δσ_ii Δε_thermal,k q_k] dV,   ΔW = ∫ Δσ : dε_mechanical

The faces do not touch, so it counts the whole range, as Paris's law does in tmf.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tmf.analyses.body.geometry import body_of, spec_of
from tmf.analyses.chain import INITIATION
from tmf.analyses.life.crack_site import site_of
from tmf.analyses.mechanics.heat import HEAT
from tmf.arrays import Floats
from tmf.fatigue.tensors import as_matrix
from tmf.fem.crack.elastic import supports
from tmf.fem.crack.integral import advances, front_overlaps
from tmf.fem.crack.mesh import CrackedMesh, Extent, cracked_mesh
from tmf.fem.locate import locate
from tmf.fem.marching import Cycler, march
from tmf.fem.response import STRAIN, STRESS
from tmf.fem.stress import Effort, StressSolver
from tmf.fem.structure import Structure, Supports
from tmf.store import Store
from tmf.study.study import Study
from tmf.units import MM


@dataclass(frozen=True)
class Instant:
    """`temperature` and `displacement` at the nodes, and `strain` and `stress` at the points."""

    temperature: Floats
    displacement: Floats
    strain: Floats
    stress: Floats


@dataclass(frozen=True)
class Solved:
    """The last cycle's `history` of the cracked pipe."""

    crack: CrackedMesh
    solver: StressSolver
    history: list[Instant]


def solve_cracked(study: Study, store: Store, cycles: int, refinement: float = 1.0) -> Solved:
    """The half pipe beyond the crack's plane, all the way round, with the study's first crack in it."""
    spec, body, site = spec_of(study), body_of(study), site_of(study, INITIATION(study, store))
    assert spec.pipe and abs(site.origin[2]) < 1e-9 and site.turn == 0 and not spec.load.pressure_MPa
    wall, depth = site.crack_wall, spec.crack.initial_depth_mm * MM
    thickness, half_turn = wall.thickness, wall.room(0)
    extent = Extent(
        half_turn,
        spec.pipe.length_mm * MM / 2,
        thickness,
        lambda along: min(0.3 * thickness + 0.25 * along, 2.2 * thickness) / refinement,
        lambda across: max(0.55 * thickness, 0.8 * (across - 2 * thickness)) / refinement,
    )
    crack = cracked_mesh(wall, depth, depth / spec.crack.aspect_ratio, refinement, extent)

    nodal = HEAT(study, store)["temperatures"].astype(float)
    batches = np.array_split(body.folded(site.points(crack.flat)), len(crack.flat) // 400)
    temperatures = np.vstack([locate(body.mesh, batch)[0] @ nodal.T for batch in batches]).T

    end = np.flatnonzero(crack.flat[:, 2] > extent.across * (1 - 1e-9))
    structure = Structure(crack.mesh, Supports(supports(crack, False), end), spec.material.poisson_ratio)
    load = np.zeros(structure.size)
    load[-1] = spec.load.axial_kN / 1e3
    solver = StressSolver(
        structure,
        spec.material.mechanical(),
        spec.ambient.temperature_C,
        load,
        spec.load.control == "displacement",
        Effort(tolerance=2e-4, elastic_iterations=300),
    )
    history = []
    dt, steady = np.diff(HEAT(study, store)["times"]), np.ones((len(temperatures), 1))
    cycler = Cycler(solver, dt, temperatures, steady)
    for found in march(cycler, cycler.first(cycles), cycles)[0].history[1:]:
        fields, moved = solver.fields(found).astype(float), structure.spread(found.displacements)
        for now, temperature in enumerate(found.steps.temperatures):
            history.append(
                Instant(temperature, moved[..., now], fields[:, STRAIN, :, now], fields[:, STRESS, :, now])
            )
    return Solved(crack, solver, history)


def j_ranges(solved: Solved, thermal: bool = True) -> Floats:
    """The greatest ΔJ (domains, corner nodes of the front) of the cycle, in MPa m.

    The innermost domain is the second ring of cells. Without `thermal`, the thermal term is left out.
    """
    crack, solver, structure = solved.crack, solved.solver, solved.solver.structure
    count = crack.tube[..., 0].size  # the tube's cells come first
    cells, rule = crack.mesh.cells[:count], structure.rule
    gradients, weights = rule.gradients[:count], rule.weights[:count]
    q = np.array([advances(crack, ring) for ring in range(2, crack.tube.shape[2] + 1)])[:, :, cells]
    q_at, q_slopes = rule.values @ q, np.einsum("cpja,dncak->dncpkj", gradients, q, optimize=True)

    def fields(state: Instant) -> list[Floats]:
        stress, strain = (as_matrix(each.reshape(-1, 8, 6)[:count]) for each in (state.stress, state.strain))
        moved = np.einsum("cpka,cai->cpik", gradients, state.displacement[cells])
        expanded = solver.material.thermal_strain(state.temperature[cells], solver.stress_free)
        return [stress, strain, moved, np.einsum("cpka,ca->cpk", gradients, expanded)]

    behind_tip = crack.tube[len(crack.tube) // 2, -1, -1]
    opening = [state.displacement[behind_tip, 2].mean() for state in solved.history]
    history = [fields(state) for state in solved.history[np.argmin(opening) : np.argmax(opening) + 1]]
    assert len(history) > 1, "the cycle must close the crack before it opens it"
    work, found = np.zeros(weights.shape), []
    for before, now in pairwise(history):
        stress, _, moved, thermal_slope = (a - b for a, b in zip(now, history[0], strict=True))
        work += np.einsum("cpij,cpij->cp", (before[0] + now[0]) / 2 - history[0][0], now[1] - before[1])
        momentum = np.einsum("cpij,cpik->cpkj", stress, moved) - work[..., None, None] * np.eye(3)
        released = np.einsum("cp,cpkj,dncpkj->dn", weights, momentum, q_slopes, optimize=True)
        if thermal:
            released += np.einsum(
                "cp,cpii,cpk,dncpk->dn", weights, stress, thermal_slope, q_at, optimize=True
            )
        found.append(2 * released @ np.linalg.inv(front_overlaps(crack)))
    return np.max(found, axis=0)


def as_k(j: Floats, study: Study, store: Store) -> Floats:
    """The K with this J in plane strain, at the site's mean modulus over the cycle."""
    material = spec_of(study).material.mechanical()
    modulus = material.modulus(INITIATION(study, store)["path_temperature"][:, 0]).mean()
    return np.sqrt(j * modulus / (1 - material.poisson_ratio**2))
