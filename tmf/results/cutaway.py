"""Where to cut a body open, and from where to look, so that its hot spot is seen whatever its shape."""

import numpy as np

from tmf.arrays import Floats, Ints
from tmf.fem.fields import Fields
from tmf.results.grids import Mirrored
from tmf.results.skin import Skin

_LONG = 3.5  # a body of more widths than this is framed about its hot spot, and runs out of the picture
_WINDOW, _FRAME = 0.9, 1.25  # widths to either side of the hot spot


class Cutaway:
    """`outside` is the skin of the `whole` body, and `skin` that of what is shown.

    A hot spot that faces another part of the body is in a hollow, and a window is cut in the near side.
    The eye lies `toward` from the body with `up` upward, and must see the points `framed`.
    """

    def __init__(self, fields: Fields) -> None:
        marks = fields.marks
        self.whole = Mirrored(fields, marks["mirrors"])
        points, cells = self.whole.points, self.whole.cells
        self.outside = self.skin = Skin(points, cells)
        self.hot_spot: Floats = points[marks["hot_spot_node"]]
        normal = self.outside.normal_at(marks["hot_spot_node"])

        axis = marks["axis"]
        upward = marks.get("up", 2 if axis == 1 else 1)
        level = [each for each in range(3) if each != upward]
        depthward = max(level, key=lambda each: (each != axis, abs(normal[each])))
        self.up = np.eye(3)[upward]
        facing = np.eye(3)[depthward] * (1 if normal[depthward] > 1e-3 else -1)
        right = np.cross(self.up, facing)

        sizes = np.ptp(points, axis=0)
        width, longest = np.median(sizes), int(sizes.argmax())
        is_long = sizes[longest] > _LONG * width
        off = np.abs(points[:, longest] - self.hot_spot[longest]) / width * is_long
        if (middle := self._hollow(normal, axis)) is None:
            aside = [each * (-1 if each @ normal < -1e-3 else 1) for each in (right, self.up)]
            self.toward = facing + 0.4 * aside[0] + 0.35 * aside[1] + 0.8 * normal
        else:
            is_near = (points[cells].mean(axis=1) - middle) @ facing > 0
            in_window = is_near & (off[cells].mean(axis=1) < _WINDOW)
            in_window &= (cells != marks["hot_spot_node"]).all(axis=1) | (abs(normal @ facing) < 0.01)
            self.skin = Skin(points, cells[~in_window]) if not in_window.all() else self.outside
            self.toward = facing + 0.35 * right + (0.18 if normal @ self.up > -0.7 else -0.18) * self.up
        nodes = np.unique(self.skin.faces)
        self.framed = points[nodes]
        self.framed[:, longest] = np.clip(
            self.framed[:, longest],
            *(self.hot_spot[longest] + (_FRAME * width if is_long else np.inf) * np.array([-1, 1])),
        )

    def outline(self) -> Ints:
        """The sharp edges of what is shown, without those between the cells of a cut."""
        edges = self.skin.edges[self.skin.is_sharp]
        return edges[np.isin(edges[:, 1], self.outside.faces)]

    def borders(self, name: str) -> Ints:
        """The edges of the set that is the field `name`, where they are not cut away."""
        edges = self.outside.borders(self.whole.values(name, 0))
        return edges[np.isin(edges[:, 1], self.skin.faces)]

    def _hollow(self, normal: Floats, axis: int) -> Floats | None:
        """The point halfway across the hollow that the hot spot faces, if there is one."""
        if abs(normal[axis]) < 0.95:  # the flank of a groove must look across the bore too
            normal = np.where(np.arange(3) == axis, 0, normal)
        span = float(np.linalg.norm(np.ptp(self.whole.points, axis=0)))
        # Every face as two flat triangles, met by the ray where its barycentric coordinates are all positive.
        corners = (
            self.whole.points[self.outside.faces[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3)] - self.hot_spot
        )
        shares = np.cross(corners, np.roll(corners, -1, axis=1)) @ normal
        met = (shares <= 1e-9 * span**2).all(axis=1) & (shares.sum(axis=1) < -1e-9 * span**2)
        weights = np.roll(shares[met], -1, axis=1) / shares[met].sum(axis=1, keepdims=True)
        ahead = np.sum(weights * (corners[met] @ normal), axis=1) / max(normal @ normal, 1e-300)
        ahead = ahead[ahead > 1e-3 * span]
        return self.hot_spot + normal * ahead.min() / 2 if len(ahead) else None
