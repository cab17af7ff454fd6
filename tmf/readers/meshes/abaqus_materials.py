"""The materials that an Abaqus or CalculiX input file gives its solid elements."""

from collections import defaultdict
from contextlib import suppress

from tmf.errors import InputError
from tmf.readers.meshes.abaqus_cards import Card
from tmf.readers.meshes.abaqus_model import Model
from tmf.readers.meshes.source import Properties, as_number

# The cards that bear on temperature or stress. Each belongs to the *MATERIAL above it.
_PROPERTIES = {
    "CONDUCTIVITY",
    "DENSITY",
    "SPECIFICHEAT",
    "LATENTHEAT",
    "EXPANSION",
    "ELASTIC",
    "HYPERELASTIC",
}
_PROPERTIES |= {"PLASTIC", "CYCLICHARDENING", "DEFORMATIONPLASTICITY", "RATEDEPENDENT", "POTENTIAL", "CREEP"}
_PROPERTIES |= {"VISCOUS", "VISCOELASTIC", "USERMATERIAL"}


def materials_of(cards: list[Card], model: Model) -> dict[str, Properties]:
    defined: dict[str, set[tuple]] = defaultdict(set)
    assigned: dict[str, str] = {}
    current = ""
    for card in cards:
        if card.keyword == "MATERIAL":
            current = card.options.get("NAME", "").casefold()
        elif card.keyword in _PROPERTIES:
            options = frozenset((name, as_number(value)) for name, value in card.options.items())
            rows = tuple(tuple(map(as_number, row)) for row in card.rows())
            defined[current].add((card.keyword, options, rows))
        elif card.keyword == "SOLIDSECTION" and _has_solids(card, model):
            layers = [name for row in card.rows() for name in row[2:3]] if "COMPOSITE" in card.options else []
            assigned |= {
                name.casefold(): name for name in [card.options.get("MATERIAL", ""), *layers] if name
            }
    return {name: frozenset(defined[folded]) for folded, name in assigned.items()}


def _has_solids(section: Card, model: Model) -> bool:
    """A truss has a *SOLID SECTION too."""
    with suppress(InputError):
        return not model.solids.keys().isdisjoint(
            model.named("ELSET", section.options.get("ELSET", ""), section)
        )
    return False
