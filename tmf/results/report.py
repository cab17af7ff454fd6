"""The report, the run sheet and a notebook's summary, as HTML that needs and fetches nothing else."""

import base64
import os
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from tmf.analyses.labels import as_words
from tmf.analyses.outcome import cell_text
from tmf.errors import InputError, SolveError
from tmf.fem.fields import Fields
from tmf.results.charts import plot
from tmf.results.field_files import read_fields
from tmf.results.field_styles import has_started
from tmf.results.inputs import command_line, input_tables
from tmf.results.pictures import draw_pictures, pictures_of
from tmf.results.sketches import drawing
from tmf.results.tables import numeric_columns
from tmf.store import Store, content_key, source_digest

Figure = tuple[str, str]  # caption, and the image as a data URL
Pictures = tuple[list[Figure], list[Figure], str]

_MOST_ROWS, _NOTEBOOK_ROWS = 500, 30  # of a table; the CSV holds them all
_CYCLE_SIZE = (860, 260)  # px


def report_page(
    folder: Path, values: Mapping[str, Any], record: Mapping[str, Any], drawn: Future[Pictures] | None = None
) -> str:
    """The page for the result in `folder`, whose `report_pictures` may already be under way.

    Drawn images are kept there for the next time.
    """
    with ThreadPoolExecutor(1) as pool:
        drawn = drawn or pool.submit(report_pictures, folder, record.get("fields"))
        maps = _maps(folder, record["maps"])
        crack, pictures, problem = drawn.result()
    cycle = [chart for chart in record["charts"] if chart.get("is_cycle")]
    return _page(
        "report.html",
        record,
        cycle=[plot(chart, *_CYCLE_SIZE) for chart in cycle],
        charts=[plot(chart) for chart in record["charts"] if not chart.get("is_cycle")],
        maps=maps,
        crack=crack,
        pictures=pictures,
        problem=problem,
        inputs=input_tables(record.get("inputs", {}), record.get("command", "")),
        commands=_commands(values, record),
    )


def sheet_page(record: Mapping[str, Any]) -> str:
    """The operator's page, from the record of a `tmf.search.forecast.run_sheet.Sheet`."""
    charts = [plot(chart, 400, 240) for chart in record["charts"]]
    return _page("run-sheet.html", record, charts=charts, form=_table(record["form"]))


def notebook_summary(record: Mapping[str, Any]) -> str:
    """The piece of HTML that a notebook shows. It takes its colours from the notebook."""
    listings = [_table(listing, _NOTEBOOK_ROWS) for listing in record["listings"]]
    return _template("notebook.html").render(record=record, warnings=record["ranked"], listings=listings)


def _page(template: str, record: Mapping[str, Any], **parts: Any) -> str:
    """Release 1.0 stored no sketch or date."""
    made = [f"tmf {record['versions']['tmf']} {record['command']}"] if "versions" in record else []
    source = [record.get("study", {}).get("file"), record.get("date"), *made]
    return _template(template).render(
        record=record,
        source=" · ".join(filter(None, source)),
        warnings={
            rank: [text for text in texts if text not in record["answer"]]
            for rank, texts in record["ranked"].items()
        },
        drawing=drawing(record["sketch"]) if record.get("sketch") else None,
        listings=[_table(listing) for listing in record["listings"]],
        **parts,
    )


@cache
def _template(name: str) -> jinja2.Template:
    loader = jinja2.PackageLoader("tmf.results", "")
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    return environment.get_template(name)


def _table(listing: Mapping[str, Any], most: int = _MOST_ROWS) -> dict[str, Any]:
    """A listing with each cell as its text and its attributes."""
    rows = listing["rows"][:most]
    styles = [{"class": "number" if is_numeric else None} for is_numeric in numeric_columns(listing)]
    cut = f" (the first {most}; the CSV file has all)" * (len(listing["rows"]) > most)
    return {
        "title": listing["title"] + cut,
        "headings": list(zip(map(as_words, listing["headings"]), styles, strict=True)),
        "rows": [list(zip(map(cell_text, row), styles, strict=True)) for row in rows],
        "note": listing.get("note", ""),
    }


def _commands(values: Mapping[str, Any], record: Mapping[str, Any]) -> list[tuple[str, str]]:
    """Each with its purpose."""
    if not (study := record.get("study")):
        return []
    wanted = [("Paste this in the study's folder:", record["command"], study["overrides"])]
    if best := values.get("best"):
        wanted.append(("This runs the best case alone:", "run", study["overrides"] | best["overrides"]))
    lines = [(purpose, command_line(command, study["file"], changes)) for purpose, command, changes in wanted]
    return [(purpose, line) for purpose, line in lines if line]


def _maps(folder: Path, descriptions: Sequence[Mapping[str, Any]]) -> list[Figure]:
    def draw() -> list[bytes]:
        from tmf.results.maps import as_svg

        return [as_svg(each) for each in descriptions]

    images = _remembered(folder, descriptions, draw) if descriptions else []
    return [
        (each["title"], _data_url("svg+xml", image)) for each, image in zip(descriptions, images, strict=True)
    ]


def report_pictures(folder: Path, entry: Mapping[str, Any] | None, fields: Fields | None = None) -> Pictures:
    """Pictures of the crack and of the fields of a record's `entry`, or why there are none.

    Unless they are given, the `fields` are read from their file.
    """
    if not entry:
        return [], [], ""
    try:
        images = _remembered(folder, entry, lambda: draw_pictures(fields or read_fields(folder, entry)))
    except (InputError, SolveError) as error:
        return [], [], str(error)
    pictures = zip(pictures_of(entry["marks"]), images, strict=True)
    figures = [(picture.caption, _data_url("png", image)) for picture, image in pictures]
    cracks = int(has_started(entry["marks"]))  # its picture comes first
    return figures[:cracks], figures[cracks:], ""


def _remembered(folder: Path, description: Any, draw: Callable[[], list[bytes]]) -> list[bytes]:
    if not (folder / "store").is_dir() or not os.access(folder / "store", os.W_OK):
        return draw()  # an archived result is left as it is
    key = content_key(source_digest("results"), description)
    stored = Store(folder / "store").fetch(
        "images", key, lambda: {str(i): np.frombuffer(image, np.uint8) for i, image in enumerate(draw())}
    )
    return [image.tobytes() for image in stored.values()]


def _data_url(subtype: str, image: bytes) -> str:
    return f"data:image/{subtype};base64,{base64.b64encode(image).decode()}"
