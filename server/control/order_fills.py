"""An order's fills: the contra order that would make one, and those that it has had."""

from itertools import batched
from typing import NamedTuple

from pydantic import BaseModel, Field

from bumpex.config.field_types import Integer
from bumpex.engine.order_terms import OrderType
from bumpex.engine.prices import BUY, format_price
from bumpex.engine.symbol_book import SymbolBook
from bumpex.gateway.orders.order_state import OrderState, average_price
from bumpex.gateway.orders.recent_trades import FillRecord, trade_fills
from bumpex.server.control.operation import OperationRefused
from bumpex.server.control.order_export import remembered_orders
from bumpex.server.control.order_fields import OrderTerms
from bumpex.server.control.orders import OrderChoice
from bumpex.server.control.resting_orders import TradableOrder, locate_order
from bumpex.server.core.incremental import Incremental
from bumpex.server.exchange.exchange import Exchange

MAX_ENTRIES_AHEAD = 2000
MAX_LISTED_FILLS = 100
TRADES_PER_YIELD = 500


class FillOrder(OrderChoice):
    """Fills a resting order by a contra order. Give session and cl_ord_id, or order_id."""

    qty: Integer | None = Field(default=None, ge=1, description="All that is left, if left out")
    sweep: bool = Field(
        default=False,
        description="Also trade with the orders ahead of it, and pass a better away quote",
    )


class FillOutcome(BaseModel):
    requested: int
    filled: int
    """The shares that the order traded with the contra order."""
    average_price: str | None
    filled_others: int
    """The shares that the contra order traded with any other order."""
    contra_id: str
    text: str


class ContraPlan(NamedTuple):
    order: OrderState
    qty: int
    terms: OrderTerms


class StandingFill(BaseModel):
    exec_id: int
    trade_id: int
    qty: int
    price: str


class StandingFills(BaseModel):
    fills: list[StandingFill]
    """Newest first."""
    unlisted_qty: int
    """The shares that were filled at an Away Market, or by trades older than those listed."""


def plan_contra_order(exchange: Exchange, request: FillOrder) -> ContraPlan:
    """Refuses the request if the book, as it stands, would give the shares to somebody else."""
    order = request.require_open_order(exchange)
    qty = request.qty or order.leaves
    if qty > order.leaves:
        raise OperationRefused("qty", f"the order has only {order.leaves:,} shares left")
    market = exchange.engine.markets[order.symbol]
    resting = locate_order(exchange, order, qty, MAX_ENTRIES_AHEAD)
    if resting is None:
        raise OperationRefused("order", _why_not_tradable(market, order, qty), 409)
    better_quote = _better_away_quote(market, resting)
    ahead = resting.shares_ahead
    if not request.sweep and (better_quote or ahead):
        causes = [f"{ahead:,} shares of other orders rank ahead of it and would trade first"]
        cause = ", and ".join(filter(None, [*causes[: bool(ahead)], better_quote]))
        raise OperationRefused("sweep", f"nothing was sent: {cause}; sweep to fill it anyway", 409)
    terms = OrderTerms(
        symbol=order.symbol,
        side="sell" if resting.side is BUY else "buy",
        qty=str(qty + ahead),
        price=format_price(market.security.round_passive(resting.side, resting.price)),
        type=OrderType.ISO if better_quote else None,
        tif="ioc",
    )
    return ContraPlan(order, qty, terms)


def fill_outcome(
    exchange: Exchange, plan: ContraPlan, contra: OrderState | None, why_ended: str
) -> Incremental[FillOutcome]:
    """Counts only the trades between the two orders. Refuses the request if there were none."""
    if contra is None or not contra.cum_qty:
        raise OperationRefused(
            "order", f"nothing was filled: the contra order ended with '{why_ended}'", 409
        )
    trades = yield from _trades_of(exchange, contra, contra.cum_qty)
    fills = [fill for trade in trades for fill in trade if fill.order is plan.order]
    filled = sum(fill.qty for fill in fills)
    others = contra.cum_qty - filled
    if not filled:
        raise OperationRefused(
            "order", f"nothing was filled: other orders took the contra's {others:,} shares", 409
        )
    price = format_price(average_price(sum(fill.qty * fill.price for fill in fills), filled))
    text = f"Filled {filled:,} at {price}"
    if filled != plan.qty:
        text += f", not the {plan.qty:,} asked for"
    if others:
        text += f". Other orders took {others:,} of the contra order's shares"
    return FillOutcome(
        requested=plan.qty,
        filled=filled,
        average_price=price,
        filled_others=others,
        contra_id=contra.cl_ord_id.decode(),
        text=f"{text}.",
    )


def standing_fills(exchange: Exchange, ref: int) -> Incremental[StandingFills]:
    """The order's newest fills that can still be busted or corrected."""
    order = exchange.order_entry.registry.by_ref.get(ref)
    order = order or (yield from remembered_orders(exchange)).by_ref.get(ref)
    if order is None:
        raise OperationRefused("key", "no open or recent order has it; see /api/orders", 404)
    cum_qty = order.cum_qty
    trades = yield from _trades_of(exchange, order, cum_qty)
    own = [next(fill for fill in trade if fill.order is order) for trade in trades]
    fills = [
        StandingFill(
            exec_id=fill.exec_id,
            trade_id=fill.trade_id,
            qty=fill.qty,
            price=format_price(fill.price),
        )
        for fill in own[:MAX_LISTED_FILLS]
    ]
    return StandingFills(fills=fills, unlisted_qty=cum_qty - sum(fill.qty for fill in fills))


def _trades_of(
    exchange: Exchange, order: OrderState, qty: int
) -> Incremental[list[list[FillRecord]]]:
    """The order's trades, newest first, until they add up to `qty`."""
    found: list[list[FillRecord]] = []
    latest_fills = reversed(list(exchange.order_entry.registry.trades.latest_fills))
    for batch in batched(latest_fills, TRADES_PER_YIELD, strict=False):
        if qty <= 0:
            break
        for fill in batch:
            if fill.order is order or (fill.earlier and fill.earlier.order is order):
                found.append(trade_fills(fill))
                qty -= fill.qty
        yield
    return found


def _better_away_quote(market: SymbolBook, resting: TradableOrder) -> str | None:
    away, side = market.away[resting.side], resting.side
    if away.best is None or side * away.best <= side * resting.price:
        return None
    venue = next(each.venue for each in away.quotes.values() if each.price == away.best)
    return (
        f"{venue} {'bids' if side is BUY else 'offers'} {format_price(away.best)}, which is better"
        f" than the order's {format_price(resting.price)}, so the shares belong there"
    )


def _why_not_tradable(market: SymbolBook, order: OrderState, qty: int) -> str:
    booked = market.orders.get(order.ref)
    if market.suspended:
        state = "is halted" if market.halt else "awaits an auction"
        return f"{market.symbol} {state}, so nothing trades; resume it, or move the clock"
    if booked is not None and booked.routed_qty > order.leaves - qty:
        return f"{booked.routed_qty:,} of its shares are at an Away Market; wait for the answer"
    return (
        f"it is not among the first {MAX_ENTRIES_AHEAD:,} orders that can trade now; it may be"
        " waiting for its session, an auction or a quote, which its explanation shows"
    )
