"""Nested dissection of a mesh: the order of elimination that keeps a Cholesky factor small."""

from functools import lru_cache

import numpy as np

from tmf.arrays import Floats, Ints
from tmf.fem.mesh import Mesh


@lru_cache(maxsize=4)
def dissect(mesh: Mesh, leaf_cells: int) -> tuple[Ints, list[tuple[int, int, bool]]]:
    """Halve the mesh again and again, each time along the cut that the fewest nodes lie on.

    Gives an order of the elements in which every part is a run, and each part's (start, stop, is_leaf), after
    those of its two halves.
    """
    coordinates = _cut_coordinates(mesh.points[mesh.cells].mean(axis=1))
    order = np.arange(len(mesh.cells))
    parts = []

    def split(start: int, stop: int) -> None:
        is_leaf = stop - start <= leaf_cells
        if not is_leaf:
            cells = order[start:stop]
            ranking, size = _best_cut(mesh.cells[cells], coordinates[:, cells])
            order[start:stop] = cells[ranking]
            split(start, start + size)
            split(start + size, stop)
        parts.append((start, stop, is_leaf))

    split(0, len(order))
    return order, parts


def _cut_coordinates(centres: Floats) -> Floats:
    """Planes, and the angle and radius about the longest axis, which follow a pipe's mesh lines."""
    across = np.delete(centres, np.ptp(centres, axis=0).argmax(), axis=1).T
    return np.vstack([centres.T, np.arctan2(*across), np.hypot(*across)])


def _best_cut(cells: Ints, coordinates: Floats) -> tuple[Ints, int]:
    """The elements ranked along the best coordinate, and how many fall before the cut."""
    count = len(cells)
    rankings = np.argsort(coordinates, axis=1, kind="stable")
    by_node = np.argsort(cells.ravel(), kind="stable")
    starts = np.flatnonzero(np.diff(cells.ravel()[by_node], prepend=-1))
    ranks = np.argsort(rankings, axis=1)[:, by_node // cells.shape[1]]
    # A node lies on every cut between its first and its last element.
    offsets = count * np.arange(len(coordinates))[:, None]
    opens, closes = (
        np.bincount((end.reduceat(ranks, starts, axis=1) + offsets).ravel(), minlength=rankings.size)
        for end in (np.minimum, np.maximum)
    )
    on_cut = np.cumsum((opens - closes).reshape(rankings.shape), axis=1)[:, :-1]
    sizes = np.arange(1, count)
    cost = (on_cut + 1) / (sizes * (count - sizes)) ** 0.75
    cost[:, np.minimum(sizes, count - sizes) < count // 5] = np.inf
    best, size = np.unravel_index(cost.argmin(), cost.shape)
    return rankings[best], int(size) + 1
