"""A piece of the wall, broken open on the crack's plane, with the crack's fronts as beach marks.

The piece is laid out flat, as (along, depth, across) from the crack's site in mm, and bent as the wall is.
Its broken face is at across = 0, with the cracked surface at the bottom.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyvista as pv
from numpy.typing import ArrayLike
from vtkmodules.vtkRenderingCore import vtkRenderer

from tmf.arrays import Floats
from tmf.fem.crack.wall import Wall
from tmf.results.cutaway import Cutaway
from tmf.results.field_styles import CRACK, FIELD_STYLES
from tmf.results.scene import FAINT, INK, RED, WATER, ColourBar, Scene
from tmf.results.skin import sheet

_STEEL, _WET, _DEEP_WATER = "#e4e7eb", "#c9eaf8", "#00739a"
_TOWARD, _UP = np.array([0, -0.33, 1]), np.array([0.0, 1, 0])
_FRAME, _LOCATOR = (0.035, 0.16, 0.965, 0.79), (0.79, 0.8, 0.99, 0.99)
_FRAME_PIXELS = np.array([1040, 360])  # about what the piece takes of a picture
_METHODS = {
    False: "The crack is meshed in the curved wall, and ΔK is solved along each front",
    True: "The fronts are ellipses. ΔK is interpolated from weight functions at surface and deepest point",
}


class CrackScene(Scene):
    """`crack` is the mark that a specimen's fields store. An inset of the `cutaway` shows where it is."""

    def __init__(self, renderer: vtkRenderer, crack: Mapping[str, Any], cutaway: Cutaway) -> None:
        super().__init__(renderer)
        self._crack, self._cutaway, self._wall = crack, cutaway, _wall_of(crack)
        self._along, self._depth, k_range = (
            np.array([front[name] for front in crack["fronts"]], float)
            for name in ("along_mm", "depth_mm", "k_range_MPa_sqrt_m")
        )
        self._water = self._water_line()
        self._size_piece()
        self._draw_piece()
        self._draw_fronts(k_range)
        self._draw_water()
        self._write(self._label_fronts())
        self._locator = self._draw_locator()

    def show(self, shown: bool) -> None:
        super().show(shown)
        self._locator.show(shown)

    def frame(self) -> None:
        self.aim(self._framed, _TOWARD, _UP, _FRAME)
        self._locator.aim(
            self._cutaway.framed, self._cutaway.toward, self._cutaway.up, (0.04, 0.06, 0.96, 0.94)
        )

    def _size_piece(self) -> None:
        """The whole wall, unless the crack would be lost in it; and no further than the wall runs."""
        wall, deepest = self._wall, self._depth.max()
        middle, half = (self._along.max() + self._along.min()) / 2, np.ptp(self._along) / 2
        is_whole = wall.thickness <= max(2.7 * deepest, 0.7 * half)
        self._height = wall.thickness if is_whole else min(wall.thickness, max(1.6 * deepest, 0.45 * half))
        reach = max(1.25 * half, 1.5 * self._height)
        on_face = self._water[np.prod(self._water[..., 2], axis=1) <= 0]
        if (to_water := np.abs(on_face[..., 0] - middle).min(initial=np.inf)) < 1.4 * reach:
            reach = max(reach, 1.12 * to_water)
        reach = min(reach, max(wall.room(0), half))
        self._ends, self._unit = (middle - reach, middle + reach), reach / 100
        self._length = min(0.55 * reach, 0.6 / max(abs(wall.curvature_across), 1e-9))

    def _draw_piece(self) -> None:
        along, depth, across = (
            np.linspace(*self._ends, 161),
            np.linspace(0, self._height, 9),
            np.linspace(-self._length, 0, 41),
        )
        face = sheet(self._bent(along[:, None], depth, 0))
        face.active_texture_coordinates = face.points[:, :2] / (70 * self._unit)
        self.surface(face, ambient=1).SetTexture(_grain())
        self.surface(sheet(self._bent(along[:, None], 0, across)), _STEEL, ambient=1)
        self.surface(sheet(self._bent(along[:, None], self._height, across)), _STEEL)
        for end in self._ends:
            self.surface(sheet(self._bent(end, depth[:, None], across)), "#aab1b9", ambient=0.7)
        levels, ends, faces = depth[[0, -1], None], along[[0, -1], None], across[[0, -1], None]
        edges = [
            *(self._bent(along, levels, each) for each in faces),
            *(self._bent(ends, depth, each) for each in faces),
            *(self._bent(ends, each, across) for each in levels),
        ]
        for curves in edges:
            self.lines(curves, INK, 1.5)
        self._framed = np.vstack([curves.reshape(-1, 3) for curves in edges])

    def _draw_fronts(self, k_range: Floats) -> None:
        """The face between two fronts has the ΔK of the front that passed there, paler than the fronts."""
        unit, bar = self._unit, ColourBar(self)
        bar.set("ΔK (MPa√m)", FIELD_STYLES[CRACK].colours, k_range.min(), k_range.max())
        first = self._bent(self._along[0], np.linspace([0], 1, 5) * self._depth[0], 0.05 * unit)
        self.surface(sheet(first), ambient=1)
        if len(k_range) > 1:
            swept = sheet(self._bent(self._along, self._depth, 0.1 * unit))
            swept["k_range"] = k_range.ravel()
            bar.colour(self.surface(swept, ambient=1), is_pale=True)
        for curve, values in zip(self._bent(self._along, self._depth, 0.1 * unit), k_range, strict=True):
            front = pv.lines_from_points(curve)
            front["k_range"] = values
            tube = front.tube(radius=min(0.6 * unit, self._depth.max() / 30), n_sides=10)
            tube.set_active_scalars("k_range")
            bar.colour(self.surface(tube, ambient=0.8))

    def _label_fronts(self) -> float:
        """The labels stand in an arch over the crack, from the first front on the left to the last.

        Gives the height that is clear of them in the middle.
        """
        unit, count = self._unit, len(self._along)
        middle, half = (self._along[-1].max() + self._along[-1].min()) / 2, np.ptp(self._along[-1]) / 2
        spots = np.linspace(-0.93, 0.93, count) * (count > 1)
        arch = np.column_stack([middle + spots * max(half + 12 * unit, 62 * unit), np.sqrt(1 - spots**2)])
        arch[:, 1] *= self._depth[-1].max() + 7 * unit
        ends = self._bent(arch[:, 0], arch[:, 1], unit)
        labels = [
            f"{max(front['depth_mm']):.2g} mm"
            if front["cycles"] is None
            else f"{_counted(front['cycles'])}\ncycles"
            for front in self._crack["fronts"]
        ]
        pixel = (np.ptp(self._framed[:, :2], axis=0) / _FRAME_PIXELS).max()
        pitch = pixel * (14 + 9.5 * max(len(line) for words in labels for line in words.split("\n")))
        if np.diff(ends[:, 0]).min(initial=np.inf) < pitch:
            ends[:, 0] = ends[:, 0].mean() + pitch * (np.arange(count) - (count - 1) / 2)
        for words, along, depth, spot, end in zip(labels, self._along, self._depth, spots, ends, strict=True):
            at = np.abs(along - np.interp(spot, (-1, 1), (along.min(), along.max()))).argmin()
            start = self._bent(along[at], depth[at], 0.6 * unit)
            self.lines(np.array([[start, end]]), INK, 1.3)
            self.dot(start, INK, 4)
            self.label(words, end, (0, 1), backed=True).actor.SetPosition(0, 0)
        return float(
            ends[np.abs(ends[:, 0] - ends[:, 0].mean()) < 1.5 * pitch, 1].max(initial=0) + 36 * pixel
        )

    def _water_line(self) -> Floats:
        """The straight steps (steps, 2, 3) of the water line on the cracked surface, as flat places."""
        skin, (origin, axes) = self._cutaway.outside, _frame_of(self._crack)
        curves = skin.curves(skin.borders(self._cutaway.whole.values("wetted", 0)), skin.points)
        flat = self._wall.flattened((curves - origin) @ axes.T).round(6)
        steps = np.stack([flat[:, :-1], flat[:, 1:]], axis=2).reshape(-1, 2, 3)
        is_whole = np.abs(steps[:, 1, 0] - steps[:, 0, 0]) < self._wall.room(0)  # not across a ring's seam
        return steps[is_whole & (np.abs(steps[..., 1]) < self._wall.thickness / 2).all(axis=1)]

    def _draw_water(self) -> None:
        """The water line where it crosses the piece, and a tint on the side that is under water."""
        low, high = np.array([self._ends[0], -self._length]), np.array([self._ends[1], 0])
        start, run = self._water[:, 0, ::2], np.diff(self._water[..., ::2], axis=1)[:, 0] + 1e-12
        crossings = np.sort([(low - start) / run, (high - start) / run], axis=0)
        enters, leaves = crossings[0].max(axis=1, initial=0), crossings[1].min(axis=1, initial=1)
        if not (inside := leaves > enters + 1e-6).any():
            return
        shares = np.linspace(enters, leaves, 9).T[inside, :, None]
        places = start[inside, None] + shares * run[inside, None]
        self.lines(self._bent(places[..., 0], -0.1 * self._unit, places[..., 1]), WATER, 4)
        furthest = min(places.reshape(-1, 2), key=lambda place: (place[1], -place[0]))
        self.label("water line", self._bent(furthest[0], 0, furthest[1]), (0, -1), _DEEP_WATER)

        skin, (origin, axes) = self._cutaway.outside, _frame_of(self._crack)
        tint = sheet(
            self._bent(
                np.linspace(*self._ends, 241)[:, None], -0.05 * self._unit, np.linspace(-self._length, 0, 31)
            )
        )
        patches = skin.surface()
        nearest = np.array(patches.find_closest_cell(origin + tint.cell_centers().points @ axes))
        is_wet = self._cutaway.whole.values("wetted", 0)[skin.faces].min(axis=1) > 0
        wet = is_wet[nearest * len(skin.faces) // patches.n_cells]
        self.surface(pv.PolyData.from_regular_faces(tint.points, tint.regular_faces[wet]), _WET, ambient=1)

    def _write(self, clear: float) -> None:
        crack, unit, (left, right) = self._crack, self._unit, self._ends
        deepest, last = self._depth[-1].max(), crack["fronts"][-1]["cycles"]
        size = f"{deepest:.3g} mm deep and {np.ptp(self._along[-1]):.3g} mm long"
        title = (
            f"The crack after {_counted(last)} cycles: {size}"
            if last is not None
            else f"A crack {size}, which is never reached"
        )
        self.text(title, (0.02, 0.965), 21)
        fitted = "\nThe wall drawn is a smooth fit to the imported mesh" * crack["is_wall_fitted"]
        self.text(_METHODS[crack["k_range_interpolated"]] + fitted, (0.02, 0.915), 14, FAINT)

        near, far = crack["surfaces"]
        rest = self._wall.thickness - self._height
        beyond = f"↑ {far}, {rest:.3g} mm further" if rest else f"{far} (wall {self._height:.3g} mm)"
        top = self._bent((left + right) / 2, self._height, 0)
        top[1] = max(top[1], clear)
        self.label(beyond, top, (0, 1), FAINT)
        self.label(near, self._bent((left + right) / 2, 0, -self._length / 2), (0, 0), FAINT)

        power = 10 ** np.floor(np.log10(36 * unit))
        length = max(step * power for step in (1, 2, 5) if step * power <= 36.01 * unit)
        start = np.array([self._framed[:, 0].min(), self._framed[:, 1].max() + 2 * unit, 0])
        bar = start + np.outer([0, 0.5, 1], [length, 0, 0])
        self.lines(bar[None], INK, 4)
        self.label(f"{length:g} mm", bar[1], (0, 1))

    def _draw_locator(self) -> Scene:
        """The body as the field views show it, small and grey."""
        window, inset, cutaway = self.renderer.GetRenderWindow(), vtkRenderer(), self._cutaway
        window.SetNumberOfLayers(max(2, window.GetNumberOfLayers()))
        inset.SetLayer(1)
        inset.SetViewport(*_LOCATOR)
        inset.InteractiveOff()
        window.AddRenderer(inset)
        scene, skin = Scene(inset), cutaway.skin
        scene.surface(skin.surface(), _STEEL, ambient=0.55)
        scene.lines(skin.points[cutaway.outline()], FAINT, 1)
        scene.lines(skin.points[cutaway.borders("wetted")], WATER, 2)
        scene.lines(mouth_of(self._crack, skin.points)[None], RED, 3)
        scene.dot(self._crack["start_mm"], RED, 8)
        scene.label("crack", self._crack["start_mm"], (1, -1), "#c00000")
        return scene

    def _bent(self, along: ArrayLike, depth: ArrayLike, across: ArrayLike) -> Floats:
        return self._wall.bent(np.stack(np.broadcast_arrays(along, depth, across), axis=-1))


def mouth_of(crack: Mapping[str, Any], body: Floats) -> Floats:
    """The last crack's line on the surface just clear of the elements, within the `body`'s points."""
    along, origin, axes = crack["fronts"][-1]["along_mm"], crack["start_mm"], _frame_of(crack)[1]
    flat = np.linspace([along[0], 0, 0], [along[-1], 0, 0], 25) - [0, 0.01 * crack["wall_mm"], 0]
    clear = 0.02 * crack["wall_mm"]
    return np.clip(
        origin + _wall_of(crack).bent(flat) @ axes, body.min(axis=0) - clear, body.max(axis=0) + clear
    )


def _wall_of(crack: Mapping[str, Any]) -> Wall:
    return Wall(crack["wall_mm"], crack["curvature_per_mm"], crack["curvature_across_per_mm"])


def _frame_of(crack: Mapping[str, Any]) -> tuple[Floats, Floats]:
    axes = [crack["axes"][name] for name in ("along", "inward", "across")]
    return np.array(crack["site_mm"]), np.array(axes)


def _grain() -> pv.Texture:
    """A dull, rough grey that tiles, for the ligament that is broken to open the crack."""
    size = 256
    waves = np.hypot(*np.meshgrid(np.fft.rfftfreq(size), np.fft.fftfreq(size)))
    noise = np.fft.rfft2(np.random.default_rng(0).normal(size=(size, size)))
    rough = np.fft.irfft2(noise * np.exp(-((waves / 0.22) ** 2)) / (waves + 0.1))
    texture = pv.Texture((np.array([150, 157, 166]) + 5 * (rough / rough.std())[..., None]).astype(np.uint8))
    texture.repeat = texture.interpolate = True
    return texture


def _counted(cycles: float) -> str:
    return f"{cycles:,.0f}" if cycles < 1e8 else f"{cycles:.4g}"
