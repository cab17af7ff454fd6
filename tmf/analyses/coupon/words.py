"""What the result of a coupon says: its answer, its assumptions and its warnings."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from tmf.analyses.coupon.cycling import STRAIN_LIMIT, Run, spec_of
from tmf.analyses.coupon.values import has_total_strain, is_stretched
from tmf.analyses.life.curve import fitted_tests
from tmf.analyses.outcome import cell_text
from tmf.analyses.wording import life_curve, life_fit, steel
from tmf.fatigue.curves import NUREG_HOTTEST
from tmf.fatigue.tensors import mises_stress
from tmf.notices import Decisive, Notice
from tmf.study.study import Study
from tmf.study.tabulated import curve
from tmf.units import HOUR

_CYCLES = {"half life": ", at half life", "settled": ", when the loop has settled"}


def answer(run: Run, values: Mapping[str, Any]) -> str:
    hours, (fatigue, creep) = cell_text(values["life_hours"]), (run.damage.fatigue[0], run.damage.creep[0])
    life = f"{cell_text(run.life)} cycles ({hours} h)"
    if is_stretched(run):
        outcome = f"The bar {'creeps' if run.is_steady else 'ratchets'} to {_limit(run)}."
        outcome += f" Its damage alone would break it after {life}." * math.isfinite(run.life)
    elif math.isinf(run.life):
        outcome = "The bar takes no damage that is counted here, so it never breaks."
    elif run.is_steady and not fatigue:
        outcome = f"The bar ruptures by creep after {hours} h."
    else:
        outcome = f"The bar breaks after {life}."
        outcome += f" Creep does {creep / (creep + fatigue):.0%} of the damage." if creep else ""
    low, high, shear = (values[f"{key}_MPa"] for key in ("stress_min", "stress_max", "shear_stress_range"))
    axial = f"is {high:.0f}" if high - low < 0.5 else f"runs from {low:.0f} to {high:.0f}"
    parts = [f"the stress {axial} MPa"] * bool(low or high)
    parts += [f"the shear stress has a range of {shear:.0f} MPa"] * bool(shear)
    if not parts or (run.is_steady and high - low < 0.5):
        return outcome
    return f"{outcome} In cycle {run.cycle:,}{_CYCLES.get(run.stop, '')}, {' and '.join(parts)}."


def _limit(run: Run) -> str:
    cycles = run.cycles_to_limit
    hours = f"{cell_text(cycles * run.period / HOUR)} h"
    when = hours if run.is_steady else f"{cell_text(cycles)} cycle{'s' * (cycles != 1)} ({hours})"
    return f"a strain of {100 * STRAIN_LIMIT:g} % within {when}"


def assumptions(study: Study, run: Run | None) -> Iterator[str]:
    """`run` is the study's own coupon, if it has one."""
    spec = spec_of(study)
    yield "The stress, strain and temperature are even over the gauge length and through a tube's wall."
    if run and all(phase.temperature_C is None for phase in run.phases):
        yield "No phase gives a temperature, so the bar is at 20 °C."
    yield from steel.assumptions(spec.material)
    if not (run and run.is_steady):
        yield f"Fatigue life: {steel.LIFE_MODELS[spec.initiation.model]}."
        yield (
            "The life is that of the strain-life curve, which ends as its own test bars did. Nothing is added "
            "for crack growth, and every cycle is taken to do the damage of the one reported."
        )
        yield from life_fit.fit_assumptions(fitted_tests(study))
        yield from life_curve.curve_assumptions(
            study, run.programme.temperature.max() if run else None, "here"
        )
    yield from spec.material.assumed


def warnings(run: Run) -> Iterator[str]:
    material, temperature = spec_of(run.study).material, run.last.temperature
    low, peak = float(temperature.min()), float(temperature.max())
    yield from _on_the_load(run)
    if run.stop == "unsettled":
        yield Notice(
            "unsettled",
            f"The loop is still changing at cycle {run.cycle:,}, short of half life, where the march stops. "
            "See the peaks against cycles. A lower solver.step_refinement lets it go further.",
        )
    if peak > steel.creep_onset(material) and (lacking := steel.creep_left_out(material)):
        yield Decisive(
            "creep",
            f"The bar reaches {peak:.0f} °C, where {lacking} can shorten its life, above all in a hold.",
        )
    if not (run.is_steady and run.programme.is_stress.all()):
        stress, fatigue = run.last.stress[:, None], run.damage.fatigue[0]
        yield from steel.creep_warnings(run.study, stress, run.last.exposure, fatigue)
    elif material.rupture:  # nothing can relax
        found = steel.creep_warnings(run.study, run.last.stress[:, None], run.last.exposure, 0.0)
        yield from (each for each in found if each.kind != "no-relaxation")
    yield from steel.table_warnings(material, steel.MECHANICAL_TABLES, low, peak, "The bar")
    if not run.is_steady:
        yield from _on_the_life(run, peak)


def _on_the_load(run: Run) -> Iterator[str]:
    material, loop = spec_of(run.study).material, run.last
    if is_stretched(run):
        gains = np.abs(
            np.diff(np.interp(np.r_[0, np.cumsum(run.programme.time)], loop.time, _along_drift(run)))
        )
        number = int(gains.argmax())
        yield Decisive(
            "ratchet",
            f"The bar reaches {_limit(run)}, most of it in phase {run.phases[number].name or number + 1}, so "
            "it would neck or buckle before the life given. Lower the stress or its mean, or control the "
            "strain." + " Chaboche's law tends to overstate ratcheting." * (not run.is_steady),
        )
    if run.is_steady and not run.programme.is_stress.all() and material.norton() and material.rupture:
        yield Decisive(
            "relaxing",
            "The strain is never cycled, so the stress and its damage go on falling. The life is that at the "
            "stress of the cycle reported.",
        )
    if material.tensile_strength_MPa is not None and run.programme.is_stress.all():
        share = mises_stress(loop.stress) / (
            strength := curve(material.tensile_strength_MPa)(loop.temperature)
        )
        if share.max() > 1:
            yield Decisive(
                "overload",
                f"The stress passes the tensile strength, {strength[share.argmax()]:.0f} MPa at "
                f"{loop.temperature[share.argmax()]:.0f} °C, so a real bar would break at once. Lower it.",
            )


def _along_drift(run: Run) -> Any:
    """The inelastic strain so far in the cycle, counting only what flows the way that the bar drifts."""
    gained = np.diff(run.last.inelastic, axis=0) @ (run.last.inelastic[-1] - run.last.inelastic[0])
    return np.r_[0, np.cumsum(np.maximum(gained, 0))]


def _on_the_life(run: Run, peak: float) -> Iterator[str]:
    study, model, amplitude = run.study, spec_of(run.study).initiation.model, run.last.amplitude
    if run.life < 100:
        yield Decisive("few-cycles", "The life is under 100 cycles, outside the range of strain-life curves.")
    if model != "multiaxial" and spec_of(study).material.strain_life:
        other = float(run.last.damage(study, "multiaxial").cycles[0])
        if max(other, run.life) > 2 * min(other, run.life):
            yield Decisive(
                "models-differ",
                f'The model "multiaxial" gives {cell_text(other)} cycles, against {cell_text(run.life)} by '
                f'"{model}". It is the closer to tests in torsion and where the strain\'s axes turn.',
            )
    if model == "nureg-6909" and peak > NUREG_HOTTEST:
        yield Notice(
            "nureg-temperature",
            f"The bar reaches {peak:.0f} °C, but NUREG/CR-6909's air curve holds to {NUREG_HOTTEST:.0f} °C.",
        )
    if not has_total_strain(run):
        yield Notice("no-expansion", "The total strain is left out, since it needs material.expansion_per_K.")
    yield from life_fit.fit_warnings(study, fitted_tests(study), peak, amplitude, "The bar")
    yield from life_curve.curve_warnings(study, run.last.temperature[run.last.kept], amplitude, "The bar")
