"""An operator's actions on the market. None enters an order, so none is a way around the delay."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from bumpex.config.fields import (
    NS_PER_US,
    Amount,
    Mic,
    Price,
    Whole,
    Word,
)
from bumpex.engine import commands
from bumpex.engine.auctions.arca.auctioneer import OPRA
from bumpex.engine.market import Market
from bumpex.engine.prices import BUY, SELL, SUBPENNY, Side, format_price
from bumpex.engine.publications import Quote
from bumpex.engine.states import HaltReason, Phase, ShortSaleTest
from bumpex.feeds.venues import PARTICIPANTS
from bumpex.server.control.operation import Action, Operation, Refusal, SymbolOperation, market_of
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.market.away import Answer, Manner
from bumpex.server.settings import unknown_venue

Shares = Annotated[Whole, Field(ge=0, le=999_999_999)]
QuotePrice = Annotated[
    Annotated[Amount, Field(ge=0)] | None, BeforeValidator(lambda v: None if v == "" else v)
]


def _check_venue(exchange: Exchange, venue: str) -> None:
    if venue == exchange.settings.venue:
        raise Refusal("venue", f"{venue} is this exchange, not an Away Market")
    if venue not in PARTICIPANTS and not (
        venue == OPRA and exchange.market.day.option_openings.series
    ):
        raise Refusal("venue", unknown_venue(venue))


def _check_price(market: Market, field: str, price: int, tick: int) -> None:
    if price >= market.max_price:
        raise Refusal(field, f"must be below {format_price(market.max_price)} in {market.symbol}")
    if price % tick:
        raise Refusal(field, f"{format_price(price)} is not a multiple of {format_price(tick)}")


class SetAwayQuote(SymbolOperation):
    """Replaces one venue's whole quote. A side that is left out, or has size 0, is withdrawn."""

    venue: Mic
    bid: QuotePrice = None
    bid_size: Shares | None = Field(default=None, description="One round lot if left out")
    ask: QuotePrice = None
    ask_size: Shares | None = Field(default=None, description="One round lot if left out")

    def _act(self, exchange: Exchange) -> None:
        market = market_of(exchange, self.symbol)
        _check_venue(exchange, self.venue)
        quote = Quote(*self._side(market, BUY), *self._side(market, SELL))
        if (market.security.underlying is None) == (self.venue == OPRA):
            raise Refusal("venue", f"{OPRA} quotes the option series, and only those")
        crossed = quote.bid is not None and quote.ask is not None and quote.bid >= quote.ask
        if crossed and self.venue != OPRA:  # OPRA's quote is the best of many venues'.
            raise Refusal("bid", "must be below the same venue's ask; lock with a second venue")
        exchange.market.liquidity.leave_quote(self.symbol, self.venue)
        exchange.market.away.quote(self.symbol, self.venue, quote)

    def _side(self, market: Market, side: Side) -> tuple[int | None, int]:
        name = "bid" if side > 0 else "ask"
        price, size = getattr(self, name), getattr(self, f"{name}_size")
        if size and not price:
            raise Refusal(name, f"is needed with a {name}_size")
        if not price or size == 0:
            return None, 0
        _check_price(market, name, price, market.security.tick(price))
        return price, size or market.security.round_lot


class ReportAwayTrade(SymbolOperation):
    venue: Mic
    price: Price
    size: Shares = Field(default=100, gt=0)

    def _act(self, exchange: Exchange) -> None:
        market = market_of(exchange, self.symbol)
        _check_venue(exchange, self.venue)
        _check_price(
            market, "price", self.price, max(SUBPENNY, 10 ** (6 - market.security.price_scale))
        )
        exchange.bus.apply(commands.AwayTrade(self.symbol, self.venue, self.price, self.size))


class SetAwayManner(Operation):
    """How a venue answers routed orders from now on, in every symbol."""

    venue: Mic
    answer: Annotated[Answer, Word] = Answer.FILL
    fill_percent: Whole = Field(default=50, ge=1, le=99, description="For part_fill")
    late_us: Whole = Field(default=0, ge=0, le=3_600_000_000, description="On top of the delay")

    def _act(self, exchange: Exchange) -> None:
        _check_venue(exchange, self.venue)
        manner = Manner(self.answer, self.fill_percent, self.late_us * NS_PER_US)
        exchange.market.away.manners[self.venue] = manner


class HaltSymbol(SymbolOperation):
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
        Word,
    ] = "news_pending"
    price: Price | None = Field(default=None, description="An IPO's reference price")

    def _act(self, exchange: Exchange) -> None:
        market = market_of(exchange, self.symbol)
        if self.reason == "ipo" and (not market.listed or market.security.underlying):
            raise Refusal("reason", "only a stock that is listed here has its IPO here")
        if self.price is not None:
            if self.reason != "ipo":
                raise Refusal("price", "goes only with the reason ipo")
            _check_price(market, "price", self.price, market.security.tick(self.price))
        exchange.market.halts.halt(self.symbol, HaltReason(self.reason), self.price)


class ResumeSymbol(SymbolOperation):
    """Runs the reopening or IPO auction."""

    force: bool = Field(default=False, description="Reopen even where the rules would extend")

    def _act(self, exchange: Exchange) -> None:
        market = market_of(exchange, self.symbol)
        if market.halt is None:
            raise Refusal("symbol", f"{self.symbol} is not halted", 409)
        if market.halt is HaltReason.IPO and market.day.phase is not Phase.CORE:
            raise Refusal("symbol", "an IPO Auction runs in the core session (Rule 7.35E(f))", 409)
        exchange.market.halts.resume(self.symbol, forced=self.force)


class SteerOpening(SymbolOperation):
    """Arca Rule 6.64(b)(F), for one series or for all those of an underlying."""

    action: Annotated[Literal["delay", "release", "force"], Word]

    def _act(self, exchange: Exchange) -> None:
        openings, market = exchange.market.day.option_openings, market_of(exchange, self.symbol)
        symbols = openings.series.get(self.symbol, [self.symbol])
        named = [market_of(exchange, each) for each in symbols if each in openings.all_series]
        waiting = [m for m in named if m.call.awaited or (m.halt and self.action != "force")]
        if not waiting:
            raise Refusal("symbol", f"no series of {self.symbol} is waiting to open", 409)
        if self.action == "force" and (
            market.day.phase is not Phase.CORE or any(m.halt for m in waiting)
        ):
            raise Refusal(
                "action", "a series opens only in the core session, and not while halted", 409
            )
        for series in waiting:
            if self.action == "force":
                openings.force(series)
            else:
                openings.delay(series, self.action == "delay")


class SetPriceBands(SymbolOperation):
    """Fixes the LULD bands until the close. Neither price: no bands. `automatic`: computed."""

    lower: Price | None = None
    upper: Price | None = None
    automatic: bool = False

    def _act(self, exchange: Exchange) -> None:
        market = market_of(exchange, self.symbol)
        if (self.lower is None) != (self.upper is None) or (self.automatic and self.lower):
            raise Refusal("lower", "give both lower and upper, or neither, or automatic alone")
        if self.lower is not None and self.upper is not None:
            if exchange.engine.day.phase is not Phase.CORE:
                raise Refusal("lower", "bands apply only in the core session (Rule 7.11E)", 409)
            if self.lower >= self.upper:
                raise Refusal("lower", "must be below upper")
            for field, price in (("lower", self.lower), ("upper", self.upper)):
                _check_price(market, field, price, market.security.tick(price))
        if self.automatic:
            exchange.market.bands.release(self.symbol)
        else:
            exchange.market.bands.fix(self.symbol, self.lower, self.upper)


class SetShortSaleRestriction(SymbolOperation):
    on: bool = True

    def _act(self, exchange: Exchange) -> None:
        state = ShortSaleTest.ACTIVATED if self.on else ShortSaleTest.OFF
        if market_of(exchange, self.symbol).short_sale_test is not state:
            exchange.bus.apply(commands.SetShortSaleTest(self.symbol, state))


class TripCircuitBreaker(Operation):
    level: Whole = Field(ge=1, le=3)

    def _act(self, exchange: Exchange) -> None:
        if why := exchange.market.halts.why_not_trip(self.level):
            raise Refusal("level", why, 409)
        exchange.market.halts.trip(self.level)


class BustTrade(Operation):
    """Names a trade by its TradeID on the feeds, or by the ExecID of either side's fill."""

    trade_id: Whole | None = None
    exec_id: Whole | None = None

    def _act(self, exchange: Exchange) -> None:
        if (self.trade_id is None) == (self.exec_id is None):
            raise Refusal("trade_id", "give either trade_id or exec_id")
        if fill := exchange.orders.registry.trades.find(self.trade_id, self.exec_id):
            exchange.bus.apply(commands.Bust(fill.ticket.symbol, fill.trade_id, fill.qty))
            return
        field = "exec_id" if self.trade_id is None else "trade_id"
        raise Refusal(
            field, "no such trade stands among today's recent trades on this exchange", 404
        )


ACTIONS = (
    Action("away", "/api/away/quote", SetAwayQuote),
    Action("away_trade", "/api/away/trade", ReportAwayTrade),
    Action("away_venue", "/api/away/venue", SetAwayManner),
    Action("circuit_breaker", "/api/circuit-breaker", TripCircuitBreaker),
    Action("bust", "/api/bust", BustTrade),
    Action("halt", "/api/symbols/{symbol}/halt", HaltSymbol),
    Action("resume", "/api/symbols/{symbol}/resume", ResumeSymbol),
    Action("opening", "/api/symbols/{symbol}/opening", SteerOpening),
    Action("bands", "/api/symbols/{symbol}/bands", SetPriceBands),
    Action("short_sale_test", "/api/symbols/{symbol}/short-sale-test", SetShortSaleRestriction),
)
