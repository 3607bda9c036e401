"""One symbol's XDP state for the day, and the messages that describe it."""

from collections.abc import Iterable, Iterator
from typing import Final

from bumpex.engine.market_events import ShortSaleTestChanged
from bumpex.engine.prices import CENT, DOLLAR, SUBPENNY, Side
from bumpex.engine.securities import Security
from bumpex.engine.symbology import xdp_symbol
from bumpex.feeds import codes, eastern, instruments
from bumpex.feeds.layout import CHAR_BYTES, MAX_I32, MAX_U32, SECOND_NS
from bumpex.feeds.venues import XDP_EXCHANGES
from bumpex.feeds.xdp import layouts
from bumpex.feeds.xdp.displayed_order import DisplayedOrder, interned_order

NOT_IN_EFFECT = "~"
"""The HaltCondition for no halt, and the SSRState for no short sale restriction."""
PRE_OPENING = "P"

_PRICE_RESOLUTIONS = {(CENT, 5 * CENT): 1, (5 * CENT, 10 * CENT): 5}
"""PriceResolution by an option's lower and upper MPV. Any other pair counts as all pennies."""
_pack_refresh = layouts.ADD_REFRESH.packer(
    "SourceTime",
    "SourceTimeNS",
    "SymbolIndex",
    "SymbolSeqNum",
    "OrderID",
    "Price",
    "Volume",
    "Side",
    "FirmID",
)
_FIRM = layouts.ADD.sublayout("FirmID", "FirmID")
_NO_FIRM: Final = _FIRM.pack()
SIDES: Final[dict[Side, bytes]] = {side: CHAR_BYTES[code] for side, code in codes.SIDES.items()}


def pack_firm_id(firm: str) -> bytes:
    return _FIRM.pack(FirmID=firm) if firm else _NO_FIRM


class XdpSymbol:
    def __init__(self, security: Security, index: int, seq: int = 0) -> None:
        self.security = security
        self.index = index
        self.price_unit: int = DOLLAR // 10**security.price_scale
        """The number of engine price units in one XDP price unit."""
        self.market_state = PRE_OPENING
        self.halt_condition = NOT_IN_EFFECT
        self.short_sale_state = NOT_IN_EFFECT
        self.seq = seq
        self.orders: dict[int, DisplayedOrder] = {}
        """The published orders, oldest first. A refresh uses these, so it shows nothing hidden."""
        self.latest_status = b""
        self.latest_imbalance = b""
        """The latest Imbalance message, or empty if no auction is pending."""
        self.latest_quote = b""

    def next_seq(self) -> int:
        self.seq += 1
        return self.seq

    def execute(self, order_id: int, shares: int) -> None:
        if order := self.orders.get(order_id):
            if order.qty > shares:
                self.orders[order_id] = interned_order(
                    order.side, order.price, order.qty - shares, order.firm
                )
            else:
                del self.orders[order_id]

    def pack_refreshes(
        self, orders: Iterable[tuple[int, DisplayedOrder]], seqs: Iterable[int], time_ns: int
    ) -> Iterator[bytes]:
        """Yields an Add Order Refresh for each (id, order), with a SymbolSeqNum from `seqs`."""
        second, nanos = divmod(time_ns, SECOND_NS)
        for (order_id, order), seq in zip(orders, seqs, strict=False):
            price, side, firm = (
                order.price // self.price_unit,
                SIDES[order.side],
                pack_firm_id(order.firm),
            )
            yield _pack_refresh(
                second, nanos, self.index, seq, order_id, price, order.qty, side, firm
            )

    def capped_price(self, price: int | None) -> int:
        """Converts a price that could overflow its field, such as a collar. None becomes 0."""
        return min((price or 0) // self.price_unit, MAX_I32)

    def pack_mapping(self, market_id: int, system_id: int) -> bytes:
        security = self.security
        return layouts.MAPPING.pack(
            SymbolIndex=self.index,
            Symbol=instruments.fit_symbol(security.symbol, xdp_symbol, 10),
            MarketID=market_id,
            SystemID=system_id,
            ExchangeCode=XDP_EXCHANGES.get(security.listing_market, " "),
            PriceScaleCode=security.price_scale,
            SecurityType=instruments.xdp_security_type(security.symbol),
            LotSize=security.round_lot,
            PrevClosePrice=security.previous_close // self.price_unit,
            PriceResolution=_PRICE_RESOLUTIONS.get((security.low_mpv, security.mpv), 0),
            MPV=security.mpv // SUBPENNY,
        )

    def pack_clear(self, time_ns: int) -> bytes:
        return layouts.CLEAR.pack(
            SourceTime=time_ns // SECOND_NS,
            SourceTimeNS=time_ns % SECOND_NS,
            SymbolIndex=self.index,
            NextSourceSeqNum=self.seq + 1,
        )

    def pack_status(
        self, code: str, time_ns: int, trigger: ShortSaleTestChanged | None = None
    ) -> bytes:
        """Packs a Security Status. `code` says what changed, and other fields repeat the state."""
        self.latest_status = layouts.STATUS.pack(
            SourceTime=time_ns // SECOND_NS,
            SourceTimeNS=time_ns % SECOND_NS,
            SymbolIndex=self.index,
            SymbolSeqNum=self.next_seq(),
            SecurityStatus=code,
            HaltCondition=self.halt_condition,
            Price1=trigger.price // self.price_unit if trigger else 0,
            SSRTriggeringExchangeID=XDP_EXCHANGES.get(trigger.venue, " ") if trigger else " ",
            SSRTriggeringVolume=min(trigger.qty, MAX_U32) if trigger else 0,
            Time=_hhmmssmmm(time_ns) if trigger else 0,
            SSRState=self.short_sale_state,
            MarketState=self.market_state,
        )
        return self.latest_status


def _hhmmssmmm(time_ns: int) -> int:
    """Eastern time as the decimal number HHMMSSmmm."""
    return int(f"{eastern.to_datetime(time_ns):%H%M%S}{time_ns % SECOND_NS // 1_000_000:03d}")
