"""Which 3D pictures a report shows."""

import math
import tempfile
from collections.abc import Mapping
from dataclasses import replace
from itertools import accumulate
from pathlib import Path
from typing import Any

from tmf.fem.fields import Fields
from tmf.results.field_styles import CRACK, View, has_started, phase_at
from tmf.results.rendering import render


def pictures_of(marks: Mapping[str, Any]) -> list[View]:
    """The pictures for fields with these marks. Nothing is drawn."""
    axial = 2 * "xyz"[marks["axis"]]
    crack = View(CRACK, caption="The crack broken open, with its successive fronts and ΔK along them")
    return [crack] * has_started(marks) + [
        View("temperature_C", caption=f"Temperature at {_moment(marks)}"),
        View(
            f"stress_{axial}_MPa",
            marks["most_tensile_s"],
            caption="Axial stress when the hot spot is most in tension",
        ),
        View("strain_amplitude", caption="Strain amplitude"),
        View("life_cycles", caption="Cycles to start a crack, on the surface"),
    ]


def draw_pictures(fields: Fields) -> list[bytes]:
    """A PNG image for each of `pictures_of` its marks. Raises InputError or SolveError if there can be
    none."""
    with tempfile.TemporaryDirectory() as scratch:
        views = [replace(each, file=f"{scratch}/{each.field}.png") for each in pictures_of(fields.marks)]
        render(fields, views)
        return [Path(view.file).read_bytes() for view in views]


def _moment(marks: Mapping[str, Any]) -> str:
    """The default instant in words: it ends a phase, unless the cycle has no cooling to follow one."""
    time = marks["heating_s"]
    ends = accumulate(phase["time_s"] for phase in marks.get("phases", [{"time_s": time}]))
    is_end = any(math.isclose(time, end, rel_tol=1e-6) for end in ends)
    return f"the end of {phase_at(marks, time)}" if is_end else f"{time:.3g} s, when the wall is hottest"
