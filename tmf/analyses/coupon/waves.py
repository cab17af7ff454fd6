"""From a row of a table of tests to the phases of its cycle.

Each wave is amplitude × shape(angle − lag), with the axial strain's peak at 90°. A hold stops all of them.
"""

from typing import Any

import numpy as np

from tmf.arrays import Floats
from tmf.readers.tables.coupon_tests import CouponTest
from tmf.study.kinds.coupon import CouponPhase, CouponTests

ASSUMED_RATE = 1e-3  # of von Mises strain per second, where no period is given
_SINE_STEP = 10  # degrees; the chords lie within 0.4 % of the wave


def is_cycled(test: CouponTest) -> bool:
    """In temperature."""
    return test.given.get("high_C", 0) > test.given.get("low_C", 0)


def turns(test: CouponTest) -> bool:
    """Whether the waves of tension and torsion are out of step, so that their shape is that of the path."""
    given = {} if test.points else test.given
    return bool(
        given.get("strain_amplitude") and given.get("shear_amplitude") and given["shear_lag_deg"] % 180
    )


def wave_of(test: CouponTest, source: CouponTests) -> str:
    return source.wave or ("sine" if turns(test) and not is_cycled(test) else "triangular")


def phases_of(test: CouponTest, source: CouponTests, temperature: float) -> list[CouponPhase]:
    """`temperature` (°C) serves a row that gives none."""
    given = test.given
    temperature = given.get("temperature_C", given.get("high_C", temperature))
    if test.points:
        points, holds = test.points, {}
        shares = np.ones(len(next(iter(points.values()))))
    else:
        angles, points = _waves(test, wave_of(test, source))
        shares = np.diff(angles, prepend=0)
        holds = {
            int(np.abs(angles - at).argmin()): given.get(key, 0.0)
            for at, key in ((90, "hold_s"), (270, "compression_hold_s"))
        }
    path = np.array([points.get(key, 0 * shares) for key in ("strain", "shear")]) / [[1], [np.sqrt(3)]]
    held, length = sum(holds.values()), np.linalg.norm(path - np.roll(path, 1, axis=1), axis=0).sum()
    period = given.get("period_s") or source.period_s
    times = shares / shares.sum() * (period - held if period else max(length / ASSUMED_RATE, 1.0))
    phases = []
    for at, time in enumerate(times.tolist()):
        loads: dict[str, Any] = {
            f"{key}_percent": 100 * float(points[key][at])
            for key in ("strain", "shear")
            if np.any(points.get(key, 0))
        }
        reached = float(points["temperature_C"][at]) if "temperature_C" in points else temperature
        phases.append(CouponPhase.model_construct(None, time_s=time, temperature_C=reached, **loads))
        if holds.get(at):
            phases.append(CouponPhase(time_s=holds[at]))
    return phases


def _waves(test: CouponTest, wave: str) -> tuple[Floats, dict[str, Floats]]:
    """The angles at which the phases end, up to 360°, and the values there."""
    given, amplitude = test.given, test.given.get("strain_amplitude", 0.0)
    ratio = given.get("strain_ratio", -1.0)
    waves = {  # the mean, the amplitude and the lag
        "strain": (given.get("mean_strain", amplitude * (1 + ratio) / (1 - ratio)), amplitude, 0.0),
        "shear": (0.0, given.get("shear_amplitude", 0.0), given.get("shear_lag_deg", 0.0)),
    }
    if is_cycled(test):
        low, high = given["low_C"], given["high_C"]
        waves["temperature_C"] = (low + high) / 2, (high - low) / 2, given["temperature_lag_deg"]
    peaks = [lag + peak for _, _, lag in waves.values() for peak in (90, 270)]
    between = np.arange(0, 360, _SINE_STEP if wave == "sine" else 360)
    angles = np.unique(360 - (-np.r_[peaks, between].round(3)) % 360)

    def shape(angle: Floats) -> Floats:
        return np.sin(np.radians(angle)) if wave == "sine" else np.abs((angle - 90) % 360 - 180) / 90 - 1

    return angles, {key: mean + size * shape(angles - lag) for key, (mean, size, lag) in waves.items()}
