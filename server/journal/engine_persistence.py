"""Stores and restores the engine. Restoring runs no rule, so a rule fix cannot change the past."""

from collections.abc import Callable, Iterable, Mapping
from operator import attrgetter
from typing import Any

import msgspec

from bumpex.engine.commands import Command, ListSecurity, StartDay, SymbolCommand
from bumpex.engine.engine import Engine
from bumpex.engine.order import Order
from bumpex.engine.order_events import EngineEvent
from bumpex.engine.order_terms import Instructions
from bumpex.engine.securities import Security
from bumpex.engine.symbol_book import SymbolBook
from bumpex.engine.trading.resting_orders import update_reprice_triggers
from bumpex.server.core.persistent import RecordChange, RecordKey
from bumpex.server.journal.book_codec import dump_book, load_book
from bumpex.server.journal.order_codec import dump_order, load_order
from bumpex.server.journal.records import EngineDayRecord, OpenOrderRecord, SymbolBookRecord

DAY_KEY, COUNTERS_KEY, SECURITIES_KEY = b"day", b"counters", b"securities"
"""An order's key is its ref, and a book's is its symbol."""
LISTED_KEY = b"listed %d"
"""A security that was listed since the day started, by its position among the symbols."""


class EnginePersistence:
    def __init__(
        self, engine: Engine, reconfigure: Callable[[Security], Security] = lambda stored: stored
    ) -> None:
        """`reconfigure` gives a stored security the settings that may change between runs."""
        self._engine = engine
        self._reconfigure = reconfigure
        self._listed_keys: list[bytes] = []
        self._listing_changes: list[RecordChange] = []
        self._dirty_orders: dict[int, SymbolBook] = {}
        self._dirty_symbols: set[str] = set()
        self._securities_changed = self._day_changed = False
        self._stored_ids = (0, 0)

    def on_command(self, command: Command, events: list[EngineEvent]) -> None:
        """Call after each command."""
        engine = self._engine
        self._dirty_orders.update(engine.state.dirty_orders)
        if not isinstance(command, SymbolCommand):
            self._dirty_symbols.update(engine.markets)
            self._day_changed = True
            if isinstance(command, StartDay):
                self._securities_changed = True
                self._listing_changes += ((key, None) for key in self._listed_keys)
                self._listed_keys.clear()
        elif command.symbol in engine.markets:
            self._dirty_symbols.add(command.symbol)
            if type(command) is ListSecurity:
                self._listed_keys.append(key := LISTED_KEY % (len(engine.markets) - 1))
                self._listing_changes.append((key, command.security))

    def changes(self) -> Iterable[RecordChange]:
        state, markets = self._engine.state, self._engine.markets
        # A router in front of the book uses up these ids without a command to the engine.
        ids = (state.last_order_id, state.last_route_id)
        if not self._dirty_symbols and ids == self._stored_ids:
            return ()
        self._stored_ids = ids
        changes: list[RecordChange] = [
            (COUNTERS_KEY, (*ids, state.last_trade_id, state.last_working_time))
        ]
        if self._day_changed:
            self._day_changed = False
            changes.append(
                (DAY_KEY, EngineDayRecord(state.phase, state.directed_window, state.auction_times))
            )
        if self._securities_changed:
            self._securities_changed = False
            changes.append((SECURITIES_KEY, [market.security for market in markets.values()]))
        if self._listing_changes:
            changes += self._listing_changes
            self._listing_changes.clear()
        for symbol in self._dirty_symbols:
            changes.append((symbol, dump_book(markets[symbol])))
        for ref, market in self._dirty_orders.items():
            order = market.orders.get(ref)
            changes.append((ref, order and dump_order(market, order)))
        self._dirty_symbols.clear()
        self._dirty_orders.clear()
        return changes

    def restore(self, records: Mapping[RecordKey, Any]) -> None:
        engine, state = self._engine, self._engine.state
        stored = msgspec.convert(records[DAY_KEY], EngineDayRecord)
        state.phase, state.directed_window = stored.phase, stored.directed_window
        state.auction_times = stored.auction_times
        counters = msgspec.convert(records[COUNTERS_KEY], tuple[int, int, int, int])
        state.last_order_id, state.last_route_id = counters[:2]
        state.last_trade_id, state.last_working_time = counters[2:]
        securities = list(records[SECURITIES_KEY])
        while (key := LISTED_KEY % len(securities)) in records:
            securities.append(records[key])
            self._listed_keys.append(key)
        for security in msgspec.convert(securities, list[Security]):
            engine.markets[security.symbol] = SymbolBook(self._reconfigure(security), state)
        repricing_orders = self._load_orders(records)
        for symbol, market in engine.markets.items():
            load_book(market, msgspec.convert(records[symbol], SymbolBookRecord))
            _rebuild_indexes(market, repricing_orders)

    def resume(self) -> None:
        """Does nothing: the engine's next steps are stored as timers or in-flight messages."""

    def _load_orders(self, records: Mapping[RecordKey, Any]) -> set[Order]:
        """Loads the open orders, and returns those that reprice when a quote changes."""
        refs = [key for key in records if type(key) is int]
        converted = msgspec.convert([records[ref] for ref in refs], list[OpenOrderRecord])
        stored = sorted(zip(refs, converted, strict=True), key=lambda each: each[1].first_order_id)
        interned: dict[Instructions, Instructions] = {}
        repricing_orders = set()
        for ref, record in stored:
            shared = interned.setdefault(record.instructions, record.instructions)
            order = load_order(self._engine.markets[record.symbol], ref, record, shared)
            if record.reprices:
                repricing_orders.add(order)
        self._engine.state.open_orders = len(stored)
        return repricing_orders


def _rebuild_indexes(market: SymbolBook, repricing_orders: set[Order]) -> None:
    """Rebuilds a symbol's book, queues and reprice index, each in its original order."""
    orders, auction = market.orders.values(), market.auction_state
    entries = [each for order in orders for each in (order.entry, order.reserve) if each]
    for entry in sorted(entries, key=attrgetter("working_time")):
        market.books[entry.order.side].add(entry)
    market.held_orders = dict(sorted(market.held_orders.items(), key=lambda each: each[1]))
    market.routes = dict(sorted(market.routes.items()))
    auction.queued_requests = dict(
        sorted(auction.queued_requests.items(), key=lambda each: each[0].pending.queued_at)
    )
    market.refresh_quotes()
    for order in orders:
        if order in repricing_orders:
            update_reprice_triggers(market, order)
    market.reprice_index.invalidate(everything=market.suspended)
