import base64
import csv
import json
import os
import re
import shlex
import shutil
import subprocess

import pytest

import tmf
from helpers import COARSE, ROOT, STUDY, lacking
from tmf.analyses import ANALYSES
from tmf.cli.arguments import parser
from tmf.job import Job
from tmf.results.inputs import command_line, input_tables
from tmf.study.study import load_study

pytestmark = pytest.mark.xdist_group("result")


def browse(page, expression, profile, prints=False):
    """Open a page in headless Chromium. Gives the expression's value, and every event of the visit.

    If it `prints`, the number of pages on Letter paper stands in for the events.
    """
    browser = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not browser:
        lacking("Chromium")
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
    ]
    flags += ["--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND"]
    flags += [
        "--remote-debugging-pipe",
        f"--user-data-dir={profile}",
        *["--no-sandbox"] * (os.geteuid() == 0),
    ]
    # Chromium takes its commands on descriptor 3 and answers on 4.
    command = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh", browser, *flags]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        events, session = [], {}

        def wait_for(wanted):
            while not (events and wanted(events[-1])):
                events.append(json.loads(b"".join(iter(lambda: process.stdout.read(1) or b"\0", b"\0"))))
            return events[-1]

        def call(method, **params):
            number = len(events) + 1
            process.stdin.write(
                json.dumps({"id": number, "method": method, "params": params, **session}).encode() + b"\0"
            )
            process.stdin.flush()
            return wait_for(lambda event: event.get("id") == number)["result"]

        target = call("Target.createTarget", url="about:blank")
        session.update(call("Target.attachToTarget", flatten=True, **target))
        for domain in ("Page", "Network", "Log", "Runtime"):
            call(f"{domain}.enable")
        call("Page.navigate", url=page.as_uri())
        loaded = "new Promise(go => document.readyState == 'complete' ? go() : addEventListener('load', go))"
        value = call(
            "Runtime.evaluate",
            expression=f"{loaded}.then(() => {expression})",
            awaitPromise=True,
            returnByValue=True,
        )
        pdf = base64.b64decode(call("Page.printToPDF")["data"]) if prints else b""
        session.clear()
        call("Browser.close")
    return value["result"]["value"], len(re.findall(rb"/Type /Page\b", pdf)) if prints else events


def test_the_report_opens_in_a_browser_and_fetches_nothing(drawable, tmp_path):
    page = drawable.path.with_suffix(".html")
    seen = (
        "[document.title, document.body.innerText, document.scripts.length, [...document.images].map(i "
        "=> i.naturalWidth), [...document.querySelectorAll('figure > svg')].map(s => s.childElementCount)]"
    )
    (title, text, scripts, widths, drawn), events = browse(page, seen, tmp_path)
    assert title == drawable._record["title"] and "<script>" in title and scripts == 0
    assert len(widths) == 5 and min(widths) > 300
    places = [
        text.index(part)
        for part in (
            drawable.answer,
            "What was analysed",
            "The cycle, by phase",
            "Results",
            "The crack broken open",
            "Hysteresis loop",
            "Fields",
            "Assumptions",
            "Anchoring multiplies",
            "Inputs",
            "To repeat it",
            "Versions",
        )
    ]
    assert places == sorted(places) and "<img src=x>" in text
    assert len(drawn) == 4 + len(drawable._record["charts"]) and min(drawn) > 5
    assert all(text.count(warning) == 1 for warning in drawable["warnings"])

    requests = [
        event["params"]["request"]["url"]
        for event in events
        if event.get("method") == "Network.requestWillBeSent"
    ]
    assert [url for url in requests if not url.startswith("data:")] == [page.as_uri()]
    assert not {"Log.entryAdded", "Runtime.exceptionThrown", "Network.loadingFailed"} & {
        event.get("method") for event in events
    }


def test_a_title_stays_text_in_the_csv(result):
    with result.path.with_suffix(".csv").open(encoding="utf-8-sig", newline="") as file:
        (row,) = csv.DictReader(file)
    assert row["title"] == "'" + result._record["title"]
    assert float(row["hours"]) == result["hours"]
    assert float(row["probes.inner_mid.peak_C"]) == result["probes"]["inner_mid"]["peak_C"]


def test_without_gl_the_report_still_comes(result, tmp_path, monkeypatch):
    copy = shutil.copytree(result.path.parent, tmp_path / "copy", ignore=shutil.ignore_patterns("store"))
    for library in ("EGL.so", "EGL.so.1", "GL.so", "GL.so.1", "OSMesa.so", "OSMesa.so.6", "OSMesa.so.8"):
        (tmp_path / f"lib{library}").touch()  # found first, and cannot be loaded
    monkeypatch.setenv("LD_LIBRARY_PATH", str(tmp_path))
    monkeypatch.delenv("DISPLAY", raising=False)
    page = tmf.open_result(copy).report().read_text(encoding="utf-8")
    assert "apt install libegl1" in page and "Hysteresis loop" in page and "image/png" not in page


def test_the_run_sheet_says_what_to_set_when_to_stop_and_where_to_look_on_two_pages(
    tmp_path, store, monkeypatch
):
    monkeypatch.setitem(vars(ANALYSES["specimen"]), "export", lambda *_: None)  # the pictures are not tested
    spread = {"samples": 10, "material.paris.coefficient": {"distribution": "lognormal", "log_sd": 0.3}}
    changes = COARSE | {"scatter": spread, "anchor": None, "limits.safety_margin_C": 20}
    result = Job.prepare("scatter", STUDY, changes, tmp_path, store.folder).carry_out()
    text, pages = browse(
        tmp_path / "run-sheet.html", "document.body.innerText", tmp_path / "profile", prints=True
    )
    assert pages == 2
    # 31.39 MW/m³ in a band of π (44.5² − 36.8²) × 27.64 mm³ is 1.706 kW.
    assert float(re.search(r"([\d.]+) kW", text)[1]) == pytest.approx(1.706, abs=0.01)
    wanted = [
        "89 mm outside diameter",
        "Type 304",
        f"tmf {tmf.__version__}",
        result._record["date"],
    ]
    wanted += [f"{result['run_sheet']['first_look_cycles']:,} cycles", "stop for good at 1 mm", "Depth (mm)"]
    wanted += ["at mid-length", f"{result['nominal']['hot_spot']['angle_deg']:.0f}° up from the bottom"]
    wanted += ["circumferential", f"{result['nominal']['crack']['length_mm'][-1]:.2g} mm long"]
    assert [each for each in wanted if each not in text] == []
    headline = text[: text.index("Set the rig to")]
    # exp(1.2816 √(0.37² + 0.41² + 1.5²)), from the spreads in docs/forecast.md.
    assert "7.8 times sooner or later" in headline and "First ask whoever planned the test" in headline
    assert not re.search(r"_(s|C|mm|kN|m3)\b", text)


def test_a_warning_that_decides_stands_by_the_answer_and_a_note_after_the_results(tmp_path):
    changes = {"blocks.1.tension_max_MPa": 900, "material.yield_MPa": 400, "monte_carlo.samples": 20}
    changes["material.toughness_MPa_sqrt_m"] = 400
    result = tmf.run(ROOT / "studies" / "degraded-vessel.toml", changes, out=tmp_path)
    page = result.path.with_suffix(".html").read_text(encoding="utf-8")
    parts = (
        "The crack grows",
        "The net section reaches",
        "What was analysed",
        "<h2>Results",
        "P-S-N curves end",
    )
    assert "tmf run degraded-vessel.toml --set blocks.1.tension_max_MPa=900 --set" in page
    assert sorted(parts, key=page.index) == list(parts) and all(page.count(part) == 1 for part in parts)
    assert sorted(text for texts in result._record["ranked"].values() for text in texts) == sorted(
        result["warnings"]
    )


def test_the_command_gives_the_same_study_and_runs_nothing_else(tmp_path):
    changes = {
        "title": 'it\'s "$(touch ran)" `touch ran`; \\ °\n',
        "material.base": "304",
        "load.control": "force",
        "probes.a b": {"depth_mm": "wall", "angle_deg": 1e-7},
        "cooling.water_C": [[0, 20.5], [3, 40]],
        "cooling.boiling": True,
        "crack.at": "true",
    }
    file = "-my $tudy; touch ran.toml"
    line = command_line("run", file, changes)
    echoed = subprocess.run(
        ["sh", "-c", f"printf '%s\\0' {line}"], capture_output=True, cwd=tmp_path, check=True
    )
    words = echoed.stdout.decode().split("\0")[:-1]
    options = parser().parse_args(words[1:])
    assert words == shlex.split(line) and not any(tmp_path.iterdir())
    assert (options.study, dict(options.set)) == (f"./{file}", changes)
    assert command_line("run", None, {}) is command_line("run", "a.toml", {"anchor": None}) is None


def test_inputs_are_tables_in_words_with_units():
    inputs = load_study(ROOT / "studies" / "thermal-shock.toml").inputs()
    tables = {table.key: table for table in input_tables(inputs, "sweep")}
    assert ["Outer diameter (mm)", "60"] in tables["pipe"].rows and "optimize" not in tables
    assert tables["limits"].rows[-1] == ["outside", "highest low 150 °C"]
    cold = dict(zip(tables["phases"].headings, tables["phases"].rows[1], strict=True))
    assert (cold["Name"], cold["Water (°C)"]) == ("cold", "320 at 0 s\n40 at 4 s")
