"""The searches through real Prefect and Dask, all on this machine's loopback.

A process costs seconds, so runs share this one and its embedded server unless a process is the point.
A sweep that must be caught midway is held there by the store's own locks, not by timing.
"""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path

import httpx
import psutil
import pytest

import tmf
from helpers import COARSE, ROOT, STUDY, TMF, settings
from tmf import analyses
from tmf.cli import main
from tmf.files import locked
from tmf.flows import runtime
from tmf.flows.server import Embedded, embedded
from tmf.store import Store

pytestmark = [pytest.mark.xdist_group("flows"), pytest.mark.usefixtures("no_pictures")]

SMALL = COARSE | {"sweep.heating.time_s": [60], "sweep.cooling.time_s": [25, 30]}
GRID = SMALL | {"sweep.cooling.time_s": [20, 25, 30], "solver.mesh_refinement": 0.5}
HEADER = ROOT / "studies" / "boiler-header.toml"  # solved at once
TWO = {"creep.growth_law": "mean", "sweep.cylinder.pressure_MPa": [12.0, 15.0]}


@pytest.fixture(scope="module", autouse=True)
def _no_idle_server():
    yield
    embedded._discard()  # it would poll its database for the rest of the suite


@pytest.fixture(scope="module")
def expected_hours(paper, search):
    return pytest.approx(hours(search("sweep", paper.vary(GRID)).outcome.values), rel=1e-4)


@pytest.fixture
def last_case_held(paper, tmp_path):
    """No sweep of GRID into tmp_path can solve its last stress until this is closed."""
    (stage,) = [stage for stage in analyses.ANALYSES["specimen"].stages if stage.name == "stress"]
    last = paper.vary(GRID | {"heating.time_s": 60, "cooling.time_s": 30})
    with ExitStack() as stack:
        stack.enter_context(locked(Store(tmp_path / "store")._path("stress", stage.key(last))))
        yield stack


def hours(result):
    return [case["hours"] for case in result["cases"]]


@contextmanager
def started(*command, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    with psutil.Popen([*map(str, command)], start_new_session=True, **options) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)


def service(*arguments, **options):
    return started(
        sys.executable, *arguments, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **options
    )


@contextmanager
def sweeping(out):
    # A shell's background job ignores Ctrl-C, and its children would too. A handler is not inherited.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with started(*TMF, "sweep", STUDY, "--out", out, *settings(GRID)) as process:
            yield process
    finally:
        signal.signal(signal.SIGINT, before)


def command(*arguments):
    return main([*map(str, arguments)])


def until(condition, seconds=300):
    for _ in range(5 * seconds):
        if found := condition():
            return found
        time.sleep(0.2)
    return pytest.fail("waited in vain")


def stresses(out):
    return {path.name: path.stat().st_mtime_ns for path in out.glob("store/stress/[!.]*.npz")}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def before_each_case(monkeypatch, action):
    analyse = analyses.analyse

    def preceded(study, store):
        action(study)
        return analyse(study, store)

    monkeypatch.setattr(analyses, "analyse", preceded)


def test_a_sweep_prints_its_table_and_no_noise(tmp_path, store, capfd):
    assert command("sweep", STUDY, "--out", tmp_path, "--store", store.folder, *settings(SMALL)) == 0
    output, errors = capfd.readouterr()
    assert "The best of 2 cases is heating time 60 s, cooling time 25 s" in output
    assert all(line.startswith(("sweep ", "Note: ", "Warning: ", "  ")) for line in errors.splitlines())
    assert len((tmp_path / "sweep.csv").read_text(encoding="utf-8").splitlines()) == 3
    assert hours(tmf.open_result(tmp_path))[1] == pytest.approx(400)  # the anchor's 16,000 cycles of 90 s


@pytest.mark.parametrize("search", ["sweep", "optimize"])
def test_nothing_feasible_exits_3(search, tmp_path, store, capsys):
    too_hot = settings(GRID | {"limits.hottest.peak_max_C": 100})
    assert command(search, STUDY, "--out", tmp_path, "--store", store.folder, *too_hot) == 3
    assert "nearest miss" in " ".join(capsys.readouterr().out.split())


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT], ids=["killed", "ctrl-c"])
def test_a_stopped_sweep_leaves_no_process_and_resumes(stop, tmp_path, expected_hours, last_case_held):
    with sweeping(tmp_path) as process:
        until(lambda: len(stresses(tmp_path)) >= 2 or process.poll() is not None)
        family = process.children(recursive=True)
        # Process numbers wrap round, so the server need not be the first child.
        folders = (Path(argument) for each in family for argument in each.cmdline()[-1:])
        home = next(each for each in folders if each.is_absolute() and each.is_dir())
        os.killpg(process.pid, stop)
        finished = stresses(tmp_path)
        last_case_held.close()
        errors = process.communicate(timeout=300)[1]
    assert not (tmp_path / "sweep.json").exists()
    until(lambda: all(map(is_gone, family)) and not home.exists(), 60)
    if stop == signal.SIGINT:
        assert process.returncode == 130 and "Interrupted" in errors and "Traceback" not in errors

    assert hours(tmf.sweep(STUDY, GRID, out=tmp_path)) == expected_hours
    assert finished.items() < stresses(tmp_path).items()


def test_two_sweeps_at_once_share_one_folder(tmp_path, expected_hours, last_case_held, monkeypatch):
    meeting = []
    before_each_case(monkeypatch, meeting.append)
    with sweeping(tmp_path) as first, ThreadPoolExecutor() as pool, last_case_held:
        until(lambda: stresses(tmp_path) or first.poll() is not None)
        second = pool.submit(tmf.sweep, STUDY, GRID, out=tmp_path)
        until(lambda: meeting or second.done())
        last_case_held.close()
        output, errors = first.communicate(timeout=300)
        assert hours(second.result()) == expected_hours
    assert first.returncode == 0 and second.result().answer in " ".join(output.split())
    assert all(line.startswith(("sweep ", "Note: ", "Warning: ", "  ")) for line in errors.splitlines())
    assert hours(tmf.open_result(tmp_path)) == expected_hours
    assert len(stresses(tmp_path)) == 3 and not list(tmp_path.rglob("*.part*"))


def test_the_embedded_server_needs_a_password_that_no_command_line_shows():
    server = embedded.ready()
    name, secret = server.password.split(":")

    def status(auth):
        return httpx.post(f"{server.url}/flows/filter", auth=auth, trust_env=False, timeout=60).status_code

    assert [status(None), status((name, "wrong")), status((name, secret))] == [401, 401, 200]
    assert secret not in " ".join(psutil.Process(server.process.pid).cmdline())
    assert server.home.stat().st_mode & 0o077 == 0


def test_a_sweep_outlives_the_death_of_its_server(tmp_path, monkeypatch):
    doomed = embedded.ready().process
    before_each_case(monkeypatch, lambda _study: doomed.kill())
    result = tmf.sweep(HEADER, TWO, out=tmp_path)
    assert doomed.poll() is not None and (len(result["cases"]), result["failed"]) == (2, 0)


def test_a_dask_cluster_is_checked_and_survives_the_loss_of_a_worker(
    tmp_path, expected_hours, last_case_held, capsys, monkeypatch
):
    from distributed import LocalCluster

    here = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=0, threads_per_worker=1, processes=False, protocol="tcp", **here) as cluster,
        service(
            *("-m", "dask", "worker", address := cluster.scheduler_address, "--nthreads=1", "--no-nanny"),
            *("--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"),
        ) as doomed,
        ThreadPoolExecutor() as pool,
        last_case_held,
    ):
        until(lambda: cluster.scheduler.workers)
        if Path("/proc/self/cwd").exists():  # one name, and another folder for each process
            monkeypatch.chdir(tmp_path)
            with pytest.raises(tmf.InputError, match=r"the worker at tcp://\S+ cannot see the store"):
                tmf.sweep(STUDY, GRID, out=tmp_path, store="/proc/self/cwd", scheduler=address)

        arguments = ("sweep", STUDY, "--json", "--out", tmp_path, "--scheduler", address, *settings(GRID))
        status = pool.submit(command, *arguments)
        until(lambda: list(tmp_path.glob("store/heat/[!.]*.npz")) or status.done())
        doomed.kill()
        assert len(stresses(tmp_path)) < 3
        last_case_held.close()
        cluster.scale(1)
        assert status.result(timeout=300) == 0
    assert hours(json.loads(capsys.readouterr().out)) == expected_hours


SCRIPT = """
import json, logging, os, sys
from tmf import sweep

logging.basicConfig(filename="own.log", filemode="w", level=logging.ERROR)
logging.getLogger("distributed").setLevel(logging.DEBUG)

def state():
    loggers = [logging.getLogger(), logging.getLogger("distributed")]
    return dict(os.environ), [each.level for each in loggers], logging.root.handlers[:], __file__

def watch(event, arguments):
    if event == "import" and arguments[0].startswith("prefect.") and "DO_NOT_TRACK" not in os.environ:
        print("usage data is on while this is imported:", arguments[0], file=sys.stderr)

before = state()
sys.addaudithook(watch)
result = sweep(sys.argv[1], json.loads(sys.argv[2]), workers=2)
assert state() == before
logging.error("still heard")
print(json.dumps(result["cases"]))

from prefect.settings import get_current_settings
now = get_current_settings()
assert (now.api.url, now.api.auth_string, now.logging.level) == (None, None, "INFO")
assert now.server.analytics_enabled and now.logging.to_api.enabled
"""


def test_local_workers_serve_a_plain_script_and_leave_it_as_it_was(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT, encoding="utf-8")
    unset = ("DO_NOT_TRACK", "PREFECT_SERVER_ANALYTICS_ENABLED", "no_proxy", "NO_PROXY")
    environment = {name: value for name, value in os.environ.items() if name not in unset}
    # Nothing listens there: the embedded server must be reached without it, and nothing else can be.
    environment |= dict.fromkeys(["http_proxy", "https_proxy"], f"http://127.0.0.1:{free_port()}")
    # Libraries open this file as they are imported, which only a new process shows.
    environment["SSL_CERT_FILE"] = str(tmp_path / "none.pem")
    arguments = (sys.executable, "script.py", HEADER, json.dumps(TWO))
    with started(*arguments, cwd=tmp_path, env=environment) as script:
        output, errors = script.communicate(timeout=500)
    assert (script.returncode, errors) == (0, "")
    assert json.loads(output) == tmf.sweep(HEADER, TWO, out=tmp_path)["cases"]
    assert (tmp_path / "own.log").read_text(encoding="utf-8") == "ERROR:root:still heard\n"


def test_local_workers_admit_only_the_key_of_their_run():
    from distributed import Client, Security

    with runtime._dask().local(0) as runner:
        assert runner.address.startswith("tls://127.0.0.1:")
        with Client(runner.address, **runner.client_kwargs) as client:
            pages = f"http://127.0.0.1:{client.scheduler_info()['services']['dashboard']}"
        assert httpx.get(f"{pages}/json/identity.json", trust_env=False, timeout=60).status_code == 404
        with pytest.raises(OSError):
            Client(runner.address, security=Security.temporary(), timeout=1, set_as_default=False)


class OwnServer:
    """A user's server, which a Prefect profile names."""

    def __init__(self, home):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}/api"
        self.environment = os.environ | {"PREFECT_HOME": str(home), "PREFECT_RUNNER_POLL_FREQUENCY": "1"}
        profile = f'active = "own"\n[profiles.own]\nPREFECT_API_URL = "{self.url}"\n'
        (home / "profiles.toml").write_text(profile, encoding="utf-8")
        self.client = httpx.Client(base_url=self.url, trust_env=False, timeout=60)

    def listed(self, what, run=None):
        try:
            found = self.client.post(f"/{what}/filter", json={}).raise_for_status().json()
        except httpx.HTTPError:
            return None
        return [each for each in found if run is None or each["flow_run_id"] == run["id"]]

    def run_named(self, name):
        return next((run for run in self.listed("flow_runs") or [] if run["name"] == name), None)

    @contextmanager
    def chosen(self, monkeypatch):
        from prefect.context import use_profile
        from prefect.settings import Profile

        monkeypatch.setenv("PREFECT_PROFILES_PATH", f"{self.environment['PREFECT_HOME']}/profiles.toml")
        monkeypatch.setattr("tmf.flows.server.Server", None)  # none may be started
        monkeypatch.setattr("tmf.flows.server.embedded", Embedded())
        with use_profile(Profile(name="own", settings={"PREFECT_API_URL": self.url})):
            yield


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    """It is started by the embedded server's fall-back, which is thereby tried as well."""
    server = OwnServer(tmp_path_factory.mktemp("own"))
    start = (
        "import socket; from tmf.flows.server_process import _public; "
        f"_public(socket.create_server(('127.0.0.1', {server.port})))"
    )
    environment = server.environment | {"PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false"}
    with service("-c", start, env=environment), server.client:
        until(lambda: server.listed("flows") is not None)
        yield server


def test_a_server_that_does_not_answer_is_named(tmp_path, monkeypatch, capsys):
    with OwnServer(tmp_path).chosen(monkeypatch):
        assert command("sweep", HEADER, "--out", tmp_path) == 2
    assert "no Prefect server answers" in (said := capsys.readouterr().err) and "profile" in said


def test_the_users_own_server_shows_the_stages_the_log_and_the_answer(own, tmp_path, monkeypatch):
    tmf.sweep(HEADER, TWO, out=tmp_path)  # the embedded server's connection must not be kept for the next run
    two = GRID | {"sweep.cooling.time_s": [25, 30], "title": "<b>50%</b> {of} *it*"}
    with own.chosen(monkeypatch):
        result = tmf.sweep(STUDY, two, out=tmp_path)
    run = own.run_named("one-film-pipe: <b>50%</b> {of} *it*")
    assert run["state_name"] == "Completed"

    def stages_done():
        tasks = own.listed("task_runs", run) or []
        done = Counter(task["name"].split("-")[0] for task in tasks if task["state_type"] == "COMPLETED")
        return [done[name] for name in ("heat", "stress", "initiation", "growth")]

    until(lambda: stages_done() == [2] * 4, 120)
    log = [line["message"] for line in own.listed("logs", run)]
    assert result.answer in log and any(line.startswith("Solved 2 of 2: ") for line in log)
    shown = {each["key"]: each["data"] for each in own.listed("artifacts", run)}
    answer = shown["tmf-sweep-one-film-pipe-answer"]
    assert answer.startswith("# \\<b\\>50%\\</b\\> {of} \\*it\\*\n\nThe best of 2 cases is heating time 60 s")
    rows = json.loads(shown["tmf-sweep-one-film-pipe-table-1"])
    assert [row["Cooling time (s)"] for row in rows] == ["25", "30"]


def test_a_flow_with_failed_cases_says_so_and_still_gives_its_result(own, tmp_path, monkeypatch, capfd):
    from tmf.flows.searches import sweep

    def fail_one(study):
        if study.overrides["cylinder.pressure_MPa"] == 15:
            raise tmf.SolveError("It diverged.")

    before_each_case(monkeypatch, fail_one)
    with own.chosen(monkeypatch):
        assert command("sweep", HEADER, "--out", tmp_path, *settings(TWO | {"title": "By command"})) == 1
        output, errors = capfd.readouterr()
        result = sweep(str(HEADER), TWO | {"title": "As a flow"}, str(tmp_path))
    assert "1 of 2 cases failed" in " ".join(output.split()) and "Traceback" not in errors
    assert isinstance(result, tmf.Result) and result["failed"] == 1
    for title in ("By command", "As a flow"):
        state = own.run_named(f"boiler-header: {title}")["state"]
        assert (state["name"], state["message"]) == ("CompletedWithFailures", "1 case failed. It diverged.")


def test_the_users_own_server_can_start_a_flow(own, tmp_path):
    with service("-m", "tmf.flows.serve", env=own.environment, cwd=tmp_path):
        until(lambda: len(own.listed("deployments") or []) == 4)
        deployment = own.client.get("/deployments/name/tmf-sweep/tmf").json()["id"]
        parameters = {"study": str(HEADER), "overrides": TWO | {"title": "Served"}, "out": "served"}
        own.client.post(f"/deployments/{deployment}/create_flow_run", json={"parameters": parameters})
        until(lambda: (own.run_named("boiler-header: Served") or {}).get("state_name") == "Completed")
    assert tmf.open_result(tmp_path / "served")["cases"] == tmf.sweep(HEADER, TWO, out=tmp_path)["cases"]
