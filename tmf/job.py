"""One solving command on one study: check it, solve it, and write the result."""

import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from tmf import analyses
from tmf.files import writing
from tmf.results.publishing import publish
from tmf.results.result import Result
from tmf.search import calibration, forecast, grid, optimum, sampling, single
from tmf.search.cases import Evaluate, Findings, Request, in_turn
from tmf.store import Store
from tmf.study.study import Study, load_study
from tmf.threads import one_blas_thread

Plan = TypeVar("Plan")


@dataclass(frozen=True)
class Command(Generic[Plan]):
    """`plan` refuses what it can without solving, and `solve` carries out what it returns."""

    plan: Callable[[Study], Plan]
    solve: Callable[[Request, Plan], Findings]


COMMANDS: dict[str, Command[Any]] = {
    "run": Command(lambda _study: None, single.run),
    "sweep": Command(grid.plan, grid.sweep),
    "optimize": Command(optimum.plan, optimum.optimize),
    "calibrate": Command(calibration.plan, calibration.calibrate),
    "scatter": Command(sampling.plan, sampling.scatter),
    "forecast": Command(forecast.plan, forecast.forecast),
}


@dataclass(frozen=True)
class Job:
    command: str
    study: Study
    plan: Any
    out: Path
    store: Store

    @classmethod
    def prepare(
        cls,
        command: str,
        source: Path | str | Mapping[str, Any],
        overrides: Mapping[str, Any] | None,
        out: Path | str | None,
        store: Path | str | None,
    ) -> "Job":
        """Refuse all that can be refused before a solve."""
        study = load_study(source, overrides)
        analyses.check(study)
        plan = COMMANDS[command].plan(study)
        folder = Path(out or Path("tmf-results", study.path.stem)).absolute()
        stored = Path(store or folder / "store").absolute()
        for each in (folder, stored):
            with writing(each):
                each.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=each).close()
        return cls(command, study, plan, folder, Store(stored))

    def carry_out(self, evaluate: Evaluate | None = None) -> Result:
        """Solve and publish. Without `evaluate`, cases are solved in turn."""
        request = Request(self.study, self.out, self.store, evaluate or in_turn(self.store))
        with one_blas_thread():
            findings = COMMANDS[self.command].solve(request, self.plan)
            fields = analyses.export(findings.shown, self.store) if findings.shown else None
        return publish(
            self.out, self.command, self.study, findings.outcome, fields, findings.files, findings.sheet
        )


def check(study: Study) -> None:
    """Check the study, the files that it names, and the section of each command that it has."""
    analyses.check(study)
    sections = study.inputs()
    for name, command in COMMANDS.items():
        if sections.get(name):  # every specimen has [forecast], if only by default
            command.plan(study)
