import pytest

from bumpex import LocalExchange

SESSIONS = [
    {"comp_id": "BROKER1"},
    {"comp_id": "BROKER2"},
    {"comp_id": "PILLAR1", "dialect": "pillar", "password": "bumpex", "mpid": "PLRA"},
    {"comp_id": "BINARY1", "dialect": "binary", "password": "bumpex", "mpid": "BINA"},
]


@pytest.fixture(scope="package")
def shared_exchange():
    with LocalExchange(empty=True, date="2017-07-24", sessions=SESSIONS, timeout=60) as running:
        yield running


@pytest.fixture
def venue(shared_exchange):
    shared_exchange.reset()
    return shared_exchange
