"""Refusing elements on which a solve would be wrong."""

from itertools import combinations
from pathlib import Path

import numpy as np

from tmf.arrays import Bools, Ints
from tmf.errors import InputError
from tmf.fem.collapsed import misshapen
from tmf.fem.mesh import Mesh, distinct

# An element is flat where its Jacobian is less than this share of the cube on its extent.
_FLAT = 1e-10


def check_elements(mesh: Mesh, path: Path) -> None:
    """The mesh is still in the file's units."""
    from tmf.fem.elements import least_jacobians

    extent = np.ptp(mesh.points[mesh.cells], axis=1).max(axis=1)
    if (bad := ~(least_jacobians(mesh) > _FLAT * extent**3)).any():
        cure = (
            "Check the order of their nodes, and the element type: a mirrored mesh must be renumbered."
            if bad.all()
            else "Check the order of their nodes, refine the mesh there, or optimise its curved elements."
        )
        raise _fault(mesh, bad, path, "are inverted or flat", cure)
    if (bad := misshapen(mesh.cells)).any():
        problem = "repeat nodes, but not so as to make a wedge, a pyramid or a tetrahedron"
        raise _fault(mesh, bad, path, problem, "Split them into those shapes, or mesh that region again.")
    if (bad := _facing_triangles(mesh)).any():
        problem = "have a four-sided face against triangles, which leaves a gap"
        cure = "Put pyramids between the bricks and the tetrahedra, or mesh the whole body with tetrahedra."
        raise _fault(mesh, bad, path, problem, cure)


def _facing_triangles(mesh: Mesh) -> Bools:
    """The elements with an unshared quadrilateral that has three corners of an unshared triangle."""
    bad = np.zeros(len(mesh.cells), bool)
    if len(mesh.blocks) > 1 or mesh.blocks[0].shape in ("wedge15", "pyramid13"):
        corners = distinct(mesh.boundary[:, :4])
        is_triangle = corners[:, 0] < 0
        triangles = set(map(tuple, corners[is_triangle, 1:].tolist()))
        cells: Ints = mesh.boundary_sides[~is_triangle, 0]
        for cell, quadrilateral in zip(cells, corners[~is_triangle].tolist(), strict=True):
            bad[cell] |= not triangles.isdisjoint(combinations(quadrilateral, 3))
    return bad


def _fault(mesh: Mesh, bad: Bools, path: Path, problem: str, cure: str) -> InputError:
    centre = mesh.points[np.unique(mesh.cells[bad.argmax()])].mean(axis=0)
    place = ", ".join(f"{value:.6g}" for value in centre)
    return InputError(
        f"{path}: {bad.sum()} of {len(bad)} elements {problem}, the first at ({place}) "
        f"in the file's units. {cure}"
    )
