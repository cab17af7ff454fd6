"""A fatigue crack in a plate under repeated blocks of load: semi-elliptical, or through its middle."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from tmf.arrays import Floats, Ints
from tmf.fracture import newman_raju
from tmf.fracture.bodies import centre_crack
from tmf.fracture.integrator import Drive
from tmf.fracture.laws import GrowthLaw
from tmf.notices import Notice

SEVERED = 0.95  # a crack that spans this share of the plate's width has cut it


@dataclass(frozen=True)
class PlateCrack:
    """Sizes in m. A crack's size is (depth, half length), or (half length,) for a through crack.

    `tension` and `bending` are (blocks, 2): MPa at the bottom and the top of each block's cycles.
    `cycles` (blocks,) counts those cycles in one pass through the blocks.
    """

    thickness: float
    half_width: float
    tension: Floats
    bending: Floats
    cycles: Floats
    toughness: float = np.inf
    target_depth: float = np.inf
    target_half_length: float = np.inf

    @property
    def stress_range(self) -> float:
        """The largest range of any block at the cracked surface."""
        return float(np.diff(self.tension + self.bending).max())

    def at_stress_range(self, stress_range: float) -> "PlateCrack":
        """With every stress scaled alike."""
        scale = stress_range / self.stress_range
        return replace(self, tension=scale * self.tension, bending=scale * self.bending)

    def intensities(self, size: Floats) -> tuple[Floats, Floats]:
        """Kmin and Kmax, each (blocks, dimensions, cracks), where each dimension grows."""
        if len(size) == 1:
            k = self.tension[..., None, None] * centre_crack(size, self.half_width)
        else:
            pulled, bent = newman_raju.unit_intensities(size[0], size[1], self.thickness, self.half_width)
            k = self.tension[..., None, None] * pulled + self.bending[..., None, None] * bent
        return np.minimum(k[:, 0], k[:, 1]), np.maximum(k[:, 0], k[:, 1])

    def drive(self, law_of: Callable[[Ints], GrowthLaw]) -> Drive:
        """For the integrator. The rate is the mean over the blocks, with no effect of their order."""
        shares = (self.cycles / self.cycles.sum())[:, None, None]

        def drive(size: Floats, _cycles: Floats, which: Ints) -> tuple[Floats, Mapping[str, Floats]]:
            low, high = self.intensities(size)
            ratio = np.divide(low, high, out=np.full_like(low, -np.inf), where=high > 0)
            depth = size[0] * (len(size) - 1)
            limits = {
                "breakthrough": depth / self.thickness,
                "toughness": high.max(axis=(0, 1)) / self.toughness,
                "target": np.maximum(depth / self.target_depth, size[-1] / self.target_half_length),
                "severed": size[-1] / (SEVERED * self.half_width),
            }
            return (shares * law_of(which).rate(high - low, ratio)).sum(axis=0), limits

        return drive

    def net_stress(self, size: Floats) -> Floats:
        """The highest stress over the uncracked section, with bending at its plastic share of 2/3."""
        lost = size[-1] / self.half_width * (np.pi / 4 * size[0] / self.thickness if len(size) == 2 else 1)
        return (np.abs(self.tension) + 2 / 3 * np.abs(self.bending)).max() / np.maximum(1 - lost, 1e-3)

    def range_warnings(self, size: Floats) -> Iterator[str]:
        """What lies outside the K solution along the history `size` (dimensions, points)."""
        span = size[-1, -1] / self.half_width
        widest = newman_raju.MAX_RELATIVE_LENGTH if len(size) == 2 else 0.8
        if span > 1.001 * widest:
            yield Notice(
                "k-width-range",
                f"The crack spans {span:.0%} of the width. The formula for K holds to {widest:.0%}.",
            )
        if len(size) == 1:
            return
        aspect, deepest = size[0] / size[1], size[0, -1] / self.thickness
        if aspect.max() > 1.001 * newman_raju.MAX_ASPECT:
            yield Notice(
                "k-aspect-range",
                f"Depth over half length reaches {aspect.max():.3g}. Newman-Raju holds up to 2.",
            )
        if deepest > 1.001 * newman_raju.MAX_RELATIVE_DEPTH:
            yield Notice(
                "k-depth-range",
                f"The crack reaches {deepest:.0%} of the thickness. Newman-Raju was checked to 80%; "
                "beyond that K is extrapolated.",
            )
