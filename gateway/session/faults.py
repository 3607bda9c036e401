"""Faults on cue: what an operator has arranged to go wrong on one session's line."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from bumpex.gateway.session.events import Fault
from bumpex.gateway.wire.checksum import TRAILER_BYTES, trailer_for

FOR_EVER = 1 << 62
GarbledPart = Literal["checksum", "length"]


@dataclass(slots=True)
class Cue:
    """The next `count` messages, or the next of one type."""

    count: int = 0
    msg_type: bytes | None = None

    def claims(self, message: bytes) -> bool:
        if not self.count:
            return False
        if self.msg_type and message.split(b"\x01", 3)[2] != b"35=" + self.msg_type:
            return False
        self.count -= 1
        return True


class Faults:
    """They outlast a connection, except for silence. Output keeps its order through all of them."""

    def __init__(self) -> None:
        self.affect_output = False
        self.lose = Cue()
        self.hold = Cue()
        self.holds_input = False
        self.held_bytes = 0
        self._withhold = Cue()
        self._garble = Cue()
        self._garbled_part: GarbledPart = "checksum"
        self._late = Cue()
        self._late_ns = 0
        self._silent_until_ns = 0
        self._held: deque[tuple[int, bytes, Fault]] = deque()

    @property
    def next_wake_ns(self) -> int | None:
        due_ns = max(self._held[0][0], self._silent_until_ns) if self._held else FOR_EVER
        return None if due_ns == FOR_EVER else due_ns

    def is_silent(self, now_ns: int) -> bool:
        return now_ns < self._silent_until_ns

    def names(self, now_ns: int) -> list[str]:
        """Those still in force."""
        in_force = {
            "garble": self._garble.count,
            "withhold": self._withhold.count,
            "go_silent": self.is_silent(now_ns),
            "answer_late": self._late.count,
            "lose_inbound": self.lose.count,
            "hold_inbound": self.hold.count or self.holds_input,
        }
        return [name for name, armed in in_force.items() if armed]

    def garble(self, cue: Cue, part: GarbledPart) -> None:
        self._garble, self._garbled_part, self.affect_output = cue, part, True

    def withhold(self, cue: Cue) -> None:
        self._withhold, self.affect_output = cue, True

    def answer_late(self, cue: Cue, late_ns: int) -> None:
        self._late, self._late_ns, self.affect_output = cue, late_ns, True

    def go_silent(self, until_ns: int) -> None:
        self._silent_until_ns, self.affect_output = until_ns, True

    def clear(self) -> None:
        """What is being held becomes due."""
        self.lose, self._withhold, self._garble, self._late = Cue(), Cue(), Cue(), Cue()
        self.hold, self.holds_input = Cue(), False
        self._silent_until_ns = 0
        self._held = deque((0, message, fault) for _, message, fault in self._held)

    def line_ended(self) -> None:
        self._held.clear()
        self.holds_input = False
        self.held_bytes = self._silent_until_ns = 0

    def take(self, message: bytes, now_ns: int) -> None:
        due_ns = now_ns + (self._late_ns if self._late.claims(message) else 0)
        fault: Fault = ""
        if self._withhold.claims(message):
            fault = "withheld"
        elif self._garble.claims(message):
            fault, message = "garbled", _garbled(message, self._garbled_part)
        self._held.append((due_ns, message, fault))
        self.held_bytes += len(message)

    def release(self, now_ns: int, most: int) -> Iterator[tuple[bytes, Fault]]:
        if self.is_silent(now_ns):
            return
        while most and self._held and self._held[0][0] <= now_ns:
            _, message, fault = self._held.popleft()
            self.held_bytes -= len(message)
            most -= 1
            yield message, fault
        cued = self._garble.count or self._withhold.count or self._late.count
        self.affect_output = bool(self._held or cued)


def _garbled(message: bytes, part: GarbledPart) -> bytes:
    if part == "checksum":
        return b"%b%03d\x01" % (message[:-4], (int(message[-4:-1]) + 1) % 256)
    begin_string, length, body = message[:-TRAILER_BYTES].split(b"\x01", 2)
    # Too short, because a length that is too long would cost the next message as well.
    spoilt = b"%b\x019=%d\x01%b" % (begin_string, int(length[2:]) - 5, body)
    return spoilt + trailer_for(spoilt)
