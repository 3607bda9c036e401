"""Operates the exchange for a case, and cleans up between cases so that none inherits a fault."""

from collections.abc import Collection
from contextlib import suppress
from functools import partial
from typing import Any

from bumpex.config.fix import SessionSettings
from bumpex.engine.auctions.arca.auctioneer import OPRA
from bumpex.engine.prices import BUY, CENT, SELL, format_price
from bumpex.server.control.catalog import ACTIONS
from bumpex.server.control.certification import (
    RejectNextCancel,
    ResetAwayResponses,
    next_date_at,
    restart_heartbeat_timeout,
)
from bumpex.server.control.clock import SetClock
from bumpex.server.control.market_operations import SetAwayQuote
from bumpex.server.control.operation import Operation, OperationRefused, require_market
from bumpex.server.runtime.live_exchange import LiveExchange
from bumpex.server.testing.certify import contra
from bumpex.server.testing.certify.case_file import CertificationCase
from bumpex.server.testing.certify.failover_endpoints import FailoverEndpoints
from bumpex.server.testing.certify.transcript import CaseTranscript

AWAY_VENUE = "ARCX"
AWAY_SIZE = 500
HALF_SPREAD_TICKS = 5


class _NoOperation(Operation):
    def _apply(self, exchange: object) -> None:
        pass


class CertificationVenue:
    def __init__(
        self,
        live: LiveExchange,
        endpoints: FailoverEndpoints,
        client: SessionSettings,
        transcript: CaseTranscript,
        firm_symbols: Collection[str] = (),
    ) -> None:
        self.live, self.endpoints, self.client = live, endpoints, client
        self.contra = contra.ContraParty(live)
        self.desk = contra.ContraParty(live, contra.DESK_COMP_ID)
        self._transcript, self._firm_symbols = transcript, firm_symbols
        self._previous_closes = {each.symbol: each.previous_close for each in live.settings.symbols}
        self._away_quotes: set[tuple[str, str]] = set()
        transcript.attach(live.exchange)

    async def perform(self, operation: Operation) -> None:
        if isinstance(operation, SetAwayQuote):
            self._away_quotes.add((operation.symbol, operation.venue))
        await self.live.perform(operation)

    async def perform_action(self, step: str, **body: Any) -> None:
        """Performs an operator's action by its step name. `session` defaults to the client's."""
        model = ACTIONS[step].operation
        defaults = {"session": self.client.comp_id} if "session" in model.model_fields else {}
        await self.perform(model.model_validate(defaults | body))

    async def drain_delay(self) -> None:
        """Waits until the messages in the delay line have been delivered and processed."""
        await self.live.perform(_NoOperation())

    async def move_clock(self, time_of_day_ns: int, next_day: bool = False) -> None:
        """The clock only moves forward, so an earlier time is on the next full trading day."""
        day = next_date_at(self.live.exchange, time_of_day_ns, skip_today=next_day)
        await self.live.set_clock(SetClock.model_construct(time=time_of_day_ns, date=day, speed=0))

    async def reset_session_options(self) -> None:
        """Turns off the options that the client's Logon may have set, which would affect a case."""
        await self.perform_action(
            "configure_session", cancel_on_disconnect="off", self_trade="none"
        )

    def reset_receive_timer(self) -> None:
        restart_heartbeat_timeout(self.live.exchange, self.client.comp_id)

    async def fail_over(self) -> None:
        await self.endpoints.fail_over()
        self._transcript.attach(self.live.exchange)
        await self.live.set_clock(SetClock(speed=0))

    async def clean_up(self) -> None:
        self._transcript.attach(self.live.exchange)
        await self.perform_action("clear_faults")
        await self.perform_action("reject_next", count=0)
        await self.perform(ResetAwayResponses())
        await self.perform(RejectNextCancel(session=self.client.comp_id, on=False))
        sessions = {each.comp_id for each in self.live.settings.sessions}
        for comp_id in sorted(
            sessions & {self.client.comp_id, contra.COMP_ID, contra.DESK_COMP_ID}
        ):
            await self.perform_action("cancel_all", session=comp_id)
        for symbol, venue in list(self._away_quotes):
            await self.perform_action("away", symbol=symbol, venue=venue)
        self._away_quotes.clear()

    async def set_up(self, case: CertificationCase) -> None:
        market = partial(require_market, self.live.exchange)
        for symbol in case.symbols:
            with suppress(OperationRefused):
                await self.perform_action("resume", symbol=symbol, force=True)
        # A halt that outlasts a resume, such as a circuit breaker's, needs a new trading day.
        await self.move_clock(case.start_ns, any(market(each).halt for each in case.symbols))
        for symbol in sorted(case.symbols):
            if (underlying := market(symbol).security.underlying) is None:
                await self.perform_action("bands", symbol=symbol)
                await self._report_close_trade(symbol, AWAY_VENUE)
                await self.perform_action("short_sale_test", symbol=symbol, on=False)
                await self._set_away_quote(symbol, AWAY_VENUE)
            else:  # An option series needs its own quote, and a trade in its underlying, to open.
                primary = market(underlying).security.listing_market
                await self._set_away_quote(symbol, OPRA)
                await self._set_away_quote(underlying, primary)
                await self._report_close_trade(underlying, primary)

    async def _report_close_trade(self, symbol: str, venue: str) -> None:
        price = format_price(self._previous_closes[symbol])
        await self.perform_action("away_trade", symbol=symbol, venue=venue, price=price)

    async def _set_away_quote(self, symbol: str, venue: str) -> None:
        close, security = (
            self._previous_closes[symbol],
            require_market(self.live.exchange, symbol).security,
        )
        if symbol in self._firm_symbols:
            middle, half_spread = close, HALF_SPREAD_TICKS * security.tick_size(close)
        else:
            middle, half_spread = close - close % security.mpv, HALF_SPREAD_TICKS * CENT
        low, high = middle - half_spread, middle + half_spread
        if security.underlying is not None:  # An option's price increment may be ten cents.
            low, high = security.step_passive(BUY, close), security.step_passive(SELL, close)
        bid = {"bid": format_price(low), "bid_size": AWAY_SIZE} if low and low > 0 else {}
        ask = {"ask": format_price(high), "ask_size": AWAY_SIZE}
        await self.perform_action("away", symbol=symbol, venue=venue, **bid, **ask)
