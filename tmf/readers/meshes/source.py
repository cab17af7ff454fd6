"""A mesh file's content in the file's own numbering, as each format's reader hands it on."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tmf.arrays import Floats, Ints
from tmf.errors import InputError
from tmf.readers.meshes.joints import Joint

MAX_MEGABYTES = 200
MAX_NODES = 300_000

# A material's properties, in a form that serves only to compare them. It is empty if the file gives none.
Properties = frozenset[Hashable]


class StatedUnit(NamedTuple):
    """The unit of length that a file declares, and its `words` for that."""

    name: str
    words: str


@dataclass(frozen=True, eq=False)
class MeshSource:
    """`cells` are blocks (elements, nodes) of solid elements, as node labels in VTK's order.
    The number of nodes tells an element's shape, and a brick may repeat nodes.

    `sets` gives each name its pieces: arrays of node labels, a row to each node, line, face or element.
    `cell_sets` gives each set of solid elements as places in the blocks laid end to end.
    `materials` are those of the solid elements, by name.
    """

    labels: Ints
    points: Floats
    cells: list[Ints]
    sets: dict[str, list[Ints]]
    cell_sets: dict[str, Ints]
    joints: list[Joint] = field(default_factory=list)
    materials: dict[str, Properties] = field(default_factory=dict)
    unit: StatedUnit | None = None


def as_number(entry: str) -> float | str:
    """An entry in a form in which 2e5 equals 200000., and a word equals itself in any case."""
    try:
        return float(entry.upper().replace("D", "E") or 0)
    except ValueError:
        return entry.upper()


def by_size(pieces: Iterable[tuple[int, ...]]) -> list[Ints]:
    """A set's pieces, as an array for each number of nodes."""
    sized = defaultdict(list)
    for piece in filter(None, pieces):
        sized[len(piece)].append(piece)
    return [np.array(rows, dtype=np.int64) for rows in sized.values()]


def from_labels(
    nodes: Mapping[int, list[float]],
    solids: Mapping[int, tuple[int, ...]],
    sets: dict[str, list[Ints]],
    element_sets: Mapping[str, Iterable[int]],
) -> MeshSource:
    """For a format that labels its elements. Of those in `element_sets`, only the solids count."""
    places = {label: place for place, label in enumerate(solids)}
    cell_sets: dict[str, Ints] = {
        name: np.array([places[label] for label in labels if label in places], dtype=np.int64)
        for name, labels in element_sets.items()
    }
    cells: list[Ints] = [np.array([*run], dtype=np.int64) for _, run in groupby(solids.values(), len)]
    points = np.array([*nodes.values()]).reshape(-1, 3)
    return MeshSource(np.array([*nodes], dtype=np.int64), points, cells, sets, cell_sets)


def check_node_count(count: int, path: Path) -> None:
    if count > MAX_NODES:
        raise InputError(
            f"{path}: has {count:,} nodes or more, mid-side ones included, over the limit of {MAX_NODES:,}. "
            "Coarsen the mesh away from the hot spot, or use symmetry."
        )


def unsupported_elements(place: object, kind: str) -> InputError:
    return InputError(
        f"{place}: has elements of type {kind}, which cannot be used. Mesh the body with solid bricks, "
        "wedges, pyramids or tetrahedra, of order 1 or 2."
    )


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
