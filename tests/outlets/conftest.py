import pytest

from tests.outlets.support import SECRET
from tests.servers.web import Web


@pytest.fixture(autouse=True)
def _secret(monkeypatch):
    monkeypatch.setenv("SECRET", SECRET)


@pytest.fixture
def hook():
    with Web() as receiver:
        yield receiver
