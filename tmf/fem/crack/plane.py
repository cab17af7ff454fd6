"""The mesh lines in the plane of a semi-elliptical crack.

Everything is laid out in *patches*: arrays (2 m + 1, 2 n + 1, 2) of the flat places (along, depth) of the
corners and mid-side nodes of m by n elements. From the crack's middle outwards they are a core, rings up to
the tube that holds the front, rings that turn from an ellipse into a box, and columns to either side.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tmf.arrays import Floats

_TUBE, _CORE = 0.35, 0.65  # offsets from the front, as shares of the way to the ellipse's long axis
_GROWTH = 2.4  # from one element to the next, away from the front
_CELLS_TO_DEEPEST = 8


@dataclass(frozen=True)
class Layout:
    """A crack of `depth` and `half_length` in a block `height` deep, in m."""

    depth: float
    half_length: float
    height: float
    refinement: float = 1.0

    @property
    def growth(self) -> float:
        return float(_GROWTH ** (1 / self.refinement))

    @cached_property
    def angles(self) -> Floats:
        """The parametric angles of the front's nodes, from 0 to π."""
        quarter = stations(self.refinement)
        quarter = quarter[: len(quarter) // 2 + 1]
        # A long crack's front turns through its ends within an angle of about a/c.
        if quarter[1] * self.refinement > 0.4 * self.depth / self.half_length:
            quarter = np.concatenate([with_middles(quarter[:3]), quarter[3:]])
        return with_middles(np.concatenate([quarter, np.pi - quarter[-2::-1]]))

    @property
    def tube(self) -> float:
        """The offset of the tube's sides. It leaves over half of the ligament to the other elements."""
        return min(_TUBE, 0.45 * (self.height - self.depth) / self._per_offset[1])

    def offset(self, offsets: Floats) -> Floats:
        """The places (angles, *offsets.shape, 2) on the front's normals. Each offset gives an ellipse."""
        semi_axes = np.array([self.half_length, self.depth]) + offsets[..., None] * self._per_offset
        return np.einsum("ak,...k->a...k", self._circle, semi_axes)

    def tube_height(self, depth: Floats) -> Floats:
        """How far the tube stands out of the plane: about as far as it is wide at that depth."""
        at_surface, at_deepest = self.tube * self._per_offset
        return np.sqrt(at_surface**2 + (at_deepest**2 - at_surface**2) * np.tanh(depth / self.depth) ** 2)

    def inside(self) -> list[Floats]:
        """The patches of the crack's face, short of the tube."""
        corner = self._corner(self.depth / self.half_length)
        ellipse = self.offset(np.array(-_CORE))
        top = ellipse[corner:-corner].copy()
        top[:, 1] = (top[:, 1] + top[0, 1]) / 2
        shares = self._side_shares(corner)
        core = top[:, None] * np.column_stack([np.ones_like(shares), shares])
        offsets = np.geomspace(self.tube, _CORE, self._count(_CORE / self.tube) + 1)
        rings = self.offset(-offsets[:-1])
        rim = np.concatenate([core[0, :-1], top, core[-1, -2::-1]])
        return [core, with_middles(np.concatenate([rings, rim[:, None]], axis=1), axis=1)]

    def outside(self, reach: float, largest: Callable[[float], float]) -> list[Floats]:
        """The patches of the ligament beyond the tube, out to `reach` on either side of the crack's middle.

        `largest` gives the longest element allowed at a distance from the middle.
        """
        front = np.array([self.half_length, self.depth])
        width = min(self.half_length + self.height, (self.half_length + reach) / 2)
        box = np.array([width, self.height])
        first, last = self.tube * self._per_offset, box - front
        gaps = np.geomspace(first, last, self._count((last / first).max()) + 1)
        rings = self._circle[:, None] * (front + gaps)

        corner = self._corner(min(1.0, 1.5 * self.height / width), least=2)
        side = box * np.column_stack([np.ones(corner + 1), self._side_shares(corner)])
        cosines = with_middles(self._circle[corner:-corner:2, 0])
        top = box * np.column_stack([cosines / cosines[0], np.ones_like(cosines)])
        rim = np.concatenate([side[:-1], top, side[-2::-1] * [-1, 1]])
        rings += (rim - rings[:, -1])[:, None] * (gaps - first) / (last - first)

        patches = [with_middles(rings, axis=1)]
        lines = graded(width, reach, (self.growth - 1) * last[0], self.growth, largest)
        for sign in (-1, 1):
            patches.append(np.stack(np.meshgrid(sign * with_middles(lines), side[:, 1]), axis=-1))
        return patches

    @property
    def _per_offset(self) -> Floats:
        a, c = self.depth, self.half_length
        return min(a / c, c / a) * np.array([a, c])

    @property
    def _circle(self) -> Floats:
        return np.column_stack([np.cos(self.angles), np.sin(np.minimum(self.angles, np.pi - self.angles))])

    def _corner(self, slope: float, least: int = 1) -> int:
        """The number of the front's corner node whose angle has a tangent nearest to `slope`."""
        quarter = self.angles[: len(self.angles) // 2 : 2]
        return 2 * max(least, int(np.abs(quarter - math.atan(slope)).argmin()))

    def _side_shares(self, corner: int) -> Floats:
        return with_middles(self.angles[: corner + 1 : 2] / self.angles[corner])

    def _count(self, ratio: float) -> int:
        return max(1, math.ceil(math.log(ratio) / math.log(self.growth) - 0.1))


def stations(refinement: float) -> Floats:
    """The parametric angles at which every crack's front has a corner node.

    They are closest at the surface, where K changes fastest, and close up again at the deepest point.
    """
    count = max(3, round(_CELLS_TO_DEEPEST * refinement))
    lengths = 0.15 + np.sin(0.8 * np.pi * np.arange(0.5, count) / count) ** 1.3
    quarter = np.pi / 2 * np.cumsum([0, *lengths]) / lengths.sum()
    return np.concatenate([quarter, np.pi - quarter[-2::-1]])


def graded(
    start: float, end: float, first: float, growth: float, largest: Callable[[float], float]
) -> Floats:
    """Lines from `start` to `end`, for elements that grow from the size `first` up to `largest(place)`."""
    lines, size = [start], first
    while len(lines) == 1 or lines[-1] + 0.3 * size < end:
        lines.append(lines[-1] + min(size, largest(lines[-1])))
        size = min(growth * size, largest(lines[-1]))
    return start + (np.array(lines) - start) * (end - start) / (lines[-1] - start)


def with_middles(lines: Floats, axis: int = 0) -> Floats:
    """The lines, and those halfway between them."""
    twice = np.repeat(np.moveaxis(lines, axis, 0), 2, axis=0)
    return np.moveaxis((twice[:-1] + twice[1:]) / 2, 0, axis)
