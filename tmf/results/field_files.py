"""Fields on disk: an XDMF time series that ParaView opens, with its HDF5 file beside it.

A comment at the end of the XDMF file holds a checksum of both, so that damage to either is noticed.
"""

import hashlib
import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from tmf.arrays import Floats
from tmf.errors import InputError
from tmf.fem.fields import Fields
from tmf.files import replacing, write_file

_SEAL = b"\n<!-- sha256 "


def file_for(fields: Fields, folder: Path) -> Path:
    """The XDMF file. It is named by its content, so no run overwrites the fields of another."""
    named = _named(fields)
    digest = hashlib.sha256(repr(list(named)).encode())
    for array in (fields.points, fields.cells, fields.times, *named.values()):
        digest.update(array.tobytes())
    return folder / f"{digest.hexdigest()[:12]}.xdmf"


def write_fields(fields: Fields, path: Path) -> None:
    if _is_whole(path):
        return

    import h5py
    from meshio.xdmf import TimeSeriesWriter

    # Entered as usual, meshio would put the HDF5 file in the working directory.
    arrays, named = io.BytesIO(), _named(fields)
    with replacing(path) as scratch:
        writer = TimeSeriesWriter(scratch)
        writer.h5_filename, writer.h5_file = path.with_suffix(".h5").name, h5py.File(arrays, "w")
        cell_type = "hexahedron20" if fields.cells.shape[1] == 20 else "tetra10"
        writer.write_points_cells(fields.points, [(cell_type, fields.cells)])
        for instant, time in enumerate(fields.times):
            now = {
                name: values[instant] if name in fields.series else values for name, values in named.items()
            }
            writer.write_data(float(time), point_data=now)
        writer.__exit__()
        write_file(path.with_suffix(".h5"), arrays.getvalue())
        text = scratch.read_bytes()
        scratch.write_bytes(text + _SEAL + _checksum(text, arrays) + b" -->\n")


def _named(fields: Fields) -> dict[str, Floats]:
    return {
        name: np.asarray(values, np.float32) for name, values in {**fields.series, **fields.steady}.items()
    }


def _is_whole(path: Path, unsealed: bool = False) -> bool:
    """Whether both files are as they were written. Without a checksum, as from release 1.0: `unsealed`."""
    try:
        # Copied as text, the file may have had its line ends changed.
        text, seal, rest = path.read_bytes().replace(b"\r\n", b"\n").partition(_SEAL)
        with path.with_suffix(".h5").open("rb") as arrays:
            return rest == _checksum(text, arrays) + b" -->\n" if seal else unsealed
    except OSError:
        return False


def _checksum(text: bytes, arrays: io.BytesIO | io.BufferedReader) -> bytes:
    digest = hashlib.file_digest(arrays, "sha256")
    digest.update(text.replace(b"\r\n", b"\n"))
    return digest.hexdigest().encode()


def read_fields(folder: Path, entry: Mapping[str, Any]) -> Fields:
    """The fields that a result's record describes in `entry`."""
    from meshio.xdmf import TimeSeriesReader

    path = folder / entry["file"]
    damaged = InputError(
        f"{path}: the fields are missing or damaged. Move the whole output folder together, "
        "or run the study again."
    )
    if not _is_whole(path, unsealed=True):
        raise damaged
    try:
        with TimeSeriesReader(path) as reader:
            points, (block,) = reader.read_points_cells()
            times, instants, _ = zip(*map(reader.read_data, range(reader.num_steps)), strict=True)
    except (OSError, SyntaxError, KeyError, ValueError):
        raise damaged from None
    steady = {name: instants[0][name] for name in entry["steady"]}
    series = {name: np.array([now[name] for now in instants]) for name in instants[0] if name not in steady}
    return Fields(points, block.data, np.array(times), series, steady, entry["marks"])
