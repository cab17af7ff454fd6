"""A test's readings of stress and strain, made into the short strain path that a fit runs through.

The path has every reversal, the readings of some cycles between them, and the cycles that were not logged.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import scipy

from tmf.arrays import Bools, Floats, Ints

_CYCLES, _READINGS = 24, 30  # the most cycles that are fitted in full, and the readings in each half of one
_FILLED = 40  # the most cycles that stand for those of one gap
_BROKEN = 0.85  # of the tensile peak at half life
_HELD, _DRIFTED = 0.015, 0.03  # of a loop's range: a limit that the machine holds, and one that it does not


@dataclass(frozen=True, eq=False)
class Readings:
    """One test at one `temperature` (°C), in MPa. `cycle` and `time` (s) are NaN if they were not logged."""

    name: str
    temperature: float
    strain: Floats
    stress: Floats
    cycle: Floats
    time: Floats

    def of(self, rows: slice | Bools) -> "Readings":
        return replace(
            self, **{key: getattr(self, key)[rows] for key in ("strain", "stress", "cycle", "time")}
        )

    def spikes(self) -> Bools:
        """Lone readings that stand far to one side of both their neighbours."""
        found = np.zeros(len(self.strain), bool)
        for each in (self.strain, self.stress) if len(found) > 2 else ():
            steps = np.diff(each)
            least = max(0.4 * np.ptp(np.percentile(each, [1, 99])), 5 * np.median(np.abs(steps)))
            found[1:-1] |= (steps[1:] * steps[:-1] < 0) & (
                np.minimum(abs(steps[1:]), abs(steps[:-1])) > least
            )
        return found

    def reversals(self) -> Ints:
        """The readings at which the strain turns back by more than noise could make it."""
        least = 0.05 * np.ptp(np.percentile(self.strain, [1, 99]))
        found = [scipy.signal.find_peaks(sign * self.strain, prominence=least)[0] for sign in (1, -1)]
        turns = np.sort(np.concatenate(found))
        # Rounded readings can tie for one peak.
        return turns[np.abs(np.diff(self.strain[turns], prepend=np.inf)) >= least]

    def unloading(self) -> tuple[float, bool]:
        """The median slope (MPa) just after a reversal, and whether the readings are dense enough for it."""
        slopes, counts, turns = [], [], [*self.reversals(), len(self.strain) - 1]
        for first, last in list(pairwise(turns))[:: 1 + len(turns) // 50]:
            moved, fallen = (np.abs(x[first : last + 1] - x[first]) for x in (self.strain, self.stress))
            start = np.flatnonzero(moved <= 0.005 * moved[-1])[-1]  # the end of any hold
            stop = max(np.argmax(fallen > fallen[start] + 0.5 * np.abs(self.stress[first])), start + 2)
            rows = slice(first + start, first + stop)
            if np.ptp(self.strain[rows]) > 0:
                slopes.append(np.polyfit(self.strain[rows], self.stress[rows], 1)[0])
                counts.append(stop - start)
        return float(np.median(slopes)), bool(np.median(counts) > 2)


@dataclass(frozen=True, eq=False)
class Path:
    """The steps of a test from its unstrained state. `stress` (MPa) is NaN in those that were not logged.

    A step's plastic strain counts `repeats` times towards cyclic hardening. `is_peak` marks each logged
    peak of stress, and `is_fitted` the steps that are compared. `notes` say what was inferred.
    `amplitudes` are the distinct ones of strain, from the smallest up.
    """

    name: str
    strain: Floats
    stress: Floats
    cycle: Floats
    repeats: Floats
    is_peak: Bools
    is_fitted: Bools
    amplitudes: list[float]
    notes: list[str]

    def hardening_in(self, steps: Bools) -> "Path":
        return replace(self, repeats=self.repeats * steps)

    @property
    def has_begun(self) -> Bools:
        """The steps from the first reading on."""
        return np.logical_or.accumulate(np.isfinite(self.stress))


class UnknownStrains(Exception):
    """The test is stress-controlled, and its log has a gap after the cycle that is the argument."""


def path_of(test: Readings, modulus: float, last_cycle: float = np.inf) -> Path:
    """`test` has at least one reversal. The `modulus` (MPa) only places the zero of strain."""
    notes = []
    skipped, cycle = _cycles(test)
    if skipped[1:].any() and np.isnan(test.cycle[0]):
        notes.append(f"it has no cycle count, so {skipped.sum():,.0f} cycles were filled in from its times.")
    if last_cycle == np.inf and _has_broken(test, cycle):
        last_cycle = cycle[-1] // 2
        notes.append(
            f"the stress falls at its end as if the bar cracked, so the fit ends at cycle {last_cycle:,.0f}."
        )
    turns = test.reversals()
    stop = max(int(np.searchsorted(cycle, last_cycle, "right")), turns[0] + 2)
    if len(gaps := 1 + np.flatnonzero(skipped[1:stop])) and gaps[-1] > turns[0] + 1:
        # A loop that breaks off does not show the strains of the cycles before it.
        before, after = test.stress[cycle == cycle[gaps[-1] - 1]], test.stress[gaps[-1] : stop]
        is_whole = len(after) > 0.9 * len(before) or np.ptp(after) > 0.99 * np.ptp(before)
        stop = stop if is_whole else gaps[-1]
    strain, stress, cycle, skipped = (x[:stop] for x in (test.strain, test.stress, cycle, skipped))
    turns, gaps = np.r_[0, turns[turns < stop - 1], stop - 1], gaps[gaps < stop]
    if _is_stress_controlled(strain, stress, cycle, gaps):
        raise UnknownStrains(int(cycle[gaps[0] - 1]))

    def loop_from(at: int) -> slice:
        return slice(at, min([turns[turns >= at][:4][-1] + 1, *gaps[gaps > max(at, turns[1])]]))

    loop = loop_from(0)
    if is_new := not skipped[0] and _starts_unstrained(strain[loop], stress[loop], turns[1]):
        # A load cell's offset shows both in the first reading and in the middle of the loops.
        offset = np.median([0, stress[0], (stress.max() + stress.min()) / 2])
        stress = stress - offset
        strain = strain - strain[0] + stress[0] / modulus
        if abs(offset) > 0.01 * np.abs(stress).max():
            notes.append(f"its zero of stress seems to be off by {offset:.0f} MPa, which was taken off.")
    else:
        strain = strain - np.mean([f(strain[loop]) - f(stress[loop]) / modulus for f in (np.min, np.max)])

    peaks = _peaks(strain, stress, turns, skipped)
    logged = np.unique(cycle)
    chosen = logged[np.unique(np.geomspace(1, len(logged), _CYCLES).round().astype(int)) - 1]
    is_chosen = np.isin(cycle, logged if len(logged) <= _CYCLES else chosen)
    rows = [turns, peaks, np.flatnonzero(skipped)]
    for first, last in pairwise(turns):
        if is_chosen[first] or is_chosen[last]:
            branch = [x[first : last + 1] for x in (strain, stress)]
            way = np.maximum.accumulate(sum(np.abs(x - x[0]) / (np.ptp(x) or 1) for x in branch))
            rows.append(first + np.searchsorted(way, np.linspace(0, way[-1], _READINGS)))
    kept = np.unique(np.concatenate(rows))
    steps = np.column_stack([strain, stress, cycle, np.ones(len(cycle)), np.zeros(len(cycle)), is_chosen])
    steps[peaks, 4] = 1

    pieces, cuts = [], np.flatnonzero(skipped[kept] + (kept == 0) * (not is_new))
    for at, piece in zip([None, *kept[cuts]], np.split(steps[kept], cuts), strict=True):
        if at is not None:
            pieces.append(_filled(strain[loop_from(at)], skipped[at], cycle[at]))
        pieces.append(piece)
    amplitudes = _amplitudes(strain, turns[1:-1], gaps) or [float(np.ptp(strain) / 2)]
    strain, stress, cycle, repeats, is_peak, is_fitted = np.ascontiguousarray(np.vstack(pieces).T)
    return Path(test.name, strain, stress, cycle, repeats, is_peak > 0, is_fitted > 0, amplitudes, notes)


def _cycles(test: Readings) -> tuple[Floats, Floats]:
    """The cycles that were not logged before each reading, and the cycle that it is in, from 1."""
    if not np.isnan(test.cycle[0]):
        cycle = test.cycle + (test.cycle[0] < 1)
        return np.maximum(np.ceil(np.diff(cycle, prepend=0)) - 1, 0) * (
            np.diff(cycle, prepend=0) > 1.5
        ), cycle // 1
    turns, skipped = test.reversals(), np.zeros(len(test.strain))
    if not np.isnan(test.time[0]):
        dt = np.diff(test.time, prepend=test.time[0])
        is_gap = dt > 10 * np.percentile(dt, 90)
        period = 2 * dt[~is_gap].sum() / len(turns)
        skipped = np.round(dt / period) * is_gap if period > 0 else skipped
    return skipped, 1.0 + np.searchsorted(turns[1::2], np.arange(len(skipped)) - 1) + np.cumsum(skipped)


def _has_broken(test: Readings, cycle: Floats) -> bool:
    """Whether the tensile peak falls late in the test, though the strain range does not."""
    logged = np.unique(cycle)
    if len(logged) < 5 or logged[0] > cycle[-1] // 2:
        return False
    middle, late = (cycle == each for each in (logged[logged <= cycle[-1] // 2][-1], logged[-1]))
    if np.ptp(test.strain[late]) < 0.9 * np.ptp(test.strain[middle]):  # it stopped within that cycle
        late = cycle == logged[-2]
    is_as_wide = np.ptp(test.strain[late]) >= 0.9 * np.ptp(test.strain[middle])
    return bool(is_as_wide and test.stress[late].max() < _BROKEN * test.stress[middle].max())


def _is_stress_controlled(strain: Floats, stress: Floats, cycle: Floats, gaps: Ints) -> bool:
    """Whether the limits of strain move across those `gaps` over which the limits of stress stay."""
    drift = np.zeros(2)
    for at in gaps:
        sides = [slice(*np.searchsorted(cycle, [each, each + 1])) for each in cycle[at - 1 : at + 1]]
        strains, stresses = (np.array([[x[s].min(), x[s].max()] for s in sides]) for x in (strain, stress))
        if np.ptp(stresses, axis=0).max() < _HELD * np.ptp(stresses):
            drift += (strains[1] - strains[0]) / (np.ptp(strains) or 1)
    return bool(np.abs(drift).max() > _DRIFTED)


def _amplitudes(strain: Floats, turns: Ints, gaps: Ints) -> list[float]:
    """From reversal to reversal, so that ratcheting is left out. Those within 10 % count as one."""
    halves = np.abs(np.diff(strain[turns]))[np.diff(np.searchsorted(gaps, turns, "right")) == 0] / 2
    is_steady = np.isclose(halves[1:], halves[:-1], rtol=0.05)  # the swing between two steps is of neither
    halves = np.minimum(halves[1:], halves[:-1]) if len(halves) > 1 else halves  # the part that closes
    halves = halves[is_steady] if 2 * is_steady.sum() > len(halves) else halves
    found = []
    while len(halves):
        is_alike = halves <= 1.1 * halves.min()
        found.append(float(np.median(halves[is_alike])))
        halves = halves[~is_alike]
    return found


def _starts_unstrained(strain: Floats, stress: Floats, turn: int) -> bool:
    """Whether the first loop starts without load, at a point that it does not come back to."""
    way = np.linspace(turn, len(strain) - 1, 2000)
    apart = np.hypot(*(np.interp(way, np.arange(len(x)), (x - x[0]) / np.ptp(x)) for x in (strain, stress)))
    return bool(abs(stress[0]) < 0.3 * np.abs(stress).max() and apart.min() > 0.02)


def _peaks(strain: Floats, stress: Floats, turns: Ints, skipped: Floats) -> Ints:
    """The reading of greatest stress about each reversal, unless that is only the edge of a gap."""
    found = []
    for before, at, after in zip(turns, turns[1:], turns[2:], strict=False):
        sign = np.sign(strain[at] - strain[before])
        peak = before + np.argmax(sign * stress[before : after + 1])
        if (
            sign * stress[peak] > 0.3 * np.abs(stress[before : after + 1]).max()
            and not skipped[at : at + 2].any()
        ):
            found.append(peak)
    return np.array(found, int)


def _filled(ahead: Floats, skipped: float, cycle: float) -> Floats:
    """Steps for the cycles that lead up to the strains `ahead`. With none `skipped`, they harden nothing."""
    moved = ahead - ahead[0]
    rises = moved[np.argmax(np.abs(moved) >= 0.1 * np.ptp(ahead))] > 0
    count = int(min(skipped, _FILLED) or 5)
    ends = [ahead.max(), ahead.min()][:: 1 if rises else -1]
    return np.tile([[end, np.nan, cycle, skipped / count, 0, 0] for end in ends], (count, 1))
