"""The FIX acceptor alone in virtual time, with a stub application and clients of wire text."""

from itertools import count

from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.gateway.session.acceptor import FixAcceptor
from bumpex.gateway.session.encoder import reverse_route
from bumpex.gateway.session.settings import SessionLimits, SessionSpec
from tests.support.quickfix_dictionaries import stock_dictionary, validate
from tests.support.wire_text import CLOSED, CheckingParser, frame, timestamp, wire

START_NS = 1_500_906_600 * 10**9
NOW = "20170724-14:30:00.000"
ORDER = f"11=A|21=1|55=ABCD|54=1|60={NOW}|38=100|40=2|44=10.05|"

_ENVELOPE_TAGS = {8, 9, 10, 49, 52, 56}


class FakeClock:
    def __init__(self):
        self.elapsed_ns = 0

    def now_ns(self):
        return self.elapsed_ns

    def wall_ns(self):
        return START_NS + self.elapsed_ns


def report(order_id, version=FixVersion.FIX42):
    """The body of a small ExecutionReport."""
    trans_type = "20=0|" if version is FixVersion.FIX42 else ""
    return f"37={order_id}|17=E|{trans_type}150=0|39=0|55=ABCD|54=1|151=100|14=0|6=0|"


class AcceptorHarness:
    """Answers each order with one report. Unless told not to, QuickFIX validates its output."""

    def __init__(self, comp_id="XASE", clients=None, validate=True, **limits):
        clients = clients or [SessionSpec("BROKER1"), SessionSpec("BROKER2")]
        self.clock = FakeClock()
        self.acceptor = FixAcceptor(
            comp_id, clients, self._on_order, self.clock, SessionLimits(**limits)
        )
        self.session = self.acceptor.sessions[clients[0].comp_id]
        self.orders = []
        """The ClOrdID of each order that reached the application."""
        self._validate = validate
        self._clients = {}
        self._numbers = count(1)

    def _on_order(self, session, message):
        order_id = message.fields[11].decode("latin-1")
        self.orders.append(order_id)
        session.send(b"8", wire(report(order_id, session.version)), reverse_route(message.fields))

    def connect(self, comp_id="BROKER1", version="FIX.4.2"):
        client = AcceptorClient(self, next(self._numbers), comp_id, version)
        self._clients[client.connection] = client
        self.acceptor.connect(client.connection, "127.0.0.1:50000")
        return client

    def log_on(self, comp_id="BROKER1", version="FIX.4.2", seq=1, heartbeat_s=30):
        client = self.connect(comp_id, version)
        appl_ver = "1137=9|" if version == "FIXT.1.1" else ""
        (answer,) = client.send("A", seq, f"98=0|108={heartbeat_s}|{appl_ver}")
        assert answer.startswith("35=A|")
        return client

    def wait(self, seconds):
        """Jumps ahead, waking the acceptor only when it has asked to be woken."""
        end_ns = self.clock.elapsed_ns + round(seconds * 10**9)
        while self.acceptor.next_wake_ns is not None and self.acceptor.next_wake_ns <= end_ns:
            self.wake()
        self.clock.elapsed_ns = end_ns

    def wake(self):
        self.clock.elapsed_ns = max(self.clock.elapsed_ns, self.acceptor.next_wake_ns)
        self.acceptor.tick()

    def deliver(self):
        for connection, data in self.acceptor.drain():
            client = self._clients[connection]
            assert not client.is_closed
            client.is_closed = data is None
            messages = [CLOSED] if data is None else client.reader.read(data)
            if data is not None and self._validate:
                for message in messages:
                    _validate_with_quickfix(message)
            client.inbox += messages


class AcceptorClient:
    def __init__(self, harness, connection, comp_id, version):
        self.connection = connection
        self.inbox = []
        self.is_closed = False
        self.reader = CheckingParser()
        self._harness = harness
        self._comp_id = comp_id
        self._version = version

    def frame(self, msg_type, seq, rest=""):
        now = timestamp(self._harness.clock.wall_ns())
        header = f"35={msg_type}|34={seq}|49={self._comp_id}|52={now}|56=XASE|"
        return frame(header + rest, self._version)

    def send(self, msg_type, seq, rest=""):
        """Sends a message under a correct header, and returns the unread messages."""
        return self.send_bytes(self.frame(msg_type, seq, rest))

    def send_bytes(self, data):
        self._harness.acceptor.receive(self.connection, data)
        return self.received()

    def received(self):
        """Returns the unread messages as text, without the envelope's fields."""
        self._harness.deliver()
        messages, self.inbox = self.inbox, []
        return [message if message is CLOSED else _as_text(message) for message in messages]

    def disconnect(self):
        self._harness.acceptor.disconnect(self.connection)


def order(order_id):
    return ORDER.replace("11=A|", f"11={order_id}|")


def without_text(messages):
    """Drops Text (58), which is last wherever we send it, and must be there in any refusal."""
    assert all("|58=" in each for each in messages if each.startswith(("35=3|", "35=j|")))
    return [each.partition("58=")[0] for each in messages]


def _as_text(message):
    pairs = ((tag, value) for tag, value in message if tag not in _ENVELOPE_TAGS)
    return "".join(f"{tag}={value.decode('latin-1')}|" for tag, value in pairs)


def _validate_with_quickfix(message):
    version, data = message.get(8).decode().removeprefix("FIX."), message.encode(raw=True)
    version = version.replace("FIXT.1.1", "5.0SP2")
    # QuickFIX's Python binding takes text, and would count other bytes twice.
    if stock_dictionary(version).exists() and data.isascii():
        validate(data.decode(), version)
