"""The trades that market data reports: prints, busts and corrections."""

from collections.abc import Iterable
from typing import NamedTuple

from bumpex.engine import market_events as events
from bumpex.gateway.market_data.displayed_book import CHANGE, DELETE, NEW


class TradeUpdate(NamedTuple):
    action: int
    trade_id: int
    price: int | None = None
    qty: int | None = None


def trade_updates(market_events: Iterable[events.MarketEvent]) -> list[TradeUpdate]:
    """An auction is one print, which shrinks when one of its fills is busted."""
    updates = []
    for event in market_events:
        match event:
            case events.Traded():
                updates.append(TradeUpdate(NEW, event.trade_id, event.price, event.qty))
            case events.AuctionPrint() if event.qty:
                updates.append(TradeUpdate(NEW, event.cross_id, event.price, event.qty))
            case events.TradeCorrected():
                updates.append(TradeUpdate(CHANGE, event.trade_id, event.price, event.qty))
            case events.TradeBusted():
                updates.append(TradeUpdate(DELETE, event.trade_id))
            case events.CrossCorrected():  # It takes the place of its fill's TradeBusted.
                action = CHANGE if event.qty else DELETE
                updates[-1] = TradeUpdate(action, event.cross_id, None, event.qty or None)
    return updates
