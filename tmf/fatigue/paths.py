"""The shape of a strain path, in the space of deviatoric strain where length is von Mises strain.

A path along a line is proportional. Any other is judged in the plane of its longest chord and of the longest
chord square to that one. Every measure comes from the path's extremes, so it depends neither on the axes, nor
on the starting instant, nor on how many instants lie along the way.
"""

from dataclasses import dataclass

import numpy as np

from tmf.arrays import Floats, Ints
from tmf.fatigue import tensors
from tmf.materials.law import IDENTITY

_ANGLES = np.linspace(0, np.pi, 24, endpoint=False)


@dataclass(frozen=True)
class StrainPath:
    """The path's two `coordinates` (2, instants, nodes), and the `triaxialities` (2, nodes) of their axes.

    Triaxiality is the sum of the principal stresses over the von Mises stress. At a free surface the strain
    through the thickness gives it: 0 in torsion, ±1 in a bar, and ±2 under equibiaxial stress.
    `dilatation` (instants, nodes) is the mean normal strain.
    """

    coordinates: Floats
    triaxialities: Floats
    dilatation: Floats

    @classmethod
    def of(cls, strain: Floats, strain_range: Floats, normals: Floats) -> "StrainPath":
        """From `strain` (instants, nodes, 6), its largest range (nodes, 6) and the surface's `normals`."""
        first = _unit(strain_range)
        along = tensors.signed_equivalent(strain, first)
        rest = strain - along[..., None] * first
        _, start, end = tensors.largest_range(rest)
        nodes = np.arange(len(normals))
        second = _unit(rest[end, nodes] - rest[start, nodes])
        return cls(
            np.stack([along, tensors.signed_equivalent(rest, second)]),
            -2 * tensors.resolved(np.stack([first, second]), normals, normals),
            strain[..., :3].mean(axis=-1),
        )

    def to_count(self) -> tuple[Floats, Ints]:
        """The strain histories (instants, columns) that may do the most damage, and the node of each.

        Each node has the one along its longest chord. That misses loops across the chord, so the directions
        every 45° from it join in wherever their ranges add up to more than the chord.
        """
        strains = np.stack([self._axial(angle) for angle in np.radians([0, 45, 90, 135])], axis=1)
        may_govern = np.abs(strains - np.roll(strains, 1, axis=0)).sum(axis=0) / 2 > np.ptp(
            strains[:, 0], axis=0
        )
        may_govern[0] = True
        return strains[:, may_govern], np.nonzero(may_govern)[1]

    def triaxiality(self) -> Floats:
        """That of the path as a whole (nodes,): its range in thickness strain, over its longest chord."""
        thinning = (self.triaxialities[:, None] * self.coordinates).sum(axis=0)
        return np.ptp(thinning, axis=0) / self._chord()

    def nonproportionality(self) -> Floats:
        """The perimeter of the convex hull (nodes,), scaled from 0 for a line to 1 for a circle.

        It is 0.73 for a square or a cross, and 0.03 for an ellipse a tenth as wide as it is long. The
        perimeter is π times the mean width (Cauchy's formula).
        """
        width = np.mean([np.ptp(_turned(self.coordinates, angle), axis=0) for angle in _ANGLES], axis=0)
        line = np.abs(np.cos(_ANGLES)).mean()
        return np.clip((width / self._chord() - line) / (1 - line), 0, 1)

    def _axial(self, angle: float) -> Floats:
        """The strain (instants, nodes) at `angle` to the longest chord. In a bar it is the axial strain.

        A bar's von Mises strain falls short of that by exactly the dilatation, at any Poisson's ratio.
        """
        triaxiality = _turned(self.triaxialities, angle)
        return _turned(self.coordinates, angle) + np.clip(triaxiality, -1, 1) * self.dilatation

    def _chord(self) -> Floats:
        return np.maximum(np.ptp(self.coordinates[0], axis=0), 1e-300)


def _turned(pair: Floats, angle: float) -> Floats:
    return np.cos(angle) * pair[0] + np.sin(angle) * pair[1]


def _unit(strain: Floats) -> Floats:
    """The deviator (nodes, 6) with a von Mises strain of one, or zero if there is none."""
    deviator = strain - strain[:, :3].mean(axis=1, keepdims=True) * IDENTITY
    size = tensors.signed_equivalent(deviator[None], deviator)[0]
    return deviator / np.where(size > 1e-12, size, np.inf)[:, None]
