"""An Abaqus or CalculiX input file as keyword cards, with its included files in place."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from tmf.errors import InputError
from tmf.readers.meshes.source import MAX_MEGABYTES, check_node_count
from tmf.readers.text import beside, decode, read_bytes

MAX_FILES = 1000
_WITH_INPUT = ("INCLUDE", "NODE", "ELEMENT", "NSET", "ELSET", "EQUATION", "MPC")
# After a trailing comma, a keyword's options go on in the next line.
_KEYWORD_LINE = re.compile(r"^[ \t]*(\*(?!\*)(?:.*,[ \t]*\n(?=[^*\n]*=))*.*)", re.MULTILINE)


@dataclass(eq=False)
class Card:
    """`keyword` and the names of `options` are in upper case without spaces.

    `place` is the file and line, and `title` the keyword with its star and spaces. What a name means depends
    on the `owner`, the *PART or *INSTANCE in whose block it stands, or on its being `of_assembly` itself.
    """

    place: str
    title: str
    keyword: str
    options: dict[str, str]
    lines: list[str] = field(default_factory=list)
    owner: "Card | None" = None
    of_assembly: bool = False

    def fault(self, problem: str) -> InputError:
        return InputError(f"{self.place}: *{self.keyword} {problem}")

    def rows(self) -> Iterator[list[str]]:
        return (fields(line) for line in self.lines)


def fields(line: str) -> list[str]:
    """The entries between commas, less quotes and a trailing comma."""
    line = line.rstrip(", \t")
    entries = re.split(r',(?=(?:[^"]*"[^"]*")*[^"]*$)', line) if '"' in line else line.split(",")
    return [entry.replace('"', "").strip() for entry in entries]


def floats(entries: list[str]) -> list[float]:
    """Numbers as Fortran reads them: 1.D3 is 1000, and an empty entry is zero."""
    return [float(re.sub(r"(?<=[\d.])[dD]", "e", entry) or 0) for entry in entries]


def read_cards(text: str, path: Path) -> list[Card]:
    cards: list[Card] = []
    _add_cards(text, [path.resolve()], path, cards, [len(text)])
    owner, in_assembly = None, False
    for card in cards:
        card.owner = card if card.keyword in ("PART", "INSTANCE") else owner
        in_assembly |= card.keyword == "ASSEMBLY"
        card.of_assembly = in_assembly and not card.owner
        owner = None if card.keyword in ("ENDPART", "ENDINSTANCE") else card.owner
    return cards


def included_names(text: str) -> list[str]:
    """The files that the cards of `text` name, as it spells them."""
    cards = (_card(line, "") for line in _KEYWORD_LINE.findall(text))
    return [card.options["INPUT"] for card in cards if _includes(card)]


def include_places(name: str, chain: list[Path]) -> list[Path]:
    """Solvers look from the job's folder; pre-processors often mean the including file's."""
    return [beside(file.parent, name) for file in (chain[0], chain[-1])]


def _add_cards(text: str, chain: list[Path], path: Path, cards: list[Card], sizes: list[int]) -> None:
    """`chain` holds the files that are open, and `sizes` the length of every file read so far."""
    number = 1
    for place, piece in enumerate(_KEYWORD_LINE.split(text)):
        if place % 2:
            card = _card(piece, f"{path}: line {number}")
            if card.keyword != "INCLUDE":
                cards.append(card)
            if _includes(card):
                _include(card, chain, cards, sizes)
        elif cards:
            lines = (line.strip() for line in piece.split("\n"))
            cards[-1].lines.extend(line for line in lines if line.strip(",") and not line.startswith("**"))
            if cards[-1].keyword == "NODE":
                check_node_count(len(cards[-1].lines), path)
        number += piece.count("\n")


def _includes(card: Card) -> bool:
    return card.keyword in _WITH_INPUT and "INPUT" in card.options


def _card(line: str, place: str) -> Card:
    keyword, *entries = fields(line.replace("\n", "").strip()[1:])
    pairs = (entry.partition("=") for entry in entries)
    options = {name.replace(" ", "").upper(): value.strip() for name, _, value in pairs}
    return Card(place, f"*{keyword.upper()}", keyword.replace(" ", "").upper(), options)


def _include(card: Card, chain: list[Path], cards: list[Card], sizes: list[int]) -> None:
    name = card.options["INPUT"]
    places = include_places(name, chain)
    included = next((place for place in places if place.is_file()), None)
    if included is None:
        raise card.fault(f"names {name}, but there is no file {places[0]}. Put it there, or remove the line.")
    if included in chain or len(chain) > 50:
        raise card.fault(f"leads back to {included}. Remove the loop.")
    data = read_bytes(included, MAX_MEGABYTES)
    sizes.append(len(data))
    if sum(sizes) > MAX_MEGABYTES * 1e6 or len(sizes) > MAX_FILES:
        raise card.fault(
            f"passes the limit of {MAX_MEGABYTES} MB or {MAX_FILES} files. Include the mesh only."
        )
    if data.strip():
        _add_cards(decode(data, included)[0], [*chain, included], included, cards, sizes)
