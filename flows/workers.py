"""Dask workers for a flow: processes of this machine, or the user's cluster."""

import asyncio
import logging
import tempfile
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import dask
from distributed import Client, LocalCluster, Security
from prefect.settings import PREFECT_API_URL
from prefect_dask import DaskTaskRunner

from tmf.errors import InputError, SolveError
from tmf.files import writing
from tmf.flows import connection, on_worker, process_state
from tmf.job import Job
from tmf.study.rewriting import file_references

# Dask's web pages lie outside its security, so none is served.
_NO_PAGES: dict[str, Any] = {f"distributed.{role}.http.routes": [] for role in ("scheduler", "worker")}


@contextmanager
def local(count: int) -> Iterator[DaskTaskRunner]:
    """Other users of the machine can reach loopback, so these speak TLS, with a key made for the run."""
    security = Security.temporary()
    with (
        process_state.main_hidden(),
        dask.config.set(_NO_PAGES),
        LocalCluster(
            n_workers=count,
            threads_per_worker=1,
            host="127.0.0.1",
            protocol="tls://",
            security=security,
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            memory_limit=0,
            silence_logs=logging.CRITICAL,
            preload=[on_worker.__name__],
            env={"PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL"},
        ) as cluster,
        Client(cluster.scheduler_address, security=security, set_as_default=False) as client,
        _runner(client, security=security) as runner,
    ):
        yield runner


@contextmanager
def joined(scheduler: str, job: Job) -> Iterator[DaskTaskRunner]:
    """The cluster at an address, once its workers are seen to be fit for the job."""
    with _client(scheduler) as client:
        try:
            client.wait_for_workers(1, timeout=60)
        except TimeoutError:
            raise SolveError(
                f"The Dask scheduler at {scheduler} has no workers. Start one with `dask worker`."
            ) from None
        with _routed(client):
            _check_workers(client, job.store.folder, list(file_references(job.study).values()))
            with _runner(client) as runner:
                yield runner


def _client(scheduler: str) -> Client:
    try:
        host = urlsplit(scheduler if "//" in scheduler else f"//{scheduler}").hostname
        if host in ("127.0.0.1", "localhost", "::1") or PREFECT_API_URL.value():
            return Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"--scheduler: no Dask scheduler answers at {scheduler}. Check the address."
        ) from None
    raise InputError(
        "--scheduler: workers on other hosts cannot reach the embedded Prefect server. "
        "Set PREFECT_API_URL to a server that they all can reach."
    )


def _check_workers(client: Client, store: Path, files: Sequence[Path]) -> None:
    """A folder of the same name is not enough: each worker must find a file that is put there now."""
    with writing(store):
        mark = tempfile.NamedTemporaryFile(dir=store, prefix=".seen-")  # noqa: SIM115
    with mark:
        answers = client.run(on_worker.unfitness, Path(mark.name), files, on_error="return")
    _refuse_unfit(answers)


@contextmanager
def _routed(client: Client) -> Iterator[None]:
    """Local workers inherit the route to the Prefect server, but those of a cluster must each find it."""
    run, url = uuid.uuid4().hex, PREFECT_API_URL.value() or connection.LOOPBACK
    try:
        _refuse_unfit(client.run(on_worker.open_route, run, url, on_error="return"))
        yield
    finally:
        with suppress(OSError, asyncio.CancelledError):
            client.run(on_worker.close_route, run, on_error="ignore")


def _refuse_unfit(answers: dict[str, Any]) -> None:
    # One that cannot be reached is lost, and Dask gives its cases to the others.
    unfit = {worker: why for worker, why in answers.items() if why and not isinstance(why, OSError)}
    if unfit:
        worker, why = min(unfit.items())
        if isinstance(why, BaseException):
            why = (
                f"cannot run tmf ({why!r}). Install the same versions of tmf, Prefect and Dask on each host."
            )
        others = f" (and {len(unfit) - 1} more)" if len(unfit) > 1 else ""
        raise InputError(f"--scheduler: the worker at {worker}{others} {why}")


@contextmanager
def _runner(client: Client, **options: Any) -> Iterator[DaskTaskRunner]:
    # The runner prefers Dask's current client to its own address, and the caller may have one.
    with client.as_current():
        yield DaskTaskRunner(address=client.scheduler.address, client_kwargs=options)
    with suppress(OSError, asyncio.CancelledError):
        client.run(on_worker.finish, on_error="ignore")
