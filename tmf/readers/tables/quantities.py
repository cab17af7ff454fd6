"""What a table is read for, and whether a heading means it, resembles it, or plainly does not."""

import difflib
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from tmf.readers.tables.headings import Heading, looks_like_unit, read_heading
from tmf.readers.tables.spellings import known_unit
from tmf.units import DIMENSION

_FILLERS = {"the", "of", "to", "at", "from", "for", "measured", "value", "values", "reported", "applied"}
_FILLERS |= {"flaw", "defect", "crack", "indication", "ind"}
_SHORT = {"maximum": "max", "minimum": "min", "length": "len lgth", "distance": "dist", "height": "ht hgt"}
_SHORT |= {"position": "pos loc location", "temperature": "temp", "number": "no nr num", "centre": "center"}
_SHORT |= {"amplitude": "amp ampl", "range": "δ delta", "half": "semi", "through": "thru"}
_SHORT |= {"stress": "σ sigma", "strain": "ε eps epsilon"}
_SHORT_FOR = {short: word for word, shorts in _SHORT.items() for short in shorts.split()}
# Words for the bookkeeping and the instrument's settings of a test or an inspection. One of the first kind
# makes a heading harmless. Those of the second do only among themselves: not in "weld residual".
_BOOKKEEPING = (
    "inspector|inspection|inspected|operator|technician|examiner|crew|shift|lab|laboratory|source|ref|remark"
    "|comment|note|description|date|day|year|month|week|time|stamp|timestamp|number|id|record|serial|page|sheet"
    "|report|drawing|job|order|revision|rev|batch|lot|gain|sensitivity|attenuation|echo|signal|noise|snr|dac"
    "|fsh|probe|transducer|channel|frequency|freq|file|photo|image|method|technique|procedure|type|class"
    "|category|code|grade|status|result|verdict|accepted|priority|rank|confidence|quality|humidity|ambient"
    "|room|temperature|material|outage|campaign|version|hardness|couplant|instrument|velocity"
)
_HARMLESS = re.compile(
    rf"(?:(?P<alone>{_BOOKKEEPING})|reference|row|line|item|run|test|sample|specimen|heat|weld|joint|seam"
    "|component|part|unit|zone|amplitude|leg|skip|pass|count)s?"
)
_INCREMENT = re.compile(
    r"^(range|d[an])\b|\brange (a|n|cycles|depth)\b"  # "range" is how `words` writes Δ
    r"|\b(incr|change|growth|extension|add(ed|itional)|per\b|interval|this (?!insp)|since (last|prev))"
)

COUNT_SIGNS = {r"2 ?(x )?n(?!d)\w*|reversals?|half": "reversals", "cycles": "cycles"}


def phrases(names: str, endings: str) -> list[str]:
    """Each of the names, parted by commas, alone and with each of the endings."""
    return [f"{name} {end}".strip() for name in names.split(", ") for end in ("", *endings.split())]


def amplitude_signs(amplitude: str, whole: str) -> dict[str, str]:
    """The `signs` of a stress or a strain, given the keys of its amplitude and its range."""
    ranges = "range|peak peak|pk pk|p ?p|double|2 (strain|stress)"
    return {"half|0 5": amplitude, ranges: whole, "amplitude": amplitude}


@dataclass(frozen=True, eq=False)
class Quantity:
    """One column that a table is read for.

    name       Its key in the result and in the user's `columns`, and its first name.
    unit       The unit to return it in: a key of `units.DIMENSION`, "" for a pure number, None for words.
    names      Other names. Case, order of words, punctuation and words such as "of" or "crack" do not count.
    multiples  Names of a definite multiple, with the factor that gives this quantity: {"half length": 2}.
    signs      Patterns of words, each with the key of `columns` that it points to, or "" for something else.
               The first that fits counts. They choose the key that an error offers, or refuse a wrong one.
    resembles  Words that make a column look like this one, beyond those of its names.
    unlike     Names that share its words or its dimension, and plainly mean something else.
    required   Whether the table must have it.
    total      Whether it builds up from row to row, so that a column of its increments is something else.
    gaps       Whether cells may be empty, which gives NaN.
    worded     A pattern of cells that give a number in words, and that number in `unit`.
    marks      A pattern that may stand beside a cell's number. The reader says what it means.
    """

    name: str
    unit: str | None
    names: Sequence[str] = ()
    multiples: Mapping[str, float] = field(default_factory=dict)
    signs: Mapping[str, str] = field(default_factory=lambda: {"half": ""})
    resembles: Sequence[str] = ()
    unlike: Sequence[str] = ()
    required: bool = True
    total: bool = False
    gaps: bool = False
    worded: tuple[str, float] = ("(?!)", 0.0)
    marks: str = ""

    @property
    def dimension(self) -> str | None:
        return DIMENSION[self.unit] if self.unit else None

    def is_increment(self, heading: str) -> bool:
        return self.total and bool(_INCREMENT.search(" ".join(words(heading))))


@dataclass(frozen=True)
class Meaning:
    """A heading read as a quantity. `called` is the one of its `multiples` that it uses, if any."""

    heading: Heading
    called: str = ""
    factor: float = 1.0


@lru_cache(maxsize=8192)
def meaning(quantity: Quantity, heading: str, below: str = "") -> Meaning | None:
    """How the heading gives the quantity, if it names just that."""
    for read in _readings(heading, below, quantity.dimension):
        if read.unit in DIMENSION and DIMENSION[read.unit] != quantity.dimension:
            continue
        found = _vocabulary(quantity)
        spoken = _spoken(read)
        called = found.get(" ".join(sorted(spoken)), found.get("".join(spoken)))
        if called is not None:
            return Meaning(read, called, quantity.multiples.get(called, 1.0))
    return None


def key_meaning(quantity: Quantity, key: str) -> Meaning | None:
    """What a key of the user's `columns` says of a column: that it is the quantity, or a multiple of it."""
    found = Meaning(Heading(key, key)) if key == quantity.name else meaning(quantity, key)
    return Meaning(found.heading, key, 0.5) if found and found.heading.unit == "reversals" else found


def pointed_key(quantity: Quantity, heading: str, below: str = "") -> str | None:
    """The key of `columns` that the heading's words point to, "" for something else, or None."""
    plain = meaning(quantity, heading, below)
    spoken = " ".join(_spoken(next(_readings(heading, below, quantity.dimension))))
    keys = (key for sign, key in quantity.signs.items() if re.search(rf"\b(?:{sign})\b", spoken))
    return next(keys, plain.called if plain and plain.factor != 1 else None)


@lru_cache(maxsize=8192)
def resembles(quantity: Quantity, heading: str) -> bool:
    """Whether the heading has a word of the quantity's, even if misspelt or run into another."""
    own = _own_words(quantity)
    read = read_heading(heading, "", quantity.dimension)
    spoken = [word for word in _spoken(read) if word not in _FILLERS]
    long = [word for word in own if len(word) > 3]
    return any(
        (word in own and (len(word) > 1 or not _HARMLESS.fullmatch(spoken[0])))
        or (
            not _HARMLESS.fullmatch(word)
            and (any(each in word for each in long) or bool(difflib.get_close_matches(word, long, 1, 0.8)))
        )
        for word in spoken
    )


@lru_cache(maxsize=256)
def _own_words(quantity: Quantity) -> set[str]:
    own = {word for name in (*_names(quantity), *quantity.resembles) for word in _phrase(quantity, name)}
    own -= {"number", "half", "total", "time"} - set(quantity.resembles)
    return own - {"amplitude"} if quantity.dimension == "stress" else own  # an echo's, in a flaw table


def is_unlike(quantity: Quantity, heading: str) -> bool:
    spoken = sorted(_spoken(read_heading(heading, "", quantity.dimension)))
    is_step = quantity.is_increment(heading) and resembles(quantity, heading)
    return is_step or any(sorted(_phrase(quantity, name)) == spoken for name in quantity.unlike)


def is_harmless(heading: str) -> bool:
    spoken = [word for word in words(read_heading(heading).name) if len(word) > 1 and not word.isdecimal()]
    found = [_HARMLESS.fullmatch(word) for word in spoken if word not in _FILLERS]
    is_label = bool(spoken) and all(found)
    return heading == "#" or is_label or any(each and each["alone"] for each in found)


def words(text: str) -> list[str]:
    """The words of a name, in lower case, without accents, and with common abbreviations written out."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).casefold().replace("\u2206", "δ")
    text = "".join(each for each in unicodedata.normalize("NFD", text) if not unicodedata.combining(each))
    text = re.sub(
        r"(^2|(?<![\w.])2\s*[*×·x])\s*(?=[acn]f?(?![a-z]))", "2", unicodedata.normalize("NFC", text)
    )
    text = re.sub(r"half[\s_-]?life|(?<![a-z])nf?\s?/\s?2|0[.,]5\s?nf", " midlife ", text)  # halves nothing
    text = re.sub(r"/\s?2(?!\w)|1[/\u2044]2", " half ", text)
    found = re.findall(r"[σεδ]|(?<![^\W_])2[acn]f?(?![^\W_])|[^\W\d_σεδ]+|\d+", text)
    return [_SHORT_FOR.get(word, word) for word in found]


def _spoken(read: Heading) -> list[str]:
    """The words that tell one quantity from another. "Cycles" is both a name and a unit."""
    every = words(read.name)
    telling = [word for word in every if word not in _FILLERS] or every
    return telling + ["cycles"] * (DIMENSION.get(read.unit or "") == "count")


@lru_cache(maxsize=2048)
def _phrase(quantity: Quantity, name: str) -> list[str]:
    return _spoken(read_heading(name, "", "count") if quantity.dimension == "count" else Heading(name, name))


def _names(quantity: Quantity) -> list[str]:
    """Its names, the first without the unit that a key such as `depth_mm` ends in."""
    read = read_heading(quantity.name, "", quantity.dimension)
    first = read.name if read.unit == quantity.unit and read.name else quantity.name
    return [first, *quantity.names, *quantity.multiples]


@lru_cache(maxsize=256)
def _vocabulary(quantity: Quantity) -> dict[str, str]:
    """Each way to name it, as sorted words and as one word, with the multiple that this is."""
    known = [(_phrase(quantity, name), name * (name in quantity.multiples)) for name in _names(quantity)]
    if quantity.dimension == "count":
        known += [([*phrase, "cycles"], called) for phrase, called in known if "cycles" not in phrase]
    # A name may have its symbol beside it, as in "crack length 2a", unless the two disagree.
    pairs = [
        (phrase + symbol, other or called)
        for phrase, called in known
        for symbol, other in known
        if len(symbol) == 1 and len(symbol[0]) <= 3 and symbol != phrase
        if not (called and other) or quantity.multiples[called] == quantity.multiples[other]
    ]
    found = {" ".join(sorted(phrase)): called for phrase, called in pairs}
    return found | {key: called for each, called in known for key in ("".join(each), " ".join(sorted(each)))}


def _readings(heading: str, below: str, dimension: str | None) -> Iterator[Heading]:
    """The heading with its second line, as it is, and cut before a unit run into it, as in `DEPTHMM`."""
    if below and not looks_like_unit(below):
        yield read_heading(f"{heading} {below}", "", dimension)
    yield read_heading(heading, below, dimension)
    if dimension and heading[-1:].isalnum():
        for cut in range(max(3, len(heading) - 6), len(heading)):
            if known_unit(heading[cut:]) and heading[cut:] != "s":
                yield read_heading(f"{heading[:cut]} ({heading[cut:]})", below, dimension)
