"""Time 100,000 Monte Carlo lives of the degraded vessel's crack: python -m benchmarks.monte_carlo."""

import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from tmf.analyses import analyse
from tmf.store import Store
from tmf.study.study import load_study

LIVES, BUDGET_S = 100_000, 5.0
STUDY = Path(__file__).parents[1] / "studies" / "degraded-vessel.toml"


def measure(stress_range: float) -> tuple[float, float]:
    """Seconds for the whole analysis at this stress range (MPa), and the median life."""
    changes = {
        "monte_carlo": {"samples": LIVES},
        "blocks": [{"tension_max_MPa": stress_range / 0.95, "tension_min_MPa": 0.05 * stress_range / 0.95}],
    }
    with TemporaryDirectory() as folder:
        start = time.perf_counter()
        outcome = analyse(load_study(STUDY, changes), Store(Path(folder)))
        return time.perf_counter() - start, outcome.values["life_cycles"]


def main() -> int:
    slowest = 0.0
    # The first ends by toughness. The second is the hardest: it crosses the knee and breaks through.
    for stress_range in (200.0, 50.0):
        seconds, median = measure(stress_range)
        slowest = max(slowest, seconds)
        print(f"{LIVES:,} lives at {stress_range:g} MPa: {seconds:.2f} s (median {median:,.0f} cycles)")
    return int(slowest > BUDGET_S)


if __name__ == "__main__":
    sys.exit(main())
