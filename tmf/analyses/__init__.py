"""One module per kind of study, each with `analyse(study, store)` and `HEADLINE`.

A kind that reads further files also has `check(study)`, which reads them without solving.
"""

from dataclasses import replace
from importlib import import_module
from types import ModuleType

from tmf.analyses.outcome import Headline, Outcome, as_json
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


def headline(kind: str) -> Headline:
    return _module(kind).HEADLINE


def _module(kind: str) -> ModuleType:
    return import_module(f"tmf.analyses.{module_name(kind)}")
