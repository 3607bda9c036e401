"""How much of one client's input is read ahead into the delay.

Input that has been read keeps its place in the order of arrival. So a modest burst is read whole,
and stays ahead of whatever another client sends after it. A flood would bury the others' orders
behind its own, so it is read only as fast as it is served, and the rest waits in TCP's buffers.
"""

from typing import Final

from bumpex.config.field_types import NS_PER_S

STEADY_BYTES: Final = 8192
"""The read-ahead always allowed per 350 µs of delay: a few milliseconds of work."""
SHARED_BYTES: Final = 1024
"""The smaller read-ahead that applies while another client is active, so that it waits less."""
MAX_STEADY_BYTES: Final = 512 * 1024
ACTIVE_WINDOW_NS: Final = NS_PER_S
BURST_BYTES: Final = 32 * 1024
REFILL_BYTES_PER_S: Final = 64 * 1024


class ActiveClients:
    """Tracks whether more than one client has sent something lately."""

    def __init__(self) -> None:
        self.last_sender: object = None
        self.shared_until_ns = 0

    def is_shared(self, sender: object, now_ns: int) -> bool:
        """Notes that `sender` has input, and returns whether another client has had any lately."""
        if self.last_sender is not sender:
            self.shared_until_ns = now_ns + ACTIVE_WINDOW_NS if self.last_sender else 0
            self.last_sender = sender
        return now_ns < self.shared_until_ns


class ReadBudget:
    def __init__(self, delay_us: int, now_ns: int, active_clients: ActiveClients) -> None:
        self._legs = max(1, delay_us // 350)
        self._active_clients = active_clients
        self._steady_bytes = SHARED_BYTES
        self._burst_bytes = BURST_BYTES
        self._is_flooding = False
        self._refilled_ns = now_ns
        self._in_delay_bytes = 0

    @property
    def steady_room_bytes(self) -> int:
        return max(0, self._steady_bytes - self._in_delay_bytes)

    def admit(self, waiting_bytes: int, now_ns: int) -> int:
        """Returns how many bytes to read: all that wait, or only a steady share of a flood."""
        is_shared = self._active_clients.is_shared(self, now_ns)
        self._steady_bytes = min(
            (SHARED_BYTES if is_shared else STEADY_BYTES) * self._legs, MAX_STEADY_BYTES
        )
        if not self._is_flooding:
            earned = (now_ns - self._refilled_ns) * REFILL_BYTES_PER_S // NS_PER_S
            self._burst_bytes = min(BURST_BYTES, self._burst_bytes + earned)
        self._refilled_ns = now_ns
        room = self.steady_room_bytes
        beyond_steady = max(0, waiting_bytes - room)
        self._is_flooding = beyond_steady > self._burst_bytes
        if self._is_flooding:
            self._burst_bytes = 0
            return room
        self._burst_bytes -= beyond_steady
        return waiting_bytes

    def on_queued(self, size: int) -> None:
        self._in_delay_bytes += size

    def on_consumed(self, size: int) -> None:
        self._in_delay_bytes -= size
