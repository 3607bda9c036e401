"""How much of one client's input is read ahead into the delay.

A message's place in the queue is fixed when it is read. So a burst is read whole, and stays ahead
of whatever another client sends after it. But a flood without end would bury the others' orders
behind its own, so once a client has spent its allowance, it is read only as fast as it is served.
"""

from typing import Final

from bumpex.config.field_types import NS_PER_S

STEADY_BYTES: Final = 16_384
"""The read-ahead always allowed per 350 µs of delay: more than can be handled in that time."""
SHARED_BYTES: Final = 1024
"""The smaller read-ahead that applies while another client is active, so that it waits less."""
ACTIVE_WINDOW_NS: Final = NS_PER_S
BURST_BYTES: Final = 512 * 1024
REFILL_BYTES_PER_S: Final = 64 * 1024


class ActiveClients:
    """Tracks whether more than one client has sent something lately."""

    def __init__(self) -> None:
        self.last_sender: object = None
        self.shared_until_ns = 0


class ReadBudget:
    def __init__(self, delay_us: int, now_ns: int, active_clients: ActiveClients) -> None:
        self._legs = max(1, delay_us // 350)
        self._active_clients = active_clients
        self._steady_bytes = min(STEADY_BYTES * self._legs, BURST_BYTES)
        self._burst_bytes = BURST_BYTES
        self._refilled_ns = now_ns
        self._in_delay_bytes = 0

    @property
    def available_bytes(self) -> int:
        """The bytes that may be read now."""
        return max(0, self._steady_bytes - self._in_delay_bytes) + self._burst_bytes

    def on_read(self, size: int, now_ns: int) -> None:
        active_clients = self._active_clients
        if active_clients.last_sender is not self:
            active_clients.shared_until_ns = (
                now_ns + ACTIVE_WINDOW_NS if active_clients.last_sender else 0
            )
            active_clients.last_sender = self
        is_only_client = now_ns >= active_clients.shared_until_ns
        self._steady_bytes = min(
            (STEADY_BYTES if is_only_client else SHARED_BYTES) * self._legs, BURST_BYTES
        )
        # TLS decrypts whole records, so a read can exceed the budget.
        beyond_steady = max(0, size - max(0, self._steady_bytes - self._in_delay_bytes))
        self._burst_bytes = max(0, self._burst_bytes - beyond_steady)
        # Only a client that has nothing waiting, and had no more to send, earns its allowance back.
        if not self._in_delay_bytes and size < self._steady_bytes:
            earned = (now_ns - self._refilled_ns) * REFILL_BYTES_PER_S // NS_PER_S
            self._burst_bytes = min(BURST_BYTES, self._burst_bytes + earned)
        self._refilled_ns = now_ns
        self._in_delay_bytes += size

    def on_consumed(self, size: int) -> None:
        self._in_delay_bytes -= size
