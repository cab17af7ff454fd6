"""What a Dask worker is asked before and after a run. It works in a thread, to keep answering meanwhile."""

import asyncio
import signal
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from tmf.errors import InputError
from tmf.flows import connection, process_state

_routes: dict[str, ExitStack] = {}  # by the run that each was opened for


def dask_setup(_worker: object) -> None:
    """Dask calls this as a local worker starts. Ctrl-C is the parent's to handle, without a traceback."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


async def unfitness(mark: Path, files: Sequence[Path]) -> str | None:
    """Why this worker cannot use the store that holds `mark`, or the study's `files`, with the cure."""
    return await asyncio.to_thread(_unfitness, mark, files)


def _unfitness(mark: Path, files: Sequence[Path]) -> str | None:
    shared = "a folder that every host has at the same path"
    try:
        mark.stat()
    except OSError:
        return f"cannot see the store {mark.parent}. With --out or --store, name {shared}."
    try:
        tempfile.TemporaryFile(dir=mark.parent).close()
    except OSError as error:
        return f"cannot write to the store {mark.parent} ({error.strerror}). Give its user the right to."
    for file in files:
        try:
            file.open("rb").close()
        except OSError:
            return f"cannot read {file}. Keep the study and its files in {shared}."
    with process_state.own_environment():  # else the first task would import Prefect, with usage data on
        import tmf.flows.searches  # noqa: F401
    return None


def open_route(run: str, url: str) -> str | None:
    """A worker has proxies and certificates of its own. Gives the reason if they keep it from the server."""
    try:
        _routes.setdefault(run, ExitStack()).enter_context(connection.route_to(url))
    except InputError as error:
        return f"cannot reach the Prefect server. {error}"
    return None


def close_route(run: str) -> None:
    _routes.pop(run, ExitStack()).close()


async def finish() -> None:
    """Send the last states and logs of this worker's tasks, which would be lost if it were stopped."""

    def send() -> None:
        with process_state.own_environment():
            from tmf.flows.artifacts import send_pending
        send_pending()

    await asyncio.to_thread(send)
