"""The cracks that have been measured: in earlier specimens, and in the one on the rig."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from tmf.study.base import StudySpec
from tmf.study.kinds.specimen.crack import Crack
from tmf.study.kinds.specimen.schedule import Keys, Schedule
from tmf.study.section import BadKey, Positive, Section, StudyFile
from tmf.study.sources import TableSource

RIG_SECTIONS = ("heating", "cooling", "phases", "heater", "load", "ambient")  # what can change during a test
_BEYOND_ERROR = 4.0  # standard deviations


def _of_the_rig(keys: dict[str, Any]) -> dict[str, Any]:
    for key in keys:
        if key.split(".")[0] not in RIG_SECTIONS:
            raise BadKey(
                key,
                f"is not a setting that can change during a test. Give keys of {', '.join(RIG_SECTIONS)}.",
            )
    return keys


SizingError = Annotated[float, Field(ge=0.001, le=100)]


class Inspection(Section):
    cycles: float = Field(ge=0, le=1e9)
    """The count from the start of the test."""
    depth_mm: float = Field(ge=0, le=1e4)
    """The crack's depth from the surface, with any notch; 0 if nothing was found."""
    set: Annotated[Keys, AfterValidator(_of_the_rig)] | None = None
    """The rig's settings since the inspection before, as dotted keys, where they were not the usual ones."""

    @property
    def settings(self) -> dict[str, Any]:
        return self.set or {}

    @model_validator(mode="after")
    def _whole_cycles(self) -> Self:
        if 0 < self.cycles < 1:
            raise BadKey("cycles", f"must be a count of cycles, not {self.cycles:g}.")
        return self


class EarlierSpecimen(Schedule):
    name: str = ""
    """Shown in tables."""
    observed: list[Inspection] = Field(min_length=1)
    """The readings of one specimen."""

    @model_validator(mode="after")
    def _grows(self) -> Self:
        in_order = sorted(
            enumerate(self.observed, start=1), key=lambda each: (each[1].cycles, each[1].depth_mm)
        )
        for (_, before), (number, after) in pairwise(in_order):
            if after.depth_mm < before.depth_mm:
                raise BadKey(
                    f"observed.{number}.depth_mm",
                    f"{_shrinking(before, after)} Correct it, or if these are two specimens, give each "
                    "its own [[anchor.specimens]].",
                )
        if self.observed and not in_order[-1][1].cycles:
            raise BadKey("observed", "has no reading after cycle 0, so it says nothing of life. Add one.")
        return self


class Anchor(EarlierSpecimen):
    observed: list[Inspection] = Field(default_factory=list)
    """The readings of one specimen."""
    specimens: list[EarlierSpecimen] = Field(default_factory=list)
    """Further specimens. A setting that one leaves out is that of [anchor]."""
    rig: Keys = Field(default_factory=dict)
    """The values that dotted keys had when they were grown. `material.base` here stands for the whole
    steel. If these keys describe a whole rig, those that they omit from their sections had their defaults.
    Any other key is taken from this file."""
    sizing_sd_mm: SizingError = 0.05
    """The standard deviation of these readings. The default is assumed."""

    @model_validator(mode="after")
    def _has_readings(self) -> Self:
        if not (self.observed or self.specimens):
            raise BadKey("observed", "is missing. Add the measured cracks, or remove [anchor].")
        return self


class Forecast(TableSource):
    """`encoding`, `decimal`, `sheet`, `columns` and `ignore` say how to read `table`, where needed."""

    table: StudyFile | None = None
    """A table of inspections: cycles, depth, and a column for each setting that differed from the study."""
    sizing_sd_mm: SizingError = 0.1
    """The standard deviation of a measured depth."""
    detectable_mm: Positive = 0.2
    """The depth at which an inspection finds one crack in two."""
    tolerance_mm: Positive = 0.1
    """How near the target the crack must end."""
    overshoot_limit: float = Field(0.015, ge=0.001, le=0.5)
    """The chance of passing the target plus the tolerance that each run to the next stop may take."""


class Cracked(StudySpec):
    crack: Crack = Crack()
    """The crack to grow."""
    anchor: Anchor | None = None
    """Cracks measured in earlier specimens, to which lives are scaled."""
    inspections: list[Inspection] = Field(default_factory=list, max_length=1000)
    """What this specimen has shown so far, in order, for `tmf forecast`."""
    forecast: Forecast = Forecast()
    """How well cracks are sized, and how near the target this one must end."""

    @model_validator(mode="after")
    def _one_crack(self) -> Self:
        if fault := impossible_reading(self.inspections, self.crack, self.forecast):
            raise BadKey(f"inspections.{fault[0] + 1}.{fault[1]}", fault[2])
        return self


def impossible_reading(
    inspections: Sequence[Inspection], crack: Crack, forecast: Forecast
) -> tuple[int, str, str] | None:
    """The index, key and fault of the first reading that no sizing error explains."""
    error, initial = _BEYOND_ERROR * forecast.sizing_sd_mm, crack.initial_depth_mm
    for index, seen in enumerate(inspections):
        at_most = seen.depth_mm or forecast.detectable_mm
        if index and seen.cycles < (before := inspections[index - 1].cycles):
            cure = "List the inspections in order, and count cycles from the start of the test."
            return index, "cycles", f"{seen.cycles:,.0f} comes after {before:,.0f}. {cure}"
        if seen.depth_mm and not (seen.cycles or crack.existing):
            return index, "depth_mm", "is a crack at cycle 0. Set crack.existing and crack.initial_depth_mm."
        if (seen.depth_mm or crack.existing) and at_most < initial - error:
            cure = "Measure from the surface, with the notch." if crack.existing else "Lower that."
            return index, "depth_mm", f"is well short of crack.initial_depth_mm, {initial:g}. {cure}"
        deepest = max(inspections[: index + 1], key=lambda each: each.depth_mm)
        if at_most < deepest.depth_mm - error * 2**0.5:
            cure = "Correct it, or raise forecast.sizing_sd_mm if sizing is that rough."
            return index, "depth_mm", f"{_shrinking(deepest, seen)} {cure}"
    return None


def _shrinking(before: Inspection, after: Inspection) -> str:
    then = f"{after.depth_mm:g} mm" if after.depth_mm else "nothing"
    return (
        f"a crack cannot shrink, but {before.depth_mm:g} mm was found at {before.cycles:,.0f} cycles and "
        f"{then} at {after.cycles:,.0f}."
    )
