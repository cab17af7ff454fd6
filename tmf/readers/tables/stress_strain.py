"""A test machine's log of stress against strain, or of force against extension.

A machine logs many channels with like names, so other columns are only listed. What guards against a wrong
choice or unit is the slope of unloading, which the caller holds against the modulus.
"""

import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from tmf.arrays import Floats
from tmf.errors import InputError
from tmf.materials.measured_loops import Readings
from tmf.readers import understood
from tmf.readers.tables.cells import is_number
from tmf.readers.tables.columns import read_column, stated_places
from tmf.readers.tables.headings import read_heading
from tmf.readers.tables.quantities import Quantity, meaning
from tmf.readers.tables.strain_life import names_temperature
from tmf.readers.tables.table import Table, TableOptions, read_table

_ISOTHERMAL = 30.0  # °C
_WIDEST = 0.15  # a range of strain beyond this can only be in percent
# Instron writes "Load(8800 (0,3):Load) (kN)" and "Strain 1".
_CHANNEL = re.compile(r"(?<=\w)\((?:[^()]|\([^()]*\))*(?:[:|]|Waveform)[^()]*\)|(?<=[a-z]) 1\b")
_QUALIFIER = re.compile(
    r"(?i)(?<![a-z])(axial|ch ?\d|true|eng(ineering)?|nominal|tensile|standard"
    r"|specimen(?= ?temp))(?![a-z])\.?"
)
_NEWTONS = re.compile(r"\s*[(\[]N[)\]]$|(?<=[a-z])(?:[_/,] ?| in | )N$")
# Each quantity's names, the likeliest first.
_NAMES = {
    ("strain", "fraction"): "mechanical strain, strain, e, extensometer, total strain, Dehnung",
    ("stress_MPa", "MPa"): "stress, Spannung",
    ("force_kN", "kN"): "force, load, Kraft, Standardkraft",
    ("extension_mm", "mm"): "extensometer, strain, extension, elongation, Dehnung, Verlängerung",
    ("cycle", "cycles"): "total cycles, cycle, cycles, cycle number, cycle count, total cycle count, N, "
    "segment count, count, segments, Zyklus, Zyklen",
    ("time_s", "s"): "total time, time, running time, test time, elapsed time, Zeit, Prüfzeit",
    ("temperature_C", "°C"): "temperature, test temperature, Temperatur",
    ("test", None): "test, specimen, sample, test id, specimen id, Probe",
}
_QUANTITIES = {name: Quantity(name, unit, names.split(", ")) for (name, unit), names in _NAMES.items()}
_BY_NAME = {
    name: [Quantity(each, quantity.unit) for each in quantity.names] for name, quantity in _QUANTITIES.items()
}


def read_loops(
    path: Path,
    options: TableOptions,
    area: float | None,
    gauge_length: float | None,
    temperature: float | None,
) -> tuple[list[Readings], list[str]]:
    """The tests in the file, and notes. With an `area` (mm²) it reads force, and with a `gauge_length` (mm)
    extension. `temperature` (°C) is that of a file without such a column."""

    def is_wanted(heading: str) -> bool:
        plain = _plain(heading, "")[0]
        is_named = any(meaning(each, plain) for each in _QUANTITIES.values() if each.unit)
        return is_named or heading in (options.columns or {}).values()

    table = read_table(path, options, is_wanted, is_log=True)
    across, up = "extension_mm" if gauge_length else "strain", "force_kN" if area else "stress_MPa"
    places = _places(table, options, across, up)
    # MTS puts a line with the time of day before each block of readings.
    rows = [
        any(is_number(cell) for cell in pair)
        for pair in zip(*(table.columns[places[n]] for n in (across, up)), strict=True)
    ]
    rows = [
        is_kept and not str(first).startswith("Data ")
        for is_kept, first in zip(rows, table.columns[0], strict=True)
    ]
    kept = np.flatnonzero(rows).tolist()
    marks = [_plain(*table.marked(place)) for place in range(len(table.headings))]
    table = replace(
        table,
        lines=[table.lines[row] for row in kept],
        columns=[[cells[row] for row in kept] for cells in table.columns],
    )
    found, uses, notes = {}, {}, list(table.notes)
    for name, place in places.items():
        heading, unit = marks[place]
        quantity = _QUANTITIES[name]
        is_bare = not read_heading(heading, unit, quantity.dimension).unit
        if is_bare and name == "strain" and kept and np.ptp(table.numbers(place, unit="%")) > _WIDEST:
            unit = "%"
            notes.append(f"{path.name}: '{table.headings[place]}' has no unit, and was read in percent.")
        unit = {"stress_MPa": "MPa", "time_s": "s"}.get(name, unit) if is_bare else unit
        units = [*table.unit_row[:place], unit, *table.unit_row[place + 1 :]]
        column = read_column(replace(table, unit_row=units), place, replace(quantity, signs={}))
        read = column.meaning.heading
        uses[table.headings[place]] = understood.Use(name, read.unit or "", read.scale)
        if column.values is not None:
            found[name] = column.values
    understood.describe(path, len(kept), dict.fromkeys(table.headings, understood.IGNORED) | uses)
    if len(kept) < 10:
        raise InputError(f"{path}: has only {len(kept)} readings. Export the whole loops.")

    strain, stress = found[across] / (gauge_length or 1), found[up] * (1e3 / area if area else 1)
    cycle, time = (found.get(name, np.full(len(kept), np.nan)) for name in ("cycle", "time_s"))
    heat = _temperatures(table, found.get("temperature_C"), temperature)
    is_next = (np.diff(cycle if "cycle" in found else time) < 0) | (np.abs(np.diff(heat)) > _ISOTHERMAL)
    if "test" in places:
        labels = np.array(table.labels(places["test"]))
        is_next |= labels[1:] != labels[:-1]
    tests, edges = [], [0, *(1 + np.flatnonzero(is_next)), len(kept)]
    for first, stop in pairwise(edges):
        name = f"{path.name} from line {table.lines[first]}" if len(edges) > 2 else path.name
        low, middle, high = np.percentile(heat[first:stop], [2, 50, 98])
        if high - low > _ISOTHERMAL:
            raise InputError(
                f"{path}: the temperature runs from {low:.0f} to {high:.0f} °C in the test from line "
                f"{table.lines[first]}, but hardening is fitted to isothermal tests. Give such a test."
            )
        tests.append(Readings(name, round(middle), *(x[first:stop] for x in (strain, stress, cycle, time))))
    return tests, notes


def _plain(heading: str, unit: str) -> tuple[str, str]:
    """A heading and its unit, without what machines add, and in units that the table reader knows."""
    heading = _QUALIFIER.sub(" ", _CHANNEL.sub("", heading)).strip(" _")
    unit = unit.strip("()[] ")
    if re.search(r"(?i)force|load|kraft|^F\b", heading) and (unit == "N" or _NEWTONS.search(heading)):
        return _NEWTONS.sub("", heading), "10^-3 kN"
    if unit.lower() == "segments" or (not unit and "segment" in heading.lower()):
        return heading, "reversals"
    return heading, "10^-3 kN" if unit == "N" else "" if unit.lower() in ("count", "counts", "1") else unit


def _places(table: Table, options: TableOptions, across: str, up: str) -> dict[str, int]:
    """The column of each quantity that is read."""
    stated = stated_places(table, options.columns or {}, list(_QUANTITIES.values()))
    places = {name: place for name, (place, _) in stated.items()}
    marks = [_plain(*table.marked(place)) for place in range(len(table.headings))]
    for name in (name for name in _QUANTITIES if name not in stated):
        for each in _BY_NAME[name]:
            fitting = [
                at for at, mark in enumerate(marks) if meaning(each, *mark) and at not in places.values()
            ]
            if len(fitting) > 1 and name in (across, up, "cycle", "temperature_C"):
                first, second = (table.headings[at] for at in fitting[:2])
                raise InputError(
                    f"{table.path}: it is ambiguous whether '{first}' or '{second}' is {name}. Say which, as "
                    f'in columns = {{ {name} = "{second}" }}.'
                )
            if fitting:
                places[name] = fitting[0]
                break
    pairs = (
        (across, {"strain", "extension_mm"}, "gauge_length_mm"),
        (up, {"stress_MPa", "force_kN"}, "diameter_mm or area_mm2"),
    )
    for name, pair, key in pairs:
        (other,) = pair - {name}
        if name not in places or other in stated:
            cure = f'Name its column, as in columns = {{ {name} = "its heading" }}.'
            if other in places:
                verb = "give" if name in ("strain", "stress_MPa") else "remove"
                cure = f"To read '{table.headings[places[other]]}' as {other}, {verb} {key}."
            problem = f"has no column '{name}'" if name not in places else f"is read for {name}"
            raise InputError(
                f"{table.path}: {problem}. {cure} The headings are: {', '.join(table.headings)}."
            )
        places.pop(other, None)
    if "cycle" in places:  # then the times are not needed
        places.pop("time_s", None)
    return places


def _temperatures(table: Table, logged: Floats | None, stated: float | None) -> Floats:
    if logged is not None and stated is not None:
        raise InputError(f"{table.path}: has a column of temperatures. Remove temperature_C, or ignore that.")
    if logged is not None:
        return logged
    for line, cells in table.asides if stated is None else ():
        if names_temperature(" ".join(map(str, cells))):
            raise InputError(
                f"{table.path}: line {line} names a temperature. Give the test's in the key temperature_C."
            )
    return np.full(len(table.lines), 20.0 if stated is None else stated)
