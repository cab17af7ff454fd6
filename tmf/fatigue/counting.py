"""Rainflow counting (ASTM E1049) of histories that repeat without end."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import rainflow

from tmf.arrays import Floats, Ints


@dataclass(frozen=True)
class Loops:
    """The hysteresis loops of all nodes, one row a loop: its node, amplitude and count per repeat, and
    `spans` (loops, instants), the instants that it covers."""

    node: Ints
    amplitude: Floats
    count: Floats
    spans: np.ndarray

    def highest(self, history: Floats) -> Floats:
        """The highest value within each loop of another history (instants, nodes)."""
        return np.where(self.spans, history.T[self.node], -np.inf).max(axis=1)

    def lowest(self, history: Floats) -> Floats:
        return -self.highest(-history)


def count_loops(history: Floats) -> Loops:
    """The loops of histories (instants, nodes), each one period long, without its first instant repeated.

    Each is counted from its highest point round to it again, so every loop closes and the start is
    immaterial.
    """
    instants = len(history)
    rows, spans = [], []
    for node, values in enumerate(history.T):
        order = (values.argmax() + np.arange(instants + 1)) % instants
        for size, _, count, start, stop in rainflow.extract_cycles(values[order].tolist()):
            # Only the largest loop is left as two halves, and it spans the whole period.
            span = np.full(instants, count < 1)
            span[order[start : stop + 1]] = True
            rows.append((node, size / 2, count))
            spans.append(span)
    node_of, amplitude, counts = np.array(rows).reshape(-1, 3).T
    return Loops(node_of.astype(int), amplitude, counts, np.array(spans, bool).reshape(-1, instants))


def miner_life(history: Floats, life_of: Callable[[Loops], Floats]) -> Floats:
    """The repeats of each node's history that bring Miner's sum to one, given the life of each loop."""
    loops = count_loops(history)
    damage = np.bincount(loops.node, loops.count / life_of(loops), history.shape[1])
    with np.errstate(divide="ignore"):
        return 1 / damage
