"""ITCH's messages about a symbol's standing: directory entry, market makers, halts and so on."""

from typing import NamedTuple

from bumpex.engine.market_events import AuctionCollarsSet
from bumpex.engine.securities import Security
from bumpex.engine.states import HaltReason, ShortSaleTest
from bumpex.engine.symbology import itch_symbol
from bumpex.feeds import instruments
from bumpex.feeds.itch import layouts
from bumpex.feeds.itch.prices import wire_price

_REG_SHO_ACTIONS = {
    ShortSaleTest.OFF: "0",
    ShortSaleTest.ACTIVATED: "1",
    ShortSaleTest.CONTINUED: "2",
}


class ItchStock(NamedTuple):
    security: Security
    locate: int
    stock: str
    """The symbol as ITCH spells it."""
    packed: bytes
    """The same, padded for the wire."""

    @classmethod
    def of(cls, security: Security, locate: int) -> ItchStock:
        stock = instruments.fit_symbol(security.symbol, itch_symbol, 8)
        return cls(security, locate, stock, stock.ljust(8).encode("latin-1"))

    @property
    def on_nasdaq(self) -> bool:
        return self.security.listing_market == "XNAS"

    def pack_directory(self, timestamp: int) -> bytes:
        security, ipo_flag = self.security, "Y" if self.security.ipo else "N"
        return layouts.DIRECTORY.pack(
            StockLocate=self.locate,
            Timestamp=timestamp,
            Stock=self.stock,
            MarketCategory=layouts.MARKET_CATEGORIES.get(security.listing_market, " "),
            FinancialStatus="N" if self.on_nasdaq else " ",
            RoundLotSize=security.round_lot,
            IssueClassification=instruments.issue_class(security.symbol),
            Authenticity="T" if instruments.is_test_symbol(security.symbol) else "P",
            ShortSaleThreshold="N",
            IPOFlag=ipo_flag if self.on_nasdaq else " ",
            LULDTier=str(security.luld_tier or " "),
        )

    def pack_positions(self, timestamp: int) -> list[bytes]:
        return [
            layouts.PARTICIPANT_POSITION.pack(
                StockLocate=self.locate, Timestamp=timestamp, MPID=firm, Stock=self.stock
            )
            for firm in sorted({firm[:4] for firm in self.security.market_makers})
        ]

    def pack_collars(self, collars: AuctionCollarsSet, timestamp: int) -> bytes:
        return layouts.AUCTION_COLLAR.pack(
            StockLocate=self.locate,
            Timestamp=timestamp,
            Stock=self.stock,
            AuctionCollarReferencePrice=wire_price(collars.reference),
            UpperAuctionCollarPrice=wire_price(collars.upper),
            LowerAuctionCollarPrice=wire_price(collars.lower),
            AuctionCollarExtension=collars.extensions,
        )

    def pack_trading_action(self, halt: HaltReason | None, timestamp: int) -> bytes:
        """A pause in a symbol that is listed elsewhere is sent as a halt (section 1.2.2)."""
        paused = halt is HaltReason.LULD_PAUSE and self.on_nasdaq
        return layouts.TRADING_ACTION.pack(
            StockLocate=self.locate,
            Timestamp=timestamp,
            Stock=self.stock,
            TradingState="T" if halt is None else "P" if paused else "H",
            Reason=layouts.HALT_REASONS.get(halt, "") if halt else "",
        )

    def pack_reg_sho(self, state: ShortSaleTest, timestamp: int) -> bytes:
        return layouts.REG_SHO.pack(
            StockLocate=self.locate,
            Timestamp=timestamp,
            Stock=self.stock,
            RegSHOAction=_REG_SHO_ACTIONS[state],
        )
