"""What the console can watch. Each topic is worked out in slices, and has its own period."""

import math
from collections.abc import Callable, Iterable
from itertools import islice
from typing import NamedTuple, TypeVar

from msgspec import Struct

from bumpex.config.fields import NS_PER_US
from bumpex.engine.auctions.arca.auctioneer import OPRA
from bumpex.engine.market import Market
from bumpex.engine.terms import OrderType
from bumpex.feeds.venues import PARTICIPANTS
from bumpex.gateway.dictionary.loading import pillar_dictionary, standard_dictionary
from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.server.audit.sliced import Sliced
from bumpex.server.control import views
from bumpex.server.control.console.curves import curves_view
from bumpex.server.control.console.depth import depth_view
from bumpex.server.control.console.forms import forms_view
from bumpex.server.control.console.seat import console_session
from bumpex.server.control.console.tape import Tape
from bumpex.server.control.console.trades import TradeReader, lead_view
from bumpex.server.control.delay_views import delay_view, distribution_view
from bumpex.server.control.driver import LiveDriver
from bumpex.server.control.session_views import refusal_view, session_view
from bumpex.server.core.delay import Path

T = TypeVar("T")

FORMAT_VERSION = 1
MOST_SYMBOLS = 40
MOST_SESSIONS = 100
MOST_REFUSALS = 30
SLICE_VIEWS = 10
SLICE_NAMES = 2000


class Hello(Struct):
    version: int
    run: str
    """It changes with a reset or a restart."""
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


class Status(Struct):
    date: str
    time: str
    speed: float
    phase: str
    open_orders: int
    connections: int


class Topic(NamedTuple):
    period_s: float
    view: Callable[["Watch"], object]
    """It gives the view, or a generator that returns it."""


class Watch:
    """One reader's place. It lasts no longer than the exchange that it began with."""

    def __init__(
        self, live: LiveDriver, tape: Tape, reports: Callable[[], object], symbol: str, find: str
    ) -> None:
        self._live, self._tape, self._reports = live, tape, reports
        self.exchange = exchange = live.exchange
        markets = exchange.engine.markets
        self._market = markets.get(symbol.upper()) or next(iter(markets.values()))
        self._find = find.upper()
        self._found: list[Market] | None = None
        self._trades = TradeReader(tape, self._market.symbol, exchange.settings.venue)

    def hello(self, certifying: bool) -> Hello:
        settings = self.exchange.settings
        options = settings.auctions.rules == "arca"
        return Hello(
            version=FORMAT_VERSION,
            run=self._tape.run,
            profile=settings.profile,
            comp_id=settings.comp_id,
            venue=settings.venue,
            fix_port=self._live.fix_port,
            delay_us=settings.leg_us,
            symbol=self._market.symbol,
            symbols=len(settings.symbols),
            sessions=list(self.exchange.acceptor.sessions),
            own_session=console_session(settings).comp_id,
            venues=sorted(PARTICIPANTS.keys() - {settings.venue}) + [OPRA] * options,
            order_types=[each.value for each in OrderType],
            certifying=certifying,
        )

    def status(self) -> Status:
        clock, orders = views.clock_view(self.exchange), views.open_order_count(self.exchange)
        connections = self._live.runtime_stats().fix_connections
        return Status(clock.date, clock.time[:8], clock.speed, clock.phase, orders, connections)

    def symbols(self) -> Sliced[object]:
        if self._found is None:
            self._found = yield from self._search()
        return (yield from _in_slices(views.symbol_view, self._found))

    def depth(self) -> object:
        return depth_view(self._market)

    def trades(self) -> Sliced[object]:
        return self._trades.read()

    def auction(self) -> Sliced[object]:
        return curves_view(self.exchange, self._market)

    def reports(self) -> object:
        return self._reports()

    def sessions(self) -> Sliced[object]:
        """Those that are logged on come first."""
        every = self.exchange.acceptor.sessions.values()
        first = sorted(every, key=lambda each: each.conversation is None)[:MOST_SESSIONS]
        return _in_slices(session_view, first)

    def refusals(self) -> Sliced[object]:
        transcript = self.exchange.fix.transcript
        transcript.catch_up()
        return _in_slices(refusal_view, list(islice(reversed(transcript.refusals), MOST_REFUSALS)))

    def delay(self) -> Sliced[object]:
        paths = {}
        for path in self.exchange.delay.paths.values():
            figures = dict(delay_view(path))
            yield
            paths[path.name] = figures | dict(distribution_view(path))
            yield
        return paths

    def lead(self) -> Sliced[object]:
        target_ns = self.exchange.delay.paths[Path.TO_PROPRIETARY_FEED].target_ns
        return lead_view(self._tape, target_ns / NS_PER_US)

    def _search(self) -> Sliced[list[Market]]:
        markets = self.exchange.engine.markets
        names, found = list(markets), [self._find] if self._find in markets else []
        for start in range(0, len(names), SLICE_NAMES):
            part = names[start : start + SLICE_NAMES]
            found += [name for name in part if self._find in name and name != self._find]
            if len(found) >= MOST_SYMBOLS:
                break
            yield
        return [markets[name] for name in found[:MOST_SYMBOLS]]


def _in_slices(view: Callable[[T], object], items: Iterable[T]) -> Sliced[list[object]]:
    found = []
    for each in items:
        found.append(view(each))
        if len(found) % SLICE_VIEWS == 0:
            yield
    return found


def _tag_names() -> dict[int, str]:
    fields = {**pillar_dictionary().fields, **standard_dictionary(FixVersion.FIX44).fields}
    return {tag: each.name for tag, each in fields.items()}


TOPICS = {
    "status": Topic(0.5, Watch.status),
    "depth": Topic(0.25, Watch.depth),
    "trades": Topic(0.5, Watch.trades),
    "reports": Topic(0.5, Watch.reports),
    "symbols": Topic(1, Watch.symbols),
    "auction": Topic(1, Watch.auction),
    "sessions": Topic(1, Watch.sessions),
    "refusals": Topic(1, Watch.refusals),
    "delay": Topic(2, Watch.delay),
    "lead": Topic(2, Watch.lead),
    "tags": Topic(math.inf, lambda watch: _tag_names()),
    "forms": Topic(math.inf, lambda watch: forms_view()),
}
