"""A mesh's stamp follows every file that it includes."""

import os

import pytest

from tmf.readers.meshes import stamps
from tmf.readers.meshes.stamps import mesh_stamp


@pytest.mark.parametrize("settled_s", [-1.0, 2.5])
@pytest.mark.parametrize(
    "card",
    [
        "*INCLUDE, INPUT=sub/nodes.inp",
        ' *node, nset=all,\n input="sub\\nodes.inp"',
        "*Include,input=sub/b.inp",
    ],
)
def test_the_stamp_changes_with_an_included_file(tmp_path, monkeypatch, card, settled_s):
    monkeypatch.setattr(stamps, "_SETTLED_S", settled_s)
    (tmp_path / "sub").mkdir()
    deck, nodes = tmp_path / "a.inp", tmp_path / "sub/nodes.inp"
    deck.write_text(f"** a deck\n{card}\n")
    (tmp_path / "sub/b.inp").write_text("*INCLUDE, INPUT=nodes.inp\n*INCLUDE, INPUT=a.inp\n")
    missing = mesh_stamp(deck)
    nodes.write_text("1, 0, 0, 0\n")
    first = mesh_stamp(deck)
    assert mesh_stamp(deck) == first
    nodes.write_text("1, 0, 0, 0.5\n")
    assert len({missing, first, mesh_stamp(deck)}) == 3


def test_an_edit_that_keeps_size_and_time_changes_the_stamp(tmp_path):
    deck = tmp_path / "a.inp"
    deck.write_text("*NODE\n1, 0, 0, 0\n")
    before, status = mesh_stamp(deck), deck.stat()
    deck.write_text("*NODE\n1, 0, 0, 1\n")
    os.utime(deck, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert mesh_stamp(deck) != before
