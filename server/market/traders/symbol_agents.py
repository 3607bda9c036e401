"""The simulated traders and Away Markets of one symbol for one day, and what they do in a turn."""

from random import Random

from bumpex.config.simulation import SimulationSettings
from bumpex.engine.order_terms import ALL_SESSIONS
from bumpex.engine.states import Auction, Phase
from bumpex.engine.symbol_book import SymbolBook
from bumpex.server.market.traders.away_quoter import AwayQuoter
from bumpex.server.market.traders.fair_value import FairValue
from bumpex.server.market.traders.local_traders import LocalTraders

AWAY_TRADE_SHARE = 0.08
AWAY_QUOTE_SHARE = 0.3
"""Both are shares of the turns that no taker uses. The makers have the remaining turns."""


class SymbolAgents:
    def __init__(
        self,
        market: SymbolBook,
        value: FairValue,
        local_traders: LocalTraders | None,
        away_quoter: AwayQuoter,
        random: Random,
    ) -> None:
        self.market = market
        self.fair_value = value
        self.away_quoter = away_quoter
        self._local_traders = local_traders
        """None for an option's underlying, which trades only elsewhere."""
        self._random = random

    def refresh_quotes(self, settings: SimulationSettings, now_ns: int) -> bool:
        """Updates the fair value and every quote. Returns whether the symbol is open."""
        market = self.market
        # Options have no early session, and their quotes have to be there before they open.
        before_options = market.engine_state.phase is Phase.PRE_OPEN and (
            market.security.underlying is not None or self._local_traders is None
        )
        if market.halt is not None or not (
            market.engine_state.phase in ALL_SESSIONS or before_options
        ):
            return False
        self.fair_value.advance(now_ns, settings.volatility)
        self.away_quoter.refresh_quotes()
        if self._local_traders is not None and market.auction_state.processing is None:
            self._local_traders.refresh_quotes(settings.depth)
        return not before_options

    def open_symbol(self, settings: SimulationSettings, now_ns: int) -> None:
        """The primary market's first trade opens a symbol listed elsewhere, and its options."""
        market = self.market
        if (
            self.refresh_quotes(settings, now_ns)
            and market.engine_state.phase is Phase.CORE
            and not market.listed_here
        ):
            self.away_quoter.print_trade(market.security.listing_market)

    def take_turn(self, settings: SimulationSettings, now_ns: int) -> None:
        market, random = self.market, self._random
        if not self.refresh_quotes(settings, now_ns):
            return
        local_traders = None if market.suspended else self._local_traders
        if local_traders is not None and random.random() * 100 < settings.take_percent:
            local_traders.take_liquidity()
        elif (draw := random.random()) < AWAY_TRADE_SHARE:
            primary = self._local_traders is None or not market.primary_open
            self.away_quoter.print_trade(market.security.listing_market if primary else None)
        elif local_traders is None or draw < AWAY_TRADE_SHARE + AWAY_QUOTE_SHARE:
            self.away_quoter.requote_one()
        else:
            local_traders.add_liquidity(settings.depth)

    def join_auction(self, auction: Auction, settings: SimulationSettings, now_ns: int) -> None:
        market = self.market
        if auction is Auction.HALT:
            if market.halt is None:
                return
            if market.auction_state.reopening.reference and not market.recent_sales:
                self.fair_value.price = market.auction_state.reopening.reference  # An IPO's price.
        else:
            self.refresh_quotes(settings, now_ns)
        if self._local_traders is not None and market.has_auctions:
            self._local_traders.join_auction(auction)
