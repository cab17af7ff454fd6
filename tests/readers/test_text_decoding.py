"""Text and TOML files, however they were saved."""

import pytest

from tmf.errors import InputError
from tmf.readers.documents import read_toml
from tmf.readers.text import decode, read_bytes


def read_text(path, encoding=None):
    return decode(read_bytes(path), path, encoding)[0]


WIDE = ["utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be"]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    ("words", "encoding"),
    [
        *(("내면 온도 (°C), Größe", name) for name in ["utf-8", "utf-8-sig", *WIDE]),
        ("Wall (°C)", "cp1252"),
        ("Größe, Pressão, température ±2 µm", "cp1252"),
        ("시간,내면 온도 (℃)", "cp949"),
        ("Wall (°C)", "cp949"),
        ("时间,温度 (℃)", "gbk"),
        ("時間,温度 (℃)", "cp932"),
        ("Время,Температура (°C)", "cp1251"),
    ],
)
def test_encodings_and_line_ends(tmp_path, words, encoding, end):
    text = f"{words}\n0,20.5,21.5\n1,30.5,31.5\n"
    (tmp_path / "a").write_bytes(text.replace("\n", end).encode(encoding))
    assert read_text(tmp_path / "a") == text


def test_one_western_byte_in_utf8(tmp_path):
    (tmp_path / "a").write_bytes("Größe ".encode() + "20 °C".encode("cp1252"))
    assert read_text(tmp_path / "a") == "Größe 20 °C"


def test_a_named_encoding_is_used_and_checked(tmp_path):
    (tmp_path / "a").write_bytes("20 °C".encode("cp850"))
    assert read_text(tmp_path / "a", "cp850") == "20 °C"
    for name, message in [("utf-8", "not valid utf-8 at byte 4"), ("ansi?", "unknown"), ("hex", "unknown")]:
        with pytest.raises(InputError, match=message):
            read_text(tmp_path / "a", name)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf \r\n", "is empty"),
        (bytes(range(256)), "binary"),
        (b"{\\rtf1 kind}", "rich text"),
        (b"PK\x03\x04", "Word document"),
        ("abc".encode("utf-16")[:-1], "cut short"),
    ],
)
def test_what_is_not_text_is_named(tmp_path, content, message):
    (tmp_path / "a").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_text(tmp_path / "a")


def test_missing_file_folder_and_size_limit(tmp_path):
    (tmp_path / "big").write_bytes(b"0" * 2_000_000)
    for name, message in [("none", "no such file"), (".", "a folder"), ("big", "over the limit of 1 MB")]:
        with pytest.raises(InputError, match=message):
            read_bytes(tmp_path / name, 1)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_study_with_no_break_spaces(tmp_path, encoding):
    (tmp_path / "a").write_bytes('title\xa0=\xa0"650\xa0°C" # it\'s\r\nx\xa0= 1'.encode(encoding))
    assert read_toml(tmp_path / "a")[1] == {"title": "650\xa0°C", "x": 1}


@pytest.mark.parametrize(
    ("line", "cure"),
    [
        ("a = \u201cb\u201d", "straight quotes"),
        ("a = \u20131.5", "plain hyphen"),
        ("a = 1,5", "decimal point"),
        ("a = .5", "each side"),
        ("a = True", "lower case"),
        ('a = "C:\\logs"', "forward slashes"),
    ],
)
def test_study_faults_name_their_cure(tmp_path, line, cure):
    (tmp_path / "a").write_text(line + "\n", encoding="utf-8")
    with pytest.raises(InputError, match=cure):
        read_toml(tmp_path / "a")
