"""The makers, takers and auction traders of one symbol."""

from random import Random

from bumpex.engine.order_terms import CORE_ONLY, Instructions, OrderType, Terms
from bumpex.engine.prices import BUY, SELL, SIDES, Side, less_aggressive
from bumpex.engine.states import Auction
from bumpex.engine.symbol_book import SymbolBook
from bumpex.server.market.traders.fair_value import FairValue
from bumpex.server.market.traders.order_entry import TraderOrderEntry, WorkingOrder

MAKER = Instructions("SIMM", OrderType.NON_ROUTABLE)
TAKER = Instructions("SIMT", ioc=True)
ON_OPEN, ON_CLOSE = (
    [Instructions("SIMA", each, CORE_ONLY) for each in types]
    for types in ((OrderType.LOO, OrderType.MOO), (OrderType.LOC, OrderType.MOC))
)
MAKER_LOTS = (1, 1, 1, 2, 2, 2, 3, 3, 4, 5, 5, 8, 10, 20)
TAKER_LOTS = (1, 1, 1, 1, 1, 2, 2, 3, 5, 10)
ODD_LOT_SHARE = 0.15
MAX_AUCTION_ORDERS = 24


class LocalTraders:
    def __init__(
        self, market: SymbolBook, value: FairValue, order_entry: TraderOrderEntry, random: Random
    ) -> None:
        self._market = market
        self._fair_value = value
        self._order_entry = order_entry
        self._random = random
        self._orders = order_entry.by_symbol[market.symbol]

    def refresh_quotes(self, depth: int) -> None:
        """Cancels quotes that the fair value has passed or left behind, and tops up a thin side."""
        value = self._fair_value
        max_distance = (depth + 2) * value.level_spacing
        quotes_by_side = {side: self._maker_orders(side) for side in SIDES}
        for side, quotes in quotes_by_side.items():
            for order in quotes:
                if not 0 < side * (value.price - (order.terms.limit or 0)) <= max_distance:
                    self._order_entry.send_cancel(order)
        for side, quotes in quotes_by_side.items():
            live = [order for order in quotes if not order.cancel_pending]
            for order in live[depth:]:
                self._order_entry.send_cancel(order)
            # Orders with a pending cancel count too, in case the cancel is held or refused.
            room = min(depth * 2 // 3 - len(live), 2 * depth - len(quotes))
            quoted_prices = {order.terms.limit for order in live}
            gaps = (n for n in range(depth) if value.quote_price(side, n) not in quoted_prices)
            for _, steps_back in zip(range(room), gaps, strict=False):
                self._post_quote(side, steps_back)

    def add_liquidity(self, depth: int) -> None:
        """Posts a quote, most often near the fair value. On a full side it replaces an old one."""
        side = self._random.choice(SIDES)
        quotes = self._maker_orders(side)
        live = [order for order in quotes if not order.cancel_pending]
        if depth and len(quotes) < 2 * depth:
            if len(live) >= depth:
                self._order_entry.send_cancel(self._random.choice(live))
            self._post_quote(side, int(self._random.expovariate(4 / depth)) % depth)

    def take_liquidity(self) -> None:
        """Sends an IOC, more often against the side whose quote is nearer the fair value."""
        market, random = self._market, self._random
        bid, ask = market.nbbo[BUY], market.nbbo[SELL]
        lean = (self._fair_value.price - bid) / (ask - bid) if bid and ask and bid < ask else 0.5
        side = BUY if random.random() < 0.25 + lean / 2 else SELL
        lot = market.security.round_lot
        qty = random.choice(TAKER_LOTS) * lot
        if random.random() < ODD_LOT_SHARE:
            qty = random.randint(1, lot)
        if limit := self._fair_value.quote_price(side.contra, 2):
            self._order_entry.send_order(Terms(market.symbol, side, qty, limit, TAKER))

    def join_auction(self, auction: Auction) -> None:
        """Sends two limit orders that cross, and a smaller market order that tips the balance."""
        market, random = self._market, self._random
        limit_order, market_order = ON_CLOSE if auction is Auction.CLOSING else ON_OPEN
        open_count = sum(
            each.terms.instructions.firm == limit_order.firm for each in self._orders.values()
        )
        if open_count + 3 > MAX_AUCTION_ORDERS:
            return
        lot = market.security.round_lot
        for side in SIDES:
            if limit := self._fair_value.quote_price(side.contra, random.randint(0, 3)):
                qty = random.randint(10, 50) * lot
                self._order_entry.send_order(Terms(market.symbol, side, qty, limit, limit_order))
        side, qty = random.choice(SIDES), random.randint(1, 10) * lot
        self._order_entry.send_order(Terms(market.symbol, side, qty, None, market_order))

    def _maker_orders(self, side: Side) -> list[WorkingOrder]:
        return [
            order
            for order in self._orders.values()
            if order.terms.side is side and order.terms.instructions.firm == MAKER.firm
        ]

    def _post_quote(self, side: Side, steps_back: int) -> None:
        """Posts a maker's order. It may trade with a member's order, but locks no away quote."""
        market, price = self._market, self._fair_value.quote_price(side, steps_back)
        if price and (away := market.away[side.contra].best_published):
            price = less_aggressive(side, price, market.security.step_passive(side, away))
        if price:
            qty = self._random.choice(MAKER_LOTS) * market.security.round_lot
            self._order_entry.send_order(Terms(market.symbol, side, qty, price, MAKER))
