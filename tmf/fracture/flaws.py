"""Elliptical flaws in a thick section under uniform stress: K, neighbours, and margins on size.

K = M σ sqrt(pi a / Q), with M² = 1.21 at a free surface (O.-S. Lee, eq. 2). Sizes are in m.
The rule for neighbours is tmf's own: today's ASME XI joins surface flaws at half their depth. The rule for a
flaw near the surface follows its IWA-3300. That and the magnification of an embedded flaw are unverified.
"""

from dataclasses import dataclass, replace

import numpy as np

from tmf.arrays import Bools, Floats, Ints
from tmf.fracture.newman_raju import shape_factor

SURFACE_MAGNIFICATION = 1.1
_LEAST_LIGAMENT = 0.4  # in units of a: an embedded flaw that is closer counts as a surface flaw
_WIDEST_SCALE = 1e6


@dataclass(frozen=True)
class Flaws:
    """Ellipses (flaws,) of semi-axes `a` (into the section) and `c`, centred `distance` below the surface.

    At distance 0 the flaw is the half ellipse within the material.
    """

    a: Floats
    c: Floats
    distance: Floats

    @property
    def on_surface(self) -> Bools:
        """Whether each breaks the surface, or lies so near that it counts as doing so."""
        return self.distance < (1 + _LEAST_LIGAMENT) * self.a

    @property
    def area(self) -> Floats:
        return np.pi * self.a * self.c * np.where(self.distance > 0, 1, 0.5)

    @property
    def depth(self) -> Floats:
        """The extent into the section: from the surface for a surface flaw, else 2a."""
        return self.a + np.where(self.on_surface, self.distance, self.a)

    def scaled(self, scale: Floats) -> "Flaws":
        return replace(self, a=self.a * scale, c=self.c * scale)

    def moved_to_surface(self) -> "Flaws":
        """Each embedded flaw as the surface flaw of the same area and shape."""
        moved = self.scaled(np.where(self.on_surface, 1.0, 2**0.5))
        return replace(moved, distance=np.where(self.on_surface, self.distance, 0.0))


@dataclass(frozen=True)
class Criterion:
    """A `limit` on K, under the `stresses` (flaws,) on each flaw. `stress` is that of the part as a whole,
    and `shape` replaces Q."""

    limit: float
    stresses: Floats
    stress: float
    yield_stress: float
    shape: float | None

    def k(self, flaws: Flaws) -> Floats:
        """K in MPa√m. A flaw deeper than it is long is lengthened to a circle."""
        surface = flaws.on_surface
        a = flaws.a + np.where(surface, flaws.distance, 0.0)
        aspect = np.minimum(a / flaws.c, 1.0)
        near = (a / np.maximum(flaws.distance, a)) ** 2
        # Newman and Raju's (1983) embedded flaw, in a plate whose faces are both as near as the nearer one.
        embedded = 1 + near * (0.05 / (0.11 + aspect**1.5) + near * 0.29 / (0.23 + aspect**1.5))
        plastic_zone = 0.212 * np.minimum(self.stresses / self.yield_stress, 1.0) ** 2  # Irwin's allowance
        q = shape_factor(aspect) - plastic_zone if self.shape is None else self.shape
        return np.where(surface, SURFACE_MAGNIFICATION, embedded) * self.stresses * np.sqrt(np.pi * a / q)

    def margins(self, flaws: Flaws) -> Floats:
        """By what factor each flaw's area could grow before K reaches the limit; infinite without stress.

        Found by bisection, because an embedded flaw becomes a surface flaw on the way.
        """
        low, high = np.full_like(flaws.a, 1 / _WIDEST_SCALE), np.full_like(flaws.a, _WIDEST_SCALE)
        for _ in range(50):
            middle = np.sqrt(low * high)
            safe = self.k(flaws.scaled(middle)) < self.limit
            low, high = np.where(safe, middle, low), np.where(safe, high, middle)
        return np.where(high == _WIDEST_SCALE, np.inf, low) ** 2

    def depths(self, aspects: Floats) -> Floats:
        """The depth at which a surface flaw of each a/c reaches the limit, under the part's stress."""
        ones = np.ones_like(aspects)
        k = replace(self, stresses=self.stress * ones).k(Flaws(ones, 1 / aspects, 0 * ones))
        return np.divide(self.limit, k, out=np.inf * ones, where=k > 0) ** 2


def join_neighbours(flaws: Flaws, apart: Floats) -> tuple[Flaws, list[Ints]]:
    """Flaws no further apart than the depth of the deeper, each group as the ellipse of its bounding box.

    `apart` (flaws, flaws) is the distance between centres along the surface. Every pair is taken to lie
    in one plane, since an indication does not give its plane. Also returns the members of each group.
    """
    from scipy.sparse.csgraph import connected_components

    top, bottom = np.maximum(flaws.distance - flaws.a, 0.0), flaws.distance + flaws.a
    half_lengths = np.add.outer(flaws.c, flaws.c)
    gap = np.maximum(apart - half_lengths, np.maximum.outer(top, top) - np.minimum.outer(bottom, bottom))
    count, labels = connected_components(gap <= np.maximum.outer(flaws.depth, flaws.depth), directed=False)
    groups: list[Ints] = [np.flatnonzero(labels == label) for label in range(count)]
    spans = apart + half_lengths
    c = np.array([spans[np.ix_(group, group)].max() / 2 for group in groups])
    upper = np.array([top[group].min() for group in groups])
    lower = np.array([bottom[group].max() for group in groups])
    distance = np.where(upper > 0, (upper + lower) / 2, 0.0)
    return Flaws(lower - distance, c, distance), groups
