"""The command line's grammar."""

import argparse
import tomllib
from typing import Any

from tmf.version import VERSION

SEARCHES = {
    "sweep": "run the cases in [sweep] and name the best",
    "optimize": "find the fewest hours within [limits], over the bounds in [optimize]",
    "calibrate": "fit rig parameters to the measurements in [calibrate]",
    "scatter": "sample the distributions in [scatter] and write a run sheet",
}
FAILED, BAD_INPUT, INFEASIBLE, INTERRUPTED = 1, 2, 3, 130
_EXIT = "Exit status: 0 done, 1 failed solve, 2 bad input, 3 no feasible schedule."


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="tmf",
        description="Thermo-mechanical fatigue. Start with `tmf init`.",
        epilog=_EXIT,
        allow_abbrev=False,
    )
    top.add_argument("--version", action="version", version=f"tmf {VERSION}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, does: str) -> argparse.ArgumentParser:
        return commands.add_parser(
            name, help=does, description=f"{does[0].upper()}{does[1:]}.", allow_abbrev=False
        )

    init = command("init", "copy an example study with its files, or list the examples")
    init.add_argument("example", nargs="?", metavar="EXAMPLE")
    init.add_argument("folder", nargs="?", default=".", metavar="DIR")

    for name, does in {
        "check": "check a study without solving it",
        "run": "run one analysis",
        **SEARCHES,
        "forecast": "follow one specimen by its [[inspections]], and say when to stop next",
    }.items():
        each = command(name, does)
        each.add_argument("study", metavar="STUDY", help="a study file (TOML)")
        each.add_argument(
            "--set",
            action="append",
            default=[],
            type=_setting,
            metavar="KEY=VALUE",
            help="change a key, as in heating.time_s=70; repeatable",
        )
        if name != "check":
            each.add_argument(
                "--out", metavar="DIR", help="the output folder (default: tmf-results/<study name>)"
            )
            each.add_argument(
                "--store", metavar="DIR", help="where solved stages are kept (default: <out>/store)"
            )
            each.add_argument("--json", action="store_true", help="print the result as one JSON object")
            each.add_argument(
                "--no-report",
                dest="report",
                action="store_false",
                help="leave the HTML report for `tmf report`",
            )
        if name in SEARCHES:
            each.add_argument(
                "--workers", type=int, metavar="N", help="use N local Dask processes, not threads"
            )
            each.add_argument("--scheduler", metavar="ADDRESS", help="use the Dask cluster at this address")

    view = command("view", "show a result's fields in 3D")
    report = command("report", "write a result's HTML report")
    for each in (view, report):
        each.add_argument(
            "result", metavar="RESULT", help="a result's JSON file, or its folder for the newest"
        )
    report.add_argument("--out", metavar="PATH", help="a .html file or a folder (default: beside the result)")
    view.add_argument(
        "--field", default="temperature_C", metavar="NAME", help="the field shown first, or crack"
    )
    view.add_argument(
        "--time-s", type=float, metavar="SECONDS", help="the time in the cycle (default: end of heating)"
    )
    view.add_argument("--warp", type=float, default=0.0, metavar="FACTOR", help="magnify the displacements")
    view.add_argument("--screenshot", metavar="FILE", help="write a .png or .jpg, without a window")
    view.add_argument("--movie", metavar="FILE", help="write the cycle as a .gif or .mp4, without a window")
    return top


def _setting(text: str) -> tuple[str, Any]:
    """The value is read as TOML, or else as plain text."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not (key and equals and value):
        raise argparse.ArgumentTypeError(f"write KEY=VALUE, as in heating.time_s=70, not {text!r}")
    try:
        parsed = tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        return key, value
    return key, value if key == "title" and not isinstance(parsed, str) else parsed
