"""One solving command on one study: check it, solve it, and write the result."""

import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from threadpoolctl import threadpool_limits

from tmf import analyses, progress
from tmf.analyses.outcome import Outcome
from tmf.files import writing
from tmf.results.publishing import publish
from tmf.results.result import Result
from tmf.search.cases import Evaluate, Findings
from tmf.store import Store
from tmf.study.study import Study, load_study

# Each search is a module of tmf.search with `plan(study)` and a function named for its command.
SEARCHES = {"sweep": "grid", "optimize": "optimum", "calibrate": "calibration", "scatter": "sampling"}


@dataclass(frozen=True)
class Job:
    command: str
    study: Study
    out: Path
    store: Store

    @classmethod
    def prepare(
        cls,
        command: str,
        path: Path | str,
        overrides: Mapping[str, Any] | None,
        out: Path | str | None,
        store: Path | str | None,
    ) -> "Job":
        """Refuse all that can be refused before a solve."""
        study = load_study(path, overrides)
        check(study, [command])
        folder = Path(out or Path("tmf-results", study.path.stem)).absolute()
        stored = Path(store or folder / "store").absolute()
        for each in (folder, stored):
            with writing(each):
                each.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=each).close()
        return cls(command, study, folder, Store(stored))

    def carry_out(self, evaluate: Evaluate | None = None) -> Result:
        """Solve and publish. A search needs `evaluate`."""
        import scipy.linalg  # noqa: F401  (its BLAS must be loaded to be limited)

        # The cores go to the cases; BLAS threads on these small matrices only get in their way.
        with threadpool_limits(1):
            if self.command == "run":
                findings = Findings(self._run(), self.study)
            else:
                folder = [self.out] if self.command == "calibrate" else []
                findings = getattr(_search(self.command), self.command)(self.study, evaluate, *folder)
            fields = analyses.export(findings.shown, self.store) if findings.shown else None
        return publish(
            self.out, self.command, self.study, findings.outcome, fields, findings.files, findings.sheet
        )

    def _run(self) -> Outcome:
        stages = analyses.stages(self.study.spec.kind)
        progress.expect(len(stages) + 1)
        for stage in stages:
            stage(self.study, self.store)
            progress.advance()
        outcome = analyses.analyse(self.study, self.store)
        progress.advance()
        return outcome


def check(study: Study, commands: list[str]) -> None:
    """Check the study, the files that it names, and the sections of these commands."""
    analyses.check(study)
    for command in commands:
        if command in SEARCHES:
            _search(command).plan(study)


def _search(command: str) -> ModuleType:
    return import_module(f"tmf.search.{SEARCHES[command]}")
