"""What the feeds count of their recovery and their injected faults."""

from collections import Counter
from dataclasses import dataclass, field


@dataclass
class FeedCounters:
    requests: Counter[tuple[str, str]] = field(default_factory=Counter)
    """Accepted requests, by feed and request type."""
    resent: Counter[str] = field(default_factory=Counter)
    """Retransmitted messages, by feed."""
    refusals: Counter[tuple[str, str]] = field(default_factory=Counter)
    """Refusals, by feed and reason."""
    faults: Counter[tuple[str, str]] = field(default_factory=Counter)
    """Packets hit by an injected fault, by line and fault."""
