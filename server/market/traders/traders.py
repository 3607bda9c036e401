"""The simulated members of one exchange: which symbols they trade, and when they act."""

from collections import deque
from collections.abc import Callable, Iterable
from functools import partial
from itertools import islice
from random import Random

from bumpex.config.settings import Settings
from bumpex.config.simulation import SimulationSettings
from bumpex.engine.commands import ScheduleAuctions
from bumpex.engine.engine import Engine
from bumpex.engine.publications import DayStarted, Halted, PhaseChanged, Resumed
from bumpex.engine.states import Auction, Phase
from bumpex.server.core.agenda import Agenda
from bumpex.server.core.clocks import Clock
from bumpex.server.core.delay import NEVER, DelayLine, Path
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.monitor import PathMonitor
from bumpex.server.core.part import Part
from bumpex.server.market.away import AwayMarkets
from bumpex.server.market.calendar import NS_PER_MINUTE
from bumpex.server.market.liquidity import LADDERED_SYMBOLS, Liquidity
from bumpex.server.market.traders.crowd import Crowd
from bumpex.server.market.traders.desk import Desk
from bumpex.server.market.traders.members import Members
from bumpex.server.market.traders.pace import Pace
from bumpex.server.market.traders.stored import StoredTraders
from bumpex.server.market.traders.value import FairValue, OptionValue
from bumpex.server.market.traders.venues import Venues, quoting

MINUTES_AHEAD = {Auction.CORE_OPEN: (30, 15, 6, 3), Auction.CLOSING: (45, 25, 15, 11)}
"""When auction orders come: on the market clock, so that a jump meets them, and before cut-offs."""
BEHIND_NS = 1_000_000
"""While the exchange's work is this late they give up their turns, so that members do not wait."""


class Traders:
    def __init__(
        self,
        settings: Settings,
        bus: EventBus,
        engine: Engine,
        scheduler: Agenda,
        delay: DelayLine,
        clock: Clock,
        away: AwayMarkets,
        liquidity: Liquidity,
    ) -> None:
        self._bus = bus
        self._engine = engine
        self._scheduler = scheduler
        self._delay, self._clock = delay, clock
        self._away, self._liquidity = away, liquidity
        self._options = {each.symbol: each.option for each in settings.symbols if each.option}
        self._random = Random(f"traders {settings.seed}")
        self._at_once = PathMonitor("traders", 0)
        self._listening = False
        self._turn_order: list[Crowd] = []
        self._pacing = False
        self.backlog: deque[tuple[Callable[[str], None], str]] = deque()
        """Of a start or a stop. Only the first is in the delay line, so that members get in."""
        self.plan = settings.simulation
        self.crowds: dict[str, Crowd] = {}
        self.desk = Desk(bus, engine, delay, clock, self._filled)
        self.pace = Pace(self._random, delay.paths[Path.FROM_MEMBER].target_ns)
        self.turns = 0
        self.due_ns = NEVER
        """In real time, when `run` is next needed."""
        self._stored = StoredTraders(self.desk, self._carry_on)
        self.parts: dict[str, Part] = {"traders": self._stored}
        if self.plan.traders:
            self._listen()

    def follow(self, plan: SimulationSettings) -> None:
        """Starts, changes or stops them."""
        self._stored.note(plan)
        self._carry_on(plan)

    def run(self, now_ns: int) -> None:
        market_ns = self._bus.time_ns
        behind = now_ns - self._delay.to_work.due_ns > BEHIND_NS
        if self.pace.is_turn(now_ns, market_ns) and not behind:
            self.turns += 1
            self._random.choice(self._turn_order).turn(self.plan, market_ns)
        self.due_ns = self.pace.next_ns(now_ns)

    def _carry_on(self, plan: SimulationSettings | None) -> None:
        before, self.plan = self.plan, plan or self.plan
        if self.plan.traders or self.desk:
            self._listen()
        self._pacing = True
        newcomers = self._gather()
        self._plan_auctions(self._engine.day.auction_times)
        self._catch_up_with_auctions(newcomers if before.auctions else self.crowds)
        self._soon(Crowd.open, self.crowds)
        self._pacing = False
        self._set_pace()

    def _listen(self) -> None:
        if not self._listening:
            self._listening, bus = True, self._bus
            self.desk.listen()
            bus.listen(DayStarted, self._day_started)
            bus.listen(ScheduleAuctions, lambda command: self._plan_auctions(command.times))
            bus.listen(PhaseChanged, self._phase_changed)
            bus.listen(Halted, lambda event: self._join(Auction.HALT, [event.symbol]))
            bus.listen(Resumed, lambda event: self._soon(Crowd.open, [event.symbol]))

    def _day_started(self, event: DayStarted) -> None:
        self.crowds = {}
        self._liquidity.left.clear()
        self._gather()

    def _phase_changed(self, event: PhaseChanged) -> None:
        if self.due_ns == NEVER:  # The day's first phase, which may be one that is under way.
            self._catch_up_with_auctions(self.crowds)
        self._soon(Crowd.open, self.crowds)
        self._set_pace()

    def _set_pace(self) -> None:
        closed = self._engine.day.phase is Phase.CLOSED
        rate = 0 if closed else self.plan.rate * len(self.crowds)
        self.due_ns = self.pace.start(rate, self._clock.now_ns(), self._bus.time_ns)

    def _gather(self) -> list[str]:
        """Gives each symbol of the plan its crowd, and sends the others home. Returns the new."""
        markets, plan = self._engine.markets, self.plan
        chosen = (plan.symbols or islice(markets, LADDERED_SYMBOLS)) if plan.traders else ()
        listed = [symbol for symbol in chosen if symbol in markets]
        underlyings = [self._options[each].underlying for each in listed if each in self._options]
        before, self.crowds = self.crowds, {}
        for symbol in dict.fromkeys((*underlyings, *listed)):
            crowd = self.crowds[symbol] = before.get(symbol) or self._crowd(symbol)
            venues, names = crowd.venues, quoting(crowd.market, plan.venues)
            for venue in venues.names:
                if venue not in names:
                    self._hold(venues.withdraw, venue)
            venues.names = names
        for symbol, orders in self.desk.by_symbol.items():
            if orders and symbol not in self.crowds:
                self._hold(self._send_home, symbol)
        self._turn_order = list(self.crowds.values())
        return [symbol for symbol in self.crowds if symbol not in before]

    def _send_home(self, symbol: str) -> None:
        for order in () if symbol in self.crowds else self.desk.by_symbol[symbol].values():
            self.desk.cancel(order)

    def _crowd(self, symbol: str) -> Crowd:
        random, market = self._random, self._engine.markets[symbol]
        self._liquidity.leave(symbol)
        value = FairValue(market, random, self._bus.time_ns)
        if terms := self._options.get(symbol):
            value = OptionValue(market, random, terms, self.crowds[terms.underlying].value)
        elsewhere = any(each.underlying == symbol for each in self._options.values())
        members = None if elsewhere else Members(market, value, self.desk, random)
        return Crowd(
            market, value, members, Venues(market, value, self._bus, self._away, random), random
        )

    def _plan_auctions(self, times: dict[Auction, int]) -> None:
        for auction, ahead in MINUTES_AHEAD.items():
            for minutes in ahead:
                time_ns = times.get(auction, 0) - minutes * NS_PER_MINUTE
                if time_ns > self._bus.time_ns:
                    join = partial(self._join, auction, None)
                    self._scheduler.set(("auction orders", auction, minutes), time_ns, join)

    def _catch_up_with_auctions(self, symbols: Iterable[str]) -> None:
        times = self._engine.day.auction_times
        for auction, ahead in MINUTES_AHEAD.items():
            if 0 < times.get(auction, 0) - self._bus.time_ns <= ahead[0] * NS_PER_MINUTE:
                self._join(auction, symbols)
        markets = [self.crowds[symbol].market for symbol in symbols]
        if self._engine.day.phase is not Phase.CLOSED:
            # An option series opens when its underlying does, at no set time.
            self._join(Auction.CORE_OPEN, [each.symbol for each in markets if each.call.awaited])
            self._join(Auction.HALT, [each.symbol for each in markets if each.halt])

    def _join(self, auction: Auction, symbols: Iterable[str] | None) -> None:
        if self.plan.auctions:
            symbols = self.crowds if symbols is None else symbols
            self._soon(lambda crowd, plan, now_ns: crowd.join(auction, plan, now_ns), symbols)

    def _soon(
        self, act: Callable[[Crowd, SimulationSettings, int], None], symbols: Iterable[str]
    ) -> None:
        def act_if_traded(symbol: str) -> None:
            if symbol in self.crowds:
                act(self.crowds[symbol], self.plan, self._bus.time_ns)

        for symbol in filter(self.crowds.__contains__, symbols):
            self._hold(act_if_traded, symbol)

    def _hold(self, work: Callable[[str], None], name: str) -> None:
        """Each symbol is a slice of work of its own, which an operator's call waits for.

        What the market's own events cause is not paced, or a jump of the clock would pass it by.
        """
        if not self._pacing:
            self._delay.to_work.hold(self._at_once, self._clock.now_ns(), work, name)
            return
        self.backlog.append((work, name))
        if len(self.backlog) == 1:
            self._hold_backlog()

    def _hold_backlog(self) -> None:
        self._delay.to_work.hold(self._at_once, self._clock.now_ns(), self._work_off)

    def _work_off(self) -> None:
        work, name = self.backlog.popleft()
        work(name)
        if self.backlog:
            self._hold_backlog()

    def _filled(self, symbol: str, price: int, qty: int, in_auction: bool) -> None:
        if (crowd := self.crowds.get(symbol)) is not None:
            if in_auction:
                crowd.value.price = price
            else:
                crowd.value.traded(price, qty)
