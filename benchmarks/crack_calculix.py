"""One cracked mesh in tmf and in CalculiX: python -m benchmarks.crack_calculix

Needs `ccx`, and takes under a minute. It writes benchmarks/validation/crack_calculix.md.
"""

import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks import decks
from benchmarks.mesh_export import write_abaqus
from tmf.fem.crack.elastic import cell_stiffness, displacements, supports
from tmf.fem.crack.influence import face_forces
from tmf.fem.crack.integral import side_points
from tmf.fem.crack.mesh import cracked_mesh
from tmf.fem.crack.wall import Wall
from tmf.units import MM

MODULUS, POISSON, PRESSURE, AGREEMENT = 2e5, 0.3, 100.0, 0.01
TABLE = Path(__file__).parent / "validation" / "crack_calculix.md"


def main() -> int:
    if not shutil.which("ccx"):
        sys.exit("Install CalculiX first: on Debian, apt install calculix-ccx.")
    crack = cracked_mesh(Wall(7.7 * MM, 1 / (36.8 * MM)), 3.85 * MM, 6 * MM)
    mesh, held = crack.mesh, supports(crack, sheared=False)
    face = side_points(crack, mesh.cells, "face")
    forces = face_forces(crack, face, -PRESSURE * face.normals)
    ours = displacements(crack, cell_stiffness(mesh, POISSON), held, forces[None])[0, :, 2] / MODULUS / MM

    with tempfile.TemporaryDirectory() as scratch:
        write_abaqus(mesh, Path(scratch) / "mesh.inp")
        lines = [
            "*INCLUDE, INPUT=mesh.inp",
            f"*ELSET, ELSET=WHOLE, GENERATE\n1, {len(mesh.cells)}",
            f"*MATERIAL, NAME=STEEL\n*ELASTIC\n{MODULUS}, {POISSON}",
            "*SOLID SECTION, ELSET=WHOLE, MATERIAL=STEEL",
            "*BOUNDARY",
            *(f"{node + 1}, {axis + 1}, {axis + 1}" for node, axis in np.argwhere(held)),
            "*STEP\n*STATIC\n*DLOAD",
            *(f"{cell + 1}, P{side + 1}, {PRESSURE}" for cell, side in mesh.sides_on(mesh.node_sets["face"])),
            "*NODE FILE\nU\n*END STEP",
        ]
        theirs = decks.run(lines, Path(scratch), 1)[1]["DISP"][0, :, 2]

    free = np.setdiff1d(mesh.node_sets["face"], crack.front)
    mouth, worst = free[ours[free].argmax()], np.abs(ours[free] / theirs[free] - 1).max()
    TABLE.write_text(
        f"A crack 3.85 mm deep and 12 mm long round the bore of the shipped pipe, with {PRESSURE:g} MPa on\n"
        f"its faces. Both programs solve the same {len(mesh.cells):,} bricks.\n"
        "`python -m benchmarks.crack_calculix` writes this table.\n\n"
        "| Opening | CalculiX | tmf |\n|---|---|---|\n"
        f"| At the middle of the mouth (µm) | {2e3 * theirs[mouth]:.4f} | {2e3 * ours[mouth]:.4f} |\n"
        f"| Largest difference at any of the face's {len(free)} nodes | | {worst:.4%} |\n",
        encoding="utf-8",
    )
    print(TABLE.read_text(encoding="utf-8"))
    return int(worst > AGREEMENT)


if __name__ == "__main__":
    sys.exit(main())
