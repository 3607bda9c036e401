"""The gateway's defences against one session: the throttle and the lock-out."""

from collections import deque

from bumpex.gateway.session.settings import PillarRules
from bumpex.gateway.wire.timestamps import NS_PER_S


class Throttle:
    """So many messages in any rolling window.

    It goes by when they arrived, so a burst is throttled alike however fast this machine is.
    """

    def __init__(self, rules: PillarRules) -> None:
        self._window_ns = rules.throttle_window_ms * 1_000_000
        self._turns_ns: deque[int] = deque(maxlen=rules.throttle_messages)

    def turn_of(self, arrived_ns: int) -> int:
        """Counts a message, and gives the time from which it may be read."""
        turns, turn_ns = self._turns_ns, arrived_ns
        if len(turns) == turns.maxlen:
            turn_ns = max(arrived_ns, turns[0] + self._window_ns)
        turns.append(turn_ns)
        return turn_ns


class Lockout:
    """Two daily counters. When either reaches the limit, both are zeroed and the door is shut."""

    def __init__(self, rules: PillarRules) -> None:
        self._rules = rules
        self._counts: dict[str, int] = {}
        self._until_ns: int | None = None

    def seconds_left(self, now_ns: int) -> int:
        return 0 if self._until_ns is None else max(0, -((now_ns - self._until_ns) // NS_PER_S))

    def count(self, what: str, now_ns: int) -> str | None:
        """The cause, if this one locks the session out."""
        rules = self._rules
        self._counts[what] = self._counts.get(what, 0) + 1
        if self._counts[what] < rules.lockout_count:
            return None
        self._counts.clear()
        self._until_ns = now_ns + rules.lockout_s * NS_PER_S
        return f"Locked out for {rules.lockout_s} s after {rules.lockout_count} {what}"

    def clear(self) -> None:
        self._counts.clear()
        self._until_ns = None
