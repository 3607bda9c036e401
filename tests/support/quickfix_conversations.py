"""Plays the conversations of QuickFIX's acceptor suite over a `ConversationTransport`."""

import re
from typing import Protocol

import simplefix

from tests.support.shared_data import SHARED
from tests.support.wire_text import SOH, complete, timestamp

FOLDER = "fix-session-cases"
CASES = sorted((SHARED / FOLDER).glob("*.def"))
ACCEPTOR = "ISLD"
CLIENT = "TW42"
"""Its session needs `reset_on_logon`: a conversation may connect twice, each time from 1."""
FIXT_FOLDER = f"{FOLDER}/fix50sp2"
"""A copy of test/definitions/server/fix50sp2 from the QuickFIX repository."""
FIXT_CASES = sorted((SHARED / FIXT_FOLDER).glob("*.def"))
FIXT_CLIENT = "TW50SP2"

_STEP = re.compile(rb"([iIeE])(?:(\d+),)?(.*)", re.DOTALL)
_SESSION_LEVEL = {b"0", b"1", b"2", b"3", b"4", b"5", b"A"}
_MEANINGFUL_TAGS = (35, 34, 7, 16, 36, 43, 45, 123, 371, 372, 373, 380)
_TAGS_BY_MSG_TYPE = {b"0": (112,), b"A": (1137,)}
_ROUTING_TAGS = (49, 56, 115, 116, 144, 128, 129, 145)


class ConversationTransport(Protocol):
    """A client's connections, by the numbers that the conversation gives them."""

    def wall_ns(self) -> int: ...

    def connect(self, number: int) -> None: ...

    def disconnect(self, number: int) -> None: ...

    def send(self, number: int, data: bytes) -> None:
        """Must not fail if the acceptor has just closed the connection."""

    def receive(self, number: int) -> simplefix.FixMessage | None:
        """Waits for the next message, or gives None when the acceptor closes the connection."""


def play(path, transport: ConversationTransport):
    """Raises AssertionError, naming the line, where the acceptor departs from the conversation."""
    answered = set()
    for line_number, line in enumerate(path.read_bytes().splitlines(), start=1):
        if not (step := _STEP.fullmatch(line.strip())):
            continue
        kind, number, rest = step[1], int(step[2] or 1), step[3]
        where = f"{path.name}, line {line_number}"
        if kind == b"i" and rest == b"CONNECT":
            transport.connect(number)
            answered.discard(number)
        elif kind == b"i":
            transport.disconnect(number)
        elif kind == b"I":
            transport.send(number, complete(_with_times(rest, transport.wall_ns())))
        elif kind == b"E":
            _compare(rest, transport.receive(number), where)
            answered.add(number)
        else:
            message = transport.receive(number)
            # The original acceptor refuses a logon in silence, where ours may say why.
            if message is not None and number not in answered and message.get(35) == b"5":
                message = transport.receive(number)
            assert message is None, f"{where}: expected a disconnect, got {message}"


def _with_times(text, wall_ns):
    def spell(match):
        return timestamp(wall_ns + int(match[1] or 0) * 10**9).encode()

    return re.sub(rb"<TIME([+-]\d+)?>", spell, text)


def _compare(text, message, where):
    assert message is not None, f"{where}: expected a message, got a disconnect"
    pairs = (field.split(b"=", 1) for field in text.split(SOH) if field)
    expected = {int(tag): value for tag, value in pairs}
    compared = _MEANINGFUL_TAGS + _ROUTING_TAGS + _TAGS_BY_MSG_TYPE.get(expected[35], ())
    if expected[35] not in _SESSION_LEVEL | {b"j"}:
        # The original acceptor echoes an application message. Ours gives one answer of its own.
        assert message.get(35) not in _SESSION_LEVEL, f"{where}: got {message}"
        compared = (34, 43, *_ROUTING_TAGS)
    wanted = {tag: expected.get(tag) for tag in compared}
    found = {tag: message.get(tag) for tag in compared}
    assert found == wanted, f"{where}: expected {wanted}, got {message}"
