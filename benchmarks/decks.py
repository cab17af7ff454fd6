"""CalculiX decks for a specimen study, on tmf's own mesh and steps, in mm, N, s and tonnes."""

import os
import re
import subprocess
import time
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from benchmarks.mesh_export import write_abaqus
from tmf.analyses.body.geometry import body_of, spec_of
from tmf.analyses.mechanics.heat import phases_of
from tmf.analyses.mechanics.stress import loaded_solver
from tmf.arrays import Floats, Ints
from tmf.materials.properties import Curve
from tmf.study.kinds.specimen.cycle import LOADS
from tmf.study.study import Study


def heat_deck(study: Study, folder: Path, substeps: int = 1) -> list[str]:
    """One step for each of tmf's, in `substeps` increments of backward Euler."""
    spec, material = spec_of(study), spec_of(study).material.thermal()
    body, air = body_of(study), spec.ambient
    lines = [
        _mesh(study, folder).replace("C3D20R", "C3D20"),
        "*PHYSICAL CONSTANTS, ABSOLUTE ZERO=-273.15, STEFAN BOLTZMANN=5.670374e-11",
        "*MATERIAL, NAME=STEEL",
        f"*DENSITY\n{material.density * 1e-12:g}",
        "*CONDUCTIVITY",
        *_table(material.conductivity),
        "*SPECIFIC HEAT",
        *_table(material.specific_heat, 1e6),
        *_section_and_start(study),
    ]
    assert spec.cooling and isinstance(spec.cooling.water_C, float), "decks are for the short form"
    assert isinstance(spec.cooling.film_W_m2K, float) and not spec.cooling.boiling, (
        "with one film coefficient"
    )
    for phase in phases_of(study) * (spec.solver.thermal_cycles or 1):
        quench = 0.0 if phase.load.exchanges[1:] == () else spec.cooling.film_W_m2K
        for number, step in enumerate(np.diff(phase.grade(phase.duration), prepend=0)):
            lines += ["*STEP", "*HEAT TRANSFER, DIRECT", f"{step / substeps:.12g}, {step:.12g}"]
            if number == 0:
                lines += ["*DFLUX", *(f"{cell + 1}, BF, {phase.load.power / 1e6:g}" for cell in body.heated)]
                lines += ["*FILM", *_on_faces(study, body.wetted, "F", spec.cooling.water_C, quench / 1e3)]
                lines += _on_faces(study, body.exposed, "F", air.temperature_C, air.film_W_m2K / 1e3)
                if air.emissivity:
                    lines += [
                        "*RADIATE",
                        *_on_faces(study, body.exposed, "R", air.temperature_C, air.emissivity),
                    ]
            lines += [f"*NODE FILE, FREQUENCY={substeps}", "NT", "*END STEP"]
    return lines


def stress_deck(study: Study, folder: Path, temperatures: Sequence[Floats]) -> list[str]:
    """One step for each of the nodal `temperatures`. The loads come on in the first."""
    spec, body, material = spec_of(study), body_of(study), spec_of(study).material.mechanical()
    assert not body.is_even_round, "decks take their loads from a solver of the quarter pipe, not of a sector"
    solver, hardening = loaded_solver(study), material.back_stresses[0].modulus
    lines = [_mesh(study, folder), "*MATERIAL, NAME=STEEL", "*ELASTIC"]
    lines += [f"{value:g}, {material.poisson_ratio}, {at:g}" for at, value in _rows(material.modulus)]
    lines += [f"*EXPANSION, ZERO={material.expansion_from:g}", *_table(material.expansion)]
    # CalculiX 2.20 softens unless the table runs past the accumulated plastic strain and the step has NLGEOM.
    lines += ["*PLASTIC, HARDENING=KINEMATIC"]
    for at, value in _rows(material.yield_stress):
        lines += [f"{value:g}, 0, {at:g}", f"{value + hardening(at):g}, 1, {at:g}"]
    lines += _section_and_start(study)
    lines += ["*BOUNDARY", *(f"{node + 1}, {axis + 1}, {axis + 1}" for node, axis in np.argwhere(body.held))]

    amounts = np.array([spec.cycle.loads(key)[0] for key in LOADS])
    leader, *followers = body.end + 1
    along = body.axis + 1
    lines += ["*EQUATION", *(f"2\n{node}, {along}, 1, {leader}, {along}, -1" for node in followers)]
    for number, temperature in enumerate(temperatures):
        lines += ["*STEP, NLGEOM", "*STATIC", "1, 1"]
        if number == 0:
            if solver.hold_end:
                lines += [
                    "*BOUNDARY",
                    f"{leader}, {along}, {along}, {1e3 * amounts @ solver.cold_displacements[:, -1]:.8g}",
                ]
            else:
                lines += ["*CLOAD", f"{leader}, {along}, {1e6 * amounts @ solver.loads[:, -1]:.8g}"]
            if spec.load.pressure_MPa:
                lines += ["*DLOAD", *_on_faces(study, body.pressurised, "P", spec.load.pressure_MPa)]
        lines += ["*TEMPERATURE", *(f"{node + 1}, {value:.4f}" for node, value in enumerate(temperature))]
        lines += ["*EL FILE, FREQUENCY=1000", "S, ME", "*END STEP"]
    return lines


def run(lines: Iterable[str], folder: Path, cores: int) -> tuple[float, dict[str, Floats]]:
    """The seconds that CalculiX took, and its nodal results (steps, nodes, components) by name."""
    (folder / "job.inp").write_text("\n".join(lines) + "\n")
    start = time.perf_counter()
    done = subprocess.run(
        ["ccx", "job"],
        cwd=folder,
        env=os.environ | {"OMP_NUM_THREADS": str(cores)},
        capture_output=True,
        text=True,
    )
    seconds = time.perf_counter() - start
    if done.returncode or "*ERROR" in done.stdout:
        raise SystemExit(done.stdout[-2000:])
    results: dict[str, list[list[list[float]]]] = {}
    for name, block in re.findall(r"^ -4  (\w+)(.*?)^ -3", (folder / "job.frd").read_text(), re.M | re.S):
        rows = [line for line in block.splitlines() if line.startswith(" -1")]
        values = [[float(row[at : at + 12]) for at in range(13, len(row), 12)] for row in rows]
        results.setdefault(name, []).append(values)
    return seconds, {name: np.array(values) for name, values in results.items()}


def _mesh(study: Study, folder: Path) -> str:
    write_abaqus(body_of(study).mesh, folder / "mesh.inp")
    return (folder / "mesh.inp").read_text().rstrip()


def _section_and_start(study: Study) -> list[str]:
    mesh = body_of(study).mesh
    return [
        f"*NSET, NSET=EVERY, GENERATE\n1, {len(mesh.points)}",
        f"*ELSET, ELSET=WHOLE, GENERATE\n1, {len(mesh.cells)}",
        "*SOLID SECTION, ELSET=WHOLE, MATERIAL=STEEL",
        f"*INITIAL CONDITIONS, TYPE=TEMPERATURE\nEVERY, {spec_of(study).ambient.temperature_C:g}",
    ]


def _on_faces(study: Study, nodes: Ints, letter: str, *values: float) -> list[str]:
    numbers = ", ".join(f"{value:g}" for value in values)
    return [
        f"{cell + 1}, {letter}{side + 1}, {numbers}" for cell, side in body_of(study).mesh.sides_on(nodes)
    ]


def _rows(curve: Curve) -> Iterable[tuple[float, float]]:
    return zip(curve.temperatures, curve.values, strict=True)


def _table(curve: Curve, scale: float = 1.0) -> list[str]:
    return [f"{value * scale:g}, {at:g}" for at, value in _rows(curve)]
