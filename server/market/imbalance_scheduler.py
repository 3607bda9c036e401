"""Has the engine publish imbalance information, a symbol at a time, between other work."""

from bumpex.config.auctions import AuctionSettings
from bumpex.config.field_types import NS_PER_S
from bumpex.engine.commands import PublishImbalance, SymbolCommand
from bumpex.engine.engine import Engine
from bumpex.engine.market_events import Halted, PhaseChanged, SecurityListed
from bumpex.engine.prices import INFINITY
from bumpex.engine.states import Auction
from bumpex.engine.symbol_book import SymbolBook
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.scheduler import Scheduler


class ImbalanceScheduler:
    def __init__(
        self,
        settings: AuctionSettings,
        bus: EventBus,
        engine: Engine,
        scheduler: Scheduler,
        low_priority_timers: Scheduler,
    ) -> None:
        self._settings = settings
        self._bus = bus
        self._engine = engine
        self._scheduler = scheduler
        self._low_priority_timers = low_priority_timers
        self._auctioneer = engine.state.rules.auctioneer
        self._interval_ns = settings.imbalance_every_s * NS_PER_S
        self._start_ns: dict[Auction, int] = {}
        self._changed: set[str] = set()
        """The symbols whose imbalance needs computing again."""
        self._last_published_ns: dict[str, int] = {}
        self._quiet_until_ns = 0
        """Before this time, only a symbol that is not trading has an imbalance to publish."""
        if self._interval_ns:
            bus.subscribe(SymbolCommand, self._on_symbol_command)
            bus.subscribe(
                Halted, lambda event: self._mark_changed(engine.markets[event.symbol], True)
            )
            bus.subscribe(PhaseChanged, self._on_phase_changed)
            bus.subscribe(SecurityListed, self._on_listed)

    def schedule(self, times: dict[Auction, int]) -> None:
        """Sets timers for when publication starts, and for when time alone changes what is sent."""
        leads = self._settings.imbalance_from_s.to_ns()
        self._start_ns = {auction: time_ns - leads[auction] for auction, time_ns in times.items()}
        self._changed.clear()
        self._update_quiet_period()
        for auction, time_ns in times.items() if self._interval_ns else ():
            for lead_ns in (leads[auction], *self._auctioneer.imbalance_change_leads_ns(auction)):
                if time_ns - lead_ns > self._bus.time_ns:
                    self._scheduler.schedule(
                        ("imbalances", auction, lead_ns), time_ns - lead_ns, self._mark_all_changed
                    )

    def resume(self, times: dict[Auction, int]) -> None:
        self.schedule(times)
        if self._interval_ns:
            self._mark_all_changed()

    def _on_symbol_command(self, command: SymbolCommand) -> None:
        market = self._engine.markets.get(command.symbol)
        if market is None or (not market.suspended and self._bus.time_ns < self._quiet_until_ns):
            return
        is_new_change = market.symbol not in self._changed and not isinstance(
            command, PublishImbalance
        )
        if is_new_change and self._is_in_publication_period(market):
            self._mark_changed(market, immediate=False)

    def _on_phase_changed(self, event: PhaseChanged) -> None:
        self._update_quiet_period()
        self._mark_all_changed()

    def _on_listed(self, event: SecurityListed) -> None:
        if self._is_in_publication_period(market := self._engine.markets[event.security.symbol]):
            self._mark_changed(market, immediate=True)

    def _update_quiet_period(self) -> None:
        auction = self._auctioneer.next_scheduled(self._engine.state.phase)
        self._quiet_until_ns = INFINITY if auction is None else self._start_ns.get(auction, 0)

    def _is_in_publication_period(self, market: SymbolBook) -> bool:
        auction = self._auctioneer.next_auction(market)
        return auction is not None and self._bus.time_ns >= self._start_ns.get(auction, 0)

    def _mark_all_changed(self) -> None:
        for market in self._engine.markets.values():
            if self._is_in_publication_period(market):
                self._mark_changed(market, immediate=True)

    def _mark_changed(self, market: SymbolBook, immediate: bool) -> None:
        symbol = market.symbol
        self._changed.add(symbol)
        due_ns = self._bus.time_ns if immediate else self._next_tick_ns()
        if immediate or ("imbalance", symbol) not in self._low_priority_timers:
            due_ns = max(due_ns, self._last_published_ns.get(symbol, 0) + self._interval_ns)
            self._low_priority_timers.schedule(
                ("imbalance", symbol), due_ns, self._publish, market, due_ns
            )

    def _next_tick_ns(self) -> int:
        return (self._bus.time_ns // self._interval_ns + 1) * self._interval_ns

    def _publish(self, market: SymbolBook, due_ns: int) -> None:
        symbol, changed = market.symbol, market.symbol in self._changed
        self._changed.discard(symbol)
        if not self._is_in_publication_period(market):
            return
        self._last_published_ns[symbol] = due_ns
        self._bus.apply(PublishImbalance(symbol, changed))
        if self._auctioneer.repeats_imbalance:
            next_ns = max(self._next_tick_ns(), due_ns + self._interval_ns)
            self._low_priority_timers.schedule(
                ("imbalance", symbol), next_ns, self._publish, market, next_ns
            )
