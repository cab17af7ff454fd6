"""Running a flow from the command line or the Python API: its server, its workers, and no noise."""

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from tmf import progress
from tmf.errors import InputError
from tmf.flows import server, surroundings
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
    from tmf.flows import searches

    with ExitStack() as stack:
        stack.callback(server.embedded.cancel)
        stack.enter_context(surroundings.own_environment())
        dask = _dask() if workers or scheduler else None
        if not _logs_are_wanted():
            stack.enter_context(surroundings.quiet())
        if _in_callers_flow() or _own_server():
            server.embedded.cancel()
        else:
            _bypass_proxy()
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
        with surroundings.importing():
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


def _own_server() -> bool:
    """Whether the user's settings name a server, which must then answer."""
    from prefect import get_client
    from prefect.settings import PREFECT_API_URL

    if not (url := PREFECT_API_URL.value()):
        return False
    with get_client(sync_client=True) as client:
        if client.api_healthcheck() is not None:
            from_variable = os.environ.get("PREFECT_API_URL")
            unset = "unset the variable" if from_variable else "take it out of your Prefect profile"
            raise InputError(
                f"PREFECT_API_URL: no Prefect server answers at {url}. Start it, or {unset} to use the "
                "embedded one."
            )
    return True


def _bypass_proxy() -> None:
    """A proxy for the outside world cannot reach this machine's loopback, and must not see the password."""
    bypass = os.environ.get("no_proxy", os.environ.get("NO_PROXY", ""))
    if "127.0.0.1" not in bypass and bypass != "*":
        os.environ["no_proxy"] = f"127.0.0.1,{bypass}"


@contextmanager
def _connected() -> Iterator[None]:
    from prefect import settings

    from tmf.flows.showing import send_pending

    local: dict[Any, Any] = {}
    if not (settings.PREFECT_API_URL.value() or _in_callers_flow()):
        local_server = server.embedded.ready()
        local = {
            settings.PREFECT_API_URL: local_server.url,
            settings.PREFECT_API_AUTH_STRING: local_server.password,
            settings.PREFECT_LOGGING_TO_API_ENABLED: False,
        }
    send_pending()
    with settings.temporary_settings(local):
        try:
            yield
        finally:
            send_pending()
