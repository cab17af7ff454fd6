"""Turning 8-node bricks and 4-node tetrahedra into quadratic elements with straight edges."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np

from tmf.arrays import Bools, Floats, Ints
from tmf.fem.mesh import EDGES, Mesh


def to_quadratic(points: Floats, cells: Ints, sets: Mapping[str, Sequence[Ints]]) -> Mesh:
    """A node is added in the middle of each edge of `cells` (cells, 8 or 4); old nodes keep their numbers.
    The middle of a collapsed edge is its corner.

    Each set is given as arrays (pieces, corners) of its lines, faces or elements, and gains the new nodes on
    their edges. An array of one column is a bare list of nodes, which says less: see `_spanned`.
    """
    ends = cells[:, EDGES["hexahedron20" if cells.shape[1] == 8 else "tetra10"]]
    real = ends[:, :, 0] != ends[:, :, 1]
    keys, edge_of = np.unique(_edge_keys(ends[real], len(points)), return_inverse=True)
    edges = np.column_stack(np.divmod(keys, len(points)))
    middles = ends[:, :, 0].copy()
    middles[real] = len(points) + edge_of
    mesh = Mesh(np.vstack([points, points[edges].mean(axis=1)]), np.hstack([cells, middles]))
    node_sets = {}
    for name, parts in sets.items():
        on_set = np.zeros(len(edges), dtype=bool)
        for pieces in parts:
            if pieces.shape[1] == 1:
                on_set |= _spanned(mesh, edges, pieces.ravel())
            else:
                pairs = pieces[:, list(combinations(range(pieces.shape[1]), 2))]
                on_set |= np.isin(keys, _edge_keys(pairs, len(points)))
        nodes = [*(pieces.ravel() for pieces in parts), len(points) + np.flatnonzero(on_set)]
        node_sets[name] = np.unique(np.concatenate(nodes))
    return Mesh(mesh.points, mesh.cells, node_sets)


def _edge_keys(ends: Ints, count: int) -> Ints:
    return ends.min(axis=-1).astype(np.int64) * count + ends.max(axis=-1)


def _spanned(mesh: Mesh, edges: Ints, nodes: Ints) -> Bools:
    """The edges that a list of nodes stands for.

    Two ends in the list are not enough, since a chord can cut through the body between two nodes of
    a curved surface. So the list is taken as the elements that it fills, if they account for all of it;
    else as the boundary faces that it fills, and what is left over as lines.
    """
    old = len(mesh.points) - len(edges)
    listed = np.zeros(len(mesh.points), dtype=bool)
    listed[nodes] = True
    for pieces in (mesh.cells, mesh.boundary):
        covered = np.zeros_like(listed)
        covered[pieces[(listed[pieces] | (pieces >= old)).all(axis=1)]] = True
        if covered[nodes].all():
            break
    return covered[old:] | (listed[edges].all(axis=1) & ~covered[edges].all(axis=1))
