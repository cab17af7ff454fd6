"""The commands and elements of an ANSYS file that join nodes."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field

from tmf.readers.meshes.joints import Action, Joint

# By their numbers in the element library.
_TARGETS, _CONTACTS = {169, 170}, {171, 172, 173, 174, 175, 176, 177}
_CONNECTORS = {7, 12, 14, 27, 37, 39, 40, 52, 178, 179, 184, 214, 250}
_INERT = {116, 151, 152, 153, 154, 155, 156, 159, 200, 251, 252}  # fluid pipes, surface loads and MESH200
# These act on the nodes that are selected, which only running the commands would tell.
_ON_COINCIDENT_NODES = ("CPINTF", "EINTF", "GCGEN", "NUMMRG")
_ON_SELECTED_NODES = ("CEINTF", "CECYC", "CPCYC", "ESURF")
COMMANDS = ("CE", "CP", "CERIG", "RBE3", *_ON_COINCIDENT_NODES, *_ON_SELECTED_NODES)


@dataclass
class Joints:
    """Those read so far. A constraint may be given in several commands, under its number."""

    constraints: dict[Hashable, tuple[str, str, Action, list[Hashable]]] = field(default_factory=dict)
    elements: list[tuple[str, int, list[Hashable]]] = field(default_factory=list)
    last: dict[str, Hashable] = field(default_factory=dict)

    def add_command(self, place: str, command: str, entries: list[str]) -> None:
        """`entries` are in upper case, with the values of their parameters."""
        first, action = entries[0], Action.BIND
        key: Hashable = len(self.constraints)
        last = self.last.get(command, key)
        if command in ("CE", "CP") and (first.startswith("R5") or first == "UNBL"):  # as CDWRITE has them
            if command == "CP":
                key, nodes = (command, entries[2]), entries[4:]
            else:
                key, nodes = (last, entries[2::3]) if entries[1] == "NODE" else (key, [])
        elif command in ("CE", "CP"):
            key = (command, first) if first.isdecimal() else last if first in ("", "HIGH") else key
            nodes = entries[2::3] if command == "CE" else entries[2:]
        elif command in ("CERIG", "RBE3"):
            nodes = [first, entries[1 if command == "CERIG" else 2] or "ALL"]
            action = Action.BIND if command == "CERIG" else Action.LOAD
        elif command == "NUMMRG" and first not in ("NODE", "ALL"):
            return
        else:
            nodes, action = ["ALL"], Action.TOUCH if command in _ON_COINCIDENT_NODES else Action.LOAD
        self.last[command] = key
        self.constraints.setdefault(key, (place, command, action, []))[3].extend(labels(nodes))

    def listed(self, body: set[int], components: dict[str, set[int]]) -> Iterator[Joint]:
        for place, command, action, entries in self.constraints.values():
            nodes: set[Hashable] = set()
            for entry in entries:
                nodes.update(components.get(entry, [entry]) if isinstance(entry, str) else [entry])
            if any(isinstance(node, str) for node in nodes):
                does = "joins nodes that only ANSYS can select"
                yield Joint(place, f"{command} {does}", min(action, Action.LOAD), frozenset(body))
            else:
                yield Joint(place, f"{command} joins nodes", action, frozenset(nodes))
        for place, number, entries in self.elements:
            if number not in _TARGETS | _CONTACTS | _INERT:
                within = Action.BIND if body.issuperset(entries) else Action.LOAD
                action = within if number in _CONNECTORS else Action.SKIN
                yield Joint(place, f"an element of type {number} joins nodes", action, frozenset(entries))
        yield from self._contact(body)

    def _contact(self, body: set[int]) -> Iterator[Joint]:
        """It lies within the body if targets do too. Otherwise it is with a tool or a remote point."""
        contacts, targets = (
            frozenset(node for _, number, nodes in self.elements if number in kinds for node in nodes)
            for kinds in (_CONTACTS, _TARGETS)
        )
        if contacts and targets:
            place = next(place for place, number, _ in self.elements if number in _CONTACTS)
            if contacts & body and len(targets & body) > 1:  # a single one is a pilot node
                yield Joint(place, "contact elements join two faces", Action.TIE, contacts | targets)
            else:
                yield Joint(place, "a contact pair acts on the body", Action.LOAD, contacts | targets)


def labels(entries: list[str]) -> list[Hashable]:
    """Node numbers, and the entries that are not numbers as they are."""
    return [int(entry) if entry.isdecimal() else entry for entry in entries if entry.strip("0")]
