"""`FeedReader`, the public decoder for the packets of any feed."""

from collections import Counter
from collections.abc import Callable
from functools import partial

from bumpex.feeds.cta import cqs_reader, cts_reader
from bumpex.feeds.itch import reader as itch_reader
from bumpex.feeds.layout import BadPacket
from bumpex.feeds.plain import Reading
from bumpex.feeds.xdp import reader as xdp_reader

__all__ = ["PLAIN_KEYS", "BadPacket", "FeedReader", "Reading"]

PLAIN_KEYS: dict[str, dict[str, tuple[str, ...]]] = {
    "xdp": xdp_reader.plain_keys("xdp"),
    "cqs": cqs_reader.PLAIN_KEYS,
    "cts": cts_reader.PLAIN_KEYS,
    "itch": itch_reader.PLAIN_KEYS,
    "bbo": xdp_reader.plain_keys("bbo"),
    "trades": xdp_reader.plain_keys("trades"),
}
"""The keys of `Reading.plain`, by feed and message type. Every key is always present."""

_Reader = (
    xdp_reader.XdpReader | cqs_reader.CqsReader | cts_reader.CtsReader | itch_reader.ItchReader
)
_READERS: dict[str, Callable[[], _Reader]] = {
    "xdp": xdp_reader.XdpReader,
    "cqs": cqs_reader.CqsReader,
    "cts": cts_reader.CtsReader,
    "itch": itch_reader.ItchReader,
    "bbo": partial(xdp_reader.XdpReader, "bbo"),
    "trades": partial(xdp_reader.XdpReader, "trades"),
}


class FeedReader:
    """Decodes one feed's packets into `Reading` records.

    Pass the packets in order, because later messages depend on earlier ones: XDP's symbol mappings,
    for example. The reader does not detect gaps or drop duplicates.
    """

    def __init__(self, feed: str) -> None:
        """Takes the feed's name: "xdp", "bbo", "trades", "cqs", "cts" or "itch".

        Raises ValueError for any other.
        """
        if feed not in _READERS:
            raise ValueError(f"{feed!r} is not a feed: choose from {', '.join(_READERS)}")
        self._reader = _READERS[feed]()

    @property
    def assumptions(self) -> Counter[str]:
        """What the packets so far left open and the reader assumed, with a count of messages."""
        return self._reader.assumptions

    def read(self, packet: bytes) -> list[Reading]:
        """Takes the payload of one UDP datagram, and returns its messages in order.

        A heartbeat gives one reading of type "heartbeat", and a message that is not recognised
        gives one of type "unknown".

        Raises BadPacket if the packet is cut short, contradicts itself, is of an unknown version or
        belongs to another feed. The reader's state is then unchanged.
        """
        return self._reader.read(packet)
