"""The cyclic response of points on a free surface, from the strains in its plane.

The strain along the normal is whatever leaves only the pressure on the surface. It follows Poisson's ratio up
to yield and keeps the volume beyond, so it has a kink that extrapolation from under the surface misses.
"""

import numpy as np

from tmf.arrays import Floats
from tmf.kernels.compiled import kernel
from tmf.materials.law import AS_MATRIX, IDENTITY, ROW, SLOW, TWICE_SHEAR, Law, update

_ROWS, _COLUMNS = [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]
_BALANCED = 0.02  # MPa


def surface_response(
    material: Law,
    times: Floats,
    strain: Floats,
    start: tuple[Floats, Floats],
    temperature: Floats,
    normals: Floats,
    pressure: Floats,
    cycles: int,
    hardening: Floats | float = 0.0,
) -> tuple[Floats, Floats]:
    """The mechanical strain and stress (instants, points, 6) after so many `cycles` of `strain`, of which
    only the part in the surface is used. `temperature` and `pressure` are (instants, points).

    They begin from the inelastic strain that a solved strain and stress (points, 6) imply at the `start`,
    which is the first of the `times` (instants + 1,), and from the `hardening` of a law that evolves.
    """
    table, along = material.table(temperature.T), normals[:, _ROWS] * normals[:, _COLUMNS]
    shear, bulk = (table[:, row, -1:].astype(float) for row in (ROW.shear_modulus, ROW.bulk_modulus))
    solved, stress = start
    mean = stress[:, :3].mean(axis=1, keepdims=True) * IDENTITY
    inelastic = _in_plane(solved - (stress - mean) / (2 * shear) - mean / (3 * bulk), normals)
    state = material.initial_state(inelastic - inelastic[:, :3].sum(axis=1, keepdims=True) * along, table)
    if material.evolves:
        state[:, SLOW.hardening] = hardening

    strains = np.ascontiguousarray(_in_plane(strain, normals).transpose(1, 2, 0))
    stresses = np.empty_like(strains)
    given = map(np.ascontiguousarray, (table, np.diff(times), along, pressure.T))
    material.compiled(_settle)(strains, *given, cycles, state, stresses)
    return strains.transpose(2, 0, 1), stresses.transpose(2, 0, 1)


def _in_plane(tensor: Floats, normals: Floats) -> Floats:
    """P · tensor · P, with P = I - n n."""
    projection = np.eye(3) - normals[:, :, None] * normals[:, None]
    return (projection @ tensor[..., AS_MATRIX] @ projection)[..., _ROWS, _COLUMNS]


@kernel
def _settle(
    strain: Floats,
    table: Floats,
    dt: Floats,
    along: Floats,
    pressure: Floats,
    cycles: int,
    state: Floats,
    stress: Floats,
) -> None:
    """Adds to `strain` (points, 6, instants) its part `along` the normal, by the secant method."""
    work, before = np.empty(state.shape[1]), np.empty(state.shape[1])
    for p in range(len(strain)):
        for step in range(cycles * strain.shape[2]):
            now = step % strain.shape[2]
            for i in range(len(before)):
                before[i] = state[p, i]
            softest = np.float64(table[p, ROW.bulk_modulus, now])
            slope = stiffest = softest + 4 / 3 * table[p, ROW.shear_modulus, now]
            move = last = 0.0
            for _ in range(30):
                update(strain[p], table, p, now, dt[now], stress[p], state, work)
                excess = pressure[p, now]
                for k in range(6):
                    excess += TWICE_SHEAR[k] * along[p, k] * stress[p, k, now]
                if abs(excess) < _BALANCED:
                    break
                if move:
                    slope = min(max((excess - last) / move, softest), stiffest)
                move, last = -excess / slope, excess
                for k in range(6):
                    strain[p, k, now] += move * along[p, k]
                for i in range(len(before)):
                    state[p, i] = before[i]
