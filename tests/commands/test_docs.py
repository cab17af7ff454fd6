"""Runs each page's `sh` and `python` blocks, in order, in an empty folder.

Blocks marked `bash` install things or start servers; .ci/run and test_flows.py do those.
"""

import json
import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import tmf
from helpers import ROOT, lacking

PAGES = {path.name: path for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]}


@pytest.mark.parametrize("name", PAGES)
def test_examples_and_links(name, tmp_path, store):
    shipped = tmp_path / "tmf-results" / "stratified-pipe"  # other tests solve the same cases
    for folder in (shipped, store.folder):
        folder.mkdir(parents=True, exist_ok=True)
    (shipped / "store").symlink_to(store.folder)
    text = PAGES[name].read_text(encoding="utf-8")
    for target in re.findall(r"\]\(([^)#]+)[^)]*\)", text):
        assert (PAGES[name].parent / target).exists(), target
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for language, code in re.findall(r"^```(\w*)\n(.*?)^```", text, re.M | re.S):
        assert language in ("sh", "python", "toml", "bash", "csv", "text")
        if language == "toml":
            assert tomllib.loads(code)
        elif language in ("sh", "python"):
            command = ["sh", "-ec", code] if language == "sh" else [sys.executable, "-c", code]
            done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
            if "could not be drawn" in done.stderr:
                lacking("an OpenGL library")
            assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr


def test_the_notebook_runs(tmp_path):
    cells = json.loads((ROOT / "docs" / "example.ipynb").read_text(encoding="utf-8"))["cells"]
    code = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    shown = (
        "\nassert [row['best'] for row in rows] == [False, False, True] and '<table>' in swept._repr_html_()"
    )
    done = subprocess.run([sys.executable, "-c", code + shown], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_the_reference_is_that_of_the_schema():
    script = "import sys; from docs.write_reference import page; sys.stdout.buffer.write(page().encode())"
    page = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, check=True).stdout
    assert PAGES["reference.md"].read_text(encoding="utf-8") == page.decode(), "run docs/write_reference.py"


def test_the_validation_page_names_real_tests():
    named = re.findall(r"`([\w/]+\.py)::(\w+)`", PAGES["validation.md"].read_text(encoding="utf-8"))
    assert len(named) > 30
    for file, test in named:
        assert f"def {test}(" in (ROOT / "tests" / file).read_text(encoding="utf-8")


def test_the_public_api_is_documented():
    text = PAGES["commands.md"].read_text(encoding="utf-8")
    for name in tmf.__all__:
        assert getattr(tmf, name).__doc__ and f"`{name}`" in text
