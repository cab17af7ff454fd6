import os

os.environ["DO_NOT_TRACK"] = "1"
os.environ["PREFECT_SERVER_ANALYTICS_ENABLED"] = "false"
os.environ["OPENBLAS_NUM_THREADS"] = "1"
os.environ.pop("PREFECT_API_URL", None)

import pytest
from hypothesis import Phase, settings

from helpers import COARSE, STUDY
from tmf.errors import SolveError
from tmf.job import COMMANDS
from tmf.results import rendering
from tmf.search.cases import Request, in_turn
from tmf.store import Store
from tmf.study.study import load_study

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=25,
    phases=[Phase.explicit, Phase.generate],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _own_prefect_home(tmp_path_factory):
    os.environ["PREFECT_HOME"] = str(tmp_path_factory.mktemp("prefect"))


@pytest.fixture(scope="session")
def store(tmp_path_factory):
    """Shared by all tests and their processes, so that no case is solved twice."""
    base = tmp_path_factory.getbasetemp()
    return Store((base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "store")


@pytest.fixture(scope="session")
def evaluate(store):
    """What the flows give a search, without Prefect."""
    return in_turn(store)


@pytest.fixture(scope="session")
def search(store, evaluate):
    """A command's findings, without Prefect and without writing them."""

    def search(command, study, out=None):
        return COMMANDS[command].solve(Request(study, out, store, evaluate), COMMANDS[command].plan(study))

    return search


@pytest.fixture
def no_pictures(monkeypatch):
    """Saves the seconds of the report's 3D pictures, in this process."""

    def refuse(*_, **__):
        raise SolveError("not drawn")

    monkeypatch.setattr(rendering, "_start", refuse)


@pytest.fixture(scope="session")
def paper():
    return load_study(STUDY)


@pytest.fixture(scope="session")
def coarse(paper):
    return paper.vary(COARSE)
