"""The default market: a maker's ladder here and quotes elsewhere, around the previous close.

The maker's orders and reports go through the delay like any member's.
"""

from random import Random

from bumpex.config.fields import NS_PER_S
from bumpex.engine.auctions.arca.auctioneer import OPRA
from bumpex.engine.commands import AwayTrade, Cancel, Enter, ScheduleReopening
from bumpex.engine.engine import Engine
from bumpex.engine.market import Market
from bumpex.engine.prices import BUY, SELL, SIDES, Side, tighter
from bumpex.engine.publications import AwayTraded, DayStarted, PhaseChanged, Quote, Resumed
from bumpex.engine.reports import Cancelled, Filled, Rejected
from bumpex.engine.securities import Security
from bumpex.engine.states import HaltReason, Phase
from bumpex.engine.terms import ALL_SESSIONS, Instructions, OrderType, Terms
from bumpex.server.core.agenda import Agenda
from bumpex.server.core.delay import Path
from bumpex.server.core.errands import Errands, errand
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.kept import Kept
from bumpex.server.core.order_refs import MAKER_REFS_BELOW
from bumpex.server.core.transit import Transit
from bumpex.server.market.away import AwayMarkets

LEVELS = 5
LADDERED_SYMBOLS = 50
"""Symbols after these have away quotes alone, so that a long list starts quickly."""
AWAY_TICKS = {"ARCX": 2, "XNAS": 3}
REFILL_NS = NS_PER_S
RETRY_NS = 60 * NS_PER_S
MAKER = Instructions("MAKER", OrderType.NON_ROUTABLE)


class Liquidity:
    def __init__(
        self,
        seed: int,
        wanted: bool,
        bus: EventBus,
        engine: Engine,
        scheduler: Agenda,
        state_store: Kept,
        callbacks: Errands,
        transit: Transit,
        away: AwayMarkets,
    ) -> None:
        self._random = Random(seed)
        self._wanted = wanted
        self._bus = bus
        self._engine = engine
        self._scheduler = scheduler
        self._transit = transit
        self._away = away
        self._orders = state_store.table("maker_orders", int, Terms)
        self._quotes = state_store.table("default_quotes", tuple[str, str], Quote)
        self._ipo_prices = state_store.table("ipo_prices", str, int)
        """These symbols are quoted around their IPO's price for the day."""
        self.left: set[str] = set()
        """The symbols that the simulated traders have taken over."""
        self._underlyings: set[str] = set()
        self._phases = ALL_SESSIONS
        self._last_ref = state_store.cell("maker_last_ref", MAKER_REFS_BELOW)
        self._seeded = state_store.cell("maker_seeded", False)
        callbacks.offer(self)
        state_store.on_resume(self._find_underlyings)
        bus.listen(DayStarted, self._day_started)
        bus.listen(PhaseChanged, self._phase_changed)
        bus.listen(ScheduleReopening, self._reopening_scheduled)
        bus.listen(Resumed, self._resumed)
        bus.listen(AwayTraded, self._away_traded)
        bus.listen(Filled, self._report)
        bus.listen(Cancelled, self._report)
        bus.listen(Rejected, self._report)

    def leave_quote(self, symbol: str, venue: str) -> None:
        """Once a user sets a venue's quote, it is theirs for the day."""
        self._quotes.take((symbol, venue))

    def leave(self, symbol: str) -> None:
        """Withdraws from a symbol, because a fixed ladder would pin a moving price."""
        self.left.add(symbol)
        self._cancel_ladder(symbol)

    def _cancel_ladder(self, symbol: str) -> None:
        for ref in [ref for ref, terms in self._orders.items() if terms.symbol == symbol]:
            del self._orders[ref]
            self._transit.send(Path.FROM_MEMBER, self._bus.apply, Cancel(symbol, ref))

    def _day_started(self, event: DayStarted) -> None:
        self._seeded.value = False
        self._quotes.clear()
        self._ipo_prices.clear()
        self._find_underlyings()

    def _find_underlyings(self) -> None:
        securities = (market.security for market in self._engine.markets.values())
        self._underlyings = {each.underlying for each in securities if each.underlying}
        # Options have no early session, and the maker has to be there before they open.
        self._phases = ALL_SESSIONS | {Phase.PRE_OPEN} if self._underlyings else ALL_SESSIONS

    def _phase_changed(self, event: PhaseChanged) -> None:
        if not self._wanted:
            return
        if event.phase in self._phases and not self._seeded.value:
            self._seeded.value = True
            self._scheduler.set("liquidity", self._bus.time_ns, self._seed)
        elif event.phase is Phase.CORE:
            self._scheduler.set("opening prints", self._bus.time_ns, self._print_openings)

    def _resumed(self, event: Resumed) -> None:
        if self._wanted and event.symbol in self._underlyings:
            self._scheduler.set(
                ("reopening print", event.symbol), self._bus.time_ns, self._print, event.symbol
            )

    @errand("seed_market")
    def _seed(self) -> None:
        markets = self._engine.markets
        for index, market in enumerate(markets.values()):
            self._seed_symbol(market, index < LADDERED_SYMBOLS)
        if self._engine.day.phase is Phase.CORE:
            self._print_openings()

    def _seed_symbol(self, market: Market, laddered: bool) -> None:
        security = market.security
        for venue, ticks in _quoting(market, laddered).items():
            self._quotes[market.symbol, venue] = self._quote(security, ticks)
            self._post(market.symbol, venue)
        if market.symbol in self._underlyings:
            return
        for ticks in range(1, LEVELS + 1 if laddered else 0):
            for side in SIDES:
                if price := self._price(security, side, ticks):
                    self._enter(Terms(market.symbol, side, self._size(security), price, MAKER))

    def _reopening_scheduled(self, command: ScheduleReopening) -> None:
        symbol, price = command.symbol, command.reference
        market = self._engine.markets[symbol]
        if market.halt is HaltReason.IPO and price and price != self._ipo_prices.get(symbol):
            self._ipo_prices[symbol] = market.security.round_up(price)
            if self._seeded.value and symbol not in self.left:
                self._scheduler.set(("ipo ladder", symbol), self._bus.time_ns, self._move, symbol)

    @errand("move_ladder")
    def _move(self, symbol: str) -> None:
        """A ladder left at the previous close would set the IPO's price itself."""
        markets = self._engine.markets
        self._cancel_ladder(symbol)
        for each, venue in self._quotes:
            if each == symbol:
                self._away.quote(symbol, venue, Quote())
        self._seed_symbol(markets[symbol], list(markets).index(symbol) < LADDERED_SYMBOLS)

    @errand("print_openings")
    def _print_openings(self) -> None:
        """The primary market's first trade opens a symbol listed elsewhere, and its options."""
        markets = self._engine.markets.values()
        waiting = {market.security.underlying for market in markets if market.call.awaited}
        for market in markets:
            if not market.primary_open or market.symbol in waiting:
                self._print(market.symbol)

    @errand("print_opening")
    def _print(self, symbol: str) -> None:
        """An underlying's trade has to lie within its quote, which a user may have moved."""
        market = self._engine.markets[symbol]
        security = market.security
        venue, price = security.listing_market, security.previous_close
        if market.symbol in self._underlyings and (quote := market.away_quotes.get(venue)):
            price = tighter(SELL, tighter(BUY, price, quote.ask), quote.bid)
        if symbol not in self.left and market.halt is None and market.day.phase is Phase.CORE:
            self._bus.apply(AwayTrade(market.symbol, venue, price, security.round_lot))

    def _size(self, security: Security) -> int:
        return self._random.randint(5, 20) * security.round_lot

    def _quote(self, security: Security, ticks: int) -> Quote:
        bid, ask = (self._price(security, side, ticks) for side in SIDES)
        return Quote(
            bid, self._size(security) if bid else 0, ask, self._size(security) if ask else 0
        )

    @errand("post_quote")
    def _post(self, symbol: str, venue: str) -> None:
        """A venue does not lock or cross the NBBO, so it waits until it can quote again."""
        market, quote = self._engine.markets[symbol], self._quotes.get((symbol, venue))
        if quote is None or symbol in self.left or self._engine.day.phase not in self._phases:
            return
        bid, ask = market.nbbo[BUY], market.nbbo[SELL]
        if (bid and quote.ask and bid >= quote.ask) or (ask and quote.bid and ask <= quote.bid):
            self._post_later(market.symbol, venue, RETRY_NS)
        else:
            self._away.quote(market.symbol, venue, quote)

    def _post_later(self, symbol: str, venue: str, wait_ns: int) -> None:
        self._scheduler.set(
            ("requote", symbol, venue), self._bus.time_ns + wait_ns, self._post, symbol, venue
        )

    def _away_traded(self, trade: AwayTraded) -> None:
        key = (trade.symbol, trade.venue)
        if key in self._quotes and ("requote", *key) not in self._scheduler:
            self._post_later(*key, REFILL_NS)

    def _enter(self, terms: Terms) -> None:
        if self._engine.day.phase in self._phases and terms.symbol not in self.left:
            ref = self._last_ref.value = self._last_ref.value - 1
            self._orders[ref] = terms
            self._transit.send(Path.FROM_MEMBER, self._bus.apply, Enter(terms.symbol, ref, terms))

    def _report(self, report: Filled | Cancelled | Rejected) -> None:
        if report.ref in self._orders and not (isinstance(report, Filled) and report.leaves):
            wait_ns = REFILL_NS if isinstance(report, Filled) else RETRY_NS
            self._transit.send(Path.TO_MEMBER, self._renew, report.ref, wait_ns)

    @errand("maker_renew")
    def _renew(self, ref: int, wait_ns: int) -> None:
        self._scheduler.set(("refill", ref), self._bus.time_ns + wait_ns, self._refill, ref)

    @errand("maker_refill")
    def _refill(self, ref: int) -> None:
        if terms := self._orders.take(ref):
            self._enter(terms)

    def _price(self, security: Security, side: Side, ticks: int) -> int | None:
        price = self._ipo_prices.get(security.symbol, security.previous_close)
        for _ in range(ticks):
            price = security.step_back(side, price)
        return price if 0 < price < security.max_price else None


def _quoting(market: Market, laddered: bool) -> dict[str, int]:
    """The venues that quote a symbol, and how many ticks from its previous close."""
    if market.security.underlying is not None:
        return {OPRA: 2}
    venues = dict(AWAY_TICKS) if laddered else {"ARCX": 1}
    venues.setdefault(market.security.listing_market, 2)
    venues.pop(market.day.rules.venue, None)
    return venues
