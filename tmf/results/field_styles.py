"""The views that can be asked for, and how each field is coloured. Nothing here needs VTK."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from tmf.errors import InputError, suggestion
from tmf.fem.fields import Fields


@dataclass(frozen=True)
class FieldStyle:
    label: str
    colours: str
    scale: float = 1.0


CRACK = "crack"  # the one view that is no field
FIELD_STYLES = {
    "temperature_C": FieldStyle("Temperature (°C)", "plasma"),
    "von_mises_MPa": FieldStyle("Von Mises stress (MPa)", "viridis"),
    **{
        f"stress_{ij}_MPa": FieldStyle(f"Stress {ij} (MPa)", "coolwarm")
        for ij in ("xx", "yy", "zz", "xy", "yz", "xz")
    },
    "plastic_strain": FieldStyle("Plastic strain (%)", "viridis", 100),
    "strain_amplitude": FieldStyle("Strain amplitude (%)", "viridis", 100),
    "life_cycles": FieldStyle("Initiation life (log10 cycles)", "viridis_r"),
    CRACK: FieldStyle("Crack, broken open", "plasma"),
}


@dataclass(frozen=True)
class View:
    """`field` at `time` (s; None for the end of heating), with the displacements magnified by `warp`.

    It is written to `file` as a picture or as a `movie` of the cycle, or else shown in a window.
    """

    field: str
    time: float | None = None
    warp: float = 0.0
    file: str = ""
    movie: bool = False
    caption: str = ""


def check_view(fields: Fields, view: View) -> None:
    """Refuse a view that these fields cannot give."""
    suffixes = (".gif", ".mp4") if view.movie else (".png", ".jpg", ".jpeg")
    if view.file and Path(view.file).suffix.lower() not in suffixes:
        raise InputError(f"{view.file}: must end in {' or '.join(suffixes)}.")
    if view.field not in FIELD_STYLES:
        raise InputError(f"There is no field '{view.field}'. {suggestion(view.field, FIELD_STYLES)}")
    if view.field == CRACK and CRACK not in fields.marks:
        raise InputError(
            "This result does not hold the crack's fronts, since an earlier release stored it. "
            "Run the study again to see the crack."
        )
    if view.field == CRACK and view.movie:
        raise InputError("The crack is one picture of its whole growth, not a movie. Use --screenshot.")
    if not math.isfinite(view.warp):
        raise InputError("--warp must be a finite number, such as 10.")
    checked_time(fields, view.time)


def checked_time(fields: Fields, time: float | None) -> float:
    if time is None:
        return float(fields.marks["heating_s"])
    if not 0 <= time <= fields.times[-1] * (1 + 1e-9):
        raise InputError(f"The time {time:g} s is outside the cycle. Give 0 to {fields.times[-1]:g}.")
    return time


def phase_at(marks: Mapping[str, Any], time: float) -> str:
    """The name of the phase that holds `time`, or ends at it. Release 1.0 stored only `heating_s`."""
    phases = marks.get("phases") or [
        {"name": "heating", "time_s": marks["heating_s"]},
        {"name": "cooling", "time_s": math.inf},
    ]
    ends = np.cumsum([phase["time_s"] for phase in phases])
    return str(phases[ends[:-1].searchsorted(time * (1 - 1e-6))]["name"])


def has_started(marks: Mapping[str, Any]) -> bool:
    """Whether the marks hold a crack that starts at all."""
    return CRACK in marks and marks[CRACK]["fronts"][0]["cycles"] is not None
