"""What certification needs beyond the operator's actions. None of it has a route."""

import datetime as dt

from bumpex.gateway.session.events import SessionListener
from bumpex.server.control.operation import Operation
from bumpex.server.control.session_operation import require_session
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.market.calendar import date_of, is_half_day, next_trading_day, to_epoch_ns


def add_session_listener(exchange: Exchange, listener: SessionListener) -> None:
    """The listener gets every FIX message, logon and disconnection, of every session."""
    exchange.fix.tap.subscribe(listener)


def remove_session_listener(exchange: Exchange, listener: SessionListener) -> None:
    exchange.fix.tap.unsubscribe(listener)


def adopt_logon_seq_num(exchange: Exchange, comp_id: str, seq_num: int) -> None:
    """Makes a session expect the arriving Logon's MsgSeqNum. If that is 1, both sides reset."""
    session = require_session(exchange, comp_id)
    if seq_num == 1:
        session.reset()
    session.set_next_in(max(1, seq_num))


def restart_heartbeat_timeout(exchange: Exchange, comp_id: str) -> None:
    """Keeps the exchange from testing or dropping a client for its silence so far."""
    exchange.acceptor.reset_receive_timer(comp_id)


def next_date_at(exchange: Exchange, time_of_day_ns: int, skip_today: bool) -> dt.date:
    """Today if the market clock has yet to pass that time, or else the next full trading day."""
    now_ns = exchange.market_clock.now_ns()
    day = date_of(now_ns)
    if skip_today or to_epoch_ns(day, time_of_day_ns) < now_ns:
        while is_half_day(day := next_trading_day(day)):
            pass
    return day


class ResetAwayResponses(Operation):
    """Makes every Away Market fill routed orders in full and on time again."""

    def _apply(self, exchange: Exchange) -> None:
        exchange.simulation.away.reset_responses()


class RejectNextCancel(Operation):
    """Rejects a session's next cancel or replace, and leaves the order open."""

    session: str
    on: bool = True

    def _apply(self, exchange: Exchange) -> None:
        comp_id = require_session(exchange, self.session).comp_id
        if (handler := exchange.order_entry.handlers.get(comp_id)) is not None:
            handler.rejects_next_cancel = self.on
