"""Picks one feed's packets out of a capture that may hold several feeds."""

from contextlib import suppress

from bumpex.feeds.pcap import Address, Datagram
from bumpex.feeds.reading import PLAIN_KEYS, BadPacket, FeedReader
from bumpex.feeds.xdp.decoder import decode
from bumpex.feeds.xdp.products import XDP_FEEDS, feed_of
from bumpex.server.tools.listen.endpoints import default_groups

MAX_DESTINATIONS = 1024


class CaptureFilter:
    """Passes every packet that is not another feed's, so that a damaged one is reported.

    The XDP feeds share their control messages. They are told apart by their default groups, or else
    by the latest packet to the same address that only one of them could have sent.
    """

    def __init__(self, feed: str) -> None:
        self._feed = feed
        self._other_protocols = [each for each in PLAIN_KEYS if each not in (feed, *XDP_FEEDS)]
        self._feeds_by_group = {group: each for each in XDP_FEEDS for group in default_groups(each)}
        self._feeds_by_address: dict[Address, str] = {}

    def passes(self, datagram: Datagram) -> bool:
        try:
            shown = feed_of(decode(datagram.payload))
        except BadPacket:
            return not any(_reads_as(each, datagram.payload) for each in self._other_protocols)
        address, known = datagram.destination, self._feeds_by_address
        if shown and (address in known or len(known) < MAX_DESTINATIONS):
            known[address] = shown
        feed = self._feeds_by_group.get(address[0]) or known.get(address)
        return feed == self._feed if feed else self._feed in XDP_FEEDS


def _reads_as(feed: str, payload: bytes) -> bool:
    with suppress(BadPacket):
        FeedReader(feed).read(payload)
        return True
    return False
