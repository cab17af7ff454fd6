"""The same bodies as ANSYS, Abaqus/CAE, PrePoMax and Gmsh write them, and what is refused."""

import meshio
import numpy as np
import pytest
from mixed_meshes import COLLAPSES, CUBE, TURNS, box, deck, read_deck, read_mesh
from numpy.testing import assert_allclose, assert_array_equal

from benchmarks.mesh_export import write_abaqus
from tmf.errors import InputError
from tmf.fem.elements import face_rule, volume_rule
from tmf.fem.mesh import EDGES
from tmf.readers.understood import collecting

MIXED = box("bsw", np.linspace(0, 1, 4), [0, 1], [0, 1])
NODES = "*NODE\n" + "".join(f"{label}, {x}, {y}, {z}\n" for label, (x, y, z) in enumerate(CUBE, 1))
BRICK = "*ELEMENT, TYPE=C3D8, ELSET=body\n1, 1, 2, 3, 4, 5, 6, 7, 8\n"


@pytest.fixture
def read(tmp_path):
    return lambda text, name="mesh.inp": read_deck(tmp_path, text, name)


def census(mesh):
    return {block.shape: len(block.numbers) for block in mesh.blocks}


def area(mesh, faces):
    return face_rule(mesh, faces).weights.sum()


def assert_is_the_mixed_cube(mesh):
    assert census(mesh) == {"hexahedron20": 1, "wedge15": 2, "pyramid13": 2, "tetra10": 8}
    assert volume_rule(mesh).weights.sum() == pytest.approx(1)
    assert area(mesh, mesh.boundary) == pytest.approx(6)
    middles = mesh.points[mesh.cells[:, EDGES["hexahedron20"]]].mean(axis=2)
    assert_allclose(mesh.points[mesh.cells[:, 8:]], middles, atol=1e-9)


@pytest.mark.parametrize("collapsed", [False, True])
@pytest.mark.parametrize("quadratic", [False, True])
@pytest.mark.parametrize("family", ["C3D", "DC3D"])
def test_shapes_by_their_own_types_or_as_bricks(read, collapsed, quadratic, family):
    assert_is_the_mixed_cube(read(deck(*MIXED, collapsed, quadratic).replace("C3D", family)))


@pytest.mark.parametrize("pattern", ["12445555", "12455555", "12415555", "11245555", "11224554", "12445688"])
def test_a_collapse_is_known_whichever_way_the_brick_is_numbered(read, pattern):
    for turn in TURNS[:1] if pattern == "12455555" else TURNS:
        mesh = read(NODES + f"*ELEMENT, TYPE=C3D8\n1, {', '.join(pattern[at] for at in turn)}\n")
        assert census(mesh) == {"wedge15" if "8" in pattern else "tetra10": 1}
        assert volume_rule(mesh).weights.sum() == pytest.approx(1 / 2 if "8" in pattern else 1 / 6)


@pytest.mark.parametrize("quadratic", [False, True])
def test_tetrahedra_written_as_bricks_are_the_plain_mesh(read, quadratic):
    points, cells = box("s", [0, 1], [0, 1], [0, 1])
    plain = read(deck(points, cells, quadratic=quadratic))
    slots = [*COLLAPSES[4], 4, 5, 2, 6, 3, 3, 3, 3, 7, 8, 9, 9][: 20 if quadratic else 8]
    rows = np.column_stack([np.arange(len(cells)), plain.cells[:, slots]]) + 1
    text = deck(points, cells, quadratic=quadratic).partition("*ELEMENT")[0]
    text += f"*ELEMENT, TYPE=C3D{len(slots)}\n" + "\n".join(str(row)[1:-1] for row in rows.tolist())
    assert_array_equal(read(text).cells, plain.cells)


@pytest.mark.parametrize("quadratic", [False, True])
def test_nodes_that_coincide_on_a_collapsed_edge_are_merged(read, quadratic):
    points = CUBE[COLLAPSES[6] + np.array([0, 0, 0, 0, 1, 1, 1, 1])].astype(float)
    mesh = read(deck(points, [np.arange(8)], quadratic=quadratic) + "*NSET, NSET=twin\n4\n")
    assert census(mesh) == {"wedge15": 1} and len(mesh.points) == 15
    assert mesh.points[mesh.node_sets["twin"]].tolist() == [[1, 1, 0]]


# The corners of S1, S2 and so on, as the Abaqus and CalculiX manuals number them.
@pytest.mark.parametrize(
    ("corners", "faces"),
    [
        ([0, 1, 3, 4, 5, 7], "123 456 1254 2365 3146"),
        ([0, 1, 2, 3, 4], "1234 125 235 345 415"),
        ([0, 1, 3, 4], "123 142 243 341"),
    ],
)
@pytest.mark.parametrize("quadratic", [False, True])
def test_faces_in_surfaces(read, corners, faces, quadratic):
    text = deck(CUBE[corners].astype(float), [np.arange(len(corners))], quadratic=quadratic)
    for side, face in enumerate(faces.split(), 1):
        mesh = read(f"{text}*SURFACE, NAME=face\nbody, S{side}\n")
        nodes = mesh.node_sets["face"]
        assert set(nodes[nodes < len(corners)] + 1) == set(map(int, face))
        assert len(nodes) == 2 * len(face) and len(mesh.faces_on(nodes)) == 1
    with pytest.raises(InputError, match="no such face"):
        read(f"{text}*SURFACE, NAME=face\nbody, S{side + 1}\n")


@pytest.mark.parametrize("collapsed", [False, True])
def test_sets_of_mixed_cells_keep_their_members_through_export(read, tmp_path, collapsed):
    mesh = read(deck(*MIXED, collapsed) + "*ELSET, ELSET=last\n12, 13\n*SURFACE, NAME=skin\nbody\n")
    assert_array_equal(mesh.node_sets["skin"], np.unique(mesh.boundary))
    write_abaqus(mesh, tmp_path / "again.inp")
    for each in (mesh, read_mesh(tmp_path / "again.inp", 1e-3)):
        assert_is_the_mixed_cube(each)
        assert_array_equal(each.cell_sets["last"], each.blocks[1].numbers)


def test_gmsh_prisms_and_pyramids(read, tmp_path):
    """meshio writes the linear cells. The quadratic ones' edges are in the order of Gmsh's manual."""
    points, cells = MIXED
    names = {8: "hexahedron", 6: "wedge", 5: "pyramid", 4: "tetra"}
    content = meshio.Mesh(points, [(names[len(cell)], cell[None]) for cell in cells])
    content.cell_data = {f"gmsh:{tag}": [np.array([1])] * len(cells) for tag in ("physical", "geometrical")}
    meshio.gmsh.write(tmp_path / "linear.msh", content, "2.2", binary=True)
    assert_is_the_mixed_cube(read_mesh(tmp_path / "linear.msh", 1.0))
    for kinds, corners, edges, volume in [
        ({18: 0, 13: 3}, [0, 1, 3, 4, 5, 7], "01 02 03 12 14 25 34 35 45", 1 / 2),
        ({19: 0, 14: 1}, [0, 1, 2, 3, 4], "01 03 04 12 14 23 24 34", 1 / 3),
    ]:
        for kind, centres in kinds.items():
            ends = CUBE[corners][[[int(a), int(b)] for a, b in edges.split()]]
            nodes = np.vstack([CUBE[corners], ends.mean(axis=1), np.ones((centres, 3))])
            labels = " ".join(map(str, range(1, len(nodes) + 1)))
            mesh = read(
                f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{len(nodes)}\n"
                + "".join(f"{label} {x} {y} {z}\n" for label, (x, y, z) in enumerate(nodes, 1))
                + f"$EndNodes\n$Elements\n1\n1 {kind} 0 {labels}\n$EndElements\n"
            )
            assert volume_rule(mesh).weights.sum() == pytest.approx(volume)
            middles = mesh.points[mesh.cells[:, EDGES["hexahedron20"]]].mean(axis=2)
            assert_allclose(mesh.points[mesh.cells[:, 8:]], middles)


def columns(numbers, a_line, width=9):
    rows = (numbers[at : at + a_line] for at in range(0, len(numbers), a_line))
    return "".join("".join(f"{number:{width}d}" for number in row) + "\n" for row in rows)


def ansys_text(mesh, layout):
    """As CDWRITE or Mechanical lays it out. Negative numbers touch, and last zeros are left off."""
    cells, base = (mesh.cells + 1).tolist(), (np.flatnonzero(mesh.points[:, 2] == 0) + 1).tolist()
    places = [
        [f"{value:20.13E}" for value in np.trim_zeros(point, "b")] for point in mesh.points * [-1, -1, 1]
    ]
    if layout == "archive":
        text = "/PREP7\nETBLOCK,1,1\n(2i9,19a9)\n        2      186        0\n       -1\n"
        text += "NBLOCK,6,SOLID\n(3i8,6e20.13)\n"
        text += "".join(f"{label:8d}{0:8d}{0:8d}{''.join(place)}\n" for label, place in enumerate(places, 1))
        text += f"N,R5.3,LOC,       -1,\nEBLOCK,19,SOLID,{len(cells)},{len(cells)}\n(19i9)\n"
        text += "".join(
            columns([1, 2, 1, 1, 0, 0, 0, 0, 20, 0, label, *cell], 19) for label, cell in enumerate(cells, 1)
        )
    else:
        text = "/batch\n*get,_wallstrt,active,,time,wall\nnblock,3,,99\n(1i9,3e20.9e3)\n"
        text += "".join(f"{label:9d}{''.join(place)}\n" for label, place in enumerate(places, 1))
        text += f"-1\net,2,SOLID279\nMAT,1 $ TYPE,2 ! the body\neblock,21,COMPACT,,{len(cells)}\n(21i9)\n"
        text += "".join(columns([label, *cell], 21) for label, cell in enumerate(cells, 1))
        text += "-1\n*set,tid,3\net,tid,152\ntype,tid\neblock,5,compact,,1\n(5i9)\n" + columns(
            [99, 1, 2, 3, 4], 5
        )
    text += f"       -1\nCMBLOCK,BASE    ,NODE,{len(base)}  ! a component\n(8i10)\n{columns(base, 8, 10)}"
    return text + f"CMBLOCK,SOME,ELEM,3\n(8i10)\n{columns([1, 4, -6], 8, 10)}FINISH\n"


@pytest.mark.parametrize("layout", ["archive", "mechanical"])
def test_ansys_blocks(read, layout):
    text = ansys_text(read(deck(*MIXED)), layout)
    mesh = read(text)
    assert_is_the_mixed_cube(mesh)
    assert area(mesh, mesh.faces_on(mesh.node_sets["BASE"])) == pytest.approx(1)
    assert mesh.cell_sets["SOME"].tolist() == [0, 3, 4, 5]
    for length in range(200, text.rindex("       -1") - 150, 131):
        with pytest.raises(InputError):
            read(text[:length])


def test_ansys_cells_that_lack_mid_side_nodes_are_refused(read):
    mesh = read(NODES + BRICK)
    mesh.cells[0, 12] = -1
    with pytest.raises(InputError, match="element 1 lacks some of its mid-side nodes"):
        read(ansys_text(mesh, "archive"))


ANVIL = "*Node\n1, 9, 9, 9\n2, 9, 8, 9\n3, 8, 8, 9\n*Element, type=R3D3\n1, 1, 2, 3\n*Nset, nset=top\n1, 2\n"
PARTS = f"*Part, name=Anvil\n{ANVIL}*End Part\n*Part, name=Block\n{NODES}{BRICK}*End Part\n"
INSTANCES = (
    "*Instance, name=Block-1, part=BLOCK\n0, 0, 5\n{block}*End Instance\n"
    "*Instance, name=Anvil-1, part=Anvil\n7, 7, 7\n{anvil}*End Instance\n"
)
SETS = (
    "*Nset, nset=top, instance=Block-1\n5, 6, 7, 8\n*Nset, nset=top, instance=Anvil-1, generate\n1, 3\n"
    "*Nset, nset=top\nAnvil-1.2, Anvil-1.top\n*Elset, elset=_s, internal, instance=Anvil-1\n1,\n"
    "*Surface, name=tool\n_s, SPOS\n*Surface, name=tip\nBlock-1.body, S2\n*Tie, name=stuck\ntip, tool\n"
)


@pytest.mark.parametrize(
    ("parts", "meshes"),
    [
        (PARTS, ("", "")),
        (PARTS + f"*Part, name=Spare\n{NODES}{BRICK}*End Part\n", ("", "")),
        ("*Part, name=Anvil\n*End Part\n*Part, name=Block\n*End Part\n", (NODES + BRICK, ANVIL)),
    ],
    ids=["dependent", "with a part left out of the assembly", "independent"],
)
def test_a_rigid_part_is_passed_over_with_its_share_of_sets(read, tmp_path, parts, meshes):
    instances = INSTANCES.format(block=meshes[0], anvil=meshes[1])
    with collecting() as readings:
        mesh = read(f"{parts}*Assembly, name=A\n{instances}{SETS}*End Assembly\n")
    assert_allclose([mesh.points.min(axis=0), mesh.points.max(axis=0)], [[0, 0, 5], [1, 1, 6]])
    assert_array_equal(mesh.node_sets["top"], np.flatnonzero(mesh.points[:, 2] == 6))
    notes = " ".join(readings[tmp_path / "mesh.inp"].notes)
    for words in ("Anvil-1 has no solid", "1 brick on 20 nodes", "top (1 face)", "on the body: tool."):
        assert words in notes


@pytest.mark.parametrize(
    ("system", "far_corner"),
    [
        ("", [1, 1, 1]),
        ("0, 0, 5\n", [1, 1, 6]),
        ("2, 0, 0, 2, 3, 0\n", [1, 1, 1]),
        ("0,0,0,1,0,0\n0,0,1\n", [1, -1, 1]),
    ],
)
def test_a_deck_without_parts_places_each_instance_by_a_system(read, system, far_corner):
    anvil = (
        "*System\n7, 7, 7\n*Node\n11, 0, 0, 0\n12, 1, 0, 0\n13, 0, 1, 0\n*Element, type=R3D3\n9, 11, 12, 13\n"
    )
    assert_allclose(read(f"{anvil}*System\n{system}{NODES}{BRICK}").points[6], far_corner)


def test_a_deck_as_prepomax_writes_it(read):
    mesh = read(
        f"**\n*Heading\nHash: x, Date: 01/02/2025, Unit system: MM_TON_S_C\n**\n{NODES}"
        "*Element, Type=C3D6, Elset=Solid_part-1\n1, 1, 2, 3, 5, 6, 7\n2, 1, 3, 4, 5, 7, 8\n"
        "*Elset, Elset=Internal_Selection-1_Solid_Section-1\nSolid_part-1\n"
        "*Elset, Elset=Internal-1_Top_S2\n1, 2\n"
        "*Surface, Name=Top, Type=Element\nInternal-1_Top_S2, S2\n"
        "*Step\n*Static\n*Node file\nRF, U\n*End step\n"
    )
    assert area(mesh, mesh.faces_on(mesh.node_sets["Top"])) == pytest.approx(1)


@pytest.mark.parametrize("surplus", [", 9, 10,", ", 0, 0", ", 1"])
def test_surplus_nodes_are_ignored(read, surplus):
    wedges = f"*ELEMENT, TYPE=C3D6\n1, 1, 2, 3, 5, 6, 7{surplus}\n2, 1, 3, 4, 5, 7, 8{surplus}\n"
    assert volume_rule(read(NODES + wedges)).weights.sum() == pytest.approx(1)
    text = deck(CUBE.astype(float), [np.arange(8)], quadratic=True).rstrip()
    assert volume_rule(read(text + surplus)).weights.sum() == pytest.approx(1)


QUADRATIC = deck(*box("b", [0, 1, 2], [0, 1], [0, 1]), quadratic=True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            NODES + BRICK.replace("7, 8", "7, 7"),
            "1 of 1 elements repeat nodes, but not so as to make a wedge",
        ),
        (NODES + "*ELEMENT, TYPE=C3D6\n1, 1, 3, 2, 5, 7, 6\n", "inverted"),
        (NODES + "*ELEMENT, TYPE=C3D8\n1, 1, 3, 2, 2, 5, 7, 6, 6\n", "inverted"),
        (
            NODES + "*ELEMENT, TYPE=C3D6\n1, 1, 2, 3, 5, 6\n2, 1, 3, 4, 5, 7, 8\n",
            "element 1 does not have the 6",
        ),
        (QUADRATIC.replace("C3D20", "C3D8"), "of the wrong type"),
        (QUADRATIC + BRICK.replace("\n1,", "\n3,"), "mixes 1 linear and 2 quadratic elements"),
        (QUADRATIC.replace(",14,", ",0,"), "leaves out mid-side nodes"),
        (NODES + BRICK + "*ELEMENT, TYPE=SC8R\n2, 1, 2, 3, 4, 5, 6, 7, 8\n", "type SC8R"),
        (NODES + "*ELEMENT, TYPE=CAX4R\n1, 1, 2, 3, 4\n", "type CAX4R.*revolve"),
        (NODES + BRICK + "*SURFACE, NAME=a\n1, S1\n*SURFACE, NAME=b\n1, S2\n*TIE\na, b\n", "joins a to b"),
        (PARTS + "*Instance, name=A, part=Block\n*End Instance\n" * 2, r"2 solid instances \(A, A\)"),
        ("*KEYWORD\n*NODE\n       1       0.0\n*ELEMENT_SOLID\n", "LS-DYNA"),
        ("/PREP7\nET,1,186\nBLOCK,0,1,0,1,0,1\nVMESH,ALL\n", "APDL script.*CDWRITE"),
        ("SOL 101\nCEND\nBEGIN BULK\nGRID,1,,0.,0.,0.\n", "Nastran"),
        ("ISO-10303-21;\nHEADER;\n", "STEP geometry.*Mesh the solid"),
        ('(0 "written by a mesher")\n(2 3)\n', "Fluent.*Write Input File"),
        ("    -1\n  2411\n", "universal"),
        ('SetFactory("OpenCASCADE");\n', "gmsh -3"),
    ],
    ids=lambda value: value[-30:],
)
def test_refusals_name_the_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("name", "cure"), [("a.CAE", "Write Input"), ("a.pmx", "CalculiX"), ("a.db", "CDWRITE")]
)
def test_a_programs_own_database_is_met_with_its_export(read, name, cure):
    with pytest.raises(InputError, match=cure):
        read("\0\1\2" * 99, name)


@pytest.mark.parametrize("filler", [3, 4, 1, 7])
def test_the_middle_of_a_collapsed_edge_may_be_any_node_of_the_cell(read, filler):
    corners = CUBE[[0, 1, 3, 4]].astype(float)
    nodes = deck(corners, [np.arange(4)], quadratic=True).partition("*ELEMENT")[0]
    brick = f"*ELEMENT, TYPE=C3D20\n1, 1,2,3,3,4,4,4,4, 5,6,{filler},7,4,4,4,\n4, 8,9,10,10\n"
    mesh = read(nodes + brick)
    assert census(mesh) == {"tetra10": 1} and volume_rule(mesh).weights.sum() == pytest.approx(1 / 6)


def test_the_open_end_of_a_fluid_network_is_no_node(read):
    mesh = read(f"{NODES}9, 3, 0, 0\n{BRICK}*ELEMENT, TYPE=D, ELSET=inlet\n2, 0, 9, 2\n")
    assert census(mesh) == {"hexahedron20": 1} and mesh.node_sets["inlet"].tolist() == [1]


@pytest.mark.parametrize(
    ("heading", "name"), [(b'(0 "grid")\n(3010 (1 1 8 1 3)\n(', "Fluent"), (b"# vtk DataFile 3.0\n", "VTK")]
)
def test_a_binary_file_is_named_by_its_heading(tmp_path, heading, name):
    (tmp_path / "a.msh").write_bytes(heading + CUBE.astype(float).tobytes())
    with pytest.raises(InputError, match=f"is a {name}"):
        read_mesh(tmp_path / "a.msh", 1.0)
