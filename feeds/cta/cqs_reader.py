"""Translates CQS messages into plain form, tracking the NBBO from one quote to the next."""

from typing import NamedTuple

from bumpex.engine.prices import CENT
from bumpex.feeds import plain
from bumpex.feeds.cta import layouts, reader
from bumpex.feeds.cta.decoder import NbboSource, nbbo_sources
from bumpex.feeds.cta.nbbo import BestQuote
from bumpex.feeds.layout import DecodedMessage, Fields, WireLayout
from bumpex.feeds.plain import PlainFields, Reading

_NBBO_KEYS = ("nbb", "nbb_size", "nbb_venue", "nbo", "nbo_size", "nbo_venue")
PLAIN_KEYS = reader.COMMON_KEYS | {
    "quote": ("symbol", "venue", "bid", "bid_size", "ask", "ask_size", *_NBBO_KEYS, "short_sale"),
}

_BAND_STATUSES = ("0", "9")
_STATUSES = {"T": "resumed", "G": "indication"}
_NO_BEST = BestQuote(" ", 0, 0)


class _BidOffer(NamedTuple):
    bid: BestQuote = _NO_BEST
    offer: BestQuote = _NO_BEST


class CqsReader:
    """A reader that joins late has no NBBO for a symbol until that NBBO next changes."""

    def __init__(self) -> None:
        self._nbbos: dict[str, _BidOffer] = {}

    def read(self, data: bytes) -> list[Reading]:
        return reader.read_block(data, layouts.QUOTES, self._translate)

    def _translate(self, message: DecodedMessage) -> reader.Translation:
        _, layout, fields = message
        if layout is layouts.START_OF_DAY:
            self._nbbos.clear()
        if layout not in (layouts.LONG_QUOTE, layouts.SHORT_QUOTE):
            return reader.translate_common(message)

        unit = CENT if layout is layouts.SHORT_QUOTE else 1
        quote = _BidOffer(
            BestQuote(fields["ParticipantID"], fields["BidPrice"] * unit, fields["BidSize"]),
            BestQuote(fields["ParticipantID"], fields["OfferPrice"] * unit, fields["OfferSize"]),
        )
        nbbo = self._update_nbbo(fields, quote)
        code = fields.get("SecurityStatus", " ")
        if code == " ":
            return "quote", _plain_quote(fields, quote, nbbo)
        if code in _BAND_STATUSES:
            return reader.translate_bands(fields, quote.bid.price, quote.offer.price)
        if code in plain.HALT_REASONS:
            return reader.translate_status(fields, "halted", reason=code)
        return reader.translate_status(fields, plain.code_name(_STATUSES, code), reason=" ")

    def _update_nbbo(self, fields: Fields, quote: _BidOffer) -> _BidOffer:
        symbol = reader.symbol(fields)
        before = self._nbbos.get(symbol, _BidOffer())
        bid_source, offer_source = nbbo_sources(fields["NBBOIndicator"])
        nbbo = self._nbbos[symbol] = _BidOffer(
            _best(bid_source, fields, "BestBid", quote.bid, before.bid),
            _best(offer_source, fields, "BestOffer", quote.offer, before.offer),
        )
        return nbbo


def _best(
    source: NbboSource | WireLayout,
    fields: Fields,
    prefix: str,
    quoted: BestQuote,
    before: BestQuote,
) -> BestQuote:
    if isinstance(source, NbboSource):
        return {
            NbboSource.UNCHANGED: before,
            NbboSource.THIS_QUOTE: quoted,
            NbboSource.NONE: _NO_BEST,
        }[source]
    price = fields[f"{prefix}Price"] * (CENT if source is layouts.SHORT_APPENDAGE else 1)
    return BestQuote(fields[f"{prefix}Participant"], price, fields[f"{prefix}Size"])


def _plain_quote(fields: Fields, quote: _BidOffer, nbbo: _BidOffer) -> PlainFields:
    return {
        "symbol": reader.symbol(fields),
        "venue": reader.venue(fields["ParticipantID"]),
        "bid": reader.price(quote.bid.price),
        "bid_size": quote.bid.size,
        "ask": reader.price(quote.offer.price),
        "ask_size": quote.offer.size,
        "nbb": reader.price(nbbo.bid.price),
        "nbb_size": nbbo.bid.size,
        "nbb_venue": reader.venue(nbbo.bid.participant),
        "nbo": reader.price(nbbo.offer.price),
        "nbo_size": nbbo.offer.size,
        "nbo_venue": reader.venue(nbbo.offer.participant),
        "short_sale": reader.short_sale(fields),
    }
