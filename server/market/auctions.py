"""Starts each auction when its time comes, and ends its Auction Processing Period."""

from bumpex.config.fields import NS_PER_US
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
from bumpex.engine.market import Market
from bumpex.engine.prices import Side
from bumpex.engine.reports import AuctionExtended
from bumpex.engine.states import Auction, HaltReason
from bumpex.engine.terms import ALL_SESSIONS
from bumpex.server.core.agenda import Agenda
from bumpex.server.core.errands import Errands, errand
from bumpex.server.core.event_bus import EventBus
from bumpex.server.core.kept import Kept
from bumpex.server.market.bands import PriceBands
from bumpex.server.market.calendar import NS_PER_MINUTE, Hours
from bumpex.server.market.imbalances import Imbalances


class Auctions:
    def __init__(
        self,
        settings: Settings,
        bus: EventBus,
        engine: Engine,
        scheduler: Agenda,
        low_priority_timers: Agenda,
        state_store: Kept,
        callbacks: Errands,
        bands: PriceBands,
    ) -> None:
        self._settings = settings
        self._bus = bus
        self._engine = engine
        self._scheduler = scheduler
        self._bands = bands
        self._imbalances = Imbalances(
            settings.auctions, bus, engine, scheduler, low_priority_timers
        )
        callbacks.offer(self)
        state_store.on_resume(lambda: self._imbalances.resume(self._times))
        if settings.auctions.extended:
            bus.listen(AuctionExtended, self._extended)
            bus.listen(SymbolCommand, self._look_again)

    @property
    def _times(self) -> dict[Auction, int]:
        return self._engine.day.auction_times

    def schedule(self, hours: Hours) -> None:
        times = {
            Auction.EARLY_OPEN: hours.early,
            Auction.CORE_OPEN: hours.core,
            Auction.CLOSING: hours.close,
        }
        scheduled = self._engine.day.rules.auctioneer.scheduled
        self._bus.apply(ScheduleAuctions({each: times[each] for each in scheduled}))
        self._imbalances.plan(self._times)

    def plan(self, *auctions: Auction) -> None:
        """The caller decides where these stand among the other events of the same instant."""
        for auction in auctions:
            if self._times.get(auction, 0) > self._bus.time_ns:
                self._scheduler.set(auction.value, self._times[auction], self._run_all, auction)

    def announce_reopening(
        self,
        symbol: str,
        due_ns: int | None,
        reference: int | None = None,
        paused_side: Side | None = None,
    ) -> bool:
        """Returns whether it reopens then, rather than in the Closing Auction."""
        market = self._engine.markets[symbol]
        rolls = due_ns is not None and self._rolls_into_the_close(market, due_ns)
        self._bus.apply(ScheduleReopening(symbol, due_ns, reference, paused_side, rolls))
        return not rolls

    def _rolls_into_the_close(self, market: Market, due_ns: int) -> bool:
        """With extensions, so does any reopening that would fall in the last minutes."""
        close_ns, settings = self._times.get(Auction.CLOSING), self._settings
        if close_ns is None or self._bus.time_ns >= close_ns:
            return False
        minutes = settings.luld.no_reopening_minutes if settings.auctions.extended else 0
        reopens_here = market.listed and market.halt is not HaltReason.IPO
        return reopens_here and due_ns >= close_ns - minutes * NS_PER_MINUTE

    def reopen(self, symbol: str, band_hit: int | None = None, forced: bool = False) -> None:
        """Ends a halt: by auction, if the symbol is listed here and a session is open."""
        market = self._engine.markets[symbol]
        if not market.listed or self._engine.day.phase not in ALL_SESSIONS:
            self._scheduler.drop(("halt", symbol))
            self._bands.restart(market, band_hit)
            self._bus.apply(Resume(symbol))
            return
        if not forced and self._rolls_into_the_close(market, self._bus.time_ns):
            self._scheduler.drop(("halt", symbol))
            self.announce_reopening(symbol, self._times[Auction.CLOSING])
            return
        last_sale = market.sales[-1] if market.sales else None
        if self.run(market, Auction.IPO if market.halt is HaltReason.IPO else Auction.HALT, forced):
            traded = bool(market.sales) and market.sales[-1] != last_sale
            self._bands.restart(market, None if traded else band_hit)
            if not self._settings.auctions.processing_us:
                self._finish(symbol)

    def run(self, market: Market, auction: Auction, forced: bool = False) -> bool:
        """Returns whether the auction ran. Its end follows whatever else is due at this instant."""
        bus, symbol = self._bus, market.symbol
        if market.call.processing is not None:
            bus.apply(FinishAuction(symbol))
        bus.apply(RunAuction(symbol, auction, forced))
        if market.call.processing is None:
            return False
        self._scheduler.drop(("halt", symbol))
        length_us = self._settings.auctions.processing_us if market.has_auctions else 0
        end_ns = bus.time_ns + length_us * NS_PER_US
        self._scheduler.set(("auction", symbol), end_ns, self._finish, symbol)
        return True

    @errand("finish_auction")
    def _finish(self, symbol: str) -> None:
        if self._engine.markets[symbol].call.processing is not None:
            self._bus.apply(FinishAuction(symbol))

    @errand("run_auctions")
    def _run_all(self, auction: Auction) -> None:
        """A halted symbol misses the auction, unless its reopening has rolled into the close."""
        for market in self._engine.markets.values():
            rolled = auction is Auction.CLOSING and market.call.reopening.at_the_close
            if market.halt is None or rolled:
                self.run(market, auction)

    def _extended(self, event: AuctionExtended) -> None:
        symbol = event.symbol
        self._scheduler.set(
            ("halt", symbol), self._bus.time_ns, self._plan_reopening, symbol, event.until_ns
        )

    @errand("plan_reopening")
    def _plan_reopening(self, symbol: str, due_ns: int) -> None:
        if self.announce_reopening(symbol, due_ns):
            self._scheduler.set(("halt", symbol), due_ns, self._try_reopening, symbol)

    def _look_again(self, command: SymbolCommand) -> None:
        """After the first extension, a symbol reopens as soon as its price is permissible."""
        market = self._engine.markets.get(command.symbol)
        if (
            market is not None
            and market.call.reopening.extensions > 1
            and not isinstance(command, RunAuction | PublishImbalance)
        ):
            symbol = command.symbol
            self._scheduler.set(
                ("reopening", symbol), self._bus.time_ns, self._try_reopening, symbol
            )

    @errand("try_reopening")
    def _try_reopening(self, symbol: str) -> None:
        market = self._engine.markets[symbol]
        terms = market.call.reopening
        if market.halt is not None and terms.extensions and not terms.at_the_close:
            self.reopen(symbol, terms.reference)
