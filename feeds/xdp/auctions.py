"""An auction's messages on XDP: its imbalance, its single print, and the fills in that print."""

from collections.abc import Iterator

from bumpex.engine.market_events import AuctionFill, AuctionPrint, CrossCorrected, ImbalanceChanged
from bumpex.engine.states import Auction, Phase, ReopeningStatus
from bumpex.feeds import codes, eastern
from bumpex.feeds.layout import MAX_U8, MAX_U32, SECOND_NS
from bumpex.feeds.xdp import layouts
from bumpex.feeds.xdp.symbol import XdpSymbol

_AUCTION_TYPES = {
    Auction.EARLY_OPEN: "O",
    Auction.CORE_OPEN: "M",
    Auction.HALT: "H",
    Auction.IPO: "H",
    Auction.CLOSING: "C",
}
_CROSS_TYPES = codes.AUCTION_CONDITIONS | {Auction.EARLY_OPEN: "E"}
_AUCTION_STATUSES = {
    None: 0,
    ReopeningStatus.WILL_RUN: 1,
    ReopeningStatus.BEYOND_COLLARS: 2,
    ReopeningStatus.AT_THE_CLOSE: 3,
}


def pack_imbalance(symbol: XdpSymbol, event: ImbalanceChanged, time_ns: int) -> bytes:
    indication = event.indication
    due = None if indication.time_ns is None else eastern.to_datetime(indication.time_ns)
    symbol.latest_imbalance = layouts.IMBALANCE.pack(
        SourceTime=time_ns // SECOND_NS,
        SourceTimeNS=time_ns % SECOND_NS,
        SymbolIndex=symbol.index,
        SymbolSeqNum=symbol.next_seq(),
        ReferencePrice=symbol.capped_price(indication.reference),
        PairedQty=min(indication.paired, MAX_U32),
        TotalImbalanceQty=min(indication.imbalance, MAX_U32),
        MarketImbalanceQty=min(indication.market_imbalance, MAX_U32),
        AuctionTime=due.hour * 100 + due.minute if due else 0,
        AuctionType=_AUCTION_TYPES[indication.auction],
        ImbalanceSide=codes.SIDES[indication.side] if indication.side else " ",
        AuctionInterestClearingPrice=symbol.capped_price(indication.far_price),
        IndicativeMatchPrice=symbol.capped_price(indication.price),
        UpperCollar=symbol.capped_price(indication.upper_collar),
        LowerCollar=symbol.capped_price(indication.lower_collar),
        AuctionStatus=_AUCTION_STATUSES[event.reopening],
        FreezeStatus=indication.frozen,
        NumExtensions=min(indication.extensions, MAX_U8),
    )
    return symbol.latest_imbalance


def pack_cross(symbol: XdpSymbol, event: AuctionPrint, nanos: int) -> bytes:
    return layouts.CROSS.pack(
        SourceTimeNS=nanos,
        SymbolIndex=symbol.index,
        SymbolSeqNum=symbol.next_seq(),
        CrossID=event.cross_id,
        Price=symbol.capped_price(event.price),
        Volume=min(event.qty, MAX_U32),
        CrossType=_CROSS_TYPES[event.auction],
    )


def pack_cross_correction(symbol: XdpSymbol, event: CrossCorrected, nanos: int) -> bytes:
    return layouts.CROSS_CORRECTION.pack(
        SourceTimeNS=nanos,
        SymbolIndex=symbol.index,
        SymbolSeqNum=symbol.next_seq(),
        CrossID=event.cross_id,
        Volume=min(event.qty, MAX_U32),
    )


def pack_fills(symbol: XdpSymbol, event: AuctionFill, phase: Phase, nanos: int) -> Iterator[bytes]:
    """Yields a fill's messages, with PrintableFlag 0 because the Cross Trade has their volume."""
    conditions = codes.auction_conditions(event, phase, symbol.security)
    shared = {
        "SourceTimeNS": nanos,
        "SymbolIndex": symbol.index,
        "TradeID": event.trade_id,
        "Price": symbol.capped_price(event.price),
        "Volume": min(event.qty, MAX_U32),
        "PrintableFlag": 0,
        "TradeCond2": conditions[1],
        "TradeCond3": conditions[2],
        "TradeCond4": conditions[3],
    }
    for order_id in event.order_ids:
        symbol.execute(order_id, event.qty)
        yield layouts.EXECUTION.pack(SymbolSeqNum=symbol.next_seq(), OrderID=order_id, **shared)
    if not event.order_ids:
        yield layouts.NON_DISPLAYED_TRADE.pack(SymbolSeqNum=symbol.next_seq(), **shared)
