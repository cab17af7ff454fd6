import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from tmf.files import replacing
from tmf.store import Store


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
