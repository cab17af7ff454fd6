"""Writing a study again with some keys changed, and its comments and layout kept."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tmf.readers.text import beside
from tmf.study.keys import flattened, set_value, value_at
from tmf.study.material import library_names
from tmf.study.study import Study


def file_references(study: Study) -> dict[str, Path]:
    """The other files that a study names, by dotted key."""
    content = study.spec.model_dump()
    references = {key: at for key, at in flattened(content, into_lists=True).items() if isinstance(at, Path)}
    if (base := value_at(content, "material.base")) and base not in library_names():
        references["material.base"] = beside(study.path.parent, base)
    specimens = range(1, len(value_at(content, "anchor.specimens") or []) + 1)
    for table in ("anchor.rig", "anchor.set", *(f"anchor.specimens.{number}.set" for number in specimens)):
        for key, name in (value_at(content, table) or {}).items():
            if (
                key in ("material.base", "mesh.file")
                and isinstance(name, str)
                and name not in library_names()
            ):
                references[f'{table}."{key}"'] = beside(study.path.parent, name)
    return references


def rewritten(study: Study, values: Mapping[str, Any], folder: Path) -> str:
    """The study's text with its overrides and `values` written in, for a file that will lie in `folder`."""
    import tomlkit

    document = tomlkit.parse(study.text)
    paths = {key: _path_from(folder, path) for key, path in file_references(study).items()}
    for key, value in {**study.overrides, **values, **paths}.items():
        set_value(document, key, value)
    return tomlkit.dumps(document)


def _path_from(folder: Path, path: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()
