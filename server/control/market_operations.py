"""An operator's actions on the market. None enters an order, so none is a way around the delay."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from bumpex.config.field_types import (
    NS_PER_US,
    Amount,
    CaseInsensitive,
    Integer,
    Mic,
    Price,
)
from bumpex.engine import commands
from bumpex.engine.auctions.arca.auctioneer import OPRA
from bumpex.engine.market_events import Quote
from bumpex.engine.prices import BUY, SELL, SUBPENNY, Side, format_price
from bumpex.engine.states import HaltReason, Phase, ShortSaleTest
from bumpex.engine.symbol_book import SymbolBook
from bumpex.feeds.venues import PARTICIPANTS
from bumpex.server.control.operation import (
    ActionSpec,
    Operation,
    OperationRefused,
    SymbolOperation,
    require_market,
)
from bumpex.server.control.trade_operations import BustTrade, CorrectTrade
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.market.away_markets import Answer, AwayResponseMode
from bumpex.server.settings import unknown_venue_message

Shares = Annotated[Integer, Field(ge=0, le=999_999_999)]
QuotePrice = Annotated[
    Annotated[Amount, Field(ge=0)] | None, BeforeValidator(lambda v: None if v == "" else v)
]


def _check_venue(exchange: Exchange, venue: str) -> None:
    if venue == exchange.settings.venue:
        raise OperationRefused("venue", f"{venue} is this exchange, not an Away Market")
    if venue not in PARTICIPANTS and not (
        venue == OPRA and exchange.simulation.day.option_openings.series_by_underlying
    ):
        raise OperationRefused("venue", unknown_venue_message(venue))


def _check_price(market: SymbolBook, field: str, price: int, tick: int) -> None:
    if price >= market.max_price:
        raise OperationRefused(
            field, f"must be below {format_price(market.max_price)} in {market.symbol}"
        )
    if price % tick:
        raise OperationRefused(
            field, f"{format_price(price)} is not a multiple of {format_price(tick)}"
        )


class SetAwayQuote(SymbolOperation):
    """Replaces one venue's whole quote. A side that is left out, or has size 0, is withdrawn."""

    venue: Mic
    bid: QuotePrice = None
    bid_size: Shares | None = Field(default=None, description="One round lot if left out")
    ask: QuotePrice = None
    ask_size: Shares | None = Field(default=None, description="One round lot if left out")

    def _apply(self, exchange: Exchange) -> None:
        market = require_market(exchange, self.symbol)
        _check_venue(exchange, self.venue)
        quote = Quote(*self._quote_side(market, BUY), *self._quote_side(market, SELL))
        if (market.security.underlying is None) == (self.venue == OPRA):
            raise OperationRefused("venue", f"{OPRA} quotes the option series, and only those")
        crossed = quote.bid is not None and quote.ask is not None and quote.bid >= quote.ask
        if crossed and self.venue != OPRA:  # OPRA consolidates venues, so it may be crossed.
            raise OperationRefused(
                "bid", "must be below the same venue's ask; lock with a second venue"
            )
        exchange.simulation.liquidity.release_quote(self.symbol, self.venue)
        exchange.simulation.away.set_quote(self.symbol, self.venue, quote)

    def _quote_side(self, market: SymbolBook, side: Side) -> tuple[int | None, int]:
        name = "bid" if side > 0 else "ask"
        price, size = getattr(self, name), getattr(self, f"{name}_size")
        if size and not price:
            raise OperationRefused(name, f"is needed with a {name}_size")
        if not price or size == 0:
            return None, 0
        _check_price(market, name, price, market.security.tick_size(price))
        return price, size or market.security.round_lot


class ReportAwayTrade(SymbolOperation):
    """Prints a trade at an Away Market on the SIP."""

    venue: Mic
    price: Price
    size: Shares = Field(default=100, gt=0)

    def _apply(self, exchange: Exchange) -> None:
        market = require_market(exchange, self.symbol)
        _check_venue(exchange, self.venue)
        _check_price(
            market, "price", self.price, max(SUBPENNY, 10 ** (6 - market.security.price_scale))
        )
        exchange.bus.apply(commands.AwayTrade(self.symbol, self.venue, self.price, self.size))


class SetAwayManner(Operation):
    """Sets how a venue answers routed orders from now on, in every symbol."""

    venue: Mic
    answer: Annotated[Answer, CaseInsensitive] = Answer.FILL
    fill_percent: Integer = Field(default=50, ge=1, le=99, description="For part_fill")
    late_us: Integer = Field(default=0, ge=0, le=3_600_000_000, description="On top of the delay")

    def _apply(self, exchange: Exchange) -> None:
        _check_venue(exchange, self.venue)
        response_mode = AwayResponseMode(self.answer, self.fill_percent, self.late_us * NS_PER_US)
        exchange.simulation.away.response_modes[self.venue] = response_mode


class HaltSymbol(SymbolOperation):
    """Halts or pauses trading in a symbol. `price` is an IPO's reference price."""

    reason: Annotated[
        Literal[
            "news_pending",
            "news_released",
            "regulatory",
            "order_imbalance",
            "operational",
            "luld_pause",
            "ipo",
        ],
        CaseInsensitive,
    ] = "news_pending"
    price: Price | None = Field(default=None, description="An IPO's reference price")

    def _apply(self, exchange: Exchange) -> None:
        market = require_market(exchange, self.symbol)
        if self.reason == "ipo" and (not market.listed_here or market.security.underlying):
            raise OperationRefused("reason", "only a stock that is listed here has its IPO here")
        if self.price is not None:
            if self.reason != "ipo":
                raise OperationRefused("price", "goes only with the reason ipo")
            _check_price(market, "price", self.price, market.security.tick_size(self.price))
        exchange.simulation.halts.halt(self.symbol, HaltReason(self.reason), self.price)


class ResumeSymbol(SymbolOperation):
    """Ends a halt or a pause, with a reopening or IPO auction if the symbol is listed here."""

    force: bool = Field(default=False, description="Reopen even where the rules would extend")

    def _apply(self, exchange: Exchange) -> None:
        market = require_market(exchange, self.symbol)
        if market.halt is None:
            raise OperationRefused("symbol", f"{self.symbol} is not halted", 409)
        if market.halt is HaltReason.IPO and market.engine_state.phase is not Phase.CORE:
            raise OperationRefused(
                "symbol", "an IPO Auction runs in the core session (Rule 7.35E(f))", 409
            )
        exchange.simulation.halts.resume(self.symbol, forced=self.force)


class SteerOpening(SymbolOperation):
    """Delays, releases or forces the opening of option series (Arca Rule 6.64(b)(F))."""

    action: Annotated[Literal["delay", "release", "force"], CaseInsensitive]

    def _apply(self, exchange: Exchange) -> None:
        openings = exchange.simulation.day.option_openings
        market = require_market(exchange, self.symbol)
        symbols = openings.series_by_underlying.get(self.symbol, [self.symbol])
        named = [require_market(exchange, each) for each in symbols if each in openings.all_series]
        waiting = [
            m for m in named if m.auction_state.awaited or (m.halt and self.action != "force")
        ]
        if not waiting:
            raise OperationRefused("symbol", f"no series of {self.symbol} is waiting to open", 409)
        if self.action == "force" and (
            market.engine_state.phase is not Phase.CORE or any(m.halt for m in waiting)
        ):
            raise OperationRefused(
                "action", "a series opens only in the core session, and not while halted", 409
            )
        for series in waiting:
            if self.action == "force":
                openings.force_open(series)
            else:
                openings.set_delayed(series, self.action == "delay")


class SetPriceBands(SymbolOperation):
    """Fixes the LULD bands until the close, withdraws them, or has them computed again."""

    lower: Price | None = None
    upper: Price | None = None
    automatic: bool = False

    def _apply(self, exchange: Exchange) -> None:
        market = require_market(exchange, self.symbol)
        if (self.lower is None) != (self.upper is None) or (self.automatic and self.lower):
            raise OperationRefused(
                "lower", "give both lower and upper, or neither, or automatic alone"
            )
        if self.lower is not None and self.upper is not None:
            if exchange.engine.state.phase is not Phase.CORE:
                raise OperationRefused(
                    "lower", "bands apply only in the core session (Rule 7.11E)", 409
                )
            if self.lower >= self.upper:
                raise OperationRefused("lower", "must be below upper")
            for field, price in (("lower", self.lower), ("upper", self.upper)):
                _check_price(market, field, price, market.security.tick_size(price))
        if self.automatic:
            exchange.simulation.bands.clear_override(self.symbol)
        else:
            exchange.simulation.bands.set_override(self.symbol, self.lower, self.upper)


class SetShortSaleRestriction(SymbolOperation):
    """Starts or ends the short sale price test in a symbol."""

    on: bool = True

    def _apply(self, exchange: Exchange) -> None:
        state = ShortSaleTest.ACTIVATED if self.on else ShortSaleTest.OFF
        if require_market(exchange, self.symbol).short_sale_test is not state:
            exchange.bus.apply(commands.SetShortSaleTest(self.symbol, state))


class TripCircuitBreaker(Operation):
    """Trips a market-wide circuit breaker of level 1, 2 or 3."""

    level: Integer = Field(ge=1, le=3)

    def _apply(self, exchange: Exchange) -> None:
        if problem := exchange.simulation.halts.check_circuit_breaker(self.level):
            raise OperationRefused("level", problem, 409)
        exchange.simulation.halts.trip_circuit_breaker(self.level)


ACTIONS = (
    ActionSpec("away", "/api/away/quote", SetAwayQuote),
    ActionSpec("away_trade", "/api/away/trade", ReportAwayTrade),
    ActionSpec("away_venue", "/api/away/venue", SetAwayManner),
    ActionSpec("circuit_breaker", "/api/circuit-breaker", TripCircuitBreaker),
    ActionSpec("bust", "/api/bust", BustTrade),
    ActionSpec("correct", "/api/correct", CorrectTrade),
    ActionSpec("halt", "/api/symbols/{symbol}/halt", HaltSymbol),
    ActionSpec("resume", "/api/symbols/{symbol}/resume", ResumeSymbol),
    ActionSpec("opening", "/api/symbols/{symbol}/opening", SteerOpening),
    ActionSpec("bands", "/api/symbols/{symbol}/bands", SetPriceBands),
    ActionSpec("short_sale_test", "/api/symbols/{symbol}/short-sale-test", SetShortSaleRestriction),
)
