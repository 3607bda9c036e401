"""An operator's request to move the market clock, or to change its speed."""

from pydantic import Field

from bumpex.config.field_types import Date, StrictModel, TimeOfDay
from bumpex.server.control.operation import OperationRefused
from bumpex.server.exchange.exchange import Exchange
from bumpex.server.market.calendar import date_of, format_market_time, to_epoch_ns

MAX_JUMP_DAYS = 366


class SetClock(StrictModel):
    """A driver carries this out, because it must let the delay line empty as the clock moves."""

    time: TimeOfDay | None = None
    date: Date | None = Field(default=None, description="The market clock's date if left out")
    speed: float | None = Field(default=None, ge=0, le=100_000, description="0 pauses")

    def check_fields(self) -> None:
        if self.time is None and (self.speed is None or self.date is not None):
            raise OperationRefused("time", "give a time, a speed or both")

    def prepare(self, exchange: Exchange) -> int | None:
        """Checks the request, sets the speed, and returns the market time to move to, if any."""
        self.check_fields()
        now_ns, target_ns = exchange.market_clock.now_ns(), None
        if self.time is not None:
            today = date_of(now_ns)
            target_ns = to_epoch_ns(self.date or today, self.time)
            if target_ns < now_ns:
                now = format_market_time(now_ns)
                message = f"the clock only moves forward, and it is {now} on {today}"
                raise OperationRefused("time", message, 409)
            if ((self.date or today) - today).days > MAX_JUMP_DAYS:
                raise OperationRefused("date", f"at most {MAX_JUMP_DAYS} days ahead")
            if (
                self.date not in (None, today)
                and exchange.simulation.away.last_reply_due_ns > exchange.clock.now_ns()
            ):
                raise OperationRefused(
                    "date", "a late venue has yet to answer for today's orders", 409
                )
        exchange.follows_wall_clock = False
        if self.speed is not None:
            exchange.market_clock.set_speed(self.speed)
        return target_ns
