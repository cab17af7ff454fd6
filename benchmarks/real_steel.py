"""What hardening and creep cost on the shipped pipe: python -m benchmarks.real_steel

One unanchored case is solved from an empty store with each steel in turn, in this process with its kernels
compiled, and as a whole command. The plain steel's command is also timed under release 1.1.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.commands import ROOT, checked_out, measure
from tmf import analyses
from tmf.store import Store
from tmf.study.study import load_study
from tmf.threads import one_blas_thread

STUDY, RELEASE = ROOT / "studies" / "stratified-pipe.toml", "dcf2768"
PLAIN, REAL, REPEATS = "304-hot", ("304H", "316H"), 7
AT_MOST, NOISE = 3.0, 1.05


def solve(steel: str) -> float:
    study = load_study(STUDY, {"anchor": None, "material.base": steel})
    with tempfile.TemporaryDirectory() as store, one_blas_thread():
        start = time.perf_counter()
        analyses.analyse(study, Store(Path(store)))
        return time.perf_counter() - start


def main() -> int:
    steels = (PLAIN, *REAL)
    solves = np.median([[solve(steel) for steel in steels] for _ in range(1 + REPEATS)][1:], axis=0)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        release, bare = checked_out(RELEASE, folder / "release"), folder / "pipe.toml"
        text = STUDY.read_text(encoding="utf-8")
        bare.write_text(text[: text.index("[anchor]")], encoding="utf-8")
        runs = [*((steel, {}) for steel in steels), (PLAIN, release)]
        rounds = [
            [
                measure(
                    "run", bare, folder / f"{turn}-{n}", {"material.base": steel}, environment=environment
                )[0]
                for n, (steel, environment) in enumerate(runs)
            ]
            for turn in range(1 + REPEATS)
        ]
    *commands, before = np.median(rounds[1:], axis=0)
    for steel, inside, whole in zip(steels, solves, commands, strict=True):
        print(
            f"{steel}: {inside:.2f} s ({inside / solves[0]:.1f} times); as a command {whole:.1f} s "
            f"({whole / commands[0]:.1f} times)"
        )
    print(f"{PLAIN} as a command under release 1.1: {before:.1f} s")
    return int(solves.max() > AT_MOST * solves[0] or commands[0] > NOISE * before)


if __name__ == "__main__":
    sys.exit(main())
