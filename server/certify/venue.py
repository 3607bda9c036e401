"""The exchange as a case handles it. It is put back between cases, so none inherits a fault."""

from contextlib import suppress
from typing import Any

from bumpex.config.fix import SessionSettings
from bumpex.engine.prices import CENT, format_price
from bumpex.server.certify import contra
from bumpex.server.certify.casefile import Case
from bumpex.server.certify.sites import Sites
from bumpex.server.certify.transcript import Transcript
from bumpex.server.control.catalog import ACTIONS
from bumpex.server.control.operation import Operation, Refusal
from bumpex.server.control.operations import SetAwayQuote, SetClock
from bumpex.server.market.calendar import date_of, instant, is_half_day, next_trading_day
from bumpex.server.runtime.live import LiveExchange

AWAY_VENUE = "ARCX"
AWAY_SIZE = 500
HALF_SPREAD = 5 * CENT


class _Nothing(Operation):
    def _act(self, exchange: object) -> None:
        pass


class Venue:
    def __init__(
        self, live: LiveExchange, sites: Sites, client: SessionSettings, transcript: Transcript
    ) -> None:
        self.live, self.sites, self.client = live, sites, client
        self.contra = contra.Contra(live)
        self._transcript = transcript
        self._closes = {each.symbol: each.previous_close for each in live.settings.symbols}
        self._quoted: set[tuple[str, str]] = set()
        transcript.follow(live.exchange)

    async def perform(self, operation: Operation) -> None:
        if isinstance(operation, SetAwayQuote):
            self._quoted.add((operation.symbol, operation.venue))
        await self.live.perform(operation)

    async def act(self, step: str, **body: Any) -> None:
        """An operator's action by its step's name. Unless told otherwise, it is on the client."""
        model = ACTIONS[step].operation
        own = {"session": self.client.comp_id} if "session" in model.model_fields else {}
        await self.perform(model.model_validate(own | body))

    async def settle(self) -> None:
        """Waits for what is in the delay, and for its effects."""
        await self.live.perform(_Nothing())

    async def move_clock(self, time_of_day_ns: int, next_day: bool = False) -> None:
        """The clock only moves forward, so an earlier time is on the next full trading day."""
        now_ns = self.live.exchange.market_clock.now_ns()
        day = date_of(now_ns)
        if next_day or instant(day, time_of_day_ns) < now_ns:
            while is_half_day(day := next_trading_day(day)):
                pass
        await self.live.set_clock(SetClock.model_construct(time=time_of_day_ns, date=day, speed=0))

    async def restore_defaults(self) -> None:
        """Whatever the client's Logon asked for, an order then does what the case says."""
        await self.act("configure_session", cancel_on_disconnect="off", self_trade="none")

    def excuse_silence(self) -> None:
        self.live.exchange.acceptor.excuse_silence(self.client.comp_id)

    async def fail_over(self) -> None:
        await self.sites.fail_over()
        self._transcript.follow(self.live.exchange)
        self.live.exchange.market_clock.set_speed(0)

    async def clear_up(self) -> None:
        self._transcript.follow(self.live.exchange)
        await self.act("clear_faults")
        await self.act("reject_next", count=0)
        self.live.exchange.market.away.manners.clear()
        for comp_id in (self.client.comp_id, contra.COMP_ID):
            await self.act("cancel_all", session=comp_id)
        for symbol, venue in list(self._quoted):
            await self.act("away", symbol=symbol, venue=venue)
        self._quoted.clear()

    async def set_up(self, case: Case) -> None:
        markets = self.live.exchange.board.engine.markets
        for symbol in case.symbols:
            with suppress(Refusal):
                await self.act("resume", symbol=symbol, force=True)
        # What outlasts a resume, such as a circuit breaker's halt, ends with the day.
        await self.move_clock(case.start_ns, any(markets[each].halt for each in case.symbols))
        for symbol in sorted(case.symbols):
            close = self._closes[symbol]
            await self.act("bands", symbol=symbol)
            await self.act("away_trade", symbol=symbol, venue=AWAY_VENUE, price=format_price(close))
            await self.act("short_sale_test", symbol=symbol, on=False)
            middle = close - close % markets[symbol].security.mpv
            bid = {"bid": format_price(middle - HALF_SPREAD), "bid_size": AWAY_SIZE}
            ask = {"ask": format_price(middle + HALF_SPREAD), "ask_size": AWAY_SIZE}
            quote = ask | bid if middle > HALF_SPREAD else ask
            await self.act("away", symbol=symbol, venue=AWAY_VENUE, **quote)
