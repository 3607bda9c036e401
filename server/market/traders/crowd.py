"""Everybody who trades one symbol, for one day, and what each does when the symbol has a turn."""

from random import Random

from bumpex.config.simulation import SimulationSettings
from bumpex.engine.market import Market
from bumpex.engine.states import Auction, Phase
from bumpex.engine.terms import ALL_SESSIONS
from bumpex.server.market.traders.members import Members
from bumpex.server.market.traders.value import FairValue
from bumpex.server.market.traders.venues import Venues

AWAY_TRADE_SHARE = 0.08
AWAY_QUOTE_SHARE = 0.3
"""Of the turns that are not a taker's. The makers have the rest."""


class Crowd:
    def __init__(
        self,
        market: Market,
        value: FairValue,
        members: Members | None,
        venues: Venues,
        random: Random,
    ) -> None:
        self.market = market
        self.value = value
        self.venues = venues
        self._members = members
        """None for an option's underlying, which trades only elsewhere."""
        self._random = random

    def tidy(self, plan: SimulationSettings, now_ns: int) -> bool:
        """Brings the value and every quote up to date. Returns whether the symbol is open."""
        market = self.market
        # Options have no early session, and their quotes have to be there before they open.
        before_options = market.day.phase is Phase.PRE_OPEN and (
            market.security.underlying is not None or self._members is None
        )
        if market.halt is not None or not (market.day.phase in ALL_SESSIONS or before_options):
            return False
        self.value.advance(now_ns, plan.volatility)
        self.venues.tidy()
        if self._members is not None and market.call.processing is None:
            self._members.tidy(plan.depth)
        return not before_options

    def open(self, plan: SimulationSettings, now_ns: int) -> None:
        """The primary market's first trade opens a symbol listed elsewhere, and its options."""
        market = self.market
        if self.tidy(plan, now_ns) and market.day.phase is Phase.CORE and not market.listed:
            self.venues.trade(market.security.listing_market)

    def turn(self, plan: SimulationSettings, now_ns: int) -> None:
        market, random = self.market, self._random
        if not self.tidy(plan, now_ns):
            return
        members = None if market.suspended else self._members
        if members is not None and random.random() * 100 < plan.take_percent:
            members.take()
        elif (draw := random.random()) < AWAY_TRADE_SHARE:
            primary = self._members is None or not market.primary_open
            self.venues.trade(market.security.listing_market if primary else None)
        elif members is None or draw < AWAY_TRADE_SHARE + AWAY_QUOTE_SHARE:
            self.venues.requote_one()
        else:
            members.make(plan.depth)

    def join(self, auction: Auction, plan: SimulationSettings, now_ns: int) -> None:
        market = self.market
        if auction is Auction.HALT:
            if market.halt is None:
                return
            if market.call.reopening.reference and not market.sales:
                self.value.price = market.call.reopening.reference  # An IPO's price.
        else:
            self.tidy(plan, now_ns)
        if self._members is not None and market.has_auctions:
            self._members.join(auction)
