"""Telling a mesh file's format from its content, and naming the export for one that cannot be read."""

import re
from pathlib import Path
from typing import Literal

from tmf.errors import InputError
from tmf.readers.text import decode

_EXPORT = "Export the mesh as Abaqus .inp, ANSYS .cdb or Gmsh .msh."
_CONVERT = "Export it as Abaqus .inp, or open it in Gmsh and save it as .msh."
_MESH_IT = "Mesh the solid first, in Gmsh, PrePoMax, Abaqus or ANSYS, and give that mesh's file."
_FROM_ABAQUS = "In Abaqus/CAE, make a job and choose Write Input, then give its .inp file."
_FROM_APDL = "In Mechanical APDL, write it with CDWRITE,DB in the blocked format, and give the .cdb file."
_FROM_MECHANICAL = "In Mechanical, select the analysis and choose Write Input File, then give the .dat file."
_FROM_PREPOMAX = "In PrePoMax, export the model as a CalculiX .inp file, and give that."

# What a text that matches is, and the cure. The first that matches counts.
_FOREIGN = [
    (r"^\*KEYWORD|^\*ELEMENT_SOLID", "an LS-DYNA deck", _EXPORT),
    (r"\AISO-10303-21", "STEP geometry, not a mesh", _MESH_IT),
    (r"\A.{72}S[ 0]{6}1$", "IGES geometry, not a mesh", _MESH_IT),
    (r"\A\s*solid\b|^\s*facet normal", "an STL surface, not a mesh of a solid", _MESH_IT),
    (
        r"^(?:SetFactory|Point|Box|Cylinder) ?\(",
        "Gmsh geometry, not a mesh",
        "Mesh it: gmsh -3 -order 2 FILE.",
    ),
    (r"\A\$NOD\b", "in Gmsh's format 1", "Save it as format 4.1 or 2.2."),
    (r"^BEGIN BULK|^GRID[ *,]", "a Nastran deck", _CONVERT),
    (r"\A\s*-1\s*\n\s*\d+\s*$", "a universal (.unv) file", _CONVERT),
    (r"\A# vtk|<VTKFile", "a VTK file", _CONVERT),
    (r"\A\s*MeshVersionFormatted", "a Medit mesh", _CONVERT),
    (r"\A\s*\(\d+ [\"(\d]", "a Fluent mesh", _FROM_MECHANICAL),
    (r"\A +1C", "a CalculiX result", "Give the job's .inp file."),
    (r"^\s*/PREP7|^E?N,", "an APDL script or an archive without NBLOCK and EBLOCK", _FROM_APDL),
]
# Programs' own databases have no mark in common but their endings.
_DATABASES = {
    (".cae", ".odb"): ("an Abaqus database", _FROM_ABAQUS),
    (".db", ".rst", ".rth"): ("an ANSYS database or result", _FROM_APDL),
    (".mechdb", ".mechdat", ".meshdat", ".wbpj", ".wbpz"): ("an ANSYS Workbench file", _FROM_MECHANICAL),
    (".pmx",): ("a PrePoMax model", _FROM_PREPOMAX),
    (".cas", ".cas.h5", ".cas.gz", ".msh.h5"): ("a Fluent mesh or case", _FROM_MECHANICAL),
    (".med",): ("a MED file", "Open it in Gmsh and save it as .msh."),
    (".stl", ".brep", ".x_t", ".x_b", ".sat", ".sldprt", ".fcstd"): ("geometry, not a mesh", _MESH_IT),
}
_FLAGS = re.IGNORECASE | re.MULTILINE
_HEADING = 1000  # bytes


def refuse_databases(data: bytes, path: Path) -> None:
    for endings, (what, cure) in _DATABASES.items():
        if path.name.lower().endswith(endings) and not re.search(rb"(?im)^[ \t]*(\*node|nblock)", data):
            raise InputError(f"{path}: is {what}. {cure}")


def text_of(data: bytes, path: Path) -> str:
    """Several formats are binary after a heading in text, which tells what they are."""
    try:
        return decode(data, path)[0]
    except InputError:
        _refuse(_FOREIGN, data[:_HEADING].decode("latin-1"), path)
        raise


def format_of(text: str, path: Path) -> Literal["abaqus", "ansys"]:
    """ANSYS and Abaqus both call their files .inp, so the ending says nothing."""
    if re.search(r"^[ \t]*NBLOCK[ \t]*,", text, _FLAGS):
        return "ansys"
    has_cards = re.search(r"^[ \t]*\*[ \t]*(node|include)", text, _FLAGS)
    _refuse(_FOREIGN[:1] if has_cards else _FOREIGN, text, path)  # LS-DYNA has *NODE too
    if not has_cards:
        raise InputError(
            f"{path}: has no $MeshFormat, *NODE or NBLOCK, so it is not a mesh that can be read. {_EXPORT}"
        )
    return "abaqus"


def _refuse(formats: list[tuple[str, str, str]], text: str, path: Path) -> None:
    for pattern, what, cure in formats:
        if re.search(pattern, text[:1_000_000], _FLAGS):
            raise InputError(f"{path}: is {what}. {cure}") from None
