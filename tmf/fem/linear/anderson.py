"""Anderson mixing, which speeds up the iteration x <- x + step(x)."""

import numpy as np

from tmf.arrays import Floats
from tmf.fem.compiled import kernel


class Anderson:
    """Remembers the last `depth` iterates, and combines them so that the residual is least.

    With step = P⁻¹ residual, the residual is measured in the norm of P⁻¹, the energy norm.
    """

    def __init__(self, size: int, depth: int = 8) -> None:
        self._targets = np.empty((depth, size))
        self._steps = np.empty((depth, size), np.float32)  # they only choose the weights
        self._products = np.empty((depth, depth))
        self._count = 0

    def restart(self) -> None:
        self._count = 0

    def next(self, x: Floats, step: Floats, residual: Floats) -> Floats:
        """The iterate that follows `x`. The three have any one shape."""
        slot = self._count % len(self._steps)
        self._count += 1
        used, mixed = min(self._count, len(self._steps)), np.empty_like(x)
        memory = self._targets, self._steps, self._products
        _mix(*memory, slot, used, x.ravel(), step.ravel(), residual.ravel(), mixed.ravel())
        return mixed


@kernel
def _mix(
    targets: Floats,
    steps: Floats,
    products: Floats,
    slot: int,
    used: int,
    x: Floats,
    step: Floats,
    residual: Floats,
    mixed: Floats,
) -> None:
    for i in range(len(x)):
        steps[slot, i] = step[i]
        targets[slot, i] = x[i] + step[i]
    for k in range(used):
        product = 0.0
        for i in range(len(x)):
            product += steps[k, i] * residual[i]
        products[slot, k] = products[k, slot] = product

    # Solve products × weights = 1 by Gauss and Jordan's rule, with a ridge that keeps nearly equal iterates
    # from amplifying round-off. The weights are then scaled to sum to one.
    system, is_sound = np.ones((used, used + 1)), True
    for k in range(used):
        is_sound &= products[k, k] > 0
        for j in range(used):
            system[k, j] = products[k, j] * (1 + 1e-6 * (j == k))
    for k in range(used):
        for row in range(used):
            share = system[row, k] / system[k, k] if row != k else 0.0
            for j in range(used + 1):
                system[row, j] -= share * system[k, j]
    weights = 0.0
    for k in range(used):
        weights += system[k, used] / system[k, k]
    is_sound &= 0 < abs(weights) < np.inf

    for i in range(len(x)):
        mixed[i] = targets[slot, i]
    for k in range(used):
        if is_sound and k != slot:
            weight = system[k, used] / system[k, k] / weights
            for i in range(len(x)):
                mixed[i] += weight * (targets[k, i] - targets[slot, i])
