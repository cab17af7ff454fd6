"""The tables and charts of one coupon."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from tmf.analyses.coupon.loop import Loop
from tmf.analyses.coupon.run import Run, spec_of
from tmf.analyses.coupon.values import has_total_strain
from tmf.analyses.outcome import Chart, Listing, Series, Span
from tmf.analyses.wording.steel import interaction_chart
from tmf.arrays import Floats

_FEW_PHASES = 12  # more are a sampled wave, which is neither listed nor shaded
_ROWS = {
    "life_cycles": "Life (cycles)",
    "life_hours": "Life (h)",
    "period_s": "Period (s)",
    "cycle": "Cycle reported",
    "stress_max_MPa": "Highest stress (MPa)",
    "stress_min_MPa": "Lowest stress (MPa)",
    "shear_stress_range_MPa": "Shear stress range (MPa)",
    "strain_range_percent": "Mechanical strain range (%)",
    "shear_range_percent": "Shear strain range (%)",
    "inelastic_strain_range_percent": "Inelastic strain range (%)",
    "ratchet_percent": "Strain gained in a cycle (%)",
    "shear_ratchet_percent": "Shear strain gained in a cycle (%)",
    "fatigue_damage": "Fatigue damage of a cycle",
    "creep_damage": "Creep damage of a cycle",
}
_COLUMNS = {
    "name": "Phase",
    "end_s": "Ends at (s)",
    "temperature_C": "Temperature (°C)",
    "strain_percent": "Mechanical strain (%)",
    "total_strain_percent": "Total strain (%)",
    "stress_MPa": "Stress (MPa)",
    "shear_percent": "Shear strain (%)",
    "shear_MPa": "Shear stress (MPa)",
}


def listings(run: Run, values: Mapping[str, Any]) -> Iterator[Listing]:
    rows = [[name, values[key]] for key, name in _ROWS.items() if values[key]]
    yield Listing("The coupon", ["Result", "Value"], rows)
    if len(ends := values["phases"]) <= _FEW_PHASES:
        keys = [key for key in _COLUMNS if any(end.get(key) for end in ends)]
        note = "The total strain is the one to command, with the extensometer zeroed as the test starts."
        if not _shows_total(run):
            keys, note = [key for key in keys if key != "total_strain_percent"], ""
        rows = [[end[key] for key in keys] for end in ends]
        yield Listing(
            f"At the end of each phase of cycle {run.cycle:,}", [_COLUMNS[key] for key in keys], rows, note
        )


def charts(run: Run) -> Iterator[Chart]:
    loaded = [at for at in (0, 1) if np.abs(run.peaks[:, :, 2 + at]).max() > 0.01]
    yield from _against_time(run, loaded)
    for at in loaded:
        title, strain, stress = (
            ("Stress against strain", "Mechanical strain (%)", "Stress (MPa)"),
            ("Shear stress against shear strain", "Shear strain (%)", "Shear stress (MPa)"),
        )[at]
        yield Chart(
            title, strain, stress, _loops(run, lambda o, at=at: (100 * o.strains[:, at], o.stresses[:, at]))
        )
    if len(loaded) == 2:
        path = _loops(run, lambda loop: 100 * loop.strains.T / [[1], [np.sqrt(3)]])
        yield Chart("Strain path", "Mechanical strain (%)", "Shear strain / √3 (%)", path)
        path = _loops(run, lambda loop: loop.stresses.T * [[1], [np.sqrt(3)]])
        yield Chart("Stress path", "Stress (MPa)", "Shear stress × √3 (MPa)", path)
    if len(run.peaks) > 1:
        yield _peaks(run, "Peak stress against cycles", "Stress (MPa)", run.peaks[:, :, 2:], loaded)
        if free := [at for at in loaded if run.programme.is_stress[:, at].any()]:
            yield _peaks(run, "Peak strain against cycles", "Strain (%)", 100 * run.peaks[:, :, :2], free)
    spec, found = spec_of(run.study), run.damage
    point = found.fatigue[0], found.creep[0], run.life / spec.initiation.life_factor
    yield from interaction_chart(spec.material, {"the coupon": point})


def _shows_total(run: Run) -> bool:
    return bool(np.ptp(run.programme.temperature)) and has_total_strain(run)


def _against_time(run: Run, loaded: list[int]) -> Iterator[Chart]:
    loop, programme = run.last, run.programme
    ends, rise = np.cumsum(programme.time), programme.temperature - np.roll(programme.temperature, 1)
    spans = [
        Span(
            run.phase_name(at),
            end - programme.time[at],
            end,
            "heats" if up > 0 else "cools" if up else "rests",
        )
        for at, (end, up) in enumerate(zip(ends, rise, strict=True))
        if len(ends) <= _FEW_PHASES
    ]
    strains = {("mechanical", "shear")[at]: 100 * loop.strains[:, at] for at in loaded}
    quantities = {
        "Temperature (°C)": {"temperature": loop.temperature} if rise.any() else {},
        "Strain (%)": strains | ({"total": 100 * loop.total_strain} if _shows_total(run) else {}),
        "Stress (MPa)": {("axial", "shear")[at]: loop.stresses[:, at] for at in loaded},
    }
    for label, curves in quantities.items():
        if series := [Series(name, loop.time[loop.kept], each[loop.kept]) for name, each in curves.items()]:
            title = f"{label.split()[0]} in cycle {run.cycle:,}"
            yield Chart(title, "Time (s)", label, series, phases=spans, is_cycle=True)


def _loops(run: Run, axes: Callable[..., Any]) -> list[Series]:
    loops: dict[str, Loop] = {"cycle 1": run.first, f"cycle {run.cycle:,}": run.last}
    return [Series(name, *(each[loop.kept] for each in axes(loop))) for name, loop in loops.items()]


def _peaks(run: Run, title: str, label: str, peaks: Floats, channels: list[int]) -> Chart:
    cycles = np.unique(np.geomspace(1, len(peaks), 150).round().astype(int))
    series = [
        Series(
            f"{('axial', 'shear')[at]}, {end}",
            cycles,
            peaks[cycles - 1, side, at],
            "line" if side else "dashed",
        )
        for at in channels
        for side, end in ((1, "highest"), (0, "lowest"))
    ]
    return Chart(title, "Cycle", label, series, log_x=True)
