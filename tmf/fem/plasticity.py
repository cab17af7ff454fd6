"""Von Mises plasticity with Chaboche's kinematic hardening, by backward Euler.

Tensors are rows of xx, yy, zz, xy, yz, xz, with tensor (not engineering) shear. Properties are those
at the end of the step.

    (1) stress = D(T) : (strain - plastic strain)
    (2) back stress X = 2/3 sum of C_i(T) A_i
    (3) dA_i = d(plastic strain) - gamma_i(T) A_i dp
    (4) mises(stress - X) <= yield(T), with flow normal to that surface

The state holds A, not X, so that the back stress follows C when the temperature changes.
With z_i = 1 / (1 + gamma_i dp), a step reduces to one equation in dp:

    (5) mises(trial - 2/3 sum of z_i C_i A_i) - (3 G + sum of z_i C_i) dp = yield
"""

import math

import numpy as np

from tmf.arrays import Floats
from tmf.fem.compiled import inlined, kernel
from tmf.materials.properties import MechanicalProperties

_IDENTITY = np.array([1.0, 1, 1, 0, 0, 0])
_TWICE_SHEAR = np.array([1.0, 1, 1, 2, 2, 2])


# The rows of a table of properties. Each back stress then has two: its C, and its gamma.
SHEAR, BULK, YIELD, SWELLING, HARDENING = range(5)


def properties_at(material: MechanicalProperties, temperature: Floats, stress_free: float = 20.0) -> Floats:
    """The table (points, rows, instants) for temperatures (points, instants).

    It is in single precision, since the kernels wait on memory. `SWELLING` is the thermal strain.
    """
    modulus, poisson = material.modulus(temperature), material.poisson_ratio
    rows = [
        modulus / (2 + 2 * poisson),
        modulus / (3 - 6 * poisson),
        material.yield_stress(temperature),
        material.thermal_strain(temperature, stress_free),
        *(curve(temperature) for term in material.back_stresses for curve in (term.modulus, term.recall)),
    ]
    return np.stack(rows, axis=1, dtype=np.float32)


def virgin_state(material: MechanicalProperties, points: int) -> Floats:
    """The state (points, 1 + terms, 6): the plastic strain, then each back stress's A."""
    return np.zeros((points, 1 + len(material.back_stresses), 6))


def return_map(strain: Floats, old: Floats, properties: Floats) -> tuple[Floats, Floats]:
    """The stress (MPa) and the new state, for mechanical strains (points, 6) at the table's first instant."""
    stress, new = np.empty((len(strain), 6, 1)), old.copy()
    _return_map(strain.reshape(stress.shape), properties, stress, new)
    return stress[:, :, 0], new


def equivalent_strain(strain: Floats) -> Floats:
    """sqrt(2/3 e : e) over the last axis, for strains without change of volume."""
    return np.sqrt(2 / 3 * (np.square(strain) @ _TWICE_SHEAR))


def tangent(properties: Floats, flow: Floats) -> Floats:
    """d(stress)/d(engineering strain) (points, 6, 6) after a step to the table's first instant with
    the plastic strain `flow`.

    It is exact for linear hardening, and symmetric. With recall it is an upper bound on the stiffness.
    """
    table, flowed = properties[:, :, 0].astype(float), equivalent_strain(flow)
    shear = table[:, SHEAR]
    hardening = np.sum(table[:, HARDENING::2] / (1 + table[:, HARDENING + 1 :: 2] * flowed[:, None]), axis=1)
    across = 1 - 3 * shear * flowed / (table[:, YIELD] + (3 * shear + hardening) * flowed)
    # The floor keeps a perfectly plastic body's matrix positive definite.
    along = np.where(flowed > 0, np.maximum(hardening / (3 * shear + hardening), 1e-4), 1.0)
    normal = flow / (math.sqrt(1.5) * np.maximum(flowed, 1e-300))[:, None]
    volumetric = np.outer(_IDENTITY, _IDENTITY)
    return (
        table[:, BULK, None, None] * volumetric
        + (2 * shear * across)[:, None, None] * (np.diag(1 / _TWICE_SHEAR) - volumetric / 3)
        + (2 * shear * (along - across))[:, None, None] * normal[:, :, None] * normal[:, None]
    )


@kernel
def _return_map(strain: Floats, table: Floats, stress: Floats, state: Floats) -> None:
    relative = np.empty(6)
    for p in range(len(strain)):
        return_point(strain[p], table, p, 0, stress[p], state, relative)


@inlined
def return_point(
    strain: Floats, table: Floats, p: int, now: int, stress: Floats, state: Floats, relative: Floats
) -> float:
    """Bring the `state` of point `p` to the instant `now` of its `strain` and `stress` (6, instants).

    Gives dp. `relative` (6,) is room to work in.
    """
    shear, terms = np.float64(table[p, SHEAR, now]), state.shape[1] - 1
    dilation = strain[0, now] + strain[1, now] + strain[2, now]
    for k in range(6):  # the trial deviator
        stress[k, now] = 2 * shear * (strain[k, now] - state[p, 0, k] - (dilation / 3 if k < 3 else 0.0))

    flow, mises = 0.0, 0.0
    for iteration in range(61):  # Newton's method on (5)
        stiffness = slope = 3 * shear
        for k in range(6):
            relative[k] = stress[k, now]
        for i in range(terms):
            z = 1 / (1 + table[p, HARDENING + 2 * i + 1, now] * flow)
            hardening = z * table[p, HARDENING + 2 * i, now]
            stiffness += hardening
            slope += z * hardening
            for k in range(6):
                relative[k] -= 2 / 3 * hardening * state[p, 1 + i, k]
        squares = 0.0
        for k in range(6):
            squares += relative[k] * relative[k] * (1.5 if k < 3 else 3.0)
        mises = math.sqrt(squares)
        excess = mises - stiffness * flow - table[p, YIELD, now]
        if (excess <= 0 and iteration == 0) or abs(excess) < 1e-10 * mises:
            break
        for i in range(terms):
            recall = np.float64(table[p, HARDENING + 2 * i + 1, now])
            if recall > 0:
                aligned = 0.0
                for k in range(6):
                    aligned += relative[k] * state[p, 1 + i, k] * (1.0 if k < 3 else 2.0)
                slope -= (
                    table[p, HARDENING + 2 * i, now] * recall / (1 + recall * flow) ** 2 * aligned / mises
                )
        flow = max(flow + excess / max(slope, 3 * shear), flow / 2)
        if iteration == 60:
            stress[0, now] = math.nan  # makes the caller cut the step

    if flow > 0:
        for k in range(6):
            relative[k] *= 1.5 * flow / mises  # now the plastic strain of the step
            stress[k, now] -= 2 * shear * relative[k]
            state[p, 0, k] += relative[k]
        for i in range(terms):
            z = 1 / (1 + table[p, HARDENING + 2 * i + 1, now] * flow)
            for k in range(6):
                state[p, 1 + i, k] = z * (state[p, 1 + i, k] + relative[k])
    for k in range(3):
        stress[k, now] += table[p, BULK, now] * dilation
    return flow
