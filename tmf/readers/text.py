"""Decoding users' text files, in whichever encoding they were saved."""

import codecs
import os
import re
import stat
from contextlib import suppress
from pathlib import Path

from tmf.errors import InputError

MAX_MEGABYTES = 50
WESTERN, KOREAN = "cp1252", "cp949"

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_CODE_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp932", "cp949", "gb18030", "big5"]
_NOT_TEXT = {
    b"PK\x03\x04": "a Word document, workbook or zip archive",
    b"\xd0\xcf\x11\xe0": "a Word or Excel file of the old kind, or one with a password",
    b"{\\rtf": "rich text",
    b"%PDF": "a PDF",
    b"\x1f\x8b": "a compressed archive",
}
_ESCAPED_BYTE = re.compile("[\udc80-\udcff]")


def beside(folder: Path, name: str) -> Path:
    """The path that a file in `folder` means by `name`, with either kind of slash."""
    return (folder / os.path.expanduser(name.replace("\\", "/"))).resolve()  # noqa: PTH111


def read_bytes(path: Path, max_megabytes: int = MAX_MEGABYTES) -> bytes:
    """The content of an ordinary file that is within the limit."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            what = "a folder" if stat.S_ISDIR(status.st_mode) else "a device or pipe"
            raise InputError(f"{path}: is {what}. Name a file.")
        if status.st_size > max_megabytes * 1e6:
            raise InputError(
                f"{path}: is {status.st_size / 1e6:.0f} MB, over the limit of {max_megabytes} MB. "
                "Check that it is the right file, or save a smaller one."
            )
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check its name and folder.") from None
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror or error}). "
            "Check its permissions, and close any program that holds it."
        ) from None


def decode(data: bytes, path: Path, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, with newlines, and the code page if it was inferred. A byte-order mark beats `encoding`."""
    for start, what in _NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(f"{path}: is {what}, not plain text. Save it as plain text (a table as CSV).")
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if data.startswith(codecs.BOM_UTF8):
        encoding = None
    inferred = None
    if known := marked or encoding or _wide_encoding(data):
        text = _strictly(data, known, path)
    else:
        text, inferred = _narrow_text(data.removeprefix(codecs.BOM_UTF8))
    # Loggers pad fields and files with NUL, DOS ends them with Ctrl-Z, and joined files repeat the mark.
    text = text.rstrip("\0\x1a").replace("\ufeff", "")
    sample = text[:8192]
    if len(re.findall("[\0-\x08\x0e-\x19\x1c-\x1f]", sample)) > max(2, len(sample) // 20):
        raise InputError(f"{path}: is a binary file, not text. Export it as plain text (a table as CSV).")
    text = text.replace("\0", "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise InputError(f"{path}: is empty. Save or export it again.")
    return text, inferred


def _strictly(data: bytes, encoding: str, path: Path) -> str:
    try:
        return data.decode(encoding)
    except UnicodeError as error:
        raise InputError(
            f"{path}: is not valid {encoding} at byte {getattr(error, 'start', 0) + 1}: it is cut short, "
            "or in another encoding. Save it again as UTF-8."
        ) from None
    except (LookupError, ValueError):
        raise InputError(
            f'{path}: encoding = "{encoding}" is unknown. Give a name such as "utf-8", "cp1252" or "cp949".'
        ) from None


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark, from where the zero bytes of ASCII characters fall."""
    sample = data[:4096].rstrip(b"\0")
    zeros = tuple(sample[place::4].count(0) > len(sample) / 10 for place in range(4))
    layouts: dict[tuple[int, ...], str] = {
        (0, 1, 0, 1): "utf-16-le",
        (1, 0, 1, 0): "utf-16-be",
        (0, 1, 1, 1): "utf-32-le",
        (1, 1, 1, 0): "utf-32-be",
    }
    return layouts.get(zeros)


def _narrow_text(data: bytes) -> tuple[str, str | None]:
    with suppress(UnicodeError):
        return data.decode(), None
    if _is_korean(data):
        return data.decode(KOREAN), KOREAN
    text = data.decode(errors="surrogateescape")
    strays = len(_ESCAPED_BYTE.findall(text))
    if len(re.findall("[^\0-\x7f]", text)) >= 2 * strays and not re.search("[\udc80-\udcff]{2}", text):
        # UTF-8 into which a Western program has written a letter or two.
        mended = _ESCAPED_BYTE.sub(lambda byte: bytes([ord(byte[0]) & 255]).decode(WESTERN, "replace"), text)
        return mended, WESTERN
    code_page = WESTERN if _is_western(data) else _likeliest_code_page(data)
    return data.decode(code_page, errors="replace"), code_page


# A log has only a few words that are not ASCII, too few for statistical detection to be dependable.
# So the two commonest code pages are recognised by their structure first.
def _is_korean(data: bytes) -> bool:
    """Pairs of high bytes that all spell everyday Hangul or symbols, and not only symbols."""
    try:
        text = data.decode("euc-kr")
    except UnicodeError:
        return False
    return bool(re.search("[가-힣℃℉°]", text)) and not re.search("[\u3040-\u30ff\u4e00-\ufaff]", text[:65536])


def _is_western(data: bytes) -> bool:
    """Accented letters and common signs, standing singly or in pairs among ASCII."""
    if re.search(b"[\x80-\xff]{4}|[\xc0-\xff]{3}", data):
        return False
    return not re.search("[\ufffd¡¢¤¦¨¬¯\xb8ƒ†‡\u02c6\u02dc]", data.decode(WESTERN, errors="replace"))


def _likeliest_code_page(data: bytes) -> str:
    from charset_normalizer import from_bytes

    words = b"\n".join(line for line in data.splitlines() if not line.isascii())[:65536]
    for code_page in (KOREAN, "gb18030", "cp932", "big5", "cp1251"):
        with suppress(UnicodeError):
            if re.search("[℃℉]|°[CF\u0421]", data.decode(code_page)):
                return code_page
    best = from_bytes(words, cp_isolation=_OTHER_CODE_PAGES).best()
    return best.encoding if best else WESTERN
