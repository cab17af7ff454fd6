"""The cards and elements of an Abaqus or CalculiX input file that join nodes."""

import re
from collections.abc import Hashable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

from tmf.errors import InputError
from tmf.readers.meshes.abaqus_cards import Card
from tmf.readers.meshes.abaqus_elements import is_solid, kind_of
from tmf.readers.meshes.abaqus_model import Model
from tmf.readers.meshes.joints import Action, Joint

_Nodes = set[Hashable]

_CONNECTOR = re.compile(r"(?:SPRING|DASHPOT|CONN|D?GAP|JOINT|ITS|RB[23]D).*")
_FLUID_NETWORK = "D"
_PAIRS = ("TIE", "CONTACTPAIR", "SHELLTOSOLIDCOUPLING", "FASTENER")
# The options that name a constraint's nodes, and the kind of set that each takes.
_OPTIONS = dict.fromkeys(("REFNODE", "ROTNODE", "NSET", "PINNSET", "TIENSET"), "NSET")
_OPTIONS |= {"ELSET": "ELSET", "SURFACE": "SURFACE"}


@dataclass(frozen=True)
class _Scope:
    """The `model` as a card sees it, and the nodes of its `body`."""

    model: Model
    body: set[int]
    card: Card

    def nodes(self, kind: str, entries: Iterable[str]) -> _Nodes:
        """Those of each label, set or surface. What is not in the solid part stands as its name."""
        return {node for entry in entries if entry for node in self._named(kind, entry) or [entry.casefold()]}

    def _named(self, kind: str, entry: str) -> _Nodes:
        model, card = self.model, self.card
        with suppress(InputError):  # such as an analytical surface
            members = model.named(kind, entry, card)
            if kind == "SURFACE" and not members:
                return self._combined(entry)
            if kind == "NSET":
                return {*members, *model.reference_nodes.get(entry.casefold(), ())}
            pieces = members if kind == "SURFACE" else [model.element(label, card) for label in members]
            return {node for piece in pieces for node in piece}
        return set()

    def _combined(self, entry: str) -> _Nodes:
        """The nodes of the surfaces that one is combined from."""
        names = {entry.casefold(), entry.casefold().partition(".")[2]}
        surfaces = {key: card for key, (_, card) in self.model.cards.items() if key[0] == "SURFACE"}
        made = [card for key, card in surfaces.items() if key[2] in names and "COMBINE" in card.options]
        parts = {part.casefold().rpartition(".")[2] for card in made for row in card.rows() for part in row}
        return {
            node for key in surfaces if key[2] in parts for face in self.model.members[key] for node in face
        }

    def joint(self, action: Action, nodes: Iterable[Hashable], does: str = "") -> Joint:
        does = does or ("acts on the body" if action == Action.LOAD else "joins nodes")
        return Joint(self.card.place, f"{self.card.title} {does}", action, frozenset(nodes))


def joints_of(cards: list[Card], model: Model) -> Iterator[Joint]:
    body = {node for nodes in model.solids.values() for node in nodes}
    for card, following in pairwise([*cards, cards[-1]]):
        yield from _joints(_Scope(model, body, card), following)


def _joints(scope: _Scope, following: Card) -> Iterator[Joint]:
    card, keyword = scope.card, scope.card.keyword
    if keyword == "ELEMENT" and not is_solid(card) and kind_of(card) != _FLUID_NETWORK:
        yield from _elements(scope)
    elif keyword in _PAIRS:
        yield from (_pair(scope, row if keyword == "FASTENER" else row[:2]) for row in card.rows())
    elif keyword in ("CONTACT", "CONTACTINCLUSIONS"):
        yield scope.joint(Action.TOUCH, scope.body)
    elif keyword in ("EQUATION", "MPC"):
        yield from (scope.joint(Action.BIND, scope.nodes("NSET", terms)) for terms in _terms(card))
    elif keyword == "EMBEDDEDELEMENT":
        host = scope.nodes("ELSET", [card.options.get("HOSTELSET", "")]) or scope.body
        yield scope.joint(Action.BIND, host, "joins elements to the body")
    elif keyword in ("RIGIDBODY", "COUPLING", "KINEMATICCOUPLING", "DISTRIBUTINGCOUPLING"):
        nodes = scope.nodes("NSET", (row[0] for row in card.rows()))
        for option in _OPTIONS.keys() & card.options.keys():
            nodes |= scope.nodes(_OPTIONS[option], [card.options[option]])
        # A distributing coupling spreads a load from its reference node, and does not stiffen the face.
        spreads = keyword == "DISTRIBUTINGCOUPLING" or following.keyword == "DISTRIBUTING"
        yield scope.joint(Action.LOAD if spreads and not nodes <= scope.body else Action.BIND, nodes)


def _elements(scope: _Scope) -> Iterator[Joint]:
    kind = kind_of(scope.card)
    for row in scope.card.rows():
        nodes = scope.nodes("NSET", row[1:])
        within = Action.BIND if nodes <= scope.body else Action.LOAD
        action = within if _CONNECTOR.fullmatch(kind) else Action.SKIN
        yield scope.joint(action, nodes, f"of type {kind} joins nodes")


def _pair(scope: _Scope, names: list[str]) -> Joint:
    """Of two surfaces, one may be a tool's. A single surface is in contact with itself."""
    sides = [scope.nodes("SURFACE", [name]) for name in names if name]
    nodes = set().union(*sides)
    if len(sides) < 2 or sides[0] == sides[1]:
        return scope.joint(Action.TOUCH, nodes)
    if scope.card.options.keys() & {"CYCLICSYMMETRY", "MULTISTAGE"}:
        return scope.joint(Action.LOAD, nodes, "joins the sector to its neighbours")
    is_within = sum(not side.isdisjoint(scope.body) for side in sides) > 1
    return scope.joint(Action.TIE if is_within else Action.LOAD, nodes, f"joins {names[0]} to {names[1]}")


def _terms(card: Card) -> list[list[str]]:
    """The nodes of each equation, which begins with its count of terms, or of each MPC, with its type."""
    groups: list[list[str]] = [[]]
    for row in card.rows():
        if card.keyword == "EQUATION":
            begins, nodes = len(row) == 1, row[::3] if len(row) > 1 else []
        else:
            begins = row[0][:1].isalpha()
            nodes = row[1:] if begins or row[0] == "0" else row
        groups += [[]] * begins
        groups[-1] += nodes
    return groups
