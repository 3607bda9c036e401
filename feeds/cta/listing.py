"""One symbol's reference data and status for the day, shared by CQS and CTS."""

from typing import NamedTuple

from bumpex.engine.market_events import AuctionCollarsSet
from bumpex.engine.securities import Security
from bumpex.engine.states import ShortSaleTest
from bumpex.engine.symbology import cta_symbol
from bumpex.feeds import codes, instruments
from bumpex.feeds.cta import layouts
from bumpex.feeds.layout import MAX_U8
from bumpex.feeds.opening_states import OpeningStates
from bumpex.feeds.venues import PARTICIPANTS


class LuldBands(NamedTuple):
    lower: int
    upper: int


class SipListing:
    def __init__(self, security: Security) -> None:
        self.security = security
        self.symbol = instruments.fit_symbol(security.symbol, cta_symbol, 11)
        """The symbol as CTA spells it."""
        self.listing_market = PARTICIPANTS.get(security.listing_market, " ")
        """The listing market's participant code, under which halts and restrictions are sent."""
        self.previous_close = 0 if security.ipo else security.previous_close
        self.halt_reason: str | None = None
        self.bands: LuldBands | None = None
        self.instrument = layouts.INSTRUMENT.pack(Symbol=self.symbol)
        self.short_sale = " "
        self.packed_status = self.pack_status(" ")

    def set_short_sale_restricted(self, restricted: bool) -> None:
        self.short_sale = codes.SHORT_SALE_IN_EFFECT if restricted else " "
        self.packed_status = self.pack_status(self.short_sale)

    def pack_status(self, short_sale: str) -> bytes:
        return layouts.SYMBOL_STATUS.pack(
            ShortSaleRestriction=short_sale, PrimaryListingMarket=self.listing_market
        )

    def pack_auction_status(self, collars: AuctionCollarsSet) -> bytes:
        """The body of an Auction Status message, which is the same on both feeds."""
        return layouts.QUOTE_AUCTION_STATUS.pack(
            Symbol=self.symbol,
            CollarReferencePrice=collars.reference,
            CollarUpperPrice=collars.upper,
            CollarLowerPrice=collars.lower,
            NumberOfExtensions=min(collars.extensions, MAX_U8),
            ShortSaleRestriction=self.short_sale,
            PrimaryListingMarket=self.listing_market,
        )

    def pack_reference_data(self, feed: str, opening: OpeningStates) -> bytes:
        """CTS has a Minimum Price Increment of one cent where CQS has a reserved byte."""
        name = self.security.symbol
        halt = opening.halts.get(name)
        continued = opening.short_sale_tests.get(name) is ShortSaleTest.CONTINUED
        return layouts.SYMBOL_REFERENCE.pack(
            Symbol=self.symbol,
            PrimaryListingMarket=self.listing_market,
            PrimaryPreviousClose=self.security.previous_close,
            ConsolidatedClose=self.security.previous_close,
            RoundLotSize=self.security.round_lot,
            MinPriceIncrement="1" if feed == layouts.TRADES else " ",
            LULDTier=str(self.security.luld_tier),
            Test="1" if instruments.is_test_symbol(name) else "0",
            IPO="1" if self.security.ipo else "0",
            ShortSaleRestriction="C" if continued else " ",
            HaltReason=codes.HALT_REASONS[halt] if halt else " ",
        )
