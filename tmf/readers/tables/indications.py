"""A table of ultrasonic indications, one row a flaw."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from tmf.arrays import Floats, Ints
from tmf.errors import InputError
from tmf.fracture.flaws import Flaws
from tmf.readers.tables.columns import Columns, read_columns
from tmf.readers.tables.quantities import Quantity, amplitude_signs, words
from tmf.readers.tables.table import TableOptions
from tmf.units import MM

MAX_FLAWS = 2000
_ROUNDING = 1.25  # by which a stated area may exceed that of the flaw's bounding box

_optional = partial(Quantity, required=False)
_OTHER_LENGTHS = (
    *("sound path", "beam path", "metal path", "path", "path length", "wall", "wall thickness", "thickness"),
    *("nominal thickness", "plate thickness", "probe size", "probe diameter", "crystal size", "wavelength"),
    *("pipe diameter", "outer diameter", "OD", "skip distance", "focal depth", "weld length", "scan length"),
)
_QUANTITIES = (
    _optional("flaw", None, ["name", "ID", "label", "indication", "defect", "flaw no", "no"]),
    _optional(
        "area_mm2",
        "mm²",
        ["A", "equivalent area", "reflector area", "size"],
        resembles=["Fläche", "면적"],
        gaps=True,
    ),
    _optional(
        "depth_mm",
        "mm",
        [
            *("height", "h", "through-wall", "through-wall height", "through-wall depth", "TWE"),
            *("through-wall extent", "through-wall size", "through-thickness height", "total depth"),
        ],
        {"a": 1, "2a": 1, "half depth": 2, "half height": 2},
        {"half": "half_depth_mm"},
        resembles=["deep", "d", "Tiefe", "Höhe", "profondeur", "hauteur", "깊이", "높이"],
        unlike=_OTHER_LENGTHS,
        gaps=True,
    ),
    _optional(
        "length_mm",
        "mm",
        ["l", "surface length"],
        {"2c": 1, "total length": 1, "full length": 1, "overall length": 1, "c": 2, "half length": 2},
        {"2 ?c": "length_mm", "half|c": "half_length_mm", "total|full|overall": "length_mm"},
        resembles=["long", "width", "Länge", "longueur", "길이"],
        gaps=True,
    ),
    _optional(
        "distance_mm",
        "mm",
        [
            *("distance from surface", "distance below surface", "distance to centre", "distance from bore"),
            *("surface to centre", "depth to centre", "distance from surface to centre"),
        ],
    ),
    _optional("ligament_mm", "mm", ["surface ligament", "depth to top"]),
    _optional("axial_mm", "mm", ["axial position", "axial distance"], resembles=["x", "y", "z", "위치"]),
    _optional(
        "angle_deg",
        "deg",
        ["angular position", "circumferential position", "circumferential angle", "azimuth", "theta", "θ"],
        resembles=["clock", "circ", "orientation", "Winkel", "각도"],
        unlike=["probe angle", "beam angle", "wedge angle", "refracted angle", "scan angle", "probe", "beam"],
    ),
    _optional(
        "stress_range_MPa",
        "MPa",
        ["cyclic stress range", "fatigue stress range", "ΔS"],
        {"stress amplitude": 2, "σa": 2},
        amplitude_signs("stress_amplitude_MPa", "stress_range_MPa") | {"stress a": "stress_amplitude_MPa"},
        resembles=["alternating", "Spannung", "응력"],
        unlike=["peak amplitude", "maximum amplitude", "peak echo", "maximum echo"],
        gaps=True,
    ),
    _optional("peak_stress_MPa", "MPa", ["maximum stress", "highest stress", "S max", "Smax"], gaps=True),
)


@dataclass(frozen=True)
class Indications:
    """One entry a row. What the table leaves out is None, or NaN for the stresses (MPa) of a row."""

    names: list[str]
    flaws: Flaws
    axial: Floats | None
    angle: Floats | None
    stress_range: Floats
    peak_stress: Floats
    notes: list[str]


def read_indications(path: Path, options: TableOptions, aspect: float) -> Indications:
    """Flaws sized by depth and length, or by area with the shape a/c = `aspect`. Angles are in radians."""
    read = read_columns(path, options, _QUANTITIES)
    if len(read) > MAX_FLAWS:
        raise InputError(f"{path}: has {len(read)} flaws, over the limit of {MAX_FLAWS}. Split it by region.")
    for name in ("area_mm2", "depth_mm", "length_mm"):
        read.demand(name, ~(read[name] <= 0), "must be above zero. Give the size, or delete the row.")
    for name in ("stress_range_MPa", "peak_stress_MPa"):
        read.demand(name, ~(read[name] < 0), "is negative. Give 0 where the flaw is never in tension.")
    for name in ("distance_mm", "ligament_mm"):
        read.demand(name, ~(read[name] < 0), "is negative. Give 0 for a flaw that breaks the surface.")
    return Indications(
        # A workbook hands whole numbers over as floats.
        names=[name.removesuffix(".0") or str(row) for row, name in enumerate(read.texts("flaw"), 1)],
        flaws=_flaws(read, aspect),
        axial=read["axial_mm"] * MM if "axial_mm" in read else None,
        angle=np.radians(read["angle_deg"]) if "angle_deg" in read else None,
        stress_range=read["stress_range_MPa"],
        peak_stress=read["peak_stress_MPa"],
        notes=read.notes,
    )


def _flaws(read: Columns, aspect: float) -> Flaws:
    if "distance_mm" in read and "ligament_mm" in read:
        raise read.table.column_fault(
            read.heading("ligament_mm"), "places the flaws a second time. Add it or the distance to `ignore`."
        )
    below = np.nan_to_num(np.fmax(read["distance_mm"], read["ligament_mm"]))
    halves = np.where(below > 0, 2, 1)
    area, depth, length = read["area_mm2"], _whole_depth(read, halves), read["length_mm"]
    sized = np.isfinite(depth + length)
    if (unsized := np.flatnonzero(~sized & (np.isnan(area) | np.isfinite(np.fmax(depth, length))))).size:
        raise InputError(
            f"{read.table.path}: line {read.table.lines[unsized[0]]}: the flaw has no size, or half of one. "
            "Give either area_mm2 alone, or both depth_mm and length_mm. If a depth is where the flaw lies, "
            "name it as distance_mm in `columns`."
        )
    read.demand(
        "area_mm2",
        ~(area > _ROUNDING * depth * length),
        "is more than the flaw's depth times its length. Correct one of them.",
    )
    a = np.where(sized, depth / halves, np.sqrt(2 / halves * area * aspect / np.pi))
    distance = np.where(below > 0, below + a, 0.0) if "ligament_mm" in read else below
    return Flaws(a * MM, np.where(sized, length / 2, a / aspect) * MM, distance * MM)


def _whole_depth(read: Columns, halves: Ints) -> Floats:
    """The extent into the section. The symbol a is all of it at a surface, and half of it below one."""
    depth = read["depth_mm"]
    if "depth_mm" not in read:
        return depth
    said, heading = read.columns["depth_mm"].meaning, read.heading("depth_mm")
    if said.called == "a":
        return depth * halves
    if not said.called and "a" in words(said.heading.name):
        read.demand(
            "depth_mm",
            (halves == 1) | np.isnan(depth),
            "is taken as the depth of an embedded flaw, but its heading says a, which is half of that. Set "
            f'columns = {{ a_mm = "{heading}" }}, or correct the heading.',
        )
    if said.called == "2a":
        read.demand(
            "depth_mm",
            (halves == 2) | np.isnan(depth),
            "is 2a of a surface flaw, which could be its depth or twice that. If it is the depth, set "
            f'columns = {{ depth_mm = "{heading}" }}. If not, halve it and head it a.',
        )
    return depth
