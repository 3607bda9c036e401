"""The quotes that an order or an execution is measured against."""

from typing import NamedTuple

from bumpex.engine.market import Market
from bumpex.engine.prices import BUY, SELL, Side
from bumpex.engine.publications import Quote


class Benchmark(NamedTuple):
    nbbo: Quote = Quote()
    bbo: Quote = Quote()


def benchmark(market: Market) -> Benchmark:
    """The quotes as they stand. A halted security has none."""
    if market.halt is not None:
        return Benchmark()
    return Benchmark(Quote(*_national(market, BUY), *_national(market, SELL)), market.published)


def _national(market: Market, side: Side) -> tuple[int | None, int]:
    price = market.nbbo[side]
    quotes = (market.published, *market.away_quotes.values())
    return price, sum([quote.size(side) for quote in quotes if quote.price(side) == price])


def two_sided(quote: Quote) -> tuple[int, int] | None:
    """The bid and the offer, unless one is missing or they cross. Nothing is measured then."""
    bid, ask = quote.bid, quote.ask
    return None if bid is None or ask is None or bid > ask else (bid, ask)
