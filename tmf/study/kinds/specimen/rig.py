"""The sections of a specimen study that describe the pipe and the rig."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from tmf.study.section import BadKey, Celsius, Section, StudyFile
from tmf.units import LengthUnit

Axis = Literal["x", "y", "z"]
Size = Annotated[float, Field(ge=0.01, le=1e5)]
Duration = Annotated[float, Field(ge=0.01, le=1e8)]
Force = Annotated[float, Field(ge=-1e7, le=1e7)]
Pressure = Annotated[float, Field(ge=0, le=1e4)]
Strain = Annotated[float, Field(ge=-10, le=10)]
Film = Annotated[float, Field(ge=0, le=1e7)]
SetNames = Annotated[
    list[str],
    BeforeValidator(
        lambda names: [names] if isinstance(names, str) else names, json_schema_input_type=str | list[str]
    ),
]


class Pipe(Section):
    outer_diameter_mm: Size
    """Outside diameter."""
    wall_mm: Size
    """Wall thickness."""
    length_mm: Size
    """The whole length, between the end faces."""

    @property
    def bore_radius_mm(self) -> float:
        return self.outer_diameter_mm / 2 - self.wall_mm

    @model_validator(mode="after")
    def _has_a_bore(self) -> Self:
        if self.bore_radius_mm <= 0:
            raise BadKey(
                "wall_mm",
                f"a wall of {self.wall_mm:g} mm leaves no bore. Make it thinner than the outer radius, "
                f"{self.outer_diameter_mm / 2:g} mm.",
            )
        return self


class Held(Section):
    """Written as one set's name to hold it in every direction, or as a table by direction."""

    x: SetNames = Field(default_factory=list)
    """Sets that cannot move along x."""
    y: SetNames = Field(default_factory=list)
    """Sets that cannot move along y."""
    z: SetNames = Field(default_factory=list)
    """Sets that cannot move along z."""

    @model_validator(mode="before")
    @classmethod
    def _every_direction(cls, data: Any) -> Any:
        return dict.fromkeys("xyz", data) if isinstance(data, str | list) else data


class MeshFile(Section):
    file: StudyFile
    """A Gmsh (.msh), Abaqus or CalculiX (.inp), or ANSYS (.cdb, .dat) mesh of solid elements."""
    length_unit: LengthUnit
    """The unit of the mesh's coordinates."""
    heated: SetNames = Field(default_factory=list)
    """The elements that the heater heats. Required if the cycle has power."""
    wetted: SetNames = Field(default_factory=list)
    """The faces that the water reaches. Required if the cycle has water."""
    above: SetNames = Field(default_factory=list)
    """The faces that the second fluid, `above_C`, reaches."""
    exposed: SetNames = Field(default_factory=list)
    """The outer surface: it loses heat to the ambient, and the coil's skin lies under it. All other faces
    are insulated."""
    held: Held = Held()
    """The supports."""
    symmetry: dict[Axis, SetNames] = Field(default_factory=dict)
    """Mirror planes by their normal, as in `{ x = "cut" }`. Loads stay those of the whole body."""
    loaded: SetNames = Field(default_factory=list)
    """The flat end face that takes the axial load and the moment. It stays plane."""
    axis: Axis = "z"
    """The direction of the axial load."""
    up: Axis | None = None
    """With the axis, it spans the plane of bending. Left out: y, or z if the axis is y."""
    pressurised: SetNames = Field(default_factory=list)
    """The faces that the internal pressure acts on."""

    @model_validator(mode="after")
    def _upright(self) -> Self:
        if self.up == self.axis:
            raise BadKey("up", f"is the axis too. Name a direction square to {self.axis}.")
        return self


class Ambient(Section):
    temperature_C: Celsius = 20.0
    """Also the starting and the stress-free temperature."""
    film_W_m2K: Film = 10.0
    """On the outer surface, always. The ends are insulated."""
    emissivity: float = Field(0.0, ge=0, le=1)
    """Of the outer surface."""


class Load(Section):
    axial_kN: Force = 0.0
    """Tension is positive."""
    control: Literal["displacement", "force"] = "displacement"
    """Along the axis, the ends are fixed at the displacement that the loads give when cold, or are free
    to move."""
    end_strain_percent: Strain | None = None
    """In place of `axial_kN`: how far the ends are moved apart from where they are when cold and unloaded,
    over the length. It is a total strain, so it includes the pipe's thermal expansion."""
    moment_kNm: Force = 0.0
    """Bending in the vertical plane. A positive moment stretches the top."""
    bending: Literal["locked", "free"] = "locked"
    """The ends are locked at the tilt that the moment would give them when cold, or the pipe may bow."""
    pressure_MPa: Pressure = 0.0
    """Internal pressure."""
    end_caps: bool = True
    """Whether the pipe also carries the pressure's axial thrust."""


def _depth(value: Any) -> Any:
    if value != "wall" and not (type(value) in (int, float) and abs(value) < 1e9):
        raise ValueError(f'must be a number, or "wall" for the outer surface, not {value!r}.')
    return value


class Probe(Section):
    """A point of a [pipe] by depth, angle and axial distance, or of a [mesh] by x, y and z."""

    depth_mm: Annotated[float | Literal["wall"] | None, BeforeValidator(_depth)] = None
    """From the bore; `"wall"` is the outer surface, whatever the thickness."""
    angle_deg: float | None = None
    """From the bottom."""
    axial_mm: float | None = None
    """From mid-length; 0 if left out."""
    x_mm: float | None = None
    """In the mesh's frame."""
    y_mm: float | None = None
    """In the mesh's frame."""
    z_mm: float | None = None
    """In the mesh's frame."""
