"""tmf against CalculiX on the same mesh, steps and cores: python -m benchmarks.calculix [KEY=VALUE ...]

Needs `ccx` (Debian's calculix-ccx) and takes about ten minutes. Keys change pipe A.
"""

import json
import shutil
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks import decks
from benchmarks.commands import RELEASE, checked_out, measure
from benchmarks.validation.pipe_cases import CALCULIX, pipe
from tmf.analyses.body.geometry import body_of, probe_matrix, spec_of
from tmf.analyses.mechanics.heat import HEAT
from tmf.analyses.mechanics.stress import STRESS
from tmf.arrays import Floats
from tmf.fatigue.tensors import largest_range
from tmf.machine import cores
from tmf.store import Store
from tmf.study.rewriting import rewritten
from tmf.study.study import Study
from tmf.threads import one_blas_thread

PIPE_A = next(keys for name, (keys, _) in CALCULIX.items() if name.startswith("Pipe A"))
SOLVES_SPEED_UP, WHOLE_SPEED_UP = 50, 120
AGREEMENT = {"°C": 3.0, "strain": 0.05, "stress": 0.08}


def figures(study: Study, temperature: Floats, strain: Floats, stress: Floats) -> dict[str, float]:
    """What is compared, from nodal histories over the last cycle."""
    probes = probe_matrix(study)
    found: dict[str, float] = {}
    for name, history in zip(spec_of(study).probes, probes @ temperature.T, strict=True):
        found |= {f"{name} peak (°C)": history.max(), f"{name} low (°C)": history.min()}
    return found | {
        "inner_mid axial strain range": np.ptp((probes @ strain[:, :, 2].T)[0]),
        "inner_mid axial stress range (MPa)": np.ptp((probes @ stress[:, :, 2].T)[0]),
        "largest strain amplitude": largest_range(strain)[0].max(),
    }


def whole_commands(study: Study, folder: Path) -> dict[str, float]:
    """The median seconds of five runs from an empty store."""
    path = folder / "pipe.toml"
    path.write_text(rewritten(study, {}, folder), encoding="utf-8")
    release = checked_out(RELEASE, folder / "release")
    ways = {
        "tmf run": ((), {}),
        "tmf run --no-report": (("--no-report",), {}),
        "tmf run, in 1.0": ((), release),
    }
    rounds = [
        [
            measure(
                "run", path, Path(tempfile.mkdtemp(dir=folder)), {}, *options, environment=environment
            ).seconds
            for options, environment in ways.values()
        ]
        for _ in range(5)
    ]
    return dict(zip(ways, np.median(rounds, axis=0).tolist(), strict=True))


def main(settings: list[str]) -> int:
    if not shutil.which("ccx"):
        sys.exit("CalculiX is not installed: apt install calculix-ccx")
    overrides = {key: json.loads(value) for key, value in (setting.split("=", 1) for setting in settings)}
    study = pipe(PIPE_A | overrides)
    with tempfile.TemporaryDirectory() as scratch:
        folder, ours = Path(scratch), []
        store = Store(folder / "store")
        with one_blas_thread():
            STRESS(study.vary({"solver.mesh_refinement": 0.4}), store)  # loads the compiled kernels
            for stage in (HEAT, STRESS):
                start = time.perf_counter()
                stage(study, store)
                ours.append(time.perf_counter() - start)
        temperatures, fields = HEAT(study, store)["temperatures"], STRESS(study, store)
        steps, solver = len(temperatures) - 1, spec_of(study).solver

        heat_seconds, whole = decks.run(decks.heat_deck(study, folder), folder, cores())
        # Backward Euler is first order, so its error is extrapolated away with a run at half the step.
        halved_seconds, halved = decks.run(decks.heat_deck(study, folder, substeps=2), folder, cores())
        their_heat = (2 * halved["NDTEMP"] - whole["NDTEMP"])[-steps:, :, 0]

        cold = np.full_like(temperatures[0], spec_of(study).ambient.temperature_C)
        loading = [*np.linspace(cold, temperatures[0], 4), *[*temperatures[1:]] * (solver.stress_cycles or 1)]
        stress_seconds, theirs = decks.run(decks.stress_deck(study, folder, loading), folder, cores())
        commands = whole_commands(study, folder)

    print(f"{len(body_of(study).mesh.points):,} nodes, {cores()} cores\n")
    print("| solve | steps | CalculiX (s) | tmf (s) | times faster |\n|---|---|---|---|---|")
    ratios = [heat_seconds / ours[0], stress_seconds / ours[1]]
    print(f"| heat | {len(whole['NDTEMP'])} | {heat_seconds:.1f} | {ours[0]:.2f} | {ratios[0]:.0f} |")
    print(f"| stress | {len(loading)} | {stress_seconds:.1f} | {ours[1]:.2f} | {ratios[1]:.0f} |")

    both = heat_seconds + stress_seconds
    for what, seconds in commands.items():
        print(f"| `{what}` | | {both:.1f} | {seconds:.2f} | {both / seconds:.0f} |")
    print(f"\nCalculiX took {halved_seconds:.1f} s more for the heat at half the step.")

    print("\n| last cycle | CalculiX | tmf |\n|---|---|---|")
    reference = figures(study, their_heat, theirs["MESTRAIN"][-steps:], theirs["STRESS"][-steps:])
    agrees = True
    for name, value in figures(study, temperatures[1:], fields["strain"][1:], fields["stress"][1:]).items():
        print(f"| {name} | {reference[name]:.4g} | {value:.4g} |")
        kind = next(kind for kind in AGREEMENT if kind in name)
        agrees &= abs(value - reference[name]) <= AGREEMENT[kind] * (1 if kind == "°C" else reference[name])
    print(f"\nThe answers {'agree' if agrees else 'DISAGREE'}.")
    print(f"The target is {SOLVES_SPEED_UP} times faster for a solve, and {WHOLE_SPEED_UP} for `tmf run`.")
    return int(not agrees or min(ratios) < SOLVES_SPEED_UP or both / commands["tmf run"] < WHOLE_SPEED_UP)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
