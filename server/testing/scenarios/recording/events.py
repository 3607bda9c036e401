"""A recording: FIX messages, operator actions, and the settings that are known from the source."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from bumpex.server.testing.scenarios.live.message_poller import RecordedFixMessage

MAX_EVENTS = 50_000
"""With more events, the scenario would exceed the file size limit."""


class RecordedAction(NamedTuple):
    """An operator's action."""

    time_ns: int
    step: str
    values: dict[str, Any]


RecordedEvent = RecordedFixMessage | RecordedAction


@dataclass
class SessionRecording:
    events: list[RecordedEvent]
    profile: str | None = None
    delay_us: int | None = None
    empty: bool | None = None
    """Whether the market had no simulated liquidity, or None if the source does not say."""
    sessions: dict[str, dict[str, Any]] = field(default_factory=dict)
    symbols: dict[str, dict[str, Any]] = field(default_factory=dict)
    """The settings of each symbol, as far as the source gives them."""
    is_truncated: bool = False
    """True if the source has more events, in which case the last orders may lack their reports."""
    warnings: list[str] = field(default_factory=list)

    def truncate(self, limit: int) -> None:
        self.is_truncated |= len(self.events) > limit
        del self.events[limit:]
