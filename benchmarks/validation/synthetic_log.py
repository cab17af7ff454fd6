"""A thermocouple log made from known parameters, for calibration to recover."""

from pathlib import Path

import numpy as np

from tmf.analyses.specimen.geometry import probe_matrix
from tmf.analyses.specimen.heat import cold_solver, phases_of
from tmf.fem.heat_cycle import thermal_cycle
from tmf.study.study import Study

TRUTH = {"heating.power_density_MW_m3": 27.0, "cooling.film_W_m2K": 6500.0}
NOISE_C = 2.0
LOG_KEYS = {"heating_s": 60, "cooling_s": 30, "columns": {"inner_mid": "TC1", "outer_top": "TC2"}}


def write_log(study: Study, path: Path, from_cold: bool = False) -> None:
    """Two probes each second, on finer steps than calibration takes, as a European spreadsheet saves them.

    It starts 37 s into a settled cycle, or 12 s before a cold pipe is first heated.
    """
    study = study.vary(TRUTH | {"solver.step_refinement": 4})
    (solver, start), phases = cold_solver(study), phases_of(study)
    if not from_cold:
        start = thermal_cycle(solver, phases, start, None).temperatures[0]
    cycles = thermal_cycle(solver, phases * 4, start, 1)
    seconds = np.arange(300.0)
    clean = [
        np.interp(seconds + (-12 if from_cold else 37), cycles.times, probe)
        for probe in probe_matrix(study) @ cycles.temperatures.T
    ]
    readings = np.transpose(clean) + np.random.default_rng(7).normal(0, NOISE_C, (len(seconds), 2))
    readings[100, 0] = -9.9e37
    rows = [
        f"14:{int(time // 60):02}:{int(time % 60):02};{a:.4g};{b:.4g}".replace(".", ",")
        for time, (a, b) in zip(seconds, readings, strict=True)
    ]
    path.write_text("\n".join(["Rig 2, trial", "Time;TC1;TC2", ";°C;°C", *rows]), encoding="cp1252")
