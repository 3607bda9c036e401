"""Messages that arrived ahead of their turn, and when to ask for the ones before them."""

from heapq import heappop, heappush

from bumpex.gateway.session.settings import SessionLimits
from bumpex.gateway.wire.timestamps import NS_PER_S

ALREADY_HANDLED = b""
"""Stands in the queue for a message that was acted on at once, and only has to be counted."""


class GapQueue:
    """A full queue drops what comes next. That loses nothing, since it is asked for again."""

    def __init__(self, limits: SessionLimits) -> None:
        self.highest_seen = 0
        """The gap is open until the expected number has passed this one."""
        self._limits = limits
        self._queue: list[tuple[int, bytes]] = []
        self._queued_bytes = 0
        self._requested_through = 0
        self._stalled_at = 0
        self._stalled_since_ns = 0

    def push(self, seq: int, frame: bytes) -> None:
        self.highest_seen = max(self.highest_seen, seq)
        if (
            len(self._queue) < self._limits.max_queued_messages
            and self._queued_bytes + len(frame) <= self._limits.max_queued_bytes
        ):
            heappush(self._queue, (seq, frame))
            self._queued_bytes += len(frame)

    def pop(self, next_in: int) -> bytes | None:
        """The frame numbered `next_in`, if it is held. Those below it are dropped."""
        while self._queue and self._queue[0][0] <= next_in:
            seq, frame = heappop(self._queue)
            self._queued_bytes -= len(frame)
            if seq == next_in:
                return frame
        return None

    def claim_resend_request(self, next_in: int, now_ns: int) -> bool:
        """Whether a ResendRequest is due, which the caller must then send.

        One request is out at a time, since each runs to infinity. It is repeated only when the
        answer has stalled, as it does if a resent message is itself garbled.
        """
        if next_in > self.highest_seen:
            return False
        if next_in != self._stalled_at:
            self._stalled_at, self._stalled_since_ns = next_in, now_ns
        stalled = now_ns - self._stalled_since_ns >= self._limits.gap_retry_s * NS_PER_S
        if next_in <= self._requested_through and not stalled:
            return False
        self._requested_through, self._stalled_since_ns = self.highest_seen, now_ns
        return True
