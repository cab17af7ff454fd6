"""The cycle: a list of phases, or its short form, [heating] and [cooling].

The short form becomes two phases here, so the analysis knows only `Cycle`.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Self

from pydantic import Field

from tmf.study.kinds.specimen.rig import Duration, Force, Load, Pressure, Size, Strain
from tmf.study.section import BadKey, Celsius, Section
from tmf.study.tabulated import Tabulated, entries, number_or_rows, within

LOADS = ("axial_kN", "pressure_MPa", "moment_kNm", "end_strain_percent")
RAMPS = ("water_C", "above_C", "outside_C")
SPLIT = ("heating_s", "cooling_s")
MOST_ROWS = 200

Ramp = Annotated[
    Tabulated,
    number_or_rows("times (s)", "[[0, 40], [3, 340]]", earliest=0, most=MOST_ROWS, may_step=True),
    within(-273.15, 3000),
]
FilmTable = Annotated[
    Tabulated,
    number_or_rows("wall temperatures (°C)", "[[100, 5000], [150, 25000]]", most=MOST_ROWS),
    within(0, 1e7),
]
PowerDensity = Annotated[float, Field(ge=0, le=1e5)]
Power = Annotated[float, Field(ge=0, le=1e6)]
Level = Annotated[float, Field(ge=0, le=1)]
CriticalFlux = Annotated[float, Field(ge=0.1, le=15)]


class Until(Section):
    probe: str
    """The probe that is watched."""
    temperature_C: Celsius
    """The phase ends when the probe crosses this, from whichever side it began on."""


class Phase(Section):
    descriptive = ("name",)

    name: str = ""
    """Shown in plots and on the run sheet. In a dotted key it may stand for the phase's number."""
    time_s: Duration
    """Its length; with `until`, the longest allowed."""
    until: Until | None = None
    """Ends the phase on a temperature."""
    power_kW: Power | None = None
    """The heat that goes into the whole pipe."""
    power_density_MW_m3: PowerDensity | None = None
    """Or that heat as the mean over the band."""
    outside_C: Ramp | None = None
    """The outer surface is held at this, in place of [ambient]: a number or rows, as `water_C`."""
    water_C: Ramp | None = None
    """A number, or rows of [s from the phase's start, °C], constant outside the table. Two rows at one time
    are a step. Left out: a dry, insulated bore."""
    film_W_m2K: FilmTable | None = None
    """Under the water: a number, or rows of [wall °C, W/m²K], constant outside the table."""
    boiling: bool = False
    """Whether the water boils on a hot wall, on top of `film_W_m2K`. For atmospheric pressure only."""
    critical_flux_MW_m2: CriticalFlux | None = None
    """The peak of the boiling curve, unless `film_W_m2K` alone draws more. Left out: the correlation's, 5.3
    for water at 20 °C."""
    water_level: Level | None = None
    """The water's depth over the bore diameter; 1 if left out. For [pipe] only."""
    above_C: Ramp | None = None
    """A second fluid above that level, as in a stratified line: a number or rows, as `water_C`."""
    above_film_W_m2K: FilmTable | None = None
    """Under that fluid. Left out: `film_W_m2K`."""
    axial_kN: Force | None = None
    """Reached at the phase's end, linearly from the phase before. Left out: [load]'s."""
    pressure_MPa: Pressure | None = None
    """Likewise."""
    moment_kNm: Force | None = None
    """Likewise."""
    end_strain_percent: Strain | None = None
    """Likewise."""

    @property
    def is_powered(self) -> bool:
        return self.power_kW is not None or self.power_density_MW_m3 is not None

    @property
    def is_wet(self) -> bool:
        return self.water_C is not None


class Heater(Section):
    band_mm: Size | None = None
    """The whole width of the heated band, centred on mid-length. For [pipe] only."""
    skin_depth_mm: Size | None = None
    """The coil's skin depth δ: the source fades as exp(−2 y / δ) from the outer surface. Left out:
    uniform."""


class Heating(Heater):
    time_s: Duration
    """How long the heater is on in each cycle."""
    power_kW: Power | None = None
    """The heat that goes into the whole pipe. Give this or the next."""
    power_density_MW_m3: PowerDensity | None = None
    """That heat as the mean over the band."""


class Cooling(Section):
    time_s: Duration
    """How long the quench lasts in each cycle."""
    water_level: Level | None = None
    """The water's depth over the bore diameter, along the whole length; 1 if left out. For [pipe] only."""
    water_C: Ramp = 20.0
    """The water's temperature: a number, or rows of [s from the quench's start, °C]."""
    film_W_m2K: FilmTable
    """On the wetted bore while cooling: a number, or rows of [wall °C, W/m²K]. It is otherwise insulated."""
    boiling: bool = False
    """Whether the water boils on a hot wall, on top of `film_W_m2K`. For atmospheric pressure only."""
    critical_flux_MW_m2: CriticalFlux | None = None
    """The peak of the boiling curve, unless `film_W_m2K` alone draws more. Left out: the correlation's, 5.3
    for water at 20 °C."""


@dataclass(frozen=True)
class Cycle:
    """`phases` have their names filled in. `keys` and `heater_key` say where the study has each,
    and `cools` marks the phases that count as cooling."""

    phases: tuple[Phase, ...]
    keys: tuple[str, ...]
    cools: tuple[bool, ...]
    heater: Heater
    heater_key: str
    load: Load

    @classmethod
    def from_short_form(cls, heating: Heating, cooling: Cooling, load: Load) -> Self:
        heater = heating.model_dump(include=set(Heater.model_fields))
        phases = [
            Phase(name="heating", **heating.model_dump(exclude=set(heater))),
            Phase(name="cooling", **cooling.model_dump(exclude_none=True)),
        ]
        if not phases[0].is_powered:
            raise BadKey("heating.power_kW", "is missing. Add it, or power_density_MW_m3.")
        return cls(tuple(phases), ("heating", "cooling"), (False, True), Heater(**heater), "heating", load)

    @classmethod
    def from_phases(cls, phases: Sequence[Phase], heater: Heater | None, load: Load) -> Self:
        # Where only a fluid heats the wall, the phases with the warmest one are not cooling it.
        warmest = [max(entries(p.water_C)[-1:] + entries(p.above_C)[-1:], default=-math.inf) for p in phases]
        is_heated = any(phase.is_powered or phase.outside_C is not None for phase in phases)
        warm = math.inf if is_heated else max(warmest)
        cools = tuple(
            p.is_wet and not p.is_powered and t < warm for p, t in zip(phases, warmest, strict=True)
        )
        keys = tuple(f"phases.{number}" for number in range(1, len(phases) + 1))
        named = tuple(p.model_copy(update={"name": p.name or f"phase {n}"}) for n, p in enumerate(phases, 1))
        return cls(named, keys, cools, heater or Heater(), "heater", load)

    @property
    def is_powered(self) -> bool:
        return any(phase.is_powered for phase in self.phases)

    @property
    def levels(self) -> tuple[float, ...]:
        """The depths that the water has, rising."""
        return tuple(sorted({level_of(phase) for phase in self.phases if phase.is_wet})) or (0.0,)

    @property
    def is_stratified(self) -> bool:
        return any(phase.above_C is not None for phase in self.phases)

    @property
    def outside_varies(self) -> bool:
        """Whether the outer surface is held at more than one temperature, or only in some phases."""
        held = [entries(phase.outside_C) for phase in self.phases]
        return any(held) and (not all(held) or min(map(min, held)) < max(map(max, held)))

    def split(self, times: Sequence[float]) -> dict[str, float]:
        """The result fields that sum the phases' times: those in which water cools the bore, and the rest."""
        cooling = sum(time for time, cools in zip(times, self.cools, strict=True) if cools)
        return dict(zip(SPLIT, (round(sum(times) - cooling, 9), round(cooling, 9)), strict=True))

    def loads(self, key: str) -> list[float]:
        """One of `LOADS` at the end of each phase."""
        own = [getattr(phase, key) for phase in self.phases]
        return [(getattr(self.load, key) or 0.0) if each is None else each for each in own]

    @property
    def has_end_strain(self) -> bool:
        """Whether the ends' strain is given, in place of an axial load."""
        given: list[Phase | Load] = [*self.phases, self.load]
        return any(each.end_strain_percent is not None for each in given)

    def check(self) -> None:
        """Refuse keys of a phase, or loads, that contradict each other."""
        if self.has_end_strain and self.load.control == "force":
            raise BadKey("load.control", 'must be "displacement" beside end_strain_percent. Remove it.')
        given: list[Phase | Load] = [*self.phases, self.load]
        for key, loads in zip((*self.keys, "load"), given, strict=True):
            if loads.axial_kN and self.has_end_strain:
                raise BadKey(
                    f"{key}.axial_kN",
                    "cannot be given with end_strain_percent, which sets the force. Keep one of them.",
                )
        pressures = self.loads("pressure_MPa")
        for number, (key, phase) in enumerate(zip(self.keys, self.phases, strict=True)):
            try:
                _check_phase(phase, max(pressures[number - 1], pressures[number]))
            except BadKey as fault:
                raise BadKey(f"{key}.{fault.key}", str(fault)) from None


def level_of(phase: Phase) -> float:
    return 1.0 if phase.water_level is None else phase.water_level


def _check_phase(phase: Phase, pressure: float) -> None:
    given = {key for key, value in phase if value is not None and value is not False}
    if {"power_kW", "power_density_MW_m3"} <= given:
        raise BadKey("power_kW", "cannot stand beside power_density_MW_m3. Keep one of them.")
    for key, needed in (
        ("water_C", "film_W_m2K"),
        *((each, "water_C") for each in ("film_W_m2K", "boiling", "water_level", "above_C")),
        ("above_film_W_m2K", "above_C"),
    ):
        if key in given and needed not in given:
            raise BadKey(needed, f"is missing, and {key} needs it. Add it, or remove {key}.")
    if "critical_flux_MW_m2" in given and not phase.boiling:
        raise BadKey("critical_flux_MW_m2", "acts only with boiling = true. Add that, or remove this.")
    table = "Give film_W_m2K as rows of [wall °C, W/m²K] in its place"
    if phase.boiling and pressure:
        raise BadKey(
            "boiling",
            f"its curve is for atmospheric pressure, and the bore is under {pressure:g} MPa. {table}, or "
            "remove the pressure.",
        )
    if phase.boiling and (warmest := max(entries(phase.water_C))) >= 100:
        raise BadKey(
            "boiling", f"its curve is for water below 100 °C, not {warmest:g} °C. {table}, or cool the water."
        )
    if phase.boiling and (coldest := min(entries(phase.water_C))) < 0:
        raise BadKey("boiling", f"its curve is for water, which is ice at {coldest:g} °C. {table}.")
