"""What the result of a coupon says: its answer, its assumptions and its warnings."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from tmf.analyses.coupon.run import STRAIN_LIMIT, Run, spec_of
from tmf.analyses.coupon.steps import Programme
from tmf.analyses.coupon.values import has_total_strain
from tmf.analyses.life.curve import fitted_tests
from tmf.analyses.outcome import cell_text
from tmf.analyses.wording import life_curve, life_fit, steel
from tmf.fatigue.curves import NUREG_HOTTEST
from tmf.fatigue.tensors import mises_stress
from tmf.notices import Decisive, Notice, as_notice
from tmf.study.kinds.coupon import CouponPhase
from tmf.study.study import Study
from tmf.units import HOUR

_CYCLES = {"half life": ", at half life", "settled": ", when the loop has settled"}


def answer(run: Run, values: Mapping[str, Any]) -> str:
    low, high, shear = (values[f"{key}_MPa"] for key in ("stress_min", "stress_max", "shear_stress_range"))
    axial = f"is {high:.0f}" if high - low < 0.5 else f"runs from {low:.0f} to {high:.0f}"
    parts = [f"the stress {axial} MPa"] * bool(low or high)
    parts += [f"the shear stress has a range of {shear:.0f} MPa"] * bool(shear)
    if not parts or run.is_steady:
        return _outcome(run, cell_text(values["life_hours"]))
    stresses = f"In cycle {run.cycle:,}{_CYCLES.get(run.stop, '')}, {' and '.join(parts)}."
    return f"{_outcome(run, cell_text(values['life_hours']))} {stresses}"


def _outcome(run: Run, hours: str) -> str:
    fatigue, creep, life = (
        run.damage.fatigue[0],
        run.damage.creep[0],
        f"{cell_text(run.life)} cycles ({hours} h)",
    )
    if run.is_stretched:
        outcome = f"The bar {'creeps' if run.is_steady else 'ratchets'} to {_limit(run)}."
        return outcome + f" Its damage alone would break it after {life}." * math.isfinite(run.life)
    if run.is_steady and not run.is_creep_test:
        mises, held = mises_stress(run.last.stress), cell_text(run.cycle * run.period / HOUR)
        peak = max(mises.max(), mises_stress(run.first.stress).max())
        ends = f"peaks at {peak:.0f} MPa, and is {mises[-1]:.0f} MPa after {held} h"
        return f"The strain is not cycled. The stress {ends}."
    if math.isinf(run.life):
        return "The bar takes no damage that is counted here, so it never breaks."
    if run.is_creep_test:
        return f"The bar ruptures by creep after {hours} h."
    share = creep / (creep + fatigue)
    return f"The bar breaks after {life}." + f" Creep does {share:.0%} of the damage." * bool(share > 0.005)


def _limit(run: Run) -> str:
    cycles = run.cycles_to_limit
    hours = f"{cell_text(cycles * run.period / HOUR)} h"
    when = hours if run.is_steady else f"{cell_text(cycles)} cycle{'s' * (cycles != 1)} ({hours})"
    return f"a strain of {100 * STRAIN_LIMIT:g} % within {when}"


def understood(phases: list[CouponPhase]) -> Iterator[str]:
    programme = Programme.of(phases)
    temperatures = " to ".join(dict.fromkeys(f"{each(programme.temperature):g}" for each in (min, max)))
    yield (
        f"The cycle has {len(phases)} phase{'s' * (len(phases) > 1)} and lasts "
        f"{programme.time.sum():,.8g} s, at {temperatures} °C. "
        f"It starts unstrained at {programme.temperature[-1]:g} °C."
    )
    for at, channel in enumerate(("Tension", "Torsion")):
        controls = []
        for by_stress, name, scale, unit in ((False, "strain", 100, "%"), (True, "stress", 1, "MPa")):
            if (own := ~programme.is_held[:, at] & (programme.is_stress[:, at] == by_stress)).any():
                ends = dict.fromkeys(f"{scale * each(programme.target[own, at]):.4g}" for each in (min, max))
                controls.append(f"{name} ({' to '.join(ends)} {unit})")
        held = [
            phase.name or str(index + 1) for index, phase in enumerate(phases) if programme.is_held[index, at]
        ]
        if not controls:
            yield f"{channel} is free of stress, since no phase gives it."
        else:
            holds = f", and held in phase{'s' * (len(held) > 1)} {', '.join(held)}" * bool(held)
            yield f"{channel} is controlled by {' and by '.join(controls)}{holds}."


def assumptions(study: Study, run: Run | None) -> Iterator[str]:
    """`run` is the study's own coupon, if it has one."""
    spec = spec_of(study)
    yield "The stress, strain and temperature are even over the gauge length and through a tube's wall."
    yield from understood(run.phases) if run else ()
    yield from steel.assumptions(spec.material)
    if spec.tests or not (run and run.is_steady):
        yield f"Fatigue life: {steel.LIFE_MODELS[spec.initiation.model]}."
        yield (
            "The life is that of the strain-life curve, which ends as its own test bars did. Nothing is "
            "added for crack growth, and every cycle is taken to do the damage of the one reported."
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
    if math.isfinite(run.life):
        found = steel.creep_warnings(
            run.study, run.last.stress[:, None], run.last.exposure, run.damage.fatigue[0]
        )
        can_relax = not run.programme.is_stress.all()
        yield from (each for each in found if can_relax or as_notice(each).kind != "no-relaxation")
    yield from steel.table_warnings(material, steel.MECHANICAL_TABLES, low, peak, "The bar")
    if not run.is_steady:
        yield from _on_the_life(run, peak)


def _on_the_load(run: Run) -> Iterator[str]:
    if run.overload:
        index, strength = run.overload
        yield Decisive(
            "overload",
            f"In phase {run.phase_name(index)} the stress passes the tensile strength, {strength:.0f} MPa, "
            "so a real bar would break at once. Lower the stress.",
        )
    if run.is_stretched:
        is_early = run.stop == "as asked" and run.cycle < run.cycles_to_limit
        yield Decisive(
            "ratchet",
            f"The bar reaches {_limit(run)}, most of it in phase {run.phase_name(_stretching_phase(run))}, "
            "so it would neck or buckle before it cracks. Lower the mean stress, or control the strain."
            + f" That is at the rate of cycle {run.cycle:,}, which may yet slow." * is_early
            + " Chaboche's law tends to overstate ratcheting."
            * (not run.is_steady and bool(spec_of(run.study).material.chaboche)),
        )
    if run.is_steady and not run.is_creep_test and math.isfinite(run.life):
        yield Decisive(
            "not-cycled",
            "The life takes every period to do the creep damage of the one reported, but a stress that "
            "relaxes does less and less. For a fatigue test, add a phase that reverses the strain.",
        )
    if run.solved_share < 0.999:
        yield Notice("outlasted", "The phases outlast the bar, so its strain is followed only to rupture.")


def _stretching_phase(run: Run) -> int:
    """That in which the bar flows furthest the way that it drifts."""
    loop = run.last
    along = loop.inelastic @ (loop.inelastic[-1] - loop.inelastic[0])
    return int(np.diff(np.interp(np.r_[0, np.cumsum(run.programme.time)], loop.time, along)).argmax())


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
                f'"{model}". "multiaxial" is closer to tests in torsion and with turning strain axes.',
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
