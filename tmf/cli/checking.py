"""The check command: whether a study is valid, and what the readers understood of its files."""

from argparse import Namespace
from pathlib import Path

from tmf import job
from tmf.cli.printing import say, shortest, show_listing, warn
from tmf.readers.understood import Reading, collecting
from tmf.study.study import load_study


def check(options: Namespace) -> None:
    with collecting() as readings:
        try:
            warnings = job.check(load_study(options.study, dict(options.set)))
        finally:  # what was understood often explains a refusal
            for path, reading in readings.items():
                _show(path, reading)
    warn(warnings)
    say(f"{options.study} is a valid study.")


def _show(path: Path, reading: Reading) -> None:
    count = "" if reading.rows is None else f": {reading.rows:,} row{'s' * (reading.rows != 1)}"
    say(f"{shortest(path)}{count}", style="bold")
    if reading.columns:
        rows = [
            [heading, use.quantity, use.unit, "" if use.scale == 1 else f"× {use.scale:g}"]
            for heading, use in reading.columns.items()
        ]
        show_listing({"title": "", "headings": ["Column", "Read as", "Unit", "Scale"], "rows": rows})
    for sentence in reading.notes:
        say(f"Note: {sentence}")
    if reading.notes:
        say("")
