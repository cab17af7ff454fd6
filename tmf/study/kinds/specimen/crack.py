"""The crack, and how it is grown."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from tmf.study.section import BadKey, Positive, Section


class Crack(Section):
    initial_depth_mm: float = Field(0.2, ge=0.001)
    """The depth at which initiation ends and growth begins."""
    curve_depth_mm: Annotated[float, Field(ge=0.001, le=20)] | None = None
    """The crack depth at which the strain-life curve's life ends: about 3 for bars tested to a load drop or a
    break. Left out: `initial_depth_mm`, so that all of growth is added to the curve's life."""
    target_depth_mm: Positive = 1.0
    """The depth wanted."""
    aspect_ratio: float = Field(0.5, ge=0.05, le=2)
    """The initial depth over half the surface length. The shape then changes as the crack grows."""
    angle_deg: Annotated[float, Field(ge=-90, le=90)] | None = None
    """The crack's plane: 0 is circumferential, 90 axial. Left out: square to the largest strain range."""
    existing: bool = False
    """Whether the crack is there at cycle 0, as a starter notch or a known flaw. Initiation is then 0."""
    at: str | None = None
    """A probe on the surface, at which the crack starts. Left out: the hot spot."""

    @model_validator(mode="after")
    def _grows(self) -> Self:
        if self.target_depth_mm < self.initial_depth_mm:
            raise BadKey("target_depth_mm", f"must be at least initial_depth_mm, {self.initial_depth_mm:g}.")
        return self


class GrowthModel(Section):
    method: Literal["weight-functions", "mesh"] = "weight-functions"
    """K from flat-plate weight functions, or from a crack meshed in the curved wall, which takes longer."""
    refinement: float = Field(1.0, ge=0.5, le=2)
    """With `mesh`: multiplies the crack's elements in each direction, and the number of its meshes."""
    law: Literal["paris", "walker", "asme-xi"] = "paris"
    """The growth law. `asme-xi` is for austenitic steel in air and has its own constants."""
    range: Literal["strain", "stress", "j"] = "strain"
    """ΔK from the mechanical strain (times the moduli), from the stress, or their geometric mean (`j`)."""
    mixed_mode: bool = False
    """Whether shear on the crack's plane adds to the driving force."""
