"""Checks what must hold after any command, whichever reading of the rules is taken."""

from collections import Counter

from msgspec.structs import asdict

from bumpex.engine import commands, market_events, order_events
from bumpex.engine.order_terms import Marking
from bumpex.engine.order_terms import OrderType as Type
from bumpex.engine.prices import BUY, DOLLAR, SELL, SIDES, SUBPENNY
from bumpex.engine.states import Phase, ShortSaleTest
from bumpex.feeds.book import FeedBook
from bumpex.feeds.reading import FeedReader
from bumpex.feeds.xdp.publisher import XdpPublisher
from tests.engine.order_ledger import OrderLedger
from tests.engine.reference.quotes import best, beyond, reaches
from tests.support.random_flows import RESERVE_TYPES, SYMBOL

WAIT_WHILE_LOCKED = (Type.MARKET_PEG, Type.DISCRETIONARY_PEG)
DISPLAYED_TYPES = (*RESERVE_TYPES, Type.DAY_ISO_ALO)
SWEEP_TYPES = {Type.ISO, Type.DAY_ISO_ALO}
UNDISPLAYED_ALO_TYPES = (Type.NON_DISPLAYED_ALO, Type.MPL_ALO)
ALO_TYPES = (Type.ALO, Type.DAY_ISO_ALO, *UNDISPLAYED_ALO_TYPES)


class InvariantChecker:
    def __init__(self, flow, engine):
        self.engine, self.security, self.venue = engine, flow.security, flow.rules.venue
        self.ledger = OrderLedger()
        self.publisher = XdpPublisher(product_id=59, channel_id=1, market_id=9, system_id=7)
        self.reader, self.feed_book = FeedReader("xdp"), FeedBook()
        self.phase, self.halted, self.restricted = Phase.CLOSED, False, False
        self.bands = {BUY: None, SELL: None}
        self.away = {BUY: {}, SELL: {}}  # By venue: [price, shares not yet routed to].
        self.routes = {}  # By route id: ([unanswered shares], its quote in `away`).
        self.quote = market_events.Quote()
        self.fills = []
        self.display_prices = {}
        """The latest display price of each order id."""
        self.may_lock = False
        """True if a Day ISO arrived in this command."""
        self.was_crossed = False
        """True if the PBBO was crossed at some time in this command."""
        self.fill_counts = Counter()
        """How often each order type and modifier traded, and in which role."""

    def step(self, command, now_ns, events):
        self.ledger.begin(command, events)
        self.on_command(command)
        self.may_lock = self.was_crossed = False
        for event in events:
            self.was_crossed |= self.is_crossed()
            self.on_event(event)
            if isinstance(event, market_events.MarketEvent):
                self.publisher.publish([event], now_ns)
        assert not self.fills, "a fill without a trade"
        for packet in self.publisher.flush(now_ns):
            for reading in self.reader.read(packet):
                self.feed_book.apply(reading)
        market = self.engine.markets[SYMBOL]
        entries = {side: list(market.books[side].ranked()) for side in SIDES}
        self.check_shares(market)
        self.check_feed(entries)
        if not self.halted:
            self.check_nothing_tradable(entries)
            self.check_nothing_routable(entries)

    def on_command(self, command):
        if isinstance(command, commands.AwayQuote):
            for side in SIDES:
                lots = command.quote.size(side) // 100
                price = command.quote.price(side) if lots else None
                self.away[side][command.venue] = [price, lots * 100]
        elif isinstance(command, commands.RouteReply):
            route, quote = self.routes[command.route_id]
            route[0] -= command.filled + command.returned
            if command.returned and quote:
                quote[1] = 0

    def away_price(self, side, include_routed=False):
        quotes = [price for price, size in self.away[side].values() if size or include_routed]
        return best(side, *(p for p in quotes if not beyond(side, p, self.bands[side])))

    def on_event(self, event):
        if isinstance(event, order_events.OrderEvent):
            self.ledger.record(event)
        match event:
            case market_events.PhaseChanged():
                self.phase = event.phase
            case market_events.Halted() | market_events.Resumed():
                self.halted, self.quote = (
                    isinstance(event, market_events.Halted),
                    market_events.Quote(),
                )
            case market_events.BandsChanged():
                self.bands = {BUY: event.upper, SELL: event.lower}
            case market_events.ShortSaleTestChanged():
                self.restricted = event.state is not ShortSaleTest.OFF
            case market_events.QuoteChanged() if event.venue == self.venue:
                self.check_quote(event.quote)
            case market_events.OrderAdded() | market_events.OrderModified():
                self.check_display(event, event.order_id)
            case market_events.OrderReplaced():
                self.check_display(event, event.new_order_id)
            case market_events.Traded():
                self.check_trade(event)
            case order_events.Accepted() | order_events.Replaced():
                instructions = self.ledger.orders[event.ref].terms.instructions
                self.may_lock = instructions.order_type in SWEEP_TYPES and not instructions.ioc
            case order_events.Filled():
                self.record_fill(event)
            case order_events.Routed():
                self.check_route(event)

    def record_fill(self, fill):
        terms = self.ledger.orders[fill.ref].terms
        instructions = terms.instructions
        modifiers = [name for name, value in asdict(instructions).items() if value]
        for name in (instructions.order_type, *modifiers):
            self.fill_counts[name, fill.liquidity] += 1
        if fill.liquidity is not order_events.Liquidity.ROUTED:
            self.fills.append((fill, terms))

    def check_route(self, route):
        quote = None if route.directed else self.away[-route.side][route.venue]
        self.routes[route.route_id] = [route.qty], quote
        if quote:
            assert not self.halted
            assert route.price == quote[0] == self.away_price(-route.side)
            assert 0 < route.qty <= quote[1]
            self.check_inside_bands(route.price)
            quote[1] -= route.qty

    def check_inside_bands(self, price):
        assert not any(beyond(side, price, self.bands[side]) for side in SIDES), "outside a band"

    def check_trade(self, trade):
        fills, self.fills, price = self.fills, [], trade.price
        sides = sorted(terms.side for _, terms in fills)
        assert sides == [SELL, BUY] or fills[0][0].liquidity is order_events.Liquidity.CROSSED
        assert not self.halted
        self.check_inside_bands(price)
        mpv = self.security.mpv if price >= DOLLAR or self.security.pilot_group else SUBPENNY
        types = {terms.instructions.order_type for _, terms in fills}
        if not types & {Type.MPL, Type.MPL_ALO, Type.DISCRETIONARY_PEG}:
            assert price % mpv == 0, "off the MPV, and not at a midpoint"
        is_reversed = fills[0][0].liquidity is order_events.Liquidity.ADDED
        if is_reversed:  # The later order's fill comes first, and it added.
            later, earlier = (terms.instructions for _, terms in fills)
            assert later.order_type in ALO_TYPES and earlier.non_display_remove
        assert price > 0 and price % (SUBPENNY // 2) == 0
        for fill, terms in fills:
            instructions = terms.instructions
            assert (fill.trade_id, fill.price, fill.qty) == (trade.trade_id, price, trade.qty)
            assert self.phase in instructions.sessions
            assert not beyond(terms.side, price, terms.limit), "outside its limit"
            if fill.liquidity is order_events.Liquidity.REMOVED:
                is_alo = instructions.order_type in ALO_TYPES
                assert not (is_alo and price == terms.limit), "an ALO took at its limit"
            elif fill.liquidity is order_events.Liquidity.ADDED and not is_reversed:
                assert fill.qty >= instructions.min_qty, "below a resting order's minimum size"
                assert trade.order_id is None or instructions.order_type in DISPLAYED_TYPES, (
                    "a hidden order's id"
                )
            if self.restricted and instructions.marking is Marking.SHORT:
                order_id = self.ledger.orders[fill.ref].order_id
                if self.display_prices.get(order_id) is None:
                    assert not reaches(BUY, self.away_price(BUY, include_routed=True), price), (
                        "short at the NBB"
                    )
        if any(beyond(side, self.away_price(side), price) for side in SIDES):
            assert trade.exempt, "a trade-through"
        if trade.sweep:
            assert types & SWEEP_TYPES
        elif trade.exempt:
            assert self.was_crossed or self.may_lock, "exempt, though the PBBO was not crossed"

    def pbbo(self):
        return [best(side, self.quote.price(side), self.away_price(side)) for side in SIDES]

    def is_crossed(self):
        return beyond(BUY, *self.pbbo())

    def check_display(self, event, order_id):
        (expected,) = [o for o in self.ledger.open_orders().values() if o.order_id == order_id]
        instructions = expected.terms.instructions
        assert instructions.order_type in DISPLAYED_TYPES and not instructions.ioc, (
            "an undisplayed order leaked"
        )
        assert 0 < event.qty <= (instructions.display_qty or expected.leaves), "reserve size leaked"
        assert getattr(event, "firm", "") in ("", instructions.firm * instructions.attributed)
        assert not beyond(event.side, event.price, expected.terms.limit)
        assert self.halted or not beyond(event.side, event.price, self.bands[event.side])
        moved = self.display_prices.get(order_id) != event.price
        if self.restricted and instructions.marking is Marking.SHORT and moved and not self.halted:
            assert not reaches(BUY, self.away_price(BUY, include_routed=True), event.price), (
                "shown at the NBB"
            )
        self.display_prices[order_id] = event.price

    def check_quote(self, quote):
        assert not self.halted
        assert not reaches(BUY, quote.bid, quote.ask), "our own quote is locked or crossed"
        for side in SIDES:
            if quote.price(side) != self.quote.price(side) and not self.may_lock:
                assert not reaches(side, quote.price(side), self.away_price(-side)), "a new lock"
        self.quote = quote

    def check_shares(self, market):
        open_orders = self.ledger.open_orders()
        assert {ref: o.leaves for ref, o in market.orders.items()} == {
            ref: expected.leaves for ref, expected in open_orders.items()
        }
        routed = sum(route[0] for route, _ in self.routes.values())
        assert sum(order.routed_qty for order in market.orders.values()) == routed
        for ref, order in market.orders.items():
            on_book = sum(entry.qty for entry in (order.entry, order.reserve) if entry)
            waiting_off_book = (
                order in market.held_orders or order.reprice_triggers or order.routed_qty
            )
            assert on_book == order.local_qty or (not on_book and waiting_off_book), (
                f"order {ref} lost shares"
            )
            assert order.routed_qty or not open_orders[ref].pending_request, (
                "a request waits for nothing"
            )
        assert not any(o.pending_request for o in self.ledger.orders.values() if o.is_closed)

    def check_feed(self, entries):
        for side in SIDES:
            levels = Counter()
            for entry in entries[side]:
                if entry.display_price is not None:
                    levels[entry.display_price] += entry.qty
            displayed = sorted(levels.items(), reverse=side is BUY)
            assert self.feed_book.levels(SYMBOL, side) == displayed, "the feed's book differs"
            total, quoted = 0, (None, 0)
            for price, qty in [] if self.halted else displayed:
                if (total := total + qty) >= 100:
                    quoted = (price, total // 100 * 100)
                    break
            assert (self.quote.price(side), self.quote.size(side)) == quoted

    def check_nothing_routable(self, entries):
        for entry in entries[BUY] + entries[SELL]:
            side, instructions = entry.order.side, entry.order.instructions
            if self.restricted and instructions.marking is Marking.SHORT:
                continue
            away = self.away_price(-side)
            # A Market order waits for a better quote that we have routed to.
            national = self.away_price(-side, include_routed=True)
            at_nbo = instructions.order_type is Type.MARKET and away == national
            if at_nbo or (instructions.proactive and instructions.order_type is Type.LIMIT):
                assert not reaches(side, entry.rank_price, away), "it should route"

    def check_nothing_tradable(self, entries):
        away = {side: self.away_price(side) for side in SIDES}
        locked = reaches(BUY, *self.pbbo())

        def eligible(entry):
            instructions = entry.order.instructions
            suspended = locked and instructions.order_type in WAIT_WHILE_LOCKED
            return not instructions.min_qty and not suspended

        for bid in filter(eligible, entries[BUY]):
            for offer in filter(eligible, entries[SELL]):
                if offer.working_price > bid.working_price:
                    continue
                maker, taker = sorted((bid, offer), key=lambda entry: entry.working_time)
                price = maker.working_price
                through = any(beyond(side, away[side], price) for side in SIDES)
                trade_at = self.security.pilot_group == 3 and price in away.values()
                assert through or trade_at or is_alo_lock(maker, taker, entries), (
                    f"{bid.order.ref} can trade with {offer.order.ref}"
                )


def is_alo_lock(maker, taker, entries):
    """Whether an ALO order keeps two orders at marketable prices from trading."""
    price, kind = maker.working_price, taker.order.instructions.order_type
    declined = taker.working_price if kind is Type.MPL_ALO else taker.order.limit
    removes = maker.order.instructions.non_display_remove and maker.display_price != price
    if kind in ALO_TYPES and price == declined and not removes:
        return True
    side = taker.order.side
    ahead = [e for e in entries[side] if e.display_price and reaches(side, e.working_price, price)]
    waits = maker.order.instructions.order_type in UNDISPLAYED_ALO_TYPES
    return waits and bool(ahead) and ahead[0].order is not taker.order
