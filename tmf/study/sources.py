"""The keys that say how a table or a log is to be read."""

from dataclasses import fields
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from tmf.readers.logs.log import LogOptions
from tmf.readers.tables.spellings import known_unit
from tmf.readers.tables.table import TableOptions
from tmf.study.keys import flattened
from tmf.study.section import Section, StudyFile


class TableSource(Section):
    """Each is needed only where the file leaves the matter open, and the error then asks for it."""

    encoding: str | None = None
    """The code page of a text file, such as "cp949". Left out: inferred."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark. Left out: the one that the table's numbers prove."""
    sheet: str | None = None
    """The sheet of a workbook. Left out: the only one that holds the table."""
    columns: Annotated[dict[str, str], Field(min_length=1)] | None = None
    """The heading of a quantity's column, as in `{ depth_mm = "Height" }`. The key says what the column
    holds, such as `strain_range` or `reversals`. Left out: found by its name."""
    ignore: list[str] | None = None
    """The headings of columns that are not to be read."""

    @model_validator(mode="before")
    @classmethod
    def _gathered_columns(cls, data: Any) -> Any:
        """`columns` with its dotted keys whole: TOML nests them without quotes, and [sweep] flattens them."""
        if not isinstance(data, dict):
            return data
        own = {key: value for key, value in data.items() if key.partition(".")[0] == "columns"}
        if not own or not isinstance(own.get("columns", {}), dict):
            return data
        columns = {key.removeprefix("columns."): heading for key, heading in flattened(own).items()}
        return {key: value for key, value in data.items() if key not in own} | {"columns": columns}

    @property
    def options(self) -> TableOptions:
        return TableOptions(**self.read(*(each.name for each in fields(TableOptions))))


def _letter(unit: object) -> object:
    """`"°C"` and `"degC"` mean `"C"`."""
    return (known_unit(unit) or unit).removeprefix("°") if isinstance(unit, str) else unit


class LogSource(TableSource):
    file: StudyFile
    """The log: delimited text, an .xlsx workbook or a LabVIEW .lvm file."""
    columns: Annotated[dict[str, str], Field(min_length=1)] | None = None
    """The heading of each probe's column. Left out: the headings that match probe names."""
    time_column: str | None = None
    """The heading of the column of times. Left out: the one with a usual name, or with clock times."""
    time_unit: Literal["ms", "s", "min", "h", "d"] | None = None
    """The unit of times that are numbers, or of the last field in 12:34. Left out: as marked, else s."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year. Needed only where the dates leave it open and it matters."""
    temperature_unit: Annotated[Literal["C", "K", "F"], BeforeValidator(_letter)] | None = None
    """The unit of the readings. Left out: as marked in the headings or the row of units, else °C."""

    @property
    def options(self) -> LogOptions:
        return LogOptions(**self.read(*(each.name for each in fields(LogOptions))))
