"""The cyclic response of points on a free surface, from the strains in its plane.

The strain along the normal is whatever leaves only the pressure on the surface. It follows Poisson's ratio up
to yield and keeps the volume beyond, so it has a kink that extrapolation from under the surface misses.
"""

import numpy as np

from tmf.arrays import Floats
from tmf.fem.compiled import kernel
from tmf.fem.plasticity import (
    BULK,
    HARDENING,
    SHEAR,
    equivalent_strain,
    properties_at,
    return_point,
    virgin_state,
)
from tmf.materials.properties import MechanicalProperties

_ROWS, _COLUMNS = [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]
_AS_MATRIX = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])
_BALANCED = 0.02  # MPa


def surface_response(
    material: MechanicalProperties,
    strain: Floats,
    start: tuple[Floats, Floats],
    temperature: Floats,
    normals: Floats,
    pressure: Floats,
    cycles: int,
) -> tuple[Floats, Floats]:
    """The mechanical strain and stress (instants, points, 6) after so many `cycles` of `strain`, of which
    only the part in the surface is used. `temperature` and `pressure` are (instants, points).

    They begin from the plastic strain that a solved strain and stress (points, 6) imply at the `start`.
    """
    table = properties_at(material, temperature.T)
    along = normals[:, _ROWS] * normals[:, _COLUMNS]
    weights = along * [1, 1, 1, 2, 2, 2]
    (solved, stress), last = start, table[:, :, -1:].astype(float)
    mean = stress[:, :3].mean(axis=1, keepdims=True) * [1, 1, 1, 0, 0, 0]
    plastic = _in_plane(solved - (stress - mean) / (2 * last[:, SHEAR]) - mean / (3 * last[:, BULK]), normals)
    plastic -= plastic[:, :3].sum(axis=1, keepdims=True) * along

    # The back stresses are taken as if that strain had been reached in one pull.
    state = virgin_state(material, len(normals))
    recovered = np.maximum(last[:, HARDENING + 1 :: 2] * equivalent_strain(plastic)[:, None, None], 1e-12)
    state[:, 0], state[:, 1:] = plastic, -np.expm1(-recovered) / recovered * plastic[:, None]
    strains = np.ascontiguousarray(_in_plane(strain, normals).transpose(1, 2, 0))
    stresses = np.empty_like(strains)
    _settle(strains, *map(np.ascontiguousarray, (table, along, weights, pressure.T)), cycles, state, stresses)
    return strains.transpose(2, 0, 1), stresses.transpose(2, 0, 1)


def _in_plane(tensor: Floats, normals: Floats) -> Floats:
    """P · tensor · P, with P = I - n n."""
    projection = np.eye(3) - normals[:, :, None] * normals[:, None]
    return (projection @ tensor[..., _AS_MATRIX] @ projection)[..., _ROWS, _COLUMNS]


@kernel
def _settle(
    strain: Floats,
    table: Floats,
    along: Floats,
    weights: Floats,
    pressure: Floats,
    cycles: int,
    state: Floats,
    stress: Floats,
) -> None:
    """Adds to `strain` (points, 6, instants) its part `along` the normal, by the secant method."""
    relative, before = np.empty(6), np.empty(state.shape[1:])
    for p in range(len(strain)):
        for step in range(cycles * strain.shape[2]):
            now = step % strain.shape[2]
            for i in range(len(before)):
                for k in range(6):
                    before[i, k] = state[p, i, k]
            softest = np.float64(table[p, BULK, now])
            slope = stiffest = softest + 4 / 3 * table[p, SHEAR, now]
            move = last = 0.0
            for _ in range(30):
                return_point(strain[p], table, p, now, stress[p], state, relative)
                excess = pressure[p, now]
                for k in range(6):
                    excess += weights[p, k] * stress[p, k, now]
                if abs(excess) < _BALANCED:
                    break
                if move:
                    slope = min(max((excess - last) / move, softest), stiffest)
                move, last = -excess / slope, excess
                for k in range(6):
                    strain[p, k, now] += move * along[p, k]
                    for i in range(len(before)):
                        state[p, i, k] = before[i, k]
