"""The shipped pipe's meshed crack: its cost, its convergence and whether it leaks.

python -m benchmarks.crack_growth           time and memory to half the wall; exits with 1 over the target
python -m benchmarks.crack_growth --table   writes benchmarks/validation/crack_growth.md, in five minutes
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.commands import ROOT, measure
from tmf.analyses.chain import GROWTH
from tmf.store import Store
from tmf.study.study import load_study
from tmf.units import MM

STUDY = ROOT / "studies" / "stratified-pipe.toml"
TABLE = Path(__file__).parent / "validation" / "crack_growth.md"
HALF_WALL_MM, SECONDS, GIGABYTES, REFINED, SETTLED_WITHIN = 3.85, 60, 4, 1.3, 0.05


def timed() -> int:
    """The whole command from an empty store, with the heat, the stress and the anchor's own crack."""
    with tempfile.TemporaryDirectory() as scratch:
        settings = {"growth.method": "mesh", "crack.target_depth_mm": HALF_WALL_MM}
        seconds, memory = measure("run", STUDY, Path(scratch), settings)
    print(f"To half the wall: {seconds:.1f} s and {memory:.2f} GB. Target: {SECONDS} s, {GIGABYTES} GB.")
    return int(seconds > SECONDS or memory > GIGABYTES)


def table() -> int:
    lines = [
        "The shipped pipe's crack from 0.2 mm, unanchored and strain-based. The refined mesh has",
        f"{REFINED} times the elements in each direction and steps that much shorter.",
        "`python -m benchmarks.crack_growth --table` writes this table.\n",
        "| To | Method | Meshes | Cycles | Against the mesh | Length (mm) | ΔK deepest | ΔK at its ends |",
        "|---|---|---|---|---|---|---|---|",
    ]
    methods: dict[str, dict[str, Any]] = {
        "mesh": {"growth.method": "mesh"},
        "mesh, refined": {"growth.method": "mesh", "growth.refinement": REFINED},
        "weight functions": {},
    }
    moves = []
    with tempfile.TemporaryDirectory() as scratch:
        for goal, depth in (("1 mm", 1.0), ("half the wall", HALF_WALL_MM), ("a leak", 8.0)):
            study = load_study(STUDY, {"crack.target_depth_mm": depth, "growth.range": "strain"})
            for name, changes in methods.items():
                if goal == "a leak" and "refined" in name:
                    continue
                crack = GROWTH(study.vary(changes), Store(Path(scratch)))
                if name == "mesh":
                    standard = crack["cycles"][-1]
                move = crack["cycles"][-1] / standard - 1
                moves += [abs(move)] * ("refined" in name)
                ends = (
                    crack["k_range_front"][-1, [0, -1]]
                    if changes
                    else np.repeat(crack["k_range_surface"][-1], 2)
                )
                cells = [
                    "arrest" if crack["end"] == "arrest" else goal,
                    name,
                    str(crack.get("meshes", "")),
                    f"{crack['cycles'][-1]:,.0f}",
                    f"{move:+.1%}" * (name != "mesh"),
                    f"{2 * crack['half_length'][-1] / MM:.1f}",
                    f"{crack['k_range_deepest'][-1]:.1f}",
                    "{:.1f}, {:.1f}".format(*ends),
                ]
                lines.append(f"| {' | '.join(cells)} |")
                print(lines[-1], flush=True)
    TABLE.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return int(max(moves) > SETTLED_WITHIN)


if __name__ == "__main__":
    sys.exit(table() if "--table" in sys.argv else timed())
