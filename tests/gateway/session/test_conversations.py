"""QuickFIX's acceptor conversations, in virtual time."""

import pytest

from bumpex.gateway.session.settings import SessionSpec
from tests.support import quickfix_conversations
from tests.support.acceptor_harness import AcceptorHarness
from tests.support.shared_data import needs
from tests.support.wire_text import CLOSED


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
