"""The nodes, elements, sets and surfaces of an Abaqus or CalculiX input file.

meshio 5.3 is not used here: it lacks the heat-transfer elements, surfaces and instances,
and keeps only the last *NODE block.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from tmf.errors import InputError
from tmf.readers.meshes.abaqus_cards import Card, floats, read_cards
from tmf.readers.meshes.abaqus_elements import add_elements, check_solids, faces_of, free_faces
from tmf.readers.meshes.abaqus_joints import joints_of
from tmf.readers.meshes.abaqus_materials import materials_of
from tmf.readers.meshes.abaqus_model import Model, local_system, mesh_source
from tmf.readers.meshes.abaqus_parts import solid_cards
from tmf.readers.meshes.source import MeshSource, StatedUnit, check_node_count

_GENERATORS = ("NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY")


def read_abaqus(text: str, path: Path) -> MeshSource:
    """Where sets of several kinds share a name, its nodes are the *NSET's, else the *SURFACE's."""
    cards = read_cards(text, path)
    check_solids(cards, path)
    cards, passed_over = solid_cards(cards, path)
    model = Model(passed_over)
    for card in cards:
        try:
            _apply(card, model, path)
        except InputError:
            raise
        except (ValueError, OverflowError) as error:
            entry = str(error).rpartition(": ")[2][:40]
            raise card.fault(f"has an entry that is not a fitting number: {entry}. Correct it.") from None
    source = mesh_source(model)
    joints = list(joints_of(cards, model))
    return replace(source, joints=joints, materials=materials_of(cards, model), unit=_stated_unit(cards))


def _stated_unit(cards: list[Card]) -> StatedUnit | None:
    """The format has no units, but PrePoMax names its own in the heading."""
    heading = " ".join(line for card in cards if card.keyword == "HEADING" for line in card.lines)
    found = re.search(r"Unit system: (MM|M|IN)_\w+", heading)
    return StatedUnit(found[1].lower(), found[0]) if found else None


def _apply(card: Card, model: Model, path: Path) -> None:
    moves_nodes = card.keyword == "NODE" and card.options.get("SYSTEM", "R").upper() != "R"
    if card.keyword in _GENERATORS or moves_nodes:
        raise card.fault(
            "generates or moves part of the mesh, which is not supported. "
            "Export the mesh with every node in global x, y and z."
        )
    if card.keyword in ("PART", "ENDPART", "INSTANCE", "ENDINSTANCE"):
        model.system = None
        model.instance = card if card.keyword == "INSTANCE" else model.instance
    elif card.keyword == "SYSTEM":
        model.system = local_system(card)
    elif card.keyword == "NODE":
        rows = () if card.of_assembly else card.rows()
        nodes = {int(row[0]): floats([*row[1:], "", "", ""][:3]) for row in rows}
        model.add_nodes(nodes)
        check_node_count(len(model.nodes), path)
        model.add("NSET", card.options.get("NSET"), card, nodes)
    elif card.keyword == "ELEMENT":
        labels = [] if card.of_assembly else add_elements(card, model, path)
        model.add("ELSET", card.options.get("ELSET"), card, labels)
    elif card.keyword in ("NSET", "ELSET"):
        model.add(card.keyword, card.options.get(card.keyword), card, _set_members(card, model))
        if card.keyword == "NSET" and card.of_assembly and "INSTANCE" not in card.options:
            own = [entry for row in card.rows() for entry in row if entry.isdecimal()]
            model.reference_nodes.setdefault(card.options.get("NSET", "").casefold(), []).extend(own)
    elif card.keyword == "SURFACE":
        model.add("SURFACE", card.options.get("NAME"), card, _surface(card, model))


def _set_members(card: Card, model: Model) -> set[int]:
    if model.is_passed_over("", card):
        return set()
    if card.keyword == "NSET" and "ELSET" in card.options:
        labels = model.named("ELSET", card.options["ELSET"], card)
        return {node for label in labels for node in model.element(label, card)}
    members: set[int] = set()
    if "GENERATE" not in card.options:
        return members.union(
            *(model.named(card.keyword, entry, card) for row in card.rows() for entry in row if entry)
        )
    if card.of_assembly and "INSTANCE" not in card.options:
        return members
    known = model.nodes.keys() if card.keyword == "NSET" else model.solids.keys() | model.others.keys()
    for row in card.rows():
        if len(row) not in (2, 3) or int([*row, "1"][2]) < 1:
            raise card.fault("with GENERATE takes first, last and a positive step on each line. Correct it.")
        span = range(int(row[0]), int(row[1]) + 1, int([*row, "1"][2]))  # it may pass over unused labels
        few, many = (span, known) if len(span) < len(known) else (known, span)
        members.update(label for label in few if label in many)
    return members


def _surface(card: Card, model: Model) -> Iterator[tuple[int, ...]]:
    kind = card.options.get("TYPE", "ELEMENT").upper()
    if kind == "NODE":
        yield from ((node,) for row in card.rows() for node in model.named("NSET", row[0], card))
    if kind != "ELEMENT" or "COMBINE" in card.options:
        return
    for entry, side, *_ in ([*row, ""] for row in card.rows()):
        labels = model.named("ELSET", entry, card)
        for label in labels:
            nodes = model.element(label, card)
            if label not in model.solids:
                yield nodes
            elif re.fullmatch(f"[Ss][1-{len(faces_of(nodes))}]", side):
                yield faces_of(nodes)[int(side[1]) - 1]
            elif side:
                raise card.fault(f"names face {side} of element {label}, which has no such face. Correct it.")
        if not side:  # no face named: those of the elements' faces that are free
            yield from free_faces(model) & {
                face for at in labels & model.solids.keys() for face in faces_of(model.solids[at])
            }
