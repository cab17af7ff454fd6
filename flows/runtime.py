"""Running a flow from the command line or the Python API: its server, its workers, and no noise."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from tmf import progress
from tmf.errors import InputError, SolveError
from tmf.flows import process_state, server
from tmf.job import Job
from tmf.results.result import Result
from tmf.threads import one_blas_thread


def run_flow(job: Job, workers: int | None, scheduler: str | None) -> Result:
    """Carry out a job as its flow in `tmf.flows.searches`, on threads or else on Dask."""
    if workers is not None and scheduler:
        raise InputError("--workers and --scheduler cannot be used together. Keep one of them.")
    if workers is not None and not 1 <= workers <= 1024:
        raise InputError(f"--workers must be from 1 to 1024, not {workers}.")
    progress.expect(0)
    server.begin_if_needed()  # it starts while Prefect is imported here
    from tmf.flows import connection, searches

    from prefect.settings import PREFECT_API_URL  # isort: skip  # `searches` must import Prefect first

    with ExitStack() as stack:
        stack.callback(server.embedded.cancel)
        stack.enter_context(process_state.own_environment())
        dask = _dask() if workers or scheduler else None
        if not _logs_are_wanted():
            stack.enter_context(process_state.quiet())
        if _in_callers_flow():
            server.embedded.cancel()
        elif url := PREFECT_API_URL.value():
            server.embedded.cancel()
            stack.enter_context(connection.own_server(url))
        else:
            stack.enter_context(connection.route_to(connection.LOOPBACK))
            if not dask:
                stack.enter_context(_head_start(job))
        flow = searches.FLOWS[job.command]
        if dask:
            cluster = dask.joined(scheduler, job) if scheduler else dask.local(workers)
            flow = flow.with_options(task_runner=stack.enter_context(cluster))
        stack.enter_context(_connected())
        stack.callback(searches.prepared.reset, searches.prepared.set(job))
        return flow(
            str(job.study.path), dict(job.study.overrides), str(job.out), str(job.store.folder), job.report
        )


@contextmanager
def _head_start(job: Job) -> Iterator[None]:
    """Solve on a thread until the flow takes the job up. Nobody looks for these tasks on the embedded
    server."""
    with one_blas_thread():
        threading.Thread(target=job.head_start, args=[job.begun.is_set], daemon=True).start()
        try:
            yield
        finally:
            job.begun.set()


def _dask() -> Any:
    try:
        with process_state.importing():
            from tmf.flows import workers
    except ImportError:
        raise InputError(
            '--workers and --scheduler need Dask. Install it with: pip install "prefect-dask"'
        ) from None
    return workers


def _logs_are_wanted() -> bool:
    """By a variable or a profile that sets their level, or by a caller who works in Prefect."""
    from prefect.settings import get_current_settings

    settings = get_current_settings()
    return "level" in settings.logging.model_fields_set or settings.debug_mode or _in_callers_flow()


def _in_callers_flow() -> bool:
    from prefect.context import FlowRunContext

    return FlowRunContext.get() is not None


@contextmanager
def _connected() -> Iterator[None]:
    import httpx
    from prefect import settings

    from tmf.flows import connection
    from tmf.flows.artifacts import send_pending

    local: dict[Any, Any] = {}
    if not ((url := settings.PREFECT_API_URL.value()) or _in_callers_flow()):
        local_server = server.embedded.ready()
        local = connection.settings_for(local_server.url) | {
            settings.PREFECT_API_AUTH_STRING: local_server.password,
            settings.PREFECT_LOGGING_TO_API_ENABLED: False,
        }
    send_pending()
    with settings.temporary_settings(local):
        try:
            yield
        except httpx.HTTPError as error:
            fault = connection.fault(error, url) if url else "Prefect's embedded server no longer answers."
            raise SolveError(
                f"The search was cut off: {fault} Finished cases are kept: run the same command to go on."
            ) from None
        finally:
            send_pending()
