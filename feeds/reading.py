"""Reads the packets of any feed into plain words."""

from bumpex.feeds.cta import cqs_reader, cts_reader
from bumpex.feeds.itch import reader as itch_reader
from bumpex.feeds.layout import BadPacket
from bumpex.feeds.plain import Reading
from bumpex.feeds.xdp import reader as xdp_reader

__all__ = ["PLAIN_KEYS", "BadPacket", "FeedReader", "Reading"]

PLAIN_KEYS: dict[str, dict[str, tuple[str, ...]]] = {
    "xdp": xdp_reader.PLAIN_KEYS,
    "cqs": cqs_reader.PLAIN_KEYS,
    "cts": cts_reader.PLAIN_KEYS,
    "itch": itch_reader.PLAIN_KEYS,
}
"""By feed and type, the keys of `Reading.plain`. A reading always has every one of them."""

_Reader = (
    xdp_reader.XdpReader | cqs_reader.CqsReader | cts_reader.CtsReader | itch_reader.ItchReader
)
_READERS: dict[str, type[_Reader]] = {
    "xdp": xdp_reader.XdpReader,
    "cqs": cqs_reader.CqsReader,
    "cts": cts_reader.CtsReader,
    "itch": itch_reader.ItchReader,
}


class FeedReader:
    """Give it one feed's packets in order: later messages lean on earlier ones."""

    def __init__(self, feed: str) -> None:
        if feed not in _READERS:
            raise ValueError(f"{feed!r} is not a feed: choose from {', '.join(_READERS)}")
        self._reader = _READERS[feed]()

    def read(self, packet: bytes) -> list[Reading]:
        """Raises BadPacket, and then has learnt nothing from the packet."""
        return self._reader.read(packet)
