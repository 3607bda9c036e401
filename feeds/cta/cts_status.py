"""One symbol's trading status on CTS: halts, price bands, limit states and short sale tests."""

from bumpex.engine.prices import BUY, SELL, Side
from bumpex.feeds.cta import layouts
from bumpex.feeds.cta.layouts import SIP
from bumpex.feeds.cta.line import CtaLine
from bumpex.feeds.cta.listing import LuldBands, SipListing

_HALT, _RESUME, _SHORT_SALE, _LULD = "2", "3", "E", "F"
_NEW_BANDS, _REPUBLISHED_BANDS = "A", "B"
_NO_BANDS = LuldBands(0, 0)
_LIMIT_STATE_CHANGES: dict[tuple[Side | None, Side | None], str] = {
    (None, BUY): "C",
    (BUY, None): "D",
    (None, SELL): "E",
    (SELL, None): "F",
    (SELL, BUY): "I",
    (BUY, SELL): "J",
}


class CtsStatus:
    def __init__(self, line: CtaLine, listing: SipListing) -> None:
        self._line = line
        self._listing = listing
        self._limit_state: Side | None = None

    def republish(self, limit_state: Side | None, last_sale: int, time_ns: int) -> None:
        listing = self._listing
        if listing.halt_reason:
            self.halt(listing.halt_reason, last_sale, time_ns)
        if listing.short_sale != " ":
            self.announce_short_sale(listing.short_sale, time_ns)
        if listing.bands:
            self.announce_bands(listing.bands, time_ns)
        self.announce_limit_state(limit_state, time_ns)

    def halt(self, reason: str, last_sale: int, time_ns: int) -> None:
        self.announce_limit_state(None, time_ns)  # A halt ends a limit state.
        last = last_sale or self._listing.previous_close
        self._send_status(_HALT, time_ns, reason=reason, last=last)

    def resume(self, time_ns: int) -> None:
        self._send_status(_RESUME, time_ns)

    def announce_bands(self, before: LuldBands | None, time_ns: int) -> None:
        bands = self._listing.bands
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
        bands: LuldBands = _NO_BANDS,
        luld: str = " ",
        short_sale: str | None = None,
    ) -> None:
        listing = self._listing
        body = layouts.TRADING_STATUS.pack(
            Symbol=listing.symbol,
            LastPrice=last,
            HighPrice=bands.upper,
            LowPrice=bands.lower,
            SecurityStatus=status,
            HaltReason=reason,
            ShortSaleRestriction=short_sale or listing.short_sale,
            PrimaryListingMarket=listing.listing_market,
            LULDIndicator=luld,
        )
        sender = SIP if status == _LULD else listing.listing_market
        self._line.add(layouts.TRADING_STATUS, body, time_ns, sender)
