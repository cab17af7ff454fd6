"""Writes reference.md from the schema: python docs/write_reference.py"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from tmf.study.section import Section

Schema = dict[str, Any]

_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
_TYPES = {"integer": "whole number", "string": "text", "boolean": "true or false"}


def page() -> str:
    """In a fresh process only: a key's docstring is read as its class is defined, which is too slow for tmf
    itself."""
    Section.model_config["use_attribute_docstrings"] = True
    from tmf.study.base import StudySpec
    from tmf.study.kinds import KINDS
    from tmf.study.material import Material, library_names

    parts = [
        "# Study reference",
        "This page lists every key of a study file. `make docs` writes it from the schema.",
        "A key with an empty default is required whenever its section is given, and a dash means that the "
        "key is optional. In `--set` and the searches, write a key with its section, joined by dots. A "
        "number picks an entry of a list, as in `anchor.observed.2.cycles`. In a heading, `N` stands for "
        "such a number, and `NAME` for a name or key that you choose.",
        "The [*hot spot*](initiation.md) is the point of the surface with the shortest life to a first "
        "crack. An [*anchor*](forecast.md#anchoring) is a set of measured cracks to which lives are scaled.",
        "## Every kind",
        *_sections(StudySpec.model_json_schema(), set()),
        "## Materials",
        f"The material library holds {', '.join(f'`{name}`' for name in library_names())}.",
        *_sections(Material.model_json_schema(), set(), "material"),
    ]
    for kind in KINDS:
        parts += [
            f'## kind = "{kind}"',
            *_sections(KINDS[kind].model_json_schema(), {*StudySpec.model_fields, "material"}),
        ]
    return "\n\n".join(parts) + "\n"


def _sections(root: Schema, skipped: set[str], prefix: str = "") -> Iterator[str]:
    def resolved(node: Schema) -> Schema:
        return root["$defs"][node["$ref"].rpartition("/")[2]] if "$ref" in node else node

    def options(node: Schema) -> list[Schema]:
        return [resolved(each) for each in node.get("anyOf", [node]) if each.get("type") != "null"]

    def inner(node: Schema, key: str) -> Iterator[tuple[str, Schema]]:
        """The tables of keys that a value may be or hold."""
        for each in options(node):
            if "properties" in each:
                yield key, each
            for holder, name in (("items", "N"), ("additionalProperties", "NAME")):
                if isinstance(each.get(holder), dict):
                    yield from inner(each[holder], f"{key}.{name}")

    def kind_of(node: Schema) -> str:
        names = []
        for each in options(node):
            if "enum" in each or "const" in each:
                names += [f"`{json.dumps(value)}`" for value in each.get("enum", [each.get("const")])]
            elif each.get("type") == "array":
                names.append("list")
            else:
                bounds = " and ".join(f"{sign} {each[key]:g}" for key, sign in _BOUNDS.items() if key in each)
                name = {**_TYPES, "object": "table"}.get(each.get("type", ""), each.get("type", ""))
                names.append(f"{name} {bounds}".strip())
        return ", ".join(names)

    def section(name: str, table: Schema, about: str) -> Iterator[str]:
        rows, nested = [], []
        for key, node in table["properties"].items():
            if table is root and key in skipped:
                continue
            text = " ".join(node.get("description", "").split())
            required = key in table.get("required", [])
            tables = list(inner(node, f"{name}.{key}".lstrip(".")))
            nested += [(*each, text + " Required." * required) for each in tables[:1]] + [
                (*each, "") for each in tables[1:]
            ]
            if not tables:
                default = (
                    ""
                    if required
                    else "–"
                    if node.get("default") is None
                    else f"`{json.dumps(node['default'])}`"
                )
                rows.append(f"| `{key}` | {kind_of(node)} | {default} | {text} |")
        if name:
            yield f"### {name}"
            if about := " ".join(f"{about} {table.get('description', '')}".split()):
                yield about
        if rows:
            yield "\n".join(["| Key | Value | Default | Meaning |", "|---|---|---|---|", *rows])
        for each in nested:
            yield from section(*each)

    return section(prefix, root, "")


if __name__ == "__main__":
    Path(__file__).with_name("reference.md").write_text(page(), encoding="utf-8")
