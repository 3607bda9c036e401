"""The quotes that an order or an execution is measured against."""

from msgspec import Struct

from bumpex.engine.market_events import Quote
from bumpex.engine.prices import BUY, SELL, SIDES, more_aggressive
from bumpex.engine.symbol_book import SymbolBook


class BenchmarkQuotes(Struct, frozen=True, gc=False):
    nbbo: Quote = Quote()
    bbo: Quote = Quote()


def current_quotes(market: SymbolBook) -> BenchmarkQuotes:
    """Returns the NBBO and our own BBO. A halted security has neither."""
    if market.halt is not None:
        return BenchmarkQuotes()
    nbb, nbo = market.nbbo[BUY], market.nbbo[SELL]
    if market.suspended:  # The engine does not update its NBBO during an auction.
        nbb, nbo = (
            more_aggressive(
                side, market.published_quote.price(side), market.away[side].best_for_nbbo
            )
            for side in SIDES
        )
    nbb_size = nbo_size = 0
    for quote in (market.published_quote, *market.away_quotes.values()):
        if quote.bid == nbb:
            nbb_size += quote.bid_size
        if quote.ask == nbo:
            nbo_size += quote.ask_size
    return BenchmarkQuotes(Quote(nbb, nbb_size, nbo, nbo_size), market.published_quote)


def two_sided_prices(quote: Quote) -> tuple[int, int] | None:
    """Returns the bid and the offer. None for a one-sided or crossed quote, which is not used."""
    bid, ask = quote.bid, quote.ask
    return None if bid is None or ask is None or bid > ask else (bid, ask)
