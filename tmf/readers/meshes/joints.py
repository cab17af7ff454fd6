"""What a mesh file joins other than by shared nodes: ties, contact, constraints, springs and the like.

None of these is solved. Each reader lists them with their nodes, and they are judged here by where those
nodes lie, whatever the card is called.
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from pathlib import Path

import numpy as np
from scipy import sparse

from tmf.arrays import Bools, Floats, Ints
from tmf.errors import InputError
from tmf.fem.mesh import Mesh, linked_groups

_COINCIDENT = 1e-6  # of the body's size
_GAP = 0.02  # of a face's size: faces that are nearer than this touch
_FACES_AT_ONCE = 256
_ONE_PIECE = (
    "but only elements that share nodes can be joined. Mesh the body as one piece, with matching faces."
)


class Action(IntEnum):
    """What a joint does to its nodes. Of joints that are chained, the greatest counts."""

    SKIN = 0  # a shell or line element, which does nothing if it lies on one solid element
    TOUCH = 1  # it acts only where the body touches itself, as general contact does
    LOAD = 2  # it acts on the body from outside, as a tool or a grip does
    BIND = 3  # it makes nodes of the body move together
    TIE = 4  # it joins two faces of the body, which no support stands for


@dataclass(frozen=True)
class Joint:
    """`card` is its name in the file, and `place` the file and line.

    `nodes` are labels. Any that is not of the body, such as a reference node's, may be any hashable value.
    """

    place: str
    card: str
    action: Action
    nodes: frozenset[Hashable]


def on_body(joints: Sequence[Joint], numbers: Mapping[int, int], mesh: Mesh) -> list[Joint]:
    """The joints that join nodes of the body, by the `numbers` that those have in the mesh.

    Joints that share a node off the body become one. A tie, and whatever closes a slit, is refused.
    """
    found = []
    for chain in _chains(joints, numbers):
        labels = {node for joint in chain for node in joint.nodes}
        nodes = frozenset(numbers[label] for label in numbers.keys() & labels)
        if len(nodes) > 1:
            acting = (joint for joint in chain if not numbers.keys().isdisjoint(joint.nodes))
            found.append((replace(max(acting, key=lambda joint: joint.action), nodes=nodes), len(labels)))
    kept, size = [], np.ptp(mesh.points, axis=0).max()
    local = _in_one_element([joint for joint, _ in found], mesh)
    for (joint, count), is_local in zip(found, local, strict=True):
        if joint.action == Action.SKIN:
            if is_local:
                continue
            joint = replace(joint, action=Action.BIND if len(joint.nodes) == count else Action.LOAD)
        if joint.action == Action.TIE:
            raise InputError(f"{joint.place}: {joint.card}, {_ONE_PIECE}")
        if (point := _slit(mesh, _numbers(joint), size)) is not None:
            where = ", ".join(f"{value:.6g}" for value in point)
            raise InputError(
                f"{joint.place}: {joint.card} where two faces of the body meet, at ({where}) in the file's "
                f"units, {_ONE_PIECE}"
            )
        if joint.action != Action.TOUCH:
            kept.append(joint)
    return kept


def lost(joints: Sequence[Joint], supports: Sequence[Ints]) -> Iterator[str]:
    """Warnings of what acts on the body from outside. A joint within the body is refused.

    The study's `supports`, each a set of nodes, take the place of the joints that lie on them.
    """
    sets = [frozenset(nodes.tolist()) for nodes in supports]
    supported, named = frozenset().union(*sets), set()
    for joint in joints:
        if joint.action == Action.BIND and not any(joint.nodes <= each for each in sets):
            raise InputError(
                f"{joint.place}: {joint.card}, {_ONE_PIECE} If it stands only for a support or a load, name "
                "its face in mesh.held, mesh.symmetry or mesh.loaded, or take it out of the file."
            )
        if not joint.nodes <= supported and joint.card not in named:
            named.add(joint.card)
            yield (
                f"In {Path(joint.place).name}, {joint.card}, but the body is solved without it. If it "
                "restrains or loads the body, name its face in mesh.held or mesh.loaded. If not, take it out "
                "of the file."
            )


def _chains(joints: Sequence[Joint], numbers: Mapping[int, int]) -> list[list[Joint]]:
    first: dict[Hashable, int] = {}
    links = [
        (at, first.setdefault(node, at))
        for at, joint in enumerate(joints)
        for node in joint.nodes
        if node not in numbers
    ]
    groups = linked_groups(np.array(links, dtype=int).reshape(-1, 2), len(joints))[1]
    chains: dict[int, list[Joint]] = {}
    for joint, chain in zip(joints, groups.tolist(), strict=True):
        chains.setdefault(chain, []).append(joint)
    return list(chains.values())


def _numbers(joint: Joint) -> Ints:
    return np.array([*joint.nodes], dtype=np.int64)


def _in_one_element(joints: Sequence[Joint], mesh: Mesh) -> Bools:
    def incidence(groups: Sequence[Ints]) -> sparse.csr_array:
        rows = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
        places = (rows, np.concatenate(groups))
        return sparse.csr_array((np.ones(len(rows)), places), shape=(len(groups), len(mesh.points))).sign()

    if not joints:
        return np.zeros(0, bool)
    shared = incidence([_numbers(joint) for joint in joints]) @ incidence([*mesh.cells]).T
    return shared.max(axis=1).toarray().ravel() == [len(joint.nodes) for joint in joints]


def _slit(mesh: Mesh, nodes: Ints, size: float) -> Floats | None:
    """A point where two of the nodes coincide, or where a face that they span lies against the body."""
    from scipy.spatial import KDTree

    from tmf.fem.elements import face_rule
    from tmf.fem.locate import locate

    points = mesh.points[nodes]
    if len(pairs := KDTree(points).query_pairs(_COINCIDENT * size, output_type="ndarray")):
        return points[pairs.min()]
    if len(nodes) < 3:
        return None
    corners = mesh.boundary.shape[1] // 2
    spanned = mesh.boundary[np.isin(mesh.boundary[:, :corners], nodes).all(axis=1)]
    for start in range(0, len(spanned), _FACES_AT_ONCE):
        faces = spanned[start : start + _FACES_AT_ONCE]
        rule = face_rule(mesh, faces)
        each, best = np.arange(len(faces)), rule.weights.argmax(axis=1)
        on_face = np.einsum("fa,fai->fi", rule.values[best], mesh.points[faces])
        step = _GAP * np.sqrt(rule.weights.sum(axis=1))
        beyond = on_face + rule.areas[each, best] * (step / rule.weights[each, best])[:, None]
        if (inside := locate(mesh, beyond)[1] < 0.01 * step).any():
            return on_face[inside.argmax()]
    return None
