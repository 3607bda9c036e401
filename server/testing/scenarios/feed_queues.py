"""Decodes feed packets and queues the messages, with one queue for each line or channel."""

from collections.abc import Hashable, Iterable, Iterator

from bumpex.feeds.reading import PLAIN_KEYS, BadPacket, FeedReader
from bumpex.feeds.xdp.products import XDP_FEEDS
from bumpex.server.testing.scenarios.received_message import ReceivedMessage
from bumpex.server.testing.scenarios.unread_messages import UnreadMessages

MAIN_FEEDS = list(PLAIN_KEYS)
FEEDS = [*MAIN_FEEDS, "xdp_b", "xdp_summary", "trades_summary"]
FEEDS += [f"{feed}_refresh" for feed in XDP_FEEDS]
FEEDS += [f"{feed}_retransmission" for feed in (*XDP_FEEDS, "cqs", "cts")]
HOUSEKEEPING_TYPES = ("heartbeat", "time_reference")

_QUEUES_BY_CHANNEL = {"xdp": ("xdp", "xdp_b"), "xdp_a": ("xdp",)}
"""The queues that each channel fills. In a scenario, `xdp` means line A."""


def message_types(feed: str) -> dict[str, tuple[str, ...]]:
    return PLAIN_KEYS[_protocol_of(feed)]


def _protocol_of(feed: str) -> str:
    return feed.partition("_")[0]


def feed_groups(type_name: str | None) -> list[Hashable]:
    """The groups of unread messages that a step for this type reads through."""
    return ["data", type_name] if type_name in HOUSEKEEPING_TYPES else ["data"]


def _groups_of(received: ReceivedMessage) -> list[Hashable]:
    return feed_groups(received.values["type"])[-1:]


class FeedQueues:
    def __init__(self, feeds: Iterable[str], limit: int) -> None:
        self.unread = {feed: UnreadMessages(_groups_of, limit) for feed in feeds}
        # A protocol's channels share a reader, as they rely on the main one's symbol mappings.
        self._readers = {_protocol_of(feed): FeedReader(_protocol_of(feed)) for feed in self.unread}

    def on_packet(
        self, name: str, packet: bytes, now_ns: int
    ) -> Iterator[tuple[str, ReceivedMessage]]:
        queues = [feed for feed in _QUEUES_BY_CHANNEL.get(name, (name,)) if feed in self.unread]
        reader = self._readers.get(_protocol_of(name))
        if reader is None or not (queues or name in (*MAIN_FEEDS, "xdp_a")):
            return
        try:
            messages = reader.read(packet)
        except BadPacket:
            return  # Anybody can send stray packets to a live feed's address.
        for message in messages:
            for feed in queues:
                received = ReceivedMessage(now_ns, {"type": message.type, **message.plain})
                self.unread[feed].add(received)
                yield feed, received
