"""Elastic-plastic ΔJ of the cracked pipe, beside the three ranges: python -m benchmarks.crack_j [STUDY]

It takes about ten minutes of one core, and writes benchmarks/validation/crack_j.md.
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.validation.cracked_pipe import as_k, j_ranges, solve_cracked
from tmf.analyses.chain import GROWTH, INITIATION
from tmf.fem.crack.integral import front_overlaps
from tmf.store import Store
from tmf.study.study import Study, load_study

STUDY = Path(__file__).parents[1] / "studies" / "stratified-pipe.toml"
TABLE = Path(__file__).parent / "validation" / "crack_j.md"
RANGES, DEPTHS_MM, ASPECT, CYCLES = ("strain", "j", "stress"), (0.3, 1.0, 2.0, 3.85), 0.7, 3
ELASTIC = {"material.yield_MPa": 1e5, "material.tensile_strength_MPa": 2e5, "material.modulus_GPa": 185}


def compare(study: Study, store: Store, label: str, cycles: int, refinement: float = 1.0) -> list[float]:
    """Print one row. Gives each range's ΔK over that of ΔJ, as means over the front."""
    solved = solve_cracked(study, store, cycles, refinement)
    lengths = front_overlaps(solved.crack).sum(axis=0)
    j = j_ranges(solved)
    deepest, mean = (
        as_k(j[:, len(lengths) // 2], study, store),
        as_k(j @ lengths / lengths.sum(), study, store),
    )
    cells = []
    for name in RANGES:
        crack = GROWTH(study.vary({"growth.range": name}), store)
        front = np.interp(solved.crack.angles[::2], crack["front_angles"], crack["k_range_front"][0])
        cells.append(
            (
                crack["k_range_deepest"][0] / deepest[-1],
                np.sqrt(front**2 @ lengths / lengths.sum()) / mean[-1],
            )
        )
    ratios = " | ".join(f"{at_deepest:.2f}, {over_front:.2f}" for at_deepest, over_front in cells)
    spread = np.ptp(mean) / mean[-1]
    say(f"| {label} | {deepest[-1]:.1f}, {mean[-1]:.1f} | {spread:.1%} | {ratios} |")
    return [over_front for _, over_front in cells]


def say(line: str) -> None:
    print(line, flush=True)
    with TABLE.open("a", encoding="utf-8") as file:
        file.write(line + "\n")


def main(path: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        store, whole = Store(Path(scratch)), load_study(path, {"anchor": None})
        x, y, _ = INITIATION(whole, store)["point"]
        site = {"depth_mm": 0, "angle_deg": float(np.degrees(np.arctan2(x, -y))), "axial_mm": 0}

        def cracked(depth_mm: float, **changes: Any) -> Study:
            crack = {"initial_depth_mm": depth_mm, "target_depth_mm": depth_mm, "aspect_ratio": ASPECT}
            placed = {"probes.site": site, "crack": {**crack, "angle_deg": 0, "at": "site"}}
            return whole.vary({**placed, "growth.method": "mesh", **changes})

        TABLE.write_text("")
        say(
            f"The shipped pipe with a circumferential crack of a/c = {ASPECT} at its hot spot, solved\n"
            f"elastic-plastically for {CYCLES} cycles. ΔK of ΔJ is √(E ΔJ / (1 − ν²)). Each pair is the\n"
            "deepest point, then the root mean square over the front. The three ranges are from the\n"
            "elastic meshed crack. `python -m benchmarks.crack_j` writes this table.\n"
        )
        names = " | ".join(f"`{name}` over it" for name in RANGES)
        say(f"| Depth | ΔK of ΔJ (MPa√m) | Between domains | {names} |\n|---|---|---|---|---|---|")
        ratios = [compare(cracked(depth), store, f"{depth:g} mm", CYCLES) for depth in DEPTHS_MM]
        compare(cracked(1.0), store, f"1 mm, after {2 * CYCLES} cycles", 2 * CYCLES)
        compare(cracked(1.0), store, "1 mm, 1.3 times the elements each way", CYCLES, 1.3)
        compare(cracked(1.0, **ELASTIC), store, "1 mm, in a wall that cannot yield", 1)
        say(f"\nThe nearest is `{RANGES[np.abs(np.log(ratios)).mean(axis=0).argmin()]}`.")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else STUDY)
