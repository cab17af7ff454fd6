"""What one cycle of K does at the points of a crack's front, however that K was found.

`driving` K is (fields, modes, instants, points), with one mode or three; ΔK is the geometric mean of the
fields' ranges. `true` K is mode I under the real stress, (instants, points), and gives R and Kmax.
"""

import numpy as np

from tmf.arrays import Floats
from tmf.fracture.laws import GrowthLaw
from tmf.fracture.mixed_mode import most_travelled, widest_range
from tmf.loops import count_loops


def growth_per_cycle(law: GrowthLaw, driving: Floats, true: Floats, poisson_ratio: float) -> Floats:
    """The growth (points,) in m: the sum over the rainflow loops of K, each with its own ΔK and R."""
    if driving.shape[1] == 1:
        loops = count_loops(driving[0, 0])
        ranges = loops.range(driving[:, 0])
    else:
        loops = count_loops(np.transpose([most_travelled(modes, poisson_ratio) for modes in driving[0].T]))
        within = list(zip(loops.point, loops.spans, strict=True))
        ranges = np.array(
            [[widest_range(k.T[point, span], poisson_ratio)[0] for point, span in within] for k in driving]
        )
    highest = loops.highest(true)
    ratio = np.divide(loops.lowest(true), highest, out=np.full(len(highest), -np.inf), where=highest > 1e-30)
    return np.bincount(loops.point, law.rate(_mean_of_fields(ranges), ratio), true.shape[1]).astype(float)


def largest_range(driving: Floats, poisson_ratio: float) -> Floats:
    """ΔK (points,) of the cycle's largest loop."""
    if driving.shape[1] == 1:
        return _mean_of_fields(np.ptp(driving[:, 0], axis=1))
    return _mean_of_fields(np.array([[widest_range(at, poisson_ratio)[0] for at in k.T] for k in driving]))


def _mean_of_fields(ranges: Floats) -> Floats:
    return np.prod(ranges, axis=0) ** (1 / len(ranges))
