"""Solving with a Cholesky factor, for one load or for `LANES` loads at once.

A front's columns of L are stored in strips of `LANES`, and a strip in square blocks, column by column. With
one load, the lanes run down a column. With many, they hold the loads, and each value of L is read once.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from tmf.arrays import Floats, Ints
from tmf.fem.linear.elimination import Elimination
from tmf.kernels.compiled import inlined, kernel
from tmf.kernels.lanes import LANES, entry, load, prefetch, spread, store, total
from tmf.threads import in_parallel

_BLOCK = LANES**2
_AHEAD = 12 * _BLOCK  # values: far enough to hide the wait for memory


@dataclass(frozen=True)
class Factor:
    plan: Elimination
    values: Floats

    def solve(self, loads: Floats, hold_tied: int = 0) -> Floats:
        """The solution for `loads` (unknowns,) or (unknowns, `LANES`), in single precision.

        `hold_tied` keeps the last so many unknowns at zero.
        """
        size, (*below, (root,)) = self.plan.size, self.plan.levels
        work = np.zeros((self.plan.work_size, *loads.shape[1:]), np.float32)
        work[:size] = loads
        sweep = partial(_sweep_one if loads.ndim == 1 else _sweep_many, self.values, *self.plan.layout, work)
        for level in below:
            in_parallel(lambda branch: sweep(True, self.plan.forward_rows, *branch), level)
        sweep(True, self.plan.forward_rows, *root)
        if hold_tied:
            work[size - hold_tied : size] = 0.0
        sweep(False, self.plan.rows, *root)
        for level in reversed(below):
            in_parallel(lambda branch: sweep(False, self.plan.rows, *branch), level)
        return work[:size]


@kernel
def _sweep_one(
    values: Floats,
    value_starts: Ints,
    row_starts: Ints,
    pivots: Ints,
    widest: int,
    x: Floats,
    forward: bool,
    rows: Ints,
    first: int,
    stop: int,
    folds: Ints,
) -> None:
    """Multiply `x` by a branch's part of L⁻¹, or else of its transpose."""
    front = np.zeros(widest + LANES, np.float32)
    for fold in range(len(folds) if forward else 0):
        x[folds[fold, 1]] += x[folds[fold, 0]]
    for count in range(stop - first):
        number = first + count if forward else stop - 1 - count
        start, size = row_starts[number], row_starts[number + 1] - row_starts[number]
        strips, blocks = -(-pivots[number] // LANES), -(-size // LANES)
        for i in range(size):
            front[i] = entry(x, entry(rows, start + i))
        store(front[size:], 0, 0.0)
        at = value_starts[number if forward else number + 1] // LANES
        for strip in range(strips):
            if forward:
                _down_columns(values, at, front, strip, blocks)
                at += LANES * (blocks - strip)
            else:
                _up_columns(values, at, front, strips - 1 - strip, blocks)
                at -= LANES * (blocks - strips + 1 + strip)
        for i in range(size if forward else pivots[number]):
            x[np.uint64(entry(rows, start + i))] = front[i]


@inlined
def _down_columns(values: Floats, at: int, front: Floats, strip: int, blocks: int) -> None:
    j = LANES * strip
    a, b, c, d = entry(front, j), entry(front, j + 1), entry(front, j + 2), entry(front, j + 3)
    e, f, g, h = entry(front, j + 4), entry(front, j + 5), entry(front, j + 6), entry(front, j + 7)
    store(front, strip, 0.0)
    for block in range(strip, blocks):
        _fetch(values, LANES * at + _AHEAD)
        one = load(values, at) * a + load(values, at + 1) * b + load(values, at + 2) * c
        two = load(values, at + 3) * d + load(values, at + 4) * e + load(values, at + 5) * f
        store(
            front, block, load(front, block) + load(values, at + 6) * g + load(values, at + 7) * h + one + two
        )
        at += LANES


@inlined
def _up_columns(values: Floats, at: int, front: Floats, strip: int, blocks: int) -> None:
    a = b = c = d = e = f = g = h = spread(np.float32(0))
    for block in range(blocks - 1, strip - 1, -1):
        at -= LANES
        _fetch(values, LANES * at - _AHEAD)
        known = load(front, block)
        a, b = a + load(values, at) * known, b + load(values, at + 1) * known
        c, d = c + load(values, at + 2) * known, d + load(values, at + 3) * known
        e, f = e + load(values, at + 4) * known, f + load(values, at + 5) * known
        g, h = g + load(values, at + 6) * known, h + load(values, at + 7) * known
    for k, sums in enumerate((a, b, c, d, e, f, g, h)):
        front[np.uint64(LANES * strip + k)] = total(sums)


@kernel
def _sweep_many(
    values: Floats,
    value_starts: Ints,
    row_starts: Ints,
    pivots: Ints,
    widest: int,
    x: Floats,
    forward: bool,
    rows: Ints,
    first: int,
    stop: int,
    folds: Ints,
) -> None:
    """As `_sweep_one`, with lanes in place of each number of `x`."""
    front = np.zeros((widest + LANES, LANES), np.float32)
    for fold in range(len(folds) if forward else 0):
        store(x, folds[fold, 1], load(x, folds[fold, 1]) + load(x, folds[fold, 0]))
    for count in range(stop - first):
        number = first + count if forward else stop - 1 - count
        start, size = row_starts[number], row_starts[number + 1] - row_starts[number]
        strips, blocks = -(-pivots[number] // LANES), -(-size // LANES)
        for i in range(size):
            store(front, i, load(x, entry(rows, start + i)))
        for i in range(size, LANES * blocks):
            store(front, i, 0.0)
        at = value_starts[number if forward else number + 1]
        for strip in range(strips):
            if forward:
                _down_loads(values, at, front, strip, blocks)
                at += _BLOCK * (blocks - strip)
            else:
                _up_loads(values, at, front, strips - 1 - strip, blocks)
                at -= _BLOCK * (blocks - strips + 1 + strip)
        for i in range(size if forward else pivots[number]):
            store(x, entry(rows, start + i), load(front, i))


@inlined
def _down_loads(values: Floats, at: int, front: Floats, strip: int, blocks: int) -> None:
    j = LANES * strip
    a, b, c, d = load(front, j), load(front, j + 1), load(front, j + 2), load(front, j + 3)
    e, f, g, h = load(front, j + 4), load(front, j + 5), load(front, j + 6), load(front, j + 7)
    for k in range(LANES):
        store(front, j + k, 0.0)
    for block in range(strip, blocks):
        _fetch(values, at + _AHEAD)
        for i in range(LANES):
            sums = load(front, LANES * block + i) + a * entry(values, at + i) + b * entry(values, at + i + 8)
            sums = sums + c * entry(values, at + i + 16) + d * entry(values, at + i + 24)
            sums = sums + e * entry(values, at + i + 32) + f * entry(values, at + i + 40)
            sums = sums + g * entry(values, at + i + 48) + h * entry(values, at + i + 56)
            store(front, LANES * block + i, sums)
        at += _BLOCK


@inlined
def _up_loads(values: Floats, at: int, front: Floats, strip: int, blocks: int) -> None:
    a = b = c = d = e = f = g = h = spread(np.float32(0))
    for block in range(blocks - 1, strip - 1, -1):
        at -= _BLOCK
        _fetch(values, at - _AHEAD)
        for i in range(LANES):
            known = load(front, LANES * block + i)
            a, b = a + known * entry(values, at + i), b + known * entry(values, at + i + 8)
            c, d = c + known * entry(values, at + i + 16), d + known * entry(values, at + i + 24)
            e, f = e + known * entry(values, at + i + 32), f + known * entry(values, at + i + 40)
            g, h = g + known * entry(values, at + i + 48), h + known * entry(values, at + i + 56)
    for k, sums in enumerate((a, b, c, d, e, f, g, h)):
        store(front, LANES * strip + k, sums)


@inlined
def _fetch(values: Floats, at: int) -> None:
    for line in range(0, _BLOCK, 16):
        prefetch(values, at + line)
