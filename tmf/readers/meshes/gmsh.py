"""Gmsh's .msh formats 2.2 and 4.1, as text or binary.

meshio 5.3 is not used here: it fails on a file saved with all elements or with parametric coordinates,
and loses unnamed groups and groups that share a name.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tmf.arrays import Floats, Ints
from tmf.errors import InputError
from tmf.readers.meshes.source import MeshSource, check_node_count, unsupported_elements
from tmf.readers.text import decode

_BRICK = [0, 1, 2, 3, 4, 5, 6, 7, 8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15]
_WEDGE = [0, 1, 2, 3, 4, 5, 6, 9, 7, 12, 14, 13, 8, 10, 11]
_PYRAMID = [0, 1, 2, 3, 4, 5, 8, 10, 6, 7, 9, 11, 12]
# By Gmsh's type number: the dimension and the number of nodes.
_TYPES = {15: (0, 1), 1: (1, 2), 8: (1, 3), 2: (2, 3), 9: (2, 6), 3: (2, 4), 16: (2, 8), 10: (2, 9)}
_TYPES |= {4: (3, 4), 11: (3, 10), 5: (3, 8), 17: (3, 20), 12: (3, 27)}
_TYPES |= {6: (3, 6), 18: (3, 15), 13: (3, 18), 7: (3, 5), 19: (3, 13), 14: (3, 14)}
_TO_VTK = {11: [0, 1, 2, 3, 4, 5, 6, 7, 9, 8], 17: _BRICK, 12: _BRICK}
_TO_VTK |= {18: _WEDGE, 13: _WEDGE, 19: _PYRAMID, 14: _PYRAMID}
_ENTITIES = ("point", "curve", "surface", "volume")


class _Block(NamedTuple):
    kind: int
    groups: list[int]
    nodes: Ints


class _Numbers:
    """The numbers of one section, taken in turn. Raises ValueError if they run out."""

    def __init__(self, body: bytes, binary: bool, size_bytes: int) -> None:
        self.binary = binary
        self.types = {"int": "<i4", "size": f"<u{size_bytes}", "float": "<f8"}
        self.body = body
        self.parsed = np.empty(0) if binary else np.fromstring(body, sep=" ")
        self.place = 0

    def take(self, kind: str, count: int) -> NDArray[Any]:
        if count < 0:
            raise ValueError
        if self.binary:
            values = np.frombuffer(self.body, self.types[kind], count, self.place)
            self.place += values.nbytes
        else:
            values = self.parsed[self.place : self.place + count]
            self.place += count
        if len(values) < count:
            raise ValueError
        return values if kind == "float" else values.astype(np.int64)

    def few(self, kind: str, count: int) -> list[int]:
        return self.take(kind, count).tolist()


def read_gmsh(data: bytes, path: Path) -> MeshSource:
    """Physical groups become sets. One without a name is called by its kind and number, as `surface_3`."""
    section = ""  # the one that is being read

    def body(name: str) -> bytes:
        nonlocal section
        return _section(data, section := name, path)

    try:
        version, binary, size = body("MeshFormat").split()[:3]
        if version != b"4.1" and not version.startswith(b"2"):
            raise InputError(f"{path}: is in Gmsh format {version.decode()}. Save it as format 4.1 or 2.2.")
        if b"\n$PartitionedEntities" in data:
            raise InputError(f"{path}: is partitioned. Save the mesh from Gmsh without partitions.")
        layout = (binary == b"1", int(size))
        if version == b"4.1":
            groups = _entities(_Numbers(body("Entities"), *layout)) if b"\n$Entities" in data else {}
            labels, points = _nodes_4(body("Nodes"), layout, path)
            blocks = list(_elements_4(_Numbers(body("Elements"), *layout), groups, path))
        else:
            labels, points = _nodes_2(body("Nodes"), layout[0], path)
            blocks = _elements_2(body("Elements"), layout[0], path)
    except InputError:
        raise
    except (ValueError, IndexError, OverflowError, TypeError):
        raise InputError(
            f"{path}: its ${section} section is damaged. Save the mesh again from Gmsh."
        ) from None
    return _source(labels, points, blocks, _group_names(data, path))


def _section(data: bytes, name: str, path: Path) -> bytes:
    start = re.search(rb"\$%b[ \t]*\r?\n" % name.encode(), data)
    end = data.find(b"$End" + name.encode(), start.end()) if start else -1
    if not start or end < 0:
        raise InputError(
            f"{path}: is cut short: its ${name} section is missing or has no end. Save the mesh again."
        )
    return data[start.end() : end]


def _group_names(data: bytes, path: Path) -> dict[tuple[int, int], str]:
    if b"\n$PhysicalNames" not in data:
        return {}
    text = decode(_section(data, "PhysicalNames", path), path)[0]
    named = re.findall(r'^[ \t]*(\d)[ \t]+(\d{1,10})[ \t]+"?(.*?)"?[ \t]*$', text, re.MULTILINE)
    return {(int(dimension), int(group)): name for dimension, group, name in named}


def _source(
    labels: Ints, points: Floats, blocks: list[_Block], names: dict[tuple[int, int], str]
) -> MeshSource:
    cells = []
    sets, cell_sets = defaultdict(list), defaultdict(list)
    count = 0
    for kind, groups, nodes in blocks:
        dimension = _TYPES[kind][0]
        nodes = nodes[:, _TO_VTK.get(kind, slice(None))]
        # A negative number is the same group, with the entity turned round.
        for group in {abs(group) for group in groups} - {0}:
            name = names.get((dimension, group)) or f"{_ENTITIES[dimension]}_{group}"
            sets[name].append(nodes)
            if dimension == 3:
                cell_sets[name].append(count + np.arange(len(nodes)))
        if dimension == 3:
            cells.append(nodes)
            count += len(nodes)
    places: dict[str, Ints] = {name: np.concatenate(parts) for name, parts in cell_sets.items()}
    return MeshSource(labels, points, cells, dict(sets), places)


def _node_count(kind: int, path: Path) -> int:
    if kind not in _TYPES:
        raise unsupported_elements(path, f"{kind} (of order 3 or higher)")
    return _TYPES[kind][1]


def _entities(numbers: _Numbers) -> dict[tuple[int, int], list[int]]:
    """The physical groups of each entity, by its dimension and tag."""
    groups = {}
    for dimension, count in enumerate(numbers.few("size", 4)):
        for _ in range(count):
            (tag,) = numbers.few("int", 1)
            numbers.take("float", 6 if dimension else 3)
            groups[dimension, tag] = numbers.few("int", *numbers.few("size", 1))
            if dimension:
                numbers.take("int", *numbers.few("size", 1))
    return groups


def _nodes_4(body: bytes, layout: tuple[bool, int], path: Path) -> tuple[Ints, Floats]:
    opening = body[:32] if layout[0] else body[: body.index(b"\n")]
    check_node_count(_Numbers(opening, *layout).few("size", 2)[1], path)
    numbers = _Numbers(body, *layout)
    labels, points = [np.empty(0, dtype=np.int64)], [np.empty((0, 3))]
    for _ in range(numbers.few("size", 4)[0]):
        dimension, _, parametric = numbers.few("int", 3)
        (count,) = numbers.few("size", 1)
        width = 3 + (dimension if parametric else 0)
        labels.append(numbers.take("size", count))
        points.append(numbers.take("float", count * width).reshape(count, width)[:, :3])
    return np.concatenate(labels), np.vstack(points)


def _elements_4(numbers: _Numbers, groups: dict[tuple[int, int], list[int]], path: Path) -> Iterator[_Block]:
    for _ in range(numbers.few("size", 4)[0]):
        dimension, tag, kind = numbers.few("int", 3)
        (count,) = numbers.few("size", 1)
        width = 1 + _node_count(kind, path)
        rows = numbers.take("size", count * width).reshape(count, width)
        if count:
            yield _Block(kind, groups.get((dimension, tag), []), rows[:, 1:])


def _nodes_2(body: bytes, binary: bool, path: Path) -> tuple[Ints, Floats]:
    first, _, rest = body.partition(b"\n")
    count = int(first)
    check_node_count(count, path)
    if binary:
        nodes = np.frombuffer(rest, [("label", "<i4"), ("point", "<f8", 3)], count)
        return nodes["label"].astype(np.int64), nodes["point"]
    rows = np.fromstring(rest, sep=" ").reshape(count, 4)
    return rows[:, 0].astype(np.int64), rows[:, 1:]


def _elements_2(body: bytes, binary: bool, path: Path) -> list[_Block]:
    """Format 2 repeats an element for each group that it is in; the group is its first tag."""
    first, _, rest = body.partition(b"\n")
    numbers = _Numbers(rest, binary, 4)
    found = defaultdict(list)
    left = int(first)
    while left > 0:
        if binary:
            kind, count, tags = numbers.few("int", 3)
        else:
            (_, kind, tags), count = numbers.few("int", 3), 1
        size = _node_count(kind, path)
        for _ in range(count):
            row = numbers.few("int", binary + tags + size)[binary:]
            found[kind, row[0] if tags else 0].append(row[tags:])
        left -= count
    return [_Block(kind, [group], np.array(rows)) for (kind, group), rows in found.items()]
