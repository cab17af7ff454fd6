"""The specimen study: a pipe that is heated and quenched until it cracks."""

from collections.abc import Iterable
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from tmf.errors import suggestion
from tmf.fem.exchange import critical_flux
from tmf.study.initiation import InitiationModel
from tmf.study.kinds.specimen.calibration import Calibrate
from tmf.study.kinds.specimen.crack import GrowthModel
from tmf.study.kinds.specimen.cycle import LOADS, Cooling, Cycle, Heater, Heating, Phase, level_of
from tmf.study.kinds.specimen.limits import HOT_SPOT, HOTTEST, Limits
from tmf.study.kinds.specimen.measured import Cracked
from tmf.study.kinds.specimen.rig import Ambient, Load, MeshFile, Pipe, Probe
from tmf.study.material import StudyMaterial
from tmf.study.section import BadKey, Section
from tmf.study.tabulated import entries

_MOST_MARCHED = 500


class Solver(Section):
    resolution: Literal["coarse", "standard", "fine"] = "standard"
    """Elements and time steps: 0.7, 1 or 1.5 times the standard number in each direction."""
    mesh_refinement: float = Field(1.0, ge=0.3, le=4)
    """A further factor on the elements of a [pipe] in each direction."""
    step_refinement: float = Field(1.0, ge=0.3, le=20)
    """A further factor on the time steps."""
    thermal_cycles: Annotated[int, Field(ge=1, le=1000)] | None = None
    """Cycles from cold. Left out: the periodic state."""
    stress_cycles: Annotated[int, Field(ge=1, le=100_000)] | None = None
    """The repeat of the last thermal cycle whose state is wanted. Left out: the settled state."""
    jump_cycles: bool = True
    """Whether to jump over cycles while a steel hardens or creeps. Without it, each is solved."""

    @property
    def density(self) -> float:
        return {"coarse": 0.7, "standard": 1.0, "fine": 1.5}[self.resolution]


class SpecimenSpec(Cracked):
    pipe: Pipe | None = None
    """A plain pipe, which tmf meshes."""
    mesh: MeshFile | None = None
    """An imported mesh, in place of [pipe]."""
    material: StudyMaterial
    """The material."""
    phases: Annotated[list[Phase], Field(min_length=1, max_length=100)] | None = None
    """The cycle, one entry a phase."""
    heater: Heater | None = None
    """Where the power of the phases goes."""
    heating: Heating | None = None
    """With [cooling], the short form of a cycle of two phases."""
    cooling: Cooling | None = None
    """The second phase of the short form."""
    ambient: Ambient = Ambient()
    """The surroundings."""
    load: Load = Load()
    """The mechanical loads, where a phase gives no other, and how the ends are held."""
    solver: Solver = Solver()
    """Resolution and cycles."""
    probes: dict[str, Probe] = Field(default_factory=dict, max_length=200)
    """Named points at which results are reported."""
    initiation: InitiationModel = InitiationModel()
    """How initiation life is found."""
    growth: GrowthModel = GrowthModel()
    """How growth is found."""
    limits: Limits = Field(default_factory=Limits)
    """The temperatures that make a schedule feasible."""
    calibrate: Calibrate | None = None
    """The inputs of `tmf calibrate`."""

    @cached_property
    def cycle(self) -> Cycle:
        """The phases, in whichever form they were given."""
        short = {"heating": self.heating, "cooling": self.cooling}
        if self.phases:
            for key in filter(short.get, short):
                raise BadKey(
                    key, "cannot stand beside [[phases]]. Write it as a phase, or remove the phases."
                )
            return Cycle.from_phases(self.phases, self.heater, self.load)
        if not (self.heating and self.cooling):
            key = "cooling" if self.heating else "heating"
            raise BadKey(key, "is missing. Give [heating] and [cooling], or [[phases]].")
        if self.heater:
            raise BadKey("heater", "is for [[phases]]. Move its keys into [heating].")
        return Cycle.from_short_form(self.heating, self.cooling, self.load)

    @property
    def is_cracked(self) -> bool:
        return self.crack.existing

    @property
    def is_wetted(self) -> bool:
        return any(phase.is_wet for phase in self.cycle.phases)

    def implied(self, key: str) -> float | None:
        section, _, name = key.rpartition(".")
        for number, (place, phase) in enumerate(zip(self.cycle.keys, self.cycle.phases, strict=True)):
            if section in (place, f"phases.{phase.name}"):
                found = {load: self.cycle.loads(load)[number] for load in LOADS if self.phases}
                if phase.is_wet:
                    found["water_level"] = level_of(phase)
                if phase.boiling:
                    found["critical_flux_MW_m2"] = critical_flux(entries(phase.water_C)[0]) / 1e6
                return found.get(name)
        return None

    def stand_ins(self) -> Iterable[tuple[Section, Section]]:
        if self.phases:
            return zip(self.phases, self.cycle.phases, strict=True)
        assert self.heating and self.cooling
        heating, cooling = self.cycle.phases
        return (self.heating, heating), (self.heating, self.cycle.heater), (self.cooling, cooling)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.cycle.check()
        if self.pipe and self.mesh:
            raise BadKey("mesh", "cannot stand beside [pipe]. Keep one of them.")
        if self.pipe:
            self._check_pipe(self.pipe)
        elif self.mesh:
            self._check_mesh(self.mesh)
        else:
            raise BadKey("pipe", "is missing. Add [pipe], or [mesh] for an imported mesh.")
        self._check_material()
        self._check_cycles()
        self._check_names()
        return self

    def _check_pipe(self, pipe: Pipe) -> None:
        cycle, band = self.cycle, f"{self.cycle.heater_key}.band_mm"
        if cycle.is_powered and cycle.heater.band_mm is None:
            raise BadKey(band, "is missing. Add it.")
        if (cycle.heater.band_mm or 0) > pipe.length_mm:
            raise BadKey(band, f"is wider than the pipe. Make it at most {pipe.length_mm:g}.")
        for key, phase in zip(cycle.keys, cycle.phases, strict=True):
            if phase.water_level is None and phase.above_C is not None:
                raise BadKey(f"{key}.water_level", "is missing, and above_C needs it. Add it.")
        if self.crack.initial_depth_mm >= pipe.wall_mm:
            raise BadKey("crack.initial_depth_mm", f"must be less than the wall, {pipe.wall_mm:g} mm.")
        self._check_probes(("depth_mm", "angle_deg"), ("x_mm", "y_mm", "z_mm"))
        for name, probe in self.probes.items():
            half = pipe.length_mm / 2
            for key, low, high in (("depth_mm", 0, pipe.wall_mm), ("axial_mm", -half, half)):
                if (value := getattr(probe, key) or 0) != "wall" and not low <= value <= high:
                    raise BadKey(f"probes.{name}.{key}", f"is outside the wall. Give {low:g} to {high:g}.")

    def _check_mesh(self, mesh: MeshFile) -> None:
        cycle = self.cycle
        pipe_only = {f"{cycle.heater_key}.band_mm": cycle.heater.band_mm} | {
            f"{key}.water_level": phase.water_level
            for key, phase in zip(cycle.keys, cycle.phases, strict=True)
        }
        for key, value in pipe_only.items():
            if value is not None:
                raise BadKey(
                    key, "is for [pipe] only; mesh.heated and mesh.wetted take its place. Remove it."
                )
        self._check_probes(("x_mm", "y_mm", "z_mm"), ("depth_mm", "angle_deg", "axial_mm"))
        phases = cycle.phases
        for key, is_needed, what in (
            ("heated", cycle.is_powered, "elements that the power heats"),
            ("wetted", any(phase.is_wet for phase in phases), "faces that the water reaches"),
            ("above", cycle.is_stratified, "faces that the fluid of above_C reaches"),
            ("exposed", any(p.outside_C is not None for p in phases), "faces that outside_C holds"),
            ("exposed", cycle.heater.skin_depth_mm, "faces from which skin_depth_mm is measured"),
            ("loaded", any(cycle.loads("axial_kN")), "end face that takes axial_kN"),
            ("loaded", cycle.has_end_strain, "end face that end_strain_percent moves"),
            ("loaded", any(cycle.loads("moment_kNm")), "end face that takes moment_kNm"),
            ("pressurised", any(cycle.loads("pressure_MPa")), "faces that take pressure_MPa"),
        ):
            if is_needed and not dict(mesh)[key]:
                raise BadKey(f"mesh.{key}", f"is missing. Name the {what}.")

    def _check_probes(self, needed: tuple[str, ...], foreign: tuple[str, ...]) -> None:
        for name, probe in self.probes.items():
            for key in (*foreign, *needed):
                if (getattr(probe, key) is None) == (key in needed):
                    problem = "is missing" if key in needed else "does not apply here"
                    raise BadKey(
                        f"probes.{name}.{key}", f"{problem}. Place the probe by {', '.join(needed)}."
                    )

    def _check_material(self) -> None:
        self.material.require("density_kg_m3", "conductivity_W_mK", "specific_heat_J_kgK")
        self.material.require("modulus_GPa", "expansion_per_K", "yield_MPa")
        self.material.require("chaboche" if self.material.chaboche else "plastic_modulus_MPa")
        if self.initiation.model != "nureg-6909":
            self.material.require("strain_life")
        if self.growth.law != "asme-xi":
            self.material.require("paris")

    def _check_cycles(self) -> None:
        solver, evolves = self.solver, self.material.cyclic_hardening or self.material.norton()
        if evolves and not (solver.jump_cycles or solver.stress_cycles):
            raise BadKey(
                "solver.jump_cycles",
                "without jumps, slow hardening would be taken for settled. Give solver.stress_cycles too.",
            )
        if (solver.stress_cycles or 0) > _MOST_MARCHED and not evolves:
            raise BadKey(
                "solver.stress_cycles",
                f"must be at most {_MOST_MARCHED} for a steel without cyclic hardening or creep. Lower it.",
            )

    def _check_names(self) -> None:
        for name in self.probes:
            if name in (HOTTEST, *Limits.model_fields) or "." in name:
                raise BadKey(f"probes.{name}", "this name is reserved or has a dot. Choose another.")
        if self.crack.at is not None and self.crack.at not in self.probes:
            raise BadKey("crack.at", f"is not a probe. {suggestion(self.crack.at, self.probes)}")
        for key, phase in zip(self.cycle.keys, self.cycle.phases, strict=True):
            if phase.until and phase.until.probe not in self.probes:
                hint = suggestion(phase.until.probe, self.probes)
                raise BadKey(f"{key}.until.probe", f"'{phase.until.probe}' is not a probe. {hint}")
        places = [*self.probes, HOTTEST, HOT_SPOT]
        for name in self.limits.by_place:
            if name not in places:
                raise BadKey(f"limits.{name}", f"is not a probe. {suggestion(name, places)}")
