"""The [calibrate] section: what to fit, and the measurements to fit it to."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from tmf.study.kinds.specimen.schedule import Schedule
from tmf.study.searches import Bounds, dotted
from tmf.study.section import BadKey, Celsius, Positive, Section, StudyFile
from tmf.study.sources import LogSource, TableSource


class Peak(Schedule):
    """With [heating] and [cooling], both of their times are required here and in each log."""

    probe: str
    """The probe that was measured."""
    peak_C: Celsius
    """Its highest temperature once the cycles repeat."""


class PeakTable(TableSource):
    file: StudyFile
    """A table with the columns `peak_C` and, without the key below, `probe`. Its schedule is in
    `heating_s` and `cooling_s`, or in columns headed by dotted keys."""
    probe: str | None = None
    """The probe of every row."""


class CalibrationLog(Schedule, LogSource):
    start: Literal["cold", "periodic"] | None = None
    """Whether it begins with a cold pipe, or anywhere in settled cycles. Left out: judged from the log."""
    from_s: Annotated[float, Field(ge=0)] = 0.0
    """Readings before this time in the log are left out."""
    until_s: Positive | None = None
    """Readings after this time in the log are left out."""


def _by_key(fit: Any) -> Any:
    is_names = isinstance(fit, list) and all(isinstance(key, str) for key in fit)
    return dict.fromkeys(fit) if is_names else dotted(fit, set(Bounds.model_fields))


class Calibrate(Section):
    fit: Annotated[dict[str, Bounds | None], BeforeValidator(_by_key), Field(min_length=1, max_length=12)]
    """The dotted keys to fit: a list, or a table of their bounds."""
    peaks: list[Peak] = Field(default_factory=list)
    """Measured peak temperatures."""
    peak_table: PeakTable | None = None
    """More of them, from a file."""
    logs: list[CalibrationLog] = Field(default_factory=list)
    """Thermocouple logs."""
    accuracy_C: Positive = 2.0
    """A thermocouple's standard error. Uncertainties rest on it, or on the residuals if they are larger."""

    @model_validator(mode="after")
    def _has_measurements(self) -> Self:
        if not (self.peaks or self.peak_table or self.logs):
            raise BadKey("", "has nothing to fit to. Add peaks, peak_table or logs.")
        return self
