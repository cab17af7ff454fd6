"""The uncracked body's cycle on a crack's plane, which is all that either method of growth needs of it."""

from dataclasses import dataclass

import numpy as np

from tmf.arrays import Floats


@dataclass(frozen=True)
class CrackField:
    """Linear between the lines of a grid, in m: `along` the surface from the site, and in `depth` from it.

    Weight functions take the one line under the site. A meshed crack lengthens no further than the grid.

    - `driving` (fields, instants, along, depth): MPa normal to the plane, true stress or a strain-based
      pseudo-stress. Its K is counted by rainflow, and with two fields a loop's ΔK is their geometric mean.
    - `stress` (instants, along, depth): the true normal stress, which gives each loop's R, and Kmax.
    - `shear`: like `driving`, with a last axis for the shear along the surface and into the wall.
    - `bending_length`: √(R t), over which a curved wall of this `thickness` differs from a plate.
    - `toughness` (instants, depth): the K at which the crack runs, at the temperature under the site.
    - `least_rate`: m a cycle, below which no point of the front grows.
    """

    along: Floats
    depth: Floats
    driving: Floats
    stress: Floats
    shear: Floats | None
    thickness: float
    bending_length: float = np.inf
    poisson_ratio: float = 0.3
    toughness: Floats | None = None
    least_rate: float = 0.0

    @property
    def driving_range(self) -> Floats:
        """The range (along, depth) of the driving stress over the cycle."""
        return np.ptp(self.driving, axis=1).prod(axis=0) ** (1 / len(self.driving))

    def toughness_used(self, true: Floats, depths: Floats) -> dict[str, Floats]:
        """The integrator's limit on fracture: the most that K (instants, points), at points of the front
        that lie at `depths`, is of the toughness at the same place and instant."""
        if self.toughness is None:
            return {}
        at_front = np.array([np.interp(depths, self.depth, instant) for instant in self.toughness])
        return {"toughness": np.array([(true / at_front).max()])}
