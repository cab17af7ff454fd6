"""A stored result."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tmf.errors import InputError
from tmf.files import write_file
from tmf.notices import ranked
from tmf.results.field_files import read_fields
from tmf.results.field_styles import View
from tmf.results.inputs import SEARCHES
from tmf.results.rendering import render
from tmf.results.report import notebook_summary, report_page
from tmf.results.tables import flat_rows

if TYPE_CHECKING:
    import pyvista

FORMAT_VERSION = 1


class Result(Mapping[str, Any]):
    """The result fields of one command, as a read-only mapping. Made by `open_result` and the commands."""

    def __init__(self, path: Path, values: dict[str, Any], record: dict[str, Any]) -> None:
        self._path, self._values, self._record = path, values, record

    def __getitem__(self, key: str) -> Any:
        return self._values[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"<tmf.Result {self._path.name}: {self.answer}>"

    def _repr_html_(self) -> str:
        return notebook_summary(self._record)

    @property
    def _ranked(self) -> dict[str, list[str]]:
        return self._record["ranked"]

    @property
    def path(self) -> Path:
        """The JSON file that holds it."""
        return self._path

    @property
    def answer(self) -> str:
        """The result in a few plain sentences."""
        return str(self._record["answer"])

    def rows(self) -> list[dict[str, Any]]:
        """One flat dict for each case, or for each flaw of a table, with the columns of the CSV file."""
        return flat_rows(self._record["title"], self._values)

    def report(self, path: Path | str | None = None) -> Path:
        """Write the HTML report, beside the result unless `path` names a file or folder."""
        target = Path(path or self._path.parent)
        if target.is_dir() or not target.suffix:
            target /= self._path.with_suffix(".html").name
        elif target.suffix.lower() not in (".html", ".htm"):
            raise InputError(
                f"{target}: the report is HTML. Name a .html file; a browser can print it to PDF."
            )
        write_file(target, report_page(self._path.parent, self._values, self._record))
        return target

    def grid(self, time_s: float | None = None, *, mirrored: bool = True) -> "pyvista.UnstructuredGrid":
        """Every field at a time in the cycle (default: the end of heating), on a grid in mm."""
        from tmf.results.grids import grid_at

        return grid_at(read_fields(self._path.parent, self._fields()), time_s, mirrored)

    def view(
        self,
        field: str = "temperature_C",
        *,
        time_s: float | None = None,
        warp: float = 0.0,
        screenshot: Path | str | None = None,
        movie: Path | str | None = None,
    ) -> None:
        """Open the 3D window, or write a `screenshot` or a `movie` of the cycle without one.

        `field` may be "crack".
        """
        views = [View(field, time_s, warp, str(file), file is movie) for file in (screenshot, movie) if file]
        render(read_fields(self._path.parent, self._fields()), views or [View(field, time_s, warp)])

    def _fields(self) -> dict[str, Any]:
        if "fields" not in self._record:
            raise InputError(
                f"{self._path}: has no fields to show. They come with a specimen's run, sweep, optimize or "
                "scatter."
            )
        return dict(self._record["fields"])


def open_result(path: Path | str) -> Result:
    """Open a result's JSON file, or the newest result in a folder."""
    path = Path(path).absolute()
    if path.is_dir():
        found = [path / f"{command}.json" for command in ("run", *SEARCHES)]
        if not (found := [each for each in found if each.is_file()]):
            raise InputError(
                f"{path}: holds no result. Name the output folder of a command such as `tmf run`."
            )
        path = max(found, key=lambda each: each.stat().st_mtime_ns)
    try:
        return parsed(path, path.read_bytes())
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}). Name a result's JSON file or folder."
        ) from None


def parsed(path: Path, content: str | bytes) -> Result:
    """The result in the `content` of its file. Migrations from older format versions belong here."""
    try:
        stored = json.loads(content)
        version = stored.pop("format_version")
        if version == FORMAT_VERSION:
            record = stored.pop("record")
            if {"title", "answer", "assumptions", "listings", "charts", "maps"} - record.keys():
                raise KeyError
            record.setdefault("ranked", ranked(stored["warnings"]))  # release 1.0 stored no ranks
            return Result(path, stored, record)
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError(
            f"{path}: is not a tmf result. Name the output folder, or a file such as run.json in it."
        ) from None
    raise InputError(
        f"{path}: has format version {version}, and this release reads {FORMAT_VERSION}. Upgrade tmf."
    )
