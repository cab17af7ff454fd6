"""A kernel gives the answer of its present source, whatever has happened to Numba's cache."""

import errno
import importlib
import os
import subprocess
import sys

import numba
import numpy as np
import pytest

from tmf.kernels import compiled

PIECE = "from tmf.kernels.compiled import inlined\nOFFSET = {}\n@inlined\ndef scaled(x):\n    return {} * x\n"
KERNEL = """from tmf.kernels.compiled import kernel
from trial_piece import OFFSET, scaled
@kernel
def answer(x):
    return scaled(x) + OFFSET + {}
"""


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Gives the kernel `factor * x + offset + own`, as a new process would import it."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))

    def imported(factor=2, offset=0, own=0):
        for name, text in {"trial_piece": PIECE.format(offset, factor), "trial": KERNEL.format(own)}.items():
            (tmp_path / f"{name}.py").write_text(text)
            os.utime(tmp_path / f"{name}.py", (1e9, 1e9))  # as an installer may leave them
            sys.modules.pop(name, None)
        importlib.invalidate_caches()
        return importlib.import_module("trial").answer

    yield imported
    del sys.modules["trial"], sys.modules["trial_piece"]


def was_loaded(kernel):
    return bool(kernel._dispatcher.stats.cache_hits)


def fill_disk(patch, ending):
    replace = os.replace

    def failing(source, target):
        if str(target).endswith(ending):
            raise OSError(errno.ENOSPC, "No space left on device")
        replace(source, target)

    patch.setattr(os, "replace", failing)


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: data[:40], lambda data: bytes(len(data))])
def test_a_damaged_file_is_written_again(fresh, tmp_path, ending, damage):
    fresh()(3.0)
    (file,) = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(damage(file.read_bytes()))
    assert fresh()(3.0) == 6
    assert (kernel := fresh())(3.0) == 6 and was_loaded(kernel)


def test_a_damaged_file_is_met_by_arguments_of_a_second_type(fresh, tmp_path):
    assert [(kernel := fresh())(3.0), kernel(4)] == [6, 8]
    next(tmp_path.rglob("*.2.nbc")).write_bytes(b"")
    assert [(kernel := fresh())(3.0), kernel(4)] == [6, 8]


def test_an_index_that_can_be_neither_read_nor_deleted_is_done_without(fresh, tmp_path):
    fresh()(3.0)
    (index,) = tmp_path.rglob("*.nbi")
    index.unlink()
    index.mkdir()
    assert fresh()(3.0) == 6


@pytest.mark.parametrize("ending", [".nbi", ".nbc"])
def test_an_upgrade_on_a_full_disk_never_runs_the_old_code(fresh, monkeypatch, ending):
    assert fresh()(3.0) == 6
    with monkeypatch.context() as patch:
        fill_disk(patch, ending)
        assert [(kernel := fresh(own=1))(3.0), kernel(4)] == [7, 9]
    assert fresh(own=1)(3.0) == 7


def test_a_piece_or_a_constant_of_another_file_counts(fresh):
    assert [fresh()(3.0), fresh(factor=5)(3.0), fresh(factor=5, offset=1)(3.0)] == [6, 15, 16]


def test_a_kernel_is_cached_apart_for_each_piece_that_it_is_given(fresh, tmp_path):
    (tmp_path / "trial_others.py").write_text(
        PIECE.format(0, 5) + "@inlined\ndef halved(x):\n    return x / 2\n"
    )
    for is_cached in (False, True):
        general, others = fresh(), importlib.import_module("trial_others")
        kernels = [compiled.specialised(general, scaled=piece) for piece in (others.scaled, others.halved)]
        assert [kernel(3.0) for kernel in (general, *kernels)] == [6, 15, 1.5]
        assert [was_loaded(kernel) for kernel in kernels] == [is_cached] * 2
    del sys.modules["trial_others"]


def test_another_processor_has_files_of_its_own(fresh, tmp_path, monkeypatch):
    fresh()(3.0)
    monkeypatch.setattr(compiled, "_target", compiled._target.__wrapped__)
    monkeypatch.setattr("llvmlite.binding.get_host_cpu_name", lambda: "another")
    assert (kernel := fresh())(3.0) == 6 and not was_loaded(kernel)
    assert len(list(tmp_path.rglob("*.nbi"))) == 2


def test_a_kernels_own_fault_is_raised(fresh):
    with pytest.raises(numba.TypingError):
        fresh()(None)


WITHOUT_JIT = """
import numba, numpy
from tmf.kernels.compiled import kernel
from tmf.kernels.lanes import load, total

@kernel
def doubled_sum(row):
    return total(load(row, 0) * 2.0)

def own():
    pass

print(doubled_sum(numpy.arange(8.0)), numba.njit(own) is own)
"""


def test_numba_disable_jit_holds_for_the_callers_code_alone(tmp_path):
    (tmp_path / "script.py").write_text(WITHOUT_JIT)
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    said = subprocess.check_output([sys.executable, tmp_path / "script.py"], env=environment, text=True)
    assert said.split() == [str(2 * np.arange(8.0).sum()), "True"]
