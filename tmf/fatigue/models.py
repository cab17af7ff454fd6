"""Initiation life at points of a free surface, under each life model.

Every model picks one strain history to count, gives each loop a life, and sums the damage.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tmf.arrays import Bools, Floats
from tmf.fatigue import curves, tensors
from tmf.fatigue.curves import StrainLife
from tmf.fatigue.paths import StrainPath
from tmf.loops import Loops, count_loops

# Both were chosen knowing the tube tests of benchmarks/validation/life_tests.py.
TYPICAL_SENSITIVITY = 0.85  # of annealed and normalised steels, and the most that any steel is given
TORSION_RELIEF = 0.3  # of the plastic strain: more than carbon steels show, and less than austenitic ones

_TIED, _NEAR_TIE = 0.9995, 0.8  # one plane's strain range over the largest
_TURNS = np.radians(np.arange(0, 180, 5))
_TILTS = np.radians([45, 90, 135])  # from the surface normal: the planes of largest shear at a free surface


@dataclass(frozen=True)
class SurfaceHistory:
    """One period of mechanical `strain` and `stress` (instants, nodes, 6), and outward `normals`
    (nodes, 3)."""

    strain: Floats
    stress: Floats
    normals: Floats

    @cached_property
    def ranges(self) -> tuple[Floats, Floats]:
        """The strain and stress differences (nodes, 6) across the largest strain range."""
        _, first, second = tensors.largest_range(self.strain)
        nodes = np.arange(len(first))
        strain, stress = (field[second, nodes] - field[first, nodes] for field in (self.strain, self.stress))
        return strain, stress

    @cached_property
    def opening(self) -> Floats:
        """The normal (nodes, 3) of the plane that the cycle opens most. Of two that tie, as in torsion, it is
        that of the more tensile mean stress."""
        first, second, share = self._planes
        return np.where((share > _TIED)[:, None], second, first)

    @cached_property
    def _planes(self) -> tuple[Floats, Floats, Floats]:
        """The normals of the plane of the largest strain range and of that square to it, and the second's
        share of that range. The share is 0 unless the second plane has the more tensile mean stress."""
        first = tensors.opening_direction(self.ranges[0], self.normals)
        pair = np.stack([first, np.cross(self.normals, first)])
        sizes = np.abs(tensors.resolved(self.ranges[0], pair, pair))
        stress = tensors.resolved(self.stress[:, None], pair, pair)
        means = stress.max(axis=0) + stress.min(axis=0)
        return first, pair[1], (means[1] > means[0]) * sizes[1] / np.maximum(sizes[0], 1e-300)

    def opening_stress(self) -> Floats:
        """The stress (instants, nodes) across the opening plane. As the plane square to it comes near to a
        tie, this passes smoothly to that plane's stress, if its mean is more tensile."""
        first, second, share = self._planes
        weight = np.clip((share - _NEAR_TIE) / (1 - _NEAR_TIE), 0, 1)
        own, other = (tensors.resolved(self.stress, each, each) for each in (first, second))
        return own + weight * (other - own)

    @cached_property
    def equivalent(self) -> Floats:
        """Von Mises strain (instants, nodes), signed so that it rises as that plane opens."""
        opens = np.where(self.across(self.ranges[0]) < 0, -1, 1)
        return opens * tensors.signed_equivalent(self.strain, self.ranges[0])

    def across(self, tensor: Floats) -> Floats:
        """The component normal to that plane."""
        return tensors.resolved(tensor, self.opening, self.opening)


@dataclass(frozen=True)
class Initiation:
    """`cycles` (nodes,) to a crack, and the normal (nodes, 3) of the `plane` on which it starts."""

    cycles: Floats
    plane: Floats


def morrow(history: SurfaceHistory, curve: StrainLife, triaxial: bool = False) -> Initiation:
    """Von Mises amplitude, with the mean of the stress across the opening plane.

    `triaxial` divides the ductility by Manson and Halford's factor for the stress range.
    """
    stress, stress_range = history.across(history.stress), history.ranges[1]
    triaxiality = np.abs(stress_range[:, :3].sum(axis=1)) / np.maximum(
        tensors.mises_stress(stress_range), 1e-9
    )

    def life(loops: Loops, amplitude: Floats) -> Floats:
        loss = curves.multiaxiality(triaxiality[loops.point]) if triaxial else 1.0
        mean = (loops.highest(stress) + loops.lowest(stress)) / 2
        return curve.of(loops.point).morrow(amplitude, mean, loss)

    return Initiation(_miner_life(history.equivalent, life), history.opening)


def multiaxial(history: SurfaceHistory, curve: StrainLife, sensitivity: Floats | float) -> Initiation:
    """Morrow's equation on the strain that a bar would have, raised where the axes turn and lowered in shear.

        (amplitude − TORSION_RELIEF × max(1 − triaxiality, 0) × its plastic part)
            × (1 + sensitivity × nonproportionality)

    The last factor has Itoh and Sakane's form. Triaxiality and nonproportionality belong to the whole path
    (`paths.py`), and leave a bar's amplitude as it is. An elastic cycle has no relief, because steel's
    fatigue limit in torsion is close to what von Mises says.
    """
    path = StrainPath.of(history.strain, history.ranges[0], history.normals)
    turning = 1 + sensitivity * path.nonproportionality()
    relief = TORSION_RELIEF * np.maximum(1 - path.triaxiality(), 0)
    elastic = tensors.mises_stress(history.ranges[1]) / (2 * curve.modulus)
    counted, nodes = path.to_count()
    stress = history.opening_stress()[:, nodes]

    def life(loops: Loops, amplitude: Floats) -> Floats:
        mean, at = (loops.highest(stress) + loops.lowest(stress)) / 2, nodes[loops.point]
        relieved = amplitude - relief[at] * np.maximum(amplitude - elastic[at], 0)
        return curve.of(at).morrow(turning[at] * relieved, mean)

    cycles = np.full(len(turning), np.inf)
    np.minimum.at(cycles, nodes, _miner_life(counted, life))
    return Initiation(cycles, history.opening)


def nonproportional_sensitivity(proof_stress: Floats, tensile_strength: Floats) -> Floats:
    """The share by which a circular path raises the strain amplitude, from the 0.2 % proof stress.

    After Itoh, it grows with the hardening in a tensile test. Tests of soft steels show no such trend among
    themselves, so it stops at their value. The floor stands for the planes that a turning path loads in turn,
    even in a steel that does not harden.
    """
    return np.clip(3 * (1 - proof_stress / tensile_strength), 0.4, TYPICAL_SENSITIVITY)


def smith_watson_topper(history: SurfaceHistory, curve: StrainLife) -> Initiation:
    """Socie's form for multiaxial loads: the strain and the peak stress across the opening plane."""
    stress = history.across(history.stress)

    def life(loops: Loops, amplitude: Floats) -> Floats:
        return curve.of(loops.point).smith_watson_topper(amplitude, loops.highest(stress))

    return Initiation(_miner_life(history.across(history.strain), life), history.opening)


def fatemi_socie(history: SurfaceHistory, curve: StrainLife, k: float) -> Initiation:
    shear, stress, plane = _critical_plane(
        history,
        history.stress,
        lambda amplitude, normal: amplitude * (1 + k * normal.max(0) / curve.yield_stress),
    )

    def life(loops: Loops, amplitude: Floats) -> Floats:
        return curve.of(loops.point).fatemi_socie(amplitude, loops.highest(stress), k)

    return Initiation(_miner_life(shear, life), plane)


def brown_miller(history: SurfaceHistory, curve: StrainLife, s: float) -> Initiation:
    """On the plane of the largest shear range, as Brown and Miller defined it."""
    # The small share of normal strain only breaks the tie between conjugate planes.
    shear, strain, plane = _critical_plane(
        history, history.strain, lambda amplitude, normal: amplitude + 1e-3 * np.ptp(normal, axis=0)
    )

    def life(loops: Loops, amplitude: Floats) -> Floats:
        return curve.of(loops.point).brown_miller(amplitude, loops.range(strain), s)

    return Initiation(_miner_life(shear, life), plane)


def nureg(history: SurfaceHistory, water_factors: Floats) -> Initiation:
    """The mean air curve on the von Mises amplitude, with each node's life divided by its water factor."""
    in_air = _miner_life(history.equivalent, lambda _loops, amplitude: curves.nureg_air(amplitude))
    return Initiation(in_air / water_factors, history.opening)


def mean_water_factor(
    history: SurfaceHistory,
    steps: Floats,
    temperature: Floats,
    oxygen: float,
    reference_rate: float,
    is_wet: Bools | bool = True,
) -> Floats:
    """Fen at each node, averaged over the rising strain. `steps` (s) lead up to each instant, and Fen
    is 1 in those in which a node is not wet."""
    rise = np.maximum(history.equivalent - np.roll(history.equivalent, 1, axis=0), 1e-30)
    during = (temperature + np.roll(temperature, 1, axis=0)) / 2
    factors = curves.water_factor(during, 100 * rise / steps[:, None], oxygen, reference_rate)
    return np.average(np.where(is_wet, factors, 1.0), axis=0, weights=rise)


def _miner_life(counted: Floats, life_of: Callable[[Loops, Floats], Floats]) -> Floats:
    """The repeats of each node's history (instants, nodes) that bring Miner's sum to one, given the life of
    each loop from its amplitude."""
    loops = count_loops(counted)
    lives = life_of(loops, loops.range(counted) / 2)
    with np.errstate(divide="ignore"):
        return 1 / np.bincount(loops.point, 1 / lives, counted.shape[1])


def _critical_plane(
    history: SurfaceHistory, tensor: Floats, severity: Callable[[Floats, Floats], Floats]
) -> tuple[Floats, Floats, Floats]:
    """Engineering shear strain and the normal part of `tensor` (instants, nodes) on the plane where
    `severity(shear amplitude, that normal part)` is largest, and the plane's normal."""
    first, second = tensors.surface_axes(history.normals)
    worst = np.full(len(first), -np.inf)
    shears, normal_parts = np.zeros((2, *tensor.shape[:2]))
    planes = np.zeros_like(first)
    for turn in _TURNS:
        along = np.cos(turn) * first + np.sin(turn) * second
        trace = np.cross(history.normals, along)
        for tilt in _TILTS:
            plane = np.cos(tilt) * history.normals + np.sin(tilt) * along
            normal_part = tensors.resolved(tensor, plane, plane)
            for slip in (trace, np.cross(plane, trace)):
                shear = 2 * tensors.resolved(history.strain, plane, slip)
                value = severity(np.ptp(shear, axis=0) / 2, normal_part)
                worse = value > worst
                worst[worse], planes[worse] = value[worse], plane[worse]
                shears[:, worse], normal_parts[:, worse] = shear[:, worse], normal_part[:, worse]
    return shears, normal_parts, planes
