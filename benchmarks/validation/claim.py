"""One row of the validation page."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Claim:
    """What is claimed, the outside figure, ours as just computed, and the pytest node that holds it."""

    claim: str
    reference: str
    ours: str
    test: str
