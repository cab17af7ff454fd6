"""Reading the TOML of study and material files."""

import re
import tomllib
from pathlib import Path
from typing import Any

from tmf.errors import InputError
from tmf.study.text import read_text

MAX_CHARACTERS = 1_000_000


def read_toml(path: Path) -> tuple[str, dict[str, Any]]:
    """The file's text and its tables."""
    text = read_text(path)
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"{path}: is over the limit of 1 MB for a study or material. Is it the right file?")
    try:
        return text, tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: is not valid TOML: {error}.{_hint(text, str(error))}") from None
    except RecursionError:
        raise InputError(f"{path}: is nested too deeply to be a study or material.") from None


def _hint(text: str, message: str) -> str:
    number = re.search(r"at line (\d+)", message)
    if not number:
        return " Close the bracket or quote that is still open."
    line = text.split("\n")[int(number[1]) - 1].strip()
    if re.search("[\u2018\u2019\u201c\u201d]", line):
        cure = 'Use straight quotes (").'
    elif "\\" in line:
        cure = "Write paths with forward slashes."
    elif re.search(r"=\s*-?\d+,\d", line):
        cure = "Write numbers with a decimal point and no thousands mark."
    elif "twice" in message or "overwrite" in message:
        cure = "Give each key and section once."
    else:
        cure = "Write key = value, with text in quotes and numbers without units."
    return f"\n  {line[:200]}\n{cure}"
