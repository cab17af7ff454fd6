"""Anderson mixing, which speeds up the iteration x <- x + step(x)."""

import numpy as np

from tmf.arrays import Floats
from tmf.kernels.compiled import kernel
from tmf.threads import in_parallel

_LOT = 40_000  # numbers that a thread takes at a time
_IN_CACHE = 1000


class Anderson:
    """Remembers the last `depth` iterates, and combines them so that the residual is least.

    With step = P⁻¹ residual, the residual is measured in the norm of P⁻¹, the energy norm.
    """

    def __init__(self, size: int, depth: int = 8) -> None:
        self._targets = np.empty((depth, size))
        self._steps = np.empty((depth, size), np.float32)  # they only choose the weights
        self._products = np.empty((depth, depth))
        self._lots = range(0, size, _LOT)
        self._shares = np.empty((len(self._lots), depth))  # of the newest products, from each lot
        self._count = 0

    def restart(self) -> None:
        self._count = 0

    def next(self, x: Floats, step: Floats, residual: Floats) -> Floats:
        """The iterate that follows `x`. The three have any one shape."""
        slot = self._count % len(self._steps)
        self._count += 1
        used, mixed = min(self._count, len(self._steps)), np.empty_like(x)
        given = x.ravel(), step.ravel(), residual.ravel()
        in_parallel(
            lambda at: _record(self._targets, self._steps, slot, used, *given, at, self._shares), self._lots
        )
        weights = _weights(self._products, self._shares, slot, used)
        in_parallel(lambda at: _blend(self._targets, weights, at, mixed.ravel()), self._lots)
        return mixed


@kernel
def _record(
    targets: Floats,
    steps: Floats,
    slot: int,
    used: int,
    x: Floats,
    step: Floats,
    residual: Floats,
    first: int,
    shares: Floats,
) -> None:
    start, stop = np.uint64(first), np.uint64(min(first + _LOT, len(x)))
    for i in range(start, stop):
        steps[slot, i] = step[i]
        targets[slot, i] = x[i] + step[i]
    for k in range(used):
        product = 0.0
        for i in range(start, stop):
            product += steps[k, i] * residual[i]
        shares[first // _LOT, k] = product


@kernel
def _weights(products: Floats, shares: Floats, slot: int, used: int) -> Floats:
    """Those that solve products × weights = 1, by Gauss and Jordan's rule, scaled to sum to one.

    A ridge keeps nearly equal iterates from amplifying round-off. If all else fails, the newest is taken.
    """
    for k in range(used):
        products[slot, k] = 0.0
        for lot in range(len(shares)):
            products[slot, k] += shares[lot, k]
        products[k, slot] = products[slot, k]
    system, weights, is_sound, whole = np.empty((used, used + 1)), np.empty(used), True, 0.0
    for k in range(used):
        is_sound &= products[k, k] > 0
        for j in range(used):
            system[k, j] = products[k, j] * (1 + 1e-6 * (j == k))
        system[k, used] = 1.0
    for k in range(used):
        for row in range(used):
            share = system[row, k] / system[k, k] if row != k else 0.0
            for j in range(used + 1):
                system[row, j] -= share * system[k, j]
    for k in range(used):
        weights[k] = system[k, used] / system[k, k]
        whole += weights[k]
    for k in range(used):
        weights[k] = weights[k] / whole if is_sound and 0 < abs(whole) < np.inf else 1.0 * (k == slot)
    return weights


@kernel
def _blend(targets: Floats, weights: Floats, first: int, mixed: Floats) -> None:
    for at in range(first, min(first + _LOT, len(mixed)), _IN_CACHE):
        start, stop = np.uint64(at), np.uint64(min(at + _IN_CACHE, len(mixed)))
        for i in range(start, stop):
            mixed[i] = weights[0] * targets[0, i]
        for k in range(1, len(weights)):
            for i in range(start, stop):
                mixed[i] += weights[k] * targets[k, i]
