"""What a mesh file says beyond its elements: what joins its nodes, its materials and its units.

The body is two by two bricks, `mesh.held` at x = 0 and `mesh.loaded` at x = 20. With `slit`, the upper right
brick has nodes 17 and 18 in place of 11 and 12, which leaves a slit from x = 10 to the loaded end.
"""

import pytest
from mixed_meshes import read_deck

import tmf
from tmf.analyses.body.geometry import body_of
from tmf.errors import InputError
from tmf.notices import Decisive
from tmf.study.study import load_study

SQUARE = [(0, 0), (10, 0), (10, 10), (0, 10)]
POINTS = [(x, y, z) for z in (0, 10) for x, y in SQUARE] + [(20, y, z) for z in (0, 10) for y in (0, 10)]
POINTS += [(x, y, 20) for x, y in SQUARE] + [(20, y, z) for z in (10, 20) for y in (0, 10)] + [(40, 5, 5)] * 2
SETS = {"BACK": [1, 4, 5, 8, 13, 16], "WET": [13, 14, 15, 16, 19, 20], "END": [9, 10, 11, 12, 17, 18, 19, 20]}


def bricks(slit):
    a, b = (17, 18) if slit else (11, 12)
    lower = [[1, 2, 3, 4, 5, 6, 7, 8], [2, 9, 10, 3, 6, 11, 12, 7]]
    return [*lower, [5, 6, 7, 8, 13, 14, 15, 16], [6, a, b, 7, 14, 19, 20, 15]]


def abaqus(cards, slit=False, shift=0):
    """`shift` moves nodes 17 and 18 along the slit, so that they match no others."""
    points = [(x - shift * (at in (17, 18)), y, z) for at, (x, y, z) in enumerate(POINTS, 1)]
    lines = ["*NODE", *(f"{at},{x},{y},{z}" for at, (x, y, z) in enumerate(points, 1)), "*ELEMENT,TYPE=C3D8"]
    lines += [str([at, *nodes])[1:-1] for at, nodes in enumerate(bricks(slit), 1)]
    lines += [f"*NSET,NSET={name}\n{str(nodes)[1:-1]}" for name, nodes in SETS.items()]
    lines += ["*ELSET,ELSET=BASE\n1,2\n*ELSET,ELSET=WELD\n3,4\n*SURFACE,NAME=A\n2,S2\n*SURFACE,NAME=B\n4,S1"]
    return "\n".join([*lines, "*SURFACE,NAME=TIP\n2,S4\n4,S4\n*SURFACE,NAME=TOP\nWELD,S2", cards, ""])


def fixed(*numbers):
    return "".join(f"{number:9d}" for number in numbers)


def ansys(commands, slit=False, materials=(1, 1, 1, 1)):
    lines = ["/prep7\nnblock,3\n(1i9,3e20.9e3)"]
    lines += [fixed(at) + "".join(f"{x:20.9E}" for x in point) for at, point in enumerate(POINTS, 1)]
    lines += ["-1\net,1,185\neblock,19,solid,,4\n(19i9)"]
    for at, (material, nodes) in enumerate(zip(materials, bricks(slit), strict=True), 1):
        lines.append(fixed(material, 1, 1, 1, 0, 0, 0, 0, 8, 0, at, *nodes))
    lines += [
        "-1",
        *(f"CMBLOCK,{name},NODE,{len(each)}\n(8i9)\n{fixed(*each)}" for name, each in SETS.items()),
    ]
    return "\n".join([*lines, commands, ""])


def elements(kind, *nodes):
    return f"et,7,{kind}\neblock,10,,,1\n(15i9)\n{fixed(100 + kind, 7, 7, 7, 0, *nodes)}\n-1\n"


@pytest.fixture
def study(tmp_path):
    def written(text, **keys):
        (tmp_path / "mesh.inp").write_text(text)
        mesh = {"file": str(tmp_path / "mesh.inp"), "length_unit": "mm", "wetted": "WET", "held": "BACK"}
        phases = [{"time_s": 30, "water_C": water, "film_W_m2K": 5000} for water in (200, 40)]
        rest = {"material": {"base": "304"}, "phases": phases, "solver": {"resolution": "coarse"}}
        return {"kind": "specimen", "mesh": mesh | {"loaded": "END", "axis": "x"} | keys, **rest}

    return written


@pytest.fixture
def warnings(study):
    def decisive(text, **keys):
        notes = body_of(load_study(study(text, **keys))).notes
        return [note for note in notes if isinstance(note, Decisive)]

    return decisive


COUPLING = "*COUPLING,REF NODE=21,SURFACE={},CONSTRAINT NAME=c\n*{}\n1,3\n"
ACROSS_THE_SLIT = [
    "*TIE,NAME=t\nA,B",
    "*CONTACT PAIR,INTERACTION=I,TIED\nA,B",
    "*Contact Pair, interaction=I\nA,B",
    "*SURFACE,NAME=C,COMBINE=UNION\nA,TOP\n*TIE\nC,B",
    "*SURFACE,NAME=C\n2,S2\n4,S1\n*CONTACT PAIR\nC,",
    "*CONTACT\n*CONTACT INCLUSIONS,ALL EXTERIOR",
    "*EQUATION\n2\n11,1,1.,17,1,-1.",
    "*EQUATION\n2\n11,1,1.\n21,1,-1.\n2\n17,1,1.,21,1,-1.",
    "*MPC\nTIE,11,17",
    "*NSET,NSET=N\n11,12,17,18\n*RIGID BODY,NSET=N,REF NODE=21",
    "*KINEMATIC COUPLING,REF NODE=11\n17,1,3",
    COUPLING.format("A", "KINEMATIC") + COUPLING.format("B", "DISTRIBUTING"),
    "*EMBEDDED ELEMENT,HOST ELSET=BASE\nWELD",
    "*ELEMENT,TYPE=SPRINGA\n9,11,17",
    "*ELEMENT,TYPE=GAPUNI\n9,11,17",
    "*ELEMENT,TYPE=CONN3D2\n9,11,21\n10,21,22\n11,22,17",
    "*ELEMENT,TYPE=B31\n9,11,17",
]


@pytest.mark.parametrize("cards", ACROSS_THE_SLIT)
def test_every_card_that_closes_a_slit_is_refused(warnings, cards):
    with pytest.raises(InputError, match=r"mesh.inp: line \d+: \*\w+.* joins .*share nodes"):
        warnings(abaqus(cards, slit=True))


@pytest.mark.parametrize(
    "commands",
    [
        "CP,1,UX,11,17",
        "CP,1,UX,11 $ CP,1,UX,17",
        "CP,R5.0,     2,     1,UX  ,   11,   17",
        "lower=11\n*set,upper,17\nce,next,0,lower,ux,1,upper,ux,-1",
        "CE,R5.0,DEFI, 2, 1, 0.0\nCE,R5.0,NODE, 11,UX , 1.0\nCE,R5.0,NODE, 17,UX , -1.0",
        "CP,NEXT,UZ,END",
        "CERIG,11,17,ALL",
        "CPINTF,ALL",
        "ceintf",
        "NUMMRG,NODE",
        "et,2,COMBIN14\ntype,2\nen,9,11,17",
        elements(178, 11, 17),
        elements(174, 6, 11, 12, 7) + elements(170, 6, 17, 18, 7),
    ],
)
def test_every_ansys_command_that_closes_a_slit_is_refused(warnings, commands):
    with pytest.raises(InputError, match=r"mesh.inp: line \d+: .*share nodes"):
        warnings(ansys(commands, slit=True))


@pytest.mark.parametrize("cards", ["*CONTACT", COUPLING.format("A", "DISTRIBUTING") + "*MPC\nPIN,21,17"])
def test_a_slit_is_found_where_no_nodes_match(tmp_path, cards):
    with pytest.raises(InputError, match="where two faces of the body meet"):
        read_deck(tmp_path, abaqus(cards + "\n*MPC\nPIN,21,18", slit=True, shift=2))


def test_the_assemblys_connectors_and_reference_points_are_followed(warnings):
    assembly = (
        "*End Part\n*Assembly\n*Instance,name=P-1,part=P\n*End Instance\n*Node\n1,9,9,9\n*Nset,nset=RP\n1\n"
        "*Element,type=CONN3D2\n1,P-1.11,1\n*MPC\nBEAM,P-1.17,RP\n*End Assembly"
    )
    with pytest.raises(InputError, match="where two faces of the body meet"):
        warnings("*Part,name=P\n" + abaqus(assembly, slit=True))


@pytest.mark.parametrize(
    "text",
    [
        abaqus("*EQUATION\n2\n1,1,1.,20,1,-1."),
        abaqus("*ELEMENT,TYPE=SPRING2\n9,14,19"),
        abaqus("*ELEMENT,TYPE=T3D2\n9,1,20"),
        abaqus("*RIGID BODY,ELSET=WELD,REF NODE=21"),
        abaqus(COUPLING.format("TOP", "KINEMATIC")),
        ansys("CP,1,UZ,WET"),
    ],
    ids=lambda text: text[-25:],
)
def test_a_joint_within_a_whole_body_is_refused(warnings, text):
    with pytest.raises(InputError, match="If it stands only for a support"):
        warnings(text)


@pytest.mark.parametrize(
    "text",
    [
        abaqus("", slit=True),
        abaqus("*CONTACT"),
        abaqus(COUPLING.format("TIP", "KINEMATIC")),
        abaqus("*EQUATION\n2\nEND,1,1.,21,1,-1.\n*RIGID BODY,NSET=BACK,REF NODE=22"),
        abaqus("*SURFACE,NAME=TOOL,TYPE=CYLINDER\nSTART,0,0\n*CONTACT PAIR\nTIP,TOOL"),
        abaqus("*ELEMENT,TYPE=CPS4,ELSET=SKIN\n9,13,14,15,16\n*ELEMENT,TYPE=SPRING1\n10,14"),
        abaqus("*ELEMENT,TYPE=D,ELSET=INLET\n9,0,21,14\n10,14,22,19"),
        ansys("CP,1,UX,END\nNUMMRG,ALL"),
        ansys(elements(174, 9, 10, 12, 11) + "et,8,170\ntype,8\n*set,_npilot,21\nen,200,_npilot"),
        ansys(elements(152, 13, 14, 15, 16, 21) + elements(152, 14, 19, 20, 15, 21)),
    ],
    ids=lambda text: text[-25:],
)
def test_what_the_study_replaces_or_what_joins_nothing_passes(warnings, text):
    assert warnings(text) == []


@pytest.mark.parametrize(
    "text",
    [
        abaqus(COUPLING.format("TOP", "DISTRIBUTING")),
        abaqus("*CONTACT PAIR\nTOP,TOOL"),
        abaqus("*ELEMENT,TYPE=S3\n9,14,15,21\n10,15,13,21\n11,13,19,21"),
        ansys("NSEL,S,LOC,Z,20\nCP,1,UZ,ALL"),
    ],
    ids=lambda text: text[-25:],
)
def test_what_acts_from_outside_is_named_by_the_answer(warnings, text):
    (warning,) = warnings(text)
    assert "solved without it" in warning


def steels(first, second):
    sections = "*SOLID SECTION,ELSET=BASE,MATERIAL=ONE\n*Solid Section,elset=WELD,material=two\n"
    return abaqus(f"{sections}*MATERIAL,NAME=ONE\n{first}\n*MATERIAL,NAME=TWO\n{second}\n*BOUNDARY\nBACK,1,3")


def numbered(commands):
    return ansys(commands, materials=(1, 1, 2, 2))


ARCHIVED = "MPTEMP,R5.0, 2, 1, 20., {}\nMPDATA,R5.0, 2,ALPX, {}, 1, 1.7E-5, 1.8E-5\n"
TABLE = "MP,EX,{0},2e5\nTB,BISO,{0},1\nTBDATA,1,{1},2000\n"


@pytest.mark.parametrize(
    ("text", "differ"),
    [
        (steels("*EXPANSION\n17e-6", "*EXPANSION\n12e-6"), True),
        (steels("*EXPANSION\n17e-6", "*EXPANSION,ZERO=300\n17e-6"), True),
        (steels("", ""), True),
        (steels("*EXPANSION\n17e-6\n*ELASTIC\n2e5,.3", "*Elastic\n200000., 0.3\n*Expansion\n1.7D-5,"), False),
        (abaqus("*SOLID SECTION,ELSET=BASE,MATERIAL=A\n*SOLID SECTION,ELSET=WELD,MATERIAL=a"), False),
        (
            abaqus(
                "*ELEMENT,TYPE=T3D2,ELSET=BAR\n9,21,22\n*SOLID SECTION,ELSET=BAR,MATERIAL=B\n"
                "*SOLID SECTION,ELSET=BASE,MATERIAL=A"
            ),
            False,
        ),
        (numbered("MP,ALPX,1,17e-6\nMP,ALPX,2,12e-6"), True),
        (numbered(""), True),
        (numbered("MP,ALPX,1,17e-6\nMP,UVID,1,abc\nmp,alpx,2,1.7E-5,  ! per K\nMP,UVID,2,def"), False),
        (numbered(ARCHIVED.format(300, 1) + ARCHIVED.format(300, 2)), False),
        (numbered(ARCHIVED.format(300, 1) + ARCHIVED.format(600, 2)), True),
        (numbered(TABLE.format(1, 200) + TABLE.format(2, 200)), False),
        (numbered(TABLE.format(1, 200) + TABLE.format(2, 400)), True),
        (ansys("MP,ALPX,1,17e-6\nMP,ALPX,2,12e-6"), False),
        (ansys("MP,ALPX,1,17e-6\nMP,ALPX,2,12e-6\nEMODIF,3,MAT,2"), True),
    ],
    ids=lambda value: str(value)[-25:],
)
def test_materials_that_may_differ_are_named_by_the_answer(warnings, text, differ):
    assert ["2 materials" in warning for warning in warnings(text)] == [True] * differ


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        (ansys("/units,BIN"), "in"),
        (ansys("/UNITS,MKS  ! as Mechanical writes it"), "m"),
        (ansys("/unit, cgs"), "cm"),
        ("*Heading\nHash: x, Unit system: IN_LB_S_F\n" + abaqus(""), "in"),
    ],
    ids=["BIN", "MKS", "CGS", "PrePoMax"],
)
def test_a_stated_unit_must_be_the_studys(study, warnings, text, unit):
    with pytest.raises(InputError, match=f'mesh.length_unit: is "mm".*Set it to "{unit}"'):
        tmf.check(study(text))
    assert warnings(text, length_unit=unit) == []
