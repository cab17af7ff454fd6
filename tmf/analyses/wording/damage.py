"""What a specimen's result says of creep damage, and of how the steel's loop changes as it is cycled."""

from collections.abc import Iterator

import numpy as np

from tmf.analyses.checks import RIVAL, worst_damages
from tmf.analyses.life.damage import Exposure
from tmf.analyses.outcome import Chart, Listing, Series
from tmf.analyses.solution import Solution
from tmf.analyses.values import place_of
from tmf.analyses.wording import steel
from tmf.fatigue.tensors import resolved
from tmf.fem.jumps import CREEP_WITHIN
from tmf.notices import Decisive, Notice

_PLACES = {
    "depth_mm": "From the bore (mm)",
    "angle_deg": "From the bottom (°)",
    "axial_mm": "From mid-length (mm)",
}
_NOTABLE, _NEVER = 0.1, 1e7  # the share of all damage, and cycles


def place_headings(solution: Solution) -> dict[str, str]:
    return _PLACES if solution.spec.pipe else {f"{axis}_mm": f"{axis} (mm)" for axis in "xyz"}


def listings(solution: Solution) -> list[Listing]:
    if not solution.spec.material.rupture:
        return []
    spot, headings = solution.spot, place_headings(solution)
    rows = []
    for name, node in worst_damages(solution).items():
        place, fatigue = place_of(solution, solution.body.mesh.points[node]), spot["fatigue_damage"][node]
        rows.append(
            [
                name.capitalize(),
                *(round(place[key], 2) for key in headings),
                float(solution.heat["temperatures"][1:, node].max()),
                "inside the wall" if np.isnan(fatigue) else f"{fatigue:.2e}",
                f"{spot['creep_damage'][node]:.2e}",
            ]
        )
    columns = ["Worst for", *headings.values(), "Peak (°C)", "Fatigue damage", "Creep damage"]
    note = "Each damage is that of one cycle."
    if (change := solution.stress["creep_change"]) > CREEP_WITHIN:
        note += f" The quickest creep still changes by {change:.0%} as the cycles double."
    return [Listing("Where each damage is worst", columns, rows, note)]


def charts(solution: Solution) -> list[Chart]:
    spot, rupture = solution.spot, solution.spec.material.rupture
    found = _loops(solution) if solution.stress["first_strain"].size else []
    if rupture and not solution.spec.crack.existing:
        site = np.array([solution.crack["fatigue"], spot["site_creep"]])
        cycles = float(rupture.law().life(*site))
        points = {"the crack's site": (*site, cycles)}
        for name, node in worst_damages(solution).items():
            if spot[f"{name}_damage"][node] > 1.01 * spot[f"site_{name}"]:
                fatigue = np.nan_to_num(spot["fatigue_damage"][node]) / solution.crack["share"]
                points[f"where {name} is worst"] = (fatigue, spot["creep_damage"][node], cycles)
        found += steel.interaction_chart(solution.spec.material, points)
    return found


def _loops(solution: Solution) -> list[Chart]:
    stress, opening, node = solution.stress, solution.spot["opening"], solution.node
    row, last = np.flatnonzero(solution.body.surface == node)[0], int(stress["cycles"])

    def loop(name: str, *fields: np.ndarray) -> Series:
        strain, across = (resolved(each, opening, opening) for each in fields)
        return Series(name, 100 * strain, across)

    first = loop("first cycle", stress["first_strain"][:, row], stress["first_stress"][:, row])
    name, which = (f"cycle {last:,}", "last") if solution.spec.solver.stress_cycles else ("settled",) * 2
    series = [first, loop(name, stress["strain"][:, node], stress["stress"][:, node])]
    title = f"The first and the {which} loop at the hot spot"
    return [
        Chart(
            title, "Mechanical strain (%)", "Stress (MPa)", series, note="Both are across the opening plane."
        )
    ]


def warnings(solution: Solution) -> Iterator[str]:
    spot, stress, spec = solution.spot, solution.stress, solution.spec
    life, hardened = solution.initiation, int(stress["hardened"])
    if not (spec.solver.stress_cycles or spec.crack.existing) and hardened > max(life / 2, 2):
        yield Notice(
            "not-yet-settled",
            f"The stresses take about {hardened:,} cycles to settle, and a crack starts after {life:,.0f}. "
            f"For the state at half that life, set solver.stress_cycles = {max(round(life / 2), 1)}.",
        )
    if not spec.material.rupture:
        return
    share = spot["site_creep"] / max(spot["site_creep"] + spot["site_fatigue"], 1e-300)
    met = Exposure(np.diff(solution.heat["times"]), spot["path_temperature"][:, :1])
    yield from steel.creep_warnings(
        solution.study, spot["path_stress"][:, :1], met, float(spot["site_fatigue"])
    )
    most, whole = float(spot["creep_damage"].max()), life + solution.lives(anchored=False)["growth_cycles"]
    is_elsewhere = most * min(whole, _NEVER) > 1 and (
        spec.crack.existing or most > RIVAL * spot["site_creep"]
    )
    if is_elsewhere:
        where = (
            "on the surface"
            if worst_damages(solution)["creep"] in solution.body.surface
            else "inside the wall"
        )
        yield Decisive(
            "creep-elsewhere",
            f"Creep damage alone reaches 1 {where} after {1 / most:,.0f} cycles, before the crack reaches "
            "its target. See where each damage is worst.",
        )
    if share > _NOTABLE:
        yield (Decisive if share > 0.5 else Notice)(
            "creep-growth",
            f"Creep does {share:.0%} of the damage at the crack's site. The crack is grown by fatigue "
            "alone, so its growth may be much quicker, and a creep crack follows grain boundaries.",
        )
    if (is_elsewhere or share > _NOTABLE) and (change := stress["creep_change"]) > CREEP_WITHIN:
        half = round(np.clip((life or whole) / 2, 1, 100_000))
        yield Notice(
            "creep-unsettled",
            f"The quickest creep still changes by {change:.0%} as the cycles double, so the creep damage is "
            f"provisional. For the state at half life, set solver.stress_cycles = {half}.",
        )
