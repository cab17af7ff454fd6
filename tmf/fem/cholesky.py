"""Multifrontal Cholesky factors, used as preconditioners.

A run makes few factors and thousands of solves, which are bound by memory traffic. So the factor is
computed in double precision with LAPACK, kept in single precision, and read once each way, in order.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas, lapack

from tmf.arrays import Floats, Ints
from tmf.errors import SolveError
from tmf.fem.compiled import kernel
from tmf.fem.dissection import dissect
from tmf.fem.mesh import Mesh

_LEAF_UNKNOWNS = 160  # summed over a leaf's cells: smaller leaves cost more calls, larger ones more zeros


class Elimination:
    """The fronts in which the unknowns of a mesh are eliminated.

    `unknowns` (cells, n) numbers each row of a cell's matrix, with -1 for one that is held.
    With `tied`, the highest-numbered unknown is eliminated last, so that a solve can hold it or not.
    """

    def __init__(self, mesh: Mesh, unknowns: Ints, tied: bool = False) -> None:
        self.unknowns = np.ascontiguousarray(unknowns, np.int64)
        self.size = int(unknowns.max()) + 1
        self.dissection = dissect(mesh, max(4, _LEAF_UNKNOWNS // unknowns.shape[1]))
        ordered = self.unknowns[self.dissection.order]
        place = np.broadcast_to(np.arange(len(ordered))[:, None], ordered.shape)
        first, last = np.full(self.size + 1, len(ordered)), np.zeros(self.size + 1, int)
        np.minimum.at(first, ordered, place)
        np.maximum.at(last, ordered, place)
        if tied:
            first[self.size - 1], last[self.size - 1] = 0, len(ordered) - 1

        fronts, pivots, waiting = [], [], []
        for start, stop, is_leaf in self.dissection.parts:
            met = ordered[start:stop] if is_leaf else np.concatenate([waiting.pop(), waiting.pop()])
            rows = np.unique(met[met >= 0])
            inside = (first[rows] >= start) & (last[rows] < stop)
            waiting.append(rows[~inside])
            fronts.append(np.concatenate([rows[inside], rows[~inside]]))
            pivots.append(inside.sum())
        sizes = np.array([len(front) for front in fronts])
        self.rows = np.concatenate(fronts)
        self.pivots = np.array(pivots, np.int64)
        self.row_starts = np.cumsum([0, *sizes])
        self.value_starts = np.cumsum([0, *(self.pivots * sizes - self.pivots * (self.pivots - 1) // 2)])

    def factor(self, matrices: Floats) -> "Factor":
        """Factor the sum of the cells' symmetric `matrices` (cells, n, n)."""
        values = np.empty(self.value_starts[-1], np.float32)
        position = np.full(self.size + 1, -1)
        waiting: list[tuple[Ints, Floats]] = []
        for number, (start, stop, is_leaf) in enumerate(self.dissection.parts):
            rows = self.rows[self.row_starts[number] : self.row_starts[number + 1]]
            pivots = self.pivots[number]
            position[rows] = np.arange(len(rows))
            # The front's lower triangle, transposed: its pivot columns, and the block that is passed up.
            panel = np.zeros((pivots, len(rows)))
            rest = np.zeros((len(rows) - pivots,) * 2)
            if is_leaf:
                _add_cells(panel, rest, position, self.unknowns, matrices, self.dissection.order[start:stop])
            else:
                for child_rows, update in (waiting.pop(), waiting.pop()):
                    _add_update(panel, rest, position[child_rows], update)
            if pivots:
                rest = _eliminate(panel, rest, values[self.value_starts[number] :])
            waiting.append((rows[pivots:], rest))
        return Factor(self, values)


@dataclass(frozen=True)
class Factor:
    """Each front's columns of L, one after another, with the diagonal inverted."""

    elimination: Elimination
    values: Floats

    def solve(self, load: Floats, hold_tied: bool = False) -> Floats:
        """The solution, to about single precision. `hold_tied` keeps the tied unknown at zero."""
        plan = self.elimination
        layout = (self.values, plan.value_starts, plan.rows, plan.row_starts, plan.pivots)
        work = load.astype(np.float32)
        scratch = np.empty_like(work)
        _forward(*layout, work, scratch)
        if hold_tied:
            work[-1] = 0.0
        _backward(*layout, work, scratch)
        return work.astype(np.float64)


def _eliminate(panel: Floats, rest: Floats, values: Floats) -> Floats:
    pivots = len(panel)
    diagonal, failed = lapack.dpotrf(panel[:, :pivots].T, lower=1)
    if failed:
        raise SolveError("The stiffness is singular: part of the body is not held, or its cells are flat.")
    panel[:, :pivots] = diagonal.T
    if len(rest):
        below = blas.dtrsm(1.0, diagonal, panel[:, pivots:].T, side=1, lower=1, trans_a=1)
        panel[:, pivots:] = below.T
        rest = blas.dsyrk(-1.0, below, 1.0, rest.T, lower=1, overwrite_c=1).T
    _pack(panel, values)
    return rest


@kernel
def _add_cells(
    panel: Floats, rest: Floats, position: Ints, unknowns: Ints, matrices: Floats, cells: Ints
) -> None:
    pivots = len(panel)
    for cell in cells:
        for a in range(unknowns.shape[1]):
            i = position[unknowns[cell, a]]
            for b in range(unknowns.shape[1]):
                j = position[unknowns[cell, b]]
                if 0 <= i <= j:
                    if i < pivots:
                        panel[i, j] += matrices[cell, a, b]
                    else:
                        rest[i - pivots, j - pivots] += matrices[cell, a, b]


@kernel
def _add_update(panel: Floats, rest: Floats, positions: Ints, update: Floats) -> None:
    pivots = len(panel)
    for a in range(len(positions)):
        for b in range(a, len(positions)):
            i, j = min(positions[a], positions[b]), max(positions[a], positions[b])
            if i < pivots:
                panel[i, j] += update[a, b]
            else:
                rest[i - pivots, j - pivots] += update[a, b]


@kernel
def _pack(panel: Floats, values: Floats) -> None:
    at = 0
    for j in range(panel.shape[0]):
        panel[j, j] = 1.0 / panel[j, j]
        for i in range(j, panel.shape[1]):
            # Fill-in decays with distance; the processor is slow on numbers that underflow.
            values[at] = panel[j, i] if i == j or abs(panel[j, i] * panel[j, j]) > 1e-12 else 0.0
            at += 1


@kernel
def _forward(
    values: Floats, value_starts: Ints, rows: Ints, row_starts: Ints, pivots: Ints, x: Floats, front: Floats
) -> None:
    for number in range(len(pivots)):
        own = rows[row_starts[number] : row_starts[number + 1]]
        size, at = len(own), value_starts[number]
        for i in range(size):
            front[i] = x[own[i]]
        for j in range(pivots[number]):
            solved = front[j] * values[at]
            front[j] = solved
            column, below = values[at + 1 : at + size - j], front[j + 1 : size]
            for i in range(len(column)):
                below[i] -= column[i] * solved
            at += size - j
        for i in range(size):
            x[own[i]] = front[i]


@kernel
def _backward(
    values: Floats, value_starts: Ints, rows: Ints, row_starts: Ints, pivots: Ints, x: Floats, front: Floats
) -> None:
    for number in range(len(pivots) - 1, -1, -1):
        own = rows[row_starts[number] : row_starts[number + 1]]
        size, at = len(own), value_starts[number + 1]
        for i in range(size):
            front[i] = x[own[i]]
        for j in range(pivots[number] - 1, -1, -1):
            at -= size - j
            column, below = values[at + 1 : at + size - j], front[j + 1 : size]
            total = np.float32(0.0)
            for i in range(len(column)):
                total += column[i] * below[i]
            front[j] = (front[j] - total) * values[at]
            x[own[j]] = front[j]
