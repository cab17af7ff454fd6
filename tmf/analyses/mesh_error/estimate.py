"""How far the mesh leaves the surface's strain, and so its life, from those of an infinitely fine mesh.

The layer that a transient heats is held by the wall behind it, so its strain follows its temperature. A mesh
gets it wrong in three ways:

    (1) Strains are extrapolated to the surface from the stress points, which lie under it and swing less.
        Doing the same to the solved temperatures shows what is lost, on the real elements of any shape.
    (2) The nodes' own temperatures are wrong. The difference between a column of the mesh's element depths
        and a much finer one gives this (`fem/columns.py`).
    (3) The surface yields before the stress points do. So the missing thermal strain is added in the
        surface's plane, and the rest is solved again from the material's law (`fem/plane_stress.py`).

The study's own model gives the life of that history. `benchmarks/mesh_error.py` checks this by refinement.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from tmf.analyses.body.body import Body
from tmf.analyses.body.geometry import spec_of
from tmf.analyses.history import History
from tmf.analyses.life.initiation import damage_at
from tmf.analyses.mechanics import history_of
from tmf.analyses.mechanics.heat import HEAT, phases_of
from tmf.analyses.mechanics.sector import Model, stress_model
from tmf.analyses.mechanics.stress import STRESS
from tmf.arrays import Bools, Floats, Ints
from tmf.fatigue import tensors
from tmf.fatigue.models import SurfaceHistory
from tmf.fem.columns import EXTRAPOLATION, Site, graded_column, surface_excess
from tmf.fem.heat import INNER_STAGE
from tmf.fem.plane_stress import surface_response
from tmf.fem.surface_layer import depths_under, extrapolation_miss
from tmf.loops import count_loops
from tmf.materials.law import IDENTITY
from tmf.materials.properties import Curve
from tmf.store import Arrays, Store
from tmf.study.study import Study
from tmf.units import MM

# What a mesh is allowed. Growth goes as about the third power of strain, so the two are alike for it.
LIFE_WITHIN, STRAIN_WITHIN = 1.25, 0.07
_UNRESOLVED = 0.003  # a smaller error in strain is within that of the solvers, whatever it does to a life

_SWELLING = 2.4  # a held surface's thermal strain all goes along its normal: 1.9 times if elastic, else 3
_SETTLING = 3  # cycles
_FINEST = 0.1  # the first element of the fine column, over the shortest length that the cycle sets


class Error(NamedTuple):
    """The solved strain amplitude over the true one, less 1, and the solved life over the true one."""

    strain: float
    life: float

    def is_within(self, share: float = 1.0) -> bool:
        """Whether it is within that `share` of what a mesh is allowed."""
        if abs(self.strain) <= share * _UNRESOLVED:
            return True
        most = LIFE_WITHIN**share
        return abs(self.strain) <= share * STRAIN_WITHIN and 1 / most <= self.life <= most


@dataclass(frozen=True)
class Estimate:
    """The `error` of the result, and the surface `node` where the true life is shortest.

    There the mesh has elements that end at `depths` (m), the surface goes through `site`, and the strains
    lack a temperature `missing` (steps,), in K. `temperature` is the error in the range of the node's own.
    """

    error: Error
    node: int
    depths: Floats
    site: Site
    missing: Floats
    temperature: float
    surface: "_Surface"

    def errors_with(self, columns: Sequence[Floats]) -> list[Error]:
        """The errors at the node in a flat wall of the mesh's own column, and then of each of these."""
        excess = surface_excess(self.site, [self.depths, *columns, _fine_column(self.site, self.depths)])
        shifts = np.vstack([0 * self.missing, *(excess[:-1, 1:] - excess[-1, 0])])
        found = self.surface.corrected(np.full(len(shifts), self.node), (self.missing + shifts).T)
        strain, stress = (
            np.hstack([each[:, :1], EXTRAPOLATION[0] * each[:, 1::2] + EXTRAPOLATION[1] * each[:, 2::2]])
            for each in found
        )
        amplitudes, lives = self.surface.judged(np.full(len(excess), self.node), strain, stress)
        return [
            _error(*each, amplitudes[0], lives[0]) for each in zip(amplitudes[1:], lives[1:], strict=True)
        ]


@dataclass(frozen=True)
class _Surface:
    """The solved cycle at surface nodes."""

    study: Study
    history: History
    heat: Arrays
    stress: Arrays

    @property
    def body(self) -> Body:
        return self.history.body

    def solved(self, nodes: Ints) -> tuple[Floats, Floats]:
        """The strain and the stress (instants, nodes, 6)."""
        return self.stress["strain"][1:, nodes].astype(float), self.stress["stress"][1:, nodes].astype(float)

    def expansion(self, nodes: Ints, missing: Floats) -> Floats:
        """The thermal strain (instants, nodes, 6) of a surface that is hotter by `missing`, in K."""
        spec, temperature = spec_of(self.study), self.history.temperature[:, nodes]
        steel, stress_free = spec.material.mechanical(), spec.ambient.temperature_C
        hotter, solved = (steel.thermal_strain(temperature + each, stress_free) for each in (missing, 0.0))
        return (hotter - solved)[:, :, None] * IDENTITY

    def corrected(self, nodes: Ints, missing: Floats) -> tuple[Floats, Floats]:
        """The strain and the stress of such a surface, by (3)."""
        return surface_response(
            spec_of(self.study).material.mechanical(),
            self.heat["times"],
            self.solved(nodes)[0] - self.expansion(nodes, missing),
            (self.stress["strain"][0, nodes], self.stress["stress"][0, nodes]),
            self.history.temperature[:, nodes] + missing - self.lost(nodes),
            self.body.normals[nodes],
            np.outer(self.stress["pressure"][1:], np.isin(nodes, self.body.pressurised)),
            _SETTLING if self.stress["settled"] else 1,  # what further cycles would change is not the mesh's
            self.stress["hardening"][nodes],
        )

    def lost(self, nodes: Ints) -> Floats:
        """The temperature (instants, nodes) that extrapolation misses, by (1)."""
        model = stress_model(self.study)
        known, miss = _misses(self.body, model)
        rows = np.searchsorted(known, model.origins[model.sources[nodes]])
        return (miss[rows] @ self.heat["temperatures"][1:].T).T

    def judged(self, nodes: Ints, strain: Floats, stress: Floats) -> tuple[Floats, Floats]:
        """The strain amplitude and the life of each history. An existing crack needs no life.

        The amplitude is that of one loop which would grow a crack as all the cycle's loops do.
        """
        local = SurfaceHistory(strain, stress, self.body.normals[nodes])
        loops = count_loops(local.equivalent)
        amplitudes = np.cbrt(np.bincount(loops.point, (loops.range(local.equivalent) / 2) ** 3, len(nodes)))
        if spec_of(self.study).crack.existing:
            return amplitudes, np.zeros(len(nodes))
        places = sparse.eye_array(len(self.body.mesh.points), format="csr")[nodes]
        return amplitudes, damage_at(self.study, self.history, places, local).cycles

    def sites(self, nodes: Ints) -> list[Site]:
        spec, body, heat = spec_of(self.study), self.body, self.heat
        temperatures = heat["temperatures"][1:, nodes].astype(float)
        (films, lags), powers = np.zeros((2, *temperatures.shape)), np.zeros(len(temperatures))
        touches = [np.isin(nodes, each) for each in (*body.strips, body.exposed)]
        for phase, start, end in zip(phases_of(self.study), [0, *heat["ends"]], heat["ends"], strict=False):
            powers[start:end] = phase.load.power
            times = heat["times"][start : end + 1] - heat["times"][start]
            stages = np.column_stack([times[:-1] + INNER_STAGE * np.diff(times), times[1:]])
            for exchange in phase.load.exchanges:
                if len(on := np.flatnonzero(touches[exchange.surface])):
                    wall = temperatures[start:end, on]
                    slope = exchange.flux(wall + 0.5) - exchange.flux(wall - 0.5)
                    films[start:end, on] = np.maximum(films[start:end, on], slope)
                    if isinstance(exchange.temperature, Curve):
                        lags[start:end, on] = -np.diff(np.vectorize(exchange.fluid)(stages))

        steel, heated = spec.material.thermal(), np.isin(nodes, body.mesh.cells[body.heated]) & powers.any()
        skin = spec.cycle.heater.skin_depth_mm if heated.any() else None
        typical = (temperatures.max(axis=0) + temperatures.min(axis=0)) / 2
        # A cycle that is counted from cold does not close, and a column would take the gap for a shock.
        drifts = np.outer(
            heat["times"][1:] / heat["times"][-1], temperatures[-1] - heat["temperatures"][0, nodes]
        )
        return [
            Site(
                np.diff(heat["times"]),
                temperatures[:, n] - drifts[:, n],
                films[:, n],
                lags[:, n],
                powers * heated[n],
                skin * MM if skin and heated[n] else math.inf,
                bool(touches[-1][n]),
                float(steel.conductivity(typical[n])),
                steel.density * float(steel.specific_heat(typical[n])),
            )
            for n in range(len(nodes))
        ]


def estimate(study: Study, store: Store, spot: Arrays) -> Estimate:
    heat, reported = HEAT(study, store), int(spot["node"])
    surface = _Surface(study, history_of(study, store), heat, STRESS(study, store))
    body = surface.body
    nodes = np.array([reported])
    # A site that was chosen for its quicker growth has a known rival, which is no error of the mesh.
    if spec_of(study).crack.at is None and not spot["life"] > 1.01 * np.nanmin(spot["cycles"]):
        nodes = np.union1d(nodes, _suspects(surface))

    depths = [depths_under(body.mesh, node, -body.normals[node]) for node in nodes]
    sites, wrong = surface.sites(nodes), np.zeros((len(heat["times"]) - 1, len(nodes)))
    for number, (site, own) in enumerate(zip(sites, depths, strict=True)):
        coarse, fine = surface_excess(site, [own, _fine_column(site, own)])[:, 0]
        wrong[:, number] = fine - coarse  # (2)
    missing = surface.lost(nodes) + wrong

    is_clamped = _is_clamped(body, nodes)[:, None]
    histories = [
        np.hstack([np.where(is_clamped, solved, corrected), solved[:, nodes == reported]])
        for solved, corrected in zip(surface.solved(nodes), surface.corrected(nodes, missing), strict=True)
    ]
    amplitudes, lives = surface.judged(np.append(nodes, reported), *histories)
    worst = np.lexsort((-amplitudes[:-1], lives[:-1]))[0]
    solved = sites[worst].temperature
    return Estimate(
        _error(amplitudes[-1], lives[-1], amplitudes[worst], lives[worst]),
        int(nodes[worst]),
        depths[worst],
        sites[worst],
        missing[:, worst],
        float(np.ptp(solved) - np.ptp(solved + wrong[:, worst])),
        surface,
    )


@lru_cache(maxsize=4)
def _misses(body: Body, model: Model) -> tuple[Ints, sparse.csr_array]:
    """Round an even pipe, the node at the bottom stands for its whole ring."""
    nodes = np.intersect1d(body.surface, model.origins[model.sources])
    return nodes, extrapolation_miss(body.mesh, nodes)


def _suspects(surface: _Surface) -> Ints:
    """A coarse mesh can hide the true hot spot. So each surface offers the node with the largest strain after
    (1), and the one that loses most by it."""
    body = surface.body
    nodes = _misses(body, stress_model(surface.study))[0]
    if not len(nodes := nodes[~_is_clamped(body, nodes)]):
        return nodes
    lost, normals = surface.lost(nodes), body.normals[nodes]
    along = normals[:, [0, 1, 2, 0, 1, 0]] * normals[:, [0, 1, 2, 1, 2, 2]]
    strain = surface.solved(nodes)[0] + _SWELLING * surface.expansion(nodes, lost)[:, :, :1] * along
    amplitudes, losses = tensors.largest_range(strain)[0], np.ptp(lost, axis=0)
    groups = [np.flatnonzero(np.isin(nodes, each)) for each in (nodes, body.wetted, body.exposed)]
    return nodes[[group[by[group].argmax()] for group in groups if len(group) for by in (amplitudes, losses)]]


def _is_clamped(body: Body, nodes: Ints) -> Bools:
    """Held along the normal. Refining such a place has no end, and a hot spot there has its own warning."""
    return np.linalg.norm(body.normals[nodes] * body.held[nodes], axis=1) > 0.5


def _fine_column(site: Site, depths: Floats) -> Floats:
    first = min(_FINEST * site.reach(float(np.quantile(site.steps, 0.1))), _FINEST * site.skin, depths[1] / 4)
    return graded_column(max(first, 1e-6 * depths[-1]), depths[-1])


def _error(amplitude: float, life: float, true_amplitude: float, true_life: float) -> Error:
    with np.errstate(divide="ignore"):
        factor = 1.0 if life == true_life else float(np.divide(life, true_life))
    return Error(float(amplitude / true_amplitude) - 1 if true_amplitude > 1e-9 else 0.0, factor)
