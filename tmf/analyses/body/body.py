"""The specimen's mesh and the part that each of its named sets plays."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tmf.arrays import Bools, Floats, Ints
from tmf.errors import suggestion
from tmf.fem.elements import outward_normals
from tmf.fem.mesh import Mesh
from tmf.fem.rigid import free_motions, pieces
from tmf.study.kinds.specimen.rig import MeshFile
from tmf.study.section import BadKey


@dataclass(frozen=True, eq=False)
class Body:
    """`heated` numbers elements and the other sets nodes. `mirrors` maps an axis to its plane's coordinate.

    `strips` cuts the surface that fluids can reach at each water level, from the bottom up, so the last lies
    above them all, and is empty without a second fluid. Nothing varies along or round a body that `is_even`
    that way. `notes` are for the user.
    """

    mesh: Mesh
    heated: Ints
    exposed: Ints
    pressurised: Ints
    end: Ints
    axis: int
    held: Bools
    mirrors: dict[int, float]
    free_faces: Ints
    strips: tuple[Ints, ...]
    up: int
    is_even_along: bool = False
    is_even_round: bool = False
    notes: tuple[str, ...] = ()

    @cached_property
    def digest(self) -> str:
        sets = (
            self.heated,
            self.exposed,
            self.pressurised,
            self.end,
            self.held,
            self.free_faces,
            *self.strips,
        )
        digest = hashlib.sha256(
            repr((self.axis, self.up, self.mirrors, [len(each) for each in sets])).encode()
        )
        for array in (self.mesh.points, self.mesh.cells, *sets):
            digest.update(array.tobytes())
        return digest.hexdigest()

    @cached_property
    def wetted(self) -> Ints:
        """The nodes that a fluid can reach."""
        return np.unique(np.concatenate(self.strips))

    @cached_property
    def surface(self) -> Ints:
        """The nodes of the free surface, where a crack can start."""
        return np.unique(self.free_faces)

    @cached_property
    def normals(self) -> Floats:
        """Outward normals (nodes, 3) of the free surface of the whole, mirrored body."""
        normals = outward_normals(self.mesh, self.free_faces)
        for axis, plane in self.mirrors.items():
            normals[np.abs(self.mesh.points[:, axis] - plane) < 1e-7, axis] = 0.0
        return normals / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)

    def is_restrained(self, node: int) -> bool:
        """Whether the node is held, other than on a flat face that slides and so acts as a mirror."""
        faces = self.mesh.boundary[(self.mesh.boundary == node).any(axis=1)]
        is_flat = np.ptp(self.mesh.points[faces], axis=1) < 1e-7
        slides = (is_flat & self.held[faces].all(axis=1)).any(axis=0)
        return bool((self.held[node] & ~slides).any())

    def folded(self, points: Floats) -> Floats:
        """Points of the whole body, mirrored into the part that is meshed."""
        points = points.copy()
        for axis, plane in self.mirrors.items():
            side = np.sign(self.mesh.points[:, axis].mean() - plane)
            points[:, axis] = plane + side * np.abs(points[:, axis] - plane)
        return points


def with_roles(mesh: Mesh, roles: MeshFile) -> Body:
    """The body that a mesh makes when its sets are used as `roles` says."""

    def nodes(key: str, names: list[str]) -> Ints:
        for name in names:
            if name not in mesh.node_sets:
                raise BadKey(
                    f"mesh.{key}", f"the mesh has no set '{name}'. {suggestion(name, mesh.node_sets)}"
                )
        return np.unique(np.concatenate([np.zeros(0, int), *(mesh.node_sets[name] for name in names)]))

    held = np.zeros(mesh.points.shape, bool)
    supported, mirrors = [nodes("loaded", roles.loaded)], {}
    for axis, letter in enumerate("xyz"):
        plane = nodes(f"symmetry.{letter}", roles.symmetry.get(letter, []))  # type: ignore[call-overload]
        if len(plane):
            mirrors[axis] = _flat(mesh, plane, axis, f"symmetry.{letter}")
        supported += [plane, nodes("held", dict(roles.held)[letter])]
        held[np.concatenate(supported[-2:]), axis] = True
    is_supported = np.any([np.isin(mesh.boundary, each).all(axis=1) for each in supported], axis=0)

    on_mirror = np.any([np.isin(mesh.boundary, each).all(axis=1) for each in supported[1::2]], axis=0)
    notes = []

    def surface(key: str, names: list[str]) -> Ints:
        """A cut along a mirror plane is inside the whole body, so nothing reaches it."""
        given = nodes(key, names)
        covered = np.isin(mesh.boundary, given).all(axis=1)
        if not (cut := covered & on_mirror).any():
            return given
        if not (covered & ~cut).any():
            raise BadKey(
                f"mesh.{key}", "lies wholly on a mirror plane, inside the body. Name a real surface."
            )
        notes.append(f"{cut.sum():,} faces of mesh.{key} lie on a mirror plane, and are left out of it.")
        return np.unique(mesh.boundary[covered & ~cut])

    heated = [mesh.cell_sets.get(name, mesh.cells_on(nodes("heated", [name]))) for name in roles.heated]
    strips = surface("wetted", roles.wetted), surface("above", roles.above)
    return Body(
        mesh,
        heated=np.unique(np.concatenate([np.zeros(0, int), *heated])),
        exposed=surface("exposed", roles.exposed),
        pressurised=surface("pressurised", roles.pressurised),
        end=supported[0],
        axis="xyz".index(roles.axis),
        held=held,
        mirrors=mirrors,
        free_faces=mesh.boundary[~is_supported],
        strips=strips,
        up="xyz".index(roles.up or ("z" if roles.axis == "y" else "y")),
        notes=tuple(notes),
    )


def check_roles(body: Body, roles: MeshFile) -> None:
    """Refuse sets that cannot play their part, and a body that is free to move."""
    mesh = body.mesh
    if not 1e-3 <= (size := np.ptp(mesh.points, axis=0).max()) <= 30:
        raise BadKey(
            "mesh.length_unit", f"makes the body {size:.3g} m long. Give the unit that it was drawn in."
        )
    if roles.heated and not len(body.heated):
        raise BadKey("mesh.heated", "holds no whole element. Name a set of volume elements.")
    for key in ("wetted", "above", "exposed", "pressurised", "loaded"):
        for name in dict(roles)[key]:
            if not len(mesh.faces_on(mesh.node_sets[name])):
                raise BadKey(f"mesh.{key}", f"the set '{name}' holds no whole outer face. Name a surface.")
    if len(mesh.faces_on(np.intersect1d(body.strips[0], body.strips[-1]))):
        raise BadKey("mesh.above", "shares faces with mesh.wetted. Give each face to one fluid.")
    if len(body.end):
        _flat(mesh, body.end, body.axis, "loaded")
        if body.held[body.end, body.axis].any():
            raise BadKey("mesh.loaded", f"is also held along {roles.axis}. Load one end and hold the other.")
    if (count := pieces(mesh)) > 1:
        raise BadKey(
            "mesh.file", f"is in {count} pieces that share no nodes. Merge the nodes where they touch."
        )
    if free := free_motions(mesh, body.held, body.end, body.axis):
        raise BadKey(
            "mesh.held",
            f"the body is not held: it can {' and '.join(free)}. Hold a set in that direction, as in "
            'held = { y = "pin" }; one node is enough to stop a slide.',
        )
    if not len(body.free_faces):
        raise BadKey("mesh.held", "leaves no free surface for a crack to start from. Hold less of the body.")


def _flat(mesh: Mesh, nodes: Ints, axis: int, key: str) -> float:
    """The coordinate of a set that must lie in a plane square to `axis`."""
    coordinates = mesh.points[nodes, axis]
    if np.ptp(coordinates) > 1e-5 * np.ptp(mesh.points, axis=0).max():
        raise BadKey(
            f"mesh.{key}", f"must be a flat face square to {'xyz'[axis]}. Check the set and the axis."
        )
    return float(coordinates.mean())
