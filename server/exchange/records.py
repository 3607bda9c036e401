"""The FIX sessions and the feeds as stored. A later version may add fields, with defaults."""

from msgspec import Struct

from bumpex.feeds.cta.sale import CtsSale

FEED_RECORD_VERSION = 1


class FixSessionRecord(Struct, array_like=True, gc=False):
    next_in: int
    next_out: int
    begin_string: bytes
    day_settings: bytes | None = None
    """As in RawData (96), if a Logon changed them. Otherwise the config has the say."""


class FeedDayRecord(Struct, array_like=True, frozen=True):
    """Under the key "day". A cancellable sale is a symbol and a Sale, under its trade id."""

    version: int = FEED_RECORD_VERSION
    had_phase: bool = False
    ended: bool = False
    symbol_seq: int = 0
    """No SymbolSeqNum is higher."""
    cqs_seq: int = 1
    cts_seq: int = 1
    """Numbers not yet used. Once the day has ended, exactly the next ones."""
    itch: tuple[str, int, bool] | None = None
    """The session, its next number, and whether it has ended."""


class TradeStatsRecord(Struct, array_like=True):
    """Under the key "SYMBOL NAME"."""

    volume: int
    sales: list[CtsSale]
