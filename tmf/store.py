"""The store of solved stages, each under a hash of everything that it depends on."""

import hashlib
import json
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from tmf.files import locked, replacing
from tmf.version import VERSION

Arrays = Mapping[str, Any]


def content_key(*parts: Any) -> str:
    """A hash of JSON-like values that does not depend on the order of a table's keys."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:24]


@cache
def source_digest(*packages: str) -> str:
    """A hash of the release and of the code in these folders or files of tmf, against stale entries."""
    digest = hashlib.sha256(VERSION.encode())
    for package in packages:
        where = Path(__file__).parent / package
        for path in sorted(where.rglob("*.py")) if where.is_dir() else [where]:
            digest.update(path.read_bytes())
    return digest.hexdigest()


@dataclass(frozen=True)
class Store:
    """A folder of NumPy archives, safe to share between threads, processes and hosts.

    It is only a cache: an entry that is missing or damaged is solved again.
    """

    folder: Path

    def fetch(self, stage: str, key: str, solve: Callable[[], Arrays]) -> Arrays:
        """The stored arrays of a stage, solving it first if nobody has. Others who ask meanwhile wait."""
        path = self._path(stage, key)
        if (arrays := _read(path)) is not None:
            return arrays
        with locked(path):
            if (arrays := _read(path)) is None:
                arrays = {name: np.asarray(value) for name, value in solve().items()}
                with replacing(path, durable=False) as scratch:
                    np.savez(scratch, **arrays)
        return arrays

    def has(self, stage: str, key: str) -> bool:
        """Whether the stage is already solved."""
        return self._path(stage, key).exists()

    def _path(self, stage: str, key: str) -> Path:
        return self.folder / stage / f"{key}.npz"


def _read(path: Path) -> Arrays | None:
    try:
        found = path.stat()
        return _loaded(path, (found.st_ino, found.st_size, found.st_mtime_ns))
    except (OSError, ValueError, EOFError, zipfile.BadZipFile):
        return None


@lru_cache(maxsize=12)
def _loaded(path: Path, _stamp: tuple[int, ...]) -> Arrays:
    """A case asks for each of its stages several times. The askers share the arrays, so none may write."""
    with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
        arrays = dict(archive)
    for array in arrays.values():
        array.flags.writeable = False
    return arrays
