"""How much of one client's input is read ahead into the delay.

A message's place in the queue is fixed when it is read. So a burst is read whole, and stays ahead
of whatever another client sends after it. But a flood without end would bury the others' orders
behind its own, so once a client has spent its allowance, it is read only as fast as it is served.
"""

from typing import Final

from bumpex.config.fields import NS_PER_S

STEADY_BYTES: Final = 16_384
"""Always allowed, for each 350 µs of delay: more than the exchange gets through in that time."""
SHARED_BYTES: Final = 1024
"""The same while another client is active, whose orders would wait behind all of it."""
ACTIVE_NS: Final = NS_PER_S
BURST_BYTES: Final = 512 * 1024
REFILL_BYTES_PER_S: Final = 64 * 1024


class Company:
    """Knows whether more than one client has sent something lately."""

    def __init__(self) -> None:
        self.latest: object = None
        self.until_ns = 0


class Pace:
    def __init__(self, delay_us: int, now_ns: int, company: Company) -> None:
        self._legs = max(1, delay_us // 350)
        self._company = company
        self._steady = min(STEADY_BYTES * self._legs, BURST_BYTES)
        self._allowance = BURST_BYTES
        self._refilled_ns = now_ns
        self._in_delay = 0

    @property
    def room(self) -> int:
        """The bytes that may be read now."""
        return max(0, self._steady - self._in_delay) + self._allowance

    def entered(self, size: int, now_ns: int) -> None:
        company = self._company
        if company.latest is not self:
            company.until_ns = now_ns + ACTIVE_NS if company.latest else 0
            company.latest = self
        alone = now_ns >= company.until_ns
        self._steady = min((STEADY_BYTES if alone else SHARED_BYTES) * self._legs, BURST_BYTES)
        # TLS gives up a record whole, so more can enter than there was room for.
        beyond_steady = max(0, size - max(0, self._steady - self._in_delay))
        self._allowance = max(0, self._allowance - beyond_steady)
        # Only a client that has nothing waiting, and had no more to send, earns its allowance back.
        if not self._in_delay and size < self._steady:
            earned = (now_ns - self._refilled_ns) * REFILL_BYTES_PER_S // NS_PER_S
            self._allowance = min(BURST_BYTES, self._allowance + earned)
        self._refilled_ns = now_ns
        self._in_delay += size

    def left(self, size: int) -> None:
        self._in_delay -= size
