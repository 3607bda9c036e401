"""What both SIP feeds know of one symbol for a day."""

from typing import NamedTuple

from bumpex.engine.securities import Security
from bumpex.feeds.cta import layouts
from bumpex.feeds.venues import PARTICIPANTS


class Bands(NamedTuple):
    lower: int
    upper: int


class Listing:
    def __init__(self, security: Security) -> None:
        self.security = security
        self.symbol = security.symbol
        self.market = PARTICIPANTS.get(security.listing_market, " ")
        """The listing market, in whose name halts and restrictions are announced."""
        self.halt_reason: str | None = None
        self.short_sale = " "
        self.bands: Bands | None = None

    def reference_data(self) -> bytes:
        return layouts.SYMBOL_REFERENCE.pack(
            Symbol=self.symbol,
            PrimaryListingMarket=self.market,
            PrimaryPreviousClose=self.security.previous_close,
            ConsolidatedClose=self.security.previous_close,
            RoundLotSize=self.security.round_lot,
            LULDTier=str(self.security.luld_tier),
        )
