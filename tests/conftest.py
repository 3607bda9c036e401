import pytest
import structlog
from hypothesis import settings

from tests.support.live_server import serving, show_tail

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _default_logging():
    """A command that a test runs in this process sets up logging for itself."""
    yield
    structlog.reset_defaults()


@pytest.fixture(scope="session")
def shared_server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server"), "--empty", "--date=2017-07-24") as running:
        yield running


@pytest.fixture
def server(shared_server):
    """An empty market at 10:00 on a Monday."""
    shared_server.post("/api/reset")
    yield shared_server
    show_tail(shared_server.folder / "stderr")
