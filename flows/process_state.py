"""Prefect and Dask change the environment and logging of the process that they run in. These undo that."""

import logging
import os
import ssl
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import wraps


def _shared(change: Callable[[], Iterator[None]]) -> Callable[[], AbstractContextManager[None]]:
    """A change to the whole process: the first of overlapping runs makes it, and the last undoes it."""
    lock, undo, users = threading.Lock(), ExitStack(), 0

    @contextmanager
    @wraps(change)
    def held() -> Iterator[None]:
        nonlocal users
        with lock:
            if not users:
                undo.enter_context(contextmanager(change)())
            users += 1
        try:
            yield
        finally:
            with lock:
                users -= 1
                if not users:
                    undo.close()

    return held


@_shared
def own_environment() -> Iterator[None]:
    """Prefect sends no usage data in this block, and whatever the block does to `os.environ` is undone."""
    before = dict(os.environ)
    os.environ.setdefault("DO_NOT_TRACK", "1")
    yield
    for name in os.environ.keys() - before.keys():
        del os.environ[name]
    os.environ.update({name: value for name, value in before.items() if os.environ.get(name) != value})


def can_load(cafile: str | None = None, keylog: str | None = None) -> bool:
    """Whether TLS can be set up with a `cafile` of certificates and a `keylog` to write."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    try:
        if cafile:
            context.load_verify_locations(cafile)
        if keylog:
            context.keylog_filename = keylog
    except OSError:
        return False
    return True


@_shared
def usable_certificates() -> Iterator[None]:
    """httpx opens these variables' files for every client, even one that is made on import and never used."""
    uses = {"SSL_CERT_FILE": "cafile", "SSLKEYLOGFILE": "keylog"}
    unusable = [name for name, use in uses.items() if not can_load(**{use: os.environ.get(name)})]
    hidden = {name: os.environ.pop(name) for name in unusable}
    yield
    os.environ.update(hidden)


@contextmanager
def importing() -> Iterator[None]:
    """For the block that imports Prefect or Dask, each of which sets up logging as if it were the program."""
    root = logging.getLogger()
    # This undocumented list is only read. The public `Logger.getChildren` needs Python 3.12.
    existing = [each for each in root.manager.loggerDict.values() if isinstance(each, logging.Logger)]
    # Prefect's own loggers are its to set up, unless the caller has given one a level.
    callers = [root, *(each for each in existing if each.level or each.name.split(".")[0] != "prefect")]
    before = {logger: (logger.level, logger.handlers[:], logger.propagate) for logger in callers}
    # Prefect calls `dictConfig`, which closes every handler on this list: the caller's log file too.
    # The list is private, but `dictConfig` has no option to spare a handler, and a closed one is lost.
    registered = getattr(logging, "_handlerList", [])
    spared, registered[:] = registered[:], []
    try:
        with own_environment(), usable_certificates():
            yield
    finally:
        registered[:0] = spared
        consoles = set(root.handlers) - set(before[root][1])
        for logger, (level, handlers, propagate) in before.items():
            logger.setLevel(level)
            logger.propagate = propagate
            if logger.name.split(".")[0] != "prefect":
                _set_handlers(logger, handlers)
        for console in consoles:
            # The caller's own flows, later on, still print their logs, and once only.
            console.addFilter(lambda _record: not root.handlers)
            logging.getLogger("prefect").addHandler(console)


@_shared
def quiet() -> Iterator[None]:
    """Keep the logs of Prefect and Dask off the terminal. Those of a run still go to its server."""
    names = ("prefect", "distributed", "distributed.client", "distributed.gc")
    loggers = [logging.getLogger(name) for name in names]
    before = [(logger, logger.handlers[:], logger.propagate) for logger in loggers]
    for logger in loggers:
        _set_handlers(logger, [logging.NullHandler()])
        logger.propagate = False
    yield
    for logger, handlers, propagate in before:
        _set_handlers(logger, handlers)
        logger.propagate = propagate


def _set_handlers(logger: logging.Logger, handlers: list[logging.Handler]) -> None:
    for handler in logger.handlers[:]:
        logger.removeHandler(handler)
    for handler in handlers:
        logger.addHandler(handler)


@_shared
def main_hidden() -> Iterator[None]:
    """A process that is spawned in this block does not run the caller's script again.

    `multiprocessing` would, to find the functions defined there. tmf's tasks need none of them. It has no
    option against that, and Dask's `SubprocessCluster` would show the run's key on a command line.
    """
    main = vars(sys.modules["__main__"])
    hidden: dict[str, object] = {name: main.pop(name) for name in ("__file__", "__spec__") if name in main}
    main["__spec__"] = None
    yield
    main.update(hidden)
