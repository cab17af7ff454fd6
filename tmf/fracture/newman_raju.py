"""A semi-elliptical surface crack in a plate under tension and bending (Newman and Raju, 1981).

    K = (Sm + H Sb) F sqrt(pi a / Q)

Fitted for a/c up to 2 and c/b under 0.5, and within about 5 % of finite elements for a/t up to 0.8.
Throughout, `aspect` is a/c (depth over half length) and `relative_depth` is a/t.
"""

import numpy as np
from numpy.typing import ArrayLike

from tmf.arrays import Floats

DEEPEST, SURFACE = np.pi / 2, 0.0
MAX_ASPECT, MAX_RELATIVE_DEPTH, MAX_RELATIVE_LENGTH = 2.0, 0.8, 0.5


def shape_factor(aspect: ArrayLike) -> Floats:
    """Q, the square of the ellipse's elliptic integral, to 0.3 %."""
    aspect = np.asarray(aspect, float)
    return 1 + 1.464 * np.minimum(aspect, 1 / aspect) ** 1.65


def tension_factor(aspect: ArrayLike, relative_depth: ArrayLike, angle: ArrayLike) -> Floats:
    """F for a wide plate, at the parametric `angle` (radians) from the surface."""
    r, d2, sin = np.asarray(aspect, float), np.square(relative_depth), np.sin(angle)
    long, q = r <= 1, np.minimum(r, 1 / r)
    q2 = q * q
    m = np.where(
        long,
        1.13 - 0.09 * q + d2 * (0.89 / (0.2 + q) - 0.54 + d2 * (0.5 - 1 / (0.65 + q) + 14 * (1 - q) ** 24)),
        np.sqrt(q) * (1 + 0.04 * q) + q2 * q2 * d2 * (0.2 - 0.11 * d2),
    )
    g = 1 + (0.1 + 0.35 * np.where(long, 1, q) * d2) * (1 - sin) ** 2
    around = np.where(long, q2 * (1 - sin**2) + sin**2, q2 * sin**2 + (1 - sin**2))
    return m * g * np.sqrt(np.sqrt(around))


def bending_factor(aspect: ArrayLike, relative_depth: ArrayLike, angle: ArrayLike) -> Floats:
    """H, the K of bending over that of a tension equal to its outer-fibre stress."""
    r, d = np.asarray(aspect, float), np.asarray(relative_depth, float)
    long, q = r <= 1, np.minimum(r, 1 / r)
    p = q**0.75
    surface = 1 + d * np.where(
        long, -0.34 - 0.11 * q, -0.04 - 0.41 * q + (0.55 - 1.93 * p + 1.38 * p * p) * d
    )
    deepest = 1 + d * np.where(
        long,
        -1.22 - 0.12 * q + (0.55 - 1.05 * p + 0.47 * p * p) * d,
        -2.11 + 0.77 * q + (0.55 - 0.72 * p + 0.14 * p * p) * d,
    )
    return surface + (deepest - surface) * np.sin(angle) ** (0.2 + q + 0.6 * d)


def width_factor(relative_length: ArrayLike, relative_depth: ArrayLike) -> Floats:
    """The correction for a plate of half width b, from c/b. It is held finite where the crack spans it."""
    angle = np.pi / 2 * np.asarray(relative_length) * np.sqrt(relative_depth)
    return 1 / np.sqrt(np.cos(np.minimum(angle, 1.55)))


def unit_intensities(
    depth: Floats, half_length: Floats, thickness: float, half_width: float = np.inf
) -> tuple[Floats, Floats]:
    """K (MPa√m) under 1 MPa of tension, and of bending; each (2, cracks): deepest point, surface point."""
    r, d = depth / half_length, np.minimum(depth / thickness, 1.0)
    angles = np.array([[DEEPEST], [SURFACE]])
    scale = np.sqrt(np.pi * depth / shape_factor(r)) * width_factor(half_length / half_width, d)
    tension = tension_factor(r, d, angles) * scale
    return tension, tension * bending_factor(r, d, angles)
