"""The wedge, the pyramid and the tetrahedron as parts of the unit cube: shape functions and quadrature.

scikit-fem has no quadratic wedge or pyramid. Their coordinates are x, y and z, in which no Jacobian vanishes.
The cube's u, v and w collapse onto them as x = u (1 − v)ᵃ (1 − w)ᵇ, y = v (1 − w)ᵇ and z = w.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np
import scipy
from skfem.quadrature import get_quadrature_tri

from tmf.arrays import Floats

_TAPERS = {"hexahedron20": (0, 0), "wedge15": (1, 0), "pyramid13": (0, 1), "tetra10": (1, 1)}  # a and b

# The powers of x, y, z and 1 − z in each term. The pyramid's fractions make its base an 8-node quadrilateral,
# and are polynomials on its triangles, so that it fits both bricks and tetrahedra.
_QUADRATIC = [(*powers, 0) for powers in product(range(3), repeat=3) if sum(powers) <= 2]
_TERMS = {
    "wedge15": [*_QUADRATIC, (2, 0, 1, 0), (1, 1, 1, 0), (0, 2, 1, 0), (1, 0, 2, 0), (0, 1, 2, 0)],
    "pyramid13": [*_QUADRATIC, (1, 1, 0, -1), (2, 1, 0, -1), (1, 2, 0, -1)],
}
_BELOW_APEX = 1e-12
# Gauss's two levels of w cannot integrate a quadratic under the weight (1 − w)². A third can, and all three
# weights are positive if it lies below both.
_THIRD_LEVEL = 0.04


def shape_functions(shape: str, nodes: Floats, at: Floats) -> tuple[Floats, Floats]:
    """Values (points, nodes) and slopes (points, 3, nodes) `at` (points, 3), for a shape with `nodes`."""
    powers = np.array(_TERMS[shape])

    def terms(where: Floats, powers: Floats) -> Floats:
        gap = np.maximum(1 - where[:, 2], _BELOW_APEX)
        return np.prod(where[:, None] ** np.maximum(powers[:, :3], 0), axis=2) * gap[:, None] ** powers[:, 3]

    x, y, z, gap = (powers[:, axis] * terms(at, powers - step) for axis, step in enumerate(np.eye(4)))
    coefficients = np.linalg.inv(terms(nodes, powers))
    return terms(at, powers) @ coefficients, np.stack([x, y, z - gap], axis=1) @ coefficients


def full_points(shape: str) -> tuple[Floats, Floats]:
    """Points (points, 3) and weights that integrate the product of two shape functions."""
    line, line_weights = scipy.special.roots_sh_jacobi(3, 1, 1)
    if shape == "wedge15":
        triangle, weights = get_quadrature_tri(4)
        at = np.array([[x, y, z] for x, y in triangle.T for z in line])
        return at, np.outer(weights, line_weights).ravel()
    levels, weights = scipy.special.roots_sh_jacobi(3, 3, 1)  # for the weight (1 − w)²
    cube = np.array([*product(line, line, levels)])
    return _collapsed(shape, cube), np.einsum("u,v,w->uvw", line_weights, line_weights, weights).ravel()


def shared_points(gauss: Floats, shapes: Sequence[str]) -> tuple[Floats, list[tuple[Floats, Floats]]]:
    """Points of the cube, and for each shape where they fall in it and weights that integrate quadratics.

    They are the 2 × 2 × 2 `gauss` points, and four more if a shape has an apex.
    """
    cube = gauss
    if any(_TAPERS[shape][1] for shape in shapes):
        cube = np.vstack([gauss, gauss[gauss[:, 2] < 0.5] * [1, 1, 0] + [0, 0, _THIRD_LEVEL]])
    levels, level_of = np.unique(cube[:, 2].round(12), return_inverse=True)
    rules: list[tuple[Floats, Floats]] = []
    for shape in shapes:
        a, b = _TAPERS[shape]
        if b:  # the integrals of (1 − w)² times 1, w and w²
            along = np.linalg.solve(np.vander(levels, increasing=True).T, [1 / 3, 1 / 12, 1 / 30])[level_of]
        else:
            along = np.where(np.arange(len(cube)) < len(gauss), 0.5, 0.0)
        rules.append((_collapsed(shape, cube), along * (1 - cube[:, 1]) ** a / 4))
    return cube, rules


def nearest_inside(shape: str, at: Floats) -> Floats:
    """The points `at` (points, 3), with those outside the shape brought onto its surface."""
    at = np.clip(at, 0, 1)
    if shape == "pyramid13":
        at[:, :2] = np.minimum(at[:, :2], 1 - at[:, 2:])
    elif shape != "hexahedron20":
        simplex = at[:, :2] if shape == "wedge15" else at
        simplex /= np.maximum(simplex.sum(axis=1, keepdims=True), 1)
    return at


def _collapsed(shape: str, cube: Floats) -> Floats:
    (a, b), (u, v, w) = _TAPERS[shape], cube.T
    return np.column_stack([u * (1 - v) ** a * (1 - w) ** b, v * (1 - w) ** b, w])
