"""The settings at which something was measured.

`heating_s` and `cooling_s` become dotted keys here, so that no analysis needs to know of them.
"""

from typing import Annotated, Any

from pydantic import BeforeValidator

from tmf.study.kinds.specimen.rig import Duration
from tmf.study.searches import dotted
from tmf.study.section import Section

Keys = Annotated[dict[str, Any], BeforeValidator(lambda keys: dotted(keys, set()))]


class Schedule(Section):
    heating_s: Duration | None = None
    """Short for `heating.time_s` in `set`."""
    cooling_s: Duration | None = None
    """Short for `cooling.time_s` in `set`."""
    set: Keys | None = None
    """The dotted keys whose values then differed from the study's, or for an anchor from `anchor.rig`."""

    @property
    def settings(self) -> dict[str, Any]:
        times = {"heating.time_s": self.heating_s, "cooling.time_s": self.cooling_s}
        return {key: time for key, time in times.items() if time} | (self.set or {})

    def wrong_times(self, has_phases: bool) -> tuple[str, str] | None:
        """The key and its fault. A temperature needs both times of the short form, and none under phases."""
        for name, given in (("heating", self.heating_s), ("cooling", self.cooling_s)):
            if has_phases and given:
                cure = 'Give the keys that differed, as in set = { "phases.1.time_s" = 60 }.'
                return f"{name}_s", f"is for [heating] and [cooling]. {cure}"
            if not has_phases and f"{name}.time_s" not in self.settings:
                return f"{name}_s", "is missing. Add it."
        return None
