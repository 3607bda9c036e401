"""The default liquidity: a maker's ladder of orders and away quotes, around the previous close.

The maker's orders and reports go through the delay like any member's.
"""

from collections.abc import Container, Sequence
from random import Random
from typing import Any

from msgspec.structs import replace

from bumpex.config.field_types import NS_PER_S
from bumpex.engine.auctions.arca.auctioneer import OPRA
from bumpex.engine.commands import AwayTrade, Cancel, Enter, ScheduleReopening
from bumpex.engine.engine import Engine
from bumpex.engine.market_events import AwayTraded, DayStarted, PhaseChanged, Quote, Resumed
from bumpex.engine.order_events import Cancelled, Filled, Rejected
from bumpex.engine.order_terms import ALL_SESSIONS, Instructions, OrderType, Terms
from bumpex.engine.prices import BUY, SELL, SIDES, Side, less_aggressive
from bumpex.engine.securities import Security
from bumpex.engine.states import HaltReason, Phase
from bumpex.engine.symbol_book import SymbolBook
from bumpex.server.core.delay_line import DelayPath
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.in_flight import InFlightMessages
from bumpex.server.core.order_refs import MAKER_REFS_BELOW
from bumpex.server.core.persistent_callbacks import CallbackRegistry, persistent_callback
from bumpex.server.core.scheduler import Scheduler
from bumpex.server.core.state_store import StateStore
from bumpex.server.market.away_markets import AwayMarkets

LADDER_LEVELS = 5
MAX_LADDERED_SYMBOLS = 50
"""Later symbols get only away quotes, so that an exchange with many symbols starts quickly. A
symbol that an order has listed is in use, so it always gets the ladder."""
AWAY_TICKS = {"ARCX": 2, "XNAS": 3}
REFILL_NS = NS_PER_S
RETRY_NS = 60 * NS_PER_S
LARGE_INTEREST_LOTS = 10_000
"""A refill that meets more round lots than this is enlarged, or filling them would take hours."""
LARGE_REFILL_PERCENT = 1
MAX_REFILL_LOTS = 2_000
MAKER = Instructions("MAKER", OrderType.NON_ROUTABLE)


class DefaultLiquidity:
    def __init__(
        self,
        seed: int,
        enabled: bool,
        bus: EventBus,
        engine: Engine,
        scheduler: Scheduler,
        state_store: StateStore,
        callbacks: CallbackRegistry,
        in_flight: InFlightMessages,
        away: AwayMarkets,
        auto_listed: Container[str],
    ) -> None:
        self._random = Random(seed)
        self._stored_random = state_store.custom_table(
            "maker_random", lambda _: self._random.getstate(), self._restore_random
        )
        self._enabled = enabled
        self._bus = bus
        self._engine = engine
        self._scheduler = scheduler
        self._in_flight = in_flight
        self._away = away
        self._auto_listed = auto_listed
        self._orders = state_store.table("maker_orders", int, Terms)
        self._quotes = state_store.table("default_quotes", tuple[str, str], Quote)
        self._ipo_prices = state_store.table("ipo_prices", str, int)
        """For the day of its IPO, a symbol is quoted around this price instead of its close."""
        self._released = state_store.table("maker_released", str, bool)
        """The symbols that the simulated traders have taken over."""
        self._underlyings: set[str] = set()
        self._phases = ALL_SESSIONS
        self._last_ref = state_store.single_value("maker_last_ref", MAKER_REFS_BELOW)
        self._seeded = state_store.single_value("maker_seeded", False)
        callbacks.register(self)
        state_store.on_resume(self._find_underlyings)
        bus.subscribe(DayStarted, self._on_day_started)
        bus.subscribe(PhaseChanged, self._on_phase_changed)
        bus.subscribe(ScheduleReopening, self._on_reopening_scheduled)
        bus.subscribe(Resumed, self._on_resumed)
        bus.subscribe(AwayTraded, self._on_away_traded)
        bus.subscribe(Filled, self._on_order_event)
        bus.subscribe(Cancelled, self._on_order_event)
        bus.subscribe(Rejected, self._on_order_event)

    def add_symbols(self, added: Sequence[SymbolBook]) -> None:
        """Makes a market in the newest symbols, unless the day's seeding is still to come."""
        markets = self._engine.markets
        if any(market.security.underlying for market in added):
            self._find_underlyings()
        if not self._enabled or "liquidity" in self._scheduler:
            return
        if not self._seeded.value:
            self._seed_if_due(self._engine.state.phase)
            return
        for index, market in enumerate(added, len(markets) - len(added)):
            self._seed_symbol(market, index)
        for underlying in dict.fromkeys(market.security.underlying for market in added):
            if underlying is not None:
                self._print_opening_trade(underlying)

    def release_quote(self, symbol: str, venue: str) -> None:
        """Stops refreshing a venue's quote for the day, because a user has set it."""
        self._quotes.discard((symbol, venue))

    def release_symbol(self, symbol: str) -> None:
        """Withdraws from a symbol, because a fixed ladder would pin a moving price."""
        self._released[symbol] = True
        self._cancel_ladder(symbol)

    def _cancel_ladder(self, symbol: str) -> None:
        for ref in [ref for ref, terms in self._orders.items() if terms.symbol == symbol]:
            del self._orders[ref]
            self._in_flight.send(DelayPath.FROM_MEMBER, self._bus.apply, Cancel(symbol, ref))

    def _on_day_started(self, event: DayStarted) -> None:
        self._seeded.value = False
        self._quotes.clear()
        self._ipo_prices.clear()
        self._released.clear()
        self._find_underlyings()

    def _find_underlyings(self) -> None:
        securities = (market.security for market in self._engine.markets.values())
        self._underlyings = {each.underlying for each in securities if each.underlying}
        # Options have no early session, and the maker has to be there before they open.
        self._phases = ALL_SESSIONS | {Phase.PRE_OPEN} if self._underlyings else ALL_SESSIONS

    def _on_phase_changed(self, event: PhaseChanged) -> None:
        if not self._enabled:
            return
        if not self._seeded.value:
            self._seed_if_due(event.phase)
        elif event.phase is Phase.CORE:
            self._scheduler.schedule(
                "opening prints", self._bus.time_ns, self._print_opening_trades
            )

    def _seed_if_due(self, phase: Phase) -> None:
        if phase in self._phases:
            self._seeded.value = True
            self._scheduler.schedule("liquidity", self._bus.time_ns, self._seed)

    def _on_resumed(self, event: Resumed) -> None:
        if self._enabled and event.symbol in self._underlyings:
            self._scheduler.schedule(
                ("reopening print", event.symbol),
                self._bus.time_ns,
                self._print_opening_trade,
                event.symbol,
            )

    @persistent_callback("seed_market")
    def _seed(self) -> None:
        markets = self._engine.markets
        for index, market in enumerate(markets.values()):
            self._seed_symbol(market, index)
        if self._engine.state.phase is Phase.CORE:
            self._print_opening_trades()

    def _seed_symbol(self, market: SymbolBook, index: int) -> None:
        security = market.security
        laddered = index < MAX_LADDERED_SYMBOLS or market.symbol in self._auto_listed
        for venue, ticks in _away_quote_ticks(market, laddered).items():
            self._quotes[market.symbol, venue] = self._build_quote(security, ticks)
            self._post_quote(market.symbol, venue)
        if market.symbol in self._underlyings:
            return
        for ticks in range(1, LADDER_LEVELS + 1 if laddered else 0):
            for side in SIDES:
                if price := self._ladder_price(security, side, ticks):
                    self._send_order(
                        Terms(market.symbol, side, self._random_size(security), price, MAKER)
                    )

    def _on_reopening_scheduled(self, command: ScheduleReopening) -> None:
        symbol, price = command.symbol, command.reference
        market = self._engine.markets[symbol]
        if market.halt is HaltReason.IPO and price and price != self._ipo_prices.get(symbol):
            self._ipo_prices[symbol] = market.security.round_up(price)
            if self._seeded.value and symbol not in self._released:
                self._scheduler.schedule(
                    ("ipo ladder", symbol), self._bus.time_ns, self._move_ladder, symbol
                )

    @persistent_callback("move_ladder")
    def _move_ladder(self, symbol: str) -> None:
        """Moves the ladder to the IPO's price, or it would pull the auction to the old close."""
        markets = self._engine.markets
        self._cancel_ladder(symbol)
        for each, venue in self._quotes:
            if each == symbol:
                self._away.set_quote(symbol, venue, Quote())
        self._seed_symbol(markets[symbol], list(markets).index(symbol))

    @persistent_callback("print_openings")
    def _print_opening_trades(self) -> None:
        """The primary market's first trade opens a symbol listed elsewhere, and its options."""
        markets = self._engine.markets.values()
        awaited_underlyings = {
            market.security.underlying for market in markets if market.auction_state.awaited
        }
        for market in markets:
            if not market.primary_open or market.symbol in awaited_underlyings:
                self._print_opening_trade(market.symbol)

    @persistent_callback("print_opening")
    def _print_opening_trade(self, symbol: str) -> None:
        """Prints the primary market's trade. In an option's underlying, it is within the quote."""
        market = self._engine.markets[symbol]
        security = market.security
        venue, price = security.listing_market, security.previous_close
        if market.symbol in self._underlyings and (quote := market.away_quotes.get(venue)):
            price = less_aggressive(SELL, less_aggressive(BUY, price, quote.ask), quote.bid)
        if (
            symbol not in self._released
            and market.halt is None
            and market.engine_state.phase is Phase.CORE
        ):
            self._bus.apply(AwayTrade(market.symbol, venue, price, security.round_lot))

    def _random_size(self, security: Security) -> int:
        self._stored_random[0] = self._random
        return self._random.randint(5, 20) * security.round_lot

    def _restore_random(self, state: Any) -> Random:
        """Lets the sizes go on as they would have without the restart."""
        version, words, gauss = state
        self._random.setstate((version, tuple(words), gauss))
        return self._random

    def _build_quote(self, security: Security, ticks: int) -> Quote:
        bid, ask = (self._ladder_price(security, side, ticks) for side in SIDES)
        return Quote(
            bid,
            self._random_size(security) if bid else 0,
            ask,
            self._random_size(security) if ask else 0,
        )

    @persistent_callback("post_quote")
    def _post_quote(self, symbol: str, venue: str) -> None:
        """Posts a venue's default quote, or retries later if it would lock or cross the NBBO."""
        market, quote = self._engine.markets[symbol], self._quotes.get((symbol, venue))
        if (
            quote is None
            or symbol in self._released
            or self._engine.state.phase not in self._phases
        ):
            return
        bid, ask = market.nbbo[BUY], market.nbbo[SELL]
        if (bid and quote.ask and bid >= quote.ask) or (ask and quote.bid and ask <= quote.bid):
            self._schedule_quote(market.symbol, venue, RETRY_NS)
        else:
            self._away.set_quote(market.symbol, venue, quote)

    def _schedule_quote(self, symbol: str, venue: str, wait_ns: int) -> None:
        self._scheduler.schedule(
            ("requote", symbol, venue), self._bus.time_ns + wait_ns, self._post_quote, symbol, venue
        )

    def _on_away_traded(self, trade: AwayTraded) -> None:
        key = (trade.symbol, trade.venue)
        if key in self._quotes and ("requote", *key) not in self._scheduler:
            self._schedule_quote(*key, REFILL_NS)

    def _send_order(self, terms: Terms, qty: int | None = None) -> None:
        """`qty` is this order's size, if it differs from that of the later refills."""
        if self._engine.state.phase in self._phases and terms.symbol not in self._released:
            ref = self._last_ref.value = self._last_ref.value - 1
            self._orders[ref] = terms
            terms = terms if qty is None else replace(terms, qty=qty)
            self._in_flight.send(
                DelayPath.FROM_MEMBER, self._bus.apply, Enter(terms.symbol, ref, terms)
            )

    def _on_order_event(self, report: Filled | Cancelled | Rejected) -> None:
        if report.ref in self._orders and not (isinstance(report, Filled) and report.leaves):
            wait_ns = REFILL_NS if isinstance(report, Filled) else RETRY_NS
            self._in_flight.send(DelayPath.TO_MEMBER, self._schedule_refill, report.ref, wait_ns)

    @persistent_callback("maker_renew")
    def _schedule_refill(self, ref: int, wait_ns: int) -> None:
        self._scheduler.schedule(("refill", ref), self._bus.time_ns + wait_ns, self._refill, ref)

    @persistent_callback("maker_refill")
    def _refill(self, ref: int) -> None:
        if terms := self._orders.discard(ref):
            self._send_order(terms, self._large_refill_qty(terms))

    def _large_refill_qty(self, terms: Terms) -> int | None:
        market = self._engine.markets[terms.symbol]
        price, qty = next(market.books[terms.side.contra].displayed_depth(), (0, 0))
        lot = market.security.round_lot
        if qty <= LARGE_INTEREST_LOTS * lot or terms.side * price > terms.side * (terms.limit or 0):
            return None
        return min(qty // lot * LARGE_REFILL_PERCENT // 100, MAX_REFILL_LOTS) * lot

    def _ladder_price(self, security: Security, side: Side, ticks: int) -> int | None:
        price = self._ipo_prices.get(security.symbol, security.previous_close)
        for _ in range(ticks):
            price = security.step_passive(side, price)
        return price if 0 < price < security.max_price else None


def _away_quote_ticks(market: SymbolBook, laddered: bool) -> dict[str, int]:
    """Returns the venues that quote a symbol, each with its ticks from the previous close."""
    if market.security.underlying is not None:
        return {OPRA: 2}
    venues = dict(AWAY_TICKS) if laddered else {"ARCX": 1}
    venues.setdefault(market.security.listing_market, 2)
    venues.pop(market.engine_state.rules.venue, None)
    return venues
