"""Stored records of the FIX sessions and feeds. A later version may add fields, with defaults."""

from msgspec import Struct

from bumpex.feeds.cta.sale import CtsSale

FEED_RECORD_VERSION = 1


class FixSessionRecord(Struct, array_like=True, gc=False):
    next_in: int
    next_out: int
    begin_string: bytes
    day_settings: bytes | None = None
    """The settings as in RawData (96) if a Logon changed them, or None if the config applies."""
    appl_ver_id: bytes = b""


class FeedDayRecord(Struct, array_like=True, frozen=True):
    """Stored under the key "day". A bustable sale is a symbol and a CtsSale, under its trade id."""

    version: int = FEED_RECORD_VERSION
    had_phase: bool = False
    ended: bool = False
    symbol_seq: int = 0
    """An upper bound on every SymbolSeqNum that has been used."""
    cqs_seq: int = 1
    cts_seq: int = 1
    """Unused CQS and CTS sequence numbers. Once the day has ended, they are exactly the next."""
    itch: tuple[str, int, bool] | None = None
    """The MoldUDP64 session, its next sequence number if it has ended, and whether it has."""


class TradeStatsRecord(Struct, array_like=True):
    """One subtotal of a symbol's trades, stored under the key "SYMBOL NAME"."""

    volume: int
    sales: list[CtsSale]
