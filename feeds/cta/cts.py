"""One symbol's messages on CTS: trades, their cancellation, official prices and trading status."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Final

from msgspec.structs import replace

from bumpex.engine.prices import BUY, SELL, Side
from bumpex.feeds.cta import layouts
from bumpex.feeds.cta.figures import HIGH, LAST, LOW, OPEN, Figures, price_of
from bumpex.feeds.cta.layouts import SHARE, SIP
from bumpex.feeds.cta.line import Line
from bumpex.feeds.cta.listing import Bands, Listing
from bumpex.feeds.cta.sale import Sale
from bumpex.feeds.layout import LETTERS, MAX_U64, SECOND_NS

SETTLED, OFFICIAL = "settled", "official"
_HALT, _RESUME, _SHORT_SALE, _LULD = "2", "3", "E", "F"
_NEW_BANDS, _REPUBLISHED_BANDS = "A", "B"
_NO_BANDS = Bands(0, 0)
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
_LIMIT_STATE_CHANGES: dict[tuple[Side | None, Side | None], str] = {
    (None, BUY): "C",
    (BUY, None): "D",
    (None, SELL): "E",
    (SELL, None): "F",
    (SELL, BUY): "I",
    (BUY, SELL): "J",
}
_MOST_SHARES: Final[int] = MAX_U64 // SHARE
_TRADE = layouts.headed(layouts.FRACTIONAL_TRADE)
_TRADE_BYTES: Final[int] = _TRADE.size
_TERMS = _TRADE.part("SellersSaleDays", "Timestamp2")
_UPDATES = _TRADE.part("HeldTrade", "ParticipantOpenHighLowLast")
_pack_trade: Final = _TRADE.packer(
    *("ParticipantID", "Timestamp1", "MessageID", "ParticipantReferenceNumber"),
    *(layouts.INSTRUMENT, "SaleCondition", "TradePrice", "TradeVolume"),
    *(_TERMS, layouts.STANDING, _UPDATES),
)
_EXEMPT: Final = _TERMS.pack(TradeThroughExempt="1")
_NOT_EXEMPT: Final = _TERMS.pack()
_UPDATES_MADE: Final = {
    everyone | opened: {
        ours: _UPDATES.pack(ConsolidatedHighLowLast=first, ParticipantOpenHighLowLast=second)
        for ours, second in _PARTICIPANT_UPDATES.items()
    }
    for everyone, first in _CONSOLIDATED_UPDATES.items()
    for opened in (0, OPEN)
}
"""By the prices that a sale set in the consolidated figures, and then in its participant's."""


class SymbolTrades:
    def __init__(self, line: Line, listing: Listing, home: str) -> None:
        self._line = line
        self.listing = listing
        self._home = home
        self._consolidated = Figures()
        self._participants: defaultdict[str, Figures] = defaultdict(Figures)
        self._revocable: dict[int, Sale] = {}
        """Our own sales that can still be cancelled, by trade id, oldest first."""
        self._settled = Figures()
        """Our own sales that no longer can."""
        self._official = Figures()
        """Our official prices, which count in our own figures but not in the consolidated."""
        self._limit_state: Side | None = None

    def report(self, sale: Sale, trade_id: int, time_ns: int) -> None:
        if sale.participant == self._home:
            self._revocable[trade_id] = sale
        participant = self._participants[sale.participant].add(sale)
        self._send_trade(sale, self._consolidated.add(sale), participant, trade_id, time_ns)

    def report_official(self, price: Sale, time_ns: int) -> None:
        self._official.add(price)
        participant = self._participants[price.participant].add(price)
        self._send_trade(price, 0, participant, trade_id=0, time_ns=time_ns)

    def _send_trade(
        self, sale: Sale, consolidated: int, participant: int, trade_id: int, time_ns: int
    ) -> None:
        listing, line = self.listing, self._line
        message = _pack_trade(
            LETTERS[sale.participant],
            time_ns // SECOND_NS,
            time_ns % SECOND_NS,
            line.make_room(_TRADE_BYTES),
            trade_id,
            listing.instrument,
            sale.condition.encode(),
            sale.price,
            _volume(sale.qty),
            _EXEMPT if sale.exempt else _NOT_EXEMPT,
            listing.standing,
            _UPDATES_MADE[consolidated][participant],
        )
        line.block.append(message)

    @property
    def ours(self) -> Figures:
        return self._participants[self._home]

    def tally(self, name: str) -> Figures:
        """With the revocable sales, these make up the day: SETTLED, OFFICIAL and each away code."""
        if name in (SETTLED, OFFICIAL):
            return self._settled if name == SETTLED else self._official
        return self._participants[name]

    def take_up(self, tallies: Mapping[str, Figures], revocable: dict[int, Sale]) -> None:
        away = dict(tallies)
        self._settled, self._official = away.pop(SETTLED, Figures()), away.pop(OFFICIAL, Figures())
        self._participants.update(away)
        self._revocable = revocable
        self._recount()

    def restate(self, limit_state: Side | None, time_ns: int) -> None:
        listing = self.listing
        if listing.halt_reason:
            self.halt(listing.halt_reason, time_ns)
        if listing.short_sale != " ":
            self.announce_short_sale(listing.short_sale, time_ns)
        if listing.bands:
            self.announce_bands(listing.bands, time_ns)
        self.announce_limit_state(limit_state, time_ns)

    def _recount(self) -> tuple[Figures, Figures]:
        """The consolidated figures and our own, from the sales that stand."""
        ours = Figures.combine([self._settled, Figures.of(self._revocable.values())])
        self._participants[self._home] = ours
        self._consolidated = Figures.combine(list(self._participants.values()))
        self._participants[self._home] = Figures.combine([ours, self._official])
        return self._consolidated, self.ours

    def _without(self, sale: Sale) -> tuple[Figures, Figures]:
        """The same figures once a sale is gone. Most set no price, and so need no recount."""
        everyone, ours = self._consolidated, self.ours
        if sale in everyone.kept() or sale in ours.kept():
            return self._recount()
        everyone.volume -= sale.qty
        ours.volume -= sale.qty
        return everyone, ours

    def settle(self, trade_id: int) -> None:
        """Lets go of our oldest revocable sale, keeping only its part in the figures."""
        if sale := self._revocable.pop(trade_id, None):
            self._settled.add(sale)

    def cancel(self, trade_id: int, time_ns: int) -> None:
        """Says nothing of a sale that is no longer held, since the message must repeat it."""
        sale = self._revocable.pop(trade_id, None)
        if sale is None:
            return
        everyone, ours = self._without(sale)
        body = layouts.TRADE_CANCEL.pack(
            Symbol=self.listing.symbol,
            SaleCondition=sale.condition,
            TradePrice=sale.price,
            TradeVolume=_volume(sale.qty),
            TradeThroughExempt="1" if sale.exempt else "0",
            OriginalReferenceNumber=trade_id,
            ShortSaleRestriction=self.listing.short_sale,
            PrimaryListingMarket=self.listing.market,
            ConsLastParticipant=everyone.last.participant if everyone.last else " ",
            ConsLast=price_of(everyone.last),
            ConsHigh=price_of(everyone.high),
            ConsLow=price_of(everyone.low),
            ConsVolume=_volume(everyone.volume),
            ConsTick=everyone.tick,
            PartLast=price_of(ours.last),
            PartHigh=price_of(ours.high),
            PartLow=price_of(ours.low),
            PartOpen=price_of(ours.open),
            PartVolume=_volume(ours.volume),
            PartTick=ours.tick,
        )
        self._line.add(layouts.TRADE_CANCEL, body, time_ns, self._home)

    def reduce(self, trade_id: int, qty: int, time_ns: int) -> Sale | None:
        """Cancels a print, and reports what stands of it. That keeps its place in the figures."""
        sales = dict(self._revocable)
        self.cancel(trade_id, time_ns)
        if not qty or (sale := sales.get(trade_id)) is None:
            return None
        odd_lot = "I" if qty < self.listing.security.round_lot else " "
        sale = sales[trade_id] = replace(sale, qty=qty, condition=sale.condition[:3] + odd_lot)
        self._revocable = sales
        everyone, ours = self._recount()
        self._send_trade(sale, everyone.set_by(sale), ours.set_by(sale), trade_id, time_ns)
        return sale

    def halt(self, reason: str, time_ns: int) -> None:
        last = price_of(self._consolidated.last) or self.listing.security.previous_close
        self._send_status(_HALT, time_ns, reason=reason, last=last)

    def resume(self, time_ns: int) -> None:
        self._send_status(_RESUME, time_ns)

    def announce_bands(self, before: Bands | None, time_ns: int) -> None:
        bands = self.listing.bands
        luld = _REPUBLISHED_BANDS if bands and bands == before else _NEW_BANDS
        self._send_status(_LULD, time_ns, bands=bands or _NO_BANDS, luld=luld)

    def announce_limit_state(self, side: Side | None, time_ns: int) -> None:
        if change := _LIMIT_STATE_CHANGES.get((self._limit_state, side)):
            self._limit_state = side
            self._send_status(_LULD, time_ns, luld=change)

    def announce_short_sale(self, change: str, time_ns: int) -> None:
        self._send_status(_SHORT_SALE, time_ns, short_sale=change)

    def _send_status(
        self,
        status: str,
        time_ns: int,
        *,
        reason: str = " ",
        last: int = 0,
        bands: Bands = _NO_BANDS,
        luld: str = " ",
        short_sale: str | None = None,
    ) -> None:
        listing = self.listing
        body = layouts.TRADING_STATUS.pack(
            Symbol=listing.symbol,
            LastPrice=last,
            HighPrice=bands.upper,
            LowPrice=bands.lower,
            SecurityStatus=status,
            HaltReason=reason,
            ShortSaleRestriction=short_sale or listing.short_sale,
            PrimaryListingMarket=listing.market,
            LULDIndicator=luld,
        )
        sender = SIP if status == _LULD else listing.market
        self._line.add(layouts.TRADING_STATUS, body, time_ns, sender)


def _volume(shares: int) -> int:
    return (shares if shares < _MOST_SHARES else _MOST_SHARES) * SHARE
