"""Walks the schema of each kind. A key that is changed moves the result, or is reported as unused.

A change that is refused is not silent either, but each key must be accepted by one of the studies here.
"""

import json
import re
import shutil
from typing import Literal, get_args, get_origin

import pytest
from keys.studies import FILES, IDLE, STUDIES, TOGETHER, VALUES

from helpers import ROOT
from tmf import job
from tmf.errors import InputError
from tmf.study.keys import value_at
from tmf.study.kinds import KINDS
from tmf.study.section import Section
from tmf.study.sources import TableSource
from tmf.study.study import load_study

COMMAND_OF = {name: name for name in job.COMMANDS} | {"inspections": "forecast"}
# These can only be right or wrong for a given file, so a change of them is refused or says what is so.
READ_A_FILE = {*TableSource.model_fields, "time_column", "time_unit", "date_order", "temperature_unit"}
FILE_KEYS = ("file", "table", "h1_table")


def parts_of(annotation):
    yield annotation
    for each in get_args(annotation):
        yield from parts_of(each)


def schema(section, prefix=""):
    """Each dotted key with its field. `*` stands for an entry of a list, or a name of the user's choice."""
    fields = {name: field.annotation for name, field in section.model_fields.items()}
    if section.model_config["extra"] == "allow":
        fields["*"] = get_args(section.__annotations__["__pydantic_extra__"])[1]
    for name, annotation in fields.items():
        parts = list(parts_of(annotation))
        inner = next((each for each in parts if isinstance(each, type) and issubclass(each, Section)), None)
        if inner and (name, prefix) != ("fit", "calibrate."):
            has_entries = any(get_origin(each) in (list, dict) for each in parts)
            yield from schema(inner, f"{prefix}{name}.{'*.' * has_entries}")
        elif name not in section.descriptive:
            yield prefix + name, parts


def places(pattern, inputs):
    """The study's dotted keys of that pattern, in the tables that it has."""
    keys = [""]
    *tables, name = pattern.split(".")
    for table in tables:
        found = [(key, value_at(inputs, key[:-1]) if key else inputs) for key in keys]
        if table == "*":
            entries = [
                (key, each if isinstance(each, dict) else dict(enumerate(each, 1))) for key, each in found
            ]
            keys = [f'{key}"{at}".' for key, each in entries for at in each if isinstance(each[at], dict)][:3]
        else:
            keys = [f"{key}{table}." for key, each in found if each.get(table) is not None]
    return [re.sub(r'"(\w+)"', r"\1", key) + name for key in keys if name != "*"]


def other_values(pattern, parts, now):
    chosen = next(
        (VALUES[end] for end in sorted(VALUES, key=len)[::-1] if f".{pattern}".endswith(f".{end}")), []
    )
    choices = [each for part in parts if get_origin(part) is Literal for each in get_args(part)]
    if isinstance(now, bool):
        choices = [not now]
    elif isinstance(now, int | float) and now:
        choices = [now + 1 if isinstance(now, int) else 0.9 * now, 1.1 * now]
    elif isinstance(now, list) and now and isinstance(now[0], list):
        choices = [[[at, 0.9 * value] for at, value in now]]
    return [each for each in [*chosen, *choices] if each != now]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    for name in ("rotor-flaws.csv", "weld-h1.csv"):
        shutil.copy(ROOT / "studies" / name, folder)
    for name, text in FILES.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder


@pytest.mark.parametrize("kind", KINDS)
def test_every_key_moves_a_result_or_is_reported(kind, folder, search, monkeypatch):
    monkeypatch.chdir(folder)

    def solved(study, command):
        warnings = job.Job.prepare(command, study.data, study.overrides, folder, None).warnings
        outcome = search(command, study, folder).outcome
        return json.dumps([outcome.values, outcome.answer], default=str), " ".join(warnings)

    accepted, faults = set(), []
    for name, (content, patterns) in STUDIES[kind].items():
        study, before = load_study(content | {"kind": kind}), {}
        for pattern, parts in schema(KINDS[kind]):
            command, own = COMMAND_OF.get(pattern.split(".")[0], "run"), pattern.split(".")[-1]
            for key in places(pattern, study.inputs()) if re.match(patterns, pattern) else ():
                beside = {key.removesuffix(own) + k: v for k, v in TOGETHER.get(pattern, {}).items()}
                for value in other_values(pattern, parts, value_at(study.inputs(), key)):
                    try:
                        result, warnings = solved(study.vary(beside | {key: value}), command)
                    except InputError:
                        continue
                    accepted.add(pattern)
                    if command not in before:
                        before[command] = solved(study, command)[0]
                    has_moved = result != before[command]
                    is_reported = any(
                        f"{key}.".startswith(f"{each}.") for each in re.findall(r"(\S+) is given", warnings)
                    )
                    has_file = any(value_at(study.inputs(), key.replace(own, each)) for each in FILE_KEYS)
                    is_idle = key in IDLE.get(name, ()) or (own in READ_A_FILE and has_file)
                    if has_moved == is_reported and (has_moved or not is_idle):
                        faults.append(f"{name}: {key} = {value!r} {'moves' if has_moved else 'is silent'}")
                    break
    assert not faults, "\n".join(faults)
    untried = {pattern for pattern, _ in schema(KINDS[kind])} - accepted
    # The searches' own sections are the same in every kind, and so is the material's.
    shared = () if kind == "specimen" else ("sweep", "optimize", "scatter", "material")
    left = [each for each in untried if each.split(".")[-1] not in {*READ_A_FILE, "*"}]
    assert not (never := [each for each in left if not each.startswith(shared)]), f"never tried: {never}"
