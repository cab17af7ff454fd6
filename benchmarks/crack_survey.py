"""Weight functions beside the meshed crack, all over the shipped pipe: python -m benchmarks.crack_survey

It takes about two minutes of one core, and writes benchmarks/validation/crack_survey.md.
"""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from tmf.analyses.chain import GROWTH
from tmf.store import Store
from tmf.study.study import Study, load_study
from tmf.units import MM

STUDY = Path(__file__).parents[1] / "studies" / "stratified-pipe.toml"
TABLE = Path(__file__).parent / "validation" / "crack_survey.md"
COMMON = {"anchor": None, "crack.target_depth_mm": 6.1, "growth.range": "strain", "growth.refinement": 0.7}


def at(angle_deg: float, crack_deg: float, axial_mm: float = 0, depth_mm: Any = 0) -> dict[str, Any]:
    probe = {"depth_mm": depth_mm, "angle_deg": angle_deg, "axial_mm": axial_mm}
    return {"probes.site": probe, "crack.at": "site", "crack.angle_deg": crack_deg}


CRACKS: dict[str, dict[str, Any]] = {
    "Hot spot, circumferential": {"crack.angle_deg": 0},
    "Hot spot, axial": {"crack.angle_deg": 90},
    "Hot spot, starting at a/c = 0.1": {"crack.aspect_ratio": 0.1},
    "Bottom of the bore, circumferential": at(0, 0),
    "The same, starting 1 mm deep and 20 mm long": at(0, 0)
    | {"crack.initial_depth_mm": 1, "crack.aspect_ratio": 0.1},
    "Edge of the heated band, axial": at(60, 90, axial_mm=16),
    "Just above the water, circumferential": at(120, 0),
    "Outer surface, circumferential": at(90, 0, depth_mm="wall"),
}


def row(study: Study, store: Store) -> str:
    flat, meshed = GROWTH(study, store), GROWTH(study.vary({"growth.method": "mesh"}), store)
    warned_from = float(flat["departs_at"])
    depths, front = meshed["depth"], meshed["k_range_front"]
    pairs = [("k_range_deepest", front.shape[1] // 2), ("k_range_surface", 0), ("k_range_surface", -1)]
    apart = np.abs([np.interp(depths, flat["depth"], flat[name]) / front[:, i] - 1 for name, i in pairs]).max(
        axis=0
    )
    parts = [apart[side] for side in (depths < warned_from, depths >= warned_from)]
    before, after = (f"{part.max():.0%}" if len(part) else "" for part in parts)
    warned = f"{warned_from / MM:.1f}" if np.isfinite(warned_from) else "never"
    return f"{warned} | {before} | {after} | {flat['cycles'][-1] / meshed['cycles'][-1]:.2f}"


def main() -> None:
    lines = [
        "Cracks grown to 6.1 mm, 80 % of the shipped pipe's wall, by both methods: strain-based, the mesh",
        "at `growth.refinement = 0.7`. The difference is the largest in ΔK, deepest or at either end.",
        "`python -m benchmarks.crack_survey` writes this table.\n",
        "| Crack | Warned from (mm) | Difference before | and after | Life over the mesh's |",
        "|---|---|---|---|---|",
    ]
    with tempfile.TemporaryDirectory() as scratch:
        for label, changes in CRACKS.items():
            lines.append(f"| {label} | {row(load_study(STUDY, COMMON | changes), Store(Path(scratch)))} |")
            print(lines[-1], flush=True)
    TABLE.write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
