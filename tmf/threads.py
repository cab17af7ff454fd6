"""Sharing the cores: between the cases that are being solved, and within one case."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from functools import cache, lru_cache, wraps
from typing import ParamSpec, TypeVar

from tmf.machine import cores

P = ParamSpec("P")
T = TypeVar("T")

_solving: list[int] = []  # the threads that are at work on a case, each once for every stage that it is in


@contextmanager
def solving() -> Iterator[None]:
    """Count this thread among those that share the cores."""
    _solving.append(threading.get_ident())
    try:
        yield
    finally:
        _solving.remove(threading.get_ident())


def share_of_cores() -> int:
    """The threads that one case may use now. Dask and batch systems cap them by OMP_NUM_THREADS."""
    share, cap = cores() // max(1, len(set(_solving))), os.environ.get("OMP_NUM_THREADS", "")
    return max(1, min(share, int(cap)) if cap.isdecimal() else share)


def in_parallel(job: Callable[[T], object], parts: Sequence[T]) -> None:
    """Do `job` on every part, in this thread and on its share of the cores.

    Callers cut their work by its size alone, so that results do not depend on the number of threads.
    """
    if len(parts) == 1:
        job(parts[0])
        return
    waiting = iter(parts)

    def work() -> None:
        for part in waiting:
            job(part)

    helpers = [_pool().submit(work) for _ in range(min(len(parts), share_of_cores()) - 1)]
    try:
        work()
    finally:
        deque(waiting, maxlen=0)  # after an error, leave the rest undone
        faults = [helper.exception() for helper in helpers if not helper.cancel()]
    for fault in filter(None, faults):
        raise fault


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(cores(), "tmf")


def made_once(maxsize: int) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """`lru_cache` for what is large or slow to make: a second thread waits, and does not make it too."""

    def decorate(function: Callable[P, T]) -> Callable[P, T]:
        cached: Callable[..., T] = lru_cache(maxsize)(function)
        lock = threading.Lock()

        @wraps(function)
        def locked(*arguments: P.args, **keywords: P.kwargs) -> T:
            with lock:
                return cached(*arguments, **keywords)

        return locked

    return decorate


def one_blas_thread() -> AbstractContextManager[object]:
    """The linear algebra libraries' own threads would only get in the way of those above."""
    known = "KMP_DUPLICATE_LIB_OK" in os.environ
    from threadpoolctl import threadpool_limits

    if not known:  # importing it sets that variable, which is not ours to leave in the caller's environment
        os.environ.pop("KMP_DUPLICATE_LIB_OK", None)
    return threadpool_limits(1)
