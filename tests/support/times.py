"""The day on which the tests in virtual time trade."""

SECOND_NS = 10**9
DATE = "2017-07-24"
START_NS = 1_500_904_800 * SECOND_NS
"""10:00:00 in New York on that date, which is a Monday."""


def market_time_ns(time, days=0):
    """Converts "09:30" or "09:30:05" in New York, that many days after DATE."""
    hours, minutes, seconds = map(int, f"{time}:00".split(":")[:3])
    return START_NS + (seconds + 60 * (minutes + 60 * (hours - 10 + 24 * days))) * SECOND_NS
