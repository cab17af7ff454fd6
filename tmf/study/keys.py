"""Dotted keys such as `heating.time_s`, and the nested tables they point into."""

import copy
from collections.abc import Mapping
from typing import Any

from tmf.study.section import BadKey


def with_values(data: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of `data` with each dotted key set. A number in a key picks a list's entry, from 1."""
    changed = copy.deepcopy(dict(data))
    for key, value in values.items():
        *parents, last = _parts(key)
        table: Any = changed
        for part in parents:
            if isinstance(table, dict):
                table.setdefault(part, {})
            table = table[_slot(table, part, key)]
        table[_slot(table, last, key)] = value
    return changed


def value_at(data: Any, key: str) -> Any:
    """The value under a dotted key, or None where there is none."""
    try:
        for part in _parts(key):
            data = data[_slot(data, part, key)]
    except (KeyError, BadKey):
        return None
    return data


def flattened(data: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested tables as one table of dotted keys."""
    flat = {}
    for key, value in data.items():
        if isinstance(value, Mapping):
            flat.update(flattened(value, f"{prefix}{key}."))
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


def _parts(key: str) -> list[str]:
    # These sections have dotted keys of their own: `sweep.heating.time_s` is "heating.time_s" in [sweep].
    section, _, rest = key.partition(".")
    if section in ("sweep", "optimize") and rest:
        return [section, rest.replace('"', "")]
    return key.split(".")


def _slot(table: Any, part: str, key: str) -> str | int:
    if isinstance(table, dict):
        return part
    if isinstance(table, list) and part.isdecimal() and 1 <= int(part) <= len(table):
        return int(part) - 1
    raise BadKey(key, f"there is no '{part}' to set there. Set the whole value instead.")
