import pytest

from tests.live.server import serving, show_tail


@pytest.fixture(scope="package")
def shared_server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server"), "--empty", "--date=2017-07-24") as running:
        yield running


@pytest.fixture
def server(shared_server):
    """An empty market at 10:00 on a Monday."""
    shared_server.post("/api/reset")
    yield shared_server
    show_tail(shared_server.folder / "stderr")
