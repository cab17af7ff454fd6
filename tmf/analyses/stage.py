"""A step of an analysis whose result is stored under what it depends on."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from tmf.analyses.outcome import as_json
from tmf.store import Arrays, Store, content_key, source_digest
from tmf.study.study import Study
from tmf.threads import solving


@dataclass(frozen=True)
class Stage:
    """`inputs` lists all that `solve` reads from a study, with the keys of the stages that it builds on."""

    name: str
    inputs: Callable[[Study], Any]
    solve: Callable[[Study, Store], Arrays]

    def key(self, study: Study) -> str:
        solver = source_digest("materials", "fem", "fatigue", "fracture", "analyses/specimen")
        return content_key(solver, self.name, as_json(self.inputs(study)))

    def is_stored(self, study: Study, store: Store) -> bool:
        return store.has(self.name, self.key(study))

    def __call__(self, study: Study, store: Store) -> Arrays:
        def solve() -> Arrays:
            with solving():
                return self.solve(study, store)

        return store.fetch(self.name, self.key(study), solve)
