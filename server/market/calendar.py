"""Rule 7.34E: which days the exchange trades, and when, in New York."""

import datetime as dt
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from holidays import financial_holidays

from bumpex.config.field_types import NS_PER_S
from bumpex.config.rulebook import ScheduleSettings
from bumpex.config.settings import Settings

NEW_YORK = ZoneInfo("America/New_York")
NS_PER_MINUTE = 60 * NS_PER_S
ONE_DAY = dt.timedelta(days=1)


class TradingHours(NamedTuple):
    """One trading day's times, in nanoseconds since the epoch."""

    day_start: int
    order_entry: int
    early: int
    core: int
    close: int
    late_end: int
    day_end: int


@cache
def _holidays(year: int, category: str) -> frozenset[dt.date]:
    return frozenset(financial_holidays("XNYS", years=year, categories=category))


def is_trading_day(day: dt.date) -> bool:
    return day.weekday() < 5 and day not in _holidays(day.year, "public")


def is_half_day(day: dt.date) -> bool:
    return day in _holidays(day.year, "half_day")


def next_trading_day(day: dt.date) -> dt.date:
    day += ONE_DAY
    while not is_trading_day(day):
        day += ONE_DAY
    return day


def previous_trading_day(day: dt.date) -> dt.date:
    day -= ONE_DAY
    while not is_trading_day(day):
        day -= ONE_DAY
    return day


def latest_full_trading_day(day: dt.date) -> dt.date:
    while not is_trading_day(day) or is_half_day(day):
        day -= ONE_DAY
    return day


def to_epoch_ns(day: dt.date, time_of_day_ns: int) -> int:
    """Converts a date and a time of day in New York, allowing for daylight saving."""
    seconds, fraction_ns = divmod(time_of_day_ns, NS_PER_S)
    local = dt.datetime.combine(day, dt.time(), NEW_YORK) + dt.timedelta(seconds=seconds)
    return int(local.timestamp()) * NS_PER_S + fraction_ns


def date_of(time_ns: int) -> dt.date:
    return dt.datetime.fromtimestamp(time_ns // NS_PER_S, NEW_YORK).date()


def format_market_time(time_ns: int) -> str:
    """The time in New York, to the microsecond."""
    seconds, fraction_ns = divmod(time_ns, NS_PER_S)
    return f"{dt.datetime.fromtimestamp(seconds, NEW_YORK):%H:%M:%S}.{fraction_ns // 1000:06d}"


def hours_of(day: dt.date, schedule: ScheduleSettings) -> TradingHours:
    close, late_end = schedule.close, schedule.late_end
    if is_half_day(day):
        close, late_end = schedule.half_day_close, schedule.half_day_late_end
    day_end = late_end + schedule.day_end_minutes * NS_PER_MINUTE
    times = (schedule.day_start, schedule.order_entry, schedule.early, schedule.core)
    return TradingHours(*(to_epoch_ns(day, time) for time in (*times, close, late_end, day_end)))


def start_time_ns(settings: Settings, wall_ns: int) -> int:
    """Returns the time at which the market clock starts."""
    if settings.time is None:
        return wall_ns
    return to_epoch_ns(settings.date or latest_full_trading_day(date_of(wall_ns)), settings.time)
