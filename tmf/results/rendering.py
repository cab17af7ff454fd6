"""Rendering in a process of its own, since VTK without a GL library can crash the one that it runs in."""

import json
import os
import pickle
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from tmf.errors import InputError, SolveError
from tmf.fem.fields import Fields
from tmf.results.field_styles import View, check_view

NO_GL = (
    "The fields could not be drawn, most likely because no OpenGL library is installed. On Debian or Ubuntu: "
    "apt install libegl1 libgl1 libgl1-mesa-dri (or libosmesa6). On Fedora: dnf install mesa-libEGL "
    "mesa-dri-drivers."
)
_waiting: "list[subprocess.Popen[bytes]]" = []


def render(fields: Fields, views: Sequence[View]) -> None:
    """Write each view's file. A view without one opens the window, and this returns when that is closed."""
    in_window, has_display = not views[0].file, os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    if in_window and sys.platform == "linux" and not has_display:
        raise InputError("There is no display to open a window on. Use --screenshot or --movie.")
    for view in views:
        check_view(fields, view)
    process = _waiting.pop() if _waiting and not in_window else _start(in_window)
    with process:
        try:
            said = process.communicate(pickle.dumps((fields, views), pickle.HIGHEST_PROTOCOL))[0]
        finally:
            process.kill()
    if process.returncode:
        kind, _, message = said.decode(errors="replace").rstrip().rpartition("\n")[2].partition(": ")
        errors = {"InputError": InputError, "SolveError": SolveError}
        raise errors[kind](json.loads(message)) if kind in errors else SolveError(NO_GL)


@contextmanager
def drawer_waiting() -> Iterator[None]:
    """Let a process start up while this block works, for the next `render` to find ready."""
    process = None
    with suppress(SolveError):  # it is said when there is something to draw
        if not _waiting:
            _waiting.append(process := _start(in_window=False))
    try:
        yield
    finally:
        if process in _waiting:
            _waiting.remove(process)
            with process:
                process.kill()


def _start(in_window: bool) -> "subprocess.Popen[bytes]":
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-m", "tmf.results.drawing", "window" if in_window else "files"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # its idle threads would only spin
        )
    except OSError as error:
        raise SolveError(f"The fields could not be drawn, since no process would start: {error}.") from None
