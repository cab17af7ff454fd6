"""Mesh files of a row of unit cubes, whose volume and sets are known. meshio writes the Gmsh ones."""

import shutil
import subprocess

import meshio
import numpy as np
import pytest
from mixed_meshes import read_mesh
from numpy.testing import assert_allclose, assert_array_equal

from benchmarks.mesh_export import write_abaqus
from tmf.errors import InputError
from tmf.fem.elements import volume_rule
from tmf.fem.linear_to_quadratic import to_quadratic
from tmf.fem.mesh import EDGES, Mesh
from tmf.readers.meshes import source as mesh_source

# Two cubes along z. Node 4 z + k is corner k of the square at height z.
POINTS = np.array([[x, y, z] for z in range(3) for x, y in [(0, 0), (1, 0), (1, 1), (0, 1)]], float)
BRICKS = np.array([np.arange(8), np.arange(4, 12)])
TETS = BRICKS[
    :, [[0, 1, 2, 6], [0, 2, 3, 6], [0, 3, 7, 6], [0, 7, 4, 6], [0, 4, 5, 6], [0, 5, 1, 6]]
].reshape(-1, 4)


def numbered(rows, first=1):
    return "".join(f"{label}, {', '.join(map(str, row))}\n" for label, row in enumerate(rows, first))


NODES = "*NODE\n" + numbered(POINTS)
ELEMENTS = "*ELEMENT, TYPE=C3D8, ELSET=Body\n" + numbered(BRICKS + 1)


@pytest.fixture
def read(tmp_path):
    def read(content, metres_per_unit=1.0):
        (tmp_path / "mesh").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_mesh(tmp_path / "mesh", metres_per_unit)

    return read


def assert_is_the_cubes(mesh):
    assert volume_rule(mesh).weights.sum() == pytest.approx(2)
    edges = EDGES[mesh.cell_type]
    assert_allclose(mesh.points[mesh.cells[:, -len(edges) :]], mesh.points[mesh.cells[:, edges]].mean(axis=2))
    assert len(np.unique(mesh.cells)) == len(mesh.points)


def assert_set(mesh, name, where):
    assert_array_equal(mesh.node_sets[name], np.flatnonzero(where(*mesh.points.T)))


def gmsh_content(tmp_path, kind, version="4.1", binary=False):
    linear = TETS if "tetra" in kind else BRICKS
    mesh = Mesh(POINTS, linear) if kind in ("tetra", "hexahedron") else to_quadratic(POINTS, linear, {})
    points, cells = mesh.points, mesh.cells
    if kind == "hexahedron27":
        cells = np.hstack([cells, len(points) + np.arange(14).reshape(2, 7)])
        points = np.vstack([points, np.full((14, 3), 0.5)])
    quadratic = to_quadratic(POINTS, linear, {})
    base = quadratic.faces_on(np.flatnonzero(quadratic.points[:, 2] == 0))
    base = base[:, : base.shape[1] // 2] if cells.shape[1] < 10 else base
    face_kind = {3: "triangle", 6: "triangle6", 4: "quad", 8: "quad8"}[base.shape[1]]
    content = meshio.Mesh(
        points,
        [(face_kind, base), (kind, cells)],
        point_data={"gmsh:dim_tags": np.where(points[:, 2:] == 0, [2, 1], [3, 1])},
        cell_data={f"gmsh:{tag}": [[1] * len(base), [1] * len(cells)] for tag in ("physical", "geometrical")},
        field_data={"base plate": [1, 2], "body": [1, 3]},
    )
    meshio.gmsh.write(tmp_path / "written.msh", content, version, binary=binary)
    return (tmp_path / "written.msh").read_bytes()


@pytest.mark.parametrize("kind", ["tetra", "tetra10", "hexahedron", "hexahedron20", "hexahedron27"])
@pytest.mark.parametrize("version", ["2.2", "4.1"])
@pytest.mark.parametrize("binary", [False, True])
def test_gmsh_formats(read, tmp_path, kind, version, binary):
    content = gmsh_content(tmp_path, kind, version, binary)
    mesh = read(content)
    assert_is_the_cubes(mesh)
    assert_set(mesh, "base plate", lambda x, y, z: z == 0)
    assert_array_equal(mesh.cell_sets["body"], np.arange(len(mesh.cells)))
    for length in range(20, content.index(b"$EndElements"), 97):
        with pytest.raises(InputError, match="cut short"):
            read(content[:length])


TET_2 = """$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n3 1 "a"\n$EndPhysicalNames
$Nodes\n5\n10 0 0 0\n20 1 0 0\n30 0 1 0\n40 0 0 1\n50 9 9 9\n$EndNodes
$Elements\n3\n1 1 2 5 1 10 20\n2 4 2 1 1 10 20 30 40\n3 4 2 2 1 10 20 30 40\n$EndElements\n"""
TET_4 = """$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n3 1 "a"\n$EndPhysicalNames
$Entities\n0 1 1 1\n1 0 0 0 1 0 0 1 5 0\n1 0 0 0 1 1 0 0 0\n1 0 0 0 1 1 1 2 1 2 0\n$EndEntities
$Nodes\n2 4 10 40\n1 1 1 2\n10\n20\n0 0 0 0\n1 0 0 1\n3 1 0 2\n30\n40\n0 1 0\n0 0 1\n$EndNodes
$Elements\n3 3 1 3\n1 1 1 1\n1 10 20\n2 1 2 1\n2 10 20 30\n3 1 4 1\n3 10 20 30 40\n$EndElements\n"""


@pytest.mark.parametrize("text", [TET_2, TET_4, TET_4.replace("\n", "\r\n"), TET_2.encode("utf-16")])
def test_gmsh_entity_in_two_groups_and_groups_without_names(read, text):
    mesh = read(text, 1e-3)
    assert volume_rule(mesh).weights.sum() == pytest.approx(1e-9 / 6, rel=1e-9, abs=0)
    assert {name: cells.tolist() for name, cells in mesh.cell_sets.items()} == {"a": [0], "volume_2": [0]}
    assert len(mesh.points) == 10
    assert_set(mesh, "curve_5", lambda x, y, z: y + z == 0)


def test_abaqus_two_node_blocks_and_heat_transfer_bricks(read):
    bricks = to_quadratic(POINTS, BRICKS, {})
    elements = "".join(
        f"{label}, {str(row[:15])[1:-1]},\n{str(row[15:])[1:-1]}\n"
        for label, row in enumerate((bricks.cells + 1).tolist(), 1)
    )
    mesh = read(
        f"*Node, nset=Low\n{numbered(bricks.points[:4])}** comment\n*Node\n{numbered(bricks.points[4:], 5)}"
        f"99, 1.D0, 5\n*Element,\n type=DC3D20\n{elements}*Step\n*Node Output\nNT\n*End Step\n"
    )
    assert_is_the_cubes(mesh)
    assert mesh.node_sets["Low"].tolist() == [0, 1, 2, 3]


def test_abaqus_sets(read):
    mesh = read(
        NODES + ELEMENTS + "*NSET,NSET=base,GENERATE\n1,4\n*NSET,NSET=top\n9,10,\n*NSET,NSET=TOP\n11,12\n"
        '*NSET,NSET="both, ends"\nBASE,top\n*NSET,NSET=edge,GENERATE\n1,900000000,4\n*ELSET,ELSET=upper\n2\n'
        "*NSET,NSET=of_upper,ELSET=upper\n*SURFACE,NAME=side\nbody,S4\n*SURFACE,NAME=skin\nupper\n"
    )
    assert_set(mesh, "both, ends", lambda x, y, z: z % 2 == 0)
    assert_set(mesh, "top", lambda x, y, z: z == 2)
    assert_set(mesh, "edge", lambda x, y, z: x + y == 0)
    assert_set(mesh, "side", lambda x, y, z: x == 1)
    for name in ("upper", "of_upper", "skin"):
        assert_set(mesh, name, lambda x, y, z: z >= 1)
    assert {name: cells.tolist() for name, cells in mesh.cell_sets.items()} == {"Body": [0, 1], "upper": [1]}


def test_abaqus_part_and_instance(read):
    mesh = read(
        f"*Part, name=P\n{NODES}{ELEMENTS}*Nset, nset=Set-1\n1\n*End Part\n*Assembly, name=A\n"
        "*Instance, name=P-1, part=P\n0, 0, 5\n0, 0, 0, 0, 0, 1, 90\n*End Instance\n"
        "*Node\n1, 50, 50, 50\n*Nset, nset=Reference\n1,\n"
        "*Nset, nset=Set-1, instance=P-1, generate\n1, 4, 1\n*Elset, elset=Set-1, instance=P-1\n1,\n"
        "*Elset, elset=_Top_S2, internal, instance=P-1\n2,\n*Surface, type=ELEMENT, name=Top\n_Top_S2, S2\n"
        "*Nset, nset=Corner\nP-1.Set-1\n*End Assembly\n"
    )
    assert_allclose([mesh.points.min(axis=0), mesh.points.max(axis=0)], [[-1, 0, 5], [0, 1, 7]], atol=1e-12)
    assert set(mesh.node_sets) == {"Body", "Set-1", "P-1.Set-1", "Top", "Corner"}
    assert_set(mesh, "Set-1", lambda x, y, z: np.isclose(z, 5))
    assert_set(mesh, "Top", lambda x, y, z: np.isclose(z, 7))


def test_abaqus_include(read, tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts" / "nodes.inp").write_text(numbered(POINTS))
    (tmp_path / "parts" / "cells.inp").write_text(ELEMENTS)
    assert_is_the_cubes(read("*NODE, INPUT=parts\\nodes.inp\n*INCLUDE, INPUT=parts/cells.inp\n"))


def test_promotion_leaves_out_edges_that_only_join_a_set():
    sides = np.array([[0, 1, 5, 4], [3, 2, 6, 7]])
    mesh = to_quadratic(POINTS[:8], BRICKS[:1], {"sides": [sides]})
    assert_set(mesh, "sides", lambda x, y, z: y != 0.5)
    # Listed as bare nodes, the base and one side hold both ends of a diagonal through the body.
    bend = np.flatnonzero((POINTS[:, 0] == 1) | (POINTS[:, 2] == 0))
    mesh = to_quadratic(POINTS, TETS, {"bend": [bend[:, None]]})
    places = mesh.points[mesh.node_sets["bend"]].tolist()
    assert [0.5, 0.5, 0] in places and [1, 0.5, 1.5] in places
    assert [0.5, 0.5, 0.5] in mesh.points.tolist() and [0.5, 0.5, 0.5] not in places


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            NODES + ELEMENTS.replace("5, 6, 7, 8, 9, 10, 11, 12", "9, 10, 11, 12, 5, 6, 7, 8"),
            r"1 of 2 .*1\.5\)",
        ),
        ("*NODE\n" + numbered(POINTS * [1, 1, 0]) + ELEMENTS, "elements are inverted or flat"),
        (
            NODES + ELEMENTS + "*ELEMENT,TYPE=C3D4\n3,1,2,3,5\n",
            "1 of 3 elements have a four-sided face against triangles",
        ),
        (NODES + "*ELEMENT,TYPE=C3D7\n1,1,2,3,5,6,7\n", "line 14: has elements of type C3D7"),
        (NODES + "*ELEMENT,TYPE=S4\n1,1,2,3,4\n", "no solid elements"),
        (NODES.replace("2, 1.0", "2, nan") + ELEMENTS, "node 2 has a coordinate"),
        (NODES.replace("2, 1.0", "2, one") + ELEMENTS, "line 1: .*'one'"),
        (NODES + ELEMENTS[:-8], "cut short"),
        (ELEMENTS + NODES[:60], "not defined"),
        (NODES + ELEMENTS + "*NSET,NSET=a\n77\n", "node 77"),
        (NODES + ELEMENTS + "*ELSET,ELSET=a\nbodi\n", "Did you mean 'Body'"),
        (NODES + ELEMENTS + "*NGEN\n1,4\n", "NGEN"),
        (f"*Part\n{NODES}{ELEMENTS}*End Part\n" * 2, "2 solid parts"),
        ("*INCLUDE, INPUT=none.inp\n", "there is no file"),
        ("*INCLUDE, INPUT=mesh\n", "Remove the loop"),
        ("solid pipe\n", "not a mesh"),
        (TET_4.replace("4.1 0 8", "4 0 8"), "format 4.1 or 2.2"),
        (TET_4.replace("2 4 10 40", "2 400000 10 40"), "over the limit of 300,000"),
        (TET_4.replace("3 1 4 1", "3 1 29 1"), "order 3 or higher"),
        (TET_2.replace("20 1 0 0", "20 1 x 0"), r"\$Nodes section is damaged"),
    ],
)
def test_faults(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_limits(read, tmp_path, monkeypatch):
    with (tmp_path / "big.inp").open("wb") as file:
        file.truncate(201_000_000)
    with pytest.raises(InputError, match="over the limit of 200 MB"):
        read_mesh(tmp_path / "big.inp", 1.0)
    monkeypatch.setattr(mesh_source, "MAX_NODES", 20)
    with pytest.raises(InputError, match="has 32 nodes"):
        read(NODES + ELEMENTS)


@pytest.fixture(params=[BRICKS, TETS])
def exported(request, tmp_path):
    sets = {"Base": [np.arange(4)[:, None]], "base": [np.array([[0]])], "2, top": [np.array([[8]])]}
    cubes = to_quadratic(POINTS / 300, request.param, sets | {"body": [request.param]})
    mesh = Mesh(cubes.points, cubes.cells, cubes.node_sets, {"body": np.arange(len(cubes.cells))})
    write_abaqus(mesh, tmp_path / "mesh.inp")
    return mesh


def test_export_reads_back(exported, tmp_path):
    mesh = read_mesh(tmp_path / "mesh.inp", 1e-3)
    assert_allclose(mesh.points, exported.points, rtol=1e-12)
    assert_array_equal(mesh.cells, exported.cells)
    assert_array_equal(mesh.cell_sets["body"], exported.cell_sets["body"])
    for name, written in {"Base": "Base", "base": "base_2", "2, top": "set_2__top", "body": "body"}.items():
        assert_array_equal(mesh.node_sets[written], exported.node_sets[name])


@pytest.mark.skipif(not shutil.which("ccx"), reason="needs CalculiX")
def test_calculix_finds_the_exported_volume(exported, tmp_path):
    (tmp_path / "job.inp").write_text(
        "*INCLUDE,INPUT=mesh.inp\n*MATERIAL,NAME=M\n*ELASTIC\n1000,0.3\n"
        "*SOLID SECTION,ELSET=body,MATERIAL=M\n"
        "*BOUNDARY\nBase,1,3\n*STEP\n*STATIC\n*EL PRINT,ELSET=body,TOTALS=ONLY\nEVOL\n*END STEP\n"
    )
    subprocess.run(["ccx", "job"], cwd=tmp_path, check=True, capture_output=True, timeout=60)
    volume = float((tmp_path / "job.dat").read_text().split()[-1])
    assert volume == pytest.approx(volume_rule(exported).weights.sum() * 1e9, rel=1e-6)
