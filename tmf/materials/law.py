"""The one interface between a material law and the solvers.

    stress = D(T) : (mechanical strain - inelastic strain)

A law says how the inelastic strain grows over a time step. Tensors are rows of xx, yy, zz, xy, yz, xz, with
tensor (not engineering) shear. The solvers keep a `table` (points, rows, instants) of properties, and a
`state` (points, slots). They read only what `ROW` and `SLOT` name. A law's own names follow those.
"""

from abc import ABC, abstractmethod
from collections import namedtuple
from collections.abc import Callable
from itertools import accumulate
from typing import Any

import numpy as np

from tmf.arrays import Floats
from tmf.kernels.compiled import inlined, specialised
from tmf.kernels.lanes import entry, load, store
from tmf.materials.properties import MechanicalProperties

IDENTITY, TWICE_SHEAR = np.array([1.0, 1, 1, 0, 0, 0]), np.array([1.0, 1, 1, 2, 2, 2])
AS_MATRIX = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])


def layout(base: Any = None, **sizes: int) -> Any:
    """Where each named run of numbers starts, after those of `base`, and their `end`. Kernels can read it."""
    names, starts = (base._fields[:-1], base) if base else ((), (0,))
    own = accumulate(sizes.values(), initial=starts[-1])
    return namedtuple("Layout", [*names, *sizes, "end"])(*starts[:-1], *own)


ROW, SLOT = layout(shear_modulus=1, bulk_modulus=1, thermal_strain=1), layout(inelastic_strain=6)
# `hardening` counts e-folds towards saturation, and `crept` is the accumulated creep strain. `forgotten`
# counts the most e-folds by which a disturbance can have died away. `latest` is kept from step to step.
SLOW = layout(SLOT, hardening=1, crept=1, forgotten=1, latest=1)


def update(
    strain: Floats, table: Floats, p: int, now: int, dt: float, stress: Floats, state: Floats, work: Floats
) -> float:
    """Take the `state` of point `p` through `dt` seconds, to the instant `now` of its `strain` (6, instants).

    Writes that instant's `stress` (6, instants), or NaN to have the step cut, and gives the step's equivalent
    inelastic strain. `work` (slots,) is scratch space. Kernels call this name, and get the law's own.
    """
    raise NotImplementedError


@inlined
def stays_elastic(stress: Floats, table: Floats, p: int, dt: Floats, state: Floats) -> bool:
    """Whether the trial `stress` (6, `LANES`) holds through all the steps `dt`, with no `update`."""
    return False


class Law(MechanicalProperties, ABC):
    """A law sets its `rows`, its `slots`, and `inlined` pieces `update` and, for speed, `stays_elastic`.

    One that `evolves` goes on changing for hundreds of cycles, so the solver jumps over some of them. Its
    slots begin with those of `SLOW`. A jump mixes states, so each slot but `latest` must bear being a little
    off.
    """

    rows, slots, depends_on_time, evolves = ROW, SLOT, True, False
    update, stays_elastic = staticmethod(abstractmethod(update)), staticmethod(stays_elastic)

    def properties(self, temperature: Floats) -> dict[str, list[Floats]]:
        """The rows under each of the law's own names."""
        return {}

    def initial_state(self, inelastic_strain: Floats, table: Floats) -> Floats:
        """The state of points that have reached this strain (points, 6), at the table's last instant."""
        return np.pad(inelastic_strain, ((0, 0), (0, self.slots.end - SLOT.end)))

    def tangent(self, table: Floats, dt: float, old: Floats, new: Floats) -> Floats:
        """As `isotropic_moduli`, after a step to the table's first instant. It only speeds up convergence."""
        return isotropic_moduli(table[:, ROW.shear_modulus, 0], table[:, ROW.bulk_modulus, 0])

    def table(self, temperature: Floats, stress_free: float = 20.0) -> Floats:
        """For temperatures (points, instants). It is in single precision, since kernels wait on memory."""
        shear, bulk = shear_and_bulk(self.modulus(temperature), self.poisson_ratio)
        rows, own = [shear, bulk, self.thermal_strain(temperature, stress_free)], self.properties(temperature)
        rows += [row for name in self.rows._fields[ROW.end : -1] for row in own[name]]
        return np.stack(rows, axis=1, dtype=np.float32)

    def compiled(self, kernel: Callable[..., Any]) -> Callable[..., Any]:
        """The kernel, with this law's pieces."""
        return specialised(kernel, update=self.update, stays_elastic=self.stays_elastic)


def inelastic_strain(state: Floats) -> Floats:
    return state[:, SLOT.inelastic_strain : SLOT.end]


def equivalent_strain(strain: Floats) -> Floats:
    """sqrt(2/3 e : e) over the last axis, for strains without change of volume."""
    return np.sqrt(2 / 3 * (np.square(strain) @ TWICE_SHEAR))


def shear_and_bulk(modulus: Floats | float, poisson_ratio: float) -> tuple[Any, Any]:
    return modulus / (2 + 2 * poisson_ratio), modulus / (3 - 6 * poisson_ratio)


def isotropic_moduli(shear: Floats | float, bulk: Floats | float) -> Floats:
    """d(stress)/d(engineering strain), as (..., 6, 6)."""
    volumetric = np.outer(IDENTITY, IDENTITY)
    deviatoric = np.diag(1 / TWICE_SHEAR) - volumetric / 3
    return np.multiply.outer(bulk, volumetric) + np.multiply.outer(2 * shear, deviatoric)


@inlined
def trial_stress(strain: Floats, table: Floats, p: int, state: Floats, stress: Floats) -> None:
    """The `stress` (6, `LANES`) of point `p` if its inelastic strain stays as it is."""
    row, slot = table.shape[1] * p, state.shape[1] * p + SLOT.inelastic_strain
    dilation = load(strain, 0) + load(strain, 1) + load(strain, 2)
    twice_shear = 2.0 * load(table, row + ROW.shear_modulus)
    mean = load(table, row + ROW.bulk_modulus) * dilation
    for k in range(6):
        normal = 1.0 if k < 3 else 0.0
        deviator = twice_shear * (load(strain, k) - entry(state, slot + k) - normal / 3 * dilation)
        store(stress, k, deviator + normal * mean)
