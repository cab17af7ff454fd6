"""Writing a mesh for Abaqus and CalculiX."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from tmf.arrays import Ints
from tmf.fem.mesh import Mesh
from tmf.files import write_file
from tmf.units import MM

# Neither solver has a quadratic pyramid, so that stays a collapsed brick.
_ELEMENT_TYPES = {"hexahedron20": "C3D20R", "tetra10": "C3D10", "wedge15": "C3D15", "pyramid13": "C3D20R"}
# Both solvers read at most 16 entries a line; CalculiX, 20 characters a number and 80 a name.
_ENTRIES_A_LINE = 16
_NAME_LENGTH = 70


def write_abaqus(mesh: Mesh, path: Path) -> None:
    """Write nodes in mm, elements and sets, numbered from 1 in the mesh's order, ready for *INCLUDE."""
    lines = ["** Lengths in mm.", "*NODE"]
    for label, point in enumerate(mesh.points / MM, 1):
        lines.append(", ".join([str(label), *(f"{value:.13g}" for value in point)]))
    for shape, numbers, slots in mesh.blocks:
        lines.append(f"*ELEMENT, TYPE={_ELEMENT_TYPES[shape]}")
        cells = mesh.cells[numbers] if shape == "pyramid13" else mesh.cells[numbers][:, slots]
        lines += [",\n".join(_label_lines(row)) for row in np.column_stack([numbers, cells])]
    names = _solver_names([*mesh.node_sets, *mesh.cell_sets])
    for keyword, sets in (("NSET", mesh.node_sets), ("ELSET", mesh.cell_sets)):
        for name, members in sets.items():
            lines += [f"*{keyword}, {keyword}={names[name]}", *_label_lines(members)]
    write_file(path, "\n".join(lines) + "\n")


def _label_lines(numbers: Ints) -> Iterator[str]:
    labels = [str(number + 1) for number in numbers.tolist()]
    return (",".join(labels[at : at + _ENTRIES_A_LINE]) for at in range(0, len(labels), _ENTRIES_A_LINE))


def _solver_names(names: Iterable[str]) -> dict[str, str]:
    """Names of letters, digits and underscores that start with a letter and differ in more than case."""
    chosen: dict[str, str] = {}
    for name in dict.fromkeys(names):
        plain = re.sub(r"[^A-Za-z0-9_-]", "_", name)[:_NAME_LENGTH]
        plain = plain if plain[:1].isalpha() else f"set_{plain}"
        taken = {other.upper() for other in chosen.values()}
        candidates = [plain, *(f"{plain}_{count}" for count in range(2, len(taken) + 2))]
        chosen[name] = next(candidate for candidate in candidates if candidate.upper() not in taken)
    return chosen
