"""Solved fields, as an analysis exports them and the field files and views take them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from tmf.arrays import Floats, Ints


@dataclass(frozen=True)
class Fields:
    """Nodal fields on a mesh in mm: `series` (instants, nodes, ...) at `times` (s), and `steady` (nodes,).

    `marks` says where the mirror planes, probes and hot spot are.
    """

    points: Floats
    cells: Ints
    times: Floats
    series: Mapping[str, Floats]
    steady: Mapping[str, Floats]
    marks: Mapping[str, Any]
