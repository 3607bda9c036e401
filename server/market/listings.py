"""Lists a symbol part-way through a day: one added to the config, or one that an order names."""

from dataclasses import replace

import structlog
from pydantic import ValidationError

from bumpex.config.settings import Settings, SymbolSettings
from bumpex.engine.commands import Halt, ListSecurity
from bumpex.engine.engine import Engine
from bumpex.engine.order_terms import Terms
from bumpex.engine.prices import DOLLAR, format_price
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.securities import MAX_CLOSE, Security, round_to_close
from bumpex.engine.states import HaltReason
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.state_store import StateStore, StateTable
from bumpex.server.market.default_liquidity import DefaultLiquidity
from bumpex.server.market.halts import HaltController
from bumpex.server.market.luld_bands import LuldBandCalculator

log = structlog.get_logger()


class SymbolLister:
    def __init__(
        self,
        settings: Settings,
        bus: EventBus,
        engine: Engine,
        state_store: StateStore,
        auto_listed: StateTable[str, bool],
        bands: LuldBandCalculator,
        halts: HaltController,
        liquidity: DefaultLiquidity,
    ) -> None:
        self._settings = settings
        self._bus = bus
        self._engine = engine
        self._auto_listed = auto_listed
        self._configured = {each.symbol: each for each in settings.symbols}
        self._bands, self._halts, self._liquidity = bands, halts, liquidity
        state_store.on_resume(self._list_added_symbols)

    def auto_list(self, terms: Terms) -> Cause | None:
        """Lists an order's unknown symbol at the order's price, or returns why it cannot."""
        symbol, limit = terms.symbol, self._settings.auto_list_limit
        if not _is_valid_symbol(symbol):
            why = "its name is not 1 to 10 capitals, digits, dots or dashes, with a letter first"
        elif len(self._auto_listed) >= limit:
            why = f"orders have listed {limit} symbols already, which is the auto_list_limit"
        elif terms.limit is None:
            why = "this order has no price to list it at; send a Limit order first"
        elif not 0 < (close := round_to_close(terms.limit)) <= MAX_CLOSE:
            why = f"a symbol is listed at 0.0001 to {MAX_CLOSE // DOLLAR}"
        else:
            self._auto_listed[symbol] = True
            self.list_securities(self._settings.securities([_listing(symbol, close)]))
            log.info("symbol_listed", symbol=symbol, previous_close=format_price(close))
            return None
        return Cause(Reason.INVALID_SYMBOL, f"{symbol!a} is not traded here, and {why}")

    def reconfigure(self, stored: Security) -> Security:
        """Gives a stored security the settings that may change between runs."""
        symbol = stored.symbol
        listing = self._configured.get(symbol) or _listing(symbol, DOLLAR)
        (given,) = self._settings.securities([listing])
        return replace(
            stored,
            market_makers=given.market_makers,
            median_spread=given.median_spread,
            designated=given.designated,
        )

    def _list_added_symbols(self) -> None:
        settings, markets = self._settings, self._engine.markets
        for each in settings.symbols:
            if each.symbol in self._auto_listed:
                why = "an order listed it first, so the config's terms apply only after a reset"
                log.warning("symbol_already_listed", symbol=each.symbol, why=why)
        if added := [each for each in settings.symbols if each.symbol not in markets]:
            self.list_securities(settings.securities(added))

    def list_securities(self, securities: tuple[Security, ...]) -> None:
        """Brings each symbol to where it would be if the exchange had started now."""
        for security in securities:
            self._bus.apply(ListSecurity(security.symbol, security))
            if security.ipo:
                self._bus.apply(Halt(security.symbol, HaltReason.IPO))
        markets = [self._engine.markets[each.symbol] for each in securities]
        for market in markets:
            self._bands.reset(market, None)
            self._halts.join_halts_in_force(market)
        self._liquidity.add_symbols(markets)


def _listing(symbol: str, close: int) -> SymbolSettings:
    return SymbolSettings.model_validate({"symbol": symbol, "previous_close": format_price(close)})


def _is_valid_symbol(symbol: str) -> bool:
    """Whether a config could list a symbol under exactly this name."""
    try:
        return _listing(symbol, DOLLAR).symbol == symbol
    except ValidationError:
        return False
