"""The *ELEMENT cards of an Abaqus or CalculiX input file, and the faces of their solids."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from tmf.errors import InputError
from tmf.fem.collapsed import brick_slots
from tmf.fem.mesh import FACES
from tmf.readers.meshes.abaqus_cards import Card
from tmf.readers.meshes.abaqus_model import Model
from tmf.readers.meshes.source import counted, unsupported_elements
from tmf.readers.understood import note

_SOLID = re.compile(r"(?:D?C|DCC|F|Q)3D(\d+)[A-Z]*")
# These fill a volume too, so the body would have a hole if they were passed over.
_OTHER_VOLUMES = re.compile(r"(?:SC[68]|CSS8|COH3D|GK3D\d+$|CCL\d).*")
_PLANE = re.compile(r"(?:D?C|DCC)(?:G?AX|PE|PS|2D).*")
_SIZES = (4, 5, 6, 8, 10, 13, 15, 20, 27)


def is_solid(card: Card) -> bool:
    return card.keyword == "ELEMENT" and bool(card.lines and _SOLID.fullmatch(kind_of(card)))


def check_solids(cards: list[Card], path: Path) -> None:
    """Refuse a file that has elements but no solids, for what it is."""
    elements = [card for card in cards if card.keyword == "ELEMENT" and card.lines]
    for card in elements:
        if not kind_of(card):
            raise card.fault("has no TYPE. Add it, as in TYPE=C3D20R.")
    if not any(map(is_solid, elements)):
        kinds = list(dict.fromkeys(map(kind_of, elements)))
        found = f"only elements of type {', '.join(kinds[:6])}" if kinds else "nor any *ELEMENT"
        cure = (
            "If the model is plane or axisymmetric, extrude or revolve it; in Gmsh, mesh in 3D and add a "
            "Physical Volume."
            if any(map(_PLANE.fullmatch, kinds))
            else "Mesh the body with solid elements, such as C3D20R or C3D10, and export it again."
        )
        raise InputError(f"{path}: has no solid elements, {found}. {cure}")


def add_elements(card: Card, model: Model, path: Path) -> list[int]:
    """Gives their labels."""
    kind = kind_of(card)
    solid = _SOLID.fullmatch(kind)
    if _OTHER_VOLUMES.fullmatch(kind) or (solid and int(solid[1]) not in _SIZES):
        raise unsupported_elements(card.place, kind)
    if not solid:
        rows = [[int(entry) for entry in row if entry.isdecimal()] for row in card.rows()]
        # Node 0 is the open end of a fluid network, or the ground.
        absent = None if 0 in model.nodes else 0
        model.others.update(
            {row[0]: tuple(node for node in row[1:] if node != absent) for row in rows if row}
        )
        note(path, f"Elements of type {kind} are not solids, and serve only to name sets.")
        return [row[0] for row in rows if row]
    labels, size, surplus = [], int(solid[1]), 0
    for entries in _elements(card, size):
        label, *numbers = map(int, entries[: min(size, 20) + 1])
        if size >= 10 and 0 in numbers[4:] and 0 not in model.nodes and model.nodes:
            raise card.fault(
                f"leaves out mid-side nodes of element {label}. Mesh it again with all of them kept."
            )
        if size == 8 and len(set(numbers[3:])) == 1:  # a tetrahedron whose fourth node fills the rest
            numbers[3] = numbers[2]
        if model.solids.setdefault(label, tuple(numbers)) != tuple(numbers):
            raise card.fault(f"defines element {label} a second time. Renumber the elements.")
        labels.append(label)
        surplus += len(entries) > size + 1
    if surplus:
        note(path, f"Nodes beyond the {size} of a {kind} are ignored, in {counted(surplus, 'element')}.")
    return labels


def faces_of(nodes: tuple[int, ...]) -> list[tuple[int, ...]]:
    """A solid's faces S1, S2 and so on."""
    return [tuple(nodes[place] for place in face) for face in _local_faces(len(nodes))]


def free_faces(model: Model) -> set[tuple[int, ...]]:
    sharing = defaultdict(list)
    for nodes in model.solids.values():
        for face in faces_of(nodes):
            if len(set(face[:4])) >= 3:
                sharing[frozenset(face)].append(face)
    return {faces[0] for faces in sharing.values() if len(faces) == 1}


def kind_of(card: Card) -> str:
    return card.options.get("TYPE", "").replace(" ", "").upper()


def _elements(card: Card, size: int) -> Iterator[list[str]]:
    """Each element's entries, from as many lines as it takes to give its label and `size` nodes.

    The last line may hold more, but not if it is as long as the first: then it begins the next element.
    """
    rows: list[list[str]] = []
    for row in card.rows():
        rows.append(row)
        entries = [entry for row in rows for entry in row]
        if len(entries) > size + 1 and len(rows) > 1 and len(row) >= len(rows[0]):
            break
        if len(entries) > size:
            yield entries
            rows = []
    if rows:
        raise card.fault(
            f"is cut short or of the wrong type: element {rows[0][0][:20]} does not have the {size} nodes of "
            f"a {kind_of(card)}. Export the mesh again. From Gmsh, save it as .msh or set "
            "Mesh.SecondOrderIncomplete = 1."
        )


@cache
def _local_faces(size: int) -> list[list[int]]:
    """Abaqus numbers every shape's faces in the order of the brick's sides that they are stored on."""
    slots = brick_slots(size)
    sides = slots[FACES["hexahedron20"][:, : 4 if len(slots) == 8 else 8]].tolist()
    return [side for side in sides if len(set(side[:4])) >= 3]
