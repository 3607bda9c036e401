"""Rule 7.11E: the SIP's part in Limit Up-Limit Down, which is to compute the price bands."""

import msgspec

from bumpex.config.field_types import NS_PER_S
from bumpex.config.rulebook import LuldSettings
from bumpex.engine.commands import AwayTrade, SetBands
from bumpex.engine.engine import Engine
from bumpex.engine.market_events import AwayTraded, DayStarted, Halted, LimitStateChanged, Traded
from bumpex.engine.prices import BUY, CENT, DOLLAR, SELL, SUBPENNY
from bumpex.engine.rules import BPS_SCALE
from bumpex.engine.securities import Security
from bumpex.engine.states import HaltReason
from bumpex.engine.symbol_book import SymbolBook
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.persistent_callbacks import CallbackRegistry, persistent_callback
from bumpex.server.core.scheduler import Scheduler
from bumpex.server.core.state_store import StateStore
from bumpex.server.market.calendar import NS_PER_MINUTE, TradingHours


class OneSecondTrades(msgspec.Struct, array_like=True):
    """The eligible trades of one second."""

    start_ns: int
    price_sum: int = 0
    count: int = 0


class LuldReference(msgspec.Struct, array_like=True):
    """A symbol's reference price, and the recent trades whose mean may replace it."""

    price: int
    since_ns: int
    recent: list[OneSecondTrades] = []
    """The list is written to the journal as each second begins and ends, not with every trade."""


def bands_around(
    security: Security, reference: int, doubled: bool, luld: LuldSettings, close: int | None = None
) -> tuple[int, int]:
    """`close` chooses the percentage, in place of the security's previous close."""
    close = close or security.previous_close
    if close < luld.lowest_price:
        width = min(luld.lowest_amount, reference * luld.lowest_percent // BPS_SCALE)
    elif close <= luld.low_price:
        width = reference * luld.low_percent // BPS_SCALE
    else:
        percent = luld.tier_1_percent if security.luld_tier == 1 else luld.tier_2_percent
        width = reference * percent // BPS_SCALE
    if doubled and (luld.doubled_in_tier_2 or security.luld_tier == 1 or close <= luld.low_price):
        width *= 2
    if security.pilot_group:  # In a Tick Size Pilot test group, the bands round outward.
        lower, upper = security.round_down(reference - width), security.round_up(reference + width)
    else:
        lower, upper = _round_to_nearest(reference - width), _round_to_nearest(reference + width)
    return max(lower, security.tick_size(0)), min(upper, security.round_down(security.max_price))


def _round_to_nearest(price: int) -> int:
    step = CENT if price >= DOLLAR else SUBPENNY
    return (price + step // 2) // step * step


class LuldBandCalculator:
    def __init__(
        self,
        luld: LuldSettings,
        bus: EventBus,
        engine: Engine,
        scheduler: Scheduler,
        state_store: StateStore,
        callbacks: CallbackRegistry,
    ) -> None:
        self._luld = luld
        self._bus = bus
        self._engine = engine
        self._scheduler = scheduler
        self._references = state_store.table("band_references", str, LuldReference)
        """The reference of each symbol whose bands are being computed."""
        self._outliers_until_ns: dict[str, int] = {}
        """When each symbol's last outlier expires. Only an outlier trade can move the reference."""
        self._window_ns = (luld.window_s + 1) * NS_PER_S
        self._overridden = state_store.table("bands_fixed", str, bool)
        self._ipo_openings = state_store.table("ipo_openings", str, int)
        """The first sale of each of today's IPOs, which stands for its previous close."""
        self._in_force = state_store.single_value("bands_in_force", False)
        self._doubled = state_store.single_value("bands_doubled", False)
        callbacks.register(self)
        state_store.on_resume(self._on_resume)
        bus.subscribe(DayStarted, self._on_day_started)
        bus.subscribe(Halted, self._on_halted)
        bus.subscribe(AwayTrade, self._on_away_trade)
        bus.subscribe(Traded, self._on_trade)
        bus.subscribe(AwayTraded, self._on_trade)
        bus.subscribe(LimitStateChanged, lambda event: self._schedule_review(event.symbol))

    def schedule(self, hours: TradingHours) -> None:
        luld, bus = self._luld, self._bus
        narrow_ns = hours.core + luld.doubled_after_open_minutes * NS_PER_MINUTE
        widen_ns = hours.close - luld.doubled_before_close_minutes * NS_PER_MINUTE
        steps = ((hours.core, True), (narrow_ns, False), (widen_ns, True))
        past = [doubled for time_ns, doubled in steps if time_ns <= bus.time_ns]
        if past and bus.time_ns < hours.close:
            self._set_width(past[-1])
        for time_ns, doubled in steps:
            if time_ns > bus.time_ns:
                self._scheduler.schedule(("band width", time_ns), time_ns, self._set_width, doubled)
        if hours.close > bus.time_ns:
            self._scheduler.schedule("bands end", hours.close, self._withdraw)

    def set_override(self, symbol: str, lower: int | None, upper: int | None) -> None:
        """Sets an operator's bands, which stand until the close or until `clear_override`."""
        self._overridden[symbol] = True
        self._references.discard(symbol)
        self._bus.apply(SetBands(symbol, lower, upper))

    def clear_override(self, symbol: str) -> None:
        self._overridden.discard(symbol)
        self.reset(self._engine.markets[symbol], None)

    def reset(self, market: SymbolBook, price: int | None) -> None:
        """Computes the bands afresh, around a price or else the last sale."""
        symbol, security = market.symbol, market.security
        if symbol in self._overridden:
            return
        awaits_ipo = market.halt is HaltReason.IPO or (
            market.is_ipo_day and not market.recent_sales
        )
        if self._in_force.value and self._luld.automatic and security.luld_tier and not awaits_ipo:
            price = price or market.last_sale_or_close
            if market.is_ipo_day and symbol not in self._ipo_openings:
                self._ipo_openings[symbol] = price
            self._references[symbol] = LuldReference(price, self._bus.time_ns)
            self._publish(market)
            return
        self._references.discard(symbol)
        if any(market.bands.values()):
            self._bus.apply(SetBands(symbol, None, None))

    def _on_day_started(self, event: DayStarted) -> None:
        self._overridden.clear()
        self._ipo_openings.clear()

    def _on_halted(self, event: Halted) -> None:
        if event.reason is HaltReason.IPO and event.symbol in self._references:
            self._schedule_ipo_reset(event.symbol)

    def _schedule_ipo_reset(self, symbol: str) -> None:
        """An IPO has no bands until its first sale."""
        self._scheduler.schedule(("ipo bands", symbol), self._bus.time_ns, self._reset_ipo, symbol)

    @persistent_callback("reset_ipo_bands")
    def _reset_ipo(self, symbol: str) -> None:
        market = self._engine.markets[symbol]
        if market.halt is HaltReason.IPO or symbol not in self._references:
            self.reset(market, None)

    def _on_resume(self) -> None:
        """The config may have turned the automatic bands on since the last run."""
        for symbol in self._references:
            self._mark_outlier(symbol)
        for symbol, market in self._engine.markets.items():
            if symbol not in self._references:
                self.reset(market, None)

    @persistent_callback("set_band_width")
    def _set_width(self, doubled: bool) -> None:
        starting = not self._in_force.value
        self._in_force.value, self._doubled.value = True, doubled
        for symbol, market in self._engine.markets.items():
            if starting:
                self.reset(market, None)
            elif symbol in self._references:
                self._publish(market)

    @persistent_callback("withdraw_bands")
    def _withdraw(self) -> None:
        self._in_force.value = False
        self._references.clear()
        self._overridden.clear()
        for market in self._engine.markets.values():
            self.reset(market, None)

    def _publish(self, market: SymbolBook) -> None:
        self._references.mark_dirty(market.symbol)
        price = self._references[market.symbol].price
        opening = self._ipo_openings.get(market.symbol)
        bands = bands_around(market.security, price, self._doubled.value, self._luld, opening)
        if bands != (market.bands[SELL], market.bands[BUY]):
            self._bus.apply(SetBands(market.symbol, *bands))

    def _on_away_trade(self, trade: AwayTrade) -> None:
        """In a symbol listed elsewhere, the listing market's first print is the opening price."""
        market = self._engine.markets[trade.symbol]
        if not market.primary_open and trade.venue == market.security.listing_market:
            key = ("band opening", trade.symbol)
            self._scheduler.schedule(
                key, self._bus.time_ns, self._set_opening_price, trade.symbol, trade.price
            )

    @persistent_callback("open_bands")
    def _set_opening_price(self, symbol: str, price: int) -> None:
        if (reference := self._references.get(symbol)) is not None:
            self._set_reference(symbol, reference, price)
            self._schedule_review(symbol)

    def _set_reference(self, symbol: str, reference: LuldReference, price: int) -> None:
        reference.price, reference.since_ns = price, self._bus.time_ns
        self._mark_outlier(symbol)
        self._publish(self._engine.markets[symbol])

    def _mark_outlier(self, symbol: str) -> None:
        self._outliers_until_ns[symbol] = self._bus.time_ns + self._window_ns

    def _is_outlier(self, price: int, reference: LuldReference) -> bool:
        return abs(price - reference.price) * BPS_SCALE >= reference.price * self._luld.move_percent

    def _expire_old_trades(self, reference: LuldReference) -> None:
        recent = reference.recent
        while recent and recent[0].start_ns + self._window_ns <= self._bus.time_ns:
            del recent[0]

    def _on_trade(self, trade: Traded | AwayTraded) -> None:
        symbol, bus = trade.symbol, self._bus
        reference, market = self._references.get(symbol), self._engine.markets[symbol]
        if trade.qty < market.round_lot:
            return
        if reference is None:
            if market.is_ipo_day and symbol not in self._ipo_openings:
                self._schedule_ipo_reset(symbol)
            return
        recent, start_ns = reference.recent, bus.time_ns - bus.time_ns % NS_PER_S
        if not recent or recent[-1].start_ns != start_ns:
            self._expire_old_trades(reference)
            recent.append(OneSecondTrades(start_ns))
            self._references.mark_dirty(symbol)
        second = recent[-1]
        second.price_sum += trade.price
        second.count += 1
        if self._is_outlier(trade.price, reference):
            self._mark_outlier(symbol)
        # A review also stores the second's trades. The first trade of a second is stored already,
        # so it needs a review only if the reference may move.
        if second.count == 2 or (second.count == 1 and self._has_outliers(symbol)):
            self._schedule_review(symbol)

    def _has_outliers(self, symbol: str) -> bool:
        return self._bus.time_ns < self._outliers_until_ns.get(symbol, 0)

    def _schedule_review(self, symbol: str) -> None:
        """The reference is reviewed once a second at most, as each second ends."""
        now_ns = self._bus.time_ns
        self._schedule_review_at(symbol, now_ns - now_ns % NS_PER_S + NS_PER_S)

    def _schedule_review_at(self, symbol: str, time_ns: int) -> None:
        self._scheduler.schedule(("band review", symbol), time_ns, self._review_reference, symbol)

    @persistent_callback("review_bands")
    def _review_reference(self, symbol: str) -> None:
        reference, market = self._references.get(symbol), self._engine.markets[symbol]
        if reference is None:
            return
        self._references.mark_dirty(symbol)
        self._expire_old_trades(reference)
        recent, is_frozen = reference.recent, market.limit_state is not None or market.halt
        if not recent or is_frozen or not self._has_outliers(symbol):
            return
        self._schedule_review_at(symbol, recent[0].start_ns + self._window_ns)
        mean = sum(each.price_sum for each in recent) // sum(each.count for each in recent)
        if not self._is_outlier(mean, reference):
            return
        earliest_ns = reference.since_ns + self._luld.stand_s * NS_PER_S
        if self._bus.time_ns < earliest_ns:
            self._schedule_review_at(symbol, earliest_ns)
        else:
            self._set_reference(symbol, reference, mean)
