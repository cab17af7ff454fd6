"""The flows `sweep`, `optimize`, `calibrate` and `scatter`.

Each takes the path of a study, writes its result into the output folder and returns it.
Their parameters are plain data, so they can be served to a Prefect server and started from its UI.
"""

from contextvars import ContextVar
from pathlib import Path
from typing import Any, cast

from tmf.flows import process_state
from tmf.job import Job
from tmf.machine import cores
from tmf.results.result import Result

with process_state.importing():
    from prefect import Flow, runtime
    from prefect.settings import PREFECT_SERVER_ANALYTICS_ENABLED, temporary_settings
    from prefect.states import Completed
    from prefect.task_runners import ThreadPoolTaskRunner

    from tmf.flows import artifacts
    from tmf.flows.tasks import Evaluator

# The API checks a job before it starts Prefect, and leaves it here so that the flow need not check it again.
prepared: ContextVar[Job | None] = ContextVar("prepared", default=None)


class _UntrackedFlow(Flow[..., Result]):
    """Sends no usage data when it is called directly, nor does a server that Prefect starts for it."""

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        defaults: dict[Any, Any] = {PREFECT_SERVER_ANALYTICS_ENABLED: False}
        with process_state.own_environment(), temporary_settings(set_defaults=defaults):
            return super().__call__(*arguments, **keywords)


def _flow(command: str, description: str) -> Flow[..., Result]:
    def search(
        study: str,
        overrides: dict[str, Any] | None = None,
        out: str | None = None,
        store: str | None = None,
        report: bool = True,
    ) -> Result:
        return _carry_out(command, study, overrides, out, store, report)

    search.__name__ = search.__qualname__ = command  # a served flow is found in this module by its name
    search.__doc__ = description
    with process_state.own_environment():
        return _UntrackedFlow(
            search,
            name=f"tmf-{command}",
            flow_run_name=_first_name,
            task_runner=ThreadPoolTaskRunner(max_workers=cores()),
            persist_result=False,
        )


def _first_name() -> str:
    """A run's name until its study is read, and for good if it cannot be."""
    job = prepared.get()
    return (job.study.path if job else Path(runtime.flow_run.parameters["study"])).stem or "study"


def _carry_out(command: str, *arguments: Any) -> Result:
    """Kept out of the flow's own function, which Dask pickles with all that it names."""
    job = prepared.get() or Job.prepare(command, *arguments)
    artifacts.announce(job)
    evaluator = Evaluator(job.store)
    result = job.carry_out(evaluator)
    artifacts.present(job, result)
    if not (failed := len(evaluator.failures)):
        return result
    # Prefect hands the caller a completed state's data. A failed state would raise instead.
    message = f"{failed} {'case' if failed == 1 else 'cases'} failed. {evaluator.failures[0].message}"
    return cast(Result, Completed(name="CompletedWithFailures", message=message, data=result))


sweep = _flow("sweep", "Run the cases in the study's [sweep].")
optimize = _flow("optimize", "Find the best setting within the study's [optimize] and [limits].")
calibrate = _flow("calibrate", "Fit the keys in the study's [calibrate] to its measurements.")
scatter = _flow("scatter", "Sample the distributions in the study's [scatter].")
FLOWS = {"sweep": sweep, "optimize": optimize, "calibrate": calibrate, "scatter": scatter}
