"""The flows `sweep`, `optimize`, `calibrate` and `scatter`.

Each takes the path of a study, writes its result into the output folder and returns it.
Their parameters are plain data, so they can be served to a Prefect server and started from its UI.
"""

from collections.abc import Callable
from contextvars import ContextVar
from pathlib import Path
from typing import Any, cast

from tmf.flows import surroundings
from tmf.job import Job
from tmf.machine import cores
from tmf.results.result import Result

with surroundings.importing():
    from prefect import Flow, runtime
    from prefect.settings import PREFECT_SERVER_ANALYTICS_ENABLED, temporary_settings
    from prefect.states import Completed
    from prefect.task_runners import ThreadPoolTaskRunner

    from tmf.flows import showing
    from tmf.flows.tasks import Evaluator

Overrides = dict[str, Any] | None

# The API checks a job before it starts Prefect, and leaves it here so that the flow need not check it again.
prepared: ContextVar[Job | None] = ContextVar("prepared", default=None)


class _UntrackedFlow(Flow[..., Result]):
    """Sends no usage data when it is called directly, nor does a server that Prefect starts for it."""

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        defaults: dict[Any, Any] = {PREFECT_SERVER_ANALYTICS_ENABLED: False}
        with surroundings.own_environment(), temporary_settings(set_defaults=defaults):
            return super().__call__(*arguments, **keywords)


def _flow(function: Callable[..., Result]) -> Flow[..., Result]:
    with surroundings.own_environment():
        return _UntrackedFlow(
            function,
            name=f"tmf-{function.__name__}",
            flow_run_name=_first_name,
            task_runner=ThreadPoolTaskRunner(max_workers=cores()),
            persist_result=False,
        )


def _first_name() -> str:
    """A run's name until its study is read, and for good if it cannot be."""
    job = prepared.get()
    return (job.study.path if job else Path(runtime.flow_run.parameters["study"])).stem or "study"


@_flow
def sweep(
    study: str,
    overrides: Overrides = None,
    out: str | None = None,
    store: str | None = None,
    report: bool = True,
) -> Result:
    """Run the cases in the study's [sweep]."""
    return _carry_out("sweep", study, overrides, out, store, report)


@_flow
def optimize(
    study: str,
    overrides: Overrides = None,
    out: str | None = None,
    store: str | None = None,
    report: bool = True,
) -> Result:
    """Find the best setting within the study's [optimize] and [limits]."""
    return _carry_out("optimize", study, overrides, out, store, report)


@_flow
def calibrate(
    study: str,
    overrides: Overrides = None,
    out: str | None = None,
    store: str | None = None,
    report: bool = True,
) -> Result:
    """Fit the keys in the study's [calibrate] to its measurements."""
    return _carry_out("calibrate", study, overrides, out, store, report)


@_flow
def scatter(
    study: str,
    overrides: Overrides = None,
    out: str | None = None,
    store: str | None = None,
    report: bool = True,
) -> Result:
    """Sample the distributions in the study's [scatter]."""
    return _carry_out("scatter", study, overrides, out, store, report)


FLOWS = {"sweep": sweep, "optimize": optimize, "calibrate": calibrate, "scatter": scatter}


def _carry_out(
    command: str, study: str, overrides: Overrides, out: str | None, store: str | None, report: bool
) -> Result:
    job = prepared.get() or Job.prepare(command, study, overrides, out, store, report)
    showing.announce(job)
    evaluator = Evaluator(job.store)
    result = job.carry_out(evaluator)
    showing.present(job, result)
    if not (failed := len(evaluator.failures)):
        return result
    # Prefect hands the caller a completed state's data. A failed state would raise instead.
    message = f"{failed} {'case' if failed == 1 else 'cases'} failed. {evaluator.failures[0].message}"
    return cast(Result, Completed(name="CompletedWithFailures", message=message, data=result))
