"""Drops, repeats or reorders a line's packets on cue, as a network might."""

from collections import Counter, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

Kind = Literal["drop", "repeat", "reorder"]
Publish = Callable[[str, bytes], None]

MAX_FAULTS_A_LINE = 16
XDP_LINES = ("xdp_a", "xdp_b")


@dataclass
class Fault:
    kind: Kind
    count: int | None
    """How many more packets it affects. None is every one until it is cleared."""
    skip: int = 0
    """How many pass untouched first."""


class Faults:
    """A line's faults take effect one after another. Heartbeats are neither counted nor touched,
    except that a line which drops everything is silent.
    """

    def __init__(self, publish: Publish, counts: Counter[tuple[str, str]]) -> None:
        self._publish = publish
        self._counts = counts
        self._waiting: dict[str, deque[Fault]] = {}
        self._overtaken: dict[str, bytes] = {}
        """By line, a packet that goes after the next one."""
        self.send: Publish = publish
        """It is the wire itself while there is no fault, so that a packet then pays nothing."""

    def add(self, line: str, fault: Fault) -> None:
        self._waiting.setdefault(line, deque()).append(fault)
        self.send = self._send

    def pending(self) -> Iterator[tuple[str, Fault]]:
        return ((line, fault) for line, faults in self._waiting.items() for fault in faults)

    def clear(self, line: str) -> None:
        self._waiting.pop(line, None)
        if held := self._overtaken.pop(line, None):
            self._publish(line, held)
        self._stand_aside()

    def _stand_aside(self) -> None:
        if not self._waiting and not self._overtaken:
            self.send = self._publish

    def _send(self, name: str, packet: bytes) -> None:
        if name != "xdp":
            for each in self._outcome(name, packet):
                self._publish(name, each)
        else:
            a, b = (self._outcome(line, packet) for line in XDP_LINES)
            for line, packets in [(name, a)] if a == b else zip(XDP_LINES, (a, b), strict=True):
                for each in packets:
                    self._publish(line, each)
        self._stand_aside()

    def _outcome(self, line: str, packet: bytes) -> list[bytes]:
        if held := self._overtaken.pop(line, None):
            return [packet, held]
        if (faults := self._waiting.get(line)) is None:
            return [packet]
        fault = faults[0]
        if _is_heartbeat(line, packet):
            dead = fault.kind == "drop" and fault.count is None and not fault.skip
            return [] if dead else [packet]
        if fault.skip:
            fault.skip -= 1
            return [packet]
        self._counts[line, fault.kind] += 1
        if fault.count is not None:
            fault.count -= 1
            if not fault.count:
                faults.popleft()
            if not faults:
                del self._waiting[line]
        if fault.kind == "reorder":
            self._overtaken[line] = packet
        return [packet, packet] if fault.kind == "repeat" else []


def _is_heartbeat(line: str, packet: bytes) -> bool:
    if line.startswith(("cqs", "cts")):
        return packet[22:24] == b"CT"
    return len(packet) == (20 if line == "itch" else 16)
