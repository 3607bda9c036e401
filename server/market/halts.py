"""Rules 7.11E, 7.12E and 7.18E: when trading stops, and when it starts again."""

from functools import partial

from bumpex.config.fields import NS_PER_S
from bumpex.config.settings import Settings
from bumpex.engine.commands import Halt, Resume, TripCircuitBreaker
from bumpex.engine.publications import DayStarted, LimitStateChanged
from bumpex.engine.states import HaltReason, Phase
from bumpex.engine.trading.admission import CIRCUIT_BREAKERS
from bumpex.server.exchange.switchboard import Switchboard
from bumpex.server.market.bands import PriceBands
from bumpex.server.market.calendar import NS_PER_MINUTE
from bumpex.server.market.trading_day import TradingDay


class Halts:
    def __init__(
        self, settings: Settings, board: Switchboard, day: TradingDay, bands: PriceBands
    ) -> None:
        self._luld, self._breaker = settings.luld, settings.circuit_breaker
        self._board = board
        self._day = day
        self._bands = bands
        self._level_reached = 0
        board.listen(LimitStateChanged, self._limit_state_changed)
        board.listen(DayStarted, self._day_started)

    def halt(self, symbol: str, reason: HaltReason) -> None:
        board = self._board
        market, close_ns = board.engine.markets[symbol], self._day.hours.close
        band_hit = None if market.limit_state is None else market.bands[market.limit_state]
        board.agenda.drop(("halt", symbol))
        board.apply(Halt(symbol, reason))
        if reason is HaltReason.LULD_PAUSE:
            end_ns = board.time_ns + self._luld.pause_s * NS_PER_S
            if board.time_ns < close_ns <= end_ns + self._luld.no_reopening_minutes * NS_PER_MINUTE:
                end_ns = close_ns
            board.agenda.set(("halt", symbol), end_ns, partial(self.resume, symbol, band_hit))

    def resume(self, symbol: str, reference: int | None = None) -> None:
        board = self._board
        board.agenda.drop(("halt", symbol))
        self._bands.restart(board.engine.markets[symbol], reference)
        board.apply(Resume(symbol))

    def why_not_trip(self, level: int) -> str | None:
        if level <= self._level_reached:
            return f"level {self._level_reached} has already been reached today (Rule 7.12E)"
        cutoff_ns = self._day.hours.close - self._breaker.cutoff_minutes * NS_PER_MINUTE
        in_core = self._board.engine.day.phase is Phase.CORE
        if level < len(CIRCUIT_BREAKERS) and not (in_core and self._board.time_ns <= cutoff_ns):
            return (
                f"level {level} halts trading only from the open until"
                f" {self._breaker.cutoff_minutes} minutes before the close (Rule 7.12E)"
            )
        return None

    def trip(self, level: int) -> None:
        board = self._board
        self._level_reached = level
        board.apply(TripCircuitBreaker(level))
        end_ns = board.time_ns + self._breaker.halt_s * NS_PER_S
        for symbol, market in board.engine.markets.items():
            if market.halt in CIRCUIT_BREAKERS:
                board.agenda.drop(("halt", symbol))
                if level < len(CIRCUIT_BREAKERS):
                    board.agenda.set(("halt", symbol), end_ns, partial(self.resume, symbol))

    def _limit_state_changed(self, event: LimitStateChanged) -> None:
        board, key = self._board, ("halt", event.symbol)
        if event.side is None:
            board.agenda.drop(key)
        else:
            pause = partial(self.halt, event.symbol, HaltReason.LULD_PAUSE)
            board.agenda.set(key, board.time_ns + self._luld.limit_state_s * NS_PER_S, pause)

    def _day_started(self, event: DayStarted) -> None:
        self._level_reached = 0
