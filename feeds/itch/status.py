"""ITCH's messages about a symbol's standing: its directory entry, halts and short sale test."""

from typing import NamedTuple

from bumpex.engine.securities import Security
from bumpex.engine.states import HaltReason, ShortSaleTest
from bumpex.engine.symbology import itch_symbol
from bumpex.feeds import instruments
from bumpex.feeds.itch import layouts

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

    @classmethod
    def of(cls, security: Security, locate: int) -> ItchStock:
        return cls(security, locate, instruments.fit_symbol(security.symbol, itch_symbol, 8))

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
