"""The cycle as the pipe feels it, however the study divides it into phases.

A strain range or a range of K is read from the instants of the solve, so it moves by a few per cent with
where they fall. They must therefore follow from what happens, and not from how it is written:

1. Phases that carry on from one another are joined into one *stretch*.
2. A stretch's time steps start afresh at each of its `restarts`, as they do at a switch.
3. The instant at which a phase ends within a stretch is interpolated, so it adds no extreme of its own.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, groupby, pairwise
from typing import Any

import numpy as np

from tmf.fem.heat_cycle import ThermalCycle
from tmf.materials.properties import Curve
from tmf.study.kinds.specimen.cycle import LOADS, RAMPS, Cycle, Phase, level_of
from tmf.study.tabulated import Tabulated, entries, number_or_curve

_LARGE = 0.25  # the share of a temperature's range over the cycle that makes a rise or a fall a shock
_STRAIGHT = 0.005  # the share of a load's change by which a value that was typed may miss the line
_ALIKE = 1e-6  # the share by which two values, slopes or times may differ through rounding alone


@dataclass(frozen=True)
class Stretch:
    """The joined `phase`. `ends` gives the seconds into it at which each of the study's phases ends, by that
    phase's index; the one that ends with the stretch has infinity."""

    phase: Phase
    ends: dict[int, float]


def stretches(cycle: Cycle, is_periodic: bool) -> list[Stretch]:
    """In order. A periodic cycle's last phase may carry on into its first, which then comes last."""
    phases, count = cycle.phases, len(cycle.phases)
    firsts = [n for n in range(count) if not ((n or is_periodic) and _carries_on(cycle, n))]
    if not firsts:
        return [_endless(cycle)]
    found = []
    for first, following in pairwise([*firsts, firsts[0] + count]):
        members = [number % count for number in range(first, following)]
        ends = [*accumulate(phases[number].time_s for number in members[:-1]), math.inf]
        found.append(Stretch(_joined([phases[n] for n in members]), dict(zip(members, ends, strict=True))))
    return found


def restarts(phase: Phase, cycle: Cycle) -> list[float]:
    """The times within a phase at which a temperature steps, or sets out on a large rise or fall."""
    times = set()
    for key in ramps_of(phase):
        swing = np.ptp([value for each in cycle.phases for value in entries(dict(each)[key])])
        legs = np.array(_rows(phase, key, 0, phase.time_s))
        moves = zip(legs[:-1, 0].tolist(), *np.diff(legs, axis=0).T.tolist(), strict=True)
        for (is_step, _), run in groupby(moves, lambda move: (not move[1], np.sign(move[2]))):
            starts, _, changes = zip(*run, strict=True)
            if is_step or abs(sum(changes)) > _LARGE * swing:
                times.add(starts[0])
    rising = [0.0, *sorted(times)]
    return [time for before, time in pairwise(rising) if time - before > _ALIKE * phase.time_s]


def part(phase: Phase, start: float, end: float) -> Phase:
    """The phase between two of its times. A temperature that is constant there becomes a number."""
    rows = {key: _rows(phase, key, start, end) for key in ramps_of(phase)}
    return phase.model_copy(
        update={key: _shortest(each) for key, each in rows.items()} | {"time_s": end - start}
    )


def as_written(solved: ThermalCycle, found: Sequence[Stretch]) -> dict[str, Any]:
    """The cycle that was solved in stretches, from the start of the study's first phase and with its ends.

    `is_solved` marks the instants that are not interpolated.
    """
    times, temperatures = solved.times, solved.temperatures
    ends = {
        number: min(began + time, ended)
        for stretch, (began, ended) in zip(found, pairwise([0.0, *times[solved.ends]]), strict=True)
        for number, time in stretch.ends.items()
    }
    for time in ends.values():
        if np.abs(times - time).min() > 1e-12 * times[-1]:
            after = int(np.searchsorted(times, time))
            share = (time - times[after - 1]) / (times[after] - times[after - 1])
            between = (1 - share) * temperatures[after - 1] + share * temperatures[after]
            times, temperatures = np.insert(times, after, time), np.insert(temperatures, after, between, 0)
    is_solved = np.isin(times, solved.times)
    instants = np.array([np.abs(times - ends[number]).argmin() for number in sorted(ends)])
    if (first := instants[-1]) < (last := len(times) - 1):
        times = np.append(times[first:], times[-1] + times[1 : first + 1]) - times[first]
        order = np.r_[first : last + 1, 1 : first + 1]
        temperatures, is_solved = temperatures[order], is_solved[order]
        instants = (instants - first - 1) % last + 1
    return vars(solved) | {
        "times": times,
        "temperatures": temperatures,
        "ends": instants,
        "is_solved": is_solved,
    }


def ramps_of(phase: Phase) -> dict[str, Curve]:
    """The temperatures that a phase gives as rows, by key."""
    return {key: ramp for key in RAMPS if isinstance(ramp := number_or_curve(dict(phase)[key]), Curve)}


def _carries_on(cycle: Cycle, number: int) -> bool:
    """Whether nothing jumps as a phase begins, and its loads go on at the rate that they had."""
    before, phase = cycle.phases[number - 1], cycle.phases[number]
    if before.until or _settings(before) != _settings(phase):
        return False
    for key in _temperatures(phase):
        left, met = _rows(before, key, 0, before.time_s)[-1][1], _rows(phase, key, 0, phase.time_s)[0][1]
        if not math.isclose(left, met, rel_tol=_ALIKE, abs_tol=_ALIKE):
            return False
    for key in LOADS:
        first, second = np.diff(np.take(cycle.loads(key), [number - 2, number - 1, number], mode="wrap"))
        on_line = (first + second) * before.time_s / (before.time_s + phase.time_s)
        # Under `until` the rate is not known before the solve.
        if abs(first - on_line) > _STRAIGHT * abs(first + second) or (phase.until and second):
            return False
    return True


def _settings(phase: Phase) -> tuple[object, ...]:
    own = phase.model_dump(exclude={"name", "time_s", "until", "water_level", *RAMPS, *LOADS})
    return own, level_of(phase), _temperatures(phase)


def _temperatures(phase: Phase) -> list[str]:
    return [key for key in RAMPS if dict(phase)[key] is not None]


def _joined(phases: Sequence[Phase]) -> Phase:
    if len(phases) == 1:
        return phases[0]
    *starts, total = accumulate((phase.time_s for phase in phases), initial=0.0)

    def rows(key: str) -> Iterator[list[float]]:
        for start, phase in zip(starts, phases, strict=True):
            own = _rows(phase, key, 0, phase.time_s)[bool(start) :]
            yield from ([start + time, value] for time, value in own)

    joined = {key: _shortest([*rows(key)]) for key in _temperatures(phases[0])}
    return phases[-1].model_copy(update=joined | {"time_s": total})


def _endless(cycle: Cycle) -> Stretch:
    """A cycle without a switch begins at one of its restarts, if it has any."""
    ends = [*accumulate(phase.time_s for phase in cycle.phases)]
    period, twice = ends[-1], _joined(cycle.phases * 2)
    start = max((time for time in restarts(twice, cycle) if time < period * (1 + _ALIKE)), default=period)
    start = start if start < period * (1 - _ALIKE) else 0.0
    within = [end - start + period * (end - start < _ALIKE * period) for end in ends]
    return Stretch(part(twice, start, start + period), dict(enumerate(within)))


def _rows(phase: Phase, key: str, start: float, end: float) -> list[list[float]]:
    """A temperature between two times, counted from the first, with a row at each of them."""
    ramp = number_or_curve(dict(phase)[key])
    return (ramp if isinstance(ramp, Curve) else Curve.constant(ramp)).between(start, end).rows.T.tolist()


def _shortest(rows: list[list[float]]) -> Tabulated:
    """Without the rows that lie on a straight line, where a time step would otherwise land."""
    kept = rows[:1]
    for (time, value), (later, then) in pairwise(rows[1:]):
        since, was = kept[-1]
        if not math.isclose((value - was) * (later - time), (then - value) * (time - since), rel_tol=_ALIKE):
            kept.append([time, value])
    kept.append(rows[-1])
    return kept if np.ptp(entries(kept)) else kept[0][1]
