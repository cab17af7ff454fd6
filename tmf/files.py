"""Writing files so that a reader sees the old content or the new, never a part."""

import errno
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from tmf.errors import InputError, SolveError

_NO_SPACE = {errno.ENOSPC, errno.EDQUOT, errno.EFBIG}


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn the system's refusal to write at `path` into an error that says the cure."""
    try:
        yield
    except OSError as error:
        if error.errno in _NO_SPACE:
            raise SolveError(
                f"{path}: the disk is full. Free some space or choose another folder with --out; "
                "finished cases are kept."
            ) from None
        raise InputError(
            f"{path}: cannot be written ({error.strerror or error}). Choose a writable folder with --out."
        ) from None


@contextmanager
def replacing(path: Path, durable: bool = True) -> Iterator[Path]:
    """Yield a scratch path beside `path`, which takes its place once the block succeeds.

    Unless it is `durable`, a power cut may leave the file damaged.
    """
    scratch = path.with_name(f".{uuid.uuid4().hex[:12]}.part{path.suffix}")
    with writing(path):
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            yield scratch
            if durable:
                with scratch.open("rb+") as file:
                    os.fsync(file.fileno())
            scratch.replace(path)
        finally:
            with suppress(OSError):
                scratch.unlink()


def write_file(path: Path, content: str | bytes) -> None:
    """Write text (as UTF-8) or bytes atomically."""
    with replacing(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Keep other threads and processes off `path`. The system frees the lock of a process that is killed."""
    lock = FileLock(path.parent / ".locks" / path.stem)
    with writing(path):
        Path(lock.lock_file).parent.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    try:
        yield
    finally:
        lock.release()
