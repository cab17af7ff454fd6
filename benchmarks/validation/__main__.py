"""Writes docs/validation.md from fresh solves: python -m benchmarks.validation [--virkler TABLE]"""

import argparse
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from threadpoolctl import threadpool_limits

from benchmarks.validation import (
    assessments,
    coupon_cases,
    crack_claims,
    experiment,
    forecast_claims,
    pipe_cases,
    pipe_claims,
    steel_cases,
)
from benchmarks.validation.tables import claim_table
from tmf.store import Store

HERE = Path(__file__).parent


def page(store: Store, virkler: Path | None) -> str:
    def against_the_paper() -> dict[str, object]:
        results = pipe_cases.schedules(store)
        specimen = claim_table(pipe_claims.specimen_claims(store, results))
        return experiment.against_table_4(results) | {"specimen": specimen}

    sections = [
        against_the_paper,
        lambda: experiment.against_experiment(store),
        lambda: {"unknowns": experiment.unknowns(store)},
        lambda: {"steel_pipe": steel_cases.pipe_table(store)},
        lambda: {"steel": claim_table([*steel_cases.claims(store), *coupon_cases.claims()])},
        lambda: {"forecast": claim_table(forecast_claims.claims(store))},
        lambda: {"crack": claim_table(crack_claims.claims(store))},
        lambda: {"cycles": claim_table(pipe_claims.cycle_claims(store))},
        lambda: {"solvers": claim_table(pipe_claims.solver_claims())},
        lambda: {"assessments": claim_table(assessments.claims(virkler))},
    ]
    with ThreadPoolExecutor(2) as pool:
        found = {
            key: value for part in pool.map(lambda make: make(), sections) for key, value in part.items()
        }
    found["searches"] = claim_table(pipe_claims.search_claims(store))  # these use every core themselves
    # The checks that are slow, or need data which are not in the project, write their own sections.
    found |= {path.stem: path.read_text(encoding="utf-8").strip() for path in HERE.glob("*_*.md")}
    return (HERE / "page.md").read_text(encoding="utf-8").format(**found)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--virkler", type=Path, help="Virkler's crack growth table, for the rows that use it")
    parser.add_argument("--store", type=Path, help="keep the solved stages here (about 2 GB)")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        text = page(Store(options.store or Path(scratch)), options.virkler)
    (pipe_cases.ROOT / "docs" / "validation.md").write_text(text, encoding="utf-8")
