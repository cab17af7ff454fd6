"""Writes plain-pipe.inp and grooved-pipe.inp in meshes/: python -m benchmarks.example_meshes"""

from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.mesh_export import write_abaqus
from tmf.fem.mesh import Mesh
from tmf.fem.pipe import Pipe, mesh_lines, mesh_on_lines, pipe_mesh
from tmf.units import MM

PIPE = Pipe(bore_radius=36.8 * MM, wall=7.7 * MM, length=500 * MM, band=30 * MM, water_level=0.7)
GROOVE_CENTRE, GROOVE_HALF_WIDTH, GROOVE_DEPTH = 7 * MM, 4 * MM, 1 * MM


def grooved_pipe() -> Mesh:
    """Half of the pipe, with a smooth groove round its bore, away from where a plain pipe would crack."""
    radii, angles, _ = mesh_lines(PIPE, 0.8)
    outside = np.array([15, 22, 35, 60, 120, 250]) * MM
    groove = GROOVE_CENTRE + GROOVE_HALF_WIDTH * np.array([-1, -0.55, -0.25, -0.1, 0, 0.1, 0.25, 0.55, 1])
    mesh = mesh_on_lines(
        PIPE, radii, angles, np.concatenate([-outside[::-1], [-9 * MM, -3 * MM], groove, outside])
    )

    radius = np.hypot(*mesh.points[:, :2].T)
    across = np.clip((mesh.points[:, 2] - GROOVE_CENTRE) / GROOVE_HALF_WIDTH, -1, 1)
    cut = GROOVE_DEPTH * np.cos(np.pi / 2 * across) ** 2 * (radii[-1] - radius) / PIPE.wall
    points = mesh.points.copy()
    points[:, :2] *= (1 + cut / radius)[:, None]
    sets = {"base" if name == "symmetry_z" else name: nodes for name, nodes in mesh.node_sets.items()}
    return replace(mesh, points=points, node_sets=sets)


if __name__ == "__main__":
    write_abaqus(pipe_mesh(PIPE), Path(__file__).parents[1] / "meshes" / "plain-pipe.inp")
    write_abaqus(grooved_pipe(), Path(__file__).parents[1] / "meshes" / "grooved-pipe.inp")
