"""Telling whether a mesh file, or a file that it includes, has changed."""

import hashlib
import time
from collections.abc import Hashable
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from tmf.errors import InputError
from tmf.readers.meshes.abaqus_cards import MAX_FILES, include_places, included_names
from tmf.readers.meshes.source import MAX_MEGABYTES
from tmf.readers.text import decode, read_bytes

# File systems round their times, by up to 2 s: a file this fresh can change again and keep its times.
_SETTLED_S = 2.5


def mesh_stamp(path: Path) -> Hashable:
    """A value that changes with the content of the file or of any that it includes.

    A file is read only when its size or times are new. Faults are left for `import_mesh` to report.
    """
    root = path.resolve()
    digests: dict[Path, bytes] = {}
    waiting = [root]
    while waiting and len(digests) <= MAX_FILES:
        if (file := waiting.pop()) not in digests:
            digests[file], names = _content(file)
            waiting += [place for name in names for place in include_places(name, [root, file])]
    return tuple(digests.items())


def _content(file: Path) -> tuple[bytes, list[str]]:
    """The file's digest, and the names of the files that it includes."""
    try:
        status = file.stat()
        settled = abs(time.time() - max(status.st_mtime, status.st_ctime)) > _SETTLED_S
        signature = (status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino)
        return (_scan if settled else _scan.__wrapped__)(file, signature)
    except (OSError, InputError):
        return b"", []


@lru_cache(maxsize=2 * MAX_FILES)
def _scan(file: Path, _signature: Hashable) -> tuple[bytes, list[str]]:
    data, names = read_bytes(file, MAX_MEGABYTES), []
    if b"$MeshFormat" not in data[:10_000]:
        with suppress(InputError):
            names = included_names(decode(data, file)[0])
    return hashlib.sha256(data).digest(), names
