"""Fault injection: lost, late, garbled or withheld messages that an operator sets on a session."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from bumpex.gateway.session.events import OutboundFault
from bumpex.gateway.wire.checksum import TRAILER_BYTES, build_trailer

FOREVER = 1 << 62
GarbledPart = Literal["checksum", "length"]


@dataclass(slots=True)
class FaultTrigger:
    """Selects the next `count` messages, counting only those of `msg_type` if it is given."""

    count: int = 0
    msg_type: bytes | None = None

    def consume(self, message: bytes) -> bool:
        if not self.count:
            return False
        if self.msg_type and message.split(b"\x01", 3)[2] != b"35=" + self.msg_type:
            return False
        self.count -= 1
        return True


class SessionFaults:
    """One session's faults. All but silence outlast a connection, and none reorders the output."""

    def __init__(self) -> None:
        self.affects_output = False
        self.lose_inbound = FaultTrigger()
        self.hold_inbound = FaultTrigger()
        self.is_holding_input = False
        self.held_bytes = 0
        self._withhold = FaultTrigger()
        self._garble = FaultTrigger()
        self._garbled_part: GarbledPart = "checksum"
        self._late = FaultTrigger()
        self._late_ns = 0
        self._silent_until_ns = 0
        self._held: deque[tuple[int, bytes, OutboundFault]] = deque()

    @property
    def next_wake_ns(self) -> int | None:
        due_ns = max(self._held[0][0], self._silent_until_ns) if self._held else FOREVER
        return None if due_ns == FOREVER else due_ns

    def is_silent(self, now_ns: int) -> bool:
        return now_ns < self._silent_until_ns

    def active_names(self, now_ns: int) -> list[str]:
        """The names of the faults that are still in force."""
        active = {
            "garble": self._garble.count,
            "withhold": self._withhold.count,
            "go_silent": self.is_silent(now_ns),
            "answer_late": self._late.count,
            "lose_inbound": self.lose_inbound.count,
            "hold_inbound": self.hold_inbound.count or self.is_holding_input,
        }
        return [name for name, armed in active.items() if armed]

    def garble(self, trigger: FaultTrigger, part: GarbledPart) -> None:
        self._garble, self._garbled_part, self.affects_output = trigger, part, True

    def withhold(self, trigger: FaultTrigger) -> None:
        self._withhold, self.affects_output = trigger, True

    def answer_late(self, trigger: FaultTrigger, late_ns: int) -> None:
        self._late, self._late_ns, self.affects_output = trigger, late_ns, True

    def go_silent(self, until_ns: int) -> None:
        self._silent_until_ns, self.affects_output = until_ns, True

    def clear(self) -> None:
        """Cancels every fault, and makes the held output due at once."""
        self.lose_inbound, self._withhold, self._garble, self._late = (
            FaultTrigger(),
            FaultTrigger(),
            FaultTrigger(),
            FaultTrigger(),
        )
        self.hold_inbound, self.is_holding_input = FaultTrigger(), False
        self._silent_until_ns = 0
        self._held = deque((0, message, fault) for _, message, fault in self._held)

    def on_disconnect(self) -> None:
        self._held.clear()
        self.is_holding_input = False
        self.held_bytes = self._silent_until_ns = 0

    def enqueue(self, message: bytes, now_ns: int) -> None:
        due_ns = now_ns + (self._late_ns if self._late.consume(message) else 0)
        fault: OutboundFault = ""
        if self._withhold.consume(message):
            fault = "withheld"
        elif self._garble.consume(message):
            fault, message = "garbled", _garble_message(message, self._garbled_part)
        self._held.append((due_ns, message, fault))
        self.held_bytes += len(message)

    def release(self, now_ns: int, max_messages: int) -> Iterator[tuple[bytes, OutboundFault]]:
        if self.is_silent(now_ns):
            return
        while max_messages and self._held and self._held[0][0] <= now_ns:
            _, message, fault = self._held.popleft()
            self.held_bytes -= len(message)
            max_messages -= 1
            yield message, fault
        is_armed = self._garble.count or self._withhold.count or self._late.count
        self.affects_output = bool(self._held or is_armed)


def _garble_message(message: bytes, part: GarbledPart) -> bytes:
    if part == "checksum":
        return b"%b%03d\x01" % (message[:-4], (int(message[-4:-1]) + 1) % 256)
    begin_string, length, body = message[:-TRAILER_BYTES].split(b"\x01", 2)
    # BodyLength is made too short, because one that is too long would spoil the next message too.
    corrupted = b"%b\x019=%d\x01%b" % (begin_string, int(length[2:]) - 5, body)
    return corrupted + build_trailer(corrupted)
