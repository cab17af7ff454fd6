"""Which 3D pictures a report shows."""

import math
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from typing import Any

from tmf.analyses.outcome import Fields
from tmf.results.field_styles import CRACK, has_started, phase_at
from tmf.results.rendering import render


@dataclass(frozen=True)
class Picture:
    """A view that the report shows, of `field` at `time` (s; None for the end of heating)."""

    caption: str
    field: str
    time: float | None = None


def pictures_of(marks: Mapping[str, Any]) -> list[Picture]:
    """The pictures for fields with these marks. Nothing is drawn."""
    axial = 2 * "xyz"[marks["axis"]]
    crack = Picture("The crack broken open, with its successive fronts and ΔK along them", CRACK)
    return [crack] * has_started(marks) + [
        Picture(f"Temperature at {_moment(marks)}", "temperature_C"),
        Picture(
            "Axial stress when the hot spot is most in tension",
            f"stress_{axial}_MPa",
            marks["most_tensile_s"],
        ),
        Picture("Strain amplitude", "strain_amplitude"),
        Picture("Cycles to start a crack, on the surface", "life_cycles"),
    ]


def draw_pictures(fields: Fields) -> list[bytes]:
    """A PNG image for each of `pictures_of` its marks. Raises InputError or SolveError if there can be
    none."""
    with tempfile.TemporaryDirectory() as scratch:
        files = {each: Path(scratch, f"{each.field}.png") for each in pictures_of(fields.marks)}
        views = [
            {"field": each.field, "time": each.time, "warp": 0, "movie": False, "file": str(file)}
            for each, file in files.items()
        ]
        render(fields, views)
        return [file.read_bytes() for file in files.values()]


def _moment(marks: Mapping[str, Any]) -> str:
    """The default instant in words: it ends a phase, unless the cycle has no cooling to follow one."""
    time = marks["heating_s"]
    ends = accumulate(phase["time_s"] for phase in marks.get("phases", [{"time_s": time}]))
    is_end = any(math.isclose(time, end, rel_tol=1e-6) for end in ends)
    return f"the end of {phase_at(marks, time)}" if is_end else f"{time:.3g} s, when the wall is hottest"
