"""The PyVista scene: the whole body cut open, a field on it, its marks, and the controls."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np
import pyvista as pv

from tmf.analyses.outcome import Fields
from tmf.arrays import Floats
from tmf.errors import InputError, suggestion
from tmf.results.grids import Mirrored, checked_time


@dataclass(frozen=True)
class Look:
    label: str
    colours: Literal["plasma", "viridis", "viridis_r", "coolwarm"]
    scale: float = 1.0


LOOKS = {
    "temperature_C": Look("Temperature (°C)", "plasma"),
    "von_mises_MPa": Look("Von Mises stress (MPa)", "viridis"),
    **{
        f"stress_{ij}_MPa": Look(f"Stress {ij} (MPa)", "coolwarm")
        for ij in ("xx", "yy", "zz", "xy", "yz", "xz")
    },
    "plastic_strain": Look("Plastic strain (%)", "viridis", 100),
    "strain_amplitude": Look("Strain amplitude (%)", "viridis", 100),
    "life_cycles": Look("Initiation life (log10 cycles)", "viridis_r"),
}
_LIFE_DECADES = 3  # shown above the shortest life; longer lives take the last colour
_LINES = {"wetted": ("water line", "#00b4e6"), "heated": ("heated band", "#22b022")}


class Viewer:
    """Draws into `plotter`. Lengths are in mm, and `warp` magnifies the displacements."""

    def __init__(
        self, fields: Fields, plotter: pv.Plotter, field: str, time: float | None, warp: float
    ) -> None:
        if field not in LOOKS:
            raise InputError(f"There is no field '{field}'. {suggestion(field, LOOKS)}")
        if not np.isfinite(warp):
            raise InputError("--warp must be a finite number, such as 10.")
        self.fields, self.plotter = fields, plotter
        self.field, self.time, self.warp = field, checked_time(fields, time), warp
        self._whole = Mirrored(fields, fields.marks["mirrors"])
        self._whole.grid.point_data["node"] = np.arange(self._whole.grid.n_points)
        self._hot_spot = fields.points[fields.marks["hot_spot_node"]]
        self._along = np.eye(3)[fields.marks["axis"]]
        self._up = np.roll(self._along, 2)
        across = np.cross(self._up, self._along)
        centre = np.array(self._whole.grid.center)
        self._facing = -across if (self._hot_spot - centre) @ across >= 0 else across

        grid = self._whole.grid
        offsets = grid.cell_centers().points - centre
        # A window in the near half shows the bore around the hot spot; the ends stay whole.
        self._reach = 1.1 * float(np.ptp(grid.points @ self._up))
        in_window = (offsets @ self._facing > 0) & (
            np.abs((offsets + centre - self._hot_spot) @ self._along) < 0.8 * self._reach
        )
        self._skin = _skin(grid.extract_cells(~in_window))
        self._shown = self._skin.copy()
        plotter.set_background("white")
        grid.cell_data["kept"] = ~in_window
        outside = _skin(grid)
        self._lines = self._outlines(outside, np.unique(self._skin["node"]))
        if self._lines:
            plotter.add_legend(bcolor="white", size=(0.15, 0.09), loc="upper left", face="line")
        if (rim := _rim(outside.extract_cells(outside["kept"].astype(bool)))).n_cells:
            plotter.add_mesh(rim, color="black", line_width=1.5, lighting=False)
            self._lines.append(rim)
        plotter.add_axes(color="black", viewport=(0.85, 0, 1, 0.2))
        self.choose(field)
        self.aim()

    def choose(self, field: str) -> None:
        """Show another field, on one colour scale for the whole cycle."""
        self.field, look = field, LOOKS[field]
        values = self._scaled({**self.fields.series, **self.fields.steady}[field])
        low, high = float(np.nanmin(values)), float(np.nanmax(values))
        if field.startswith("stress_"):
            low, high = -max(-low, high), max(-low, high)
        elif field == "life_cycles":
            high = low + _LIFE_DECADES
        self.seek(self.time)
        for title in list(self.plotter.scalar_bars.keys()):
            self.plotter.remove_scalar_bar(title, render=False)
        bar: Any = {
            "title": f"{look.label}\n",
            "color": "black",
            "fmt": "%.3g",
            "position_x": 0.3,
            "position_y": 0.02,
            "height": 0.12,
            "width": 0.4,
            "title_font_size": 18,
            "label_font_size": 16,
        }
        self.plotter.add_mesh(
            self._shown,
            name="body",
            scalars="shown",
            cmap=look.colours,
            clim=(low, max(high, low + 1e-6)),
            nan_color="lightgrey",
            ambient=0.6,
            diffuse=0.45,
            scalar_bar_args=bar,
            reset_camera=False,
        )

    def seek(self, time: float) -> None:
        """Show another time in the cycle."""
        self.time = time
        self._shown["shown"] = self._scaled(self._whole.values(self.field, time))[self._skin["node"]]
        moved = self._whole.grid.points + self.warp * self._whole.values("displacement_mm", time)
        for part in (self._shown, *self._lines):
            part.points = moved[part["node"]]
        self._mark("probes", self.fields.marks["probes"], moved, "white", -0.1)
        self._mark("hot spot", {"hot spot": self._hot_spot}, moved, "red", 0.03)
        phase = "heating" if time <= self.fields.marks["heating_s"] * (1 + 1e-9) else "cooling"
        caption = "over the whole cycle" if self.field in self.fields.steady else f"{time:.1f} s, {phase}"
        caption += f"; displacements x {self.warp:g}" if self.warp else ""
        self.plotter.add_text(caption, position="upper_right", font_size=11, color="black", name="caption")

    def aim(self) -> None:
        """Look into the bore, at the hot spot's cross-section."""
        centre = np.array(self._whole.grid.center)
        focus = (
            centre + ((self._hot_spot - centre) @ self._along) * self._along - 0.08 * self._reach * self._up
        )
        eye = focus + self._reach * (3.1 * self._facing + 0.55 * self._up + 1.1 * self._along)
        self.plotter.camera_position = [tuple(eye), tuple(focus), tuple(self._up)]
        self.plotter.reset_camera_clipping_range()

    def add_controls(self) -> None:
        """A slider for time, and a button for each field."""
        plotter, names, period = self.plotter, list(LOOKS), float(self.fields.times[-1])
        self.slider = plotter.add_slider_widget(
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
        self.buttons = {}
        for row, name in enumerate(reversed(names)):
            height = 10 + 24 * row
            self.buttons[name] = plotter.add_radio_button_widget(
                partial(self.choose, name),
                "field",
                value=name == self.field,
                position=(10, height),
                size=20,
                border_size=2,
            )
            text = plotter.add_text(
                f" {LOOKS[name].label} ", position=(36, height), font_size=8, color="black"
            )
            text.prop.background_color, text.prop.background_opacity = "white", 0.85

    def _scaled(self, values: Floats) -> Floats:
        return np.log10(values) if self.field == "life_cycles" else values * LOOKS[self.field].scale

    def _outlines(self, skin: pv.PolyData, visible: Floats) -> list[pv.DataSet]:
        """The edges of the wetted surface and of the heated band, where they are not cut away."""
        outlines = []
        for name, (label, colour) in _LINES.items():
            inside = self._whole.values(name, 0)[skin["node"]] > 0.5
            edges = _rim(skin.extract_points(inside.tolist(), adjacent_cells=False))
            if edges.n_cells:
                edges = edges.extract_points(np.isin(edges["node"], visible).tolist(), adjacent_cells=False)
            if edges.n_cells:
                outlines.append(edges)
                self.plotter.add_mesh(edges, color=colour, line_width=3, label=label, lighting=False)
        return outlines

    def _mark(self, name: str, places: Mapping[str, Any], moved: Floats, colour: str, rise: float) -> None:
        """Named points, which move with their nearest nodes. `rise` sets their labels above or below."""
        if not places:
            return
        grid = self._whole.grid
        nearest = [grid.find_closest_point(place) for place in places.values()]
        points = np.array(list(places.values())) + moved[nearest] - grid.points[nearest]
        dots = pv.PolyData(points)
        self.plotter.add_mesh(
            dots,
            name=name,
            color=colour,
            point_size=14,
            render_points_as_spheres=True,
            ambient=0.6,
            reset_camera=False,
        )
        aside = self._reach * (0.05 * self._along + rise * self._up)
        self.plotter.add_point_labels(
            points + aside,
            list(places),
            name=f"{name} text",
            font_size=16,
            text_color="black",
            shape_color="white",
            shape_opacity=0.8,
            show_points=False,
            always_visible=True,
            reset_camera=False,
        )


def _rim(patch: pv.DataSet) -> pv.DataSet:
    return patch.extract_feature_edges(feature_edges=False, manifold_edges=False, non_manifold_edges=False)


def _skin(grid: pv.DataSet) -> pv.PolyData:
    """The outer faces as flat triangles through every node, so that each point is a node of the mesh."""
    return grid.extract_surface(nonlinear_subdivision=1, algorithm="dataset_surface")
