"""Rule 1.1E: one symbol's books and state, and the BBO, PBBO and NBBO that follow from them."""

from collections import deque

from msgspec.structs import replace

from bumpex.engine.away import AwaySide
from bumpex.engine.book import BookSide
from bumpex.engine.call import Call
from bumpex.engine.day import Day
from bumpex.engine.followers import Followers
from bumpex.engine.instability import InstabilitySignal
from bumpex.engine.ladder import Ladder
from bumpex.engine.order import Order, Route
from bumpex.engine.placement import Shown
from bumpex.engine.prices import BUY, DOLLAR, SELL, SIDES, SUBPENNY, Side, better
from bumpex.engine.publications import Quote, ShortSaleTestChanged
from bumpex.engine.securities import Security
from bumpex.engine.states import CORE, Auction, HaltReason, ShortSaleTest

Prices = dict[Side, int | None]

SALES_KEPT = 16
"""How many busts in a row can each restore the sale before."""


class Market:
    def __init__(self, security: Security, day: Day) -> None:
        self.security = security
        self.symbol = security.symbol
        self.listed = security.listing_market == day.rules.venue
        self.max_price = security.max_price
        self.round_lot = security.round_lot
        self.venue = day.rules.venue
        self.day = day
        self.events = day.events
        self.note = day.notes.append
        self.touched = day.touched
        """Whatever changes an order notes it here, so that storing it need not visit the rest."""

        self.orders: dict[int, Order] = {}
        self.held: dict[Order, int] = {}
        """Orders that wait for their session or an auction, with their working times, in order."""
        self.routes: dict[int, Route] = {}
        self.books = {side: BookSide(side) for side in SIDES}
        self.bids, self.asks = self.books.values()
        self.followers = Followers(self)

        self.away = {side: AwaySide(side) for side in SIDES}
        self._away_bids, self._away_asks = self.away.values()
        self.away_quotes: dict[str, Quote] = {}
        self.bbo: Prices = dict.fromkeys(SIDES)
        self.bbo_size = dict.fromkeys(SIDES, 0)
        self.pbbo: Prices = dict.fromkeys(SIDES)
        """Leaves out the away quotes that we have routed to. The NBBO keeps them."""
        self.prices: tuple[int | None, int | None] = (None, None)
        """The PBBO again, as a bid and an offer."""
        self.nbbo: Prices = dict.fromkeys(SIDES)
        self.edition = 0
        """Goes up with each change in a best price, an away quote or the phase."""
        self.watched = -1
        """The edition that the instability signal last saw."""
        self.crossed = False
        self.locked_or_crossed = False
        self.published = Quote()
        self.to_publish = True
        """Our quote, or the limit state, may no longer be what was published."""
        self.signal = InstabilitySignal(day.rules.instability, security.median_spread)

        self.halt: HaltReason | None = None
        self.has_auctions = self.listed or security.designated
        self.call = Call(awaited=None if security.underlying is None else Auction.CORE_OPEN)
        self.suspended = self.call.awaited is not None
        """Nothing trades continuously: it is halted, or an auction is awaited or under way."""
        self.bands: Prices = dict.fromkeys(SIDES)
        """The band that limits each side: the upper for a buy."""
        self.limit_state: Side | None = None
        self.short_sale_test = ShortSaleTest.OFF
        self.primary_open = self.listed
        self.sales: deque[tuple[int, int]] = deque(maxlen=SALES_KEPT)
        """The trade id (0 if away) and price of the last round-lot sales in core hours."""
        self.off_hours_sale: tuple[int, int] | None = None
        """Likewise of the last round-lot sale, if that was in the early or the late session."""
        self.collar_reference: int | None = security.previous_close

        # Work that a command leaves for `settle` to finish.
        self.traded: dict[Order, None] = {}
        self.to_reprice: dict[Order, None] = {}
        self.to_show: dict[Order, Shown | None] = {}
        """With what the proprietary feed last said about each."""
        self.trigger: ShortSaleTestChanged | None = None
        self.reprice_all = False

    def add_route(self, route_id: int, route: Route) -> None:
        self.routes[route_id] = route
        order = route.order
        order.waits = replace(order.waits, route_ids=(*order.waits.route_ids, route_id))
        order.routed += route.qty

    def remove_route(self, route_id: int) -> None:
        order = self.routes.pop(route_id).order
        others = tuple(each for each in order.waits.route_ids if each != route_id)
        order.waits = replace(order.waits, route_ids=others)
        if order.waits.directed_route == route_id:
            order.waits = replace(order.waits, directed_route=None)

    def will_show(self, order: Order) -> None:
        """Call before anything but an execution changes what the order displays."""
        if order not in self.to_show:
            self.to_show[order] = None if order.entry is None else order.shown

    def update_suspended(self) -> None:
        self.suspended = bool(self.halt or self.call.awaited or self.call.processing)

    def refresh(self) -> None:
        """Recomputes the best prices. They hold still in between, as while an order sweeps."""
        if self.bids.shares.changed or self._away_bids.changed:
            self._refresh(BUY, self.bids.shares, self._away_bids)
        if self.asks.shares.changed or self._away_asks.changed:
            self._refresh(SELL, self.asks.shares, self._away_asks)

    def _refresh(self, side: Side, shares: Ladder, away: AwaySide) -> None:
        self.to_publish = True
        total = shares.add_up_to(self.round_lot)
        self.bbo_size[side] = total - total % self.round_lot
        own = side * shares.reached if total else None
        if own == self.bbo[side] and not away.changed:
            return
        away.changed = False
        self.edition += 1
        self.bbo[side] = own
        if away.national is None:
            self.pbbo[side] = self.nbbo[side] = own
        else:
            self.pbbo[side] = better(side, own, away.best)
            self.nbbo[side] = better(side, own, away.national)
        bid, ask = self.prices = self.pbbo[BUY], self.pbbo[SELL]
        self.locked_or_crossed = bid is not None and ask is not None and bid >= ask
        self.crossed = self.locked_or_crossed and bid != ask

    def midpoint(self, side: Side) -> int | None:
        """The PBBO midpoint, unless a side is missing or the PBBO is locked or crossed."""
        bid, ask = self.prices
        if bid is None or ask is None or bid >= ask:
            return None
        middle = (bid + ask) // 2
        if middle < DOLLAR:
            return side * (side * middle // SUBPENNY * SUBPENNY)
        return middle

    @property
    def last_sale_or_close(self) -> int:
        return self.sales[-1][1] if self.sales else self.security.previous_close

    @property
    def trade_at(self) -> bool:
        """Rule 7.46E: whether the trade-at prohibition is in force."""
        return self.security.pilot_group == 3 and self.day.phase is CORE

    def undisplayed_bound(self, side: Side, contra_price: int) -> int:
        """The most that undisplayed interest may pay against a protected contra quote."""
        if self.security.pilot_group and self.trade_at:
            return self.security.step_back(side, contra_price)
        return contra_price
