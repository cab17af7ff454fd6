import pytest

import tmf
from helpers import COARSE, STUDY, lacking

TITLE = '=HYPERLINK("x") <script>document.title = "ran"</script> $x^$ [red]'


@pytest.fixture(scope="session")
def result(tmp_path_factory, store):
    probe = {"probes.<img src=x>": {"depth_mm": 1, "angle_deg": 20}}
    return tmf.run(
        STUDY, COARSE | {"title": TITLE} | probe, out=tmp_path_factory.mktemp("result"), store=store.folder
    )


@pytest.fixture(scope="session")
def drawable(result):
    """The result, on a machine that can draw it."""
    if "could not be drawn" in result.path.with_suffix(".html").read_text(encoding="utf-8"):
        lacking("an OpenGL library")
    return result
