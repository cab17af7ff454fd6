"""A step of an analysis whose result is stored under what it depends on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from tmf.analyses.outcome import as_json
from tmf.store import Arrays, Store, content_key, source_digest
from tmf.study.study import Study
from tmf.threads import solving


@dataclass(frozen=True)
class Stage:
    """`inputs` lists all that `solve` reads from a study, with the keys of the stages that it builds on, and
    `code` the packages of tmf that it adds to theirs. An edit anywhere else leaves it stored.

    `check` refuses what this machine cannot solve.
    """

    name: str
    code: tuple[str, ...]
    inputs: Callable[[Study], Any]
    solve: Callable[[Study, Store], Arrays]
    check: Callable[[Study], None] = lambda _study: None

    def key(self, study: Study) -> str:
        return content_key(source_digest(*self.code), self.name, as_json(self.inputs(study)))

    def is_stored(self, study: Study, store: Store) -> bool:
        return store.has(self.name, self.key(study))

    def __call__(self, study: Study, store: Store) -> Arrays:
        def solve() -> Arrays:
            self.check(study)
            with solving():
                return self.solve(study, store)

        return store.fetch(self.name, self.key(study), solve)


def unsolved(stages: Sequence[Stage], study: Study, store: Store) -> list[Stage]:
    """Those that are not stored. If one of them will be refused, that comes now, before the others are
    solved."""
    left = [stage for stage in stages if not stage.is_stored(study, store)]
    for stage in reversed(left):
        stage.check(study)
    return left
