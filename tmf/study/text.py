"""Decoding users' text files."""

from pathlib import Path

from tmf.errors import InputError


def read_text(path: Path, encoding: str | None = None) -> str:
    """The file's text."""
    try:
        return path.read_text(encoding=encoding or "utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise InputError(f"{path}: cannot be read ({error}).") from None
