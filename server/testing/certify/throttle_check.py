"""Whether a burst kept within the throttle."""

import datetime as dt

from bumpex.server.testing.certify.progress import Pace
from bumpex.server.testing.certify.transcript_line import CaseFailure, TranscriptLine
from bumpex.server.testing.reports.results import tag_difference


def check_throttle(lines: list[TranscriptLine], pace: Pace) -> None:
    times_ms = _sending_times_ms(lines)
    for index in range(pace.messages, len(lines)):
        apart_ms = times_ms[index] - times_ms[index - pace.messages]
        if apart_ms < pace.window_ms - 1:  # A timestamp is cut to the millisecond.
            wanted = f"at least {pace.window_ms} ms after the message {pace.messages} before"
            wrong = tag_difference(52, wanted, f"{apart_ms} ms after it")
            raise CaseFailure("The client overran the throttle", [wrong], lines[index])


def _sending_times_ms(lines: list[TranscriptLine]) -> list[int]:
    """By the client's own clock, since a busy exchange reads well-paced messages in a bunch."""
    try:
        stamps = [
            dt.datetime.strptime(line.message.get(52, "")[:21], "%Y%m%d-%H:%M:%S.%f")
            for line in lines
        ]
    except ValueError:
        stamps = []
    if any(each.microsecond for each in stamps):
        return [(each - stamps[0]) // dt.timedelta(milliseconds=1) for each in stamps]
    return [line.wall_ns // 1_000_000 for line in lines]  # Whole seconds say too little.
