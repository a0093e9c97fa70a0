from contextlib import closing

import pytest

from tests.outlets.support import SECRET
from tests.servers.web import Web
from tests.service.running import Embedded


@pytest.fixture(autouse=True)
def _secret(monkeypatch):
    monkeypatch.setenv("SECRET", SECRET)


@pytest.fixture
def hook():
    with Web() as receiver:
        yield receiver


@pytest.fixture
def simple(tmp_path):
    """On SQLite alone, for tests that are about the other side."""
    with closing(Embedded(f"sqlite:///{tmp_path}/state.db")) as embedded:
        yield embedded
