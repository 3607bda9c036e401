"""An operator's wish to move the market clock, or to change its speed."""

from pydantic import Field

from bumpex.config.fields import Date, Strict, TimeOfDay
from bumpex.server.control.operation import Refusal
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.market.calendar import clock_text, date_of, instant

MAX_JUMP_DAYS = 366


class SetClock(Strict):
    """A driver carries this out, because it must let the delay line empty as the clock moves."""

    time: TimeOfDay | None = None
    date: Date | None = Field(default=None, description="The market clock's date if left out")
    speed: float | None = Field(default=None, ge=0, le=100_000, description="0 pauses")

    def check(self) -> None:
        if self.time is None and (self.speed is None or self.date is not None):
            raise Refusal("time", "give a time, a speed or both")

    def begin(self, exchange: Exchange) -> int | None:
        """Sets the speed, and returns the market time to move to."""
        self.check()
        now_ns, target_ns = exchange.market_clock.now_ns(), None
        if self.time is not None:
            today = date_of(now_ns)
            target_ns = instant(self.date or today, self.time)
            if target_ns < now_ns:
                message = f"the clock only moves forward, and it is {clock_text(now_ns)} on {today}"
                raise Refusal("time", message, 409)
            if ((self.date or today) - today).days > MAX_JUMP_DAYS:
                raise Refusal("date", f"at most {MAX_JUMP_DAYS} days ahead")
            if (
                self.date not in (None, today)
                and exchange.market.away.late_until_ns > exchange.clock.now_ns()
            ):
                raise Refusal("date", "a late venue has yet to answer for today's orders", 409)
        exchange.follows_wall_clock = False
        if self.speed is not None:
            exchange.market_clock.set_speed(self.speed)
        return target_ns
