"""A semi-elliptical crack that grows into a wall through a computed, cyclic stress field."""

from dataclasses import dataclass
from typing import Literal, cast

import numpy as np

from tmf.arrays import Floats, Ints
from tmf.fracture import weight_functions as weights
from tmf.fracture.front import growth_per_cycle, largest_range, toughness_used
from tmf.fracture.integrator import trace
from tmf.fracture.laws import ASME_HOTTEST, AsmeAustenitic, GrowthLaw
from tmf.fracture.mixed_mode import kink_angle, widest_range

End = Literal["target", "arrest", "breakthrough", "toughness"]
FLATTEST = 0.002  # a/c at which length stops, or a crack whose depth is stuck could run sideways for ever
_STRAIGHT_DEG = 20.0


@dataclass(frozen=True)
class WallField:
    """The uncracked body along the crack's path, over one whole cycle.

    - `x` (points,): m from the cracked surface, rising from 0 to the wall thickness. Fields are linear
      between points.
    - `driving` (instants, points): MPa normal to the crack's plane, true stress or a strain-based
      pseudo-stress. Its K is counted by rainflow. Several such fields may be stacked along a first axis,
      with their `shear`; a loop's ΔK is then the geometric mean of theirs.
    - `stress` (instants, points): the true normal stress, which gives each loop's R, and Kmax.
    - `shear` (instants, points, 2): driving shear on the crack's plane, along the depth and along the
      length. K_II and K_III are approximated by the mode I weight function, applied to the shear across
      and along the front. That is exact for a through crack in an infinite body; for a buried circular
      crack with ν = 0.3 the true K_II is 18 % higher and K_III 18 % lower.
    - `toughness` (instants, points): the K at which the crack runs, at the temperature there and then.
    """

    x: Floats
    driving: Floats
    stress: Floats
    shear: Floats | None = None
    poisson_ratio: float = 0.3
    toughness: Floats | None = None


@dataclass(frozen=True)
class CrackHistory:
    """Arrays (n,) from cycle 0, in m and MPa√m. Depth never falls; it is level while only length grows.

    A crack that cannot grow at all has one point. The ranges of K are those of the cycle's largest loop.
    `kink_deg` is the turn that the deepest point would take at the start; the crack is nevertheless grown in
    its plane.
    """

    cycles: Floats
    depth: Floats
    half_length: Floats
    k_range_deepest: Floats
    k_range_surface: Floats
    end: End
    kink_deg: float
    warnings: list[str]


def grow_in_wall(
    field: WallField, law: GrowthLaw, depth: float, half_length: float, target_depth: float
) -> CrackHistory:
    """Grow depth and length separately until the target depth, arrest, fracture or the wall's far side."""
    wall = float(field.x[-1])
    drivers = np.reshape(field.driving, (-1, 1, *field.stress.shape))  # (fields, modes, instants, points)
    if field.shear is not None:
        shears = np.moveaxis(np.reshape(field.shear, (-1, *field.stress.shape, 2)), -1, 1)
        drivers = np.concatenate([drivers, shears], axis=1)
    ramps = [weights.as_ramps(field.x, np.asarray(each, float)) for each in (field.stress, drivers)]
    goal, last_depth = ("target", target_depth) if target_depth < wall else ("breakthrough", wall)

    def intensities(size: Floats) -> list[Floats]:
        """K (..., instants, 2) at the deepest and the surface point: the true one, and the driving ones."""
        influence = weights.influence(field.x, *size.tolist())
        true, driving = (each @ influence for each in ramps)
        if field.shear is not None:  # the shear that slides the deepest point tears the surface point
            driving[..., 1] = driving[..., 1][:, [0, 2, 1]]
        return [true, driving]

    def drive(size: Floats, _cycles: Floats, _which: Ints) -> tuple[Floats, dict[str, Floats]]:
        true, driving = intensities(size[:, 0])
        rates = growth_per_cycle(law, driving, true, field.poisson_ratio)
        rates[1] *= size[0, 0] / size[1, 0] > FLATTEST
        fracture = toughness_used(true, size[0] * [1, 0], field.x, field.toughness)
        return rates[:, None], {goal: size[0] / last_depth} | fracture

    path = trace(drive, np.array([depth, half_length], float))
    if path.end == goal and len(path.clock) > 1:
        path.size[0] = np.minimum(path.size[0], last_depth)
        path.size[0, -1] = last_depth
    along = [intensities(size) for size in path.size.T]
    deepest, surface = np.transpose([largest_range(k, field.poisson_ratio) for _, k in along])
    kink = 0.0
    if field.shear is not None:
        opening, sliding, _ = widest_range(along[0][1][0, :, :, 0].T, field.poisson_ratio)[1]
        kink = float(kink_angle(opening, sliding))
    warnings = []
    if len(path.clock) > 1:
        closed = any(k[:, 0].max() < 0 for k, _ in along)
        warnings = _range_warnings(path.size, wall) + load_warnings(law, kink, closed)
    depths, half_lengths = path.size
    return CrackHistory(
        path.clock, depths, half_lengths, deepest, surface, cast(End, path.end), kink, warnings
    )


def _range_warnings(size: Floats, wall: float) -> list[str]:
    aspect, deepest = size[0] / size[1], size[0, -1] / wall
    found = []
    if aspect.min() < weights.MIN_ASPECT * 0.999 or aspect.max() > weights.MAX_ASPECT * 1.001:
        found.append(
            f"The crack's depth over half length runs from {aspect.min():.2g} to {aspect.max():.2g}. The "
            f"weight functions hold from {weights.MIN_ASPECT:g} to {weights.MAX_ASPECT:g}; K is extrapolated."
        )
    if deepest > weights.MAX_RELATIVE_DEPTH * 1.001:
        found.append(
            f"The crack reaches {deepest:.0%} of the wall. The weight functions hold to "
            f"{weights.MAX_RELATIVE_DEPTH:.0%}; beyond that K is extrapolated and probably too low."
        )
    return found


def load_warnings(law: GrowthLaw, kink: float, closed: bool) -> list[str]:
    """The doubts that hold however K was found."""
    found = []
    if isinstance(law, AsmeAustenitic) and law.temperature > ASME_HOTTEST:
        found.append(
            f"The ASME growth law holds to {ASME_HOTTEST:g} °C, but is used at {law.temperature:.0f} °C."
        )
    if kink > _STRAIGHT_DEG:
        found.append(f"Shear would turn the crack by {kink:.0f}°, but it is grown in its first plane.")
    if closed:
        found.append(
            "Over part of its growth the crack's deepest point is pressed shut for the whole cycle, "
            "so a law that counts the full range of K overstates the growth there."
        )
    return found
