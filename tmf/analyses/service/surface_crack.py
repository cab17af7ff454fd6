"""Fatigue life of a crack in a plate, with the scatter of its growth law, after Kwon (1989)."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, cast

import numpy as np

from tmf.analyses.outcome import Chart, Headline, Listing, Outcome, Series
from tmf.analyses.service.crack_words import ending, millimetres, rounded, table_warnings
from tmf.analyses.service.growth_fit import FittedTests, fit_tests
from tmf.analyses.service.life_scatter import sample_lives
from tmf.analyses.service.sketches import plate_sketch
from tmf.fracture.integrator import Path, trace
from tmf.fracture.laws import ASME_HOTTEST, AsmeAustenitic, GrowthLaw, Paris, Walker
from tmf.fracture.plate_crack import PlateCrack
from tmf.notices import Decisive, Notice
from tmf.store import Store
from tmf.study.growth_constants import ParisConstants
from tmf.study.kinds.surface_crack import MAX_LIVES, SurfaceCrackSpec
from tmf.study.study import Study
from tmf.study.toughness import toughness, toughness_assumptions
from tmf.units import MM

HEADLINE = Headline(
    "life_cycles",
    "highest",
    {"life_cycles": "Life (cycles)", "final_half_length_mm": "Final half length (mm)", "end": "Ends by"},
)
_FEW_PASSES = 10


def rehearse(study: Study) -> None:
    analyse(study, most_samples=20)


def analyse(study: Study, store: Store | None = None, most_samples: int = MAX_LIVES) -> Outcome:
    spec = cast(SurfaceCrackSpec, study.spec)
    plate, fitted = spec.cracked_plate(), fitted_tests(study)
    size = MM * np.array(
        [mm for mm in (spec.crack.initial_depth_mm, spec.crack.initial_half_length_mm) if mm]
    )
    given = spec.material.paris
    threshold = given.threshold_MPa_sqrt_m if given else 0.0
    paris = replace(fitted.fit.law, threshold=threshold) if fitted else given.law() if given else None

    def as_law(constants: Paris | None) -> GrowthLaw:
        if spec.crack.growth_law == "asme-xi" or constants is None:
            return AsmeAustenitic(spec.plate.temperature_C, threshold)
        return Walker(constants, _walker_exponent(spec)) if spec.crack.growth_law == "walker" else constants

    path = trace(plate.drive(lambda _: as_law(paris)), size, tolerance=1e-5)
    answer, warnings = ending(path, f"{rounded(path.life)} cycles")
    warnings += _warnings(spec, plate, path, fitted)
    values: dict[str, Any] = {
        "life_cycles": path.life,
        "end": path.end,
        "final_depth_mm": millimetres(path.size[0, -1]) if len(size) == 2 else spec.plate.thickness_mm,
        "final_half_length_mm": millimetres(path.size[-1, -1]),
    }
    notes, (listings, charts) = _assumptions(spec, plate), _history(plate, path)

    if sampling := spec.monte_carlo:
        assert paris
        stated = spec.material.paris_scatter
        scatter = fitted.fit.scatter if fitted else stated.scatter(sampling.method, paris) if stated else None
        assert scatter
        sampled = sample_lives(plate, size, paris, scatter, as_law, sampling, most_samples)
        low, median, high = (sampled.own[f"life_p{percent}_cycles"] for percent in (5, 50, 95))
        values |= {"life_cycles": median, "monte_carlo": sampled.own, "psn": sampled.psn}
        if 0 < low < np.inf:
            answer += (
                f" Under scatter the median life is {rounded(median)} cycles; 5 % of cracks fail by "
                f"{rounded(low)} and 95 % by {rounded(high)}."
            )
        warnings += sampled.warnings
        notes.append(sampled.assumption)
        listings.append(sampled.listing())
        charts += sampled.charts()
    if fitted:
        values["fit"] = fitted.values
        listings.append(fitted.listing())
        charts.append(fitted.chart())
    return Outcome(
        values | {"warnings": warnings}, answer, notes, listings, charts, sketch=plate_sketch(spec, path)
    )


def fitted_tests(study: Study) -> FittedTests | None:
    spec = cast(SurfaceCrackSpec, study.spec)
    return fit_tests(study, spec.fit, spec.monte_carlo is not None) if spec.fit else None


def _walker_exponent(spec: SurfaceCrackSpec) -> float:
    given = spec.material.paris
    return given.walker_exponent if given else ParisConstants.model_fields["walker_exponent"].default


def _warnings(
    spec: SurfaceCrackSpec, plate: PlateCrack, path: Path, fitted: FittedTests | None
) -> Iterator[str]:
    temperature = spec.plate.temperature_C
    yield from toughness(spec.material, temperature)[1] + table_warnings(spec.material, temperature)
    yield from plate.range_warnings(path.size)
    strength = spec.material.at("yield_MPa", temperature)
    levels = spec.monte_carlo.stress_ranges_MPa if spec.monte_carlo else []
    if (net := plate.net_stress(path.size).max()) > strength:
        yield Decisive(
            "above-yield",
            f"The net section reaches {net:.0f} MPa, above the yield stress of {strength:.0f} MPa. "
            "K understates the driving force there, and collapse may come first.",
        )
    elif yielding := [s for s in levels if plate.at_stress_range(s).net_stress(path.size)[0] > strength]:
        yield Notice(
            "psn-yield",
            f"From {min(yielding):g} MPa the P-S-N curves are beyond yield, where K does not hold.",
        )
    if len(plate.cycles) > 1 and 0 < path.life < _FEW_PASSES * plate.cycles.sum():
        yield Decisive(
            "few-passes",
            f"The life is only {path.life / plate.cycles.sum():.2g} passes through the blocks. Their "
            "rates are averaged, so it may be wrong by up to one pass.",
        )
    if spec.crack.growth_law == "asme-xi" and temperature > ASME_HOTTEST:
        yield Decisive("asme-temperature", f"The ASME growth law holds only to {ASME_HOTTEST:g} °C.")
    low, high = plate.intensities(path.size)
    if spec.crack.growth_law == "paris" and (low < -0.1 * np.abs(high)).any():
        yield Notice(
            "compression-counted",
            'The compressive part of the cycle counts in full. growth_law = "walker" discounts it.',
        )
    if fitted:
        k_range, tested = high - low, fitted.fit.k_range
        yield from fitted.warnings
        if k_range.min() < 0.9 * tested.min() or k_range.max() > 1.1 * tested.max():
            yield Notice(
                "fit-extrapolated",
                f"ΔK runs from {k_range.min():.3g} to {k_range.max():.3g} MPa√m, but the tests only from "
                f"{tested.min():.3g} to {tested.max():.3g}. The fitted law is extrapolated.",
            )


def _assumptions(spec: SurfaceCrackSpec, plate: PlateCrack) -> list[str]:
    match spec.crack.growth_law:
        case "paris":
            law = "Paris's law, with the whole range of K and no effect of the stress ratio"
        case "walker":
            law = f"Walker's law with the exponent {_walker_exponent(spec):g}, and C taken to be for R = 0"
        case _:
            law = "the ASME XI curve for austenitic steel in air, whose constants are unverified"
    notes = [f"Growth follows {law}."]
    if spec.fit:
        notes.append(
            f"The law is fitted to {spec.fit.table.name} by secants, with C from the {spec.fit.match}."
        )
    if spec.crack.shape == "through":
        notes.append("The crack's sizes are half lengths. The plate is flat and does not bulge or buckle.")
    else:
        notes.append(
            "The plate is flat, and the crack stays a half ellipse. Pressure on its faces is not added."
        )
    if len(plate.cycles) > 1:
        notes.append("The blocks' order has no effect: an overload does not retard the crack.")
    if np.isinf(plate.toughness):
        notes.append("The material gives no toughness, so fracture is not checked.")
    if spec.material.yield_MPa is None:
        notes.append("The material gives no yield stress, so yielding of the section is not checked.")
    return notes + toughness_assumptions(spec.material) + spec.material.assumed


def _history(plate: PlateCrack, path: Path) -> tuple[list[Listing], list[Chart]]:
    names = ["Depth", "Half length"][-len(path.size) :]
    low, high = plate.intensities(path.size)
    k_range, k_max = (high - low).max(axis=(0, 1)), high.max(axis=(0, 1))
    rows = [
        [
            rounded(path.clock[at]),
            *map(rounded, path.size[:, at] / MM),
            rounded(k_range[at]),
            rounded(k_max[at]),
        ]
        for at in sorted({round(fifth * (len(path.clock) - 1) / 5) for fifth in range(6)})
    ]
    headings = ["Cycles", *(f"{name} (mm)" for name in names), "ΔK (MPa√m)", "Kmax (MPa√m)"]
    sizes = [Series(name, path.clock, size / MM) for name, size in zip(names, path.size, strict=True)]
    charts = [Chart("Crack size against cycles", "Cycles", "Size (mm)", sizes)] if len(rows) > 1 else []
    return [Listing("Growth with the mean constants", headings, rows)], charts
