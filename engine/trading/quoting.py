"""What follows from the best prices: our quote, the limit state and the instability signal."""

from bumpex.engine.instability import Top
from bumpex.engine.market import Market
from bumpex.engine.prices import BUY, SELL, SIDES, Side
from bumpex.engine.publications import LimitStateChanged, Quote, QuoteChanged
from bumpex.engine.reports import WakeAt


def publish_quote(market: Market) -> None:
    market.to_publish = False
    bbo, size = market.bbo, market.bbo_size
    quote = Quote(bbo[BUY], size[BUY], bbo[SELL], size[SELL])
    if quote != market.published:
        market.published = quote
        market.events.append(QuoteChanged(market.symbol, market.venue, quote))
    bid, ask, bands = market.nbbo[BUY], market.nbbo[SELL], market.bands
    at_a_band = (bid and bid == bands[BUY]) or (ask and ask == bands[SELL])
    state = _limit_state(market) if at_a_band else None
    if state is not market.limit_state:
        market.limit_state = state
        market.events.append(LimitStateChanged(market.symbol, state))


def _limit_state(market: Market) -> Side | None:
    """Rule 7.11E: the NBB rests on the upper band, or the NBO on the lower, and is not crossed."""
    for side in SIDES:
        band = market.bands[side]
        if band is not None and market.nbbo[side] == band:
            contra = market.nbbo[side.contra]
            if contra is None or side * contra >= side * band:
                return side
    return None


def watch_for_instability(market: Market) -> None:
    market.watched = market.edition
    top = Top(*market.prices, _venues(market, BUY), _venues(market, SELL))
    until_ns = market.signal.observe(top, market.day.now_ns)
    if until_ns is not None:
        market.events.append(WakeAt(market.symbol, until_ns))


def _venues(market: Market, side: Side) -> int:
    """How many stand on one side of the PBBO, this one included."""
    price = market.pbbo[side]
    return len(market.away[side].at(price)) + (price is not None and price == market.bbo[side])
