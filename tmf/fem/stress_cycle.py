"""Repeating a thermal cycle on an inelastic body until its response settles."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from tmf.arrays import Floats
from tmf.fem.linear.products import multiply
from tmf.fem.response import INELASTIC, STRAIN, STRESS
from tmf.fem.stress import Equilibrium, Steps, StressSolver
from tmf.kernels.lanes import LANES
from tmf.materials.law import equivalent_strain, inelastic_strain

Regime = Literal["elastic", "shakedown", "alternating", "ratcheting"]

SETTLED_WITHIN = 0.005  # the change in strain range from one cycle to the next, over the largest range
MAX_CYCLES = 40
_RAMP_STEPS = 3
# The first two cycles cost most, and only lead up to those that count. So their tolerance is wider. That of
# the next is wider too, by as many times as the strain ranges have just changed by `_ROUGH_CHANGE`.
_ROUGHEST, _ROUGH, _ROUGH_CHANGE = 15, 5, 0.02
_LEAD = 3  # the most by which it narrows from one cycle to the next, before the last two that are allowed
_CARRIED_ON = 0.5  # the share of the last change in a step's move that is expected again
_ALIKE, _ALIKE_C = 1e-3, 0.01  # the share of a range, and the K, within which two instants are the same
_SMALL_FLOW = 0.01  # inelastic strain per cycle, over the largest strain range, that counts as none
_STEADY_DRIFT = 0.95  # a drift that shrinks more slowly than this, cycle on cycle, is a ratchet


@dataclass(frozen=True)
class Verdict:
    """`drift` is the largest net inelastic strain of the last cycle, and `range_change` the relative change
    of the strain ranges since the one before (NaN after a single cycle)."""

    cycles: int
    regime: Regime
    drift: float
    range_change: float
    settled: bool


@dataclass(frozen=True)
class StressCycle(Verdict):
    """Nodal fields (instants, nodes, ...) over the last cycle, whose first instant ends the cycle before.

    `strain` is mechanical, `stress` in MPa and `displacement` in m; `plastic_strain` is the von Mises size
    of the inelastic strain. `end_forces` (instants, motions) are in MN.
    """

    displacement: Floats
    strain: Floats
    stress: Floats
    plastic_strain: Floats
    end_forces: Floats


def stress_cycle(
    solver: StressSolver, times: Floats, temperatures: Floats, cycles: int | None, amounts: Floats
) -> StressCycle:
    """Bring the cold body to the cycle's start, in no time. Then repeat the `temperatures` (instants, nodes)
    and the loads' `amounts` (instants, loads) at `times` (s): `cycles` times, or with None until the ranges
    settle and the regime is plain.

    The mean stress is still drifting when the ranges have settled, so it remembers where the cycling began
    and how long it went on. With None, these therefore follow from the history and not from how it is
    written: only its shortest period is solved, from its coldest instant.
    """
    instants, dt = len(times) - 1, np.diff(times)
    period, first = (instants, 0) if cycles else _period_and_start(solver, dt, temperatures[1:], amounts[1:])
    order = np.arange(instants + 1)
    if first or period < instants:
        solved = (first + order[: period + 1] - 1) % period + 1
        temperatures, amounts, order = temperatures[solved], amounts[solved], (order - first - 1) % period + 1
        dt = dt[solved[1:] - 1]
    history, verdict = settled_cycle(solver, dt, temperatures, cycles, amounts)
    structure, fields, displacements, forces = solver.structure, [], [], []
    for number, found in enumerate(history):
        wanted = slice(0 if number else len(found.steps) - 1, len(found.steps))
        fields.append(multiply(structure.recovery, solver.fields(found))[..., wanted].transpose(1, 3, 0, 2))
        displacements.append(structure.spread(found.displacements)[..., wanted].transpose(2, 0, 1))
        forces.append(found.end_forces[:, wanted].T)

    def joined(field: int) -> Floats:
        return np.ascontiguousarray(np.concatenate([each[field] for each in fields])[order])

    return StressCycle(
        displacement=np.ascontiguousarray(np.concatenate(displacements)[order], np.float32),
        strain=joined(STRAIN),
        stress=joined(STRESS),
        plastic_strain=equivalent_strain(joined(INELASTIC)).astype(np.float32),
        end_forces=np.concatenate(forces)[order],
        **vars(verdict),
    )


def settled_cycle(
    solver: StressSolver, dt: Floats, temperatures: Floats, cycles: int | None, amounts: Floats
) -> tuple[list[Equilibrium], Verdict]:
    """As `stress_cycle`, over time steps `dt`. Gives the last cycle's equilibria, led by its start."""
    effort, most = solver.effort, cycles or MAX_CYCLES
    lots = np.array_split(1 + np.arange(len(dt)), math.ceil(len(dt) / LANES))
    steps = [solver.steps(dt[lot - 1], temperatures[lot], amounts[lot]) for lot in lots]
    # Until a cycle has been solved, only the elastic moves under the loads are known.
    guesses: list[Floats] = [
        ((amounts[lot] - amounts[lot[0] - 1]) @ solver.cold_displacements).T for lot in lots
    ]
    ranges: Floats | None = None
    history: list[Equilibrium] = []
    drift, change, moves = np.inf, np.inf, guesses
    for cycle in range(1, most + 1):
        rough = _ROUGHEST if cycle <= 2 else min(_ROUGH, change / _ROUGH_CHANGE)
        rough = max(1, min(rough, _LEAD ** min(most - 1 - cycle, 4)))
        solver.effort = replace(effort, tolerance=rough * effort.tolerance)
        start = history[-1] if history else _ramp(solver, temperatures[0], amounts[0])
        before, (history, moves) = moves, _march(solver, start, steps, guesses)
        carried_on = _CARRIED_ON * (cycle > 2)
        guesses = [move + carried_on * (move - last) for move, last in zip(moves, before, strict=True)]

        ranges_before, drift_before = ranges, drift
        ranges = np.max([found.extremes for found in history[1:]], axis=0).sum(axis=1)
        scale = max(float(ranges.max()), 1e-4)
        change = np.nan if ranges_before is None else float(np.abs(ranges - ranges_before).max()) / scale
        drift, reversed_flow = _inelastic_flow(history[0], history[-1])
        drifting = drift > _SMALL_FLOW * scale
        ratcheting = drifting and drift > _STEADY_DRIFT * drift_before
        settled = change < SETTLED_WITHIN and (ratcheting or not drifting)
        if settled and not cycles and rough == 1:
            break

    regime: Regime = "shakedown" if history[-1].accumulated.any() else "elastic"
    if ratcheting:
        regime = "ratcheting"
    elif reversed_flow > _SMALL_FLOW * scale:
        regime = "alternating"
    return history, Verdict(cycle, regime, drift, change, settled)


def _period_and_start(
    solver: StressSolver, dt: Floats, temperatures: Floats, amounts: Floats
) -> tuple[int, int]:
    """The fewest instants in which a history repeats, and the one among them, counted from 1 and with 0 for
    the last, at which it is coldest and least loaded. Of several such, that is the last before its peak."""
    count, material = len(temperatures), solver.material
    noise = max(_ALIKE * float(np.ptp(temperatures, axis=0).max()), _ALIKE_C)
    histories = [(amounts, _ALIKE * np.ptp(amounts, axis=0)), (temperatures, noise)]
    if material.depends_on_time:
        histories.append((dt, _ALIKE * dt.max()))

    def repeats(period: int) -> bool:
        return all(
            (np.ptp(history.reshape(count // period, period, -1), axis=0) <= within).all()
            for history, within in histories
        )

    period = next((each for each in range(2, count) if count % each == 0 and repeats(each)), count)
    mean = temperatures[:period].mean(axis=1)
    sizes = np.sqrt(np.mean(solver.cold_stresses**2, axis=(1, 2))) / material.modulus(solver.stress_free)
    level = material.thermal_strain(mean, solver.stress_free) + amounts[:period] @ sizes
    lowest = np.flatnonzero(level <= level.min() + _ALIKE * np.ptp(level))
    return period, int(lowest[((level.argmax() - lowest) % period).argmin()] + 1) % period


def _ramp(solver: StressSolver, temperature: Floats, amounts: Floats) -> Equilibrium:
    cold, count = solver.unloaded(), _RAMP_STEPS + 1
    warming = np.linspace(cold.steps.temperatures[0], temperature, count)
    steps = solver.steps(np.zeros(count), warming, np.tile(amounts, (count, 1)))
    return solver.advance(cold, steps, (steps.amounts @ solver.cold_displacements).T)[-1]


def _march(
    solver: StressSolver, start: Equilibrium, lots: Sequence[Steps], guesses: Sequence[Floats]
) -> tuple[list[Equilibrium], list[Floats]]:
    """One cycle, and how far the unknowns moved through each lot of steps."""
    history = [start]
    moves: list[Floats] = []
    for steps, guess in zip(lots, guesses, strict=True):
        found = solver.advance(history[-1], steps, guess)
        reached = np.hstack([each.displacements[:, : len(each.steps)] for each in found])
        moves.append(reached - history[-1].displacements[:, -1:])
        history += found
    return history, moves


def _inelastic_flow(start: Equilibrium, end: Equilibrium) -> tuple[float, float]:
    """The largest net inelastic strain of a cycle, and the largest that was reversed within it."""
    net = equivalent_strain(inelastic_strain(end.state - start.state))
    return float(net.max()), float((end.accumulated - start.accumulated - net).max()) / 2
