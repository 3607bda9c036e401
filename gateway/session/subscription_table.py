"""Every session's subscriptions, of market data and of reference data, and their limits."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from bumpex.gateway.session.responder import OTHER, UNKNOWN_ID, BusinessRejectError, Responder
from bumpex.gateway.session.session import FixSession
from bumpex.gateway.wire.printable import printable

SNAPSHOT, SUBSCRIBE, UNSUBSCRIBE = b"0", b"1", b"2"
"""The values of SubscriptionRequestType (263)."""
MAX_SUBSCRIPTIONS_PER_SYMBOL = 20
"""The limit for one session. Each of them makes a message of every change in the symbol."""


class _TableEntry(NamedTuple):
    topics: Sequence[str]
    on_end: Callable[[], None]


@dataclass(slots=True)
class _SessionEntries:
    by_id: dict[tuple[bytes, bytes], _TableEntry] = field(default_factory=dict)
    """Keyed by the request's MsgType and id."""
    topic_counts: Counter[str] = field(default_factory=Counter)
    total: int = 0


class SubscriptionTable:
    """A topic is a symbol, or the name of something else that can be subscribed to."""

    def __init__(self, max_per_session: int) -> None:
        self._max_per_session = max_per_session
        self._sessions: dict[FixSession, _SessionEntries] = {}

    def __bool__(self) -> bool:
        return bool(self._sessions)

    def has(self, request: Responder) -> bool:
        entries = self._sessions.get(request.session)
        return entries is not None and _key(request) in entries.by_id

    def exceeded_limit(self, session: FixSession, topics: Sequence[str]) -> str | None:
        """Says which limit a subscription to these topics would exceed, if any."""
        entries = self._sessions.get(session) or _SessionEntries()
        if entries.total + len(topics) > self._max_per_session:
            return (
                f"A session may have {self._max_per_session} subscriptions, counting each symbol; "
                "end some, or raise fix.max_subscriptions"
            )
        for topic in topics:
            if entries.topic_counts[topic] >= MAX_SUBSCRIPTIONS_PER_SYMBOL:
                limit = MAX_SUBSCRIPTIONS_PER_SYMBOL
                return f"A session may have {limit} subscriptions to {topic}; end one first"
        return None

    def add(self, request: Responder, topics: Sequence[str], on_end: Callable[[], None]) -> None:
        entries = self._sessions.setdefault(request.session, _SessionEntries())
        entries.by_id[_key(request)] = _TableEntry(topics, on_end)
        entries.topic_counts.update(topics)
        entries.total += len(topics)

    def subscribe(
        self, request: Responder, topics: Sequence[str], on_end: Callable[[], None]
    ) -> None:
        """As `add`, but raises BusinessRejectError for an id in use or at a limit."""
        if self.has(request):
            text = f"A subscription has the id '{printable(request.request_id)}'"
            raise BusinessRejectError(OTHER, text)
        if limit := self.exceeded_limit(request.session, topics):
            raise BusinessRejectError(OTHER, limit)
        self.add(request, topics, on_end)

    def unsubscribe(self, request: Responder) -> None:
        """As `end`, but raises BusinessRejectError if there is no such subscription."""
        if not self.end(request):
            text = f"No subscription has the id '{printable(request.request_id)}'"
            raise BusinessRejectError(UNKNOWN_ID, text)

    def end(self, request: Responder) -> bool:
        """Ends the subscription with this request's type and id. Returns whether there was one."""
        if not self.has(request):
            return False
        entries = self._sessions[request.session]
        topics, on_end = entries.by_id.pop(_key(request))
        for topic in topics:
            entries.topic_counts[topic] -= 1
            if not entries.topic_counts[topic]:
                del entries.topic_counts[topic]
        entries.total -= len(topics)
        if not entries.by_id:
            del self._sessions[request.session]
        on_end()
        return True

    def end_session(self, session: FixSession) -> None:
        if entries := self._sessions.pop(session, None):
            for entry in entries.by_id.values():
                entry.on_end()


def _key(request: Responder) -> tuple[bytes, bytes]:
    return request.msg_type, request.request_id
