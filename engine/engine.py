"""The matching engine: give it a command and the market time, and it returns what happened."""

from collections.abc import Callable
from typing import Any, Final

from bumpex.engine import commands
from bumpex.engine.auctions import running
from bumpex.engine.commands import Command, SymbolCommand
from bumpex.engine.day import Day
from bumpex.engine.market import Market
from bumpex.engine.publications import CircuitBreakerTripped, DayEnded, DayStarted, PhaseChanged
from bumpex.engine.reasons import Cause, Reason
from bumpex.engine.reports import Event, Rejected
from bumpex.engine.rules import Rules
from bumpex.engine.states import DirectedWindow, Phase
from bumpex.engine.trading import market_data, replies, requests, transitions
from bumpex.engine.trading.admission import CIRCUIT_BREAKERS
from bumpex.engine.trading.settling import settle

_FOR_ONE_SYMBOL: Final[dict[type[Command], Callable[[Market, Any], None]]] = {
    commands.Enter: requests.enter,
    commands.Cancel: requests.cancel_order,
    commands.Replace: requests.replace_order,
    commands.RouteReply: replies.route_replied,
    commands.AwayQuote: market_data.away_quote,
    commands.AwayTrade: market_data.away_trade,
    commands.SetBands: market_data.set_bands,
    commands.SetShortSaleTest: market_data.set_short_sale_test,
    commands.Bust: market_data.bust,
    commands.Halt: transitions.halt,
    commands.Resume: transitions.resume,
    commands.ScheduleReopening: running.schedule_reopening,
    commands.PublishImbalance: running.publish_imbalance,
    commands.RunAuction: running.run_auction,
    commands.FinishAuction: running.finish_auction,
    commands.Recheck: lambda market, command: None,  # Settling is all that it asks for.
}


class Engine:
    def __init__(self, rules: Rules) -> None:
        self.day = Day(rules)
        self.markets: dict[str, Market] = {}

    def apply(self, command: Command, now_ns: int) -> list[Event]:
        day = self.day
        day.now_ns = now_ns
        day.touched.clear()
        if not isinstance(command, SymbolCommand):
            self._apply_to_all(command)
        elif (market := self.markets.get(command.symbol)) is not None:
            _FOR_ONE_SYMBOL[type(command)](market, command)
            settle(market)
        elif isinstance(command, commands.Enter):
            cause = Cause(Reason.INVALID_SYMBOL, f"{command.symbol!a} is not traded here")
            day.events.append(Rejected(command.ref, cause))
        else:
            raise KeyError(command.symbol)
        events = day.events.copy()
        day.events.clear()
        return events

    def _apply_to_all(self, command: Command) -> None:
        day, emit = self.day, self.day.events.append
        match command:
            case commands.StartDay(securities):
                self._start_day()
                yesterday = self.markets
                self.markets = {each.symbol: Market(each, day) for each in securities}
                for symbol in yesterday.keys() & self.markets.keys():
                    transitions.carry_over(yesterday[symbol], self.markets[symbol])
                emit(DayStarted(securities))
            case commands.ScheduleAuctions(times):
                day.auction_times = times
            case commands.EndDay():
                emit(DayEnded())
            case commands.EndSession(next_phase):
                for market in self.markets.values():
                    if next_phase is Phase.LATE:
                        running.miss_the_close(market)
                    transitions.expire(market, next_phase)
                    settle(market)
            case commands.SetPhase(phase):
                previous, day.phase = day.phase, phase
                emit(PhaseChanged(phase))
                for market in self.markets.values():
                    transitions.change_phase(market, previous)
            case commands.SetDirectedWindow(window):
                day.window = window
                for market in self.markets.values():
                    transitions.change_window(market)
            case commands.TripCircuitBreaker(level):
                emit(CircuitBreakerTripped(level))
                for symbol, market in self.markets.items():
                    if market.halt is None or level == len(CIRCUIT_BREAKERS):
                        transitions.halt(market, commands.Halt(symbol, CIRCUIT_BREAKERS[level - 1]))
                        settle(market)

    def _start_day(self) -> None:
        """No order outlives its day: shares that an Away Market never answered for are given up."""
        self.day.phase = Phase.CLOSED
        for market in self.markets.values():
            transitions.expire(market, Phase.CLOSED)
            for route_id, route in list(market.routes.items()):
                reply = commands.RouteReply(market.symbol, route_id, 0, 0, route.qty)
                replies.route_replied(market, reply)
        self.day.window = DirectedWindow.BEFORE_945
        self.day.auction_times = {}
        self.day.last_trade_id = 0
