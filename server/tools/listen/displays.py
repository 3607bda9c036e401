"""The listener's displays: a feed's messages, or the books that they build."""

from collections.abc import Collection, Iterator
from typing import Protocol

from bumpex.engine.prices import BUY, SELL
from bumpex.feeds.reading import Reading
from bumpex.feeds.xdp.book import FeedBook
from bumpex.feeds.xdp.layouts import DeliveryFlag
from bumpex.server.tools.listen.formatters import FeedFormatter, is_unmapped


class FeedDisplay(Protocol):
    def show(self, reading: Reading) -> Iterator[str]: ...

    def finish(self) -> Iterator[str]: ...


class MessageDisplay:
    def __init__(
        self, formatter: FeedFormatter, symbols: Collection[str], *, heartbeats: bool
    ) -> None:
        self._formatter = formatter
        self._symbols = symbols
        self._heartbeats = heartbeats

    def show(self, reading: Reading) -> Iterator[str]:
        wanted = (
            self._heartbeats
            if reading.type == "heartbeat"
            else _matches_symbols(reading, self._symbols)
        )
        if wanted:
            yield self._formatter.format_message(reading)

    def finish(self) -> Iterator[str]:
        return iter(())


class BookDisplay:
    """Shows a book each time that it changes, or else every book once, at the end."""

    def __init__(self, formatter: FeedFormatter, symbols: Collection[str], *, at_end: bool) -> None:
        self._formatter = formatter
        self._symbols = symbols
        self._at_end = at_end
        self._book = FeedBook()
        self._changes: dict[str, Reading] = {}
        """The latest change to each book that is still to be shown."""

    def show(self, reading: Reading) -> Iterator[str]:
        if _matches_symbols(reading, self._symbols) and self._book.apply(reading):
            self._changes[str(reading.plain["symbol"])] = reading
        if self._changes and not self._at_end and not _is_mid_refresh(reading):
            yield from self.finish()

    def finish(self) -> Iterator[str]:
        changes, self._changes = self._changes, {}
        for symbol, change in sorted(changes.items()):
            bids, asks = self._book.levels(symbol, BUY), self._book.levels(symbol, SELL)
            yield self._formatter.format_book(symbol, bids, asks, as_of=change)


def _is_mid_refresh(reading: Reading) -> bool:
    """True during a failover or a refresh, while a book is only partly rebuilt."""
    flag = reading.packet["DeliveryFlag"]
    at_boundary = reading.type in ("mapping", "time_reference")
    return not at_boundary and bool(flag == DeliveryFlag.FAILOVER or flag >= DeliveryFlag.REFRESH)


def _matches_symbols(reading: Reading, symbols: Collection[str]) -> bool:
    if not symbols:
        return True
    if is_unmapped(reading):
        return f"#{reading.fields['SymbolIndex']}" in symbols
    return reading.plain.get("symbol") in symbols
