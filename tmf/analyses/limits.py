"""How far a schedule is from its temperature limits. Unless one is on the hot spot, this needs only the heat
solve."""

from dataclasses import dataclass

from tmf.analyses.body.geometry import probe_matrix, spec_of
from tmf.analyses.chain import INITIATION
from tmf.analyses.mechanics.heat import HEAT
from tmf.arrays import Floats
from tmf.fem.heat_cycle import TOO_HOT
from tmf.store import Store
from tmf.study.kinds.specimen.limits import HOTTEST
from tmf.study.study import Study


@dataclass(frozen=True)
class Margin:
    """One limit, by its key in [limits], with the peak and low at its place. `margin_C` is positive
    inside."""

    limit: str
    limit_C: float
    peak_C: float
    low_C: float
    margin_C: float


def margins(study: Study, store: Store) -> list[Margin]:
    found = []
    for place, bounds in spec_of(study).limits.by_place.items():
        history = _history(study, store, place)
        peak, low = float(history.max()), float(history.min())
        for key, limit in bounds.model_dump(exclude_none=True).items():
            excess = (peak if key.startswith("peak") else low) - limit
            found.append(Margin(f"{place}.{key}", limit, peak, low, excess if "min" in key else -excess))
    return found


def slack(study: Study, store: Store) -> dict[str, float]:
    """The degrees to spare at each limit, once the safety margin is taken off, and at the model's own."""
    safety = spec_of(study).limits.safety_margin_C
    own = {f"{TOO_HOT:g} °C anywhere": TOO_HOT - float(HEAT(study, store)["temperatures"].max())}
    return {margin.limit: margin.margin_C - safety for margin in margins(study, store)} | own


def _history(study: Study, store: Store, place: str) -> Floats:
    probes, temperatures = list(spec_of(study).probes), HEAT(study, store)["temperatures"][1:]
    if place in probes:
        return (probe_matrix(study) @ temperatures.T)[probes.index(place)]
    if place == HOTTEST:
        return temperatures.max(axis=1)
    return INITIATION(study, store)["path_temperature"][:, 0]
