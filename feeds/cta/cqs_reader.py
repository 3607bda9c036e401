"""Translates CQS messages into plain form, tracking the NBBO from one quote to the next."""

from collections import Counter
from datetime import date
from typing import NamedTuple

from bumpex.engine.prices import CENT
from bumpex.feeds import eastern, plain
from bumpex.feeds.cta import layouts, reader
from bumpex.feeds.cta.decoder import LATEST_VERSION, NbboSource, decode, nbbo_sources
from bumpex.feeds.cta.nbbo import BestQuote
from bumpex.feeds.layout import MAX_READER_SYMBOLS, DecodedMessage, Fields, WireLayout
from bumpex.feeds.plain import PlainFields, Reading

_NBBO_KEYS = ("nbb", "nbb_size", "nbb_venue", "nbo", "nbo_size", "nbo_venue")
PLAIN_KEYS = reader.COMMON_KEYS | {
    "quote": ("symbol", "venue", "bid", "bid_size", "ask", "ask_size", *_NBBO_KEYS, "short_sale"),
}

_BAND_STATUSES = ("0", "9")
_STATUSES = {"T": "resumed", "G": "indication", "Z": "no_open"}
_NO_BEST = BestQuote(" ", 0, 0)
_QUOTES = (layouts.LONG_QUOTE, layouts.SHORT_QUOTE, layouts.FINRA_QUOTE)
_SIZES_IN_SHARES_FROM_NS = eastern.midnight_ns(date(2025, 11, 3))
_USUAL_ROUND_LOT = 100
_NO_ROUND_LOT = f"sizes were in round lots, and a lot was taken as {_USUAL_ROUND_LOT} shares"
_TOO_MANY_SYMBOLS = f"the NBBO was not kept, with {MAX_READER_SYMBOLS:,} symbols already known"


class _BidOffer(NamedTuple):
    bid: BestQuote = _NO_BEST
    offer: BestQuote = _NO_BEST


class CqsReader:
    """A reader that joins late has no NBBO for a symbol until that NBBO next changes."""

    def __init__(self) -> None:
        self._nbbos: dict[str, _BidOffer] = {}
        self._round_lots: dict[str, int] = {}
        self.assumptions: Counter[str] = Counter()

    def read(self, data: bytes) -> list[Reading]:
        block = decode(data, layouts.QUOTES)
        return reader.read_block(block, lambda message: self._translate(message, block.header))

    def _translate(self, message: DecodedMessage, header: Fields) -> reader.Translation:
        _, layout, fields = message
        if layout is layouts.START_OF_DAY:
            self._nbbos.clear()
        if layout is layouts.SYMBOL_REFERENCE and len(self._round_lots) < MAX_READER_SYMBOLS:
            self._round_lots[reader.symbol(fields)] = fields["RoundLotSize"]
        if layout not in _QUOTES:
            return reader.translate_common(message)

        unit = CENT if layout is layouts.SHORT_QUOTE else 1
        lot, sender = self._shares_per_unit(fields, header), fields["ParticipantID"]
        quote = _BidOffer(
            BestQuote(sender, fields["BidPrice"] * unit, fields["BidSize"] * lot),
            BestQuote(sender, fields["OfferPrice"] * unit, fields["OfferSize"] * lot),
        )
        nbbo = self._update_nbbo(fields, quote, lot)
        code = fields.get("SecurityStatus", " ")
        if code == " ":
            return "quote", _plain_quote(fields, quote, nbbo)
        if code in _BAND_STATUSES:
            return reader.translate_bands(fields, quote.bid.price, quote.offer.price)
        if code in plain.HALT_REASONS:
            return reader.translate_status(fields, "halted", reason=code)
        return reader.translate_status(fields, plain.code_name(_STATUSES, code), reason=" ")

    def _shares_per_unit(self, fields: Fields, header: Fields) -> int:
        """The SIP counted round lots until November 2025, and kept its block version then.

        Bumpex counts shares whatever its date. Unlike the SIP, it leaves TransactionID at 0.
        """
        is_earlier = header["SIPBlockTimestamp"] < _SIZES_IN_SHARES_FROM_NS
        if header["Version"] == LATEST_VERSION and not (is_earlier and fields["TransactionID"]):
            return 1
        if lot := self._round_lots.get(reader.symbol(fields)):
            return lot
        self.assumptions[_NO_ROUND_LOT] += 1
        return _USUAL_ROUND_LOT

    def _update_nbbo(self, fields: Fields, quote: _BidOffer, lot: int) -> _BidOffer:
        symbol = reader.symbol(fields)
        before = self._nbbos.get(symbol, _BidOffer())
        bid_source, offer_source = nbbo_sources(fields["NBBOIndicator"])
        nbbo = _BidOffer(
            _best(bid_source, fields, "BestBid", quote.bid, before.bid, lot),
            _best(offer_source, fields, "BestOffer", quote.offer, before.offer, lot),
        )
        if len(self._nbbos) < MAX_READER_SYMBOLS or symbol in self._nbbos:
            self._nbbos[symbol] = nbbo
        else:
            self.assumptions[_TOO_MANY_SYMBOLS] += 1
        return nbbo


def _best(
    source: NbboSource | WireLayout,
    fields: Fields,
    prefix: str,
    quoted: BestQuote,
    before: BestQuote,
    lot: int,
) -> BestQuote:
    if isinstance(source, NbboSource):
        return {
            NbboSource.UNCHANGED: before,
            NbboSource.THIS_QUOTE: quoted,
            NbboSource.NONE: _NO_BEST,
        }[source]
    price = fields[f"{prefix}Price"] * (CENT if source is layouts.SHORT_APPENDAGE else 1)
    return BestQuote(fields[f"{prefix}Participant"], price, fields[f"{prefix}Size"] * lot)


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
