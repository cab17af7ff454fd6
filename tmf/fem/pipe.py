"""A graded quarter pipe of 20-node bricks.

The axis is z, with mid-length at z = 0, and y points up. The quarter is x >= 0, z >= 0.
Angles are measured from the bottom.
"""

import math
from dataclasses import dataclass

import numpy as np

from tmf.arrays import Floats
from tmf.fem.elements import reference_nodes
from tmf.fem.mesh import Mesh


@dataclass(frozen=True)
class Pipe:
    """Sizes in metres. `band` is the heated width; `water_level` the water's depth over the bore diameter."""

    bore_radius: float
    wall: float
    length: float
    band: float
    water_level: float

    @property
    def water_angle(self) -> float:
        return math.acos(1 - 2 * self.water_level)


def pipe_mesh(pipe: Pipe, refinement: float = 1.0) -> Mesh:
    """The mesh, with `refinement` times the standard number of cells in each direction.

    Its sets are `band`, `wetted`, `bore`, `outside`, `end`, `symmetry_x`, `symmetry_z` and the
    one node `pin`, which stops the pipe from sliding along y.
    """
    return mesh_on_lines(pipe, *mesh_lines(pipe, refinement))


def mesh_on_lines(pipe: Pipe, radii: Floats, angles: Floats, axials: Floats) -> Mesh:
    """Bricks between the given mesh lines, with the sets of `pipe_mesh`."""
    grid = brick_grid(radii, angles, axials)
    radius, angle, z = grid.points.T
    on_symmetry = (angle == 0) | (angle == angles[-1])
    points = np.column_stack([np.where(on_symmetry, 0, radius * np.sin(angle)), -radius * np.cos(angle), z])
    sets = {
        "band": np.abs(z) <= pipe.band / 2 * (1 + 1e-9),
        "wetted": (radius == radii[0]) & (angle <= pipe.water_angle + 1e-9),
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
    """Cells are smallest at the bore, the water line and the band's edge, where the fields bend most."""
    wall, radius = pipe.wall, pipe.bore_radius
    # Thermal gradients along the wall fade over a few thicknesses, and shell bending over sqrt(R t).
    bending = math.sqrt((radius + wall / 2) * wall)
    small = min(wall, radius / 3)

    def graded(span: float, first: float, growth: float, largest: float = math.inf) -> Floats:
        return _graded(span, first, growth, largest, refinement)

    radii = radius + graded(wall, 0.07 * wall, 0.65)

    widest = min(0.45 * radius, 1.2 * bending)
    wet = graded(pipe.water_angle * radius, 0.12 * small, 0.36, widest) / radius
    dry = graded((math.pi - pipe.water_angle) * radius, 0.15 * small, 0.8, widest) / radius
    angles = np.concatenate([wet[-1] - wet[::-1], wet[-1] + dry[1:]])

    half_band, half_length = min(pipe.band, pipe.length) / 2, pipe.length / 2
    inside = graded(half_band, min(0.2 * bending, half_band / 3), 0.08)
    outside = graded(half_length - half_band, min(0.22 * bending, half_band), 0.5)
    axials = np.concatenate([half_band - inside[::-1], half_band + outside[1:]])
    return radii, angles, axials


def _graded(span: float, first: float, growth: float, largest: float, refinement: float) -> Floats:
    """Lines from 0 to `span`, for cells of size `first + growth * distance`, up to `largest`."""
    if span < 1e-6 * first:
        return np.zeros(1)
    distance = span * np.linspace(0, 1, 400) ** 3
    middle = (distance[1:] + distance[:-1]) / 2
    cells_so_far = np.cumsum([0, *(np.diff(distance) / np.minimum(first + growth * middle, largest))])
    count = max(1, round(cells_so_far[-1] * refinement))
    return np.interp(np.linspace(0, cells_so_far[-1], count + 1), cells_so_far, distance)
