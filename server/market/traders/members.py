"""The makers, takers and auction traders of one symbol."""

from random import Random

from bumpex.engine.market import Market
from bumpex.engine.prices import BUY, SELL, SIDES, Side, tighter
from bumpex.engine.states import Auction
from bumpex.engine.terms import CORE_ONLY, Instructions, OrderType, Terms
from bumpex.server.market.traders.desk import Desk, Working
from bumpex.server.market.traders.value import FairValue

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


class Members:
    def __init__(self, market: Market, value: FairValue, desk: Desk, random: Random) -> None:
        self._market = market
        self._value = value
        self._desk = desk
        self._random = random
        self._orders = desk.by_symbol[market.symbol]

    def tidy(self, depth: int) -> None:
        """Pulls the quotes that the value has passed or left behind, and tops up a thin side."""
        value = self._value
        reach = (depth + 2) * value.step
        standing = {side: self._quotes(side) for side in SIDES}
        for side, quotes in standing.items():
            for order in quotes:
                if not 0 < side * (value.price - (order.terms.limit or 0)) <= reach:
                    self._desk.cancel(order)
        for side, quotes in standing.items():
            live = [order for order in quotes if not order.cancelling]
            for order in live[depth:]:
                self._desk.cancel(order)
            # Those that are being cancelled count too, in case their cancels are held or refused.
            room = min(depth * 2 // 3 - len(live), 2 * depth - len(quotes))
            taken = {order.terms.limit for order in live}
            gaps = (n for n in range(depth) if value.quote(side, n) not in taken)
            for _, steps_back in zip(range(room), gaps, strict=False):
                self._rest(side, steps_back)

    def make(self, depth: int) -> None:
        """A new quote, most often near the value. On a full side it takes an old one's place."""
        side = self._random.choice(SIDES)
        quotes = self._quotes(side)
        live = [order for order in quotes if not order.cancelling]
        if depth and len(quotes) < 2 * depth:
            if len(live) >= depth:
                self._desk.cancel(self._random.choice(live))
            self._rest(side, int(self._random.expovariate(4 / depth)) % depth)

    def take(self) -> None:
        """An IOC, more often on the side where the quote is nearer the value."""
        market, random = self._market, self._random
        bid, ask = market.nbbo[BUY], market.nbbo[SELL]
        lean = (self._value.price - bid) / (ask - bid) if bid and ask and bid < ask else 0.5
        side = BUY if random.random() < 0.25 + lean / 2 else SELL
        lot = market.security.round_lot
        qty = random.choice(TAKER_LOTS) * lot
        if random.random() < ODD_LOT_SHARE:
            qty = random.randint(1, lot)
        if limit := self._value.quote(side.contra, 2):
            self._desk.enter(Terms(market.symbol, side, qty, limit, TAKER))

    def join(self, auction: Auction) -> None:
        """A limit on each side, which cross, and a smaller market order that tips the balance."""
        market, random = self._market, self._random
        limited, unpriced = ON_CLOSE if auction is Auction.CLOSING else ON_OPEN
        waiting = sum(
            each.terms.instructions.firm == limited.firm for each in self._orders.values()
        )
        if waiting + 3 > MAX_AUCTION_ORDERS:
            return
        lot = market.security.round_lot
        for side in SIDES:
            if limit := self._value.quote(side.contra, random.randint(0, 3)):
                qty = random.randint(10, 50) * lot
                self._desk.enter(Terms(market.symbol, side, qty, limit, limited))
        side, qty = random.choice(SIDES), random.randint(1, 10) * lot
        self._desk.enter(Terms(market.symbol, side, qty, None, unpriced))

    def _quotes(self, side: Side) -> list[Working]:
        return [
            order
            for order in self._orders.values()
            if order.terms.side is side and order.terms.instructions.firm == MAKER.firm
        ]

    def _rest(self, side: Side, steps_back: int) -> None:
        """It may trade with a member's order that is in its way, but locks no away quote."""
        market, price = self._market, self._value.quote(side, steps_back)
        if price and (away := market.away[side.contra].published):
            price = tighter(side, price, market.security.step_back(side, away))
        if price:
            qty = self._random.choice(MAKER_LOTS) * market.security.round_lot
            self._desk.enter(Terms(market.symbol, side, qty, price, MAKER))
