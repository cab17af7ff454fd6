import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from tmf.analyses.specimen import STAGES
from tmf.files import replacing
from tmf.store import Store, source_digest


def test_many_askers_cause_one_solve(tmp_path):
    solves = []

    def solve():
        solves.append(1)
        time.sleep(0.2)
        return {"x": np.arange(3)}

    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda _: Store(tmp_path).fetch("heat", "k", solve)["x"].tolist(), range(4)))
    assert (found, solves) == ([[0, 1, 2]] * 4, [1])


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-40], lambda data: data[:400] + b"x" + data[401:]]
)
def test_a_damaged_entry_is_solved_again(tmp_path, damage):
    Store(tmp_path).fetch("heat", "k", lambda: {"x": np.zeros(100)})
    path = tmp_path / "heat" / "k.npz"
    path.write_bytes(damage(path.read_bytes()))
    assert Store(tmp_path).fetch("heat", "k", lambda: {"x": np.ones(100)})["x"].sum() == 100


def test_a_write_that_fails_leaves_the_old_file(tmp_path):
    path = tmp_path / "run.json"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as scratch:
        scratch.write_text("ha")
        raise KeyboardInterrupt
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


def test_a_stage_depends_on_its_solvers_and_not_on_the_wording(coarse, monkeypatch):
    def keys_after_editing(folder):
        def edited(path):
            return read_bytes(path) + b"# reworded" * (folder in path.parts[-3:-1])

        with monkeypatch.context() as patch:
            patch.setattr(Path, "read_bytes", edited)
            source_digest.cache_clear()
            keys = [stage.key(coarse) for stage in STAGES]
        source_digest.cache_clear()
        return keys

    read_bytes, before = Path.read_bytes, [stage.key(coarse) for stage in STAGES]
    for folder, kept in {"wording": 4, "measured": 4, "fracture": 3, "life": 2, "materials": 0}.items():
        assert sum(map(str.__eq__, keys_after_editing(folder), before)) == kept
