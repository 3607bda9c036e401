"""The moving quotes and the trades of one symbol's Away Markets. Neither is delayed."""

from collections.abc import Sequence
from random import Random

from bumpex.engine.auctions.arca.auctioneer import OPRA
from bumpex.engine.commands import AwayTrade
from bumpex.engine.market_events import Quote
from bumpex.engine.prices import BUY, SELL, SIDES, Side, less_aggressive, more_aggressive
from bumpex.engine.symbol_book import SymbolBook
from bumpex.server.core.event_bus import EventBus
from bumpex.server.market.away_markets import AwayMarkets
from bumpex.server.market.traders.fair_value import FairValue

STEPS_BACK = (0, 0, 1, 1, 2)
STALE_STEPS = 5


def quoting_venues(market: SymbolBook, chosen: Sequence[str]) -> list[str]:
    if market.security.underlying is not None:
        return [OPRA]
    venues = dict.fromkeys((market.security.listing_market, *chosen))
    return [venue for venue in venues if venue != market.engine_state.rules.venue]


class AwayQuoter:
    def __init__(
        self,
        market: SymbolBook,
        value: FairValue,
        bus: EventBus,
        away: AwayMarkets,
        random: Random,
    ) -> None:
        self._market = market
        self._fair_value = value
        self._bus = bus
        self._away = away
        self._random = random
        self.venues: list[str] = []

    def refresh_quotes(self) -> None:
        """Moves each quote that is taken, or that the fair value has passed or left behind."""
        value, quotes = self._fair_value, self._market.away_quotes
        max_distance = STALE_STEPS * value.level_spacing
        for venue in self.venues:
            quote = quotes.get(venue, Quote())
            if not all(
                0 < s * (value.price - (quote.price(s) or 0)) <= max_distance for s in SIDES
            ):
                self._requote(venue)

    def requote_one(self) -> None:
        if self.venues:
            self._requote(self._random.choice(self.venues))

    def print_trade(self, venue: str | None = None) -> None:
        """Prints at the national best bid or offer, so that it trades through nothing."""
        market, random = self._market, self._random
        bid, ask = market.nbbo[BUY], market.nbbo[SELL]
        if self.venues and bid and ask and bid <= ask and market.security.underlying is None:
            price = random.choice((bid, ask))
            qty = random.choice((1, 1, 1, 2, 3, 5)) * market.security.round_lot
            if all(less_aggressive(side, price, market.bands[side]) == price for side in SIDES):
                venue = venue or random.choice(self.venues)
                self._bus.apply(AwayTrade(market.symbol, venue, price, qty))

    def withdraw_quote(self, venue: str) -> None:
        if venue in self._market.away_quotes:
            self._away.set_quote(self._market.symbol, venue, Quote())

    def _requote(self, venue: str) -> None:
        quote = Quote(*self._quote_side(venue, BUY), *self._quote_side(venue, SELL))
        self._away.set_quote(self._market.symbol, venue, quote)

    def _quote_side(self, venue: str, side: Side) -> tuple[int | None, int]:
        """Returns a price and a size for one side, which lock or cross no other venue's quote."""
        market, contra = self._market, side.contra
        price = self._fair_value.quote_price(side, self._random.choice(STEPS_BACK))
        best_contra = market.bbo[contra]
        for other, quote in market.away_quotes.items():
            if other != venue:
                best_contra = more_aggressive(contra, best_contra, quote.price(contra))
        if price and best_contra:
            price = less_aggressive(side, price, market.security.step_passive(side, best_contra))
        if not price or price >= market.max_price:
            return None, 0
        return price, self._random.randint(1, 12) * market.security.round_lot
