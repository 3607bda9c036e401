"""The three XDP feeds, which NYSE calls products, and the messages that each one has."""

from bumpex.feeds.layout import DecodedPacket, WireLayout
from bumpex.feeds.xdp import layouts

_CONTROL = {layouts.RESET, layouts.MAPPING, layouts.UNAVAILABLE, layouts.CLEAR, layouts.STATUS}
_WITH_REFRESH = _CONTROL | {
    layouts.TIME_REFERENCE,
    layouts.REFRESH_HEADER,
    layouts.SHORT_REFRESH_HEADER,
}
_TRADES = {layouts.TRADE, layouts.TRADES_CANCEL, layouts.TRADE_CORRECTION}

XDP_FEEDS: dict[str, set[WireLayout]] = {
    "xdp": _WITH_REFRESH | (set(layouts.MESSAGES.values()) - _TRADES - {layouts.QUOTE}),
    "bbo": _WITH_REFRESH | {layouts.QUOTE},
    "trades": _CONTROL | _TRADES | {layouts.SUMMARY},
}
"""Each feed's message layouts. `xdp` is the Integrated feed."""

_PRODUCT_IDS = {
    "xdp": (11, 59, 109, 157, 209),
    "bbo": (3, 52, 102, 152, 202),
    "trades": (4, 53, 103, 153, 203),
}
"""Those of NYSE, NYSE American, NYSE National, NYSE Arca and NYSE Texas."""


def has_refresh(feed: str) -> bool:
    return layouts.REFRESH_HEADER in XDP_FEEDS.get(feed, ())


def feed_of(packet: DecodedPacket) -> str | None:
    """The feed that a packet belongs to, if a message type or a reset's ProductID shows it."""
    for _, layout, fields in packet.messages:
        if layout is layouts.RESET:
            feeds = [feed for feed, ids in _PRODUCT_IDS.items() if fields["ProductID"] in ids]
        else:
            feeds = [feed for feed, known in XDP_FEEDS.items() if layout in known]
        if len(feeds) == 1:
            return feeds[0]
    return None
