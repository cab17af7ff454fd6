"""The 3D view: a field on the body or the crack broken open, and the window's controls."""

from functools import cached_property, partial
from typing import Any

import pyvista as pv

from tmf.fem.fields import Fields
from tmf.results.crack_scene import CrackScene
from tmf.results.cutaway import Cutaway
from tmf.results.field_scene import FieldScene
from tmf.results.field_styles import CRACK, FIELD_STYLES, checked_time
from tmf.results.scene import INK, Scene


class Viewer:
    """Draws into `plotter` a view that has passed `check_view`. `warp` magnifies the displacements."""

    def __init__(
        self, fields: Fields, plotter: pv.Plotter, field: str, time: float | None, warp: float
    ) -> None:
        self.fields, self.plotter = fields, plotter
        self.time, self.warp = checked_time(fields, time), warp
        self._cutaway = Cutaway(fields)
        self._scene: FieldScene | CrackScene | None = None
        plotter.set_background("white")
        plotter.add_axes(color="black", viewport=(0.88, 0, 1, 0.18))
        self._field_widgets: list[Any] = [plotter.renderer.axes_widget]
        self.choose(field)

    @cached_property
    def body(self) -> FieldScene:
        return FieldScene(self.plotter.renderer, self.fields, self._cutaway, self.warp)

    @cached_property
    def crack(self) -> CrackScene:
        return CrackScene(self.plotter.renderer, self.fields.marks[CRACK], self._cutaway)

    def choose(self, field: str) -> None:
        """Show another field, or the crack. From one field to the next the camera stays where it is."""
        self.field, scene = field, self.crack if field == CRACK else self.body
        if field != CRACK:
            self.body.choose(field)
            self.body.seek(self.time)
        if scene is not self._scene:
            if self._scene:
                self._scene.show(False)
            self._scene = scene
            scene.show(True)
            scene.frame()
            self.plotter.camera_set = True  # or PyVista would aim it again
        for widget in self._field_widgets:
            widget.SetEnabled(field != CRACK)

    def seek(self, time: float) -> None:
        """Show another time in the cycle."""
        self.time = time
        if self.field != CRACK:
            self.body.seek(time)

    def add_controls(self) -> None:
        """A slider for time, and a button for each field and for the crack."""
        plotter, period = self.plotter, float(self.fields.times[-1])
        slider = plotter.add_slider_widget(
            self.seek,
            (0, period),
            value=self.time,
            title="Time (s)",
            pointa=(0.3, 0.92),
            pointb=(0.7, 0.92),
            color="black",
            interaction_event="always",
            fmt="%.1f",
            style="modern",
            title_height=0.022,
        )
        slider.SetEnabled(self.field != CRACK)
        self._field_widgets.append(slider)
        names = [name for name in FIELD_STYLES if name != CRACK or CRACK in self.fields.marks]
        words = Scene(plotter.renderer)
        for row, name in enumerate(reversed(names)):
            height = 10 + 24 * row
            plotter.add_radio_button_widget(
                partial(self.choose, name),
                "field",
                value=name == self.field,
                position=(10, height),
                size=20,
                border_size=2,
            )
            text = words.text(f" {FIELD_STYLES[name].label} ", (36, height + 10), 13, INK, align=(0, 1))
            text.GetPositionCoordinate().SetCoordinateSystemToViewport()
            text.GetTextProperty().SetBackgroundColor(1, 1, 1)
            text.GetTextProperty().SetBackgroundOpacity(0.85)
