"""The FIX sessions and the feeds as stored. A later version may add fields, with defaults."""

from msgspec import Struct

from bumpex.feeds.cta.sale import Sale

VERSION = 1


class SessionRecord(Struct, array_like=True, gc=False):
    next_in: int
    next_out: int
    begin_string: bytes
    day_settings: bytes | None = None
    """As in RawData (96), if a Logon changed them. Otherwise the config has the say."""


class DayRecord(Struct, array_like=True, frozen=True):
    """Under the key "day". A cancellable sale is a symbol and a Sale, under its trade id."""

    version: int = VERSION
    had_phase: bool = False
    ended: bool = False
    symbol_seq: int = 0
    """No SymbolSeqNum is higher."""
    cqs_seq: int = 1
    cts_seq: int = 1
    """Numbers not yet used. Once the day has ended, exactly the next ones."""
    itch: tuple[str, int, bool] | None = None
    """The session, its next number, and whether it has ended."""


class TallyRecord(Struct, array_like=True):
    """Under the key "SYMBOL NAME"."""

    volume: int
    sales: list[Sale]
