"""What a specimen's result assumes, and where this case strains those assumptions."""

from collections.abc import Iterator

from tmf.analyses.checks import beyond_the_model, overload
from tmf.analyses.outcome import cell_text
from tmf.analyses.solution import Solution
from tmf.analyses.wording import anchoring, cycle, damage, growth, initiation, mesh, steel
from tmf.fem.marching import SETTLED_WITHIN
from tmf.notices import Decisive, Notice, Standing

_FAST_CREEP = 250.0  # K past its onset; assumed
_VOID = {
    "too-hot": "The wall reaches {:.0f} °C, where steel creeps fast or melts.",
    "steady-load": "The steady load alone gives {:.0f} MPa, above the cold yield stress of {:.0f} MPa. Check "
    "[load] and its units.",
    "burst": "The loads alone give {:.0f} MPa, above the tensile strength of {:.0f} MPa at {:.0f} °C, so "
    "the wall would burst or tear. Lower the load or the temperature.",
}
_TABLES = (
    "conductivity_W_mK",
    "specific_heat_J_kgK",
    "modulus_GPa",
    "yield_MPa",
    "expansion_per_K",
    "plastic_modulus_MPa",
)


def assumptions_of(solution: Solution) -> list[str]:
    spec = solution.spec
    return [
        anchoring.assumption(solution),
        *cycle.assumptions(solution),
        *steel.assumptions(spec.material),
        *initiation.assumptions(solution),
        *growth.assumptions(solution),
        *spec.material.assumed,
    ]


def warnings_on(solution: Solution) -> list[str]:
    found: list[str] = [
        Decisive(kind, f"{text} The lives mean nothing.") for kind, text in void_reasons(solution).items()
    ]
    steps = [initiation.warnings, growth.warnings, anchoring.warnings, cycle.warnings, _response, _tables]
    return found + [
        text
        for find in (steps if found else [mesh.warnings, *steps, _hot_wall, damage.warnings])
        for text in find(solution)
    ]


def void_reasons(solution: Solution) -> dict[str, str]:
    return {kind: _VOID[kind].format(*figures) for kind, figures in beyond_the_model(solution).items()}


def _hot_wall(solution: Solution) -> Iterator[str]:
    material = solution.spec.material
    if found := overload(solution, material.strength()):
        loads = "The loads alone give {:.0f} MPa, above the yield stress of {:.0f} MPa at {:.0f} °C."
        yield Decisive(
            "above-yield", f"{loads.format(*found)} The wall may bulge or stretch before it cracks."
        )
    onset, left_out = steel.creep_onset(material), steel.creep_left_out(material)
    if left_out and (hottest := solution.heat["temperatures"].max()) > onset:
        site = solution.site_temperatures.max()
        where = (
            f"The crack's site reaches {site:.0f} °C, so its real life may be much shorter"
            if site > onset
            else f"The crack's site reaches only {site:.0f} °C, but the hot part may distort or crack first"
        )
        yield (Decisive if site > onset or hottest > onset + _FAST_CREEP else Standing)(
            "creep",
            f"The wall reaches {hottest:.0f} °C, and {left_out} matters from {onset:g} °C. {where}.",
        )


def _response(solution: Solution) -> Iterator[str]:
    stress = solution.stress
    if stress["regime"] == "ratcheting":
        yield Decisive(
            "ratcheting",
            f"After {stress['cycles']} cycles the wall still ratchets by {100 * stress['drift']:.2g} % of "
            "strain a cycle. It may distort before it cracks, and the lives leave that damage out.",
        )
    if not stress["settled"] and stress["solved"] < stress["cycles"]:
        yield Notice(
            "unsettled",
            f"After {stress['cycles']:,} cycles the ranges of strain and stress still change by "
            f"{stress['range_change']:.1%} as the cycles double. Choose the cycle by solver.stress_cycles.",
        )
    elif not stress["settled"]:
        cure = "Raise solver.stress_cycles" + (
            " or leave it out." if solution.spec.solver.stress_cycles else "."
        )
        change = stress["range_change"]
        what = (
            f"strain ranges still change by {change:.1%} a cycle"
            if change >= SETTLED_WITHIN
            else "wall still drifts"
        )
        yield Notice(
            "unsettled",
            f"After {stress['cycles']} stress cycles the {what}, so the regime is provisional. {cure}",
        )
    if stress["fixed_stress"] > (strength := solution.cold_yield):
        low, high = stress["axial_force"].min(), stress["axial_force"].max()
        yield Decisive(
            "load-not-applied",
            f"The load is never applied as given. It would cause {stress['fixed_stress']:.0f} MPa, above the "
            f"cold yield stress of {strength:.0f} MPa, so it only sets where the ends are fixed, and the "
            f"axial force runs from {cell_text(low)} to {cell_text(high)} kN. Check the load's unit, or give "
            "end_strain_percent in place of axial_kN.",
        )
    if (largest := stress["plastic_strain"].max()) > 0.05:
        yield Decisive(
            "large-strain",
            f"Plastic strain reaches {largest:.0%}, beyond what small-strain theory describes.",
        )


def _tables(solution: Solution) -> Iterator[str]:
    temperatures = solution.heat["temperatures"]
    return steel.table_warnings(
        solution.spec.material, _TABLES, temperatures.min(), temperatures.max(), "The wall"
    )
