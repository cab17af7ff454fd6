"""The nodes, elements and components of an ANSYS archive (.cdb) or of Mechanical's input file (.dat).

The mesh is read from the blocks, in the columns that their Fortran formats give. No APDL command is run, but
those that state the units, the materials and what joins nodes are noted.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise, takewhile
from pathlib import Path

import numpy as np

from tmf.arrays import Ints
from tmf.errors import InputError
from tmf.readers.meshes import ansys_joints, ansys_materials
from tmf.readers.meshes.abaqus_cards import floats
from tmf.readers.meshes.source import (
    MeshSource,
    StatedUnit,
    by_size,
    check_node_count,
    from_labels,
    unsupported_elements,
)
from tmf.readers.understood import note

# The corners of each solid element, by its number in the library.
_CORNERS = dict.fromkeys((5, 45, 65, 69, 70, 90, 95, 185, 186, 225, 226, 278, 279), 8)
_CORNERS |= dict.fromkeys((87, 92, 98, 187, 227, 285, 291), 4)
_MESH200, _MESH200_CORNERS = 200, {8: 4, 9: 4, 10: 8, 11: 8}  # by its first key option
_OTHER_VOLUMES = {190: "SOLSH190", 194: "INTER194", 195: "INTER195", 204: "INTER204", 205: "INTER205"}
_UNITS = {"SI": "m", "MKS": "m", "UMKS": "μm", "CGS": "cm", "MPA": "mm", "BFT": "ft", "BIN": "in"}
_NAMES = ["ETBLOCK", "NBLOCK", "EBLOCK", "CMBLOCK", "ET", "KEYOPT", "TYPE", "MAT", "E", "EN", "*SET"]
_NAMES += ["/UNITS", *ansys_joints.COMMANDS, *ansys_materials.COMMANDS]
# APDL knows a command by as few as its first four characters.
_COMMANDS = {name[:length]: name for name in _NAMES for length in range(4, len(name))}
_COMMANDS |= {name: name for name in _NAMES}
_STATEMENT = re.compile(r"(?:^|\$)[ \t]*([*/]?[A-Z_]\w*)[ \t]*(?:([,=])([^$]*)|(?=\$|$))", re.I)
_NUMBERS = re.compile(r"[ \t]*[-+]?\d|$")


@dataclass
class _Archive:
    """`types` gives each element type its number in the library, and `options` its first key option."""

    nodes: dict[int, list[float]] = field(default_factory=dict)
    solids: dict[int, tuple[int, ...]] = field(default_factory=dict)
    others: dict[int, tuple[int, ...]] = field(default_factory=dict)
    components: dict[str, tuple[bool, list[range]]] = field(default_factory=dict)
    types: dict[int, int] = field(default_factory=dict)
    options: dict[int, int] = field(default_factory=dict)
    parameters: dict[str, str] = field(default_factory=dict)
    current_type: int = 1
    current_material: str = "1"
    joints: ansys_joints.Joints = field(default_factory=ansys_joints.Joints)
    materials: ansys_materials.Materials = field(default_factory=ansys_materials.Materials)
    unit: StatedUnit | None = None
    place: str = ""


def read_ansys(text: str, path: Path) -> MeshSource:
    archive, lines = _Archive(), text.split("\n")
    for number, line in enumerate(lines, 1):
        for command, entries in _statements(line):
            archive.place = f"{path}: line {number}"
            try:
                if command.endswith("BLOCK"):
                    _read_block(command, entries, _block_rows(lines, number), archive, path)
                else:
                    _read_command(command, entries, archive)
            except InputError:
                raise
            except (ValueError, IndexError):
                raise InputError(
                    f"{path}: line {number}: its {command} is damaged or cut short. "
                    "Write the file again with CDWRITE, or with Write Input File in Mechanical."
                ) from None
    if not archive.solids:
        raise InputError(
            f"{path}: has no solid elements. Mesh the body with solids, such as SOLID186 or SOLID187."
        )
    return _source(archive)


def _statements(line: str) -> Iterator[tuple[str, list[str]]]:
    """The commands of a line that are read, each with its entries and some blank ones."""
    for word, mark, arguments in _STATEMENT.findall(line.partition("!")[0]):
        entries = [entry.strip() for entry in arguments.split(",")] + [""] * 5
        if mark == "=":
            yield "*SET", [word, *entries]
        elif word.upper() in _COMMANDS:
            yield _COMMANDS[word.upper()], entries


def _block_rows(lines: list[str], start: int) -> list[list[str]]:
    """The entries of each line of the block whose format is `lines[start]`."""
    edges = [0]
    for count, width in re.findall(r"(\d{0,2})[iaefg](\d+)", lines[start], re.I):
        edges += [edges[-1] + int(width) * (place + 1) for place in range(int(count or 1))]
    if not lines[start].lstrip().startswith("(") or len(edges) < 2:
        raise ValueError
    following = (lines[at].rstrip() for at in range(start + 1, len(lines)))
    block = takewhile(lambda line: _NUMBERS.match(line) and line.strip() != "-1", following)
    spans = list(pairwise(edges))
    return [[line[a:b].strip() for a, b in spans if a < len(line)] for line in block if line]


def _read_command(command: str, written: list[str], archive: _Archive) -> None:
    entries = [archive.parameters.get(entry.upper(), entry.upper()) for entry in written]
    number = int(entries[0]) if entries[0].isdecimal() else -1
    if command == "*SET":  # Mechanical numbers some element types and nodes by parameters
        archive.parameters[written[0].upper()] = entries[1]
    elif command == "TYPE":
        archive.current_type = number
    elif command == "MAT":
        archive.current_material = entries[0] or "1"
    elif command == "ET":
        archive.types[number] = int(re.sub(r"\D", "", entries[1]) or 0)
        archive.options[number] = int(entries[2]) if entries[2].isdecimal() else 0
    elif command == "KEYOPT" and entries[1] == "1" and entries[2].isdecimal():
        archive.options[number] = int(entries[2])
    elif command == "/UNITS":
        name = _UNITS.get(entries[0])
        archive.unit = StatedUnit(name, f"/UNITS,{entries[0]}") if name else None
    elif command in ("E", "EN"):  # Mechanical writes springs and pilot nodes so
        nodes = ansys_joints.labels(entries[command == "EN" :])
        archive.joints.elements.append((archive.place, archive.types.get(archive.current_type, 0), nodes))
    elif command in ansys_joints.COMMANDS:
        archive.joints.add_command(archive.place, command, entries)
    elif command in ansys_materials.COMMANDS:
        archive.materials.add_command(command, entries)


def _read_block(
    command: str, entries: list[str], rows: list[list[str]], archive: _Archive, path: Path
) -> None:
    if command == "ETBLOCK":
        for row in rows:
            _read_command("ET", [*row, ""], archive)
    elif command == "NBLOCK":
        for label, *rest in rows:  # up to two more integers come first, and zeros at the end are left off
            first = sum(1 for _ in takewhile(lambda entry: entry.lstrip("-").isdecimal(), rest[:2]))
            archive.nodes[int(label)] = floats([*rest[first:], "", "", ""][:3])
        check_node_count(len(archive.nodes), path)
    elif command == "CMBLOCK":
        numbers = [int(entry) for row in rows for entry in row][: int(entries[2])]
        if len(numbers) < int(entries[2]):
            raise ValueError
        # A negative number ends a run that the number before it begins.
        runs = [
            range(numbers[at - 1] if last < 0 else last, abs(last) + 1) for at, last in enumerate(numbers)
        ]
        archive.components[entries[0]] = (entries[1].upper().startswith("NODE"), runs)
    else:
        for element in _elements(entries, [[*map(int, row)] for row in rows], archive):
            _add_element(*element, archive, path)


def _elements(
    entries: list[str], rows: list[list[int]], archive: _Archive
) -> Iterator[tuple[int, int, str, list[int]]]:
    """Each element's label, type, material and nodes."""
    layout, lines = entries[1].upper(), iter(rows)
    if layout == "COMPACT":
        numbers = [number for row in rows for number in row]
        width = len(numbers) // max(int(entries[3]), 1) if entries[3] else int(entries[0])
        for label, *nodes in np.reshape(numbers, (-1, width)).tolist() if rows else []:
            yield label, archive.current_type, archive.current_material, nodes
    elif layout == "SOLID":
        for row in lines:
            nodes = row[11:] + (next(lines, []) if row[8] > len(row) - 11 else [])
            if len(nodes) < row[8]:
                raise ValueError
            yield row[10], row[1], str(row[0]), nodes[: row[8]]
        if entries[3] and len(rows) < int(entries[3]):
            raise ValueError
    else:  # surface loads and contact
        for row in rows:
            is_known = archive.types.get(row[1]) not in (None, *_CORNERS, *_OTHER_VOLUMES, _MESH200)
            yield row[0], row[1] if is_known else 0, "", row[5:]


def _add_element(
    label: int, kind: int, material: str, nodes: list[int], archive: _Archive, path: Path
) -> None:
    if kind < 0 or (kind and kind not in archive.types):
        raise InputError(
            f"{path}: element {label} has a type that no ET defines. Write the whole model with CDWRITE."
        )
    name = archive.types.get(kind, 0)
    if name in _OTHER_VOLUMES:
        raise unsupported_elements(path, _OTHER_VOLUMES[name])
    corners = _MESH200_CORNERS.get(archive.options[kind]) if name == _MESH200 else _CORNERS.get(name)
    if not corners:
        archive.others[label] = tuple(node for node in nodes if node > 0)
        archive.joints.elements.append((archive.place, name, [*archive.others[label]]))
        which = f"Elements of the library's type {name}" if name else "Load and contact elements"
        note(path, f"{which} are not read as solids, and serve only to name sets.")
        return
    if len(nodes) < corners:
        raise ValueError
    if not any(nodes[corners:]):
        nodes = nodes[:corners]
    elif 0 in nodes or len(nodes) != corners * 5 // 2:
        raise InputError(
            f"{path}: element {label} lacks some of its mid-side nodes. Mesh the whole body with them kept."
        )
    archive.solids[label] = tuple(nodes)
    archive.materials.assigned[material] = None


def _source(archive: _Archive) -> MeshSource:
    elements = archive.others | archive.solids
    sets: dict[str, list[Ints]] = {}
    element_sets: dict[str, set[int]] = {}
    node_components: dict[str, set[int]] = {}
    for name, (of_nodes, runs) in archive.components.items():
        known = archive.nodes.keys() if of_nodes else elements.keys()
        labels = {at for run in runs for at in min(run, known, key=len) if at in run and at in known}
        sets[name] = by_size((label,) if of_nodes else elements[label] for label in labels)
        if of_nodes:
            node_components[name.upper()] = labels
        else:
            element_sets[name] = labels
    source = from_labels(archive.nodes, archive.solids, sets, element_sets)
    body = {node for nodes in archive.solids.values() for node in nodes}
    joints = list(archive.joints.listed(body, node_components))
    return replace(source, joints=joints, materials=archive.materials.of_solids(), unit=archive.unit)
