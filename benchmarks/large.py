"""Memory as forecast and as used, and the speed of the solves: python -m benchmarks.large [REFINEMENT ...]

Each is the one-film pipe with that `solver.mesh_refinement`; `limit` is the largest pipe allowed, and takes
about a quarter of an hour and 16 GB. Left out: 1, 2.2 and 3.4.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.commands import measure
from benchmarks.validation.pipe_cases import pipe
from tmf.analyses.body.geometry import body_of
from tmf.analyses.mechanics.heat import instants_of
from tmf.analyses.mechanics.memory import need_of
from tmf.analyses.mechanics.stress import loaded_solver
from tmf.kernels.lanes import LANES
from tmf.machine import cores
from tmf.threads import in_parallel, one_blas_thread

LIMIT = {"solver.resolution": "fine", "solver.mesh_refinement": 3.4, "solver.step_refinement": 0.6666}
MOST_GB = 20


def _seconds(work: Callable[[], Any]) -> float:
    times = []
    for _ in range(15):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def bandwidth() -> None:
    """A solve reads its factor twice. This one is far larger than the processor's caches."""
    with one_blas_thread():
        factor = loaded_solver(pipe({"solver.mesh_refinement": 2.2})).structure.unit_factor
        size, pieces = factor.values.nbytes / 1e9, np.array_split(factor.values, 2 * cores())
        loads = np.random.default_rng(0).normal(size=(factor.plan.size, LANES)).astype(np.float32)
        plain = size / _seconds(lambda: in_parallel(lambda piece: np.dot(piece, piece), pieces))
        print(
            f"To read a factor of {size:.2f} GB on {cores()} cores, by BLAS's dot product: {plain:.1f} GB/s."
        )
        for what, given in (("one load", loads[:, 0]), (f"{LANES} loads", loads)):
            rate = 2 * size / _seconds(lambda given=given: factor.solve(given))  # type: ignore[misc]
            print(f"To solve for {what}: {rate:.1f} GB/s, or {rate / plain:.0%} of that.")


def main(sizes: list[str]) -> int:
    fits = True
    print("| Nodes | Seconds | Memory used (GB) | forecast |\n|---|---|---|---|")
    for size in sizes or ("1", "2.2", "3.4"):
        settings = LIMIT if size == "limit" else {"solver.mesh_refinement": float(size)}
        study = pipe(settings)
        mesh = body_of(study).mesh
        forecast = need_of(study, mesh, instants_of(study)).peak / 1e9
        with tempfile.TemporaryDirectory() as out:
            seconds, used = measure("run", study.path, Path(out), settings)
        print(f"| {len(mesh.points):,} | {seconds:.0f} | {used:.2f} | {forecast:.2f} |", flush=True)
        fits &= used <= min(MOST_GB, forecast)
    bandwidth()
    return int(not fits)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
