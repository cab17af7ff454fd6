"""Whole commands, timed from an empty store: python -m benchmarks.scaling

It takes about five minutes. `benchmarks.release` times sweeps and scatter, and `benchmarks.large` more nodes.
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

import tmf
from benchmarks.commands import measure
from benchmarks.validation.pipe_cases import pipe
from benchmarks.validation.synthetic_log import TRUTH, write_log


def main() -> int:
    missed = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_log(pipe(), folder / "log.csv")
        keys = "heating_s = 60, cooling_s = 30, columns = { inner_mid = 'TC1', outer_top = 'TC2' }"
        log = f"[{{ file = '{folder / 'log.csv'}', {keys} }}]"
        calibration = {
            "calibrate": f"{{ fit = {list(TRUTH)}, logs = {log} }}",
            "heating.power_density_MW_m3": 20,
            "cooling.film_W_m2K": 2500,
        }
        many = {
            "sweep.heating.time_s": list(range(50, 82, 2)),
            "sweep.cooling.time_s": list(range(20, 50, 3)),
        }
        # What is run, its folder and keys, and the most seconds that it may take.
        runs: list[tuple[str, str, str, dict[str, Any], float]] = [
            ("16 schedules, first use (kernels compile)", "sweep", "first", {}, 60),
            ("160 schedules", "sweep", "many", many, 600),
            ("one case", "run", "one", {}, 60),
            ("one case, stored", "run", "one", {}, 3),
            (
                "a forecast, its cases stored",
                "forecast",
                "one",
                {"inspections": "[{ cycles = 12000, depth_mm = 0.5 }]"},
                60,
            ),
            ("the optimum", "optimize", "optimum", {}, 120),
            ("two keys from a log", "calibrate", "log", calibration, 180),
        ]
        print("| command | what | nodes | seconds | peak memory (GB) |\n|---|---|---|---|---|")
        for label, command, out, settings, target in runs:
            kernels = {"NUMBA_CACHE_DIR": str(folder / "kernels")}
            seconds, memory = measure(command, pipe().path, folder / out, settings, environment=kernels)
            result = tmf.open_result(folder / out)
            nodes = (result.get("best") or result).get("nodes", "")
            print(f"| `tmf {command}` | {label} | {nodes} | {seconds:.1f} | {memory:.2f} |", flush=True)
            missed += [label] * (seconds > target or (command == "sweep" and memory > 4))
    print(f"\nTargets missed: {', '.join(missed) or 'none'}.")
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
