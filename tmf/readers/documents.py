"""Reading the TOML of study and material files."""

import re
import tomllib
from pathlib import Path
from typing import Any

from tmf.errors import InputError
from tmf.readers.text import KOREAN, WESTERN, decode, read_bytes

MAX_MEGABYTES = 1

# Strings and comments are matched whole, so that only the spaces between them are replaced.
_ODD_SPACE = re.compile(
    r"""("{3}[\s\S]*?"{3}|'{3}[\s\S]*?'{3}|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#.*)"""
    "|[\xa0\u2000-\u200b\u202f\u3000]"
)
# Patterns in a faulty line, each with its cure. The first that matches counts.
_CURES = {
    "[\u2018\u2019\u201c\u201d\u201e«»]": 'Use straight quotes (").',
    r"[\u2010-\u2014\u2212]\s*\d": "Write the minus sign as a plain hyphen (-).",
    "[\uff01-\uff5e]": "Type the full-width characters again as plain ones.",
    "^```": "Remove the lines of backticks.",
    r"=\s*(True|TRUE|False|FALSE)\b": "Write true and false in lower case.",
    r"=\s*-?(\.\d|\d+\.(?!\d))": "Write a digit on each side of the decimal point.",
    r"\\": "Write paths with forward slashes.",
    r"=\s*-?\d+,\d": "Write numbers with a decimal point and no thousands mark.",
}


def read_toml(path: Path) -> tuple[str, dict[str, Any]]:
    """The file's text and its tables. The no-break spaces of word processors count as spaces."""
    text, code_page = decode(read_bytes(path, MAX_MEGABYTES), path)
    text = _ODD_SPACE.sub(lambda found: found[1] or " ", text)
    try:
        tables = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: is not valid TOML: {error}.{_hint(text, str(error))}") from None
    except RecursionError:
        raise InputError(f"{path}: is nested too deeply to be a study or material.") from None
    except ValueError:
        raise InputError(f"{path}: holds a number with thousands of digits. Shorten it.") from None
    if code_page not in (None, WESTERN, KOREAN) and not repr(tables).isascii():
        raise InputError(f"{path}: is in a code page that cannot be told for sure. Save it as UTF-8.")
    return text, tables


def _hint(text: str, message: str) -> str:
    number = re.search(r"at line (\d+)", message)
    if not number:
        return " Complete the last line, or close the bracket or quote that is still open."
    line = text.split("\n")[int(number[1]) - 1].strip()
    cure = "Write key = value, with text in quotes and numbers without units."
    if "twice" in message or "overwrite" in message:
        cure = "Give each key and section once."
    cure = next((each for pattern, each in _CURES.items() if re.search(pattern, line)), cure)
    return f"\n  {line[:200]}\n{cure}"
