"""Results in tables: which columns are numbers, flat rows, and the CSV file."""

import csv
import io
import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

_NUMBER = re.compile(r"[-+]?[\d.,]+(e[-+]?\d+)?")


def numeric_columns(listing: Mapping[str, Any]) -> list[bool]:
    """Whether each column is aligned as numbers."""
    return [
        any(type(cell) in (int, float) or _NUMBER.fullmatch(str(cell)) for cell in cells)
        for _, *cells in zip(listing["headings"], *listing["rows"], strict=True)
    ]


def flat_rows(title: str, values: Mapping[str, Any]) -> list[dict[str, Any]]:
    """One row for each case, or for the one result or each of its flaws. Nested fields are dotted.

    Every row has every key, with None where it has no value.
    """
    cases = values.get("cases", [values])
    rows = [
        {"case": number, "title": title, **dict(_cells(part))}
        for number, case in enumerate(cases, start=1)
        for part in ([case] if "cases" in values else _by_flaw(case))
    ]
    if "best" in values:
        for row, case in zip(rows, cases, strict=True):
            row["best"] = case == values["best"]
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    return [{heading: row.get(heading) for heading in headings} for row in rows]


def as_csv(title: str, values: Mapping[str, Any]) -> bytes:
    rows, text = flat_rows(title, values), io.StringIO()
    table: list[list[Any]] = [list(rows[0]), *(list(row.values()) for row in rows)]
    csv.writer(text).writerows([_inert(cell) for cell in row] for row in table)
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel misreads °C


def _by_flaw(values: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    """Each flaw's fields, then the result's. Of a field that both have, the result's is `overall.`."""
    if not values.get("flaws"):
        return [values]
    shared = {
        f"overall.{key}" if key in values["flaws"][0] else key: value
        for key, value in values.items()
        if key != "flaws"
    }
    return [flaw | shared for flaw in values["flaws"]]


def _cells(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(value, Mapping):
        for name, entry in value.items():
            if key == "overrides" and isinstance(entry, list):
                entry = json.dumps(entry)
            yield from _cells(entry, f"{key}.{name}" if key not in ("", "overrides") else name)
    elif not isinstance(value, list):
        yield key, value
    elif any(isinstance(entry, Mapping) for entry in value):
        yield from _cells(dict(enumerate(value, start=1)), key)
    elif all(isinstance(entry, str) for entry in value):
        yield key, " | ".join(value)


def _inert(cell: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    is_formula = isinstance(cell, str) and (cell.lstrip()[:1] in tuple("=+-@") or cell[:1] in tuple("\t\r"))
    return f"'{cell}" if is_formula else cell
