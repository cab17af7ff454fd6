"""What a specimen's result assumes, and where this case strains those assumptions."""

from collections.abc import Iterator

from tmf.analyses.labels import name_and_unit
from tmf.analyses.limits import TOO_HOT
from tmf.analyses.outcome import cell_text
from tmf.analyses.ranks import Decisive, Standing
from tmf.analyses.solution import Solution
from tmf.analyses.wording import anchoring, cycle, growth, initiation
from tmf.fem.stress_cycle import SETTLED_WITHIN
from tmf.study.tabulated import Tabulated, curve

_TABLE_GRACE = 10.0  # °C by which a table may be passed unremarked
_FAST_CREEP = 250.0  # K past its onset; assumed
_CREEP_FROM = 540.0  # °C, assumed for a steel that gives no creep_from_C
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
        "Small strains and kinematic hardening; no creep, oxidation or cyclic hardening.",
        *initiation.assumptions(solution),
        *growth.assumptions(solution),
        *spec.material.assumed,
    ]


def warnings_on(solution: Solution) -> list[str]:
    steps = (initiation.warnings, growth.warnings, anchoring.warnings, cycle.warnings)
    void: list[str] = [Decisive(f"{reason} The lives mean nothing.") for reason in beyond_the_model(solution)]
    return void + [text for find in (*steps, _hot_wall, _response, _tables) for text in find(solution)]


def beyond_the_model(solution: Solution) -> Iterator[str]:
    """The reasons why this case's lives mean nothing. Such a case is never feasible."""
    spec, steady = solution.spec, solution.stress["steady_stress"]
    if (hottest := solution.heat["temperatures"].max()) > TOO_HOT:
        yield f"The wall reaches {hottest:.0f} °C, where steel creeps fast or melts."
    if steady > (strength := spec.material.mechanical().yield_stress(spec.ambient.temperature_C)):
        yield (
            f"The steady load alone gives {steady:.0f} MPa, above the cold yield stress of {strength:.0f} "
            "MPa. Check [load] and its units."
        )
    elif found := _overload(solution, spec.material.tensile_strength_MPa, "tensile strength"):
        yield f"{found}, so the wall would burst or tear. Lower the load or the temperature."


def _overload(solution: Solution, table: Tabulated | None, name: str) -> str | None:
    """Sets the loads that yielding does not relieve against a strength where the wall is hottest."""
    if table is None:
        return None
    stress, hottest = solution.stress["primary_stress"], solution.heat["temperatures"].max(axis=1)
    strength = curve(table)(hottest)
    worst = (stress / strength).argmax()
    if stress[worst] <= strength[worst]:
        return None
    return (
        f"The loads alone give {stress[worst]:.0f} MPa, above the {name} of {strength[worst]:.0f} MPa at "
        f"{hottest[worst]:.0f} °C"
    )


def _hot_wall(solution: Solution) -> Iterator[str]:
    material = solution.spec.material
    if any(beyond_the_model(solution)):
        return
    if found := _overload(solution, material.yield_MPa, "yield stress"):
        yield Decisive(f"{found}. The wall may bulge or stretch before it cracks.")
    onset = _CREEP_FROM if material.creep_from_C is None else material.creep_from_C
    if (hottest := solution.heat["temperatures"].max()) > onset:
        site = solution.spot["path_temperature"][:, 0].max()
        where = (
            f"The crack's site reaches {site:.0f} °C, so its real life may be much shorter"
            if site > onset
            else f"The crack's site reaches only {site:.0f} °C, but the hot part may distort or crack first"
        )
        yield (Decisive if site > onset or hottest > onset + _FAST_CREEP else Standing)(
            f"The wall reaches {hottest:.0f} °C, and creep, which is left out, matters from "
            f"{onset:g} °C. {where}."
        )


def _response(solution: Solution) -> Iterator[str]:
    stress = solution.stress
    if stress["regime"] == "ratcheting":
        yield Decisive(
            f"After {stress['cycles']} cycles the wall still ratchets by {100 * stress['drift']:.2g} % of "
            "strain a cycle. It may distort before it cracks, and the lives leave that damage out."
        )
    if not stress["settled"]:
        cure = "Raise solver.stress_cycles" + (
            " or leave it out." if solution.spec.solver.stress_cycles else "."
        )
        change = stress["range_change"]
        what = (
            f"strain ranges still change by {change:.1%} a cycle"
            if change >= SETTLED_WITHIN
            else "wall still drifts"
        )
        yield f"After {stress['cycles']} stress cycles the {what}, so the regime is provisional. {cure}"
    strength = solution.spec.material.mechanical().yield_stress(solution.spec.ambient.temperature_C)
    if stress["fixed_stress"] > strength:
        low, high = stress["axial_force"].min(), stress["axial_force"].max()
        yield Decisive(
            f"The load is never applied as given. It would cause {stress['fixed_stress']:.0f} MPa, above the "
            f"cold yield stress of {strength:.0f} MPa, so it only sets where the ends are fixed, and the "
            f"axial force runs from {cell_text(low)} to {cell_text(high)} kN. Check the load's unit, or give "
            "end_strain_percent in place of axial_kN."
        )
    if (largest := stress["plastic_strain"].max()) > 0.05:
        yield Decisive(f"Plastic strain reaches {largest:.0%}, beyond what small-strain theory describes.")


def _tables(solution: Solution) -> Iterator[str]:
    material, temperatures = solution.spec.material, solution.heat["temperatures"]
    tables = {key: getattr(material, key) for key in _TABLES}
    for term in material.chaboche or []:
        tables["chaboche"] = term.modulus_MPa
    spans = {
        key: curve(table).temperatures
        for key, table in tables.items()
        if isinstance(table, list) and table[1:]
    }
    low, high = float(temperatures.min()), float(temperatures.max())
    left = [
        f"{name_and_unit(key)[0]} ({span[0]:g} to {span[-1]:g} °C)"
        for key, span in spans.items()
        if low < span[0] - _TABLE_GRACE or high > span[-1] + _TABLE_GRACE
    ]
    if left:
        yield (
            f"The wall spans {low:.0f} to {high:.0f} °C and leaves the tables of {', '.join(left)}; end "
            f"values are used."
        )
