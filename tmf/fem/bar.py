"""A test bar or thin tube: one point of a material law, under tension along z and torsion in yz.

Each of the two is driven by its strain or by its stress. The other stresses are nil. The strains that are not
given are found by Broyden's method, from the elastic compliance. Where that fails, as when a softening bar
snaps through under stress, elastic corrections take over, which double in size until they overshoot.
"""

import math
from dataclasses import dataclass

import numpy as np

from tmf.arrays import Bools, Floats
from tmf.errors import SolveError
from tmf.kernels.compiled import inlined, kernel
from tmf.materials.law import ROW, Law, update

AXIAL, SHEAR = 2, 4  # the components zz and yz; the surface's normal is x
LARGEST_STRAIN = 0.5
_BALANCED = 1e-5  # MPa
_GUESSES, _BROYDEN, _MOST = 6, 120, 20_000  # iterations from the last step's guess, by Broyden, and in all


@dataclass(frozen=True)
class Loading:
    """The steps of one cycle: `dt` (s) and `temperature` (°C), each (steps,).

    In each step the tension and the torsion go the `share` (steps, 2 or none) of their remaining way to their
    `target` (steps, 2), so a ramp sets out from wherever the last one ended. A target is in MPa where it
    `is_stress` (steps, 2), and otherwise a mechanical strain or an engineering shear strain.
    """

    dt: Floats
    temperature: Floats
    share: Floats
    target: Floats
    is_stress: Bools


@dataclass(frozen=True)
class Cycles:
    """The mechanical `strain` and the `stress` (steps, 6) of the last cycle, and the law's `state` after it.

    `peaks` (cycles, 2, 4) holds each cycle's lowest and highest axial strain, engineering shear strain, axial
    stress and shear stress.
    """

    strain: Floats
    stress: Floats
    state: Floats
    peaks: Floats


def cycle_bar(material: Law, loading: Loading, count: int, after: Cycles | None = None) -> Cycles:
    """So many cycles, each solved in full, of a bar that is unstrained or goes on from `after`."""
    table, steps = material.table(loading.temperature[None]), len(loading.dt)
    state = after.state.copy() if after else material.initial_state(np.zeros((1, 6)), table)
    (strain, stress), peaks = np.zeros((2, 6, steps)), np.empty((count, 2, 4))
    if after:
        strain[:, -1], stress[:, -1] = after.strain[-1], after.stress[-1]
    share = loading.share.reshape(steps, -1) * np.ones(2)
    given = (np.ascontiguousarray(each, float) for each in (loading.dt, share, loading.target))
    is_stress = np.ascontiguousarray(loading.is_stress, bool)
    done = material.compiled(_march)(table, *given, is_stress, state, strain, stress, peaks)
    if done < count * steps:
        raise BarFails(done // steps + 1, done % steps)
    return Cycles(strain.T, stress.T, state, peaks)


class BarFails(SolveError):
    """It has no equilibrium in that `step` of that `cycle` of one call, counted from 0 and from 1."""

    def __init__(self, cycle: int, step: int) -> None:
        super().__init__(cycle, step)
        self.cycle, self.step = cycle, step

    def __str__(self) -> str:
        return (
            f"The bar cannot carry its load, or stretches by over {LARGEST_STRAIN:.0%}. Lower the stress, or "
            "check the yield stress and hardening."
        )


@kernel
def _march(
    table: Floats,
    dt: Floats,
    share: Floats,
    target: Floats,
    is_stress: Bools,
    state: Floats,
    strain: Floats,
    stress: Floats,
    peaks: Floats,
) -> int:
    """Gives the number of steps that found equilibrium. The unknowns are the axial, the engineering shear
    and the lateral strain."""
    work, before, inverse = np.empty(state.shape[1]), np.empty(state.shape[1]), np.empty((3, 3))
    x, wanted, excess, last, move = np.zeros(3), np.zeros(3), np.zeros(3), np.zeros(3), np.zeros(3)
    start, gained, miss, is_free, steps = np.zeros(3), np.zeros(3), np.zeros(3), np.ones(3, np.bool_), len(dt)
    for step in range(len(peaks) * steps):
        cycle, now = divmod(step, steps)
        start[0], start[1], start[2] = strain[AXIAL, now - 1], 2 * strain[SHEAR, now - 1], strain[0, now - 1]
        for i in range(2):
            if not (step and is_free[i]):  # or else a long hold would gather the error of every step
                wanted[i] = stress[SHEAR if i else AXIAL, now - 1]
            is_free[i] = is_stress[now, i]
            wanted[i] += share[now, i] * (target[now, i] - wanted[i])
            start[i] += 0.0 if is_free[i] else share[now, i] * (target[now, i] - start[i])
        # Within a ramp, the last step's strains and stiffness are a good guess.
        goes_on = now > 0 and 0 < max(share[now - 1, 0], share[now - 1, 1]) < 1
        goes_on = goes_on and is_stress[now - 1, 0] == is_free[0] and is_stress[now - 1, 1] == is_free[1]
        for i in range(3):
            x[i] = start[i] + (gained[i] if goes_on and is_free[i] else 0.0)
        for i in range(len(before)):
            before[i] = state[0, i]
        stride = 1.0
        for iteration in range(-_GUESSES if goes_on else 0, _MOST + 1):
            if iteration == 0 or iteration == _BROYDEN:
                for i in range(3):
                    x[i] = start[i]
            is_fresh = 0 <= iteration <= _BROYDEN and iteration % 30 == 0
            if is_fresh:  # before the step can end, since the next one goes on with it
                shear, bulk = table[0, ROW.shear_modulus, now], table[0, ROW.bulk_modulus, now]
                _compliance(shear, bulk, is_free, inverse)
            strain[0, now] = strain[1, now] = x[2]
            strain[AXIAL, now], strain[SHEAR, now] = x[0], x[1] / 2
            update(strain, table, 0, now, dt[now], stress, state, work)
            excess[0], excess[1], excess[2] = stress[AXIAL, now], stress[SHEAR, now], stress[0, now]
            for i in range(3):
                excess[i] = (excess[i] - wanted[i]) * is_free[i]
            size = abs(excess[0]) + abs(excess[1]) + abs(excess[2])
            if size < _BALANCED:
                break
            if iteration == _MOST or (iteration >= _BROYDEN and not size < math.inf):
                return step
            if iteration > _BROYDEN:
                is_past = move[0] * excess[0] + move[1] * excess[1] + 2 * move[2] * excess[2] > 0
                stride = 1.0 if is_past else 2 * stride
            elif iteration > -_GUESSES and not is_fresh:
                _broyden(inverse, move, excess, last, miss)
            for i in range(3):
                move[i] = -(inverse[i, 0] * excess[0] + inverse[i, 1] * excess[1] + inverse[i, 2] * excess[2])
                x[i], last[i] = x[i] + stride * move[i], excess[i]
            for i in range(len(before)):
                state[0, i] = before[i]
        for i in range(3):
            gained[i] = x[i] - start[i]
        if max(abs(x[0]), abs(x[1]) / 2) > LARGEST_STRAIN:
            return step
        for i, value in enumerate((x[0], x[1], stress[AXIAL, now], stress[SHEAR, now])):
            peaks[cycle, 0, i] = min(peaks[cycle, 0, i], value) if now else value
            peaks[cycle, 1, i] = max(peaks[cycle, 1, i], value) if now else value
    return len(peaks) * steps


@inlined
def _compliance(shear: float, bulk: float, is_free: Bools, inverse: Floats) -> None:
    """Of the unknowns that are free, against their stresses."""
    modulus, poisson = 9 * bulk * shear / (3 * bulk + shear), (1.5 * bulk - shear) / (3 * bulk + shear)
    axial = is_free[0] / modulus
    inverse[0, 0], inverse[0, 2], inverse[2, 0] = axial, -2 * poisson * axial, -poisson * axial
    inverse[2, 2] = (1 - poisson) * axial if is_free[0] else 1 / (2 * bulk + 2 / 3 * shear)
    inverse[1, 1] = is_free[1] / shear
    inverse[0, 1] = inverse[1, 0] = inverse[1, 2] = inverse[2, 1] = 0.0


@inlined
def _broyden(inverse: Floats, move: Floats, excess: Floats, last: Floats, expected: Floats) -> None:
    """Correct the `inverse` of the stiffness, so that it gives the last `move`."""
    along = squares = 0.0
    for i in range(3):
        expected[i] = 0.0
        for j in range(3):
            expected[i] += inverse[i, j] * (excess[j] - last[j])
        along, squares = along + move[i] * expected[i], squares + move[i] * move[i]
    along = max(along, 0.01 * squares)  # on a flat stretch, the next move is a hundred times this one at most
    for j in range(3):
        weight = (move[0] * inverse[0, j] + move[1] * inverse[1, j] + move[2] * inverse[2, j]) / along
        for i in range(3):
            inverse[i, j] += (move[i] - expected[i]) * weight
