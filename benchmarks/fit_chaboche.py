"""Prints the constants of the library's 304-chaboche: python -m benchmarks.fit_chaboche

At each temperature, stress amplitude = k + sum of C / gamma tanh(gamma × plastic strain amplitude) is fitted
to Type 304's cyclic curve K′ (plastic strain amplitude)^n′, for the least relative error. The gammas are
chosen and kept the same at all temperatures, so that interpolating k and C interpolates the stress.
"""

import numpy as np
from scipy.optimize import nnls

# °C: K′ (MPa) and n′, from a transcription of ASME VIII-2 Table 3-D.2M
CYCLIC_CURVES = {
    20: (1227, 0.171),
    400: (590, 0.095),
    500: (550, 0.085),
    600: (450, 0.090),
    700: (306, 0.094),
}
RECALLS = np.array([2500.0, 400.0, 60.0])
PLASTIC_STRAINS = np.geomspace(1e-4, 2e-2, 60)

if __name__ == "__main__":
    terms = np.column_stack(
        [np.ones(len(PLASTIC_STRAINS)), np.tanh(np.outer(PLASTIC_STRAINS, RECALLS)) / RECALLS]
    )
    constants, worst = {}, 0.0
    for temperature, (strength, exponent) in CYCLIC_CURVES.items():
        relative = terms / (strength * PLASTIC_STRAINS**exponent)[:, None]
        constants[temperature] = nnls(relative, np.ones(len(terms)))[0]
        worst = max(worst, np.abs(relative @ constants[temperature] - 1).max())
    rows = [[[at, round(float(f"{fitted[i]:.4g}"))] for at, fitted in constants.items()] for i in range(4)]
    print(f"yield_MPa = {rows[0]}\nchaboche = [")
    for recall, row in zip(RECALLS, rows[1:], strict=True):
        print(f"    {{ recall = {recall}, modulus_MPa = {row} }},")
    print(f"]\n# The largest error in stress is {worst:.1%}.")
