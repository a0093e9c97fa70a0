import pytest

from tests.service.running import Embedded


@pytest.fixture
def service(tmp_path):
    embedded = Embedded(tmp_path / "state")
    yield embedded
    embedded.stop()
