import pytest
from structlog.testing import capture_logs

from tests.support.acceptor_harness import AcceptorHarness


@pytest.fixture
def harness():
    harness = AcceptorHarness()
    yield harness
    harness.acceptor.close()


@pytest.fixture
def logs():
    with capture_logs() as entries:
        yield entries
