"""What the SIP needs to know of the trading calendar."""

from collections.abc import Callable
from datetime import date, timedelta
from typing import NamedTuple

from bumpex.feeds import eastern
from bumpex.feeds.layout import SECOND_NS


class SipCalendar(NamedTuple):
    core_hours: range
    """The core session, in nanoseconds after midnight."""
    previous_trading_day: Callable[[date], date]

    def is_in_core_hours(self, time_ns: int) -> bool:
        return eastern.since_midnight_ns(time_ns) in self.core_hours

    def previous_close_date_s(self, time_ns: int) -> int:
        """A Previous Close Price Date: midnight in New York, in seconds since the epoch."""
        day = self.previous_trading_day(eastern.to_datetime(time_ns).date())
        return max(0, eastern.midnight_ns(day) // SECOND_NS)


EVERY_DAY = SipCalendar(
    range(34_200 * SECOND_NS, 57_600 * SECOND_NS), lambda day: day - timedelta(days=1)
)
"""A market that is open from 09:30 to 16:00, and has no days off."""
