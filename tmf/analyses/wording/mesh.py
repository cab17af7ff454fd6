"""What a result says of its mesh's error, and how to cure a mesh that is too coarse."""

from collections.abc import Iterator

import numpy as np

from tmf.analyses.solution import Solution
from tmf.fem.columns import GROWTH
from tmf.notices import Decisive
from tmf.units import MM

_ROUGH = 10.0  # past this factor on life, the estimate gives only its order


def warnings(solution: Solution) -> Iterator[str]:
    check = solution.mesh_check
    # A crack that creep drives all the way owes nothing to the strain amplitude.
    if check["too_coarse"] and not (solution.crack["by_creep"] and abs(np.log(check["life"] or 1e-9)) < 0.05):
        strain = float(check["strain"])
        amount = f"{abs(strain):.1%}" if abs(strain) < 0.03 else f"{abs(strain):.0%}"
        yield Decisive(
            "coarse-mesh",
            f"The mesh is too coarse for this cycle. The strain amplitude {_place(solution)} is about "
            f"{amount} too {'low' if strain < 0 else 'high'}{_life(solution)}. {_cure(solution)}",
        )


def _place(solution: Solution) -> str:
    body, node = solution.body, int(solution.mesh_check["node"])
    if solution.spec.pipe:
        return "on the outer surface" if node in body.exposed else "on the bore"
    x, y, z = (body.mesh.points[node] / MM).round(2) + 0.0
    return f"at ({x:g}, {y:g}, {z:g}) mm"


def _life(solution: Solution) -> str:
    factor = float(solution.mesh_check["life"])
    if solution.spec.crack.existing:
        return ", and the crack's growth rate goes as a power of it"
    if np.isinf(factor):
        return ", and a finer mesh would start a crack where this one starts none"
    if not factor:
        return ", and a finer mesh would start no crack"
    if (times := max(factor, 1 / factor)) < 1.05:
        return ""
    amount = f"about {times:.2g}" if times < _ROUGH else f"roughly {float(f'{times:.1g}'):,.0f}"
    life = "the unanchored life" if solution.is_anchored else "the life"
    return f", so {life} to a first crack is {amount} times too {'long' if factor > 1 else 'short'}"


def _cure(solution: Solution) -> str:
    check = solution.mesh_check
    depth, wanted, narrower = check["depth"] / MM, check["wanted_depth"] / MM, float(check["narrower"])
    grading = f"at most {wanted:.2g} mm deep, and each next one at most {GROWTH:g} times as deep as the last"
    if not solution.spec.pipe:
        along = f" Along the surface, make the elements there {narrower:g} times narrower." * (narrower > 1)
        return (
            f"Refine normal to the surface, along {_inward(solution)}: the first element is {depth:.3g} mm "
            f"deep; make it {grading}.{along}"
        )
    if np.isnan(refinement := float(check["refinement"])):
        return (
            "No solver.mesh_refinement is enough. Give the pipe as an imported [mesh], with the first "
            f"element under that surface {grading}."
        )
    fine = ' and solver.resolution = "fine"' * bool(check["is_fine"])
    return (
        f"The first element under that surface is {depth:.2g} mm deep. Set solver.mesh_refinement = "
        f"{refinement:g}{fine}."
    )


def _inward(solution: Solution) -> str:
    inward = -solution.body.normals[int(solution.mesh_check["node"])]
    if abs(inward[axis := np.abs(inward).argmax()]) > 0.99:
        return ("+" if inward[axis] > 0 else "-") + "xyz"[axis]
    return "({:g}, {:g}, {:g})".format(*inward.round(2) + 0.0)
