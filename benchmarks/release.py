"""This code beside release 1.0, as whole commands: python -m benchmarks.release [sweep] [large] [scatter]

Both run release 1.0's own study in this environment, in turn and from empty stores, with their kernels
compiled. The three parts take about 6, 4 and 15 minutes.
"""

import itertools
import sys
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

import tmf
from benchmarks.commands import RELEASE, ROOT, Cost, checked_out, measure

BOILING = ROOT / "studies" / "stratified-pipe.toml"
LARGE = {"solver.mesh_refinement": 2.2}  # 26,061 nodes
FULL_SOLVES = {"scatter.samples": 400, "scatter.draws": 0, "scatter.seed": 2}  # none that the surrogate saw


@dataclass
class Bench:
    folder: Path
    release: Mapping[str, str]
    missed: list[str] = field(default_factory=list)
    runs: "itertools.count[int]" = field(default_factory=itertools.count)

    def run(
        self, command: str, who: str, settings: Mapping[str, Any] | None = None
    ) -> tuple[Cost, tmf.Result]:
        """`who` is "old", "new" or "boiling"."""
        study = BOILING if who == "boiling" else self.folder / "release/tmf/studies/stratified-pipe.toml"
        out, environment = self.folder / str(next(self.runs)), self.release if who == "old" else {}
        return measure(command, study, out, settings or {}, environment=environment), tmf.open_result(out)

    def race(
        self, what: str, command: str, repeats: int, targets: Mapping[str, float], settings: Mapping[str, Any]
    ) -> dict[str, tmf.Result]:
        """Print the median times against the release's, and give the results."""
        rounds = [
            {who: self.run(command, who, settings) for who in ("old", *targets)} for _ in range(repeats)
        ]
        costs = {who: np.array([each[who][0] for each in rounds]) for who in rounds[0]}
        for who, target in targets.items():
            (before, had), (seconds, memory) = np.median(costs["old"], axis=0), np.median(costs[who], axis=0)
            each_time = ", ".join(f"{ratio:.2f}" for ratio in costs["old"][:, 0] / costs[who][:, 0])
            self.judge(
                f"{what}, {who}: {seconds:.1f} s and {memory:.2f} GB against {before:.1f} s and {had:.2f} "
                f"GB, "
                f"{before / seconds:.2f} times faster ({each_time}); the target is {target:g}",
                before / seconds >= target,
            )
        return {who: result for who, (_, result) in rounds[-1].items()}

    def agree(self, what: str, found: list[float], expected: list[float], within: float) -> None:
        misses = np.divide(found, expected) - 1
        span = f"{misses.min():+.2%} to {misses.max():+.2%}"
        self.judge(f"{what}: {span}; the target is {within:.0%}", np.abs(misses).max() <= within)

    def judge(self, finding: str, is_met: bool) -> None:
        print(finding + "." + " MISSED" * (not is_met), flush=True)
        self.missed += [finding] * (not is_met)


def _hours(cases: list[Any]) -> list[float]:
    return [each["hours"] for case in cases for each in (case, case["unanchored"])]


def sweep(bench: Bench) -> None:
    found = bench.race("16 schedules", "sweep", 3, {"new": 2, "boiling": 1}, {})
    bench.agree(
        "Their hours, anchored and not", _hours(found["new"]["cases"]), _hours(found["old"]["cases"]), 0.01
    )


def large(bench: Bench) -> None:
    found = bench.race("26,061 nodes", "run", 2, {"new": 2.5}, LARGE)
    bench.agree("Its hours, anchored and not", _hours([found["new"]]), _hours([found["old"]]), 0.01)


def scatter(bench: Bench) -> None:
    for who, result in bench.race("Scatter", "scatter", 1, {"new": 1, "boiling": 1}, {}).items():
        print(f"{who}: {result['hours']}, {result.get('surrogate')}")
        if who == "boiling":  # of the two, it has more keys and is further from linear
            full = bench.run("scatter", who, FULL_SOLVES)[1]["hours"]
            bench.agree(
                f"Against 400 full solves, {full}", [*result["hours"].values()], [*full.values()], 0.05
            )


def main(names: list[str]) -> int:
    parts = {part.__name__: part for part in (sweep, large, scatter)}
    if unknown := set(names) - set(parts):
        sys.exit(f"There is no part {unknown.pop()}. Choose from {', '.join(parts)}.")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(Path(scratch), checked_out(RELEASE, Path(scratch, "release")))
        for who in ("old", "new"):
            bench.run("run", who)
        for name in names or parts:
            parts[name](bench)
    return int(bool(bench.missed))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
