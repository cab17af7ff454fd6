"""One module per kind of study, each with `analyse(study, store)` and `HEADLINE`.

A kind may also have `check`, `slack`, `export` and `STAGES`; the functions here stand in where it has not.
"""

from dataclasses import replace
from importlib import import_module
from types import ModuleType

from tmf.analyses.outcome import Fields, Headline, Outcome, as_json
from tmf.analyses.stage import Stage
from tmf.store import Store
from tmf.study.kinds import module_name
from tmf.study.study import Study


def analyse(study: Study, store: Store) -> Outcome:
    """Run the study's analysis. Its `values` come back as JSON data."""
    outcome: Outcome = _module(study.spec.kind).analyse(study, store)
    return replace(outcome, values=as_json(outcome.values))


def check(study: Study) -> None:
    """Refuse what the schema alone cannot see, without solving."""
    if further := getattr(_module(study.spec.kind), "check", None):
        further(study)


def slack(study: Study, store: Store) -> dict[str, float]:
    """What each of the study's limits has to spare, found as cheaply as the kind can."""
    find = getattr(_module(study.spec.kind), "slack", None)
    return find(study, store) if find else {}


def export(study: Study, store: Store) -> Fields | None:
    """The fields of a kind that has any."""
    find = getattr(_module(study.spec.kind), "export", None)
    return find(study, store) if find else None


def stages(kind: str) -> tuple[Stage, ...]:
    """The stored steps that `analyse` builds on, in order."""
    return getattr(_module(kind), "STAGES", ())


def headline(kind: str) -> Headline:
    return _module(kind).HEADLINE


def _module(kind: str) -> ModuleType:
    return import_module(f"tmf.analyses.{module_name(kind)}")
