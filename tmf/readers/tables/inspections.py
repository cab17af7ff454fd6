"""A table of one specimen's inspections: cycles, the depth found, and the settings that were in force."""

import re
from pathlib import Path

import numpy as np

from tmf.arrays import Bools, Floats
from tmf.readers.tables.columns import Columns, read_columns
from tmf.readers.tables.quantities import COUNT_SIGNS, Quantity
from tmf.readers.tables.table import TableOptions

# A dash or an empty cell is not among these, since it may as well mean that nobody looked.
_NOTHING = (
    r"(nothing|none|not)( found| detected| seen)?|no (crack|indication|flaw)s?( found)?"
    r"|nil|n\.?r\.?i\.?|n\.?d\.?d?|(< ?|below )(lod|dl|detection( limit)?)"
)
_COOLING = ("cooling time", "cool time", "quench", "quench time")
_COUNTS = ("N", "cycle count", "count", "counter", "total cycles", "cycle number")
# A heading that is only a unit, such as "Hours", has the name "".
_OTHER_TIMES = ("", "time", "elapsed", "elapsed time", "run time", "total time", "period", "cycle time")
_QUANTITIES = (
    Quantity("cycles", "cycles", _COUNTS, signs=COUNT_SIGNS, total=True),
    Quantity(
        "depth_mm",
        "mm",
        ["a", "size", "height", "through-wall depth", "depth found"],
        unlike=["length", "surface length", "2c", "c", "half length", "wall", "wall thickness"],
        total=True,
        worded=(_NOTHING, 0.0),
        marks=r"^(<=?|≤)\s*(?=[\d.,])",
    ),
    Quantity("heating_s", "s", ["heating time", "heat time"], unlike=_OTHER_TIMES, required=False, gaps=True),
    Quantity("cooling_s", "s", _COOLING, required=False, gaps=True),
    Quantity("specimen", None, ["sample", "specimen number", "specimen id"], required=False),
    Quantity("crack", None, ["flaw", "indication", "defect"], required=False),
)
_OF_THE_READING = re.compile(r"(?i)inspector|operator|technician|date|time|method|reading|repeat|length")
_ROUNDING = 1.05  # of a detection limit that is given in another unit


def read_inspections(path: Path, options: TableOptions, detectable: float) -> tuple[Columns, Floats, Bools]:
    """The columns; each row's depth (mm), 0 where nothing was found; and the rows of the deepest crack."""
    read = read_columns(path, options, _QUANTITIES, settings=True)
    read.demand("cycles", (read["cycles"] == 0) | (read["cycles"] >= 1), "must be a count of cycles.")
    read.demand("depth_mm", read["depth_mm"] >= 0, "is negative. Give 0 where nothing was found.")
    is_within = ~read.marked("depth_mm") | (read["depth_mm"] <= _ROUNDING * detectable)
    read.demand("depth_mm", is_within, f"exceeds forecast.detectable_mm, {detectable:g}. Raise that to it.")
    names = read.texts("specimen")
    is_first = np.array([name in ("", names[0]) for name in names])
    read.demand("specimen", is_first, "is a second specimen. Keep one here, and the others under [anchor].")
    depth = np.where(read.marked("depth_mm"), 0.0, read["depth_mm"])
    return read, depth, _deepest_crack(read, depth)


def _deepest_crack(read: Columns, depth: Floats) -> Bools:
    """Rows at one count are readings of one crack, and are averaged, only if nothing tells them apart."""
    counts = [np.flatnonzero(read["cycles"] == count) for count in np.unique(read["cycles"])]
    if "crack" in read:
        names = np.array(read.table.labels(read.columns["crack"].place))
        own = names == names[depth.argmax()]
        for rows in counts:
            if not own[rows].any() and not depth[rows].any():
                own[rows[0]] = True  # nothing was found, so the name does not matter
            if depth[rows].max() > (depth * own)[rows].max():
                problem = "is the deepest crack here, but not at every count. Keep the rows of one crack."
                raise read.table.fault(int(rows[depth[rows].argmax()]), read.heading("crack"), problem)
        return own
    for place in read.unused:
        heading, cells = read.table.headings[place], np.array(read.table.texts(place))
        differs = any(np.ptp(depth[rows]) and len({*cells[rows]}) > 1 for rows in counts)
        if differs and not _OF_THE_READING.search(heading):
            cure = f'If it names the crack, set columns = {{ crack = "{heading}" }}. If not, `ignore` it.'
            raise read.table.column_fault(place, f"differs between two depths at one count. {cure}")
    return np.full(len(read), True)
