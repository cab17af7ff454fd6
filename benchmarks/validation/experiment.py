"""The shipped pipe's lives beside the one experiment and Table 4 of Lee et al. (2008)."""

from typing import Any, get_args

import numpy as np
from scipy.stats import spearmanr

from benchmarks.validation.pipe_cases import (
    BOILING,
    FITTED_ROWS,
    MEASURED_GROWTH,
    MEASURED_INITIATION,
    ONE_FILM,
    PAPER,
    TABLE_4,
    unanchored,
)
from benchmarks.validation.tables import table
from tmf.store import Store
from tmf.study.initiation import LifeModel

QUENCHES: dict[str, tuple[str, dict[str, Any]]] = {
    "boiling, the correlation's 5.3 MW/m² (as shipped)": (BOILING, {}),
    **{f"boiling, {flux} MW/m²": (BOILING, {"cooling.critical_flux_MW_m2": flux}) for flux in (3.5, 2)},
    "one film coefficient, as in the paper": (ONE_FILM, {}),
}
INITIATION_MODELS: dict[str, dict[str, Any]] = {
    **{f"`{name}`": {"initiation.model": name} for name in get_args(LifeModel)},
    "`nureg-6909`, in air": {"initiation.model": "nureg-6909", "initiation.water_factor": False},
    "`morrow`, with a real surface's factor of 2.65": {"initiation.surface_factor": 2.65},
    "`triaxiality`, with that factor": {"initiation.model": "triaxiality", "initiation.surface_factor": 2.65},
}
RANGES = ("strain", "j", "stress")
UNKNOWNS: dict[str, dict[str, Any]] = {
    "as shipped": {},
    **{f"single-phase film {film:,} W/m²K": {"cooling.film_W_m2K": film} for film in (1000, 4000)},
    "skin depth 5 mm": {"heating.skin_depth_mm": 5},
    **{
        f"hardening modulus {slope:,} MPa": {"material.plastic_modulus_MPa": slope}
        for slope in (2000, 30_000)
    },
    "Chaboche hardening (fitted)": {"material.base": "304-chaboche"},
    "ends free to move": {"load.control": "force"},
    "ends free to tilt": {"load.bending": "free"},
    **{f"starting depth {ratio} × half length": {"crack.aspect_ratio": ratio} for ratio in (0.1, 1.0)},
}


def against_experiment(store: Store) -> dict[str, Any]:
    own = unanchored(store)
    quenches = []
    for label, (name, changes) in QUENCHES.items():
        found = [unanchored(store, changes | {"growth.range": each}, name) for each in RANGES]
        amplitude, initiation = 100 * found[0]["hot_spot"]["strain_amplitude"], found[0]["initiation_cycles"]
        quenches.append([label, amplitude, initiation, *(each["growth_cycles"] for each in found)])
    quenches.append(["**measured**", "", MEASURED_INITIATION, *[MEASURED_GROWTH] * len(RANGES)])
    models = [
        [
            label,
            *(
                unanchored(store, changes, name)["initiation_cycles"] / MEASURED_INITIATION
                for name in (ONE_FILM, BOILING)
            ),
        ]
        for label, changes in INITIATION_MODELS.items()
    ]
    laws = [
        [
            f"`{law}`",
            *(
                unanchored(store, {"growth.law": law, "growth.range": each})["growth_cycles"]
                / MEASURED_GROWTH
                for each in RANGES
            ),
        ]
        for law in ("paris", "walker", "asme-xi")
    ]
    total = own["initiation_cycles"] + own["growth_cycles"]
    return {
        "own": own,
        "initiation_ratio": own["initiation_cycles"] / MEASURED_INITIATION,
        "total_ratio": total / (MEASURED_INITIATION + MEASURED_GROWTH),
        "quenches": table(
            ["Quench", "Amplitude (%)", "Initiation", *(f"Growth, `{each}`" for each in RANGES)], quenches
        ),
        "models": table(["Initiation over the measured", "One film", "Boiling"], models),
        "laws": table(["Growth over the measured, with boiling", *(f"`{each}`" for each in RANGES)], laws),
    }


def against_table_4(results: list[dict[str, Any]]) -> dict[str, Any]:
    rows = []
    for ours, paper, fitted in zip(results, PAPER.tolist(), FITTED_ROWS, strict=True):
        peak = f"{ours['probes']['inner_mid']['peak_C']:.1f}" + " (fitted)" * int(fitted)
        row = [f"{ours['heating_s']:g} / {ours['cooling_s']:g}", paper[3], peak]
        for theirs, key in zip(paper, ("initiation_cycles", "growth_cycles", "hours"), strict=False):
            row += [theirs, ours[key]]
        rows.append(row)
    lives = [each for life in ("Initiation", "Growth", "Hours") for each in (f"{life}: paper", "tmf")]

    def rank(values: Any, column: int) -> float:
        return float(spearmanr(values, PAPER[:, column]).statistic)

    return {
        "table_4": table(["Heating / cooling (s)", "Peak (°C): paper", "tmf", *lives], rows),
        "initiation_rank": rank([each["initiation_cycles"] for each in results], 0),
        "hours_rank": rank([each["hours"] for each in results], 2),
        "naive_rank": rank(np.diff(list(TABLE_4)).ravel(), 2),
        "best": min((each for each in results if each["feasible"]), key=lambda each: each["hours"]),
        "feasible": sum(each["feasible"] for each in results),
    }


def unknowns(store: Store) -> str:
    rows = []
    for name, changes in UNKNOWNS.items():
        found = unanchored(store, changes)
        sizes = [found["probes"]["inner_mid"]["peak_C"], 100 * found["hot_spot"]["strain_amplitude"]]
        rows.append([name, *sizes, found["initiation_cycles"], found["growth_cycles"], found["regime"]])
    return table(["Change", "Bore peak (°C)", "Amplitude (%)", "Initiation", "Growth", "Regime"], rows)
