"""Rule 1.1E: one symbol's books and state, and the BBO, PBBO and NBBO that follow from them."""

from collections import deque

from msgspec.structs import replace

from bumpex.engine.auction_state import SymbolAuctionState
from bumpex.engine.away_quotes import AwaySide
from bumpex.engine.book_side import BookSide
from bumpex.engine.engine_state import EngineState
from bumpex.engine.market_events import Quote, ShortSaleTestChanged
from bumpex.engine.order import Order, Route
from bumpex.engine.placement import DisplayState
from bumpex.engine.price_ladder import PriceLadder
from bumpex.engine.prices import BUY, DOLLAR, SELL, SIDES, SUBPENNY, Side, more_aggressive
from bumpex.engine.quote_instability import InstabilitySignal
from bumpex.engine.reprice_index import RepriceIndex
from bumpex.engine.securities import Security
from bumpex.engine.states import CORE, Auction, HaltReason, ShortSaleTest

PriceBySide = dict[Side, int | None]

MAX_RECENT_SALES = 16
"""How many last sales are remembered, so that a bust can restore the sale before it."""


def _move_to_end(venues: list[str], venue: str) -> None:
    if venue in venues:
        venues.remove(venue)
    venues.append(venue)


class SymbolBook:
    # Without slots, CPython takes its slow way to every attribute of a class that has over 30.
    __slots__ = (
        "_away_asks", "_away_bids", "add_audit_note", "asks", "auction_state", "away",
        "away_quotes", "bands", "bbo", "bbo_size", "bids", "books", "collar_reference", "crossed",
        "dirty_orders", "display_changes", "engine_state", "events", "halt", "has_auctions",
        "held_orders", "instability", "instability_version", "is_ipo_day", "limit_state",
        "listed_here", "locked_or_crossed", "max_price", "nbbo", "off_hours_sale", "orders", "pbbo",
        "pbbo_pair", "primary_open", "published_quote", "quote_dirty", "quote_order",
        "quote_version", "recent_sales", "reprice_all", "reprice_index", "round_lot", "routes",
        "security", "short_sale_test", "short_sale_trigger", "suspended", "symbol", "to_reprice",
        "traded_orders", "venue",
    )  # fmt: skip

    def __init__(self, security: Security, state: EngineState) -> None:
        self.security = security
        self.symbol = security.symbol
        self.listed_here = security.listing_market == state.rules.venue
        self.max_price = security.max_price
        self.round_lot = security.round_lot
        self.venue = state.rules.venue
        self.engine_state = state
        self.events = state.events
        self.add_audit_note = state.audit_notes.append
        self.dirty_orders = state.dirty_orders
        """Code that changes an order records it here, so the journal need not scan the rest."""

        self.orders: dict[int, Order] = {}
        self.held_orders: dict[Order, int] = {}
        """Orders held for their session or an auction, with their working times, oldest first."""
        self.routes: dict[int, Route] = {}
        self.books = {side: BookSide(side) for side in SIDES}
        self.bids, self.asks = self.books.values()
        self.reprice_index = RepriceIndex(self)

        self.away = {side: AwaySide(side) for side in SIDES}
        self._away_bids, self._away_asks = self.away.values()
        self.away_quotes: dict[str, Quote] = {}
        self.quote_order: tuple[list[str], list[str]] = ([], [])
        """The venues in the order that their bids, and their offers, last changed. The SIP breaks
        ties by it. Our own venue is missing while it is older than every away quote."""
        self.bbo: PriceBySide = dict.fromkeys(SIDES)
        self.bbo_size = dict.fromkeys(SIDES, 0)
        self.pbbo: PriceBySide = dict.fromkeys(SIDES)
        """The PBBO leaves out the away quotes that we have routed to. The NBBO keeps them."""
        self.pbbo_pair: tuple[int | None, int | None] = (None, None)
        """The PBBO again, as a bid and an offer."""
        self.nbbo: PriceBySide = dict.fromkeys(SIDES)
        self.quote_version = 0
        """A counter that rises with each change in a best price, an away quote or the phase."""
        self.instability_version = -1
        """The quote version that the instability signal last saw."""
        self.crossed = False
        self.locked_or_crossed = False
        self.published_quote = Quote()
        self.quote_dirty = True
        """Whether our quote or the limit state may differ from what was last published."""
        self.instability = InstabilitySignal(state.rules.instability, security.median_spread)

        self.halt: HaltReason | None = None
        self.is_ipo_day = security.ipo
        """Whether its IPO is today, so that it has no true previous close."""
        self.has_auctions = self.listed_here or security.designated
        self.auction_state = SymbolAuctionState(
            awaited=None if security.underlying is None else Auction.CORE_OPEN
        )
        self.suspended = self.auction_state.awaited is not None
        """Whether continuous trading is stopped, by a halt or by an awaited or running auction."""
        self.bands: PriceBySide = dict.fromkeys(SIDES)
        """The band that limits each side: the upper for a buy."""
        self.limit_state: Side | None = None
        self.short_sale_test = ShortSaleTest.OFF
        self.primary_open = self.listed_here
        """Whether the primary listing market has opened, which Market orders wait for."""
        self.recent_sales: deque[tuple[int, int]] = deque(maxlen=MAX_RECENT_SALES)
        """The trade id (0 if away) and price of the last round-lot sales in core hours."""
        self.off_hours_sale: tuple[int, int] | None = None
        """The trade id and price of the last round-lot sale, if it was outside core hours."""
        self.collar_reference: int | None = security.previous_close

        # Work that a command leaves for `reprice_and_uncross` to finish.
        self.traded_orders: dict[Order, None] = {}
        self.to_reprice: dict[Order, None] = {}
        self.display_changes: dict[Order, DisplayState | None] = {}
        """The orders whose display may have changed, each with what the feed last showed."""
        self.short_sale_trigger: ShortSaleTestChanged | None = None
        self.reprice_all = False

    def add_route(self, route_id: int, route: Route) -> None:
        self.routes[route_id] = route
        order = route.order
        order.pending = replace(order.pending, route_ids=(*order.pending.route_ids, route_id))
        order.routed_qty += route.qty

    def remove_route(self, route_id: int) -> None:
        order = self.routes.pop(route_id).order
        others = tuple(each for each in order.pending.route_ids if each != route_id)
        order.pending = replace(order.pending, route_ids=others)
        if order.pending.directed_route_id == route_id:
            order.pending = replace(order.pending, directed_route_id=None)

    def mark_display_dirty(self, order: Order) -> None:
        """Call before anything but an execution changes what the order displays."""
        if order not in self.display_changes:
            self.display_changes[order] = None if order.entry is None else order.displayed

    def note_quote_change(self, venue: str, old: Quote, new: Quote) -> None:
        if new.bid != old.bid or new.bid_size != old.bid_size:
            _move_to_end(self.quote_order[0], venue)
        if new.ask != old.ask or new.ask_size != old.ask_size:
            _move_to_end(self.quote_order[1], venue)

    def update_suspended(self) -> None:
        self.suspended = bool(
            self.halt or self.auction_state.awaited or self.auction_state.processing
        )

    def refresh_quotes(self) -> None:
        """Recomputes the best prices. They stay fixed between calls, as while an order sweeps."""
        if self.bids.displayed_qty.changed or self._away_bids.changed:
            self._refresh_side(BUY, self.bids.displayed_qty, self._away_bids)
        if self.asks.displayed_qty.changed or self._away_asks.changed:
            self._refresh_side(SELL, self.asks.displayed_qty, self._away_asks)

    def _refresh_side(self, side: Side, displayed_qty: PriceLadder, away: AwaySide) -> None:
        self.quote_dirty = True
        total = displayed_qty.accumulate(self.round_lot)
        self.bbo_size[side] = total - total % self.round_lot
        own = side * displayed_qty.cutoff_price if total else None
        if own == self.bbo[side] and not away.changed:
            return
        away.changed = False
        self.quote_version += 1
        self.bbo[side] = own
        if away.best_for_nbbo is None:
            self.pbbo[side] = self.nbbo[side] = own
        else:
            self.pbbo[side] = more_aggressive(side, own, away.best)
            self.nbbo[side] = more_aggressive(side, own, away.best_for_nbbo)
        bid, ask = self.pbbo_pair = self.pbbo[BUY], self.pbbo[SELL]
        self.locked_or_crossed = bid is not None and ask is not None and bid >= ask
        self.crossed = self.locked_or_crossed and bid != ask

    def midpoint(self, side: Side) -> int | None:
        """The PBBO midpoint, unless a side is missing or the PBBO is locked or crossed."""
        bid, ask = self.pbbo_pair
        if bid is None or ask is None or bid >= ask:
            return None
        midpoint = (bid + ask) // 2
        if midpoint < DOLLAR:
            return side * (side * midpoint // SUBPENNY * SUBPENNY)
        return midpoint

    @property
    def last_sale_or_close(self) -> int:
        return self.recent_sales[-1][1] if self.recent_sales else self.security.previous_close

    @property
    def trade_at_applies(self) -> bool:
        """Rule 7.46E: whether the trade-at prohibition is in force."""
        return self.security.pilot_group == 3 and self.engine_state.phase is CORE

    def undisplayed_bound(self, side: Side, contra_price: int) -> int:
        """The most that undisplayed interest may pay against a protected contra quote."""
        if self.security.pilot_group and self.trade_at_applies:
            return self.security.step_passive(side, contra_price)
        return contra_price
