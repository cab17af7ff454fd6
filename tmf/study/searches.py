"""The sections that vary other keys of a study: [sweep], [optimize] and [scatter]."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from tmf.study.section import BadKey, Positive, Section, StudyFile
from tmf.study.sources import TableSource

MAX_CASES = 100_000


def dotted(data: Any, leaves: set[str], prefix: str = "") -> Any:
    """Accept `heating.time_s = ...` without quotes, which TOML reads as nested tables."""
    if not isinstance(data, dict):
        return data
    flat = {}
    for key, value in data.items():
        if isinstance(value, dict) and value and not leaves & value.keys() and "." not in key:
            flat.update(dotted(value, leaves, f"{prefix}{key}."))
        else:
            flat[prefix + key] = value
    return flat


class Sweep(TableSource):
    """Every other key is a dotted key of the study with a list of values; all combinations are run."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Annotated[list[Any], Field(min_length=1)]]

    table: StudyFile | None = None
    """A table whose headings are dotted keys and whose rows are cases. Lists multiply its rows."""

    @property
    def lists(self) -> dict[str, list[Any]]:
        return self.__pydantic_extra__


class Bounds(Section):
    """Written as `[min, max]`, or as a table to set the step."""

    min: float
    """The lowest value to try."""
    max: float
    """The highest value to try."""
    step: Positive | None = None
    """What the rig can be set to. Left out: 0.1 s for times, else a round 1/100 to 1/1000 of the span."""

    @model_validator(mode="before")
    @classmethod
    def _from_pair(cls, data: Any) -> Any:
        if isinstance(data, list) and len(data) == 2:
            return {"min": data[0], "max": data[1]}
        if not isinstance(data, dict):
            raise ValueError(f"must be [min, max] or {{ min = ..., max = ..., step = ... }}, not {data!r}.")
        return data

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min >= self.max:
            raise ValueError(f"the lower bound {self.min:g} must be below the upper, {self.max:g}.")
        if self.step and self.step > self.max - self.min:
            raise BadKey("step", "is wider than the bounds. Make it smaller.")
        return self

    def step_for(self, key: str) -> float:
        round_step = 10.0 ** math.floor(math.log10((self.max - self.min) / 100))
        return self.step or (min(0.1, 10 * round_step) if key.endswith("_s") else round_step)


class Distribution(Section):
    distribution: Literal["normal", "lognormal", "uniform"]
    """`normal` takes `sd`; `lognormal` takes `log_sd`; `uniform` takes `min` and `max`."""
    median: float | None = None
    """The centre of a normal or lognormal distribution. Left out: the study's own value."""
    sd: Positive | None = None
    """Standard deviation, in the key's unit."""
    log_sd: Annotated[float, Field(gt=0, le=5)] | None = None
    """Standard deviation of the natural logarithm. A property given as a table is scaled as a whole."""
    min: float | None = None
    """The lowest value; cuts off a normal or lognormal distribution."""
    max: float | None = None
    """The highest value; cuts off a normal or lognormal distribution."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        needed = {"normal": ["sd"], "lognormal": ["log_sd"], "uniform": ["min", "max"]}[self.distribution]
        allowed = {"distribution", "min", "max", *needed, *([] if "min" in needed else ["median"])}
        for key in needed:
            if getattr(self, key) is None:
                raise BadKey(key, f"is missing. A {self.distribution} distribution needs it.")
        for key in sorted(self.model_fields_set - allowed):
            raise BadKey(key, f"has no meaning for a {self.distribution} distribution. Remove it.")
        if self.min is not None and self.max is not None and self.min >= self.max:
            raise BadKey("min", "must be below max.")
        return self


class Scatter(Section):
    """Every other key is a dotted key of the study with its distribution."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Distribution]

    samples: int = Field(40, ge=10, le=MAX_CASES)
    """The number of Latin hypercube samples that are solved in full."""
    draws: int = Field(4000, ge=0, le=MAX_CASES)
    """For a specimen, the samples of a surrogate that is fitted to those. With no more than `samples`,
    none."""
    seed: int = Field(0, ge=0)
    """The same seed gives the same samples."""

    @property
    def distributions(self) -> dict[str, Distribution]:
        return self.__pydantic_extra__


def _flat(leaves: type[Section] | None) -> BeforeValidator:
    return BeforeValidator(lambda data: dotted(data, set(leaves.model_fields) if leaves else set()))


class Searchable(Section):
    sweep: Annotated[Sweep, _flat(None)] | None = None
    """The cases of `tmf sweep`."""
    optimize: Annotated[dict[str, Bounds], _flat(Bounds)] | None = None
    """The dotted keys that `tmf optimize` may change, with their bounds."""
    scatter: Annotated[Scatter, _flat(Distribution)] | None = None
    """The uncertain keys of `tmf scatter`."""
