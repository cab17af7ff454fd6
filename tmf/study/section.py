"""The base of every table in a study or material file, and how its faults are worded."""

from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    model_validator,
)

from tmf.errors import suggestion
from tmf.readers.text import beside

Positive = Annotated[float, Field(gt=0)]
NotNegative = Annotated[float, Field(ge=0)]
Celsius = Annotated[float, Field(gt=-273.15, le=3000)]

# While `tmf.study.reads` watches, the id of each section that is read, with the name of what is read of it.
READS: ContextVar[set[tuple[int, str]] | None] = ContextVar("reads", default=None)


class BadKey(ValueError):
    """Raised in a validator to blame `key`, a dotted path below the section being checked."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(problem)
        self.key = key


class Section(BaseModel):
    """Frozen and strict. The docstring under each field becomes its line in the study reference.

    A key counts as read when it is taken as an attribute or through `read`, but not by `model_dump`. The keys
    in `descriptive` name or describe the study, and need no reading.
    """

    descriptive: ClassVar[tuple[str, ...]] = ()

    model_config = ConfigDict(
        frozen=True,
        strict=True,
        extra="forbid",
        allow_inf_nan=False,
        defer_build=True,
    )

    if not TYPE_CHECKING:  # or every misspelt attribute would pass

        def __getattribute__(self, name: str) -> Any:
            if (reads := READS.get()) is not None:
                reads.add((id(self), name))
            return object.__getattribute__(self, name)

    def read(self, *names: str) -> dict[str, Any]:
        """These keys, or all, with their values. A section within is read whole."""
        return {name: _whole(getattr(self, name)) for name in names or type(self).model_fields}

    def __hash__(self) -> int:
        if READS.get() is not None:  # a cache may be about to skip a function that reads it
            self.read()
        return hash(self.model_dump_json())

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if isinstance(data, dict) and cls.model_config["extra"] == "forbid":
            for key in data:
                if key not in cls.model_fields:
                    raise BadKey(key, f"unknown key. {suggestion(key, cls.model_fields)}")
        return data


def _whole(value: Any) -> Any:
    if isinstance(value, list):
        return [_whole(entry) for entry in value]
    return value.read() if isinstance(value, Section) else value


def _existing_file(name: Any, info: ValidationInfo) -> Path:
    if not isinstance(name, str):
        raise ValueError("must be a file name in quotes.")
    path = beside((info.context or {}).get("folder", Path()), name)
    if not path.is_file():
        raise ValueError(f"there is no file {path}. Give its path from the study's folder.")
    return path


StudyFile = Annotated[Path, BeforeValidator(_existing_file, json_schema_input_type=str)]

_CURES = {
    "missing": "is missing. Add it.",
    "finite_number": "must be a finite number, not {input!r}.",
    "float_type": "must be a number, without quotes or unit, not {input!r}.",
    "int_type": "must be a whole number, without quotes, not {input!r}.",
    "bool_type": "must be true or false, not {input!r}.",
    "string_type": "must be text in quotes, not {input!r}.",
    "list_type": "must be a list in square brackets, not {input!r}.",
    "dict_type": "must be a table of keys, not {input!r}.",
    "model_type": "must be a table of keys, not {input!r}.",
    "greater_than": "must be greater than {gt:g}, not {input!r}.",
    "greater_than_equal": "must be at least {ge:g}, not {input!r}.",
    "less_than": "must be less than {lt:g}, not {input!r}.",
    "less_than_equal": "must be at most {le:g}, not {input!r}.",
    "literal_error": "must be {expected}, not {input!r}.",
    "too_short": "needs at least {min_length} entries, not {actual_length}.",
    "too_long": "takes at most {max_length} entries, not {actual_length}.",
}


def faults(error: ValidationError) -> list[tuple[str, str]]:
    """Each fault as its dotted key and a sentence with the cure. List entries count from 1."""
    found = []
    for fault in error.errors():
        context = fault.get("ctx", {})
        path = [str(part + 1 if isinstance(part, int) else part) for part in fault["loc"]]
        cause = context.get("error")
        if isinstance(cause, BadKey):
            path.append(cause.key)
        if cause is not None:
            problem = str(cause)
        elif fault["type"] in _CURES:
            problem = _CURES[fault["type"]].format(input=fault["input"], **context)
        else:
            problem = f"{fault['msg']}."
        found.append((".".join(filter(None, path)), problem))
    return found
