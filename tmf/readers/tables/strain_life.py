"""A laboratory's table of strain-controlled fatigue tests, one row a test."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tmf.arrays import Bools, Floats, Ints
from tmf.errors import InputError
from tmf.readers.tables import run_outs
from tmf.readers.tables.columns import Columns, read_columns
from tmf.readers.tables.quantities import COUNT_SIGNS, Quantity, amplitude_signs, phrases
from tmf.readers.tables.spellings import known_unit
from tmf.readers.tables.table import TableOptions
from tmf.units import DIMENSION, convert

_AMPLITUDES = (2e-4, 0.06)
_PLUS_MINUS = r"^(±|\+/?-)\s*"
_ROOM = (r"r\.?t\.?|room( temp(\.|erature)?)?|ambient", 20.0)
_MEASURE = re.compile(r"(?i)(?<![\w.])(-?\d+(?:\.\d+)?) ?((?:°|deg\w*)? ?[a-z]+)")
_TEMPERATURE = re.compile(r"(?i)\b(?:temp[a-z]*|T(?= ?[=:(]))[\W_]*(?:[CFK]\W+)?(\d+)")
_RATIO = re.compile(r"(?i)(?:\bR_?[εe]? ?[=:]|(?:\bR\w?|strain)[ _-]ratio[ =:]*) ?([-+]?\d*\.?\d+)")
_LIVES = ("N", "Nf", "life", "fatigue life", "cycles to failure", "number of cycles", "cycles to initiation")
_NOT_TOTAL = r"(in)?elastic|plastic|strain (p(?! p)|pl|pa|ap|e|el|in$)|mean|rate|shear"
_KINDS = ("", "total ", "axial ", "mechanical ", "mech ", "total mechanical ")
_AMPLITUDE = phrases(", ".join(f"{kind}strain amplitude" for kind in _KINDS), "εa Δε/2 Δεt/2 Δεm/2 Δεmech/2")
_RANGE = [*phrases(", ".join(f"{kind}strain range" for kind in _KINDS), "Δε Δεt Δεm Δεmech"), "Δεt", "Δεmech"]
QUANTITIES = (
    Quantity(
        "strain_amplitude",
        "fraction",
        names=[*_AMPLITUDE, "amplitude", "εa", "ea", "Δε/2", "Δεt/2", "Δεmech/2"],
        multiples=dict.fromkeys(_RANGE, 0.5),
        signs={_NOT_TOTAL: ""} | amplitude_signs("strain_amplitude", "strain_range"),
        marks=_PLUS_MINUS,
        unlike=[*phrases("plastic strain, elastic strain", "amplitude range"), "strain rate"],
    ),
    Quantity("cycles", "cycles", _LIVES, {"2N": 0.5, "2Nf": 0.5}, COUNT_SIGNS, marks=r"^(>=?|≥)\s*|\s*\+$"),
    Quantity(
        "stress_amplitude_MPa",
        "MPa",
        names=[*phrases("stress amplitude, half-life stress amplitude", "σa Δσ/2"), "σa", "Sa", "Δσ/2"],
        multiples=dict.fromkeys(phrases("stress range", "Δσ"), 0.5),
        signs={"mean": ""} | amplitude_signs("stress_amplitude_MPa", "stress_range_MPa"),
        marks=_PLUS_MINUS,
        unlike=["modulus", "Young's modulus", "E", "mean stress"],
        required=False,
        gaps=True,
    ),
    Quantity("temperature_C", "°C", names=["T", "test temperature"], required=False, worded=_ROOM),
    Quantity("strain_ratio", "", names=["R", "Rε", "R ratio"], required=False),
    *run_outs.QUANTITIES.values(),
)


@dataclass(frozen=True, eq=False)
class FatigueTests:
    """Each test's `line` in the file. `stress` (MPa) and `temperature` (°C) are NaN where not given."""

    line: Ints
    amplitude: Floats
    cycles: Floats
    failed: Bools
    stress: Floats
    temperature: Floats
    notes: list[str]


def read_fatigue_tests(
    path: Path,
    options: TableOptions,
    marks: Sequence[str] | None = None,
    run_out_cycles: float | None = None,
    left_out: Sequence[int] = (),
    has_temperature: bool = False,
) -> FatigueTests:
    """`marks` are the cells that mean a run-out. Nothing is asked of how tests on `left_out` lines ended."""
    found = read_columns(path, options, QUANTITIES)
    check_titles(found, has_temperature or "temperature_C" in found)
    amplitude, (low, high) = found["strain_amplitude"], _AMPLITUDES
    found.demand(
        "strain_amplitude",
        (amplitude >= low) & (amplitude <= high),
        f"is not an amplitude of {100 * low:g} to {100 * high:g} %. Put (%) in the heading if the "
        "strains are in percent, and only then.",
    )
    found.demand("cycles", found["cycles"] >= 1, "is less than one cycle. Correct it, or delete the row.")
    stress = found["stress_amplitude_MPa"]
    found.demand("stress_amplitude_MPa", ~(stress <= 0), "is not positive. Correct it, or empty the cell.")
    for name in ("strain_amplitude", "stress_amplitude_MPa"):
        if name in found and found.columns[name].meaning.factor != 1:
            found.demand(name, ~found.marked(name), "is an amplitude, in a column of ranges. Correct one.")
    lines = np.array(found.table.lines)
    asked = (found["cycles"] < (run_out_cycles or np.inf)) & ~np.isin(lines, left_out)
    ran_out, notes = run_outs.ran_out(found, marks, asked)
    failed = asked & ~ran_out
    note = f"{path.name}: not every strain ratio is -1, but all tests are fitted as fully reversed."
    notes += found.notes + [note] * bool((np.abs(found["strain_ratio"] + 1) > 0.05).any())
    return FatigueTests(lines, amplitude, found["cycles"], failed, stress, found["temperature_C"], notes)


def names_temperature(text: str) -> bool:
    """Whether a title or note names a temperature other than the room's."""
    measures = [(float(value), known_unit(unit) or "") for value, unit in _MEASURE.findall(text)]
    named = [convert(v, unit, "°C") for v, unit in measures if DIMENSION.get(unit) == "temperature"]
    return any(abs(float(t) - 20) > 10 for t in named or _TEMPERATURE.findall(text))


def check_titles(found: Columns, has_temperature: bool) -> None:
    """Refuse a title or note that is at odds with what is assumed: room temperature, fully reversed."""
    for line, cells in found.table.asides:
        text, where = " ".join(map(str, cells)), f"{found.table.path}: line {line} names"
        if not has_temperature and names_temperature(text):
            raise InputError(f"{where} a temperature. Give that of the tests in the key temperature_C.")
        if "strain_ratio" not in found and any(float(ratio) != -1 for ratio in _RATIO.findall(text)):
            raise InputError(
                f"{where} a strain ratio other than -1, but the curve is for fully reversed tests. Use "
                "such tests, or to fit these as if they were, give their ratio in a column strain_ratio."
            )
