"""The gateway's defences against one session: the throttle and the lock-out."""

from collections import deque

from bumpex.gateway.session.settings import PillarSessionRules
from bumpex.gateway.wire.timestamps import NS_PER_S


class MessageThrottle:
    """Allows a fixed number of messages in any rolling window.

    It uses arrival times, so a burst is throttled alike however fast the host is.
    """

    def __init__(self, rules: PillarSessionRules) -> None:
        self._window_ns = rules.throttle_window_ms * 1_000_000
        self._release_times_ns: deque[int] = deque(maxlen=rules.throttle_messages)

    def reserve(self, arrived_ns: int) -> int:
        """Counts a message, and returns the earliest time at which it may be processed."""
        release_times, release_ns = self._release_times_ns, arrived_ns
        if len(release_times) == release_times.maxlen:
            release_ns = max(arrived_ns, release_times[0] + self._window_ns)
        release_times.append(release_ns)
        return release_ns


class SessionLockout:
    """Counts a day's Logon attempts and Rejects. Either limit zeroes both and locks Logons out."""

    def __init__(self, rules: PillarSessionRules) -> None:
        self._rules = rules
        self._counts: dict[str, int] = {}
        self._until_ns: int | None = None

    def seconds_left(self, now_ns: int) -> int:
        return 0 if self._until_ns is None else max(0, -((now_ns - self._until_ns) // NS_PER_S))

    def record(self, counter: str, now_ns: int) -> str | None:
        """Adds one to a counter, and returns the cause if that locks the session out."""
        rules = self._rules
        self._counts[counter] = self._counts.get(counter, 0) + 1
        if self._counts[counter] < rules.lockout_count:
            return None
        self._counts.clear()
        self._until_ns = now_ns + rules.lockout_s * NS_PER_S
        return f"Locked out for {rules.lockout_s} s after {rules.lockout_count} {counter}"

    def clear(self) -> None:
        self._counts.clear()
        self._until_ns = None
