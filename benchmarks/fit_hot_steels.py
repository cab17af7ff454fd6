"""Prints the fitted values of the library's 304H and 316H: python -m benchmarks.fit_hot_steels DATA_FOLDER

The folder holds 304-tube-stresses.csv, which `validation/steel_tests.md` describes.
"""

import sys
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
from scipy.optimize import brentq, linprog

from benchmarks.fit_chaboche import CYCLIC_CURVES
from tmf.arrays import Floats
from tmf.study.material import LIBRARY, Material, curve, on_base
from tmf.units import KELVIN, KSI

RECALLS, RATE = np.array([1410.85, 100.0]), 6.9
FIRST_TERM = curve([[20, 156435], [275, 100631], [550, 64341], [750, 56232], [900, 0]])  # 316H's, in MPa
COLD_PROOF = 235.0  # MPa
PLASTIC_STRAINS = np.geomspace(5e-4, 1e-2, 30)
CREEP_RATES = np.geomspace(1e-7, 1e-3, 17)  # 1/h: those at which a hold of 0.1 to 1000 h relaxes
CREEP_AT = 650.0  # °C
# °C: srlife's cycles for 316H at strain ranges of 1 and 0.5 %. Its first row is for 40 °C.
LIVES = {20: (11195, 119451), 425: (8049, 82475), 480: (4140, 35128), 650: (2016, 13312), 705: (943, 6951)}
LARSON_MILLER = 17.16
RUPTURE_304 = {815: 4 * KSI, 650: 17 * KSI, 538: 37 * KSI}  # °C: the stress that breaks a bar in 1000 h


def steel(name: str) -> Material:
    return Material.model_validate(on_base({"base": name}, LIBRARY))


def tube_tests(folder: Path) -> Floats:
    """Rows of strain and shear amplitude in percent, the shear's lag, and both stress amplitudes."""
    return np.loadtxt(folder / "304-tube-stresses.csv", delimiter=",", skiprows=1, usecols=range(5))


def rows(places: Iterable[int], values: Floats) -> list[list[float]]:
    rounded = (float(f"{value:.4g}") for value in values)
    return [[at, int(x) if x.is_integer() else x] for at, x in zip(places, rounded, strict=True)]


def settled(constants: Floats, plastic: Floats) -> Floats:
    """The stress amplitude, from k + Q and the two C."""
    return constants[0] + np.tanh(np.outer(plastic, RECALLS)) @ (constants[1:] / RECALLS)


def fit_settled(temperature: float, plastic: Floats, stress: Floats) -> Floats:
    """k + Q and the two C, for the least of the largest relative error.

    Amplitudes hardly fix the first C, which rounds the loop, so it is taken as half of 316H's.
    All of it would leave a cold elastic range of only 59 MPa.
    """
    first, ones = float(FIRST_TERM(temperature)) / 2, np.ones((len(stress), 1))
    terms = np.column_stack([settled(unit, plastic) / stress for unit in np.eye(3)])
    limits = np.block([[terms, -ones], [-terms, -ones]]), np.vstack([ones, -ones])
    *constants, error = linprog([0, 0, 0, 1], *limits, bounds=[(0, None), (first, first), *[(0, None)] * 2]).x
    print(f"# At {temperature} °C the settled stress is within {error:.1%}.")
    return np.array(constants)


def hardening_of_304(folder: Path) -> None:
    paper, tubes = steel("304-hot"), tube_tests(folder)
    axial = tubes[tubes[:, 1] == 0]
    amplitudes = np.unique(axial[:, 0])
    means = np.array([axial[axial[:, 0] == each, 3].mean() for each in amplitudes])
    fits = {20: fit_settled(20, amplitudes / 100 - means / (1e3 * paper.at("modulus_GPa", 20)), means)}
    for at in (400, 500, 600, 700):
        strength, exponent = CYCLIC_CURVES[at]
        stress = np.minimum(strength * PLASTIC_STRAINS**exponent, settled(fits[20], PLASTIC_STRAINS))
        fits[at] = fit_settled(at, PLASTIC_STRAINS, stress)
    fits[800] = fits[700] * paper.at("tensile_strength_MPa", 800) / paper.at("tensile_strength_MPa", 700)

    table = np.array(list(fits.values()))
    proof = np.array([COLD_PROOF if at == 20 else paper.at("yield_MPa", at) for at in fits])
    back_stress, hardened = table[:, 1:] @ (-np.expm1(-0.002 * RECALLS) / RECALLS), -np.expm1(-0.002 * RATE)
    radius = (proof - back_stress - hardened * table[:, 0]) / (1 - hardened)
    print(f"yield_MPa = {rows(fits, radius.round(1))}\nchaboche = [")
    for recall, moduli in zip(RECALLS, table.T[1:], strict=True):
        print(f"    {{ recall = {recall}, modulus_MPa = {rows(fits, moduli)} }},")
    print(f"]\nsaturation_MPa = {rows(fits, (table[:, 0] - radius).round(1))}")


def creep_of_304(stress: float, temperature: float) -> float:
    """Blackburn's secondary creep, in 1/h."""
    kelvin, psi = temperature + KELVIN, 1e3 * stress / KSI
    return (
        1.38e11 * np.exp(-67000 / (1.987 * kelvin)) * np.sinh((7.518e-7 * kelvin - 3.652e-4) * psi / 6) ** 6
    )


def creep_of_316(stress: float, temperature: float) -> float:
    """srlife's secondary creep, in 1/h."""
    shear = 1e3 * steel("316L").at("modulus_GPa", temperature) / (2 * 1.31)
    c = shear * 2.019e-7**3 / (1.38064e-20 * (temperature + KELVIN))
    return 1.5e11 * np.exp(0.49196147 * c) * (stress / shear) ** (0.24831433 * c)


def norton(law: Callable[[float, float], float], hottest: float) -> None:
    """For the least error in the logarithm of the stress at a rate, which is what a hold relaxes to."""
    points = [
        (at, rate, brentq(lambda stress, at=at, rate=rate: np.log(law(stress, at) / rate), 1, 2000))
        for at in np.linspace(550, hottest, 6)
        for rate in CREEP_RATES
    ]
    at, rate, stress = np.transpose([point for point in points if point[2] <= 300])
    colder = (1 / (at + KELVIN) - 1 / (CREEP_AT + KELVIN)) / 8.314462e-3
    terms = np.column_stack([np.log(rate), -np.ones(len(at)), colder])
    fitted = np.linalg.lstsq(terms, np.log(stress))[0]
    n, miss = 1 / fitted[0], terms @ fitted - np.log(stress)
    print(f"coefficient = {np.exp(n * fitted[1]):.3e}\nexponent = {n:.4f}")
    print(f"activation_kJ_mol = {n * fitted[2]:.1f}")
    print(f"# From {stress.min():.0f} to {stress.max():.0f} MPa, the stress at a rate is off by", end=" ")
    print(f"{miss.std():.0%} rms and {np.expm1(np.abs(miss).max()):.0%} at worst,", end=" ")
    print(
        f"and the rate by factors of {np.exp(n * miss.std()):.1f} and {np.exp(n * np.abs(miss).max()):.1f}."
    )


def hot_fatigue(name: str) -> None:
    """The cold curve with every life shortened by the geometric mean of srlife's two ratios.

    Meeting both ratios would take a strength coefficient near 230 MPa, on which a mean stress acts absurdly.
    """
    material, ratios = steel(name), np.array(list(LIVES.values())) / LIVES[20]
    share, moduli = np.sqrt(ratios.prod(axis=1)), curve(material.modulus_GPa)(list(LIVES))
    print(f"strength_coefficient_MPa = {rows(LIVES, 1267 * moduli / moduli[0] * share**0.139)}")
    print(f"ductility_coefficient = {rows(LIVES, 0.174 * share**0.415)}")
    print(f"# Both ratios are met within a factor of {(ratios / share[:, None]).max():.2f}.")


def rupture_of_316(stress: Floats) -> Floats:
    """srlife's Larson-Miller parameter."""
    return np.polyval([-1475.239, 7289.41928, -16642.64926, 35684.60143], np.log10(stress))


if __name__ == "__main__":
    print("# 304H")
    hardening_of_304(Path(sys.argv[1]))
    norton(creep_of_304, 800)
    broken = [[round(s, 1), round((at + KELVIN) * (LARSON_MILLER + 3))] for at, s in RUPTURE_304.items()]
    print(f"larson_miller = {broken}")
    hot_fatigue("304-hot")
    print("\n# 316H")
    norton(creep_of_316, 760)
    stresses = [20, 30, 50, 75, 100, 150, 200, 250, 300, 375, 450]
    print(f"larson_miller = {[[each, round(float(rupture_of_316(np.array(each))))] for each in stresses]}")
    hot_fatigue("316L")
