"""Writes steel_tests.md: python -m benchmarks.validation.steel_tests DATA_FOLDER

The folder holds 316-cyclic-test.csv and 304-tube-stresses.csv, which the page describes.
"""

import argparse
from pathlib import Path

import numpy as np
from scipy.signal import find_peaks

from benchmarks.fit_hot_steels import steel, tube_tests
from tmf.arrays import Floats
from tmf.fem.bar import AXIAL, Loading, cycle_bar
from tmf.study.material import Material, on_base

PAGE = Path(__file__).with_suffix(".md")
SUBSTEPS, STEPS, CYCLES = 20, 400, 500


def straining(strains: Floats, temperature: float) -> Loading:
    """A second for each row of axial and engineering shear strain."""
    ones = np.ones(len(strains))
    return Loading(ones, temperature * ones, ones, strains, np.zeros(strains.shape, bool))


def row(*cells: object) -> str:
    return f"| {' | '.join(map(str, cells))} |"


def bar_of_316(data: Path) -> str:
    file = data / "316-cyclic-test.csv"
    _, strain, stress = np.loadtxt(file, delimiter=",", skiprows=1).T
    peaks = np.sort(
        np.concatenate([find_peaks(sign * stress, distance=10, prominence=100)[0] for sign in (1, -1)])
    )
    fine = np.interp(np.arange(SUBSTEPS * len(strain)) / SUBSTEPS, np.arange(len(strain)), strain)
    keys = {"base": "316H", "loops": {"file": str(file.resolve()), "temperature_C": 25.0}}
    fitted, library = Material.model_validate(on_base(keys, data)), steel("316H")
    shown = [0, 1, 2, 3, 8, 9, len(peaks) - 2, len(peaks) - 1]
    rows = [
        row("Cycle", *(at // 2 + 1 for at in shown), f"Error in all {len(peaks)} peaks", "RMS error"),
        row(*["---"] * (len(shown) + 3)),
        row("Measured (MPa)", *(f"{each:.0f}" for each in stress[peaks[shown]]), "", ""),
    ]
    for name, material in (("Fitted with `loops`", fitted), ("The library's `316H`", library)):
        loading = straining(np.outer(fine, [1, 0]), 25.0)
        found = cycle_bar(material.mechanical(), loading, 1).stress[::SUBSTEPS, AXIAL]
        errors, rms = 100 * (found[peaks] / stress[peaks] - 1), np.sqrt(np.mean((found - stress) ** 2))
        span = f"{errors.min():+.1f} to {errors.max():+.1f} %"
        rows.append(row(name, *(f"{each:.0f}" for each in found[peaks[shown]]), span, f"{rms:.0f} MPa"))
    assert fitted.loop_fit
    (test,) = fitted.loop_fit.isotherms
    fit, modulus = test.hardening, fitted.at("modulus_GPa", 25)
    terms = " and ".join(
        f"{c:,.0f} MPa with γ = {g:.0f}" for c, g in zip(fit.moduli, fit.recalls, strict=True)
    )
    proof = np.interp(0.002, (strain - stress / modulus / 1e3)[: peaks[0]], stress[: peaks[0]])
    lines = [
        f"The fit has k = {fit.radius:.0f} MPa, Q = {fit.saturation:.0f} MPa, b = {fit.rate:.1f}, and",
        f"C = {terms}.",
        f"Its rms error lies mostly on the steep flanks: the bar unloads at {test.slope * modulus:.0f} GPa,",
        f"and the material's modulus is {modulus:.0f} GPa. Its 0.2 % proof stress is",
        f"{fitted.at('yield_MPa', 25):.0f} MPa and the bar's is {proof:.0f} MPa, since the bar's first pull",
        "has a sharper knee than its later loops.",
    ]
    return "\n".join([*rows, "", *lines])


def tubes_of_304(data: Path) -> str:
    tests, angle = tube_tests(data), 2 * np.pi * np.arange(1, STEPS + 1) / STEPS
    laws = [steel(name).mechanical() for name in ("304H", "304")]
    rows = [
        row(
            "Path",
            "Strain amplitude (%)",
            "Shear strain amplitude (%)",
            "Tests",
            "Measured (MPa)",
            "`304H` (MPa)",
            "Error",
            "`304` (MPa)",
        ),
        row(*["---"] * 8),
    ]
    paths = np.unique(tests[:, :3], axis=0).tolist()
    for axial, shear, lag in sorted(paths, key=lambda path: (path[2], path[0] * path[1] > 0, path[1])):
        alike, used = tests[(tests[:, :3] == [axial, shear, lag]).all(axis=1)], np.array([axial, shear]) > 0
        loading = straining(np.sin(angle[:, None] - np.radians([0, lag])) * [axial / 100, shear / 100], 20.0)
        measured = alike[:, 3:].mean(axis=0)[used]
        new, old = (
            np.ptp(cycle_bar(law, loading, CYCLES).peaks[-1, :, 2:], axis=0)[used] / 2 for law in laws
        )
        path = "out of phase" if lag else "in phase" if used.all() else "axial" if axial else "torsion"
        stresses = [", ".join(f"{each:.0f}" for each in found) for found in (measured, new, old)]
        errors = ", ".join(f"{100 * each:+.0f} %" for each in new / measured - 1)
        rows.append(row(path, f"{axial:g}", f"{shear:g}", len(alike), *stresses[:2], errors, stresses[2]))
    return "\n".join(rows)


def page(data: Path) -> str:
    return f"""\
`python -m benchmarks.validation.steel_tests DATA_FOLDER` writes this section; the data are not in the
project. Each stress comes from the stress solve's own law, at one point and in small steps.

**A bar of 316 at ±1.5 % and 25 °C, for 16 cycles.** The test is from the repository ACME-MG/moga_neml, with
every tenth reading kept. The law is taken through the measured strains and compared at each peak of stress.
The first law is fitted to this test, so it shows how well the law and the fit can follow a steel, and is no
prediction. Of the library's constants, only the choice between two sets of γ was made on this test.

{bar_of_316(data)}

**Tubes of 304 at room temperature.** The tests are those of Socie and of Jones and Kurath (1988), as
transcribed in the repository ymlasu/An-energy-based-model-under-multiaxial-biaxial-loading. The table gives
the mean of their stress amplitudes beside the law's at cycle {CYCLES}, with the axial stress before the shear
stress. **`304H` was fitted to the axial rows.** The other rows are predictions.

{tubes_of_304(data)}

The law hardens no more where the strain axes turn, and the tubes do, so it is far too soft out of phase. No
hot test of either steel's stresses was available.
"""


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of the two tables")
    PAGE.write_text(page(parser.parse_args().data), encoding="utf-8")
