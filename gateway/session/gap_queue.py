"""Queues messages that arrive beyond a sequence gap, and decides when to send a ResendRequest."""

from heapq import heappop, heappush

from bumpex.gateway.session.settings import SessionLimits
from bumpex.gateway.wire.timestamps import NS_PER_S

ALREADY_HANDLED = b""
"""A placeholder for a message handled on arrival, whose MsgSeqNum must still be counted."""


class GapQueue:
    """A full queue drops further messages. Nothing is lost, since a ResendRequest covers them."""

    def __init__(self, limits: SessionLimits) -> None:
        self.highest_seen = 0
        """The highest MsgSeqNum received. The gap is open until the expected number passes it."""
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
        """Removes and returns the frame numbered `next_in`, if queued. Lower ones are dropped."""
        while self._queue and self._queue[0][0] <= next_in:
            seq, frame = heappop(self._queue)
            self._queued_bytes -= len(frame)
            if seq == next_in:
                return frame
        return None

    def claim_resend_request(self, next_in: int, now_ns: int) -> bool:
        """Whether a ResendRequest is due, which the caller must then send.

        Only one is outstanding at a time, since each has EndSeqNo 0 (infinity). It is repeated only
        when the resend has stalled, as it does if a resent message is itself garbled.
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
