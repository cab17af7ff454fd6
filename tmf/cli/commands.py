"""What each command does, and its exit status."""

import json
import sys
from argparse import Namespace
from pathlib import Path

from tmf import analyses, api, progress
from tmf.cli.arguments import FAILED, INFEASIBLE, SEARCHES
from tmf.cli.checking import check
from tmf.cli.examples import copy_example, examples
from tmf.cli.printing import say, shortest, show_answer, show_listing, warn
from tmf.readers.documents import read_toml
from tmf.search.cases import is_feasible

_KEYWORDS = ("out", "store", "workers", "scheduler", "report")  # of the API's functions


def carry_out(options: Namespace) -> int:
    others = {"init": _init, "check": check, "view": _view, "report": _report}
    if options.command not in others:
        return _solve(options)
    others[options.command](options)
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
    say("Copy one with `tmf init NAME [DIR]`. The main example is stratified-pipe.")


def _solve(options: Namespace) -> int:
    where = {key: getattr(options, key) for key in _KEYWORDS if key in options}
    with progress.shown(options.command):
        result = getattr(api, options.command)(options.study, dict(options.set), **where)
    if options.json:
        print(json.dumps(dict(result), indent=2, allow_nan=False))
    else:
        _show_tables(result)
    warn(result._ranked["notes"], "Note", "dim")
    warn(result._ranked["other"])
    if options.json:
        warn(result._ranked["decisive"], style="bold red")
        say(result.answer, sys.stderr, "bold")
    else:
        show_answer(result.answer, result._ranked["decisive"])
    written = ", ".join([result.path.name, *result._record["files"]])
    say(f"Written to {shortest(result.path.parent)}: {written}", sys.stderr if options.json else sys.stdout)

    if result.get("failed"):
        return FAILED
    none_feasible = "best" in result and not any(map(is_feasible, result["cases"]))
    return INFEASIBLE if none_feasible else 0


def _show_tables(result: api.Result) -> None:
    say(result._record["title"] + "\n", style="bold")
    listings = list(result._record["listings"])
    if "best" in result:  # the cases come first, from their keys to their verdict, which has no heading
        keys = {key for case in result["cases"] for key in case["overrides"]}
        headline = analyses.ANALYSES[result._record["kind"]].headline
        show_listing(listings.pop(0), len(keys), [headline.columns.get(headline.result, ""), ""])
    for listing in listings:
        show_listing(listing)


def _view(options: Namespace) -> None:
    if options.movie:
        say("The frames are being drawn, which can take a minute without a graphics card.", sys.stderr)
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
    say(f"Wrote {shortest(api.open_result(options.result).report(options.out))}")
