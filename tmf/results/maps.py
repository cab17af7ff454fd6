"""Maps of a result over two keys as SVG, from their stored descriptions."""

import io
import itertools
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import ticker, tri
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from tmf.analyses.labels import as_words
from tmf.analyses.outcome import cell_text
from tmf.arrays import Floats
from tmf.results.svg import number

# Text stays text: the browser sets it in any script, and a user's $ is not mathematics.
_STYLE: Any = {
    "svg.fonttype": "none",
    "text.parse_math": False,
    "font.size": 9.5,
    "svg.hashsalt": "tmf",
    "hatch.color": "0.45",
}
_LIMIT_LINES = [("black", "-"), ("#c1121f", "--"), ("#0072b2", "-."), ("#cc79a7", ":")]
_LABELLED_POINTS = 49


def as_svg(description: Mapping[str, Any]) -> bytes:
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Data has no positive|No contour levels")
        figure = Figure(figsize=(7.4, 4.8), layout="constrained")
        x_label, y_label = (as_words(description[key]) for key in ("x_label", "y_label"))
        _draw_map(figure.add_subplot(xlabel=x_label, ylabel=y_label), description)
        image = io.BytesIO()
        figure.savefig(image, format="svg", metadata={"Date": None})
    return image.getvalue()


def _draw_map(axes: Axes, drawn: Mapping[str, Any]) -> None:
    x, y, z = (np.array(drawn[key], float) for key in "xyz")  # stored nulls become NaN
    unit = np.column_stack([x / np.ptp(x), y / np.ptp(y)])
    if np.linalg.matrix_rank(unit - unit[0]) == 2:
        slacks = np.zeros((len(x), 0)) if drawn["slack"] is None else np.array(drawn["slack"], float)
        mesh, columns = _smoothed(unit, np.column_stack([np.log(np.where(z > 0, z, np.nan)), slacks]))
        mesh = tri.Triangulation(mesh.x * np.ptp(x), mesh.y * np.ptp(y), mesh.triangles)
        _shade(axes, mesh, np.exp(columns[:, 0]), drawn["z_label"])
        if slacks.size:
            _draw_limits(axes, mesh, columns[:, 1:], drawn.get("limits", []))
    _mark(axes, drawn["solved"], "solved", marker="o", color="white", markeredgecolor="black", markersize=5)
    if len(x) <= _LABELLED_POINTS:
        for at, value in zip(zip(x, y, strict=True), z, strict=True):
            inward = (-1 if at[0] == x.max() else 1, -1 if at[1] == y.max() else 1)
            axes.annotate(
                cell_text(None if np.isnan(value) else float(value)),
                at,
                (9 * inward[0], 8 * inward[1]),
                textcoords="offset points",
                fontsize=8,
                ha="left" if inward[0] > 0 else "right",
                va="center",
                bbox={"boxstyle": "round,pad=0.15", "fc": "white", "ec": "none", "alpha": 0.8},
            )
    if drawn["best"]:
        _mark(axes, [drawn["best"]], "best", marker="*", color="red", markeredgecolor="white", markersize=18)
    axes.figure.legend(loc="outside lower center", ncols=2, frameon=False)


def _mark(axes: Axes, points: Sequence[Sequence[float]], label: str, **style: Any) -> None:
    axes.plot(*np.transpose(points), linestyle="none", label=label, clip_on=False, zorder=5, **style)


def _smoothed(unit: Floats, columns: Floats) -> tuple[tri.Triangulation, Floats]:
    """Triangles over the points. A few whole rows are refined by a spline, so that no diagonal shows."""
    from scipy.interpolate import RBFInterpolator  # slow to import, and a fine map has no use for it

    mesh = tri.Triangulation(*unit.T)
    if len(unit) > _LABELLED_POINTS or np.isnan(columns).any():
        return mesh, columns
    fine = tri.UniformTriRefiner(mesh).refine_triangulation(subdiv=3)
    return fine, RBFInterpolator(unit, columns, kernel="cubic")(np.column_stack([fine.x, fine.y]))


def _shade(axes: Axes, mesh: tri.Triangulation, z: Floats, label: str) -> None:
    known = np.isfinite(z)
    hidden = ~known[mesh.triangles].all(axis=1)
    if hidden.all() or np.ptp(z[known]) < 1e-9 * z[known].max():
        return
    levels = np.geomspace(z[known].min(), z[known].max(), 25)
    shaded = tri.Triangulation(mesh.x, mesh.y, mesh.triangles, hidden)
    filled = axes.tricontourf(shaded, np.where(known, z, levels[0]), levels, norm=LogNorm(), cmap="viridis_r")
    bar = axes.figure.colorbar(filled, ax=axes, label=label, ticks=[float(f"{v:.2g}") for v in levels[1::4]])
    bar.minorticks_off()
    bar.formatter = ticker.FuncFormatter(lambda value, _position: number(value))


def _draw_limits(axes: Axes, mesh: tri.Triangulation, slacks: Floats, names: Sequence[str]) -> None:
    """Each limit is drawn alone, since the least of several is not linear between the points."""
    lines = itertools.cycle(_LIMIT_LINES)
    for slack, name in itertools.zip_longest(slacks.T, names):  # release 1.0 stored no names
        if slack.min() < 0:
            axes.tricontourf(mesh, slack, [slack.min() - 1, 0], colors=[(1, 1, 1, 0.45)], hatches=["//"])
        if slack.min() < 0 < slack.max():
            colour, style = next(lines) if name else _LIMIT_LINES[0]
            axes.tricontour(mesh, slack, [0], colors=colour, linestyles=style, linewidths=1.8)
            axes.plot([], [], color=colour, linestyle=style, label=name)
    if slacks.min() < 0:
        axes.fill([], [], facecolor="white", edgecolor="0.45", hatch="///", label="not feasible")
