"""A cross's messages on ITCH: its imbalance indicator and its print."""

from bumpex.engine.market_events import AuctionPrint, Indication
from bumpex.engine.states import Auction
from bumpex.feeds import codes
from bumpex.feeds.cta.sale import CtsSale
from bumpex.feeds.itch import layouts
from bumpex.feeds.itch.prices import wire_price
from bumpex.feeds.itch.status import ItchStock
from bumpex.feeds.layout import MAX_U64

_CROSS_TYPES = {
    Auction.EARLY_OPEN: "O",
    Auction.CORE_OPEN: "O",
    Auction.HALT: "H",
    Auction.IPO: "H",
    Auction.CLOSING: "C",
}


def pack_imbalance(stock: ItchStock, indication: Indication, timestamp: int) -> bytes:
    return layouts.IMBALANCE.pack(
        StockLocate=stock.locate,
        Timestamp=timestamp,
        PairedShares=min(indication.paired, MAX_U64),
        ImbalanceShares=min(indication.imbalance, MAX_U64),
        ImbalanceDirection=_direction(indication),
        Stock=stock.stock,
        FarPrice=wire_price(indication.far_price),
        NearPrice=wire_price(indication.price),
        CurrentReferencePrice=wire_price(indication.reference),
        CrossType=_CROSS_TYPES[indication.auction],
        PriceVariation=_variation(indication.price, indication.reference),
    )


def pack_cross(stock: ItchStock, event: AuctionPrint, timestamp: int) -> bytes:
    return layouts.CROSS.pack(
        StockLocate=stock.locate,
        Timestamp=timestamp,
        Shares=min(event.qty, MAX_U64),
        Stock=stock.stock,
        CrossPrice=wire_price(event.price),
        MatchNumber=event.cross_id,
        CrossType=_CROSS_TYPES[event.auction],
    )


def auction_of(stock: ItchStock, sale: CtsSale) -> Auction:
    """The auction that made a print, from the print's sale condition."""
    auction = next(
        each for each, code in codes.AUCTION_CONDITIONS.items() if code == sale.condition[1]
    )
    return Auction.IPO if auction is Auction.CORE_OPEN and stock.security.ipo else auction


def _direction(indication: Indication) -> str:
    if indication.side and indication.imbalance:
        return codes.SIDES[indication.side]
    return "N" if indication.paired else "O"


def _variation(near: int | None, reference: int | None) -> str:
    """The PriceVariation code: the near price's distance from the reference, in whole percent."""
    if not near or not reference:
        return " "
    percent = abs(near - reference) * 100 // reference
    return "L123456789"[percent] if percent < 10 else "ABC"[min(percent // 10, 3) - 1]
