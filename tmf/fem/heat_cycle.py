"""A repeated cycle of heat loads, and its periodic state."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tmf.arrays import Floats, Ints
from tmf.errors import RunawayError, SolveError
from tmf.fem.heat import HeatSolver
from tmf.fem.heat_phase import Marcher, Phase
from tmf.fem.linear.anderson import Anderson

PERIODIC_WITHIN = 0.05  # K, the estimated distance from the periodic state
TOO_HOT = 900.0  # °C, above which lives mean nothing
_MAX_CYCLES = 100
# Cycles that only lead up to the periodic state are solved to this share of their distance from it, or 2 K.
_ROUGH_SHARE, _ROUGHEST = 0.01, 2.0
_LEAP = 60.0  # K
# Halved steps are joined up again for each cycle, so that they follow from the state and not from the way to
# it. Within this many K of the periodic state that is done only a few times, or two plans could take turns.
_SETTLING, _LATE_PLANS = 5.0, 3


@dataclass(frozen=True)
class ThermalCycle:
    """`temperatures` (instants, nodes) at `times` (s) over the last of the `cycles` that were solved.

    `ends` numbers the instant at which each phase ends.
    """

    times: Floats
    temperatures: Floats
    ends: Ints
    cycles: int


def thermal_cycle(
    solver: HeatSolver, phases: Sequence[Phase], start: Floats, cycles: int | None
) -> ThermalCycle:
    """The last of `cycles` from the temperatures `start`, or with None the periodic state."""
    marchers = [Marcher(solver, phase) for phase in phases]
    if not cycles:
        return _periodic(solver, marchers, start)
    for number in range(1, cycles + 1):
        cycle = _one_cycle(marchers, start, number)
        start = cycle.temperatures[-1]
        if np.abs(start - cycle.temperatures[0]).max() > _SETTLING:
            _plan_again(marchers)
    return cycle


def _periodic(solver: HeatSolver, marchers: Sequence[Marcher], start: Floats) -> ThermalCycle:
    """Each cycle's drift is carried to its end by the cycle-averaged conduction problem, and Anderson mixing
    removes what that misses.

    A boiling wall can have a second periodic state under a film of vapour, and a switch does not act on a
    wall that starts beyond it. So such a cycle leaps only a little way past where marching would take it, and
    a leap that loses a switch, a quench or the solve is taken back. Nor may it go against the drift: that
    leads to a state which the wall would leave, or stalls where the drift is least.
    """
    phases, mixer = [marcher.phase for marcher in marchers], Anderson(len(start))
    touchy = _touchy_nodes(solver, phases)
    reach, marched, working, late_plans, tolerance = _LEAP, start, 0, _LATE_PLANS, solver.tolerance
    solver.tolerance = _ROUGHEST
    for number in range(1, _MAX_CYCLES + 1):
        has_leapt = len(touchy) and start is not marched
        try:
            cycle = _one_cycle(marchers, start, number)
        except SolveError:
            if not has_leapt:
                raise
            cycle = None
        if cycle is None or (has_leapt and _working(marchers) < working):
            start, reach = marched, reach / 4
            mixer.restart()
            _plan_again(marchers)
            continue
        if _working(marchers) < working:  # the wall got there by itself, so there is no more to be wary of
            reach = _LEAP
        marched, working = cycle.temperatures[-1], _working(marchers)
        step, hottest = marched - start, float(cycle.temperatures.max())
        is_running_away = hottest > TOO_HOT and marched.max() > start.max() + PERIODIC_WITHIN
        if is_running_away and any(each.is_blanketed for each in marchers):
            raise RunawayError(
                "The quench is lost to a vapour film: the water no longer wets the hottest part of the bore, "
                f"and the wall runs away past {TOO_HOT:.0f} °C. Use colder water, a longer quench or less "
                "heat."
            )
        if np.abs(step).max() > 1e-6:  # a body that nothing heats or cools has no slow modes to solve for
            step += _still_to_come(solver, marchers, cycle)
        distance = float(np.abs(step).max())
        if distance < PERIODIC_WITHIN and solver.tolerance == tolerance:
            return cycle
        solver.tolerance = max(tolerance, min(_ROUGH_SHARE * distance, solver.tolerance))
        if distance > _SETTLING or late_plans:
            late_plans -= distance <= _SETTLING
            _plan_again(marchers)
        mixed = mixer.next(start, step, step)
        if len(touchy) and (mixed - start) @ step < 0:
            mixed = start + step
            mixer.restart()
        start = mixed
        if (leap := np.abs(start - marched)[touchy].max(initial=0)) > reach:
            start = marched + reach / leap * (start - marched)
            mixer.restart()
    if is_running_away:
        raise RunawayError(
            f"The wall runs away past {TOO_HOT:.0f} °C, since each cycle puts in more heat than it takes "
            "out. Cool the pipe more, or heat it less."
        )
    raise SolveError(
        f"The temperatures reach no periodic state in {_MAX_CYCLES} accelerated cycles. "
        "Cool the pipe more, or set solver.thermal_cycles."
    )


def _working(marchers: Sequence[Marcher]) -> int:
    """The switches that acted in the last cycle, less the quenches that were lost."""
    return sum(each.has_switched - each.is_blanketed for each in marchers)


def _touchy_nodes(solver: HeatSolver, phases: Sequence[Phase]) -> Ints:
    """Those under a curved film, and those that a switch watches."""
    curved = [each.surface for phase in phases for each in phase.load.exchanges if each.is_curved]
    watched = [np.flatnonzero(np.abs(phase.until.probe) > 0.01) for phase in phases if phase.until]
    return np.concatenate(
        [np.zeros(0, int), *(solver.body.surfaces[each].nodes for each in curved), *watched]
    )


def _still_to_come(solver: HeatSolver, marchers: Sequence[Marcher], cycle: ThermalCycle) -> Floats:
    """A switch pins its probe, by lengthening or shortening its phase: that part will never come."""
    temperatures = cycle.temperatures
    in_phase = np.searchsorted(cycle.ends, np.arange(1, len(cycle.times)))
    loads = [marchers[each].phase.load for each in in_phase]
    steps = list(zip(np.diff(cycle.times), loads, temperatures[1:], strict=True))
    to_come = solver.still_to_come(temperatures[-1] - temperatures[0], temperatures[-1], steps)
    pinned = [
        (each.phase.until.probe, (temperatures[end] - temperatures[end - 1]) / steps[end - 1][0])
        for each, end in zip(marchers, cycle.ends, strict=True)
        if each.phase.until and each.has_switched
    ]
    if not pinned:
        return to_come
    probes = np.array([probe for probe, _ in pinned])
    rates = [rate / np.abs(rate).max() for _, rate in pinned]
    longer = np.transpose([solver.still_to_come(rate, temperatures[-1], steps) for rate in rates])
    return to_come - longer @ np.linalg.lstsq(probes @ longer, probes @ to_come, rcond=0.05)[0]


def _plan_again(marchers: Sequence[Marcher]) -> None:
    for marcher in marchers:
        marcher.plan = []


def _one_cycle(marchers: Sequence[Marcher], start: Floats, number: int) -> ThermalCycle:
    times, temperatures, ends = [0.0], [start], []
    for marcher in marchers:
        began = times[-1]
        for time, temperature in marcher.march(temperatures[-1]):
            times.append(began + time)
            temperatures.append(temperature)
        ends.append(len(times) - 1)
    return ThermalCycle(np.array(times), np.array(temperatures), np.array(ends), number)
