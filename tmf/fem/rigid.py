"""Whether supports stop every rigid motion of a mesh."""

import numpy as np

from tmf.arrays import Bools, Floats, Ints
from tmf.fem.mesh import Mesh, linked_groups

_MOTIONS = [f"{verb} {axis}" for verb in ("slide along", "turn about") for axis in "xyz"]


def pieces(mesh: Mesh) -> int:
    """The number of parts that share no node."""
    links = np.stack(np.broadcast_arrays(mesh.cells[:, :1], mesh.cells), axis=-1).reshape(-1, 2)
    return len(linked_groups(links, len(mesh.points))[0])


def rigid_motions(arms: Floats) -> Floats:
    """The displacements (nodes, 3, 6) of points at `arms` (nodes, 3), in each of the `_MOTIONS`."""
    slides = np.broadcast_to(np.eye(3), (len(arms), 3, 3))
    return np.concatenate([slides, np.cross(slides, arms[:, None])], axis=1).swapaxes(1, 2)


def free_motions(mesh: Mesh, held: Bools, end: Ints, axis: int, allowed: Floats | None = None) -> list[str]:
    """The rigid motions left to a body with `held` (nodes, 3) at zero, and `end` moving along `axis` as one
    or as a blend of the `allowed` motions (end nodes, motions)."""
    motions = rigid_motions((mesh.points - mesh.points.mean(axis=0)) / np.ptp(mesh.points, axis=0).max())
    allowed = np.ones((len(end), 1)) if allowed is None else allowed
    at_end = motions[end, axis]
    stopped = np.vstack([motions[held], at_end - allowed @ (np.linalg.pinv(allowed) @ at_end)])
    free, rank = [], 0
    for count, name in enumerate(_MOTIONS, start=1):
        # A motion is free if, with the help of those before it, it moves no support.
        before, rank = rank, np.linalg.matrix_rank(stopped[:, :count], tol=1e-6) if len(stopped) else 0
        if rank == before:
            free.append(name)
    return free
