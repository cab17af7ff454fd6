"""The wall about the crack's site, as one of even thickness and curvature, and whether it is that smooth."""

from dataclasses import dataclass, replace

import numpy as np
import scipy

from tmf.analyses.body.body import Body
from tmf.analyses.body.geometry import body_of, chosen_site, spec_of
from tmf.arrays import Floats, Ints
from tmf.fatigue.tensors import surface_axes
from tmf.fem.crack.wall import Wall
from tmf.fem.locate import locate, thickness_along
from tmf.store import Arrays
from tmf.study.study import Study
from tmf.units import MM

_DEPTHS_AROUND = 40.0  # the wall must be smooth for one thickness about the crack, or so many crack depths
_SMOOTH_WITHIN = 0.03  # of that distance


@dataclass(frozen=True)
class Site:
    """`wall` has the surface's principal curvatures, and lies in the body at `origin` with its x, y and z
    along the rows of `frame`. The crack runs at `turn` radians from its x.

    The crack's own places (..., 3) are along the surface from the site, in depth, and across its plane, in m.
    """

    origin: Floats
    frame: Floats
    wall: Wall
    turn: float = 0.0

    @property
    def crack_wall(self) -> Wall:
        """The wall that is meshed: bent along and across the crack as this one is, but without its twist."""
        first, second = self.wall.curvature_along, self.wall.curvature_across
        share = round(np.sin(self.turn) ** 2, 9)
        return Wall(self.wall.thickness, first + share * (second - first), second + share * (first - second))

    def points(self, places: Floats) -> Floats:
        """The body's points at the crack's places."""
        return self.origin + self.wall.bent(places @ self._turned) @ self.frame

    def places(self, points: Floats) -> Floats:
        """The inverse of `points`."""
        return self.wall.flattened((points - self.origin) @ self.frame.T) @ self._turned.T

    def axes(self, places: Floats) -> Floats:
        """The directions (..., 3, 3) along the crack, into the wall and across the crack, as rows."""
        return self._turned @ self.wall.axes(places @ self._turned) @ self.frame

    @property
    def _turned(self) -> Floats:
        cos, sin = np.cos(self.turn), np.sin(self.turn)
        return np.array([[cos, 0, sin], [0, 1, 0], [-sin, 0, cos]])


def crack_normal(study: Study, spot: Arrays) -> tuple[float, Floats]:
    """The angle (degrees) of the crack's plane from circumferential, and that plane's normal."""
    inward, chosen = -spot["normal"], spec_of(study).crack.angle_deg
    hoop = np.cross(inward, np.eye(3)[body_of(study).axis])
    hoop = hoop / np.linalg.norm(hoop) if np.linalg.norm(hoop) > 1e-6 else surface_axes(inward[None])[0][0]
    axial = np.cross(hoop, inward)
    angle = np.degrees(np.arctan2(spot["opening"] @ hoop, spot["opening"] @ axial))
    angle = (angle + 90) % 180 - 90 if chosen is None else chosen
    return angle, np.cos(np.radians(angle)) * axial + np.sin(np.radians(angle)) * hoop


def site_of(study: Study, spot: Arrays) -> Site:
    """The built-in pipe's own wall, or the wall that best fits an imported mesh about the site."""
    pipe, point, thickness = spec_of(study).pipe, spot["point"], float(spot["path"][-1])
    if pipe:
        radial = np.append(point[:2], 0) / np.hypot(*point[:2])
        side = -np.sign(spot["normal"] @ radial)  # 1 in the bore
        radius = (pipe.bore_radius_mm + pipe.wall_mm * (side < 0)) * MM
        frame = np.array([np.cross(side * radial, [0, 0, 1]), side * radial, [0, 0, 1]])
        site = Site(radius * radial + [0, 0, point[2]], frame, Wall(thickness, side / radius))
    else:
        site = _fitted(body_of(study), point, -spot["normal"], thickness, _around(study, thickness))
    across = site.frame @ crack_normal(study, spot)[1]
    return replace(site, turn=float(np.arctan2(-across[0], across[2])))


def check_smooth(study: Study, site: Site, left: float, right: float) -> None:
    """Refuse an imported mesh that is not the site's wall about a crack that runs so far to either side."""
    body, wall = body_of(study), site.wall
    around = _around(study, wall.thickness)
    gentler, sharper = sorted((wall.curvature_along, wall.curvature_across), key=abs)

    on_mirror = np.zeros(len(body.mesh.boundary), bool)
    for axis, plane in body.mirrors.items():
        on_mirror |= (np.abs(body.mesh.points[body.mesh.boundary, axis] - plane) < 1e-7).all(axis=1)
    points = _unfolded(body, np.unique(body.mesh.boundary[~on_mirror]))[0].reshape(-1, 3)
    places = site.places(points)
    off = np.minimum(np.abs(places[:, 1]), np.abs(places[:, 1] - wall.thickness))
    aside = np.hypot(places[:, 0] - np.clip(places[:, 0], -left, right), places[:, 2])
    near = (aside < around) & (-around < places[:, 1]) & (places[:, 1] < 2 * around)
    astray = points[near & (off > _SMOOTH_WITHIN * around)]
    # An edge may pass by with no node near, so the zone's rim must also lie in the body.
    turns = np.arange(0.5, 12) * np.pi / 6
    rim = around * np.column_stack([np.cos(turns), np.full(len(turns), 0.5), np.sin(turns)])
    rim = site.points(rim + np.outer(np.where(rim[:, 0] > 0, right, -left), [1, 0, 0]))
    astray = np.vstack([astray, rim[locate(body.mesh, body.folded(rim))[1] > _SMOOTH_WITHIN * around]])

    if (
        abs(sharper) * around > 1.5
        or abs(gentler) * around > 0.3
        or min(gentler, sharper) * wall.thickness < -0.9
    ):
        reason = f"its surface curves with a radius of only {1 / abs(sharper) / MM:.3g} mm"
    elif len(astray):
        nearest = astray[np.linalg.norm(astray - site.origin, axis=1).argmin()]
        reason = f"it has a groove, a step, an edge or a change of thickness near {_spoken(nearest)}"
    else:
        return
    raise study.fault(
        "growth.method",
        f'"mesh" needs a smooth wall of even thickness for {around / MM:.3g} mm about the crack, which '
        f'starts at {_spoken(site.origin)}, but {reason}. Use "weight-functions", or start the crack on a '
        "smooth part with crack.at.",
    )


def check_crack_site(study: Study) -> None:
    """Refuse before anything is solved, if `crack.at` puts a meshed crack on a rough part of an imported
    mesh."""
    spec, body, chosen = spec_of(study), body_of(study), chosen_site(study)
    if spec.mesh and spec.growth.method == "mesh" and chosen is not None:
        point, outward = (chosen @ body.mesh.points)[0], (chosen @ body.normals)[0]
        inward = -outward / np.linalg.norm(outward)
        thickness = thickness_along(body.mesh, point, inward)
        check_smooth(study, _fitted(body, point, inward, thickness, _around(study, thickness)), 0.0, 0.0)


def _around(study: Study, thickness: float) -> float:
    return min(thickness, _DEPTHS_AROUND * spec_of(study).crack.target_depth_mm * MM)


def _fitted(body: Body, point: Floats, inward: Floats, thickness: float, around: float) -> Site:
    """A paraboloid through the nodes of the nearby faces gives the start for fitting the wall itself."""
    faces, normals = _unfolded(body, body.free_faces)
    facing = -normals.mean(axis=2) @ inward
    faces = faces[facing >= facing.max() / 2]
    distances = np.linalg.norm(faces - point, axis=2).min(axis=1)
    nodes = np.unique(faces[distances <= max(around / 2, 1.01 * distances.min())].reshape(-1, 3), axis=0)

    tangents = np.vstack(surface_axes(inward[None]))
    x, z = tangents @ (nodes - point).T / around
    terms = np.column_stack([x * x / 2, x * z, z * z / 2, x, z, np.ones_like(x)])
    xx, xz, zz = np.linalg.lstsq(terms, (point - nodes) @ inward / around)[0][:3]
    curvatures, directions = np.linalg.eigh([[xx, xz], [xz, zz]])
    along = directions[:, 0] @ tangents
    frame = np.array([along, inward, np.cross(along, inward)])

    def site(values: Floats) -> Site:
        wall = Wall(thickness, *(values[:2] / around).tolist())
        return Site(
            point + values[2] * around * inward,
            scipy.spatial.transform.Rotation.from_rotvec(values[3:]).apply(frame),
            wall,
        )

    def misfit(values: Floats) -> Floats:
        """The last terms keep a flat or spherical wall, which has no principal directions, from turning."""
        return np.append(site(values).places(nodes)[:, 1] / around, 1e-5 * values[3:])

    return site(scipy.optimize.least_squares(misfit, np.append(curvatures, np.zeros(4)), max_nfev=50).x)


def _unfolded(body: Body, nodes: Ints) -> tuple[Floats, Floats]:
    """The points and normals (images, *nodes.shape, 3) of nodes, in every mirror image of the mesh."""
    points, normals = body.mesh.points[nodes][None], body.normals[nodes][None]
    for axis, plane in body.mirrors.items():
        flip = np.eye(3)[axis]
        points = np.concatenate([points, points + 2 * flip * (plane - points)])
        normals = np.concatenate([normals, normals * (1 - 2 * flip)])
    return points, normals


def _spoken(point: Floats) -> str:
    return "({:g}, {:g}, {:g}) mm".format(*np.round(point / MM, 1) + 0.0)
