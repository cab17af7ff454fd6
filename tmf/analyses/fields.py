"""A specimen's fields, named and scaled for export."""

from typing import Any

import numpy as np

from tmf.analyses import fronts
from tmf.analyses.body.geometry import probe_points
from tmf.analyses.life.crack_site import site_of
from tmf.analyses.solution import Solution
from tmf.analyses.values import phases
from tmf.arrays import Floats
from tmf.fatigue.curves import ENDLESS
from tmf.fatigue.tensors import mises_stress
from tmf.fem.fields import Fields
from tmf.units import MM

_COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "xz")


def fields_of(solution: Solution) -> Fields:
    body, stress = solution.body, solution.stress
    nodes = np.arange(len(body.mesh.points))
    return Fields(
        points=body.mesh.points / MM,
        cells=body.mesh.cells,
        times=solution.heat["times"],
        series={
            "temperature_C": solution.heat["temperatures"],
            "von_mises_MPa": mises_stress(stress["stress"]),
            **{f"stress_{name}_MPa": stress["stress"][:, :, i] for i, name in enumerate(_COMPONENTS)},
            "plastic_strain": stress["plastic_strain"],
            "displacement_mm": stress["displacement"] / MM,
        },
        steady={
            "strain_amplitude": solution.spot["amplitude"],
            "life_cycles": np.minimum(
                solution.spot["cycles"] * _to_initial_depth(solution) * solution.scales()[0], ENDLESS
            ),
            "wetted": _wetted(solution),
            "heated": np.isin(nodes, body.mesh.cells[body.heated]) * float(solution.spec.cycle.is_powered),
        },
        marks={
            "axis": body.axis,
            "up": body.up,
            "mirrors": [[axis, plane / MM] for axis, plane in body.mirrors.items()],
            "heating_s": _end_of_heating(solution),
            "phases": phases(solution),
            "most_tensile_s": solution.heat["times"][1 + solution.crack["stress"][:, 0].argmax()],
            "hot_spot_node": solution.node,
            "crack": _crack(solution),
            "probes": dict(zip(solution.spec.probes, probe_points(solution.spec) / MM, strict=True)),
        },
    )


def _to_initial_depth(solution: Solution) -> float:
    """The site's initiation life over its life by the curve, which the whole map takes."""
    return 1.0 if solution.crack["share"] == 1 else solution.initiation / float(solution.spot["life"])


def _end_of_heating(solution: Solution) -> float:
    """The time at which the first cooling begins, or else at which the wall is hottest."""
    cools, heat = solution.spec.cycle.cools, solution.heat
    last = [end for end, now, then in zip(heat["ends"], cools, np.roll(cools, -1), strict=True) if then > now]
    return round(float(heat["times"][last[0] if last else heat["temperatures"].mean(axis=1).argmax()]), 9)


def _wetted(solution: Solution) -> Floats:
    """At each node, the share of the cycle's water levels that cover it: 1 or 0 where there is one level."""
    body, nodes = solution.body, np.arange(len(solution.body.mesh.points))
    covered = np.logical_or.accumulate([np.isin(nodes, strip) for strip in body.strips[:-1] or body.strips])
    return covered.mean(axis=0) * any(phase.is_wet for phase in solution.spec.cycle.phases)


def _crack(solution: Solution) -> dict[str, Any]:
    """The fronts, and what else a drawing needs: the start on the mesh itself, the wall's second curvature,
    and the names of the cracked and the far surface."""
    body, node = solution.body, solution.node
    if node in body.pressurised:
        surfaces = ["bore", "outside"]
    elif node in body.exposed:
        surfaces = ["outside", "bore" if len(body.pressurised) else "far side"]
    else:
        surfaces = ["wetted surface" if node in body.wetted else "surface", "far side"]
    across = site_of(solution.study, solution.spot).crack_wall.curvature_across
    return fronts.marks(solution) | {
        "start_mm": solution.spot["point"] / MM,
        "curvature_across_per_mm": across * MM,
        "is_wall_fitted": solution.spec.pipe is None,
        "surfaces": surfaces,
    }
