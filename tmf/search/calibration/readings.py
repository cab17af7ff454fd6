"""What the model reads for each measurement, under each trial of the fit."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from tmf.analyses.measured.temperatures import Measurement
from tmf.analyses.measured.thermocouples import modelled
from tmf.arrays import Floats
from tmf.search.cases import Evaluate, Failure
from tmf.store import Store
from tmf.study.study import Study

Readings = list[dict[str, Floats]]  # for each measurement, by probe


def predicted(
    study: Study, trials: Sequence[Mapping[str, float]], measured: Sequence[Measurement], evaluate: Evaluate
) -> list[Readings | Failure]:
    """What the model reads under each trial, with one heat solve for each schedule."""
    schedules = schedules_of(measured)
    studies = (study.vary(trial).draw(changes) for trial in trials for changes in schedules)
    found = iter(evaluate(partial(_at_schedule, measured), studies, len(trials) * len(schedules)))
    predictions: list[Readings | Failure] = []
    for _ in trials:
        parts = [next(found) for _ in schedules]
        by_number = {
            number: read for part in parts if not isinstance(part, Failure) for number, read in part.items()
        }
        failure = next((part for part in parts if isinstance(part, Failure)), None)
        predictions.append(failure or [by_number[number] for number in range(len(measured))])
    return predictions


def _at_schedule(measured: Sequence[Measurement], study: Study, store: Store) -> dict[int, dict[str, Floats]]:
    """`study.draws` holds the schedule."""
    return {
        number: modelled(each, study, store)
        for number, each in enumerate(measured)
        if each.changes == study.draws
    }


def schedules_of(measured: Sequence[Measurement]) -> list[Mapping[str, Any]]:
    return list({repr(sorted(each.changes.items())): each.changes for each in measured}.values())


def misses_of(measured: Sequence[Measurement], model: Readings) -> dict[tuple[int, str], Floats]:
    return {
        (number, probe): (model[number][probe] - read)[np.isfinite(read)]
        for number, each in enumerate(measured)
        for probe, read in each.readings.items()
    }
