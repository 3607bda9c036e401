"""One symbol's messages on CQS. Each is a long quote that also says how the NBBO stands."""

from collections.abc import Mapping

from bumpex.engine.publications import Quote
from bumpex.feeds.cta import layouts
from bumpex.feeds.cta.layouts import SIP
from bumpex.feeds.cta.line import Line
from bumpex.feeds.cta.listing import Bands, Listing
from bumpex.feeds.cta.nbbo import NO_NBBO, Best, Montage, Nbbo, luld_indicator, nbbo_luld_indicator

MAX_SIZE = 4_294_967_200
"""The most round lots of 100 that the size field holds. A level on the book can hold more."""
_REGULAR = "R"
_NO_STATUS, _RESUME, _BANDS, _REPUBLISHED_BANDS = " ", "T", "0", "9"
_NO_QUOTE = Quote()


class SymbolQuotes:
    def __init__(self, line: Line, listing: Listing) -> None:
        self._line = line
        self._listing = listing
        self._montage = Montage()
        self._nbbo = NO_NBBO
        self.regular_hours = False

    def quote(self, participant: str, quote: Quote, time_ns: int) -> None:
        if quote.bid_size > MAX_SIZE or quote.ask_size > MAX_SIZE:
            quote = _capped(quote)
        self._montage.update(participant, quote)
        self._send(participant, quote, time_ns)

    def restate(self, quotes: Mapping[str, Quote], time_ns: int) -> None:
        """Every quote is in place before the first is sent, so that no NBBO is a partial one."""
        for participant, quote in quotes.items():
            self._montage.update(participant, _capped(quote))
        if self._listing.bands:
            self.announce_bands(self._listing.bands, time_ns)
        if self._listing.halt_reason:
            self.halt(self._listing.halt_reason, time_ns)
        for participant, quote in self._montage.quotes.items():
            self._send(participant, quote, time_ns, generated=SIP)

    def halt(self, reason: str, time_ns: int) -> None:
        self._montage = Montage()
        self._send(self._listing.market, _NO_QUOTE, time_ns, status=reason)

    def resume(self, time_ns: int) -> None:
        self._send(self._listing.market, _NO_QUOTE, time_ns, status=_RESUME)

    def announce_bands(self, before: Bands | None, time_ns: int) -> None:
        """Also republishes each quote that the move put through a band, or brought back."""
        bands = self._listing.bands
        prices = Quote(bid=bands.lower, ask=bands.upper) if bands else _NO_QUOTE
        status = _REPUBLISHED_BANDS if bands and bands == before else _BANDS
        self._send(SIP, prices, time_ns, status=status, generated=SIP)
        for participant, quote in self._montage.quotes.items():
            if luld_indicator(quote, bands) != luld_indicator(quote, before):
                self._send(participant, quote, time_ns, generated=SIP)

    def announce_short_sale(self, change: str, time_ns: int) -> None:
        """CQS has no message for this, so it rides on the listing market's quote or halt."""
        market, halt = self._listing.market, self._listing.halt_reason
        quote = _NO_QUOTE if halt else self._montage.quotes.get(market, _NO_QUOTE)
        self._send(market, quote, time_ns, status=halt or _NO_STATUS, short_sale=change)

    def _send(
        self,
        participant: str,
        quote: Quote,
        time_ns: int,
        *,
        status: str = _NO_STATUS,
        generated: str = " ",
        short_sale: str | None = None,
    ) -> None:
        listing, bands = self._listing, self._listing.bands
        nbbo = self._montage.nbbo(bands)
        indicator, appendages = _describe(nbbo, self._nbbo, participant)
        self._nbbo = nbbo
        body = layouts.LONG_QUOTE.pack(
            Symbol=listing.symbol,
            QuoteCondition=_REGULAR if status == _NO_STATUS else " ",
            SecurityStatus=status,
            BidPrice=quote.bid or 0,
            BidSize=quote.bid_size,
            OfferPrice=quote.ask or 0,
            OfferSize=quote.ask_size,
            ShortSaleRestriction=short_sale or listing.short_sale,
            PrimaryListingMarket=listing.market,
            SIPGenerated=generated,
            LULDIndicator=luld_indicator(quote, bands),
            NBBOLULDIndicator=nbbo_luld_indicator(nbbo, bands) if self.regular_hours else " ",
            NBBOIndicator=indicator,
        )
        self._line.add(layouts.LONG_QUOTE, body + appendages, time_ns, participant)


def _capped(quote: Quote) -> Quote:
    return Quote(quote.bid, min(quote.bid_size, MAX_SIZE), quote.ask, min(quote.ask_size, MAX_SIZE))


def _describe(nbbo: Nbbo, before: Nbbo, participant: str) -> tuple[str, bytes]:
    """The NBBO indicator and its appendages. Of the many indicators, only these four are in use."""
    bid, offer = nbbo
    if nbbo == NO_NBBO:
        return "O", b""
    if nbbo == before:
        return "A", b""
    if bid and offer and bid.participant == offer.participant == participant:
        return "G", b""
    return "U", _appendage(bid) + _appendage(offer)


def _appendage(best: Best | None) -> bytes:
    if best is None:
        return layouts.LONG_APPENDAGE.pack()
    return layouts.LONG_APPENDAGE.pack(
        Participant=best.participant, QuoteCondition=_REGULAR, Price=best.price, Size=best.size
    )
