"""A laboratory's table of strain-controlled tests in tension and torsion, at any temperatures.

A row gives its cycle as waves, by their amplitudes and lags, or as lists of points.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from tmf.arrays import Bools, Floats
from tmf.errors import InputError
from tmf.readers.tables import run_outs
from tmf.readers.tables.cells import is_gap, is_list
from tmf.readers.tables.columns import Columns, read_column, table_of, take_columns
from tmf.readers.tables.quantities import Quantity, amplitude_signs, meaning, phrases, words
from tmf.readers.tables.strain_life import QUANTITIES as OF_BARS
from tmf.readers.tables.strain_life import check_titles
from tmf.readers.tables.table import Table, TableOptions
from tmf.readers.understood import Use, describe

PROPERTIES = ("modulus_GPa", "yield_MPa", "tensile_strength_MPa", "poisson_ratio")
_LARGEST = 0.1  # a strain beyond it is more likely in percent
_SMALLEST = 2e-4
_LAGS = {  # in degrees
    r"(tmf\W*)?(ip|in\W*phase)(\W*tmf)?": 0.0,
    r"(tmf\W*)?(oo?p|out\W*of\W*phase)(\W*tmf)?": 180.0,
    r"iso(thermal)?|if|lcf": np.nan,
}
# Each one's names, and its units as multiples of 1/s. No other table has a unit per time.
_PER = r"(?:(?:/|per){0}|\.?{0}\^?-1)"
_SECOND, _MINUTE = _PER.format("s(?:ec)?"), _PER.format("min")
_RATES = {
    "frequency (Hz)": (
        r"(?:test|cycle|loading)?freq(?:uency|\.)?|f(?=hz)",
        {f"hz|(?:1|cycles)?{_SECOND}": 1, f"cpm|(?:1|cycles)?{_MINUTE}": 1 / 60},
    ),
    "strain rate (1/s)": (
        r"(?:axial|mech(?:anical|\.)?)?strainrate|(?=.*strainrate)",  # another strain's is refused
        {
            f"(?:1|mm/mm)?{_SECOND}": 1,
            f"(?:%|percent){_SECOND}": 0.01,
            f"(?:1|mm/mm)?{_MINUTE}": 1 / 60,
            f"(?:%|percent){_MINUTE}": 0.01 / 60,
        },
    ),
}


def _optional(name: str, unit: str | None, names: str = "", **more: Any) -> Quantity:
    return Quantity(name, unit, names.split(", ") if names else (), required=False, gaps=True, **more)


_BAR = {each.name: each for each in OF_BARS}
_QUANTITIES = (
    *(replace(each, required=each.name == "cycles", gaps=each.name != "cycles") for each in OF_BARS),
    _optional(
        "shear_amplitude",
        "fraction",
        "shear strain amplitude, engineering shear strain amplitude, torsional strain amplitude, γa, Δγ/2",
        multiples=dict.fromkeys(["shear range", "shear strain range", "Δγ"], 0.5),
        signs=amplitude_signs("shear_amplitude", "shear_range"),
        marks=_BAR["strain_amplitude"].marks,
    ),
    _optional(
        "shear_stress_amplitude_MPa",
        "MPa",
        "τa, Δτ/2",
        multiples={"shear stress range": 0.5},
        signs=amplitude_signs("shear_stress_amplitude_MPa", "shear_stress_range_MPa"),
    ),
    _optional("mean_strain", "fraction", "mean axial strain, εm"),
    _optional("shear_lag_deg", "deg", "shear phase, shear phase angle, shear phase lag"),
    _optional("low_C", "°C", "Tmin, T min, minimum temperature, low temperature, lowest temperature"),
    _optional("high_C", "°C", "Tmax, T max, maximum temperature, high temperature, highest temperature"),
    _optional(
        "temperature_lag_deg",
        "deg",
        "temperature phase, temperature phase angle, thermal phase angle, phase, phase angle, phasing, "
        "TMF phase, TMF type",
        worded=("|".join(_LAGS), 0.0),
    ),
    _optional("period_s", "s", "cycle time, cycle period, time per cycle"),
    Quantity(
        "hold_s", "s", phrases("hold, dwell, tensile hold, tension hold", "time"), required=False, gaps=True
    ),
    _optional("compression_hold_s", "s", "compressive hold, compression hold time, compressive hold time"),
    _optional("modulus_GPa", "GPa", "Young's modulus, elastic modulus, E"),
    _optional("yield_MPa", "MPa", "yield strength, yield stress, proof stress"),
    _optional("tensile_strength_MPa", "MPa", "ultimate tensile strength, UTS"),
    _optional("poisson_ratio", "", "Poisson's ratio"),
    _optional("steel", None, "material, alloy, grade"),
    _optional("name", None, "specimen, specimen id, test, test id, id, path, load path, loading"),
)
_PATHS = (
    Quantity("strain", "fraction", ["axial strain", "mechanical strain"]),
    Quantity("shear", "fraction", ["shear strain", "engineering shear strain"]),
    Quantity("temperature_C", "°C", ["T"]),
)


@dataclass(frozen=True, eq=False)
class CouponTest:
    """The test on one `line`. `given` has its numbers by quantity, without those of empty cells, and `points`
    any lists of its `strain`, `shear` and `temperature_C`, which are of one length."""

    line: int
    name: str
    steel: str
    cycles: float
    failed: bool
    given: dict[str, float]
    points: dict[str, Floats]

    @property
    def has_temperature(self) -> bool:
        return bool({"temperature_C", "high_C"} & {*self.given, *self.points})


def read_coupon_tests(
    path: Path,
    options: TableOptions,
    marks: Sequence[str] | None,
    run_out_cycles: float | None,
    left_out: Sequence[int],
    has_temperature: bool,
) -> tuple[list[CouponTest], list[str]]:
    """The tests, and the reader's notes. The arguments are those of `read_fatigue_tests`."""
    table, points = _without_paths(table_of(path, options, _QUANTITIES))
    table, rates = _without_rates(table)
    found = take_columns(table, options, _QUANTITIES)
    for pattern, lag in _LAGS.items():
        texts = found.texts("temperature_lag_deg")
        found["temperature_lag_deg"][[bool(re.fullmatch(pattern, each, re.I)) for each in texts]] = lag
    is_listed = np.array([bool({"strain", "shear"} & {*each}) for each in points])
    has_temperature |= any(key in found for key in ("temperature_C", "high_C"))
    check_titles(found, has_temperature or any("temperature_C" in each for each in points))
    kept = ~np.isin(table.lines, left_out)
    _check_loads(found, is_listed, kept)
    _check_waves(found, kept & ~is_listed)
    _check_strains(found, points, kept)
    asked = (found["cycles"] < (run_out_cycles or np.inf)) & kept
    ran_out, notes = run_outs.ran_out(found, marks, asked)
    numbers = {name: found[name] for name, column in found.columns.items() if column.values is not None}
    numbers["period_s"] = _periods(found, rates, is_listed, kept)
    steels = table.labels(found.columns["steel"].place) if "steel" in found else [""] * len(found)
    tests = [
        CouponTest(
            line,
            name.removesuffix(".0"),
            steels[row],
            float(found["cycles"][row]),
            bool(asked[row] and not ran_out[row]),
            {key: float(values[row]) for key, values in numbers.items() if not np.isnan(values[row])},
            points[row],
        )
        for row, (line, name) in enumerate(zip(table.lines, found.texts("name"), strict=True))
    ]
    return tests, found.notes + [note.replace("the fit takes", "the comparison takes") for note in notes]


def _without_paths(table: Table) -> tuple[Table, list[dict[str, Floats]]]:
    """The table without its columns of lists, and each row's lists."""
    points: list[dict[str, Floats]] = [{} for _ in table.lines]
    listed = [at for at, cells in enumerate(table.columns) if any(map(is_list, cells))]
    for place in listed:
        quantity = next((each for each in _PATHS if meaning(each, *table.marked(place))), None)
        if not quantity or any(quantity.name in each for each in points):
            raise table.column_fault(
                place,
                "holds lists of points. Head one such column each strain_percent, shear_percent or "
                f'temperature_C, or set ignore = ["{table.headings[place]}"].',
            )
        # Each point is read as if it had a row of its own.
        cells = [
            (row, cell)
            for row, text in enumerate(table.texts(place))
            for cell in text.split()
            if not is_gap(text)
        ]
        rows, long = np.array([row for row, _ in cells]), [[cell for _, cell in cells]] * len(table.columns)
        column = read_column(
            replace(table, lines=[table.lines[row] for row in rows], columns=[*long]), place, quantity
        )
        assert column.values is not None
        describe(
            table.path,
            None,
            {table.headings[place]: Use(f"points of {quantity.name}", column.meaning.heading.unit or "")},
        )
        for row in np.unique(rows):
            own = column.values[rows == row]
            if quantity.unit == "fraction" and not (
                np.abs(own).max() <= _LARGEST and not 0 < np.ptp(own) < _SMALLEST
            ):
                raise table.fault(
                    row,
                    place,
                    "are no likely strains. Put (%) in the heading if they are in percent, and only then.",
                )
            if len(own) > 1 and any(len(each) not in (1, len(own)) for each in points[row].values()):
                raise table.fault(
                    row, place, f"has {len(own)} points, unlike the row's other list. Give both the same."
                )
            points[row][quantity.name] = own
    points = [dict(zip(each, np.broadcast_arrays(*each.values()), strict=True)) for each in points]
    return _without(table, listed), points


def _without_rates(table: Table) -> tuple[Table, dict[str, Floats]]:
    """The table without its columns of `_RATES`, and their values in 1/s."""
    rates, places = {}, []
    for place, heading in enumerate(table.headings):
        text = re.sub(r"[\s_,()\[\]]", "", "".join(table.marked(place))).lower()
        for name, (names, units) in _RATES.items():
            if named := re.match(names, text):
                unit = text[named.end() :]
                scale = next((scale for each, scale in units.items() if re.fullmatch(each, unit)), None)
                if not scale or name in rates:
                    cure = f'Head one column {name}, or set ignore = ["{heading}"].'
                    raise table.column_fault(place, f"is not plainly the {name}. {cure}")
                rates[name] = scale * table.numbers(place, True)
                if (is_bad := rates[name] <= 0).any():
                    raise table.fault(int(is_bad.argmax()), place, "is not positive. Correct it.")
                describe(table.path, None, {heading: Use("period_s", unit)})
                places.append(place)
    return _without(table, places), rates


def _periods(found: Columns, rates: dict[str, Floats], is_listed: Bools, kept: Bools) -> Floats:
    """A frequency may or may not count a hold, and a strain rate any torsion, so there they give none."""
    held, period = np.nansum([found["hold_s"], found["compression_hold_s"]], axis=0), found["period_s"]
    is_axial = ~is_listed & ~(found["shear_amplitude"] > 0)
    is_timed = np.zeros(len(found), bool)
    for name, rate in rates.items():
        if name.startswith("frequency"):
            own = np.where(held > 0, np.nan, 1 / rate)
        else:
            own = np.where(is_axial, 4 * found["strain_amplitude"] / rate + held, np.nan)
        problem = f"has a {name} that is at odds with its period. Correct it, or ignore its column."
        _refuse(found, kept & (np.abs(own - period) > 0.25 * period), problem)
        period, is_timed = np.where(np.isnan(period), own, period), is_timed | np.isfinite(rate)
    _refuse(
        found,
        kept & is_timed & np.isnan(period),
        "leaves its period open, as a frequency does with a hold, and a strain rate with torsion or a list "
        "of points. Give the whole cycle's time in a column period_s.",
    )
    return period


def _without(table: Table, places: Sequence[int]) -> Table:
    others = [at for at in range(len(table.columns)) if at not in places]

    def narrowed(cells: Sequence[Any]) -> list[Any]:
        return [cells[at] for at in others]

    return replace(
        table,
        headings=narrowed(table.headings),
        columns=narrowed(table.columns),
        unit_row=narrowed(table.unit_row),
        above=[row._replace(cells=narrowed(row.cells)) for row in table.above],
        left_out=[row._replace(cells=narrowed(row.cells)) for row in table.left_out],
    )


def _check_loads(found: Columns, is_listed: Bools, kept: Bools) -> None:
    def demand(name: str, is_bad: Bools, problem: str) -> None:
        found.demand(name, ~(is_bad & kept), problem)

    for name in ("strain_amplitude", "shear_amplitude"):
        amplitude = found[name]
        demand(
            name,
            (amplitude > _LARGEST) | ((amplitude < _SMALLEST) & (amplitude != 0)),
            f"is not 0 or an amplitude of {100 * _SMALLEST:g} to {100 * _LARGEST:g} %. Put (%) in the "
            "heading if the strains are in percent, and only then.",
        )
        if name in found and found.columns[name].meaning.factor != 1:
            demand(name, found.marked(name), "is an amplitude, in a column of ranges. Correct one.")
    is_loaded = is_listed | (found["strain_amplitude"] > 0) | (found["shear_amplitude"] > 0)
    _refuse(
        found,
        kept & ~is_loaded,
        "gives no strain. The tests must be strain-controlled, with a column strain_amplitude or "
        "shear_amplitude, or lists of points under strain_percent and shear_percent.",
    )
    demand("cycles", found["cycles"] < 1, "is less than one cycle. Correct it, or delete the row.")
    demand("mean_strain", np.abs(found["mean_strain"]) > _LARGEST, "is too large. Put (%) in the heading.")
    demand("strain_ratio", np.abs(found["strain_ratio"] - 1) < 0.02, "leaves no range. Correct it.")
    demand(
        "strain_ratio",
        np.isfinite(found["strain_ratio"] + found["mean_strain"]),
        "stands beside a mean strain. Keep one.",
    )
    for name in ("temperature_C", "low_C", "high_C"):
        demand(name, (found[name] < -273) | (found[name] > 1500), "is no temperature of a test. Correct it.")
    for name in ("hold_s", "compression_hold_s", "stress_amplitude_MPa", "shear_stress_amplitude_MPa"):
        demand(name, found[name] < 0, "is negative. Correct it.")
    for name in ("hold_s", "compression_hold_s", "mean_strain"):
        demand(
            name,
            is_listed & (np.abs(found[name]) > 0),
            "cannot be added to a list of points. Put it in the list.",
        )
    demand(
        "high_C",
        is_listed & (found["high_C"] != found["low_C"]) & np.isfinite(found["high_C"]),
        "cannot be added to a list of points. List the temperatures too.",
    )
    demand(
        "period_s",
        found["period_s"] <= np.nansum([found["hold_s"], found["compression_hold_s"]], axis=0),
        "leaves no time for the ramps. Give the whole cycle's time, with its holds.",
    )


def _check_waves(found: Columns, rows: Bools) -> None:
    """A lag can change a life several times over, so none is assumed."""
    low, high = found["low_C"], found["high_C"]
    _refuse(
        found,
        rows & (np.isnan(low) != np.isnan(high)),
        "needs both low_C and high_C. Give both, or temperature_C.",
    )
    found.demand("high_C", ~(rows & (high < low)), "is below low_C. Correct one of them.")
    found.demand(
        "temperature_C",
        ~(rows & np.isfinite(found["temperature_C"] + high)),
        "stands beside low_C and high_C. Keep it or them.",
    )
    _refuse(
        found,
        rows & (high > low) & np.isnan(found["temperature_lag_deg"]),
        "cycles the temperature, so it needs temperature_lag_deg: 0 (IP) or 180 (OP, out of phase).",
    )
    _refuse(
        found,
        rows & (found["strain_amplitude"] * found["shear_amplitude"] > 0) & np.isnan(found["shear_lag_deg"]),
        "has tension and torsion, so it needs shear_lag_deg: 0 in phase, and 90 out of phase.",
    )


def _check_strains(found: Columns, points: list[dict[str, Floats]], kept: Bools) -> None:
    """In a TMF test, a total strain may be elastic plus plastic, or mechanical plus thermal."""
    is_bare = np.array([[*each] == ["temperature_C"] for each in points])
    _refuse(found, kept & is_bare, "lists its temperatures, but not its strains. List those too.")
    for name in ("strain_amplitude", "mean_strain"):
        said = {*words(found.heading(name))} if name in found else set()
        if said & {"total", "tot", "t"} and not said & {"mechanical", "mech"}:
            found.demand(
                name,
                ~(kept & (found["high_C"] > found["low_C"]) & (np.abs(found[name]) > 0)),
                "is a total strain, which may include the thermal strain, since the temperature cycles. Give "
                "the mechanical strain, which is without it, and write Mechanical for Total in the heading.",
            )


def _refuse(found: Columns, is_bad: Bools, problem: str) -> None:
    if is_bad.any():
        raise InputError(f"{found.table.path}: line {found.table.lines[is_bad.argmax()]} {problem}")
