"""What the seeded random days draw from: symbols, kinds of order and operator's actions."""

import contextlib

from bumpex.server.control import market_operations as ops

PRICE_GRIDS = {"ABCD": (1000, 1), "AWAY": (2000, 1), "TICKC": (1000, 5)}
"""Each symbol's middle price and tick, in cents."""
CONTINUOUS_ORDER_TAGS = [
    *["40=2"] * 6,
    *("40=7", "40=2|59=3", "40=2|59=3|9303=R", "40=2|9303=N", "40=2|18=N", "40=2|18=M"),
    *("40=2|18=d", "40=2|18=f|59=3", "40=2|18=f", "40=2|9416=A", "40=2|111=100", "40=2|20002=1"),
    *("40=P|18=P", "40=P|18=R", "40=P|9416=9", "40=2|9303=D", "40=2|9303=3", "40=2|336=3"),
    *("40=2|7928=D", "40=2|7928=C", "40=2|18=M|110=200", "40=2|20003=3", "40=1"),
]
AUCTION_SYMBOLS = [
    {"symbol": "ABCD", "previous_close": "10.00"},
    {"symbol": "NEWCO", "previous_close": "10.00", "ipo": True},
    {"symbol": "AWAY", "previous_close": "10.00", "listing_market": "XNYS"},
    {"symbol": "BOTH", "previous_close": "10.00", "listing_market": "XNYS", "designated": True},
]
WEIGHTED_AUCTION_SYMBOLS = ["ABCD", "ABCD", "ABCD", "NEWCO", "NEWCO", "AWAY", "BOTH"]
"""The auction symbols' names, each as often as it should be drawn."""
AUCTION_ORDER_TAGS = [
    *("40=1|59=2", "40=2|59=2", "40=1|59=7", "40=2|59=7", "40=2|59=2|9416=8"),
    *("40=2|336=2", "40=2|111=100", "40=2|111=100|336=2", "40=2", "40=1"),
]


def random_price(chance, symbol, low=-6, high=6):
    middle, tick = PRICE_GRIDS[symbol]
    return f"{(middle + tick * chance.randint(low, high)) / 100:.2f}"


def perform_random_action(chance, harness, symbol):
    where = {"symbol": symbol, "venue": chance.choice(["ARCX", "XNYS"])}
    quote = ops.SetAwayQuote(
        **where, bid=random_price(chance, symbol, -6, 1), ask=random_price(chance, symbol, -1, 6)
    )
    answer = chance.choice(["fill", "part_fill", "reject"])
    others = [
        ops.SetAwayManner(venue=where["venue"], answer=answer, late_us=chance.choice([0, 3000])),
        ops.HaltSymbol(symbol=symbol),
        *[ops.ResumeSymbol(symbol=symbol)] * 4,
        ops.SetShortSaleRestriction(symbol=symbol, on=chance.random() < 0.5),
        ops.SetPriceBands(
            symbol=symbol,
            lower=random_price(chance, symbol, -8, -2),
            upper=random_price(chance, symbol, 2, 8),
        ),
    ]
    with contextlib.suppress(ops.OperationRefused):
        (quote if chance.random() < 0.6 else chance.choice(others)).perform(harness.exchange)
