"""A thermocouple log made from known parameters, for calibration to recover."""

from itertools import islice
from pathlib import Path

import numpy as np

from tmf.analyses.body.geometry import probe_matrix
from tmf.analyses.mechanics.heat import cycles_from_cold
from tmf.study.study import Study

TRUTH = {"heating.power_density_MW_m3": 27.0, "cooling.film_W_m2K": 6500.0}
NOISE_C = 2.0
LOG_KEYS = {"heating_s": 60, "cooling_s": 30, "columns": {"inner_mid": "TC1", "outer_top": "TC2"}}


def write_log(study: Study, path: Path, from_cold: bool = False) -> None:
    """Two probes each second, on finer steps than calibration takes, as a European spreadsheet saves them.

    It starts 37 s into a settled cycle, or 12 s before a cold pipe is first heated.
    """
    study = study.vary(TRUTH | {"solver.step_refinement": 4})
    cycles = [*islice(cycles_from_cold(study), 4)] if from_cold else [next(cycles_from_cold(study, None))] * 4
    times = np.concatenate(
        [number * cycle["times"][-1] + cycle["times"] for number, cycle in enumerate(cycles)]
    )
    seconds = np.arange(300.0)
    clean = [
        np.interp(seconds + (-12 if from_cold else 37), times, probe)
        for probe in probe_matrix(study) @ np.vstack([cycle["temperatures"] for cycle in cycles]).T
    ]
    readings = np.transpose(clean) + np.random.default_rng(7).normal(0, NOISE_C, (len(seconds), 2))
    readings[100, 0] = -9.9e37
    rows = [
        f"14:{int(time // 60):02}:{int(time % 60):02};{a:.4g};{b:.4g}".replace(".", ",")
        for time, (a, b) in zip(seconds, readings, strict=True)
    ]
    path.write_text("\n".join(["Rig 2, trial", "Time;TC1;TC2", ";°C;°C", *rows]), encoding="cp1252")
