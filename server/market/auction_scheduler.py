"""Starts each auction when its time comes, and ends its Auction Processing Period."""

from bumpex.config.field_types import NS_PER_US
from bumpex.config.settings import Settings
from bumpex.engine.commands import (
    FinishAuction,
    PublishImbalance,
    Resume,
    RunAuction,
    ScheduleAuctions,
    ScheduleReopening,
    SymbolCommand,
)
from bumpex.engine.engine import Engine
from bumpex.engine.order_events import AuctionExtended
from bumpex.engine.order_terms import ALL_SESSIONS
from bumpex.engine.prices import Side
from bumpex.engine.states import Auction, HaltReason
from bumpex.engine.symbol_book import SymbolBook
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.persistent_callbacks import CallbackRegistry, persistent_callback
from bumpex.server.core.scheduler import Scheduler
from bumpex.server.core.state_store import StateStore
from bumpex.server.market.calendar import NS_PER_MINUTE, TradingHours
from bumpex.server.market.imbalance_scheduler import ImbalanceScheduler
from bumpex.server.market.luld_bands import LuldBandCalculator


class AuctionScheduler:
    def __init__(
        self,
        settings: Settings,
        bus: EventBus,
        engine: Engine,
        scheduler: Scheduler,
        low_priority_timers: Scheduler,
        state_store: StateStore,
        callbacks: CallbackRegistry,
        bands: LuldBandCalculator,
    ) -> None:
        self._settings = settings
        self._bus = bus
        self._engine = engine
        self._scheduler = scheduler
        self._bands = bands
        self._imbalances = ImbalanceScheduler(
            settings.auctions, bus, engine, scheduler, low_priority_timers
        )
        callbacks.register(self)
        state_store.on_resume(lambda: self._imbalances.resume(self._times))
        if settings.auctions.has_extensions:
            bus.subscribe(AuctionExtended, self._on_extended)
            bus.subscribe(SymbolCommand, self._on_symbol_command)

    @property
    def _times(self) -> dict[Auction, int]:
        return self._engine.state.auction_times

    def set_times(self, hours: TradingHours) -> None:
        times = {
            Auction.EARLY_OPEN: hours.early,
            Auction.CORE_OPEN: hours.core,
            Auction.CLOSING: hours.close,
        }
        scheduled = self._engine.state.rules.auctioneer.scheduled
        self._bus.apply(ScheduleAuctions({each: times[each] for each in scheduled}))
        self._imbalances.schedule(self._times)

    def schedule_runs(self, *auctions: Auction) -> None:
        """Schedules the auctions. Timers of one instant run in the order of scheduling."""
        for auction in auctions:
            if self._times.get(auction, 0) > self._bus.time_ns:
                self._scheduler.schedule(
                    auction.value, self._times[auction], self._run_all, auction
                )

    def set_reopening(
        self,
        symbol: str,
        due_ns: int | None,
        reference: int | None = None,
        paused_side: Side | None = None,
    ) -> bool:
        """Sets a halt's reopening time. Returns False if that rolls into the Closing Auction."""
        market = self._engine.markets[symbol]
        rolls_into_close = due_ns is not None and self._rolls_into_close(market, due_ns)
        self._bus.apply(ScheduleReopening(symbol, due_ns, reference, paused_side, rolls_into_close))
        return not rolls_into_close

    def _rolls_into_close(self, market: SymbolBook, due_ns: int) -> bool:
        """Whether a reopening is left to the Closing Auction.

        It is if it is due at or after the close or, with extensions, just before it.
        """
        close_ns, settings = self._times.get(Auction.CLOSING), self._settings
        if close_ns is None or self._bus.time_ns >= close_ns:
            return False
        minutes = settings.luld.no_reopening_minutes if settings.auctions.has_extensions else 0
        reopens_here = market.listed_here and market.halt is not HaltReason.IPO
        return reopens_here and due_ns >= close_ns - minutes * NS_PER_MINUTE

    def reopen(self, symbol: str, band_hit: int | None = None, forced: bool = False) -> None:
        """Ends a halt: by auction, if the symbol is listed here and a session is open."""
        market = self._engine.markets[symbol]
        if not market.listed_here or self._engine.state.phase not in ALL_SESSIONS:
            self._scheduler.cancel(("halt", symbol))
            self._bands.reset(market, band_hit)
            self._bus.apply(Resume(symbol))
            return
        if not forced and self._rolls_into_close(market, self._bus.time_ns):
            self._scheduler.cancel(("halt", symbol))
            self.set_reopening(symbol, self._times[Auction.CLOSING])
            return
        last_sale = market.recent_sales[-1] if market.recent_sales else None
        if self.run(market, Auction.IPO if market.halt is HaltReason.IPO else Auction.HALT, forced):
            traded = bool(market.recent_sales) and market.recent_sales[-1] != last_sale
            self._bands.reset(market, None if traded else band_hit)
            if not self._settings.auctions.processing_us:
                self._finish(symbol)

    def run(self, market: SymbolBook, auction: Auction, forced: bool = False) -> bool:
        """Returns whether the auction ran. It finishes after the other timers of this instant."""
        bus, symbol = self._bus, market.symbol
        if market.auction_state.processing is not None:
            bus.apply(FinishAuction(symbol))
        bus.apply(RunAuction(symbol, auction, forced))
        if market.auction_state.processing is None:
            return False
        self._scheduler.cancel(("halt", symbol))
        length_us = self._settings.auctions.processing_us if market.has_auctions else 0
        end_ns = bus.time_ns + length_us * NS_PER_US
        self._scheduler.schedule(("auction", symbol), end_ns, self._finish, symbol)
        return True

    @persistent_callback("finish_auction")
    def _finish(self, symbol: str) -> None:
        if self._engine.markets[symbol].auction_state.processing is not None:
            self._bus.apply(FinishAuction(symbol))

    @persistent_callback("run_auctions")
    def _run_all(self, auction: Auction) -> None:
        """A halted symbol misses the auction, unless its reopening has rolled into the close."""
        for market in self._engine.markets.values():
            rolled = auction is Auction.CLOSING and market.auction_state.reopening.at_the_close
            if market.halt is None or rolled:
                self.run(market, auction)

    def _on_extended(self, event: AuctionExtended) -> None:
        symbol = event.symbol
        self._scheduler.schedule(
            ("halt", symbol), self._bus.time_ns, self._schedule_reopening, symbol, event.until_ns
        )

    @persistent_callback("plan_reopening")
    def _schedule_reopening(self, symbol: str, due_ns: int) -> None:
        if self.set_reopening(symbol, due_ns):
            self._scheduler.schedule(("halt", symbol), due_ns, self._try_reopening, symbol)

    def _on_symbol_command(self, command: SymbolCommand) -> None:
        """After the first extension, a symbol reopens as soon as its price is permissible."""
        market = self._engine.markets.get(command.symbol)
        if (
            market is not None
            and market.auction_state.reopening.extensions > 1
            and not isinstance(command, RunAuction | PublishImbalance)
        ):
            symbol = command.symbol
            self._scheduler.schedule(
                ("reopening", symbol), self._bus.time_ns, self._try_reopening, symbol
            )

    @persistent_callback("try_reopening")
    def _try_reopening(self, symbol: str) -> None:
        market = self._engine.markets[symbol]
        reopening = market.auction_state.reopening
        if market.halt is not None and reopening.extensions and not reopening.at_the_close:
            self.reopen(symbol, reopening.reference)
