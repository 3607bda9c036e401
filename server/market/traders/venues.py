"""The moving quotes and the trades of one symbol's Away Markets. Neither is delayed."""

from collections.abc import Sequence
from random import Random

from bumpex.engine.auctions.arca.auctioneer import OPRA
from bumpex.engine.commands import AwayTrade
from bumpex.engine.market import Market
from bumpex.engine.prices import BUY, SELL, SIDES, Side, better, tighter
from bumpex.engine.publications import Quote
from bumpex.server.core.event_bus import EventBus
from bumpex.server.market.away import AwayMarkets
from bumpex.server.market.traders.value import FairValue

STEPS_BACK = (0, 0, 1, 1, 2)
STALE_STEPS = 5


def quoting(market: Market, chosen: Sequence[str]) -> list[str]:
    if market.security.underlying is not None:
        return [OPRA]
    venues = dict.fromkeys((market.security.listing_market, *chosen))
    return [venue for venue in venues if venue != market.day.rules.venue]


class Venues:
    def __init__(
        self,
        market: Market,
        value: FairValue,
        bus: EventBus,
        away: AwayMarkets,
        random: Random,
    ) -> None:
        self._market = market
        self._value = value
        self._bus = bus
        self._away = away
        self._random = random
        self.names: list[str] = []

    def tidy(self) -> None:
        """Moves each quote that the value has passed or left behind, or that has been taken."""
        value, quotes = self._value, self._market.away_quotes
        reach = STALE_STEPS * value.step
        for venue in self.names:
            quote = quotes.get(venue, Quote())
            if not all(0 < s * (value.price - (quote.price(s) or 0)) <= reach for s in SIDES):
                self._requote(venue)

    def requote_one(self) -> None:
        if self.names:
            self._requote(self._random.choice(self.names))

    def trade(self, venue: str | None = None) -> None:
        """Prints at the national best bid or offer, so that it trades through nothing."""
        market, random = self._market, self._random
        bid, ask = market.nbbo[BUY], market.nbbo[SELL]
        if self.names and bid and ask and bid <= ask and market.security.underlying is None:
            price = random.choice((bid, ask))
            qty = random.choice((1, 1, 1, 2, 3, 5)) * market.security.round_lot
            if all(tighter(side, price, market.bands[side]) == price for side in SIDES):
                venue = venue or random.choice(self.names)
                self._bus.apply(AwayTrade(market.symbol, venue, price, qty))

    def withdraw(self, venue: str) -> None:
        if venue in self._market.away_quotes:
            self._away.quote(self._market.symbol, venue, Quote())

    def _requote(self, venue: str) -> None:
        quote = Quote(*self._side(venue, BUY), *self._side(venue, SELL))
        self._away.quote(self._market.symbol, venue, quote)

    def _side(self, venue: str, side: Side) -> tuple[int | None, int]:
        """A venue does not lock or cross anybody else's quote."""
        market, contra = self._market, side.contra
        price = self._value.quote(side, self._random.choice(STEPS_BACK))
        facing = market.bbo[contra]
        for other, quote in market.away_quotes.items():
            if other != venue:
                facing = better(contra, facing, quote.price(contra))
        if price and facing:
            price = tighter(side, price, market.security.step_back(side, facing))
        if not price or price >= market.max_price:
            return None, 0
        return price, self._random.randint(1, 12) * market.security.round_lot
