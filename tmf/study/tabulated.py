"""Values that are entered as one number or as rows: a property against temperature, or a ramp in time."""

import math
from typing import Annotated, Any

from pydantic import AfterValidator, PlainValidator

from tmf.materials.properties import Curve

Tabulated = float | list[list[float]]


def number_or_rows(
    first: str, example: str, earliest: float = -273.15, most: float = math.inf, may_step: bool = False
) -> PlainValidator:
    """`first` names the first column, which rises from `earliest`. Two rows at one place are a step."""

    def is_number(entry: Any) -> bool:
        return isinstance(entry, int | float) and not isinstance(entry, bool) and abs(entry) < math.inf

    def check(value: Any) -> Tabulated:
        rows = value if isinstance(value, list) else [[0, value]]
        if not rows or not all(isinstance(r, list) and len(r) == 2 and all(map(is_number, r)) for r in rows):
            raise ValueError(
                f"must be a finite number, without quotes or unit, or rows such as {example}, not {value!r}."
            )
        if len(rows) > most:
            raise ValueError(f"has {len(rows)} rows; the limit is {most}. Keep those at its corners.")
        places = [row[0] for row in rows]
        is_repeated = max(map(places.count, places)) > 1 + may_step
        if is_repeated or places != sorted(places) or not earliest <= places[0] <= places[-1] < 1e9:
            cure = "Give each once" + ", or twice for a step" * may_step + ", in order"
            raise ValueError(f"its {first} must rise from row to row, from {earliest:g} on. {cure}.")
        return [[*map(float, row)] for row in rows] if isinstance(value, list) else float(value)

    return PlainValidator(check, json_schema_input_type=Tabulated)


def within(low: float, high: float, above: bool = False) -> AfterValidator:
    """Bounds on every value. With `above`, `low` itself is refused."""

    def check(value: Tabulated) -> Tabulated:
        for entry in entries(value):
            if above and not low < entry <= high:
                raise ValueError(f"must be greater than {low:g} and at most {high:g}, not {entry:g}.")
            if not low <= entry <= high:
                raise ValueError(f"must lie from {low:g} to {high:g}, not {entry:g}. Check its unit.")
        return value

    return AfterValidator(check)


Property = Annotated[Tabulated, number_or_rows("temperatures", "[[20, 1.0], [400, 0.8]]")]


def entries(value: Tabulated | None) -> list[float]:
    """The values of a number, or of rows."""
    return [] if value is None else [row[1] for row in value] if isinstance(value, list) else [value]


def number_or_curve(value: Tabulated) -> float | Curve:
    """For a solver that is quicker with a plain number."""
    return curve(value) if isinstance(value, list) else value


def curve(value: Tabulated | None, scale: float = 1.0) -> Curve:
    """A property as entered, times `scale`, as a function of temperature."""
    assert value is not None, "a kind of study requires the properties that it uses"
    if isinstance(value, list):
        return Curve(tuple(row[0] for row in value), tuple(row[1] * scale for row in value))
    return Curve.constant(value * scale)
