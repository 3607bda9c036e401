"""The listener's displays: a feed's messages, or the books that they build."""

from collections.abc import Collection, Iterator
from functools import lru_cache
from typing import Protocol

from bumpex.engine.prices import BUY, SELL
from bumpex.engine.symbology import canonical_symbol
from bumpex.feeds.book import MAX_ORDERS, FeedBook
from bumpex.feeds.reading import Reading
from bumpex.feeds.xdp.layouts import DeliveryFlag
from bumpex.server.tools.listen.formatters import FeedFormatter, unmapped_name
from bumpex.server.tools.listen.remarks import FeedRemarks, count_of

_canonical = lru_cache(maxsize=65_536)(canonical_symbol)


class FeedDisplay(Protocol):
    shows_every_message: bool

    def show(self, reading: Reading) -> Iterator[str]: ...

    def finish(self) -> Iterator[str]: ...

    def summarize(self, remarks: FeedRemarks) -> None:
        """Says what the display lacks."""


class SymbolFilter:
    """The symbols of --symbol, in any spelling. With none, every message passes."""

    def __init__(self, symbols: Collection[str]) -> None:
        self.symbols = {_canonical(symbol): symbol for symbol in symbols}
        self._seen: set[str] = set()
        self._unmapped = 0

    def matches(self, reading: Reading) -> bool:
        if not self.symbols:
            return True
        unmapped = unmapped_name(reading)
        name = unmapped or reading.plain.get("symbol")
        if isinstance(name, str) and (symbol := _canonical(name)) in self.symbols:
            self._seen.add(symbol)
            return True
        self._unmapped += unmapped is not None
        return False

    def summarize(self, remarks: FeedRemarks) -> None:
        unseen = [symbol for key, symbol in self.symbols.items() if key not in self._seen]
        if unseen and self._unmapped and not all(each.startswith("#") for each in unseen):
            messages = count_of(self._unmapped, "message")
            remarks.loss(f"--symbol cannot be matched in {messages} without a symbol mapping")
        elif unseen:
            remarks.note(f"no message was about {', '.join(unseen)}")


class MessageDisplay:
    def __init__(
        self, formatter: FeedFormatter, symbols: Collection[str], *, heartbeats: bool
    ) -> None:
        self._formatter = formatter
        self._filter = SymbolFilter(symbols)
        self.shows_every_message = not symbols
        self._heartbeats = heartbeats

    def show(self, reading: Reading) -> Iterator[str]:
        wanted = self._heartbeats if reading.type == "heartbeat" else self._filter.matches(reading)
        if wanted:
            yield self._formatter.format_message(reading)

    def finish(self) -> Iterator[str]:
        return iter(())

    def summarize(self, remarks: FeedRemarks) -> None:
        self._filter.summarize(remarks)


class BookDisplay:
    """Shows a book each time that it changes, or else every book once, at the end."""

    def __init__(
        self,
        formatter: FeedFormatter,
        symbols: Collection[str],
        *,
        at_end: bool,
        of_quotes: bool = False,
    ) -> None:
        self._formatter = formatter
        self._filter = SymbolFilter(symbols)
        self.shows_every_message = False
        self._at_end = at_end
        self._last_of_symbol = "quote" if of_quotes else "time_reference"
        """The type that ends a symbol's part of a failover."""
        self._book = FeedBook()
        self._changes: dict[str, Reading] = {}
        """The latest change to each book that is still to be shown."""

    def show(self, reading: Reading) -> Iterator[str]:
        if self._book.starts_afresh(reading):
            self._changes |= dict.fromkeys(self._book.symbols(), reading)
            self._book.start_session(reading)
        if self._filter.matches(reading) and self._book.apply(reading):
            self._changes[str(reading.plain["symbol"])] = reading
        if self._changes and not self._at_end and not self._is_mid_refresh(reading):
            yield from self.finish()

    def finish(self) -> Iterator[str]:
        changes, self._changes = self._changes, {}
        for symbol, change in sorted(changes.items()):
            bids, asks = self._book.levels(symbol, BUY), self._book.levels(symbol, SELL)
            yield self._formatter.format_book(symbol, bids, asks, as_of=change)

    def summarize(self, remarks: FeedRemarks) -> None:
        self._filter.summarize(remarks)
        if missed := self._book.missed:
            remarks.loss(
                f"the books are incomplete: {count_of(missed, 'message')} named a symbol or an"
                f" order that had not been seen, or came with {MAX_ORDERS:,} orders already open"
            )

    def _is_mid_refresh(self, reading: Reading) -> bool:
        """True during a failover or a refresh, while a book is only partly rebuilt."""
        flag = reading.packet.get("DeliveryFlag", DeliveryFlag.ORIGINAL)
        at_boundary = reading.type in ("mapping", self._last_of_symbol)
        return not at_boundary and bool(
            flag == DeliveryFlag.FAILOVER or flag >= DeliveryFlag.REFRESH
        )
