"""A semi-elliptical crack grown by the K of meshes of it, in a field that varies over its whole face.

The crack has three sizes: its depth, and how far it runs to the left and to the right of its site. Each grows
by the loops of K at its end of the front.

A mesh gives the crack's weight functions. Over Irwin's K for the same ellipse they change slowly, and only
with the crack's shape and its size against the wall. So few meshes are needed. From each, the crack is grown
ahead until its shape has changed by one step, and is meshed there. Then that stretch is grown again, with the
weight functions blended between its two meshes and the field read afresh under every front.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol, cast

import numpy as np
import scipy
from scipy import sparse

from tmf.arrays import Floats, Ints
from tmf.fracture.field import CrackField
from tmf.fracture.front import growth_per_cycle, largest_range
from tmf.fracture.integrator import Path, trace
from tmf.fracture.laws import GrowthLaw
from tmf.fracture.mixed_mode import kink_angle, widest_range
from tmf.fracture.wall_crack import FLATTEST, CrackHistory, End

MIN_ASPECT, MAX_ASPECT, MAX_RELATIVE_DEPTH = 0.04, 4.0, 0.9  # beyond, the nearest shape is meshed
DOMAINS_AGREE = 0.03
_STEP = np.array([0.45, 0.2, 0.8])  # in ln(a/c), in ln(ligament), and in c over the wall's bending length
_SHARPEST_PEAK = 0.2  # ΔK at the deepest point less the mean of its neighbours', over the front's largest
_SAME_SHAPE = 0.03  # of a step


class Weights(Protocol):
    """What a mesh of the crack gives, as `tmf.fem.crack.influence.Influence` describes it."""

    @property
    def angles(self) -> Floats: ...
    @property
    def places(self) -> Floats: ...
    @property
    def opening(self) -> Floats: ...
    @property
    def shearing(self) -> Floats | None: ...
    @property
    def domain_spread(self) -> float: ...


@dataclass(frozen=True)
class MeshedHistory(CrackHistory):
    """`centre` (n,) is how far the crack's middle has moved along the surface, and `k_range_surface` is the
    larger of its two ends'.

    At the parametric `front_angles`, from the right end to the left, `k_range_front` (n, angles) is ΔK and
    `mode_ranges` (n, angles, 3) the changes of K_I, K_II and K_III that give it. `meshes` counts the meshes.
    A crack that runs to the end of its field is `held_at` that distance from its site. It `is_rough` if the
    field changes too quickly along it for the elements of its front.
    """

    centre: Floats
    front_angles: Floats
    k_range_front: Floats
    mode_ranges: Floats
    meshes: int
    domain_spread: float
    largest_kink_deg: float
    held_at: float
    is_rough: bool


@dataclass(frozen=True)
class _Meshed:
    """A mesh's `weights`, its `shape` in steps, and its places over its own half length and depth."""

    weights: Weights
    shape: Floats
    shares: Floats
    irwin: Floats


def grow_meshed(
    field: CrackField,
    mesh: Callable[[float, float], Weights],
    law: GrowthLaw,
    depth: float,
    half_length: float,
    target_depth: float,
    refinement: float = 1.0,
) -> MeshedHistory:
    """Grow to the target depth, arrest, fracture or the far side. `mesh` solves a depth and half length."""
    crack = _Crack(field, law, target_depth, refinement)

    def meshed(size: Floats) -> _Meshed:
        a, c = crack.meshable(size)
        weights = mesh(a, c)
        return _Meshed(
            weights, crack.shape(size), weights.places / np.array([c, a]), _irwin(a, c, weights.angles)
        )

    size, cycles = np.array([depth, half_length, half_length], float), 0.0
    meshes = [meshed(size)]
    stretches: list[tuple[Path, list[_Meshed]]] = []
    while not stretches or stretches[-1][0].end == "remesh":
        between = meshes[-1:]
        path = crack.grown(between, size, cycles)
        if np.linalg.norm(crack.shape(path.size[:, -1]) - between[0].shape) > _SAME_SHAPE:
            meshes.append(meshed(path.size[:, -1]))
            between = meshes[-2:]
            path = crack.grown(between, size, cycles)
        stretches.append((path, between))
        size, cycles = path.size[:, -1], float(path.clock[-1])
    return _history(crack, stretches, meshes)


class _Crack:
    """K and growth at any size (depth, left, right), from the one or two meshes that it lies between."""

    def __init__(self, field: CrackField, law: GrowthLaw, target_depth: float, refinement: float) -> None:
        self.field, self.law, self.step = field, law, _STEP / refinement
        self.goal = "target" if target_depth < field.thickness else "breakthrough"
        self.last_depth = min(target_depth, field.thickness)
        self.room = np.array([-field.along[0], field.along[-1]])
        shears = [] if field.shear is None else list(np.moveaxis(field.shear, -1, 0))
        loads = np.concatenate([field.stress[None], field.driving, *shears])
        self._loads = np.ascontiguousarray(loads.reshape(-1, field.stress[0].size).T)

    def meshable(self, size: Floats) -> tuple[float, float]:
        depth = min(size[0], MAX_RELATIVE_DEPTH * self.field.thickness)
        half_length = np.minimum(size[1:], self.room).mean()
        return float(depth), float(np.clip(half_length, depth / MAX_ASPECT, depth / MIN_ASPECT))

    def shape(self, size: Floats) -> Floats:
        (a, c), field = self.meshable(size), self.field
        return (
            np.array([np.log(a / c), np.log(1 - a / field.thickness), c / field.bending_length]) / self.step
        )

    def grown(self, between: Sequence[_Meshed], size: Floats, cycles: float) -> Path:
        count = len(between[0].irwin)
        ends = [count // 2, count - 1, 0]

        def drive(sizes: Floats, _cycles: Floats, _which: Ints) -> tuple[Floats, dict[str, Floats]]:
            now = sizes[:, 0]
            true, driving = self.intensities(between, now, ends)
            rates = growth_per_cycle(self.law, driving, true, self.field.poisson_ratio)
            rates = np.maximum(rates, self.field.least_rate)
            rates[1:] *= (now[1:] < self.room) & (now[0] / now[1:].mean() > FLATTEST)
            moved = np.linalg.norm(self.shape(now) - between[0].shape)
            limits = self.field.toughness_used(true, sizes[0] * [1, 0, 0])
            limits |= {self.goal: sizes[0] / self.last_depth, "remesh": np.array([moved])}
            return rates[:, None], limits

        return trace(drive, size, cycles)

    def intensities(
        self, between: Sequence[_Meshed], size: Floats, stations: list[int] | slice
    ) -> tuple[Floats, Floats]:
        """The true K_I (instants, stations), and the driving K (fields, modes, instants, stations)."""
        field, (depth, left, right) = self.field, size
        fields, half_length = len(field.driving), (left + right) / 2
        parts = [1.0]
        if len(between) == 2:
            span = between[1].shape - between[0].shape
            part = float(np.clip((self.shape(size) - between[0].shape) @ span / (span @ span), -0.5, 1.5))
            parts = [1 - part, part]
        irwin, found = _irwin(depth, half_length, between[0].weights.angles), []
        for part, each in zip(parts, between, strict=True):
            places = each.shares * [half_length, depth] + [(right - left) / 2, 0]
            loads = (self._reader(places) @ self._loads).T.reshape(-1, len(field.stress), len(places))
            k = loads[: 1 + fields] @ each.weights.opening[stations].T
            if each.weights.shearing is not None:
                shear = loads[1 + fields :].reshape(2, fields, *loads.shape[1:])
                sliding = np.einsum(
                    "dftp,mapd->mfta", shear, each.weights.shearing[:, stations], optimize=True
                )
                k = np.concatenate([k, *sliding])
            found.append(part * k * (irwin / each.irwin)[stations])
        total = np.sum(found, axis=0)
        return total[0], total[1:].reshape(-1, fields, *total.shape[1:]).swapaxes(0, 1)

    def _reader(self, places: Floats) -> sparse.csr_array:
        """The matrix that interpolates the grid's values at `places`."""
        columns, shares = np.zeros((len(places), 1), int), np.ones((len(places), 1))
        for lines, at in zip((self.field.along, self.field.depth), places.T, strict=True):
            index = np.interp(at, lines, np.arange(len(lines)))[:, None]
            first = np.minimum(index.astype(int), len(lines) - 2)
            columns = np.hstack([columns * len(lines) + first + side for side in (0, 1)])
            shares = np.hstack([shares * (first + 1 - index), shares * (index - first)])
        rows = 4 * np.arange(len(places) + 1)
        return sparse.csr_array((shares.ravel(), columns.ravel(), rows), (len(places), len(self._loads)))


def _history(
    crack: _Crack, stretches: list[tuple[Path, list[_Meshed]]], meshes: list[_Meshed]
) -> MeshedHistory:
    field, end = crack.field, cast(End, stretches[-1][0].end)
    # Each stretch starts where the one before it ended.
    points = [
        (path.clock[i], path.size[:, i], between)
        for number, (path, between) in enumerate(stretches)
        for i in range(min(number, 1), len(path.clock))
    ]
    cycles, sizes = np.array([point[0] for point in points]), np.array([point[1] for point in points])
    if end == crack.goal and len(points) > 1:
        sizes[:, 0] = np.minimum(sizes[:, 0], crack.last_depth)
        sizes[-1, 0] = crack.last_depth
    along = [
        crack.intensities(point[2], size, slice(None)) for point, size in zip(points, sizes, strict=True)
    ]
    ranges = np.array([largest_range(k, field.poisson_ratio) for _, k in along])
    modes = ranges[..., None] * np.array([_mode_mix(k[0], field.poisson_ratio) for _, k in along])
    kinks, deepest = kink_angle(modes[..., 0], modes[..., 1]), ranges.shape[1] // 2
    peaks = np.abs(np.diff(ranges, 2)[:, deepest - 1]) / 2
    return MeshedHistory(
        cycles=cycles,
        depth=sizes[:, 0],
        half_length=sizes[:, 1:].mean(axis=1),
        k_range_deepest=ranges[:, deepest],
        k_range_surface=ranges[:, [0, -1]].max(axis=1),
        end=end,
        kink_deg=float(kinks[0, deepest]),
        is_closed=any(true[:, deepest].max() < 0 for true, _ in along),
        centre=(sizes[:, 2] - sizes[:, 1]) / 2,
        front_angles=meshes[0].weights.angles,
        k_range_front=ranges,
        mode_ranges=modes,
        meshes=len(meshes),
        domain_spread=max(each.weights.domain_spread for each in meshes),
        largest_kink_deg=float(kinks[0].max()),
        held_at=float(crack.room.max()) if (sizes[-1, 1:] >= crack.room).any() else np.inf,
        is_rough=bool((peaks > _SHARPEST_PEAK * ranges.max(axis=1)).any()),
    )


def _mode_mix(k: Floats, poisson_ratio: float) -> Floats:
    """Each mode's change (stations, 3) over the equivalent ΔK, from K (modes, instants, stations)."""
    if len(k) == 1:
        return np.tile([1.0, 0, 0], (k.shape[2], 1))
    widest = [widest_range(modes, poisson_ratio) for modes in k.T]
    return np.array([np.abs(change) / max(size, 1e-300) for size, change in widest])


def _irwin(depth: float, half_length: float, angles: Floats) -> Floats:
    """K round a buried ellipse under a stress of 1."""
    short, long = sorted((depth, half_length))
    stretch = np.hypot(half_length * np.sin(angles), depth * np.cos(angles)) / long
    return np.sqrt(np.pi * short * stretch) / scipy.special.ellipe(1 - (short / long) ** 2)
