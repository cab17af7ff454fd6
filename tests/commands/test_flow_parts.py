"""The embedded server's keeper, the check of workers, and Markdown, without Prefect's own processes."""

import asyncio
import json
import os
import sys
import threading
from types import SimpleNamespace

import pytest
from markdown_it import MarkdownIt

import tmf
from helpers import COARSE, STUDY
from tmf.flows import on_worker, process_state, server
from tmf.job import Job

pytestmark = pytest.mark.xdist_group("flows")  # where Prefect is imported anyway

# Stands in for the server's process. Its first argument says what each way of starting does.
STAND_IN = """
import http.server, json, pathlib, sys, time
does, home = json.loads(sys.argv[1])[sys.argv[2]], pathlib.Path(sys.argv[3])
assert sys.stdin.read() == ""  # there is nothing to block on
if does == "raise":
    import prefect_has_moved
if does == "hang":
    time.sleep(600)

class Handler(http.server.BaseHTTPRequestHandler):
    def do_POST(self):
        self.send_response(does)
        self.end_headers()

listener = http.server.HTTPServer(("127.0.0.1", 0), Handler)
(home / "port").write_text(str(listener.server_port))
listener.serve_forever()
"""


@pytest.fixture
def embedded(monkeypatch, tmp_path):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    keeper = server.Embedded()

    def behaving(quick, public):
        ways = json.dumps({"quick": quick, "public": public})
        monkeypatch.setattr(server, "_COMMAND", [sys.executable, "-S", "-c", STAND_IN, ways])
        return keeper

    yield behaving
    keeper._discard()
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("quick", "way"), [(200, "quick"), ("raise", "public"), (500, "public")])
def test_prefects_public_way_is_the_fall_back(embedded, quick, way):
    assert embedded(quick, 200).ready().way == way


def test_a_server_that_cannot_start_gives_its_reason_and_is_tried_afresh(embedded):
    with pytest.raises(tmf.SolveError, match=r"did not start: ModuleNotFoundError.*PREFECT_API_URL"):
        embedded("raise", "raise").ready()
    assert embedded(200, 200).ready().way == "quick"


def test_the_start_has_a_time_out(embedded, monkeypatch):
    monkeypatch.setattr(server, "START_S", 0.3)
    keeper = embedded("hang", 200)
    keeper.begin()
    process = keeper._server.process
    with pytest.raises(tmf.SolveError, match=r"did not answer within 0\.3 s"):
        keeper.ready()
    assert process.poll() is not None


def test_a_server_that_stays_dead_is_replaced_with_a_new_password(embedded, monkeypatch):
    monkeypatch.setattr(server, "_RESTARTS", 0)
    keeper = embedded(200, 200)
    first = keeper.ready()
    assert keeper.ready() is first
    first.process.kill()
    first.process.wait()
    assert keeper.ready().password != first.password


def test_a_worker_must_see_the_studys_files(tmp_path):
    (mark := tmp_path / "mark").touch()
    assert asyncio.run(on_worker.unfitness(mark, [mark])) is None
    assert "cannot read" in asyncio.run(on_worker.unfitness(mark, [tmp_path / "pipe.msh"]))


def test_a_worker_without_tmf_is_named_and_a_lost_one_passed_over(tmp_path):
    from tmf.flows.workers import _check_workers

    answers = {"tcp://a": OSError("closed"), "tcp://b": ModuleNotFoundError("tmf"), "tcp://c": None}
    with pytest.raises(tmf.InputError, match="the worker at tcp://b cannot run tmf"):
        _check_workers(SimpleNamespace(run=lambda *_, **__: answers), tmp_path, [])
    assert not list(tmp_path.iterdir())


def test_overlapping_runs_keep_usage_data_off_until_the_last_ends(monkeypatch):
    monkeypatch.delenv("DO_NOT_TRACK")
    first, second = process_state.own_environment(), process_state.own_environment()
    first.__enter__()
    with second:
        ending = threading.Thread(target=first.__exit__, args=[None] * 3)
        ending.start()
        ending.join()
        assert os.environ["DO_NOT_TRACK"] == "1"
    assert "DO_NOT_TRACK" not in os.environ


@pytest.mark.parametrize(
    "text",
    [
        "<script>alert(1)</script> &amp; <img src=x>",
        "[a](b) ![c](d) *e* __f__ _g_ `h` ~~i~~ \\*",
        "# heading",
        "- item",
        "---",
        "12. item",
        "> quote",
        "a\n\n    b | c\n===",
        "-5 °C at heating.time_s = 60.",
    ],
)
def test_users_text_stays_text_in_markdown(text):
    from tmf.flows.artifacts import as_text

    opening, inline, _ = MarkdownIt().enable(["table", "strikethrough"]).parse(as_text(text))
    assert opening.type == "paragraph_open"
    assert [(part.type, part.content) for part in inline.children] == [("text", " ".join(text.split()))]


def test_a_table_keeps_every_column_and_says_when_it_is_cut():
    from tmf.flows.artifacts import table

    rows, caption = table(
        {"title": "*", "headings": ["a", "a", ""], "rows": [[-1.5, None, "http://x"]] * 600}
    )
    assert rows[0] == {"a": "-1.5", "a ": "never", "Note": "http\\://x"}
    assert (len(rows), caption) == (500, "\\*: the first 500 of 600 rows")


def test_a_head_start_solves_until_it_is_told_to_stop_and_leaves_failures_for_later(tmp_path):
    def job_at(power):
        sweep = {"sweep": {"heating.power_density_MW_m3": [power, 30]}, "solver.mesh_refinement": 0.3}
        return Job.prepare("sweep", STUDY, COARSE | sweep, tmp_path, None)

    job_at(900).head_start(lambda: False)
    assert not list(tmp_path.glob("store/*/*.npz"))
    job_at(31).head_start(lambda: any(tmp_path.glob("store/stress/*.npz")))
    assert sorted(path.parent.name for path in tmp_path.glob("store/*/*.npz")) == ["heat", "stress"]
