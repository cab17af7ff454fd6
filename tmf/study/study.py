"""A study: one TOML file or dict, the keys changed since it was read, and its checked content."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from tmf.errors import InputError, suggestion
from tmf.readers.documents import read_toml
from tmf.study.base import StudySpec
from tmf.study.keys import value_at, with_values
from tmf.study.kinds import KINDS
from tmf.study.material import on_base
from tmf.study.section import BadKey, faults

FORMAT = 1
_A_DICT = "the study's dict"


@dataclass(frozen=True, eq=False)
class Study:
    """`data` is the file as read. `overrides`, then the random `draws`, are dotted keys laid over it.

    A study that was given as a dict has no file: its `path` only names it and its folder.
    """

    path: Path
    text: str
    data: Mapping[str, Any]
    overrides: Mapping[str, Any]
    draws: Mapping[str, Any] = field(default_factory=dict)
    is_file: bool = True
    spec: StudySpec = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "spec", _checked(self))

    def vary(self, values: Mapping[str, Any]) -> "Study":
        """The study with more keys changed."""
        return self.with_only({**self.overrides, **values}, self.draws)

    def draw(self, values: Mapping[str, Any]) -> "Study":
        """One random sample of the study."""
        return self.with_only(self.overrides, values)

    def with_only(self, overrides: Mapping[str, Any], draws: Mapping[str, Any] | None = None) -> "Study":
        """The file with just these keys changed."""
        return replace(self, overrides=_plain(overrides), draws=_plain(draws or {}))

    def inputs(self) -> dict[str, Any]:
        """Every key with its value as JSON, defaults and the material's properties included."""
        dump = self.spec.model_dump(mode="json", exclude_none=True)
        return {key: dump[key] for key in (*self.data, *dump) if key in dump}  # in the file's order

    def number(self, key: str, section: str) -> float:
        """The present value of a numeric key that `section` wants to vary."""
        value = value_at(self.inputs(), key)
        value = self.spec.implied(key) if value is None else value
        if isinstance(value, bool) or not isinstance(value, int | float):
            self.vary({key: 1.0})  # reports an unknown key, with the nearest right one
            raise self.fault(
                f"{section}.{key}", "needs a single number in the study to start from. Give one."
            )
        return float(value)

    def fault(self, key: str, problem: str) -> InputError:
        """An error about one key, which names the study."""
        return InputError(f"{self.path if self.is_file else _A_DICT}: {key}: {problem}")


def load_study(source: Path | str | Mapping[str, Any], overrides: Mapping[str, Any] | None = None) -> Study:
    """Read and check a study file, or a dict of the same keys whose files lie in the working folder."""
    if not isinstance(source, Mapping):
        text, data = read_toml(Path(source))
        return Study(Path(source).absolute(), text, data, _plain(overrides or {}))
    import tomlkit

    path, data = Path.cwd() / "study.toml", _given(_plain(source))
    try:
        text = tomlkit.dumps(data)
    except (TypeError, ValueError) as error:
        problem = f"holds what a study file could not ({error}). Use text, numbers, lists and dicts."
        raise InputError(f"{_A_DICT}: {problem}") from None
    return Study(path, text, data, _plain(overrides or {}), is_file=False)


def _given(value: Any) -> Any:
    """Without the keys that are None, which count as left out."""
    if isinstance(value, dict):
        return {str(key): _given(entry) for key, entry in value.items() if entry is not None}
    return [_given(entry) for entry in value] if isinstance(value, list) else value


def _checked(study: Study) -> StudySpec:
    data, changes, folder = study.data, {**study.overrides, **study.draws}, study.path.parent
    try:
        # An entry of a list that the material inherits can be set only once the base is laid in.
        entries = {key: value for key, value in changes.items() if re.match(r"material\..*\.\d", key)}
        content = with_values(data, {key: value for key, value in changes.items() if key not in entries})
        if entries:
            content = with_values(content | {"material": on_base(content.get("material"), folder)}, entries)
        return KINDS[_kind(content)].model_validate(content, context={"folder": folder})
    except BadKey as fault:
        raise study.fault(fault.key, str(fault)) from None
    except ValidationError as error:
        found = [study.fault(key + _origin(key, data, changes), problem) for key, problem in faults(error)]
        raise InputError("\n".join(map(str, found))) from None


def _kind(content: dict[str, Any]) -> str:
    version = content.get("format", FORMAT)
    if version != FORMAT:
        raise BadKey(
            "format", f"this release reads studies of format {FORMAT}, not {version!r}. Upgrade tmf."
        )
    if "kind" not in content:
        raise BadKey("kind", 'is missing. Start the file with kind = "specimen", or see `tmf init`.')
    if str(content["kind"]) not in KINDS:
        raise BadKey("kind", f"{content['kind']!r} is unknown. {suggestion(str(content['kind']), KINDS)}")
    return str(content["kind"])


def _origin(key: str, data: Mapping[str, Any], changes: Mapping[str, Any]) -> str:
    """Says so when the faulty value is not in the study file itself."""
    if key in changes:
        return " (as overridden)"
    base = changes.get("material.base", value_at(data, "material.base"))
    inherited = key.startswith("material.") and key != "material.base" and value_at(data, key) is None
    return f" (material file {base})" if base and inherited else ""


def _plain(value: Any) -> Any:
    """With NumPy numbers, tuples and paths as TOML would give them."""
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(entry) for entry in value]
    return str(value) if isinstance(value, Path) else value
