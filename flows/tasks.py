"""The tasks of a case, and how a flow fans its cases out. Fields pass through the store, not Prefect."""

import uuid
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any, Generic, TypeVar

from prefect import Task, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.context import FlowRunContext
from prefect.futures import PrefectFuture
from prefect.task_runners import ThreadPoolTaskRunner

from tmf import analyses, progress
from tmf.analyses.stage import Stage, unsolved
from tmf.errors import SolveError
from tmf.machine import cores
from tmf.search.cases import Failure, attempt, described
from tmf.store import Store
from tmf.study.study import Study

T = TypeVar("T")

_OPTIONS: dict[str, Any] = {"cache_policy": NO_CACHE, "persist_result": False}
_AHEAD = 4  # cases submitted for each worker: enough to keep it busy, few enough to keep memory level
_abandoned: set[str] = set()  # evaluators in this process whose flow was interrupted


@cache
def _stage_task(name: str) -> Task[..., None]:
    """The task `heat`, `stress`, `initiation` or `growth`."""

    @task(name=name, **_OPTIONS)
    def solve_stage(solve: Callable[[], object]) -> None:
        solve()

    return solve_stage


class _Case(Generic[T]):
    """A task's work. Not a dataclass, which Prefect and Dask would search through and take apart."""

    def __init__(
        self, job: Callable[[Study, Store], T], study: Study, stages: Sequence[Stage], owner: "Evaluator"
    ) -> None:
        self.job, self.study, self.stages = job, study, stages
        self.store, self.owner = owner.store, owner.name


@task(name="case", task_run_name="{name}", **_OPTIONS)
def _solve_case(name: str, case: _Case[T]) -> T:
    store = case.store
    for stage in unsolved(case.stages, case.study, store):
        if case.owner in _abandoned:
            raise SolveError("The run was interrupted.")
        _stage_task(stage.name)(partial(stage, case.study, store))
    return case.job(case.study, store)


@dataclass(frozen=True)
class Evaluator:
    """`tmf.search.cases.Evaluate` on the running flow's task runner. It keeps the `failures` that it met."""

    store: Store
    failures: list[Failure] = field(default_factory=list)
    name: str = field(default_factory=lambda: uuid.uuid4().hex)

    def __call__(
        self,
        job: Callable[[Study, Store], T],
        studies: Iterable[Study],
        count: int,
        after: Sequence[Stage] = (),
    ) -> list[T | Failure]:
        results: list[T | Failure] = []
        running: deque[tuple[str, PrefectFuture[T]]] = deque()
        room, log = _room(), get_run_logger()

        def collect() -> None:
            name, future = running.popleft()
            results.append(found := attempt(future.result))
            if isinstance(found, Failure) and found.is_runaway:
                log.info("Outside the limits at %s: %s", name, found.message)
            elif isinstance(found, Failure):
                self.failures.append(found)
                log.error("Failed at %s: %s", name, found.message)
            elif count:
                log.info("Solved %d of %d: %s", len(results), count, name)
            progress.advance(min(count, 1))

        progress.expect(count)
        try:
            for study in studies:
                name = described({**study.overrides, **study.draws}) or "as written"
                while len(running) >= room(study):
                    collect()
                running.append((name, _solve_case.submit(name, _Case(job, study, after, self))))
            while running:
                collect()
        except BaseException:
            _abandoned.add(self.name)
            raise
        return results


def _room() -> Callable[[Study], int]:
    """How many cases like a study may be under way. Threads take fewer if memory holds no more."""
    context = FlowRunContext.get()
    assert context
    if isinstance(context.task_runner, ThreadPoolTaskRunner):
        return lambda study: (
            fit if (fit := analyses.of(study).cases_at_once(study)) < cores() else _AHEAD * cores()
        )
    workers = max(2, sum(context.task_runner.client.nthreads().values()))  # type: ignore[attr-defined]
    return lambda _study: _AHEAD * workers
