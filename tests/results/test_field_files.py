"""A damaged field file is refused when read, and written again by the next run."""

import numpy as np
import pytest

import tmf
from tmf.fem.fields import Fields
from tmf.results.field_files import file_for, read_fields, write_fields

HEAT = np.arange(20.0).reshape(2, 10)
FIELDS = Fields(np.eye(10, 3), np.arange(10)[None], np.array([0.0, 7.5]), {"heat": HEAT}, {}, {})
DAMAGE = {
    "missing": None,
    "empty": lambda content: b"",
    "halved": lambda content: content[: len(content) // 2],
    "a byte short": lambda content: content[:-1],
    "another value": lambda content: content.replace(b"7.5", b"9.5").replace(
        np.float32(13).tobytes(), np.float32(31).tobytes()
    ),
}


def written(folder):
    write_fields(FIELDS, file_for(FIELDS, folder))
    return file_for(FIELDS, folder)


def read(path):
    return read_fields(path.parent, {"file": path.name, "steady": [], "marks": {}})


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("suffix", [".h5", ".xdmf"])
@pytest.mark.parametrize("damage", DAMAGE.values(), ids=DAMAGE)
def test_a_damaged_file_is_written_again(tmp_path, suffix, damage):
    path = written(tmp_path)
    whole, victim = contents(tmp_path), path.with_suffix(suffix)
    victim.write_bytes(damage(victim.read_bytes())) if damage else victim.unlink()
    with pytest.raises(tmf.InputError, match="missing or damaged"):
        read(path)
    assert written(tmp_path) == path and contents(tmp_path) == whole
    assert read(path).series["heat"].tolist() == HEAT.tolist()


def test_whole_files_are_left_alone_whatever_their_line_ends(tmp_path):
    path = written(tmp_path)
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    before = contents(tmp_path)
    assert read(written(tmp_path)).times.tolist() == [0, 7.5] and contents(tmp_path) == before
