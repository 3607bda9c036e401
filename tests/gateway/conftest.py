import pytest
from structlog.testing import capture_logs

from tests.gateway.harness import Exchange


@pytest.fixture
def exchange():
    exchange = Exchange()
    yield exchange
    exchange.acceptor.close()


@pytest.fixture
def logs():
    with capture_logs() as entries:
        yield entries
