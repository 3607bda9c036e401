"""The engine as a Part. Restoring it runs no rule, so a corrected rule cannot change the past."""

from collections.abc import Iterable, Mapping
from operator import attrgetter
from typing import Any

import msgspec

from bumpex.engine.commands import Command, StartDay, SymbolCommand
from bumpex.engine.engine import Engine
from bumpex.engine.market import Market
from bumpex.engine.order import Order
from bumpex.engine.reports import Event
from bumpex.engine.securities import Security
from bumpex.engine.states import Phase
from bumpex.engine.terms import Instructions
from bumpex.engine.trading.resting import follow
from bumpex.server.core.part import Change, Key
from bumpex.server.journal.markets import dump_market, load_market
from bumpex.server.journal.orders import dump_order, load_order
from bumpex.server.journal.records import DayRecord, MarketRecord, OrderRecord

DAY, COUNTERS, SECURITIES = b"day", b"counters", b"securities"
"""An order's key is its ref, and a market's is its symbol."""


class Books:
    def __init__(self, engine: Engine, configured: Iterable[Security] = ()) -> None:
        """Of the `configured` securities, those that were not stored join the day."""
        self._engine = engine
        self._configured = configured
        self._orders: dict[int, Market] = {}
        self._symbols: set[str] = set()
        self._listed_anew = self._day_changed = False
        self._stored_ids = (0, 0)

    def note(self, command: Command, events: list[Event]) -> None:
        """Call after each command."""
        engine = self._engine
        self._orders.update(engine.day.touched)
        if not isinstance(command, SymbolCommand):
            self._symbols.update(engine.markets)
            self._day_changed = True
            self._listed_anew |= isinstance(command, StartDay)
        elif command.symbol in engine.markets:
            self._symbols.add(command.symbol)

    def changes(self) -> Iterable[Change]:
        day, markets = self._engine.day, self._engine.markets
        ids = (day.last_order_id, day.last_route_id)  # A router before the book takes these too.
        if not self._symbols and ids == self._stored_ids:
            return ()
        self._stored_ids = ids
        changes: list[Change] = [(COUNTERS, (*ids, day.last_trade_id, day.last_working_time))]
        if self._day_changed:
            self._day_changed = False
            changes.append((DAY, DayRecord(day.phase, day.window, day.auction_times)))
        if self._listed_anew:
            self._listed_anew = False
            changes.append((SECURITIES, [market.security for market in markets.values()]))
        for symbol in self._symbols:
            changes.append((symbol, dump_market(markets[symbol])))
        for ref, market in self._orders.items():
            order = market.orders.get(ref)
            changes.append((ref, order and dump_order(market, order)))
        self._symbols.clear()
        self._orders.clear()
        return changes

    def restore(self, records: Mapping[Key, Any]) -> None:
        engine, day = self._engine, self._engine.day
        stored = msgspec.convert(records[DAY], DayRecord)
        day.phase, day.window, day.auction_times = stored.phase, stored.window, stored.auction_times
        counters = msgspec.convert(records[COUNTERS], tuple[int, int, int, int])
        day.last_order_id, day.last_route_id, day.last_trade_id, day.last_working_time = counters
        for security in msgspec.convert(records[SECURITIES], list[Security]):
            engine.markets[security.symbol] = Market(security, day)
        followers = self._load_orders(records)
        for symbol, market in engine.markets.items():
            load_market(market, msgspec.convert(records[symbol], MarketRecord))
            _rebuild(market, followers)
        for security in self._configured:
            if security.symbol not in engine.markets:
                market = engine.markets[security.symbol] = Market(security, day)
                market.primary_open |= day.phase in (Phase.CORE, Phase.LATE)
                self._symbols.add(security.symbol)
                self._listed_anew = True

    def resume(self) -> None:
        """Whatever was due to happen next is on the stored agenda, or in transit."""

    def _load_orders(self, records: Mapping[Key, Any]) -> set[Order]:
        """Returns those that follow a quote."""
        stored = [
            (ref, msgspec.convert(value, OrderRecord))
            for ref, value in records.items()
            if isinstance(ref, int)
        ]
        stored.sort(key=lambda each: each[1].first_id)
        alike: dict[Instructions, Instructions] = {}
        followers = set()
        for ref, record in stored:
            shared = alike.setdefault(record.instructions, record.instructions)
            order = load_order(self._engine.markets[record.symbol], ref, record, shared)
            if record.follows:
                followers.add(order)
        self._engine.day.open_orders = len(stored)
        return followers


def _rebuild(market: Market, followers: set[Order]) -> None:
    """Puts back in order what the engine keeps in order, and indexes what it indexes."""
    orders, call = market.orders.values(), market.call
    entries = [each for order in orders for each in (order.entry, order.reserve) if each]
    for entry in sorted(entries, key=attrgetter("working_time")):
        market.books[entry.order.side].add(entry)
    market.held = dict(sorted(market.held.items(), key=lambda each: each[1]))
    market.routes = dict(sorted(market.routes.items()))
    call.queued = dict(sorted(call.queued.items(), key=lambda each: each[0].waits.queued_at))
    market.refresh()
    for order in orders:
        if order in followers:
            follow(market, order)
    market.followers.revisit(everything=market.suspended)
