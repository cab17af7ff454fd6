"""The estimate of a mesh's error against the error found by refinement: python -m benchmarks.mesh_error

Each case is solved on its own mesh and on a much finer one, with the same time steps. Where the estimate
calls the mesh too coarse, the case is solved once more on the mesh that the warning asks for.
"""

import argparse
import math
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import permutations, product
from pathlib import Path
from typing import Any

import numpy as np

from tmf.analyses.chain import MESH_CHECK
from tmf.analyses.mesh_error.estimate import Error
from tmf.analyses.specimen import INITIATION
from tmf.arrays import Floats
from tmf.fem.columns import graded_column
from tmf.store import Arrays, Store
from tmf.study.study import Study, load_study
from tmf.threads import one_blas_thread
from tmf.units import MM

ROOT = Path(__file__).parents[1]

_CUBE = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]])
_PATHS = [np.cumsum([np.zeros(3), *np.eye(3)[list(axes)]], axis=0) for axes in permutations(range(3))]
# The corners of the elements that fill a cube. x is the depth, so prisms stand on the surface and wedges lie.
SHAPES = {
    "bricks": [_CUBE],
    "prisms": [_CUBE[[0, 3, 7, 1, 2, 6]], _CUBE[[0, 7, 4, 1, 6, 5]]],
    "wedges": [_CUBE[[0, 1, 2, 4, 5, 6]], _CUBE[[0, 2, 3, 4, 6, 7]]],
    "tetrahedra": [path[[0, 1, 2, 3] if np.linalg.det(path[1:]) > 0 else [0, 2, 1, 3]] for path in _PATHS],
}


@dataclass(frozen=True)
class Case:
    """`cured` gives the study that a warning asks for, if it can be made."""

    name: str
    study: Study
    refined: Study
    cured: Callable[[Arrays], Study | None] = lambda _check: None


def slab_deck(depths: Sequence[float] | Floats, width: float, shape: str, jitter: float = 0.0) -> str:
    """Linear elements, two by two across, between `depths` (mm). `jitter` moves the inner nodes."""
    lines = np.asarray(depths, float), np.linspace(0, width, 3), np.linspace(0, width, 3)
    points = np.array([*product(*lines)])
    numbers = np.arange(len(points)).reshape(-1, 3, 3)
    room = np.minimum(np.minimum(np.diff(depths)[1:], np.diff(depths)[:-1]), width / 2)[:, None, None]
    points[numbers[1:-1], 0] += jitter * room * np.random.default_rng(0).uniform(-1, 1, numbers[1:-1].shape)
    cells = [
        numbers[tuple((corners + first).astype(int).T)]
        for first in np.indices((len(depths) - 1, 2, 2)).reshape(3, -1).T
        for corners in SHAPES[shape]
    ]
    sets = {"wet": numbers[0], "back": numbers[-1], "y": numbers[:, ::2], "z": numbers[:, :, ::2]}
    rows = ["*NODE", *(f"{n}, {x!r}, {y!r}, {z!r}" for n, (x, y, z) in enumerate(points.tolist(), 1))]
    rows += [f"*ELEMENT, TYPE=C3D{len(cells[0])}"]
    rows += [", ".join(map(str, [n, *cell + 1])) for n, cell in enumerate(cells, 1)]
    for name, nodes in sets.items():
        rows += [f"*NSET, NSET={name}", *map(str, nodes.ravel() + 1)]
    return "\n".join([*rows, ""])


def shocks(time: float, film: float, swing: float = 200.0) -> list[dict[str, Any]]:
    return [{"time_s": time, "water_C": 150 + each * swing / 2, "film_W_m2K": film} for each in (1, -1)]


def slab(
    folder: Path,
    name: str,
    depths: Sequence[float] | Floats,
    changes: Mapping[str, Any],
    shape: str = "bricks",
    jitter: float = 0.0,
) -> Case:
    """A wall that is held in its plane and wetted on one face."""
    wall, width = depths[-1], 2 * depths[1]

    def study(file: str, deck: str) -> Study:
        (path := folder / f"{name} {file}.inp".replace("/", "")).write_text(deck)
        mesh = {
            "file": str(path),
            "length_unit": "mm",
            "wetted": "wet",
            "held": {"x": "back", "y": "y", "z": "z"},
        }
        given = {"material": {"base": "304"}, "ambient": {"temperature_C": 150}, "load": {"control": "force"}}
        return load_study({"kind": "specimen", "mesh": mesh, "phases": shocks(3, 8000), **given}, changes)

    def cured(check: Arrays) -> Study:
        column = graded_column(check["wanted_depth"] / MM, wall)
        return study("cured", slab_deck(column, width / float(check["narrower"]), shape, jitter))

    fine = wall * np.expm1(np.linspace(0, 8, 31)) / math.expm1(8)
    own = study("own", slab_deck(depths, width, shape, jitter))
    return Case(name, own, study("refined", slab_deck(fine, wall / 100, "bricks")), cured)


def pipe(name: str, file: str, changes: Mapping[str, Any], finest: float) -> Case:
    """tmf's own mesh, against one with `finest` times the standard number of elements in each direction."""
    study = _shipped(file, changes)
    solver = study.spec.solver  # type: ignore[attr-defined]

    def with_mesh(total: float) -> Study:
        steps = solver.density * solver.step_refinement / 1.5
        return study.vary(
            {
                "solver.resolution": "fine",
                "solver.mesh_refinement": total / 1.5,
                "solver.step_refinement": steps,
            }
        )

    def cured(check: Arrays) -> Study | None:
        total = float(check["refinement"]) * (1.5 if check["is_fine"] else solver.density)
        return with_mesh(total) if total < finest else None

    return Case(name, study, with_mesh(finest), cured)


def _shipped(file: str, changes: Mapping[str, Any]) -> Study:
    plain = dict.fromkeys(("limits", "sweep", "optimize", "anchor", "calibrate", "scatter", "probes"))
    return load_study(ROOT / f"{file}.toml", plain | dict(changes))


def chosen_cases(folder: Path) -> Iterator[Case]:
    even, tenth = np.linspace(0, 100, 5), [0, 10, 30, 60, 100]
    yield slab(folder, "100 mm wall, 3 s shocks, 4 even bricks", even, {})
    yield slab(folder, "The same, first brick a tenth of the wall", tenth, {})
    yield slab(folder, "The same, graded from 2 mm", graded_column(2, 100), {})
    yield slab(folder, "The same, 0.2 mm and then 25 mm", [0, 0.2, *even[1:]], {})
    for shape in ("prisms", "wedges", "tetrahedra"):
        yield slab(folder, f"The same, {shape} graded from 6 mm", graded_column(6, 100), {}, shape, 0.25)
    yield slab(folder, "4 even bricks, 0.1 s shocks", even, {"phases": shocks(0.1, 50000)})
    yield slab(folder, "4 even bricks, 1 h ramps", even, {"phases": _ramps(3600, 3600, 8000, 200)})
    limit = {"phases": shocks(3, 8000, 165), "initiation.model": "nureg-6909"}
    yield slab(folder, "Near the endurance limit, graded from 3 mm", graded_column(3, 100), limit)
    held = [{"time_s": 2, "outside_C": each} for each in (300, 100)]
    dry = {"phases": held, "mesh.wetted": None, "mesh.exposed": "wet"}
    yield slab(folder, "Held surface, graded from 4 mm", graded_column(4, 100), dry)

    shock, thick = "studies/thermal-shock", {"pipe.outer_diameter_mm": 400, "pipe.wall_mm": 100}
    skin = {
        "heater": {"band_mm": 40, "skin_depth_mm": 0.3},
        "phases": [{"time_s": 0.2, "power_density_MW_m3": 150}, *shocks(20, 5000)[1:]],
    }
    boiling = {"time_s": 20, "water_C": 20, "film_W_m2K": 2000, "boiling": True}
    yield pipe("`thermal-shock`", shock, {}, 3)
    yield pipe("Pipe, 100 mm wall, 0.2 s shocks", shock, thick | {"phases": shocks(0.2, 40000)}, 6)
    yield pipe("Pipe, 100 mm wall, 0.1 s ramps", shock, thick | {"phases": _ramps(0.1, 30, 50000, 200)}, 6)
    slower = {"phases": [each | {"time_s": 20} for each in held], "solver.resolution": "coarse"}
    yield pipe("Pipe, 100 mm wall, outside held, coarse", shock, thick | slower, 6)
    yield pipe("Pipe, 0.3 mm skin depth", shock, skin, 6)
    heated = [{"time_s": 100, "power_density_MW_m3": 0.5}, boiling]
    yield pipe(
        "Pipe, 100 mm wall, boiling",
        shock,
        thick | {"phases": heated, "heater.band_mm": 40, "load.pressure_MPa": 0},
        6,
    )
    for name in ("one-film-pipe", "stratified-pipe"):
        yield pipe(f"`{name}`", f"studies/{name}", {}, 2)
        yield pipe(f"`{name}`, coarse", f"studies/{name}", {"solver.resolution": "coarse"}, 2)
    wall = {"pipe.outer_diameter_mm": 160, "pipe.wall_mm": 30, "heating.band_mm": 80, "cooling.time_s": 0.5}
    quick = {"heating.time_s": 2, "heating.power_density_MW_m3": 4, "cooling.film_W_m2K": 40000}
    yield pipe("Stratified, 30 mm wall, 0.5 s quench", "studies/one-film-pipe", wall | quick, 2.5)

    same = {"heating.band_mm": 30, "heating.power_density_MW_m3": 30, "cooling.film_W_m2K": 4000}
    quench = {"heating.time_s": 6, "cooling.time_s": 0.5, "cooling.film_W_m2K": 30000}
    for name, changes in (("", {}), (", 0.5 s quench", quench)):
        refined = _shipped("studies/one-film-pipe", same | changes | {"solver.mesh_refinement": 2})
        for mesh in ("plain-pipe", "tetra-pipe"):
            yield Case(f"`{mesh}`{name}", _shipped(f"meshes/{mesh}", changes), refined)


def _ramps(ramp: float, time: float, film: float, swing: float) -> list[dict[str, Any]]:
    return [
        phase | {"water_C": [[0, 300 - phase["water_C"]], [ramp, phase["water_C"]]]}
        for phase in shocks(time, film, swing)
    ]


def drawn_cases(folder: Path, count: int, seed: int) -> Iterator[Case]:
    """Walls whose first element is from a fifth of the diffusion length to five times it."""
    random = np.random.default_rng(seed)

    def between(low: float, high: float) -> float:
        return float(low * (high / low) ** random.random())

    for number in range(count):
        wall, time, swing = between(5, 200), between(0.1, 300), between(100, 280)
        reach = 2 * math.sqrt(time)  # mm, in stainless steel
        film, first = 17e3 / min(reach, wall) * between(0.7, 20), min(reach * between(0.2, 5), wall / 2)
        growth = between(1.05, 3)
        depths = (
            growth ** np.arange(max(2, round(math.log1p(wall / first * (growth - 1)) / math.log(growth))) + 1)
            - 1
        )
        phases = (
            shocks(time, film, swing) if number % 3 else _ramps(time * between(0.05, 1), time, film, swing)
        )
        phases[0]["time_s"] *= between(1, 10)
        changes = {
            "phases": phases,
            "material.base": str(random.choice(["304", "304-hot", "316L"])),
            "initiation.model": str(random.choice(["morrow", "swt", "fatemi-socie", "nureg-6909"])),
        }
        shape = list(SHAPES)[number % len(SHAPES)]
        yield slab(
            folder,
            f"{number}: {shape}",
            wall * depths / depths[-1],
            changes,
            shape,
            0.25 * (shape != "bricks"),
        )


def true_error(study: Study, refined: Study, store: Store) -> Error:
    own, fine = INITIATION(study, store), INITIATION(refined, store)
    with np.errstate(divide="ignore"):
        life = 1.0 if own["life"] == fine["life"] else float(own["life"] / fine["life"])
    return Error(float(own["site_amplitude"] / fine["site_amplitude"]) - 1, life)


@dataclass(frozen=True)
class Finding:
    name: str
    true: Error
    estimated: Error
    is_warned: bool
    cured: Error | None
    is_idle: bool

    @property
    def is_too_coarse(self) -> bool:
        return not (self.is_idle or self.true.is_within())

    @property
    def row(self) -> str:
        true, found = self.true, self.estimated
        after = f"{self.cured.strain:+.1%}" if self.cured else ""
        cells = [
            self.name,
            f"{true.strain:+.1%}",
            f"{found.strain:+.1%}",
            f"{true.life:.3g}",
            f"{found.life:.3g}",
        ]
        return f"| {' | '.join(cells)} | {'yes' * self.is_warned} | {after} |"


def examine(case: Case, store: Store) -> Finding:
    check = MESH_CHECK(case.study, store)
    cured = case.cured(check) if check["too_coarse"] else None
    return Finding(
        case.name,
        true_error(case.study, case.refined, store),
        Error(float(check["strain"]), float(check["life"])),
        bool(check["too_coarse"]),
        true_error(cured, case.refined, store) if cured else None,
        all(np.isinf(INITIATION(each, store)["life"]) for each in (case.study, case.refined)),
    )


def summary(findings: Sequence[Finding]) -> str:
    misses = [abs(each.estimated.strain - each.true.strain) for each in findings]
    bad, warned = np.array([(each.is_too_coarse, each.is_warned) for each in findings]).T
    cures = [each.cured.is_within() for each in findings if each.cured]
    passed = [1.0, *(each.true.life for each in findings if not each.is_warned)]
    return (
        f"Of {len(findings)} cases, {bad.sum()} are truly too coarse. {(bad & warned).sum()} of those are "
        f"warned of, and {(warned & ~bad).sum()} others. Without a warning, a life is {min(passed):.2f} to "
        f"{max(passed):.2f} times the true one. The estimate misses the error in strain by "
        f"{np.median(misses):.1%} in the median, at most {np.quantile(misses, 0.9):.1%} in nine of ten and "
        f"{max(misses):.1%} at worst. {sum(cures)} of {len(cures)} cures are within the limits."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--drawn", type=int, default=120, help="the number of walls drawn at random")
    # The estimate was developed on the chosen cases and on seed 1, so another seed is a fair test of it.
    parser.add_argument("--seed", type=int, default=2)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, one_blas_thread():
        folder = Path(scratch)
        for cases in (chosen_cases(folder), drawn_cases(folder, options.drawn, options.seed)):
            print("| Case | Strain: true | estimated | Life: true | estimated | Warned | Strain when cured |")
            print("|---" * 7 + "|")
            findings = []
            for case in cases:
                findings.append(examine(case, Store(folder / "store")))
                print(findings[-1].row, flush=True)
            print(f"\n{summary(findings)}\n" if findings else "")


if __name__ == "__main__":
    main()
