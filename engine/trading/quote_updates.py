"""What follows from the best prices: our quote, the limit state and the instability signal."""

from bumpex.engine.market_events import LimitStateChanged, Quote, QuoteChanged
from bumpex.engine.order_events import RecheckRequested
from bumpex.engine.prices import BUY, SELL, SIDES, Side
from bumpex.engine.quote_instability import PbboSnapshot
from bumpex.engine.symbol_book import SymbolBook


def publish_quote(market: SymbolBook) -> None:
    market.quote_dirty = False
    bbo, size = market.bbo, market.bbo_size
    quote = Quote(bbo[BUY], size[BUY], bbo[SELL], size[SELL])
    if quote != market.published_quote:
        market.published_quote = quote
        market.events.append(QuoteChanged(market.symbol, market.venue, quote))
    bid, ask, bands = market.nbbo[BUY], market.nbbo[SELL], market.bands
    at_a_band = (bid and bid == bands[BUY]) or (ask and ask == bands[SELL])
    state = _limit_state(market) if at_a_band else None
    if state is not market.limit_state:
        market.limit_state = state
        market.events.append(LimitStateChanged(market.symbol, state))


def _limit_state(market: SymbolBook) -> Side | None:
    """Rule 7.11E: the NBB rests on the upper band, or the NBO on the lower, and is not crossed."""
    for side in SIDES:
        band = market.bands[side]
        if band is not None and market.nbbo[side] == band:
            contra = market.nbbo[side.contra]
            if contra is None or side * contra >= side * band:
                return side
    return None


def update_instability(market: SymbolBook) -> None:
    market.instability_version = market.quote_version
    snapshot = PbboSnapshot(
        *market.pbbo_pair, _count_venues_at_pbbo(market, BUY), _count_venues_at_pbbo(market, SELL)
    )
    until_ns = market.instability.update(snapshot, market.engine_state.now_ns)
    if until_ns is not None:
        market.events.append(RecheckRequested(market.symbol, until_ns))


def _count_venues_at_pbbo(market: SymbolBook, side: Side) -> int:
    """How many stand on one side of the PBBO, this one included."""
    price = market.pbbo[side]
    return len(market.away[side].routable_at(price)) + (
        price is not None and price == market.bbo[side]
    )
