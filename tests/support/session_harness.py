"""One member's view of the exchange harness, for tests of the FIX session layer.

Each call returns the session-level tags of what arrives within a millisecond, and CLOSED when the
connection ends. QuickFIX validates nothing, because these tests have messages garbled on purpose.
"""

from tests.support.exchange_harness import ExchangeHarness
from tests.support.wire_text import CLOSED

SESSION_TAGS = (35, 34, 43, 97, 7, 16, 36, 11, 112)


class SessionHarness:
    def __init__(self, comp_id="BROKER1", **settings):
        self._harness = ExchangeHarness(logged_on=(), validate=False, **settings)
        self.comp_id, self.clock = comp_id, self._harness.clock
        self.exchange = self._harness.exchange
        self.session = self.exchange.acceptor.sessions[comp_id]
        self.raw = []
        """The bytes of each message that the last call returned."""

    def set_next_seq(self, seq):
        self._harness.initiators[self.comp_id].next_out = seq

    def log_on(self, terms="98=0|108=30", version="4.2", seq=None):
        self._harness.connect(self.comp_id, version)
        if seq is not None:
            self.set_next_seq(seq)
        return self.request(f"35=A|{terms}")

    def disconnect(self):
        self._harness.disconnect(self.comp_id)

    def encode(self, text):
        return self._harness.encode(self.comp_id, text)

    def send_bytes(self, data):
        self._harness.send_bytes(self.comp_id, data)

    def request(self, text):
        self._harness.send(self.comp_id, text)
        return self.wait(0.001)

    def order(self, cl_ord_id):
        return self.request(f"35=D|11={cl_ord_id}")

    def perform(self, step, **fields):
        self._harness.perform(step, session=self.comp_id, **fields)
        return self.wait(0.001)

    def wait(self, seconds):
        self._harness.wait(seconds)
        arrived = self._harness.inboxes.pop(self.comp_id, [])
        self.raw = [each.wire_text.encode() for each in arrived if each is not CLOSED]
        return [each if each is CLOSED else each.select(*SESSION_TAGS) for each in arrived]
