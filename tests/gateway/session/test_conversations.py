"""QuickFIX's acceptor conversations, in virtual time."""

from collections import defaultdict

import pytest

from bumpex.gateway.session.settings import SessionSpec
from tests.support import quickfix_conversations
from tests.support.acceptor_harness import AcceptorHarness
from tests.support.exchange_harness import ExchangeHarness
from tests.support.shared_data import needs
from tests.support.wire_text import CLOSED, CheckingParser


class VirtualTransport:
    def __init__(self, chunk_bytes):
        client = SessionSpec(quickfix_conversations.CLIENT, reset_on_logon=True)
        self._harness = AcceptorHarness(quickfix_conversations.ACCEPTOR, [client])
        self._chunk_bytes = chunk_bytes
        self._clients = {}

    def wall_ns(self):
        return self._harness.clock.wall_ns()

    def connect(self, number):
        self._clients[number] = self._harness.connect()

    def disconnect(self, number):
        self._clients[number].disconnect()

    def send(self, number, data):
        for start in range(0, len(data), self._chunk_bytes):
            chunk = data[start : start + self._chunk_bytes]
            self._harness.acceptor.receive(self._clients[number].connection, chunk)

    def receive(self, number):
        inbox = self._clients[number].inbox
        self._harness.deliver()
        while not inbox:
            self._harness.wake()
            self._harness.deliver()
        message = inbox.pop(0)
        return None if message is CLOSED else message


class ExchangeTransport(ExchangeHarness):
    """A whole exchange, since one of the FIXT.1.1 conversations tests order entry's PossResend."""

    def __init__(self):
        session = {"comp_id": quickfix_conversations.FIXT_CLIENT, "reset_on_logon": True}
        super().__init__(comp_id=quickfix_conversations.ACCEPTOR, sessions=[session])
        self._readers = defaultdict(CheckingParser)

    def on_fix_output(self, connection, data):
        self.inboxes[connection] += [None] if data is None else self._readers[connection].read(data)

    def wall_ns(self):
        return self.clock.time_ns

    def connect(self, number):
        self.connections[number] = next(self._connection_numbers)
        self.exchange.connect(self.connections[number], "127.0.0.1:50000")

    def send(self, number, data):
        self.send_bytes(number, data)

    def receive(self, number):
        inbox, deadline_us = self.inboxes[self.connections[number]], self.now_us + 100_000_000
        while not inbox and self.now_us < deadline_us:
            self.wait(0.05)
        return inbox.pop(0)


@needs(quickfix_conversations.FIXT_FOLDER)
@pytest.mark.parametrize("path", quickfix_conversations.FIXT_CASES, ids=lambda path: path.stem)
def test_fixt_conversation(path):
    quickfix_conversations.play(path, ExchangeTransport())


@needs(quickfix_conversations.FOLDER)
@pytest.mark.parametrize("chunk_bytes", [1, 4096])
@pytest.mark.parametrize("path", quickfix_conversations.CASES, ids=lambda path: path.stem)
def test_conversation(path, chunk_bytes):
    quickfix_conversations.play(path, VirtualTransport(chunk_bytes))


def test_the_player_names_the_line_that_differs(tmp_path):
    path = tmp_path / "wrong.def"
    path.write_text(
        "iCONNECT\n"
        "I8=FIX.4.2|35=A|34=1|49=TW42|52=<TIME>|56=ISLD|98=0|108=30|\n"
        "E8=FIX.4.2|35=A|34=2|49=ISLD|56=TW42|\n".replace("|", "\x01")
    )
    with pytest.raises(AssertionError, match=r"wrong\.def, line 3"):
        quickfix_conversations.play(path, VirtualTransport(4096))
