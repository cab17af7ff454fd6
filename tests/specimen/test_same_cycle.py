"""One cycle gives the same hours however it is written: several times over, from another phase, or with a
phase cut in two. The expected value is that identity; the cycles are random, from fixed seeds."""

import numpy as np
import pytest

from helpers import SOLVER_NOISE
from tmf import analyses
from tmf.study.study import load_study

LOADS = ("axial_kN", "pressure_MPa")


def ramp(rng, start, end, time):
    """From one temperature to another within a phase: at once, or over some of it after a wait."""
    if rng.random() < 0.3:
        return end
    wait = rng.choice([0, rng.uniform(0, 0.3 * time)])
    return [[wait, start], [wait + rng.uniform(0.02, 0.6) * time, end]]


def flow(rng):
    """Hot and cold water in turn."""
    waters = [rng.uniform(250, 340), rng.uniform(20, 80), rng.uniform(100, 250)][: rng.integers(2, 4)]
    film, times = rng.uniform(4e3, 3e4), rng.uniform(10, 90, len(waters))
    return [
        {"time_s": time, "water_C": ramp(rng, waters[number - 1], waters[number], time), "film_W_m2K": film}
        for number, time in enumerate(times)
    ]


def quench(rng, boiling):
    return {
        "time_s": rng.uniform(12, 40),
        "water_C": rng.uniform(15, 40),
        "film_W_m2K": rng.uniform(2e3, 6e3) if boiling else rng.uniform(6e3, 2e4),
        "boiling": boiling,
    }


def coil(rng, boiling=False):
    """Power, perhaps a dwell, and a quench."""
    time = rng.uniform(15, 60)
    heat = {"time_s": time, "power_density_MW_m3": 4.3 * rng.uniform(280, 420) / time}
    return [heat, *[{"time_s": rng.uniform(1, 8)}] * rng.integers(2), quench(rng, boiling)]


def boiling(rng):
    return coil(rng, boiling=True)


def jacket(rng):
    """A held outside, which may follow a ramp, and a quench under it."""
    time, hot, cool = rng.uniform(20, 80), rng.uniform(350, 480), rng.uniform(150, 350)
    heat = {"time_s": time, "outside_C": ramp(rng, cool, hot, time)}
    cold = quench(rng, boiling=False)
    return [heat, cold | {"outside_C": ramp(rng, hot, cool, cold["time_s"])}]


def switched(rng):
    """A coil and a quench that each end on a temperature."""
    heat, *dwell, cold = coil(rng)
    hot, cool = rng.uniform(380, 480), rng.uniform(80, 150)
    return [
        heat | {"time_s": 300, "until": {"probe": "outside", "temperature_C": hot}},
        *dwell,
        cold | {"time_s": 300, "until": {"probe": "outside", "temperature_C": cool}},
    ]


def random_study(kind, seed):
    rng = np.random.default_rng(seed)
    phases, wall = kind(rng), rng.uniform(5, 11)
    area = np.pi * wall * (60 - wall)
    axial, pressure = rng.random(2) < [0.6 * (kind is not switched), 0.5 * (kind in (flow, coil, jacket))]
    for phase in phases:
        phase["axial_kN"] = axial * rng.uniform(-60, 60) * area / 1e3
        phase["pressure_MPa"] = pressure * rng.uniform(0, 1.5) * wall
    return {
        "kind": "specimen",
        "pipe": {"outer_diameter_mm": 60, "wall_mm": wall, "length_mm": 20},
        "material": {"base": str(rng.choice(["304", "316L"]))},
        **({"heater": {"band_mm": 20}} if kind in (coil, boiling, switched) else {}),
        "phases": phases,
        "load": {"control": str(rng.choice(["force", "displacement"]))},
        "solver": {"resolution": "coarse", "mesh_refinement": 0.5},
        "probes": {"outside": {"depth_mm": "wall", "angle_deg": 0}},
        "crack": {"initial_depth_mm": 0.25, "target_depth_mm": 1.5},
    }


def repeated(phases, rng):
    return phases * rng.integers(2, 4)


def begun_elsewhere(phases, rng):
    first = rng.integers(1, len(phases))
    return phases[first:] + phases[:first]


def cut_in_two(phases, rng):
    number, share = rng.integers(len(phases)), rng.choice([rng.uniform(0.01, 0.2), rng.uniform(0.2, 0.9)])
    whole = phases[number]
    at = share * (2 if "until" in whole else whole["time_s"])  # before any switch can act
    first, second = whole | {"time_s": at, "until": None}, whole | {"time_s": whole["time_s"] - at}
    for key in LOADS:
        first[key] = share * whole[key] + (1 - share) * phases[number - 1][key]
    for key, rows in whole.items():
        if isinstance(rows, list):
            then = np.interp(at, *np.transpose(rows))
            first[key] = [*(row for row in rows if row[0] < at), [at, then]]
            second[key] = [[0, then], *([time - at, value] for time, value in rows if time > at)]
    return [*phases[:number], first, second, *phases[number + 1 :]]


def begun_within_a_phase(phases, rng):
    cut = cut_in_two(phases, rng)
    second = next(number for number, phase in enumerate(phases) if phase is not cut[number]) + 1
    return cut[second:] + cut[:second]


def repeated_and_cut(phases, rng):
    return begun_within_a_phase(repeated(phases, rng), rng)


KINDS = (flow, coil, boiling, jacket, switched)
REWRITINGS = (repeated, begun_elsewhere, cut_in_two, begun_within_a_phase, repeated_and_cut)


def hours(study, store):
    """Until the first crack, and until the target depth."""
    found = analyses.analyse(load_study(study), store).values
    return found["initiation_cycles"] * found["period_s"] / 3600, found["hours"]


@pytest.mark.parametrize("rewrite", REWRITINGS)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(2))
def test_hours_do_not_depend_on_how_the_cycle_is_written(store, seed, kind, rewrite):
    study = random_study(kind, seed)
    rewritten = study | {"phases": rewrite(study["phases"], np.random.default_rng([seed, 1]))}
    assert hours(rewritten, store) == pytest.approx(hours(study, store), rel=SOLVER_NOISE)


def test_each_phase_keeps_its_own_time_and_place(store):
    study = random_study(flow, 0)
    phases = begun_within_a_phase(study["phases"], np.random.default_rng(0))
    found = analyses.analyse(load_study(study | {"phases": phases}), store).values["phases"]
    assert [each["time_s"] for each in found] == pytest.approx([each["time_s"] for each in phases])


def test_ten_periods_of_a_sine_in_one_phase_give_the_hours_of_one(store):
    def sine(periods):
        times = np.arange(16 * periods + 1) * 1.25
        rows = np.column_stack([times, 160 + 120 * np.sin(2 * np.pi * times / 20)])
        return random_study(flow, 0) | {"phases": [{"time_s": times[-1], "water_C": rows, "film_W_m2K": 2e4}]}

    assert hours(sine(10), store) == pytest.approx(hours(sine(1), store), rel=SOLVER_NOISE)
