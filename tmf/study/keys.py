"""Dotted keys such as `heating.time_s`, and the nested tables they point into."""

import copy
import re
from collections.abc import Mapping
from typing import Any

from tmf.study.section import BadKey

_DISPLACES = {"power_kW": "power_density_MW_m3", "power_density_MW_m3": "power_kW"}


def with_values(data: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of `data` with each dotted key set."""
    changed = copy.deepcopy(dict(data))
    for key, value in values.items():
        set_value(changed, key, copy.deepcopy(value))
    return changed


def set_value(table: Any, key: str, value: Any) -> None:
    """Set a dotted key in place, or with None remove it. A number in the key picks a list's entry,
    counted from 1, and so does that entry's `name`. A key displaces another way of saying the same."""
    *parents, last = parts_of(key)
    for part in parents:
        if isinstance(table, dict) and part not in table:
            table[part] = {}
        table = table[_slot(table, part, key)]
    if value is None and isinstance(table, dict):
        table.pop(last, None)
    else:
        table[_slot(table, last, key)] = value
        if last in _DISPLACES:
            table.pop(_DISPLACES[last], None)


def value_at(data: Any, key: str) -> Any:
    """The value under a dotted key, or None where there is none."""
    try:
        for part in parts_of(key):
            data = data[_slot(data, part, key)]
    except (KeyError, BadKey):
        return None
    return data


def flattened(data: Mapping[str, Any], prefix: str = "", into_lists: bool = False) -> dict[str, Any]:
    """Nested tables as one table of dotted keys. `into_lists` also opens lists of tables, counted from 1."""
    flat = {}
    for key, value in data.items():
        if into_lists and isinstance(value, list) and value and all(isinstance(x, Mapping) for x in value):
            value = {str(number): entry for number, entry in enumerate(value, start=1)}
        if isinstance(value, Mapping):
            flat.update(flattened(value, f"{prefix}{key}.", into_lists))
        else:
            flat[prefix + key] = value
    return flat


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """`base` with `changes` laid over it, table by table."""
    result = dict(base)
    for key, value in changes.items():
        both_tables = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        result[key] = merged(base[key], value) if both_tables else value
    return result


def parts_of(key: str) -> list[str]:
    """Splits at dots outside quotes. In [sweep] and [optimize], whose own keys have dots, none are needed."""
    section, _, rest = key.partition(".")
    if section in ("sweep", "optimize") and rest and '"' not in rest:
        return [section, rest]
    return [part.strip('"') for part in re.findall(r'"[^"]*"|[^."]+', key)] or [key]


def _slot(table: Any, part: str, key: str) -> str | int:
    if isinstance(table, dict):
        return part
    if isinstance(table, list) and part.isdecimal() and 1 <= int(part) <= len(table):
        return int(part) - 1
    rows = table if isinstance(table, list) else []
    named = [at for at, row in enumerate(rows) if isinstance(row, dict) and row.get("name") == part]
    if len(named) > 1:
        raise BadKey(key, f"several entries are called '{part}'. Pick one by its number, counted from 1.")
    if named:
        return named[0]
    raise BadKey(key, f"there is no '{part}' to set there. Set the whole value instead.")
