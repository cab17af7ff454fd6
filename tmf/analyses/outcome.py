"""What an analysis returns: its result fields, and what a report needs to explain them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, is_dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from tmf.analyses.sketch import Sketch


@dataclass(frozen=True)
class Series:
    """One line or set of points. A `band` is shaded from `y` up to `y_upper`.

    Points with `y_lower` and `y_upper` have error bars between them. A `smooth` line is interpolated
    between its points, which are marked.
    """

    label: str
    x: ArrayLike
    y: ArrayLike
    style: Literal["line", "dashed", "points", "band", "smooth"] = "line"
    y_upper: ArrayLike | None = None
    y_lower: ArrayLike | None = None


@dataclass(frozen=True)
class Span:
    """A phase of a cycle, on a chart against time."""

    name: str
    start: float
    end: float
    effect: Literal["heats", "cools", "rests"]


@dataclass(frozen=True)
class Chart:
    """An x-y plot. Axis labels carry their units. One that `is_cycle` stands by the sketch."""

    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    log_x: bool = False
    log_y: bool = False
    phases: Sequence[Span] = ()
    is_cycle: bool = False
    note: str = ""


@dataclass(frozen=True)
class Listing:
    """A table for the terminal and the report. Headings carry their units."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Any]]
    note: str = ""


@dataclass(frozen=True)
class Map:
    """A result `z` over two keys, at the points (`x`, `y`), shaded between them.

    No `slack` (points, limits) is negative at a feasible point. `solved` and `best` are (x, y) points to
    mark, and `limits` names each column of `slack`.
    """

    title: str
    x_label: str
    y_label: str
    z_label: str
    x: ArrayLike
    y: ArrayLike
    z: ArrayLike
    slack: ArrayLike | None
    solved: Sequence[Sequence[float]]
    best: Sequence[float] | None
    limits: Sequence[str] = ()


@dataclass(frozen=True)
class Outcome:
    """`values` holds the result fields that `--json` prints, among them the list `warnings`.

    `answer` is the result in a plain sentence or two, and `sketch` draws what was analysed.
    """

    values: dict[str, Any]
    answer: str
    assumptions: Sequence[str] = ()
    listings: Sequence[Listing] = ()
    charts: Sequence[Chart] = ()
    maps: Sequence[Map] = ()
    sketch: Sketch | None = None


@dataclass(frozen=True)
class Headline:
    """How the cases of one kind are compared.

    `result` is the field that searches rank and scatter summarises; null there means "never".
    `best` says which end of it is wanted. `columns` maps the dotted result fields of a sweep's
    table to their headings.
    """

    result: str
    best: Literal["lowest", "highest"]
    columns: Mapping[str, str] = field(default_factory=dict)


def cell_text(value: Any) -> str:
    """Numbers to about three figures, and whole from 100 up. Null is a life that never ends."""
    if value is None or value == math.inf:
        return "never"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, int | float):
        return str(value)
    if not math.isfinite(value) or abs(value) >= 1e10:
        return f"{value:.2e}"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value + 0:.3g}"


def as_json(value: Any) -> Any:
    """Dataclasses, arrays and NumPy numbers as JSON data, with null for what is not finite."""
    if is_dataclass(value) and not isinstance(value, type):
        return as_json(asdict(value))
    if isinstance(value, np.ndarray | np.generic):
        return as_json(value.tolist())
    if isinstance(value, Mapping):
        return {key: as_json(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [as_json(entry) for entry in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
