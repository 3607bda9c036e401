"""Rule 7.11E: the SIP's part in Limit Up-Limit Down, which is to compute the price bands."""

import msgspec

from bumpex.config.fields import NS_PER_S
from bumpex.config.rulebook import Luld
from bumpex.engine.commands import AwayTrade, SetBands
from bumpex.engine.engine import Engine
from bumpex.engine.market import Market
from bumpex.engine.prices import BUY, CENT, DOLLAR, SELL, SUBPENNY
from bumpex.engine.publications import AwayTraded, DayStarted, LimitStateChanged, Traded
from bumpex.engine.rules import BASIS
from bumpex.engine.securities import Security
from bumpex.server.core.agenda import Agenda
from bumpex.server.core.errands import Errands, errand
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.kept import Kept
from bumpex.server.market.calendar import NS_PER_MINUTE, Hours


class Second(msgspec.Struct, array_like=True):
    """The eligible trades of one second."""

    start_ns: int
    total: int = 0
    count: int = 0


class Reference(msgspec.Struct, array_like=True):
    price: int
    since_ns: int
    recent: list[Second] = []
    """It is stored as each second begins and ends, not with every trade."""


def bands_around(security: Security, reference: int, doubled: bool, luld: Luld) -> tuple[int, int]:
    close = security.previous_close
    if close < luld.lowest_price:
        width = min(luld.lowest_amount, reference * luld.lowest_percent // BASIS)
    elif close <= luld.low_price:
        width = reference * luld.low_percent // BASIS
    else:
        percent = luld.tier_1_percent if security.luld_tier == 1 else luld.tier_2_percent
        width = reference * percent // BASIS
    width *= 2 if doubled else 1
    lower, upper = (_nearest(security, reference + each) for each in (-width, width))
    return max(lower, security.tick(0)), min(upper, security.round_down(security.max_price))


def _nearest(security: Security, price: int) -> int:
    """In a Tick Size Pilot group a band must be a price that can be quoted."""
    step = security.mpv if security.pilot_group else CENT if price >= DOLLAR else SUBPENNY
    return (price + step // 2) // step * step


class PriceBands:
    def __init__(
        self,
        luld: Luld,
        bus: EventBus,
        engine: Engine,
        scheduler: Agenda,
        state_store: Kept,
        callbacks: Errands,
    ) -> None:
        self._luld = luld
        self._bus = bus
        self._engine = engine
        self._scheduler = scheduler
        self._references = state_store.table("band_references", str, Reference)
        """For the symbols whose bands are being computed now."""
        self._strays_until_ns: dict[str, int] = {}
        """After this, no trade in a symbol's window is far enough from its reference to move it."""
        self._window_ns = (luld.window_s + 1) * NS_PER_S
        self._fixed = state_store.table("bands_fixed", str, bool)
        self._in_force = state_store.cell("bands_in_force", False)
        self._doubled = state_store.cell("bands_doubled", False)
        callbacks.offer(self)
        state_store.on_resume(self._carry_on)
        bus.listen(DayStarted, lambda event: self._fixed.clear())
        bus.listen(AwayTrade, self._watch_for_opening)
        bus.listen(Traded, self._traded)
        bus.listen(AwayTraded, self._traded)
        bus.listen(LimitStateChanged, lambda event: self._review_soon(event.symbol))

    def plan(self, hours: Hours) -> None:
        luld, bus = self._luld, self._bus
        narrow_ns = hours.core + luld.doubled_after_open_minutes * NS_PER_MINUTE
        widen_ns = hours.close - luld.doubled_before_close_minutes * NS_PER_MINUTE
        steps = ((hours.core, True), (narrow_ns, False), (widen_ns, True))
        past = [doubled for time_ns, doubled in steps if time_ns <= bus.time_ns]
        if past and bus.time_ns < hours.close:
            self._set_width(past[-1])
        for time_ns, doubled in steps:
            if time_ns > bus.time_ns:
                self._scheduler.set(("band width", time_ns), time_ns, self._set_width, doubled)
        if hours.close > bus.time_ns:
            self._scheduler.set("bands end", hours.close, self._withdraw)

    def fix(self, symbol: str, lower: int | None, upper: int | None) -> None:
        """An operator's bands stand until the close, or until `release`."""
        self._fixed[symbol] = True
        self._references.take(symbol)
        self._bus.apply(SetBands(symbol, lower, upper))

    def release(self, symbol: str) -> None:
        self._fixed.take(symbol)
        self.restart(self._engine.markets[symbol], None)

    def restart(self, market: Market, price: int | None) -> None:
        """Computes the bands afresh, around a price or else the last sale."""
        symbol, security = market.symbol, market.security
        if symbol in self._fixed:
            return
        if self._in_force.value and self._luld.automatic and security.luld_tier:
            price = price or market.last_sale_or_close
            self._references[symbol] = Reference(price, self._bus.time_ns)
            self._publish(market)
        elif any(market.bands.values()):
            self._bus.apply(SetBands(symbol, None, None))

    def _carry_on(self) -> None:
        """The config may have gained symbols since the state was stored."""
        for symbol in self._references:
            self._may_stray(symbol)
        for symbol, market in self._engine.markets.items():
            if symbol not in self._references:
                self.restart(market, None)

    @errand("set_band_width")
    def _set_width(self, doubled: bool) -> None:
        starting = not self._in_force.value
        self._in_force.value, self._doubled.value = True, doubled
        for symbol, market in self._engine.markets.items():
            if starting:
                self.restart(market, None)
            elif symbol in self._references:
                self._publish(market)

    @errand("withdraw_bands")
    def _withdraw(self) -> None:
        self._in_force.value = False
        self._references.clear()
        self._fixed.clear()
        for market in self._engine.markets.values():
            self.restart(market, None)

    def _publish(self, market: Market) -> None:
        self._references.touch(market.symbol)
        price = self._references[market.symbol].price
        bands = bands_around(market.security, price, self._doubled.value, self._luld)
        if bands != (market.bands[SELL], market.bands[BUY]):
            self._bus.apply(SetBands(market.symbol, *bands))

    def _watch_for_opening(self, trade: AwayTrade) -> None:
        """In a symbol listed elsewhere, the listing market's first print is the opening price."""
        market = self._engine.markets[trade.symbol]
        if not market.primary_open and trade.venue == market.security.listing_market:
            key = ("band opening", trade.symbol)
            self._scheduler.set(key, self._bus.time_ns, self._open_at, trade.symbol, trade.price)

    @errand("open_bands")
    def _open_at(self, symbol: str, price: int) -> None:
        if (reference := self._references.get(symbol)) is not None:
            self._move(symbol, reference, price)
            self._review_soon(symbol)

    def _move(self, symbol: str, reference: Reference, price: int) -> None:
        reference.price, reference.since_ns = price, self._bus.time_ns
        self._may_stray(symbol)
        self._publish(self._engine.markets[symbol])

    def _may_stray(self, symbol: str) -> None:
        self._strays_until_ns[symbol] = self._bus.time_ns + self._window_ns

    def _is_far(self, price: int, reference: Reference) -> bool:
        return abs(price - reference.price) * BASIS >= reference.price * self._luld.move_percent

    def _forget_old(self, reference: Reference) -> None:
        recent = reference.recent
        while recent and recent[0].start_ns + self._window_ns <= self._bus.time_ns:
            del recent[0]

    def _traded(self, trade: Traded | AwayTraded) -> None:
        symbol, bus = trade.symbol, self._bus
        reference = self._references.get(symbol)
        if reference is None or trade.qty < self._engine.markets[symbol].round_lot:
            return
        recent, start_ns = reference.recent, bus.time_ns - bus.time_ns % NS_PER_S
        if not recent or recent[-1].start_ns != start_ns:
            self._forget_old(reference)
            recent.append(Second(start_ns))
            self._references.touch(symbol)
        second = recent[-1]
        second.total += trade.price
        second.count += 1
        if self._is_far(trade.price, reference):
            self._may_stray(symbol)
        # A lone trade that can move nothing needs no review: it is stored as its second begins.
        if second.count == 2 or (second.count == 1 and self._has_strays(symbol)):
            self._review_soon(symbol)

    def _has_strays(self, symbol: str) -> bool:
        return self._bus.time_ns < self._strays_until_ns.get(symbol, 0)

    def _review_soon(self, symbol: str) -> None:
        """The reference is reviewed once a second at most, as each second ends."""
        now_ns = self._bus.time_ns
        self._review_at(symbol, now_ns - now_ns % NS_PER_S + NS_PER_S)

    def _review_at(self, symbol: str, time_ns: int) -> None:
        self._scheduler.set(("band review", symbol), time_ns, self._review, symbol)

    @errand("review_bands")
    def _review(self, symbol: str) -> None:
        reference, market = self._references.get(symbol), self._engine.markets[symbol]
        if reference is None:
            return
        self._references.touch(symbol)
        self._forget_old(reference)
        recent, is_frozen = reference.recent, market.limit_state is not None or market.halt
        if not recent or is_frozen or not self._has_strays(symbol):
            return
        self._review_at(symbol, recent[0].start_ns + self._window_ns)
        mean = sum(each.total for each in recent) // sum(each.count for each in recent)
        if not self._is_far(mean, reference):
            return
        stood_ns = reference.since_ns + self._luld.stand_s * NS_PER_S
        if self._bus.time_ns < stood_ns:
            self._review_at(symbol, stood_ns)
        else:
            self._move(symbol, reference, mean)
