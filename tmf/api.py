"""The functions of the Python API, one for each command.

`study` is the path of a study file, or a dict of its keys, and `overrides` maps dotted keys to new values.
Results go to the folder `out` (default `tmf-results/<study name>`, or `tmf-results/study` for a dict), and
solved stages to `store` (default `<out>/store`).
`workers` starts so many local Dask processes, and `scheduler` joins a Dask cluster.
Without `report`, the HTML report is left for `Result.report` to write.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tmf import job
from tmf.job import Job
from tmf.results.result import Result, open_result
from tmf.study.study import load_study

__all__ = ["Result", "calibrate", "check", "forecast", "open_result", "optimize", "run", "scatter", "sweep"]

Source = Path | str | Mapping[str, Any]
Overrides = Mapping[str, Any] | None
Folder = Path | str | None


def check(study: Source, overrides: Overrides = None) -> None:
    """Raise InputError if the study, or a file that it names, cannot be used. Solves nothing."""
    job.check(load_study(study, overrides))


def run(
    study: Source,
    overrides: Overrides = None,
    *,
    out: Folder = None,
    store: Folder = None,
    report: bool = True,
) -> Result:
    """One analysis of the study, without Prefect."""
    return Job.prepare("run", study, overrides, out, store, report).carry_out()


def forecast(
    study: Source,
    overrides: Overrides = None,
    *,
    out: Folder = None,
    store: Folder = None,
    report: bool = True,
) -> Result:
    """One specimen's depth, remaining life and next stop, from its [[inspections]], without Prefect.

    Overrides of the rig's settings hold from now on, and leave the cycles already run as they were.
    """
    return Job.prepare("forecast", study, overrides, out, store, report).carry_out()


def sweep(
    study: Source,
    overrides: Overrides = None,
    *,
    out: Folder = None,
    store: Folder = None,
    workers: int | None = None,
    scheduler: str | None = None,
    report: bool = True,
) -> Result:
    """The cases in the study's [sweep], and the best of them."""
    return _search(Job.prepare("sweep", study, overrides, out, store, report), workers, scheduler)


def optimize(
    study: Source,
    overrides: Overrides = None,
    *,
    out: Folder = None,
    store: Folder = None,
    workers: int | None = None,
    scheduler: str | None = None,
    report: bool = True,
) -> Result:
    """The best setting within the study's [optimize] and [limits]."""
    return _search(Job.prepare("optimize", study, overrides, out, store, report), workers, scheduler)


def calibrate(
    study: Source,
    overrides: Overrides = None,
    *,
    out: Folder = None,
    store: Folder = None,
    workers: int | None = None,
    scheduler: str | None = None,
    report: bool = True,
) -> Result:
    """Fit the keys in the study's [calibrate] to its measurements, and write the calibrated study."""
    return _search(Job.prepare("calibrate", study, overrides, out, store, report), workers, scheduler)


def scatter(
    study: Source,
    overrides: Overrides = None,
    *,
    out: Folder = None,
    store: Folder = None,
    workers: int | None = None,
    scheduler: str | None = None,
    report: bool = True,
) -> Result:
    """The spread of the result under the study's [scatter], and for a specimen a run sheet."""
    return _search(Job.prepare("scatter", study, overrides, out, store, report), workers, scheduler)


def _search(checked: Job, workers: int | None, scheduler: str | None) -> Result:
    from tmf.flows.runtime import run_flow

    return run_flow(checked, workers, scheduler)
