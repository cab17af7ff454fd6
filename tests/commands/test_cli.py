import json
import os
import resource
import subprocess
import sys

import pytest

import tmf
from helpers import COARSE, ROOT, STUDY, settings, tmf_command
from tmf.cli import main
from tmf.cli.examples import examples


def test_json_is_one_object_and_run_starts_no_prefect(tmp_path, store):
    script = "import sys; from tmf.cli import main; main(sys.argv[1:]); assert 'prefect' not in sys.modules"
    arguments = [
        "run",
        STUDY,
        "--json",
        "--out",
        tmp_path,
        "--store",
        store.folder,
        *settings(COARSE | {"heating.time_s": 70}),
    ]
    done = subprocess.run(
        [sys.executable, "-c", script, *arguments], capture_output=True, text=True, check=True
    )
    result = json.loads(done.stdout)
    assert result == dict(tmf.open_result(tmp_path)) and result["heating_s"] == 70
    assert {
        "probes",
        "hot_spot",
        "initiation_cycles",
        "growth_cycles",
        "hours",
        "feasible",
        "unanchored",
    } < result.keys()
    assert result["warnings"][0] in done.stderr


@pytest.mark.parametrize("command", ["check", "run", "sweep", "optimize", "calibrate", "scatter", "forecast"])
def test_bad_input_exits_2_before_any_work(command, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main([command, str(STUDY), "--set", "pipe.wall_mm=50"]) == 2
    assert "pipe.wall_mm" in capsys.readouterr().err and not list(tmp_path.iterdir())


def test_a_failed_solve_exits_1(tmp_path, capsys):
    assert (
        main(
            [
                "run",
                str(STUDY),
                "--out",
                str(tmp_path),
                *settings(COARSE | {"heating.power_density_MW_m3": 900}),
            ]
        )
        == 1
    )
    assert "would melt" in capsys.readouterr().err


@pytest.mark.parametrize("name", examples())
def test_every_example_is_copied_whole_and_runs(name, tmp_path, store, capsys, request):
    if name not in ("tetra-pipe", "surge-line"):  # the others' shapes are drawn in tests/results
        request.getfixturevalue("no_pictures")
    assert main(["init", name, str(tmp_path)]) == 0
    assert main(["check", str(tmp_path / f"{name}.toml")]) == 0
    assert (
        main(["run", str(tmp_path / f"{name}.toml"), "--out", str(tmp_path), "--store", str(store.folder)])
        == 0
    )
    result = tmf.open_result(tmp_path)
    assert result.answer in " ".join(capsys.readouterr().out.split())
    drawing, results = (tmp_path / "run.html").read_text(encoding="utf-8").split("<h2>Results")
    assert 'role="img"' in drawing and 'role="img"' in results


def test_init_lists_and_never_overwrites(tmp_path, capsys):
    assert main(["init"]) == 0 and "rotor-flaws" in capsys.readouterr().out
    (tmp_path / "rotor-flaws.csv").write_text("mine")
    assert main(["init", "rotor-flaws", str(tmp_path)]) == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_an_output_folder_that_cannot_be_written_is_refused(tmp_path, capsys):
    tmp_path.chmod(0o500)
    read_only = "/sys" if os.geteuid() == 0 else str(tmp_path)  # root may write anywhere else
    assert main(["run", str(STUDY), "--out", read_only]) == 2
    assert "Choose a writable folder" in capsys.readouterr().err


def test_a_full_disk_is_a_clear_error(tmp_path):
    def little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000))

    done = tmf_command("run", STUDY, "--out", tmp_path, *settings(COARSE), preexec_fn=little_room)
    assert done.returncode == 1 and "the disk is full" in done.stderr
    assert [path.parent.name for path in tmp_path.rglob("*.npz")] == ["heat"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "not a tmf result"),
        ("[]", "not a tmf result"),
        ('{"format_version": 1, "record": {}}', "not a tmf result"),
        ('{"format_version": 99}', "Upgrade tmf"),
    ],
)
def test_what_is_not_a_result_is_refused(tmp_path, capsys, content, message):
    (tmp_path / "run.json").write_text(content)
    assert main(["report", str(tmp_path)]) == 2 and message in capsys.readouterr().err


def test_a_command_returns_its_own_result_though_another_replaces_the_file(tmp_path, monkeypatch):
    def replaced_meanwhile(*_):
        (tmp_path / "run.json").write_text("another run's")
        return ""

    monkeypatch.setattr("tmf.results.publishing.as_csv", replaced_meanwhile)
    assert tmf.run(ROOT / "studies" / "rotor-flaws.toml", out=tmp_path)["accepted"]


def test_a_kind_without_fields_says_so(tmp_path):
    with pytest.raises(tmf.InputError, match="no fields"):
        tmf.run(ROOT / "studies" / "rotor-flaws.toml", out=tmp_path).grid()


def test_the_report_can_be_left_for_later(tmp_path, store, capsys, no_pictures):
    arguments = ["run", str(STUDY), f"--out={tmp_path}", f"--store={store.folder}", *settings(COARSE)]
    assert main(arguments) == 0 and (tmp_path / "run.html").exists()
    capsys.readouterr()
    assert main([*arguments, "--no-report"]) == 0
    assert not (tmp_path / "run.html").exists() and "run.html" not in capsys.readouterr().out
    assert main(["report", str(tmp_path)]) == 0 and "Stratified pipe" in (tmp_path / "run.html").read_text()
