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
_NOTABLE, _NEVER = 0.1, 1e9  # the share of all damage, and cycles


def place_headings(solution: Solution) -> dict[str, str]:
    return _PLACES if solution.spec.pipe else {f"{axis}_mm": f"{axis} (mm)" for axis in "xyz"}


def listings(solution: Solution) -> list[Listing]:
    if not solution.spec.material.rupture:
        return []
    damages, headings = solution.damages, place_headings(solution)
    rows = []
    for name, node in worst_damages(solution).items():
        place, fatigue = place_of(solution, solution.body.mesh.points[node]), damages["fatigue"][node]
        rows.append(
            [
                name.capitalize(),
                *(round(place[key], 2) for key in headings),
                float(solution.heat["temperatures"][1:, node].max()),
                "inside the wall" if np.isnan(fatigue) else f"{fatigue:.2e}",
                f"{damages['creep'][node]:.2e}",
            ]
        )
    columns = ["Worst for", *headings.values(), "Peak (°C)", "Fatigue damage", "Creep damage"]
    note = "Each damage is that of one cycle, and creep's is the mean until the crack starts."
    return [Listing("Where each damage is worst", columns, rows, note)]


def charts(solution: Solution) -> list[Chart]:
    crack, rupture = solution.crack, solution.spec.material.rupture
    found = _loops(solution) if solution.stress["first_strain"].size else []
    if rupture and not solution.spec.crack.existing:
        cycles = float(rupture.law().life(crack["fatigue"], crack["creep"]))
        points = {"the crack's site": (crack["fatigue"], crack["creep"], cycles)}
        for name, node in worst_damages(solution).items():
            if node != solution.node and solution.damages[name][node] > 1.01 * crack[name]:
                fatigue, creep = (np.nan_to_num(each[node]) for each in solution.damages.values())
                points[f"where {name} is worst"] = (fatigue, creep, cycles)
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
    crack, spec, life = solution.crack, solution.spec, solution.initiation
    share = crack["creep"] / max(crack["creep"] + crack["fatigue"], 1e-300)
    is_default, hardened = (
        not (spec.solver.stress_cycles or spec.crack.existing),
        int(solution.stress["hardened"]),
    )
    # Creep damage is summed on the way to the settled state, and fatigue damage is not.
    if is_default and share < 0.5 and hardened > max(life / 2, 2):
        yield Notice(
            "not-yet-settled",
            f"The stresses take about {hardened:,} cycles to settle, and a crack starts after {life:,.0f}. "
            f"For the state at half that life, set solver.stress_cycles = {max(round(life / 2), 1)}.",
        )
    if spec.material.rupture:
        yield from _on_creep(solution, share)


def _on_creep(solution: Solution, share: float) -> Iterator[str]:
    spot, stress, crack = solution.spot, solution.stress, solution.crack
    met = Exposure(np.diff(solution.heat["times"]), spot["path_temperature"][:, :1])
    yield from steel.creep_warnings(solution.study, spot["path_stress"][:, :1], met, float(crack["fatigue"]))
    whole = solution.initiation + solution.lives(anchored=False)["growth_cycles"]
    first, node = float(spot["rupture"].min()), int(spot["rupture"].argmin())
    is_elsewhere = first < min(whole, _NEVER) and RIVAL * first < spot["path_rupture"][0]
    if is_elsewhere:
        where = "elsewhere on the surface" if node in solution.body.surface else "inside the wall"
        yield Decisive(
            "creep-elsewhere",
            f"Creep damage alone reaches 1 {where} after {first:,.0f} cycles, before this crack reaches its "
            "target. See where each damage is worst.",
        )
    if crack["by_creep"]:
        doubt = "A real creep crack is quicker, and follows grain boundaries."
        if solution.spec.crack.existing:
            doubt = (
                "That leaves out how the flaw raises the stress, so the life can be many times too long. "
                'Assess it with kind = "creep-crack".'
            )
        elif solution.factors:
            doubt += " An anchor's factor on such growth does not carry over to another schedule."
        yield Decisive(
            "creep-growth",
            "The crack reaches its depth by creep: the damage of the uncracked wall reaches 1 that deep "
            f"before fatigue would take it there. {doubt}",
        )
    elif share > _NOTABLE:
        yield (Decisive if share > 0.5 else Notice)(
            "creep-growth",
            f"Creep does {share:.0%} of the damage at the crack's site. The crack is grown by fatigue "
            "alone, so its growth may be much quicker, and a creep crack follows grain boundaries.",
        )
    if (
        (is_elsewhere or share > _NOTABLE)
        and stress["creep_change"] > CREEP_WITHIN
        and whole > stress["cycles"]
    ):
        yield Notice(
            "creep-unsettled",
            f"The creep has not settled by cycle {stress['cycles']:,}, whose damage is taken for all later "
            "ones. So the creep damage is provisional. Try a later cycle with solver.stress_cycles.",
        )
