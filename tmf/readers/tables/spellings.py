"""How people write units and scales."""

import re
from functools import lru_cache

_LENGTHS = {
    "m": "m met(?:er|re)s?",
    "cm": "cm centimet(?:er|re)s?",
    "mm": "mm millimet(?:er|re)s? мм",
    "μm": "μm um microns? micromet(?:er|re)s?",
    "in": "in\\.? ins inch(?:es)? zoll \" ′′ ''",
    "mil": "mils? thou",
    "ft": "ft feet foot",
}
_SQUARED = r"(?:\^|\*\*)?2"


def _either(spellings: str) -> str:
    return f"(?:{'|'.join(spellings.split())})"


def _degrees(letter: str, name: str) -> str:
    signs = r"(?:o|(?<!\w)[*^\ufffd])"  # what is left of ° on a small display, or in the wrong code page
    return rf"(?:°|deg(?:ree)?s?\.?|grad)[\s_]?(?:{name}|{letter}) {signs}{letter} {name} {letter}"


def _per(force: str, length: str) -> str:
    return rf"{force}(?:\s?/\s?|[\s_](?:per[\s_])?){length}{_SQUARED} {force}[\s.·]?{length}\^?-2"


# Patterns parted by spaces, in any case. Where two match at one place, the longer match counts.
_SPELLINGS = {
    **_LENGTHS,
    **{
        f"{unit}²": rf"{_either(each)}{_SQUARED} sq(?:\.|uare)?[\s_]?{_either(each)} "
        rf"{_either(each)}[\s_]?sq(?:uared)?(?![\s_.]*[a-z])"
        for unit, each in _LENGTHS.items()
    },
    "Pa": f"pa pascals? {_per('n', 'm')}",
    "kPa": f"kpa {_per('kn', 'm')}",
    "MPa": f"mpa megapascals? мпа {_per('n', 'mm')} {_per('mn', 'm')}",
    "GPa": f"gpa {_per('kn', 'mm')}",
    "bar": "bar",
    "psi": f"psi {_per('lbf?', 'in')}",
    "ksi": f"ksi kpsi {_per('kips?', 'in')}",
    "kgf/mm²": _per("k(?:gf?|p)", "mm"),
    "kgf/cm²": _per("k(?:gf?|p)", "cm"),
    "kN": "kn",
    "MN": "(?-i:MN)",
    "kgf": "kgf",
    "lbf": "lbf",
    "kip": "kips?",
    "rad": "rad radians?",
    "deg": "° deg\\.? degs degrees?",
    "o'clock": "o['\u2019\\s_]?clock",
    "μs": "μs usec micros microseconds?",
    "ms": "ms msecs? millis milliseconds?",
    "s": "s secs? seconds? sek 초 秒",
    "min": "min mins minutes? 분 分",
    "h": "h hrs? hours?",
    "d": "d days?",
    "°C": _degrees("[c\u0441]", "(?:celsius|centigrade)") + " 섭씨",
    "K": _degrees("k", "kelvins?"),
    "°F": _degrees("f", "fahrenheit") + " 화씨",
    "cycles": "cycles? cyc\\.? cycs zyklen lastwechsel lastspiele ciclos 사이클",
    "reversals": "reversals?",
    "fraction": "fraction mm/mm m/m in/in mm_mm",
    "%": "% pct per[\\s_]?cent",
    "‰": "‰ per[\\s_]?mille mm/m",
    "microstrain": "micro[\\s_]?strains? [μu]strains? με [μu]e [μu]m/m [μu]in/in",
}
UNITS = {
    unit: [re.compile(rf"(?:{each})", re.IGNORECASE) for each in spellings.split()]
    for unit, spellings in _SPELLINGS.items()
}
# A quick test of whether any of them ends a word.
ANY_UNIT = re.compile(rf"{_either(' '.join(_SPELLINGS.values()))}(?!(?<=[^\W_])[^\W_])", re.IGNORECASE)

# Units of what no table is read for. Most begin or end like one that is.
FOREIGN = re.compile(
    r"(?i:(?:[mg]pa|ksi|psi|[mk]?n)[\s_.·*-]*(?:√|sqrt|root|rt)[\s_]*\(?(?:mm|m|in)\)?"
    r"|(?:[mg]pa|ksi|psi|[mk]?n)[\s_.·*/-]*(?:mm|m|in)\s?(?:\^|\*\*)?[({]?-?(?:0?[.,]5|1[.,]5|[13][/\u2044]2)[)}]?"
    r"|(?:[mcμun]?m|in|inch|°?[cfk]|%|1)(?:\s?/\s?|[\s_]per[\s_])(?:cycles?|cyc|c|s|sec|min|h|hr|μs)"
    r"|(?:mm|m|in)_cycle|[mk]?w[/_]m\^?[23]k?|%\s?(?:fsh|dac|ref|rh)|db|[kmg]?hz|rpm)"
    r"|(?<![A-Za-z])(?:[mkμ]V|[kM]W|mA|kJ)"
)
# These are also words, symbols or labels, so they count as units only where they stand as units do.
AMBIGUOUS = re.compile(r"(?i)[a-z]|in\.?|ins|min|oc|of|ok|um|ue|second|day|foot|bar|rad|pa|fraction")

_MULTIPLES = {"hundred": 1e2, "thousand": 1e3, "million": 1e6, "kilo": 1e3, "mega": 1e6, "tsd": 1e3}
_MULTIPLES |= {"mio": 1e6, "tenth": 0.1, "hundredth": 0.01, "thousandth": 1e-3, "k": 1e3, "m": 1e6}
SCALE = re.compile(
    r"(?:(?P<sign>[×*/÷·]|(?<![A-MO-Za-mo-z])(?:x|X(?= ?10(?:00|\^))))\s*)?(?<![\d.,^])(?:"
    r"10\s*(?:\^|\*\*)\s*(?:[({](?P<held>[-+]?\d\d?)[)}]|(?P<power>[-+]?\d\d?))"
    r"|(?<![A-Za-wyz])(?:1(?:\.0*)?[eE]|[eE](?=[-+]))(?P<exponent>[-+]?\d\d?)"
    r"|1[/\u2044](?P<parts>[1-9]\d{0,3})(?:ths?)?"
    r"|(?P<plain>(?:1|['\u2019]|(?<![\w]))000(?:[ ,.']?000)?|1[ ,.']000(?:[ ,.']?000)?|10{1,7}|0[.,]0{0,6}1)"
    r"(?P<plural>'?s(?![A-Za-z]))?"
    r")(?![\d^]|[.,]\d|[eE][-+]?\d)"
    r"|(?<![A-Za-z])(?i:(?P<word>hundredth|thousandth|tenth|hundred|thousand|million|tsd|mio)s?\.?(?![a-z])"
    r"|(?P<prefix>kilo|mega|k|(?-i:M))[\s_-]?(?=cyc|rev))"
    r"|(?<=[(\[])(?P<letter>[kM])(?=[)\]])"
)


def scale_of(found: re.Match[str]) -> float:
    """The number that a match of `SCALE` spells."""
    if exponent := found["held"] or found["power"] or found["exponent"]:
        return 10.0 ** int(exponent)
    if found["parts"]:
        return 1 / int(found["parts"])
    if plain := found["plain"]:
        zeros = plain.count("0")
        return 10.0 ** (-zeros if re.match(r"0[.,]0*1", plain) else zeros)
    return _MULTIPLES[(found["word"] or found["prefix"] or found["letter"]).lower()]


@lru_cache(maxsize=8192)
def known_unit(text: str) -> str | None:
    """The usual spelling of the unit that `text` is, if it is nothing else."""
    bare = text.strip("()[]{} ")
    if not ANY_UNIT.fullmatch(bare):
        return None
    return next((unit for unit, forms in UNITS.items() if any(form.fullmatch(bare) for form in forms)), None)
