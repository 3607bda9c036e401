"""Rule 7.35E: trying every tick gives the engine's price, figures and fills."""

import random
from collections import Counter
from fractions import Fraction
from typing import NamedTuple

import pytest

from bumpex.engine import commands
from bumpex.engine.market_events import AuctionPrint
from bumpex.engine.order_events import Accepted, Filled
from bumpex.engine.order_terms import ALL_SESSIONS, CORE_ONLY, OrderType
from bumpex.engine.prices import BUY, CENT, DOLLAR, SELL, SUBPENNY, format_price
from bumpex.engine.states import Auction, HaltReason, Phase
from tests.support.engine_harness import EngineHarness, px
from tests.support.random_flows import SYMBOL

OPENING = [OrderType.LIMIT, OrderType.LIMIT, OrderType.LOO, OrderType.LOO, OrderType.MOO]
SETUPS = {
    Auction.EARLY_OPEN: (Phase.PRE_OPEN, [OrderType.LIMIT]),
    Auction.CORE_OPEN: (Phase.EARLY, [*OPENING, OrderType.MARKET]),
    Auction.HALT: (Phase.CORE, [*OPENING, OrderType.MARKET]),
    Auction.IPO: (Phase.CORE, [*OPENING, OrderType.MARKET]),
    Auction.CLOSING: (Phase.CORE, [OrderType.LIMIT, OrderType.LOC, OrderType.LOC, OrderType.MOC]),
}
UNPRICED = (OrderType.MARKET, OrderType.MOO, OrderType.MOC)
# A previous close, and the price that the orders gather around: near it, or near a collar.
MARKETS = [
    *[("10.00", "10.00"), ("10.07", "10.03"), ("10.07", "11.06"), ("10.07", "9.07")],
    *[("3.33", "3.82"), ("1.00", "1.00"), ("0.9997", "1.00"), ("1.02", "1.00")],
    *[("1.50", "1.00"), ("1.49", "0.99"), ("0.50", "1.00")],
]


class SampleEntry(NamedTuple):
    """An order, or the displayed or the reserve part of one."""

    ref: int
    side: int
    qty: int
    limit: int | None
    category: int

    def allows(self, price):
        return self.limit is None or self.side * (self.limit - price) >= 0

    def rank(self):
        return self.limit is not None, -self.side * (self.limit or 0), self.category, self.ref


def ticks(low, high):
    """Every valid price from `low` to `high`, and a few beyond."""
    below = range(max(low // SUBPENNY - 9, 1) * SUBPENNY, min(high + CENT, DOLLAR), SUBPENNY)
    return [*below, *range(max((low // CENT - 9) * CENT, DOLLAR), high + 10 * CENT, CENT)]


def truncated(price):
    tick = CENT if price >= DOLLAR else SUBPENNY
    return price // tick * tick


def nearest(prices, target):
    return min(prices, key=lambda price: (abs(price - target), -price))


def interest(entries, side, price):
    return sum(entry.qty for entry in entries if entry.side == side and entry.allows(price))


def paired(entries, price):
    return min(interest(entries, side, price) for side in (BUY, SELL))


def allocation(entries, price):
    left = dict.fromkeys((BUY, SELL), paired(entries, price))
    fills = Counter()
    for entry in sorted((each for each in entries if each.allows(price)), key=SampleEntry.rank):
        fills[entry] = min(entry.qty, left[entry.side])
        left[entry.side] -= fills[entry]
    return +fills


def trades_through(entries, price):
    fills = allocation(entries, price)
    return any(
        entry.category == 2 and fills[entry] < entry.qty and entry.side * (entry.limit - price) > 0
        for entry in entries
    )


def collars(auction, reference):
    if auction in (Auction.EARLY_OPEN, Auction.IPO):
        return None, None
    width = max(Fraction(DOLLAR, 2), Fraction(reference, 10))
    return truncated(reference - width), truncated(reference + width)


def match_price(entries, auction, reference, midpoint):
    key_prices = [
        reference,
        midpoint or reference,
        *(entry.limit for entry in entries if entry.limit),
    ]
    volumes = {price: paired(entries, price) for price in ticks(min(key_prices), max(key_prices))}
    most = max(volumes.values())
    if not most:
        return None
    best = [price for price, volume in volumes.items() if volume == most]
    best.sort(key=lambda price: (abs(price - reference), -price))
    price = next(each for each in best if not trades_through(entries, each))
    if auction is Auction.CLOSING and midpoint:
        only_market = all(entry.limit is None for entry in allocation(entries, price))
        if only_market:
            price = nearest([each for each in best if not trades_through(entries, each)], midpoint)
    lower, upper = collars(auction, reference)
    if upper is not None and price >= upper:
        return max(each for each in ticks(upper, upper) if each < upper)
    if lower is not None and price <= lower:
        return min(each for each in ticks(lower, lower) if each > lower)
    return price


def reference_price(rng, harness, auction, close, middle):
    """Sets up earlier quotes, trades or a halt, and returns the expected reference price."""
    if auction is Auction.CORE_OPEN and rng.random() < 0.5:
        bid, ask = sorted(rng.choices(ticks(middle, middle)[:20], k=2))
        harness.set_away_quote(format_price(bid), format_price(ask))
        return (bid + ask) // 2 if (ask - bid) * 20 <= bid + ask else close
    reference = close
    if auction in (Auction.HALT, Auction.CLOSING) and rng.random() < 0.5:
        reference = rng.choice([each for each in ticks(close, close) if each > close * 0.95])
        harness.submit(commands.AwayTrade, "ARCX", reference, 100)
        harness.submit(commands.AwayTrade, "ARCX", close, 99)
    if auction is Auction.HALT:
        harness.submit(commands.Halt, HaltReason.NEWS_PENDING)
    if auction is Auction.IPO:
        harness.submit(commands.Halt, HaltReason.IPO)
        harness.submit(commands.ScheduleReopening, None, reference)
    return reference


def enter_orders(rng, harness, auction, middle):
    every = ticks(middle, middle)
    at = every.index(middle)
    entries = []
    for _ in range(rng.randint(2, 12)):
        side, kind = rng.choice([BUY, SELL]), rng.choice(SETUPS[auction][1])
        qty, steps = rng.choice([50, 100, 100, 200, 300, 730]), rng.randint(-5, 5)
        if auction is Auction.CLOSING and kind is OrderType.LIMIT:
            steps = -side * rng.randint(1, 5)  # The book is trading, so they must not cross.
        limit = None if kind in UNPRICED else every[at + steps]
        reserve = kind is OrderType.LIMIT and qty > 100 and rng.random() < 0.4
        sessions = ALL_SESSIONS if auction is Auction.EARLY_OPEN else CORE_ONLY
        price = limit and format_price(limit)
        events = harness.enter(side, qty, price, kind, sessions=sessions, display_qty=100 * reserve)
        assert isinstance(events[0], Accepted), events
        entries.append(
            SampleEntry(harness.refs, side, 100 if reserve else qty, limit, 2 if limit else 1)
        )
        if reserve:
            entries.append(SampleEntry(harness.refs, side, qty - 100, limit, 3))
    return entries


def check_auction(auction, seed):
    """Checks one random book, and returns whether its auction traded."""
    rng = random.Random(seed)
    close, middle = rng.choice(MARKETS)
    harness = EngineHarness(close, phase=SETUPS[auction][0])
    reference = reference_price(rng, harness, auction, px(close), px(middle))
    entries = enter_orders(rng, harness, auction, px(middle))
    market = harness.engine.markets[SYMBOL]
    bid, ask = market.pbbo[BUY], market.pbbo[SELL]
    price = match_price(entries, auction, reference, bid and ask and (bid + ask) // 2)

    indication = harness.engine.state.rules.auctioneer.indicate(market, auction)
    events = harness.submit(commands.RunAuction, auction)
    fills, expected = Counter(), Counter()
    for fill in (event for event in events if isinstance(event, Filled)):
        fills[fill.ref, fill.price] += fill.qty
    for entry, qty in allocation(entries, price).items() if price else ():
        expected[entry.ref, price] += qty
    volume = paired(entries, price) if price else 0
    context = f"seed {seed}, reference {reference}: {entries}"
    assert fills == expected, context
    assert (indication.reference, indication.paired) == (reference, volume), context
    lower, upper = collars(auction, reference)
    assert (indication.lower_collar or 0, indication.upper_collar) == (max(lower or 0, 0), upper), (
        context
    )
    if volume:
        excess = interest(entries, BUY, price) - interest(entries, SELL, price)
        assert (indication.price, indication.imbalance * (indication.side or 0)) == (
            price,
            excess,
        ), context
        prints = [(each.price, each.qty) for each in events if isinstance(each, AuctionPrint)]
        assert prints == [(price, volume)], context
    return bool(volume)


@pytest.mark.parametrize("auction", Auction, ids=lambda auction: auction.value)
def test_the_engine_agrees_with_a_search_of_every_tick(auction):
    assert sum(check_auction(auction, seed) for seed in range(200)) > 80
