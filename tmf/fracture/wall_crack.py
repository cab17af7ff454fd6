"""A semi-elliptical crack that grows into a wall through a cyclic stress field, by weight functions.

K_II and K_III are approximated by the mode I weight function, applied to the shear across and along the
front. That is exact for a through crack in an infinite body; for a buried circular crack with ν = 0.3 the
true K_II is 18 % higher and K_III 18 % lower.
"""

from dataclasses import dataclass
from typing import Literal, cast

import numpy as np

from tmf.arrays import Floats, Ints
from tmf.fracture import weight_functions as weights
from tmf.fracture.field import CrackField
from tmf.fracture.front import growth_per_cycle, largest_range
from tmf.fracture.integrator import trace
from tmf.fracture.laws import GrowthLaw
from tmf.fracture.mixed_mode import kink_angle, widest_range

End = Literal["target", "arrest", "breakthrough", "toughness"]
FLATTEST = 0.002  # a/c at which length stops, or a crack whose depth is stuck could run sideways for ever


@dataclass(frozen=True)
class CrackHistory:
    """Arrays (n,) from cycle 0, in m and MPa√m. Depth never falls; it is level while only length grows.

    A crack that cannot grow at all has one point. The ranges of K are those of the cycle's largest loop.
    `kink_deg` is the turn that the deepest point would take at the start; the crack is nevertheless grown in
    its plane. It `is_closed` if at some depth its deepest point is pressed shut for the whole cycle.
    """

    cycles: Floats
    depth: Floats
    half_length: Floats
    k_range_deepest: Floats
    k_range_surface: Floats
    end: End
    kink_deg: float
    is_closed: bool


def grow_in_wall(
    field: CrackField, law: GrowthLaw, depth: float, half_length: float, target_depth: float
) -> CrackHistory:
    """Grow depth and length separately until the target depth, arrest, fracture or the wall's far side."""
    wall, drivers = field.thickness, field.driving[:, None, :, 0]  # (fields, modes, instants, points)
    if field.shear is not None:
        drivers = np.concatenate([drivers, np.moveaxis(field.shear[:, :, 0, :, ::-1], -1, 1)], axis=1)
    ramps = [weights.as_ramps(field.depth, np.asarray(each, float)) for each in (field.stress[:, 0], drivers)]
    goal, last_depth = ("target", target_depth) if target_depth < wall else ("breakthrough", wall)

    def intensities(size: Floats) -> list[Floats]:
        """K (..., instants, 2) at the deepest and the surface point: the true one, and the driving ones."""
        influence = weights.influence(field.depth, *size.tolist())
        true, driving = (each @ influence for each in ramps)
        if field.shear is not None:  # the shear that slides the deepest point tears the surface point
            driving[..., 1] = driving[..., 1][:, [0, 2, 1]]
        return [true, driving]

    def drive(size: Floats, _cycles: Floats, _which: Ints) -> tuple[Floats, dict[str, Floats]]:
        true, driving = intensities(size[:, 0])
        rates = np.maximum(growth_per_cycle(law, driving, true, field.poisson_ratio), field.least_rate)
        rates[1] *= size[0, 0] / size[1, 0] > FLATTEST
        fracture = field.toughness_used(true, size[0] * [1, 0])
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
    is_closed = any(k[:, 0].max() < 0 for k, _ in along)
    depths, half_lengths = path.size
    return CrackHistory(
        path.clock, depths, half_lengths, deepest, surface, cast(End, path.end), kink, is_closed
    )
