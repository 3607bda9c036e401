"""What a feed that bundles an auction into one print needs to know to restate a trade."""

from collections.abc import Callable, Iterable

from bumpex.engine.market_events import CrossCorrected, MarketEvent, TradeBusted
from bumpex.feeds.cta.sale import CtsSale

SaleLookup = Callable[[str, int], CtsSale | None]
"""Gives one of our sales as it now stands on CTS, by symbol and trade id, if CTS still has it."""


def is_auction_fill(bust: TradeBusted, batch: Iterable[MarketEvent]) -> bool:
    """Whether the bust is of a part of an auction's print, whose correction is the next event."""
    remaining = iter(batch)
    for event in remaining:
        if event is bust:
            return isinstance(next(remaining, None), CrossCorrected)
    return False
