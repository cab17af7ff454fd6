"""The four reference cylinders on a wedge and on a quarter pipe: python -m benchmarks.wedge

Both are solved by this code, since release 1.0 has no such cycles. A time is the median of five, from the
mesh to the stored temperatures and stresses, with nothing kept from before but the compiled kernels.
"""

import sys
import tempfile
import time
from contextlib import nullcontext
from pathlib import Path
from unittest import mock

import numpy as np

from benchmarks.validation.cycle_cases import CYLINDERS, cylinder, cylinder_misses
from tmf import analyses
from tmf.analyses.mechanics import sector as model
from tmf.analyses.specimen import HEAT, STRESS
from tmf.store import Store
from tmf.threads import one_blas_thread

SPEED_UP, WITHIN = 5, 0.02


def measure(name: str, on_wedge: bool) -> tuple[float, float]:
    """Seconds, and the worst miss of a strain or a stress."""
    changes, times = CYLINDERS[name][0], []
    with (
        tempfile.TemporaryDirectory() as scratch,
        nullcontext() if on_wedge else mock.patch.object(model, "_sector", model._whole),
    ):
        store = Store(Path(scratch))
        misses = cylinder_misses(store, name)
        for repeat in range(1, 6):  # a pipe that is a hair longer shares nothing with the others
            study = cylinder(changes).vary({"pipe.length_mm": 40 + 1e-6 * (2 * repeat + on_wedge)})
            analyses.check(study)
            start = time.perf_counter()
            HEAT(study, store), STRESS(study, store)
            times.append(time.perf_counter() - start)
    return float(np.median(times)), max(abs(miss) for key, miss in misses.items() if "str" in key)


def main() -> int:
    print(
        "| Cylinder | Quarter (s) | Wedge (s) | Times faster | Worst miss: quarter | wedge |"
        + "\n|"
        + "---|" * 6
    )
    met = True
    with one_blas_thread():
        for name in CYLINDERS:
            (slow, their_miss), (quick, miss) = measure(name, False), measure(name, True)
            print(
                f"| {name} | {slow:.2f} | {quick:.2f} | {slow / quick:.1f} | {their_miss:.1%} | {miss:.1%} |"
            )
            met &= slow / quick >= SPEED_UP and miss <= WITHIN
    print(
        f"\nThe target of {SPEED_UP} times, within {WITHIN:.0%} of the references, is "
        f"{'met' if met else 'MISSED'}."
    )
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
