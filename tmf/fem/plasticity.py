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
from dataclasses import dataclass

import numpy as np

from tmf.arrays import Floats
from tmf.fem.compiled import kernel
from tmf.materials.properties import MechanicalProperties

_IDENTITY = np.array([1.0, 1, 1, 0, 0, 0])
_TWICE_SHEAR = np.array([1.0, 1, 1, 2, 2, 2])


@dataclass(frozen=True)
class PointProperties:
    """The material at each point's temperature: (points,), or (points, terms) for the back stresses."""

    shear_modulus: Floats
    bulk_modulus: Floats
    yield_stress: Floats
    hardening: Floats
    recall: Floats

    @classmethod
    def at(cls, material: MechanicalProperties, temperature: Floats) -> "PointProperties":
        modulus, poisson = material.modulus(temperature), material.poisson_ratio
        return cls(
            modulus / (2 + 2 * poisson),
            modulus / (3 - 6 * poisson),
            material.yield_stress(temperature),
            np.column_stack([term.modulus(temperature) for term in material.back_stresses]),
            np.column_stack([term.recall(temperature) for term in material.back_stresses]),
        )


def virgin_state(material: MechanicalProperties, points: int) -> Floats:
    """The state (points, 1 + terms, 6): the plastic strain, then each back stress's A."""
    return np.zeros((points, 1 + len(material.back_stresses), 6))


def return_map(strain: Floats, old: Floats, properties: PointProperties) -> tuple[Floats, Floats]:
    """The stress (MPa) and the new state, for mechanical strains (points, 6). `old` is left as it is."""
    stress, new = np.empty_like(strain), old.copy()
    p = properties
    _return_map(strain, p.shear_modulus, p.bulk_modulus, p.yield_stress, p.hardening, p.recall, stress, new)
    return stress, new


def equivalent_strain(strain: Floats) -> Floats:
    """sqrt(2/3 e : e) over the last axis, for strains without change of volume."""
    return np.sqrt(2 / 3 * (np.square(strain) @ _TWICE_SHEAR))


def tangent(properties: PointProperties, flow: Floats) -> Floats:
    """d(stress)/d(engineering strain) (points, 6, 6) after a step with the plastic strain `flow`.

    It is exact for linear hardening, and symmetric. With recall it is an upper bound on the stiffness.
    """
    shear, flowed = properties.shear_modulus, equivalent_strain(flow)
    hardening = np.sum(properties.hardening / (1 + properties.recall * flowed[:, None]), axis=1)
    across = 1 - 3 * shear * flowed / (properties.yield_stress + (3 * shear + hardening) * flowed)
    # The floor keeps a perfectly plastic body's matrix positive definite.
    along = np.where(flowed > 0, np.maximum(hardening / (3 * shear + hardening), 1e-4), 1.0)
    normal = flow / (math.sqrt(1.5) * np.maximum(flowed, 1e-300))[:, None]
    volumetric = np.outer(_IDENTITY, _IDENTITY)
    return (
        properties.bulk_modulus[:, None, None] * volumetric
        + (2 * shear * across)[:, None, None] * (np.diag(1 / _TWICE_SHEAR) - volumetric / 3)
        + (2 * shear * (along - across))[:, None, None] * normal[:, :, None] * normal[:, None]
    )


@kernel
def _return_map(
    strain: Floats,
    shear: Floats,
    bulk: Floats,
    yield_stress: Floats,
    hardening: Floats,
    recall: Floats,
    stress: Floats,
    state: Floats,
) -> None:
    relative = np.empty(6)
    terms = hardening.shape[1]
    for p in range(len(strain)):
        dilation = strain[p, 0] + strain[p, 1] + strain[p, 2]
        for k in range(6):  # the trial deviator
            stress[p, k] = 2 * shear[p] * (strain[p, k] - state[p, 0, k] - (dilation / 3 if k < 3 else 0.0))

        flow, mises = 0.0, 0.0
        for iteration in range(61):  # Newton's method on (5)
            stiffness = slope = 3 * shear[p]
            for k in range(6):
                relative[k] = stress[p, k]
            for i in range(terms):
                z = 1 / (1 + recall[p, i] * flow)
                stiffness += z * hardening[p, i]
                slope += z * z * hardening[p, i]
                for k in range(6):
                    relative[k] -= 2 / 3 * z * hardening[p, i] * state[p, 1 + i, k]
            squares = 0.0
            for k in range(6):
                squares += relative[k] * relative[k] * (1.5 if k < 3 else 3.0)
            mises = math.sqrt(squares)
            excess = mises - stiffness * flow - yield_stress[p]
            if (excess <= 0 and iteration == 0) or abs(excess) < 1e-10 * mises:
                break
            for i in range(terms):
                if recall[p, i] > 0:
                    aligned = 0.0
                    for k in range(6):
                        aligned += relative[k] * state[p, 1 + i, k] * (1.0 if k < 3 else 2.0)
                    slope -= hardening[p, i] * recall[p, i] / (1 + recall[p, i] * flow) ** 2 * aligned / mises
            flow = max(flow + excess / max(slope, 3 * shear[p]), flow / 2)
            if iteration == 60:
                stress[p, 0] = math.nan  # makes the caller cut the step

        if flow > 0:
            for k in range(6):
                plastic = 1.5 * flow * relative[k] / mises
                stress[p, k] -= 2 * shear[p] * plastic
                state[p, 0, k] += plastic
                for i in range(terms):
                    state[p, 1 + i, k] = (state[p, 1 + i, k] + plastic) / (1 + recall[p, i] * flow)
        for k in range(3):
            stress[p, k] += bulk[p] * dilation
