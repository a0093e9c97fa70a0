import os
from pathlib import Path

import pytest
from hypothesis import settings

from tests.support import Workspace

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"In CI a skipped test is a failure: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def _no_token_from_outside(monkeypatch):
    monkeypatch.delenv("SPARECAST_TOKEN", raising=False)


@pytest.fixture(scope="session")
def public_data():
    folder = Path(os.environ.get("SPARECAST_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip(f"the public data sets are not in {folder}; set SPARECAST_TEST_DATA")
    return folder


@pytest.fixture
def work(tmp_path, capsys):
    return Workspace(tmp_path, capsys)
