"""One symbol's messages on CQS. Each is a long quote that also gives the state of the NBBO."""

from collections.abc import Mapping
from typing import Final

from bumpex.engine.market_events import Quote
from bumpex.feeds.cta import layouts
from bumpex.feeds.cta.layouts import SIP
from bumpex.feeds.cta.line import CtaLine
from bumpex.feeds.cta.listing import LuldBands, SipListing
from bumpex.feeds.cta.nbbo import (
    NO_QUOTE,
    QuoteEntry,
    QuoteMontage,
    luld_indicator,
    nbbo_luld_indicator,
)
from bumpex.feeds.layout import CHAR_BYTES, SECOND_NS

MAX_SIZE: Final = 4_294_967_200
"""The largest multiple of 100 that fits the size field. A level on the book can be larger."""
_RESUME, _BANDS, _REPUBLISHED_BANDS = "T", "0", "9"
_QUOTE = layouts.with_header(layouts.LONG_QUOTE)
_QUOTE_BYTES: Final[int] = _QUOTE.size
_CATEGORY_AND_TYPE = _QUOTE.sublayout("Category", "Type")
_CONDITION_AND_STATUS = _QUOTE.sublayout("QuoteCondition", "SecurityStatus")
_UNUSED = _QUOTE.sublayout("RetailInterest", "Timestamp2")
_pack_quote: Final = _QUOTE.packer(
    *("MessageLength", _CATEGORY_AND_TYPE, "ParticipantID", "Timestamp1", "MessageID"),
    *(layouts.INSTRUMENT, _CONDITION_AND_STATUS, "BidPrice", "BidSize", "OfferPrice", "OfferSize"),
    *(_UNUSED, layouts.SYMBOL_STATUS, "SIPGenerated"),
    *("LULDIndicator", "NBBOLULDIndicator", "NBBOIndicator"),
)
_LONG_QUOTE: Final = _CATEGORY_AND_TYPE.pack()
_REGULAR: Final = _CONDITION_AND_STATUS.pack(QuoteCondition="R")
_BLANKS: Final = _UNUSED.pack()
_SIP_GENERATED = CHAR_BYTES[SIP]
_pack_appendage: Final = layouts.LONG_APPENDAGE.packer(
    "Participant", "QuoteCondition", "Price", "Size", "FINRAMarketMakerID"
)
_EMPTY_APPENDAGE: Final = layouts.LONG_APPENDAGE.pack()


class CqsSymbol:
    def __init__(self, line: CtaLine, listing: SipListing) -> None:
        self._line = line
        self._listing = listing
        self._montage = QuoteMontage(self._listing.bands)
        self._sent_bid: QuoteEntry | None = None
        self._sent_offer: QuoteEntry | None = None
        """The best bid and best offer as they were last sent."""
        self.regular_hours = False

    def update_quote(self, participant: str, quote: Quote, time_ns: int) -> None:
        if quote.bid_size > MAX_SIZE or quote.ask_size > MAX_SIZE:
            quote = _capped(quote)
        self._montage.update(participant, quote)
        self._send(participant, quote, time_ns)

    def republish(
        self,
        quotes: Mapping[str, Quote],
        bid_order: list[str],
        offer_order: list[str],
        time_ns: int,
    ) -> None:
        """Resends the state after a failover. All quotes load first, so that no NBBO is partial."""
        for participant, quote in quotes.items():
            self._montage.update(participant, _capped(quote))
        self._montage.bids.restore_priority(bid_order)
        self._montage.offers.restore_priority(offer_order)
        if self._listing.bands:
            self.announce_bands(self._listing.bands, time_ns)
        if self._listing.halt_reason:
            self.halt(self._listing.halt_reason, time_ns)
        for participant, quote in self._montage.quotes.items():
            self._send(participant, quote, time_ns, generated=_SIP_GENERATED)

    def halt(self, reason: str, time_ns: int) -> None:
        self._montage = QuoteMontage(self._listing.bands)
        self._send(self._listing.listing_market, NO_QUOTE, time_ns, status=reason)

    def resume(self, time_ns: int) -> None:
        self._send(self._listing.listing_market, NO_QUOTE, time_ns, status=_RESUME)

    def announce_bands(self, before: LuldBands | None, time_ns: int) -> None:
        """Sends the LULD bands, then each quote that is newly through a band or back inside."""
        bands = self._listing.bands
        self._montage.set_bands(bands)
        prices = Quote(bid=bands.lower, ask=bands.upper) if bands else NO_QUOTE
        status = _REPUBLISHED_BANDS if bands and bands == before else _BANDS
        self._send(SIP, prices, time_ns, status=status, generated=_SIP_GENERATED)
        for participant, quote in self._montage.quotes.items():
            if luld_indicator(quote, bands) != luld_indicator(quote, before):
                self._send(participant, quote, time_ns, generated=_SIP_GENERATED)

    def announce_short_sale(self, change: str, time_ns: int) -> None:
        """CQS has no short sale message, so this repeats the listing market's quote or halt."""
        market, halt = self._listing.listing_market, self._listing.halt_reason
        quote = NO_QUOTE if halt else self._montage.quotes.get(market, NO_QUOTE)
        self._send(market, quote, time_ns, status=halt, short_sale=change)

    def _send(
        self,
        participant: str,
        quote: Quote,
        time_ns: int,
        status: str | None = None,
        generated: bytes = b" ",
        short_sale: str | None = None,
    ) -> None:
        listing, line, bands = self._listing, self._line, self._listing.bands
        bid, offer = self._montage.bids.best, self._montage.offers.best
        appendages = b""
        # Of the many NBBO indicators, only four are sent: none, unchanged, this quote, appended.
        if bid is None and offer is None:
            indicator = b"O"
        elif bid == self._sent_bid and offer == self._sent_offer:
            indicator = b"A"
        elif bid and offer and bid[0] == offer[0] == participant:
            indicator = b"G"
        else:
            indicator, appendages = b"U", _appendage(bid) + _appendage(offer)
        self._sent_bid, self._sent_offer = bid, offer
        size = _QUOTE_BYTES + len(appendages)
        message = _pack_quote(
            size,
            _LONG_QUOTE,
            CHAR_BYTES[participant],
            time_ns // SECOND_NS,
            time_ns % SECOND_NS,
            line.reserve(size),
            listing.instrument,
            _REGULAR if status is None else _CONDITION_AND_STATUS.pack(SecurityStatus=status),
            quote.bid or 0,
            quote.bid_size,
            quote.ask or 0,
            quote.ask_size,
            _BLANKS,
            listing.packed_status if short_sale is None else listing.pack_status(short_sale),
            generated,
            luld_indicator(quote, bands) if bands else b" ",
            nbbo_luld_indicator(bid, offer, bands) if bands and self.regular_hours else b" ",
            indicator,
        )
        line.block.append(message + appendages)


def _capped(quote: Quote) -> Quote:
    return Quote(quote.bid, min(quote.bid_size, MAX_SIZE), quote.ask, min(quote.ask_size, MAX_SIZE))


def _appendage(best: QuoteEntry | None) -> bytes:
    if best is None:
        return _EMPTY_APPENDAGE
    participant, price, size = best
    return _pack_appendage(CHAR_BYTES[participant], b"R", price, size, b"    ")
