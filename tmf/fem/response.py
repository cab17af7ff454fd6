"""From displacements to internal forces, through `LANES` successive instants at once.

Each element's strains, stresses and forces are found in one pass, so that none of them goes to memory. Most
points stay elastic through all the instants, as the law judges; only the others are updated one by one.
"""

from typing import NamedTuple

import numpy as np

from tmf.arrays import Floats, Ints
from tmf.fem.linear.products import multiply
from tmf.fem.structure import Structure
from tmf.kernels.compiled import inlined, kernel
from tmf.kernels.lanes import LANES, entry, larger, largest, load, spread, store
from tmf.materials.law import ROW, Law, stays_elastic, trial_stress, update
from tmf.threads import in_parallel

STRAIN, STRESS, INELASTIC = range(3)


class Response(NamedTuple):
    """The `forces` (size, `LANES`) and `largest_stress` (`LANES`,) at each instant, and the last `state`.

    At each point, `accumulated` is the length of the inelastic strain's path, and `extremes` (points, 2, 6)
    holds the greatest of each strain and of its negative. Under a law that evolves, six more columns hold
    the same of the stresses. `fields` (points, 3, 6, `LANES`), if asked for, holds the mechanical `STRAIN`,
    the `STRESS` and the `INELASTIC` strain.
    """

    forces: Floats
    largest_stress: Floats
    state: Floats
    accumulated: Floats
    extremes: Floats
    fields: Floats


def respond(
    structure: Structure,
    law: Law,
    x: Floats,
    table: Floats,
    dt: Floats,
    old: Floats,
    with_fields: bool = False,
) -> Response:
    """`x` (size, `LANES`) and the `table` have an instant for each time step `dt`, and then repeat the last.

    With no time steps at all, every lane is elastic.
    """
    parts, points = structure.parts, len(old)
    moved = multiply(parts.spread, x)
    pushed, peaks = np.empty_like(moved), np.zeros((len(parts.cells), LANES))
    found = (
        np.empty_like(old),
        np.empty(points),
        np.empty((points, 2, 12 if law.evolves else 6), np.float32),
        np.empty((points * with_fields, 3, 6, LANES), np.float32),
    )

    def work(part: int) -> None:
        pushed[3 * parts.first_copies[part] : 3 * parts.first_copies[part + 1]] = 0.0
        shape = parts.cells[part], parts.corners, structure.gradients, structure.rule.weights
        law.compiled(_respond)(*shape, moved, table, dt, old, pushed, peaks[part], *found)

    in_parallel(work, range(len(parts.cells)))
    return Response(multiply(parts.gather, pushed), peaks.max(axis=0), *found)


@kernel
def _respond(
    cells: Ints,
    corners: Ints,
    gradients: Floats,
    weights: Floats,
    moved: Floats,
    table: Floats,
    dt: Floats,
    old: Floats,
    pushed: Floats,
    peak: Floats,
    state: Floats,
    accumulated: Floats,
    extremes: Floats,
    fields: Floats,
) -> None:
    points, nodes, rows, slots = gradients.shape[1], gradients.shape[3], table.shape[1], old.shape[1]
    own, weighted = np.empty((3 * nodes, LANES)), np.empty((6 * points, LANES))
    strain, stress, work = np.empty((6, LANES)), np.empty((6, LANES)), np.empty(slots)
    most, new, count = spread(0.0), state.reshape(-1), len(dt)
    for cell in cells:
        for a in range(nodes):
            for i in range(3):
                store(own, 3 * a + i, load(moved, 3 * entry(corners, cell * nodes + a) + i))
        for q in range(points):
            p = cell * points + q
            _strain(own, gradients, 3 * nodes * p, nodes, load(table, rows * p + ROW.thermal_strain), strain)
            for k in range(np.uint64(slots * p), np.uint64(slots * (p + 1))):
                new[k] = entry(old, k)
            accumulated[p] = 0.0
            trial_stress(strain, table, p, old, stress)
            if count and not stays_elastic(stress, table, p, dt, old):
                for now in range(count):
                    accumulated[p] += update(strain, table, p, now, dt[now], stress, state, work)
                for now in range(count, LANES):
                    for k in range(6):
                        stress[k, now] = stress[k, count - 1]
            for k in range(6):
                strains, stresses = load(strain, k), load(stress, k)
                extremes[p, 0, k], extremes[p, 1, k] = largest(strains), largest(0.0 - strains)
                if extremes.shape[2] > 6:
                    extremes[p, 0, 6 + k], extremes[p, 1, 6 + k] = largest(stresses), largest(0.0 - stresses)
                most = larger(most, larger(stresses, 0.0 - stresses))
                store(weighted, 6 * q + k, stresses * entry(weights, p))
            if len(fields):
                _keep(strain, stress, table, p, fields)
        for a in range(nodes):
            at = 3 * nodes * points * cell + a
            _push(weighted, gradients, at, points, nodes, pushed, 3 * entry(corners, cell * nodes + a))
    store(peak, 0, most)


@inlined
def _strain(own: Floats, gradients: Floats, at: int, nodes: int, thermal: Floats, strain: Floats) -> None:
    xx = yy = zz = xy = yz = xz = spread(0.0)
    for a in range(nodes):
        dx, dy, dz = _slopes(gradients, at + a, nodes)
        u, v, w = load(own, 3 * a), load(own, 3 * a + 1), load(own, 3 * a + 2)
        xx, xy, xz = xx + u * dx, xy + u * dy, xz + u * dz
        xy, yy, yz = xy + v * dx, yy + v * dy, yz + v * dz
        xz, yz, zz = xz + w * dx, yz + w * dy, zz + w * dz
    for k, lanes in enumerate((xx - thermal, yy - thermal, zz - thermal, 0.5 * xy, 0.5 * yz, 0.5 * xz)):
        store(strain, k, lanes)


@inlined
def _keep(strain: Floats, stress: Floats, table: Floats, p: int, fields: Floats) -> None:
    for now in range(LANES):
        mean_strain = (strain[0, now] + strain[1, now] + strain[2, now]) / 3
        mean_stress = (stress[0, now] + stress[1, now] + stress[2, now]) / 3
        compliance = 0.5 / table[p, ROW.shear_modulus, now]
        for k in range(6):
            fields[p, STRAIN, k, now], fields[p, STRESS, k, now] = strain[k, now], stress[k, now]
            elastic = compliance * stress[k, now] + (mean_strain - compliance * mean_stress if k < 3 else 0.0)
            rest = strain[k, now] - elastic
            fields[p, INELASTIC, k, now] = rest if abs(rest) > 1e-14 else 0.0  # less is round-off


@inlined
def _push(
    stress: Floats, gradients: Floats, at: int, points: int, nodes: int, pushed: Floats, row: int
) -> None:
    """Add the force on one node of an element, from the weighted `stress` at its points."""
    fx, fy, fz = load(pushed, row), load(pushed, row + 1), load(pushed, row + 2)
    for q in range(points):
        dx, dy, dz = _slopes(gradients, at + 3 * nodes * q, nodes)
        xy, yz, xz = load(stress, 6 * q + 3), load(stress, 6 * q + 4), load(stress, 6 * q + 5)
        fx = fx + load(stress, 6 * q) * dx + xy * dy + xz * dz
        fy = fy + xy * dx + load(stress, 6 * q + 1) * dy + yz * dz
        fz = fz + xz * dx + yz * dy + load(stress, 6 * q + 2) * dz
    store(pushed, row, fx)
    store(pushed, row + 1, fy)
    store(pushed, row + 2, fz)


@inlined
def _slopes(gradients: Floats, at: int, nodes: int) -> tuple[float, float, float]:
    return entry(gradients, at), entry(gradients, at + nodes), entry(gradients, at + 2 * nodes)
