"""Asks stockpyl, statsforecast and statsmodels. They pin older libraries, so they get an environment of their own."""

import json
import subprocess
import sys

from filelock import FileLock

from tests.support import ROOT

_FOLDER = ROOT / ".cache" / "oracles"
_PACKAGES = ["stockpyl==1.0.2", "statsforecast==2.1.1"]


def answer(program, cases):
    """`program` defines `solve`, which is given each case."""
    _FOLDER.parent.mkdir(exist_ok=True)
    python = _FOLDER / "bin" / "python"
    with FileLock(_FOLDER.with_suffix(".lock")):
        if not (_FOLDER / "installed").exists():
            subprocess.run([sys.executable, "-m", "venv", "--without-pip", _FOLDER], check=True)
            subprocess.run([sys.executable, "-m", "pip", "--python", python, "install", "-q", *_PACKAGES], check=True)
            (_FOLDER / "installed").touch()
    program += "\nimport json, sys\nprint(json.dumps([solve(**case) for case in json.load(sys.stdin)], default=float))"
    done = subprocess.run([python, "-c", program], input=json.dumps(cases), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])
