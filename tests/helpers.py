import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tmf.fracture.field import CrackField

ROOT = Path(__file__).parents[1]
STUDY = ROOT / "studies" / "one-film-pipe.toml"
COARSE = {"solver.resolution": "coarse", "solver.mesh_refinement": 0.75}
SOLVER_NOISE = 0.01  # what the stress solve's tolerance may leave in a life (docs/performance.md)
TMF = [sys.executable, "-m", "tmf"]


def settings(overrides):
    return [f"--set={key}={value}" for key, value in overrides.items()]


def tmf_command(*arguments, **options):
    """The command in a process of its own."""
    done = subprocess.run(
        [*TMF, *map(str, arguments)], capture_output=True, text=True, timeout=500, **options
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done


def under_the_site(x, driving, stress, shear=None, **more):
    """A field (instants, depths) for weight functions. The shear is along the surface, then into the wall."""
    shear = None if shear is None else shear[None, :, None]
    return CrackField(np.zeros(1), x, driving[None, :, None], stress[:, None], shear, x[-1], **more)


def lacking(what):
    """CI installs all that the tests need, so there a lack is a failure."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")
