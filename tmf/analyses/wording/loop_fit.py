"""What a result says of hardening that is fitted to measured loops. It serves any kind of study."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from tmf.analyses.outcome import Chart, Listing, Outcome, Series
from tmf.analyses.wording.steel import creep_onset
from tmf.arrays import Floats
from tmf.notices import Decisive, Notice
from tmf.study.initiation import life_spec_of
from tmf.study.loop_tests import Isotherm
from tmf.study.material import HARDENING, Material
from tmf.study.reads import given_keys
from tmf.study.study import Study

_POOR = 0.1  # of a peak, or of the largest stress for the rms
_OTHER_MODULUS = 0.15
_FAR = 50.0  # °C
_WIDER, _NARROWER = 1.5, 2.0  # than the tested amplitudes
_DRAWN = 3  # tests at each temperature; each takes two of a chart's seven colours


def with_loop_fit(outcome: Outcome, study: Study, use: tuple[float, Floats] | None) -> Outcome:
    """`use` is the strain amplitude and the temperatures (°C) that the steel meets, if it has one cycle."""
    material = life_spec_of(study).material
    if not (fitted := material.loop_fit):
        warnings = [*outcome.values["warnings"], *_lone_yield(study, material)]
        return replace(outcome, values=outcome.values | {"warnings": warnings})
    tests = fitted.isotherms
    doubts = [text for each in tests for text in _doubts(each, material)]
    warnings = [*outcome.values["warnings"], *fitted.notes, *doubts, *(_beyond(tests, *use) if use else ())]
    keys = material.model_dump(include=set(HARDENING), exclude_none=True)
    fields = {
        "keys": {"cyclic_hardening": False} | keys,
        "rms_MPa": max(each.rms for each in tests),
        "peak_error": max(each.peak_error for each in tests),
        "tests": [_fields(each, material) for each in tests],
    }
    return replace(
        outcome,
        values=outcome.values | {"loop_fit": fields, "warnings": warnings},
        assumptions=[*outcome.assumptions, *_assumptions(tests, material)],
        listings=[*outcome.listings, _listing(tests)],
        charts=[*outcome.charts, *(chart for each in tests for chart in _charts(each))],
    )


def _fields(each: Isotherm, material: Material) -> dict[str, Any]:
    return {
        "temperature_C": each.temperature,
        "strain_amplitudes": [amplitude for path in each.paths for amplitude in path.amplitudes],
        "cycles": [int(path.cycle.max()) for path in each.paths],
        "rms_MPa": each.rms,
        "peak_error": each.peak_error,
        "unloading_modulus_GPa": each.slope * material.at("modulus_GPa", each.temperature),
        "saturation_reached": each.reached if each.hardening.saturation else 1.0,
    }


def _listing(tests: list[Isotherm]) -> Listing:
    terms = [
        f"{name}{i + 1}{unit}"
        for i in range(len(tests[0].hardening.moduli))
        for name, unit in (("C", " (MPa)"), ("γ", ""))
    ]
    rows = []
    for each in tests:
        fit = each.hardening
        pairs = np.ravel([fit.moduli, fit.recalls], order="F").tolist()
        voce = fit.saturation, fit.rate if fit.saturation else "–"
        rows.append([each.temperature, fit.radius, *pairs, *voce, each.rms, 100 * each.peak_error])
    headings = ["At (°C)", "k (MPa)", *terms, "Q (MPa)", "b", "RMS error (MPa)", "Worst peak (%)"]
    return Listing("Hardening fitted to loops", headings, rows)


def _charts(each: Isotherm) -> list[Chart]:
    loops, peaks = [], []
    for path, fitted in list(zip(each.paths, each.stresses, strict=True))[:_DRAWN]:
        # A chart gives one colour to the labels that agree up to their first comma.
        test = f" of {path.name.replace(', ', ' ')}" * (len(each.paths) > 1)
        cycles, counts = np.unique(path.cycle[path.is_fitted], return_counts=True)
        whole = cycles[counts >= 0.6 * np.median(counts)]
        for cycle in dict.fromkeys(whole[[-1] if test else [0, -1]]):
            rows, label = path.is_fitted & (path.cycle == cycle), f"cycle {cycle:,.0f}{test}"
            loops.append(Series(f"{label}, measured", 100 * path.strain[rows], path.stress[rows], "points"))
            loops.append(Series(f"{label}, fitted", 100 * path.strain[rows], fitted[rows]))
        for side, sign in (("tension", 1), ("compression", -1)):
            at = np.flatnonzero(path.is_peak & (sign * path.stress > 0))
            if len(at):
                at = at[np.unique(np.geomspace(1, len(at), 100).round().astype(int)) - 1]
                peaks.append(
                    Series(f"{side}{test}, measured", path.cycle[at], sign * path.stress[at], "points")
                )
                peaks.append(Series(f"{side}{test}, fitted", path.cycle[at], sign * fitted[at]))
    where = f"at {each.temperature:g} °C"
    note = f"The first {_DRAWN} of {len(each.paths)} tests are drawn." * (len(each.paths) > _DRAWN)
    charts = [
        Chart(f"Measured and fitted loops {where}", "Strain (%)", "Stress (MPa)", loops, note=note),
        Chart(
            f"Peaks of the loops {where}",
            "Cycle",
            "Size of the peak stress (MPa)",
            peaks,
            log_x=True,
            note=note,
        ),
    ]
    return [chart for chart in charts if chart.series]


def _assumptions(tests: list[Isotherm], material: Material) -> Iterator[str]:
    assert material.loops
    files = ", ".join(each.file.name for each in (material.loops, *material.loops.others))
    places = " and ".join(f"{each.temperature:g}" for each in tests)
    rows = material.yield_MPa if isinstance(material.yield_MPa, list) else []
    beyond = "scaled as the base steel's strength is" if len(rows) > len(tests) else "taken as constant"
    yield (
        f"The yield stress and hardening are fitted to the loops in {files} at {places} °C, in place of any "
        f"that the base has. {'They are linear between those temperatures. ' * (len(tests) > 1)}At "
        f"{'higher and lower' if tests[1:] else 'other'} temperatures they are {beyond}."
    )
    if not material.cyclic_hardening:
        yield "The loops are taken as settled, so no cyclic hardening is fitted."


def _doubts(each: Isotherm, material: Material) -> Iterator[str]:
    loops, fit = f"the loops at {each.temperature:g} °C", each.hardening
    if each.peak_error > _POOR or each.rms > _POOR * each.level:
        yield Decisive(
            "poor-loop-fit",
            f"The fit misses {loops} by {each.rms:.0f} MPa rms, and a peak by {each.peak_error:.0%}. See the "
            "charts. One law cannot follow a yield plateau, hardening that turns to softening, or hardening "
            "that grows with the amplitude. Fit the tests nearest to your case, or set "
            "material.loops.last_cycle.",
        )
    if each.starts_late:
        yield Notice(
            "late-loops",
            f"The log of {loops} starts at cycle {min(path.cycle[0] for path in each.paths):,.0f}, and does "
            "not show how the steel hardened or softened before that. The fitted steel starts as it is in "
            "that cycle, so its stresses in earlier cycles may be wrong. Give the first cycles too.",
        )
    if each.is_unsaturated or each.is_held:
        yield (Decisive if each.is_held else Notice)(
            "unsaturated-loops",
            f"The stress in {loops} is still changing at their end, so {1 - each.reached:.0%} of the cyclic "
            f"hardening of {fit.saturation:.0f} MPa is extrapolated. "
            + "They do not show where it ends, so it is held to that, and may be larger. " * each.is_held
            + "Give more cycles.",
        )
    if abs(each.slope - 1) > _OTHER_MODULUS:
        modulus = material.at("modulus_GPa", each.temperature)
        yield Notice(
            "loop-modulus",
            f"The slope of unloading in {loops} is {each.slope * modulus:.0f} GPa, but they are fitted "
            f"with the material's modulus of {modulus:.0f} GPa. Check the gauge length and the area, or set "
            "material.modulus_GPa.",
        )
    if each.temperature > creep_onset(material):
        yield Notice(
            "hot-loops",
            f"The steel creeps in {loops}, but the fit takes all their flow as plasticity, so it holds only "
            "near their strain rate." + " The solve adds material.creep to it." * bool(material.norton()),
        )


def _beyond(tests: list[Isotherm], amplitude: float, temperatures: Floats) -> Iterator[str]:
    low, high = temperatures.min(), temperatures.max()
    coldest, hottest = tests[0].temperature, tests[-1].temperature
    if low < coldest - _FAR or high > hottest + _FAR:
        tested = f"at {coldest:g}" if coldest == hottest else f"from {coldest:g} to {hottest:g}"
        used = f"at {high:.0f}" if high - low < 1 else f"from {low:.0f} to {high:.0f}"
        yield Notice(
            "loop-temperature",
            f"The steel is used {used} °C, but its loops were measured only {tested} °C, so its hardening is "
            "extrapolated. Add tests in material.loops.others.",
        )
    amplitudes = [size for each in tests for path in each.paths for size in path.amplitudes]
    nearest = float(np.clip(amplitude, min(amplitudes), max(amplitudes)))
    if not nearest / _NARROWER <= amplitude <= nearest * _WIDER:
        yield Notice(
            "loop-amplitude",
            f"The strain amplitude is {100 * amplitude:.2g} %, but the nearest measured loops are at "
            f"{100 * nearest:.2g} %. Many steels harden more at a larger amplitude, which the fit leaves "
            "out.",
        )


def _lone_yield(study: Study, material: Material) -> Iterator[str]:
    """On a proof stress that may have been entered as the elastic range of the base's back stresses."""
    given = {key.split(".")[1] for key in given_keys(study) if key.startswith("material.")}
    if material.has_early_yield and given & {"yield_MPa", "chaboche"} == {"yield_MPa"}:
        yield Decisive(
            "yield-is-not-proof",
            f"material.yield_MPa is the radius of the first elastic range, and the back stresses of "
            f"'{material.base}' add to it, so the 0.2 % proof stress at 20 °C becomes "
            f"{material.at('yield_MPa', 20):.0f} MPa. If you meant a proof stress, lower yield_MPa until "
            "this matches it.",
        )
