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
from bumpex.engine.market_events import DayStarted, Halted, PhaseChanged, Resumed
from bumpex.engine.states import Auction, Phase
from bumpex.server.core.clocks import RealTimeClock
from bumpex.server.core.delay_line import NEVER, DelayLine, DelayPath
from bumpex.server.core.delay_monitor import PathMonitor
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.persistent import Persistent
from bumpex.server.core.scheduler import Scheduler
from bumpex.server.market.away_markets import AwayMarkets
from bumpex.server.market.calendar import NS_PER_MINUTE
from bumpex.server.market.default_liquidity import MAX_LADDERED_SYMBOLS, DefaultLiquidity
from bumpex.server.market.traders.away_quoter import AwayQuoter, quoting_venues
from bumpex.server.market.traders.fair_value import FairValue, OptionFairValue
from bumpex.server.market.traders.local_traders import LocalTraders
from bumpex.server.market.traders.order_entry import TraderOrderEntry
from bumpex.server.market.traders.persistence import StoredTraders
from bumpex.server.market.traders.symbol_agents import SymbolAgents
from bumpex.server.market.traders.turn_pacer import TurnPacer

AUCTION_ORDER_LEAD_MINUTES = {Auction.CORE_OPEN: (30, 15, 6, 3), Auction.CLOSING: (45, 25, 15, 11)}
"""How many minutes before each auction the traders send orders for it. The times are before the
cut-offs, and on the market clock, so that a jump of the clock does not skip them."""
MAX_EXCHANGE_LAG_NS = 1_000_000
"""The traders skip turns while the exchange is this far behind, so that members do not wait."""


class SimulatedTraders:
    def __init__(
        self,
        settings: Settings,
        bus: EventBus,
        engine: Engine,
        scheduler: Scheduler,
        delay: DelayLine,
        clock: RealTimeClock,
        away: AwayMarkets,
        liquidity: DefaultLiquidity,
    ) -> None:
        self._bus = bus
        self._engine = engine
        self._scheduler = scheduler
        self._delay, self._clock = delay, clock
        self._away, self._liquidity = away, liquidity
        self._options = {each.symbol: each.option for each in settings.symbols if each.option}
        self._random = Random(f"traders {settings.seed}")
        self._undelayed_path = PathMonitor("traders", 0)
        self._subscribed = False
        self._agent_list: list[SymbolAgents] = []
        self._use_backlog = False
        self.backlog: deque[tuple[Callable[[str], None], str]] = deque()
        """The per-symbol work of starting or stopping the traders. Only the first item is in the
        work queue, so that members' orders run between the items."""
        self.settings = settings.simulation
        self.agents: dict[str, SymbolAgents] = {}
        self.order_entry = TraderOrderEntry(bus, engine, delay, clock, self._on_fill)
        self.pacer = TurnPacer(self._random, delay.paths[DelayPath.FROM_MEMBER].target_ns)
        self.turns = 0
        self.due_ns = NEVER
        """The real time at which `run_turn` is next due."""
        self._stored = StoredTraders(self.order_entry, self._apply_settings)
        self.persistent_components: dict[str, Persistent] = {"traders": self._stored}
        if self.settings.traders:
            self._subscribe()

    def configure(self, settings: SimulationSettings) -> None:
        """Starts the traders, changes their settings or stops them."""
        self._stored.save_settings(settings)
        self._apply_settings(settings)

    def add_new_symbols(self) -> None:
        """Starts trading in any chosen symbol that has just been listed."""
        if self.settings.traders and (new_symbols := self._assign_agents()):
            self._join_pending_auctions(new_symbols)
            self._enqueue_for_symbols(SymbolAgents.open_symbol, new_symbols)
            self._restart_pacer()

    def run_turn(self, now_ns: int) -> None:
        market_ns = self._bus.time_ns
        is_exchange_late = now_ns - self._delay.work_queue.due_ns > MAX_EXCHANGE_LAG_NS
        if self.pacer.is_turn(now_ns, market_ns) and not is_exchange_late:
            self.turns += 1
            self._random.choice(self._agent_list).take_turn(self.settings, market_ns)
        self.due_ns = self.pacer.schedule_next(now_ns)

    def _apply_settings(self, settings: SimulationSettings | None) -> None:
        before, self.settings = self.settings, settings or self.settings
        if self.settings.traders or self.order_entry:
            self._subscribe()
        self._use_backlog = True
        new_symbols = self._assign_agents()
        self._schedule_auction_orders(self._engine.state.auction_times)
        self._join_pending_auctions(new_symbols if before.auctions else self.agents)
        self._enqueue_for_symbols(SymbolAgents.open_symbol, self.agents)
        self._use_backlog = False
        self._restart_pacer()

    def _subscribe(self) -> None:
        if not self._subscribed:
            self._subscribed, bus = True, self._bus
            self.order_entry.subscribe()
            bus.subscribe(DayStarted, self._on_day_started)
            bus.subscribe(
                ScheduleAuctions, lambda command: self._schedule_auction_orders(command.times)
            )
            bus.subscribe(PhaseChanged, self._on_phase_changed)
            bus.subscribe(Halted, lambda event: self._join_auction(Auction.HALT, [event.symbol]))
            bus.subscribe(
                Resumed,
                lambda event: self._enqueue_for_symbols(SymbolAgents.open_symbol, [event.symbol]),
            )

    def _on_day_started(self, event: DayStarted) -> None:
        self.agents = {}
        self._assign_agents()

    def _on_phase_changed(self, event: PhaseChanged) -> None:
        if self.due_ns == NEVER:  # This is the day's first phase, which may be under way.
            self._join_pending_auctions(self.agents)
        self._enqueue_for_symbols(SymbolAgents.open_symbol, self.agents)
        self._restart_pacer()

    def _restart_pacer(self) -> None:
        closed = self._engine.state.phase is Phase.CLOSED
        rate = 0 if closed else self.settings.rate * len(self.agents)
        self.due_ns = self.pacer.start(rate, self._clock.now_ns(), self._bus.time_ns)

    def _assign_agents(self) -> list[str]:
        """Gives the chosen symbols agents and cancels orders in the rest. Returns new symbols."""
        markets, settings = self._engine.markets, self.settings
        chosen = (
            (settings.symbols or islice(markets, MAX_LADDERED_SYMBOLS)) if settings.traders else ()
        )
        listed = [symbol for symbol in chosen if symbol in markets]
        underlyings = [self._options[each].underlying for each in listed if each in self._options]
        before, self.agents = self.agents, {}
        for symbol in dict.fromkeys((*underlyings, *listed)):
            agents = self.agents[symbol] = before.get(symbol) or self._build_agents(symbol)
            away_quoter, venues = agents.away_quoter, quoting_venues(agents.market, settings.venues)
            for venue in away_quoter.venues:
                if venue not in venues:
                    self._enqueue(away_quoter.withdraw_quote, venue)
            away_quoter.venues = venues
        for symbol, orders in self.order_entry.by_symbol.items():
            if orders and symbol not in self.agents:
                self._enqueue(self._cancel_symbol_orders, symbol)
        self._agent_list = list(self.agents.values())
        return [symbol for symbol in self.agents if symbol not in before]

    def _cancel_symbol_orders(self, symbol: str) -> None:
        for order in () if symbol in self.agents else self.order_entry.by_symbol[symbol].values():
            self.order_entry.send_cancel(order)

    def _build_agents(self, symbol: str) -> SymbolAgents:
        random, market = self._random, self._engine.markets[symbol]
        self._liquidity.release_symbol(symbol)
        value = FairValue(market, random, self._bus.time_ns)
        if terms := self._options.get(symbol):
            value = OptionFairValue(market, random, terms, self.agents[terms.underlying].fair_value)
        is_underlying = any(each.underlying == symbol for each in self._options.values())
        local_traders = (
            None if is_underlying else LocalTraders(market, value, self.order_entry, random)
        )
        return SymbolAgents(
            market,
            value,
            local_traders,
            AwayQuoter(market, value, self._bus, self._away, random),
            random,
        )

    def _schedule_auction_orders(self, times: dict[Auction, int]) -> None:
        for auction, lead_minutes in AUCTION_ORDER_LEAD_MINUTES.items():
            for minutes in lead_minutes:
                time_ns = times.get(auction, 0) - minutes * NS_PER_MINUTE
                if time_ns > self._bus.time_ns:
                    join = partial(self._join_auction, auction, None)
                    self._scheduler.schedule(("auction orders", auction, minutes), time_ns, join)

    def _join_pending_auctions(self, symbols: Iterable[str]) -> None:
        times = self._engine.state.auction_times
        for auction, lead_minutes in AUCTION_ORDER_LEAD_MINUTES.items():
            if 0 < times.get(auction, 0) - self._bus.time_ns <= lead_minutes[0] * NS_PER_MINUTE:
                self._join_auction(auction, symbols)
        markets = [self.agents[symbol].market for symbol in symbols]
        if self._engine.state.phase is not Phase.CLOSED:
            # An option series opens when its underlying does, at no set time.
            self._join_auction(
                Auction.CORE_OPEN, [each.symbol for each in markets if each.auction_state.awaited]
            )
            self._join_auction(Auction.HALT, [each.symbol for each in markets if each.halt])

    def _join_auction(self, auction: Auction, symbols: Iterable[str] | None) -> None:
        if self.settings.auctions:
            symbols = self.agents if symbols is None else symbols
            self._enqueue_for_symbols(
                lambda agents, settings, now_ns: agents.join_auction(auction, settings, now_ns),
                symbols,
            )

    def _enqueue_for_symbols(
        self,
        action: Callable[[SymbolAgents, SimulationSettings, int], None],
        symbols: Iterable[str],
    ) -> None:
        def run_if_traded(symbol: str) -> None:
            if symbol in self.agents:
                action(self.agents[symbol], self.settings, self._bus.time_ns)

        for symbol in filter(self.agents.__contains__, symbols):
            self._enqueue(run_if_traded, symbol)

    def _enqueue(self, work: Callable[[str], None], name: str) -> None:
        """Queues one symbol's work as a slice of its own.

        A change of settings uses the backlog, which the operator's call waits for. Work that market
        events cause skips the backlog, or a jump of the clock would pass it by.
        """
        if not self._use_backlog:
            self._delay.work_queue.enqueue(self._undelayed_path, self._clock.now_ns(), work, name)
            return
        self.backlog.append((work, name))
        if len(self.backlog) == 1:
            self._schedule_backlog()

    def _schedule_backlog(self) -> None:
        self._delay.work_queue.enqueue(
            self._undelayed_path, self._clock.now_ns(), self._run_backlog_item
        )

    def _run_backlog_item(self) -> None:
        work, name = self.backlog.popleft()
        work(name)
        if self.backlog:
            self._schedule_backlog()

    def _on_fill(self, symbol: str, price: int, qty: int, in_auction: bool) -> None:
        if (agents := self.agents.get(symbol)) is not None:
            if in_auction:
                agents.fair_value.price = price
            else:
                agents.fair_value.apply_impact(price, qty)
