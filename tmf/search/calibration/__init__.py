"""`tmf calibrate`: the rig's parameters from its thermocouples (Lee et al. 2008, section 3.1.1)."""

from typing import Any

import numpy as np

from tmf.analyses.body.geometry import spec_of
from tmf.analyses.measured.temperatures import measurements, why_unusable
from tmf.analyses.outcome import Outcome, as_json
from tmf.analyses.wording.rig_sketch import rig_sketch
from tmf.arrays import Floats
from tmf.errors import SolveError
from tmf.search.calibration import words
from tmf.search.calibration.calibrated_study import calibrated_text
from tmf.search.calibration.charts import charts
from tmf.search.calibration.parameters import plan
from tmf.search.calibration.readings import Readings, misses_of, predicted
from tmf.search.cases import Failure, Findings, Request
from tmf.search.fitting import Parameter, fit
from tmf.study.study import Study

__all__ = ["calibrate", "plan"]

_INDEPENDENT = 40  # a log's errors move together, so one probe's log weighs no more than this many peaks


def calibrate(request: Request, parameters: list[Parameter]) -> Findings:
    study, evaluate, out = request.study, request.evaluate, request.out
    measured = measurements(study)
    for problem in filter(None, (why_unusable(study, each) for each in measured)):
        raise study.fault("calibrate.logs", problem)
    accuracy = study.inputs()["calibrate"]["accuracy_C"]
    counts = [np.isfinite(read).sum() for each in measured for read in each.readings.values()]
    weights = np.repeat(np.sqrt(np.minimum(1, _INDEPENDENT / np.array(counts))), counts) / accuracy

    def misfits(trials: list[dict[str, float]]) -> list[Floats]:
        return [
            np.full(len(weights), np.nan)
            if isinstance(model, Failure)
            else weights * np.concatenate(list(misses_of(measured, model).values()))
            for model in predicted(study, trials, measured, evaluate)
        ]

    def must_solve(values: dict[str, float]) -> Readings:
        (model,) = predicted(study, [values], measured, evaluate)
        if isinstance(model, Failure):
            raise SolveError(model.message)
        return model

    must_solve({each.key: each.start for each in parameters})
    found = fit(parameters, misfits, float(np.minimum(counts, _INDEPENDENT).sum()))
    fitted = {
        each.key: value if value == each.start else float(f"{value:.4g}")
        for each, value in zip(parameters, found.values.values(), strict=True)
    }
    model = must_solve(fitted)
    misses = misses_of(measured, model)
    rms = float(np.sqrt(np.average(np.concatenate(list(misses.values())) ** 2, weights=weights**2)))

    is_poor = rms > words.POOR * accuracy
    name = f"{study.path.stem.removesuffix('-calibrated')}-calibrated.toml"
    twins = [
        list(pair) for pair, correlation in found.correlations.items() if abs(correlation) > words.TWINNED
    ]
    residuals = [
        {
            "source": measured[number].source,
            "probe": probe,
            **_nominal_times(study.vary(measured[number].changes)),
            "readings": len(miss),
            "mean_C": miss.mean(),
            "rms_C": np.sqrt(np.mean(miss**2)),
            "worst_C": np.abs(miss).max(),
        }
        for (number, probe), miss in misses.items()
    ]
    values: dict[str, Any] = {
        "parameters": {
            each.key: {
                "value": fitted[each.key],
                "standard_error": found.errors[each.key],
                "start": each.start,
                "determined": each.key not in found.undetermined,
            }
            for each in parameters
        },
        "rms_C": rms,
        "residuals": residuals,
        "correlations": [{"keys": pair, "correlation": value} for pair, value in found.correlations.items()],
        "inseparable": twins,
        "not_determined": found.undetermined,
        "converged": found.converged,
        "study": str(out / name),
        "warnings": [
            *words.fit_warnings(parameters, found, measured, rms / accuracy),
            *words.unseen_flux(study, fitted, measured),
        ],
    }
    outcome = Outcome(
        as_json(values),
        words.answer(values, is_poor, name),
        [
            f"Each thermocouple is taken to be good to {accuracy:g} °C, and one probe's log to hold at most "
            f"{_INDEPENDENT} independent readings.",
            "Standard errors hold only if the model and the keys that were not fitted are right.",
        ],
        words.listings(values),
        list(charts(measured, model, accuracy)),
        sketch=rig_sketch(study.vary(fitted)),
    )
    text = calibrated_text(study, fitted, found.undetermined, rms if is_poor else None, out)
    return Findings(outcome, files={name: text})


def _nominal_times(study: Study) -> dict[str, float]:
    """With a switch, these are the longest times allowed."""
    cycle = spec_of(study).cycle
    return cycle.split([phase.time_s for phase in cycle.phases])
