"""Fuzzes the binary gateway, down to the book: `python fuzz/binary_reader.py -max_total_time=60`.

An input is a first byte that picks the edition, and then records of a kind byte, a length byte and
that many bytes. The kind says whether the bytes go as they are, or in a valid SeqMsg, since
mutation alone would seldom keep the stream id and the numbers right.
"""

import sys
import tempfile
from contextlib import closing
from pathlib import Path
from struct import pack

import atheris
import structlog

with atheris.instrument_imports(include=["bumpex.gateway"]):
    from bumpex.gateway.binary import layouts
    from bumpex.gateway.binary.codes import StreamType
    from bumpex.gateway.binary.framer import BinaryFramer
    from bumpex.gateway.binary.layout import HEADER
    from bumpex.gateway.binary.message_text import PREFIX, from_log_text, named_values
    from bumpex.gateway.binary.session import BinarySession
    from bumpex.gateway.session.events import MessageReceived, MessageSent, SessionEvent
    from bumpex.gateway.wire.message import ParsedMessage, parse_message

from bumpex.server.core.clocks import VirtualClock
from bumpex.server.settings import load_checked_settings
from bumpex.server.testing.scenarios.virtual_exchange import VirtualExchange

START_NS = 1_500_906_600 * 10**9
RAW, SEQUENCED, ON_TG, ON_GT, WAIT = KINDS = range(5)
"""ON_TG and ON_GT put that stream's id after the header, for an Open or a Close."""
SETTINGS = [
    load_checked_settings(
        {
            "profile": profile,
            "empty": True,
            "date": "2017-07-24",
            "time": "10:30",
            "history": {"enabled": False},
            "fix": {"pillar": {"throttle_messages": 8, "lockout_count": 6}},
            "symbols": [{"symbol": "ABCD", "previous_close": "10"}],
            "sessions": [
                {"comp_id": "BIN", "dialect": "binary", "password": "secret", "mpid": "BINA"},
                {"comp_id": "COPY", "drop_copy": True},
                {"comp_id": "PIL", "dialect": "pillar", "password": "x", "drop_copy": True},
            ],
        }
    )
    for profile in ("nyse-american", "nyse-american-2026")
]


def record(kind: int, data: bytes) -> bytes:
    return bytes([kind, len(data)]) + data


def order(cl_ord_id: int, orig: int, bits: int, add_on: bytes = b"") -> bytes:
    head = 1, b"BINA", 0, b"", cl_ord_id, orig, bits
    return record(SEQUENCED, layouts.ORDER.pack(*head, 10**9, 300, 0, b"U", tail=add_on))


LOG_IN = (
    record(RAW, layouts.LOGIN.pack(b"BIN", b"secret", b"XASE", b"1.1"))
    + record(ON_GT, layouts.OPEN.pack(0, 1, 1 << 63, 1, 0))
    + record(ON_TG, layouts.OPEN.pack(0, 1, 0, 6, 0))
)
BUY, SELL = 0x12000000A0400000, 0x22000000A0400000
SEEDS = [
    b"\0" + LOG_IN + order(1, 0, BUY) + order(2, 1, BUY) + order(3, 0, SELL),
    b"\1"
    + LOG_IN
    + record(SEQUENCED, layouts.CONFIGURATION_REQUEST.pack(b"BIN", 2, 1, 5, 1))
    + order(1, 0, SELL, layouts.ORDER_ADD_ON.pack(b"", 100, b"LEND", 0, 0))
    + record(SEQUENCED, layouts.MODIFY.pack(1, b"BINA", 2, 1, 200, 3, 0))
    + order(3, 0, BUY, layouts.ROUTING_ADD_ON.pack(1))
    + record(SEQUENCED, layouts.CANCEL.pack(1, b"BINA", 4, 3))
    + record(SEQUENCED, layouts.BULK_CANCEL.pack(0, b"BINA", 0, 5, b"", 9, 0))
    + record(WAIT, b"")
    + record(ON_TG, layouts.CLOSE.pack(0)),
    b"\0" + record(RAW, layouts.HEARTBEAT.pack()) + LOG_IN + record(RAW, b"8=FIX") + LOG_IN,
]


class FuzzTransport:
    """Checks that the output is whole messages, and notes when the connection is closed."""

    is_closed = False

    def send(self, connection: int, data: bytes | None) -> None:
        self.is_closed |= data is None
        while data:
            msg_type, length = HEADER.unpack_from(data)
            assert layouts.LAYOUTS[msg_type].size <= length <= len(data)
            data = data[length:]

    def publish(self, feed: str, packet: bytes) -> None:
        pass

    def consumed(self, connection: int, size: int) -> None:
        pass


def check_event(event: SessionEvent) -> None:
    if isinstance(event, MessageReceived | MessageSent):
        assert event.data.startswith(PREFIX), event
        assert isinstance(parse_message(event.data), ParsedMessage), event
        assert dict(named_values(from_log_text(event.data), False)).get("Password", "***") == "***"


def split_frames(pieces: list[bytes]) -> list[object]:
    framer, frames = BinaryFramer(), list[object]()
    for piece in pieces:
        framer.feed(piece)
        while (frame := framer.next_frame()) is not None:
            frames.append(frame)
            if not isinstance(frame, bytes):
                return frames
    return frames


def to_wire(kind: int, data: bytes, session: BinarySession) -> bytes:
    stream_id = session.stream_id(StreamType.GT if kind == ON_GT else StreamType.TG)
    if kind == SEQUENCED:
        return layouts.SEQ_MSG.pack(stream_id, session.next_in, 0, tail=data)
    return data[:4] + pack("<Q", stream_id) + data[12:] if kind in (ON_TG, ON_GT) else data


def run(data: bytes) -> None:
    clock, transport = VirtualClock(START_NS), FuzzTransport()
    driver = VirtualExchange(SETTINGS[data[0] % 2 if data else 0], transport, START_NS, clock)
    with closing(driver.exchange) as exchange:
        driver.start()
        exchange.fix.tap.subscribe(check_event)
        session, connection, rest, sent = exchange.acceptor.sessions["BIN"], 1, data[1:], []
        assert isinstance(session, BinarySession)
        exchange.binary.connect(connection, "fuzz")
        while len(rest) > 1:
            kind, body, rest = rest[0] % len(KINDS), rest[2 : 2 + rest[1]], rest[2 + rest[1] :]
            sent.append(to_wire(kind, body, session))
            exchange.receive(connection, sent[-1], clock.time_ns)
            driver.run_until(clock.time_ns + (2 * 10**9 if kind == WAIT else 10**6))
            if transport.is_closed:
                connection, transport.is_closed = connection + 1, False
                exchange.binary.connect(connection, "fuzz")
        on_gt = session.read(StreamType.GT, 1, session.next_out)
        assert [layouts.SEQ_MSG.unpack(each)[1] for each in on_gt] == [*range(1, session.next_out)]
        for _, _, _, fields in exchange.acceptor.sessions["COPY"].store.read(1, 1000):
            assert fields.replace(b"\x01", b"").decode("ascii").isprintable(), fields
    assert split_frames(sent) == split_frames([b"".join(sent)])


def drop_log_event(*_: object) -> None:
    raise structlog.DropEvent


if __name__ == "__main__":
    structlog.configure(processors=[drop_log_event])
    with tempfile.TemporaryDirectory() as corpus:
        for number, seed in enumerate(SEEDS):
            Path(corpus, str(number)).write_bytes(seed)
        atheris.Setup([*sys.argv, corpus], run)
        atheris.Fuzz()
