"""Multifrontal Cholesky factors, used as preconditioners.

A run makes few factors and thousands of solves, which are bound by memory traffic. So the factor is
computed in double precision with LAPACK, and kept in single precision in the order in which it is read.
"""

import ctypes
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numba.extending import get_cython_function_address

from tmf.arrays import Floats, Ints
from tmf.errors import SolveError
from tmf.fem.linear.elimination import BANDS, Branch, Elimination
from tmf.fem.linear.triangular import Factor
from tmf.kernels.compiled import kernel
from tmf.kernels.lanes import LANES
from tmf.threads import in_parallel

_CELLS_AT_ONCE = 128


def cholesky(plan: Elimination, matrices_of: Callable[[Ints], Floats]) -> Factor:
    """Factor the sum of symmetric element matrices, which `matrices_of` gives (cells, n, n) for a few."""
    values = np.empty(plan.value_starts[-1], np.float32)
    passed_up: dict[int, list[Floats]] = {}
    parts, order = plan.parts, plan.order

    def factor_branch(branch: Branch) -> None:
        position, last_cell = np.full(plan.size + 1, -1), parts[branch.stop - 1][1]
        made_from = 0
        made: Floats = np.zeros(0)
        for number in range(branch.first, branch.stop):
            (start, stop, is_leaf), rows, pivots = parts[number], plan.front(number), plan.pivots[number]
            position[rows] = np.arange(len(rows))
            # The front's lower triangle, transposed: its pivot columns, and the block that is passed up.
            panel, rest = np.zeros((pivots, len(rows))), np.zeros((len(rows) - pivots,) * 2)
            if is_leaf:
                if stop > made_from + len(made):
                    until = max(stop, min(start + _CELLS_AT_ONCE, last_cell))
                    made_from, made = start, matrices_of(order[start:until])
                places = position[plan.unknowns[order[start:stop]]]
                _add_cells(panel, rest, places, made[start - made_from : stop - made_from])
            for child in plan.children[number]:
                places = position[plan.front(child)[plan.pivots[child] :]]
                _add_bands(panel, rest, places, passed_up.pop(child))
            if pivots:
                _eliminate(panel, rest)
                _pack(panel, values[plan.value_starts[number] :])
            passed_up[number] = _in_bands(rest) if number == branch.stop - 1 else [rest]

    for level in plan.levels:
        in_parallel(factor_branch, level)
    return Factor(plan, values)


def _in_bands(triangle: Floats) -> list[Floats]:
    """A branch's last block waits for the other branches, so it gives up most of its empty half."""
    height = len(triangle) // BANDS + 1
    return [triangle[at : at + height, at:].copy() for at in range(0, len(triangle), height)]


def _add_bands(panel: Floats, rest: Floats, places: Ints, bands: list[Floats]) -> None:
    for band in bands:
        _add_update(panel, rest, places[len(places) - band.shape[1] :], band)


def _eliminate(panel: Floats, rest: Floats) -> None:
    """In place. To LAPACK, which reads by columns, both are lower triangles."""
    pivots, size, below = (ctypes.byref(ctypes.c_int(n)) for n in (*panel.shape, len(rest)))
    one, minus_one = (ctypes.byref(ctypes.c_double(x)) for x in (1, -1))
    diagonal, failed = panel.ctypes.data, ctypes.c_int(0)
    _routine("lapack", "dpotrf", 5)(b"L", pivots, diagonal, size, ctypes.byref(failed))
    if failed:
        raise SolveError(
            "The stiffness is singular: part of the body is not held, its elements are flat, or it is a "
            "lone brick or row of bricks, which can bend unresisted. Hold it, or mesh it finer."
        )
    if len(rest):
        under = diagonal + panel.itemsize * len(panel)
        _routine("blas", "dtrsm", 11)(b"R", b"L", b"T", b"N", below, pivots, one, diagonal, size, under, size)
        _routine("blas", "dsyrk", 10)(
            b"L", b"N", below, pivots, minus_one, under, size, one, rest.ctypes.data, below
        )


@cache
def _routine(library: str, name: str, arguments: int) -> Any:
    """SciPy's own wrappers of these hold the GIL, and copy a part of a matrix."""
    address = get_cython_function_address(f"scipy.linalg.cython_{library}", name)
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * arguments)(address)


@kernel
def _add_cells(panel: Floats, rest: Floats, places: Ints, matrices: Floats) -> None:
    pivots = len(panel)
    for cell in range(len(places)):
        for a in range(places.shape[1]):
            i = places[cell, a]
            for b in range(places.shape[1]):
                j = places[cell, b]
                if 0 <= i <= j:
                    if i < pivots:
                        panel[i, j] += matrices[cell, a, b]
                    else:
                        rest[i - pivots, j - pivots] += matrices[cell, a, b]


@kernel
def _add_update(panel: Floats, rest: Floats, places: Ints, update: Floats) -> None:
    pivots = len(panel)
    for a in range(len(update)):
        if places[a] < pivots:
            row, skipped = panel[places[a]], 0
        else:
            row, skipped = rest[places[a] - pivots], pivots
        for b in range(np.uint64(a), np.uint64(len(places))):
            row[np.uint64(places[b] - skipped)] += update[a, b]


@kernel
def _pack(panel: Floats, values: Floats) -> None:
    """Store each strip of columns [D; B] of L, D being its diagonal block, as [D⁻¹; −B D⁻¹], block by
    block."""
    pivots, size = panel.shape
    strip = np.empty((LANES, size + LANES))
    at = 0
    for j in range(0, pivots, LANES):
        length, real = -((j - size) // LANES) * LANES, min(LANES, pivots - j)
        for k in range(LANES - 1, -1, -1):
            column = strip[k]
            for i in range(length):
                column[i] = 0.0
            column[k] = 1.0  # a column past the last pivot passes its unknown through
            if k < real:
                given = panel[j + k, j:]
                for i in range(real, size - j):
                    column[np.uint64(i)] = -given[np.uint64(i)]
                for later in range(k + 1, real):
                    share, other = given[later], strip[later]
                    for i in range(length):
                        column[i] -= share * other[i]
                inverse = 1 / given[k]
                for i in range(length):
                    # Fill-in fades with distance, and processors are slow on numbers that underflow.
                    column[i] = column[i] * inverse if abs(column[i]) > 1e-15 else 0.0
        for block in range(0, length, LANES):
            for k in range(LANES):
                for i in range(LANES):
                    values[np.uint64(at + i)] = strip[k, np.uint64(block + i)]
                at += LANES
