"""Results on the terminal. Users' text is printed as text, never as markup or control codes."""

import re
import sys
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TextIO

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from tmf.analyses.outcome import cell_text
from tmf.results.tables import numeric_columns

WIDTH = 80
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_BEFORE_UNIT = re.compile(r"(?<=\d) (?=(?:[cmµ]?m|s|min|h|°C|MPa|MW|%)(?!\w))")
_LONGEST_WORDS = (60, 40, 28, 20)  # to which cells of words are wrapped, in turn, until a table fits


def say(text: str, file: TextIO | None = None, style: str = "") -> None:
    Console(file=file or sys.stdout).print(_plain(text, style), soft_wrap=True)


def warn(warnings: Iterable[str], kind: str = "Warning", style: str = "yellow") -> None:
    for warning in warnings:
        say(f"{kind}: {warning}", sys.stderr, style)


def show_answer(answer: str, decisive: Iterable[str]) -> None:
    """Between two rules, with the warnings that could change it. Like all warnings, they go to stderr."""
    console = Console(file=sys.stdout, width=WIDTH)
    console.print()
    console.rule("Answer", align="left", style="none")
    say(_filled(answer), style="bold")
    for warning in decisive:
        say(_filled(f"Warning: {warning}", indent="  "), sys.stderr, "bold red")
    console.rule(style="none")


def shortest(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def show_listing(listing: Mapping[str, Any], labels: int = 1, results: Sequence[str] = ()) -> None:
    """Within `WIDTH` columns. Words are wrapped but a number is never cut, so a wide table is shown in parts.

    Every part has the first `labels` columns, which tell the rows apart, and those headed by `results`.
    """
    given = list(zip(listing["headings"], *listing["rows"], strict=True))
    for longest in _LONGEST_WORDS:
        columns = [_wrapped(heading, cells, longest) for heading, *cells in given]
        widths = [max(cell_len(line) for cell in column for line in cell.split("\n")) for column in columns]
        if _fits(widths):
            break
    repeated = [at for at, heading in enumerate(listing["headings"]) if at < labels or heading in results]
    parts, is_numeric = list(_parts(widths, repeated)), numeric_columns(listing)
    if labels > 1 and not all(_fits([widths[at] for at in part]) for part in parts):
        # The labels leave no room, so the rows' numbers stand in for them.
        rows = [[number, *row] for number, row in enumerate(listing["rows"], start=1)]
        show_listing({**listing, "headings": ["Row", *listing["headings"]], "rows": rows}, 1, results)
        return
    if listing["title"]:
        say(_filled(listing["title"]), style="bold")
    for part in parts:
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0), pad_edge=False)
        for at in part:
            table.add_column(_plain(columns[at][0]), justify="right" if is_numeric[at] else "left")
        if not _fits([widths[at] for at in part], gap=2):
            table.padding = (0, 0, 0, 0)
        for number, row in enumerate(listing["rows"], start=1):
            cells = (_plain(columns[at][number]) for at in part)
            table.add_row(*cells, style="bold" if row[-1] == "best" else None)
        Console(file=sys.stdout, width=1000).print(table, "", sep="")
    if note := listing.get("note"):
        say(_filled(note) + "\n")


def _filled(text: str, indent: str = "") -> str:
    """Wrapped to `WIDTH`, with each number on the line of its unit."""
    bound = _BEFORE_UNIT.sub("\xa0", text)
    return textwrap.fill(bound, WIDTH, subsequent_indent=indent, break_on_hyphens=False).replace("\xa0", " ")


def _wrapped(heading: str, cells: Sequence[Any], longest: int) -> list[str]:
    """A column's texts, with its heading broken to their width and before its unit."""
    texts = [textwrap.fill(cell, longest) if isinstance(cell, str) else cell_text(cell) for cell in cells]
    width = max([8, *(len(line) for text in texts for line in text.split("\n"))])
    lines = [
        line
        for piece in re.split(r" (?=\()", heading)
        for line in textwrap.wrap(piece, width, break_long_words=False, break_on_hyphens=False)
    ]
    return ["\n".join(textwrap.fill(line, longest) for line in lines), *texts]


def _fits(widths: Sequence[int], gap: int = 1) -> bool:
    return sum(widths) + gap * (len(widths) - 1) <= WIDTH


def _parts(widths: Sequence[int], repeated: Sequence[int]) -> Iterator[list[int]]:
    """The columns of each part: the `repeated` ones, and as many others as fit."""
    own: list[int] = []
    for at in (at for at in range(len(widths)) if at not in repeated):
        if own and not _fits([widths[each] for each in (*repeated, *own, at)]):
            yield sorted([*repeated, *own])
            own = []
        own.append(at)
    yield sorted([*repeated, *own])


def _plain(text: str, style: str = "") -> Text:
    return Text(_CONTROL.sub(" ", text), style=style)
