"""Remaining life of a crack that grows by creep under a steady load, after Yoon."""

from typing import cast

import numpy as np

from tmf.analyses.outcome import Chart, Headline, Listing, Outcome, Series
from tmf.analyses.service.crack_words import ending, millimetres, rounded
from tmf.analyses.service.hot_crack import TOLERANCE, assumptions, build, path_warnings
from tmf.analyses.service.sketches import hot_crack_sketch
from tmf.arrays import Floats
from tmf.fracture.creep import LEAST_CLOCK_POWER, SteadyLoad
from tmf.fracture.integrator import grow, trace
from tmf.store import Store
from tmf.study.creep_constants import CT
from tmf.study.kinds.creep_crack import CreepCrackSpec
from tmf.study.study import Study
from tmf.units import HOUR, MM

HEADLINE = Headline(
    "life_hours",
    "highest",
    {"life_hours": "Life (h)", "final_depth_mm": "Final depth (mm)", "end": "Ends by"},
)
_SIZES = 12


def analyse(study: Study, store: Store | None = None) -> Outcome:
    spec = cast(CreepCrackSpec, study.spec)
    load, warnings = steady_load(study)
    crack = load.crack
    path = trace(load.drive, np.array([spec.crack.initial_depth_mm * MM]), tolerance=TOLERANCE)
    depth, hours = path.size[0], load.elapsed(path.clock) / HOUR
    life = np.inf if path.end == "arrest" else float(hours[-1])
    answer, unusual = ending(path, f"{rounded(life)} hours ({rounded(life / 8766)} years)")

    # Each smaller or larger crack starts its own transient, so this is not the history read backwards.
    sizes = np.linspace(depth[0] / 2, depth[-1], _SIZES, endpoint=False)
    lives = load.elapsed(grow(load.drive, sizes[None], tolerance=TOLERANCE).life) / HOUR
    c_star, small_scale = crack.c_star(depth), crack.small_scale(depth)
    transition = (small_scale[0] / c_star[0]) ** (1 / crack.decay) if c_star[0] > 0 else np.inf
    values = {
        "life_hours": life,
        "end": path.end,
        "final_depth_mm": millimetres(depth[-1]),
        "initial_k_MPa_sqrt_m": crack.body.intensity(depth)[0],
        "initial_c_star_J_m2h": c_star[0] / CT["J/m2 h"],
        "transition_hours": transition / HOUR,
        "life_by_initial_depth": [
            {"initial_depth_mm": millimetres(size), "life_hours": left}
            for size, left in zip(sizes, lives, strict=True)
        ],
        "warnings": [*unusual, *warnings, *path_warnings(spec, crack, path, life)],
    }
    notes = [
        f"The life is counted from {spec.creep.start_hours:g} h after loading.",
        *assumptions(spec, crack),
    ]
    sketch = hot_crack_sketch(spec, path, ("Load", "steady"))
    if len(depth) == 1:
        return Outcome(values, answer, notes, sketch=sketch)
    remaining = Listing(
        "Remaining life against initial size",
        ["Initial depth (mm)", "Life (h)"],
        [[f"{size / MM:.3g}", rounded(left)] for size, left in zip(sizes, lives, strict=True)],
    )
    charts = [
        Chart("Crack size against time", "Time (h)", "Depth (mm)", [Series("Crack", hours, depth / MM)]),
        Chart(
            remaining.title, "Initial depth (mm)", "Life (h)", [Series("Life", sizes / MM, lives)], log_y=True
        ),
        _ct_chart(load.time(path.clock)[1:], small_scale[1:], c_star[1:], crack.decay),
    ]
    return Outcome(values, answer, notes, [remaining], charts, sketch=sketch)


def steady_load(study: Study) -> tuple[SteadyLoad, list[str]]:
    spec = cast(CreepCrackSpec, study.spec)
    crack, warnings = build(spec)
    load = SteadyLoad(crack, spec.creep.start_hours * HOUR)
    if load.start == 0 and load.clock_power == LEAST_CLOCK_POWER:
        raise study.fault(
            "creep.start_hours", "with these exponents the growth from time zero is unbounded. Start later."
        )
    return load, warnings


def _ct_chart(time: Floats, small_scale: Floats, c_star: Floats, decay: float) -> Chart:
    transient, steady = small_scale * time**-decay / CT["J/m2 h"], c_star / CT["J/m2 h"]
    series = [
        Series("Ct", time / HOUR, transient + steady),
        Series("Small-scale creep", time / HOUR, transient, "dashed"),
        Series("C*", time / HOUR, steady, "dashed"),
    ]
    return Chart("What drives the crack", "Time under load (h)", "Ct (J/m²h)", series, log_x=True, log_y=True)
