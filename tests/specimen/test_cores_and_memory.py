import threading
import tracemalloc

import numpy as np
import pytest

from tmf import analyses, machine, threads
from tmf.analyses.body.geometry import body_of
from tmf.analyses.mechanics import heat, memory
from tmf.analyses.specimen import HEAT, STRESS
from tmf.cli import main
from tmf.errors import InputError
from tmf.fem import structure, thermal_body
from tmf.fem.linear import anderson, elimination, products
from tmf.fem.linear.cholesky import cholesky
from tmf.store import Store


@pytest.fixture
def four_cores(monkeypatch):
    monkeypatch.setattr(threads, "cores", lambda: 4)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)


def test_results_do_not_depend_on_the_number_of_threads(coarse, store, tmp_path, monkeypatch, four_cores):
    def solved(study, store):
        return HEAT(study, store) | STRESS(study, store)

    plain = solved(coarse, store)
    for module, name, size in (
        (elimination, "_SMALL_BRANCH", 0),
        (structure, "_SMALL_PART", 10),
        (thermal_body, "_GROUPS_A_THREAD", 2),
        (products, "_LOT", 500),
    ):
        monkeypatch.setattr(module, name, size)
    study = coarse.vary({"pipe.length_mm": 500.000001})  # a mesh of its own, cut as a large one would be
    many = solved(study, Store(tmp_path / "many"))
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    one = solved(study, Store(tmp_path / "one"))
    for name in ("temperatures", "strain", "stress"):
        assert np.array_equal(one[name], many[name])
        assert np.abs(many[name] - plain[name]).max() < 0.01 * np.abs(plain[name]).max()


def test_mixing_solves_a_linear_problem_in_as_many_steps_as_it_has_rates():
    rates = np.random.default_rng(0).choice([0.1, 0.5, 1.7], 2 * anderson._LOT + 7)
    mixer, x = anderson.Anderson(len(rates), depth=5), np.zeros(len(rates))
    for _ in range(5):
        x = mixer.next(x, 1 - rates * x, 1 - rates * x)
    assert np.abs(rates * x - 1).max() < 1e-3


def test_cases_share_the_cores(four_cores, monkeypatch):
    inside, leave = threading.Barrier(2), threading.Event()

    def other_case():
        with threads.solving():
            inside.wait()
            leave.wait()

    with threads.solving(), threads.solving():  # a stage within a stage
        assert threads.share_of_cores() == 4
        (thread := threading.Thread(target=other_case)).start()
        inside.wait()
        shared = threads.share_of_cores()
        leave.set()
    thread.join()
    monkeypatch.setenv("OMP_NUM_THREADS", "3")
    assert (shared, threads.share_of_cores()) == (2, 3)


def test_a_fault_on_another_thread_reaches_the_caller(four_cores):
    both, caller = threading.Barrier(2, timeout=60), threading.get_ident()

    def job(_part):
        both.wait()
        if threading.get_ident() != caller:
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        threads.in_parallel(job, range(2))


def test_the_plan_knows_the_memory_of_its_factor(paper, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    mesh = body_of(paper.vary({"solver.mesh_refinement": 1.6})).mesh
    plan, one = elimination.nodal_plan(mesh), np.eye(20)

    def factor():
        return cholesky(plan, lambda cells: np.tile(one, (len(cells), 1, 1)))

    factor()
    tracemalloc.start()
    assert factor().values.nbytes == plan.factor_bytes
    peak = tracemalloc.get_traced_memory()[1]  # which counts the factor as whole from the start
    tracemalloc.stop()
    assert plan.factor_bytes < plan.peak_bytes(1) < peak < 1.3 * plan.peak_bytes(1)


def test_a_mesh_that_cannot_fit_is_refused_before_any_solve(paper, search, monkeypatch, capsys):
    monkeypatch.setattr(memory, "memory", lambda: 1.3e9)
    monkeypatch.setitem(vars(HEAT), "solve", None)
    study = paper.vary({"solver.mesh_refinement": 2.2})
    assert memory.need_of(study, body_of(study).mesh, heat.instants_of(study), with_stress=False).peak < 1.3e9
    with pytest.raises(
        InputError, match=r"mesh_refinement.*26,061 nodes.*about 1\.\d GB.*are 1\.3 GB\. Lower"
    ):
        search("run", study)
    assert main(["check", str(study.path), "--set=solver.mesh_refinement=2.2"]) == 0
    assert "would refuse to solve it" in capsys.readouterr().out


def test_a_search_runs_no_more_cases_at_once_than_fit(paper, monkeypatch):
    monkeypatch.setattr(memory, "cores", lambda: 16)
    study, fitting = paper.vary({"solver.mesh_refinement": 2.2}), []
    for size in (1.6e9, 4e9, 1e11):
        monkeypatch.setattr(memory, "memory", lambda size=size: size)
        fitting.append(analyses.of(study).cases_at_once(study))
    assert 1 == fitting[0] < fitting[1] < fitting[2] == 16


def test_a_container_s_limit_counts(tmp_path, monkeypatch):
    monkeypatch.setattr(machine, "_CONTROL_GROUPS", tmp_path)
    (tmp_path / "memory.max").write_text("max\n")
    assert machine.memory.__wrapped__() > 1e9
    (tmp_path / "memory.max").write_text("500000000\n")
    assert machine.memory.__wrapped__() == 5e8
