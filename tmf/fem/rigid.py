"""Whether supports stop every rigid motion of a mesh."""

import numpy as np
from scipy.sparse.csgraph import connected_components

from tmf.arrays import Bools, Ints
from tmf.fem.elements import assemble
from tmf.fem.mesh import Mesh

_MOTIONS = [f"{verb} {axis}" for verb in ("slide along", "turn about") for axis in "xyz"]


def pieces(mesh: Mesh) -> int:
    """The number of parts that share no node."""
    links = assemble(
        np.ones(mesh.cells.shape)[:, None], mesh.cells[:, :1], mesh.cells, (len(mesh.points),) * 2
    )
    return int(connected_components(links, directed=False)[0])


def free_motions(mesh: Mesh, held: Bools, end: Ints, axis: int) -> list[str]:
    """The rigid motions left to a body with `held` (nodes, 3) at zero and `end` moving as one along
    `axis`."""
    arms = (mesh.points - mesh.points.mean(axis=0)) / np.ptp(mesh.points, axis=0).max()
    slides = np.broadcast_to(np.eye(3), (len(arms), 3, 3))
    motions = np.concatenate([slides, np.cross(slides, arms[:, None])], axis=1).swapaxes(1, 2)
    stopped = np.vstack([motions[held], motions[end, axis] - motions[end[:1], axis]])
    free, rank = [], 0
    for count, name in enumerate(_MOTIONS, start=1):
        # A motion is free if, with the help of those before it, it moves no support.
        before, rank = rank, np.linalg.matrix_rank(stopped[:, :count], tol=1e-6) if len(stopped) else 0
        if rank == before:
            free.append(name)
    return free
