"""Measures of strain and stress histories.

Tensors are rows of xx, yy, zz, xy, yz, xz with tensor shear. Histories are (instants, nodes, 6).
"""

import numpy as np

from tmf.arrays import Floats, Ints
from tmf.materials.law import AS_MATRIX


def as_matrix(tensor: Floats) -> Floats:
    return tensor[..., AS_MATRIX]


def resolved(tensor: Floats, a: Floats, b: Floats) -> Floats:
    """a · tensor · b, broadcast over the leading axes."""
    return np.einsum("...k,...k->...", tensor, dyad(a, b))


def dyad(a: Floats, b: Floats) -> Floats:
    """The six weights that turn a tensor's row into a · tensor · b."""
    shears = a * np.roll(b, -1, axis=-1) + np.roll(a, -1, axis=-1) * b
    return np.concatenate([a * b, shears], axis=-1)


def mises_stress(stress: Floats) -> Floats:
    return 1.5 * np.linalg.norm(_strain_space(stress), axis=-1)


def largest_range(strain: Floats) -> tuple[Floats, Ints, Ints]:
    """Each node's strain amplitude, and the two instants that give it.

    The amplitude is half the largest von Mises difference between any two instants (Lee et al. 2008, eq. 3).
    """
    paths = _strain_space(strain - strain[0]).swapaxes(0, 1)
    count, ends = len(strain), np.zeros(len(paths), int)
    at_once = max(1, 200_000 // count**2)
    for start in range(0, len(paths), at_once):
        some = paths[start : start + at_once]
        products = some @ some.swapaxes(1, 2)
        halves = products.diagonal(axis1=1, axis2=2) / 2
        ends[start : start + at_once] = (
            (halves[:, None] + halves[..., None] - products).reshape(len(some), -1).argmax(1)
        )
    (first, second), nodes = np.sort(np.divmod(ends, count), axis=0), np.arange(len(paths))
    return np.linalg.norm(paths[nodes, second] - paths[nodes, first], axis=1) / 2, first, second


def signed_equivalent(strain: Floats, strain_range: Floats) -> Floats:
    """The history (instants, nodes) projected on the direction of `strain_range` (nodes, 6).

    For the largest range, its extremes differ by exactly twice the strain amplitude.
    """
    direction = _strain_space(strain_range)
    direction /= np.maximum(np.linalg.norm(direction, axis=1, keepdims=True), 1e-300)
    return np.einsum("tnk,nk->tn", _strain_space(strain), direction)


def surface_axes(normals: Floats) -> tuple[Floats, Floats]:
    """Two unit vectors (nodes, 3) in the surface, square to each other."""
    first = np.cross(normals, np.eye(3)[np.abs(normals).argmin(axis=1)])
    first /= np.linalg.norm(first, axis=1, keepdims=True)
    return first, np.cross(normals, first)


def opening_direction(strain_range: Floats, normals: Floats) -> Floats:
    """The direction (nodes, 3) in the surface along which the strain range is largest in size."""
    axes = np.stack(surface_axes(normals), axis=1)
    sizes, directions = np.linalg.eigh(axes @ as_matrix(strain_range) @ axes.swapaxes(1, 2))
    largest = directions[np.arange(len(axes)), :, np.abs(sizes).argmax(axis=1)]
    return np.einsum("na,nai->ni", largest, axes)


def _strain_space(tensor: Floats) -> Floats:
    """Coordinates in which length is sqrt(2/3 e : e) of the deviator e."""
    normal = tensor[..., :3] - tensor[..., :3].mean(axis=-1, keepdims=True)
    return np.concatenate([np.sqrt(2 / 3) * normal, np.sqrt(4 / 3) * tensor[..., 3:]], axis=-1)
