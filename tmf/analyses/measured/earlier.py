"""The studies of what has already run: the anchor's specimens, and this specimen's own past.

A change to how life is modelled applies to the past too. A change to the rig does not, since the past ran
on the rig that the file describes.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from tmf.analyses.body.geometry import spec_of
from tmf.errors import InputError
from tmf.study.keys import flattened, value_at, with_values
from tmf.study.kinds.specimen.measured import RIG_SECTIONS, Anchor, EarlierSpecimen, Inspection
from tmf.study.reads import given_keys
from tmf.study.section import BadKey
from tmf.study.study import Study

Changes = Mapping[str, Any]

_MODEL_SECTIONS = ("initiation", "growth", "solver")
_PHYSICAL = ("pipe", "mesh", *RIG_SECTIONS)
_UNUSED = dict.fromkeys(("anchor", "inspections", "forecast", "limits", "calibrate"))
_NOTCH = ("initial_depth_mm", "aspect_ratio", "angle_deg")
# Two ways to say one thing. A record in one takes the place of the file's other.
_ALTERNATIVES = (
    (("heating", "cooling"), ("phases", "heater")),
    (("pipe",), ("mesh",)),
)
_POWERS = ("power_kW", "power_density_MW_m3")


@dataclass(frozen=True)
class Record:
    """One specimen's `readings` in order, and the study of the settings before each."""

    name: str
    settings: Changes
    readings: Sequence[Inspection]
    studies: Sequence[Study]


@lru_cache(maxsize=8)  # one result asks several times
def anchor_records(study: Study) -> list[Record]:
    anchor = spec_of(study).anchor
    if not anchor:
        return []
    listed = {f"anchor.specimens.{number}": each for number, each in enumerate(anchor.specimens, start=1)}
    specimens = ({"anchor": anchor} if anchor.observed else {}) | listed
    return [
        _record(study, anchor, key, specimen.name or str(number), specimen)
        for number, (key, specimen) in enumerate(specimens.items(), start=1)
    ]


def own_record(study: Study, readings: Sequence[Inspection], depth_mm: float) -> Record:
    """This specimen so far, grown to `depth_mm`. Its steel, shape and crack are those that it has now."""
    kept = {key: value for key, value in study.overrides.items() if _section(key) not in RIG_SECTIONS}
    layers = [kept, _UNUSED, {"crack.target_depth_mm": depth_mm}]
    studies = _once_each(study, layers, {}, readings, "That is the study with the `set` of inspection {}.")
    return Record("", {}, readings, studies)


def rig_differences(study: Study) -> list[str]:
    """The keys in which the study differs from what anchor.rig records, or leaves at their defaults."""
    anchor, inputs = spec_of(study).anchor, study.inputs()
    rig = {key: value for key, value in (anchor.rig if anchor else {}).items() if _section(key) != "material"}
    if closed := closed_sections(study):
        first = anchor_records(study)[0].studies[0]
        recorded = with_values({}, {k: v for k, v in first.overrides.items() if _section(k) in closed})
        then, given = first.inputs(), [key for key in given_keys(study) if _section(key) in recorded]
        rig |= {key: value_at(then, key) for key in given if value_at(recorded, key) is None}
    files = {key for key in rig if key.endswith(".file") and value_at(study.data, key) == rig[key]}
    differing = [key for key in rig if key not in files and not _agrees(value_at(inputs, key), rig[key])]
    return [*differing, *steel_differences(study)]


@lru_cache(maxsize=8)
def closed_sections(study: Study) -> list[str]:
    """The sections that take nothing from the file, so that a key which anchor.rig omits has its default.

    They are those that it names, if it describes a whole rig by itself. Otherwise it lists only differences.
    """
    if not (anchor := spec_of(study).anchor) or not anchor.rig:
        return []
    first = anchor if anchor.observed else anchor.specimens[0]
    alone = _laid(dict.fromkeys(_PHYSICAL), _UNUSED, anchor.rig, anchor.settings, first.settings)
    try:
        study.with_only(_laid({"crack": None}, alone, _probes_in_use(study, _laid({"crack": None}, alone))))
    except InputError:
        return []
    return [section for section in _PHYSICAL if section in map(_section, anchor.rig)]


def unrecorded_sections(study: Study) -> list[str]:
    """Those of the file that a rig which is otherwise recorded whole says nothing of."""
    if not closed_sections(study):
        return []
    record = anchor_records(study)[0].studies[0]
    named = {*map(_section, record.overrides)}
    return [section for section in _PHYSICAL if study.data.get(section) and section not in named]


def steel_differences(study: Study) -> list[str]:
    """The properties that the first of the anchor's specimens had and this study has not, draws aside."""
    if not (records := anchor_records(study)):
        return []
    own = study.with_only(study.overrides) if study.draws else study
    now, then = (
        flattened(spec_of(each).material.model_dump(exclude={"name", "assumed"}), "material.")
        for each in (own, records[0].studies[0])
    )
    keys = [key for key in {**then, **now} if now.get(key) != then.get(key)]
    # A base that differs stands for all its properties, unless it is the same steel under another name.
    return ["material.base"] * (len(keys) > 1) if "material.base" in keys else keys


def _record(study: Study, anchor: Anchor, key: str, name: str, specimen: EarlierSpecimen) -> Record:
    settings = _laid(anchor.settings, specimen.settings)
    rig = {k: v for k, v in anchor.rig.items() if _section(k) != "material" or not _names_steel(settings)}
    recorded = _laid(rig, settings)
    shorthand = [each for each in recorded if _section(each) in ("heating", "cooling")]
    if "phases" in study.data and shorthand and all(each.endswith(".time_s") for each in shorthand):
        cure = 'Give the schedule in `set`, as in { "phases.1.time_s" = 60 }.'
        raise study.fault(key, f"has heating or cooling times, but the study has [[phases]]. {cure}")
    notched = bool(recorded.get("crack.existing"))

    def overrides(*sections: str) -> Changes:
        return {key: value for key, value in study.overrides.items() if _section(key) in sections}

    steel = {"material": {}} if _names_steel(recorded) else overrides("material")
    crack = dict(overrides("crack"))
    if spec_of(study).crack.existing and not notched:  # the file's sizes may then be the notch's
        plain = {} if value_at(study.data, "crack.existing") else study.data.get("crack", {})
        crack = {"crack": {key: plain[key] for key in _NOTCH if key in plain}}
    readings = sorted(specimen.observed, key=lambda seen: (seen.cycles, seen.depth_mm))
    site = {"crack.at": None, "crack.existing": None}
    layers = [dict.fromkeys(closed_sections(study)), steel, crack, site, _UNUSED]
    # The depth to grow to hangs on the initial depth, which is known only once these are checked.
    last = [overrides(*_MODEL_SECTIONS), {"crack.target_depth_mm": 1e5}]
    where = f"That is the rig of [{key}], with anchor.rig laid over this file."
    probed = _once_each(study, layers, recorded, readings, where, last)

    initial = spec_of(probed[0]).crack.initial_depth_mm
    for number, seen in enumerate(specimen.observed, start=1):
        if problem := _unusable(seen, initial, notched):
            raise study.fault(f"{key}.observed.{number}.depth_mm", problem)
    deepest = readings[-1].depth_mm if readings[-1].depth_mm > initial else 2 * initial
    grown = {each: each.vary({"crack.target_depth_mm": deepest}) for each in dict.fromkeys(probed)}
    return Record(name, settings, readings, [grown[each] for each in probed])


def _unusable(seen: Inspection, initial: float, notched: bool) -> str | None:
    if seen.depth_mm < initial and (seen.depth_mm or notched):
        return f"is shallower than crack.initial_depth_mm, {initial:g}. Lower that, or leave this crack out."
    if not seen.cycles and seen.depth_mm != initial * notched:
        return 'is a crack at cycle 0. Record "crack.existing" and "crack.initial_depth_mm" in anchor.rig.'
    return None


def _once_each(
    study: Study,
    layers: Sequence[Changes],
    recorded: Changes,
    readings: Sequence[Inspection],
    where: str,
    last: Sequence[Changes] = (),
) -> list[Study]:
    """The study before each reading; equal settings share one. `where` explains a fault in reading {}."""
    made: dict[str, Study] = {}
    keys = [repr(sorted(seen.settings.items())) for seen in readings]
    for number, (key, seen) in enumerate(zip(keys, readings, strict=True), start=1):
        if key in made:
            continue
        settings = _laid(recorded, seen.settings)
        changes = _laid(*layers, dict.fromkeys(_displaced(study, settings)), settings, *last)
        try:
            made[key] = study.with_only(_laid(changes, _probes_in_use(study, changes)))
        except InputError as error:
            raise InputError(f"{error}\n{where.format(number)}") from None
    return [made[key] for key in keys]


def _displaced(study: Study, settings: Changes) -> Iterator[str]:
    sections = set(map(_section, settings))
    for pair in _ALTERNATIVES:
        for given, other in (pair, pair[::-1]):
            if sections & set(given) and not sections & set(other) and not study.data.keys() & set(given):
                yield from other
    for key in settings:
        parent, _, name = key.rpartition(".")
        other_power = f"{parent}.{_POWERS[name == _POWERS[0]]}"
        if name in _POWERS and value_at(study.data, other_power) is not None:
            yield other_power


def _probes_in_use(study: Study, changes: Changes) -> Changes:
    """Only those that place the crack or end a phase, since the others may lie outside an earlier pipe."""
    try:
        content = with_values(study.data, {k: v for k, v in changes.items() if _section(k) != "material"})
    except BadKey:
        return {}  # the study's own check words it
    phases = content.get("phases")
    names = [value_at(content, "crack.at")]
    names += [value_at(phase, "until.probe") for phase in (phases if isinstance(phases, list) else [])]
    probes = study.inputs()["probes"] | dict(value_at(content, "probes") or {})
    return {"probes": {name: probe for name, probe in probes.items() if name in names}}


def _names_steel(keys: Changes) -> bool:
    return "material.base" in keys


def _agrees(value: Any, recorded: Any) -> bool:
    """A recorded table need not spell out the defaults."""
    if isinstance(recorded, dict) and isinstance(value, dict):
        return all(_agrees(value.get(key), each) for key, each in recorded.items())
    if isinstance(recorded, list) and isinstance(value, list):
        return len(value) == len(recorded) and all(map(_agrees, value, recorded))
    return bool(value == recorded)


def _laid(*layers: Changes) -> dict[str, Any]:
    """Later layers win, and their keys come later, so that they also win over a whole table."""
    result: dict[str, Any] = {}
    for layer in layers:
        result = {key: value for key, value in result.items() if key not in layer} | dict(layer)
    return result


def _section(key: str) -> str:
    return key.split(".")[0]
