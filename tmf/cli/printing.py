"""Results on the terminal. Users' text is printed as text, never as markup or control codes."""

import re
import sys
from collections.abc import Iterable, Mapping
from typing import Any, TextIO

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from tmf.analyses.outcome import cell_text
from tmf.results.tables import is_numeric

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def say(text: str, file: TextIO | None = None, style: str = "") -> None:
    Console(file=file or sys.stdout).print(_plain(text, style), soft_wrap=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(f"Warning: {warning}", sys.stderr, "yellow")


def show_listing(listing: Mapping[str, Any]) -> None:
    table = Table(
        box=box.SIMPLE_HEAD,
        title=_plain(listing["title"], "bold"),
        title_justify="left",
        show_edge=False,
        padding=(0, 1, 0, 0),
    )
    for heading, *cells in zip(listing["headings"], *listing["rows"], strict=True):
        # Headings break before their unit or at a key's dot, to keep the table narrow.
        broken = re.sub(r" (?=\()|(?<=[a-z]\.)(?=[a-z])| (?=hours$)", "\n", heading)
        table.add_column(_plain(broken), justify="right" if is_numeric(cells) else "left")
    for row in listing["rows"]:
        table.add_row(*(_plain(cell_text(cell)) for cell in row), style="bold" if row[-1] == "best" else None)
    # Wider than any terminal: a number must never be cut short to fit.
    Console(file=sys.stdout, width=1000).print(table, "", sep="")


def _plain(text: str, style: str = "") -> Text:
    return Text(_CONTROL.sub(" ", text), style=style)
