"""The text of the calibrated study: the fitted values written in, under a note of what not to trust."""

import copy
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from tmf.analyses.measured.earlier import rig_differences
from tmf.study.keys import set_value, value_at
from tmf.study.rewriting import rewritten
from tmf.study.section import BadKey
from tmf.study.study import Study


def calibrated_text(
    study: Study, fitted: Mapping[str, float], undetermined: Sequence[str], poor_rms: float | None, out: Path
) -> str:
    """A key that is `undetermined`, and still has the study's value, is left as the study has it."""
    moved = {
        key: value
        for key, value in fitted.items()
        if key not in undetermined or value != study.number(key, "calibrate.fit")
    }
    inputs = study.vary(moved).inputs()
    # An entry of a table that the material inherits can be written only with the rest of that table.
    own = [key if value_at(study.data, key) is not None else _whole(key) for key in moved]
    changes = {key: moved.get(key, value_at(inputs, key)) for key in own}
    text = rewritten(study, changes | _for_the_anchor(study, fitted, moved), out)

    earlier = "|".join(["POOR FIT:", *(f"NOT DETERMINED: {re.escape(key)}," for key in fitted)])
    notes = [f"# NOT DETERMINED: {key}, which the measurements do not fix.\n" for key in undetermined]
    if poor_rms is not None:
        poor = f"it misses the measurements by {poor_rms:.1f} °C rms. Do not plan a test on these values."
        notes.insert(0, f"# POOR FIT: {poor}\n")
    return "".join(notes) + re.sub(rf"(?m)^# ({earlier}) .*\n", "", text)


def _whole(key: str) -> str:
    """The key of the material's table that `key` is an entry of, or else `key`."""
    return re.sub(r"\.\d+(\..*)?$", "", key) if key.startswith("material.") else key


def _for_the_anchor(study: Study, fitted: Mapping[str, float], moved: Mapping[str, float]) -> dict[str, Any]:
    """The `moved` values for anchor.rig too, if the study is that rig in all but the `fitted` keys."""
    recorded = study.inputs().get("anchor", {}).get("rig", {})

    def written(values: Mapping[str, float]) -> dict[str, Any]:
        rig, varied = copy.deepcopy(recorded), study.vary(values)
        # Besides what it records, the rig fixes a steel that it names and the keys that it leaves at default.
        fixed = [*recorded, *rig_differences(varied)]
        for key, value in values.items():
            whole = next((each for each in fixed if f"{key}.".startswith(f"{each}.")), None)
            if whole and whole in recorded:
                set_value(rig, f'"{whole}"{key.removeprefix(whole)}', value)
            elif whole:
                rig[whole] = value_at(varied.inputs(), whole)
        return {f'anchor.rig."{key}"': value for key, value in rig.items() if value != recorded.get(key)}

    try:
        return {} if rig_differences(study.vary({**fitted, **written(fitted)})) else written(moved)
    except BadKey:  # the recorded table has no such entry, so it is another rig's
        return {}
