"""Bodies with a crack of one dimension, each with its load: K, reference stress and the EPRI scaling.

Sizes are in m, stresses in MPa and forces in MN. `width` is the section that the crack crosses.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from tmf.arrays import Floats
from tmf.notices import Notice

# Kumar, German and Shih (1981), with the half-plane's 1.12 at zero depth. Not checked against the
# report; within 4 % of API 579 up to a/W = 1/2, and of Yoon's eq. 24 within 0.5 % at W/Ri = 1/5.
_DEPTHS = (0.0, 0.125, 0.25, 0.5, 0.75)
_WALLS = (0.05, 0.1, 0.2)
_CYLINDER = ((1.12, 1.20, 1.45, 2.51, 5.25), (1.12, 1.20, 1.44, 2.36, 4.23), (1.12, 1.19, 1.38, 2.10, 3.30))
_COMPACT = np.array([-5.6, 14.72, -13.32, 4.64, 0.886])


@dataclass(frozen=True)
class Cylinder:
    """A pressurised cylinder with a long axial crack in its bore, and pressure on the crack's faces."""

    inner_radius: float
    width: float
    pressure: float

    @cached_property
    def _log_factor(self) -> tuple[Floats, float]:
        """The polynomial in a/W through the table's logarithms, and its slope at the table's end."""
        row = [np.interp(self.width / self.inner_radius, _WALLS, column) for column in np.log(_CYLINDER).T]
        fit = np.polyfit(_DEPTHS, row, len(_DEPTHS) - 1)
        return fit, float(np.polyval(np.polyder(fit), _DEPTHS[-1]))

    def intensity(self, depth: Floats) -> Floats:
        """K in MPa√m. Past the table, the logarithm of its factor continues as a straight line."""
        x, (fit, end_slope) = depth / self.width, self._log_factor
        held = np.minimum(x, _DEPTHS[-1])
        factor = np.exp(np.polyval(fit, held) + (x - held) * end_slope)
        bore = 2 * self.pressure / (1 - (self.inner_radius / (self.inner_radius + self.width)) ** 2)
        return bore * np.sqrt(np.pi * depth) * factor

    def reference_stress(self, depth: Floats) -> Floats:
        """From the von Mises limit pressure of the ring outside the crack's tip."""
        return 3**0.5 / 2 * self.pressure / np.log((self.inner_radius + self.width) / self._tip(depth))

    def epri_scales(self, depth: Floats) -> tuple[Floats, Floats]:
        """The length and the stress in C* = A length h1 stress^(n + 1) (Yoon's eq. 26)."""
        ligament = self.width - depth
        return ligament * depth / self.width, 3**0.5 / 2 * self.pressure * self._tip(depth) / ligament

    def range_warnings(self, first: float, last: float) -> Iterator[str]:
        """What lies outside the K solution, for a crack that grows from `first` to `last`."""
        wall = self.width / self.inner_radius
        if not 0.999 * _WALLS[0] <= wall <= 1.001 * _WALLS[-1]:
            side = "too low" if wall < _WALLS[0] else "too high"
            yield Notice(
                "k-wall-range",
                f"The wall is {wall:.3g} of the inner radius. K is tabulated from {_WALLS[0]:g} to "
                f"{_WALLS[-1]:g}; the nearest row is used, which makes the K of a deep crack {side}.",
            )
        if last > 0.5001 * self.width:
            yield Notice(
                "k-depth-range",
                f"The crack reaches {last / self.width:.0%} of the wall. Past 50% the table of K is up "
                "to 12% below that of API 579, and past 75% it is extrapolated.",
            )

    def _tip(self, depth: Floats) -> Floats:
        return self.inner_radius + depth


@dataclass(frozen=True)
class CompactTension:
    """The C(T) specimen in plane strain. Width and crack are measured from the load line."""

    width: float
    thickness: float
    force: float

    def intensity(self, depth: Floats) -> Floats:
        """K in MPa√m (Baek, Yoon, Lee and Suh, 2000, eqs. 1 and 2)."""
        x = depth / self.width
        nominal = self.force / (self.thickness * self.width**0.5)
        return nominal * (2 + x) / (1 - x) ** 1.5 * np.polyval(_COMPACT, x)

    def reference_stress(self, depth: Floats) -> Floats:
        """From the plane-strain limit load."""
        ligament = self.width - depth
        arm = 2 * depth / ligament + 1
        return self.force / (1.455 * (np.hypot(arm, 1) - arm) * ligament * self.thickness)

    def epri_scales(self, depth: Floats) -> tuple[Floats, Floats]:
        """The length and the stress in C* = A length h1 stress^(n + 1) (Yoon's eq. 18)."""
        return self.width - depth, self.reference_stress(depth)

    def range_warnings(self, first: float, last: float) -> Iterator[str]:
        """What lies outside the K solution, for a crack that grows from `first` to `last`."""
        if first < 0.1999 * self.width:
            yield Notice(
                "k-depth-range",
                f"The crack starts at a/W = {first / self.width:.3g}. The C(T) formula for K holds from 0.2.",
            )


Body = Cylinder | CompactTension


def steepness(body: Body, depth: Floats) -> Floats:
    """F′/F: the slope of ln K against a/W, by central difference. Zero without load."""
    step = 1e-5
    before, after = body.intensity(np.multiply.outer([1 - step, 1 + step], depth))
    ratio = np.divide(after, before, out=np.ones_like(before), where=before > 0)
    return np.log(ratio) * body.width / (2 * step * depth)


def centre_crack(half_length: ArrayLike, half_width: float) -> Floats:
    """K under 1 MPa of a through crack in the middle of a plate, by Feddersen's secant formula."""
    c = np.asarray(half_length, float)
    return np.sqrt(np.pi * c / np.cos(np.minimum(np.pi / 2 * c / half_width, 1.57)))
