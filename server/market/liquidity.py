"""The default market: a maker's ladder here and quotes elsewhere, around the previous close.

The maker's orders and reports go through the delay like any member's.
"""

from functools import partial
from random import Random

from bumpex.config.fields import NS_PER_S
from bumpex.engine.auctions.arca.auctioneer import OPRA
from bumpex.engine.commands import AwayTrade, Enter
from bumpex.engine.market import Market
from bumpex.engine.prices import BUY, SELL, SIDES, Side, tighter
from bumpex.engine.publications import AwayTraded, DayStarted, PhaseChanged, Quote, Resumed
from bumpex.engine.reports import Cancelled, Filled, Rejected
from bumpex.engine.securities import Security
from bumpex.engine.states import Phase
from bumpex.engine.terms import Instructions, OrderType, Terms
from bumpex.server.exchange.clocks import Clock
from bumpex.server.exchange.delay import DelayLine, Path
from bumpex.server.exchange.switchboard import Switchboard
from bumpex.server.market.away import AwayMarkets

LEVELS = 5
LADDERED_SYMBOLS = 50
"""Symbols after these have away quotes alone, so that a long list starts quickly."""
AWAY_TICKS = {"ARCX": 2, "XNAS": 3}
REFILL_NS = NS_PER_S
RETRY_NS = 60 * NS_PER_S
MAKER = Instructions("MAKER", OrderType.NON_ROUTABLE)
TRADING = (Phase.EARLY, Phase.CORE, Phase.LATE)


class Liquidity:
    def __init__(
        self, seed: int, board: Switchboard, delay: DelayLine, clock: Clock, away: AwayMarkets
    ) -> None:
        self._random = Random(seed)
        self._board = board
        self._delay = delay
        self._clock = clock
        self._away = away
        self._orders: dict[int, Terms] = {}
        self._quotes: dict[tuple[str, str], Quote] = {}
        self._underlyings: set[str] = set()
        self._phases: tuple[Phase, ...] = TRADING
        self._last_ref = 0
        self._seeded = False
        board.listen(DayStarted, self._day_started)
        board.listen(PhaseChanged, self._phase_changed)
        board.listen(Resumed, self._resumed)
        board.listen(AwayTraded, self._away_traded)
        board.listen(Filled, self._report)
        board.listen(Cancelled, self._report)
        board.listen(Rejected, self._report)

    def leave_quote(self, symbol: str, venue: str) -> None:
        """Once a user sets a venue's quote, it is theirs for the day."""
        self._quotes.pop((symbol, venue), None)

    def _day_started(self, event: DayStarted) -> None:
        self._seeded = False
        self._quotes.clear()
        self._underlyings = {each.underlying for each in event.securities if each.underlying}
        # Options have no early session, and the maker has to be there before they open.
        self._phases = (Phase.PRE_OPEN, *TRADING) if self._underlyings else TRADING

    def _phase_changed(self, event: PhaseChanged) -> None:
        board = self._board
        if event.phase in self._phases and not self._seeded:
            self._seeded = True
            board.agenda.set("liquidity", board.time_ns, self._seed)
        elif event.phase is Phase.CORE:
            board.agenda.set("opening prints", board.time_ns, self._print_openings)

    def _resumed(self, event: Resumed) -> None:
        board = self._board
        if event.symbol in self._underlyings:
            reopen = partial(self._print, board.engine.markets[event.symbol])
            board.agenda.set(("reopening print", event.symbol), board.time_ns, reopen)

    def _seed(self) -> None:
        markets = self._board.engine.markets
        for index, market in enumerate(markets.values()):
            security, laddered = market.security, index < LADDERED_SYMBOLS
            for venue, ticks in _quoting(market, laddered).items():
                self._quotes[market.symbol, venue] = self._quote(security, ticks)
                self._post(market, venue)
            if market.symbol in self._underlyings:
                continue
            for ticks in range(1, LEVELS + 1 if laddered else 0):
                for side in SIDES:
                    if price := _price(security, side, ticks):
                        self._enter(Terms(market.symbol, side, self._size(security), price, MAKER))
        if self._board.engine.day.phase is Phase.CORE:
            self._print_openings()

    def _print_openings(self) -> None:
        """The primary market's first trade opens a symbol listed elsewhere, and its options."""
        markets = self._board.engine.markets.values()
        waiting = {market.security.underlying for market in markets if market.call.awaited}
        for market in markets:
            if not market.primary_open or market.symbol in waiting:
                self._print(market)

    def _print(self, market: Market) -> None:
        """An underlying's trade has to lie within its quote, which a user may have moved."""
        security = market.security
        venue, price = security.listing_market, security.previous_close
        if market.symbol in self._underlyings and (quote := market.away_quotes.get(venue)):
            price = tighter(SELL, tighter(BUY, price, quote.ask), quote.bid)
        if market.halt is None and market.day.phase is Phase.CORE:
            self._board.apply(AwayTrade(market.symbol, venue, price, security.round_lot))

    def _size(self, security: Security) -> int:
        return self._random.randint(5, 20) * security.round_lot

    def _quote(self, security: Security, ticks: int) -> Quote:
        bid, ask = (_price(security, side, ticks) for side in SIDES)
        return Quote(
            bid, self._size(security) if bid else 0, ask, self._size(security) if ask else 0
        )

    def _post(self, market: Market, venue: str) -> None:
        """A venue does not lock or cross the NBBO, so it waits until it can quote again."""
        quote = self._quotes.get((market.symbol, venue))
        if quote is None or self._board.engine.day.phase not in self._phases:
            return
        bid, ask = market.nbbo[BUY], market.nbbo[SELL]
        if (bid and quote.ask and bid >= quote.ask) or (ask and quote.bid and ask <= quote.bid):
            self._post_later(market.symbol, venue, RETRY_NS)
        else:
            self._away.quote(market.symbol, venue, quote)

    def _post_later(self, symbol: str, venue: str, wait_ns: int) -> None:
        board = self._board
        post = partial(self._post, board.engine.markets[symbol], venue)
        board.agenda.set(("requote", symbol, venue), board.time_ns + wait_ns, post)

    def _away_traded(self, trade: AwayTraded) -> None:
        key = (trade.symbol, trade.venue)
        if key in self._quotes and ("requote", *key) not in self._board.agenda:
            self._post_later(*key, REFILL_NS)

    def _enter(self, terms: Terms) -> None:
        if self._board.engine.day.phase in self._phases:
            self._last_ref -= 1
            self._orders[self._last_ref] = terms
            path, command = (
                self._delay.paths[Path.FROM_MEMBER],
                Enter(terms.symbol, self._last_ref, terms),
            )
            self._delay.to_work.hold(path, self._clock.now_ns(), self._board.apply, command)

    def _report(self, report: Filled | Cancelled | Rejected) -> None:
        if report.ref < 0 and not (isinstance(report, Filled) and report.leaves):
            wait_ns = REFILL_NS if isinstance(report, Filled) else RETRY_NS
            path = self._delay.paths[Path.TO_MEMBER]
            self._delay.to_work.hold(path, self._clock.now_ns(), self._renew, report.ref, wait_ns)

    def _renew(self, ref: int, wait_ns: int) -> None:
        again = partial(self._enter, self._orders.pop(ref))
        self._board.agenda.set(("refill", ref), self._board.time_ns + wait_ns, again)


def _quoting(market: Market, laddered: bool) -> dict[str, int]:
    """The venues that quote a symbol, and how many ticks from its previous close."""
    if market.security.underlying is not None:
        return {OPRA: 2}
    venues = dict(AWAY_TICKS) if laddered else {"ARCX": 1}
    venues.setdefault(market.security.listing_market, 2)
    venues.pop(market.day.rules.venue, None)
    return venues


def _price(security: Security, side: Side, ticks: int) -> int | None:
    price = security.previous_close
    for _ in range(ticks):
        price = security.step_back(side, price)
    return price if 0 < price < security.max_price else None
