"""The topics that the console can subscribe to. Each is rebuilt at its own interval."""

import math
from collections.abc import Callable, Iterable
from itertools import islice
from typing import NamedTuple

from msgspec import Struct

from bumpex.config.field_types import NS_PER_US
from bumpex.engine.auctions.arca.auctioneer import OPRA
from bumpex.engine.order_terms import OrderType
from bumpex.engine.symbol_book import SymbolBook
from bumpex.feeds.venues import PARTICIPANTS
from bumpex.gateway.dictionary.loader import (
    LATEST_EDITION_NAME,
    pillar_dictionary,
    standard_dictionary,
)
from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.server.control import views
from bumpex.server.control.console.action_forms import forms_view
from bumpex.server.control.console.auction_curves import curves_view
from bumpex.server.control.console.console_session import console_session
from bumpex.server.control.console.depth import depth_view
from bumpex.server.control.console.feed_messages import FeedViewer
from bumpex.server.control.console.trade_tape import RecentTradeTape
from bumpex.server.control.console.trades import TapeReader, sip_lead_view
from bumpex.server.control.console.value_names import value_names_view
from bumpex.server.control.delay_views import delay_view, distribution_view
from bumpex.server.control.driver import LiveDriver
from bumpex.server.control.positions import positions_view
from bumpex.server.control.session_views import refused_logon_view, session_view
from bumpex.server.core.delay_line import DelayPath
from bumpex.server.core.incremental import Incremental

FORMAT_VERSION = 1
MAX_SYMBOLS = 40
MAX_SESSIONS = 100
MAX_POSITIONS = 200
MAX_REFUSED_LOGONS = 30
VIEWS_PER_SLICE = 10
SYMBOLS_PER_SLICE = 2000


class ConsoleHello(Struct):
    version: int
    run: str
    """Identifies this run of the exchange. A reset or a restart changes it."""
    profile: str
    comp_id: str
    venue: str
    fix_port: int
    delay_us: int
    symbol: str
    symbols: int
    sessions: list[str]
    own_session: str
    venues: list[str]
    order_types: list[str]
    certifying: bool
    certifying_feeds: bool


class ConsoleStatus(Struct):
    date: str
    time: str
    speed: float
    phase: str
    open_orders: int
    connections: int
    symbols: int


class ConsoleTopic(NamedTuple):
    period_s: float
    view: Callable[[ConsoleSubscription], object]
    """Returns the topic's view, or a generator that builds it in slices."""


class ConsoleSubscription:
    """The state of one open console stream. It ends when its exchange is reset or stopped."""

    def __init__(
        self,
        live: LiveDriver,
        tape: RecentTradeTape,
        reports: Callable[[], object],
        symbol: str,
        symbol_filter: str,
    ) -> None:
        self._live, self._tape, self._reports = live, tape, reports
        self.exchange = exchange = live.exchange
        markets = exchange.engine.markets
        self._market = markets.get(symbol.upper()) or next(iter(markets.values()))
        self._symbol_filter = symbol_filter.upper()
        self._matching_markets: list[SymbolBook] = []
        self._symbols_searched = 0
        self._trade_reader = TapeReader(tape, self._market.symbol, exchange.settings.venue)
        self._feed_viewer = FeedViewer(exchange)

    def hello(self, certifying: bool, certifying_feeds: bool) -> ConsoleHello:
        settings = self.exchange.settings
        options = settings.auctions.rules == "arca"
        return ConsoleHello(
            version=FORMAT_VERSION,
            run=self._tape.run_id,
            profile=settings.profile,
            comp_id=settings.comp_id,
            venue=settings.venue,
            fix_port=self._live.fix_port,
            delay_us=settings.site_delay_us,
            symbol=self._market.symbol,
            symbols=len(self.exchange.engine.markets),
            sessions=list(self.exchange.acceptor.sessions),
            own_session=console_session(settings).comp_id,
            venues=sorted(PARTICIPANTS.keys() - {settings.venue}) + [OPRA] * options,
            order_types=[each.value for each in OrderType],
            certifying=certifying,
            certifying_feeds=certifying_feeds,
        )

    def status(self) -> ConsoleStatus:
        clock, orders = views.clock_view(self.exchange), views.open_order_count(self.exchange)
        connections = self._live.runtime_stats().fix_connections
        symbols = len(self.exchange.engine.markets)
        return ConsoleStatus(
            clock.date, clock.time[:8], clock.speed, clock.phase, orders, connections, symbols
        )

    def symbols(self) -> Incremental[object]:
        if (listed := len(self.exchange.engine.markets)) != self._symbols_searched:
            self._symbols_searched = listed
            self._matching_markets = yield from self._search_symbols()
        return (yield from _map_in_slices(views.symbol_view, self._matching_markets))

    def depth(self) -> object:
        return depth_view(self._market)

    def trades(self) -> Incremental[object]:
        return self._trade_reader.read()

    def auction(self) -> Incremental[object]:
        return curves_view(self.exchange, self._market)

    def reports(self) -> object:
        return self._reports()

    def positions(self) -> Incremental[object]:
        return positions_view(self.exchange, limit=MAX_POSITIONS)

    def feeds(self) -> Incremental[object]:
        return self._feed_viewer.read()

    def value_names(self) -> Incremental[object]:
        return value_names_view(self.exchange.settings)

    def sessions(self) -> Incremental[object]:
        """Sessions that are logged on come first."""
        sessions = self.exchange.acceptor.sessions.values()
        shown = sorted(sessions, key=lambda each: each.protocol is None)[:MAX_SESSIONS]
        return _map_in_slices(session_view, shown)

    def refused_logons(self) -> Incremental[object]:
        history = self.exchange.fix.message_history
        history.drain()
        return _map_in_slices(
            refused_logon_view, list(islice(reversed(history.refusals), MAX_REFUSED_LOGONS))
        )

    def delay(self) -> Incremental[object]:
        paths = {}
        for path in self.exchange.delay.monitors:
            stats = dict(delay_view(path))
            yield
            paths[path.name] = stats | dict(distribution_view(path))
            yield
        return paths

    def sip_lead(self) -> Incremental[object]:
        target_ns = self.exchange.delay.paths[DelayPath.TO_PROPRIETARY_FEED].target_ns
        return sip_lead_view(self._tape, target_ns / NS_PER_US)

    def _search_symbols(self) -> Incremental[list[SymbolBook]]:
        markets = self.exchange.engine.markets
        names = list(markets)
        found = [self._symbol_filter] if self._symbol_filter in markets else []
        for start in range(0, len(names), SYMBOLS_PER_SLICE):
            batch = names[start : start + SYMBOLS_PER_SLICE]
            found += [
                name
                for name in batch
                if self._symbol_filter in name and name != self._symbol_filter
            ]
            if len(found) >= MAX_SYMBOLS:
                break
            yield
        return [markets[name] for name in found[:MAX_SYMBOLS]]


def _map_in_slices[T](view: Callable[[T], object], items: Iterable[T]) -> Incremental[list[object]]:
    found = []
    for each in items:
        found.append(view(each))
        if len(found) % VIEWS_PER_SLICE == 0:
            yield
    return found


def _tag_names() -> dict[int, str]:
    fields = {
        **standard_dictionary(FixVersion.FIX50SP2).fields,
        **pillar_dictionary(LATEST_EDITION_NAME).fields,
        **standard_dictionary(FixVersion.FIX44).fields,
    }
    return {tag: each.name for tag, each in fields.items()}


TOPICS = {
    "status": ConsoleTopic(0.5, ConsoleSubscription.status),
    "depth": ConsoleTopic(0.25, ConsoleSubscription.depth),
    "trades": ConsoleTopic(0.5, ConsoleSubscription.trades),
    "reports": ConsoleTopic(0.5, ConsoleSubscription.reports),
    "symbols": ConsoleTopic(1, ConsoleSubscription.symbols),
    "auction": ConsoleTopic(1, ConsoleSubscription.auction),
    "sessions": ConsoleTopic(1, ConsoleSubscription.sessions),
    "refusals": ConsoleTopic(1, ConsoleSubscription.refused_logons),
    "positions": ConsoleTopic(1, ConsoleSubscription.positions),
    "feeds": ConsoleTopic(0.5, ConsoleSubscription.feeds),
    "delay": ConsoleTopic(2, ConsoleSubscription.delay),
    "lead": ConsoleTopic(2, ConsoleSubscription.sip_lead),
    "tags": ConsoleTopic(math.inf, lambda _: _tag_names()),
    "values": ConsoleTopic(math.inf, ConsoleSubscription.value_names),
    "forms": ConsoleTopic(math.inf, lambda _: forms_view()),
}
