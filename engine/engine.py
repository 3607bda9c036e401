"""The matching engine: give it a command and the market time, and it returns what happened."""

from collections.abc import Callable
from typing import Any, Final

from bumpex.engine import commands
from bumpex.engine.auctions import lifecycle
from bumpex.engine.commands import Command, SymbolCommand
from bumpex.engine.engine_state import EngineState
from bumpex.engine.market_events import (
    CircuitBreakerTripped,
    DayEnded,
    DayStarted,
    PhaseChanged,
    SecurityListed,
)
from bumpex.engine.order_events import EngineEvent, Rejected
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.rules import VenueRules
from bumpex.engine.states import DirectedWindow, Phase
from bumpex.engine.symbol_book import SymbolBook
from bumpex.engine.trading import market_data, order_requests, route_replies, state_transitions
from bumpex.engine.trading.reprice_loop import reprice_and_uncross
from bumpex.engine.trading.validation import CIRCUIT_BREAKERS

_SYMBOL_HANDLERS: Final[dict[type[Command], Callable[[SymbolBook, Any], None]]] = {
    commands.Enter: order_requests.handle_new_order,
    commands.Cancel: order_requests.handle_cancel,
    commands.Replace: order_requests.handle_replace,
    commands.RouteReply: route_replies.handle_route_reply,
    commands.AwayQuote: market_data.handle_away_quote,
    commands.AwayTrade: market_data.handle_away_trade,
    commands.SetBands: market_data.handle_set_bands,
    commands.SetShortSaleTest: market_data.handle_set_short_sale_test,
    commands.Bust: market_data.handle_bust,
    commands.Correct: market_data.handle_correct,
    commands.Halt: state_transitions.handle_halt,
    commands.Resume: state_transitions.handle_resume,
    commands.ScheduleReopening: lifecycle.handle_schedule_reopening,
    commands.PublishImbalance: lifecycle.handle_publish_imbalance,
    commands.RunAuction: lifecycle.handle_run_auction,
    commands.FinishAuction: lifecycle.handle_finish_auction,
    commands.Recheck: lambda market, command: None,  # Every handler is followed by re-pricing.
}


class Engine:
    def __init__(self, rules: VenueRules) -> None:
        self.state = EngineState(rules)
        self.markets: dict[str, SymbolBook] = {}

    def apply(self, command: Command, now_ns: int) -> list[EngineEvent]:
        state = self.state
        state.now_ns = now_ns
        state.dirty_orders.clear()
        if not isinstance(command, SymbolCommand):
            self._apply_market_wide(command)
        elif (market := self.markets.get(command.symbol)) is not None:
            _SYMBOL_HANDLERS[type(command)](market, command)
            reprice_and_uncross(market)
        elif isinstance(command, commands.Enter):
            cause = Cause(Reason.INVALID_SYMBOL, f"{command.symbol!a} is not traded here")
            state.events.append(Rejected(command.ref, cause))
        elif isinstance(command, commands.ListSecurity):
            market = self.markets[command.symbol] = SymbolBook(command.security, state)
            market.primary_open |= state.phase in (Phase.CORE, Phase.LATE)
            state.events.append(SecurityListed(command.security))
        else:
            raise KeyError(command.symbol)
        events = state.events.copy()
        state.events.clear()
        return events

    def _apply_market_wide(self, command: Command) -> None:
        state, emit = self.state, self.state.events.append
        match command:
            case commands.StartDay(securities):
                self._start_day()
                yesterday = self.markets
                self.markets = {each.symbol: SymbolBook(each, state) for each in securities}
                for symbol in yesterday.keys() & self.markets.keys():
                    state_transitions.carry_over_orders(yesterday[symbol], self.markets[symbol])
                emit(DayStarted(securities))
            case commands.ScheduleAuctions(times):
                state.auction_times = times
            case commands.EndDay():
                emit(DayEnded())
            case commands.EndSession(next_phase):
                for market in self.markets.values():
                    if next_phase is Phase.LATE:
                        lifecycle.publish_close_if_halted(market)
                    state_transitions.expire_orders(market, next_phase)
                    reprice_and_uncross(market)
            case commands.SetPhase(phase):
                previous, state.phase = state.phase, phase
                emit(PhaseChanged(phase))
                for market in self.markets.values():
                    state_transitions.on_phase_change(market, previous)
            case commands.SetDirectedWindow(window):
                state.directed_window = window
                for market in self.markets.values():
                    state_transitions.on_directed_window_change(market)
            case commands.HaltMarketWide(level):
                emit(CircuitBreakerTripped(level))
                for symbol, market in self.markets.items():
                    if market.halt is None or level == len(CIRCUIT_BREAKERS):
                        state_transitions.handle_halt(
                            market, commands.Halt(symbol, CIRCUIT_BREAKERS[level - 1])
                        )
                        reprice_and_uncross(market)

    def _start_day(self) -> None:
        """Expires yesterday's orders. Routed shares that got no reply count as returned."""
        self.state.phase = Phase.CLOSED
        for market in self.markets.values():
            state_transitions.expire_orders(market, Phase.CLOSED)
            for route_id, route in list(market.routes.items()):
                reply = commands.RouteReply(market.symbol, route_id, 0, 0, route.qty)
                route_replies.handle_route_reply(market, reply)
        self.state.directed_window = DirectedWindow.BEFORE_945
        self.state.auction_times = {}
        self.state.last_trade_id = 0
