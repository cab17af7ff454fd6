"""What the solvers work on: the body itself, or a thin sector of a pipe that is the same all round.

A sector has the pipe's own mesh lines through the wall and along it, and one element round. Its fields are
turned into those of the quarter pipe, so nothing after the solvers knows of it.
"""

from dataclasses import dataclass, replace

import numpy as np

from tmf.analyses.body.body import Body
from tmf.analyses.body.geometry import body_of, spec_of
from tmf.arrays import Floats, Ints
from tmf.fatigue.tensors import dyad
from tmf.fem.pipe import Pipe, mesh_on_lines
from tmf.study.study import Study
from tmf.threads import made_once

_ARC = 0.03  # radians; carrying strains to the nodes errs by a third of its square


@dataclass(frozen=True, eq=False)
class Model:
    """`solved` is the part `share` of the study's body. Each node of the body takes its values from the node
    `sources` of `solved`, and each of `solved` from the node `origins` of the body.

    A sector numbers the `rings` of its nodes that lie alike, and has the rotations `turns` (angles, 3, 3)
    to the `angles` of the body's nodes.
    """

    solved: Body
    share: float
    sources: Ints
    origins: Ints
    rings: Ints | None = None
    turns: Floats | None = None
    angles: Ints | int = 0

    def scalars(self, history: Floats) -> Floats:
        """A solved history (instants, nodes, ...) at the body's nodes."""
        return history if self.turns is None else np.take(history, self.sources, axis=1)

    def vectors(self, history: Floats) -> Floats:
        return history if self.turns is None else self._turned(history, self.turns)

    def tensors(self, history: Floats) -> Floats:
        if self.turns is None:
            return history
        return self._turned(
            history, dyad(self.turns[:, [0, 1, 2, 0, 1, 0]], self.turns[:, [0, 1, 2, 1, 2, 2]])
        )

    def weights(self, on_body: Floats) -> Floats:
        """Weights on the body's nodes, such as a probe's, as weights on the solved nodes."""
        return np.bincount(self.sources, on_body, len(self.origins)).astype(float)

    def _turned(self, history: Floats, matrices: Floats) -> Floats:
        """`matrices` (angles, n, n) turn the sector to each angle. All angles at once make one product."""
        count, size = len(history), history.shape[2]
        sources, places = np.unique(self.sources, return_inverse=True)
        everywhere = history[:, sources].reshape(-1, size) @ matrices.reshape(-1, size).T.astype(
            history.dtype
        )
        return everywhere.reshape(count, -1, size).take(places * len(matrices) + self.angles, axis=1)


def heat_model(study: Study) -> Model:
    body = body_of(study)
    return _sector(body) if body.is_even_round else _whole(body)


def stress_model(study: Study) -> Model:
    return _whole(body_of(study)) if any(spec_of(study).cycle.loads("moment_kNm")) else heat_model(study)


@made_once(maxsize=4)
def _whole(body: Body) -> Model:
    nodes = np.arange(len(body.mesh.points))
    return Model(body, 1.0, nodes, nodes)


@made_once(maxsize=4)
def _sector(body: Body) -> Model:
    """At the bottom of the pipe, where radial is −y."""
    x, y, z = body.mesh.points.T
    at_bottom = np.flatnonzero((x == 0) & (y < 0))
    radii, axials = np.unique(-y[at_bottom]), np.unique(z[at_bottom])  # of corners and mid-side nodes in turn
    shape = Pipe(radii[0], radii[-1] - radii[0], 2 * axials[-1], np.inf, 1)
    mesh = mesh_on_lines(shape, radii[::2], np.array([0, _ARC]), axials[::2])

    def rings_of(points: Floats) -> Ints:
        across, along = (
            np.searchsorted((lines[1:] + lines[:-1]) / 2, at)
            for lines, at in ((radii, np.hypot(*points[:, :2].T)), (axials, points[:, 2]))
        )
        return across * len(axials) + along

    rings, own = rings_of(body.mesh.points), rings_of(mesh.points)
    in_body, in_sector = np.zeros((2, len(radii) * len(axials)), int)
    in_body[rings[at_bottom]], in_sector[own[mesh.node_sets["symmetry_x"]]] = (
        at_bottom,
        mesh.node_sets["symmetry_x"],
    )

    def alike(nodes: Ints) -> Ints:
        return np.flatnonzero(np.isin(own, rings[body.mesh.faces_on(nodes)]))

    solved = replace(
        body,
        mesh=mesh,
        heated=mesh.cells_on(np.flatnonzero(np.isin(own, rings[body.mesh.cells[body.heated]]))),
        exposed=alike(body.exposed),
        pressurised=alike(body.pressurised),
        end=alike(body.end),
        held=body.held[in_body[own]] & [False, False, True],
        free_faces=mesh.faces_on(alike(body.surface)),
        strips=tuple(map(alike, body.strips)),
    )
    round_, angles = np.unique(np.arctan2(x, -y).round(9), return_inverse=True)
    sine, cosine, zero = np.sin(round_), np.cos(round_), 0 * round_
    turns = np.transpose([[cosine, -sine, zero], [sine, cosine, zero], [zero, zero, zero + 1]], (2, 0, 1))
    return Model(solved, _ARC / np.pi, in_sector[rings], in_body[own], own, turns, angles)
