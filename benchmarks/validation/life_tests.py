"""Every life model against public multiaxial tests: python -m benchmarks.validation.life_tests DATA_FOLDER

The folder holds tube-tests.csv, 304-tube-stresses.csv and inconel-718-tmf.csv, which are not part of the
project. Each test is run as a study of `kind = "coupon"`, with a curve fitted to its metal's axial isothermal
tests alone. This writes benchmarks/validation/life_tests.md.
"""

import argparse
import csv
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import brentq, nnls

from benchmarks.validation.tables import table
from tmf import analyses
from tmf.arrays import Floats
from tmf.fatigue.curves import elastic_line
from tmf.store import Store
from tmf.study.study import load_study

PAGE = Path(__file__).with_suffix(".md")
MODELS = ("morrow", "triaxiality", "swt", "fatemi-socie", "brown-miller", "multiaxial")
SCORES = ("Within 2", "Within 3", "Over 3 times too long")
RECALL = 100.0
Keys = dict[str, Any]


@dataclass(frozen=True)
class Test:
    group: str
    cycles: float
    study: Keys


def tube_tests(
    data: Path, scratch: Path, recall: float = RECALL, line: tuple[float, float] | None = None
) -> Iterator[Test]:
    """`line` replaces tmf's estimate of the elastic line: a multiple of the tensile strength, and b."""
    rows = _rows(data / "tube-tests.csv")
    for name in dict.fromkeys(row["steel"] for row in rows):
        own = [row for row in rows if row["steel"] == name]
        keys = ("modulus_GPa", "yield_MPa", "tensile_strength_MPa", "poisson_ratio")
        modulus, proof, strength, poisson = (float(own[0][key]) for key in keys)
        paths = [
            np.array([row["strain_percent"].split(), row["shear_percent"].split()], float) for row in own
        ]
        bars = [(p[0].max(), r["cycles"]) for r, p in zip(own, paths, strict=True) if r["path"] == "axial"]
        level, b = (line[0] * strength, line[1]) if line else elastic_line(strength, 1e3 * modulus)
        curve = _fitted(scratch / f"{name}.csv", bars)
        curve |= {"strength_coefficient_MPa": level, "strength_exponent": b}
        steel = _steel(modulus, proof, strength, recall) | {"poisson_ratio": poisson, "strain_life": curve}
        for row, path in zip(own, paths, strict=True):
            if row["path"] != "axial":
                yield Test(f"{name}, {row['path']}", float(row["cycles"]), _coupon(steel, *path))


def tests_of_304(data: Path, scratch: Path) -> Iterator[Test]:
    """The table gives no tensile strength, so 650 MPa is assumed. Its two run-outs are left out."""
    rows = _rows(data / "304-tube-stresses.csv")
    tests = np.array([list(row.values()) for row in rows if ">" not in row["cycles"]], float)
    is_axial = tests[:, 1] == 0
    curve = _fitted(scratch / "304.csv", tests[is_axial][:, [0, 5, 3]].tolist())
    steel = _steel(185.0, 325.0, 650.0, RECALL) | {"strain_life": curve}
    angle = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    for strain, shear, lag, _, _, cycles in tests[~is_axial]:
        path = strain * np.sin(angle), shear * np.sin(angle - np.radians(lag))
        group = "torsion" if not strain else "out of phase" if lag else "in phase"
        yield Test(group, cycles, _coupon(steel, *path))


def inconel_tests(data: Path, scratch: Path) -> Iterator[Test]:
    """The cyclic curve at 650 °C gives the isothermal tests' stresses, and the hardening at every °C."""

    def cyclic(plastic: Any) -> Any:
        return 1406 * plastic**0.105

    def stress_at(percent: float) -> float:
        return cyclic(brentq(lambda plastic: plastic + cyclic(plastic) / 167e3 - percent / 100, 0, 1))

    tests = np.array([list(row.values()) for row in _rows(data / "inconel-718-tmf.csv")], float)
    is_isothermal = tests[:, 0] == tests[:, 1]
    curve = _fitted(scratch / "718.csv", [(t[3], t[7], stress_at(t[3])) for t in tests[is_isothermal]])
    curve["tests"]["temperature_C"] = 650.0
    plastic, recalls = np.geomspace(1e-4, 1e-2, 30), np.array([2000.0, 400.0, 80.0])
    shapes = np.c_[np.ones(30), np.tanh(np.outer(plastic, recalls)) / recalls]
    radius, *moduli = nnls(shapes, cyclic(plastic))[0].tolist()
    alloy = {
        "modulus_GPa": [[300, 191], [650, 167]],
        "yield_MPa": radius,
        "chaboche": [{"modulus_MPa": c, "recall": r} for c, r in zip(moduli, recalls.tolist(), strict=True)],
        "strain_life": curve,
    }

    def triangle(lag: float) -> Floats:
        return np.roll([1, 0, -1, 0], round(lag / 90))

    for low, high, period, strain, shear, shear_lag, heat_lag, cycles in tests[~is_isothermal]:
        path = strain * triangle(0), shear * triangle(shear_lag)
        temperature = low + (high - low) * (1 + triangle(heat_lag)) / 2
        group = f"with shear at {shear_lag:g}°" if shear else f"axial, heat at {heat_lag:g}°"
        yield Test(group, cycles, _coupon(alloy, *path, temperature, period))


def _rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def _fitted(path: Path, bars: Sequence[Sequence[Any]]) -> Keys:
    """Each bar has its amplitude in percent, its cycles, and perhaps its stress amplitude."""
    headings = ("strain amplitude (%)", "cycles", "stress amplitude (MPa)")[: len(bars[0])]
    path.write_text("\n".join(",".join(map(str, row)) for row in (headings, *bars)), encoding="utf-8")
    return {"tests": {"file": str(path)}}


def _steel(modulus: float, proof: float, strength: float, recall: float) -> Keys:
    """One back stress, with which a pull passes through the proof stress and tends to the strength."""
    saturation = float((strength - proof) * np.exp(0.002 * recall))
    return {
        "modulus_GPa": modulus,
        "tensile_strength_MPa": strength,
        "yield_MPa": strength - saturation,
        "chaboche": [{"modulus_MPa": recall * saturation, "recall": recall}],
    }


def _coupon(
    material: Keys, strain: Floats, shear: Floats, temperature: Floats | float = 20.0, period: float = 2.0
) -> Keys:
    keys = ("time_s", "temperature_C", "strain_percent", "shear_percent")
    points = np.transpose(np.broadcast_arrays(period / len(strain), temperature, strain, shear)).tolist()
    return {
        "kind": "coupon",
        "material": material,
        "phases": [dict(zip(keys, p, strict=True)) for p in points],
    }


def ratios(tests: Sequence[Test], store: Store, **initiation: Any) -> Floats:
    """Each predicted life over the measured one."""
    studies = (load_study(test.study | {"initiation": initiation}) for test in tests)
    lives = [analyses.analyse(study, store).values["life_cycles"] for study in studies]
    return np.array([np.inf if life is None else life for life in lives]) / [test.cycles for test in tests]


def scores(ratio: Floats) -> list[str]:
    factor = np.maximum(ratio, 1 / ratio)
    return [f"{100 * share.mean():.0f} %" for share in (factor <= 2, factor <= 3, ratio > 3)]


def comparison(tests: Sequence[Test], store: Store) -> str:
    """A column for each model: its scores, then its median ratio in each group of tests."""
    found = [ratios(tests, store, model=model) for model in MODELS]
    rows = list(zip((f"**{name}**" for name in SCORES), *map(scores, found), strict=True))
    groups = np.array([test.group for test in tests])
    for group in dict.fromkeys(groups):
        label = f"{group} ({np.sum(groups == group)})"
        rows.append((label, *(f"{np.median(ratio[groups == group]):.2f}" for ratio in found)))
    return table([f"{len(tests)} tests", *(f"`{model}`" for model in MODELS)], rows)


def page(data: Path, scratch: Path) -> str:
    store, inconel = Store(scratch / "store"), list(inconel_tests(data, scratch))
    variants: dict[str, Keys] = {
        "A softer law: `recall = 20`": {"recall": 20.0},
        "A harder law: `recall = 200`": {"recall": 200.0},
        "The elastic line 1.5 σu (2N)^−0.087": {"line": (1.5, -0.087)},
        "The elastic line 1.9 σu (2N)^−0.12": {"line": (1.9, -0.12)},
    }
    others = [
        (label, *scores(ratios(list(tube_tests(data, scratch, **changes)), store, model="multiaxial")))
        for label, changes in variants.items()
    ]
    least = scores(ratios(inconel, store, model="multiaxial", nonproportional_factor=0.4))
    return f"""\
Each test is run as a coupon, with the strain-life curve fitted to that metal's axial isothermal tests alone.
The tables score the other tests. Their first rows give the share whose predicted life is within a factor of
2 or 3 of the measured one. The rest give the median of predicted over measured life, so a figure above 1 is
unsafe. `python -m benchmarks.validation.life_tests DATA_FOLDER` writes this section; the data are not in the
project.

**None of these tests is equibiaxial, as a quenched bore is.** They lie between torsion and tension, so they
do not show which model is right for the bore.

**What was chosen knowing the tests.** The form of `multiaxial`, its sensitivity of 0.85 and its relief of 0.3
in torsion were chosen among several candidates on the first two tables, so its figures there are not a blind
test. The rule that lowers the sensitivity was set so that these steels keep the full value. Its floor of 0.4,
with which a circular path still about halves the life, is a judgement made with the Inconel figures in view.
The other models have tmf's default constants.

**Tubes of three steels at room temperature.** The tests are those of Pejkowski and Skibicki (2019) and of
Fatemi and Socie (1988), as collected by Chen et al. (Scientific Data, 2024). They give no stresses, so the
hardening is assumed: one back stress with `recall = {RECALL:g}`, with which a pull passes through the yield
stress at 0.2 % and tends to the tensile strength σu. The fit starts from an elastic line estimated from σu by
the modified universal slopes. These assumptions are hard on `swt` and `fatemi-socie`, which rely on stresses.
The law has no extra hardening where the axes turn, and the lives of X5CrNi18-10 draw its elastic line far
above the law's stresses.

{comparison(list(tube_tests(data, scratch)), store)}

With other assumptions:

{table(["`multiaxial`", *SCORES], others)}

**Tubes of 304 at room temperature.** The tests are those of Socie and of Jones and Kurath (1988), as
transcribed in the repository ymlasu/An-energy-based-model-under-multiaxial-biaxial-loading. The axial tests'
stresses give the elastic line. The hardening is assumed as above, with a tensile strength of 650 MPa. Two
run-outs in torsion are left out.

{comparison(list(tests_of_304(data, scratch)), store)}

**Inconel 718 under TMF from 300 to 650 °C.** The tests are from the log in the repository sunwhale/python.
The curve is fitted to seven tests at 650 °C. The cyclic curve at 650 °C gives their stresses, and is taken
for the hardening at every temperature. There is no creep. An angle is a lag behind the axial strain, and in
the tests with shear the heat has none.

{comparison(inconel, store)}

The data give no tensile strength, so `multiaxial` takes the sensitivity of a soft steel. With 0.4, the least
that it gives a strong alloy, its three scores are {least[0]}, {least[1]} and {least[2]}.
"""


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of the three tables")
    with tempfile.TemporaryDirectory() as folder:
        PAGE.write_text(page(parser.parse_args().data, Path(folder)), encoding="utf-8")
