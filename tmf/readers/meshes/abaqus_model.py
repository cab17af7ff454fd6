"""What the cards of an Abaqus or CalculiX input file have defined, and the mesh that it amounts to."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from tmf.arrays import Floats, Ints
from tmf.errors import suggestion
from tmf.readers.meshes.abaqus_cards import Card, floats
from tmf.readers.meshes.source import MeshSource, by_size, from_labels

# A set's kind (its keyword), whether it belongs to the part rather than the assembly, and its folded name.
_Key = tuple[str, bool, str]


@dataclass
class Model:
    """What the cards have defined so far. A surface's members are faces, as tuples of node labels.

    `passed_over` names the instances that have no solid: what a set takes from them is left out.
    `reference_nodes` gives the assembly's own nodes in each of its sets, as written.
    """

    passed_over: set[str]
    nodes: dict[int, list[float]] = field(default_factory=dict)
    solids: dict[int, tuple[int, ...]] = field(default_factory=dict)
    others: dict[int, tuple[int, ...]] = field(default_factory=dict)
    members: dict[_Key, set] = field(default_factory=dict)
    cards: dict[_Key, tuple[str, Card]] = field(default_factory=dict)
    reference_nodes: dict[str, list[str]] = field(default_factory=dict)
    instance: Card | None = None
    system: tuple[Floats, Floats] | None = None

    def add(self, kind: str, name: str | None, card: Card, members: Iterable) -> None:
        if name:
            key = (kind, bool(card.owner), name.casefold())
            self.cards.setdefault(key, (name, card))
            self.members.setdefault(key, set()).update(members)

    def add_nodes(self, nodes: dict[int, list[float]]) -> None:
        if self.system and nodes:
            origin, axes = self.system
            nodes = dict(zip(nodes, (origin + np.array([*nodes.values()]) @ axes).tolist(), strict=True))
        self.nodes.update(nodes)

    def named(self, kind: str, entry: str, card: Card) -> set:
        """The members that an entry stands for: a number or a set, perhaps after the instance's name."""
        if self.is_passed_over(entry, card):
            return set()
        prefix = (self.instance.options.get("NAME", "") + ".").casefold() if self.instance else "."
        name = entry.casefold().removeprefix(prefix)
        in_part = bool(card.owner) or "INSTANCE" in card.options or name != entry.casefold()
        if name.isdecimal():  # the assembly's own nodes and elements are reference points and connectors
            return {int(name)} if in_part or not card.of_assembly else set()
        if (kind, in_part, name) not in self.members:
            known = [self.cards[key][0] for key in self.cards if key[0] == kind]
            raise card.fault(
                f"uses the set '{entry}', which is not defined above it. {suggestion(entry, known)}"
            )
        return self.members[kind, in_part, name]

    def is_passed_over(self, entry: str, card: Card) -> bool:
        return card.options.get("INSTANCE", "").casefold() in self.passed_over or any(
            entry.casefold().startswith(f"{instance}.") for instance in self.passed_over
        )

    def element(self, label: int, card: Card) -> tuple[int, ...]:
        if label not in self.solids and label not in self.others:
            raise card.fault(f"lists element {label}, which is not defined. Export the whole mesh again.")
        return self.solids.get(label) or self.others[label]


def mesh_source(model: Model) -> MeshSource:
    instance = model.instance.options.get("NAME", "part") if model.instance else "part"
    of_assembly = {name for _, in_part, name in model.members if not in_part}
    spellings: dict[tuple[bool, str], str] = {}
    sets: dict[str, list[Ints]] = {}
    element_sets: dict[str, set[int]] = {}
    for key in sorted(model.members, key=lambda key: ("ELSET", "SURFACE", "NSET").index(key[0])):
        (kind, in_part, folded), (name, card), members = key, model.cards[key], model.members[key]
        if "INTERNAL" in card.options:
            continue
        name = spellings.setdefault(
            key[1:], f"{instance}.{name}" if in_part and folded in of_assembly else name
        )
        if kind == "ELSET":
            sets[name] = by_size(model.element(label, card) for label in members)
            element_sets[name] = members
        else:
            sets[name] = by_size(members if kind == "SURFACE" else ((node,) for node in members))
    source = from_labels(model.nodes, model.solids, sets, element_sets)
    return replace(source, points=_placed(source.points, model.instance))


def local_system(card: Card) -> tuple[Floats, Floats] | None:
    """The origin and the axes, as rows, in which *SYSTEM says that the next nodes are given.

    It lists the origin, then perhaps a point on the x axis, then perhaps one in the xy plane. Without the
    third, z stays as it is.
    """
    numbers = [number for row in card.rows() for number in floats(row)]
    if not numbers:
        return None
    if len(numbers) in (3, 6, 9):
        origin, *others = np.reshape(numbers, (-1, 3))
        x = others[0] - origin if others else np.eye(3)[0]
        z = np.cross(x, others[1] - origin) if len(others) == 2 else np.eye(3)[2]
        y = np.cross(z, x)
        if y.any():
            axes = np.array([np.cross(y, z), y, z])
            return origin, axes / np.linalg.norm(axes, axis=1, keepdims=True)
    raise card.fault("takes one, two or three points that are not in line. Correct it.")


def _placed(points: Floats, instance: Card | None) -> Floats:
    """An instance is shifted, then turned by an angle in degrees about the line through two points."""
    if instance is None or not instance.lines:
        return points
    from scipy.spatial.transform import Rotation

    try:
        shift, *turns = (np.array(floats(row)) for row in instance.rows())
        points = points + shift.reshape(3)
        for start, end, (angle,) in (np.split(turn, [3, 6]) for turn in turns):
            if not (length := np.linalg.norm(end - start)):
                raise ValueError
            points = start + Rotation.from_rotvec((end - start) / length * angle, degrees=True).apply(
                points - start
            )
    except ValueError:
        raise instance.fault("takes a shift of 3 numbers, then a turn of 7. Correct its lines.") from None
    return points
