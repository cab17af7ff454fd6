"""Users' meshes: read from Gmsh, Abaqus or ANSYS files, renumbered, made quadratic and checked."""

import codecs
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tmf.arrays import Floats, Ints
from tmf.errors import InputError
from tmf.fem.collapsed import brick_slots, merged_nodes, standardised
from tmf.fem.linear_to_quadratic import to_quadratic
from tmf.fem.mesh import SLOTS, Mesh, distinct, own_slots
from tmf.readers.meshes.abaqus import read_abaqus
from tmf.readers.meshes.ansys import read_ansys
from tmf.readers.meshes.checks import check_elements
from tmf.readers.meshes.formats import format_of, refuse_databases, text_of
from tmf.readers.meshes.gmsh import read_gmsh
from tmf.readers.meshes.joints import Joint, on_body
from tmf.readers.meshes.source import MAX_MEGABYTES, MeshSource, StatedUnit, check_node_count, counted
from tmf.readers.text import read_bytes
from tmf.readers.understood import note

_NOUNS = {
    "hexahedron20": ("brick", "bricks"),
    "wedge15": ("wedge", "wedges"),
    "pyramid13": ("pyramid", "pyramids"),
    "tetra10": ("tetrahedron", "tetrahedra"),
}
_SETS_NAMED = 30


@dataclass(frozen=True)
class ImportedMesh:
    """The mesh, with what its file says that a study must be checked against.

    `joints` hold nodes of the mesh. `materials` names one of each set of properties that its elements have.
    """

    mesh: Mesh
    joints: list[Joint]
    materials: list[str]
    unit: StatedUnit | None


def import_mesh(path: Path, metres_per_unit: float) -> ImportedMesh:
    """The file's solid elements and named sets, in metres. The format is told from the content."""
    with np.errstate(all="ignore"):  # damaged numbers overflow, and are reported by the checks
        return _checked_mesh(_read_source(path), path, metres_per_unit)


def _checked_mesh(source: MeshSource, path: Path, metres_per_unit: float) -> ImportedMesh:
    cells = _as_bricks(source, path)
    used = np.unique(cells)
    points, cells = _points_of(used, source, path), np.searchsorted(used, cells)
    kept, number = np.unique(merged_nodes(points, cells), return_inverse=True)
    cells, cell_of = _distinct_elements(standardised(number[cells]))
    sets: dict[str, list[Ints]] = {
        name: [number[pieces] for pieces in _renumbered(parts, used, source, name, path)]
        for name, parts in source.sets.items()
    }
    mesh = _quadratic(points[kept], cells, {name: parts for name, parts in sets.items() if parts})
    check_node_count(len(mesh.points), path)
    check_elements(mesh, path)
    cell_sets = {name: np.unique(cell_of[places]) for name, places in source.cell_sets.items() if len(places)}
    _report(mesh, source, len(used), len(kept), path)
    numbers = dict(zip(used.tolist(), number.tolist(), strict=True))
    joints = on_body(source.joints, numbers, mesh) if source.joints else []
    in_metres = Mesh(mesh.points * metres_per_unit, mesh.cells, mesh.node_sets, cell_sets)
    # A material whose properties the file does not give may differ from every other.
    materials = {properties or name: name for name, properties in source.materials.items()}
    return ImportedMesh(in_metres, joints, list(materials.values()), source.unit)


def _read_source(path: Path) -> MeshSource:
    data = read_bytes(path, MAX_MEGABYTES).removeprefix(codecs.BOM_UTF8)
    if b"$MeshFormat" in data[:10_000]:
        return read_gmsh(data, path)
    refuse_databases(data, path)
    text = text_of(data, path)
    if "$MeshFormat" in text[:10_000]:
        return read_gmsh(text.encode(), path)
    try:
        return read_ansys(text, path) if format_of(text, path) == "ansys" else read_abaqus(text, path)
    except OverflowError:
        raise InputError(f"{path}: has a label of over 18 digits. Renumber the mesh.") from None


def _as_bricks(source: MeshSource, path: Path) -> Ints:
    """Every element of the file in the 8 or 20 slots of a brick."""
    if not source.cells:
        raise InputError(
            f"{path}: has no solid elements. Mesh the body in 3D; in Gmsh, also put it in a Physical Volume."
        )
    blocks = [block[:, brick_slots(block.shape[1])] for block in source.cells]
    linear, quadratic = (sum(len(block) for block in blocks if block.shape[1] == size) for size in (8, 20))
    if linear and quadratic:
        raise InputError(
            f"{path}: mixes {linear:,} linear and {quadratic:,} quadratic elements, "
            "whose faces do not fit together. Mesh the whole body with one order, quadratic if you can."
        )
    return np.vstack(blocks)


def _distinct_elements(cells: Ints) -> tuple[Ints, Ints]:
    """The distinct elements in the file's order, and which of them each element of the file is."""
    _, first, same = np.unique(distinct(cells), axis=0, return_index=True, return_inverse=True)
    kept = np.sort(first)
    return cells[kept], np.searchsorted(kept, first[same.ravel()])


def _quadratic(points: Floats, cells: Ints, sets: dict[str, list[Ints]]) -> Mesh:
    """Bricks that are all tetrahedra are stored as such, however the file wrote them."""
    linear = cells.shape[1] == 8
    own = cells[:, own_slots("tetra10")[: 4 if linear else 10]]
    if np.array_equal(own[:, SLOTS["tetra10"][: cells.shape[1]]], cells):
        cells = own
    if linear:
        return to_quadratic(points, cells, sets)
    return Mesh(
        points, cells, {name: np.unique(np.concatenate(parts, axis=None)) for name, parts in sets.items()}
    )


def _points_of(used: Ints, source: MeshSource, path: Path) -> Floats:
    labels, first = np.unique(source.labels, return_index=True)
    if len(labels) < len(source.labels):
        raise InputError(f"{path}: gives two nodes the same number. Renumber the nodes.")
    if (missing := np.setdiff1d(used, labels)).size:
        raise InputError(
            f"{path}: an element uses node {missing[0]}, which is not defined. "
            "The file may be cut short: export the whole mesh again."
        )
    points = source.points[first[np.searchsorted(labels, used)]]
    if (bad := used[~(np.abs(points) < 1e30).all(axis=1)]).size:
        raise InputError(
            f"{path}: node {bad[0]} has a coordinate that is not a finite number. Mesh it again."
        )
    return points


def _renumbered(parts: list[Ints], used: Ints, source: MeshSource, name: str, path: Path) -> list[Ints]:
    """A set's pieces in the new numbering. One that reaches off the body leaves its nodes that are on it."""
    kept = []
    for pieces in parts:
        on_body = np.isin(pieces, used)
        if (missing := np.setdiff1d(pieces[~on_body], source.labels)).size:
            raise InputError(
                f"{path}: set '{name}' lists node {missing[0]}, which is not defined. "
                "Export the whole mesh again, or take the node out of the set."
            )
        whole = on_body.all(axis=1)
        kept += [pieces[whole], pieces[~whole][on_body[~whole]][:, None]]
    return [np.searchsorted(used, pieces) for pieces in kept if pieces.size]


def _report(mesh: Mesh, source: MeshSource, used: int, kept: int, path: Path) -> None:
    """Of the file's nodes, `used` are in elements, and `kept` are left after merging."""
    shapes = ", ".join(counted(len(block.numbers), *_NOUNS[block.shape]) for block in mesh.blocks)
    size = " × ".join(f"{extent:.4g}" for extent in np.ptp(mesh.points, axis=0))
    note(path, f"It has {shapes} on {len(mesh.points):,} nodes, and spans {size} in the file's units.")
    collapsed = sum((distinct(block)[:, 0] < 0).sum() for block in source.cells if block.shape[1] in (8, 20))
    changes = [
        ("read {} as a wedge, a pyramid or a tetrahedron", collapsed, "collapsed brick"),
        ("merged {} with another at the same place in a collapsed brick", used - kept, "node"),
        ("added {} on the straight edges of the linear elements", len(mesh.points) - kept, "mid-side node"),
        ("ignored {} that no element has at a corner or on an edge", len(source.labels) - used, "node"),
    ]
    note(path, *(f"tmf {did.format(counted(count, noun))}." for did, count, noun in changes if count))
    names = list(mesh.node_sets)
    sets = [f"{name} ({_content(mesh, source, name)})" for name in names[:_SETS_NAMED]]
    sets += [f"and {len(names) - _SETS_NAMED:,} more"] * (len(names) > _SETS_NAMED)
    note(path, f"Its sets are {', '.join(sets)}." if sets else "It has no sets.")
    if elsewhere := [name for name in source.sets if name not in mesh.node_sets]:
        note(path, f"tmf ignored the sets that are not on the body: {', '.join(elsewhere[:_SETS_NAMED])}.")


def _content(mesh: Mesh, source: MeshSource, name: str) -> str:
    nodes = mesh.node_sets[name]
    if cells := len(np.unique(source.cell_sets.get(name, []))) or len(mesh.cells_on(nodes)):
        return counted(cells, "element")
    faces = len(mesh.sides_on(nodes))
    return counted(faces, "face") if faces else counted(len(nodes), "node")
