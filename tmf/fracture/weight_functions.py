"""K of a semi-elliptical surface crack in a plate, for any stress that varies through the wall.

Shen and Glinka's (1991) weight functions, fed by Wang and Lambert's reference solutions (1995 for
a/c up to 1, 1997 above). They hold for a/c from 0.05 to 2 and a/t up to 0.8; beyond, the fitted
polynomials keep their last value. The coefficients were checked against Newman-Raju and Chapuliot's
tables (about 5 %), not against the original papers.
"""

import numpy as np

from tmf.arrays import Floats

MIN_ASPECT, MAX_ASPECT, MAX_RELATIVE_DEPTH = 0.05, 2.0, 0.8
# The two sets differ by 3 % at a/c = 1. The first fades out over this much of a/c above 1.
_BLEND = 0.2
_POWERS = np.arange(4.0)
_RAMP = 2 / ((_POWERS + 1) * (_POWERS + 3))

References = tuple[float, float, float, float]


def reference_solutions(aspect: float, relative_depth: float) -> References:
    """Y0, Y1 (deepest point) and F0, F1 (surface): K / sqrt(pi a / Q) for stresses 1 and 1 − x/a."""
    d2 = min(relative_depth, MAX_RELATIVE_DEPTH) ** 2
    y0, y1, f0, f1 = _long_crack(min(max(aspect, MIN_ASPECT), 1.0), d2)
    if aspect > 1:
        part = min((aspect - 1) / _BLEND, 1.0)
        part *= part * (3 - 2 * part)
        pairs = zip((y0, y1, f0, f1), _deep_crack(min(aspect, MAX_ASPECT), d2), strict=True)
        y0, y1, f0, f1 = (long + part * (deep - long) for long, deep in pairs)
    return y0, y1, f0 * aspect**0.5, f1 * aspect**0.5


def weight_coefficients(aspect: float, relative_depth: float) -> Floats:
    """(2, 4): 1, M1, M2, M3 of the deepest point's weight function, then of the surface point's."""
    y0, y1, f0, f1 = reference_solutions(aspect, relative_depth)
    q = 1 + 1.464 * aspect**1.65 if aspect <= 1 else (1 + 1.464 * aspect**-1.65) * aspect**2
    deep, surface = np.pi / (2 * q) ** 0.5, np.pi / (4 * q) ** 0.5
    m1a = deep * (4 * y0 - 6 * y1) - 24 / 5
    m1b = surface * (30 * f1 - 18 * f0) - 8
    m2b = surface * (60 * f0 - 90 * f1) + 15
    return np.array([[1, m1a, 3, 2 * (deep * y0 - m1a - 4)], [1, m1b, m2b, -(1 + m1b + m2b)]])


def as_ramps(x: Floats, stress: Floats) -> Floats:
    """Stress (..., points), linear between `x`, as its surface value and the change of slope at x[:-1]."""
    slopes = np.diff(stress) / np.diff(x)
    return np.concatenate([stress[..., :1], np.diff(slopes, prepend=0.0)], axis=-1)


def influence(x: Floats, depth: float, half_length: float) -> Floats:
    """(points, 2), such that `as_ramps(x, stress) @ influence(...)` is K at the deepest and surface point.

    `x` runs from 0 to the wall thickness. Each ramp is integrated in closed form, so there is no
    quadrature error however steep the stress.
    """
    deep, surface = weight_coefficients(depth / half_length, depth / float(x[-1]))
    start = np.minimum(x[:-1] / depth, 1.0)
    uniform = surface @ (1 / (_POWERS + 1))
    table = np.empty((len(x), 2))
    table[0] = deep @ (1 / (_POWERS + 1)), uniform
    table[1:, 0] = (1 - start)[:, None] ** (_POWERS / 2 + 1.5) @ (deep * _RAMP)
    table[1:, 1] = (start[:, None] ** (_POWERS / 2 + 1.5) - 1) @ (surface * _RAMP) + (1 - start) * uniform
    table[1:] *= depth
    return table * ((8 * depth / np.pi) ** 0.5, (16 * depth / np.pi) ** 0.5)


def _long_crack(r: float, d2: float) -> References:
    b0 = 1.0929 + 0.2581 * r - 0.7703 * r**2 + 0.4394 * r**3
    b1 = 0.456 - 3.045 * r + 2.007 * r**2 + 1 / (0.147 + r**0.688)
    b2 = 0.995 - 1 / (0.027 + r) + 22.0 * (1 - r) ** 9.953
    b3 = -1.459 + 1 / (0.014 + r) - 24.211 * (1 - r) ** 8.071
    a0 = 0.4537 + 0.1231 * r - 0.7412 * r**2 + 0.460 * r**3
    a1 = -1.652 + 1.665 * r - 0.534 * r**2 + 1 / (0.198 + r**0.846)
    a2 = 3.418 - 3.126 * r - 1 / (0.041 + r) + 17.259 * (1 - r) ** 9.286
    a3 = -4.228 + 3.643 * r + 1 / (0.020 + r) - 21.924 * (1 - r) ** 9.203
    c0 = 1.2972 - 0.1548 * r - 0.0185 * r**2
    c1 = 1.5083 - 1.3219 * r + 0.5128 * r**2
    c2 = -1.101 + 0.879 / (0.157 + r)
    e0 = 1.2687 - 1.0642 * r + 1.4646 * r**2 - 0.7250 * r**3
    e1 = 1.1207 - 1.2289 * r + 0.5876 * r**2
    e2 = 0.190 - 0.608 * r + 0.199 / (0.035 + r)
    return (
        b0 + d2 * (b1 + d2 * (b2 + d2 * b3)),
        a0 + d2 * (a1 + d2 * (a2 + d2 * a3)),
        c0 + d2 * (c1 + d2 * c2),
        e0 + d2 * (e1 + d2 * e2),
    )


def _deep_crack(r: float, d2: float) -> References:
    r2, d4 = r * r, d2 * d2
    return (
        (1.12 - 0.09923 * r + 0.02954 * r2)
        + (1.138 - 1.134 * r + 0.3073 * r2) * d2
        + (-0.9502 + 0.8832 * r - 0.2259 * r2) * d4,
        (0.4735 - 0.2053 * r + 0.03662 * r2)
        + (0.7723 - 0.7265 * r + 0.1837 * r2) * d2
        + (-0.2006 - 0.9829 * r + 1.237 * r2 - 0.3554 * r2 * r) * d4,
        (1.34 - 0.2872 * r + 0.0661 * r2)
        + (1.882 - 1.7569 * r + 0.4423 * r2) * d2
        + (-0.1493 + 0.01208 * r + 0.02215 * r2) * d4,
        (1.12 - 0.2442 * r + 0.06708 * r2)
        + (1.251 - 1.173 * r + 0.2973 * r2) * d2
        + (0.04706 - 0.1214 * r + 0.04406 * r2) * d4,
    )
