"""Eastern time, in which the feeds state a time of day."""

from datetime import date, datetime, time
from zoneinfo import ZoneInfo

from bumpex.feeds.layout import SECOND_NS

_EASTERN = ZoneInfo("America/New_York")


def to_datetime(time_ns: int) -> datetime:
    """Converts epoch nanoseconds to Eastern time, dropping the fraction of a second."""
    return datetime.fromtimestamp(time_ns // SECOND_NS, _EASTERN)


def since_midnight_ns(time_ns: int) -> int:
    now = to_datetime(time_ns)
    return (now.hour * 3600 + now.minute * 60 + now.second) * SECOND_NS + time_ns % SECOND_NS


def midnight_ns(day: date) -> int:
    return int(datetime.combine(day, time(), _EASTERN).timestamp()) * SECOND_NS
