"""Rainflow counting (ASTM E1049) of a history that repeats without end."""

from dataclasses import dataclass

import numpy as np
import rainflow

from tmf.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Loops:
    """The closed loops of several histories, one row a loop: the `point` whose history it belongs to, and
    `spans` (loops, instants), the instants from its first reversal until it closes. Each comes once a period.
    """

    point: Ints
    spans: Bools

    def highest(self, history: Floats) -> Floats:
        """The highest value (..., loops) within each loop of a history (..., instants, points)."""
        return np.where(self.spans, np.swapaxes(history, -1, -2)[..., self.point, :], -np.inf).max(axis=-1)

    def lowest(self, history: Floats) -> Floats:
        return -self.highest(-history)

    def range(self, history: Floats) -> Floats:
        return self.highest(history) - self.lowest(history)


def count_loops(history: Floats) -> Loops:
    """The loops of histories (instants, points), each one period long, without its first instant repeated.

    Each is counted from its highest value round to it again, so every loop closes and the start is
    immaterial. A history that never changes has no loop.
    """
    instants, points, spans = len(history), [], []
    for point, column in enumerate(history.T):
        order = (column.argmax() + np.arange(instants + 1)) % instants
        # An endless fall at both ends takes the two half cycles that the method always leaves over.
        values = [-np.inf, *column[order].tolist(), -np.inf]
        for size, _, count, start, end in rainflow.extract_cycles(values):
            if count == 1 and size:
                away = values[end] - values[start]
                while (values[end] - values[start]) * away > 0:
                    end += 1
                points.append(point)
                spans.append(order[start - 1 : end - 1])
    covered = np.zeros((len(spans), instants), bool)
    for row, span in zip(covered, spans, strict=True):
        row[span] = True
    return Loops(np.array(points, int), covered)
