"""Reads CQS into plain words, following the NBBO from one quote to the next."""

from typing import NamedTuple

from bumpex.engine.prices import CENT
from bumpex.feeds import plain
from bumpex.feeds.cta import layouts, reader
from bumpex.feeds.cta.decoder import Source, nbbo_sources
from bumpex.feeds.cta.nbbo import Best
from bumpex.feeds.layout import Fields, Layout, Message
from bumpex.feeds.plain import Plain, Reading

_NBBO_KEYS = ("nbb", "nbb_size", "nbb_venue", "nbo", "nbo_size", "nbo_venue")
PLAIN_KEYS = reader.COMMON_KEYS | {
    "quote": ("symbol", "venue", "bid", "bid_size", "ask", "ask_size", *_NBBO_KEYS, "short_sale"),
}

_BAND_STATUSES = ("0", "9")
_STATUSES = {"T": "resumed", "G": "indication"}
_NOBODY = Best(" ", 0, 0)


class _Sides(NamedTuple):
    bid: Best = _NOBODY
    offer: Best = _NOBODY


class CqsReader:
    """A late joiner sees no NBBO for a symbol until it next changes."""

    def __init__(self) -> None:
        self._nbbos: dict[str, _Sides] = {}

    def read(self, data: bytes) -> list[Reading]:
        return reader.read_block(data, layouts.QUOTES, self._translate)

    def _translate(self, message: Message) -> reader.Translation:
        _, layout, fields = message
        if layout is layouts.START_OF_DAY:
            self._nbbos.clear()
        if layout not in (layouts.LONG_QUOTE, layouts.SHORT_QUOTE):
            return reader.translate_common(message)

        unit = CENT if layout is layouts.SHORT_QUOTE else 1
        quote = _Sides(
            Best(fields["ParticipantID"], fields["BidPrice"] * unit, fields["BidSize"]),
            Best(fields["ParticipantID"], fields["OfferPrice"] * unit, fields["OfferSize"]),
        )
        nbbo = self._follow_nbbo(fields, quote)
        code = fields.get("SecurityStatus", " ")
        if code == " ":
            return "quote", _plain_quote(fields, quote, nbbo)
        if code in _BAND_STATUSES:
            return reader.bands(fields, quote.bid.price, quote.offer.price)
        if code in plain.HALT_REASONS:
            return reader.status(fields, "halted", reason=code)
        return reader.status(fields, plain.word(_STATUSES, code), reason=" ")

    def _follow_nbbo(self, fields: Fields, quote: _Sides) -> _Sides:
        symbol = reader.symbol(fields)
        before = self._nbbos.get(symbol, _Sides())
        bid_source, offer_source = nbbo_sources(fields["NBBOIndicator"])
        nbbo = self._nbbos[symbol] = _Sides(
            _best(bid_source, fields, "BestBid", quote.bid, before.bid),
            _best(offer_source, fields, "BestOffer", quote.offer, before.offer),
        )
        return nbbo


def _best(source: Source | Layout, fields: Fields, prefix: str, quoted: Best, before: Best) -> Best:
    if isinstance(source, Source):
        return {Source.UNCHANGED: before, Source.THIS_QUOTE: quoted, Source.NONE: _NOBODY}[source]
    price = fields[f"{prefix}Price"] * (CENT if source is layouts.SHORT_APPENDAGE else 1)
    return Best(fields[f"{prefix}Participant"], price, fields[f"{prefix}Size"])


def _plain_quote(fields: Fields, quote: _Sides, nbbo: _Sides) -> Plain:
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
