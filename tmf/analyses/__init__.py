"""The analysis of each kind of study, and what a search may ask of any of them."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from tmf.analyses import coupon, specimen
from tmf.analyses.outcome import Headline, Outcome, as_json
from tmf.analyses.service import creep_crack, creep_fatigue, flaw_acceptance, surface_crack
from tmf.analyses.stage import Stage
from tmf.fem.fields import Fields
from tmf.machine import cores
from tmf.store import Store
from tmf.study.study import Study


@dataclass(frozen=True)
class Analysis:
    """One kind.

    - `check` refuses what the schema alone cannot see, without solving.
    - `rehearse` reads just the keys that `analyse` does, in a fraction of a second. A quick one simply runs.
    - `stages` are the stored steps that `analyse` builds on, in order.
    - `export` gives the fields of a kind that has any.
    - `cases_at_once` says how many such cases fit in memory side by side, up to the number of cores.
    """

    analyse: Callable[[Study, Store], Outcome]
    check: Callable[[Study], object]
    rehearse: Callable[[Study], object]
    headline: Headline
    stages: tuple[Stage, ...] = ()
    slack: Callable[[Study, Store], dict[str, float]] = lambda _study, _store: {}
    export: Callable[[Study, Store], Fields | None] = lambda _study, _store: None
    cases_at_once: Callable[[Study], int] = lambda _study: cores()


ANALYSES = {
    "specimen": Analysis(
        specimen.analyse,
        specimen.check,
        specimen.rehearse,
        specimen.HEADLINE,
        specimen.STAGES,
        specimen.slack,
        specimen.export,
        specimen.cases_at_once,
    ),
    "coupon": Analysis(coupon.analyse, coupon.check, coupon.rehearse, coupon.HEADLINE),
    "creep-crack": Analysis(
        creep_crack.analyse, creep_crack.steady_load, creep_crack.analyse, creep_crack.HEADLINE
    ),
    "creep-fatigue": Analysis(
        creep_fatigue.analyse, creep_fatigue.check, creep_fatigue.analyse, creep_fatigue.HEADLINE
    ),
    "surface-crack": Analysis(
        surface_crack.analyse, surface_crack.fitted_tests, surface_crack.rehearse, surface_crack.HEADLINE
    ),
    "flaw-acceptance": Analysis(
        flaw_acceptance.analyse,
        flaw_acceptance.placed_indications,
        flaw_acceptance.analyse,
        flaw_acceptance.HEADLINE,
    ),
}


def of(study: Study) -> Analysis:
    return ANALYSES[study.spec.kind]


def analyse(study: Study, store: Store) -> Outcome:
    """Run the study's analysis. Its `values` come back as JSON data."""
    outcome = of(study).analyse(study, store)
    return replace(outcome, values=as_json(outcome.values))


def check(study: Study) -> None:
    of(study).check(study)


def slack(study: Study, store: Store) -> dict[str, float]:
    """What each of the study's limits has to spare, found as cheaply as the kind can."""
    return of(study).slack(study, store)
