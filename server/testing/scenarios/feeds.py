"""The feeds as a scenario hears them: each line and channel in a queue of its own."""

from collections import deque
from collections.abc import Iterable, Iterator

from bumpex.feeds.reading import PLAIN_KEYS, BadPacket, FeedReader
from bumpex.server.testing.scenarios.observed import MAX_UNREAD, Observed

MAIN_FEEDS = list(PLAIN_KEYS)
FEEDS = [*MAIN_FEEDS, "xdp_b", "xdp_summary", "xdp_refresh"]
FEEDS += [f"{feed}_retransmission" for feed in ("xdp", "cqs", "cts")]
UNREMARKABLE = ("heartbeat", "time_reference")

_HEARD_ON = {"xdp": ("xdp", "xdp_b"), "xdp_a": ("xdp",)}
"""To a scenario, `xdp` is line A."""


def types_of(feed: str) -> dict[str, tuple[str, ...]]:
    return PLAIN_KEYS[_format(feed)]


def _format(feed: str) -> str:
    return feed.partition("_")[0]


class Feeds:
    def __init__(self, wanted: Iterable[str]) -> None:
        self.unread: dict[str, deque[Observed]] = {
            feed: deque(maxlen=MAX_UNREAD) for feed in wanted
        }
        # A side channel names its symbols by what the main one has said, so they share a reader.
        self._readers = {_format(feed): FeedReader(_format(feed)) for feed in self.unread}

    def hear(self, name: str, packet: bytes, now_ns: int) -> Iterator[tuple[str, Observed]]:
        queues = [feed for feed in _HEARD_ON.get(name, (name,)) if feed in self.unread]
        reader = self._readers.get(_format(name))
        if reader is None or not (queues or name in (*MAIN_FEEDS, "xdp_a")):
            return
        try:
            readings = reader.read(packet)
        except BadPacket:
            return  # Anybody may send to a live feed's address.
        for reading in readings:
            seen = Observed(now_ns, {"type": reading.type, **reading.plain})
            for feed in queues:
                self.unread[feed].append(seen)
                yield feed, seen
