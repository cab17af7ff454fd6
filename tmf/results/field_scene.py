"""A field on the whole body, cut open, with its water line, heated band, probes and crack."""

import numpy as np
from vtkmodules.vtkRenderingCore import vtkRenderer

from tmf.arrays import Floats
from tmf.fem.fields import Fields
from tmf.results.crack_scene import mouth_of
from tmf.results.cutaway import Cutaway
from tmf.results.field_styles import CRACK, FIELD_STYLES, has_started, phase_at
from tmf.results.scene import INK, RED, WATER, ColourBar, Label, Scene

_LIFE_DECADES = 3  # shown above the shortest life; longer lives take the last colour
_LINES = {"wetted": ("water line", WATER), "heated": ("heated band", "#22b022")}
_EDGE = "#7d8590"  # seen against the dark and the light end of every scale
_FRAME = (0.1, 0.17, 0.9, 0.87)


class FieldScene(Scene):
    """Lengths are in mm, and `warp` magnifies the displacements. `legend` names the lines that are drawn."""

    def __init__(self, renderer: vtkRenderer, fields: Fields, cutaway: Cutaway, warp: float) -> None:
        super().__init__(renderer)
        self._fields, self._cutaway, self._warp = fields, cutaway, warp
        skin, marks = cutaway.skin, fields.marks
        self._body = skin.surface()
        self.bar = ColourBar(self)
        self.bar.colour(self.surface(self._body))
        self.caption = self.text("", (0.985, 0.975), 18, align=(2, 2))

        outline = cutaway.outline()
        self._edges = [(outline, self.lines(skin.curves(outline, skin.points), _EDGE))]
        self.legend: list[str] = []
        for name, (words, colour) in _LINES.items():
            if len(edges := cutaway.borders(name)):
                self._edges.append((edges, self.lines(skin.curves(edges, skin.points), colour, 3)))
                self.text(f"━ {words}", (0.015, 0.975 - 0.04 * len(self.legend)), 16, colour)
                self.legend.append(words)

        name, site = (
            ("crack", marks[CRACK]["start_mm"]) if has_started(marks) else ("hot spot", cutaway.hot_spot)
        )
        pins = [*((probe, place, "white") for probe, place in marks["probes"].items()), (name, site, RED)]
        self._places = np.array([place for _, place, _ in pins], float)
        self._pins: list[list[Label]] = [
            [self.label(name, place, (1, -1), backed=True), *self.dot(place, colour, 13)]
            for name, place, colour in pins
        ]
        self._mouth = mouth_of(marks[CRACK], skin.points) if has_started(marks) else self._places[-1:]
        self._mouth_line = self.lines(self._mouth[None].copy(), INK, 4)

    def frame(self) -> None:
        self.aim(self._cutaway.framed, self._cutaway.toward, self._cutaway.up, _FRAME)
        self.untangle([parts[0] for parts in self._pins])

    def choose(self, field: str) -> None:
        """Set one colour scale for a field's whole cycle."""
        self._field = field
        values = self._scaled({**self._fields.series, **self._fields.steady}[field])
        low, high = float(np.nanmin(values)), float(np.nanmax(values))
        if field.startswith("stress_"):
            low, high = -max(-low, high), max(-low, high)
        elif field == "life_cycles":
            high = low + _LIFE_DECADES
        self._high = high
        self.bar.set(FIELD_STYLES[field].label, FIELD_STYLES[field].colours, low, high)

    def seek(self, time: float) -> None:
        """Show the chosen field at a time in the cycle."""
        whole, skin = self._cutaway.whole, self._cutaway.skin
        self._body["shown"] = skin.bounded(
            np.minimum(self._scaled(whole.values(self._field, time)), self._high)
        )
        self._body.set_active_scalars("shown")
        is_steady = self._field in self._fields.steady
        caption = (
            "over the whole cycle" if is_steady else f"{time:.1f} s, {phase_at(self._fields.marks, time)}"
        )
        if self._warp:
            self._move(self._warp * whole.values("displacement_mm", time))
            caption += f"; displacements × {self._warp:g}"
        self.caption.SetInput(caption)

    def _move(self, shifts: Floats) -> None:
        skin = self._cutaway.skin
        moved = skin.points + shifts
        self._body.points = skin.spread(moved).reshape(-1, 3)
        for edges, mesh in self._edges:
            mesh.points = skin.curves(edges, moved).reshape(-1, 3)
        self._mouth_line.points = self._mouth + shifts[self._nearest(self._mouth)]
        for parts, place in zip(self._pins, self._places + shifts[self._nearest(self._places)], strict=True):
            for part in parts:
                part.anchor.SetValue(*place)

    def _nearest(self, points: Floats) -> list[int]:
        return [self._cutaway.whole.grid.find_closest_point(point) for point in points]

    def _scaled(self, values: Floats) -> Floats:
        return np.log10(values) if self._field == "life_cycles" else values * FIELD_STYLES[self._field].scale
