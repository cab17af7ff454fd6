"""The sections that the creep-crack and creep-fatigue studies share."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from tmf.errors import suggestion
from tmf.fracture.bodies import Body, CompactTension, Cylinder
from tmf.study.base import StudySpec
from tmf.study.creep_constants import CreepGrowthConstants
from tmf.study.material import StudyMaterial
from tmf.study.section import BadKey, Celsius, Section, StudyFile
from tmf.study.sources import TableSource
from tmf.study.toughness import toughness
from tmf.units import MM

Millimetres = Annotated[float, Field(ge=1e-3, le=1e6)]
DEEPEST_TARGET = 0.95


class CrackedCylinder(Section):
    inner_radius_mm: Millimetres
    """The radius of the bore."""
    wall_mm: Millimetres
    """The wall thickness, W."""
    pressure_MPa: float = Field(ge=0, le=1e4)
    """The internal pressure, which also acts on the crack's faces. In a cycle: its highest value."""


class CompactSpecimen(Section):
    width_mm: Millimetres
    """W, from the load line to the back face."""
    thickness_mm: Millimetres
    """The thickness; with side grooves, the effective thickness."""
    force_kN: float = Field(ge=0, le=1e6)
    """The force on the pins. In a cycle: its highest value."""


class CrackSpan(Section):
    initial_depth_mm: Millimetres
    """The crack as found: from the bore, or from the load line of a C(T) specimen."""
    target_depth_mm: Millimetres
    """The depth that ends the life, unless toughness or collapse ends it sooner."""


class CreepModel(TableSource):
    temperature_C: Celsius
    """The metal's temperature. It selects modulus and strengths, and scales creep that has an activation
    energy."""
    growth_law: str | None = None
    """Which of the material's `creep_growth` laws to use. May be left out if it has only one."""
    c_star: Literal["reference-stress", "h1"] = "reference-stress"
    """How C* is found: from the limit load and K, or from `h1_table`."""
    h1_table: StudyFile | None = None
    """The EPRI function for this geometry: columns `a_over_W`, `h1` and maybe `n`, or a column to each n."""
    zone_factor: float = Field(1 / 7.5, ge=0, le=1)
    """β r̂c in the small-scale part of Ct. Yoon takes 1/7.5, and Baek et al. 0.38/3."""

    @model_validator(mode="after")
    def _table_for_h1(self) -> Self:
        if self.c_star == "h1" and self.h1_table is None:
            raise BadKey("h1_table", 'is missing, and c_star = "h1" needs it. Name the file.')
        if self.h1_table and "c_star" not in self.model_fields_set:
            raise BadKey("c_star", 'is missing. Set it to "h1" to use h1_table, or to "reference-stress".')
        return self


class HotCrackSpec(StudySpec):
    material: StudyMaterial
    """Needs `modulus_GPa`, `creep` and `creep_growth`. Any toughness or tensile strength is a limit."""
    cylinder: CrackedCylinder | None = None
    """A pressurised cylinder with a long axial crack in its bore. Give this or `compact_tension`."""
    compact_tension: CompactSpecimen | None = None
    """A C(T) specimen in plane strain. Give this or `cylinder`."""
    crack: CrackSpan
    """Where the crack starts and ends."""
    creep: CreepModel
    """The temperature, the growth law and the way to C*."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.cylinder is None) == (self.compact_tension is None):
            raise BadKey("cylinder", "give exactly one of the sections [cylinder] and [compact_tension].")
        width = self.body().width / MM
        for key, depth in self.crack:
            if depth > DEEPEST_TARGET * width:
                problem = f"is past {DEEPEST_TARGET:.0%} of the {width:g} mm section. Make it smaller."
                raise BadKey(f"crack.{key}", problem)
        self.material.require("modulus_GPa", "creep", "creep_growth")
        self.growth_law()
        toughness(self.material, self.creep.temperature_C)
        return self

    def body(self) -> Body:
        if pipe := self.cylinder:
            return Cylinder(pipe.inner_radius_mm * MM, pipe.wall_mm * MM, pipe.pressure_MPa)
        specimen = self.compact_tension
        assert specimen is not None
        return CompactTension(specimen.width_mm * MM, specimen.thickness_mm * MM, specimen.force_kN / 1e3)

    def growth_law(self) -> tuple[str, CreepGrowthConstants]:
        """The chosen law, with its name."""
        laws, name = self.material.creep_growth or {}, self.creep.growth_law
        if name is None and len(laws) == 1:
            return next(iter(laws.items()))
        if name is None:
            raise BadKey("creep.growth_law", f"is missing. Choose from: {', '.join(laws)}.")
        if name not in laws:
            raise BadKey("creep.growth_law", f"the material has no law '{name}'. {suggestion(name, laws)}")
        return name, laws[name]
