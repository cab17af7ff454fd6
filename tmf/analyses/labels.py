"""Dotted keys in plain words, for text in which the reader need not type the key."""

import re
from typing import Any

_UNITS = {
    "MPa_sqrt_m": "MPa√m",
    "MW_m3": "MW/m³",
    "MW_m2": "MW/m²",
    "W_m2K": "W/m²K",
    "W_mK": "W/mK",
    "J_kgK": "J/kgK",
    "kg_m3": "kg/m³",
    "per_K": "1/K",
    "percent_s": "%/s",
    "percent": "%",
    "mm2": "mm²",
    "kNm": "kN m",
    "C": "°C",
    "deg": "°",
    "hours": "h",
    **{unit: unit for unit in ("s", "h", "mm", "kN", "kW", "MPa", "GPa", "J", "ppm", "rpm")},
}
_NAMES = {
    "heating.band": "heated band",
    "heater.band": "heated band",
    "heating.power_density": "power density",
    "heating.skin_depth": "skin depth",
    "heater.skin_depth": "skin depth",
    "cooling.water": "water temperature",
    "cooling.water_level": "water level",
    "cooling.film": "film coefficient",
    "cooling.critical_flux": "critical flux",
    "ambient.film": "ambient film coefficient",
    "load.axial": "axial load",
    "load.pressure": "pressure",
    "load.moment": "bending moment",
    "load.bending": "bending",
    "limits.safety_margin": "safety margin",
    "material.base": "material",
    "material.charpy": "Charpy energy",
    "material.yield": "yield strength",
    "material.modulus": "Young's modulus",
    "material.poisson_ratio": "Poisson's ratio",
    "initiation.brown_miller": "Brown-Miller weight",
    "initiation.fatemi_socie_k": "Fatemi-Socie weight",
    "brown_miller": "Brown-Miller weight",
    "fatemi_socie_k": "Fatemi-Socie weight",
    "film": "film coefficient",
    "c_star": "route to C*",
    "poisson_ratio": "Poisson's ratio",
    "log_sd": "sd of the logarithm",
}
_OF_A_PHASE = {
    "water": "water temperature",
    "film": "film coefficient",
    "above": "upper fluid temperature",
    "above_film": "upper fluid film coefficient",
    "outside": "outside temperature",
    "axial": "axial load",
    "moment": "bending moment",
    "until.temperature": "end temperature",
    "until.probe": "switching probe",
}
# What a table, or one entry of a list, is called in front of its own keys.
_PARTS = {
    "material": "",
    "paris": "Paris",
    "paris_scatter": "Paris scatter",
    "walker_exponent": "Walker exponent",
    "strain_life": "strain-life",
    "monte_carlo": "Monte Carlo",
}
_ENTRIES = {
    "blocks": "block",
    "chaboche": "backstress",
    "inspections": "inspection",
    "logs": "log",
    "observed": "reading",
    "peaks": "peak",
    "probes": "probe",
    "specimens": "specimen",
}
_LIMITS = {
    "peak_min": "lowest peak",
    "peak_max": "highest peak",
    "low_min": "lowest low",
    "low_max": "highest low",
}


def name_and_unit(key: str) -> tuple[str, str]:
    """`heating.time_s` gives ("heating time", "s"), and `bore.peak_max_C` ("highest peak at bore", "°C").

    Numbers at the end of a key pick an entry of a list, or a row and a column of a ramp or a table.
    """
    key = key.replace('"', "")
    if not (cell := re.fullmatch(r"(.+?)\.(\d+)(?:\.([12]))?", key)):
        return _of_whole_key(key)
    table, row, column = cell[1], _ordinal(int(cell[2])), cell[3]
    name, unit = _of_whole_key(table)
    if not column:
        return f"{row} entry of the {name}", unit
    if column == "2":
        return f"{name} in the {row} row", unit
    if unit == "W/m²K":
        return f"wall temperature in the {row} row of the {name}", "°C"
    is_ramp = re.search(r"(^|\.)(phases|heating|cooling)\.", table)
    across, unit = ("time", "s") if is_ramp else ("temperature", "°C")
    return f"{across} in the {row} row of the {name}", unit


def _ordinal(number: int) -> str:
    """So that a name never ends in a number, which would run into its value."""
    last = 0 if number % 100 // 10 == 1 else number % 10
    return f"{number}{('th', 'st', 'nd', 'rd')[last if last < 4 else 0]}"


def _of_whole_key(key: str) -> tuple[str, str]:
    suffix = next((each for each in _UNITS if key.endswith(f"_{each}")), "")
    bare = key.removesuffix(f"_{suffix}") if suffix else key
    place, _, last = bare.removeprefix("limits.").rpartition(".")
    unit = "" if last == "brown_miller" else _UNITS.get(suffix, "")
    if last in _LIMITS:
        return _LIMITS[last] + f" at {place}" * bool(place), unit
    if phase := re.fullmatch(r"phases\.([^.]+)\.(.+)", bare):
        which, own = phase.groups()
        return f"{'phase ' * which.isdecimal()}{which} {_OF_A_PHASE.get(own) or _in_words(own)}", unit
    return _NAMES.get(bare) or _in_words(bare), unit


def _in_words(key: str) -> str:
    """A name that the user gave, such as a probe's, is kept as it is."""
    parts, words = iter(key.split(".")), []
    for part in parts:
        if part in _ENTRIES and (entry := next(parts, None)):
            words += [_ENTRIES[part], entry]
        else:
            words.append(_PARTS.get(part, part.replace("_", " ")))
    return " ".join(filter(None, words)) or key


def label(key: str) -> str:
    """A heading or an axis label, such as "Heating time (s)"."""
    name, unit = name_and_unit(key)
    return capitalised(name) + f" ({unit})" * bool(unit)


def as_words(text: str) -> str:
    """The label of a heading that is a dotted key. Any other is left as it is."""
    return label(text) if re.fullmatch(r"[a-z]\w*(\.[^.]+)+", text) else text


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def setting(key: str, value: Any) -> str:
    """A key with its value, such as "heating time 60 s"."""
    name, unit = name_and_unit(key)
    text = (
        f"{value:g}" if isinstance(value, float) else str(value).lower() if isinstance(value, bool) else value
    )
    return f"{name} {text} {unit}".rstrip()


def limit_words(key: str, limit: float) -> str:
    """`bore.peak_max_C` and 450 give "peak at bore at most 450 °C"."""
    place, _, bound = key.rpartition(".")
    end, side, _ = bound.split("_")
    return f"{end} {at_place(place)} at {'least' if side == 'min' else 'most'} {limit:g} °C"


def at_place(place: str) -> str:
    """A place of [limits]."""
    return {"hottest": "of the hottest point", "hot_spot": "at the hot spot"}.get(place, f"at {place}")
