"""The process that `tmf.results.rendering` starts. It gets ready, then reads one request from its input."""

import json
import os
import pickle
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pyvista as pv
from PIL import Image

from tmf.errors import InputError, SolveError
from tmf.fem.fields import Fields
from tmf.files import replacing
from tmf.results.field_styles import View, checked_time
from tmf.results.rendering import NO_GL
from tmf.results.viewer import Viewer

_FRAMES, _FRAMES_A_SECOND = 48, 8


def _open_window(fields: Fields, view: View) -> None:
    plotter = pv.Plotter(title="tmf", window_size=[1280, 800])
    Viewer(fields, plotter, view.field, view.time, view.warp).add_controls()
    plotter.show()


def _off_screen() -> pv.Plotter:
    plotter = pv.Plotter(off_screen=True, window_size=[1120, 640])
    plotter.screenshot()  # starts OpenGL
    return plotter


def _write_all(fields: Fields, views: Sequence[View], plotter: pv.Plotter) -> None:
    """The views share a scene, and so the first one's warp, since to set one up costs more than to draw it.

    A movie turns anti-aliasing off, so it must come last.
    """
    writer, written = ThreadPoolExecutor(1), []  # one is encoded while the next is drawn
    viewer = Viewer(fields, plotter, views[0].field, views[0].time, views[0].warp)
    for view in views:
        viewer.time = checked_time(fields, view.time)
        viewer.choose(view.field)
        written.append(writer.submit(_write, _frames(viewer, view.movie), Path(view.file)))
    plotter.close()
    for each in written:
        each.result()


def _frames(viewer: Viewer, is_movie: bool) -> list[Any]:
    frames, period = [], viewer.fields.times[-1]
    for time in np.linspace(0, period, _FRAMES, endpoint=False) if is_movie else [viewer.time]:
        if is_movie:
            viewer.plotter.disable_anti_aliasing()  # it is most of a frame's cost without a graphics card
            viewer.seek(float(time))
        viewer.plotter.render()
        frames.append(np.asarray(viewer.plotter.screenshot()))
    if not np.ptp(frames[0]):
        raise SolveError(NO_GL)
    return frames


def _write(frames: list[Any], file: Path) -> None:
    with replacing(file) as path:
        if path.suffix.lower() == ".mp4":
            _write_video(path, frames)
        elif len(frames) > 1:
            _write_gif(path, frames)
        else:
            Image.fromarray(frames[0]).save(path, compress_level=3)


def _write_gif(path: Path, frames: list[Any]) -> None:
    # The default method spends its colours on the large cold areas, and loses the hottest.
    sample = Image.fromarray(np.vstack(frames[::8])[::2, ::2])
    palette = sample.quantize(method=Image.Quantize.MAXCOVERAGE)
    first, *rest = (
        Image.fromarray(frame).quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames
    )
    first.save(
        path, save_all=True, append_images=rest, duration=1000 // _FRAMES_A_SECOND, loop=0, optimize=False
    )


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
    plotter = None if sys.argv[1] == "window" else _off_screen()
    fields, views = pickle.load(sys.stdin.buffer)
    try:
        if plotter:
            _write_all(fields, views, plotter)
        else:
            _open_window(fields, *views)
    except (InputError, SolveError) as error:
        print(f"\n{type(error).__name__}: {json.dumps(str(error))}")
        return 1
    return 0


if __name__ == "__main__":
    status = _main()
    sys.stdout.flush()
    os._exit(status)  # to take VTK down in order would keep the caller waiting
