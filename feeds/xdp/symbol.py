"""What XDP remembers of one symbol for a day, and the messages that state it."""

from datetime import datetime
from zoneinfo import ZoneInfo

from bumpex.engine.prices import DOLLAR, SUBPENNY
from bumpex.engine.publications import ShortSaleTestChanged
from bumpex.engine.securities import Security
from bumpex.feeds.layout import SECOND_NS
from bumpex.feeds.venues import XDP_EXCHANGES
from bumpex.feeds.xdp import layouts

NONE = "~"
"""Stands for no halt, and for no short sale restriction."""
PRE_OPENING = "P"

_EASTERN = ZoneInfo("America/New_York")


class Symbol:
    def __init__(self, security: Security, index: int) -> None:
        self.security = security
        self.index = index
        self.price_unit: int = DOLLAR // 10**security.price_scale
        """The engine's price units in one of the feed's."""
        self.market_state = PRE_OPENING
        self.halt_condition = NONE
        self.short_sale_state = NONE
        self._seq = 0

    def next_seq(self) -> int:
        self._seq += 1
        return self._seq

    def mapping(self, market_id: int, system_id: int) -> bytes:
        security = self.security
        return layouts.MAPPING.pack(
            SymbolIndex=self.index,
            Symbol=security.symbol,
            MarketID=market_id,
            SystemID=system_id,
            ExchangeCode=XDP_EXCHANGES.get(security.listing_market, " "),
            PriceScaleCode=security.price_scale,
            LotSize=security.round_lot,
            PrevClosePrice=security.previous_close // self.price_unit,
            MPV=security.mpv // SUBPENNY,
        )

    def clear(self, time_ns: int) -> bytes:
        return layouts.CLEAR.pack(
            SourceTime=time_ns // SECOND_NS,
            SourceTimeNS=time_ns % SECOND_NS,
            SymbolIndex=self.index,
            NextSourceSeqNum=self._seq + 1,
        )

    def status(self, code: str, time_ns: int, trigger: ShortSaleTestChanged | None = None) -> bytes:
        """`code` says what changed. The other fields restate all that is in force."""
        return layouts.STATUS.pack(
            SourceTime=time_ns // SECOND_NS,
            SourceTimeNS=time_ns % SECOND_NS,
            SymbolIndex=self.index,
            SymbolSeqNum=self.next_seq(),
            SecurityStatus=code,
            HaltCondition=self.halt_condition,
            Price1=trigger.price // self.price_unit if trigger else 0,
            SSRTriggeringExchangeID=XDP_EXCHANGES.get(trigger.venue, " ") if trigger else " ",
            SSRTriggeringVolume=trigger.qty if trigger else 0,
            Time=_clock_digits(time_ns) if trigger else 0,
            SSRState=self.short_sale_state,
            MarketState=self.market_state,
        )


def _clock_digits(time_ns: int) -> int:
    """Eastern time as the decimal number HHMMSSmmm."""
    second, nanos = divmod(time_ns, SECOND_NS)
    return int(f"{datetime.fromtimestamp(second, _EASTERN):%H%M%S}{nanos // 1_000_000:03d}")
