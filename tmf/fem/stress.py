"""Equilibrium of an inelastic body as its temperature and loads change.

Up to `LANES` successive steps are iterated together, with the structure's one elastic factor and Anderson
mixing. Each iteration carries the law's state through all of them, so they converge to what they would
one by one, in a quarter of the solves. If that stalls, they are taken one by one. If a step stalls, the
tangent is factored instead. If that stalls too, the step is cut in two and started again from the old state.
"""

from dataclasses import dataclass

import numpy as np

from tmf.arrays import Floats
from tmf.errors import SolveError
from tmf.fem.linear.anderson import Anderson
from tmf.fem.response import STRESS, Response, respond
from tmf.fem.structure import Structure
from tmf.kernels.compiled import kernel
from tmf.kernels.lanes import LANES, larger, load, spread, store
from tmf.materials.law import Law

LARGEST_STRAIN = 0.5  # far outside small-strain theory: the body has collapsed
_SOFTER = 1.3  # a yielding body is softer than its elastic factor, so plain steps would always fall short


@dataclass(frozen=True)
class Steps:
    """Time steps `dt` (s) to nodal `temperatures` (steps, nodes) and to the loads' `amounts` (steps, loads).

    The law's `table` and the mean `moduli` fill all the lanes, by repeating the last instant.
    """

    dt: Floats
    temperatures: Floats
    amounts: Floats
    table: Floats
    moduli: Floats

    def __len__(self) -> int:
        return len(self.amounts)


@dataclass(frozen=True)
class Equilibrium:
    """The unknowns (size, `LANES`) at each of some `steps`, which led on from the law's state `before`.

    `state`, `accumulated` and `extremes` are as in `Response`, but `accumulated` counts from the start.
    `end_forces` (motions, `LANES`) are the body's internal forces on the motions of its end.
    """

    steps: Steps
    displacements: Floats
    before: Floats
    state: Floats
    accumulated: Floats
    extremes: Floats
    end_forces: Floats


@dataclass(frozen=True)
class Effort:
    """The residual that counts as equilibrium, over the largest stress, and what a step may spend on it."""

    tolerance: float = 4e-4
    elastic_iterations: int = 40
    tangents: int = 6
    tangent_iterations: int = 8
    cuts: int = 6


class StressSolver:
    """`loads` (loads, unknowns), in MN, act on the structure, each by an amount that every step gives.

    The last `hold_end` motions of the end stay where the loads would put them in the cold elastic body.
    `cold_displacements` and `cold_stresses` are that body's answer to each load.
    """

    def __init__(
        self,
        structure: Structure,
        material: Law,
        stress_free: float,
        loads: Floats,
        hold_end: int,
        effort: Effort | None = None,
    ) -> None:
        self.structure, self.material, self.stress_free = structure, material, stress_free
        self.loads = np.atleast_2d(loads)
        self.hold_end = min(int(hold_end), structure.motions.shape[1])
        self.effort = effort or Effort()
        self._mixer = Anderson(structure.size * LANES, depth=4)
        cold = np.full((1, len(structure.mesh.points)), stress_free)
        self._cold = self.steps(np.zeros(1), cold, np.zeros((1, len(self.loads))))
        self.cold_displacements, self.cold_stresses = self._cold_elastic()

    def steps(self, dt: Floats, temperatures: Floats, amounts: Floats) -> Steps:
        """At most `LANES` of them."""
        at_points = self.structure.at_points(_in_lanes(temperatures.T))
        moduli = self.material.modulus(at_points.mean(axis=0)).astype(np.float32)
        return Steps(dt, temperatures, amounts, self.material.table(at_points, self.stress_free), moduli)

    def unloaded(self) -> Equilibrium:
        points, still = self.structure.rule.weights.size, np.zeros((self.structure.size, LANES))
        virgin = self.material.initial_state(np.zeros((points, 6)), self._cold.table)
        extremes, forces = np.zeros((points, 2, 6)), still[: self.structure.motions.shape[1]]
        return Equilibrium(self._cold, still, virgin, virgin, np.zeros(points), extremes, forces)

    def advance(self, old: Equilibrium, steps: Steps, guess: Floats) -> list[Equilibrium]:
        """The equilibria that follow `old` through the steps: one for them all, or else one for each.

        `guess` (size, steps) is the expected change of the unknowns from `old` to each.
        """
        if len(steps) > 1 and (new := self._iterate(old, steps, guess)):
            return [new]
        found, moves = [old], np.diff(guess, prepend=0).T
        for instant in zip(steps.dt, steps.temperatures, moves, steps.amounts, strict=True):
            found.append(self.step(found[-1], *instant))
        return found[1:]

    def step(
        self, old: Equilibrium, dt: float, temperature: Floats, guess: Floats, amounts: Floats, depth: int = 0
    ) -> Equilibrium:
        """The equilibrium `dt` seconds after `old`. `guess` is the expected change of the unknowns."""
        steps = self.steps(np.array([dt]), temperature[None], amounts[None])
        if new := self._iterate(old, steps, guess[:, None]):
            return new
        if depth == self.effort.cuts:
            raise SolveError(
                f"The stress solve finds no equilibrium at {temperature.max():.0f} °C, even with the step "
                f"cut to 1/{2**depth}. The load may be past collapse: lower it, or check the yield stress "
                "and hardening."
            )
        halfway = (old.steps.temperatures[-1] + temperature) / 2
        middle = self.step(old, dt / 2, halfway, guess / 2, (old.steps.amounts[-1] + amounts) / 2, depth + 1)
        moved = middle.displacements[:, -1] - old.displacements[:, -1]
        return self.step(middle, dt / 2, temperature, moved, amounts, depth + 1)

    def fields(self, found: Equilibrium) -> Floats:
        """The values at the points, as `Response.fields`. They are too large to keep for every cycle."""
        x, steps = found.displacements, found.steps
        return respond(self.structure, self.material, x, steps.table, steps.dt, found.before, True).fields

    def _iterate(self, old: Equilibrium, steps: Steps, guess: Floats) -> Equilibrium | None:
        structure, effort, amounts = self.structure, self.effort, _in_lanes(steps.amounts.T)
        applied, free = self.loads.T @ amounts, structure.size - self.hold_end
        x: Floats = old.displacements[:, -1:] + _in_lanes(guess)
        x[free:] = self.cold_displacements[:, free:].T @ amounts
        residual, unbalanced = np.zeros(x.shape, np.float32), np.empty(LANES)

        factor, moduli = structure.unit_factor, steps.moduli / _SOFTER
        tangents = effort.tangents * (len(steps) == 1)
        for attempt in range(1 + tangents):
            self._mixer.restart()
            for _ in range(effort.tangent_iterations if attempt else effort.elastic_iterations):
                new = respond(structure, self.material, x, steps.table, steps.dt, old.state)
                _balance(applied, new.forces, structure.areas[:free], residual, unbalanced)
                if (unbalanced < effort.tolerance * np.maximum(new.largest_stress, 1.0)).all():
                    return _accepted(old, steps, x, new)
                if not unbalanced.max() < 1e8:
                    return None
                x = self._mixer.next(x, factor.solve(residual, self.hold_end) / moduli, residual)
            if attempt < tangents:
                factor = structure.factor(
                    self.material.tangent(steps.table, steps.dt[0], old.state, new.state)
                )
                moduli = np.ones_like(moduli)
        return None

    def _cold_elastic(self) -> tuple[Floats, Floats]:
        """Each load has a lane."""
        structure, virgin, count = self.structure, self.unloaded(), len(self.loads)
        x = virgin.displacements
        residual = applied = _in_lanes(self.loads.T)
        for last in (False, True):  # the second time refines the single-precision solve
            x = x + structure.unit_factor.solve(residual) / self._cold.moduli
            new = respond(structure, self.material, x, self._cold.table, np.zeros(0), virgin.state, last)
            residual = applied - new.forces
        return x[:, :count].T.copy(), new.fields[:, STRESS, :, :count].transpose(2, 0, 1).astype(float)


def _in_lanes(columns: Floats) -> Floats:
    """The columns, with the last of them in every lane that is left."""
    return np.take(columns, np.arange(LANES), axis=1, mode="clip")


def _accepted(old: Equilibrium, steps: Steps, x: Floats, new: Response) -> Equilibrium | None:
    if not new.extremes[:, :, :6].max() < LARGEST_STRAIN:
        return None
    forces = new.forces[len(x) - len(old.end_forces) :].copy()
    accumulated = old.accumulated + new.accumulated
    return Equilibrium(steps, x, old.state, new.state, accumulated, new.extremes, forces)


@kernel
def _balance(applied: Floats, forces: Floats, areas: Floats, residual: Floats, unbalanced: Floats) -> None:
    """The `residual` force on the unknowns that have `areas`, and in each lane its largest, as a stress."""
    most = sums = spread(0.0)
    for i in range(len(areas)):
        force = load(applied, i) - load(forces, i)
        store(residual, i, force)
        most, sums = larger(most, larger(force, 0.0 - force) * (1 / areas[i])), sums + force
    store(unbalanced, 0, most + 0.0 * sums)  # a sum keeps a NaN, where a comparison loses it
