"""What each command does, and its exit status."""

import json
import sys
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

from tmf import api, progress
from tmf.cli.arguments import FAILED, INFEASIBLE, SEARCHES
from tmf.cli.checking import check
from tmf.cli.examples import copy_example, examples
from tmf.cli.printing import say, show_listing, warn
from tmf.readers.documents import read_toml
from tmf.search.cases import is_feasible

_SOLVERS: dict[str, Callable[..., api.Result]] = {
    "run": api.run,
    "sweep": api.sweep,
    "optimize": api.optimize,
    "calibrate": api.calibrate,
    "scatter": api.scatter,
    "forecast": api.forecast,
}


def carry_out(options: Namespace) -> int:
    if options.command in _SOLVERS:
        return _solve(options)
    {"init": _init, "check": check, "view": _view, "report": _report}[options.command](options)
    return 0


def _init(options: Namespace) -> None:
    if options.example:
        path = copy_example(options.example, Path(options.folder))
        searches = [command for command in (*SEARCHES, "forecast") if command in read_toml(path)[1]]
        say(f"Wrote {path}. Try `tmf run {path}`, or in place of run: {', '.join(searches)}.")
        return
    studies = {name: read_toml(path)[1] for name, path in examples().items()}
    rows = [[name, study["kind"], study["title"]] for name, study in studies.items()]
    show_listing({"title": "Examples", "headings": ["Name", "Kind", "Title"], "rows": rows})
    say("Copy one with `tmf init NAME [DIR]`. The main job is stratified-pipe.")


def _solve(options: Namespace) -> int:
    where = {
        key: getattr(options, key)
        for key in ("out", "store", "workers", "scheduler", "report")
        if key in options
    }
    with progress.shown(options.command):
        result = _SOLVERS[options.command](options.study, dict(options.set), **where)
    record = result._record
    if options.json:
        print(json.dumps(dict(result), indent=2, allow_nan=False))
    else:
        say(record["title"] + "\n", style="bold")
        for listing in record["listings"]:
            show_listing(listing)
    warn(result._ranked["notes"], "Note", "dim")
    warn(result._ranked["other"])
    warn(result._ranked["decisive"], style="bold red")
    output = sys.stderr if options.json else sys.stdout
    say(result.answer, output, "bold")
    written = [result.path.name, *record["files"]]
    say(f"Written to {_shortest(result.path.parent)}: {', '.join(written)}", output)

    if result.get("failed"):
        return FAILED
    none_feasible = "best" in result and not any(map(is_feasible, result["cases"]))
    return INFEASIBLE if none_feasible else 0


def _view(options: Namespace) -> None:
    if options.movie:
        say("Drawing the frames, which can take a minute without a graphics card.", sys.stderr)
    api.open_result(options.result).view(
        options.field,
        time_s=options.time_s,
        warp=options.warp,
        screenshot=options.screenshot,
        movie=options.movie,
    )
    for path in filter(None, (options.screenshot, options.movie)):
        say(f"Wrote {path}")


def _report(options: Namespace) -> None:
    say(f"Wrote {_shortest(api.open_result(options.result).report(options.out))}")


def _shortest(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
