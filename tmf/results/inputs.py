"""A stored study as a reader wants it: tables of its inputs, and the command that gives its result again."""

import json
import re
import shlex
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from tmf.analyses.labels import capitalised, label, name_and_unit

SEARCHES = ("sweep", "optimize", "calibrate", "scatter", "forecast")
_SHOWN_ELSEWHERE = ("kind", "title", "format", "assumed")
_NAMED_ROWS = ("probes", "material.creep_growth")
_AGAINST_TIME = ("water_C", "above_C")
_TITLES = {
    "optimize": "Bounds of the search",
    "anchor.rig": "The anchor's rig",
    "blocks": "Load blocks",
    "material.paris": "Paris's law",
    "material.strain_life": "Strain-life curve",
    "anchor.observed": "Measured cracks",
    "calibrate.logs": "Logs",
    "calibrate.peaks": "Measured peaks",
    "material.creep": "Creep law",
    "material.creep_growth": "Creep growth laws",
    "monte_carlo": "Monte Carlo",
}
_MOST_ENTRIES, _MOST_LINES = 60, 12


@dataclass(frozen=True)
class Table:
    """`key` is its section in the study. Without `headings`, each row is a name and a value."""

    title: str
    key: str
    headings: list[str]
    rows: list[list[str]]


def input_tables(inputs: Mapping[str, Any], command: str) -> list[Table]:
    """One table a section, without the sections of other commands."""
    unread = {*SEARCHES, *_SHOWN_ELSEWHERE} - {command}
    return [table for key, value in inputs.items() if key not in unread for table in _tables(key, value)]


def command_line(command: str, file: str | None, overrides: Mapping[str, Any]) -> str | None:
    """For a POSIX shell in the study's folder. None if there is no file, or --set cannot say a change."""
    if file is None or any(value is None or "=" in key for key, value in overrides.items()):
        return None
    words = ["tmf", command, "./" * file.startswith("-") + file]
    for key, value in overrides.items():
        is_word = isinstance(value, str) and re.fullmatch(r"(?!(true|false|inf|nan)$)[A-Za-z][\w./-]*", value)
        words += ["--set", f"{key}={value if is_word else _toml(value)}"]
    return shlex.join(words)


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        entries = (f"{_toml(str(key))} = {_toml(each)}" for key, each in value.items() if each is not None)
        return f"{{{', '.join(entries)}}}"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, float):
        return repr(value)
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _tables(key: str, section: Any) -> Iterator[Table]:
    title = _TITLES.get(key) or capitalised(re.sub("[._]", " ", key))
    if _is_rows(section) or (key in _NAMED_ROWS and section):
        named = section if isinstance(section, Mapping) else dict(enumerate(section, start=1))
        columns = list(dict.fromkeys(column for row in named.values() for column in row))
        rows = [[str(name), *(_text(c, row.get(c, "")) for c in columns)] for name, row in named.items()]
        cut = f" (the first {_MOST_ENTRIES} of {len(rows):,})" * (len(rows) > _MOST_ENTRIES)
        yield Table(title + cut, key, ["", *map(label, columns)], rows[:_MOST_ENTRIES])
    elif isinstance(section, Mapping):
        shown = {name: each for name, each in section.items() if name not in _SHOWN_ELSEWHERE}
        apart = [name for name, each in shown.items() if _stands_apart(key, name, each)]
        rows = [_row(key, name, each) for name, each in shown.items() if name not in apart]
        if rows := [row for row in rows if row[1]]:
            yield Table(title, key, [], rows)
        for name in apart:
            yield from _tables(f"{key}.{name}", shown[name])


def _stands_apart(section: str, key: str, value: Any) -> bool:
    """Whether an entry is too much for one row. A search's dotted keys never are."""
    is_long = isinstance(value, Mapping) and len(value) > 3 and "." not in key and key != "fit"
    return is_long or _is_rows(value) or f"{section}.{key}" in _NAMED_ROWS


def _is_rows(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(each, Mapping) for each in value)


def _row(section: str, key: str, value: Any) -> list[str]:
    is_place = section == "limits" and isinstance(value, Mapping)
    return [key if is_place else label(key), _text(key, value)]


def _text(key: str, value: Any) -> str:
    if isinstance(value, Mapping) and key == "columns":
        return "; ".join(f"{name}: {each}" for name, each in value.items())
    if isinstance(value, Mapping):
        entries = ((*name_and_unit(name), _text(name, each)) for name, each in value.items())
        return "; ".join(
            " ".join(filter(None, [name, text, text and unit]))
            for name, unit, text in entries
            if text or key == "fit"
        )
    if isinstance(value, list):
        if value and all(isinstance(row, list) and len(row) == 2 for row in value):
            unit = "s" if key.endswith(_AGAINST_TIME) else "MPa" if key.endswith("larson_miller") else "°C"
            pairs = [f"{_text('', entry)} at {_text('', at)} {unit}" for at, entry in value]
            return ("; " if pairs[_MOST_LINES:] else "\n").join(pairs)
        return ", ".join(_text(key, each) for each in value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.10g}" if isinstance(value, float) else "" if value is None else str(value)
