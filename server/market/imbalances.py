"""Has the engine publish imbalance information, a symbol at a time, between other work."""

from bumpex.config.auctions import Auctions
from bumpex.config.fields import NS_PER_S
from bumpex.engine.commands import PublishImbalance, SymbolCommand
from bumpex.engine.engine import Engine
from bumpex.engine.market import Market
from bumpex.engine.prices import FAR
from bumpex.engine.publications import Halted, PhaseChanged
from bumpex.engine.states import Auction
from bumpex.server.core.agenda import Agenda
from bumpex.server.core.event_bus import EventBus


class Imbalances:
    def __init__(
        self,
        settings: Auctions,
        bus: EventBus,
        engine: Engine,
        scheduler: Agenda,
        low_priority_timers: Agenda,
    ) -> None:
        self._settings = settings
        self._bus = bus
        self._engine = engine
        self._scheduler = scheduler
        self._low_priority_timers = low_priority_timers
        self._auctioneer = engine.day.rules.auctioneer
        self._every_ns = settings.imbalance_every_s * NS_PER_S
        self._from_ns: dict[Auction, int] = {}
        self._changed: set[str] = set()
        """The symbols whose figures need computing again."""
        self._last_ns: dict[str, int] = {}
        self._quiet_until_ns = 0
        """Until then, only a symbol that is not trading has anything to publish."""
        if self._every_ns:
            bus.listen(SymbolCommand, self._before)
            bus.listen(Halted, lambda event: self._mark(engine.markets[event.symbol], True))
            bus.listen(PhaseChanged, self._phase_changed)

    def plan(self, times: dict[Auction, int]) -> None:
        """Every symbol is looked at as a period starts, and as the clock changes what is sent."""
        leads = self._settings.imbalance_from_s.in_ns()
        self._from_ns = {auction: time_ns - leads[auction] for auction, time_ns in times.items()}
        self._changed.clear()
        self._find_quiet()
        for auction, time_ns in times.items() if self._every_ns else ():
            for lead_ns in (leads[auction], *self._auctioneer.turning_points(auction)):
                if time_ns - lead_ns > self._bus.time_ns:
                    self._scheduler.set(
                        ("imbalances", auction, lead_ns), time_ns - lead_ns, self._mark_all
                    )

    def resume(self, times: dict[Auction, int]) -> None:
        self.plan(times)
        if self._every_ns:
            self._mark_all()

    def _before(self, command: SymbolCommand) -> None:
        market = self._engine.markets.get(command.symbol)
        if market is None or (not market.suspended and self._bus.time_ns < self._quiet_until_ns):
            return
        is_news = market.symbol not in self._changed and not isinstance(command, PublishImbalance)
        if is_news and self._is_published(market):
            self._mark(market, at_once=False)

    def _phase_changed(self, event: PhaseChanged) -> None:
        self._find_quiet()
        self._mark_all()

    def _find_quiet(self) -> None:
        coming = self._auctioneer.next_on_the_clock(self._engine.day.phase)
        self._quiet_until_ns = FAR if coming is None else self._from_ns.get(coming, 0)

    def _is_published(self, market: Market) -> bool:
        auction = self._auctioneer.next_auction(market)
        return auction is not None and self._bus.time_ns >= self._from_ns.get(auction, 0)

    def _mark_all(self) -> None:
        for market in self._engine.markets.values():
            if self._is_published(market):
                self._mark(market, at_once=True)

    def _mark(self, market: Market, at_once: bool) -> None:
        symbol = market.symbol
        self._changed.add(symbol)
        due_ns = self._bus.time_ns if at_once else self._next_tick_ns()
        if at_once or ("imbalance", symbol) not in self._low_priority_timers:
            due_ns = max(due_ns, self._last_ns.get(symbol, 0) + self._every_ns)
            self._low_priority_timers.set(
                ("imbalance", symbol), due_ns, self._publish, market, due_ns
            )

    def _next_tick_ns(self) -> int:
        return (self._bus.time_ns // self._every_ns + 1) * self._every_ns

    def _publish(self, market: Market, due_ns: int) -> None:
        symbol, changed = market.symbol, market.symbol in self._changed
        self._changed.discard(symbol)
        if not self._is_published(market):
            return
        self._last_ns[symbol] = due_ns
        self._bus.apply(PublishImbalance(symbol, changed))
        if self._auctioneer.repeats:
            next_ns = max(self._next_tick_ns(), due_ns + self._every_ns)
            self._low_priority_timers.set(
                ("imbalance", symbol), next_ns, self._publish, market, next_ns
            )
