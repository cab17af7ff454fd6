"""The elements under a surface: how deep they are, and what their extrapolation to the surface misses."""

import numpy as np
from scipy import sparse

from tmf.arrays import Floats, Ints
from tmf.fem.elements import assemble, nodal_recovery, volume_rule
from tmf.fem.mesh import EDGES, Mesh

_INWARD = 0.35  # the least cosine of an edge that leads on into the wall, and not along its far face


def extrapolation_miss(mesh: Mesh, nodes: Ints) -> sparse.csr_array:
    """The matrix that takes a nodal field to what is lost of it at `nodes`, when it is sampled at the stress
    points and extrapolated back as the strains are. It gives nothing for a linear field."""
    layer = Mesh(mesh.points, mesh.cells[np.isin(mesh.cells, nodes).any(axis=1)])
    values, recovery = volume_rule(layer, reduced=True).values, nodal_recovery(layer)
    points = np.arange(recovery.shape[1]).reshape(len(layer.cells), -1)
    blocks = np.broadcast_to(values, (len(layer.cells), *values.shape))
    sampled = assemble(blocks, points, layer.cells, recovery.shape[::-1])
    return sparse.eye_array(len(mesh.points), format="csr")[nodes] - recovery[nodes] @ sampled


def depths_under(mesh: Mesh, node: int, inward: Floats) -> Floats:
    """The depths (m) at which one element follows another, from 0 at a surface `node` to the far face.

    They are those of the corners along the edges that lead most nearly `inward`.
    """
    edges = EDGES[mesh.cell_type]
    corners = mesh.cells[:, : -len(edges)]
    if node not in corners:
        cell, slot = np.argwhere(mesh.cells == node)[0]
        node = corners[cell, edges[slot - corners.shape[1], 0]]
    depths = [0.0]
    while True:
        ends = corners[(corners == node).any(axis=1)][:, edges].reshape(-1, 2)
        others = np.setdiff1d(ends[(ends == node).any(axis=1)], node)
        moves = mesh.points[others] - mesh.points[node]
        cosines = moves @ inward / np.linalg.norm(moves, axis=1)
        best = cosines.argmax()
        if cosines[best] < _INWARD and len(depths) > 1:
            return np.array(depths)
        node = others[best]
        depths.append(depths[-1] + max(cosines[best], _INWARD) * float(np.linalg.norm(moves[best])))
