"""Miner's sum over the rainflow loops of histories that repeat without end."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tmf import loops
from tmf.arrays import Floats, Ints


@dataclass(frozen=True)
class Loops(loops.Loops):
    """The hysteresis loops of all nodes, with the `amplitude` of each."""

    amplitude: Floats

    @property
    def node(self) -> Ints:
        return self.point


def miner_life(history: Floats, life_of: Callable[[Loops], Floats]) -> Floats:
    """The repeats of each node's history (instants, nodes) that bring Miner's sum to one, given the life of
    each loop."""
    found = loops.count_loops(history)
    lives = life_of(Loops(found.point, found.spans, found.range(history) / 2))
    with np.errstate(divide="ignore"):
        return 1 / np.bincount(found.point, 1 / lives, history.shape[1])
