"""Installed into an empty environment outside the checkout, the demo raises an alert."""

import subprocess
import sys

import pytest

from tests.support import ROOT

pytestmark = pytest.mark.services


def run(*command, cwd):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_installed_demo_raises_a_reorder_alert(tmp_path, source):
    package = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        run(sys.executable, "-m", "build", "--outdir", tmp_path, ROOT, cwd=tmp_path)
        (package,) = tmp_path.glob("*.whl")
    run(sys.executable, "-m", "venv", "env", cwd=tmp_path)
    run(tmp_path / "env/bin/pip", "install", "--quiet", package, cwd=tmp_path)
    assert "reorder alert opened" in run(tmp_path / "env/bin/sparecast", "demo", "--once", cwd=tmp_path)
