"""Fuzzes the FIX reader and both dialects: `python fuzz/fix_reader.py -max_total_time=60`.

An input is a first byte that picks the client, and then lines. A line that starts with `!` is sent
as it is. Any other is a MsgType and fields, with | for SOH, and gets a valid header and trailer,
since mutation alone would seldom get past the CheckSum.
"""

import sys
import tempfile
from pathlib import Path

import atheris
import structlog

with atheris.instrument_imports(include=["bumpex.gateway"]):
    from bumpex.gateway.session.acceptor import FixAcceptor
    from bumpex.gateway.session.events import MessageReceived, MessageSent, SessionEvent
    from bumpex.gateway.session.session import FixSession
    from bumpex.gateway.session.settings import PillarSessionRules, SessionLimits, SessionSpec
    from bumpex.gateway.wire.framer import FixFramer, FrameOverflow
    from bumpex.gateway.wire.message import ParsedMessage, parse_message

NOW = b"20170724-14:30:00"
CLIENTS = [SessionSpec("STD"), SessionSpec("PIL", is_pillar=True, password=b"secret")]
LIMITS = SessionLimits(
    max_message_bytes=1024,
    max_queued_messages=3,
    max_pending_resends=2,
    resend_slice_messages=2,
    pillar=PillarSessionRules(throttle_messages=4, lockout_count=6),
)
ORDER = b"11=A|38=100|40=2|44=10|54=1|55=ABCD|59=0|60=" + NOW + b"|386=1|336=2|528=A|"
SESSION = b"1112=X|\n27=1|16=0|\n4123=Y|36=9|\n034=20|\n043=Y|122=" + NOW + b"|\n345=1|\n5"
SEEDS = [
    b"\x00A98=0|108=1|95=3|96=a|b|\nD21=1|" + ORDER + b"354=2|355=||\n" + SESSION,
    b"\x01A98=0|108=1|141=Y|554=x|789=1|\nD" + ORDER + b"453=1|448=P|\n" + SESSION,
    b"\x02A98=0|108=1|95=3|96=21N|553=PIL|554=secret|\nD115=PLRA|" + ORDER + b"\n" + SESSION,
    b"\x00A98=0|108=1|\n!8=FIX.4.2|9=5|35=0|10=000|\nA98=0|108=0|141=Y|34=1|",
]


class FakeClock:
    time_ns = 0

    def now_ns(self) -> int:
        return self.time_ns

    def wall_ns(self) -> int:
        return 1_500_906_600 * 10**9 + self.time_ns


def frame_message(line: bytes, client_type: int, seq: int) -> bytes:
    msg_type, rest = line[:1], line[1:].replace(b"|", b"\x01")
    fields = rest.split(b"\x01")
    header = {
        b"34=": b"%d" % seq,
        b"49=": b"PIL" if client_type == 2 else b"STD",
        b"52=": NOW,
        b"56=": b"X",
    }
    for tag in header:
        if given := next((each for each in fields if each.startswith(tag)), None):
            header[tag] = given[3:]
            fields.remove(given)
    header_fields = b"".join(b"%b%b\x01" % pair for pair in header.items())
    body = b"35=%b\x01%b%b" % (msg_type, header_fields, b"\x01".join(fields))
    data = b"8=FIX.4.%d\x019=%d\x01%b" % (4 if client_type == 1 else 2, len(body), body)
    return data + b"10=%03d\x01" % (sum(data) % 256)


def split_frames(pieces: list[bytes]) -> list[bytes]:
    framer, frames = FixFramer(1 << 20), []
    for piece in pieces:
        framer.feed(piece)
        while (frame := framer.next_frame()) is not None:
            frames.append(frame if isinstance(frame, bytes) else b"")
            if isinstance(frame, FrameOverflow):
                return frames
    return frames


def check_event(event: SessionEvent) -> None:
    if isinstance(event, MessageReceived | MessageSent):
        assert split_frames([event.data]) == [event.data], event
        message = parse_message(event.data)
        assert isinstance(message, ParsedMessage), event
        assert message.fields.get(554, b"***") == b"***", event


def on_order(session: FixSession, message: ParsedMessage) -> None:
    session.send(b"8", b"11=%b\x01" % message.fields[11])


def run(data: bytes) -> None:
    client_type, clock = data[0] % 3 if data else 0, FakeClock()
    acceptor = FixAcceptor("X", CLIENTS, on_order, clock, LIMITS)
    acceptor.tap.subscribe(check_event)
    session, connection = acceptor.sessions["PIL" if client_type == 2 else "STD"], 1
    acceptor.connect(connection, "fuzz")
    sent = []
    for line in data[1:].split(b"\n"):
        is_raw = line.startswith(b"!")
        sent.append(
            line[1:].replace(b"|", b"\x01")
            if is_raw
            else frame_message(line, client_type, session.next_in)
        )
        acceptor.receive(connection, sent[-1])
        clock.time_ns += 10**9 if not line else 10**7
        acceptor.tick()
        assert acceptor.next_wake_ns is None or acceptor.next_wake_ns >= clock.time_ns - 10**9
        if (connection, None) in acceptor.drain():
            assert not session.is_logged_on
            connection += 1
            acceptor.connect(connection, "fuzz")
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
