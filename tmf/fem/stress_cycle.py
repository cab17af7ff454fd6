"""Repeating a thermal cycle on an inelastic body until its response settles."""

from dataclasses import dataclass

import numpy as np

from tmf.arrays import Floats, Ints
from tmf.fem.jumps import jump
from tmf.fem.linear.products import multiply
from tmf.fem.marching import Cycle, Cycler, Verdict, march
from tmf.fem.response import INELASTIC, STRAIN, STRESS
from tmf.fem.stress import StressSolver
from tmf.materials.law import SLOW, equivalent_strain

_ALIKE, _ALIKE_C = 1e-3, 0.01  # the share of a range, and the K, within which two instants are the same


@dataclass(frozen=True, kw_only=True)
class StressCycle(Verdict):
    """Nodal fields (instants, nodes, ...) over the last cycle, whose first instant ends the cycle before.

    `strain` is mechanical, `stress` in MPa and `displacement` in m; `plastic_strain` is the von Mises size
    of the inelastic strain. `end_forces` (instants, motions) are in MN. Under a law that evolves, the
    `first_strain` and `first_stress` are those of the first cycle; otherwise they have no nodes. `hardening`
    (nodes,) is that slot of such a law at the end. If they are asked for, `earlier_stress` (instants, nodes,
    cycles) is the von Mises stress of the `earlier_cycles` that the jumps passed through.
    """

    displacement: Floats
    strain: Floats
    stress: Floats
    plastic_strain: Floats
    end_forces: Floats
    first_strain: Floats
    first_stress: Floats
    hardening: Floats
    earlier_cycles: Ints
    earlier_stress: Floats


def stress_cycle(
    solver: StressSolver,
    times: Floats,
    temperatures: Floats,
    cycles: int | None,
    amounts: Floats,
    may_jump: bool = True,
    with_earlier: bool = False,
) -> StressCycle:
    """Bring the cold body to the cycle's start, in no time. Then repeat the `temperatures` (instants, nodes)
    and the loads' `amounts` (instants, loads) at `times` (s): `cycles` times, or with None until the ranges
    settle and the regime is plain. Under a law that evolves, it `may_jump` over cycles.

    The mean stress may still be drifting when the ranges have settled, so it remembers where the cycling
    began and how long it went on. With None, these therefore follow from the history and not from how it is
    written: only its shortest period is solved, from its coldest instant.
    """
    instants, dt = len(times) - 1, np.diff(times)
    period, first = (instants, 0) if cycles else _period_and_start(solver, dt, temperatures[1:], amounts[1:])
    order = np.arange(instants + 1)
    if first or period < instants:
        solved = (first + order[: period + 1] - 1) % period + 1
        temperatures, amounts, order = temperatures[solved], amounts[solved], (order - first - 1) % period + 1
        dt = dt[solved[1:] - 1]
    cycler, evolves = Cycler(solver, dt, temperatures, amounts), solver.material.evolves
    last = cycler.first(cycles)
    early = _nodal(solver, last, order) if evolves else [np.zeros((len(order), 0, 6), np.float32)] * 2
    numbers, earlier = list[int](), [np.zeros((len(order), temperatures.shape[1], 0), np.float32)]

    def keep(cycle: Cycle) -> None:
        if with_earlier:
            numbers.append(cycle.number)
            deviator = _nodal(solver, cycle, order, slice(STRESS, STRESS + 1))[0]
            deviator[..., :3] -= deviator[..., :3].mean(axis=-1, keepdims=True)
            earlier.append(1.5 * equivalent_strain(deviator).astype(np.float32)[..., None])

    last, verdict = jump(cycler, last, cycles, keep) if evolves and may_jump else march(cycler, last, cycles)
    fields, structure = _nodal(solver, last, order), solver.structure
    state = last.history[-1].state
    hardening = state[:, SLOW.hardening] if evolves else np.zeros(len(state))
    wanted = list(zip(last.history, _instants(last), strict=True))
    moved = [structure.spread(found.displacements)[..., own].transpose(2, 0, 1) for found, own in wanted]
    return StressCycle(
        displacement=np.ascontiguousarray(np.concatenate(moved)[order], np.float32),
        strain=fields[STRAIN],
        stress=fields[STRESS],
        plastic_strain=equivalent_strain(fields[INELASTIC]).astype(np.float32),
        end_forces=np.concatenate([found.end_forces[:, own].T for found, own in wanted])[order],
        first_strain=early[STRAIN],
        first_stress=early[STRESS],
        hardening=np.maximum(structure.recovery @ hardening, 0),
        earlier_cycles=np.array(numbers, int),
        earlier_stress=np.concatenate(earlier, axis=2),
        **vars(verdict),
    )


def _instants(cycle: Cycle) -> list[slice]:
    """The lanes of each equilibrium that belong to the cycle, with the one that ends the cycle before."""
    start, *steps = (len(found.steps) for found in cycle.history)
    return [slice(start - 1, start), *(slice(each) for each in steps)]


def _nodal(solver: StressSolver, cycle: Cycle, order: Ints, wanted: slice = slice(None)) -> list[Floats]:
    """The `wanted` fields of `Response`, each (instants, nodes, 6)."""
    lots = [
        multiply(solver.structure.recovery, solver.fields(found)[:, wanted])[..., own].transpose(1, 3, 0, 2)
        for found, own in zip(cycle.history, _instants(cycle), strict=True)
    ]
    return [np.ascontiguousarray(np.concatenate(field)[order]) for field in zip(*lots, strict=True)]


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
