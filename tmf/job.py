"""One solving command on one study: check it, solve it, and write the result."""

import tempfile
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Generic, TypeVar

from tmf import analyses
from tmf.analyses.stage import unsolved
from tmf.errors import InputError
from tmf.files import writing
from tmf.readers.understood import note
from tmf.results.publishing import publish
from tmf.results.rendering import drawer_waiting
from tmf.results.result import Result
from tmf.search import calibration, forecast, grid, optimum, sampling, single, unused
from tmf.search.cases import Evaluate, Findings, Request, attempt, in_turn
from tmf.search.distributions import sampled
from tmf.store import Store
from tmf.study.reads import watching
from tmf.study.study import Study, load_study
from tmf.threads import one_blas_thread

Plan = TypeVar("Plan")


@dataclass(frozen=True)
class Command(Generic[Plan]):
    """`plan` refuses what it can without solving, and `solve` carries out what it returns.

    `cases` lists those that the plan is sure to solve in full, and `changes` gives values that it tries for
    the keys that it varies. A command `has_pictures` if it shows fields.
    """

    plan: Callable[[Study], Plan]
    solve: Callable[[Request, Plan], Findings]
    cases: Callable[[Study, Plan], Iterable[Study]] = lambda _study, _plan: ()
    changes: Callable[[Study, Plan], Sequence[Mapping[str, Any]]] = lambda _study, _plan: ()
    has_pictures: bool = True


def _first_draws(study: Study, draws: list[dict[str, float]]) -> list[Mapping[str, Any]]:
    return [sampled(study, draw).draws for draw in draws[:2]]


COMMANDS: dict[str, Command[Any]] = {
    "run": Command(lambda _study: None, single.run),
    "sweep": Command(
        grid.plan,
        grid.sweep,
        lambda study, changes: map(study.vary, changes),
        lambda _study, changes: changes,
    ),
    "optimize": Command(optimum.plan, optimum.optimize, changes=lambda _study, space: space.corners()),
    "calibrate": Command(calibration.plan, calibration.calibrate, has_pictures=False),
    "scatter": Command(sampling.plan, sampling.scatter, sampling.studies, _first_draws),
    "forecast": Command(forecast.plan, forecast.forecast, has_pictures=False),
}


@dataclass(frozen=True)
class Job:
    command: str
    study: Study
    plan: Any
    warnings: Sequence[str]
    out: Path
    store: Store
    report: bool
    will_draw: bool  # a guess: stored stages most likely have stored pictures
    begun: threading.Event = field(default_factory=threading.Event)

    @classmethod
    def prepare(
        cls,
        command: str,
        source: Path | str | Mapping[str, Any],
        overrides: Mapping[str, Any] | None,
        out: Path | str | None,
        store: Path | str | None,
        report: bool = True,
    ) -> "Job":
        """Refuse all that can be refused before a solve."""
        study = load_study(source, overrides)
        analyses.check(study)
        (plan,), warnings = _planned(study, [command])
        folder = Path(out or Path("tmf-results", study.path.stem)).absolute()
        stored = Path(store or folder / "store").absolute()
        for each in (folder, stored):
            with writing(each):
                each.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=each).close()
        is_new = not all(stage.is_stored(study, Store(stored)) for stage in analyses.of(study).stages)
        will_draw = report and is_new and COMMANDS[command].has_pictures
        return cls(command, study, plan, warnings, folder, Store(stored), report, will_draw)

    def head_start(self, is_over: Callable[[], bool]) -> None:
        """Solve stages into the store while the caller has to wait. A failure is left for `carry_out`."""
        stages = analyses.of(self.study).stages

        def solve_all() -> None:
            for study in COMMANDS[self.command].cases(self.study, self.plan) if stages else ():
                for stage in unsolved(stages, study, self.store):
                    if is_over():
                        return
                    stage(study, self.store)
                if is_over():
                    return
                analyses.analyse(study, self.store)  # for an anchor's cases, which all the others wait for

        attempt(solve_all)

    def carry_out(self, evaluate: Evaluate | None = None) -> Result:
        """Solve and publish. Without `evaluate`, cases are solved in turn."""
        self.begun.set()
        command, study = COMMANDS[self.command], self.study
        with drawer_waiting() if self.will_draw else nullcontext():
            with one_blas_thread():
                found = command.solve(
                    Request(study, self.out, self.store, evaluate or in_turn(self.store)), self.plan
                )
                fields = analyses.of(found.shown).export(found.shown, self.store) if found.shown else None
            alike = unused.all_alike(study, found.outcome.values.get("cases", []))
            warnings = [*self.warnings, *alike, *found.outcome.values["warnings"]]
            outcome = replace(found.outcome, values=found.outcome.values | {"warnings": warnings})
            return publish(
                self.out, self.command, study, outcome, fields, found.files, found.sheet, self.report
            )


def check(study: Study) -> list[str]:
    """Check the study, the files that it names, and the section of each command that it has.

    Gives the warnings on its keys.
    """
    analyses.check(study)
    sections = study.inputs()  # every specimen has [forecast], if only by default
    warnings = _planned(study, [name for name in COMMANDS if sections.get(name)])[1]
    for stage in reversed(analyses.of(study).stages):
        try:
            stage.check(study)
        except InputError as refusal:  # another machine may be meant
            note(study.path, f"This machine would refuse to solve it. {refusal}")
            break
    return warnings


def _planned(study: Study, names: Sequence[str]) -> tuple[list[Any], list[str]]:
    """Each of these commands' plans, and the warnings on keys that they and the analysis leave unread."""
    with watching(study) as reads:
        plans = {name: COMMANDS[name].plan(study) for name in names}
    changes = {name: COMMANDS[name].changes(study, plan) for name, plan in plans.items()}
    return list(plans.values()), unused.warnings(reads, changes, COMMANDS)
