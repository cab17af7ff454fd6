"""The keys that a calibration fits, and the bounds within which it moves them."""

from tmf.analyses.measured.temperatures import measurements
from tmf.analyses.mechanics.heat import HEAT
from tmf.errors import InputError
from tmf.search.calibration.readings import schedules_of
from tmf.search.fitting import Parameter
from tmf.study.kinds.specimen.spec import SpecimenSpec
from tmf.study.study import Study

_REACH = 20.0  # without bounds, a key may move by this factor either way


def plan(study: Study) -> list[Parameter]:
    """The keys to fit, with their bounds."""
    if not isinstance(study.spec, SpecimenSpec):
        raise study.fault(
            "kind", "has no temperatures to calibrate. `tmf calibrate` is for specimen studies."
        )
    if not study.spec.calibrate:
        raise study.fault("calibrate", "is missing. Add [calibrate] with fit, and peaks or logs.")
    study.spec.calibrate.read()  # by the fit, and by the measurements, which the study's check has read
    parameters, measured = [], measurements(study)
    for changes in schedules_of(measured):
        study.vary(changes)
    for key, bounds in study.spec.calibrate.fit.items():
        start = study.number(key, "calibrate.fit")
        if any(key in each.changes for each in measured):
            raise study.fault(f"calibrate.fit.{key}", "is set by each measurement's schedule. Leave it out.")
        if bounds:
            low, high = bounds.min, bounds.max
        elif key == "ambient.emissivity":
            low, high = 0.0, 1.0
        elif start > 0:
            low, high = (_allowed(study, key, start, start * factor) for factor in (1 / _REACH, _REACH))
        else:
            raise study.fault(f"calibrate.fit.{key}", f'needs bounds, as in fit = {{ "{key}" = [0, 50] }}.')
        at_ends = {HEAT.key(study.vary({key: end})) for end in (low, high)}
        if len(at_ends) == 1 and not key.startswith("probes."):
            raise study.fault(f"calibrate.fit.{key}", "does not change the temperatures. Leave it out.")
        parameters.append(Parameter(key, min(max(start, low), high), low, high))
    return parameters


def _allowed(study: Study, key: str, start: float, wanted: float) -> float:
    """The value nearest to `wanted`, on the way from `start`, that the study accepts."""
    for _ in range(40):
        try:
            study.vary({key: wanted})
            return wanted
        except InputError:
            wanted = start + 0.85 * (wanted - start)
    return start
