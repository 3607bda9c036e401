"""Splits a CQS or CTS block into messages and their wire fields."""

from enum import Enum, auto

from bumpex.feeds.cta import layouts
from bumpex.feeds.cta.layouts import BLOCK_HEADER, MESSAGE_HEADER
from bumpex.feeds.cta.line import checksum
from bumpex.feeds.layout import BadPacket, DecodedMessage, DecodedPacket, Fields, WireLayout

FIRST_VERSION, LATEST_VERSION = 0, 2
"""The first version, of 2017 to 2020, numbers its blocks. Later ones number their messages."""


class NbboSource(Enum):
    """Where one side of the NBBO comes from, when a quote has no appendage for that side."""

    UNCHANGED = auto()
    THIS_QUOTE = auto()
    NONE = auto()


_SHORT, _LONG = layouts.SHORT_APPENDAGE, layouts.LONG_APPENDAGE
_OFFER_SOURCES: tuple[NbboSource | WireLayout, ...] = (
    NbboSource.UNCHANGED,
    NbboSource.THIS_QUOTE,
    _SHORT,
    _LONG,
    NbboSource.NONE,
)
_INDICATORS_BY_BID_SOURCE: dict[NbboSource | WireLayout, str] = {
    NbboSource.UNCHANGED: "ABCDE",
    NbboSource.THIS_QUOTE: "FGHIJ",
    NbboSource.NONE: "KLMNO",
    _SHORT: "PRT-V",
    _LONG: "QS-UW",
}
_NBBO_INDICATORS = {
    code: (bid, offer)
    for bid, row in _INDICATORS_BY_BID_SOURCE.items()
    for offer, code in zip(_OFFER_SOURCES, row, strict=True)
    if code != "-"
}


def nbbo_sources(indicator: str) -> tuple[NbboSource | WireLayout, NbboSource | WireLayout]:
    """The sources of the best bid and the best offer. An ineligible quote changes neither."""
    return _NBBO_INDICATORS.get(indicator, (NbboSource.UNCHANGED, NbboSource.UNCHANGED))


def decode(data: bytes, feed: str) -> DecodedPacket:
    """Raises BadPacket unless this is a whole block of `feed`, which is QUOTES or TRADES.

    An appendage's fields join those of its quote, as `BestBidPrice`, `BestOfferSize` and so on.
    """
    header = _decode_header(data, feed)
    first = header["BlockSequenceNumber"]
    messages = []
    offset = BLOCK_HEADER.size
    for position in range(header["MessagesInBlock"]):
        seq = first if header["Version"] == FIRST_VERSION else first + position
        fields = MESSAGE_HEADER.unpack(data, offset)
        size, left = fields["MessageLength"], len(data) - offset
        if not MESSAGE_HEADER.size <= size <= left:
            raise BadPacket(f"message {seq} has a MessageLength of {size}, with {left} bytes left")
        layout = layouts.MESSAGES.get(f"{fields['Category']}/{fields['Type']}")
        if layout is not None:
            fields |= _decode_body(layout, data[offset + MESSAGE_HEADER.size : offset + size])
        messages.append(DecodedMessage(seq, layout, fields))
        offset += size
    if len(data) - offset > offset % 2:
        raise BadPacket(f"{len(data) - offset} bytes follow the block's last message")
    return DecodedPacket(header, messages)


def _decode_header(data: bytes, feed: str) -> Fields:
    header = BLOCK_HEADER.unpack(data)
    if header["BlockSize"] != len(data):
        raise BadPacket(f"BlockSize is {header['BlockSize']}, but the block has {len(data)} bytes")
    if header["DataFeedIndicator"] != feed:
        raise BadPacket(f"DataFeedIndicator is {header['DataFeedIndicator']!a}, not {feed!a}")
    if header["Version"] > LATEST_VERSION:
        raise BadPacket(f"block version {header['Version']} is later than {LATEST_VERSION}")
    if header["BlockChecksum"] != (total := checksum(data)):
        raise BadPacket(f"BlockChecksum is {header['BlockChecksum']}, but the sum is {total}")
    return header


def _decode_body(layout: WireLayout, body: bytes) -> Fields:
    fields = layout.unpack(body)
    if "NBBOIndicator" in fields:
        offset = layout.size
        sources = nbbo_sources(fields["NBBOIndicator"])
        for prefix, source in zip(("BestBid", "BestOffer"), sources, strict=True):
            if isinstance(source, WireLayout):
                appendage = source.unpack(body, offset)
                fields |= {prefix + name: value for name, value in appendage.items()}
                offset += source.size
    return fields
