"""How the life to a first crack is found."""

from typing import Annotated, Any, Literal, Protocol, cast

from pydantic import Field

from tmf.study.material import Material
from tmf.study.section import NotNegative, Positive, Section

LifeModel = Literal[
    "morrow", "multiaxial", "swt", "triaxiality", "fatemi-socie", "brown-miller", "nureg-6909"
]


class InitiationModel(Section):
    model: LifeModel = "morrow"
    """The life model."""
    surface_factor: Positive = 1.0
    """Divides the fatigue life, for a surface rougher than a polished test bar's. xLPR's median is 2.65."""
    life_factor: Positive = 1.0
    """Multiplies initiation life. Make it lognormal in [scatter], for the scatter between specimens."""
    nonproportional_factor: Annotated[float, Field(ge=0, le=3)] | None = None
    """How much `multiaxial` adds to the strain where its axes turn. Left out: from the steel's strengths."""
    fatemi_socie_k: NotNegative = 1.0
    """The weight of normal stress in `fatemi-socie`."""
    brown_miller_s: NotNegative = 0.5
    """The weight of the normal strain range in `brown-miller`."""
    water_factor: bool = True
    """Whether `nureg-6909` divides life on the wetted surface by Fen."""
    dissolved_oxygen_ppm: NotNegative = 8.0
    """For Fen. Water open to the air holds about 8."""
    sensitised: bool = False
    """For Fen: sensitised high-carbon or cast steel."""
    reference_rate_percent_s: float = Field(7.0, ge=0.001)
    """For Fen: the strain rate above which water does no harm. Sources give 7 or 10."""


class LifeSpec(Protocol):
    """What the life models read of a study, of whatever kind."""

    @property
    def material(self) -> Material: ...

    @property
    def initiation(self) -> InitiationModel: ...

    @property
    def is_cracked(self) -> bool:
        """Whether a crack is there from the start."""

    @property
    def is_wetted(self) -> bool:
        """Whether water ever reaches a surface."""


def life_spec_of(study: Any) -> LifeSpec:
    return cast(LifeSpec, study.spec)
