"""Studies as dicts, results in notebooks, and tables on the terminal."""

import csv
import os
import subprocess
import sys
import tomllib

import numpy as np
import pytest

import tmf
from helpers import ROOT
from tmf.analyses.labels import label, setting
from tmf.cli.printing import show_answer, show_listing

FLAWS = ROOT / "studies" / "rotor-flaws.toml"


@pytest.fixture
def flaws(monkeypatch):
    monkeypatch.chdir(FLAWS.parent)  # where a dict's table is sought
    return tomllib.loads(FLAWS.read_text(encoding="utf-8"))


def test_a_dict_gives_what_its_file_gives(flaws, tmp_path):
    flaws["load"] = {key: np.float64(value) for key, value in flaws["load"].items()}
    found = tmf.run(flaws | {"sweep": None, "title": "<b>$a$</b>"}, out=tmp_path / "dict")
    assert dict(found) == dict(tmf.run(FLAWS, out=tmp_path / "file"))
    assert "&lt;b&gt;" in found._repr_html_() and "<b>" not in found._repr_html_()
    assert "study.toml" not in found.report().read_text(encoding="utf-8")

    with (tmp_path / "dict" / "run.csv").open(encoding="utf-8-sig") as file:
        written = list(csv.DictReader(file))
    assert [list(row) for row in found.rows()] == [list(row) for row in written]
    assert len(found.rows()) == len(found["flaws"]) > 1
    assert not any(isinstance(cell, dict | list) for row in found.rows() for cell in row.values())


@pytest.mark.parametrize(
    ("change", "message"), [({"lod": {}}, "lod: unknown key"), ({"title": object()}, "holds what")]
)
def test_a_fault_in_a_dict_names_no_file(flaws, change, message):
    with pytest.raises(tmf.InputError, match=f"^the study's dict: {message}"):
        tmf.check(flaws | change)


def test_a_result_of_release_1_0_has_rows_and_shows_itself():
    stored = tmf.open_result(ROOT / "tests" / "fixtures" / "format-1")
    assert [(row["heating.time_s"], row["best"]) for row in stored.rows()] == [
        (60, 0),
        (60, 0),
        (70, 1),
        (70, 0),
    ]
    assert stored["warnings"][0][:20] in stored._repr_html_()


def test_a_run_leaves_the_environment_as_it_was(tmp_path):
    code = f"import os; was = dict(os.environ); import tmf; tmf.run({str(FLAWS)!r}); assert os.environ == was"
    bare = {key: value for key, value in os.environ.items() if not key.startswith("KMP_")}
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, env=bare, check=True)


@pytest.mark.parametrize("count", [3, 9, 30])
def test_a_table_fits_80_columns_and_loses_no_number(capsys, count):
    numbers = [1234567.0 + at for at in range(count)]
    headings = ["Name", *(f"A rather long heading {at} (MPa)" for at in range(count))]
    show_listing({"title": "T", "headings": headings, "rows": [["many words " * 12, *numbers]]})
    shown = capsys.readouterr().out
    assert max(map(len, shown.splitlines())) <= 80
    assert all(f"{number:,.0f}" in shown for number in numbers)


@pytest.mark.parametrize("keys", [3, 12])
def test_every_part_of_a_table_of_cases_has_its_keys_hours_and_verdict(capsys, keys):
    others = [f"Peak at place_number_{at} (°C)" for at in range(7)]
    headings = [*(f"Heating time {at} (s)" for at in range(keys)), "Growth", "Hours", *others, ""]
    settings = [f"6{at}.5" for at in range(keys)]
    row = [*settings, 7588, 834, *range(400, 407), "outside"]
    show_listing({"title": "Cases", "headings": headings, "rows": [row]}, keys, ["Hours", ""])
    lines = capsys.readouterr().out.splitlines()
    parts = [lines[at + 1].split() for at, line in enumerate(lines) if line.startswith("─")]
    labels = settings if keys == 3 else ["1"]  # twelve keys do not fit, so the row is numbered
    assert len(parts) > 1 and max(map(len, lines)) <= 80
    assert all(part[: len(labels)] == labels and "834" in part and part[-1] == "outside" for part in parts)
    assert {cell for part in parts for cell in part} >= {*settings, "7,588", *map(str, range(400, 407))}


def test_the_answer_stands_between_rules_with_its_decisive_warnings(capsys, monkeypatch):
    monkeypatch.setattr(sys, "stderr", sys.stdout)  # as on a terminal
    answer, warning = "x" * 76 + " 834 h [b]later[/b].", "The mesh is too coarse. " * 4
    show_answer(answer, [warning])
    blank, top, *body, bottom = capsys.readouterr().out.splitlines()
    assert (blank, top, bottom) == ("", "Answer " + "─" * 73, "─" * 80)
    assert body[:2] == ["x" * 76, "834 h [b]later[/b]."] and max(map(len, body)) <= 80
    assert " ".join(body[2:]).split() == ["Warning:", *warning.split()]


def test_keys_in_words():
    assert label("phases.quench.critical_flux_MW_m2") == "Quench critical flux (MW/m²)"
    assert setting("heating.time_s", 60.0) == "heating time 60 s"
