"""Fault injection: drops, repeats or reorders a feed line's packets, as a network might."""

from collections import Counter, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

PacketFaultKind = Literal["drop", "repeat", "reorder"]
Publish = Callable[[str, bytes], None]

MAX_FAULTS_PER_LINE = 16
XDP_LINES = ("xdp_a", "xdp_b")


@dataclass
class PacketFault:
    kind: PacketFaultKind
    count: int | None
    """How many more packets the fault affects. None means all of them until it is cleared."""
    skip: int = 0
    """How many packets pass untouched before the fault begins."""


class PacketFaultInjector:
    """Applies each line's queued faults, one after another.

    Heartbeats are neither counted nor touched, except that a line which drops everything is silent.
    """

    def __init__(self, publish: Publish, counts: Counter[tuple[str, str]]) -> None:
        self._publish = publish
        self._counts = counts
        self._queued_faults: dict[str, deque[PacketFault]] = {}
        self._held_for_reorder: dict[str, bytes] = {}
        """For each line, the packet that is held back until the next one has been sent."""
        self.send: Publish = publish
        """Sends a packet. With no faults this is `publish` itself, so it adds no cost."""

    def add(self, line: str, fault: PacketFault) -> None:
        self._queued_faults.setdefault(line, deque()).append(fault)
        self.send = self._send_with_faults

    def pending(self) -> Iterator[tuple[str, PacketFault]]:
        return ((line, fault) for line, faults in self._queued_faults.items() for fault in faults)

    def clear(self, line: str) -> None:
        self._queued_faults.pop(line, None)
        if held := self._held_for_reorder.pop(line, None):
            self._publish(line, held)
        self._bypass_if_idle()

    def _bypass_if_idle(self) -> None:
        if not self._queued_faults and not self._held_for_reorder:
            self.send = self._publish

    def _send_with_faults(self, name: str, packet: bytes) -> None:
        if name != "xdp":
            for each in self._apply_fault(name, packet):
                self._publish(name, each)
        else:
            a, b = (self._apply_fault(line, packet) for line in XDP_LINES)
            for line, packets in [(name, a)] if a == b else zip(XDP_LINES, (a, b), strict=True):
                for each in packets:
                    self._publish(line, each)
        self._bypass_if_idle()

    def _apply_fault(self, line: str, packet: bytes) -> list[bytes]:
        if held := self._held_for_reorder.pop(line, None):
            return [packet, held]
        if (faults := self._queued_faults.get(line)) is None:
            return [packet]
        fault = faults[0]
        if _is_heartbeat(line, packet):
            drops_all = fault.kind == "drop" and fault.count is None and not fault.skip
            return [] if drops_all else [packet]
        if fault.skip:
            fault.skip -= 1
            return [packet]
        self._counts[line, fault.kind] += 1
        if fault.count is not None:
            fault.count -= 1
            if not fault.count:
                faults.popleft()
            if not faults:
                del self._queued_faults[line]
        if fault.kind == "reorder":
            self._held_for_reorder[line] = packet
        return [packet, packet] if fault.kind == "repeat" else []


def _is_heartbeat(line: str, packet: bytes) -> bool:
    if line.startswith(("cqs", "cts")):
        return packet[22:24] == b"CT"
    return len(packet) == (20 if line == "itch" else 16)
