"""Mixed-mode cracks in plane strain, after Lee, Choi, An and Lee (2008), eqs. 5 to 7.

`modes` is always (..., 3): K_I, K_II and K_III in MPa√m.
"""

import numpy as np
from numpy.typing import ArrayLike

from tmf.arrays import Floats


def energy_release_rate(modes: Floats, modulus: float, poisson_ratio: float) -> Floats:
    """G in MPa m (eq. 6)."""
    return (1 - poisson_ratio**2) / modulus * np.sum(_weighted(modes, poisson_ratio) ** 2, axis=-1)


def widest_range(modes: Floats, poisson_ratio: float) -> tuple[float, Floats]:
    """The equivalent ΔK of a cycle (instants, 3), and the change of each mode that gives it.

    It is the mode I range with the same G as the largest change between any two instants. For
    proportional loads of one sign that is eq. 5, sqrt(Gmax) − sqrt(Gmin). Unlike eq. 5 it keeps
    the whole range of a load that reverses, where G, a square, loses the sign.
    """
    points = _weighted(modes - modes[0], poisson_ratio)
    squares = np.einsum("ij,ij->i", points, points)
    apart = points @ (-2 * points.T)
    apart += squares
    apart += squares[:, None]
    first, second = divmod(int(apart.argmax()), len(points))
    return float(apart[first, second]) ** 0.5, modes[first] - modes[second]


def most_travelled(modes: Floats, poisson_ratio: float) -> Floats:
    """The one signed history (instants,) on which a cycle's loops are counted: the mix of the modes along
    which K moves furthest, there and back, in all."""
    points = _weighted(modes, poisson_ratio)
    moves = points - np.roll(points, 1, axis=0)
    lengths = np.maximum(np.linalg.norm(moves, axis=1), 1e-30)
    direction = np.linalg.eigh(moves.T / lengths @ moves)[1][:, -1]
    return points @ direction * np.sign(direction[np.abs(direction).argmax()])


def kink_angle(opening: ArrayLike, sliding: ArrayLike) -> Floats:
    """The size of the turn (degrees) towards the greatest hoop stress, from K_I and K_II (eq. 7)."""
    k1, k2 = np.abs(opening), np.abs(sliding)
    # The half-angle form of eq. 7, which stays defined without load.
    return np.degrees(2 * np.arctan2(2 * k2, k1 + np.sqrt(k1**2 + 8 * k2**2)))


def _weighted(modes: Floats, poisson_ratio: float) -> Floats:
    return modes * np.array([1.0, 1.0, (1 - poisson_ratio) ** -0.5])
