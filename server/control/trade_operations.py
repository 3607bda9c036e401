"""An operator's actions on a trade that has happened: a bust, and a correction."""

from pydantic import Field

from bumpex.config.field_types import Integer, Price
from bumpex.engine import commands
from bumpex.engine.prices import DOLLAR, SUBPENNY, format_price
from bumpex.engine.symbol_book import SymbolBook
from bumpex.gateway.orders.recent_trades import FillRecord
from bumpex.server.control.operation import Operation, OperationRefused
from bumpex.server.exchange.exchange import Exchange


class TradeOperation(Operation):
    trade_id: Integer | None = None
    exec_id: Integer | None = None

    def _find_fill(self, exchange: Exchange) -> FillRecord:
        if (self.trade_id is None) == (self.exec_id is None):
            raise OperationRefused("trade_id", "give either trade_id or exec_id")
        if fill := exchange.order_entry.registry.trades.find(self.trade_id, self.exec_id):
            return fill
        raise self._refusal(
            "no such trade stands among today's recent trades on this exchange", 404
        )

    def _refusal(self, why: str, status: int) -> OperationRefused:
        return OperationRefused("exec_id" if self.trade_id is None else "trade_id", why, status)


class BustTrade(TradeOperation):
    """Busts a trade, named by its TradeID on the feeds or by the ExecID of either side's fill."""

    def _apply(self, exchange: Exchange) -> None:
        fill = self._find_fill(exchange)
        exchange.bus.apply(commands.Bust(fill.order.symbol, fill.trade_id, fill.qty))


class CorrectTrade(TradeOperation):
    """Gives a trade a new price, or fewer shares. The trade is named as for a bust."""

    price: Price | None = None
    qty: Integer | None = Field(default=None, ge=1)

    def _apply(self, exchange: Exchange) -> None:
        fill = self._find_fill(exchange)
        market = exchange.engine.markets[fill.order.symbol]
        price, qty = self.price or fill.price, self.qty or fill.qty
        if (price, qty) == (fill.price, fill.qty):
            stands = f"{qty} at {format_price(price)}"
            raise OperationRefused("price", f"the trade is {stands}; give a new price or qty")
        if qty > fill.qty:
            raise OperationRefused("qty", f"a correction cannot add to its {fill.qty} shares")
        step = max(SUBPENNY, DOLLAR // 10**market.security.price_scale)
        if self.price and (price % step or price > market.max_price):
            terms = f"a multiple of {format_price(step)}, up to {format_price(market.max_price)}"
            raise OperationRefused("price", f"give {terms}")
        self._check_correctable(exchange, market, fill.trade_id)
        exchange.bus.apply(commands.Correct(market.symbol, fill.trade_id, price, qty))

    def _check_correctable(self, exchange: Exchange, market: SymbolBook, trade_id: int) -> None:
        prints = market.auction_state.prints.items()
        if any(cross_id < trade_id <= last_id for cross_id, (last_id, _) in prints):
            raise self._refusal("an auction's fills share one print; bust this one instead", 409)
        registry = exchange.order_entry.registry
        for fill in registry.trades.fills(trade_id):
            member = fill.order.member
            copies = [each for each in registry.members.drop_copies.values() if each.covers(member)]
            for session in (member.session, *(each.session for each in copies)):
                if session.is_pillar:
                    raise self._refusal(
                        f"{session.comp_id} was told of this trade, and the pillar dialect has no"
                        " correction on this market; bust it instead",
                        409,
                    )
