"""Timing the `tmf` command as a whole process, of this code or of an earlier commit."""

import io
import os
import subprocess
import sys
import tarfile
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil

ROOT = Path(__file__).parents[1]
RELEASE = "9e72c4a"  # 1.0


class Cost(NamedTuple):
    """`gigabytes` is the peak sum of the resident sets of tmf and its child processes."""

    seconds: float
    gigabytes: float


def measure(
    command: str,
    study: Path,
    out: Path,
    settings: Mapping[str, Any],
    *options: str,
    environment: Mapping[str, str] | None = None,
) -> Cost:
    arguments = [sys.executable, "-P", "-m", "tmf", command, str(study), f"--out={out}", *options]
    arguments += [f"--set={key}={value}" for key, value in settings.items()]
    # An installed package has its bytecode, so none is timed as it compiles.
    inherited = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    start, peak = time.perf_counter(), 0
    process = psutil.Popen(
        arguments,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=inherited | dict(environment or {}),
    )
    while process.poll() is None:
        with suppress(psutil.Error):
            family = (process, *process.children(recursive=True))
            peak = max(peak, sum(each.memory_info().rss for each in family))
            process.wait(0.2)
    seconds = time.perf_counter() - start
    if process.returncode:
        sys.exit(f"{' '.join(arguments)} ended with status {process.returncode}")
    return Cost(seconds, peak / 1e9)


def checked_out(commit: str, folder: Path) -> dict[str, str]:
    """Lay a commit out in `folder` as its wheel would be. Gives the environment in which that is tmf."""
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        sys.exit(f"Commit {commit} is not here. Run this in a clone that has the whole history.")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    for package in ("flows", "meshes", "studies"):
        (folder / package).rename(folder / "tmf" / package)
    return {"PYTHONPATH": str(folder)}
