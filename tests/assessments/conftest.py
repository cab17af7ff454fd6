"""The shipped studies and the papers' cases, which the validation page also runs."""

import pytest

from benchmarks.validation import paper_cases


@pytest.fixture(scope="session")
def cases():
    return paper_cases


@pytest.fixture
def run(cases):
    """The result fields of a shipped study with some keys changed."""
    return lambda name, changes=None: cases.result(cases.shipped(name, changes))


@pytest.fixture
def table(tmp_path):
    """Write lines to a CSV file and give its path."""

    def write(*lines):
        path = tmp_path / "table.csv"
        path.write_text("\n".join(lines), encoding="utf-8")
        return path

    return write
