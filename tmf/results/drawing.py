"""The process that `tmf.results.rendering` starts. It reads one request from standard input."""

import json
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyvista as pv
from PIL import Image

from tmf.analyses.outcome import Fields
from tmf.errors import InputError, SolveError
from tmf.files import replacing
from tmf.results.field_files import read_fields
from tmf.results.rendering import NO_GL
from tmf.results.viewer import Viewer

_FRAMES, _FRAMES_A_SECOND = 48, 8


def _open_window(fields: Fields, view: Mapping[str, Any]) -> None:
    plotter = pv.Plotter(title="tmf", window_size=[1280, 800])
    Viewer(fields, plotter, view["field"], view["time"], view["warp"]).add_controls()
    plotter.show()


def _write(fields: Fields, view: Mapping[str, Any]) -> None:
    plotter = pv.Plotter(off_screen=True, window_size=[1120, 640])
    viewer = Viewer(fields, plotter, view["field"], view["time"], view["warp"])
    if view["movie"]:
        plotter.disable_anti_aliasing()  # it is most of a frame's cost without a graphics card
    frames = []
    for time in np.linspace(0, fields.times[-1], _FRAMES, endpoint=False) if view["movie"] else [viewer.time]:
        viewer.seek(float(time))
        plotter.render()
        frames.append(np.asarray(plotter.screenshot()))
    plotter.close()
    if not np.ptp(frames[0]):
        raise SolveError(NO_GL)
    with replacing(Path(view["file"])) as path:
        if path.suffix.lower() == ".mp4":
            _write_video(path, frames)
        elif view["movie"]:
            # The default palette spends its colours on the large cold areas, and loses the hottest.
            first, *rest = (
                Image.fromarray(frame).quantize(method=Image.Quantize.MAXCOVERAGE) for frame in frames
            )
            first.save(path, save_all=True, append_images=rest, duration=1000 // _FRAMES_A_SECOND, loop=0)
        else:
            Image.fromarray(frames[0]).save(path)


def _write_video(path: Path, frames: list[Any]) -> None:
    try:
        from imageio_ffmpeg import write_frames
    except ImportError:
        raise InputError(
            "An .mp4 needs ffmpeg: pip install imageio-ffmpeg. A .gif needs nothing more."
        ) from None
    writer = write_frames(str(path), frames[0].shape[1::-1], fps=_FRAMES_A_SECOND)
    for frame in [None, *map(np.ascontiguousarray, frames)]:
        writer.send(frame)
    writer.close()


def _main() -> int:
    request = json.load(sys.stdin)
    try:
        fields = read_fields(Path(request["folder"]), request["fields"])
        if "window" in request:
            _open_window(fields, request["window"])
        for view in request.get("views", []):
            _write(fields, view)
    except (InputError, SolveError) as error:
        print(f"\n{type(error).__name__}: {json.dumps(str(error))}")
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(_main())
