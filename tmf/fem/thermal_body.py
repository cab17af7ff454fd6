"""The matrices of heat conduction on a mesh, and their factors. `heat` has the equation."""

import math
import threading
from collections.abc import Callable, Sequence

import numpy as np

from tmf.arrays import Floats, Ints
from tmf.fem.elements import assemble, face_rule, volume_rule
from tmf.fem.linear.cholesky import cholesky
from tmf.fem.linear.elimination import nodal_plan
from tmf.fem.linear.triangular import Factor
from tmf.fem.mesh import FACES, Mesh
from tmf.kernels.compiled import kernel
from tmf.kernels.lanes import LANES, entry, load, store
from tmf.machine import memory
from tmf.threads import in_parallel

# Factors are kept for later steps and cases: at most so many, in this share of the memory,
MOST_FACTORS, FACTORS_SHARE = 160, 1 / 3
KEPT_SHARE = 1 / 30  # and from one solve to the next in this
_GROUPS_A_THREAD = 200


class ThermalBody:
    """`heated` numbers elements, and each of `surfaces` lists nodes.

    `profile` gives the source's relative strength at points (n, 3). Left out, it is uniform.
    """

    def __init__(
        self,
        mesh: Mesh,
        heated: Ints,
        surfaces: Sequence[Ints],
        profile: Callable[[Floats], Floats] | None = None,
    ) -> None:
        self.mesh, size = mesh, len(mesh.points)
        rule = volume_rule(mesh)
        self.mass = _mass_matrices(rule.weights, rule.values)
        rooted = rule.gradients
        rooted *= np.sqrt(rule.weights)[:, :, None, None]
        rooted = rooted.reshape(len(mesh.cells), -1, mesh.cells.shape[1])
        self.stiffness = rooted.swapaxes(1, 2) @ rooted
        weights = rule.weights[heated]
        if profile and len(heated):
            points = rule.values @ mesh.points[mesh.cells[heated]]
            shaped = weights * profile(points.reshape(-1, 3)).reshape(weights.shape)
            weights = shaped * weights.sum() / shaped.sum()
        shares = weights @ rule.values
        self.source = np.bincount(mesh.cells[heated].ravel(), shares.ravel(), size).astype(float)
        self.surfaces = [Surface(mesh, nodes) for nodes in surfaces]

        # The product waits on memory. So it takes `LANES` elements at a time, and half of each matrix.
        below, spare = np.tril_indices(mesh.cells.shape[1]), (0, -len(mesh.cells) % LANES)
        halves = np.stack([each[:, *below] for each in (self.mass, self.stiffness)], axis=2, dtype=np.float32)
        self._halves, self._corners = (
            np.pad(each, (spare, (0, 0))).reshape(-1, LANES, each.shape[1]).swapaxes(1, 2).copy()
            for each in (halves.reshape(len(halves), -1), mesh.cells.astype(np.uint32))
        )
        self._lots = [
            slice(at, at + _GROUPS_A_THREAD) for at in range(0, len(self._halves), _GROUPS_A_THREAD)
        ]
        self._plan = nodal_plan(mesh)
        self._room = max(1, int(FACTORS_SHARE * memory() / self._plan.factor_bytes))
        self._factors: dict[tuple[float, ...], Factor] = {}
        self._lock = threading.Lock()

    def residual(self, power: float, pairs: Floats) -> Floats:
        """The source at this `power`, less M times the first of `pairs` (nodes, 2) and K times the second."""
        in_cells, found = np.empty(self._corners.shape), power * self.source
        in_parallel(
            lambda lot: _products(self._corners[lot], self._halves[lot], pairs, in_cells[lot]), self._lots
        )
        _subtract(self._corners.ravel(), in_cells.ravel(), found)
        return found

    def factor_near(self, capacity: float, films: Sequence[float]) -> Factor:
        """A factor of capacity M + K + sum of film B, with its coefficients rounded so that it is reused."""
        floor = min(1e-3 * max(films, default=0.0), 1.0) if capacity else 0.0
        key = (_rounded(capacity, 3), *(_rounded(film, 1.3) if film > floor else 0 for film in films))
        factor = self._factors.get(key) or self._made(*key)
        with self._lock:
            self._factors.pop(key, None)
            self._factors[key] = factor
            if len(self._factors) > MOST_FACTORS:
                del self._factors[next(iter(self._factors))]
            elif len(self._factors) > self._room:
                # A cycle asks for its factors in turn, so the one before is the last to be wanted again.
                del self._factors[list(self._factors)[-2]]
        return factor

    def make_room(self) -> None:
        """After a solve, give up most factors of a large mesh: its stress solve needs their memory."""
        with self._lock:
            for key in list(self._factors)[int(KEPT_SHARE * memory() / self._plan.factor_bytes) :]:
                del self._factors[key]

    def _made(self, capacity: float, *films: float) -> Factor:
        def matrices_of(cells: Ints) -> Floats:
            matrices = capacity * self.mass[cells] + self.stiffness[cells]
            for surface, film in zip(self.surfaces, films, strict=True):
                if film:
                    surface.add_to(matrices, cells, film)
            return matrices

        return cholesky(self._plan, matrices_of)


class Surface:
    """B: the mass matrix of the boundary's faces on some nodes."""

    def __init__(self, mesh: Mesh, nodes: Ints) -> None:
        sides = mesh.sides_on(nodes)
        faces = mesh.faces(sides)
        rule = face_rule(mesh, faces)
        matrices = _mass_matrices(rule.weights, rule.values)
        self.nodes, numbers = np.unique(faces, return_inverse=True)
        numbers = numbers.reshape(faces.shape)
        matrix = assemble(matrices, numbers, numbers, (len(self.nodes),) * 2)
        self._matrix = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data

        cells, owner = np.unique(sides[:, 0], return_inverse=True)
        local, size = FACES[mesh.cell_type][sides[:, 1]], mesh.cells.shape[1]
        self._in_cells, self._places = np.zeros((len(cells), size, size)), np.full(len(mesh.cells), -1)
        np.add.at(self._in_cells, (owner[:, None, None], local[:, :, None], local[:, None]), matrices)
        self._places[cells] = np.arange(len(cells))

    def take(self, flux: Floats, heat: Floats) -> None:
        """Take B times the `flux` at its nodes from the whole body's nodal `heat`."""
        _take(*self._matrix, self.nodes, flux, heat)

    def add_to(self, matrices: Floats, cells: Ints, film: float) -> None:
        """Add `film` times B to the matrices of some elements."""
        places = self._places[cells]
        matrices[places >= 0] += film * self._in_cells[places[places >= 0]]


def _mass_matrices(weights: Floats, values: Floats) -> Floats:
    nodes = values.shape[1]
    return (weights @ (values[:, :, None] * values[:, None]).reshape(-1, nodes**2)).reshape(-1, nodes, nodes)


def _rounded(value: float, ratio: float) -> float:
    return ratio ** round(math.log(value, ratio)) if value > 0 else 0.0


@kernel
def _products(corners: Ints, halves: Floats, pairs: Floats, found: Floats) -> None:
    """K acts on differences from an element's first node, and that node takes what the others give. So it
    moves heat without making any, although it is rounded to single precision."""
    nodes, at = corners.shape[1], 0
    stored, potential, conducted = (
        np.empty((nodes, LANES)),
        np.empty((nodes, LANES)),
        np.empty((nodes, LANES)),
    )
    for group in range(len(corners)):
        for a in range(nodes):
            for lane in range(LANES):
                node = 2 * entry(corners, LANES * (nodes * group + a) + lane)
                stored[a, lane], potential[a, lane] = entry(pairs, node), entry(pairs, node + 1)
        first, row = load(potential, 0), nodes * group
        for a in range(nodes):
            own_stored, own_potential = load(stored, a), load(potential, a) - first
            store(potential, a, own_potential)
            by_mass = by_stiffness = 0.0 * first
            for b in range(a):
                mass, stiffness = 1.0 * load(halves, at), 1.0 * load(halves, at + 1)
                by_mass, by_stiffness = (
                    by_mass + mass * load(stored, b),
                    by_stiffness + stiffness * load(potential, b),
                )
                store(found, row + b, load(found, row + b) + mass * own_stored)
                store(conducted, b, load(conducted, b) + stiffness * own_potential)
                at += 2
            store(found, row + a, by_mass + load(halves, at) * own_stored)
            store(conducted, a, by_stiffness + load(halves, at + 1) * own_potential)
            at += 2
        for a in range(1, nodes):
            store(found, row + a, load(found, row + a) + load(conducted, a))
            store(found, row, load(found, row) - load(conducted, a))


@kernel
def _subtract(nodes: Ints, values: Floats, heat: Floats) -> None:
    for at in range(len(nodes)):
        heat[nodes[at]] -= values[at]


@kernel
def _take(starts: Ints, columns: Ints, values: Floats, nodes: Ints, flux: Floats, heat: Floats) -> None:
    for row in range(len(nodes)):
        lost = 0.0
        for at in range(starts[row], starts[row + 1]):
            lost += entry(values, at) * entry(flux, entry(columns, at))
        heat[nodes[row]] -= lost
