"""One symbol's sales on CTS: trades, their cancellation and correction, and official prices."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Final

from msgspec.structs import replace

from bumpex.feeds import codes
from bumpex.feeds.cta import layouts
from bumpex.feeds.cta.layouts import SHARE
from bumpex.feeds.cta.line import CtaLine
from bumpex.feeds.cta.listing import SipListing
from bumpex.feeds.cta.sale import CtsSale
from bumpex.feeds.cta.trade_stats import HIGH, LAST, LOW, OPEN, TradeStats, price_of
from bumpex.feeds.layout import CHAR_BYTES, MAX_U64, SECOND_NS

SETTLED, OFFICIAL = "settled", "official"
"""The names of the two subtotals of our own prints: final sales, and official prices."""
_CONSOLIDATED_UPDATES = {
    0: "A",
    HIGH: "B",
    LOW: "C",
    LAST: "D",
    HIGH | LAST: "E",
    LOW | LAST: "F",
    HIGH | LOW | LAST: "G",
    HIGH | LOW: "H",
}
_PARTICIPANT_UPDATES = _CONSOLIDATED_UPDATES | {
    OPEN: "H",
    OPEN | HIGH: "I",
    OPEN | LOW: "J",
    OPEN | HIGH | LOW | LAST: "K",
    OPEN | LAST: "L",
    OPEN | HIGH | LOW: "M",
    OPEN | HIGH | LAST: "N",
    OPEN | LOW | LAST: "O",
    HIGH | LOW: "P",
    HIGH | LOW | LAST: "Q",
}
_MAX_SHARES: Final[int] = MAX_U64 // SHARE
_TRADE = layouts.with_header(layouts.FRACTIONAL_TRADE)
_TRADE_BYTES: Final[int] = _TRADE.size
_TERMS = _TRADE.sublayout("SellersSaleDays", "Timestamp2")
_UPDATES = _TRADE.sublayout("HeldTrade", "ParticipantOpenHighLowLast")
_pack_trade: Final = _TRADE.packer(
    *("ParticipantID", "Timestamp1", "MessageID", "ParticipantReferenceNumber"),
    *(layouts.INSTRUMENT, "SaleCondition", "TradePrice", "TradeVolume"),
    *(_TERMS, layouts.SYMBOL_STATUS, _UPDATES),
)
_EXEMPT: Final = _TERMS.pack(TradeThroughExempt="1")
_NOT_EXEMPT: Final = _TERMS.pack()
_PACKED_UPDATES: Final = {
    consolidated | opened: {
        participant: _UPDATES.pack(
            ConsolidatedHighLowLast=consolidated_code, ParticipantOpenHighLowLast=participant_code
        )
        for participant, participant_code in _PARTICIPANT_UPDATES.items()
    }
    for consolidated, consolidated_code in _CONSOLIDATED_UPDATES.items()
    for opened in (0, OPEN)
}
"""The packed indicators, by the prices that a sale set: consolidated, then its participant's."""


class CtsSymbol:
    def __init__(
        self, line: CtaLine, listing: SipListing, own_participant: str, close_date_s: int
    ) -> None:
        """`close_date_s` is the date of the previous close, in seconds since the epoch."""
        self._line = line
        self._close_date_s = close_date_s
        self.listing = listing
        self._own_participant = own_participant
        self._consolidated = TradeStats()
        self._by_participant: defaultdict[str, TradeStats] = defaultdict(TradeStats)
        self._bustable: dict[int, CtsSale] = {}
        """Our own sales that can still be cancelled, by trade id, oldest first."""
        self._final = TradeStats()
        """The statistics of our own sales that can no longer be cancelled."""
        self._official = TradeStats()
        """Our official prices, which count in our own statistics but not in the consolidated."""

    def report_trade(self, sale: CtsSale, trade_id: int, time_ns: int) -> None:
        if sale.participant == self._own_participant:
            self._bustable[trade_id] = sale
        participant_flags = self._by_participant[sale.participant].add(sale)
        self._send_trade(sale, self._consolidated.add(sale), participant_flags, trade_id, time_ns)

    def report_official(self, official: CtsSale, time_ns: int) -> None:
        self._official.add(official)
        participant_flags = self._by_participant[official.participant].add(official)
        self._send_trade(official, 0, participant_flags, trade_id=0, time_ns=time_ns)

    def _send_trade(
        self,
        sale: CtsSale,
        consolidated_flags: int,
        participant_flags: int,
        trade_id: int,
        time_ns: int,
    ) -> None:
        listing, line = self.listing, self._line
        message = _pack_trade(
            CHAR_BYTES[sale.participant],
            time_ns // SECOND_NS,
            time_ns % SECOND_NS,
            line.reserve(_TRADE_BYTES),
            trade_id,
            listing.instrument,
            sale.condition.encode(),
            sale.price,
            _volume(sale.qty),
            _EXEMPT if sale.exempt else _NOT_EXEMPT,
            listing.packed_status,
            _PACKED_UPDATES[consolidated_flags][participant_flags],
        )
        line.block.append(message)

    @property
    def own_stats(self) -> TradeStats:
        return self._by_participant[self._own_participant]

    def last_own_trade(self) -> tuple[int, CtsSale] | None:
        """The latest of the engine's trades that can still be cancelled, with its id."""
        return next((each for each in reversed(self._bustable.items()) if each[0] > 0), None)

    @property
    def last_sale(self) -> int:
        """The consolidated last sale's price, or 0 if there is none."""
        return price_of(self._consolidated.last)

    def find_sale(self, trade_id: int) -> CtsSale | None:
        return self._bustable.get(trade_id)

    def subtotal(self, name: str) -> TradeStats:
        """The statistics named by SETTLED, OFFICIAL or an away market's participant code.

        These subtotals and the bustable sales are enough to rebuild the day's statistics.
        """
        if name in (SETTLED, OFFICIAL):
            return self._final if name == SETTLED else self._official
        return self._by_participant[name]

    def restore(self, subtotals: Mapping[str, TradeStats], bustable: dict[int, CtsSale]) -> None:
        away = dict(subtotals)
        self._final, self._official = (
            away.pop(SETTLED, TradeStats()),
            away.pop(OFFICIAL, TradeStats()),
        )
        self._by_participant.update(away)
        self._bustable = bustable
        self._recompute_stats()

    def _recompute_stats(self) -> tuple[TradeStats, TradeStats]:
        """Rebuilds and returns the consolidated statistics and our own, without busted sales."""
        ours = TradeStats.combine([self._final, TradeStats.from_sales(self._bustable.values())])
        self._by_participant[self._own_participant] = ours
        self._consolidated = TradeStats.combine(list(self._by_participant.values()))
        self._by_participant[self._own_participant] = TradeStats.combine([ours, self._official])
        return self._consolidated, self.own_stats

    def _remove_from_stats(self, sale: CtsSale) -> tuple[TradeStats, TradeStats]:
        """Removes a sale from the statistics, which are rebuilt only if the sale set a price."""
        consolidated, ours = self._consolidated, self.own_stats
        if sale in consolidated.price_setting_sales() or sale in ours.price_setting_sales():
            return self._recompute_stats()
        consolidated.volume -= sale.qty
        ours.volume -= sale.qty
        return consolidated, ours

    def finalize_trade(self, trade_id: int) -> None:
        """Drops a sale that has left the bust window, keeping only its effect on the statistics."""
        if sale := self._bustable.pop(trade_id, None):
            self._final.add(sale)

    def cancel_trade(self, trade_id: int, time_ns: int) -> None:
        """Sends a Trade Cancel. It repeats the sale, so none is sent outside the bust window."""
        sale = self._bustable.pop(trade_id, None)
        if sale is None:
            return
        consolidated, ours = self._remove_from_stats(sale)
        body = layouts.TRADE_CANCEL.pack(
            Symbol=self.listing.symbol,
            SaleCondition=sale.condition,
            TradePrice=sale.price,
            TradeVolume=_volume(sale.qty),
            TradeThroughExempt="1" if sale.exempt else "0",
            OriginalReferenceNumber=trade_id,
            ShortSaleRestriction=self.listing.short_sale,
            PrimaryListingMarket=self.listing.listing_market,
            **self._day_statistics(consolidated, ours),
        )
        self._line.add(layouts.TRADE_CANCEL, body, time_ns, self._own_participant)

    def correct_trade(self, trade_id: int, price: int, qty: int, time_ns: int) -> CtsSale | None:
        """Sends a Trade Correction, and returns the sale as it now stands."""
        if (original := self._bustable.get(trade_id)) is None:
            return None
        sale = self._bustable[trade_id] = replace(self._with_qty(original, qty), price=price)
        exempt, short_sale = "1" if sale.exempt else "0", self.listing.short_sale
        body = layouts.TRADE_CORRECTION.pack(
            Symbol=self.listing.symbol,
            SaleCondition=sale.condition,
            TradePrice=price,
            TradeVolume=_volume(qty),
            TradeThroughExempt=exempt,
            ShortSaleRestriction=short_sale,
            OriginalReferenceNumber=trade_id,
            OriginalSaleCondition=original.condition,
            OriginalPrice=original.price,
            OriginalVolume=_volume(original.qty),
            OriginalTradeThroughExempt=exempt,
            OriginalShortSaleRestriction=short_sale,
            PrimaryListingMarket=self.listing.listing_market,
            **self._day_statistics(*self._recompute_stats()),
        )
        self._line.add(layouts.TRADE_CORRECTION, body, time_ns, self._own_participant, trade_id)
        return sale

    def _day_statistics(self, consolidated: TradeStats, ours: TradeStats) -> dict[str, int | str]:
        """The fields with which a cancel or a correction restates the day.

        With no last sale left, the previous close and its date stand in (section 6.7.10).
        """
        last, close = consolidated.last, self.listing.previous_close
        close_date_s = self._close_date_s if close else 0
        return {
            "ConsPrevCloseDate": 0 if last else close_date_s,
            "ConsLastParticipant": last.participant if last else self.listing.listing_market,
            "ConsLast": price_of(last) or close,
            "ConsHigh": price_of(consolidated.high),
            "ConsLow": price_of(consolidated.low),
            "ConsVolume": _volume(consolidated.volume),
            "ConsTick": consolidated.tick(close),
            "PartPrevCloseDate": 0 if ours.last else close_date_s,
            "PartLast": price_of(ours.last) or close,
            "PartHigh": price_of(ours.high),
            "PartLow": price_of(ours.low),
            "PartOpen": price_of(ours.open),
            "PartVolume": _volume(ours.volume),
            "PartTick": ours.tick(close),
        }

    def _with_qty(self, sale: CtsSale, qty: int) -> CtsSale:
        condition = codes.with_odd_lot(sale.condition, qty, self.listing.security)
        return replace(sale, qty=qty, condition=condition)

    def reduce_trade(self, trade_id: int, qty: int, time_ns: int) -> CtsSale | None:
        """Cancels a print and reports the remaining `qty`, which keeps its place in time."""
        sales = dict(self._bustable)
        self.cancel_trade(trade_id, time_ns)
        if not qty or (sale := sales.get(trade_id)) is None:
            return None
        sale = sales[trade_id] = self._with_qty(sale, qty)
        self._bustable = sales
        consolidated, ours = self._recompute_stats()
        self._send_trade(
            sale, consolidated.prices_set_by(sale), ours.prices_set_by(sale), trade_id, time_ns
        )
        return sale


def _volume(shares: int) -> int:
    return (shares if shares < _MAX_SHARES else _MAX_SHARES) * SHARE
