"""K along a crack's front, from the interaction integral in its domain form.

With u the displacement, H the displacement gradient of the plane-strain tip field of one mode at unit K,
S its stress, and q a virtual advance of the front that fades to nothing at the domain's rim:

    P_jk = σ_ij H_ik + S_ij u_i,k − S_il u_i,l δ_jk
    I = ∫ (P_jk q_k,j + P_jk,j q_k) dV − ∫ n_j P_jk q_k dA = ∫ c K |q| ds

where c = 2 (1 − ν²)/E in modes I and II, and 2 (1 + ν)/E in mode III. P_jk,j is not zero, because the tip
field is neither compatible nor in equilibrium about a curved front. The area is the wall's surface and the
crack's face, where σ n is the load. K is taken as linear between the front's corner nodes, with one q for
each. I is linear in u and in the load, and is returned as their coefficients. E is 1 throughout.
"""

from dataclasses import dataclass

import numpy as np

from tmf.arrays import Floats, Ints
from tmf.fem.crack.mesh import CrackedMesh
from tmf.fem.elements import reference_nodes, shape_functions

_BRICK = "hexahedron20"
_GAUSS, _WEIGHTS = (np.polynomial.legendre.leggauss(3) + np.array([[1], [0]])) / 2


@dataclass(frozen=True)
class Points:
    """Quadrature points in `cells` (cells, 20), or on one side of each: `values` (cells, points, 20),
    `gradients` (cells, points, 3, 20), `weights` (cells, points), and on a side its outward `normals`."""

    cells: Ints
    values: Floats
    gradients: Floats
    weights: Floats
    normals: Floats

    def of(self, nodal: Floats) -> Floats:
        """A nodal field (nodes, k) at the points (cells, points, k)."""
        return self.values @ nodal[self.cells]

    def gradient_of(self, nodal: Floats) -> Floats:
        """The slopes (cells, points, k, 3) of a nodal field (nodes, k)."""
        return (self.gradients @ nodal[self.cells][:, None]).swapaxes(2, 3)


def volume_points(crack: CrackedMesh) -> Points:
    """The points of the tube's elements."""
    at = np.stack(np.meshgrid(_GAUSS, _GAUSS, _GAUSS), axis=-1).reshape(-1, 3)
    weights = np.einsum("i,j,k->ijk", _WEIGHTS, _WEIGHTS, _WEIGHTS).ravel()
    cells = crack.tube.reshape(-1, 20)
    return _points(crack, cells, at[None], weights, np.zeros(len(cells), int), np.zeros((1, 3)))


def side_points(crack: CrackedMesh, cells: Ints, name: str) -> Points:
    """The points on those sides of `cells` that lie in a set."""
    nodes, square = reference_nodes(_BRICK), np.stack(np.meshgrid(_GAUSS, _GAUSS), axis=-1).reshape(-1, 2)
    sides = [(axis, end) for axis in range(3) for end in (0, 1)]
    members = np.array([np.flatnonzero(nodes[:, axis] == end) for axis, end in sides])
    in_set = np.isin(cells, crack.mesh.node_sets[name])[:, members].all(axis=2)
    cell, side = np.nonzero(in_set & (crack.ring[cells][:, members].max(axis=2) > 0))  # not a collapsed side
    at = np.array([np.insert(square, axis, end, axis=1) for axis, end in sides])
    outward = np.array([(2 * end - 1) * np.eye(3)[axis] for axis, end in sides])
    return _points(crack, cells[cell], at, np.outer(_WEIGHTS, _WEIGHTS).ravel(), side, outward)


def front_normals(crack: CrackedMesh) -> Floats:
    """The direction (front's nodes, 3) in which the front advances."""
    tangents = np.gradient(crack.mesh.points[crack.front], crack.angles, axis=0, edge_order=2)
    normals = np.cross(tangents, [0, 0, 1])
    return normals / np.linalg.norm(normals, axis=1, keepdims=True)


def advances(crack: CrackedMesh, ring: int) -> Floats:
    """q (corner nodes of the front, nodes, 3), for the domain that ends with this ring of elements."""
    hats = np.maximum(1 - np.abs(crack.station / 2 - np.arange(len(crack.tube) + 1)[:, None]), 0)
    return (hats * np.clip(ring - crack.ring, 0, 1))[:, :, None] * front_normals(crack)[crack.station]


def front_overlaps(crack: CrackedMesh) -> Floats:
    """The integrals ∫ |q_i| |q_j| ds along the front."""
    points = crack.mesh.points[crack.front]
    ends, middles = points[::2], points[1::2]
    chords, bows = np.diff(ends, axis=0), ends[:-1] + ends[1:] - 2 * middles
    speeds = np.linalg.norm(chords[:, None] + (4 * _GAUSS - 2)[:, None] * bows[:, None], axis=2) * _WEIGHTS
    between = speeds @ (_GAUSS * (1 - _GAUSS))
    own = np.append(speeds @ (1 - _GAUSS) ** 2, 0) + np.append(0, speeds @ _GAUSS**2)
    return np.diag(own) + np.diag(between, 1) + np.diag(between, -1)


class Interaction:
    """One mode's integral (0, 1 or 2 for I, II and III), for loads at the `face` points."""

    def __init__(self, crack: CrackedMesh, face: Points, mode: int, poisson_ratio: float) -> None:
        self.crack, self.face, self.mode, self.poisson_ratio = crack, face, mode, poisson_ratio
        normals = front_normals(crack)[crack.station]
        arms = crack.mesh.points - crack.mesh.points[crack.front[crack.station]]
        heading = np.arctan2(-normals[:, 0], normals[:, 1])  # from the depth, so that it never wraps
        self._local = np.column_stack([np.sum(arms * normals, axis=1), arms[:, 2], heading])
        self._volume = volume_points(crack)
        self._surface = side_points(crack, self._volume.cells, "surface")

        at, step = self._volume.of(self._local), 1e-4
        self._tip, axes = self._tip_gradient(at), _front_axes(at[..., 2])
        # The slopes of the local coordinates are those of the true front. The elements' own are not good
        # enough near the tip, where two terms in 1/r² must cancel.
        turning = np.sum(self._volume.gradient_of(self._local)[:, :, 2] * axes[:, :, 2], axis=-1)
        radius = np.hypot(at[..., 0], at[..., 1])
        nudges = step * np.stack([radius, radius, radius * turning], axis=-1) * np.eye(3)[:, None, None]
        changes = (self._tip_gradient(at + nudges) - self._tip_gradient(at - nudges)) / (2 * step)
        tip_slopes = np.einsum("mcpik,cpmj->jcpik", changes, axes / radius[..., None, None])  # H_ik,j
        stress_slopes = self._stress(tip_slopes)
        # P_jk,j as the coefficients [k, ..., i, l] of u_i,l.
        self._divergence = self._stress(tip_slopes.swapaxes(0, -1)) - stress_slopes
        self._divergence += np.einsum("jcpij,kl->kcpil", stress_slopes, np.eye(3))

    def coefficients(self, ring: int) -> tuple[Floats, Floats]:
        """K at the front's corner nodes, for the domain that ends with this ring of elements.

        Gives the factors on the displacement (corners, nodes, 3) and on the load (corners, cells, points, 3).
        """
        crack, volume, surface, face = self.crack, self._volume, self._surface, self.face
        every = advances(crack, ring)
        on_displacement = np.zeros_like(every)
        on_load = np.zeros((len(every), *face.normals.shape))
        at_face = self._tip_gradient(face.of(self._local))
        at_surface = self._tip_gradient(surface.of(self._local))
        for parity in (0, 1):  # every other q at once, since those share no element
            q = every[parity::2].sum(axis=0)
            inside = self._momentum(self._tip, volume.gradient_of(q))
            inside += np.einsum("kcpil,cpk->cpil", self._divergence, volume.of(q))
            outside = self._momentum(at_surface, -surface.of(q)[..., None] * surface.normals[:, :, None])
            for points, terms in ((volume, inside), (surface, outside)):
                forces = np.einsum("cp,cpia->cai", points.weights, terms @ points.gradients)
                np.add.at(on_displacement, (self._corner(points, parity)[:, None], points.cells), forces)
            work = np.einsum("cp,cpik,cpk->cpi", face.weights, at_face, face.of(q))
            on_load[self._corner(face, parity), np.arange(len(work))] -= work
        # The mirror image doubles I.
        compliance = 1 + self.poisson_ratio if self.mode == 2 else 1 - self.poisson_ratio**2
        to_k = np.linalg.inv(compliance * front_overlaps(crack))
        return np.tensordot(to_k, on_displacement, 1), np.tensordot(to_k, on_load, 1)

    def _corner(self, points: Points, parity: int) -> Ints:
        """The corner node of the front, even or odd, whose q reaches each element of the tube."""
        first = self.crack.station[points.cells].min(axis=1) // 2
        return first + (first + parity) % 2

    def _momentum(self, tip: Floats, slopes: Floats) -> Floats:
        """P_jk slopes_kj, as the coefficients of u_i,l."""
        stress, spread = self._stress(tip), np.trace(slopes, axis1=-2, axis2=-1)[..., None, None]
        return self._stress(tip @ slopes) + stress @ slopes.swapaxes(-1, -2) - stress * spread

    def _stress(self, gradient: Floats) -> Floats:
        nu, dilation = self.poisson_ratio, np.trace(gradient, axis1=-2, axis2=-1)[..., None, None]
        return ((gradient + gradient.swapaxes(-1, -2)) / 2 + nu / (1 - 2 * nu) * dilation * np.eye(3)) / (
            1 + nu
        )

    def _tip_gradient(self, local: Floats) -> Floats:
        """H (..., 3, 3), at distances ahead of and above a front that has this heading."""
        ahead, above, heading = np.moveaxis(local, -1, 0)
        radius, angle = np.hypot(ahead, above), np.arctan2(np.abs(above), ahead)
        stepped = _tip_shape(angle + 1e-20j, self.mode, self.poisson_ratio)  # a complex step gives the slope
        shape, slope = stepped.real / 2, stepped.imag * 1e20
        cos, sin = np.cos(angle), np.sin(angle)
        plane = (
            np.stack([cos * shape - sin * slope, sin * shape + cos * slope], axis=-1)
            / np.sqrt(radius)[..., None]
        )
        axes = _front_axes(heading)
        return axes.swapaxes(-1, -2) @ np.moveaxis(plane, 0, -2) @ axes[..., :2, :]


def _front_axes(heading: Floats) -> Floats:
    """The directions (..., 3, 3) ahead of, above and along the front, as rows."""
    cos, sin, zero = np.cos(heading), np.sin(heading), 0 * heading
    return np.stack([-sin, cos, zero, zero, zero, zero + 1, cos, sin, zero], axis=-1).reshape(
        *cos.shape, 3, 3
    )


def _tip_shape(angle: Floats, mode: int, poisson_ratio: float) -> Floats:
    """Williams's displacement (3, ...) over √r: ahead, above and along the front."""
    cos, sin, whole, kolosov = np.cos(angle / 2), np.sin(angle / 2), np.cos(angle), 3 - 4 * poisson_ratio
    shapes = [
        [cos * (kolosov - whole), sin * (kolosov - whole), 0 * cos],
        [sin * (kolosov + 2 + whole), -cos * (kolosov - 2 + whole), 0 * cos],
        [0 * cos, 0 * cos, 4 * sin],
    ]
    return np.array(shapes[mode]) * (1 + poisson_ratio) / np.sqrt(2 * np.pi)


def _points(
    crack: CrackedMesh, cells: Ints, at: Floats, weights: Floats, kind: Ints, outward: Floats
) -> Points:
    """`at` (kinds, points, 3) and `outward` (kinds, 3) are in the unit cube; `kind` picks each element's."""
    values, slopes = (
        each.reshape(*at.shape[:2], *each.shape[1:])[kind]
        for each in shape_functions(_BRICK, at.reshape(-1, 3))
    )
    jacobian = slopes @ crack.mesh.points[cells][:, None]
    inverse, sizes = np.linalg.inv(jacobian), np.linalg.det(jacobian) * weights
    normals = np.einsum("cpij,cj->cpi", inverse, outward[kind])
    if outward.any():
        stretch = np.linalg.norm(normals, axis=2)
        sizes, normals = sizes * stretch, normals / stretch[..., None]
    return Points(cells, values, inverse @ slopes, sizes, normals)
