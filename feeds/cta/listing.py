"""One symbol's reference data and status for the day, shared by CQS and CTS."""

from typing import NamedTuple

from bumpex.engine.securities import Security
from bumpex.feeds.codes import SHORT_SALE_IN_EFFECT
from bumpex.feeds.cta import layouts
from bumpex.feeds.venues import PARTICIPANTS


class LuldBands(NamedTuple):
    lower: int
    upper: int


class SipListing:
    def __init__(self, security: Security) -> None:
        self.security = security
        self.symbol = security.symbol
        self.listing_market = PARTICIPANTS.get(security.listing_market, " ")
        """The listing market's participant code, under which halts and restrictions are sent."""
        self.halt_reason: str | None = None
        self.bands: LuldBands | None = None
        self.instrument = layouts.INSTRUMENT.pack(Symbol=self.symbol)
        self.short_sale = " "
        self.packed_status = self.pack_status(" ")

    def set_short_sale_restricted(self, restricted: bool) -> None:
        self.short_sale = SHORT_SALE_IN_EFFECT if restricted else " "
        self.packed_status = self.pack_status(self.short_sale)

    def pack_status(self, short_sale: str) -> bytes:
        return layouts.SYMBOL_STATUS.pack(
            ShortSaleRestriction=short_sale, PrimaryListingMarket=self.listing_market
        )

    def pack_reference_data(self) -> bytes:
        return layouts.SYMBOL_REFERENCE.pack(
            Symbol=self.symbol,
            PrimaryListingMarket=self.listing_market,
            PrimaryPreviousClose=self.security.previous_close,
            ConsolidatedClose=self.security.previous_close,
            RoundLotSize=self.security.round_lot,
            LULDTier=str(self.security.luld_tier),
        )
