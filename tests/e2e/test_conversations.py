"""QuickFIX's acceptor conversations over real sockets, all at once against one server."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import product
from string import ascii_uppercase, digits

from tests.support import quickfix_conversations
from tests.support.live_server import serving
from tests.support.raw_fix_client import RawFixClient
from tests.support.shared_data import needs

CLIENT = quickfix_conversations.CLIENT.encode()


class SocketTransport:
    """Stands another CompID in for the conversation's own, so that each has a session to itself."""

    wall_ns = staticmethod(time.time_ns)

    def __init__(self, port, alias, stack):
        self._port, self._alias, self._stack = port, alias.encode(), stack
        self._lines = {}

    def connect(self, number):
        self._lines[number] = self._stack.enter_context(RawFixClient(self._port))

    def disconnect(self, number):
        self._lines[number].socket.close()

    def send(self, number, data):
        self._lines[number].send_bytes(data.replace(CLIENT, self._alias))

    def receive(self, number):
        message = self._lines[number].receive()
        if message is not None:
            message.pairs = [(t, CLIENT if v == self._alias else v) for t, v in message.pairs]
        return message


def aliases():
    """Each has the length and the byte sum of the original, so no BodyLength or CheckSum moves."""
    names = map("".join, product(ascii_uppercase, ascii_uppercase, digits, digits))
    return [name for name in names if sum(name.encode()) == sum(CLIENT)]


def unhurried(path, folder):
    """Some log on with a HeartBtInt of 2 s, and would be upset if it ever ran out."""
    copy = folder / path.name
    copy.write_bytes(path.read_bytes().replace(b"\x01108=2\x01", b"\x01108=60\x01"))
    return copy


@needs(quickfix_conversations.FOLDER)
def test_every_conversation(tmp_path):
    cases = dict(zip(aliases(), quickfix_conversations.CASES, strict=False))
    assert len(cases) == len(quickfix_conversations.CASES)
    config = f'comp_id = "{quickfix_conversations.ACCEPTOR}"\n' + "".join(
        f'[[sessions]]\ncomp_id = "{alias}"\nreset_on_logon = true\n' for alias in cases
    )

    def play(alias):
        with ExitStack() as stack:
            path = unhurried(cases[alias], tmp_path)
            quickfix_conversations.play(path, SocketTransport(server.port, alias, stack))

    with (
        serving(tmp_path, "--empty", config=config) as server,
        ThreadPoolExecutor(len(cases)) as pool,
    ):
        outcomes = {path.name: pool.submit(play, alias) for alias, path in cases.items()}
        failures = {name: each.exception() for name, each in outcomes.items() if each.exception()}
    assert failures == {}
