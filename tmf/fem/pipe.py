"""A graded quarter pipe of 20-node bricks.

The axis is z, with mid-length at z = 0, and y points up. The quarter is x >= 0, z >= 0.
Angles are measured from the bottom.
"""

import math
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from tmf.arrays import Floats
from tmf.fem.elements import reference_nodes
from tmf.fem.mesh import Mesh

# Radians an element. Strains are carried to the nodes in x and y, which errs by a third of its square.
_FINE_ARC = 0.175


@dataclass(frozen=True)
class Pipe:
    """Sizes in metres. `band` is the heated width, infinite with no heater. `water_level` is the water's
    depth over the bore diameter, or all the depths that it has in a cycle.

    `outer_layer` is the depth within which the field bends at the outer surface, as under a coil.
    """

    bore_radius: float
    wall: float
    length: float
    band: float
    water_level: float | tuple[float, ...]
    outer_layer: float = math.inf

    @property
    def water_angles(self) -> list[float]:
        return [math.acos(1 - 2 * level) for level in np.unique(self.water_level)]

    @property
    def is_even_along(self) -> bool:
        return self.band >= self.length

    @property
    def is_even_round(self) -> bool:
        return all(level in (0, 1) for level in np.unique(self.water_level))


def pipe_mesh(pipe: Pipe, refinement: float = 1.0) -> Mesh:
    """The mesh, with `refinement` times the standard number of elements in each direction.

    Its sets are `band`, `wetted`, `bore`, `outside`, `end`, `symmetry_x`, `symmetry_z` and the
    one node `pin`, which stops the pipe from sliding along y.
    """
    return mesh_on_lines(pipe, *mesh_lines(pipe, refinement))


def mesh_on_lines(pipe: Pipe, radii: Floats, angles: Floats, axials: Floats) -> Mesh:
    """Bricks between the given mesh lines, with the sets of `pipe_mesh`."""
    grid = brick_grid(radii, angles, axials)
    radius, angle, z = grid.points.T
    on_symmetry = (angle == 0) | np.isclose(angle, math.pi)
    points = np.column_stack([np.where(on_symmetry, 0, radius * np.sin(angle)), -radius * np.cos(angle), z])
    sets = {
        "band": np.abs(z) <= pipe.band / 2 * (1 + 1e-9),
        "wetted": (radius == radii[0]) & (angle <= pipe.water_angles[-1] + 1e-9),
        "bore": radius == radii[0],
        "outside": radius == radii[-1],
        "end": z == axials[-1],
        "symmetry_x": on_symmetry,
        "symmetry_z": z == axials[0],
        "pin": (radius == radii[-1]) & (angle == 0) & (z == axials[-1]),
    }
    band_cells = np.flatnonzero(sets["band"][grid.cells].all(axis=1))
    return Mesh(
        points, grid.cells, {name: np.flatnonzero(on) for name, on in sets.items()}, {"band": band_cells}
    )


def brick_grid(*lines: Floats) -> Mesh:
    """A box of bricks between mesh lines along x, y and z."""
    counts = [len(each) - 1 for each in lines]
    first_corners = 2 * np.indices(counts).reshape(3, -1).T
    lattice = first_corners[:, None] + np.rint(2 * reference_nodes("hexahedron20")).astype(int)
    shape = [2 * count + 1 for count in counts]
    used, cells = np.unique(np.ravel_multi_index(tuple(lattice.T), shape).T, return_inverse=True)
    coordinates = [
        np.interp(index / 2, np.arange(len(each)), each)
        for index, each in zip(np.unravel_index(used, shape), lines, strict=True)
    ]
    return Mesh(np.column_stack(coordinates), cells.reshape(-1, 20))


def cell_count(pipe: Pipe, refinement: float) -> int:
    """The size of the mesh, without making it."""
    return math.prod(len(lines) - 1 for lines in mesh_lines(pipe, refinement))


def mesh_lines(pipe: Pipe, refinement: float) -> tuple[Floats, Floats, Floats]:
    """Elements are smallest at the bore, the water line and the band's edge, where the fields bend most."""
    wall, radius = pipe.wall, pipe.bore_radius
    # Thermal gradients along the wall fade over a few thicknesses, and shell bending over sqrt(R t).
    bending = math.sqrt((radius + wall / 2) * wall)
    small = min(wall, radius / 3)
    graded = partial(_graded, refinement=refinement)

    def between(span: float, start: tuple[float, float], end: tuple[float, float], largest: float) -> Floats:
        """Graded from both ends, each by its first size and growth."""
        part = np.clip((end[0] - start[0] + end[1] * span) / (start[1] + end[1]), 0, span)
        part = round(part / span) * span if min(part / start[0], (span - part) / end[0]) < 0.7 else part
        rest = span - graded(span - part, *end, largest)[::-1]
        return np.concatenate([graded(part, *start, largest), rest[1:]])

    # Where nothing varies along the pipe, the elements that this saves go into its section.
    is_even, is_line = pipe.is_even_along and pipe.is_even_round, math.isinf(pipe.band)
    at_bore = (0.01 * wall, 0.45) if is_even else (0.03 * wall, 0.55) if is_line else (0.07 * wall, 0.65)
    if math.isinf(pipe.outer_layer) and not is_even:
        radii = radius + graded(wall, *at_bore)
    else:
        outer = min(max(pipe.outer_layer, 0.02 * wall), (0.08 if is_even else 0.5) * wall)
        radii = radius + between(wall, at_bore, (outer, 0.65), math.inf)

    widest, wet, dry = (
        min((_FINE_ARC if is_line else 0.45) * radius, 1.2 * bending),
        (0.12 * small, 0.36),
        (0.15 * small, 0.8),
    )
    lines = radius * np.array(pipe.water_angles)
    arcs = [lines[0] - graded(lines[0], *wet, widest)[::-1]]
    arcs += [low + between(high - low, wet, wet, widest)[1:] for low, high in pairwise(lines)]
    arcs += [lines[-1] + graded(math.pi * radius - lines[-1], *dry, widest)[1:]]
    angles = (
        np.linspace(0, math.pi, 1 + math.ceil(refinement * math.pi / _FINE_ARC))
        if is_even
        else np.concatenate(arcs) / radius
    )

    half_band, half_length = min(pipe.band, pipe.length) / 2, pipe.length / 2
    if pipe.is_even_along:
        return radii, angles, _graded(half_length, bending, 1.0)
    inside = graded(half_band, min(0.2 * bending, half_band / 3), 0.08)
    outside = graded(half_length - half_band, min(0.22 * bending, half_band), 0.5)
    return radii, angles, np.concatenate([half_band - inside[::-1], half_band + outside[1:]])


def _graded(
    span: float, first: float, growth: float, largest: float = math.inf, refinement: float = 1.0
) -> Floats:
    """Lines from 0 to `span`, for elements of size `first + growth * distance`, up to `largest`."""
    if span < 1e-6 * first:
        return np.zeros(1)
    distance = span * np.linspace(0, 1, 400) ** 3
    middle = (distance[1:] + distance[:-1]) / 2
    cells_so_far = np.cumsum([0, *(np.diff(distance) / np.minimum(first + growth * middle, largest))])
    count = max(1, round(cells_so_far[-1] * refinement))
    return np.interp(np.linspace(0, cells_so_far[-1], count + 1), cells_so_far, distance)
