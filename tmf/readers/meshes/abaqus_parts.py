"""Choosing, among the parts and instances of an Abaqus input file, the one that is solid."""

from pathlib import Path

from tmf.errors import InputError
from tmf.readers.meshes.abaqus_cards import Card
from tmf.readers.meshes.abaqus_elements import is_solid
from tmf.readers.understood import note


def solid_cards(cards: list[Card], path: Path) -> tuple[list[Card], set[str]]:
    """The cards less those of the other parts and instances, and those instances' folded names."""
    for keyword in ("PART", "INSTANCE", "ASSEMBLY"):
        opened, closed = (sum(card.keyword == word for card in cards) for word in (keyword, f"END{keyword}"))
        if opened > closed:
            raise InputError(
                f"{path}: is cut short: *{keyword} has no *END {keyword}. Save or copy it again."
            )

    meshed = {card.owner for card in cards if card.owner and is_solid(card)}
    parts, instances = ([card for card in cards if card.keyword == word] for word in ("PART", "INSTANCE"))
    part_named = {_name(part).casefold(): part for part in parts}

    def with_part(card: Card) -> set[Card]:
        name = card.options.get("PART", "").casefold()
        return {card, part_named.get(name, parts[0] if len(parts) == 1 else card)}

    candidates = instances or parts
    solids = [card for card in candidates if with_part(card) & meshed]
    if len(solids) > 1:
        names = ", ".join(map(_name, solids[:6]))
        raise InputError(
            f"{path}: has {len(solids)} solid {solids[0].keyword.lower()}s ({names}), "
            "which share no nodes. Export the specimen alone, or merge them into one part with one mesh."
        )
    if not solids and not meshed and len(candidates) <= 1:
        return cards, set()
    kept = with_part(solids[0]) if solids else set()
    for card in candidates:
        if card not in kept:
            note(path, f"The {card.keyword.lower()} {_name(card)} has no solid elements, and is ignored.")
    for part in parts:
        if part in meshed - kept:
            note(path, f"The part {_name(part)} is not in the assembly, and is ignored.")
    passed_over = {_name(card).casefold() for card in instances if card not in kept}
    return [card for card in cards if card.owner is None or card.owner in kept], passed_over


def _name(card: Card) -> str:
    return card.options.get("NAME", "without a name")
